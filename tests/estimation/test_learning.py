from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import minimize

from lfm_core import Constant, Matern, Measurements, Model, Settings, Unknown, estimate
from lfm_core.estimation.methods import learning
from lfm_core.estimation.problem.defaults import complete
from lfm_core.estimation.problem.linearisation import linearise
from lfm_core.estimation.solvers.doubling import Doubling
from tests.estimation.cases import (
    AMPLITUDE,
    FIXED,
    LINEAR,
    NONLINEAR,
    assert_same_band,
    dense_posterior,
    samples,
)

LEARNING = replace(
    FIXED, kernel=Matern(1.5, Unknown(1.0), Unknown(1.0)), measurement_noise={"y": Unknown(0.1)}
)


def learned(found):
    kernel = found.settings.kernel["f"]
    return [kernel.length_scale, kernel.amplitude, found.settings.measurement_noise["y"]]


@pytest.mark.parametrize("method", ["fie", "mhe", "kalman"])
def test_learning_finds_the_dense_marginal_likelihoods_optimum(method):
    record, guesses = samples(20), np.array([1.0, 1.0, 0.1])

    def cost(logs):
        return logs @ logs / 2 - dense_posterior(record, record.time, *(guesses * np.exp(logs)))[2]

    expected = guesses * np.exp(minimize(cost, np.zeros(3)).x)
    assert learned(estimate(LINEAR, record, replace(LEARNING, method=method))) == pytest.approx(
        expected, rel=0.02
    )


def cost_of(model, record, asked):
    """The cost that learning minimises, linearised along the estimate for the guesses."""
    count = len(learning.unknowns_of(asked))
    source = estimate(model, record, learning.resolved(asked, np.zeros(count)))._source
    local = linearise(source.problem.system, source.problem.grid, source.path())
    return learning.learning_cost(source.problem, local, complete(model, record, asked))


def slopes_of(function, point):
    return [(function(point + step) - function(point - step)) / 2e-4 for step in 1e-4 * np.eye(len(point))]


@pytest.mark.parametrize("route", ["riccati", "doubling"])
@settings(derandomize=True, deadline=None, max_examples=6)
@given(st.integers(0, 999), st.integers(10, 24), st.booleans())
def test_the_cost_and_its_gradient_are_those_of_the_dense_likelihood(route, seed, count, regular):
    generator = np.random.default_rng(seed)
    errors = generator.choice([0, 0.1], count)
    record = replace(samples(count, seed, regular), standard_errors={"y": errors})
    record.values["y"][generator.integers(count)] = np.nan

    def expected(scores):
        length, amplitude, noise = np.array([1, 1, 0.1]) * np.exp(scores)
        likelihood = dense_posterior(record, record.time, length, amplitude, np.hypot(noise, errors))[2]
        return scores @ scores / 2 - likelihood

    with pytest.MonkeyPatch.context() as patch:
        if route == "doubling":
            patch.setattr(learning, "_doubling_for", lambda problem, local, _: Doubling(problem, local))
        cost = cost_of(LINEAR, record, LEARNING)
    scores = generator.uniform(-0.3, 1, 3)
    value, gradient = cost(scores)
    assert value == pytest.approx(expected(scores), abs=1e-3)
    np.testing.assert_allclose(gradient, slopes_of(expected, scores), atol=2e-3)


@pytest.mark.parametrize(("model", "count"), [(NONLINEAR, 30), (LINEAR, 30), (LINEAR, 400)])
def test_the_gradient_covers_sums_of_kernels_and_process_noise(model, count):
    kernel = Matern(2.5, Unknown(1.0), Unknown(0.5)) + Constant(Unknown(0.2))
    asked = replace(LEARNING, kernel=kernel, process_noise={"x": Unknown(0.05)})
    cost = cost_of(model, samples(count, regular=count > 30, log=model is NONLINEAR), asked)
    scores = np.linspace(-0.4, 0.4, 5)
    np.testing.assert_allclose(cost(scores)[1], slopes_of(lambda point: cost(point)[0], scores), rtol=1e-4)


