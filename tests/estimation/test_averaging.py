"""Averaging over Unknowns gives what quadrature over dense Gaussian processes gives."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from lfm_core import (
    Constant,
    EstimationError,
    Force,
    Matern,
    Measurements,
    Model,
    Output,
    QuasiPeriodic,
    Settings,
    State,
    Unknown,
)
from lfm_core.estimation.averaging import Alternative, average, hypothesis
from lfm_core.estimation.averaging.candidates import Candidates
from lfm_core.estimation.averaging.smoother import log_likelihoods, smoothed
from lfm_core.estimation.estimator import estimate_as_given
from lfm_core.estimation.problem.defaults import complete
from lfm_core.estimation.problem.grid import build_grid

TIME = np.linspace(0, 12, 25)
NOISE, RATE = 0.1, 2.0
VALUES = np.sin(TIME) + NOISE * np.random.default_rng(3).standard_normal(len(TIME))


def lagging(gain):
    return Model(
        states=["level"],
        forces=["drive"],
        outputs=["gauge"],
        parameters={"gain": gain},
        dynamics=lambda x, u, force, p: {"level": RATE * (force["drive"] - x["level"])},
        observe=lambda x, u, p: {"gauge": p["gain"] * x["level"]},
    )


def settings(length_scale):
    return Settings(
        kernel=Matern(1.5, length_scale, 1.0),
        measurement_noise={"gauge": NOISE},
        initial_spread={"level": 0.5},
        step=0.0625,
    )


def dense(gain, length_scale):
    """The evidence, and the drive's mean and variance at the samples."""
    fine = np.linspace(0, 12, 601)
    lag = np.sqrt(3) * np.abs(fine[:, None] - fine) / length_scale
    kernel, since = (1 + lag) * np.exp(-lag), TIME[:, None] - fine
    response = np.where(since > -1e-9, RATE * np.exp(-RATE * since), 0) * (fine[1] - fine[0])
    response[:, 0] /= 2
    response[np.abs(since) < 1e-9] /= 2
    response[0] = 0
    start = 0.5 * np.exp(-RATE * TIME)
    covariance = gain**2 * (response @ kernel @ response.T + np.outer(start, start)) + NOISE**2 * np.eye(25)
    shared = gain * kernel[::25] @ response.T
    weights = np.linalg.solve(covariance, shared.T).T
    return (
        multivariate_normal(cov=covariance).pdf(VALUES),
        weights @ VALUES,
        1 - (weights * shared).sum(axis=1),
    )


def test_a_gain_that_trades_off_against_the_force_widens_the_draws_as_quadrature_says():
    scores = np.linspace(-3, 3, 25)
    evidence, means, variances = map(
        np.array, zip(*(dense(np.exp(0.4 * s), 2.0) for s in scores), strict=True)
    )
    weights = evidence * norm.pdf(scores) / (evidence @ norm.pdf(scores))
    mean = weights @ means
    deviation = np.sqrt(weights @ (variances + means**2) - mean**2)

    measurements = Measurements(TIME, {"gauge": VALUES})
    found = average(lagging(Unknown(1.0, 0.4)), measurements, [Alternative(settings(2.0))], count=4000)
    draws = found.draws["forces"]["drive"][:, ::8]
    np.testing.assert_allclose(draws.mean(axis=0), mean, atol=0.03)
    np.testing.assert_allclose(draws.std(axis=0), deviation, rtol=0.12)
    assert np.log(found.typical.parameters["gain"]) == pytest.approx(0.4 * weights @ scores, abs=0.04)
    assert deviation.max() > 1.5 * np.sqrt(np.median(variances[12]))


def test_alternatives_share_by_odds_times_evidence():
    expected = np.array([3 * dense(1.0, 1.2)[0], dense(1.0, 2.0)[0]])
    alternatives = [Alternative(settings(1.2), 3.0), Alternative(settings(2.0))]
    found = average(lagging(1.0), Measurements(TIME, {"gauge": VALUES}), alternatives)
    np.testing.assert_allclose(found.shares, expected / expected.sum(), rtol=0.03)


