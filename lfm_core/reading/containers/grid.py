"""A grid of text, whichever container it came from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from lfm_core.records.record import Notice


class Row(NamedTuple):
    """A row of cells, with the `number` that the user's editor or spreadsheet shows for it."""

    number: int
    cells: list[str]

    @property
    def filled(self) -> int:
        """The count of cells that are not blank."""
        return len(self.cells) - self.cells.count("")

    def cell(self, position: int) -> str:
        """The text at a position, which is blank beyond the row's end."""
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank. `name` is None for a text file, `delimiter` for a workbook.

    `hidden_rows` are row numbers, and `hidden_columns` positions, that the spreadsheet does not show.
    `struck` cells and cell `comments` are known by row number and position.
    """

    rows: list[Row]
    facts: Mapping[str, str]
    name: str | None = None
    delimiter: str | None = None
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    struck: frozenset[tuple[int, int]] = frozenset()
    comments: tuple[tuple[int, int, str], ...] = ()
    notices: tuple[Notice, ...] = ()


def column_letter(position: int) -> str:
    """A spreadsheet's name for the column at this position: "A" for 0, and "AA" for 26."""
    quotient, remainder = divmod(position, 26)
    return (column_letter(quotient - 1) if quotient else "") + chr(ord("A") + remainder)


def filled_on(cells: Iterable[str]) -> list[str]:
    """Each blank takes the text before it, as in a merged cell."""
    last = ""
    return [last := cell or last for cell in cells]
