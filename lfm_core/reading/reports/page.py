"""A report's lines as rows of phrases, and the headings that stand above them."""

import re
from dataclasses import dataclass

from lfm_core.reading.cells.analytes import mentions_analyte
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import Heading, Trait
from lfm_core.reading.cells.numbers import is_flag
from lfm_core.reading.containers.lines import Cell, Line
from lfm_core.reading.options import HORMONE_ROLES
from lfm_core.reading.reports.phrases import Kind, Phrase, Token, phrases_of
from lfm_core.reading.text import any_of, fold

# After a hormone's name, these words make it another test.
_OTHER_TEST = any_of(r"^reverse ^uptake ^re[cz]eptor\w* ^binding ^index")
_MOST_WORDS_IN_A_NAME = 12
# A longer line is a paragraph of comment. The widest page holds about 300 characters.
_LONGEST_LINE = 1_000


@dataclass
class Row:
    """The phrases of one line. A test's name that wraps brings the phrases of its other lines along."""

    line: Line
    phrases: list[Phrase]

    def of_kind(self, kind: Kind) -> list[Token]:
        return [token for phrase in self.phrases for token in phrase.of_kind(kind)]

    @property
    def is_in_columns(self) -> bool:
        return self.line.is_aligned and len(self.line.cells) > 1

    def cell_over(self, place: Cell) -> Cell | None:
        """The cell of this row that stands above or below a place in another row."""
        nearest = max(self.line.cells, key=place.overlap)
        return nearest if place.overlap(nearest) > 0 else None


def rows_of(lines: list[Line], vocabulary: Vocabulary) -> list[Row]:
    """A row for each line that says anything, with the wrapped names of hormones put together again."""
    rows: list[Row] = []
    for line in lines:
        row = Row(line, phrases_of(line) if len(line.text) <= _LONGEST_LINE else [])
        if not row.phrases:
            continue
        if rows and _name_wraps(rows[-1], row, vocabulary):
            rows[-1] = _joined(rows[-1], row)
        else:
            rows.append(row)
    return rows


def hormone_named(label: str, vocabulary: Vocabulary) -> Heading | None:
    """The hormone that a label names, if any. A flag may stand between the name and its result."""
    if not (vocabulary.overrides(label) or mentions_analyte(label)):
        return None
    name, _, last_word = label.rpartition(" ")
    heading = vocabulary(label)
    if heading.role not in HORMONE_ROLES and is_flag(last_word) and not heading.is_chosen:
        heading = vocabulary(name)
    return heading if heading.role in HORMONE_ROLES else None


def _name_wraps(upper: Row, lower: Row, vocabulary: Vocabulary) -> bool:
    """Whether two rows begin with the halves of one name, as in "Thyroxine (T4)," above "Free"."""
    start = upper.phrases[0]
    end = lower.phrases[0]
    whole = Phrase(start.words + end.words)
    if not start.words or not end.words or len(whole.words) > _MOST_WORDS_IN_A_NAME or is_flag(end.label):
        return False
    if not mentions_analyte(whole.label) or (upper.of_kind(Kind.NUMBER) and lower.of_kind(Kind.NUMBER)):
        return False
    written = " ".join(word.text for word in start.words)
    if re.search(r"[,-]$|\([^)]*$", written) or _OTHER_TEST.search(fold(end.label)):
        return not mentions_analyte(end.label) or not start.values
    heading = hormone_named(whole.label, vocabulary)
    if heading is None or Trait.DOUBTFUL in heading.traits:
        return False
    halves = [hormone_named(half.label, vocabulary) for half in (start, end)]
    # Two whole names are two tests, and a half that changes nothing may be a heading.
    return end.label.startswith("(") if all(halves) else heading not in halves


def _joined(upper: Row, lower: Row) -> Row:
    """The row keeps the line that holds the numbers."""
    start = upper.phrases[0]
    end = lower.phrases[0]
    name = Phrase(start.words + end.words, start.values + end.values)
    line = lower.line if lower.of_kind(Kind.NUMBER) else upper.line
    return Row(line, [name, *upper.phrases[1:], *lower.phrases[1:]])
