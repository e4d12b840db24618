import gc
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from lfm_core import Bounds, InputError, Matern, Measurements, OnlineEstimator, Settings, estimate
from tests.estimation.cases import FIXED, LINEAR, NONLINEAR, OSCILLATOR, TANK, samples

ARRAY_MEMORY = np.lib.tracemalloc_domain
MHE = replace(FIXED, method="mhe", horizon=8, bounds=Bounds(forces={"f": (0.0, None)}))


@pytest.mark.parametrize("delay", [0, 3, None])
@pytest.mark.parametrize(("model", "regular"), [(LINEAR, True), (LINEAR, False), (NONLINEAR, False)])
def test_a_stream_gives_the_offline_estimate(model, regular, delay):
    record, chosen = samples(regular=regular, log=model is NONLINEAR), replace(MHE, delay=delay)
    stream = OnlineEstimator(model, chosen)
    parts = [stream.update(t, {"y": y}) for t, y in zip(record.time, record.values["y"], strict=True)]
    assert parts[:8] == [None] * 8
    parts = [part for part in (*parts, stream.pending()) if part]
    time, last = np.unique(np.concatenate([part.time for part in parts])[::-1], return_index=True)
    offline = estimate(model, record, chosen)
    np.testing.assert_allclose(time, offline.time)
    for curve in ("estimate", "upper"):
        online = np.concatenate([getattr(part.forces["f"], curve) for part in parts])[::-1][last]
        np.testing.assert_allclose(online, getattr(offline.forces["f"], curve), atol=1e-5)


@pytest.mark.parametrize("spread", [0.0, pytest.param(0.1, marks=pytest.mark.slow)])
def test_memory_does_not_grow_with_the_stream(spread):
    stream = OnlineEstimator(LINEAR, MHE)
    times = iter(np.random.default_rng(0).uniform(0.1, 0.1 + spread, 160).cumsum())

    def held_after(count):
        for _ in range(count):
            time = next(times)
            stream.update(time, {"y": np.sin(time)})
        gc.collect()
        arrays = tracemalloc.take_snapshot().filter_traces([tracemalloc.DomainFilter(True, ARRAY_MEMORY)])
        return sum(trace.size for trace in arrays.traces)

    tracemalloc.start()
    try:
        early, late = held_after(40), held_after(120)
    finally:
        tracemalloc.stop()
    assert 0 < late < early + 8 * 120


def test_a_refused_sample_loses_nothing():
    plain, disturbed = OnlineEstimator(LINEAR, MHE), OnlineEstimator(LINEAR, MHE)
    for time in 0.25 * np.arange(12):
        expected, found = (stream.update(time, {"y": np.sin(time)}) for stream in (plain, disturbed))
        with pytest.raises(InputError, match="in order"):
            disturbed.update(time - 1, {"y": 0.0})
    np.testing.assert_array_equal(found.forces["f"].estimate, expected.forces["f"].estimate)


def test_a_stream_that_presses_on_a_bound_ends_as_the_batch_does():
    time = np.arange(40.0)
    values = 2 * np.maximum(np.sin(time / 2), 0)
    chosen = replace(MHE, kernel=Matern(1.5, 2, 1), measurement_noise={"y": 0.02}, process_noise={}, step=1.0)
    stream = OnlineEstimator(LINEAR, chosen)
    parts = [stream.update(t, {"y": y}) for t, y in zip(time, values, strict=True)][8:]
    batch = estimate(LINEAR, Measurements(time, {"y": values}), chosen).forces["f"].estimate
    streamed = np.concatenate([part.forces["f"].estimate for part in (*parts, stream.pending())])
    assert (streamed == 0).sum() > 10
    np.testing.assert_allclose(streamed[-20:], batch[-20:], atol=0.01)


@pytest.mark.parametrize("step", [None, 1.0])
def test_a_stream_refines_a_coarse_step_or_says_that_it_is_one(step):
    stream = OnlineEstimator(OSCILLATOR, Settings(horizon=20, measurement_noise={"y": 0.01}, step=step))
    last = [stream.update(time, {"y": np.cos(time)}) for time in np.arange(30.0)][-1]
    assert ("coarse_step" in [notice.code for notice in last.notices]) == (step is not None)
    assert (abs(last.states["x"].estimate[-1] - np.cos(last.time[-1])) < 0.003) == (step is None)


def test_settings_that_need_learning_are_refused():
    with pytest.raises(InputError, match="first stretch"):
        OnlineEstimator(LINEAR, Settings())


def test_a_plain_number_is_the_only_output_and_an_input_that_is_left_out_takes_its_default():
    model = replace(TANK, inputs=["u"], input_defaults={"u": 0.3})
    brief, full = OnlineEstimator(model, MHE), OnlineEstimator(model, MHE)
    for k in range(14):
        given = {"u": 1.0} if k % 3 else {}
        found = brief.update(0.25 * k, np.sin(k / 4), given)
        expected = full.update(0.25 * k, {"y": np.sin(k / 4)}, {"u": 0.3} | given)
    np.testing.assert_array_equal(found.states["x"].estimate, expected.states["x"].estimate)


def test_a_stream_allows_for_coloured_noise_as_a_record_does():
    record, chosen = samples(regular=True), replace(MHE, coloured_noise={"y": Matern(0.5, 1.0, 0.1)})
    stream = OnlineEstimator(LINEAR, chosen)
    parts = [stream.update(t, y) for t, y in zip(record.time, record.values["y"], strict=True)][8:]
    streamed = np.concatenate([part.forces["f"].upper for part in (*parts, stream.pending())])
    np.testing.assert_allclose(streamed, estimate(LINEAR, record, chosen).forces["f"].upper, atol=1e-6)
    assert np.abs(streamed - estimate(LINEAR, record, MHE).forces["f"].upper).max() > 0.02
