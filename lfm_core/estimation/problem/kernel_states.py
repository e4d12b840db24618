"""The paper's augmented model, in which a force, its derivatives and its length scale are ordinary states.

This form is used when the length scale is to be a state, or when the settings weight the kernel's states.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.equations import Equations
from lfm_core.estimation.model import Force, Model, State, check_names, names
from lfm_core.estimation.problem.system import intervals
from lfm_core.estimation.settings import Interval, Settings
from lfm_core.kernels.families import Companion, Kernel
from lfm_core.unknown import Unknown

# A length scale that is a state stays within this factor of its guess, unless the Unknown has limits.
LENGTH_SCALE_RANGE = 20.0


class AbsorbedForce(NamedTuple):
    """All of a force and its kernel that the augmented equations depend on."""

    name: str
    mean: float
    log: bool
    coefficients: tuple[float, ...]


def length_scale_name(force: str) -> str:
    """Name the state or parameter that holds this force's length scale."""
    return f"{force} length scale"


def derivative_names(force: str, kernel: Companion) -> list[str]:
    """Name a kernel's states: the force, and its derivatives with a prime for each order."""
    return [force + "'" * order for order in range(len(kernel.coefficients()))]


def kernel_state_names(kernels: Mapping[str, Kernel], length_scale_as_state: bool) -> tuple[str, ...]:
    """List the states that these kernels add to a model, in order."""
    found = []
    for force, kernel in kernels.items():
        if isinstance(kernel, Companion):
            found += derivative_names(force, kernel)
            if length_scale_as_state and isinstance(kernel.length_scale, Unknown):
                found.append(length_scale_name(force))
    return tuple(found)


def needs_kernel_states(model: Model, settings: Settings) -> bool:
    """Whether the settings ask for this form. Raises InputError if they name a state that does not exist."""
    extra = {*settings.process_noise, *settings.initial_spread} - set(names(model.states))
    if settings.length_scale_as_state or any(name.startswith(names(model.forces)) for name in extra):
        return True
    check_names("state", sorted(extra), names(model.states))
    return False


def absorb_kernels(model: Model, settings: Settings) -> tuple[Model, Settings]:
    """Turn a model and complete settings into equivalent ones that have the kernels' states and no forces."""
    assert isinstance(settings.kernel, Mapping)
    states = list(model.states)
    parameters = dict(model.parameters)
    noise: dict[str, float | Unknown] = {}
    spread: dict[str, float] = {}
    limits = intervals(model.states, settings.bounds.states)
    force_limits = intervals(model.forces, settings.bounds.forces)
    check_names("force", force_limits, names(model.forces))
    forces = []
    for force in model.forces:
        kernel = settings.kernel[force.name]
        if not isinstance(kernel, Companion):
            raise InputError(
                "A length scale as a state, or a weight on a kernel's state, needs a single Matern or "
                f"SquaredExponential kernel, but {force.name!r} has a {type(kernel).__name__}."
            )
        space = kernel.state_space()
        length = float(kernel.length_scale)
        for order, derivative in enumerate(derivative_names(force.name, kernel)):
            spread[derivative] = float(np.sqrt(space.stationary[order, order])) / length**order
            noise[derivative] = 0.0
            states.append(State(derivative, scale=spread[derivative]))
        # White noise drives the highest derivative alone.
        noise[derivative] = float(np.sqrt(space.diffusion[-1, -1])) / length**order
        if force.name in force_limits:
            limits[force.name] = _process_interval(force, force_limits[force.name])
        name = length_scale_name(force.name)
        if settings.length_scale_as_state and isinstance(unknown := kernel.length_scale, Unknown):
            states.append(State(name, initial=length))
            noise[name] = 0.0
            spread[name] = unknown.spread * length
            limits[name] = (
                unknown.lower or length / LENGTH_SCALE_RANGE,
                unknown.upper or length * LENGTH_SCALE_RANGE,
            )
        else:
            parameters[name] = length
        forces.append(AbsorbedForce(force.name, force.mean, force.log, kernel.coefficients()))

    template = _template(model._equations, tuple(forces), names(states), tuple(parameters))
    absorbed = replace(template, states=states, outputs=model.outputs, parameters=parameters)
    known = [*names(states), *(length_scale_name(force.name) for force in model.forces)]
    check_names("state", [*settings.process_noise, *settings.initial_spread], known)
    return absorbed, replace(
        settings,
        kernel={},
        length_scale_as_state=False,
        process_noise=noise | {k: v for k, v in settings.process_noise.items() if k in names(states)},
        initial_spread=spread | {k: v for k, v in settings.initial_spread.items() if k in names(states)},
        bounds=replace(settings.bounds, states=limits, forces={}),
    )


