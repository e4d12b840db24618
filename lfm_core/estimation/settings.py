"""Every choice that an estimator leaves to its user."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Literal

from lfm_core.errors import InputError
from lfm_core.estimation.measurements import ONLY
from lfm_core.estimation.model import check_interval
from lfm_core.estimation.weights import Pair, Weights, checked_pairs, noise_of, weights_of
from lfm_core.kernels import Kernel
from lfm_core.unknown import Unknown, require_finite, require_positive

Interval = tuple[float | None, float | None]
NOISES = ("measurement_noise", "process_noise", "initial_spread")
CHOICES = {
    "method": ("fie", "mhe", "kalman"),
    "arrival_cost": ("filtered", "fixed"),
    "solver": ("auto", "ipopt"),
    "length_scale_as_state": (False, True),
    "learning": ("posterior", "likelihood"),
    "bands": (True, False),
}


def _by_name(what: str, value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be a dict by name, got {value!r}.")
    return value


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """Bounds on the estimate. Each argument is a dict of (lower, upper) by name, with None for no bound.

    Args:
        states, forces, outputs: These replace the model's own bounds of that kind, so {} switches them off.
        disturbances: By state, on the rate that is added to its equation, averaged over a grid step.
        residuals: By output, on measured minus fitted, which is on the log scale for a log output.
    """

    states: Mapping[str, Interval] | None = None
    forces: Mapping[str, Interval] | None = None
    outputs: Mapping[str, Interval] | None = None
    disturbances: Mapping[str, Interval] | None = None
    residuals: Mapping[str, Interval] | None = None

    def __post_init__(self) -> None:
        for kind in fields(self):
            if (intervals := getattr(self, kind.name)) is not None:
                for name, interval in _by_name(f"bounds.{kind.name}", intervals).items():
                    check_interval(name, interval)
                object.__setattr__(self, kind.name, {name: tuple(pair) for name, pair in intervals.items()})


NO_BOUNDS = Bounds(states={}, forces={}, outputs={})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to estimate. Whatever is left out is chosen automatically, and every Unknown is learned.

    The three kinds of noise are standard deviations by name, in the model's units. A plain number will do
    where the model has only one output, or only one state.

    Args:
        method: Full information estimation, delayed moving horizon estimation, or the Kalman smoother.
        kernel: The covariance of the forces: one kernel for all, or a dict by force.
        measurement_noise: By output, the independent noise of one sample.
        process_noise: By state, its random drift over one unit of time.
        initial_spread: By state, the uncertainty of its first value.
        coloured_noise: By output, the kernel of a sensor noise that lasts from one sample to the next.
        correlations: For any of the three kinds of noise, a list of (name, other name, correlation).
        parameters: Values in place of the model's own.
        bounds: Bounds in place of the model's own.
        horizon, delay: The window of MHE and the lag of its estimate, in samples. The delay defaults to
            half the horizon.
        arrival_cost: Whether MHE carries earlier samples forward ("filtered"), or restarts ("fixed").
        length_scale_as_state: Estimate an Unknown length scale as a state, as the paper does.
        learning_samples: Learn from this many first samples only.
        learning: "likelihood" ignores the priors of hyperparameters and noise levels.
        bands: False says that the noise levels are mere weights, from which no uncertainty follows.
        band_factor: Widens the bands and draws, for the uncertainty of what was learned.
        step: The longest step of the grid.
        jump_widths: For each jump in the equations, the width over which it is rounded. A result's settings
            give their names.
        solver: "ipopt" skips the faster Gauss-Newton solver.
        time_limit: The seconds that each solve may take.
    """

    method: Literal["fie", "mhe", "kalman"] = "fie"
    kernel: Kernel | Mapping[str, Kernel] | None = None
    measurement_noise: Mapping[str, float | Unknown] = field(default_factory=dict)
    process_noise: Mapping[str, float | Unknown] = field(default_factory=dict)
    initial_spread: Mapping[str, float] = field(default_factory=dict)
    parameters: Mapping[str, float | Unknown] = field(default_factory=dict)
    bounds: Bounds = Bounds()
    horizon: int | None = None
    delay: int | None = None
    arrival_cost: Literal["filtered", "fixed"] = "filtered"
    length_scale_as_state: bool = False
    learning_samples: int | None = None
    step: float | None = None
    solver: Literal["auto", "ipopt"] = "auto"
    time_limit: float = 60.0
    learning: Literal["posterior", "likelihood"] = "posterior"
    bands: bool = True
    band_factor: float | None = None
    correlations: Mapping[str, Sequence[Pair]] = field(default_factory=dict)
    coloured_noise: Mapping[str, Kernel] = field(default_factory=dict)
    jump_widths: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be one of {choices}, got {getattr(self, name)!r}.")
        kernels = self.kernel.values() if isinstance(self.kernel, Mapping) else [self.kernel]
        if self.kernel is not None and not all(isinstance(kernel, Kernel) for kernel in kernels):
            raise InputError("kernel must be a kernel such as Matern(), or a dict of them by force.")
        if not isinstance(self.bounds, Bounds):
            raise InputError("bounds must be a Bounds, such as Bounds(forces={'f': (0, None)}).")
        if not all(isinstance(k, Kernel) for k in _by_name("coloured_noise", self.coloured_noise).values()):
            raise InputError(
                "coloured_noise must be a dict of kernels by output, such as {'y': Matern(0.5)}."
            )
        for group in NOISES:
            if isinstance(getattr(self, group), Real | Unknown):
                object.__setattr__(self, group, {ONLY: getattr(self, group)})
        self._check_noises()
        self._check_numbers()
        if set(_by_name("correlations", self.correlations)) - set(NOISES):
            raise InputError(f"correlations must be a dict with any of: {', '.join(NOISES)}.")
        checked = {group: checked_pairs(group, pairs) for group, pairs in self.correlations.items()}
        object.__setattr__(self, "correlations", {group: pairs for group, pairs in checked.items() if pairs})

    def _check_noises(self) -> None:
        for group in NOISES:
            for name, level in _by_name(group, getattr(self, group)).items():
                what = group if name == ONLY else f"{group} of {name!r}"
                if group == "initial_spread":
                    require_finite(what, level)
                if level != 0 or group == "measurement_noise":
                    require_positive(what, level)

    def _check_numbers(self) -> None:
        for name, width in _by_name("jump_widths", self.jump_widths).items():
            require_finite(f"The width of {name!r}", width)
            require_positive(f"The width of {name!r}", width)
        for name, value in _by_name("parameters", self.parameters).items():
            if not isinstance(value, Unknown):
                require_finite(f"Parameter {name!r}", value)
        if self.horizon is not None:
            require_count("horizon", self.horizon, 1)
        if self.delay is not None:
            require_count("delay (below the horizon)", self.delay, 0, (self.horizon or math.inf) - 1)
        if self.learning_samples is not None:
            require_count("learning_samples", self.learning_samples, 2)
        for name in ("time_limit", "step", "band_factor"):
            if name == "time_limit" or getattr(self, name) is not None:
                require_finite(name, getattr(self, name))
                require_positive(name, getattr(self, name))

    def with_weights(
        self, *, sample_interval: float, P: Any = None, Q: Any = None, R: Any = None
    ) -> "Settings":
        """Return a copy whose noise levels give the paper's cost, 2‖χ − x̂‖²_P + ∫ 2‖w‖²_Q + ‖Δy‖²_R dt.

        Args:
            sample_interval: The stretch of the integral for which each sample stands.
            P, Q, R: The weights of the first state, the disturbances and the outputs. Each is a dict by
                name, with a pair of names for an entry off the diagonal; or a matrix, either labelled as a
                DataFrame or in the model's order.
        """
        require_positive("sample_interval", sample_interval)
        changes: dict[str, Any] = {"correlations": dict(self.correlations)}
        for (letter, (group, factor)), weights in zip(_weighted(sample_interval), (P, Q, R), strict=True):
            if weights is not None:
                levels, pairs = noise_of(letter, weights, factor)
                changes[group] = {**getattr(self, group), **levels}
                others = [
                    pair for pair in self.correlations.get(group, ()) if levels.keys().isdisjoint(pair[:2])
                ]
                changes["correlations"][group] = [*others, *pairs]
        return replace(self, **changes)

    def weights(self, *, sample_interval: float) -> dict[str, Weights]:
        """Return the paper's weights as dicts under "P", "Q" and "R". This inverts `with_weights`."""
        return {
            letter: weights_of(getattr(self, group), self.correlations.get(group, ()), factor)
            for letter, (group, factor) in _weighted(sample_interval)
        }


def _weighted(sample_interval: float) -> list[tuple[str, tuple[str, float]]]:
    """Each weight's letter, with its kind of noise and the factor that the paper's cost gives it."""
    return [
        ("P", ("initial_spread", 2.0)),
        ("Q", ("process_noise", 2.0)),
        ("R", ("measurement_noise", sample_interval)),
    ]


def require_count(what: str, value: Any, least: float, most: float = math.inf) -> None:
    """Refuse anything but a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"{least} or more" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{what} must be a whole number, {span}, got {value!r}.")
