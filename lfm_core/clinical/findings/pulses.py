"""Pulses of secretion, where the samples are close enough to tell one from the next.

A pulse is a peak of estimated secretion that rises and falls again within 45 minutes on either side. The
night's hump takes hours, and so is none. The thresholds were chosen on simulated people, and
`python -m benchmarks pulses` scores them on others.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lfm_core.clinical.findings.uncertain import Uncertain, from_draws
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.resolution import RESOLVING_INTERVAL_H, moving_mean
from lfm_core.records.record import Record

# A shorter stretch of close samples holds no more than one pulse.
SHORTEST_SPAN_H = 2.0
# Noise makes a blip and then a dip, which cancel within this window. A pulse leaves its mass.
WINDOW_H = 20 / 60
# Peaks are sought on a grid of this step, and must rise and fall within this many steps.
STEP_H = 5 / 60
RISE_STEPS = 9
# Rises are on the log scale. The largest pulse must rise further than the bumps of a pulse-free day, or of a
# mean of many people. Each pulse a day that is accepted makes the next more believable, and multiplies the
# bar by LOWERING, down to the least.
FIRST_RISE = 0.45
LOWERING = 0.75
LEAST_RISE = 0.1
# Basal secretion is the level that secretion exceeds for all but this share of the time. It is taken piece
# by piece, so that little of the daily rhythm counts as pulses.
BASAL_QUANTILE = 0.1
BASAL_PIECE_H = 6.0


@dataclass(frozen=True)
class Pulses:
    """The pulses in the `watched_h` hours that were sampled closely enough.

    `heights` are of secretion at `times_h`, relative to its mean. `pulsatile_share` is the part of all
    secretion that lies above the basal level, and is None without a pulse. How many pulses are found depends
    on the usual `interval_h` between the samples, and on their relative `noise` as the fit estimates it.
    """

    times_h: tuple[float, ...]
    heights: tuple[Uncertain, ...]
    watched_h: float
    pulsatile_share: Uncertain | None
    interval_h: float
    noise: float

    @property
    def per_day(self) -> float:
        return 24 * len(self.times_h) / self.watched_h


def find_pulses(profile: Profile, stretch: Record) -> Pulses | None:
    """The pulses of a fitted stretch; None if too little of it is sampled closely enough."""
    samples_h = np.unique(stretch.time_h[stretch.exact("tsh")])
    is_close = _close_intervals(samples_h)
    close_h = np.diff(samples_h)[is_close]
    watched_h = float(close_h.sum())
    if watched_h < SHORTEST_SPAN_H or profile.secretion is None:
        return None

    def is_watched(time_h: np.ndarray) -> np.ndarray:
        return np.pad(is_close, 1)[np.searchsorted(samples_h, time_h)]

    band = profile.curves["secretion"]
    peaks_h, rises = _peaks(profile.time_h, band.estimate)
    inside = is_watched(peaks_h)
    times_h = _accepted(peaks_h[inside], rises[inside], watched_h)
    parts = (
        np.interp(times_h, profile.time_h, part).tolist() for part in (band.estimate, band.lower, band.upper)
    )
    heights = tuple(map(Uncertain, *parts))
    share = _pulsatile_share(profile, is_watched(profile.time_h)) if heights else None
    interval_h = float(np.median(close_h))
    return Pulses(tuple(times_h.tolist()), heights, watched_h, share, interval_h, profile.secretion.noise)


def _close_intervals(samples_h: np.ndarray) -> np.ndarray:
    """Which intervals between samples are short enough. One lost sample does not interrupt them."""
    intervals = np.diff(samples_h)
    is_close = intervals <= RESOLVING_INTERVAL_H
    has_close_neighbours = np.append(False, is_close[:-1]) & np.append(is_close[1:], False)
    return is_close | (has_close_neighbours & (intervals <= 2 * RESOLVING_INTERVAL_H))


def _peaks(time_h: np.ndarray, secretion: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The time of every peak, and its rise on the log scale above the higher of the troughs beside it."""
    # Imported here, since it takes half a second that an hourly day should not wait for.
    from scipy.signal import find_peaks

    even_h = np.arange(time_h[0], time_h[-1], STEP_H)
    smoothed = np.interp(even_h, time_h, moving_mean(time_h, secretion, WINDOW_H))
    peaks, properties = find_peaks(np.log(smoothed), prominence=LEAST_RISE, wlen=2 * RISE_STEPS + 1)
    return even_h[peaks], properties["prominences"]


def _accepted(peaks_h: np.ndarray, rises: np.ndarray, watched_h: float) -> np.ndarray:
    """The times of the peaks that are pulses, taken from the largest down until one fails its bar."""
    largest_first = np.argsort(-rises)
    accepted_per_day = np.arange(len(rises)) * 24 / watched_h
    passes = rises[largest_first] > FIRST_RISE * LOWERING**accepted_per_day
    return np.sort(peaks_h[largest_first[np.logical_and.accumulate(passes)]])


def _pulsatile_share(profile: Profile, is_watched: np.ndarray) -> Uncertain:
    """The part of secretion above its basal level, in each plausible curve.

    The curves are smoothed first. They are rough between the samples, which would pass for more pulses.
    """
    time_h = profile.time_h[is_watched]
    draws = moving_mean(profile.time_h, profile.draws["secretion"], WINDOW_H)[:, is_watched]
    pieces = max(round(np.ptp(time_h) / BASAL_PIECE_H), 1)
    edges = np.unique(np.linspace(0, len(time_h), pieces + 1).astype(int))
    basal = sum(
        (end - start) * np.quantile(draws[:, start:end], BASAL_QUANTILE, axis=1)
        for start, end in pairwise(edges)
    )
    shares = np.clip(1 - basal / draws.sum(axis=1), 0, 1)
    return from_draws(float(np.median(shares)), shares)
