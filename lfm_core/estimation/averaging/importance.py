"""Weighted candidates for the posterior of a few numbers, by adaptive importance sampling.

The numbers are scores, whose prior is standard normal. The first round tries the prior, and each later one
the neighbourhood of the best so far. Every round uses the same evenly spread points, so nothing is random.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

# A round has this many candidates, or four for each number if that is more.
LEAST_CANDIDATES = 32
# A round moves only as far as this many candidates can vouch for.
LEAST_GUIDES = 10.0
# So few candidates give a noisy covariance, so the next proposal is wider and keeps some of the last one.
FROM_CANDIDATES = 0.75
FROM_LAST = 0.35


@dataclass(frozen=True, eq=False)
class Proposal:
    """A Gaussian about `centre` with the covariance root·rootᵀ. `points` have unit covariance."""

    points: np.ndarray
    centre: np.ndarray
    root: np.ndarray

    @classmethod
    def prior(cls, size: int) -> "Proposal":
        """The first round's proposal for this many numbers."""
        return cls(_normal_points(size), np.zeros(size), np.eye(size))

    @property
    def scores(self) -> np.ndarray:
        """The candidates, one in each row."""
        return self.centre + self.points @ self.root.T

    def log_weights(self, log_likelihoods: np.ndarray) -> np.ndarray:
        """The candidates' weights, which add up to the evidence: the likelihood averaged over the prior."""
        prior_over_proposal = (np.sum(self.points**2, axis=1) - np.sum(self.scores**2, axis=1)) / 2
        volume = np.log(np.diag(self.root)).sum() - np.log(len(self.points))
        return np.where(np.isfinite(log_likelihoods), log_likelihoods + prior_over_proposal + volume, -np.inf)

    def moved_towards(self, log_weights: np.ndarray) -> "Proposal":
        """The next round's proposal, about the weighted mean of these candidates."""
        weights = _tempered(log_weights)
        centre = weights @ self.scores
        offsets = self.scores - centre
        covariance = FROM_CANDIDATES * (offsets.T * weights) @ offsets + FROM_LAST * self.root @ self.root.T
        return Proposal(self.points, centre, np.linalg.cholesky(covariance))


def normalised(log_weights: np.ndarray) -> np.ndarray:
    """The weights themselves, scaled to add up to 1."""
    if not np.isfinite(log_weights).any():
        raise FloatingPointError("no candidate has a finite likelihood")
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def effective_count(weights: np.ndarray) -> float:
    """How many equally weighted candidates these are worth."""
    return float(1 / (weights @ weights))


def allotted(weights: np.ndarray, count: int) -> np.ndarray:
    """How many of `count` equal shares fall to each candidate."""
    return np.diff(np.round(np.cumsum(weights) * count), prepend=0).astype(int)


def _normal_points(size: int) -> np.ndarray:
    """Mirrored pairs from a Kronecker sequence, with exactly the prior's mean and covariance.

    They are in the order of their first score, so that every few in a row stand for a slice of its range.
    """
    if size == 0:
        return np.zeros((1, 0))
    # The generalised golden ratio, the root of x^(size + 1) = x + 1, spreads the points most evenly.
    golden = 2.0
    for _ in range(40):
        golden = (1 + golden) ** (1 / (size + 1))
    pairs = max(LEAST_CANDIDATES // 2, 2 * size)
    turns = np.outer(np.arange(1, pairs + 1), golden ** -np.arange(1.0, size + 1))
    half = ndtri((0.5 + turns) % 1)
    points = np.vstack([half, -half])
    points = np.linalg.solve(np.linalg.cholesky(points.T @ points / len(points)), points.T).T
    return points[np.argsort(points[:, 0])]


def _tempered(log_weights: np.ndarray) -> np.ndarray:
    """The weights, flattened by a power until they are worth LEAST_GUIDES candidates."""
    for power in 0.8 ** np.arange(60):
        if effective_count(weights := normalised(power * log_weights)) >= LEAST_GUIDES:
            break
    return weights
