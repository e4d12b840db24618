"""The kinds of control. Each is a plain description, which a page turns into a widget."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lfm_core.tuning.subjects import Choices
from lfm_core.unknown import Unknown

Apply = Callable[[Choices, Any], Choices]
# Preferred numbers: even steps on a log scale that still read as round.
DECADE = (1.0, 1.25, 1.6, 2.0, 2.5, 3.2, 4.0, 5.0, 6.3, 8.0)


@dataclass(frozen=True)
class Control:
    """`apply` takes the choices and a new value. `key` is unique among a subject's controls."""

    key: str
    label: str
    help: str
    value: Any
    apply: Apply


@dataclass(frozen=True)
class Slider(Control):
    options: Sequence[float]


@dataclass(frozen=True)
class Selection(Control):
    """`options` maps each value to its name."""

    options: Mapping[Any, str]


@dataclass(frozen=True)
class Switch(Control):
    disabled: bool = False


@dataclass(frozen=True)
class Learn(Control):
    """Whether the data decide the slider beside it."""


@dataclass(frozen=True)
class Limit(Control):
    """A number, or None for no limit."""


@dataclass(frozen=True)
class Action(Control):
    """A button."""


# Controls side by side, or a line of Markdown.
Row = Sequence[Control] | str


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
    """Unticking holds the slider where the data put it."""
    return Learn(
        f"learn {slider.key}",
        "learn",
        "Let the data decide this value anew after every change. Moving the slider fixes it again.",
        is_learned,
        lambda choices, on: apply_prior(choices, prior) if on else slider.apply(choices, slider.value),
    )


def in_pairs(controls: Sequence[Control]) -> list[Row]:
    return [controls[start : start + 2] for start in range(0, len(controls), 2)]
