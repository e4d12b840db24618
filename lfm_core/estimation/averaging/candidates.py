"""Many values of a problem's Unknowns as one stack of linear-Gaussian chains, for the smoother.

A candidate is a row of scores: those of the model's unknown parameters, and then those of the Unknowns in the
kernels and noise levels. No model, settings or problem is built for it.
"""

from dataclasses import replace

import numpy as np

from lfm_core.estimation.averaging.smoother import Chains
from lfm_core.estimation.methods.learning import resolved, unknowns_of
from lfm_core.estimation.model import Model
from lfm_core.estimation.problem.grid import Grid
from lfm_core.estimation.problem.linearisation import CollocatedSteps, Linearisation, Path, apply, linearise
from lfm_core.estimation.problem.statistics import build_statistics
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings
from lfm_core.kernels.state_space import discretise

# Added to a kernel's noise, relative to its variance, since a constant has none and a root needs some.
JITTER = 1e-13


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
        states, physical = self.system.state_count, self.system.physical_count
        parameters, learned = np.split(scores, [physical - states], axis=1)
        local = self._linearised(parameters, grid, near)
        steps = local.steps
        assert isinstance(steps, CollocatedSteps)

        def stacked(rows: np.ndarray) -> np.ndarray:
            """From a row for each node of each candidate to (nodes, candidates, …)."""
            return rows.reshape(len(scores), len(grid), *rows.shape[1:]).swapaxes(0, 1)

        def at_step_end(rows: np.ndarray) -> np.ndarray:
            ends = stacked(np.concatenate([rows[:1, states:], rows[:, states:]]))
            ends[0] = 0.0
            return ends

        readout = self._probed[0].process.readout
        lift = np.zeros((len(grid), len(scores), states + len(readout), states + readout.shape[1]))
        lift[..., :states, :states] = np.eye(states)
        lift[..., :states, states:] = at_step_end(steps.from_end_force) @ readout
        lift[..., states:, states:] = readout
        moving = np.r_[:states, physical : self.system.variable_count]

        from_start = at_step_end(steps.from_start)
        from_state = np.zeros_like(lift[..., :states, :])
        from_state[1:] = from_start[1:, ..., moving] @ lift[:-1]
        offset = at_step_end(steps.offset) + apply(from_start[..., states:physical], parameters)
        offset[0] = self.system.initial[:states]

        disturbance = self._interpolated([s.disturbance_variance for s in self._probed], learned, power=2)
        disturbance_root = (
            at_step_end(steps.pushed) * np.sqrt(grid.step[:, None, None] * disturbance)[..., None, :]
        )
        disturbance_root[0] = np.sqrt(self._probed[0].prior.covariance[:states, :states])

        jacobian = stacked(local.output_jacobian)
        output_offset = stacked(local.output_offset) + apply(jacobian[..., states:physical], parameters)
        noise = self._interpolated([s.noise_variance for s in self._probed], learned, power=2)
        lengths, kinds = np.unique(grid.step[1:], return_inverse=True)
        kernel_transition, kernel_root = self._kernel_steps(learned, lengths)
        return Chains(
            from_state=from_state,
            offset=offset,
            disturbance_root=disturbance_root,
            step_kind=np.append(0, 1 + kinds),
            kernel_transition=kernel_transition,
            kernel_root=kernel_root,
            rows=np.concatenate([lift[..., states:, :], jacobian[..., moving] @ lift], axis=2),
            row_offset=np.concatenate([np.zeros_like(lift[..., states:, 0]), output_offset], axis=2),
            measured=grid.measured,
            noise_variance=noise + grid.known_variance[:, None],
            # Likelihoods compare only if they are of the same values.
            counted=stacked(local.counted).mean(axis=1) >= 0.5,
        )

    def _linearised(self, parameters: np.ndarray, grid: Grid, near: Path) -> Linearisation:
        """All candidates in one call, as one long record in which the grid and the path repeat."""
        states = self.system.state_count
        again = np.tile(np.arange(len(grid)), len(parameters))
        nodes = near.nodes[again]
        nodes = np.hstack([nodes[:, :states], parameters.repeat(len(grid), axis=0), nodes[:, states:]])
        repeated = replace(grid, **{name: column[again] for name, column in vars(grid).items()})
        return linearise(self.system, repeated, Path(nodes, near.inner[again]))

    def _kernel_steps(self, scores: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The kernels' transitions and the roots of their noise: first the prior, and then for each step."""
        drift = self._interpolated([s.process.drift for s in self._probed], scores, power=-1)
        stationary = self._interpolated([s.process.stationary for s in self._probed], scores, power=2)
        over_steps, _ = discretise(drift, np.zeros_like(drift), lengths)
        transition = np.concatenate([np.zeros((1, *drift.shape)), over_steps.swapaxes(0, 1)])
        noise = stationary - transition @ stationary @ transition.mT
        return transition, np.linalg.cholesky(noise + JITTER * stationary * np.eye(drift.shape[-1]))

    def _interpolated(self, probed: list[np.ndarray], scores: np.ndarray, power: int) -> np.ndarray:
        """Each candidate's value of an array that is linear in this power of every Unknown.

        That is exact: a kernel's drift is linear in the reciprocals of its times, and every variance in the
        square of an amplitude or a noise level.
        """
        shares = np.expm1(power * self._spreads * scores) / np.expm1(power * self._spreads)
        return probed[0] + np.tensordot(shares, np.array(probed)[1:] - probed[0], axes=1)
