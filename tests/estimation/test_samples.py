"""Data that were filled in, wrapped or sampled from a smooth input are noticed, and sound data are not."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy.interpolate import CubicSpline

from lfm_core import Matern, Measurements, Settings, estimate
from tests.estimation.cases import GAUGE, LEVEL, TANK, TIME, assert_same_band

GIVEN = Settings(kernel=Matern(2.5, 3, 1), measurement_noise=0.03, initial_spread=400)
UNEVEN = TIME + np.random.default_rng(0).uniform(0, 0.2, len(TIME))
PUSHED = replace(TANK, inputs=["u"])


def reasons(record, model=TANK):
    return [
        notice.reason for notice in estimate(model, record, GIVEN).notices if notice.code == "prepared_data"
    ]


def with_gaps(kept):
    return pd.Series(np.where(kept, GAUGE, np.nan))


EVERY_OTHER = np.arange(len(TIME)) % 2 == 0
FILLED = {
    "every other sample": (TIME, with_gaps(EVERY_OTHER).interpolate()),
    "one gap": (TIME, with_gaps((TIME < 8) | (TIME > 10)).interpolate()),
    "written with four decimals": (TIME, with_gaps(EVERY_OTHER).interpolate().round(4)),
    "in 32 bits": (TIME, with_gaps(EVERY_OTHER).interpolate().astype("float32")),
    "by row, at uneven times": (UNEVEN, with_gaps(EVERY_OTHER).interpolate()),
    "by time, at uneven times": (UNEVEN, np.interp(UNEVEN, UNEVEN[::4], GAUGE[::4])),
    "carried forward": (TIME, with_gaps(EVERY_OTHER).ffill()),
    "by a spline of long pieces": (TIME, CubicSpline(TIME[::5], GAUGE[::5])(TIME)),
    "by a spline of short pieces": (TIME, CubicSpline(TIME[::2], GAUGE[::2])(TIME)),
    "by a spline, and rounded": (TIME, CubicSpline(TIME[1::3], GAUGE[1::3])(TIME).round(6)),
}


@pytest.mark.parametrize("how", FILLED)
def test_samples_that_were_filled_in_are_noticed(how):
    assert reasons(Measurements(*FILLED[how])) == ["interpolated"]


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.integers(0, 2**32 - 1),
    st.sampled_from([0, 1e-3, 0.03]),
    st.sampled_from([1e-12, 1e-3, 1 / 64, 0.1, 0.25]),
)
def test_measured_samples_are_not_however_coarse_the_sensor(seed, noise, resolution):
    values = resolution * np.round(np.random.default_rng(seed).normal(LEVEL, noise) / resolution)
    assert reasons(Measurements(TIME, values.round(6))) == []


@pytest.mark.parametrize("place", range(30, 34))
def test_a_leap_among_noisy_samples_is_not(place):
    assert reasons(Measurements(TIME, GAUGE + 12 * (np.arange(len(TIME)) > place))) == []


def test_a_simulation_without_noise_is_not_though_it_starts_at_rest():
    assert reasons(Measurements(TIME, 1 - np.exp(-np.maximum(TIME - 6, 0) / 2))) == []


@pytest.mark.parametrize(("turn", "lowest"), [(2 * np.pi, -np.pi), (360, 0)])
def test_a_wrapped_angle_is_noticed(turn, lowest):
    angle = turn * (0.1 * TIME + 0.1 * GAUGE)
    assert reasons(Measurements(TIME, (angle - lowest) % turn + lowest)) == ["wrapped"]
    assert reasons(Measurements(TIME, angle)) == []


def smoothly_pushed(**arguments):
    """The tank's closed form, with an input of 4·sin(2t) besides its inflow."""
    level = GAUGE + 4 * (0.5 * np.sin(2 * TIME) - 2 * np.cos(2 * TIME)) / 4.25
    return Measurements(TIME, level, inputs={"u": 4 * np.sin(2 * TIME)}, **arguments)


def test_a_smooth_input_that_is_held_is_noticed_unless_the_user_said_so():
    assert reasons(smoothly_pushed(), PUSHED) == ["held_input"]
    assert reasons(smoothly_pushed(between_samples={"u": "hold"}), PUSHED) == []


def test_an_input_of_steps_or_one_too_weak_to_matter_is_not():
    steps = np.random.default_rng(0).normal(size=len(TIME))
    for values in (steps, steps[:9].repeat(9), 0.01 * np.sin(TIME), 1.0):
        assert reasons(Measurements(TIME, GAUGE, inputs={"u": values}), PUSHED) == []


def test_an_input_that_runs_straight_gives_the_true_force():
    record = smoothly_pushed(between_samples={"u": "linear"})
    found = estimate(PUSHED, record, GIVEN)
    # The input's chords miss it by up to 0.12. Held, it would be off by up to 2.
    assert np.abs(found.forces["f"].estimate - 1 - np.sin(found.time)).mean() < 0.1
    as_function = Measurements(
        TIME, record.values, inputs={"u": lambda t: np.interp(t, TIME, record.inputs["u"])}
    )
    assert_same_band(found.forces["f"], estimate(PUSHED, as_function, GIVEN).forces["f"], 1e-12)
