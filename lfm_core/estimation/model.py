"""How a user describes a system that is driven by unmeasured forces."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from lfm_core.errors import InputError
from lfm_core.estimation.equations import Equations, Signature
from lfm_core.unknown import Unknown, require_finite, require_positive


@dataclass(frozen=True)
class State:
    """A state of the system.

    Args:
        name: Its key in the model's functions and in the results.
        initial: A guess of its first value.
        spread: The standard deviation of that guess, and 0 for a known value. By default it is three times
            the scale, and is widened if the data ask for it. `Settings.initial_spread` overrides it.
        scale: Its typical size. By default this is |initial|, or 1.
        lower, upper: Bounds that the estimate keeps to.
    """

    name: str
    _: KW_ONLY
    initial: float = 0.0
    spread: float | None = None
    scale: float | None = None
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        require_finite(f"The initial value of {self.name!r}", self.initial)
        if self.spread is not None and self.spread != 0:
            require_finite(f"The spread of {self.name!r}", self.spread)
            require_positive(f"The spread of {self.name!r}", self.spread)
        if self.scale is not None:
            require_positive(f"The scale of {self.name!r}", self.scale)
        check_interval(self.name, (self.lower, self.upper))


@dataclass(frozen=True)
class Force:
    """A latent force: an unmeasured signal, which is modelled as its mean plus a Gaussian process.

    Args:
        name: Its key in the model's functions and in the results.
        mean: The level to which it returns where the data say nothing.
        scale: The typical size of the process, from which the learning of its amplitude starts.
        lower, upper: Bounds that the estimate keeps to.
        log: Make it `mean` times the exponential of the process, so that it cannot be negative.
    """

    name: str
    _: KW_ONLY
    mean: float = 0.0
    scale: float = 1.0
    lower: float | None = None
    upper: float | None = None
    log: bool = False

    def __post_init__(self) -> None:
        require_finite(f"The mean of {self.name!r}", self.mean)
        if self.log:
            require_positive(f"The mean of {self.name!r}", self.mean)
        require_positive(f"The scale of {self.name!r}", self.scale)
        check_interval(self.name, (self.lower, self.upper))


@dataclass(frozen=True)
class Output:
    """A quantity that can be measured.

    Args:
        name: Its key in the measurements and in the results.
        lower, upper: Bounds that the estimate keeps to.
        log: Make its noise and residuals relative, so that 0.05 means about 5 %.
    """

    name: str
    _: KW_ONLY
    lower: float | None = None
    upper: float | None = None
    log: bool = False

    def __post_init__(self) -> None:
        check_interval(self.name, (self.lower, self.upper))


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """x' = dynamics(x, u, force, p) + disturbance, and y = observe(x, u, p) + noise.

    Each argument of these functions is a dict by name, and they return a dict by name or a list in order.
    They are traced with CasADi symbols, so they must use arithmetic and casadi's functions, and neither
    `math` nor Python's `if`. A jump, as in casadi.sign, is rounded as finely as the data require.

    Args:
        states, forces, outputs: The model's parts. A plain name stands for a part with its defaults.
        dynamics: The rate of each state, from (x, u, force, p).
        observe: The value of each output, from (x, u, p) or from (x, u, force, p).
        parameters: The entries of p. One that is an Unknown is estimated together with the states.
        inputs: The names in u, which are known signals that come with the measurements.
        input_defaults: The constant value of each input that the measurements may leave out.
        constraints: The values g of the conditions g ≤ 0, from the same arguments as `observe`.
    """

    states: Sequence[State]
    forces: Sequence[Force]
    outputs: Sequence[Output]
    dynamics: Callable[..., Any]
    observe: Callable[..., Any]
    parameters: Mapping[str, float | Unknown] = field(default_factory=dict)
    inputs: Sequence[str] = ()
    input_defaults: Mapping[str, float] = field(default_factory=dict)
    constraints: Callable[..., Any] | None = None
    _equations: Equations = field(default=None, repr=False)  # type: ignore[assignment]

    if TYPE_CHECKING:  # The arguments may be plain names, which the attributes never are.

        def __init__(
            self,
            *,
            states: Sequence[State | str],
            forces: Sequence[Force | str],
            outputs: Sequence[Output | str],
            dynamics: Callable[..., Any],
            observe: Callable[..., Any],
            parameters: Mapping[str, float | Unknown] = ...,
            inputs: Sequence[str] = ...,
            input_defaults: Mapping[str, float] = ...,
            constraints: Callable[..., Any] | None = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        for group, kind in (("states", State), ("forces", Force), ("outputs", Output)):
            members = tuple(kind(item) if isinstance(item, str) else item for item in getattr(self, group))
            if not all(isinstance(member, kind) for member in members):
                raise InputError(f"Each of the model's {group} must be a {kind.__name__} or a name.")
            if len(set(names(members))) < len(members):
                raise InputError(f"Two of the model's {group} share a name. Give each its own.")
            object.__setattr__(self, group, members)
        if not self.states or not self.outputs:
            raise InputError("A model needs at least one state and one output.")
        for name, value in self.parameters.items():
            if not isinstance(value, Unknown):
                require_finite(f"Parameter {name!r}", value)
        if not isinstance(self.input_defaults, Mapping):
            raise InputError("input_defaults must be a dict by name, such as {'u': 0}.")
        check_names("input", self.input_defaults, self.inputs)
        for name, value in self.input_defaults.items():
            require_finite(f"The default of the input {name!r}", value)
        signature = Signature(
            self.dynamics,
            self.observe,
            self.constraints,
            names(self.states),
            names(self.forces),
            names(self.outputs),
            tuple(self.inputs),
            tuple(self.parameters),
        )
        # A copy with other numbers keeps the traced equations, and with them every solver built on them.
        if self._equations is None or self._equations.signature != signature:
            object.__setattr__(self, "_equations", Equations(signature))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | self._equations.portable_functions()

    def with_parameters(self, parameters: Mapping[str, float | Unknown]) -> "Model":
        """Return a copy of the model in which these parameters, given by name, have other values."""
        check_names("parameter", parameters, self.parameters)
        return replace(self, parameters={**self.parameters, **parameters})


def names(members: Iterable[State | Force | Output]) -> tuple[str, ...]:
    return tuple(member.name for member in members)


def check_names(kind: str, given: Iterable[str], known: Collection[str]) -> None:
    """Refuse any of the given names that the model does not have."""
    for name in given:
        if name not in known:
            raise InputError(f"The model has no {kind} {name!r}. It has: {', '.join(known) or 'none'}.")


def check_interval(name: str, interval: Any) -> None:
    """Refuse anything but a pair (lower, upper) in order, of which either may be None."""
    if not isinstance(interval, tuple | list) or len(interval) != 2:
        raise InputError(f"The bounds of {name!r} must be a pair (lower, upper), with None for no bound.")
    lower, upper = interval
    for limit in interval:
        if limit is not None:
            require_finite(f"A bound of {name!r} (use None for no bound)", limit)
    if lower is not None and upper is not None and lower >= upper:
        raise InputError(
            f"The lower bound of {name!r} ({lower:g}) must be below its upper bound ({upper:g})."
        )
