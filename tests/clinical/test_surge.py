"""A nocturnal surge is a rise into the night, and neither a fall, noise nor rounding makes one."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lfm_core.clinical.dynamic.series import Series
from lfm_core.clinical.dynamic.surge import nocturnal_surge

HOURS = np.arange(25.0)


def surge_of(tsh, start_clock_h=9.0):
    return nocturnal_surge(Series(np.arange(len(tsh), dtype=float), tsh, np.zeros(len(tsh))), start_clock_h)


def test_a_falling_tsh_has_a_negative_surge():
    surge = surge_of(4 - 0.1 * HOURS)
    # The nadir is 19:00 to 21:00, and not the next morning. The peak is 22:00 to midnight.
    assert (surge.nadir, surge.peak) == pytest.approx((2.9, 2.6))
    assert surge.percent < 0 and not surge.is_clear


def test_a_pulse_in_the_course_of_a_fall_is_no_surge():
    falling = 1 + 3 * np.exp(-HOURS / 4)
    assert surge_of(falling + 0.6 * ((HOURS >= 15) & (HOURS <= 17))) is None
    assert surge_of(falling + 2.0 * ((HOURS >= 15) & (HOURS <= 17))).is_clear


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(0, 23), st.integers(12, 72), st.integers(0, 1000))
def test_the_nadir_lies_in_the_daytime_just_before_the_peaks_night(start_clock_h, count, seed):
    surge = surge_of(np.random.default_rng(seed).lognormal(1, 0.4, count), start_clock_h)
    if surge:
        midnight_h = (start_clock_h + surge.nadir_span[0]) // 24 * 24 - start_clock_h
        assert 6 <= surge.nadir_span[0] - midnight_h < surge.nadir_span[1] - midnight_h < 22
        assert 22 <= surge.peak_span[0] - midnight_h < surge.peak_span[1] - midnight_h < 30


@pytest.mark.parametrize("start_clock_h", range(0, 24, 3))
def test_two_days_hold_a_surge_whenever_they_begin(start_clock_h):
    tsh = 2 + np.cos(2 * np.pi * (np.arange(48) + start_clock_h - 4) / 24)
    third = (1 + 2 * np.cos(np.pi / 12)) / 3
    assert surge_of(tsh, start_clock_h).percent == pytest.approx(200 * third / (2 - third))


def test_a_night_with_only_the_afternoon_after_it_has_no_surge():
    assert surge_of(np.where(HOURS < 8, 3.0, 1.0), start_clock_h=22.0) is None


@pytest.mark.parametrize(
    ("level", "decimals"), [(0.015, 2), (0.035, 2), (0.055, 2), (0.02, 3), (0.25, 1), (0.45, 1), (2.0, 2)]
)
def test_a_constant_tsh_has_no_surge_however_it_is_rounded(level, decimals):
    generator = np.random.default_rng(0)
    for _ in range(50):
        tsh = level * generator.lognormal(0, 0.05, 25) + generator.uniform(-0.005, 0.005, 25)
        surge = surge_of(tsh.round(decimals))
        assert surge is None or not surge.is_clear


def test_a_real_surge_of_a_low_tsh_is_kept():
    is_night = (HOURS >= 13) & (HOURS < 21)
    assert surge_of(np.where(is_night, 0.12, 0.05)).percent == pytest.approx(140)
