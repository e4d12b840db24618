"""The x axis of a patient's charts: clock time with the night shaded, dates, or else elapsed time."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from lfm_core.presentation.figures.style import NIGHT_COLOUR, Spec
from lfm_core.records.clock import NIGHT_END_H, NIGHT_START_H
from lfm_core.records.record import Record

# A record without a date starts on 1 January, so that the day of the year is the day of the record.
_FIRST_DAY = date(2001, 1, 1)
# Over a longer time, the nights would be too narrow to tell apart.
LONGEST_SHADED_H = 15 * 24
# At each end, as a share of the span.
MARGIN = 0.015


@dataclass(frozen=True)
class TimeAxis:
    """Shows the hours from `first_h` to `last_h`, counted from a first sample at `start_clock_h`."""

    first_h: float
    last_h: float
    start_clock_h: float | None = None
    start_date: date | None = None

    @classmethod
    def of(cls, record: Record, time_h: np.ndarray) -> "TimeAxis":
        """The axis that spans these hours of the record."""
        return cls(float(np.min(time_h)), float(np.max(time_h)), record.start_clock_h, record.start_date)

    def x(self, time_h: Any) -> np.ndarray:
        """Where hours since the first sample lie on this axis."""
        hours = np.asarray(time_h, dtype=float)
        if not self._is_calendar:
            return hours / self._elapsed_unit[1]
        seconds = np.round((hours + (self.start_clock_h or 0.0)) * 3600).astype("timedelta64[s]")
        # As text, since Plotly would shift numbers by the browser's time zone.
        return np.datetime_as_string(np.datetime64(self.start_date or _FIRST_DAY) + seconds).astype(object)

    @property
    def limits_h(self) -> tuple[float, float]:
        """The hours at the ends of the axis, with its margins. A single moment gets a day on each side."""
        margin = MARGIN * self._span_h or 24.0
        return self.first_h - margin, self.last_h + margin

    def layout(self) -> Spec:
        """The attributes of Plotly's axis."""
        limits = {"range": self.x(self.limits_h).tolist()}
        if not self._is_calendar:
            unit = self._elapsed_unit[0]
            title = f"Time since the first sample ({unit})"
            return limits | {"title": {"text": title}, "hoverformat": ".4~r"}
        if not self._shows_clock:
            return limits | {"type": "date", "title": {"text": "Date"}, "hoverformat": "%-d %b %Y"}
        day = "%-d %b %Y" if self.start_date else "day %-j"
        title = "Clock time (night shaded)" if self.night_shapes() else "Clock time"
        return limits | {
            "type": "date",
            "title": {"text": title, "standoff": 8},
            "tickformat": "%H:%M" if self._span_h <= 25 else f"%H:%M\n{day}",
            "hoverformat": f"%H:%M, {day}",
        }

    def night_shapes(self) -> list[Spec]:
        """A shaded stripe for each night, if the axis shows the time of day."""
        if self.start_clock_h is None or not self._shows_clock:
            return []
        length = (NIGHT_END_H - NIGHT_START_H) % 24
        first = self.first_h - (self.first_h + self.start_clock_h - NIGHT_START_H) % 24
        return [
            self.stripe(dusk, dusk + length) | {"fillcolor": NIGHT_COLOUR}
            for dusk in np.arange(first, self.last_h, 24.0)
            if dusk + length > self.first_h
        ]

    def stripe(self, start_h: float, end_h: float) -> Spec:
        """A rectangle behind every panel."""
        x0, x1 = self.x([start_h, end_h]).tolist()
        place = {"xref": "x", "yref": "paper", "x0": x0, "x1": x1, "y0": 0, "y1": 1}
        return place | {"type": "rect", "layer": "below", "line": {"width": 0}}

    @property
    def _span_h(self) -> float:
        return self.last_h - self.first_h

    @property
    def _shows_clock(self) -> bool:
        return self.start_clock_h is not None and 0 < self._span_h <= LONGEST_SHADED_H

    @property
    def _is_calendar(self) -> bool:
        return self._shows_clock or self.start_date is not None

    @property
    def _elapsed_unit(self) -> tuple[str, float]:
        if 0 < self._span_h <= 3:
            return "min", 1 / 60
        return ("h", 1.0) if self._span_h <= 7 * 24 else ("days", 24.0)
