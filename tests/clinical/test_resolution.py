"""The moving mean, and which sampling gets which window."""

import numpy as np
import pytest
from scipy.integrate import quad

from lfm_core import Record, analyse
from lfm_core.clinical.fit.resolution import averaging_window, moving_mean
from lfm_core.clinical.virtual.populations import POPULATIONS


@pytest.mark.parametrize("seed", range(5))
def test_the_moving_mean_is_the_integral_over_a_window_that_is_cut_at_the_ends(seed):
    random = np.random.default_rng(seed)
    time_h = np.sort(random.uniform(100, 108, 12))
    curves = random.random((2, 12))
    window_h = random.uniform(0.2, 10)

    def mean_about(centre_h):
        start, end = np.clip([centre_h - window_h / 2, centre_h + window_h / 2], time_h[0], time_h[-1])
        return quad(np.interp, start, end, args=(time_h, curves[1]), points=time_h)[0] / (end - start)

    np.testing.assert_allclose(moving_mean(time_h, curves, window_h)[1], [*map(mean_about, time_h)])


@pytest.mark.parametrize(
    ("interval_min", "span_h", "window_h"),
    [(10, 24, None), (20, 24, None), (30, 24, 1), (60, 24, 2), (240, 24, 2), (60, 5, 1), (30, 2, 0.5)],
)
def test_the_window_follows_the_sampling(interval_min, span_h, window_h):
    time_h = np.arange(0, 60 * span_h + 1, interval_min) / 60
    assert averaging_window(Record(time_h, {"tsh": np.ones(len(time_h))})) == window_h


def test_an_hourly_day_is_shown_as_means_with_narrower_bands_and_keeps_its_hormones():
    profile = analyse(POPULATIONS["healthy"](600).record).profile
    for name in ("trh", "secretion"):
        shown = profile.shown[name]
        instant = profile.curves[name]
        np.testing.assert_allclose(shown.estimate, moving_mean(profile.time_h, instant.estimate, 2.0))
        assert (shown.lower < shown.estimate).all() and (shown.estimate < shown.upper).all()
        assert np.mean(shown.upper - shown.lower) < 0.6 * np.mean(instant.upper - instant.lower)
    assert profile.shown["tsh"] is profile.curves["tsh"]
    assert profile.without_draws().shown == profile.shown


def test_dense_samples_are_shown_at_each_instant():
    profile = analyse(POPULATIONS["healthy"](600, np.arange(37) / 6).record).profile
    assert profile.window_h is None
    assert profile.shown == profile.curves
