"""Whether TRH varies at all, and when it is highest and lowest at the resolution that the chart shows."""

from dataclasses import dataclass

import numpy as np

from lfm_core.clinical.findings.uncertain import Uncertain, from_draws
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.resolution import moving_mean

# The highest and lowest point were picked for their distance, so the usual 2 standard deviations are too few.
CLEAR_DEVIATIONS = 4.0
# Assay noise alone lines up to a swing of up to this share of the mean.
LEAST_SWING = 0.17
# The swing is that between means over this long, since single points of a pulsatile curve say little.
SWING_WINDOW_H = 3.0
# An extreme's time is sought this near, so that another day's does not blur it.
SAME_DAY_H = 12.0


@dataclass(frozen=True)
class Extreme:
    """A peak or a trough of TRH.

    `level` is relative to TRH's mean, and its interval is that of the true extreme, wherever it lies.
    `at_edge` means that the curve may go further where no sample is.
    """

    time_h: Uncertain
    level: Uncertain
    at_edge: bool


def varies_clearly(profile: Profile) -> bool:
    """Whether TRH moves by more than noise explains.

    This is judged on the fitted TSH: whatever the gain and the clearance, TRH varies if and only if TSH does.
    """
    time_h = profile.time_h[profile.supported]
    window_h = min(SWING_WINDOW_H, float(np.ptp(time_h)) / 4)
    means = moving_mean(profile.time_h, profile.draws["tsh"], window_h)[:, profile.supported]
    typical = means.mean(axis=0)
    swings = means[:, typical.argmax()] - means[:, typical.argmin()]
    one_deviation_below, swing = np.quantile(swings, [0.16, 0.5])
    return bool(swing > max(CLEAR_DEVIATIONS * (swing - one_deviation_below), LEAST_SWING))


def trh_extremes(profile: Profile) -> tuple[Extreme | None, Extreme | None]:
    """The peak and the trough of TRH as it is shown, outside the gaps."""
    return _extreme(profile, sign=1), _extreme(profile, sign=-1)


def _extreme(profile: Profile, sign: int) -> Extreme | None:
    """The highest point of TRH times `sign`. None if the record is mostly gaps, and it may lie in one."""
    time_h = profile.time_h
    band = profile.shown["trh"]
    usable = profile.supported
    position = int(np.argmax(np.where(usable, sign * band.estimate, -np.inf)))
    near = usable & (np.abs(time_h - time_h[position]) <= SAME_DAY_H)
    drawn = sign * profile.shown_draws["trh"][:, near]
    when = _widened_by_half_a_step(from_draws(time_h[position], time_h[near][drawn.argmax(axis=1)]), time_h)

    padded = np.pad(usable, 1)
    is_edge = usable & ~(padded[:-2] & padded[2:])
    may_lie_beyond = ((time_h[is_edge] >= when.lower) & (time_h[is_edge] <= when.upper)).any()
    if may_lie_beyond and _is_mostly_gaps(profile):
        return None
    heights = from_draws(band.estimate[position], sign * drawn.max(axis=1))
    lower = float(min(heights.lower, band.lower[position]))
    upper = float(max(heights.upper, band.upper[position]))
    # A moving mean places a peak only to within about a quarter of its window.
    at_edge = np.abs(time_h[is_edge] - time_h[position]).min() <= (profile.window_h or 0.0) / 4
    return Extreme(when, Uncertain(heights.estimate, lower, upper), bool(at_edge))


def _widened_by_half_a_step(when: Uncertain, time_h: np.ndarray) -> Uncertain:
    """Widen an interval of grid times, each of which stands for half a step on either side."""
    middles = np.concatenate([time_h[:1], (time_h[1:] + time_h[:-1]) / 2, time_h[-1:]])
    first, last = np.searchsorted(time_h, [when.lower, when.upper])
    return Uncertain(when.estimate, float(middles[first]), float(middles[last + 1]))


def _is_mostly_gaps(profile: Profile) -> bool:
    return bool(sum(end - start for start, end in profile.gaps) > np.ptp(profile.time_h) / 2)
