"""The nocturnal surge of TSH, after Rose and Nisula, JCEM 68:1086, 1989.

The nadir is the lowest mean of three consecutive hourly results by day, and the peak is the highest in the
night that follows. The surge is the rise from one to the other, as a percentage of the nadir. The word has
no other meaning in this project.
"""

from dataclasses import dataclass

import numpy as np

from lfm_core.clinical.dynamic.series import Series
from lfm_core.records.clock import NIGHT_END_H, NIGHT_START_H

# In percent, in 96 children. No limits for adults are known to us.
PUBLISHED_MEAN = 144
PUBLISHED_LIMITS = (50, 300)
# The formula picks extremes, so 5 % assay noise on a constant TSH gives about 7 %, and hardly ever this much.
NOISE_PERCENT = 20
# Results are rounded to one of these, in mIU/L, or more finely.
ROUNDING_STEPS = (0.1, 0.01, 0.001)
# A smaller rise, in mIU/L, is within what assays scatter at the low end of their range.
LEAST_RISE = 0.02
# Samples count as hourly if they are this far apart.
HOURLY = (0.65, 1.5)
# Three hourly values span this much at most, if one draw among them was missed.
WITH_ONE_MISSED_H = 3.25
# The nadir and the peak are usually found here, so a record that misses either says nothing of the surge.
AFTERNOON = (13.0, 19.0)
MIDNIGHT = (23.5, 3.5)
# A draw that is meant for 22:00 may be a few minutes early.
EARLY_H = 0.17
# A day is sampled at both ends, and its last draw may be late.
ONE_DAY_H = 24.5


@dataclass(frozen=True)
class Surge:
    """The nadir and the peak in mIU/L, with the hours since the first sample that each spans.

    `night_to_day` is the mean of all the night's samples over that of the day's.
    """

    nadir: float
    peak: float
    nadir_span: tuple[float, float]
    peak_span: tuple[float, float]
    night_to_day: float

    @property
    def skips_a_draw(self) -> bool:
        return any(end - start > 1 + HOURLY[1] for start, end in (self.nadir_span, self.peak_span))

    @property
    def percent(self) -> float:
        """The surge. It is negative where TSH went on falling into the night."""
        return 100 * (self.peak - self.nadir) / self.nadir

    @property
    def is_clear(self) -> bool:
        """Whether TSH rose by more than assay noise alone can give."""
        return self.percent > NOISE_PERCENT


def nocturnal_surge(series: Series, start_clock_h: float) -> Surge | None:
    """The surge on the first day that has one, since extremes over several days would grow with their number.

    There is none without an hourly afternoon and the night after it. Nor is there one that rounding could
    have made, or that only interrupts a fall.
    """
    if len(series.time_h) < 6:
        return None
    hourly = _hourly(series)
    # Days are numbered from the end of one night to the end of the next.
    day_numbers = (start_clock_h + hourly.time_h + EARLY_H - NIGHT_END_H) // 24
    for first in np.flatnonzero(np.diff(day_numbers, prepend=-np.inf)):
        since_h = hourly.time_h - hourly.time_h[first]
        within_a_day = (since_h >= 0) & (since_h <= ONE_DAY_H)
        same_day = day_numbers[within_a_day] == day_numbers[first]
        if surge := _of_one_day(hourly.select(within_a_day), same_day, start_clock_h):
            return surge
    return None


def _hourly(series: Series) -> Series:
    """Thin the samples to one an hour. The formula would find more of a surge in closer ones."""
    times = series.time_h
    kept = [0]
    while (nearest := int(np.searchsorted(times, times[kept[-1]] + HOURLY[0]))) < len(times):
        due = times[kept[-1]] + 1.0
        candidates = times[nearest : int(np.searchsorted(times, due)) + 1]
        kept.append(nearest + int(np.argmin(np.abs(candidates - due))))
    return series.select(np.array(kept))


def _of_one_day(day: Series, same_day: np.ndarray, start_clock_h: float) -> Surge | None:
    """The surge of 24 hours of samples, of which those marked `same_day` come before the next morning."""
    if len(day.time_h) < 6 or day.censoring.any():
        return None
    clock_h = start_clock_h + day.time_h
    is_night = _on_the_clock(clock_h + EARLY_H, (NIGHT_START_H, NIGHT_END_H))
    by_day = _runs_of_three(clock_h, same_day & ~is_night, AFTERNOON)
    by_night = _runs_of_three(clock_h, same_day & is_night, MIDNIGHT)
    if by_day is None or by_night is None:
        return None
    lowest = by_day[day.tsh[by_day].mean(axis=1).argmin()]
    highest = by_night[day.tsh[by_night].mean(axis=1).argmax()]
    surge = Surge(
        nadir=float(day.tsh[lowest].mean()),
        peak=float(day.tsh[highest].mean()),
        nadir_span=(float(day.time_h[lowest[0]]), float(day.time_h[lowest[-1]])),
        peak_span=(float(day.time_h[highest[0]]), float(day.time_h[highest[-1]])),
        night_to_day=float(day.tsh[is_night].mean() / day.tsh[~is_night].mean()),
    )
    # A rise that does not even regain the daytime's mean is a pause in a fall, as after dexamethasone.
    is_pause_in_a_fall = surge.is_clear and surge.peak < day.tsh[same_day & ~is_night].mean()
    return None if is_pause_in_a_fall or _is_lost_in_rounding(surge, day.tsh) else surge


def _is_lost_in_rounding(surge: Surge, tsh: np.ndarray) -> bool:
    """Whether the results are so coarse that their last digit could pass for a surge, and for this one."""
    step = next((step for step in ROUNDING_STEPS if np.allclose(tsh / step, np.round(tsh / step))), 0.0)
    false_rise = step + LEAST_RISE
    return 100 * false_rise / surge.nadir > NOISE_PERCENT and abs(surge.peak - surge.nadir) <= false_rise


def _runs_of_three(clock_h: np.ndarray, allowed: np.ndarray, usual: tuple[float, float]) -> np.ndarray | None:
    """The positions of every three consecutive hourly samples that are `allowed`, with one run in each row.

    The result is None unless a run lies in the `usual` hours. A run may skip a missed draw only if no whole
    run lies there.
    """
    runs = np.arange(len(clock_h) - 2)[:, None] + np.arange(3)
    runs = runs[allowed[runs].all(axis=1)]
    steps = np.diff(clock_h[runs])
    is_whole = (steps <= HOURLY[1]).all(axis=1)
    for chosen in (runs[is_whole], runs[steps.sum(axis=1) <= WITH_ONE_MISSED_H]):
        if _on_the_clock(clock_h[chosen[:, 1]], usual).any():
            return chosen
    return None


def _on_the_clock(hours: np.ndarray, window: tuple[float, float]) -> np.ndarray:
    """Which hours fall in a daily window, which may pass midnight."""
    return (hours - window[0]) % 24 < (window[1] - window[0]) % 24
