"""A chain's posterior and marginal likelihood, in time linear in its length.

A backward pass gathers the information from later samples, and a forward pass spreads the covariance.
The covariance is a sum of positive terms, so it survives the paper's almost flat priors.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dgesv

from lfm_core.cached import cached_property
from lfm_core.estimation.problem.chain import Chain
from lfm_core.estimation.problem.linearisation import apply
from lfm_core.kernels.state_space import square_root

# Where the squared data exceed the squared noise by this much, rounding shows in the likelihood.
CANCELS = 1e10


class Posterior:
    """Given all samples, zₖ = closed_loopₖ·(zₖ₋₁, 1) + N(0, spreadₖ). The appended 1 carries the offsets."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        count, size = chain.offset.shape
        transition, noise = np.zeros((2, count, size + 1, size + 1))
        transition[:, :size, :size], transition[:, :size, size] = chain.transition, chain.offset
        transition[:, size, size], noise[:, :size, :size] = 1.0, chain.noise
        residual = np.concatenate([chain.observation, -chain.target[..., None]], axis=2)
        information = (residual.mT * chain.precision[:, None, :]) @ residual

        identity, later = np.eye(size + 1), np.zeros((size + 1, size + 1))
        shrink, pivots = np.empty_like(noise), np.empty((count, size + 1))
        for k in range(count - 1, -1, -1):
            gathered, step = information[k] + later, transition[k]
            factors, _, inverse, _ = dgesv(identity + noise[k].dot(gathered), identity)
            shrink[k], pivots[k] = inverse, factors.diagonal()
            information[k] = passed = gathered.dot(inverse)
            later = step.T.dot(passed).dot(step)

        self._information, self._transition = information, transition
        self._closed_loop = (shrink @ transition)[:, :size]
        self._spread = shrink[:, :size, :size] @ chain.noise
        counted = chain.precision[chain.precision > 0]
        determinants = np.log(np.abs(pivots)).sum() + np.log(2 * np.pi / counted).sum()
        self._misfit, self._determinants = later[size, size], determinants

    @cached_property
    def log_likelihood(self) -> float:
        chain, misfit = self.chain, self._misfit
        if np.vdot(chain.precision, chain.target**2) > CANCELS:
            # The same chain, measured from its own mean, has no large terms to cancel.
            before, means = self._means[:-1, :-1], self.mean
            offset = chain.offset + apply(chain.transition, before) - means
            target = chain.target - apply(chain.observation, means)
            misfit = Posterior(replace(chain, offset=offset, target=target))._misfit
        return float(-(misfit + self._determinants) / 2)

    @property
    def mean(self) -> np.ndarray:
        return self._means[1:, :-1]

    @cached_property
    def _means(self) -> np.ndarray:
        """(zₖ, 1), after a first row that stands before the first node."""
        means = np.zeros((len(self._spread) + 1, self._spread.shape[-1] + 1))
        means[:, -1] = 1.0
        for k, loop in enumerate(self._closed_loop):
            means[k + 1, :-1] = loop.dot(means[k])
        return means

    @cached_property
    def covariance(self) -> np.ndarray:
        covariance, loops = self._spread.copy(), np.ascontiguousarray(self._closed_loop[..., :-1])
        for k in range(1, len(covariance)):
            covariance[k] += loops[k].dot(covariance[k - 1]).dot(loops[k].T)
        return covariance

    def draw_deviations(self, rows: np.ndarray, count: int, generator: np.random.Generator) -> np.ndarray:
        """Joint draws of rowsₖ·(zₖ − mean): (count, nodes, rows)."""
        roots, size = square_root(self._spread), self._spread.shape[-1]
        deviation, draws = np.zeros((size, count)), np.empty((len(roots), rows.shape[1], count))
        for k, (loop, root) in enumerate(zip(self._closed_loop[..., :-1], roots, strict=True)):
            deviation = loop.dot(deviation) + root.dot(generator.standard_normal((size, count)))
            draws[k] = rows[k].dot(deviation)
        return draws.transpose(2, 0, 1)

    def likelihood_change(self, nearby: Chain) -> float:
        """The first-order change of the log likelihood, if the chain's dynamics and noise became these."""
        return sum(
            float(np.vdot(slope, getattr(nearby, name) - getattr(self.chain, name)))
            for name, slope in self._slopes.items()
            if getattr(nearby, name) is not getattr(self.chain, name)
        )

    @cached_property
    def _slopes(self) -> dict[str, np.ndarray]:
        """The log likelihood's gradient by Fisher's identity: the expected gradient given the true states."""
        chain, covariance, means, size = self.chain, self.covariance, self._means, self._spread.shape[-1]
        gain = self._information[:, :size] @ self._transition
        pull = -apply(gain, means[:-1])
        shared = np.zeros_like(covariance)
        shared[1:] = gain[1:, :, :size] @ covariance[:-1]
        pull_moment = pull[:, :, None] * pull[:, None, :] + shared @ gain[:, :, :size].mT
        misfit = (apply(chain.observation, means[1:, :size]) - chain.target) ** 2
        misfit += np.sum((chain.observation @ covariance) * chain.observation, axis=2)
        return {
            "transition": pull[:, :, None] * means[:-1, None, :size] - shared,
            "offset": pull,
            "noise": (pull_moment - self._information[:, :size, :size]) / 2,
            "precision": (1 / np.where(chain.precision > 0, chain.precision, np.inf) - misfit) / 2,
        }
