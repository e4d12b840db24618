"""Each place where a report names a hormone, with the numbers, units, ranges and dates that belong to it.

They stand after the name on its line, on the lines below it, or in the column that it heads. Which of the
numbers is the result is left to `results`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from lfm_core.cached import cached_property
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import Heading, Trait
from lfm_core.reading.cells.numbers import is_flag
from lfm_core.reading.limits import MAX_REPORT_RESULTS, check_limit
from lfm_core.reading.reports import labels
from lfm_core.reading.reports.page import Row, hormone_named
from lfm_core.reading.reports.phrases import Kind, Phrase, Token
from lfm_core.reading.text import fold

# A portal puts a link or a method between a name and its value. More lines than this begin something else.
_MOST_PASSED_LINES = 3
# Counts of words in lower case. A result is followed by a method or a status at most, and a name such as
# "Serum thyroid stimulating hormone level" is the longest.
_WORDS_OF_A_CLAUSE = 2
_WORDS_OF_A_NAME = 5
_MOST_WORDS_IN_A_LABEL = 6


@dataclass
class Mention:
    """A hormone's name in the row at `position`, and the `values` that belong to it, in reading order.

    It `is_doubtful` if it reads like a comment, or if unknown lines stand between the name and its number.
    """

    name: Phrase
    heading: Heading
    position: int
    values: list[Token] = field(default_factory=list)
    is_doubtful: bool = False

    def of_kind(self, kind: Kind) -> list[Token]:
        return [value for value in self.values if value.kind is kind]

    def add(self, values: Iterable[Token]) -> None:
        self.values += values
        check_limit(len(self.values), MAX_REPORT_RESULTS, "numbers and dates under one test's name")

    @cached_property
    def unit_after(self) -> dict[Token, str]:
        """The unit that directly follows each value. It is asked for only once all have been added."""
        return {value: after.text for value, after in pairwise(self.values) if after.kind is Kind.UNIT}


def mentions_in(rows: list[Row], vocabulary: Vocabulary) -> Iterator[Mention]:
    """The mentions in reading order. Each takes from the rows below only as far as the next one."""
    named = [_named_in(row, position, vocabulary) for position, row in enumerate(rows)]
    for position, row in enumerate(rows):
        following = (rows[at] for at in takewhile(lambda at: not named[at], range(position + 1, len(rows))))
        mentions = named[position]
        if mentions and _heads_columns(row, mentions):
            _take_columns(mentions, row, following)
        elif len(mentions) == 1:
            _take_lines_below(mentions[0], row, following)
            if position and _is_in_a_list_of_names(mentions[0], row, named[position - 1]):
                mentions[0].is_doubtful = True
        yield from mentions


def _named_in(row: Row, position: int, vocabulary: Vocabulary) -> list[Mention]:
    """The hormones that a row names, each with the values up to the next one."""
    starts = {
        index: heading
        for index, phrase in enumerate(row.phrases)
        if (heading := hormone_named(phrase.label, vocabulary))
    }
    mentions = []
    for index, end in zip(starts, [*starts, len(row.phrases)][1:], strict=True):
        name, *rest = row.phrases[index:end]
        mention = Mention(name, starts[index], position, list(name.values))
        for phrase in rest:
            if not _take(mention, phrase):
                break
        if not mention.of_kind(Kind.DATE):
            mention.values[:0] = _leading_date(row.phrases[:index])
        mention.is_doubtful = _reads_like_a_comment(mention, [name, *rest])
        mentions.append(mention)
    return mentions


def _leading_date(before: list[Phrase]) -> list[Token]:
    """The date with which a line begins, as in "Labs 14/03/2024: TSH 2.1"."""
    if not before or labels.dated(before[0].label) is not labels.Dated.UNKNOWN:
        return []
    return before[0].of_kind(Kind.DATE)[:1]


def _take(mention: Mention, phrase: Phrase) -> bool:
    """Add a later phrase's values, unless they are another test's. Returns whether to read on."""
    label = fold(phrase.label)
    kinds = set(Kind)
    if labels.PREVIOUS.search(label) or (labels.REFERENCE.search(label) and not is_flag(label)):
        # The unit and the range may stand after an earlier result, and hold for both.
        kinds = {Kind.UNIT, Kind.RANGE}
    elif phrase.words and phrase.of_kind(Kind.NUMBER) and mention.of_kind(Kind.NUMBER):
        return False
    elif labels.dated(label) is not labels.Dated.UNKNOWN:
        kinds -= {Kind.DATE, Kind.CLOCK}
    mention.add(value for value in phrase.values if value.kind in kinds)
    return True


def _reads_like_a_comment(mention: Mention, phrases: list[Phrase]) -> bool:
    """A result has a range, or a cell of its own, or at least a plain name and no sentence after it."""
    numbers = mention.of_kind(Kind.NUMBER)
    if not numbers:
        return False
    cell = numbers[0].cell
    words = [word for phrase in phrases[1:] for word in phrase.words if word.cell == cell]
    if any(word.place.left < numbers[0].place.left for word in words):
        return True
    if mention.of_kind(Kind.RANGE):
        return _is_sentence(mention.name)
    if sum(word.text.islower() for word in words) >= _WORDS_OF_A_CLAUSE:
        return True
    return Trait.DOUBTFUL in mention.heading.traits and mention.name.words[-1].cell == cell


def _heads_columns(row: Row, mentions: list[Mention]) -> bool:
    """Whether the names are headings, as in "Date  TSH  FT4" above a row for each draw."""
    is_first = mentions[0].name is row.phrases[0]
    return row.is_in_columns and not row.of_kind(Kind.NUMBER) and (len(mentions) > 1 or not is_first)


def _take_columns(mentions: list[Mention], headings: Row, following: Iterator[Row]) -> None:
    """Take the values under each name, each number with the date of its row."""
    by_heading = {mention.name.first.cell: mention for mention in mentions}
    for count, row in enumerate(following):
        values = [value for phrase in row.phrases for value in phrase.values]
        dates = row.of_kind(Kind.DATE)[:1]
        has_fields = any(word.text.endswith(":") for phrase in row.phrases for word in phrase.words)
        if not row.is_in_columns or has_fields or not (values or count < _MOST_PASSED_LINES):
            break
        for value in values:
            mention = by_heading.get(max(headings.line.cells, key=value.place.overlap))
            if mention and value.kind not in (Kind.DATE, Kind.CLOCK):
                mention.add([*dates, value] if value.kind is Kind.NUMBER else [value])
    # A table that explains patterns of results has such headings too.
    for mention in mentions:
        mention.is_doubtful = not (mention.of_kind(Kind.DATE) or mention.of_kind(Kind.UNIT))


def _take_lines_below(mention: Mention, own: Row, following: Iterator[Row]) -> None:
    """Take the rest of a result that is spread over lines, or more ranges for a result that is not."""
    had_number = bool(mention.of_kind(Kind.NUMBER))
    if not had_number and (mention.name is not own.phrases[0] or _is_sentence(mention.name)):
        return
    passed = 0
    for row in following:
        if _is_part_of_a_result(row, mention) or (had_number and _is_method(row)):
            if had_number and row.of_kind(Kind.NUMBER):
                return
            for phrase in row.phrases:
                if not _take(mention, phrase):
                    return
        elif mention.of_kind(Kind.NUMBER) or row.of_kind(Kind.NUMBER) or passed == _MOST_PASSED_LINES:
            return
        elif not _is_aside(row):
            passed += 1
            mention.is_doubtful = True


def _is_in_a_list_of_names(mention: Mention, own: Row, above: list[Mention]) -> bool:
    """Whether a column of names was copied apart from its numbers, so that the first is another test's."""
    is_bare = not own.of_kind(Kind.NUMBER)
    return is_bare and any(not other.values and other.heading.role != mention.heading.role for other in above)


