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

RADAU = np.array([[5 / 12, -1 / 12], [3 / 4, 1 / 4]])


@dataclass(frozen=True, eq=False)
class Path:
    """The variables v at each node, and the states at the inner collocation point of the step before it."""

    nodes: np.ndarray
    inner: np.ndarray

    def __getitem__(self, nodes: slice) -> "Path":
        return Path(self.nodes[nodes], self.inner[nodes])


def path_through(system: System, nodes: np.ndarray) -> Path:
    states = nodes[:, : system.state_count]
    before = np.vstack([states[:1], states[:-1]])
    return Path(nodes, before + COLLOCATION_POINTS[0] * (states - before))


def resampled(system: System, nodes: np.ndarray, old: Grid, new: Grid) -> Path:
    """The path through these nodes, on another grid."""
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

    `pushed` multiplies the disturbance's integral over the step.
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
    """Independent of the kernel and the noise levels. The outputs are output_jacobian·v + output_offset.

    `counted` marks the values that enter the cost: a censored one only while the path is on its wrong side.
    """

    steps: CollocatedSteps | LinearSteps
    output_jacobian: np.ndarray
    output_offset: np.ndarray
    counted: np.ndarray


def linearise(system: System, grid: Grid, path: Path) -> Linearisation:
    """Raises FloatingPointError where the path has left the model's domain."""
    if system.is_linear and not system.model.inputs and not grid.censoring.any():
        (forcing, drift), (offset, jacobian) = system.at_origin
        _require_finite(forcing, offset)
        every = np.zeros(len(grid), int)
        return Linearisation(
            LinearSteps(drift[0], forcing), jacobian[every], offset[every], np.isfinite(grid.measured)
        )
    outputs, jacobian = system.observe(path.nodes, grid.inputs, system.constants)
    offset = outputs - apply(jacobian, path.nodes)
    _require_finite(offset)
    counted = grid.censoring * (grid.measured - outputs) >= 0
    steps = _linear_steps(system, grid) if system.rate.is_linear else collocate(system, grid, path)
    return Linearisation(steps, jacobian, offset, counted)


def _linear_steps(system: System, grid: Grid) -> LinearSteps:
    inputs = grid.step_inputs
    points = np.zeros((2 * len(inputs), system.variable_count))
    forcing, jacobian = system.rate(points, inputs.reshape(len(points), -1), system.constants)
    _require_finite(forcing, jacobian[0])
    average = RADAU[1] @ forcing.reshape(len(inputs), 2, -1)
    return LinearSteps(jacobian[0], average[1:])


def collocation_points(system: System, path: Path) -> np.ndarray:
    """v at both collocation points of each step: (steps, 2, variables)."""
    start, end = path.nodes[:-1], path.nodes[1:]
    points = np.stack([start + COLLOCATION_POINTS[0] * (end - start), end], axis=1)
    points[:, 0, : system.state_count] = path.inner[1:]
    return points


def collocate(system: System, grid: Grid, path: Path) -> CollocatedSteps:
    """One Newton step on Xᵢ = x + h·Σⱼ aᵢⱼ·f(Xⱼ) + cᵢ·∫w, for all steps at once."""
    states, physical, variables = system.state_count, system.physical_count, system.variable_count
    count, forces = len(grid) - 1, variables - physical
    points = collocation_points(system, path).reshape(2 * count, variables)
    inputs = grid.step_inputs[1:].reshape(2 * count, grid.inputs.shape[1])
    rate, jacobian = system.rate(points, inputs, system.constants)
    remainder = rate - apply(jacobian, points)
    _require_finite(remainder)
    jacobian = jacobian.reshape(count, 2, states, variables)
    weights = grid.step[1:, None, None] * RADAU

    coupling = weights[:, :, None, :, None] * jacobian[:, None, :, :, :states].transpose(0, 1, 3, 2, 4)
    matrix = np.eye(2 * states) - coupling.reshape(count, 2 * states, 2 * states)

    share = COLLOCATION_POINTS[:, None, None]
    sources = np.zeros((count, 2, states, variables + forces + states + 1))
    sources[..., states:physical] = jacobian[..., states:physical]
    sources[..., physical:variables] = (1 - share) * jacobian[..., physical:]
    sources[..., variables : variables + forces] = share * jacobian[..., physical:]
    sources[..., -1] = remainder.reshape(count, 2, states)
    width = sources.shape[-1]
    right = (weights @ sources.reshape(count, 2, states * width)).reshape(sources.shape)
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
