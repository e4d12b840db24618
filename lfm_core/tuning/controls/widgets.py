"""The kinds of control. Each is a plain description, which a page turns into a widget."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lfm_core.errors import InputError
from lfm_core.tuning.subjects import Choices
from lfm_core.tuning.text import entry_text, typed_number
from lfm_core.unknown import Unknown

Apply = Callable[[Choices, Any], Choices]
# Preferred numbers: even steps on a log scale that still read as round.
DECADE = (1.0, 1.25, 1.6, 2.0, 2.5, 3.2, 4.0, 5.0, 6.3, 8.0)


@dataclass(frozen=True)
class Control:
    """One setting that the user can change. `key` is unique among a subject's controls.

    `apply` takes the choices and a new value, and returns the changed choices.
    """

    key: str
    label: str
    help: str
    value: Any
    apply: Apply

    @property
    def entry(self) -> Any:
        """The value as a page shows it."""
        return self.value

    def value_of(self, entry: Any) -> Any:
        """The inverse of `entry`. Raises InputError for what cannot be a value."""
        return bool(entry)


@dataclass(frozen=True)
class Slider(Control):
    """A number that is dragged through `options`, or typed.

    Any positive number can be typed, unless the slider `is_closed`, which makes its ends limits.
    `detail` says what the value amounts to, or gives its symbol.
    """

    options: Sequence[float]
    detail: str = ""
    is_closed: bool = False

    @property
    def entry(self) -> str:
        return entry_text(self.value)

    def value_of(self, entry: str) -> float:
        offered = {entry_text(option): option for option in self.options}
        if entry in offered:
            return offered[entry]
        value = typed_number(entry)
        first = self.options[0]
        last = self.options[-1]
        if self.is_closed and not first <= value <= last:
            raise InputError(f"{self.label} must be from {entry_text(first)} to {entry_text(last)}.")
        if value <= 0:
            raise InputError(f"{self.label} must be above 0.")
        if isinstance(self.value, int) and self.is_closed:
            return round(value)
        return value


@dataclass(frozen=True)
class Selection(Control):
    """A list to choose from. `options` maps each value to its name."""

    options: Mapping[str, str]

    def value_of(self, entry: str) -> str:
        if entry not in self.options:
            raise InputError(f"{self.label} has no such choice.")
        return entry


@dataclass(frozen=True)
class Switch(Control):
    """A tick box. `detail` says what it does in the present run, such as "not active"."""

    disabled: bool = False
    detail: str = ""


@dataclass(frozen=True)
class Learn(Control):
    """Whether the data decide the slider beside it."""


@dataclass(frozen=True)
class Limit(Control):
    """A number, or None for no limit."""

    @property
    def entry(self) -> str:
        return "" if self.value is None else entry_text(self.value)

    def value_of(self, entry: str) -> float | None:
        return typed_number(entry) if entry.strip() else None


@dataclass(frozen=True)
class Action(Control):
    """A button."""


class PanelTitle(str):
    """A line that names the rows below it."""


# Controls side by side, a PanelTitle, or a line of text.
PanelRow = Sequence[Control] | str


def log_steps(low: float, high: float, value: float) -> list[float]:
    """Round numbers from `low` to `high`, widened to hold `value`, which takes the nearest one's place."""
    if not 0 < value < math.inf:
        return sorted([*log_steps(low, high, low), value])
    first, here, last = (round(len(DECADE) * math.log10(number)) for number in (low, value, high))
    return [
        value if step == here else float(f"{DECADE[step % len(DECADE)]}e{step // len(DECADE)}")
        for step in range(min(first, here), max(last, here) + 1)
    ]


def learn_box(slider: Slider, is_learned: bool, prior: Unknown, apply_prior: Apply) -> Learn:
    """The box that lets the data decide a slider's value. Unticking it holds the value where they put it."""
    return Learn(
        f"learn {slider.key}",
        f"Learn {slider.label}",
        "Let the data decide this value anew after every change. Moving the slider fixes it again.",
        is_learned,
        lambda choices, on: apply_prior(choices, prior) if on else slider.apply(choices, slider.value),
    )


def in_pairs(controls: Sequence[Control]) -> list[PanelRow]:
    return [controls[start : start + 2] for start in range(0, len(controls), 2)]


def controls_in(rows: Sequence[PanelRow]) -> dict[str, Control]:
    return {control.key: control for row in rows if not isinstance(row, str) for control in row}
