"""Which of a table's time columns to use, and what they say together for each row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption, QuestionError, role_choices, unit_choices
from lfm_core.reading.cells.durations import elapsed_unit
from lfm_core.reading.cells.headings import event_of
from lfm_core.reading.cells.meanings import Event, Topic
from lfm_core.reading.cells.moments import (
    DAY,
    ROUNDING_S,
    Moment,
    Seconds,
    WrittenDate,
    parse_moments,
    says_utc,
)
from lfm_core.reading.cells.numbers import is_missing
from lfm_core.reading.options import TIME_ROLES, UNIT_CHOICES, ReadOptions
from lfm_core.reading.tables.times.cells import (
    FIRST_CELLS,
    TimeColumn,
    TimeKind,
    holds_clock,
    looks_like_moments,
    parse_column,
    with_meridiem,
    with_split_date,
)
from lfm_core.reading.text import fold, listing, quoted, words_of

_NOTHING = Moment()

# The column that is used for each kind of time.
Used = dict[TimeKind, TimeColumn]


@dataclass(frozen=True)
class Times:
    """The columns in use, by kind."""

    columns: Used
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
    used = _best_of_each_kind([column for column in parsed if column.kind])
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


def _unreadable_column(parsed: list[TimeColumn], used: Used) -> TimeColumn | None:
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
    return any(re.search(r"\d", cell) for cell in cells[:FIRST_CELLS])


def _best_of_each_kind(columns: list[TimeColumn]) -> Used:
    """The best column of each kind, without those that add nothing to the others."""
    used = {kind: _best(rivals) for kind in TimeKind if (rivals := [c for c in columns if c.kind is kind])}
    if TimeKind.DATE in used:
        _fit_clock_to_dates(used)
        _fit_elapsed_to_dates(used)
    _drop_guessed_elapsed(used)
    if TimeKind.DAY_NUMBER in used:
        _fit_day_numbers(used)
    return used


def _fit_clock_to_dates(used: Used) -> None:
    dates = used[TimeKind.DATE]
    clock = used.get(TimeKind.CLOCK)
    if clock is None:
        return
    is_outranked = holds_clock(dates) and clock.heading.event < dates.heading.event
    if is_outranked or (clock.heading.event.follows_draw and dates.heading.event.is_draw):
        del used[TimeKind.CLOCK]


def _fit_elapsed_to_dates(used: Used) -> None:
    dates = used[TimeKind.DATE]
    if TimeKind.ELAPSED in used and used[TimeKind.ELAPSED].unit in ("days", "weeks", "months", "years"):
        del used[TimeKind.ELAPSED]
    if dates.heading.event.follows_draw and _adds_nothing(used):
        del used[TimeKind.DATE]


def _drop_guessed_elapsed(used: Used) -> None:
    elapsed = used.get(TimeKind.ELAPSED)
    if elapsed and elapsed.assumed and _has_clock(used) and not elapsed.heading.is_chosen:
        del used[TimeKind.ELAPSED]


def _fit_day_numbers(used: Used) -> None:
    if TimeKind.DATE in used:
        del used[TimeKind.DAY_NUMBER]
    elif TimeKind.ELAPSED in used:
        used[TimeKind.ELAPSED] = _days_and_hours(used.pop(TimeKind.DAY_NUMBER), used[TimeKind.ELAPSED])
    elif TimeKind.CLOCK in used:
        _check_day_numbers(used[TimeKind.DAY_NUMBER])


def _has_clock(used: Used) -> bool:
    return any(map(holds_clock, used.values()))


def _adds_nothing(used: Used) -> bool:
    """Whether a report or order date is of no help beside the draw's own time."""
    if not any(column.heading.event.is_draw for column in used.values()):
        return False
    days = {moment.day for moment in used[TimeKind.DATE].moments.values()}
    is_one_day = TimeKind.CLOCK in used and len(days) == 1
    return TimeKind.ELAPSED in used or TimeKind.DAY_NUMBER in used or is_one_day


