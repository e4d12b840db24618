"""The dynamics and outputs, linearised along a path.

Nonlinear dynamics are discretised by two-stage Radau collocation, which is third order and damps stiff modes.
Within a step each Gaussian process runs in a straight line, so the curve that is drawn is the one that drives
the model, and a bound on the nodes holds between them.
"""

import math
from dataclasses import dataclass

import numpy as np

from lfm_core.estimation.problem.grid import COLLOCATION_POINTS, Grid
from lfm_core.estimation.problem.system import System

# The Butcher table of the two-stage Radau IIA method.
RADAU = np.array([[5 / 12, -1 / 12], [3 / 4, 1 / 4]])


@dataclass(frozen=True, eq=False)
class Path:
    """The variables v at each node, and the states at the inner collocation point of the step before it."""

    nodes: np.ndarray
    inner: np.ndarray

    def __getitem__(self, nodes: slice) -> "Path":
        return Path(self.nodes[nodes], self.inner[nodes])


def path_through(system: System, nodes: np.ndarray) -> Path:
    """Make the path through these nodes, with the states running straight between them."""
    states = nodes[:, : system.state_count]
    before = np.vstack([states[:1], states[:-1]])
    return Path(nodes, before + COLLOCATION_POINTS[0] * (states - before))


def resampled(system: System, nodes: np.ndarray, old: Grid, new: Grid) -> Path:
    """Make the path through these nodes on another grid."""
    if not np.array_equal(old.time, new.time):
        nodes = np.column_stack([np.interp(new.time, old.time, column) for column in nodes.T])
    return path_through(system, nodes)


def resting_path(system: System, length: int) -> Path:
    """Make the path that stays at the model's first guess."""
    nodes = system.initial[None].repeat(length, axis=0)
    return Path(nodes, nodes[:, : system.state_count].copy())


@dataclass(frozen=True, eq=False)
class CollocatedSteps:
    """The states at both collocation points, stacked, as an affine function of what drives each step.

    `from_start` multiplies v at the step's start, `from_end_force` the forces at its end, and `pushed` the
    integral of the disturbances over it.
    """

    from_start: np.ndarray
    from_end_force: np.ndarray
    pushed: np.ndarray
    offset: np.ndarray


