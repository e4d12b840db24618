"""Linear stochastic differential equations and their exact discretisation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm


@dataclass(frozen=True, eq=False)
class StateSpace:
    """The stationary process s' = drift·s + white noise, whose rows of readout·s are the forces."""

    drift: np.ndarray
    stationary: np.ndarray
    readout: np.ndarray

    @property
    def diffusion(self) -> np.ndarray:
        """The white noise's intensity, from the Lyapunov equation."""
        product = self.drift @ self.stationary
        return -(product + product.T)


def side_by_side(spaces: Sequence[StateSpace]) -> StateSpace:
    """Independent processes as one, each keeping its own rows of the readout."""
    return StateSpace(
        block_diagonal([space.drift for space in spaces]),
        block_diagonal([space.stationary for space in spaces]),
        block_diagonal([space.readout for space in spaces]),
    )


def block_diagonal(blocks: Sequence[np.ndarray]) -> np.ndarray:
    # SciPy's block_diag takes twenty times as long on small blocks, and learning calls this constantly.
    matrix = np.zeros((sum(b.shape[0] for b in blocks), sum(b.shape[1] for b in blocks)))
    row = column = 0
    for block in blocks:
        matrix[row : row + block.shape[0], column : column + block.shape[1]] = block
        row, column = row + block.shape[0], column + block.shape[1]
    return matrix


def discretise(drift: np.ndarray, diffusion: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The exact transition matrix and noise covariance over each step.

    Van Loan's exponential overflows on stiff systems, so it is taken over a fraction of the step and doubled.
    """
    size = len(drift)
    if size == 0 or len(steps) == 0:
        return np.zeros((len(steps), size, size)), np.zeros((len(steps), size, size))
    reach = np.abs(drift).sum(axis=0).max() * steps.max()
    doublings = int(np.ceil(np.log2(max(reach / 2, 1.0))))
    intensity = np.abs(diffusion).max() or 1.0
    generator = np.zeros((2 * size, 2 * size))
    generator[:size, :size], generator[size:, size:] = drift, -drift.T
    generator[:size, size:] = diffusion / intensity
    exponential = expm(generator * (steps / 2**doublings)[:, None, None])
    transition = exponential[:, :size, :size]
    noise = intensity * exponential[:, :size, size:] @ transition.mT
    for _ in range(doublings):
        noise = noise + transition @ noise @ transition.mT
        transition = transition @ transition
    return transition, (noise + noise.mT) / 2


def square_root(covariance: np.ndarray) -> np.ndarray:
    """L with L·Lᵀ = covariance, for stacks of matrices that may be singular."""
    variances, directions = np.linalg.eigh(covariance)
    return (directions * np.sqrt(np.maximum(variances, 0))[..., None, :]) @ directions.mT
