"""The parts that words come in.

The modules of `words` say what is true of a result, as a list of these blocks. The pages and the report
render such a list through `exports.html_parts`, and the terminal through `exports.summary`.
All text is plain: each renderer escapes it.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from lfm_core.records.record import Notice

ABSENT = "–"


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    """Running text. A "lead" is the sentence that a result opens with, and "quiet" text is small print."""

    text: str
    tone: Literal["lead", "plain", "quiet"] = "plain"


class Statement(NamedTuple):
    """One finding. Its `subject` gives it a colour, if that is "trh", "secretion" or a hormone.

    `headline` and `detail` are always on show. `more` holds the method, references and caveats, which are
    one click away on a page, and come after the first page of a report.
    """

    subject: str
    headline: str
    detail: str = ""
    more: str = ""


class Level(NamedTuple):
    """One hormone's level against its range, such as ("tsh", "57.2", "mIU/L", "above", "range 0.4 to 4").

    `side` is "below", "within" or "above", or None where no range settles it. `reference` names the range,
    or says that there is none.
    """

    hormone: str
    value: str
    unit: str
    side: str | None
    reference: str


class Levels(NamedTuple):
    """The levels that a result opens with. `title` says of which samples, as in "Last visit, 2025-03-04"."""

    title: str
    levels: Sequence[Level]


class Cell(str):
    """A table's text with an `aside` in small print, such as its range. A `marked` cell stands out."""

    main: str
    aside: str
    marked: bool

    def __new__(cls, main: str, aside: str = "", marked: bool = False) -> "Cell":
        cell = super().__new__(cls, f"{main} ({aside})" if aside else main)
        cell.main = main
        cell.aside = aside
        cell.marked = marked
        return cell


class Table(NamedTuple):
    """`note` stands under the table. `more` is one click away, like that of a Statement."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    note: str = ""
    more: str = ""


class Fold(NamedTuple):
    """Blocks that a page keeps behind the one line of `summary` until it is clicked."""

    summary: str
    blocks: Sequence["Block"]


Block: TypeAlias = Heading | Paragraph | Notice | Statement | Levels | Table | Fold
