"""The nearest path that meets the bounds, with distance measured by the posterior.

For a draw, that is the estimate which perturbed data and priors would give, so a force and the states that it
drives move together. Clipping would cut the force and leave the states as they were.
"""

import numpy as np

from lfm_core.estimation.problem.chain import Problem, build_chain
from lfm_core.estimation.problem.linearisation import Linearisation, apply
from lfm_core.estimation.solvers.banded import Factorisation
from lfm_core.estimation.solvers.bounded import (
    ADDED_AT_ONCE,
    FEASIBLE,
    bounds_on_states,
    multipliers_for,
    spread_out,
)
from lfm_core.estimation.solvers.riccati import Posterior

# In standard deviations of the bounded quantity. What is left is clipped.
TOLERATED = 1e-3
# After this many additions to the working set, the rest is clipped too.
ROUNDS = 40
# The covariances that are kept for later draws may take 80 MB.
MOST_REMEMBERED_NUMBERS = 10_000_000


class Projection:
    """Moves draws into the bounds.

    All draws meet the same bounds, so the covariance between two bounded quantities is worked out once.
    """

    def __init__(self, problem: Problem, local: Linearisation, posterior: Posterior) -> None:
        self._factors = Factorisation(build_chain(problem, local))
        self._spaces = spaces = bounds_on_states(problem, local)
        self._free = self._factors.solve()
        self._free_slack = spaces.slack(self._free)
        variances = np.sum(apply(posterior.covariance[spaces.nodes], spaces.normals) * spaces.normals, axis=1)
        self._tolerance = np.maximum(TOLERATED * np.sqrt(np.abs(variances)), FEASIBLE)
        self._remembered: dict[int, np.ndarray] = {}

    def push(self, deviation: np.ndarray) -> np.ndarray:
        """Find what the bounds add to z, if it lies this far from its mean without them."""
        spaces = self._spaces
        pull = np.zeros_like(deviation)
        binding, multipliers = self._binding(
            self._free_slack + np.sum(deviation[spaces.nodes] * spaces.normals, axis=1)
        )
        if len(binding) == 0:
            return pull
        np.add.at(pull, spaces.nodes[binding], multipliers[:, None] * spaces.normals[binding])
        return (self._factors.solve(pull) - self._free)[:, 1]

    def _binding(self, free_slack: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find the bounds that bind, and their multipliers, by a working set."""
        binding = np.empty(0, int)
        multipliers = np.empty(0)
        slack = free_slack.copy()
        for _ in range(ROUNDS):
            slack[binding] = 0.0
            violated = np.flatnonzero(slack < -self._tolerance)
            if len(violated) == 0:
                break
            working = np.concatenate(
                [binding, spread_out(violated, slack, ADDED_AT_ONCE + len(violated) // 16)]
            )
            covariance = self._covariance(working)
            if (found := multipliers_for(covariance[:, working], -free_slack[working])) is None:
                break
            binding = working[found > 0]
            multipliers = found[found > 0]
            slack = free_slack + found @ covariance
        return binding, multipliers

    def _covariance(self, bounds: np.ndarray) -> np.ndarray:
        """Give the covariance of each of these bounded quantities with all of them."""
        spaces = self._spaces
        remembered = self._remembered
        if len(remembered) * len(spaces.nodes) > MOST_REMEMBERED_NUMBERS:
            remembered.clear()
        for bound in set(bounds.tolist()) - remembered.keys():
            response = self._factors.respond(spaces.nodes[[bound]], spaces.normals[[bound]])[0]
            remembered[bound] = np.sum(response[spaces.nodes, 1] * spaces.normals, axis=1)
        return np.array([remembered[bound] for bound in bounds.tolist()])