def test_doubling_keeps_its_gradient_under_a_wide_prior_and_precise_data(monkeypatch):
    time = 0.25 * np.arange(300)
    record = Measurements(time, {"y": 3 + np.sin(time) + np.random.default_rng(0).normal(0, 1e-3, 300)})
    asked = replace(LEARNING, measurement_noise={"y": Unknown(1e-3)}, initial_spread={"x": 30})
    _, by_doubling = cost_of(LINEAR, record, asked)(np.zeros(3))
    monkeypatch.setattr(learning, "FEW_NODES", np.inf)
    _, by_riccati = cost_of(LINEAR, record, asked)(np.zeros(3))
    assert not np.array_equal(by_doubling, by_riccati)
    np.testing.assert_allclose(by_doubling, by_riccati, atol=1e-3)


@pytest.mark.parametrize("scores", [(0, 0, 0), (3, 12, 0), (6, 20, -2), (-3, 16, 0)])
def test_a_wild_trial_step_gets_the_likelihood_of_a_riccati_pass(scores, monkeypatch):
    """Two lightly damped masses, with the force on one and an accelerometer on the other."""

    def dynamics(x, u, force, p):
        spring = 400 * (x["b"] - x["a"]) + 0.5 * (x["b'"] - x["a'"])
        return [x["a'"], x["b'"], spring - 400 * x["a"], force["f"] - spring]

    masses = Model(
        states=["a", "b", "a'", "b'"],
        forces=["f"],
        outputs=["y"],
        dynamics=dynamics,
        observe=lambda x, u, force, p: dynamics(x, u, force, p)[2],
    )
    time = 0.02 * np.arange(300)
    record = Measurements(time, {"y": np.sin(9 * time) + np.random.default_rng(0).normal(0, 0.1, 300)})
    asked = Settings(kernel=Matern(2.5, Unknown(0.3), Unknown(1.0)), measurement_noise={"y": Unknown(0.1)})
    found, _ = cost_of(masses, record, asked)(np.array(scores, float))
    monkeypatch.setattr(learning, "FEW_NODES", np.inf)
    expected, _ = cost_of(masses, record, asked)(np.array(scores, float))
    assert found == pytest.approx(expected, abs=1e-3)


def test_plain_maximum_likelihood_owes_nothing_to_the_priors():
    record = samples(20)
    best = minimize(lambda logs: -dense_posterior(record, record.time, *np.exp(logs))[2], [0, 0, -3]).x
    narrow = replace(
        LEARNING, kernel=Matern(1.5, Unknown(1.0, 0.3), Unknown(1.0, 0.3)), learning="likelihood"
    )
    assert learned(estimate(LINEAR, record, narrow)) == pytest.approx(np.exp(best), rel=0.05)


def test_the_learned_settings_give_the_result_again():
    found = estimate(LINEAR, samples(), LEARNING)
    assert_same_band(estimate(LINEAR, samples(), found.settings).forces["f"], found.forces["f"], 1e-10)


def test_learning_stays_within_an_unknowns_limits():
    found = estimate(LINEAR, samples(), replace(LEARNING, measurement_noise={"y": Unknown(0.3, lower=0.2)}))
    assert learned(found)[2] == pytest.approx(0.2)


@pytest.mark.parametrize("as_state", [False, True])
def test_learning_on_a_first_stretch_is_frozen_after_it(as_state):
    chosen = replace(FIXED, kernel=Matern(1.5, Unknown(1.0), AMPLITUDE), length_scale_as_state=as_state)
    record = samples(regular=True)
    early = estimate(LINEAR, Measurements(record.time[:12], {"y": record.values["y"][:12]}), chosen)
    expected = early.states["f length scale"].estimate[-1] if as_state else learned(early)[0]
    frozen = estimate(LINEAR, record, replace(chosen, learning_samples=12))
    assert learned(frozen)[0] == pytest.approx(expected, rel=1e-5)
    mean, _, _ = dense_posterior(record, frozen.time, length=expected)
    np.testing.assert_allclose(frozen.forces["f"].estimate, mean, atol=1e-4)


def test_a_length_scale_that_is_a_state_is_constant_and_is_ipopts_optimum():
    chosen = replace(FIXED, kernel=Matern(1.5, Unknown(1.0), AMPLITUDE), length_scale_as_state=True)
    fast, slow = (
        estimate(LINEAR, samples(), replace(chosen, solver=solver)).states["f length scale"].estimate
        for solver in ("auto", "ipopt")
    )
    np.testing.assert_allclose(fast, slow[0], rtol=1e-4)
    assert abs(fast[0] - 1) > 0.2
