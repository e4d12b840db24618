"""Averaging over Unknowns gives what quadrature over dense Gaussian processes gives."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from lfm_core import EstimationError, Matern, Measurements, Model, Output, Settings, State, Unknown
from lfm_core.estimation.averaging import Alternative, average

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
