"""What is decided once for all the dates of a file: their order of day and month, and impossible years."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from datetime import date
from itertools import chain, pairwise

from lfm_core.reading import causes
from lfm_core.reading.assumptions import AS_READ, Assumption, Choice, QuestionError, answer_choices
from lfm_core.reading.cells.moments import DAY, EITHER, YEAR_FIRST, WrittenDate
from lfm_core.reading.entries import Entry, Extract, Stamp, assume, stamps_of
from lfm_core.reading.options import DATE_ORDERS, DRUG_ROLES, ReadOptions
from lfm_core.reading.text import quoted

# The first assays of TSH date from the 1960s. Studies that hide their dates shift them by up to centuries.
_FIRST_YEAR = 1960
_LAST_SHIFTED_YEAR = 2399

Series = list[list[Stamp]]


def decide_order(patients: list[list[Entry]], extract: Extract, options: ReadOptions) -> tuple[str, str]:
    """The order of day and month, and in words why. It is `EITHER` if no sample depends on it.

    Entries whose dates do not exist are left out.
    """
    series = [_all_stamps(own) for own in patients]
    examples = {s.moment.day: s for stamps in reversed(series) for s in reversed(stamps) if s.moment.day}
    real = {day: stamp for day, stamp in examples.items() if any(map(day.to_date, DATE_ORDERS))}
    # A zone's offset depends on the date, and so does the place of a report among others.
    needs_dates = bool(options.time_zone) or extract.needs_confirmation
    if options.date_order:
        order = options.date_order
        reason = f"{order}, as chosen"
    else:
        order, reason = _shown_order(series, real, extract.other_dates) or _open_order(
            series, real, needs_dates
        )
    if unclear := {day for day in real if day.year and order == EITHER and not day.certain_date(order)}:
        doubt = causes.DATE_NOT_KNOWN.about(AS_READ, *map(_order_choice, DATE_ORDERS))
        assume((e for e in chain(*patients) if e.moment and e.moment.day in unclear), doubt)
    if impossible := {day for day in examples if not day.to_date(order)}:
        for entry in chain(*patients):
            if any(stamp.moment.day in impossible for stamp in _all_stamps([entry])):
                _leave_out(entry, "not a real date")
    if all(day.settled for day in examples):
        return order, "as written" if examples else ""
    if order != EITHER and not options.date_order:
        extract.assumptions.append(causes.ORDER_SHOWN.about(reason=reason))
    if _may_be_swapped(real):
        assume(chain(*patients), causes.SWAPPED_DATES.about(order=order))
    return order, reason


def settle_years(entries: list[Entry], options: ReadOptions) -> None:
    """Ask about each year that no laboratory could give, unless all dates are shifted into the future."""
    by_year = defaultdict(list)
    for stamp in stamps_of(entry for entry in entries if not entry.skipped):
        if stamp.moment.day and stamp.moment.day.year is not None:
            by_year[stamp.moment.day.year].append(stamp)
    next_year = date.today().year + 1
    if by_year and all(next_year < year <= _LAST_SHIFTED_YEAR for year in by_year):
        assume(entries, causes.SHIFTED_DATES)
        return
    # A simulated series may run on into the future from year to year.
    while next_year in by_year:
        next_year += 1
    possible = [year for year in by_year if _FIRST_YEAR <= year <= next_year]
    odd = sorted(by_year.keys() - possible)
    answers = {year: options.answers.get(f"year-{year}", "") for year in odd}
    if unanswered := [year for year in odd if not re.fullmatch(r"leave-out|[0-9]{4}", answers[year])]:
        raise QuestionError(*(_about_year(year, by_year[year], possible, next_year) for year in unanswered))
    _apply_years(entries, answers)


def drop_before_birth(entries: list[Entry]) -> None:
    """Leave out one patient's entries from before the year of birth. If all are, the birthday is at fault."""
    born = next((year for e in entries if (year := re.search(r"\b(19|20)\d\d\b", e.identity.birth))), None)
    years = {entry: entry.moment.day.year for entry in entries if entry.moment and entry.moment.day}
    early = [entry for entry, year in years.items() if born and year and year < int(born[0])]
    for entry in early if len(early) < len(years) else ():
        _leave_out(entry, "dated before the patient's birth")


def _apply_years(entries: list[Entry], answers: dict[int, str]) -> None:
    """Leave out the entries of each odd year, or move them to the year that the user gave."""
    days = [(entry, entry.stamp, entry.stamp.moment.day) for entry in entries if answers and entry.stamp]
    for entry, stamp, day in days:
        if day and (answer := answers.get(day.year or 0)):
            if answer == "leave-out":
                _leave_out(entry, f"dated in the year {day.year}")
            else:
                stamp.moment = stamp.moment._replace(day=day._replace(year=int(answer)))


def _about_year(year: int, stamps: list[Stamp], possible: list[int], next_year: int) -> Assumption:
    """The question, which offers the years near the file's others that a slip of the finger would explain."""
    written = f"{year:04}"

    def is_slip(other: str) -> bool:
        wrong_digits = sum(a != b for a, b in zip(written, other, strict=True))
        return wrong_digits == 1 or other[2:] == written[2:] or sorted(other) == sorted(written)

    near = range(min(possible) - 2, max(possible) + 2) if possible else range(next_year - 30, next_year)
    likely = {other: f"It is {other}" for other in map(str, near) if is_slip(other) and other != written}
    # The only date of a file cannot be left out.
    answers = {"leave-out": "Leave it out", **likely} if possible else likely
    choices = answer_choices(f"year-{year}", {**answers, written: "Keep it as it is written"})
    question = causes.ODD_YEAR.about(*choices, year=year)
    return question.at(((stamp.row, stamp.text) for stamp in stamps), stamps[0].row_word)


