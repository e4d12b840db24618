"""Excel's binary workbooks ([MS-XLS]), read by xlrd once their records have been checked."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from lfm_core.errors import InputError
from lfm_core.reading import limits
from lfm_core.reading.containers.grid import Sheet
from lfm_core.reading.containers.workbook import compound
from lfm_core.reading.containers.workbook.draft import Budget, Draft
from lfm_core.reading.containers.workbook.shown import cell_text
from lfm_core.reading.limits import check_limit

# Excel 2 to 4, and instruments that still write their format, put no container around the records.
BARE_SIGNATURES = (
    b"\x09\x00\x04\x00",
    b"\x09\x02\x06\x00",
    b"\x09\x04\x06\x00",
    b"\x09\x08\x08\x00",
    b"\x09\x08\x10\x00",
)
# The kinds of record. xlrd passes over one of a kind that it does not know.
_PASSWORD = 0x002F
_CONTINUATION = 0x003C
_SHEET = 0x0085
_SHARED_STRINGS = 0x00FC
_UNKNOWN = 0x7FFF
# Names, links to other books, blanks, merged areas and hyperlinks. None holds a value, and xlrd would
# evaluate or expand them to whatever size they claim.
_NEEDLESS = frozenset((0x0018, 0x0017, 0x01AE, 0x0201, 0x00BE, 0x00E5, 0x01B8, 0x0800))
# The flags of a shared string.
_TWO_BYTE_LETTERS = 0x01
_HAS_PHONETICS = 0x04
_HAS_FORMATTING = 0x08


def read_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    stream = _checked(compound.workbook_stream(data) if data.startswith(compound.SIGNATURE) else data)
    # The log would otherwise go to the terminal, with parts of the file in it.
    book = xlrd.open_workbook(
        file_contents=stream, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )
    sheets = []
    budget = Budget()
    for position in range(book.nsheets):
        sheets.append(_sheet(book.sheet_by_index(position), budget))
        book.unload_sheet(position)
    return sheets


def _records(stream: bytes, position: int = 0) -> Iterator[tuple[int, int]]:
    """The kind and position of each record, from this position on."""
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        yield kind, position
        position += 4 + size


def _checked(stream: bytes) -> bytes:
    """The stream with needless records disabled. Raises for one on which xlrd would run out of memory."""
    checked = bytearray(stream)
    beginnings = set()
    sheet_starts: list[int] = []
    for kind, position in _records(stream):
        if kind == _PASSWORD:
            raise InputError(compound.PROTECTED)
        if kind in _NEEDLESS:
            struct.pack_into("<H", checked, position, _UNKNOWN)
        elif kind == _SHEET:
            sheet_starts += struct.unpack_from("<I", stream, position + 4)
        elif kind == _SHARED_STRINGS:
            _check_strings(_continued(stream, position))
        elif kind & 0xFF == 0x09:  # The high byte of this kind is the version of Excel.
            beginnings.add(position)
    check_limit(len(sheet_starts), limits.MAX_WORKBOOK_PARTS, "sheets")
    # A sheet that began anywhere else would consist of records that were not checked.
    if not beginnings or len(beginnings.intersection(sheet_starts)) < len(sheet_starts):
        raise ValueError("a sheet does not begin where it should")
    return bytes(checked)


def _continued(stream: bytes, start: int) -> Iterator[bytes]:
    """The contents of a record, and of those that continue it."""
    for kind, position in _records(stream, start):
        if position > start and kind != _CONTINUATION:
            return
        (size,) = struct.unpack_from("<H", stream, position + 2)
        yield stream[position + 4 : position + 4 + size]


def _check_strings(parts: Iterator[bytes]) -> None:
    """Walk the table of shared strings as xlrd will, and raise unless every step leads forward.

    xlrd takes the size of a string's phonetic guide as signed. A negative one leads back to the same text,
    which a small file can so have copied millions of times.
    """
    part = next(parts)
    (count,) = struct.unpack_from("<i", part, 4)
    position = 8
    for _ in range(count):
        letters, flags = struct.unpack_from("<HB", part, position)
        position += 3
        formats = 0
        phonetic_bytes = 0
        if flags & _HAS_FORMATTING:
            (formats,) = struct.unpack_from("<H", part, position)
            position += 2
        if flags & _HAS_PHONETICS:
            (phonetic_bytes,) = struct.unpack_from("<i", part, position)
            position += 4
        if phonetic_bytes < 0:
            raise ValueError("the table of strings overlaps itself")
        width = 2 if flags & _TWO_BYTE_LETTERS else 1
        # Where the letters go on in the next part, that part begins with their flags.
        while letters > (room := (len(part) - position) // width):
            letters -= room
            part = next(parts)
            width = 2 if part[0] & _TWO_BYTE_LETTERS else 1
            position = 1
        position += letters * width + 4 * formats
        while position > len(part):
            position -= len(part)
            part = next(parts)
        position += phonetic_bytes
        if position >= len(part):
            position -= len(part)
            part = next(parts, b"")


def _sheet(sheet: Any, budget: Budget) -> Sheet:
    draft = Draft("Excel 97-2003 workbook", sheet.name, bool(sheet.visibility), budget)
    for row in range(sheet.nrows):
        looks = [_look(cell, sheet.book) for cell in sheet.row(row)]
        struck = [position for position, (_, is_struck) in enumerate(looks) if is_struck]
        draft.add_row(row + 1, [text for text, _ in looks], struck)
    draft.hidden_rows.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
    draft.hidden_columns.update(c for c, info in sheet.colinfo_map.items() if info.hidden or not info.width)
    draft.comments += [(row + 1, column, note.text) for (row, column), note in sheet.cell_note_map.items()]
    return draft.sheet()


def _look(cell: Any, book: Any) -> tuple[str, bool]:
    """A cell's text, and whether it is struck through."""
    if cell.value == "":
        return "", False
    try:
        style = book.xf_list[cell.xf_index]
        number_format = book.format_map[style.format_key].format_str or "General"
        is_struck = bool(book.font_list[style.font_index].struck_out)
    except LookupError:  # Some programs refer to styles that they never wrote.
        number_format = "General"
        is_struck = False
    return cell_text(_value(cell, number_format, book.datemode), number_format), is_struck


def _value(cell: Any, number_format: str, date_mode: int) -> object:
    """What openpyxl would give for the same cell, so that both kinds of workbook read alike."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return _moment(cell.value, number_format, date_mode) if cell.ctype == xlrd.XL_CELL_DATE else cell.value


def _moment(serial: float, number_format: str, date_mode: int) -> object:
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        return from_excel(
            serial, MAC_EPOCH if date_mode else WINDOWS_EPOCH, is_timedelta_format(number_format)
        )
    except (OverflowError, ValueError):
        return "#VALUE!"
