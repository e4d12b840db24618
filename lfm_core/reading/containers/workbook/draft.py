"""Sheets as they are filled, within the limits on a whole workbook."""

from collections.abc import Collection
from dataclasses import dataclass, field

from lfm_core.reading import limits
from lfm_core.reading.containers.grid import Row, Sheet
from lfm_core.reading.limits import check_limit
from lfm_core.records.record import Notice


@dataclass
class Budget:
    """What all the sheets of a workbook have used so far. A small file can declare or repeat a great deal."""

    rows: int = 0
    cells: int = 0
    characters: int = 0

    def spend(self, cells: int, rows: int = 0, characters: int = 0) -> None:
        self.rows += rows
        self.cells += cells
        self.characters += characters
        check_limit(self.rows, limits.MAX_ROWS, "rows")
        check_limit(self.cells, limits.MAX_CELLS, "cells")
        check_limit(self.characters, limits.MAX_UNPACKED_BYTES, "characters")


@dataclass
class Draft:
    """A sheet so far. Rows count from 1 and columns from 0. A text box is a comment on row 0."""

    kind: str
    name: str
    hidden: bool
    budget: Budget
    rows: list[Row] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    comments: list[tuple[int, int, str]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def add_row(self, number: int, texts: list[str], struck: Collection[int] = ()) -> None:
        self.budget.spend(cells=len(texts) or 1, rows=int(any(texts)), characters=sum(map(len, texts)))
        if any(texts):
            self.rows.append(Row(number, texts))
            self.struck.update((number, position) for position in struck if texts[position])

    def sheet(self) -> Sheet:
        return Sheet(
            self.rows,
            {"File": self.kind, "Sheet": self.name},
            name=self.name,
            hidden=self.hidden,
            hidden_rows=frozenset(row.number for row in self.rows if row.number in self.hidden_rows),
            hidden_columns=frozenset(self.hidden_columns),
            struck=frozenset(self.struck),
            comments=tuple(comment for comment in self.comments if comment[2].strip()),
            notices=tuple(self.notices),
        )
