from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

from lfm_core import Constant, Matern, Measurements, Model, Settings, State, Unknown, estimate
from lfm_core.estimation.estimator import estimate_as_given
from lfm_core.estimation.solvers import gauss_newton
from tests.estimation.cases import (
    DECAY,
    FIXED,
    LINEAR,
    NOISE,
    NONLINEAR,
    dense_posterior,
    samples,
)


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(0, 999), st.floats(0.7, 8), st.floats(0.1, 3), st.sampled_from(["fie", "kalman"]))
def test_mean_band_and_likelihood_equal_a_dense_gaussian_process(seed, length, amplitude, method):
    record = samples(seed=seed)
    found = estimate(LINEAR, record, replace(FIXED, method=method, kernel=Matern(1.5, length, amplitude)))
    mean, covariance, likelihood = dense_posterior(record, found.time, length, amplitude)
    half_width, force = 1.959964 * np.sqrt(np.diag(covariance)), found.forces["f"]
    np.testing.assert_allclose(force.estimate, mean, atol=1e-5)
    np.testing.assert_allclose([force.lower, force.upper], [mean - half_width, mean + half_width], atol=1e-5)
    assert found.log_likelihood == pytest.approx(likelihood, abs=1e-4)
    assert set(record.time) <= set(found.time)


def test_draws_have_the_dense_covariance():
    record = samples()
    found = estimate(LINEAR, record, FIXED)
    _, covariance, _ = dense_posterior(record, found.time)
    drawn = np.cov(found.draw(20_000)["forces"]["f"].T)
    np.testing.assert_allclose(drawn, covariance, atol=0.04 * covariance.max())


def test_standard_errors_add_to_the_noise():
    record, errors = samples(), np.linspace(0, 0.3, 30)
    found = estimate(LINEAR, replace(record, standard_errors={"y": errors}), FIXED)
    mean, _, likelihood = dense_posterior(record, found.time, noise=np.hypot(NOISE, errors))
    np.testing.assert_allclose(found.forces["f"].estimate, mean, atol=1e-5)
    assert found.log_likelihood == pytest.approx(likelihood, abs=1e-4)


def test_weights_give_the_minimum_of_the_papers_cost():
    """For x' = w and y = x, 2·P·x₀² + ∫ 2·Q·w² + R·Δy² dt is a small least-squares problem."""
    record, P, Q, R, interval = samples(12, regular=True), 3.0, 0.7, 20.0, 0.25
    model = Model(
        states=["x"], forces=[], outputs=["y"], dynamics=lambda *_: [0], observe=lambda x, *_: x["x"]
    )

    def residuals(x):
        drift = (2 * Q * interval) ** 0.5 * np.diff(x) / interval
        return np.r_[(2 * P) ** 0.5 * x[0], drift, (R * interval) ** 0.5 * (record.values["y"] - x)]

    weighted = Settings(step=interval).with_weights(
        sample_interval=interval, P={"x": P}, Q={"x": Q}, R={"y": R}
    )
    found = estimate(model, record, weighted).states["x"].estimate
    np.testing.assert_allclose(found, least_squares(residuals, np.zeros(12)).x, atol=1e-6)
    back = weighted.weights(sample_interval=interval)
    assert [back["P"]["x"], back["Q"]["x"], back["R"]["y"]] == pytest.approx([P, Q, R])


def test_the_states_follow_from_the_force_by_a_tight_integration():
    found = estimate(NONLINEAR, samples(log=True), replace(FIXED, process_noise={}, step=0.1))
    force, state = found.forces["f"].estimate, found.states["x"].estimate
    tight = solve_ivp(
        lambda t, x: np.interp(t, found.time, force) - DECAY * x**2,
        found.time[[0, -1]],
        state[:1],
        t_eval=found.time,
        rtol=1e-10,
        atol=1e-12,
    )
    np.testing.assert_allclose(state, tight.y[0], atol=1e-4)


