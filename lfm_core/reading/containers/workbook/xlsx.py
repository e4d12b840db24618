"""Excel's XML workbooks. openpyxl streams the cells; what its streaming mode drops is read from the parts."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from lfm_core.reading import limits
from lfm_core.reading.containers.grid import Sheet
from lfm_core.reading.containers.workbook.draft import Budget, Draft
from lfm_core.reading.containers.workbook.shown import MEANINGFUL, cell_text
from lfm_core.reading.limits import check_limit
from lfm_core.records.record import Notice

# The size of a sheet in Excel.
_LAST_ROW = 1_048_576
_LAST_COLUMN = 16_384
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")
_TRUE = ("1", "true")


def read_sheets(parts: dict[str, bytes]) -> list[Sheet]:
    """The sheets, from the archive's checked parts. Those are packed again, since openpyxl wants a file."""
    import openpyxl

    check_limit(sum(part.count(b"<row") for part in parts.values()), limits.MAX_ROWS, "rows")
    check_limit(sum(part.count(b"<c") for part in parts.values()), limits.MAX_CELLS, "cells")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    results = openpyxl.load_workbook(packed, read_only=True, data_only=True, keep_links=False).worksheets
    # A formula that was never calculated would pass for an empty cell, so its text stands in.
    formulas: Any = repeat(None)
    if any(_FORMULA_WITHOUT_RESULT.search(part) for part in parts.values()):
        formulas = openpyxl.load_workbook(packed, read_only=True, keep_links=False).worksheets
    sheets = []
    budget = Budget()
    meaningful = _meaningful_styles(parts)
    for sheet, formula_sheet in zip(results, formulas, strict=False):
        draft = Draft("Excel workbook", sheet.title, sheet.sheet_state != "visible", budget)
        _add_rows(draft, sheet, formula_sheet)
        _add_marks(draft, parts[sheet._worksheet_path], meaningful)
        draft.comments += _comments(parts, sheet._worksheet_path)
        sheets.append(draft.sheet())
    return sheets


def _add_rows(draft: Draft, sheet: Any, formula_sheet: Any) -> None:
    declared = (sheet.max_row or 0) * (sheet.max_column or 0)
    check_limit(declared, limits.MAX_DECLARED_CELLS, "cells in the declared area of one sheet")
    formulas = repeat(()) if formula_sheet is None else _cells(formula_sheet)
    for number, (cells, sources) in enumerate(zip(_cells(sheet), formulas, strict=False), 1):
        if number > _LAST_ROW:
            check_limit(number, limits.MAX_ROWS, "rows")
        if sources:
            cells = [
                source if cell.value is None else cell for cell, source in zip(cells, sources, strict=True)
            ]
        looks = [_look(cell) for cell in cells]
        struck = [position for position, (_, is_struck) in enumerate(looks) if is_struck]
        draft.add_row(number, [text for text, _ in looks], struck)


def _cells(sheet: Any) -> Any:
    # Some programs declare too small an area, which would cut rows off.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _look(cell: Any) -> tuple[str, bool]:
    """A cell's text, and whether it is struck through."""
    if cell.value is None:
        return "", False
    try:
        return cell_text(cell.value, cell.number_format), bool(cell.font.strike)
    except IndexError:  # Some programs refer to styles that they never wrote.
        return cell_text(cell.value), False


def _meaningful_styles(parts: dict[str, bytes]) -> set[str]:
    """The styles of conditional formatting that strike a value through, or add a sign or word to it."""
    styles = ElementTree.fromstring(parts.get("xl/styles.xml", b"<none/>")).iterfind("{*}dxfs/{*}dxf")
    return {str(number) for number, style in enumerate(styles) if _is_meaningful(style)}


def _is_meaningful(style: ElementTree.Element) -> bool:
    formats = (found.get("formatCode", "General") for found in style.iterfind("{*}numFmt"))
    strikes = any(strike.get("val", "1") in _TRUE for strike in style.iterfind("{*}font/{*}strike"))
    number_formats = (code for code in formats if not re.search("yy|hh|h:", code))
    return strikes or any(MEANINGFUL.search(cell_text(1, code)) for code in number_formats)


def _add_marks(draft: Draft, part: bytes, meaningful: set[str]) -> None:
    """Note hidden rows and columns, and conditional formatting that may change what a cell says."""
    row = 0
    area = ""

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, area
        tag = tag.rpartition(":")[2]
        if tag == "row":
            row = int(float(attributes.get("r", row + 1)))
            if _is_hidden(attributes, "ht"):
                draft.hidden_rows.add(row)
        elif tag == "col" and _is_hidden(attributes, "width"):
            columns = range(max(int(attributes["min"]), 1) - 1, min(int(attributes["max"]), _LAST_COLUMN))
            # Hiding a column costs little, but a crafted file could do so without end.
            draft.budget.spend(len(columns) // 100)
            draft.hidden_columns.update(columns)
        elif tag == "conditionalFormatting":
            area = attributes.get("sqref", "")
        elif tag == "cfRule" and attributes.get("dxfId") in meaningful and not draft.notices:
            draft.notices.append(_conditional_notice(area))

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.Parse(part, True)


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _TRUE or attributes.get(size) in ("0", "0.0")


def _conditional_notice(area: str) -> Notice:
    message = (
        f"Conditional formatting may strike out cells in {area[:60]}, or add a sign or word to them. It "
        "was not applied: compare those values with what the sheet shows."
    )
    return Notice("cell_format", message, reason="conditional")


def _comments(parts: dict[str, bytes], sheet_path: str) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each comment. A text box is on row 0."""
    from openpyxl.utils.cell import coordinate_to_tuple

    for root in _related(parts, sheet_path, ("/comments", "/drawing")):
        for comment in root.iterfind(".//{*}comment"):
            row, column = coordinate_to_tuple(comment.get("ref", "A1"))
            yield row, column - 1, _text_of(comment)
        for box in root.iterfind(".//{*}txBody"):
            yield 0, 0, " ".join(map(_text_of, box.iterfind("{*}p")))


def _related(parts: dict[str, bytes], path: str, kinds: tuple[str, ...]) -> Iterator[ElementTree.Element]:
    """The parts of these kinds that the part at `path` links to."""
    folder, name = posixpath.split(path)
    for link in ElementTree.fromstring(parts.get(f"{folder}/_rels/{name}.rels", b"<none/>")):
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if link.get("Type", "").endswith(kinds) and target in parts:
            # Taking the part out keeps one that is linked many times from being read as often.
            yield ElementTree.fromstring(parts.pop(target))


def _text_of(element: ElementTree.Element) -> str:
    return "".join(run.text or "" for run in element.iterfind(".//{*}t"))
