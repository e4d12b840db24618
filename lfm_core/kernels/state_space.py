"""Linear stochastic differential equations and their exact discretisation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# The exponential's series is summed where drift × step has a norm of up to 2. The first term that is left out
# is then 2³²/32!, or 2e-26. The number of terms must be a power of two.
SERIES_REACH = 2.0
SERIES_TERMS = 32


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
    """Join independent processes into one, each keeping its own rows of the readout."""
    return StateSpace(
        block_diagonal([space.drift for space in spaces]),
        block_diagonal([space.stationary for space in spaces]),
        block_diagonal([space.readout for space in spaces]),
    )


def block_diagonal(blocks: Sequence[np.ndarray]) -> np.ndarray:
    """Place the blocks along the diagonal of one matrix."""
    # SciPy's block_diag takes twenty times as long on small blocks, and learning calls this constantly.
    matrix = np.zeros((sum(b.shape[0] for b in blocks), sum(b.shape[1] for b in blocks)))
    row = column = 0
    for block in blocks:
        matrix[row : row + block.shape[0], column : column + block.shape[1]] = block
        row += block.shape[0]
        column += block.shape[1]
    return matrix


def discretise(drift: np.ndarray, diffusion: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Compute the exact transition matrix and noise covariance over each step, by Van Loan's exponential.

    `drift` and `diffusion` are (…, size, size), and both results are (…, steps, size, size).
    The exponential overflows on stiff systems, so it is taken over a fraction of the step and doubled.
    """
    *batch, size, _ = drift.shape
    doublings = _doublings(drift, steps)
    generator = np.zeros((*batch, 2 * size, 2 * size))
    generator[..., :size, :size] = drift
    generator[..., :size, size:] = diffusion
    generator[..., size:, size:] = -drift.mT
    exponential = _exponentials(generator, steps / 2**doublings)
    transition = exponential[..., :size, :size]
    noise = exponential[..., :size, size:] @ transition.mT
    for _ in range(doublings):
        noise = noise + transition @ noise @ transition.mT
        transition = transition @ transition
    return transition, (noise + noise.mT) / 2


def transitions(drift: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Compute the transition matrices of `discretise` alone, at a fraction of its cost."""
    doublings = _doublings(drift, steps)
    transition = _exponentials(drift, steps / 2**doublings)
    for _ in range(doublings):
        transition = transition @ transition
    return transition


def _doublings(drift: np.ndarray, steps: np.ndarray) -> int:
    """Count how often the steps must be halved to come within the reach of the series."""
    reach = np.abs(drift).sum(axis=-2).max(initial=0.0) * steps.max(initial=0.0)
    return int(np.ceil(np.log2(max(reach / SERIES_REACH, 1.0))))


def _exponentials(matrix: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Compute exp(step·matrix) for each step, by Taylor's series.

    All steps share the matrix's powers, whereas SciPy's `expm` would start afresh for each.
    """
    *batch, size, _ = matrix.shape
    powers = np.empty((*batch, SERIES_TERMS, size, size))
    powers[..., 0, :, :] = np.eye(size)
    known = 1
    longest = steps.max(initial=0.0)
    highest = longest * matrix[..., None, :, :]
    while known < SERIES_TERMS:
        powers[..., known : 2 * known, :, :] = powers[..., :known, :, :] @ highest
        highest = highest @ highest
        known *= 2
    fractions = steps / (longest or 1.0)
    weights = np.ones((len(fractions), SERIES_TERMS))
    weights[:, 1:] = np.cumprod(fractions[:, None] / np.arange(1, SERIES_TERMS), axis=1)
    sums = weights @ powers.reshape(*batch, SERIES_TERMS, size * size)
    return sums.reshape(*batch, len(fractions), size, size)


def square_root(covariance: np.ndarray) -> np.ndarray:
    """Find L with L·Lᵀ = covariance, for stacks of matrices that may be singular."""
    variances, directions = np.linalg.eigh(covariance)
    return (directions * np.sqrt(np.maximum(variances, 0))[..., None, :]) @ directions.mT
