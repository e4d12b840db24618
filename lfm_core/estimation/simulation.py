"""A model's response to forces that are given."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from lfm_core.errors import EstimationError, InputError
from lfm_core.estimation.measurements import as_numbers
from lfm_core.estimation.model import Model, check_names, names
from lfm_core.estimation.problem.grid import evaluated
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import NO_BOUNDS
from lfm_core.unknown import require_positive, require_type

Signal = Callable[[Any], Any]
RELATIVE_TOLERANCE = 1e-7
# In a state's scale, or in its own size where that turns out to be below SMALL times its scale.
ABSOLUTE_TOLERANCE = 1e-9
SMALL = 1e-3
LEAST_STEPS = 100


class Simulation(NamedTuple):
    """By name, with one value for each time. The outputs have no noise."""

    states: dict[str, np.ndarray]
    outputs: dict[str, np.ndarray]


def simulate(
    model: Model,
    time: Any,
    forces: Mapping[str, Any] | None = None,
    inputs: Mapping[str, Any] | None = None,
    *,
    initial: Mapping[str, float] | None = None,
    disturbances: Signal = lambda _: 0.0,
    longest_step: float | None = None,
) -> Simulation:
    """Run the model through increasing times, with each Unknown at its guess and with no regard to bounds.

    A force or input is a function of time, a number, or one value per time. Between its values a force runs
    straight, and an input holds. `initial` overrides the states' own first values.
    `disturbances` gives the rates that are added to the states' equations.
    Anything briefer than `longest_step`, by default the usual interval between the times, can be missed.
    SciPy integrates, so that simulated data owe nothing to the estimator's discretisation.
    """
    require_type(model, Model)
    time = as_numbers("time", time)
    if time.ndim != 1 or len(time) < 2 or not (np.isfinite(time).all() and (np.diff(time) > 0).all()):
        raise InputError("A simulation needs two or more finite times, in increasing order.")
    if longest_step is None:
        longest_step = min(float(np.median(np.diff(time))), np.ptp(time) / LEAST_STEPS)
    require_positive("longest_step", min(longest_step, np.ptp(time)))
    first = {} if initial is None else initial
    check_names("state", first, names(model.states))
    model = replace(model, states=[replace(s, initial=first.get(s.name, s.initial)) for s in model.states])
    run = _Run(
        System(model, NO_BOUNDS),
        time,
        _signals("force", names(model.forces), forces, time, {}),
        _signals("input", tuple(model.inputs), inputs, time, model.input_defaults),
        disturbances,
        longest_step,
    )
    scaled = run.states(np.ones(len(model.states)))
    sizes = np.abs(scaled).max(axis=1)
    if (is_small := (sizes > 0) & (sizes < SMALL)).any():
        scaled = run.states(np.where(is_small, sizes, 1.0))
    states = scaled * run.system.scale[: len(scaled), None]
    return Simulation(
        dict(zip(names(model.states), states, strict=True)),
        dict(zip(names(model.outputs), run.outputs(states), strict=True)),
    )


def _signals(
    kind: str,
    needed: tuple[str, ...],
    given: Mapping[str, Any] | None,
    time: np.ndarray,
    defaults: Mapping[str, float],
) -> list[Any]:
    """Each as a function, or as one value per time."""
    given = {} if given is None else given
    if not hasattr(given, "items"):
        raise InputError(f"The {kind}s must be a dict by name, or a DataFrame.")
    given = {**defaults, **dict(given.items())}
    check_names(kind, given, needed)
    signals = []
    for name in needed:
        if name not in given:
            raise InputError(
                f"The model needs the {kind} {name!r}. Pass a function, a number or one value per time."
            )
        signal = given[name]
        if not callable(signal):
            signal = as_numbers(name, signal)
            if signal.shape not in ((), time.shape) or not np.isfinite(signal).all():
                raise InputError(
                    f"The {kind} {name!r} needs one finite value, or one for each of {len(time)} times."
                )
            signal = np.broadcast_to(signal, time.shape)
        signals.append(signal)
    return signals


class _Run(NamedTuple):
    system: System
    time: np.ndarray
    forces: list[Any]
    inputs: list[Any]
    disturbances: Signal
    longest_step: float

    def states(self, sizes: np.ndarray) -> np.ndarray:
        """In their scales, a row each. The integration starts afresh wherever a held input jumps."""
        jumps = {
            int(k) + 1 for held in self.inputs if not callable(held) for k in np.flatnonzero(np.diff(held))
        }
        states = np.empty((len(sizes), len(self.time)))
        states[:, 0] = self.system.initial[: len(sizes)]
        for first, last in pairwise(sorted({0, *jumps, len(self.time) - 1})):
            states[:, first : last + 1] = self._stretch(first, last, states[:, first], sizes)
        return states

    def outputs(self, states: np.ndarray) -> np.ndarray:
        inputs, forces = (
            np.reshape([evaluated(s, self.time) if callable(s) else s for s in signals], (-1, len(self.time)))
            for signals in (self.inputs, self.forces)
        )
        model = self.system.model
        return model._equations.observe(
            states, inputs, forces, [float(p) for p in model.parameters.values()]
        ).full()

    def _stretch(self, first: int, last: int, start: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        # Unix times would leave too few digits for the steps.
        origin, scale = self.time[first], self.system.scale[: len(sizes)]
        elapsed = self.time[first : last + 1] - origin
        solved = solve_ivp(
            lambda t, x: self._linearised(origin + t, x, first)[0] + self.disturbances(origin + t) / scale,
            elapsed[[0, -1]],
            start,
            method="LSODA",
            t_eval=elapsed,
            jac=lambda t, x: self._linearised(origin + t, x, first)[1],
            rtol=RELATIVE_TOLERANCE,
            atol=ABSOLUTE_TOLERANCE * sizes,
            max_step=self.longest_step,
        )
        if not solved.success:
            raise EstimationError(f"The simulation failed: {solved.message} Check the parameters.")
        return solved.y

    def _linearised(self, now: float, scaled: np.ndarray, held_at: int) -> tuple[np.ndarray, np.ndarray]:
        system, natural = self.system, self.system.offset.copy()
        natural[system.physical_count : system.variable_count] = [
            force(now) if callable(force) else np.interp(now, self.time, force) for force in self.forces
        ]
        inputs = [evaluated(u, np.array([now]))[0] if callable(u) else u[held_at] for u in self.inputs]
        variables = system.to_solver_units(natural)[: system.variable_count]
        variables[: len(scaled)] = scaled
        rate, jacobian = system.rate(variables[None], np.array([inputs]), system.constants)
        if not np.isfinite(rate).all():
            raise EstimationError(
                f"The simulation left the range in which the model is finite, at time {now:.12g}. "
                "Check the initial states, the parameters and the forces."
            )
        return rate[0], jacobian[0, :, : len(scaled)]