def test_a_known_input_is_not_taken_for_force_and_a_parameter_is_found():
    model = replace(
        LINEAR,
        inputs=["dose"],
        parameters={"decay": Unknown(0.3)},
        dynamics=lambda x, u, force, p: [u["dose"] + force["f"] - p["decay"] * x["x"]],
    )
    time = np.arange(0, 10, 0.25)
    record = Measurements(
        time, {"y": (1 - np.exp(-DECAY * np.maximum(time - 3, 0))) / DECAY}, inputs={"dose": time >= 3}
    )
    found = estimate(model, record, Settings(kernel=Matern(1.5, 2, 0.02), measurement_noise={"y": 0.005}))
    decay = found.parameters["decay"]
    assert decay.lower[0] < DECAY < decay.upper[0] < 1.1 * DECAY
    assert np.abs(found.forces["f"].estimate).max() < 0.005


def test_two_forces_are_told_apart():
    model = Model(
        states=["a", "b"],
        forces=["wave", "level"],
        outputs=["a", "b"],
        dynamics=lambda x, u, force, p: {"a": force["wave"], "b": x["a"] + force["level"]},
        observe=lambda x, u, p: x,
    )
    time = np.linspace(0, 12, 100)
    noise = 0.01 * np.random.default_rng(0).standard_normal((2, 100))
    record = Measurements(time, {"a": np.sin(time) + noise[0], "b": 0.5 * time - np.cos(time) + noise[1]})
    found = estimate(model, record, Settings(kernel={"level": Constant()}))
    assert np.sqrt(np.mean((found.forces["wave"].estimate - np.cos(found.time)) ** 2)) < 0.04
    np.testing.assert_allclose(found.forces["level"].estimate, 0.5, atol=0.01)


@pytest.mark.parametrize(("limit", "counts"), [(0.9, False), (-0.2, True)])
def test_a_censored_value_counts_only_when_the_curve_is_on_its_wrong_side(limit, counts):
    record = samples(regular=True)

    def force(value, sign):
        values, signs = record.values["y"].copy(), np.zeros(30)
        values[6], signs[6] = value, sign
        changed = Measurements(record.time, {"y": values}, censoring={"y": signs})
        return estimate(LINEAR, changed, FIXED).forces["f"].estimate

    np.testing.assert_allclose(force(limit, -1), force(limit if counts else np.nan, 0), atol=1e-6)


def test_the_scale_of_a_state_does_not_change_the_answer():
    scaled = replace(LINEAR, states=[State("x", initial=0.2, scale=1e3)])
    first, second = (estimate(model, samples(), FIXED).forces["f"].upper for model in (LINEAR, scaled))
    np.testing.assert_allclose(first, second, atol=1e-7)


def test_a_descent_that_starts_beside_a_saddle_ends_in_a_minimum():
    """For y = x² = 1 and a prior about 0, the cost is level at 0, and least at x² = 1 − noise²/2."""
    model = Model(
        states=["x"], forces=[], outputs=["y"], dynamics=lambda *_: [0], observe=lambda x, *_: x["x"] ** 2
    )
    chosen = Settings(measurement_noise={"y": 1.2}, initial_spread={"x": 1.0})
    beside = replace(model, states=[State("x", initial=1e-4, scale=1.0)])
    found = estimate_as_given(beside, Measurements([0.0], {"y": [1.0]}), chosen)
    assert found.solver == "gauss-newton"
    assert found.states["x"].estimate == pytest.approx((1 - 1.2**2 / 2) ** 0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("sizes", "gain", "nodes", "creeps"),
    [
        ([0.01, 0.02] * 10, 1e-4, 1000, True),
        ([0.01, 0.02] * 10, 1e-4, 100, False),
        ([0.01, 0.02] * 10, 1.0, 1000, False),
        ([0.1, 0.2] * 10, 1e-4, 1000, False),
        ([0.01 * 0.9**k for k in range(20)], 1e-4, 1000, False),
    ],
    ids=["creeping", "short record", "still gaining", "large steps", "slow convergence"],
)
def test_only_aimless_small_steps_on_a_long_record_end_the_search_early(sizes, gain, nodes, creeps):
    costs = [1e6 - gain * k for k in range(20)]
    assert gauss_newton._only_creeps(sizes, costs, nodes) == creeps
