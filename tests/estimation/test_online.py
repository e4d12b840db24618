import gc
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from lfm_core import Bounds, InputError, OnlineEstimator, Settings, estimate
from tests.estimation.cases import FIXED, LINEAR, NONLINEAR, samples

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


def test_memory_does_not_grow_with_the_stream():
    stream, times = (
        OnlineEstimator(LINEAR, MHE),
        iter(np.random.default_rng(0).uniform(0.1, 0.2, 240).cumsum()),
    )

    def held_after(count):
        for _ in range(count):
            time = next(times)
            stream.update(time, {"y": np.sin(time)})
        gc.collect()
        arrays = tracemalloc.take_snapshot().filter_traces([tracemalloc.DomainFilter(True, ARRAY_MEMORY)])
        return sum(trace.size for trace in arrays.traces)

    tracemalloc.start()
    try:
        early, late = held_after(40), held_after(200)
    finally:
        tracemalloc.stop()
    assert 0 < late < early + 8 * 200


def test_a_refused_sample_loses_nothing():
    plain, disturbed = OnlineEstimator(LINEAR, MHE), OnlineEstimator(LINEAR, MHE)
    for time in 0.25 * np.arange(12):
        expected, found = (stream.update(time, {"y": np.sin(time)}) for stream in (plain, disturbed))
        with pytest.raises(InputError, match="in order"):
            disturbed.update(time - 1, {"y": 0.0})
    np.testing.assert_array_equal(found.forces["f"].estimate, expected.forces["f"].estimate)


def test_settings_that_need_learning_are_refused():
    with pytest.raises(InputError, match="first stretch"):
        OnlineEstimator(LINEAR, Settings())
