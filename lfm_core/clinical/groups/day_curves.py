"""Curves folded onto one day's clock, so that occasions and people can be overlaid and averaged.

The curves are those that each patient's own chart shows, at the resolution that their samples determine.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from lfm_core.band import Band
from lfm_core.clinical.groups.quantities import hours_on_clock, why_curve_is_unusable
from lfm_core.clinical.groups.subgroups import Subgroup
from lfm_core.clinical.result import PatientResult

STEP_H = 5 / 60
STEPS_IN_A_DAY = round(24 / STEP_H)


def day_grid(results: Iterable[PatientResult]) -> np.ndarray:
    """Clock hours over one day, from the time at which most of these records start.

    The points avoid that very time, at which a record of a whole day has both of its ends.
    """
    starts: Counter[int] = Counter()
    for result in results:
        if profile := result.analysis.profile:
            first_h = hours_on_clock(result, profile.time_h)[0]
            starts[round(first_h / STEP_H) % STEPS_IN_A_DAY] += 1
    start_h = STEP_H * starts.most_common(1)[0][0] if starts else 0.0
    return start_h + np.arange(STEP_H / 2, 24, STEP_H)


def folded(result: PatientResult, curve: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """A curve of this result's profile on the day's grid, with NaN in its gaps. Several days are averaged."""
    profile = result.analysis.profile
    assert profile is not None
    hours = hours_on_clock(result, profile.time_h)
    days = np.arange(np.ceil((hours[0] - grid[-1]) / 24), (hours[-1] - grid[0]) // 24 + 1)
    known = np.where(profile.supported, curve, np.nan)
    return _mean(np.interp(grid + 24 * days[:, None], hours, known, left=np.nan, right=np.nan))


def spread_between_people(subgroup: Subgroup, name: str, grid: np.ndarray) -> Band | None:
    """The mean of these people's curves, with one standard deviation either way.

    It is NaN at times when fewer than half of them have a curve, and None if that is so all day.
    """
    people = []
    for observations in subgroup.people.values():
        results = [seen.result for seen in observations if subgroup.is_aligned(seen)]
        own = [folded(r, band.estimate, grid) for r in results if (band := sound_band(r, name))]
        if own:
            people.append(_mean(np.array(own)))
    table = np.reshape(people, (-1, len(grid)))
    counts = np.isfinite(table).sum(axis=0)
    enough = counts >= max(len(people) / 2, 1)
    if not enough.any():
        return None
    mean = np.where(enough, _mean(table), np.nan)
    deviation = np.sqrt(_mean((table - mean) ** 2) * counts / np.maximum(counts - 1, 1))
    return Band(mean, np.maximum(mean - deviation, 0.0), mean + deviation)


def sound_band(result: PatientResult, name: str) -> Band | None:
    """This curve as it is shown, if it is fit to be compared with others.

    It is not after a poor fit, and nor is TRH where the curve cannot be read as TRH, as after a dose of T3.
    """
    profile = result.analysis.profile
    if profile is None or why_curve_is_unusable(result):
        return None
    if name == "trh" and result.findings.day.trh is None:
        return None
    return profile.shown.get(name)


def _mean(rows: np.ndarray) -> np.ndarray:
    """The mean of the rows that have a value in each column, and NaN without a warning where none has."""
    counts = np.isfinite(rows).sum(axis=0)
    return np.where(counts > 0, np.nansum(rows, axis=0) / np.maximum(counts, 1), np.nan)
