"""Opening a file, and choosing the sheet that holds the results."""

from dataclasses import dataclass, field
from pathlib import Path

from lfm_core.errors import InputError
from lfm_core.reading.delimited import read_text
from lfm_core.reading.headings import Vocabulary
from lfm_core.reading.layout import TRANSPOSED, WIDE, Block, find_blocks, has_table, likely_header, make_block
from lfm_core.reading.limits import MAX_FILE_BYTES, check_size
from lfm_core.reading.numbers import parse_number
from lfm_core.reading.options import TIME_ROLES, ReadOptions
from lfm_core.reading.table import Sheet
from lfm_core.reading.text import fold, listing, quoted
from lfm_core.reading.workbook import read_workbook
from lfm_core.records.record import Notice


@dataclass(frozen=True)
class Table:
    """The chosen sheet among `names`. Unless `recognised`, its one block is a guess for showing the user."""

    names: tuple[str, ...]
    sheet: Sheet
    blocks: list[Block]
    recognised: bool = True
    notices: list[Notice] = field(default_factory=list)


def open_table(source: bytes | str | Path, options: ReadOptions, vocabulary: Vocabulary) -> Table:
    sheets = _open_sheets(source, vocabulary)
    names = tuple(sheet.name for sheet in sheets if sheet.name is not None)
    if options.sheet is not None and names:
        sheets = [_named_sheet(sheets, options.sheet)]
    if not any(sheet.rows for sheet in sheets):
        subject = f"Sheet {quoted(options.sheet)}" if options.sheet and names else "The file"
        raise InputError(f"{subject} is empty. Use one that has a header row and results.")
    found = [(sheet, blocks) for sheet in sheets if (blocks := find_blocks(sheet.rows, vocabulary))]
    if not found:
        sheet = max(sheets, key=lambda sheet: len(sheet.rows))
        start = likely_header(sheet.rows)
        return Table(names, sheet, [make_block(WIDE, sheet.rows[start:], [], vocabulary)], recognised=False)
    found.sort(
        key=lambda pair: (_has_times(pair[1]), not pair[0].hidden, _count_numbers(pair[0])), reverse=True
    )
    others = [sheet.name or "" for sheet, blocks in found[1:] if _has_times(blocks) and _count_numbers(sheet)]
    return Table(names, *found[0], notices=_other_sheet_notices(found[0][0], others))


def _open_sheets(source: bytes | str | Path, vocabulary: Vocabulary) -> list[Sheet]:
    data = _content(Path(source)) if isinstance(source, str | Path) else bytes(source)
    check_size(len(data), MAX_FILE_BYTES, "The file")
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data)
    return [read_text(data, lambda rows: has_table(rows, vocabulary))]


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"Cannot open {str(path)!r}: {cause}. Check the file's path.") from None


def _named_sheet(sheets: list[Sheet], name: str) -> Sheet:
    for sheet in sheets:
        if fold(sheet.name or "") == fold(name):
            return sheet
    names = listing(quoted(sheet.name or "") for sheet in sheets)
    raise InputError(f"The workbook has no sheet {quoted(name)}. Use one of {names}.")


def _has_times(blocks: list[Block]) -> bool:
    return blocks[0].layout == TRANSPOSED or bool(blocks[0].with_role(*TIME_ROLES))


def _count_numbers(sheet: Sheet) -> int:
    return sum(parse_number(cell) is not None for row in sheet.rows[:300] for cell in row.cells[:100])


def _other_sheet_notices(chosen: Sheet, others: list[str]) -> list[Notice]:
    message = (
        f"Only sheet {quoted(chosen.name or '')} was read. There are also results in "
        f"{listing(map(quoted, others))}: choose the sheet to read them."
    )
    return [Notice("value_skipped", message)] if others else []
