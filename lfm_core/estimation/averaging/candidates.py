"""Many values of a problem's Unknowns as one stack of linear-Gaussian chains, for the smoother.

A candidate is a row of scores: those of the model's unknown parameters, and then those of the Unknowns in the
kernels and noise levels. No model, settings or problem is built for it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lfm_core.estimation.averaging.smoother import Chains
from lfm_core.estimation.methods.learning import resolved, unknowns_of
from lfm_core.estimation.model import Model
from lfm_core.estimation.problem.grid import Grid
from lfm_core.estimation.problem.linearisation import CollocatedSteps, Path, apply, linearise
from lfm_core.estimation.problem.statistics import build_statistics
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings
from lfm_core.kernels.state_space import transitions

# Added to a kernel's noise, relative to its variance, since a constant has none and a root needs some.
JITTER = 1e-13


class _Linearised(NamedTuple):
    """Each candidate's model as affine maps of its states and forces. The axes are (nodes, candidates, …).

    The first four give the states at a node from the step before it, as in `CollocatedSteps`, and are zero at
    node 0. The next two give the outputs.
    """

    from_start: np.ndarray
    from_end_force: np.ndarray
    pushed: np.ndarray
    offset: np.ndarray
    output_jacobian: np.ndarray
    output_offset: np.ndarray
    counted: np.ndarray


class Candidates:
    """Builds the chains of a model with complete settings. The noises must be uncorrelated."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self.system = System(model, settings.bounds, collocated=True)
        self._spreads = np.array([unknown.spread for unknown in unknowns_of(settings)])
        probes = np.eye(len(self._spreads) + 1, len(self._spreads), k=-1)
        # The statistics at the guesses, and then with each Unknown in turn at a score of 1.
        self._probed = [build_statistics(self.system, resolved(settings, scores)) for scores in probes]

    def chains(self, scores: np.ndarray, grid: Grid, near: Path) -> Chains:
        """Each candidate's chain, linearised along `near`, a path of the states and forces.

        The chain's state leaves out what the forces at a node add to the model's states in the step before
        it, and `lift` adds that back. The kernels' noise then acts on the kernels' states alone.
        """
        states = self.system.state_count
        parameters, learned = np.split(scores, [len(self.system.unknowns)], axis=1)
        local = self._linearised(parameters, grid, near)
        guessed = self._probed[0]

        readout = guessed.process.readout
        lift = np.zeros((len(grid), len(scores), states + len(readout), states + readout.shape[1]))
        lift[..., :states, :states] = np.eye(states)
        lift[..., :states, states:] = local.from_end_force @ readout
        lift[..., states:, states:] = readout
        force_rows = lift[..., states:, :]

        from_state = np.zeros_like(lift[..., :states, :])
        from_state[1:] = local.from_start[1:] @ lift[:-1]
        local.offset[0] = self.system.initial[:states]
        disturbance = self._interpolated([s.disturbance_variance for s in self._probed], learned, power=2)
        disturbance_root = local.pushed * np.sqrt(grid.step[:, None, None] * disturbance)[..., None, :]
        disturbance_root[0] = np.sqrt(guessed.prior.covariance[:states, :states])

        lengths, kinds = np.unique(grid.step[1:], return_inverse=True)
        kernel_transition, kernel_root = self._kernel_steps(learned, lengths)
        noise = self._interpolated([s.noise_variance for s in self._probed], learned, power=2)
        return Chains(
            from_state=from_state,
            offset=local.offset,
            disturbance_root=disturbance_root,
            step_kind=np.append(0, 1 + kinds),
            kernel_transition=kernel_transition,
            kernel_root=kernel_root,
            rows=np.concatenate([force_rows, local.output_jacobian @ lift], axis=2),
            row_offset=np.concatenate([np.zeros(force_rows.shape[:-1]), local.output_offset], axis=2),
            measured=grid.measured,
            noise_variance=noise + grid.known_variance[:, None],
            # Likelihoods compare only if they are of the same values, so the majority decides on a limit.
            counted=local.counted.mean(axis=1) >= 0.5,
        )

    def _linearised(self, parameters: np.ndarray, grid: Grid, near: Path) -> _Linearised:
        """Linearise all candidates in one call, as one long record in which the grid and the path repeat.

        The unknown parameters are variables of the system, so each repeat can have its own. Their part of
        each map then goes into its offset.
        """
        states = self.system.state_count
        unknown = np.arange(states, self.system.physical_count)
        again = np.tile(np.arange(len(grid)), len(parameters))
        repeated = replace(grid, **{name: column[again] for name, column in vars(grid).items()})
        nodes = near.nodes[again]
        nodes = np.hstack([nodes[:, :states], parameters.repeat(len(grid), axis=0), nodes[:, states:]])
        local = linearise(self.system, repeated, Path(nodes, near.inner[again]))
        assert isinstance(local.steps, CollocatedSteps)

        def stacked(by_node: np.ndarray) -> np.ndarray:
            return by_node.reshape(len(parameters), len(grid), *by_node.shape[1:]).swapaxes(0, 1)

        def at_end(by_step: np.ndarray) -> np.ndarray:
            """The rows of each step's second collocation point, without the steps that join the repeats."""
            ends = stacked(np.concatenate([by_step[:1, states:], by_step[:, states:]]))
            ends[0] = 0.0
            return ends

        from_start = at_end(local.steps.from_start)
        output_jacobian = stacked(local.output_jacobian)
        return _Linearised(
            from_start=np.delete(from_start, unknown, axis=-1),
            from_end_force=at_end(local.steps.from_end_force),
            pushed=at_end(local.steps.pushed),
            offset=at_end(local.steps.offset) + apply(from_start[..., unknown], parameters),
            output_jacobian=np.delete(output_jacobian, unknown, axis=-1),
            output_offset=stacked(local.output_offset) + apply(output_jacobian[..., unknown], parameters),
            counted=stacked(local.counted),
        )

    def _kernel_steps(self, scores: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The kernels' transitions and the roots of their noise: first the prior, and then for each step."""
        drift = self._interpolated([s.process.drift for s in self._probed], scores, power=-1)
        stationary = self._interpolated([s.process.stationary for s in self._probed], scores, power=2)
        over_steps = transitions(drift, lengths).swapaxes(0, 1)
        transition = np.concatenate([np.zeros((1, *drift.shape)), over_steps])
        noise = stationary - transition @ stationary @ transition.mT
        return transition, np.linalg.cholesky(noise + JITTER * stationary * np.eye(drift.shape[-1]))

    def _interpolated(self, probed: list[np.ndarray], scores: np.ndarray, power: int) -> np.ndarray:
        """Each candidate's value of an array that is linear in this power of every Unknown.

        That is exact: a kernel's drift is linear in the reciprocals of its times, and every variance in the
        square of an amplitude or a noise level.
        """
        shares = np.expm1(power * self._spreads * scores) / np.expm1(power * self._spreads)
        return probed[0] + np.tensordot(shares, np.array(probed)[1:] - probed[0], axes=1)