def _is_sentence(phrase: Phrase) -> bool:
    return sum(word.text.islower() for word in phrase.words) > _WORDS_OF_A_NAME


def _is_part_of_a_result(row: Row, mention: Mention) -> bool:
    """Whether a row holds only values, or values under such labels as "Your value" and "Normal range"."""
    first = row.phrases[0]
    label = fold(first.label)
    if mention.of_kind(Kind.RANGE) and row.of_kind(Kind.RANGE) and not row.of_kind(Kind.NUMBER):
        # A second range, as for another age, shows that the first need not apply.
        return True
    if not first.words:
        return not any(phrase.words and phrase.of_kind(Kind.NUMBER) for phrase in row.phrases)
    kinds = (labels.CURRENT, labels.REFERENCE, labels.UNIT)
    is_label = len(first.words) <= _MOST_WORDS_IN_A_LABEL and any(kind.search(label) for kind in kinds)
    return is_label or is_flag(label)


def _is_method(row: Row) -> bool:
    """Whether a row begins with words in brackets, under the name of its test."""
    return row.phrases[0].label.startswith("(")


def _is_aside(row: Row) -> bool:
    """Whether a row is like "(immunoassay)" or "Method: ECLIA", which cannot be another test's name."""
    words = row.phrases[0].words
    return _is_method(row) or (bool(words) and words[-1].text.endswith(":"))
