"""A chain's posterior and marginal likelihood, in time linear in its length.

A backward pass gathers the information from later samples, and a forward pass spreads the covariance.
The covariance is a sum of positive terms, so it survives the paper's almost flat priors.
"""

from dataclasses import replace

import numpy as np

from lfm_core.cached import cached_property
from lfm_core.estimation.problem.chain import Chain, ChainSlopes
from lfm_core.estimation.problem.linearisation import apply
from lfm_core.estimation.solvers.scans import moments, riccati_recursion, transposed
from lfm_core.kernels.state_space import square_root

# Where the squared data exceed the squared noise by this much, rounding shows in the likelihood.
CANCELS = 1e10
# The information about an unstable mode without noise grows exponentially, until its rounding error hides all
# other modes. A noise of this share of the filter's variance stops that, and leaves six digits.
TRACE_OF_NOISE = 1e-10


class Posterior:
    """The distribution of a chain's states given all its samples, without any bounds.

    It is a chain too: zₖ = closed_loopₖ·zₖ₋₁ + shiftₖ + N(0, spreadₖ).
    """

    def __init__(self, chain: Chain) -> None:
        size = chain.offset.shape[1]
        gathered = _gathered_information(chain)
        if _is_runaway(chain, gathered[:, :size, :size]):
            chain = _with_trace_of_noise(chain)
            gathered = _gathered_information(chain)
        self.chain = chain

        # These matrices act on (z, 1). Solving for their last column too keeps digits that a product would
        # lose.
        self._stiffened = np.tile(np.eye(size + 1), (len(gathered), 1, 1))
        self._stiffened[:, :size] += chain.noise @ gathered[:, :size]
        inverse = np.linalg.inv(self._stiffened)
        shrink = inverse[:, :size, :size]
        self._closed_loop = shrink @ chain.transition
        self._spread = shrink @ chain.noise
        self._shift = apply(shrink, chain.offset) + inverse[:, :size, size]

        # The gathered information again, about where each step would lead without its noise.
        passed = gathered @ inverse
        self._information = passed[:, :size, :size]
        self._gradient = passed[:, :size, size]
        start = np.append(chain.offset[0], 1.0)
        self._misfit = float(start @ passed[0] @ start)

    @cached_property
    def log_likelihood(self) -> float:
        """The log probability density of the samples."""
        chain = self.chain
        if np.vdot(chain.precision, chain.target**2) > CANCELS:
            # The same chain, measured from its own mean, has no large terms to cancel.
            offset = self._predicted - self.mean
            target = chain.target - apply(chain.observation, self.mean)
            misfit = Posterior(replace(chain, offset=offset, target=target))._misfit
        else:
            misfit = self._misfit
        counted = chain.precision[chain.precision > 0]
        determinants = np.linalg.slogdet(self._stiffened).logabsdet.sum() + np.log(2 * np.pi / counted).sum()
        # The misfit is a sum of squares. If absurd settings drown it in rounding error, they must not gain by
        # it.
        return float(-(abs(misfit) + determinants) / 2)

    @property
    def mean(self) -> np.ndarray:
        """The mean of z at each node."""
        return self._moments[0]

    @property
    def covariance(self) -> np.ndarray:
        """The covariance of z at each node."""
        return self._moments[1]

    @cached_property
    def multipliers(self) -> np.ndarray:
        """λ at each node, where noiseₖ·λₖ is the most probable noise of the step that leads to the node."""
        return -apply(self._information, self._predicted) - self._gradient

    def draw_deviations(self, rows: np.ndarray, count: int, generator: np.random.Generator) -> np.ndarray:
        """Draw rowsₖ·(zₖ − mean) jointly over all nodes, as an array (count, nodes, rows)."""
        roots = square_root(self._spread)
        size = roots.shape[-1]
        deviation = np.zeros((size, count))
        draws = np.empty((len(roots), rows.shape[1], count))
        for k, (loop, root) in enumerate(zip(self._closed_loop, roots, strict=True)):
            deviation = loop.dot(deviation) + root.dot(generator.standard_normal((size, count)))
            draws[k] = rows[k].dot(deviation)
        return draws.transpose(2, 0, 1)

    def slopes(self) -> ChainSlopes:
        """Compute the log likelihood's gradient with respect to the chain's matrices.

        By Fisher's identity, that is the posterior mean of the gradient that known states would give.
        """
        chain = self.chain
        pull = self.multipliers[:, :, None]
        gain = self._information @ chain.transition
        shared = gain @ _before(self.covariance)
        pull_moment = pull * pull.mT + shared @ transposed(gain)
        misfit = (apply(chain.observation, self.mean) - chain.target) ** 2
        misfit += np.einsum("kij,kij->ki", chain.observation @ self.covariance, chain.observation)
        variance = 1 / np.where(chain.precision > 0, chain.precision, np.inf)
        return ChainSlopes(
            transition=pull * _before(self.mean)[:, None, :] - shared,
            noise=(pull_moment - self._information) / 2,
            precision=(variance - misfit) / 2,
        )

    @cached_property
    def _moments(self) -> tuple[np.ndarray, np.ndarray]:
        return moments(self._closed_loop, self._shift, self._spread)

    @property
    def _predicted(self) -> np.ndarray:
        """Where each step would lead from the mean before it, without noise."""
        return apply(self.chain.transition, _before(self.mean)) + self.chain.offset


