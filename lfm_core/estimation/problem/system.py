"""A model in the solver's variables, which are all of order one.

At each node they are v = (states / scale, scores of the unknown parameters, Gaussian process values / scale).
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np

from lfm_core.cached import cached_property
from lfm_core.estimation.equations import Differentiated, Equations
from lfm_core.estimation.model import Force, Model, Output, State, check_names, names
from lfm_core.estimation.settings import Bounds, Interval
from lfm_core.unknown import Unknown, score_limits


class System:
    """The scaled equations, and the link from solver variables and outputs to the model's units.

    The "quantities" are v, the outputs, and the constraints, which are as outputs that nobody measures.
    Each maps to the model's units as
    offset + scale·q, or as offset·exp(scale·q) where it is logarithmic.
    With `collocated`, even linear dynamics are discretised by collocation.
    """

    def __init__(self, model: Model, bounds: Bounds, collocated: bool = False) -> None:
        self.model = model
        self.bounds = bounds
        self._collocated = collocated
        constraints = len(model._equations.constraint_names)
        self.unknowns = {name: p for name, p in model.parameters.items() if isinstance(p, Unknown)}
        self.state_count = len(model.states)
        self.physical_count = self.state_count + len(self.unknowns)
        self.variable_count = self.physical_count + len(model.forces)
        links = (
            [(0.0, state_scale(state), False) for state in model.states]
            + [(unknown.guess, unknown.spread, unknown.log) for unknown in self.unknowns.values()]
            + [(force.mean, force.scale, force.log) for force in model.forces]
            + [(float(output.log), 1.0, output.log) for output in model.outputs]
            + [(0.0, 1.0, False)] * constraints
        )
        self.offset, self.scale, self.is_log = (np.array(column) for column in zip(*links, strict=True))
        self.constants = np.concatenate(
            [self.offset, self.scale, [float(p) for p in model.parameters.values()]]
        )
        logs = tuple(self.is_log.tolist())
        self.rate, self.observe = _scaled(model._equations, tuple(self.unknowns), logs, collocated)
        self.initial = np.zeros(self.variable_count)
        self.initial[: self.state_count] = [state.initial / state_scale(state) for state in model.states]

        unknown_limits = np.reshape([score_limits(unknown) for unknown in self.unknowns.values()], (-1, 2)).T
        self.natural_limits = np.hstack(
            [
                _limits("state", model.states, bounds.states),
                np.full_like(unknown_limits, [[-np.inf], [np.inf]]),
                _limits("force", model.forces, bounds.forces),
                _limits("output", model.outputs, bounds.outputs),
                np.full((2, constraints), [[-np.inf], [0.0]]),
            ]
        )
        self.limits = self.to_solver_units(self.natural_limits)
        self.limits[:, self.state_count : self.physical_count] = unknown_limits
        self.residual_limits = np.hstack(
            [
                _limits("output", model.outputs, bounds.residuals or {}),
                np.full((2, constraints), [[-np.inf], [np.inf]]),
            ]
        )
        self.natural_disturbance_limits = _limits("state", model.states, bounds.disturbances or {})
        self.disturbance_limits = self.natural_disturbance_limits / self.scale[: self.state_count]

    def __reduce__(self) -> tuple[type, tuple]:
        return System, (self.model, self.bounds, self._collocated)

    def with_parameters(self, parameters: Mapping[str, float]) -> "System":
        """The same system with other values of these parameters."""
        return System(self.model.with_parameters(parameters), self.bounds, self._collocated)

    @property
    def is_linear(self) -> bool:
        return self.rate.is_linear and self.observe.is_linear

    @property
    def quantity_names(self) -> tuple[str, ...]:
        model = self.model
        return (*names(model.states), *self.unknowns, *names(model.forces), *names(model.outputs))

    @cached_property
    def at_origin(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The rates and the outputs at v = 0, with their Jacobians: all of a linear model without inputs."""
        origin = np.zeros((1, self.variable_count)), np.zeros((1, 0)), self.constants
        return [self.rate(*origin), self.observe(*origin)]

    def to_model_units(self, quantities: np.ndarray) -> np.ndarray:
        """Convert quantities and clip them to their bounds, which cuts the bands and any rounding error."""
        scaled = self.scale * np.clip(quantities, *self.limits)
        natural = np.where(self.is_log, self.offset * np.exp(np.minimum(scaled, 200)), self.offset + scaled)
        return np.clip(natural, *self.natural_limits)

    def to_solver_units(self, natural: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            logged = np.log(np.maximum(natural, 0) / np.where(self.is_log, self.offset, 1))
        return np.where(self.is_log, logged, natural - self.offset) / self.scale


def state_scale(state: State) -> float:
    return state.scale or abs(state.initial) or 1.0


def intervals(
    members: Sequence[State | Force | Output], chosen: Mapping[str, Interval] | None
) -> dict[str, Interval]:
    """The bounds in force: the chosen ones, or else the model's own."""
    if chosen is not None:
        return dict(chosen)
    return {m.name: (m.lower, m.upper) for m in members if (m.lower, m.upper) != (None, None)}


def _limits(
    kind: str, members: Sequence[State | Force | Output], chosen: Mapping[str, Interval] | None
) -> np.ndarray:
    """A row of lower and a row of upper limits, which are infinite where there is no bound."""
    in_force = intervals(members, chosen)
    check_names(kind, in_force, names(members))
    pairs = np.array([in_force.get(name, (None, None)) for name in names(members)], float).reshape(-1, 2).T
    return np.where(np.isnan(pairs), [[-np.inf], [np.inf]], pairs)


@lru_cache(maxsize=32)
def _scaled(
    equations: Equations, unknown_names: tuple[str, ...], is_log: tuple[bool, ...], collocated: bool
) -> tuple[Differentiated, Differentiated]:
    """The rates and the outputs as functions of v. All numbers are arguments, so one result serves many."""
    signature = equations.signature
    states = len(signature.states)
    physical = states + len(unknown_names)
    v = ca.SX.sym("v", physical + len(signature.forces))
    u = ca.SX.sym("u", len(signature.inputs))
    offset = ca.SX.sym("offset", len(is_log))
    scale = ca.SX.sym("scale", len(is_log))
    given = ca.SX.sym("p", len(signature.parameters))
    natural = [
        offset[i] * ca.exp(scale[i] * v[i]) if is_log[i] else offset[i] + scale[i] * v[i]
        for i in range(v.numel())
    ]
    estimated = dict(zip(unknown_names, natural[states:physical], strict=True))
    p = _column([estimated.get(name, given[i]) for i, name in enumerate(signature.parameters)])
    x = _column(natural[:states])
    force = _column(natural[physical:])
    rate = equations.rate(x, u, force, p) / scale[:states]
    outputs = ca.vertsplit(
        ca.vertcat(equations.observe(x, u, force, p), equations.constraints(x, u, force, p))
    )
    observed = _column([ca.log(y) if log else y for y, log in zip(outputs, is_log[v.numel() :], strict=True)])
    constants = ca.vertcat(offset, scale, given)
    dynamics = Differentiated("rate", v, u, constants, rate)
    dynamics.is_linear &= not collocated
    return dynamics, Differentiated("observe", v, u, constants, observed)


def _column(entries: list[Any]) -> Any:
    return ca.vertcat(ca.SX(0, 1), *entries)
