"""The likelihood of a long linear record whose steps repeat, and its gradient.

A link of the chain is a node's sample and the step after it. Two neighbouring links join into one of the same
form, so halving their number again and again leaves a single link, whose cost is the likelihood. The matrices
of a joined link do not depend on the data, so they are computed once for each kind of link. An evenly sampled
record has two or three kinds in each round, and all that grows with its length is a few matrix products.

Small changes of the statistics are carried along as imaginary parts, one change in each slice of the arrays.
This complex-step method gives derivatives without the rounding error of a difference between two likelihoods.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lfm_core.estimation.problem.chain import Problem, build_chain, discretised_under, distinct_steps
from lfm_core.estimation.problem.linearisation import Linearisation, apply, summed_by
from lfm_core.estimation.problem.statistics import Statistics
from lfm_core.estimation.solvers.riccati import CANCELS
from lfm_core.estimation.solvers.scans import MOST_GROWTH, STIFFEST_STEP, largest_diagonal, transposed

# The limit on the diagonal of I + P·J, for the prior's covariance P. On a lightly damped structure, the log
# likelihood was right to 1e-4 up to here.
STIFFEST_PRIOR = 1e11


class Links(NamedTuple):
    """A link costs zᵀ·J·z + 2·gᵀ·z at its first node, and leads on to A·z + b + N(0, Q).

    `matrices` holds A, Q and J, as an array (3, changes, kinds, size, size). Kind 0 does nothing, and
    fills up an odd number of links. `vectors` holds g and then b, as an array (changes, links, 2·size).
    """

    matrices: np.ndarray
    vectors: np.ndarray


class Kinds:
    """Sorts pairs of numbers into kinds. The pair (0, 0) is always kind 0.

    `first` and `second` give each kind's pair, `counts` how often it occurs, and `of` each pair's kind.
    """

    def __init__(self, first: np.ndarray, second: np.ndarray) -> None:
        base = second.max() + 1
        codes, kinds = np.unique(np.append(first * base + second, 0), return_inverse=True)
        self.first, self.second = np.divmod(codes, base)
        self.of = kinds[:-1]
        self.counts = np.bincount(self.of)
        self._commonest = self.counts.argmax()
        (self._others,) = (self.of != self._commonest).nonzero()
        self._other_kinds = self.of[self._others]

    def apply(self, matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Multiply each pair's vector by the matrix of its kind."""
        products = vectors @ transposed(matrices[:, self._commonest])
        if len(self._others):
            others = vectors.take(self._others, axis=1)
            products[:, self._others] = apply(matrices.take(self._other_kinds, axis=1), others)
        return products