def predictions(chain: Chain, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Filter a chain's first `count` nodes. Gives the mean and covariance at each, before its own sample."""
    transition = chain.transition[:count]
    # The values that are taken in before each step. The first row, which is the prior, has none.
    before = np.maximum(np.arange(count) - 1, 0)
    observation = chain.observation[before]
    weighted = observation.mT * chain.precision[before, None, :]
    information = weighted @ observation
    # This is the smoother's recursion in reverse, with the noise and the information in each other's place.
    covariances = riccati_recursion(transition[::-1].mT, information[::-1], chain.noise[:count][::-1])[::-1]
    earlier = covariances[before]
    closed_loop = transition @ np.linalg.inv(np.eye(chain.offset.shape[1]) + earlier @ information)
    shift = chain.offset[:count] + apply(closed_loop @ earlier, apply(weighted, chain.target[before]))
    means, _ = moments(closed_loop, shift, np.zeros_like(closed_loop))
    return means, covariances


def _is_runaway(chain: Chain, information: np.ndarray) -> bool:
    """Whether the gathered information has outgrown that of any one node by more than rounding allows."""
    own = np.einsum("ki,kij,kij->k", chain.precision, chain.observation, chain.observation)
    return not np.abs(information).max() <= own.max() / TRACE_OF_NOISE


def _with_trace_of_noise(chain: Chain) -> Chain:
    """Add to each step a noise that is negligible beside the filter's usual uncertainty."""
    _, covariances = predictions(chain, len(chain.offset))
    usual = np.median(np.abs(covariances.diagonal(axis1=1, axis2=2)), axis=0)
    return replace(chain, noise=chain.noise + TRACE_OF_NOISE * np.diag(usual))


def _gathered_information(chain: Chain) -> np.ndarray:
    """Twice the least cost from each node on, as a quadratic form in (zₖ, 1). The 1 carries the offsets."""
    count, size = chain.offset.shape
    transition = np.zeros((count, size + 1, size + 1))
    transition[:-1, :size, :size] = chain.transition[1:]
    transition[:-1, :size, size] = chain.offset[1:]
    transition[:, size, size] = 1.0
    noise = np.zeros_like(transition)
    noise[:-1, :size, :size] = chain.noise[1:]
    residual = np.concatenate([chain.observation, -chain.target[..., None]], axis=2)
    return riccati_recursion(transition, noise, (residual.mT * chain.precision[:, None, :]) @ residual)


def _before(values: np.ndarray) -> np.ndarray:
    """Each node's predecessor's value, and zero for the first node."""
    return np.concatenate([np.zeros_like(values[:1]), values[:-1]])
