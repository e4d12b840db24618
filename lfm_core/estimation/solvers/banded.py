"""The most probable states of a chain, from one banded LU factorisation of its optimality conditions.

The unknowns alternate λₖ, zₖ, where noiseₖ·λₖ is the noise that acts on step k. No covariance is inverted,
so constant parameters, steps of zero and very smooth kernels need no special care.
"""

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs

from lfm_core.estimation.problem.chain import Chain


class Factorisation:
    """`stiffness` adds a quadratic cost on each node's state, as an interior-point step needs."""

    def __init__(self, chain: Chain, stiffness: np.ndarray | float = 0.0) -> None:
        count, size = chain.offset.shape
        weighted = chain.observation.mT * chain.precision[:, None, :]
        self._width = width = 2 * size - 1
        height = 3 * width + 1
        storage = np.zeros((2 * size * count, height))

        def blocks(row: int, column: int, length: int) -> np.ndarray:
            """A view of `length` blocks down the diagonal, starting at this entry of the full matrix."""
            start, strides = 2 * width + row + column * (height - 1), (2 * size * height, 1, height - 1)
            return np.ndarray((length, size, size), float, storage, 8 * start, [8 * s for s in strides])

        np.negative(chain.noise, out=blocks(0, 0, count))
        blocks(size, size, count)[:] = weighted @ chain.observation + stiffness
        by_node = storage.reshape(count, 2, size, height)
        by_node[:, 0, :, 2 * width + size] = by_node[:, 1, :, 2 * width - size] = 1.0
        if count > 1:
            np.negative(chain.transition[1:], out=blocks(2 * size, size, count - 1))
            np.negative(chain.transition[1:].mT, out=blocks(size, 2 * size, count - 1))
        self._factors, self._pivots, failed = dgbtrf(storage.T, width, width, overwrite_ab=True)
        if failed:
            raise np.linalg.LinAlgError("the optimality conditions are singular")
        self._right = np.empty((count, 2, size))
        self._right[:, 0], self._right[:, 1] = chain.offset, (weighted @ chain.target[..., None])[..., 0]

    def solve(self, pull: np.ndarray | None = None) -> np.ndarray:
        """(nodes, 2, size): λ and z. `pull` is an extra force on each node's state."""
        right = self._right.copy()
        if pull is not None:
            right[:, 1] += pull
        return self._back_substitute(right.reshape(1, -1))[0]

    def respond(self, nodes: np.ndarray, pulls: np.ndarray) -> np.ndarray:
        """How λ and z move under each single pull. The move in z is its covariance with pull·z[node]."""
        right = np.zeros((len(pulls), *self._right.shape))
        right[np.arange(len(pulls)), nodes, 1] = pulls
        return self._back_substitute(right.reshape(len(pulls), -1))

    def _back_substitute(self, rows: np.ndarray) -> np.ndarray:
        solved, _ = dgbtrs(self._factors, self._width, self._width, rows.T, self._pivots, overwrite_b=True)
        return solved.T.reshape(len(rows), *self._right.shape)
