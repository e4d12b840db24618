"""Numbers that the data should decide, and the checks of the numbers that a user gives."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from numbers import Real
from typing import Any, TypeVar

from lfm_core.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Unknown:
    """A number to be estimated: a model's parameter, a kernel's hyperparameter or a noise level.

    Args:
        guess: The centre of its prior, and where the search starts.
        spread: The prior's standard deviation. It is that of the logarithm, so 1 means a factor of e.
        log: False makes the prior normal, with `spread` in the value's own units. It can then be negative.
        lower, upper: Limits that the estimate keeps to.
    """

    guess: float
    spread: float = 1.0
    log: bool = True
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        require_positive("An Unknown's spread", self.spread)
        for number in (self.guess, self.lower, self.upper):
            if number is not None:
                require_finite("An Unknown's guess or limit", number)
        if self.log and self.guess <= 0:
            raise InputError(f"An Unknown's guess must be positive, got {self.guess}. Or pass log=False.")
        if (self.lower is not None and self.guess < self.lower) or (
            self.upper is not None and self.guess > self.upper
        ):
            raise InputError(f"An Unknown's guess ({self.guess}) must lie between its lower and upper limit.")

    def __float__(self) -> float:
        return float(self.guess)


def value_at(unknown: Unknown, score: float) -> float:
    """The value that lies `score` prior standard deviations from the guess."""
    shift = unknown.spread * float(score)
    return unknown.guess * math.exp(shift) if unknown.log else unknown.guess + shift


def score_of(unknown: Unknown, value: float) -> float:
    """The inverse of `value_at`."""
    return (math.log(value / unknown.guess) if unknown.log else value - unknown.guess) / unknown.spread


def score_limits(unknown: Unknown) -> tuple[float, float]:
    """The limits, in prior standard deviations from the guess."""

    def score(limit: float | None, absent: float) -> float:
        if limit is None or (unknown.log and limit <= 0):
            return absent
        return score_of(unknown, limit)

    return score(unknown.lower, -math.inf), score(unknown.upper, math.inf)


def substitute(tree: T, choose: Callable[[Unknown], Any]) -> T:
    """A copy of nested dataclasses, mappings and tuples with every Unknown replaced, in a fixed order."""
    node: Any = tree
    if isinstance(node, Unknown):
        node = choose(node)
    elif isinstance(node, Mapping):
        node = {key: substitute(item, choose) for key, item in node.items()}
    elif isinstance(node, tuple):
        node = tuple(substitute(item, choose) for item in node)
    elif is_dataclass(node) and not isinstance(node, type):
        node = replace(node, **{f.name: substitute(getattr(node, f.name), choose) for f in fields(node)})
    return node


def paired(tree: Any, filled: Any, path: tuple = ()) -> Iterator[tuple[tuple, Unknown, Any]]:
    """Each Unknown in `substitute`'s order, with the keys that lead to it and what `filled` holds there."""
    if isinstance(tree, Unknown):
        yield path, tree, filled
    elif isinstance(tree, Mapping | tuple):
        for key in tree if isinstance(tree, Mapping) else range(len(tree)):
            yield from paired(tree[key], filled[key], (*path, key))
    elif is_dataclass(tree):
        for f in fields(tree):
            yield from paired(getattr(tree, f.name), getattr(filled, f.name), (*path, f.name))


def require_type(value: Any, kind: type) -> None:
    """Refuse an argument that is not of this class."""
    if not isinstance(value, kind):
        raise InputError(
            f"Expected a {kind.__name__}, got a {type(value).__name__}. Pass {kind.__name__}(…)."
        )


def require_finite(what: str, value: Any) -> None:
    """Refuse anything but a finite number. `what` begins the message."""
    # A float is asked for first, since the test against Real is slow and a refit makes it a hundred times.
    is_number = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
    if not (is_number and math.isfinite(value)):
        raise InputError(f"{what} must be a finite number, got {value!r}.")


def require_positive(what: str, value: Any) -> None:
    """Refuse anything but a positive number, or an Unknown that stays positive."""
    if isinstance(value, Unknown):
        if not value.log:
            raise InputError(f"{what} must stay positive. Leave the Unknown's log=True.")
        return
    require_finite(what, value)
    if not 1e-100 < value < 1e100:
        raise InputError(f"{what} must be a positive number of ordinary size, got {value!r}.")
