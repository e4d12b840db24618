"""What an injection means for a fitted curve. The injected TRH is prompt, so any delay is the pituitary's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lfm_core.clinical.dynamic.trh_test import TrhTest
from lfm_core.clinical.findings import DayFindings, TrhFindings
from lfm_core.clinical.fit.profile import Profile
from lfm_core.records.record import Notice

# By then three quarters of the injected TRH are gone.
LATEST_PROMPT_PEAK_H = 0.255
LATE_RESPONSE = Notice(
    "late_response",
    "The curve comes later, or lasts longer, than injected TRH does. Read it as the pituitary's response, "
    "and not as TRH.",
    "trh",
)


def is_late(profile: Profile, tests: Sequence[TrhTest]) -> bool:
    """Tell whether a response is delayed, or the estimated curve peaks later than injected TRH does."""
    return any(test.delayed or curve_peak_h(profile, test) > LATEST_PROMPT_PEAK_H for test in tests)


def curve_peak_h(profile: Profile, test: TrhTest) -> float:
    """Find when the estimate of TRH peaks during a test, in hours since the injection."""
    during = (profile.time_h >= test.series.time_h[0]) & (profile.time_h <= test.series.time_h[-1])
    peak = np.argmax(np.where(during, profile.curves["trh"].estimate, -np.inf))
    return float(profile.time_h[peak] - test.injection_h)


def after_injection(day: DayFindings, late: bool) -> DayFindings:
    """Drop the findings that an injection voids: every rhythm and pulse, and a `late` peak."""
    if day.trh is None:
        return DayFindings()
    return DayFindings(TrhFindings() if late else replace(day.trh, night_to_day=None))
