"""A solved problem, in the solver's variables."""

from dataclasses import dataclass, replace

import numpy as np

from lfm_core.cached import cached_property
from lfm_core.estimation.problem.chain import Chain, Problem, build_chain
from lfm_core.estimation.problem.linearisation import Linearisation, Path, apply
from lfm_core.estimation.solvers.banded import Factorisation
from lfm_core.estimation.solvers.riccati import Posterior

# Up to this many nodes, back-substitution gives their covariance faster than a Riccati pass over all.
FEW_NODES = 4
# Nearer than this to its bound, in the solver's units, a quantity counts as resting on it.
TOUCHING = 1e-5


@dataclass(frozen=True, eq=False)
class Solution:
    """The optimum of a problem, with the linearisation and the chain there.

    `states` is z at each node, and `disturbances` has one row per step. `cost` is the negative log posterior,
    but for a constant. `may_touch_bounds` is False if the optimum is known to be that without any bounds.
    """

    problem: Problem
    path: Path
    states: np.ndarray
    disturbances: np.ndarray
    local: Linearisation
    chain: Chain
    solver: str
    iterations: int
    cost: float
    factors: Factorisation | None = None
    may_touch_bounds: bool = True

    @cached_property
    def posterior(self) -> Posterior:
        """The Gaussian from which the bands and the draws come."""
        if self.problem.grid.censoring.any():
            return band_posterior(self.problem, self.local)
        return Posterior(self.chain)

    def covariance(self, nodes: slice) -> np.ndarray:
        """Compute the covariance of z at these nodes, by Laplace's approximation."""
        chosen = np.arange(len(self.states))[nodes]
        if not 0 < len(chosen) <= FEW_NODES or self.problem.grid.censoring.any():
            return self.posterior.covariance[nodes]
        return (self.factors or Factorisation(self.chain)).covariance(chosen)


def band_posterior(problem: Problem, local: Linearisation) -> Posterior:
    """Compute the posterior without the bounds and the censored values.

    Both say on which side the truth lies, but not where, so they narrow no band.
    """
    exact = local.counted & (problem.grid.censoring == 0)
    return Posterior(build_chain(problem, replace(local, counted=exact)))


def quantity_rows(problem: Problem, local: Linearisation, nodes: slice = slice(None)) -> np.ndarray:
    """Compute the Jacobian of v and the outputs with respect to z, at each node."""
    lift = problem.statistics.lift
    outputs = local.output_jacobian[nodes]
    rows = np.empty((len(outputs), len(lift) + outputs.shape[1], lift.shape[1]))
    rows[:, : len(lift)] = lift
    rows[:, len(lift) :] = outputs @ lift
    return rows


def quantities(local: Linearisation, variables: np.ndarray, nodes: slice = slice(None)) -> np.ndarray:
    """Join v and the linearised outputs at each node."""
    outputs = apply(local.output_jacobian[nodes], variables[nodes]) + local.output_offset[nodes]
    return np.concatenate([variables[nodes], outputs], axis=1)


def touching(values: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Mark the values that rest on their lower or their upper limit."""
    return (values - limits[0] < TOUCHING) | (limits[1] - values < TOUCHING)
