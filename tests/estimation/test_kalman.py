from dataclasses import replace

import numpy as np
import pytest
from filterpy.common import van_loan_discretization
from filterpy.kalman import KalmanFilter

from lfm_core import Bounds, Measurements, Settings, estimate
from lfm_core.estimation.estimator import estimate_as_given
from tests.estimation import cases
from tests.estimation.cases import FIXED, LINEAR, NONLINEAR, assert_same_band, samples

KALMAN = replace(FIXED, method="kalman")


def test_the_smoother_equals_filterpys():
    record, rate, variance = samples(regular=True), 3**0.5 / cases.LENGTH, cases.AMPLITUDE**2
    drift = np.array([[-cases.DECAY, 1, 0], [0, 0, 1], [0, -(rate**2), -2 * rate]])
    reference = KalmanFilter(3, 1)
    reference.F, reference.Q = van_loan_discretization(
        drift, np.diag([cases.DRIFT, 0, (4 * rate**3 * variance) ** 0.5]), 0.25
    )
    reference.x, reference.P = np.array([cases.START, 0, 0]), np.diag([cases.SPREAD**2, variance, 0])
    reference.P[2, 2], reference.H, reference.R = rate**2 * variance, np.eye(1, 3), np.eye(1) * cases.NOISE**2
    filtered = reference.batch_filter(record.values["y"], update_first=True)
    means, covariances, _, _ = reference.rts_smoother(*filtered[:2])

    found = estimate(LINEAR, record, KALMAN)
    for column, band in enumerate((found.states["x"], found.forces["f"])):
        np.testing.assert_allclose(band.estimate, means[:, column], atol=1e-8)
        deviation = (band.upper - band.estimate) / 1.959964
        np.testing.assert_allclose(deviation, covariances[:, column, column] ** 0.5, rtol=1e-6)


def test_full_information_equals_the_smoother_on_a_linear_model():
    smoothed, optimal = (estimate(LINEAR, samples(), chosen) for chosen in (KALMAN, FIXED))
    assert_same_band(smoothed.forces["f"], optimal.forces["f"], 1e-8)
    assert_same_band(smoothed.states["x"], optimal.states["x"], 1e-8)
    np.testing.assert_allclose(smoothed.disturbances["x"], optimal.disturbances["x"], atol=1e-8)


def test_the_extended_smoother_is_the_linear_one_on_an_almost_linear_model():
    bent = replace(LINEAR, dynamics=lambda x, u, f, p: [f["f"] - p["decay"] * x["x"] + 1e-9 * x["x"] ** 2])
    extended, exact = (estimate(model, samples(), replace(KALMAN, step=0.05)) for model in (bent, LINEAR))
    assert_same_band(extended.forces["f"], exact.forces["f"], 1e-3)


def test_the_extended_smoother_is_near_the_optimum_on_a_nonlinear_model():
    extended, optimal = (estimate(NONLINEAR, samples(log=True), chosen) for chosen in (KALMAN, FIXED))
    assert_same_band(extended.outputs["y"], optimal.outputs["y"], 0.02)


def test_the_smoother_knows_no_bounds():
    found = estimate(LINEAR, samples(), replace(KALMAN, bounds=Bounds(forces={"f": (0, None)})))
    assert found.forces["f"].estimate.min() < -0.3


@pytest.mark.parametrize("method", ["kalman", "fie"])
@pytest.mark.parametrize("rate", [1.0, 4.0])
def test_a_saddle_without_process_noise_has_the_closed_form_band(method, rate):
    """The samples are a·exp(−rate·t) + b·exp(rate·(t − T)), a regression whose prior hardly counts."""
    time = 0.25 * np.arange(70)
    values = 0.6 * np.sin(time + 1)
    saddle = replace(cases.OSCILLATOR, parameters={"k": -(rate**2)})
    chosen = Settings(
        method=method, measurement_noise={"y": 0.05}, initial_spread={"x": 100, "v": 100}, step=0.25
    )
    band = estimate_as_given(saddle, Measurements(time, {"y": values}), chosen).states["x"]
    modes = np.exp(rate * np.column_stack([-time, time - time[-1]]))
    projection = modes @ np.linalg.pinv(modes)
    np.testing.assert_allclose(band.estimate, projection @ values, atol=1e-4)
    np.testing.assert_allclose(band.upper - band.estimate, 0.098 * projection.diagonal() ** 0.5, atol=1e-4)
