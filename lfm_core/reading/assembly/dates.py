"""Whether dates are day-first or month-first, decided once for the whole file."""

from collections.abc import Callable, Collection, Iterable
from datetime import date
from itertools import pairwise

from lfm_core.errors import InputError
from lfm_core.reading.assumptions import Assumption, Choice, QuestionError, Standing
from lfm_core.reading.cells.moments import DAY, WrittenDate
from lfm_core.reading.entries import Stamp
from lfm_core.reading.options import DATE_ORDERS, ReadOptions
from lfm_core.reading.text import quoted
from lfm_core.records.record import Notice

EITHER = "either"
_YEAR_FIRST = "year-first"
_UNKNOWN_YEAR = 2001
_UNKNOWN_LEAP_YEAR = 2004


def to_date(written: WrittenDate, order: str) -> date | None:
    """None if there is no such date."""
    year, day, month = written.year, written.first, written.second
    if order == _YEAR_FIRST and written.short_year and year:
        year, day = 2000 + day, year % 100
    elif order == "month-first" and not written.settled:
        day, month = month, day
    try:
        return date(year or (_UNKNOWN_LEAP_YEAR if (day, month) == (29, 2) else _UNKNOWN_YEAR), month, day)
    except ValueError:
        return None


def midnight_of(written: WrittenDate, order: str) -> int:
    """In seconds, for a date that exists in this order."""
    return (to_date(written, order) or date.min).toordinal() * DAY


def decide_order(
    series: list[list[Stamp]], others: set[WrittenDate], options: ReadOptions
) -> tuple[str, str]:
    """The order for these patients' stamps, and why. It is `EITHER` if nothing depends on it."""
    examples = {s.moment.day: s for stamps in reversed(series) for s in reversed(stamps) if s.moment.day}
    chosen = options.date_order
    orders = _possible_orders(examples, [chosen] if chosen else list(DATE_ORDERS))
    if all(day.settled for day in examples):
        return orders[0], "as written" * bool(examples)
    if chosen:
        return chosen, f"{chosen}, as chosen"
    return _shown_order(series, examples, orders, others) or _open_order(series, examples, options)


def swapped_dates_notices(series: list[list[Stamp]], order: str) -> list[Notice]:
    """A spreadsheet set to the other order misreads the dates that it can, and leaves the rest as text."""
    days = {stamp.moment.day for stamps in series for stamp in stamps if stamp.moment.day}
    converted = [day.first for day in days if day.settled]
    as_text = [max(day.first, day.second) for day in days if not day.settled]
    if max(converted, default=13) > 12 or min(as_text, default=12) <= 12:
        return []
    message = (
        f"The dates with a day over 12 are written {order}, and all others in another form. A spreadsheet "
        "may have swapped day and month in those others. Check them."
    )
    return [Notice("time_assumed", message, reason="swapped_dates")]


def _shown_order(
    series: list[list[Stamp]], days: Collection[WrittenDate], orders: list[str], others: set[WrittenDate]
) -> tuple[str, str] | None:
    if _is_year_first(series, days, orders):
        return _YEAR_FIRST, "year-first, which makes the series continuous"
    evidence: dict[str, Callable[[str], bool]] = {
        "as a day over 12 shows": lambda _: True,
        "as the heading or other dates show": lambda order: all(to_date(day, order) for day in others),
        "which makes the series continuous": lambda order: _nights(series, order),
        "as is usual with dots": lambda order: (
            order == "day-first" and all(d.settled or d.dotted for d in days)
        ),
    }
    for reason, favours in evidence.items():
        if len(favoured := list(filter(favours, orders))) == 1:
            return favoured[0], f"{favoured[0]}, {reason}"
    return None


def _open_order(
    series: list[list[Stamp]], examples: dict[WrittenDate, Stamp], options: ReadOptions
) -> tuple[str, str]:
    unclear = [stamp for day, stamp in examples.items() if not day.settled and day.first != day.second]
    if not unclear:
        return DATE_ORDERS[0], "day-first or month-first: the dates are the same"
    if not options.time_zone and all(len({s.moment.day for s in stamps} - {None}) <= 1 for stamps in series):
        return EITHER, "day-first or month-first: no interval depends on it"
    stamp = min(unclear, key=lambda stamp: stamp.row)
    what = (
        f"{stamp.place}: the date in {quoted(stamp.text)} can be read day-first or month-first, and no date "
        "in the file settles it."
    )
    remedy = "Set the date order to day-first or month-first."
    choices = tuple(Choice(order.capitalize(), ReadOptions(date_order=order)) for order in DATE_ORDERS)
    question = Assumption("question", "date_order", what, remedy, Standing.ASKED, choices=choices)
    raise QuestionError(question.at([(stamp.row, stamp.text)]))


def _possible_orders(examples: dict[WrittenDate, Stamp], orders: list[str]) -> list[str]:
    faults = {
        order: [stamp for day, stamp in examples.items() if not to_date(day, order)] for order in orders
    }
    if possible := [order for order in orders if not faults[order]]:
        return possible
    raise _no_order(faults, orders)


def _no_order(faults: dict[str, list[Stamp]], orders: list[str]) -> InputError:
    in_the_other = set(faults[orders[-1]])
    if impossible := [stamp for stamp in faults[orders[0]] if stamp in in_the_other]:
        stamp = impossible[-1]
        remedy = (
            f" when read {orders[0]}. Correct it, or change the date order."
            if len(orders) == 1
            else ". Correct it."
        )
        return InputError(f"{stamp.place}: {quoted(stamp.text)} is not a real date{remedy}")
    month_first, day_first = (faults[order][-1] for order in orders)
    return InputError(
        f"{day_first.place}: {quoted(day_first.text)} is day-first, but {quoted(month_first.text)} in row "
        f"{month_first.row} is month-first. Write all dates in one order."
    )


def _is_year_first(series: list[list[Stamp]], days: Iterable[WrittenDate], orders: list[str]) -> bool:
    if not all(day.short_year and to_date(day, _YEAR_FIRST) for day in days):
        return False
    return _nights(series, _YEAR_FIRST) and not any(_nights(series, order) for order in orders)


def _seconds(stamps: list[Stamp], order: str) -> list[int]:
    days = {day: to_date(day, order) for day in {stamp.moment.day for stamp in stamps} if day}
    moments = [(days[s.moment.day], s.moment.clock_s) for s in stamps if s.moment.day]
    return [day.toordinal() * DAY + (clock_s or 0) for day, clock_s in moments if day]


def _nights(series: list[list[Stamp]], order: str) -> bool:
    """Whether sampling runs on through a midnight. Consecutive dates alone could be monthly visits."""
    for stamps in series:
        seconds = sorted(_seconds([s for s in stamps if (s.moment.clock_s or 0) < DAY], order))
        if any(a // DAY != b // DAY and b - a <= DAY / 2 for a, b in pairwise(seconds)):
            return True
    return False
