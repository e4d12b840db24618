"""The axes of a Plotly figure as scales from values to pixels, each with its ticks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lfm_core.presentation.figures.style import Spec

MOST_TICKS = 9
# From the finest to the coarsest: a step between ticks as pandas names it, its hours, and how it is written.
TIME_STEPS = (
    *((f"{minutes}min", minutes / 60, "%H:%M") for minutes in (1, 5, 15, 30)),
    *((f"{hours}h", hours, "%H:%M") for hours in (1, 2, 3, 6, 12)),
    *((f"{days}D", 24 * days, "%Y-%m-%d") for days in (1, 2, 7, 14)),
    *((f"{months}MS", 730 * months, "%Y-%m") for months in (1, 2, 3, 6)),
    *((f"{years}YS", 8766 * years, "%Y") for years in (1, 2, 5, 10, 50, 1000)),
)


@dataclass(frozen=True)
class Scale:
    """Takes an axis's stated `range` to the pixels from `start` to `end`."""

    axis: Spec
    start: float
    end: float

    @classmethod
    def of_shares(cls, start: float, end: float) -> "Scale":
        """The scale on which 0 and 1 are these pixels."""
        return cls({"range": (0, 1)}, start, end)

    def __call__(self, values: Any) -> Any:
        numbers = self._numbers(values)
        return self.at_position(np.log10(numbers) if self.axis.get("type") == "log" else numbers)

    def at_position(self, positions: Any) -> Any:
        """The pixels of positions in the terms of the axis's range, which on a log axis are logarithms."""
        low, high = self._numbers(self.axis["range"])
        return self.start + (positions - low) / (high - low) * (self.end - self.start)

    def part(self, axis: Spec) -> "Scale":
        """The scale of an axis that takes its `domain` of this one."""
        return Scale(axis, *self(axis.get("domain", (0, 1))))

    def ticks(self) -> list[tuple[float, str]]:
        """Each tick's pixel and text."""
        if "tickvals" in self.axis:
            values = self.axis["tickvals"]
            texts = self.axis.get("ticktext") or [f"{value:g}" for value in values]
        elif self.axis.get("type") == "date":
            values, texts = _round_times(self.axis)
        else:
            low, high = self.axis["range"]
            values = _round_values(low, high, self.axis.get("nticks", 6))
            texts = [f"{value:g}" for value in values]
        first, last = sorted((self.start, self.end))
        placed = zip(self(values), texts, strict=True)
        return [(pixel, text) for pixel, text in placed if first - 0.1 <= pixel <= last + 0.1]

    def _numbers(self, values: Any) -> np.ndarray:
        if self.axis.get("type") != "date":
            return np.asarray(values, dtype=float)
        return np.asarray(values, dtype="datetime64[s]").astype(float)


def _round_values(low: float, high: float, most: int) -> list[float]:
    rough = (high - low) / max(most, 4)
    step = next(s for s in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough)) if s >= rough)
    return (np.arange(np.ceil(low / step), high // step + 1) * step + 0.0).tolist()


def _round_times(axis: Spec) -> tuple[list[str], list[str]]:
    """Round times within a date axis, as values and as texts. Without real dates, days are counted."""
    first, last = (pd.Timestamp(np.datetime64(end, "s")) for end in axis["range"])
    span_h = (last - first).total_seconds() / 3600
    has_clock = "tickformat" in axis
    steps = [step for step in TIME_STEPS if has_clock or step[1] >= 24]
    step, step_h, pattern = next(step for step in steps if span_h / step[1] <= MOST_TICKS)
    start = first.normalize() if step_h < 730 else first.normalize().replace(month=1, day=1)
    times = pd.date_range(start, last, freq=step, unit="s")
    if step_h >= 24 and "%Y" not in axis["hoverformat"]:
        return [time.isoformat() for time in times], [f"day {time.dayofyear}" for time in times]
    return [time.isoformat() for time in times], [time.strftime(pattern) for time in times]
