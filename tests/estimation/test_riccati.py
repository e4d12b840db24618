"""The Riccati passes, the filter and the banded solver against one dense Gaussian over all nodes."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings, strategies as st
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

from lfm_core.estimation.problem.chain import Chain
from lfm_core.estimation.solvers.banded import Factorisation
from lfm_core.estimation.solvers.riccati import Posterior, predictions


def random_chain(seed, count, size):
    """Its noise has rank 1, a third of its values are missing, and its transitions have a random band."""
    generator = np.random.default_rng(seed)
    transition = np.triu(generator.normal(0, 0.8 / size**0.5, (count, size, size)), -generator.integers(size))
    transition[0] = 0
    root = generator.normal(size=(count, size, 1))
    precision = generator.uniform(0.5, 50, (count, 2)) * (generator.random((count, 2)) < 2 / 3)
    precision[0, 0] = 1.0
    return Chain(
        transition=transition,
        offset=generator.normal(size=(count, size)),
        noise=root @ root.mT,
        pushed=np.zeros((count - 1, size, 0)),
        observation=generator.normal(size=(count, 2, size)),
        target=generator.normal(size=(count, 2)),
        precision=precision,
    )


def dense(chain, seen):
    """The means, covariances and log likelihood, given the values at the first `seen` nodes."""
    count, size = chain.offset.shape
    spread = np.linalg.inv(np.eye(count * size) - np.roll(block_diag(*chain.transition), -size, axis=1))
    mean = spread @ chain.offset.ravel()
    covariance = spread @ block_diag(*chain.noise) @ spread.T
    counted = np.flatnonzero(chain.precision[:seen])
    rows, values = block_diag(*chain.observation)[counted], chain.target.ravel()[counted]
    predicted = rows @ covariance @ rows.T + np.diag(1 / chain.precision.ravel()[counted])
    gain = np.linalg.solve(predicted, rows @ covariance).T
    blocks = (covariance - gain @ rows @ covariance).reshape(count, size, count, size)
    means = (mean + gain @ (values - rows @ mean)).reshape(count, size)
    return means, np.einsum("kikj->kij", blocks), multivariate_normal(rows @ mean, predicted).logpdf(values)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 999), st.sampled_from([(2, 3), (12, 1), (13, 14), (25, 5), (48, 2), (51, 3)]))
def test_each_solver_gives_the_dense_answer(seed, shape):
    chain = random_chain(seed, *shape)
    count = len(chain.offset)
    means, covariances, log_likelihood = dense(chain, count)
    posterior, factors = Posterior(chain), Factorisation(chain)
    np.testing.assert_allclose(posterior.mean, means, atol=1e-8)
    np.testing.assert_allclose(posterior.covariance, covariances, atol=1e-8)
    np.testing.assert_allclose(posterior.log_likelihood, log_likelihood, rtol=1e-9)
    np.testing.assert_allclose(factors.solve(), np.stack([posterior.multipliers, means], axis=1), atol=1e-7)
    np.testing.assert_allclose(factors.covariance(np.arange(count)), covariances, atol=1e-8)
    for found, expected in zip(predictions(chain, count), dense(chain, count - 1), strict=False):
        np.testing.assert_allclose(found[-1], expected[-1], atol=1e-8)


def test_the_factors_of_one_chain_solve_a_nearby_one_by_repeated_correction():
    chain = random_chain(0, 20, 3)
    nearby = replace(chain, **{name: 1.02 * array for name, array in vars(chain).items()})
    factors = Factorisation(chain)
    solution = factors.solve()
    for _ in range(12):
        solution = factors.correct(nearby, solution)
    np.testing.assert_allclose(solution[:, 1], dense(nearby, 20)[0], atol=1e-8)


def test_the_filter_follows_an_unstable_system_without_noise():
    count, transition, row = 400, np.array([[1.3, 0.4], [0.1, 0.5]]), np.array([1.0, 0.0])
    transitions, noises = np.tile(transition, (count, 1, 1)), np.zeros((count, 2, 2))
    transitions[0], noises[0] = 0, np.eye(2)
    values = np.random.default_rng(0).normal(size=(count, 1))
    rows = np.tile(row, (count, 1, 1))
    chain = Chain(transitions, np.zeros((count, 2)), noises, None, rows, values, np.ones((count, 1)))
    mean, covariance = np.zeros(2), np.eye(2)
    for (value,) in values[:-1]:
        gain = covariance @ row / (row @ covariance @ row + 1)
        mean = transition @ (mean + gain * (value - row @ mean))
        covariance = transition @ (covariance - np.outer(gain, row @ covariance)) @ transition.T
    means, covariances = predictions(chain, count)
    np.testing.assert_allclose(means[-1], mean, atol=1e-8)
    np.testing.assert_allclose(covariances[-1], covariance, atol=1e-8)
