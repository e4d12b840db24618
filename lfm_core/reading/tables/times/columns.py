"""What the time columns say together for each row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption, QuestionError, unit_choices
from lfm_core.reading.cells.durations import elapsed_unit
from lfm_core.reading.cells.headings import event_of
from lfm_core.reading.cells.meanings import Topic
from lfm_core.reading.cells.moments import Moment, WrittenDate, parse_moments
from lfm_core.reading.cells.numbers import is_missing
from lfm_core.reading.options import TIME_ROLES, UNIT_CHOICES, ReadOptions
from lfm_core.reading.tables.times.cells import (
    TimeColumn,
    TimeKind,
    holds_clock,
    looks_like_moments,
    parse_column,
    with_meridiem,
    with_split_date,
)
from lfm_core.reading.tables.times.choice import best_of_each_kind
from lfm_core.reading.text import fold, quoted, words_of

_GLANCE = 30
_NOTHING = Moment()


@dataclass(frozen=True)
class Times:
    """The columns in use, by kind."""

    columns: dict[TimeKind, TimeColumn]
    other_dates: set[WrittenDate]

    @property
    def assumptions(self) -> list[Assumption]:
        return [each for column in self.columns.values() for each in _assumptions(column)]

    @property
    def description(self) -> str:
        parts = []
        for kind, column in self.columns.items():
            unit = f" ({column.unit})" if kind is TimeKind.ELAPSED else ""
            parts.append(f"{kind.value}{unit} from {quoted(column.name)}")
        return "; ".join(parts) or "none: one draw per patient"

    def text(self, position: int) -> str:
        return " ".join([column.cells[position] for column in self.columns.values()]).strip()

    def unreadable(self, position: int) -> TimeColumn | None:
        """The column whose cell here is neither a time nor blank. "#" comments a row out."""
        for column in self.columns.values():
            text = column.cells[position]
            if not (text in column.moments or is_missing(text) or text[0] == "#" or text.lower() == "n/a"):
                return column
        return None

    def moments(self) -> Iterator[tuple[Moment | None, Moment | None]]:
        """For each row, its own moment, and its date or numbered day if it has one."""
        parsed = [map(column.moments.get, column.cells) for column in self.columns.values()]
        for found in zip(*parsed, strict=True):
            parts = dict(zip(self.columns, found, strict=True))
            moment = _merged(parts)
            day = parts.get(TimeKind.DATE) or parts.get(TimeKind.DAY_NUMBER)
            yield (
                None if moment == _NOTHING else moment,
                day if day and (day.day or day.elapsed_s is not None) else None,
            )


def find_times(candidates: list[TimeColumn], options: ReadOptions) -> Times:
    """Parse the columns that may hold times, and choose among them."""
    candidates = with_meridiem(candidates)
    parsed = _parsed(candidates, _chosen_unit(options))
    used = best_of_each_kind([column for column in parsed if column.kind])
    if blocking := _unreadable_column(parsed, used):
        # Its cells are then reported one by one, so that the message names a row.
        used[TimeKind.CLOCK] = blocking
    if (elapsed := used.get(TimeKind.ELAPSED)) and elapsed.assumed and elapsed.heading.unit:
        choices = unit_choices("time", elapsed.unit or "h", *UNIT_CHOICES["time"])
        raise QuestionError(
            causes.UNKNOWN_TIME_UNIT.about(
                *choices, column=quoted(elapsed.name), unit=quoted(elapsed.heading.unit)
            )
        )
    hints = _format_examples(used[TimeKind.DATE].name) if TimeKind.DATE in used else set()
    return Times(used, _dates_in(candidates, parsed) | hints)


def _parsed(candidates: list[TimeColumn], unit: str | None) -> list[TimeColumn]:
    named = [column for column in with_split_date(candidates) if column.heading.role in TIME_ROLES]
    unnamed = [c for c in candidates if c.heading.topic is Topic.UNKNOWN and looks_like_moments(c.cells)]
    dated = any(column.heading.role == "date" for column in named)
    return [parse_column(column, unit, dated) for column in named + unnamed]


def _unreadable_column(parsed: list[TimeColumn], used: dict[TimeKind, TimeColumn]) -> TimeColumn | None:
    """A column that is named as the draw's time, is needed, and holds no readable time."""
    if any(kind is not TimeKind.DATE or holds_clock(column) for kind, column in used.items()):
        return None
    unread = (c for c in parsed if not c.kind and c.heading.event.is_draw and _has_digits(c.cells))
    return next(filter(lambda column: not used or ":" in "".join(column.cells), unread), None)


def _dates_in(candidates: list[TimeColumn], parsed: list[TimeColumn]) -> set[WrittenDate]:
    births = [column.cells[:1000] for column in candidates if column.heading.topic is Topic.BIRTH]
    moments = chain(
        parse_moments(set(chain(*births))).values(), *(column.moments.values() for column in parsed)
    )
    return {moment.day for moment in moments if moment.day}


def _assumptions(column: TimeColumn) -> Iterator[Assumption]:
    name = quoted(column.name)
    event = column.heading.event if column.heading.role in TIME_ROLES else event_of(words_of(column.name))
    if event.follows_draw and column.kind is not TimeKind.ELAPSED:
        yield causes.REPORT_TIME.about(column=name)
    if column.kind is TimeKind.ELAPSED and column.assumed:
        choices = unit_choices("time", column.unit or "h", *UNIT_CHOICES["time"])
        yield causes.NO_TIME_UNIT.about(
            *choices, column=name, unit="minutes" if column.unit == "min" else "hours"
        )
    yield from column.doubts


def _format_examples(name: str) -> set[WrittenDate]:
    """A date in the order that a heading such as "Date (dd/mm/yyyy)" names."""
    forms = {
        r"(dd|tt|jj|gg)\W?mm": WrittenDate(2000, 31, 1, False),
        r"(?<!y.)mm\W?dd": WrittenDate(2000, 1, 31, False),
    }
    return {example for form, example in forms.items() if re.search(form, name.lower())}


def _merged(parts: dict[TimeKind, Moment | None]) -> Moment:
    if len(parts) == 1:
        return next(iter(parts.values())) or _NOTHING
    dated = parts.get(TimeKind.DATE) or _NOTHING
    clock = parts.get(TimeKind.CLOCK)
    moment = clock._replace(day=dated.day) if clock else dated
    if elapsed := parts.get(TimeKind.ELAPSED):
        return moment._replace(elapsed_s=elapsed.elapsed_s)
    day_number = parts.get(TimeKind.DAY_NUMBER)
    return on_day(moment, day_number) if day_number and clock else moment


def on_day(moment: Moment, marker: Moment) -> Moment:
    """A time of day on the date or the numbered day of `marker`."""
    if marker.elapsed_s is None:
        return moment._replace(day=marker.day)
    return moment._replace(elapsed_s=marker.elapsed_s + (moment.clock_s or 0))


def _chosen_unit(options: ReadOptions) -> str | None:
    if "time" not in options.units:
        return None
    unit = elapsed_unit(fold(options.units["time"]))
    if unit is None:
        accepted = ", ".join(UNIT_CHOICES["time"])
        raise InputError(f"{quoted(options.units['time'])} is not a unit of time. Use one of {accepted}.")
    return unit


def _has_digits(cells: list[str]) -> bool:
    return any(re.search(r"\d", cell) for cell in cells[:_GLANCE])
