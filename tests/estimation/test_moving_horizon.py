from dataclasses import replace

import numpy as np
import pytest

from lfm_core import Bounds, EstimationError, Measurements, estimate
from tests.estimation.cases import FIXED, LINEAR, NONLINEAR, assert_same_band, dense_posterior, samples

MHE = replace(FIXED, method="mhe", horizon=8)


@pytest.mark.parametrize("arrival_cost", ["filtered", "fixed"])
@pytest.mark.parametrize("model", [LINEAR, NONLINEAR])
def test_a_window_as_long_as_the_record_is_full_information(model, arrival_cost):
    record, bounds = samples(log=model is NONLINEAR), Bounds(forces={"f": (0.0, 1.2)})
    whole = estimate(model, record, replace(MHE, horizon=29, arrival_cost=arrival_cost, bounds=bounds))
    assert_same_band(
        whole.forces["f"], estimate(model, record, replace(FIXED, bounds=bounds)).forces["f"], 1e-7
    )


@pytest.mark.parametrize(("delay", "regular"), [(0, True), (3, True), (None, True), (7, True), (2, False)])
def test_each_estimate_uses_exactly_the_samples_up_to_its_delay_and_each_once(delay, regular):
    record = samples(regular=regular)
    found = estimate(LINEAR, record, replace(MHE, delay=delay))
    for sample in (0, 1, 7, 11, 20, 26, 29):
        seen = max(sample + (4 if delay is None else delay), 8) + 1
        past = Measurements(record.time[:seen], {"y": record.values["y"][:seen]})
        mean, covariance, _ = dense_posterior(past, record.time[sample : sample + 1])
        node, force = np.searchsorted(found.time, record.time[sample]), found.forces["f"]
        assert force.estimate[node] == pytest.approx(mean[0], abs=1e-4)
        assert force.upper[node] - mean[0] == pytest.approx(1.959964 * covariance[0, 0] ** 0.5, abs=1e-4)


def test_a_fixed_prior_weight_forgets_what_came_before_the_window():
    record = samples(regular=True)
    changed = Measurements(record.time, {"y": record.values["y"] + (np.arange(30) == 10)})

    def memory(arrival_cost):
        chosen = replace(MHE, arrival_cost=arrival_cost, horizon=4).with_weights(
            sample_interval=0.25, P=dict.fromkeys(["x", "f", "f'"], 1e-9)
        )
        first, second = (estimate(LINEAR, r, chosen).forces["f"].estimate for r in (record, changed))
        return abs(first[13] - second[13])

    assert memory("fixed") < 1e-6 < 1e-2 < memory("filtered")


def test_progress_rises_to_one():
    reports = []
    estimate(LINEAR, samples(), MHE, progress=reports.append)
    assert len(reports) > 20
    assert reports == sorted(reports)
    assert reports[-1] == 1


@pytest.mark.parametrize("limit", [{"states": {"x": (-1, 1)}}, {"outputs": {"y": (-1, 1)}}])
def test_a_window_that_fails_is_named(limit):
    record = samples(regular=True)
    spiked = Measurements(record.time, {"y": record.values["y"] + 5 * (np.arange(30) == 20)})
    bounds = Bounds(**limit, residuals={"y": (-0.5, 0.5)})
    with pytest.raises(EstimationError, match=r"Window 13 \(from time 3 to 5\)"):
        estimate(LINEAR, spiked, replace(MHE, bounds=bounds))