def _check_day_numbers(column: TimeColumn) -> None:
    days = {(moment.elapsed_s or 0) // DAY for moment in column.moments.values()}
    if min(days) == 1 and 28 <= max(days) <= 31 and not any(5 < day < 25 for day in days):
        raise InputError(
            f"Column {quoted(column.name)} may hold days of the month that pass into the next month. "
            "Replace them with full dates."
        )


def _days_and_hours(days: TimeColumn, hours: TimeColumn) -> TimeColumn:
    """The hours, counted from their numbered day if they start again on each."""
    pairs = {
        f"{day} {hour}": (_elapsed_s(days, day), _elapsed_s(hours, hour))
        for day, hour in zip(days.cells, hours.cells, strict=True)
        if day in days.moments and hour in hours.moments
    }
    lags = [day - hour for day, hour in pairs.values()]
    if not lags or max(lags) - min(lags) < DAY:
        return hours
    cells = [hour and f"{day} {hour}".strip() for day, hour in zip(days.cells, hours.cells, strict=True)]
    return replace(
        hours, cells=cells, moments={text: Moment(elapsed_s=sum(pair)) for text, pair in pairs.items()}
    )


def _best(rivals: list[TimeColumn]) -> TimeColumn:
    """The column that is most surely the time of the draw. Asks if two have the same claim."""

    def merit(column: TimeColumn) -> tuple[int, bool, bool, bool, bool]:
        is_local = not says_utc(column.name)
        return (
            column.heading.event,
            holds_clock(column),
            is_local,
            not column.assumed,
            column.unit in ("h", "min", "s"),
        )

    best = max(rivals, key=merit)
    for rival in rivals:
        if rival is not best and merit(rival) == merit(best) and not _agree(best, rival):
            choices = *role_choices(rival.name, "ignore"), *role_choices(best.name, "ignore")
            raise QuestionError(
                causes.RIVAL_TIMES.about(*choices, one=quoted(best.name), other=quoted(rival.name))
            )
    for rival in rivals if not best.heading.is_chosen else ():
        # In a language that is not known, "date of birth" is understood only as far as "date".
        if rival.heading.event is Event.UNNAMED and _lies_years_before(best, rival):
            choices = *role_choices(rival.name, "date"), *role_choices(best.name, "date")
            raise QuestionError(
                causes.BIRTH_OR_DRAW.about(*choices, one=quoted(best.name), other=quoted(rival.name))
            )
    if others := listing(quoted(rival.name) for rival in rivals if rival is not best):
        return replace(
            best, doubts=(*best.doubts, causes.PREFERRED_TIME.about(used=quoted(best.name), others=others))
        )
    return best


def _lies_years_before(one: TimeColumn, other: TimeColumn) -> bool:
    years = [(a.day.year or 0, b.day.year or 0) for a, b in _pairs(one, other) if a.day and b.day]
    return bool(years) and all(0 < first < second - 1 for first, second in years)


def _pairs(one: TimeColumn, other: TimeColumn) -> list[tuple[Moment, Moment]]:
    return [
        (one.moments[a], other.moments[b])
        for a, b in zip(one.cells, other.cells, strict=True)
        if a in one.moments and b in other.moments
    ]


def _agree(one: TimeColumn, other: TimeColumn) -> bool:
    pairs = _pairs(one, other)
    if one.kind is not TimeKind.ELAPSED:
        return bool(pairs) and all(a == b for a, b in pairs)
    lags = [_lag(*pair) for pair in pairs]
    return bool(lags) and max(lags) - min(lags) < ROUNDING_S


def _elapsed_s(column: TimeColumn, text: str) -> Seconds:
    return column.moments[text].elapsed_s or 0


def _lag(one: Moment, other: Moment) -> Seconds:
    return (one.elapsed_s or 0) - (other.elapsed_s or 0)
