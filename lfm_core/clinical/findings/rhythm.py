"""Whether samples hold a daily rhythm, or only wander.

A hormone that drifts for a few hours at a time often fits a cosine well on any one day. So the cosine is
tested against that drift: an F test on the logs by generalised least squares, whose errors are a drive with a
memory of some hours, smoothed by clearance, plus noise. Its p value is averaged over the memory and the share
of noise, each by its likelihood.
"""

from itertools import product
from math import ceil

import numpy as np
from scipy.special import fdtrc

from lfm_core.clinical.findings.night import is_night

RADIANS_PER_HOUR = 2 * np.pi / 24
# It announces a rhythm in 2 to 3 % of wandering records, since drift is not quite Gaussian.
SIGNIFICANCE = 0.015
# TSH is expected to peak at night, so that third of the clock gets most of the chance of an error.
# The weights average 1 over the clock. They assume sleep at night.
NIGHT_WEIGHT = 2.6
DAY_WEIGHT = 0.2
# The kinds of drift that are averaged over: its memory, TSH's clearance, and noise's share of its variance.
MEMORIES_H = (1.0, 2.0, 3.0)
CLEARANCE_H = 1.5
NOISE_SHARES = (0.01, 0.03, 0.1, 0.3, 1.0, 5.0)
# Stretches of this many hourly means count as independent, which keeps the work linear.
BLOCK = 72


def has_rhythm(time_h: np.ndarray, values: np.ndarray, peak_clock_h: float | None = None) -> bool:
    """Whether the samples hold a daily rhythm.

    Give `peak_clock_h`, the best cosine's, for a hormone that is expected to peak at night.
    """
    weight = 1.0
    if peak_clock_h is not None:
        weight = NIGHT_WEIGHT if is_night(peak_clock_h) else DAY_WEIGHT
    return rhythm_p(time_h, values) < SIGNIFICANCE * weight


def rhythm_p(time_h: np.ndarray, values: np.ndarray) -> float:
    """The probability that drift alone would fit a 24-hour cosine as well as these samples do."""
    hours, logs, counts = _hourly_means(time_h, np.log(values))
    freedom = len(hours) - 3
    if freedom < 1 or np.ptp(logs) < 1e-9:
        return 1.0
    # The columns are the mean, the cosine, the sine and the data. The first axis below is the kind of drift.
    table = np.column_stack([cosine_design(hours), logs - logs.mean()])
    blocks = np.array_split(np.arange(len(hours)), ceil(len(hours) / BLOCK))
    roots = [np.linalg.cholesky(_covariances(hours[block], counts[block])) for block in blocks]
    whitened = [np.linalg.solve(root, table[block]) for root, block in zip(roots, blocks, strict=True)]
    triangle = np.asarray(np.linalg.qr(np.concatenate(whitened, axis=1), mode="r"))
    explained = np.sum(triangle[:, 1:3, 3] ** 2, axis=1)
    unexplained = np.maximum(triangle[:, 3, 3] ** 2, 1e-30)
    # The restricted likelihood, with the overall size integrated out.
    scores = (
        -sum(map(_log_determinant, roots))
        - _log_determinant(triangle[:, :3, :3])
        - freedom / 2 * np.log(unexplained)
    )
    p_values = fdtrc(2, freedom, explained / 2 / (unexplained / freedom))
    return float(np.average(p_values, weights=np.exp(scores - scores.max())))


def cosine_design(time_h: np.ndarray) -> np.ndarray:
    """The columns 1, cosine and sine of a 24-hour wave at these times."""
    angle = RADIANS_PER_HOUR * time_h
    return np.column_stack([np.ones(len(time_h)), np.cos(angle), np.sin(angle)])


def _hourly_means(time_h: np.ndarray, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean time, the mean value and the number of samples in each hour.

    What happens within an hour says nothing about a day, and would only mislead about the drift.
    """
    _, hour, counts = np.unique(np.floor(time_h - time_h[0] + 0.45), return_inverse=True, return_counts=True)
    return np.bincount(hour, time_h) / counts, np.bincount(hour, logs) / counts, counts


def _covariances(time_h: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The covariance of the hourly means under each kind of drift."""
    lag = np.abs(time_h[:, None] - time_h)
    drifts = [
        (memory * np.exp(-lag / memory) - CLEARANCE_H * np.exp(-lag / CLEARANCE_H)) / (memory - CLEARANCE_H)
        for memory in MEMORIES_H
    ]
    return np.array([drift + np.diag(share / counts) for drift, share in product(drifts, NOISE_SHARES)])


def _log_determinant(triangles: np.ndarray) -> np.ndarray:
    return np.log(np.abs(np.diagonal(triangles, axis1=1, axis2=2))).sum(axis=1)
