"""The most probable states of a chain, from one banded LU factorisation of its optimality conditions.

The unknowns alternate λₖ, zₖ, where noiseₖ·λₖ is the noise that acts on step k. The conditions are

    zₖ − transitionₖ·zₖ₋₁ − noiseₖ·λₖ = offsetₖ
    λₖ − transitionₖ₊₁ᵀ·λₖ₊₁ + Hₖᵀ·Rₖ·Hₖ·zₖ = Hₖᵀ·Rₖ·targetₖ

with H the observation and R the precision. No covariance is inverted, so constant parameters, steps of zero
and very smooth kernels need no special care.
"""

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs

from lfm_core.estimation.problem.chain import Chain
from lfm_core.estimation.problem.linearisation import apply


class Factorisation:
    """The factorised conditions of a chain. `stiffness` adds a quadratic cost on each node's state.

    A solution is an array (nodes, 2, size), which holds λ and z at each node.
    """

    def __init__(self, chain: Chain, stiffness: np.ndarray | float = 0.0) -> None:
        count, size = chain.offset.shape
        weighted = chain.observation.mT * chain.precision[:, None, :]
        # No state drives a kernel, so the transitions are nearly upper triangular, which narrows the band.
        rows, columns = np.nonzero(chain.transition.any(axis=0))
        self._width = width = size + int((rows - columns).max(initial=0))
        # LAPACK stores the band by columns, below room for the rows that pivoting brings in.
        height = 3 * width + 1
        storage = np.zeros((2 * size * count, height))

        def blocks(row: int, column: int, length: int) -> np.ndarray:
            """View `length` blocks down the diagonal, starting at this entry of the full matrix.

            A block's zeros outside the band fall into the room for pivoting.
            """
            start = 2 * width + row + column * (height - 1)
            strides = [storage.itemsize * stride for stride in (2 * size * height, 1, height - 1)]
            return np.ndarray((length, size, size), float, storage, storage.itemsize * start, strides)

        if count > 1:
            np.negative(chain.transition[1:], out=blocks(2 * size, size, count - 1))
            np.negative(chain.transition[1:].mT, out=blocks(size, 2 * size, count - 1))
        np.negative(chain.noise, out=blocks(0, 0, count))
        np.add(weighted @ chain.observation, stiffness, out=blocks(size, size, count))
        by_node = storage.reshape(count, 2, size, height)
        by_node[:, 0, :, 2 * width + size] = 1.0
        by_node[:, 1, :, 2 * width - size] = 1.0
        self._factors, self._pivots, failed = dgbtrf(storage.T, width, width, overwrite_ab=True)
        if failed:
            raise np.linalg.LinAlgError("the optimality conditions are singular")
        self._right = np.empty((count, 2, size))
        self._right[:, 0] = chain.offset
        self._right[:, 1] = apply(weighted, chain.target)

    def solve(self, pull: np.ndarray | None = None) -> np.ndarray:
        """Solve the chain. `pull` adds a linear reward on each node's state, as a bound's multiplier does."""
        right = self._right.copy()
        if pull is not None:
            right[:, 1] += pull
        return self.solve_for(right[None])[0]

    def correct(self, nearby: Chain, solution: np.ndarray) -> np.ndarray:
        """Move a rough solution of a nearby chain towards its exact one, without factorising that chain."""
        multipliers = solution[:, 0]
        z = solution[:, 1]
        residual = np.empty_like(solution)
        residual[:, 0] = nearby.offset - z + apply(nearby.noise, multipliers)
        residual[1:, 0] += apply(nearby.transition[1:], z[:-1])
        misfit = nearby.precision * (nearby.target - apply(nearby.observation, z))
        residual[:, 1] = apply(nearby.observation.mT, misfit) - multipliers
        residual[:-1, 1] += apply(nearby.transition[1:].mT, multipliers[1:])
        return solution + self.solve_for(residual[None])[0]

    def respond(self, nodes: np.ndarray, pulls: np.ndarray) -> np.ndarray:
        """Find how λ and z move under each single pull. The move in z is its covariance with pull·z[node]."""
        right = np.zeros((len(pulls), *self._right.shape))
        right[np.arange(len(pulls)), nodes, 1] = pulls
        return self.solve_for(right)

    def covariance(self, nodes: np.ndarray) -> np.ndarray:
        """Compute the covariance of z at each of a few nodes."""
        size = self._right.shape[-1]
        repeated = nodes.repeat(size)
        each = np.arange(len(repeated))
        responses = self.respond(repeated, np.eye(size)[each % size])
        return responses[each, repeated, 1].reshape(-1, size, size)

    def solve_for(self, right_sides: np.ndarray) -> np.ndarray:
        """Solve the conditions for each of these right-hand sides, which are overwritten."""
        columns = right_sides.reshape(len(right_sides), -1).T
        solved, _ = dgbtrs(self._factors, self._width, self._width, columns, self._pivots, overwrite_b=True)
        return solved.T.reshape(right_sides.shape)
