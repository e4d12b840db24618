"""How much wider the bands are once the kernel and the noise are admitted to be uncertain.

Learning settles on their most probable values. With a few dozen samples, others are nearly as probable.
"""

from typing import NamedTuple

import numpy as np

from lfm_core.estimation.checks.discretisation import own_columns
from lfm_core.estimation.methods.learning import (
    Cost,
    learned_values,
    learning_cost,
    problem_for,
    resolved,
    unknowns_of,
)
from lfm_core.estimation.methods.track import deviations
from lfm_core.estimation.problem.chain import build_chain
from lfm_core.estimation.problem.kernel_states import needs_kernel_states
from lfm_core.estimation.problem.linearisation import apply, linearise
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.estimation.solvers.solution import quantity_rows
from lfm_core.estimation.source import Source
from lfm_core.unknown import score_limits, score_of

# With more samples, a learned noise level is sure to within 4 %, and the factor is not worth its cost.
FEW_SAMPLES = 300
# The step by which the cost's curvature is measured, in standard deviations of the priors.
PROBE = 0.02
# Gauss and Hermite's rule of three points: where the outer two lie, and their weight against the middle one.
OUTER = np.sqrt(3)
OUTER_WEIGHT = 0.25
# A smaller factor adds under one point of coverage.
SMALLEST = 1.05
# A larger one comes from a curve of which the data say nothing, and should not widen all the others.
LARGEST = 1.5


class Moments(NamedTuple):
    """The quantities' means and variances at each node for some learned values, and their log posterior."""

    mean: np.ndarray
    variance: np.ndarray
    log_posterior: float


def band_factor(source: Source) -> float | None:
    """The factor by which to widen the bands, or None if they need none.

    Each curve's variance is averaged over the probable learned values, along each axis of their posterior.
    The factor is the largest ratio of a curve's deviation to that at the best values.
    """
    asked = source.asked
    problem, path = source.basis().first_samples(asked.learning_samples)
    system = problem.system
    if problem.grid.is_sample.sum() > FEW_SAMPLES or needs_kernel_states(source.model, asked):
        return None
    local = linearise(system, problem.grid, path)
    best = np.array([score_of(prior, value) for _, prior, value in learned_values(asked, source.settings)])
    limits = np.transpose([score_limits(unknown) for unknown in unknowns_of(asked)])
    shown = own_columns(system)

    def moments(scores: np.ndarray) -> Moments:
        here = problem_for(system, problem.grid, resolved(asked, scores))
        posterior = Posterior(build_chain(here, local))
        rows = quantity_rows(here, local)[:, shown]
        prior = -scores @ scores / 2 if asked.learning == "posterior" else 0.0
        variances = deviations(rows, posterior.covariance) ** 2
        return Moments(apply(rows, posterior.mean), variances, posterior.log_likelihood + prior)

    centre = moments(best)
    excess = np.zeros(len(shown))
    for axis in _axes(learning_cost(problem, local, asked), best):
        outer = [moments(np.clip(best + side * OUTER * axis, *limits)) for side in (-1, 1)]
        excess += _excess_variance(centre, outer)
    factor = float(np.sqrt(1 + excess.max()))
    return min(round(factor, 2), LARGEST) if factor > SMALLEST else None


def _axes(cost: Cost, best: np.ndarray) -> np.ndarray:
    """The principal axes of the learned values' posterior, as rows of one standard deviation's length."""
    slope = cost(best)[1]
    curvature = np.array([cost(best + step)[1] - slope for step in PROBE * np.eye(len(best))]) / PROBE
    sizes, directions = np.linalg.eigh((curvature + curvature.T) / 2)
    # No axis is longer than the prior's.
    return (directions / np.sqrt(np.maximum(sizes, 1.0))).T


def _excess_variance(centre: Moments, outer: list[Moments]) -> np.ndarray:
    """The share by which each curve's variance grows, on average over the three points of one axis."""
    # Where a band closes, as at a known first state, the ratio is one of rounding errors.
    is_uncertain = centre.variance > 1e-6 * np.median(centre.variance, axis=0)
    weights = [1.0]
    growths = [np.zeros(centre.mean.shape[1])]
    for point in outer:
        # The rule is for a Gaussian, and the true posterior is lopsided.
        drop = min(point.log_posterior - centre.log_posterior, 0)
        weights.append(OUTER_WEIGHT * np.exp(drop + OUTER**2 / 2))
        growth = (point.variance + (point.mean - centre.mean) ** 2) / centre.variance - 1
        growths.append(np.where(is_uncertain, growth, 0.0).mean(axis=0))
    return np.average(growths, axis=0, weights=weights)
