"""A table: its header, columns and rows, what is known of each row, and the user's corrections to cells."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import dropwhile, pairwise
from typing import NamedTuple

from lfm_core.cached import cached_property
from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption, Choice, Standing
from lfm_core.reading.cells.headings import UNKNOWN, Vocabulary
from lfm_core.reading.cells.meanings import Heading, Topic, Trait
from lfm_core.reading.cells.moments import Moment
from lfm_core.reading.cells.numbers import is_missing, parse_number
from lfm_core.reading.containers.grid import Row, column_letter
from lfm_core.reading.entries import Identity, Setting, Stamp
from lfm_core.reading.options import HORMONE_ROLES
from lfm_core.reading.text import fold, listing, place, quoted, without_formula_guard
from lfm_core.records.record import Correction

# This many rows are enough to tell what a column holds.
GLANCE = 2_000


class Layout(StrEnum):
    """How a table is laid out, in the words that the user sees."""

    WIDE = "one column per hormone"
    LONG = "one row per result"
    TRANSPOSED = "one row per hormone, with times across the top"


class Column(NamedTuple):
    """A column, with the name by which messages and corrections know it."""

    position: int
    name: str
    heading: Heading

    @property
    def is_age(self) -> bool:
        return self.heading.topic is Topic.AGE or Trait.AGE in self.heading.traits

    @property
    def is_about_pregnancy(self) -> bool:
        return self.heading.topic is Topic.PREGNANCY or Trait.GESTATION in self.heading.traits


class Draw(NamedTuple):
    """What is known to tell one row with results from the others."""

    whose: Hashable
    moment: Moment | None
    test: str


@dataclass(eq=False, slots=True)
class RowFacts:
    """What is known of a row, and holds for each entry in it.

    An active row has results, and a placed one has a time or, in a table without times, a patient.
    `unreadable_time` is the column and the text of a cell that should be a time. `passed_over` says why a
    row's numbers are no results. `patient_above` is set for a row that names nobody.
    """

    row: Row
    stamp: Stamp | None = None
    unreadable_time: tuple[str, str] | None = None
    patient: str | None = None
    patient_above: str | None = None
    identity: Identity = field(default=Identity())
    setting: Setting = field(default=Setting())
    is_active: bool = False
    is_placed: bool = False
    passed_over: str | None = None
    remarks: list[str] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)

    @property
    def moment(self) -> Moment | None:
        return self.stamp.moment if self.stamp else None

    def draw(self, test: Column | None) -> Draw:
        whose = self.patient, self.setting.group, self.setting.occasion, self.identity
        return Draw(whose, self.moment, self.row.cell(test.position) if test else "")


@dataclass(frozen=True)
class Block:
    """One table. `above` holds the rows just before its header, and `test` names each row's test."""

    layout: Layout
    header: Row
    columns: list[Column]
    rows: list[Row]
    above: list[Row]
    test: Column | None = None

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.heading.role in roles]

    def about(self, *topics: Topic) -> list[Column]:
        return [column for column in self.columns if column.heading.topic in topics]

    def cells(self, column: Column) -> list[str]:
        return [row.cell(column.position) for row in self.rows]

    def varying(self, rows: list[Row], *topics: Topic) -> Column | None:
        """The first column about one of these topics whose text differs between these rows."""
        for column in self.about(*topics):
            texts = {row.cell(column.position).lower() for row in rows}
            if sum(not is_missing(text) for text in texts) > 1:
                return column
        return None

    def filling(self, texts: list[str]) -> Standing | None:
        """How sure it is that a blank in a column holds the text above it; None if it is likelier a gap.

        A column that is filled down writes each text once, and leaves blanks under nearly all of them.
        """
        # A transposed table has a text for each draw, and not for each of the rows that were made of it.
        by_draw = {
            row.cells[-1] if self.layout is Layout.TRANSPOSED else row.number: text
            for row, text in zip(self.rows, texts, strict=True)
            if row.filled > 1
        }
        cells = list(dropwhile(lambda text: not text, by_draw.values()))
        blanks = cells.count("")
        written = len(cells) - blanks
        followed = sum(bool(text) and not below for text, below in pairwise(cells))
        is_habit = blanks > 1 and not any(text and text == below for text, below in pairwise(cells))
        if not blanks or (is_habit and followed == written - bool(cells[-1])):
            return Standing.PLAIN
        is_one_text = len(set(cells)) == 2 and blanks >= written
        if is_one_text or (is_habit and (followed > written / 2 or blanks > written)):
            return Standing.STATED
        return None

    @cached_property
    def dose_times(self) -> list[Column]:
        return self.about(Topic.DOSE_TIME, Topic.DOSE_START, Topic.DOSE_END)

    @cached_property
    def writes_none_for_blank(self) -> bool:
        """Whether "None" stands for missing results, as programs write it, and so says nothing of a dose."""
        return any("None" in self.cells(column) for column in self.with_role(*HORMONE_ROLES))

    def name_in_file(self, column: Column, row: Row) -> str:
        """The name of a cell's column in the file. The rows made from a transposed table end with theirs."""
        is_draw = self.layout is Layout.TRANSPOSED and column.heading.role == "value"
        return row.cells[-1] if is_draw else column.name

    def holding_results(self, vocabulary: Vocabulary) -> list[int]:
        """The positions of the rows that name a hormone, or have a number in a hormone's column."""
        if self.test:
            return [
                p for p, name in enumerate(self.cells(self.test)) if vocabulary(name).role in HORMONE_ROLES
            ]
        hormones = [column.position for column in self.with_role(*HORMONE_ROLES)]
        return [p for p, row in enumerate(self.rows) if any(parse_number(row.cell(h)) for h in hormones)]


