"""What the cells of one candidate time column mean."""

import re
from dataclasses import dataclass, field, replace
from enum import Enum
from itertools import filterfalse, pairwise

from lfm_core.reading import causes
from lfm_core.reading.assumptions import AS_READ, Assumption, unit_choices
from lfm_core.reading.cells.durations import Amount, parse_amount
from lfm_core.reading.cells.meanings import Heading, Trait
from lfm_core.reading.cells.moments import DAY, HOUR, Moment, parse_moment, parse_moments, without_window
from lfm_core.reading.tables.times.numbers import numeric_times, parse_whole_hours
from lfm_core.reading.text import quoted

# This many first cells show what kind of time a column holds.
FIRST_CELLS = 30


class TimeKind(Enum):
    """What a column's cells hold."""

    DATE = "dates"
    DAY_NUMBER = "day numbers"
    CLOCK = "times of day"
    ELAPSED = "elapsed time"


@dataclass(frozen=True)
class TimeColumn:
    """A candidate for holding times. `assumed` says that its unit is; `doubts` are other assumptions."""

    name: str
    heading: Heading
    cells: list[str]
    moments: dict[str, Moment] = field(default_factory=dict)
    unit: str | None = None
    assumed: bool = False
    doubts: tuple[Assumption, ...] = ()

    @property
    def kind(self) -> TimeKind | None:
        moments = self.moments.values()
        if any(moment.day for moment in moments):
            return TimeKind.DATE
        if any(moment.clock_s is not None for moment in moments):
            return TimeKind.CLOCK
        if self.unit == "days" and all((moment.elapsed_s or 0) % DAY == 0 for moment in moments):
            return TimeKind.DAY_NUMBER
        return TimeKind.ELAPSED if moments else None


def parse_column(column: TimeColumn, chosen_unit: str | None, dated: bool) -> TimeColumn:
    """The column with the moment of each text. `dated` says that another column holds dates."""
    texts = [text for text in dict.fromkeys(column.cells) if text]
    is_time = column.heading.role == "time" and column.heading.unit is None
    if texts and all(without_window(text, is_time) != text for text in texts):
        doubt = causes.WINDOWS.about(column=quoted(column.name))
        column = replace(
            column, cells=[without_window(cell, is_time) for cell in column.cells], doubts=(doubt,)
        )
        texts = [text for text in dict.fromkeys(column.cells) if text]
    moments, amounts = _parsed(texts, column.heading)
    if len(amounts.keys() - moments.keys()) > len(moments):
        column = _numeric(column, amounts, chosen_unit, dated)
    elif moments and _are_durations(moments, column.heading):
        durations = {text: Moment(elapsed_s=moment.clock_s) for text, moment in moments.items()}
        column = replace(column, moments=durations, unit="h:mm")
    else:
        column = replace(column, moments=moments)
    return _without_midnights(column)


def _parsed(texts: list[str], heading: Heading) -> tuple[dict[str, Moment], dict[str, Amount]]:
    moments = parse_moments(texts if heading.role == "date" else filterfalse(_is_decimal, texts))
    amounts = {text: amount for text in texts if text not in moments and (amount := parse_amount(text))}
    if any("h" in text for text in moments) and not any(moment.day for moment in moments.values()):
        # Beside 8h30, "9h" is a time of day too.
        moments |= parse_whole_hours(amounts)
    return moments, amounts


def _numeric(
    column: TimeColumn, amounts: dict[str, Amount], chosen_unit: str | None, dated: bool
) -> TimeColumn:
    """The column with the moments of its numbers."""
    found = numeric_times(column.cells, amounts, column.heading, chosen_unit, dated)
    doubts = []
    if found.is_dotted:
        choices = AS_READ, *unit_choices("time", "h")
        doubts.append(causes.DOTTED_TIMES.about(*choices, text=quoted(max(amounts, key=len))))
    return replace(
        column, moments=found.moments, unit=found.unit, assumed=found.assumed, doubts=tuple(doubts)
    )


def _without_midnights(column: TimeColumn) -> TimeColumn:
    """The column without its times if all are midnight, as from a program that has no plain date."""
    if all(moment.day and not moment.clock_s for moment in column.moments.values()):
        return replace(column, moments={text: Moment(moment.day) for text, moment in column.moments.items()})
    return column


def _is_decimal(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d{1,7}([.,]\d+)?", text))


def _are_durations(moments: dict[str, Moment], heading: Heading) -> bool:
    if any(moment.day for moment in moments.values()):
        return False
    clocks = [moment.clock_s or 0 for moment in moments.values()]
    outlasts_a_day = min(clocks) == 0 and max(clocks) >= DAY + HOUR
    return Trait.ELAPSED in heading.traits or min(clocks) < 0 or outlasts_a_day


def looks_like_moments(cells: list[str]) -> bool:
    """Whether most of a column's first cells are plainly dates or times of day."""
    first = [cell for cell in cells[:FIRST_CELLS] if cell]
    found = (
        re.search(r":\d\d|\d[./-]\w+[./-]\d|\d{4}\D|\D\d{4}", cell[:60]) and parse_moment(cell)
        for cell in first
    )
    return sum(map(bool, found)) > len(first) / 2


def with_meridiem(candidates: list[TimeColumn]) -> list[TimeColumn]:
    """The columns, where one of "am" and "pm" has completed the times before it."""
    for position, (times, halves) in enumerate(pairwise(candidates)):
        words = {cell.lower().replace(".", "") for cell in halves.cells[:FIRST_CELLS]} - {""}
        if words and words <= {"am", "pm"} and all(re.search(r":\d\d$", c) for c in times.cells[:1]):
            cells = [f"{time} {half}".strip() for time, half in zip(times.cells, halves.cells, strict=True)]
            return [*candidates[:position], replace(times, cells=cells), *candidates[position + 2 :]]
    return candidates


def with_split_date(candidates: list[TimeColumn]) -> list[TimeColumn]:
    """The columns, where year, month and day have become one date, and hour and minute one time."""
    by_unit = {"year" if Trait.YEAR in c.heading.traits else c.heading.unit: c for c in candidates}
    for units, template, role in (
        (("year", "months", "days"), "{}-{}-{}", "date"),
        (("h", "min"), "{}:{:0>2}", "time"),
    ):
        if by_unit.keys() >= set(units):
            candidates = _joined([by_unit[unit] for unit in units], template, role, candidates)
    return [column for column in candidates if Trait.YEAR not in column.heading.traits]


def _joined(
    parts: list[TimeColumn], template: str, role: str, candidates: list[TimeColumn]
) -> list[TimeColumn]:
    cells = [template.format(*row) if all(row) else "" for row in zip(*(p.cells for p in parts), strict=True)]
    if not (all(map(parse_moment, filter(None, cells[:FIRST_CELLS]))) and looks_like_moments(cells)):
        return candidates
    names = {part.name for part in parts}
    joined = TimeColumn(parts[-1].name, Heading(role, event=parts[-1].heading.event), cells)
    return [joined, *(column for column in candidates if column.name not in names)]


def holds_clock(column: TimeColumn) -> bool:
    """Whether any cell gives a time of day."""
    return any(moment.clock_s is not None for moment in column.moments.values())
