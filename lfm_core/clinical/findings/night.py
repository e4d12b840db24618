"""The night-to-day ratio of an inferred curve: its mean from 22:00 to 06:00, over its mean in other hours."""

import numpy as np

from lfm_core.clinical.findings.uncertain import Uncertain, from_draws
from lfm_core.clinical.fit.profile import Profile
from lfm_core.records.clock import NIGHT_END_H, NIGHT_START_H

# Half of the night, and half of the day, must be sampled to stand for the whole.
LEAST_NIGHT_H = 4.0
LEAST_DAY_H = 8.0
# The short surge protocol samples the day only here, where TSH is lowest.
AFTERNOON_H = (12.0, 18.0)
# Three hourly draws span two hours, or a little less if one is early.
LEAST_AFTERNOON_H = 1.9
# A ratio to less than this share of the mean says nothing.
LEAST_DAY_LEVEL = 0.02


def night_to_day(profile: Profile, name: str, start_clock_h: float | None) -> Uncertain | None:
    """The ratio of the two means over the hours sampled; None without a clock, or if those are too few."""
    if start_clock_h is None:
        return None
    night, day = sampled_hours(profile, start_clock_h)
    if night.sum() < LEAST_NIGHT_H or day.sum() < LEAST_AFTERNOON_H:
        return None
    curves = _midpoints(np.vstack([profile.curves[name].estimate, profile.draws[name]]))
    at_night = curves @ night / night.sum()
    by_day = curves @ day / day.sum()
    if min(by_day[0], np.quantile(by_day, 0.025)) < LEAST_DAY_LEVEL:
        return None
    ratios = np.maximum(at_night, 0.0) / np.maximum(by_day, LEAST_DAY_LEVEL)
    return from_draws(ratios[0], ratios[1:])


def is_night(clock_h: np.ndarray | float) -> np.ndarray:
    """Which of these hours since some midnight fall in a night."""
    return (np.asarray(clock_h) - NIGHT_START_H) % 24 < (NIGHT_END_H - NIGHT_START_H) % 24


def has_only_an_afternoon(profile: Profile, start_clock_h: float) -> bool:
    """Whether so little of the day was sampled that its afternoon has to stand for it."""
    hours, clock = _steps(profile, start_clock_h)
    return bool(hours @ ~is_night(clock) < LEAST_DAY_H)


def sampled_hours(profile: Profile, start_clock_h: float) -> tuple[np.ndarray, np.ndarray]:
    """How long each grid step counts for the night, and for the day."""
    hours, clock = _steps(profile, start_clock_h)
    is_afternoon = (clock >= AFTERNOON_H[0]) & (clock < AFTERNOON_H[1])
    is_day = is_afternoon if has_only_an_afternoon(profile, start_clock_h) else ~is_night(clock)
    return hours * is_night(clock), hours * is_day


def _steps(profile: Profile, start_clock_h: float) -> tuple[np.ndarray, np.ndarray]:
    """Each grid step's length outside the gaps, and its time of day."""
    hours = np.diff(profile.time_h) * (profile.supported[1:] & profile.supported[:-1])
    return hours, (start_clock_h + _midpoints(profile.time_h)) % 24


def _midpoints(values: np.ndarray) -> np.ndarray:
    return (values[..., 1:] + values[..., :-1]) / 2
