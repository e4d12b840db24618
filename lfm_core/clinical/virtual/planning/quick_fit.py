"""A stand-in for the fit of secretion, for plans that need thousands of fits at the same sample times.

It is the same kind of model, made linear: secretion is a level, a daily rhythm, slow swells and pulses, seen
through TSH's clearance. A small grid of clearances, amplitudes and noises is averaged by likelihood.
Everyone in a plan shares the sample times, so a thousand people are fitted by a few products of matrices.
It gives no band and no warnings, so it is never used on a real record.
"""

from itertools import product

import numpy as np
from scipy.special import softmax

from lfm_core.clinical.findings.night import is_night
from lfm_core.clinical.virtual.kinetics import Clearance

CELL_H = 1 / 6
# Secretion this long before the first sample still shows in it.
BEFORE_H = 6.0
# The candidates follow the prior of `fit.secretion`. Amplitudes are relative to mean secretion.
CLEARANCES = tuple(Clearance((0.3, half_life_h), (0.1, 0.9)) for half_life_h in (0.95, 1.35, 1.9))
SWELL_AMPLITUDES = (0.06, 0.11, 0.2)
PULSE_AMPLITUDES = (0.3, 0.42, 0.6)
SWELL_LENGTH_H = 1.8
PULSE_LENGTH_H = 0.22
NOISES = np.array([0.02, 0.035, 0.05, 0.075, 0.11, 0.17])
NOISE_LOG_PRIOR = -((np.log(NOISES / 0.05) / 0.4) ** 2) / 2
RHYTHM_AMPLITUDE = 0.25


def cell_times(duration_h: float) -> np.ndarray:
    """The middles of the equal cells in which secretion is estimated."""
    return CELL_H * (np.arange(max(round(duration_h / CELL_H), 1)) + 0.5)


def night_and_day(time_h: np.ndarray, start_clock_h: float) -> np.ndarray:
    """Two rows of weights, which give a curve's mean by night and by day."""
    at_night = is_night(start_clock_h + time_h)
    return np.array([at_night / at_night.sum(), ~at_night / (~at_night).sum()])


def night_to_day(curves: np.ndarray, time_h: np.ndarray, start_clock_h: float) -> np.ndarray:
    """Each curve's mean by night, over its mean by day."""
    night, day = night_and_day(time_h, start_clock_h) @ curves.T
    return night / day


class QuickFit:
    """The fit for one set of sample times, from 0. Each row of `tsh` is one person's results at those times.

    `among` is each candidate's covariance among the samples, and `across` that of secretion with them.
    """

    def __init__(self, sample_times_h: np.ndarray) -> None:
        self.time_h = cell_times(sample_times_h[-1])
        cells_h = np.concatenate([-cell_times(BEFORE_H)[::-1], self.time_h])
        priors = [_prior(cells_h, *amplitudes) for amplitudes in product(SWELL_AMPLITUDES, PULSE_AMPLITUDES)]
        responses = [_response(clearance, sample_times_h, cells_h) for clearance in CLEARANCES]
        among = []
        across = []
        for prior, response in product(priors, responses):
            with_tsh = prior @ response.T
            among.append(response @ with_tsh)
            across.append(with_tsh[-len(self.time_h) :])
        self.among = np.array(among)
        self.across = np.array(across)
        variances, self._axes = np.linalg.eigh(self.among)
        self._precisions = 1 / (variances[:, None, :] + NOISES[:, None] ** 2)

    def secretion(self, tsh: np.ndarray) -> np.ndarray:
        """Each person's secretion on `time_h`, 1 at its mean."""
        swings = _swings(tsh)
        curves = np.ones((len(tsh), len(self.time_h)))
        candidates = zip(self.weights(tsh), self._axes, self._precisions, self.across, strict=True)
        for weights, axes, precisions, across in candidates:
            curves += (swings @ axes * (weights.T @ precisions)) @ axes.T @ across.T
        return curves / curves.mean(axis=1, keepdims=True)

    def weights(self, tsh: np.ndarray) -> np.ndarray:
        """The posterior probability of each candidate and noise for each person, in that order of axes."""
        swings = _swings(tsh)
        misfits = [p @ (swings @ axes).T ** 2 for p, axes in zip(self._precisions, self._axes, strict=True)]
        log_likelihood = (np.log(self._precisions).sum(axis=2, keepdims=True) - misfits) / 2
        return softmax(log_likelihood + NOISE_LOG_PRIOR[:, None], axis=(0, 1))


def _swings(tsh: np.ndarray) -> np.ndarray:
    return tsh / tsh.mean(axis=1, keepdims=True) - 1


def _prior(cells_h: np.ndarray, swell_amplitude: float, pulse_amplitude: float) -> np.ndarray:
    """The covariance of secretion between cells."""
    apart_h = np.abs(cells_h[:, None] - cells_h)
    rhythm = RHYTHM_AMPLITUDE**2 * np.cos(2 * np.pi * apart_h / 24)
    swells = swell_amplitude**2 * _matern(apart_h / SWELL_LENGTH_H)
    pulses = pulse_amplitude**2 * _matern(apart_h / PULSE_LENGTH_H)
    return 1 + rhythm + swells + pulses


def _matern(lengths_apart: np.ndarray) -> np.ndarray:
    """The correlation of a Matérn 3/2 process."""
    distance = np.sqrt(3) * lengths_apart
    return (1 + distance) * np.exp(-distance)


def _response(clearance: Clearance, sample_times_h: np.ndarray, cells_h: np.ndarray) -> np.ndarray:
    """What each cell's secretion adds to each sample. The first cell stands for all the time before it."""
    edges_h = np.concatenate([[-np.inf], cells_h[1:] - CELL_H / 2, [np.inf]])
    since_h = np.maximum(sample_times_h[:, None] - edges_h, 0)
    return np.diff(clearance.older_share(since_h), axis=1)
