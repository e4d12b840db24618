"""The two recursions of linear estimation, computed for all nodes at once.

A Python loop over the nodes spends nearly all its time on calls, since the matrices are tiny. Both recursions
are associative: two neighbouring steps join into one step of the same form. So all pairs are joined at once,
the half as long recursion is solved in the same way, and the nodes between are filled in. The work and the
memory stay linear in the length. Särkkä and García-Fernández (2021) apply this to Kalman smoothing.
"""

import numpy as np
from scipy.linalg.lapack import dgesv

from lfm_core.estimation.problem.linearisation import apply

# Joining pairs doubles the arithmetic to save calls, which does not pay for few nodes or large matrices.
FEWEST_NODES = 12
MOST_ROWS = 12
# Over a long joined step, an unstable mode without noise would drown the others in rounding error.
MOST_GROWTH = 1e3
# Joining multiplies rounding errors by about the diagonal of I + Q·J, which is large for very precise data.
STIFFEST_STEP = 1e6


def transposed(matrices: np.ndarray) -> np.ndarray:
    """Transpose each matrix into a new array, by which NumPy multiplies faster than by a view."""
    return np.ascontiguousarray(matrices.mT)


def largest_diagonal(matrices: np.ndarray) -> float:
    """Find the largest diagonal entry. Unlike the others, those do not depend on the states' units."""
    return float(np.abs(matrices.diagonal(axis1=-2, axis2=-1)).max())


def riccati_recursion(A: np.ndarray, Q: np.ndarray, J: np.ndarray) -> np.ndarray:
    """Solve Gₖ = Jₖ + Aₖᵀ·Gₖ₊₁·(I + Qₖ·Gₖ₊₁)⁻¹·Aₖ backwards, from a last G that is the last J.

    With A and Q the transition and noise of the step after each node, and J the information from the node's
    own sample, G is the information from that sample and all later ones. The last A and Q have no effect.
    """
    count, rows, _ = J.shape
    if count < FEWEST_NODES or rows > MOST_ROWS or largest_diagonal(A) > MOST_GROWTH:
        return _riccati_loop(A, Q, J)
    identity = np.eye(rows)
    first = slice(0, count - 1, 2)
    second = slice(1, count, 2)
    pairs = slice(count // 2)

    stiffened = identity + Q[first] @ J[second]
    if largest_diagonal(stiffened) > STIFFEST_STEP:
        return _riccati_loop(A, Q, J)
    shrink = np.linalg.inv(stiffened)
    closed_loop = shrink @ A[first]
    # A node that is left over at the end stays as it is.
    joined_A = A[::2].copy()
    joined_Q = Q[::2].copy()
    joined_J = J[::2].copy()
    joined_A[pairs] = A[second] @ closed_loop
    joined_Q[pairs] = A[second] @ (shrink @ Q[first]) @ transposed(A[second]) + Q[second]
    joined_J[pairs] += A[first].mT @ (J[second] @ closed_loop)

    G = J.copy()
    G[::2] = riccati_recursion(joined_A, joined_Q, joined_J)
    between = slice(1, count - 1, 2)
    later = G[2::2]
    G[between] += A[between].mT @ (later @ np.linalg.solve(identity + Q[between] @ later, A[between]))
    return G


def _riccati_loop(A: np.ndarray, Q: np.ndarray, J: np.ndarray) -> np.ndarray:
    identity = np.eye(J.shape[1])
    G = J.copy()
    for k in range(len(J) - 2, -1, -1):
        later = G[k + 1]
        _, _, shrink, _ = dgesv(identity + Q[k].dot(later), identity)
        G[k] += A[k].T.dot(later.dot(shrink)).dot(A[k])
    return G


def moments(transition: np.ndarray, offset: np.ndarray, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Compute the means and covariances of zₖ = transitionₖ·zₖ₋₁ + offsetₖ + N(0, noiseₖ).

    The first node has its own offset and noise alone.
    """
    count = len(offset)
    means = offset.copy()
    covariances = noise.copy()
    if count < FEWEST_NODES:
        for k in range(1, count):
            means[k] += transition[k].dot(means[k - 1])
            covariances[k] += transition[k].dot(covariances[k - 1]).dot(transition[k].T)
        return means, covariances

    def carry_to(nodes: slice, before: slice) -> None:
        step = transition[nodes]
        means[nodes] += apply(step, means[before])
        covariances[nodes] += step @ covariances[before] @ transposed(step)

    first = slice(0, count - 1, 2)
    second = slice(1, count, 2)
    carry_to(second, first)
    joined = transition[second] @ transition[first]
    means[second], covariances[second] = moments(joined, means[second], covariances[second])
    carry_to(slice(2, count, 2), slice(1, count - 1, 2))
    return means, covariances