@dataclass(frozen=True, eq=False)
class LinearSteps:
    """x' = jacobian·v + forcing, with the forcing averaged over each step."""

    jacobian: np.ndarray
    forcing: np.ndarray


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The model near a path. It does not depend on the kernels or the noise levels.

    The outputs are output_jacobian·v + output_offset. `counted` marks the values that enter the cost. A
    censored one does so only while the path is on its wrong side.
    """

    steps: CollocatedSteps | LinearSteps
    output_jacobian: np.ndarray
    output_offset: np.ndarray
    counted: np.ndarray


def linearise(system: System, grid: Grid, path: Path) -> Linearisation:
    """Linearise the dynamics and the outputs along a path.

    Raises FloatingPointError where the path has left the model's domain.
    """
    if system.is_linear and not system.model.inputs and not grid.censoring.any():
        return _at_origin(system, grid)
    outputs, jacobian = system.observe(path.nodes, grid.inputs, system.constants)
    offset = outputs - apply(jacobian, path.nodes)
    _require_finite(offset)
    counted = grid.censoring * (grid.measured - outputs) >= 0
    steps = _linear_steps(system, grid) if system.rate.is_linear else collocate(system, grid, path)
    return Linearisation(steps, jacobian, offset, counted)


def _at_origin(system: System, grid: Grid) -> Linearisation:
    """Give the linearisation of a linear model without inputs, which is the same at every node."""
    (forcing, drift), (offset, jacobian) = system.at_origin
    _require_finite(forcing, offset)
    return Linearisation(
        steps=LinearSteps(drift[0], forcing),
        output_jacobian=jacobian.repeat(len(grid), axis=0),
        output_offset=offset.repeat(len(grid), axis=0),
        counted=np.isfinite(grid.measured),
    )


def _linear_steps(system: System, grid: Grid) -> LinearSteps:
    """Read off linear dynamics, with the effect of the inputs averaged over each step."""
    inputs = grid.step_inputs
    points = np.zeros((2 * len(inputs), system.variable_count))
    forcing, jacobian = system.rate(points, inputs.reshape(len(points), -1), system.constants)
    _require_finite(forcing, jacobian[0])
    average = RADAU[1] @ forcing.reshape(len(inputs), 2, -1)
    return LinearSteps(jacobian[0], average[1:])


def _collocation_points(system: System, path: Path) -> np.ndarray:
    """Give v at both collocation points of each step, as an array (steps, 2, variables)."""
    start = path.nodes[:-1]
    end = path.nodes[1:]
    points = np.stack([start + COLLOCATION_POINTS[0] * (end - start), end], axis=1)
    points[:, 0, : system.state_count] = path.inner[1:]
    return points


def collocate(system: System, grid: Grid, path: Path) -> CollocatedSteps:
    """Take a Newton step on the equations Xᵢ = x + h·Σⱼ aᵢⱼ·f(Xⱼ) + cᵢ·∫w, in all steps at once.

    X are the states at the two points, x those at the start, h is the step, a is RADAU, c holds the points,
    and w the disturbances.
    """
    states = system.state_count
    physical = system.physical_count
    variables = system.variable_count
    forces = variables - physical
    count = len(grid) - 1
    points = _collocation_points(system, path).reshape(2 * count, variables)
    inputs = grid.step_inputs[1:].reshape(2 * count, grid.inputs.shape[1])
    rate, jacobian = system.rate(points, inputs, system.constants)
    remainder = rate - apply(jacobian, points)
    _require_finite(remainder)
    jacobian = jacobian.reshape(count, 2, states, variables)
    weights = grid.step[1:, None, None] * RADAU

    # The left side of the linearised equations, in the states at both points.
    coupling = weights[:, :, None, :, None] * jacobian[:, None, :, :, :states].transpose(0, 1, 3, 2, 4)
    matrix = np.eye(2 * states) - coupling.reshape(count, 2 * states, 2 * states)

    # The right side has a column for each variable at the start, each force at the end and each disturbance,
    # and one for the constant. All but the first states and the disturbances act through the rates.
    share = COLLOCATION_POINTS[:, None, None]
    through_rates = np.zeros((count, 2, states, variables + forces + states + 1))
    through_rates[..., states:physical] = jacobian[..., states:physical]
    through_rates[..., physical:variables] = (1 - share) * jacobian[..., physical:]
    through_rates[..., variables : variables + forces] = share * jacobian[..., physical:]
    through_rates[..., -1] = remainder.reshape(count, 2, states)
    width = through_rates.shape[-1]
    right = (weights @ through_rates.reshape(count, 2, states * width)).reshape(through_rates.shape)
    right[..., :states] = np.eye(states)
    right[..., variables + forces : -1] = share * np.eye(states)

    solved = np.linalg.solve(matrix, right.reshape(count, 2 * states, width))
    return CollocatedSteps(
        from_start=solved[..., :variables],
        from_end_force=solved[..., variables : variables + forces],
        pushed=solved[..., variables + forces : -1],
        offset=solved[..., -1],
    )


def apply(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Multiply each matrix by its vector."""
    return np.einsum("...ij,...j->...i", matrices, vectors)


def summed_by(groups: np.ndarray, count: int, values: np.ndarray) -> np.ndarray:
    """Add up the values in each of `count` groups. This is several times as fast as `np.add.at`."""
    size = math.prod(values.shape[1:])
    places = groups[:, None] * size + np.arange(size)
    return np.bincount(places.ravel(), values.ravel(), count * size).reshape(count, *values.shape[1:])


def _require_finite(*arrays: np.ndarray) -> None:
    if not all(np.isfinite(array).all() for array in arrays):
        raise FloatingPointError("the model's equations gave a value that is not finite")
