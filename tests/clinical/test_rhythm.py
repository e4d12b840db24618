"""A rhythm is announced where there is one, and not where a hormone only drifts."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.signal import lfilter

from lfm_core.clinical.findings.cosinor import sample_cosinor
from lfm_core.clinical.findings.rhythm import rhythm_p

HOURS = np.arange(25.0)
OTHER_SAMPLING = (np.arange(145) / 6, np.arange(0, 25.0, 3), np.arange(100.0))


def drifting(generator, hours):
    """A drive with a memory of 1 to 3 hours, cleared in 30 to 110 minutes, on a grid of 5 minutes."""
    kept, left = np.exp(-1 / 12 / generator.uniform(1, 3)), 2 ** (-5 / generator.uniform(30, 110))
    shocks = 0.3 * np.sqrt(1 - kept**2) * generator.standard_normal(round(12 * (hours[-1] + 24)) + 1)
    level = lfilter([1 - left], [1, -left], np.exp(lfilter([1], [1, -kept], shocks)))
    return level[np.round(12 * (hours + 24)).astype(int)] * np.exp(
        0.05 * generator.standard_normal(len(hours))
    )


@pytest.mark.parametrize(
    "hours", [HOURS, *(pytest.param(hours, marks=pytest.mark.slow) for hours in OTHER_SAMPLING)]
)
@pytest.mark.parametrize("clock_h", [9.0, None])
def test_drift_is_taken_for_a_rhythm_at_most_one_time_in_twenty(hours, clock_h):
    generator = np.random.default_rng(1)
    assert (
        np.mean([sample_cosinor(hours, drifting(generator, hours), clock_h).is_rhythm for _ in range(300)])
        <= 0.05
    )


@pytest.mark.parametrize("peak_h", [5.0, 17.0])
def test_a_clear_rhythm_is_found_by_day_as_by_night(peak_h):
    noise = np.exp(0.05 * np.random.default_rng(0).standard_normal(25))
    found = sample_cosinor(HOURS, (1 + 0.4 * np.cos(2 * np.pi * (HOURS - peak_h) / 24)) * noise, 9.0)
    assert found.peak_time_h.estimate == pytest.approx(peak_h, abs=0.5)


def test_a_weak_rhythm_is_proved_by_more_days():
    generator, hours = np.random.default_rng(2), np.arange(24.0 * 14)
    values = drifting(generator, hours) * (1 + 0.2 * np.cos(2 * np.pi * hours / 24))
    assert rhythm_p(hours, values) < 0.001 < rhythm_p(hours[:25], values[:25])


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.floats(0.01, 100), st.floats(0.3, 3), st.floats(0, 1000))
def test_the_p_value_ignores_level_gain_and_the_origin_of_time(level, power, shift_h):
    values = drifting(np.random.default_rng(5), HOURS)
    assert rhythm_p(HOURS + shift_h, level * values**power) == pytest.approx(
        rhythm_p(HOURS, values), rel=1e-6
    )