def force_from_state(force: Force, settings: Settings, state: np.ndarray) -> np.ndarray:
    """Convert the state that stands for a force to the force's units, within its bounds."""
    lower, upper = intervals([force], settings.bounds.forces).get(force.name, (None, None))
    # The cap keeps the exponential finite at the edge of a very wide band.
    value = force.mean * np.exp(np.minimum(state, 200)) if force.log else force.mean + state
    return np.clip(value, -np.inf if lower is None else lower, np.inf if upper is None else upper)


def _process_interval(force: Force, interval: Interval) -> Interval:
    """Convert a force's bounds to bounds on the state that stands for it."""

    def convert(limit: float | None) -> float | None:
        if limit is None or (force.log and limit <= 0):
            return None
        return float(np.log(limit / force.mean)) if force.log else limit - force.mean

    return convert(interval[0]), convert(interval[1])


@lru_cache(maxsize=16)
def _template(
    equations: Equations,
    forces: tuple[AbsorbedForce, ...],
    states: tuple[str, ...],
    parameters: tuple[str, ...],
) -> Model:
    """Make the augmented model. It is cached, so that a change of weights does not trace it again."""
    original = equations.signature

    def vector(values: Mapping[str, Any], order: tuple[str, ...]) -> Any:
        return ca.vertcat(ca.SX(0, 1), *[values[name] for name in order])

    def arguments(x: dict, u: dict, p: dict) -> list[Any]:
        levels = {}
        for name, mean, log, _ in forces:
            levels[name] = mean * ca.exp(x[name]) if log else mean + x[name]
        groups = (original.states, original.inputs, original.forces, original.parameters)
        return [vector(values, group) for values, group in zip((x, u, levels, p), groups, strict=True)]

    def dynamics(x: dict, u: dict, no_forces: dict, p: dict) -> dict:
        rates: dict[str, Any] = {}
        for force in forces:
            order = len(force.coefficients)
            derivatives = [force.name + "'" * k for k in range(order)]
            length_name = length_scale_name(force.name)
            length = (x | p)[length_name]
            rates |= {name: x[name + "'"] for name in derivatives[:-1]}
            rates[derivatives[-1]] = -sum(
                a * x[derivatives[k]] / length ** (order - k) for k, a in enumerate(force.coefficients)
            )
            if length_name in x:
                rates[length_name] = 0.0
        physical = equations.rate(*arguments(x, u, p))
        return rates | dict(zip(original.states, ca.vertsplit(physical), strict=True))

    def observe(x: dict, u: dict, p: dict) -> Any:
        return equations.observe(*arguments(x, u, p))

    def constraints(x: dict, u: dict, p: dict) -> dict:
        values = equations.constraints(*arguments(x, u, p))
        return {name: values[k] for k, name in enumerate(equations.constraint_names)}

    return Model(
        states=[State(name) for name in states],
        forces=[],
        outputs=original.outputs,
        dynamics=dynamics,
        observe=observe,
        constraints=constraints,
        parameters=dict.fromkeys(parameters, 1.0),
        inputs=original.inputs,
    )
