"""Covariance functions. Each is a frozen value, and `+` adds them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_continuous_lyapunov

from lfm_core.errors import InputError
from lfm_core.kernels.state_space import StateSpace, block_diagonal, discretise, side_by_side
from lfm_core.unknown import Unknown, require_positive

# The order of the series for its inverse spectral density, which brings it within 0.5 % of the variance.
SQUARED_EXPONENTIAL_STATES = 6


class Kernel(ABC):
    """A stationary covariance function. `amplitude` is always a standard deviation."""

    @abstractmethod
    def state_space(self) -> StateSpace:
        """The equivalent stochastic differential equation, with each Unknown at its guess."""

    def covariance(self, lags: ArrayLike) -> np.ndarray:
        """The covariance between two times this far apart, as the state-space form gives it."""
        space = self.state_space()
        distances = np.abs(np.asarray(lags, dtype=float))
        transition, _ = discretise(space.drift, space.diffusion, distances.ravel())
        return (space.readout @ transition @ space.stationary @ space.readout.T).reshape(distances.shape)

    def __add__(self, other: "Kernel") -> "Sum":
        return Sum((*summands(self), *summands(other)))


class Companion(Kernel):
    """A kernel whose states are the force and its derivatives, in units of the length scale."""

    length_scale: float | Unknown
    amplitude: float | Unknown

    @abstractmethod
    def coefficients(self) -> tuple[float, ...]:
        """a₀ … aₘ₋₁ of f⁽ᵐ⁾ + Σ aₖ·f⁽ᵏ⁾ = white noise, at a length scale of 1."""

    def state_space(self) -> StateSpace:
        unit = _unit_companion(self.coefficients())
        variance = float(self.amplitude) ** 2
        return StateSpace(unit.drift / float(self.length_scale), variance * unit.stationary, unit.readout)


@dataclass(frozen=True)
class Matern(Companion):
    """The Matérn covariance, for a force of no particular shape.

    Args:
        smoothness: ν, which is 0.5, 1.5, 2.5 or 3.5. The force has ν − 0.5 derivatives.
        length_scale: The time over which the force forgets its value, as a number or an Unknown.
        amplitude: The force's standard deviation, as a number or an Unknown.
    """

    smoothness: float = 1.5
    length_scale: float | Unknown = 1.0
    amplitude: float | Unknown = 1.0

    def __post_init__(self) -> None:
        if self.smoothness not in (0.5, 1.5, 2.5, 3.5):
            raise InputError(f"Matern smoothness must be 0.5, 1.5, 2.5 or 3.5, got {self.smoothness!r}.")
        _require_positive_fields(self, "length_scale", "amplitude")

    def coefficients(self) -> tuple[float, ...]:
        order = int(self.smoothness + 0.5)
        rate = math.sqrt(2 * self.smoothness)
        return tuple(math.comb(order, k) * rate ** (order - k) for k in range(order))


@dataclass(frozen=True)
class SquaredExponential(Companion):
    """The covariance exp(−τ²/2ℓ²), for a very smooth force. It is approximated to 0.5 % of the variance.

    Args:
        length_scale: ℓ, as a number or an Unknown.
        amplitude: The force's standard deviation, as a number or an Unknown.
    """

    length_scale: float | Unknown = 1.0
    amplitude: float | Unknown = 1.0

    def __post_init__(self) -> None:
        _require_positive_fields(self, "length_scale", "amplitude")

    def coefficients(self) -> tuple[float, ...]:
        return _squared_exponential_coefficients()


@dataclass(frozen=True)
class QuasiPeriodic(Kernel):
    """A rhythm that drifts: exp(−|τ|/length_scale)·Σⱼ cⱼ·cos(2πjτ/period), with cⱼ ∝ 1/j³ summing to 1.

    Args:
        period: The length of one cycle, as a number or an Unknown.
        length_scale: The time over which the rhythm loses its phase and size, as a number or an Unknown.
        amplitude: The force's standard deviation, as a number or an Unknown.
        harmonics: The number of cosines, from 1 to 8. More of them allow a sharper shape.
    """

    period: float | Unknown = 24.0
    length_scale: float | Unknown = 240.0
    amplitude: float | Unknown = 1.0
    harmonics: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.harmonics, int) or not 1 <= self.harmonics <= 8:
            raise InputError(
                f"QuasiPeriodic harmonics must be a whole number, 1 to 8, got {self.harmonics!r}."
            )
        _require_positive_fields(self, "period", "length_scale", "amplitude")

    def state_space(self) -> StateSpace:
        orders = np.arange(1.0, self.harmonics + 1)
        decay = 1 / float(self.length_scale)
        turn = 2 * np.pi / float(self.period)
        variances = float(self.amplitude) ** 2 * orders**-3 / np.sum(orders**-3)
        return StateSpace(
            block_diagonal([np.array([[-decay, -j * turn], [j * turn, -decay]]) for j in orders]),
            np.diag(variances.repeat(2)),
            np.array([[1.0, 0.0] * self.harmonics]),
        )


@dataclass(frozen=True)
class Constant(Kernel):
    """An unknown level that does not change. Add it to another kernel to free a force's mean.

    Args:
        amplitude: The level's standard deviation, as a number or an Unknown.
    """

    amplitude: float | Unknown = 1.0

    def __post_init__(self) -> None:
        _require_positive_fields(self, "amplitude")

    def state_space(self) -> StateSpace:
        return StateSpace(np.zeros((1, 1)), np.array([[float(self.amplitude) ** 2]]), np.ones((1, 1)))


@dataclass(frozen=True)
class Sum(Kernel):
    """Independent processes added together."""

    terms: tuple[Kernel, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", tuple(self.terms))
        if not self.terms or not all(isinstance(term, Kernel) for term in self.terms):
            raise InputError("Only kernels can be added to a kernel. For a free level, add Constant().")

    def state_space(self) -> StateSpace:
        joint = side_by_side([term.state_space() for term in self.terms])
        return StateSpace(joint.drift, joint.stationary, joint.readout.sum(axis=0, keepdims=True))


def summands(kernel: Kernel) -> tuple[Kernel, ...]:
    """The terms of a sum, or any other kernel alone."""
    return kernel.terms if isinstance(kernel, Sum) else (kernel,)


def _require_positive_fields(kernel: Kernel, *names: str) -> None:
    for name in names:
        require_positive(f"The kernel's {name}", getattr(kernel, name))


@cache
def _unit_companion(coefficients: tuple[float, ...]) -> StateSpace:
    """The process with these coefficients, at a length scale and an amplitude of 1."""
    size = len(coefficients)
    drift = np.eye(size, k=1)
    drift[-1] = np.negative(coefficients)
    stationary = solve_continuous_lyapunov(drift, -np.diag(np.eye(size)[-1]))
    return StateSpace(drift, (stationary + stationary.T) / (2 * stationary[0, 0]), np.eye(1, size))


@cache
def _squared_exponential_coefficients() -> tuple[float, ...]:
    # 1/S(ω) ∝ exp(ω²/2) with ω² = −s²; the roots in the left half-plane make the stable factor.
    series = np.zeros(2 * SQUARED_EXPONENTIAL_STATES + 1)
    series[::2] = [(-0.5) ** k / math.factorial(k) for k in range(SQUARED_EXPONENTIAL_STATES + 1)]
    roots = np.polynomial.polynomial.polyroots(series)
    return tuple(np.polynomial.polynomial.polyfromroots(roots[roots.real < 0]).real[:-1])
