"""Which of several time columns to use, and how they fit together."""

from dataclasses import replace
from itertools import pairwise

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.assumptions import QuestionError, role_choices
from lfm_core.reading.cells.meanings import Event
from lfm_core.reading.cells.moments import DAY, ROUNDING_S, Moment, Seconds, says_utc
from lfm_core.reading.tables.times.cells import TimeColumn, TimeKind, holds_clock
from lfm_core.reading.text import listing, quoted

Used = dict[TimeKind, TimeColumn]


def best_of_each_kind(columns: list[TimeColumn]) -> Used:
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
    elif (
        TimeKind.ELAPSED in used and not _has_clock(used) and _are_hours_of_day(dates, used[TimeKind.ELAPSED])
    ):
        hours = used.pop(TimeKind.ELAPSED)
        clocks = {text: Moment(clock_s=round(m.elapsed_s or 0)) for text, m in hours.moments.items()}
        used[TimeKind.CLOCK] = replace(hours, moments=clocks, unit=None)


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


def _are_hours_of_day(dates: TimeColumn, hours: TimeColumn) -> bool:
    """Whether hours beside dates go 20, 23, 2, and start again with the next date."""
    rows = [
        (day, _elapsed_s(hours, hour))
        for day, hour in zip(dates.cells, hours.cells, strict=True)
        if hour in hours.moments
    ]
    if hours.unit != "h" or not all(0 <= time <= DAY for _, time in rows) or rows[0][1] == 0:
        return False
    return any(
        day != next_day and time - next_time > DAY / 2
        for (day, time), (next_day, next_time) in pairwise(rows)
    )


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