def _all_stamps(entries: list[Entry]) -> list[Stamp]:
    return [*stamps_of(entries), *(e.period.end for e in entries if e.period and e.period.end)]


def _leave_out(entry: Entry, reason: str) -> None:
    """Leave out an entry for its date. Its stamp goes too, so that no later step meets it."""
    if entry.role in DRUG_ROLES or not entry.skipped:
        entry.skip(reason)
    entry.stamp = None
    entry.period = None


def _may_be_swapped(days: Collection[WrittenDate]) -> bool:
    """Whether a spreadsheet may have misread the dates that it could, and left the rest as text."""
    converted = [day.first for day in days if day.settled]
    as_text = [max(day.first, day.second) for day in days if not day.settled]
    return max(converted, default=13) <= 12 < min(as_text, default=12)


def _shown_order(
    series: Series, days: dict[WrittenDate, Stamp], others: set[WrittenDate]
) -> tuple[str, str] | None:
    """The order that the first of several kinds of evidence settles."""
    orders = [order for order in DATE_ORDERS if all(day.to_date(order) for day in days)]
    if not orders:
        raise QuestionError(_about_two_orders(days))
    has_short_years = all(day.short_year and day.to_date(YEAR_FIRST) for day in days)
    if has_short_years and _nights(series, YEAR_FIRST) and not any(_nights(series, o) for o in orders):
        return YEAR_FIRST, "year-first, which makes the series continuous"
    unsettled = [day for day in days if not day.settled] or [day for day in others if not day.settled]
    evidence: dict[str, Callable[[str], bool]] = {
        "as a day over 12 shows": lambda _: True,
        "as the heading or other dates show": lambda order: all(day.to_date(order) for day in others),
        "which makes the series continuous": lambda order: _nights(series, order),
        "as is usual with dots": lambda order: order == "day-first" and all(day.dotted for day in unsettled),
    }
    for reason, favours in evidence.items():
        if len(favoured := list(filter(favours, orders))) == 1:
            return favoured[0], f"{favoured[0]}, {reason}"
    return None


def _open_order(series: Series, days: dict[WrittenDate, Stamp], needs_dates: bool) -> tuple[str, str]:
    """Where nothing shows the order, ask for it if the dates are needed or an interval depends on it."""
    unclear = [stamp for day, stamp in days.items() if not day.settled and day.first != day.second]
    if not unclear:
        return EITHER, "day-first or month-first: the dates are the same"
    if not needs_dates and all(len({s.moment.day for s in stamps} - {None}) <= 1 for stamps in series):
        return EITHER, "day-first or month-first: no interval depends on it"
    stamp = min(unclear, key=lambda stamp: stamp.row)
    # The order under which the rows run in time is the likelier.
    orders = sorted(DATE_ORDERS, key=lambda order: not all(_is_sorted(stamps, order) for stamps in series))
    question = causes.DATE_ORDER.about(
        *map(_order_choice, orders), place=stamp.place, text=quoted(stamp.text)
    )
    raise QuestionError(question.at((stamp.row, stamp.text) for stamp in unclear))


def _about_two_orders(days: dict[WrittenDate, Stamp]) -> Assumption:
    """The question for a file with dates in both orders, which proposes the order that more of them fit."""
    faults = {
        order: [stamp for day, stamp in days.items() if not day.to_date(order)] for order in DATE_ORDERS
    }
    day_first = faults["month-first"][-1]
    month_first = faults["day-first"][-1]
    return causes.TWO_DATE_ORDERS.about(
        *map(_order_choice, sorted(DATE_ORDERS, key=lambda order: len(faults[order]))),
        place=day_first.place,
        text=quoted(day_first.text),
        other=quoted(month_first.text),
        row=month_first.row,
    )


def _order_choice(order: str) -> Choice:
    example = "3 April" if order == "day-first" else "March 4"
    return Choice(
        f"{order.replace('-', ' ').capitalize()}: 03/04 is {example}", ReadOptions(date_order=order)
    )


def _seconds(stamps: list[Stamp], order: str) -> list[int]:
    days = {day: day.to_date(order) for day in {stamp.moment.day for stamp in stamps} if day}
    moments = [(days[s.moment.day], s.moment.clock_s) for s in stamps if s.moment.day]
    return [day.toordinal() * DAY + (clock_s or 0) for day, clock_s in moments if day]


def _is_sorted(stamps: list[Stamp], order: str) -> bool:
    seconds = _seconds(stamps, order)
    return seconds in (sorted(seconds), sorted(seconds, reverse=True))


def _nights(series: Series, order: str) -> bool:
    """Whether sampling runs on through a midnight. Consecutive dates alone could be monthly visits."""
    for stamps in series:
        seconds = sorted(_seconds([s for s in stamps if (s.moment.clock_s or 0) < DAY], order))
        if any(a // DAY != b // DAY and b - a <= DAY / 2 for a, b in pairwise(seconds)):
            return True
    return False
