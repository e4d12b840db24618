"""Which columns tell when a sample was drawn, and what they say together for each row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from lfm_core.errors import InputError
from lfm_core.reading.analytes import Heading
from lfm_core.reading.headings import CHOSEN_RANK, elapsed_unit
from lfm_core.reading.moments import DAY, HOUR, Moment, WrittenDate, parse_moment, parse_moments
from lfm_core.reading.numbers import is_missing
from lfm_core.reading.options import TIME_ROLES, UNIT_CHOICES, ReadOptions
from lfm_core.reading.text import fold, quoted
from lfm_core.reading.time_numbers import numeric_times, parse_amount
from lfm_core.records.record import Notice

_GLANCE = 30
_NOTHING = Moment()


@dataclass(frozen=True)
class TimeColumn:
    """A candidate for holding times. In a table with hormones as rows, it is one of the top rows."""

    name: str
    heading: Heading
    cells: list[str]
    moments: dict[str, Moment] = field(default_factory=dict)
    unit: str | None = None
    assumed: bool = False

    @property
    def kind(self) -> str | None:
        """What most cells hold: "date", "clock", "day" (a day's number) or "elapsed"."""
        moments = self.moments.values()
        if any(moment.day for moment in moments):
            return "date"
        if any(moment.clock_s is not None for moment in moments):
            return "clock"
        if self.unit == "days" and all((moment.elapsed_s or 0) % DAY == 0 for moment in moments):
            return "day"
        return "elapsed" if moments else None


@dataclass(frozen=True)
class Times:
    """The columns in use, by kind."""

    columns: dict[str, TimeColumn]
    other_dates: set[WrittenDate]

    @property
    def notices(self) -> list[Notice]:
        column = self.columns.get("elapsed")
        if column is None or not column.assumed:
            return []
        unit = "minutes" if column.unit == "min" else "hours"
        message = f"The times have no unit and were read as {unit}. If that is wrong, set the unit of time."
        return [Notice("unit_assumed", message)]

    @property
    def description(self) -> str:
        words = {"date": "dates", "clock": "times of day", "day": "day numbers"}
        parts = (
            f"{words.get(kind, f'elapsed time ({column.unit})')} from {quoted(column.name)}"
            for kind, column in self.columns.items()
        )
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

    def moments(self) -> Iterator[Moment | None]:
        """One moment per cell position. A date written once holds for the times of day below it."""
        carried, last_clock, days_on = None, 0, 0
        parsed = [[column.moments.get(cell) for cell in column.cells] for column in self.columns.values()]
        for position, found in enumerate(zip(*parsed, strict=True)):
            parts = dict(zip(self.columns, found, strict=True))
            moment = _merged(parts)
            marker = parts.get("date") or parts.get("day")
            if marker and (marker.day or marker.elapsed_s is not None):
                carried, last_clock, days_on = marker, moment.clock_s or 0, 0
            elif carried and moment.clock_s is not None and not self.unreadable(position):
                days_on += last_clock - moment.clock_s >= DAY / 2
                last_clock = moment.clock_s
                moment = _on_day(moment._replace(clock_s=moment.clock_s + days_on * DAY), carried)
            yield None if moment == _NOTHING else moment


def find_times(candidates: list[TimeColumn], options: ReadOptions) -> Times:
    unit = _chosen_unit(options)
    named = [column for column in _with_split_date(candidates) if column.heading.role in TIME_ROLES]
    unnamed = [c for c in candidates if "unknown" in c.heading.traits and _looks_like_moments(c.cells)]
    dated = any(column.heading.role == "date" for column in named)
    parsed = [_parsed(column, unit, dated) for column in named + unnamed]
    used = _best_of_each_kind([column for column in parsed if column.kind])
    unread = [c for c in parsed if not c.kind and c.heading.rank >= 3 and _has_digits(c.cells)]
    if unread and (not used or (list(used) == ["date"] and not _has_clock(used["date"]))):
        # Its cells are then reported one by one, so that the message names a row.
        blocking = [c for c in unread if not used or any(":" in cell for cell in c.cells)]
        used |= {"clock": blocking[0]} if blocking else {}
    others = [c for c in candidates if "birth" in c.heading.traits] + [c for c in parsed if c.kind == "date"]
    cells = {cell for column in others for cell in column.cells[:1000]}
    return Times(used, {moment.day for moment in parse_moments(cells).values() if moment.day})


def _merged(parts: dict[str, Moment | None]) -> Moment:
    if len(parts) == 1:
        return next(iter(parts.values())) or _NOTHING
    dated, clock = parts.get("date") or _NOTHING, parts.get("clock")
    moment = clock._replace(day=dated.day) if clock else dated
    if elapsed := parts.get("elapsed"):
        return moment._replace(elapsed_s=elapsed.elapsed_s)
    day_number = parts.get("day")
    return _on_day(moment, day_number) if day_number and clock else moment


def _on_day(moment: Moment, marker: Moment) -> Moment:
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


def _has_clock(column: TimeColumn) -> bool:
    return any(moment.clock_s is not None for moment in column.moments.values())


def _looks_like_moments(cells: list[str]) -> bool:
    first = [cell for cell in cells[:_GLANCE] if cell]
    found = (re.search(r":\d\d|\d[./-]\w+[./-]\d", cell[:60]) and parse_moment(cell) for cell in first)
    return sum(map(bool, found)) > len(first) / 2


def _with_split_date(candidates: list[TimeColumn]) -> list[TimeColumn]:
    """Year, month and day in three columns become one date; hour and minute in two, one time of day."""
    by_unit = {"year" if "year" in c.heading.traits else c.heading.unit: c for c in candidates}
    for units, template, role in (
        (("year", "months", "days"), "{}-{}-{}", "date"),
        (("h", "min"), "{}:{:0>2}", "time"),
    ):
        parts = [by_unit[unit] for unit in units if unit in by_unit]
        if len(parts) == len(units):
            cells = [
                template.format(*row) if all(row) else ""
                for row in zip(*(p.cells for p in parts), strict=True)
            ]
            if all(parse_moment(cell) for cell in cells[:_GLANCE] if cell) and _looks_like_moments(cells):
                joined = TimeColumn(parts[-1].name, Heading(role, rank=parts[-1].heading.rank), cells)
                candidates = [joined, *(c for c in candidates if not any(c is part for part in parts))]
    return [column for column in candidates if "year" not in column.heading.traits]


def _parsed(column: TimeColumn, chosen_unit: str | None, dated: bool) -> TimeColumn:
    texts = [text for text in dict.fromkeys(column.cells) if text]
    moments = parse_moments(text for text in texts if not _is_decimal(text))
    amounts = {text: amount for text in texts if text not in moments and (amount := parse_amount(text))}
    if len(amounts) > len(moments):
        numeric = numeric_times(column.cells, amounts, column.heading, chosen_unit, dated)
        column = replace(column, moments=numeric.moments, unit=numeric.unit, assumed=numeric.assumed)
    elif moments and _are_durations(moments, column.heading):
        durations = {text: Moment(elapsed_s=moment.clock_s) for text, moment in moments.items()}
        column = replace(column, moments=durations, unit="h:mm")
    else:
        column = replace(column, moments=moments)
    if all(moment.day and not moment.clock_s for moment in column.moments.values()):
        # Dates that are all at midnight come from a program that has no plain date.
        return replace(column, moments={text: Moment(moment.day) for text, moment in column.moments.items()})
    return column


def _is_decimal(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d{1,7}([.,]\d+)?", text))


def _are_durations(moments: dict[str, Moment], heading: Heading) -> bool:
    if any(moment.day for moment in moments.values()):
        return False
    clocks = [moment.clock_s or 0 for moment in moments.values()]
    return "elapsed" in heading.traits or min(clocks) < 0 or (min(clocks) == 0 and max(clocks) >= DAY + HOUR)


def _best_of_each_kind(columns: list[TimeColumn]) -> dict[str, TimeColumn]:
    used = {}
    for kind in ("date", "day", "clock", "elapsed"):
        if rivals := [column for column in columns if column.kind == kind]:
            used[kind] = _best(rivals)
    ranks = {kind: column.heading.rank for kind, column in used.items()}
    if "date" in used and "clock" in used:
        own_clock = _has_clock(used["date"])
        if (own_clock and ranks["clock"] < ranks["date"]) or (0 < ranks["clock"] < 3 <= ranks["date"]):
            del used["clock"]
    if "date" in used and "elapsed" in used and used["elapsed"].unit in ("days", "weeks", "months"):
        del used["elapsed"]
    if 0 < ranks.get("date", 0) < 3 <= max(ranks.values(), default=0) and _adds_nothing(used):
        del used["date"]
    has_clock = "clock" in used or ("date" in used and _has_clock(used["date"]))
    if "elapsed" in used and used["elapsed"].assumed and has_clock and ranks["elapsed"] < CHOSEN_RANK:
        del used["elapsed"]
    if "day" in used and "elapsed" in used and "date" not in used:
        used["elapsed"] = _days_and_hours(used["day"], used["elapsed"])
    if "date" in used or "elapsed" in used:
        used.pop("day", None)
    if "day" in used and "clock" in used:
        _check_day_numbers(used["day"])
    return used


def _adds_nothing(used: dict[str, TimeColumn]) -> bool:
    """Whether a report or order date is of no help beside the draw's own time."""
    days = {moment.day for moment in used["date"].moments.values()}
    return "elapsed" in used or "day" in used or ("clock" in used and len(days) == 1)


def _check_day_numbers(column: TimeColumn) -> None:
    days = {(moment.elapsed_s or 0) // DAY for moment in column.moments.values()}
    if min(days) == 1 and 28 <= max(days) <= 31 and not any(5 < day < 25 for day in days):
        raise InputError(
            f"Column {quoted(column.name)} may hold days of the month that pass into the next month. "
            "Replace them with full dates."
        )


def _days_and_hours(days: TimeColumn, hours: TimeColumn) -> TimeColumn:
    """Hours that start again on each numbered day count from that day."""
    pairs = {
        f"{day} {hour}": (days.moments[day].elapsed_s or 0, hours.moments[hour].elapsed_s or 0)
        for day, hour in zip(days.cells, hours.cells, strict=True)
        if day in days.moments and hour in hours.moments
    }
    lags = [day - hour for day, hour in pairs.values()]
    if not lags or max(lags) - min(lags) < DAY:
        return hours
    cells = [
        f"{day} {hour}".strip() if hour else "" for day, hour in zip(days.cells, hours.cells, strict=True)
    ]
    return replace(
        hours, cells=cells, moments={text: Moment(elapsed_s=sum(pair)) for text, pair in pairs.items()}
    )


def _best(rivals: list[TimeColumn]) -> TimeColumn:
    def merit(column: TimeColumn) -> tuple[int, bool, bool, bool]:
        return column.heading.rank, _has_clock(column), not column.assumed, column.unit in ("h", "min", "s")

    best = max(rivals, key=merit)
    for rival in rivals:
        if rival is not best and merit(rival) == merit(best) and not _agree(best, rival):
            raise InputError(
                f"Columns {quoted(best.name)} and {quoted(rival.name)} both hold times, and they differ. "
                'Give the role "ignore" to the one that is not the time of the draw.'
            )
    return best


def _agree(one: TimeColumn, other: TimeColumn) -> bool:
    pairs = [
        (one.moments[a], other.moments[b])
        for a, b in zip(one.cells, other.cells, strict=True)
        if a in one.moments and b in other.moments
    ]
    if one.kind != "elapsed":
        return bool(pairs) and all(a == b for a, b in pairs)
    lags = [(a.elapsed_s or 0) - (b.elapsed_s or 0) for a, b in pairs]
    return bool(lags) and max(lags) - min(lags) < 400
