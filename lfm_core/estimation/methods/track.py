"""What every estimator produces: the quantities at each node, with their uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lfm_core.estimation.problem.linearisation import Linearisation
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.estimation.solvers.solution import Solution, quantities, quantity_rows


@dataclass(frozen=True, eq=False)
class Track:
    """The quantities, their standard deviations and the disturbances, node by node in the solver's units.

    A node's disturbances are those of the step before it. An estimator that looks at the whole record also
    leaves its linearisation and posterior.
    """

    mean: np.ndarray
    deviation: np.ndarray
    disturbances: np.ndarray
    solvers: frozenset[str]
    iterations: int
    log_likelihood: float | None = None
    posterior: tuple[Linearisation, Posterior] | None = None


def track_of(solution: Solution, nodes: slice) -> Track:
    """Take a solution's quantities and their standard deviations at these nodes."""
    rows = quantity_rows(solution.problem, solution.local, nodes)
    disturbances = np.concatenate([np.zeros((1, solution.disturbances.shape[1])), solution.disturbances])
    return Track(
        mean=quantities(solution.local, solution.path.nodes, nodes),
        deviation=deviations(rows, solution.covariance(nodes)),
        disturbances=disturbances[nodes],
        solvers=frozenset([solution.solver]),
        iterations=solution.iterations,
    )


def deviations(rows: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Compute the standard deviation of each row times z, at each node."""
    return np.sqrt(np.maximum(np.einsum("kij,kij->ki", rows @ covariance, rows), 0.0))


def joined(tracks: Sequence[Track]) -> Track:
    """Join the tracks of successive stretches."""
    return Track(
        mean=np.concatenate([track.mean for track in tracks]),
        deviation=np.concatenate([track.deviation for track in tracks]),
        disturbances=np.concatenate([track.disturbances for track in tracks]),
        solvers=frozenset().union(*(track.solvers for track in tracks)),
        iterations=sum(track.iterations for track in tracks),
    )
