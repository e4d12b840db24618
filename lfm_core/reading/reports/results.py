"""Which of the numbers beside a hormone's name are results, and with which unit, range and date.

Besides the result there may be an earlier one, the same one in another unit, a limit, or one result for each
dated column. The headings decide where the layout survives, and otherwise the user is asked.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from lfm_core.reading.cells.meanings import Heading
from lfm_core.reading.cells.numbers import Number, parse_number
from lfm_core.reading.cells.ranges import Range, parse_range
from lfm_core.reading.reports import labels
from lfm_core.reading.reports.dates import WrittenTime, column_dates
from lfm_core.reading.reports.doubts import LEAVE_OUT, WHICH_COLUMN, WHICH_NUMBER, Doubts
from lfm_core.reading.reports.mentions import Mention
from lfm_core.reading.reports.page import Row
from lfm_core.reading.reports.phrases import Kind, Token
from lfm_core.reading.text import fold, quoted

# A page has about 60 lines, and a table repeats its headings on each.
_MOST_ROWS_UNDER_HEADINGS = 100


@dataclass(frozen=True)
class Result:
    """A hormone's result, with the `line` of its number.

    `lines` are all those that its name, unit and range stand on. One that `is_dated` has its `time`
    beside it or above its column.
    """

    name: str
    heading: Heading
    line: int
    text: str
    number: Number | None
    unit: str | None = None
    reference_range: Range | None = None
    time: WrittenTime | None = None
    lines: frozenset[int] = frozenset()
    is_dated: bool = False
    is_doubtful: bool = False


def results_of(
    mention: Mention, rows: list[Row], times: dict[Token, WrittenTime], doubts: Doubts
) -> Iterator[Result]:
    """One result, or one for each date. There is none if the name stands without a number."""
    numbers = _candidates(mention)
    above = rows[max(mention.position - _MOST_ROWS_UNDER_HEADINGS, 0) : mention.position]
    dates = mention.of_kind(Kind.DATE)
    headings = _headings(above)
    current = _under_current_heading(numbers, rows[mention.position], headings)
    timed: list[tuple[Token, WrittenTime | None]]
    if len(dates) == len(numbers) > 1:
        timed = [(number, times[date]) for number, date in zip(numbers, dates, strict=True)]
    elif not dates and len(current) == len(numbers) and (columns := _dated_columns(above, times)):
        timed = list(_by_column(numbers, columns, rows[mention.position], mention, doubts))
    elif current and (number := _the_result(current, mention, headings, doubts)):
        is_own_date = len(dates) == 1 and (len(numbers) == 1 or mention.values[0] is dates[0])
        timed = [(number, times[dates[0]] if is_own_date else None)]
    else:
        timed = []
    for number, time in timed:
        unit = _unit_of(number, mention)
        yield Result(
            mention.name.label,
            mention.heading,
            number.line,
            number.text,
            parse_number(number.text),
            unit,
            _range_of(number, unit, mention),
            time,
            lines=frozenset(token.line for token in (*mention.name.words, *mention.values)),
            is_dated=time is not None,
            is_doubtful=mention.is_doubtful,
        )


def _dated_columns(above: list[Row], times: dict[Token, WrittenTime]) -> list[WrittenTime]:
    """The dates of a cumulative table. If the draw is not among them, they head earlier results."""
    columns = column_dates(above, times)
    draws = [times[date] for row in above for date in row.of_kind(Kind.DATE)]
    draws = [time for time in draws if time.event is labels.Dated.DRAW]
    return [] if draws and draws[-1].day not in {column.day for column in columns} else columns


def _candidates(mention: Mention) -> list[Token]:
    """The numbers, without a range's ends that label a bar, and without the result in a second unit."""
    numbers = mention.of_kind(Kind.NUMBER)
    values = [number.value if (number := parse_number(token.text)) else None for token in numbers]
    for reference in mention.of_kind(Kind.RANGE):
        ends = list(parse_range(reference.text) or ())
        if len(numbers) == 3 and ends in (values[:2], values[1:]):
            return numbers[2:] if ends == values[:2] else numbers[:1]
    if len(numbers) == 2 and not mention.of_kind(Kind.DATE):
        units = [mention.unit_after.get(number) for number in numbers]
        is_limit = numbers[1].text[0] in "<>≤≥" and not mention.of_kind(Kind.RANGE)
        if is_limit or (units[0] and units[1] and fold(units[0]) != fold(units[1])):
            return numbers[:1]
    return numbers


