"""A grid of text, whichever container it came from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Row(NamedTuple):
    """`number` is the one that the user's editor or spreadsheet shows."""

    number: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank. `name` is None for a text file, `delimiter` for a workbook."""

    rows: list[Row]
    facts: Mapping[str, str]
    name: str | None = None
    delimiter: str | None = None
    hidden: bool = False


def column_letter(position: int) -> str:
    quotient, remainder = divmod(position, 26)
    return (column_letter(quotient - 1) if quotient else "") + chr(ord("A") + remainder)
