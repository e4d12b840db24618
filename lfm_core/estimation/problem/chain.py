"""One estimation problem, and the linear-Gaussian chain that approximates it along a path.

FIE is one Problem over the whole grid, and MHE is one Problem per window. The solvers work on the chain.
Learning goes the other way, from the likelihood's slopes on the chain back to the kernels and noise levels.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lfm_core.estimation.problem.grid import Grid
from lfm_core.estimation.problem.linearisation import (
    CollocatedSteps,
    Linearisation,
    LinearSteps,
    apply,
    summed_by,
)
from lfm_core.estimation.problem.statistics import Prior, Statistics
from lfm_core.estimation.problem.system import System
from lfm_core.kernels.state_space import discretise


@dataclass(frozen=True, eq=False)
class Problem:
    """A model with its statistics, the data on a grid, and what is known at the grid's first node."""

    system: System
    statistics: Statistics
    grid: Grid
    prior: Prior

    def precision(self) -> np.ndarray:
        """Compute the inverse noise variance of each output at each node, as if it were measured there."""
        return 1 / (self.statistics.noise_variance + self.grid.known_variance)

    def decorrelation(self, counted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find a mixing of each node's values that makes correlated noises independent, and their precisions.

        The mixing's determinant is 1, so it keeps the likelihood.
        """
        levels = np.sqrt(self.statistics.noise_variance)
        exact = counted & (self.grid.censoring == 0)
        both_exact = exact[:, None] * exact[..., None]
        shared = self.statistics.noise_correlation * np.outer(levels, levels) * both_exact
        root = np.linalg.cholesky(np.where(np.eye(len(levels)), 1 / self.precision()[..., None], shared))
        diagonal = np.diagonal(root, axis1=1, axis2=2)
        return np.linalg.inv(root / diagonal[:, None]), counted / diagonal**2

    def limits(self) -> np.ndarray:
        """List the lower and upper limit of each quantity, as an array (2, nodes, quantities).

        A bound on a residual becomes one on its output.
        """
        limits = np.repeat(self.system.limits[:, None, :], len(self.grid), axis=1)
        if np.isfinite(self.system.residual_limits).any():
            lowest, highest = self.grid.measured - self.system.residual_limits[::-1, None, :]
            outputs = limits[..., self.system.variable_count :]
            outputs[0] = np.fmax(outputs[0], np.where(self.grid.censoring < 0, -np.inf, lowest))
            outputs[1] = np.fmin(outputs[1], np.where(self.grid.censoring > 0, np.inf, highest))
        return limits


@dataclass(frozen=True, eq=False)
class Chain:
    """zₖ = transitionₖ·zₖ₋₁ + offsetₖ + N(0, noiseₖ), and targetₖ = observationₖ·zₖ + N(0, 1/precisionₖ).

    Row 0 is the prior, with a transition of zero. `pushed` (one row per step) carries the integral of the
    disturbances into z. A precision of zero marks a value that is missing.
    """

    transition: np.ndarray
    offset: np.ndarray
    noise: np.ndarray
    pushed: np.ndarray
    observation: np.ndarray
    target: np.ndarray
    precision: np.ndarray


class ChainSlopes(NamedTuple):
    """The gradient of a number with respect to those arrays of a chain that learning changes."""

    transition: np.ndarray
    noise: np.ndarray
    precision: np.ndarray


def build_chain(problem: Problem, local: Linearisation) -> Chain:
    """Join a linearisation of the model with the problem's kernels, noise levels and data."""
    grid = problem.grid
    size = len(problem.prior.mean)
    observation = local.output_jacobian @ problem.statistics.lift
    target = np.where(local.counted, grid.measured - local.output_offset, 0.0)
    precision = local.counted * problem.precision()
    if problem.statistics.noise_correlation is not None:
        mixing, precision = problem.decorrelation(local.counted)
        observation = mixing @ observation
        target = apply(mixing, target)
    chain = Chain(
        transition=np.zeros((len(grid), size, size)),
        offset=np.zeros((len(grid), size)),
        noise=np.zeros((len(grid), size, size)),
        pushed=np.zeros((len(grid) - 1, size, problem.system.state_count)),
        observation=observation,
        target=target,
        precision=precision,
    )
    chain.offset[0] = problem.prior.mean
    chain.noise[0] = problem.prior.covariance
    if isinstance(local.steps, LinearSteps):
        _fill_exactly(chain, problem, local.steps)
    else:
        _fill_from_collocation(chain, problem, local.steps)
    return chain


def changes_under(
    problem: Problem, local: Linearisation, slopes: ChainSlopes, nearby: Sequence[Statistics]
) -> np.ndarray:
    """Compute the first-order change of a number with these slopes, under each of the nearby statistics.

    The slopes are folded onto the few small matrices from which the chain is built, so the nearby statistics
    need no chains of their own.
    """
    steps = local.steps
    every = [problem.statistics, *nearby]
    if isinstance(steps, LinearSteps):
        by_transition = slopes.transition[1:]
        by_noise = slopes.noise[1:]
        # Here the disturbances are part of the process that is discretised.
        by_disturbance = np.zeros_like(problem.statistics.disturbance_covariance)
    else:
        carried = _kernel_effect(problem, steps)
        by_transition = carried.mT @ slopes.transition[1:, :, problem.system.physical_count :]
        by_noise = carried.mT @ slopes.noise[1:] @ carried
        states = problem.system.state_count
        pushed = steps.pushed[:, states:]
        by_step = pushed.mT @ slopes.noise[1:, :states, :states] @ pushed
        by_disturbance = np.einsum("k,kij->ij", problem.grid.step[1:], by_step)
    by_variance = -np.sum(slopes.precision * local.counted * problem.precision() ** 2, axis=0)

    lengths, which = distinct_steps(problem.grid)
    transitions, noises = discretised_under(problem, steps, every)
    parts = [
        (summed_by(which, len(lengths), by_transition), transitions),
        (summed_by(which, len(lengths), by_noise), noises),
        (by_disturbance, np.array([each.disturbance_covariance for each in every])),
        (by_variance, np.array([each.noise_variance for each in every])),
        (slopes.noise[0], np.array([each.prior.covariance for each in every])),
    ]
    changes = np.zeros(len(nearby))
    for slope, values in parts:
        changes += (values[1:] - values[0]).reshape(len(nearby), slope.size) @ slope.ravel()
    return changes


def discretised_under(
    problem: Problem, steps: LinearSteps | CollocatedSteps, every: Sequence[Statistics]
) -> tuple[np.ndarray, np.ndarray]:
    """Compute the transition and the noise over each distinct step, under each of the statistics.

    They are those of z if the dynamics are linear, and else those of the kernel states.
    """
    size = len(problem.prior.mean)
    lengths, _ = distinct_steps(problem.grid)
    drifts, diffusions = zip(*(_exact_part(problem.system, each, steps) for each in every), strict=True)
    transitions, noises = discretise(np.array(drifts), np.array(diffusions), lengths)
    return transitions[..., :size, :size], noises[..., :size, :size]


def distinct_steps(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """List the lengths that the grid's steps have, and which of them each step has."""
    steps = grid.step[1:]
    if (steps == steps[:1]).all():
        return steps[:1], np.zeros(len(steps), int)
    return np.unique(steps, return_inverse=True)


def _exact_part(
    system: System, statistics: Statistics, steps: LinearSteps | CollocatedSteps
) -> tuple[np.ndarray, np.ndarray]:
    """The drift and diffusion of what is discretised exactly: the kernels, and the dynamics too if linear."""
    process = statistics.process
    if isinstance(steps, CollocatedSteps):
        return process.drift, process.diffusion
    states = system.state_count
    size = len(statistics.prior.mean)
    kernels = slice(system.physical_count, size)
    # Constant states appended to z yield the response to a constant forcing.
    drift, diffusion = np.zeros((2, size + states, size + states))
    drift[:states, :size] = steps.jacobian @ statistics.lift
    drift[:states, size:] = np.eye(states)
    drift[kernels, kernels] = process.drift
    diffusion[:states, :states] = statistics.disturbance_covariance
    diffusion[kernels, kernels] = process.diffusion
    return drift, diffusion


def _discretised(problem: Problem, steps: LinearSteps | CollocatedSteps) -> tuple[np.ndarray, np.ndarray]:
    """The transition and noise of the exact part over each step of the grid."""
    lengths, which = distinct_steps(problem.grid)
    memory = problem.statistics.last_discretisation
    key = type(steps).__name__.encode() + lengths.tobytes()
    found = memory.get(key)
    if found is None:
        found = discretise(*_exact_part(problem.system, problem.statistics, steps), lengths)
        memory.clear()
        memory[key] = found
    transition, noise = found
    return transition.take(which, axis=0), noise.take(which, axis=0)


def _fill_exactly(chain: Chain, problem: Problem, steps: LinearSteps) -> None:
    """Fill in linear dynamics, which are discretised with the kernels as one system."""
    size = len(problem.prior.mean)
    lengths = problem.grid.step[1:]
    transition, noise = _discretised(problem, steps)
    response = transition[:, :size, size:]
    chain.transition[1:] = transition[:, :size, :size]
    chain.noise[1:] = noise[:, :size, :size]
    chain.offset[1:] = apply(response, steps.forcing)
    chain.pushed[:] = response / np.where(lengths > 0, lengths, np.inf)[:, None, None]


def _fill_from_collocation(chain: Chain, problem: Problem, steps: CollocatedSteps) -> None:
    """Fill in collocated dynamics, which the kernels drive through the force at each step's two ends."""
    statistics = problem.statistics
    states = problem.system.state_count
    physical = problem.system.physical_count
    kernel_transition, kernel_noise = _discretised(problem, steps)
    carried = _kernel_effect(problem, steps)
    pushed = steps.pushed[:, states:]

    chain.transition[1:, :states] = steps.from_start[:, states:] @ statistics.lift
    chain.transition[1:, states:physical, states:physical] = np.eye(physical - states)
    chain.transition[1:, :, physical:] += carried @ kernel_transition
    chain.offset[1:, :states] = steps.offset[:, states:]
    chain.pushed[:, :states] = pushed

    disturbed = pushed @ statistics.disturbance_covariance * problem.grid.step[1:, None, None]
    chain.noise[1:] = carried @ kernel_noise @ carried.mT
    chain.noise[1:, :states, :states] += disturbed @ pushed.mT


def _kernel_effect(problem: Problem, steps: CollocatedSteps) -> np.ndarray:
    """How z at the end of each step depends on the kernel states there."""
    states = problem.system.state_count
    readout = problem.statistics.process.readout
    effect = np.zeros((len(steps.offset), len(problem.prior.mean), readout.shape[1]))
    effect[:, :states] = steps.from_end_force[:, states:] @ readout
    effect[:, problem.system.physical_count :] = np.eye(readout.shape[1])
    return effect