def _headings(above: list[Row]) -> Row | None:
    """The nearest row above that names at least two of a table's usual columns."""
    kinds = (labels.CURRENT, labels.PREVIOUS, labels.REFERENCE, labels.UNIT)
    for row in reversed(above):
        text = fold(row.line.text)
        if sum(bool(kind.search(text)) for kind in kinds) > 1 and not row.of_kind(Kind.NUMBER):
            return row
    return None


def _under_current_heading(numbers: list[Token], own: Row, headings: Row | None) -> list[Token]:
    """The numbers that the headings leave possible: under "Result" if any is, and never under "Previous"."""
    if not (own.is_in_columns and headings and headings.is_in_columns):
        return numbers
    possible = []
    current = []
    for number in numbers:
        cell = headings.cell_over(number.cell)
        heading = fold(cell.text) if cell else ""
        if not labels.PREVIOUS.search(heading):
            possible.append(number)
            if labels.CURRENT.search(heading) and not labels.REFERENCE.search(heading):
                current.append(number)
    return current or possible


def _the_result(numbers: list[Token], mention: Mention, headings: Row | None, doubts: Doubts) -> Token | None:
    """The current one of several numbers. One that has a date after it is an earlier result."""
    dated = [value for value, after in pairwise(mention.values) if after.kind is Kind.DATE]
    numbers = [number for number in numbers if number not in dated] or numbers
    if len({number.text for number in numbers}) == 1 or mention.is_doubtful:
        return numbers[0]
    # Propose the last number if the headings begin with the earlier result.
    text = fold(headings.line.text) if headings else ""
    previous = labels.PREVIOUS.search(text)
    if previous and not labels.CURRENT.search(text[: previous.start()]):
        numbers.reverse()
    choices = {number.text: number.text for number in numbers} | LEAVE_OUT
    # Numbers on lines of their own may be a column of several tests' results.
    if len({number.line for number in numbers}) > 1:
        choices = LEAVE_OUT | choices
    line = numbers[0].line
    answer = doubts.ask(f"line-{line}", choices, WHICH_NUMBER, [line], name=quoted(mention.name.label))
    return next((number for number in numbers if number.text == answer), None)


def _by_column(
    numbers: list[Token], columns: list[WrittenTime], own: Row, mention: Mention, doubts: Doubts
) -> Iterator[tuple[Token, WrittenTime]]:
    """Each number with the date above it. Without the layout, a row with a gap has to be asked about."""
    if len(numbers) == len(columns):
        yield from zip(numbers, columns, strict=True)
        return
    is_laid_out = own.is_in_columns and all(
        column.place.overlap(mention.name.first.cell) <= 0 for column in columns
    )
    for count, number in enumerate(numbers):
        over = [column for column in columns if column.place.overlap(number.place) > 0]
        if is_laid_out and len(over) == 1:
            yield number, over[0]
            continue
        choices = LEAVE_OUT | {str(place): column.text for place, column in enumerate(columns, 1)}
        key = f"line-{number.line}-{count + 1}"
        name = quoted(mention.name.label)
        answer = doubts.ask(key, choices, WHICH_COLUMN, [number.line], name=name, number=number.text)
        if answer not in LEAVE_OUT:
            yield number, columns[int(answer) - 1]


def _unit_of(number: Token, mention: Mention) -> str | None:
    """The unit after the number, or else the nearest one, which a name or a range may bring."""
    units = sorted(mention.of_kind(Kind.UNIT), key=lambda unit: abs(unit.line - number.line))
    return mention.unit_after.get(number) or (units[0].text if units else None)


def _range_of(number: Token, unit: str | None, mention: Mention) -> Range | None:
    """The one range in the result's unit. Of several, as for ages or trimesters, none is known to apply."""
    ranges = [
        reference
        for reference in mention.of_kind(Kind.RANGE)
        if fold(mention.unit_after.get(reference) or unit or "") == fold(unit or "")
    ]
    if len({other.line for other in mention.of_kind(Kind.NUMBER)}) > 1:
        ranges = [reference for reference in ranges if reference.line == number.line] or ranges
    distinct = {parse_range(reference.text) for reference in ranges}
    return distinct.pop() if len(distinct) == 1 else None
