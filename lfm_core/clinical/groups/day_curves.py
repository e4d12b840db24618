"""Curves folded onto one day's clock, so that occasions and people can be overlaid and averaged."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from lfm_core.band import Band
from lfm_core.clinical.groups.subgroups import Subgroup
from lfm_core.clinical.groups.quantities import hours_on_clock, why_curve_is_unusable
from lfm_core.clinical.result import PatientResult

STEP_H = 1 / 12


def day_grid(results: Iterable[PatientResult]) -> np.ndarray:
    """24 hours from the most usual start. The points avoid that hour, where a whole day has both its ends."""
    profiles = ((result, result.analysis.profile) for result in results)
    starts = Counter(
        round(hours_on_clock(r, p.time_h)[0] / STEP_H) % round(24 / STEP_H) for r, p in profiles if p
    )
    start_h = STEP_H * starts.most_common(1)[0][0] if starts else 0.0
    return start_h + np.arange(STEP_H / 2, 24, STEP_H)


def folded(result: PatientResult, curve: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """A curve of this result's profile, NaN in its gaps. Several days give their mean."""
    profile = result.analysis.profile
    assert profile is not None
    hours = hours_on_clock(result, profile.time_h)
    days = np.arange(np.ceil((hours[0] - grid[-1]) / 24), (hours[-1] - grid[0]) // 24 + 1)
    known = np.where(profile.supported, curve, np.nan)
    return _mean(np.interp(grid + 24 * days[:, None], hours, known, left=np.nan, right=np.nan))


def spread_between_people(subgroup: Subgroup, name: str, grid: np.ndarray) -> Band | None:
    """The mean of their curves, with one standard deviation either way; NaN where under half have a curve."""
    rows = []
    for observed in subgroup.people.values():
        bands = ((seen.result, sound_band(seen.result, name)) for seen in observed if subgroup.is_aligned(seen))
        if own := [folded(result, band.estimate, grid) for result, band in bands if band]:
            rows.append(_mean(np.array(own)))
    table = np.reshape(rows, (-1, len(grid)))
    counts = np.isfinite(table).sum(axis=0)
    if not (enough := counts >= max(len(rows) / 2, 1)).any():
        return None
    mean = np.where(enough, _mean(table), np.nan)
    deviation = np.sqrt(_mean((table - mean) ** 2) * counts / np.maximum(counts - 1, 1))
    return Band(mean, np.maximum(mean - deviation, 0.0), mean + deviation)


def sound_band(result: PatientResult, name: str) -> Band | None:
    """None also where the curve cannot be read as TRH, as after a dose of T3."""
    profile = result.analysis.profile
    if (
        profile is None
        or why_curve_is_unusable(result)
        or (name == "trh" and result.findings.day.trh is None)
    ):
        return None
    return profile.shown.get(name)


def _mean(rows: np.ndarray) -> np.ndarray:
    """Of the rows that have a value, and NaN without a warning where none has."""
    counts = np.isfinite(rows).sum(axis=0)
    return np.where(counts > 0, np.nansum(rows, axis=0) / np.maximum(counts, 1), np.nan)
