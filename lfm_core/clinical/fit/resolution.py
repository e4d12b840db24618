"""How fine a detail of secretion the samples determine, and the moving mean that leaves out the rest.

Everyone secretes TSH in pulses, about 18 a day. Hourly samples cannot place them, but they do determine the
mean of secretion over two hours. That mean is what the charts and the findings on peaks then use.
"""

import numpy as np

from lfm_core.clinical.fit.settings import sample_interval
from lfm_core.records.record import Record

# A pulse is over within the hour, so samples every 20 minutes just resolve it. One minute is for late draws.
RESOLVING_INTERVAL_H = 21 / 60
# A few round windows, the longest first, so that people with similar sampling share one.
WINDOWS_H = (2.0, 1.0, 0.5)
# A window is about two sample intervals long, and leaves room for four of its kind in the record.
MOST_INTERVALS_IN_WINDOW = 3
FEWEST_WINDOWS_IN_RECORD = 4


def resolves_pulses(record: Record) -> bool:
    """Whether TSH was usually sampled closely enough to tell one pulse from the next."""
    return sample_interval(record) <= RESOLVING_INTERVAL_H


def averaging_window(record: Record) -> float | None:
    """The length in hours of the moving mean that these samples determine; None if they resolve pulses."""
    if resolves_pulses(record):
        return None
    longest = min(
        MOST_INTERVALS_IN_WINDOW * sample_interval(record), np.ptp(record.time_h) / FEWEST_WINDOWS_IN_RECORD
    )
    return next((window for window in WINDOWS_H if window <= longest), WINDOWS_H[-1])


def moving_mean(time_h: np.ndarray, curves: np.ndarray, window_h: float | None) -> np.ndarray:
    """The centred mean over `window_h` along the last axis, with the window cut at the ends of `time_h`.

    Each curve runs straight between its times, which need not be even. Without a window it is left as it is.
    """
    if window_h is None:
        return curves
    steps = np.diff(time_h)
    areas = np.zeros(np.shape(curves))
    np.cumsum(steps * (curves[..., 1:] + curves[..., :-1]) / 2, axis=-1, out=areas[..., 1:])

    def area_until(limit_h: np.ndarray) -> np.ndarray:
        node = np.minimum(np.searchsorted(time_h, limit_h, side="right") - 1, len(steps) - 1)
        beyond = limit_h - time_h[node]
        slope = (curves[..., node + 1] - curves[..., node]) / steps[node]
        return areas[..., node] + beyond * (curves[..., node] + slope * beyond / 2)

    start = np.maximum(time_h - window_h / 2, time_h[0])
    end = np.minimum(time_h + window_h / 2, time_h[-1])
    return (area_until(end) - area_until(start)) / (end - start)