class Doubling:
    """The plan for joining one record's links. The model must be linear, and its noises independent.

    `joins` counts the kinds of pair over all rounds, to which the work on the matrices is proportional.
    """

    def __init__(self, problem: Problem, local: Linearisation) -> None:
        grid = problem.grid
        chain = build_chain(problem, local)
        self._problem = problem
        self._local = local
        self._observation = chain.observation[0]
        self._targets = chain.target
        self._offsets = np.vstack([chain.offset[1:], np.zeros_like(chain.offset[0])])

        # Samples are alike if their known variances are, and a missing value has an infinite one.
        # Sample 0 has no values, and step 0, which follows the last sample, does nothing.
        variances = np.where(local.counted, grid.known_variance, np.inf)
        as_text = variances.view(f"V{variances[0].nbytes}").ravel()
        _, examples, samples = np.unique(as_text, return_index=True, return_inverse=True)
        self._known_variances = np.vstack([np.full_like(variances[0], np.inf), variances[examples]])
        _, steps = distinct_steps(grid)
        self._links = Kinds(samples + 1, np.append(steps + 1, 0))
        self._squared_targets = summed_by(self._links.of, len(self._links.counts), self._targets**2)

        self._rounds: list[Kinds] = []
        kinds = self._links.of
        while len(kinds) > 1:
            if len(kinds) % 2:
                kinds = np.append(kinds, 0)
            self._rounds.append(Kinds(kinds[::2], kinds[1::2]))
            kinds = self._rounds[-1].of
        self._pair_counts = np.concatenate([pairs.counts for pairs in self._rounds])
        self.joins = len(self._pair_counts)

    def log_likelihood(
        self, here: Statistics, nearby: Sequence[Statistics]
    ) -> tuple[float, np.ndarray] | None:
        """Compute the log likelihood, and its first-order change under each of the nearby statistics.

        Gives None where rounding would spoil it: for data, a force or a prior far larger than the noise, or
        an unstable mode without noise. A Riccati pass copes with all of these.
        """
        if np.vdot(self._precisions(here), self._squared_targets) > CANCELS:
            return None
        try:
            return self._log_likelihood([here, *nearby])
        except FloatingPointError:
            return None

    def _log_likelihood(self, every: Sequence[Statistics]) -> tuple[float, np.ndarray]:
        precisions = _with_changes(np.array([self._precisions(statistics) for statistics in every]))
        normalisers = np.log(2 * np.pi / np.where(precisions != 0, precisions, 2 * np.pi)).sum(axis=2)
        costs = np.sum(precisions * self._squared_targets, axis=(1, 2)) + normalisers @ self._links.counts
        links = self._first_links(every, precisions)
        stiffenings = []
        for pairs in self._rounds:
            links, added, stiffened = _joined(links, pairs)
            stiffenings.append(stiffened)
            costs += added
            _require_below(links.matrices[0], MOST_GROWTH)
        costs += _log_determinants(np.concatenate(stiffenings, axis=1)) @ self._pair_counts

        # The prior comes last, since a flat one would swamp the noise of any step that it was joined to.
        mean = every[0].prior.mean
        covariance = _with_changes(np.array([statistics.prior.covariance for statistics in every]))
        J = links.matrices[2, :, -1]
        g = links.vectors[:, 0, : len(mean)]
        stiffened = np.eye(len(mean)) + covariance @ J
        _require_below(stiffened, STIFFEST_PRIOR)
        shrink = np.linalg.inv(stiffened)
        first = shrink @ mean - apply(shrink @ covariance, g)
        costs += (apply(J, first) + g) @ mean + np.sum(g * first, axis=1) + _log_determinants(stiffened)
        return -costs[0].real / 2, -costs.imag / 2

    def _precisions(self, statistics: Statistics) -> np.ndarray:
        """The precision of each output in each kind of link."""
        return 1 / (statistics.noise_variance + self._known_variances[self._links.first])

    def _first_links(self, every: Sequence[Statistics], precisions: np.ndarray) -> Links:
        """Make one link for each node."""
        size = self._offsets.shape[1]
        transitions, noises = discretised_under(self._problem, self._local.steps, every)
        A, Q = np.zeros((2, len(precisions), 1 + transitions.shape[1], size, size), complex)
        A[:, 0] = np.eye(size)
        A[:, 1:] = _with_changes(transitions)
        Q[:, 1:] = _with_changes(noises)
        weighted = self._observation.T * precisions[:, :, None, :]
        matrices = np.array(
            [A[:, self._links.second], Q[:, self._links.second], weighted @ self._observation]
        )
        vectors = np.empty((len(precisions), len(self._offsets), 2 * size), complex)
        vectors[..., :size] = self._links.apply(-weighted, self._targets[None])
        vectors[..., size:] = self._offsets
        return Links(matrices, vectors)


def _joined(links: Links, pairs: Kinds) -> tuple[Links, np.ndarray, np.ndarray]:
    """Join the links in pairs.

    The nodes between them add to −2·log likelihood. So this also gives their least cost, and for each kind of
    pair the matrix I + Q·J, whose log determinant each such pair adds.
    """
    first_A, first_Q, first_J = links.matrices.take(pairs.first, axis=2)
    second_A, second_Q, second_J = links.matrices.take(pairs.second, axis=2)
    changes, _, size, _ = first_A.shape
    stiffened = np.eye(size) + first_Q @ second_J
    _require_below(stiffened, STIFFEST_STEP)
    shrink = np.linalg.inv(stiffened)
    # The first link's b and the second's g meet at the node between. From those two, these matrices give the
    # slope of the cost there, its most probable state, and what the first g and the second b gain.
    to_slope = np.concatenate([second_J @ shrink, shrink.mT], axis=3)
    to_state = np.concatenate([shrink, -shrink @ first_Q], axis=3)
    to_g = first_A.mT @ to_slope
    to_b = second_A @ to_state
    A = to_b[..., :size] @ first_A
    Q = second_Q - to_b[..., size:] @ second_A.mT
    J = first_J + to_g[..., :size] @ first_A

    vectors = links.vectors
    if vectors.shape[1] % 2:
        vectors = np.concatenate([vectors, np.zeros((changes, 1, 2 * size))], axis=1)
    vectors = vectors.reshape(changes, -1, 4 * size)
    meeting = vectors[..., size:-size]
    found = pairs.apply(np.concatenate([to_slope, to_state, to_g, to_b], axis=2), meeting)
    joined = np.concatenate([vectors[..., :size], vectors[..., -size:]], axis=2)
    joined += found[..., 2 * size :]
    cost = np.einsum("ski,ski->s", meeting, found[..., : 2 * size])
    return Links(np.array([A, Q, J]), joined), cost, stiffened


def _require_below(matrices: np.ndarray, limit: float) -> None:
    if not largest_diagonal(matrices[0]) <= limit:
        raise FloatingPointError("rounding would spoil the likelihood")


def _with_changes(values: np.ndarray) -> np.ndarray:
    """Give the first of the values once for each other one, with the change to that as its imaginary part."""
    return values[0] + 1j * (values[1:] - values[0])


def _log_determinants(matrices: np.ndarray) -> np.ndarray:
    signs, logarithms = np.linalg.slogdet(matrices)
    return logarithms + np.log(signs)