def filled_down(column: str, standing: Standing | None, *choices: Choice) -> Assumption:
    """The assumption that a blank in a column holds the text above it."""
    cause = causes.FILLED_DOWN if standing is Standing.PLAIN else causes.PARTLY_FILLED_DOWN
    return cause.about(*choices, column=quoted(column))


def columns_named(names: list[str], vocabulary: Vocabulary) -> list[Column]:
    """The columns under a header. A repeated name gets a number, and a blank one its column's letter."""
    seen: Counter[str] = Counter()
    columns = []
    numbered = _numbered_on(names)
    for position, written in enumerate(names):
        plain = " ".join(written.split()) or f"column {column_letter(position)}"
        seen[fold(plain)] += 1
        name = plain if seen[fold(plain)] == 1 else f"{plain} #{seen[fold(plain)]}"
        guess = UNKNOWN if written in numbered else vocabulary(written)
        columns.append(Column(position, name, vocabulary(name) if vocabulary.overrides(name) else guess))
    return columns


def _numbered_on(names: list[str]) -> set[str]:
    """The names "T3" and "Pt4" where they only count on from "T1" or "Pt1", and are no hormones."""
    stems = {name[:-1] for name in names if re.fullmatch(r"(?i)[a-z]?t[ _-]?[015]", name)}
    return {stem + digit for stem in stems for digit in "34"}


def joined(row: Row, columns: list[Column]) -> str:
    """A row's text in some columns, such as the parts of a name."""
    return without_formula_guard(" ".join([row.cell(column.position) for column in columns]).strip())


def names_of(columns: Iterable[Column], most: int = 20) -> str:
    """The quoted names of some columns, for a message."""
    return listing((quoted(column.name) for column in columns), most)


_KEYS: tuple[Callable[[Column], str], ...] = (
    lambda column: column.name,
    lambda column: column_letter(column.position),
    lambda column: column.heading.role,
)


def corrected(
    blocks: list[Block], values: Mapping[tuple[int, str], str]
) -> tuple[list[Block], list[tuple[int, Correction]]]:
    """The blocks with the new texts in their cells, and what each replaced."""
    if not values:
        return blocks, []
    blocks = [replace(block, rows=list(block.rows)) for block in blocks]
    made = []
    for (number, name), text in values.items():
        index, column = _find(blocks, number, name)
        block = blocks[index]
        position = bisect_left(blocks[index].rows, number, key=lambda row: row.number)
        old = block.header if number == block.header.number else block.rows[position]
        cells = [*map(old.cell, range(column.position)), text.strip(), *old.cells[column.position + 1 :]]
        if old is block.header:
            blocks[index] = replace(block, header=Row(number, cells))
        else:
            block.rows[position] = Row(number, cells)
        made.append((number, Correction(place(number, column.name), old.cell(column.position), text.strip())))
    return blocks, made


def _find(blocks: list[Block], number: int, name: str) -> tuple[int, Column]:
    """The block and the column of a corrected cell, by the column's name, else its letter, else its role."""
    columns = [
        (index, c) for index, block in enumerate(blocks) if _has_row(block, number) for c in block.columns
    ]
    if not columns:
        raise InputError(f"Row {number} is not a row of the table. Check the row of the corrected value.")
    for key in _KEYS:
        matches = [(index, column) for index, column in columns if fold(key(column)) == fold(name)]
        if len(matches) == 1:
            return matches[0]
    raise InputError(f"The table has no column {quoted(name)}. Use one of {names_of(c for _, c in columns)}.")


def _has_row(block: Block, number: int) -> bool:
    return any(row.number == number for row in (block.header, *block.rows))