def test_a_model_that_no_candidate_can_solve_is_an_error():
    negative = Model(
        states=[State("level", initial=-1.0)],
        forces=["drive"],
        outputs=[Output("gauge", log=True)],
        dynamics=lambda x, u, force, p: {"level": force["drive"]},
        observe=lambda x, u, p: {"gauge": x["level"]},
    )
    with pytest.raises(EstimationError):
        average(negative, Measurements(TIME, {"gauge": np.exp(VALUES)}), [Alternative(settings(2.0))])


def test_stacks_of_any_size_give_the_same_weights(monkeypatch):
    alternatives = [Alternative(settings(Unknown(1.2, 0.3))), Alternative(settings(2.0))]
    problem = lagging(Unknown(1.0, 0.4)), Measurements(TIME, {"gauge": VALUES}), alternatives
    together = average(*problem, count=40)
    monkeypatch.setattr(hypothesis, "LARGEST_STACK", 2_000)
    apart = average(*problem, count=40)
    np.testing.assert_allclose(apart.shares, together.shares, rtol=1e-9)
    assert apart.draws["forces"]["drive"].shape == (40, len(apart.time))


def saturating_pair(rate):
    """A nonlinear model with two states and two outputs."""
    return Model(
        states=[State("first", initial=1.0), State("second", initial=0.5)],
        forces=[Force("drive", mean=1.0, log=True)],
        outputs=[Output("upper", log=True), "lower"],
        parameters={"rate": rate},
        dynamics=lambda x, u, force, p: {
            "first": force["drive"] - p["rate"] * x["first"],
            "second": x["first"] / (1 + x["first"]) - x["second"],
        },
        observe=lambda x, u, p: {"upper": x["first"], "lower": p["rate"] * x["second"]},
    )


def pair_settings(period, amplitude, length_scale, noise, drift):
    return Settings(
        kernel=QuasiPeriodic(period, 30.0, amplitude) + Matern(2.5, length_scale, 0.2) + Constant(0.2),
        measurement_noise={"upper": noise, "lower": 0.05},
        process_noise={"second": drift},
        initial_spread={"first": 0.3, "second": 0.2},
        step=0.4,
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_candidate_in_the_stack_is_what_the_estimator_gives_for_its_values_alone(seed):
    """The estimator's Riccati passes share no code with the stack's Kalman filter and smoother."""
    random = np.random.default_rng(seed)
    time = np.sort(random.uniform(0, 8, 14)).round(1)
    values = {"upper": np.exp(0.3 * np.sin(time)), "lower": np.where(random.random(14) < 0.3, np.nan, 0.5)}
    measurements = Measurements(time, values)
    guesses = np.array([1.0, 6.0, 0.3, 1.5, 0.08, 0.05])
    scores = random.standard_normal((3, len(guesses)))
    rate, *others = guesses * np.exp(0.3 * scores[1])
    alone = estimate_as_given(
        saturating_pair(rate), measurements, replace(pair_settings(*others), band_factor=1)
    )

    rate, *others = (Unknown(guess, 0.3) for guess in guesses)
    model = saturating_pair(rate)
    candidates = Candidates(model, complete(model, measurements, pair_settings(*others)))
    grid = build_grid(model, measurements, 0.4)
    chains = candidates.chains(scores, grid, alone._source.path())
    means, deviations = smoothed(chains, 3000, random)

    distinct = np.diff(grid.time, append=np.inf) > 0
    drive = alone.forces["drive"]
    assert log_likelihoods(chains)[1] == pytest.approx(alone._source.track.log_likelihood, abs=0.02)
    np.testing.assert_allclose(means[distinct, 1, 0, 0], np.log(drive.estimate), atol=2e-3)
    deviation = np.log(drive.upper / drive.estimate) / norm.ppf(0.975)
    np.testing.assert_allclose(deviations[distinct, 1, 0].std(axis=-1), deviation, rtol=0.06)
