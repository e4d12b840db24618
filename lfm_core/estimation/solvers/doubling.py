"""The likelihood of a long linear record whose steps repeat, under several statistics at once.

A link of the chain is a node's sample and the step after it. Two neighbouring links join into one of the same
form, so halving their number again and again leaves a single link, whose cost is the likelihood. The matrices
of a joined link do not depend on the data, so they are computed once for each kind of link. An evenly sampled
record has two or three kinds in each round, and all that grows with its length is a few matrix products.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lfm_core.estimation.problem.chain import Problem, build_chain, discretised_under, distinct_steps
from lfm_core.estimation.problem.linearisation import Linearisation, apply
from lfm_core.estimation.problem.statistics import Statistics
from lfm_core.estimation.solvers.scans import transposed


class Links(NamedTuple):
    """A link costs zᵀ·J·z + 2·gᵀ·z at its first node, and leads on to A·z + b + N(0, Q).

    `matrices` holds A, Q and J, as an array (3, statistics, kinds, size, size). Kind 0 does nothing, and
    fills up an odd number of links. `vectors` holds g and then b, as an array (statistics, links, 2·size).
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
        # The first link is the prior, with no sample, and the last is a sample with no step after it.
        self._targets = np.vstack([np.zeros_like(chain.target[0]), chain.target])
        self._offsets = np.vstack([chain.offset, np.zeros_like(chain.offset[0])])

        # A missing value has an infinite variance. Sample 0 has no value, step 0 no length, and step 1 is the
        # prior.
        variances = np.where(local.counted, grid.known_variance, np.inf)
        _, examples, samples = np.unique(variances.view(f"V{variances[0].nbytes}"), True, True)
        self._known_variances = np.vstack([np.full_like(variances[0], np.inf), variances[examples]])
        _, steps = distinct_steps(grid)
        self._links = Kinds(np.append(0, samples + 1), np.concatenate([[1], steps + 2, [0]]))
        self._squared_targets = np.zeros((len(self._links.counts), self._targets.shape[1]))
        np.add.at(self._squared_targets, self._links.of, self._targets**2)

        self._rounds: list[Kinds] = []
        kinds = self._links.of
        while len(kinds) > 1:
            if len(kinds) % 2:
                kinds = np.append(kinds, 0)
            self._rounds.append(Kinds(kinds[::2], kinds[1::2]))
            kinds = self._rounds[-1].of
        self.joins = sum(len(pairs.first) for pairs in self._rounds)

    def squared_data(self, statistics: Statistics) -> float:
        """Sum the squared data in units of their noise. This is the size of the terms that cancel."""
        return float(self._squares(self._precisions([statistics]))[0])

    def log_likelihoods(self, every: Sequence[Statistics]) -> np.ndarray:
        """Compute the log likelihood under each of these statistics, which share the prior's mean."""
        precisions = self._precisions(every)
        normalisers = np.log(2 * np.pi / np.where(precisions > 0, precisions, 2 * np.pi)).sum(axis=2)
        costs = self._squares(precisions) + normalisers @ self._links.counts
        links = self._first_links(every, precisions)
        for pairs in self._rounds:
            links, added = _joined(links, pairs)
            costs += added
        return -costs / 2

    def _precisions(self, every: Sequence[Statistics]) -> np.ndarray:
        """The precision of each output in each kind of link, under each of the statistics."""
        variances = np.array([statistics.noise_variance for statistics in every])
        return 1 / (variances[:, None] + self._known_variances[self._links.first])

    def _squares(self, precisions: np.ndarray) -> np.ndarray:
        return np.sum(precisions * self._squared_targets, axis=(1, 2))

    def _first_links(self, every: Sequence[Statistics], precisions: np.ndarray) -> Links:
        size = self._offsets.shape[1]
        transitions, noises = discretised_under(self._problem, self._local.steps, every)
        A, Q = np.zeros((2, len(every), 2 + transitions.shape[1], size, size))
        A[:, 0] = np.eye(size)
        A[:, 2:] = transitions
        Q[:, 1] = [statistics.prior.covariance for statistics in every]
        Q[:, 2:] = noises
        weighted = self._observation.T * precisions[:, :, None, :]
        matrices = np.array(
            [A[:, self._links.second], Q[:, self._links.second], weighted @ self._observation]
        )
        vectors = np.empty((len(every), len(self._offsets), 2 * size))
        vectors[..., :size] = self._links.apply(-weighted, self._targets[None])
        vectors[..., size:] = self._offsets
        return Links(matrices, vectors)


def _joined(links: Links, pairs: Kinds) -> tuple[Links, np.ndarray]:
    """Join the links in pairs. Also gives what the nodes between them add to −2·log likelihood."""
    first_A, first_Q, first_J = links.matrices.take(pairs.first, axis=2)
    second_A, second_Q, second_J = links.matrices.take(pairs.second, axis=2)
    statistics, _, size, _ = first_A.shape
    stiffened = np.eye(size) + first_Q @ second_J
    shrink = np.linalg.inv(stiffened)
    spread = shrink @ first_Q
    closed_loop = shrink @ first_A
    A = second_A @ closed_loop
    Q = second_A @ spread @ second_A.mT + second_Q
    J = first_A.mT @ second_J @ closed_loop + first_J

    vectors = links.vectors
    if vectors.shape[1] % 2:
        vectors = np.concatenate([vectors, np.zeros((statistics, 1, 2 * size))], axis=1)
    vectors = vectors.reshape(statistics, -1, 4 * size)
    # The first link's b and the second's g meet at the node between. They give the slope of the cost there
    # and its most probable state, and from those what is added to the first link's g and the second's b.
    meeting = vectors[..., size:-size]
    to_slope = np.concatenate([second_J @ shrink, shrink.mT], axis=3)
    to_state = np.concatenate([shrink, -spread], axis=3)
    gains = np.concatenate([to_slope, to_state, first_A.mT @ to_slope, second_A @ to_state], axis=2)
    found = pairs.apply(gains, meeting)
    joined = found[..., 2 * size :] + np.concatenate([vectors[..., :size], vectors[..., -size:]], axis=2)
    cost = np.einsum("ski,ski->s", meeting, found[..., : 2 * size])
    return Links(np.array([A, Q, J]), joined), cost + np.linalg.slogdet(stiffened).logabsdet @ pairs.counts
