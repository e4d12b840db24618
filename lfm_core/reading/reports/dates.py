"""The dates of a report, and what each is the date of: a birth, the draw, its receipt or the report."""

from dataclasses import dataclass
from itertools import pairwise

from lfm_core.reading.cells.moments import Moment, WrittenDate, parse_moment
from lfm_core.reading.containers.lines import Cell
from lfm_core.reading.reports.labels import Dated, date_words, dated
from lfm_core.reading.reports.page import Row
from lfm_core.reading.reports.phrases import Kind, Phrase, Token, parse_date

# A date's label is the end of the words before it. The rest may be the value of another field.
_MOST_WORDS_IN_A_LABEL = 5
# Above a cumulative table, the dates of the draw, the receipt and the report stand within this many rows.
_ROWS_OF_HEADINGS = 6


@dataclass(frozen=True)
class WrittenTime:
    """A date with any time of day, at its `place` on a line. Its `label` tells of which `event`."""

    text: str
    moment: Moment
    date: WrittenDate
    line: int
    place: Cell
    label: str
    event: Dated

    @property
    def day(self) -> tuple[int | None, ...]:
        """The same for one day however it is written, while the order of day and month is not known."""
        return self.date.year, *sorted((self.date.first, self.date.second))


def written_times(rows: list[Row]) -> dict[Token, WrittenTime]:
    """Every date of the report, by its token."""
    times: dict[Token, WrittenTime] = {}
    for position, row in enumerate(rows):
        for phrase in row.phrases:
            for date in phrase.of_kind(Kind.DATE):
                label = _label_before(date, phrase)
                if position and dated(label) is Dated.UNKNOWN:
                    label = _label_above(date, row, rows[position - 1], times) or label
                clock = _clock(date, phrase, dated(label), rows[position : position + 2])
                times[date] = _written_time(date, clock, label)
    return times


def column_dates(above: list[Row], times: dict[Token, WrittenTime]) -> list[WrittenTime]:
    """The dates that head the columns of a cumulative table, if the rows above have such."""
    found: list[tuple[int, list[WrittenTime]]] = []
    for position, row in enumerate(above):
        for phrase in row.phrases:
            dates = [times[date] for date in phrase.of_kind(Kind.DATE)]
            if (
                len(dates) > 1
                and len({date.event for date in dates}) == 1
                and not phrase.of_kind(Kind.NUMBER)
            ):
                found.append((position, dates))
    nearest = [dates for position, dates in found if position > found[-1][0] - _ROWS_OF_HEADINGS]
    return max(reversed(nearest), key=lambda dates: dates[0].event, default=[])


def _written_time(date: Token, clock: Token | None, label: str) -> WrittenTime:
    moment = parse_date(date.text)
    assert moment and moment.day, "a token is a date only if it parses as one"
    day = moment.day
    text = date.text
    if clock and (time_of_day := parse_moment(clock.text.lstrip("T@"))):
        moment = time_of_day._replace(day=day)
        text = f"{date.text} {clock.text.lstrip('T@')}"
    return WrittenTime(text, moment, day, date.line, date.place, label, dated(label))


def _label_before(date: Token, phrase: Phrase) -> str:
    """The words before a date label it, unless a number stands between them, as a result does."""
    if any(value.kind is Kind.NUMBER for value in phrase.values[: phrase.values.index(date)]):
        return ""
    return " ".join(phrase.label.split()[-_MOST_WORDS_IN_A_LABEL:])


def _label_above(date: Token, own: Row, above: Row, times: dict[Token, WrittenTime]) -> str:
    """The heading of a date's column. Without columns, the headings are in the order of the dates."""
    if own.is_in_columns and above.is_in_columns:
        cell = above.cell_over(date.place)
        earlier = [times[token] for token in above.of_kind(Kind.DATE) if token.cell == cell]
        if earlier:
            return earlier[0].label if len(own.of_kind(Kind.DATE)) == len(above.of_kind(Kind.DATE)) else ""
        return cell.text if cell and dated(cell.text) is not Dated.UNKNOWN else ""
    dates = own.of_kind(Kind.DATE)
    headings = date_words(above.line.text)
    is_heading = not any(phrase.values for phrase in above.phrases) and len(headings) == len(dates)
    return headings[dates.index(date)] if is_heading else ""


def _clock(date: Token, phrase: Phrase, event: Dated, rows: list[Row]) -> Token | None:
    """The time of day: after the date, under it in a row of times, or in a field of its own."""
    dates = phrase.of_kind(Kind.DATE)
    if len(phrase.of_kind(Kind.CLOCK)) == len(dates):
        return phrase.of_kind(Kind.CLOCK)[dates.index(date)]
    for value, after in pairwise(phrase.values):
        if value is date and after.kind is Kind.CLOCK:
            return after
    phrases = [each for row in rows for each in row.phrases]
    for distance, other in enumerate(phrases[phrases.index(phrase) + 1 :]):
        clocks = other.of_kind(Kind.CLOCK)
        if len(clocks) == len(dates) and not other.of_kind(Kind.DATE):
            labelled = dated(other.label)
            is_next = distance == 0 and labelled is Dated.UNKNOWN
            if is_next or (labelled is event and event is not Dated.UNKNOWN):
                return clocks[dates.index(date)]
    return None
