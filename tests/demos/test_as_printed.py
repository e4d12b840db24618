"""Each preset against the paper's equations and numbers, solved by other code."""

import casadi as ca
import numpy as np
import pytest
from scipy.linalg import block_diag, expm, solve_continuous_lyapunov, toeplitz
from scipy.stats import multivariate_normal

from lfm_core import analyse, ballistic_demo, hpt_model, paper_settings, transcription_demo
from lfm_core.examples import EXAMPLES
from lfm_core.models.hpt import INPUTS, STATES
from tests.demos.as_printed import solver

FREE = -np.inf


def transcription_system(length):
    """Equation (7), and the spectral density that gives the force a variance of 1."""
    rate = 3**0.5 / length
    return np.array([[-0.6, 0.25, 0], [0, 0, 1], [0, -(rate**2), -2 * rate]]), 4 * rate**3


def stationary_covariance(length):
    drift, density = transcription_system(length)
    return solve_continuous_lyapunov(drift, -np.diag([1e-6 * 0.01, 0, density]))


def dense_likelihood(samples, length):
    """The first mRNA is independent of the force, with the stationary variance of the first guess."""
    drift, stationary = transcription_system(length)[0], stationary_covariance(length)
    first = block_diag(stationary_covariance(1.0)[0, 0], stationary[1:, 1:])
    reach = expm(drift * 0.01 * np.arange(len(samples))[:, None, None])[:, 0]
    covariance = toeplitz(reach @ stationary[:, 0]) + reach @ (first - stationary) @ reach.T
    return multivariate_normal(cov=covariance + 0.025**2 * np.eye(len(samples))).logpdf(samples)


@pytest.mark.parametrize("seed", range(6))
def test_the_papers_smoother_climbs_the_plain_likelihood_of_60_samples(seed):
    demo = transcription_demo(seed, samples=200)
    training = demo.measurements.values["mRNA"][:60]
    learned = demo.run("kalman_paper").settings.kernel["factor"].length_scale
    others = [1.0, *np.clip(learned * np.array([0.5, 0.8, 1.25, 2]), 0.05, 20)]
    assert dense_likelihood(training, learned) > max(dense_likelihood(training, o) for o in others) - 0.005


@pytest.mark.slow
def test_the_papers_mhe_keeps_the_middle_of_each_window():
    demo = transcription_demo(samples=110)
    found, measured = demo.run("paper"), demo.measurements.values["mRNA"]
    drift, _ = transcription_system(found.settings.kernel["factor"].length_scale)
    # Equation (7) has no disturbance on the force itself.
    Q = [1e6, 1e9, 0.01 / transcription_system(1.0)[1]]
    solve = solver(lambda x: drift @ x, lambda x: x[0], 0.01, 61, [1e-2] * 3, Q, [1600], [FREE, 0, FREE])
    states = np.zeros((110, 3))
    for first in range(110 - 60):
        window = solve(measured[first : first + 61], states[first], np.ones((61, 3)))
        kept = 30 if first else 0
        states[first + kept : first + 61] = window[kept:]
    assert states[:, 1].max() > 0.05
    assert demo.force_at_samples(found) == pytest.approx(states[:, 1], abs=0.002)


def test_the_papers_ballistic_preset_is_a_minimum_of_its_cost():
    def rate(x):
        speed = 5**0.5 / x[5]
        drag = 4.49e-4 * ca.exp(-1.49e-4 * x[0]) * x[1] ** 2
        jerk = -(speed**3) * x[2] - 3 * speed**2 * x[3] - 3 * speed * x[4]
        return ca.vertcat(-x[1], -drag + 9.81 + x[2], x[3], x[4], jerk, 0)

    def distance(x):
        return ca.sqrt(30_000**2 + (30 - x[0]) ** 2)

    demo = ballistic_demo(5)
    found = demo.run("paper")
    ours = np.transpose([band.estimate for band in found.states.values()])
    ours = np.insert(ours, 2, found.forces["acceleration"].estimate, axis=1)
    solve = solver(rate, distance, 0.5, 51, [1e-11] * 6, [10, 10, 1, 1, 10, 1], [1], [FREE] * 6)
    theirs = solve(demo.measurements.values["range"], [55_000, 2_000, 0, 0, 0, 3], ours)
    assert ours[:, 2] == pytest.approx(theirs[:, 2], abs=0.01 * np.ptp(theirs[:, 2]))


@pytest.mark.slow
@pytest.mark.skipif(
    ca.__version__.startswith("3.7."), reason="With this IPOPT, the reference ends in another local optimum."
)
def test_the_papers_hpt_preset_is_its_problem_with_the_missing_hormones_at_rest():
    model, record = hpt_model(), EXAMPLES["published-day"].records()[0]

    def rate(x):
        speed, states = 3**0.5 / x[8], dict(zip(STATES, ca.vertsplit(x[:6]), strict=True))
        physical = model.dynamics(states, dict.fromkeys(INPUTS, 0), {"trh": x[6]}, model.parameters)
        return ca.vertcat(*physical.values(), x[7], -(speed**2) * x[6] - 2 * speed * x[7], 0)

    # Additive errors and a process of mean zero, as printed.
    Q = [1e2, 1e2, 1e2, 1e2, 1e4, 1e2, 5e-5, 5e-5, 1]
    solve = solver(rate, lambda x: x[[4, 1, 2]], 1.0, 25, [1e-8] * 9, Q, [10] * 3, [0] * 7 + [FREE, 0.15])
    measured = np.ones((25, 3))
    measured[:, 0] = record.values["tsh"] / model.parameters["reference TSH"]
    first = np.array([1.0] * 7 + [0, 3])
    theirs = solve(measured, first, np.tile(first, (25, 1)))[:, 6]
    ours = analyse(record, paper_settings(record)).estimate.forces["trh"].estimate
    # The first hours trade off against the pituitary's first T3, which the paper's P leaves free.
    assert ours[2:] == pytest.approx(theirs[2:], abs=0.1)
