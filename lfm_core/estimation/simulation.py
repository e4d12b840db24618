"""A model's response to forces that are given."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from lfm_core.errors import EstimationError, InputError
from lfm_core.estimation.extension import with_rounded_equations
from lfm_core.estimation.jumps import round_jumps, width_name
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
# In a state's scale. It is wide enough for the absolute tolerance to resolve it.
JUMP_WIDTH = 1e-7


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
    """Run a model under given forces and inputs, with each Unknown at its guess and no regard to bounds.

    SciPy integrates, so that simulated data owe nothing to the estimator's discretisation.

    Args:
        model: The system's equations.
        time: Increasing times, of which the first is the start.
        forces, inputs: By name, a function of time, a number, or one value per time. Between its values a
            force runs straight, and an input holds.
        initial: First values by state, in place of the states' own.
        disturbances: A function of time that gives the rates to add to the states' equations.
        longest_step: Anything briefer can be missed. By default it is the usual interval between the times,
            and at most a hundredth of their span.

    Returns:
        The `states` and the noise-free `outputs`, each a dict of arrays with one value per time.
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
        _with_steep_jumps(model),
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
        dict(zip(names(model.outputs), run.outputs(model, states), strict=True)),
    )


def _with_steep_jumps(model: Model) -> System:
    """The system to integrate, with each jump rounded just enough for a state to be able to rest on it.

    An integrator stalls where a state is driven back to a jump from both sides, as a body is that sticks.
    """
    try:
        rounded = round_jumps(model._equations, (), exact_on_jump=True)
    except InputError:
        # Only an estimator must refuse such a jump. An integrator can pass it as it is written.
        rounded = None
    if rounded is None:
        return System(model, NO_BOUNDS)
    widths = [width_name(jump) for jump in rounded.jumps]
    system = System(with_rounded_equations(model, rounded), NO_BOUNDS)
    no_inputs = np.zeros((1, len(model.inputs)))
    _, slopes = system.observe(system.initial[None], no_inputs, system.constants)
    # How far each distance from a jump moves if the variables move by their scales.
    sizes = np.linalg.norm(slopes[0, len(model.outputs) :], axis=1)
    sizes = np.where(np.isfinite(sizes) & (sizes > 0), sizes, 1.0)
    return system.with_parameters(dict(zip(widths, (JUMP_WIDTH * sizes).tolist(), strict=False)))


def _signals(
    kind: str,
    needed: tuple[str, ...],
    given: Mapping[str, Any] | None,
    time: np.ndarray,
    defaults: Mapping[str, float],
) -> list[Any]:
    """The forces or the inputs in the model's order, each as a function or as one value per time."""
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
    """One simulation's system and signals."""

    system: System
    time: np.ndarray
    forces: list[Any]
    inputs: list[Any]
    disturbances: Signal
    longest_step: float

    def states(self, sizes: np.ndarray) -> np.ndarray:
        """The scaled states, a row for each. The integration starts afresh wherever a held input jumps."""
        jumps = {
            int(k) + 1 for held in self.inputs if not callable(held) for k in np.flatnonzero(np.diff(held))
        }
        states = np.empty((len(sizes), len(self.time)))
        states[:, 0] = self.system.initial[: len(sizes)]
        for first, last in pairwise(sorted({0, *jumps, len(self.time) - 1})):
            states[:, first : last + 1] = self._stretch(first, last, states[:, first], sizes)
        return states

    def outputs(self, model: Model, states: np.ndarray) -> np.ndarray:
        """The outputs of the model as it is written, with a row for each."""
        inputs, forces = (
            np.reshape([evaluated(s, self.time) if callable(s) else s for s in signals], (-1, len(self.time)))
            for signals in (self.inputs, self.forces)
        )
        return model._equations.observe(
            states, inputs, forces, [float(p) for p in model.parameters.values()]
        ).full()

    def _stretch(self, first: int, last: int, start: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        # Unix times would leave too few digits for the steps.
        origin = self.time[first]
        scale = self.system.scale[: len(sizes)]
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
        """The scaled rates and their Jacobian. Inputs that hold take their values at the index `held_at`."""
        system = self.system
        natural = system.offset.copy()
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
