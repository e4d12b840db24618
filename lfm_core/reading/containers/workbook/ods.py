"""OpenDocument spreadsheets. Each cell holds both its value and the text that was shown for it."""

import io
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, fromstring, iterparse

from lfm_core.errors import InputError
from lfm_core.reading import limits
from lfm_core.reading.containers.decoding import SAVE_AS
from lfm_core.reading.containers.grid import Sheet
from lfm_core.reading.containers.workbook.compound import PROTECTED
from lfm_core.reading.containers.workbook.draft import Budget, Draft
from lfm_core.reading.containers.workbook.shown import MEANINGFUL, cell_text
from lfm_core.reading.limits import check_limit

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_SPACES = (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break")
_DAY_ZERO = datetime(1899, 12, 30)
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SHOWN_NUMBER = re.compile(r"-?\d+(?:[.,](\d+))?(?:[eE][-+]?\d+)?")


@dataclass
class _Styles:
    """The names of the styles that hide a sheet or strike a cell through, and each style's number format."""

    hiding: set[str | None] = field(default_factory=set)
    striking: set[str | None] = field(default_factory=set)
    formats: dict[str | None, str] = field(default_factory=dict)

    def add(self, styles: Element) -> None:
        for style in styles.iter(_NUMBER + "number-style"):
            self.formats[style.get(_STYLE + "name")] = _number_format(style)
        for style in styles.iter(_STYLE + "style"):
            name = style.get(_STYLE + "name")
            parent = style.get(_STYLE + "parent-style-name")
            properties = {key: value for part in style for key, value in part.items()}
            inherited = "solid" if parent in self.striking else "none"
            if properties.get(_STYLE + "text-line-through-style", inherited) != "none":
                self.striking.add(name)
            if properties.get(_TABLE + "display") == "false":
                self.hiding.add(name)
            self.formats[name] = self.formats.get(style.get(_STYLE + "data-style-name", parent), "General")


@dataclass
class _Table:
    """A sheet so far. Columns come in runs that share a style, and end at `column_ends`."""

    draft: Draft
    styles: _Styles
    last_row: int = 0
    column_ends: list[int] = field(default_factory=list)
    column_styles: list[str | None] = field(default_factory=list)

    def add_columns(self, columns: Element) -> None:
        start = self.column_ends[-1] if self.column_ends else 0
        self.column_ends.append(min(start + _repeats(columns, "columns"), limits.MAX_COLUMNS))
        self.column_styles.append(columns.get(_TABLE + "default-cell-style-name"))
        if _is_hidden(columns):
            self.draft.hidden_columns.update(range(start, self.column_ends[-1]))

    def add_rows(self, row: Element) -> None:
        first = self.last_row + 1
        self.last_row += _repeats(row, "rows")
        texts, struck = self._cells(row, first)
        # A sheet ends in a million repeats of an empty row, which cost nothing if they are not expanded.
        if not texts:
            return
        for number in range(first, self.last_row + 1):
            self.draft.add_row(number, list(texts), struck)
            if _is_hidden(row):
                self.draft.hidden_rows.add(number)

    def _cells(self, row: Element, number: int) -> tuple[list[str], list[int]]:
        """A row's texts, and the positions of those that are struck through. Its comments are noted."""
        texts: list[str] = []
        struck: list[int] = []
        end = 0
        for cell in row:
            start = end
            end += _repeats(cell, "columns")
            self.draft.comments += [(number, start, note) for note in _notes(cell)]
            style = cell.get(_TABLE + "style-name") or self._default_style(row, start)
            if text := _text(cell, self.styles.formats.get(style, "General")):
                check_limit(end, limits.MAX_COLUMNS, "columns")
                texts += [""] * (start - len(texts)) + [text] * (end - start)
                spans = cell.iterfind(f"{_TEXT}p/{_TEXT}span")
                if self.styles.striking & {style, *(span.get(_TEXT + "style-name") for span in spans)}:
                    struck += range(start, end)
        return texts, struck

    def _default_style(self, row: Element, position: int) -> str | None:
        run = bisect_right(self.column_ends, position)
        of_column = self.column_styles[run] if run < len(self.column_styles) else None
        return row.get(_TABLE + "default-cell-style-name", of_column)


def read_sheets(parts: dict[str, bytes]) -> list[Sheet]:
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise InputError(PROTECTED)
    if b"spreadsheet" not in parts.get("mimetype", b"spreadsheet"):
        raise InputError(f"The file is a document, but not a spreadsheet. {SAVE_AS}")
    styles = _Styles()
    styles.add(fromstring(parts.get("styles.xml") or b"<none/>"))
    tables = list(_tables(parts["content.xml"], styles))
    return [table.draft.sheet() for table in tables]


def _tables(content: bytes, styles: _Styles) -> Iterator[_Table]:
    """Each sheet as it begins. It is complete only once the next one is given, or none is left."""
    budget = Budget()
    depth = 0
    count = 0
    for event, element in iterparse(io.BytesIO(content), ("start", "end")):
        if element.tag == _OFFICE + "automatic-styles" and event == "end":
            styles.add(element)
        elif element.tag == _TABLE + "table":
            # A table within a cell's drawing is not a sheet.
            depth += 1 if event == "start" else -1
            if (event, depth) == ("start", 1):
                count += 1
                check_limit(count, limits.MAX_WORKBOOK_PARTS, "sheets")
                name = element.get(_TABLE + "name", f"Sheet{count}")
                is_hidden = element.get(_TABLE + "style-name") in styles.hiding
                table = _Table(Draft("OpenDocument spreadsheet", name, is_hidden, budget), styles)
                yield table
        elif (event, depth) == ("end", 1):
            _add(table, element)


def _add(table: _Table, element: Element) -> None:
    if element.tag == _TABLE + "table-column":
        table.add_columns(element)
    elif element.tag == _TABLE + "table-row":
        table.add_rows(element)
        element.clear()
    elif element.tag == _TABLE + "shapes":
        table.draft.comments += [(0, 0, note) for note in _notes(element)]


def _repeats(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility", "visible") != "visible"


def _number_format(style: Element) -> str:
    """A number style in Excel's notation. One with conditions is left to the shown text."""
    if style.find(_STYLE + "map") is not None:
        return "General"
    signs = {_NUMBER + "number": "0", _NUMBER + "scientific-number": "0", _NUMBER + "fraction": "0"}
    return "".join(signs.get(part.tag) or f'"{part.text or ""}"' for part in style)


def _notes(holder: Element) -> Iterator[str]:
    """The text of each comment and text box."""
    for part in holder:
        if part.tag != _TEXT + "p":
            yield " ".join(map(_paragraph, part.iter(_TEXT + "p")))


def _paragraph(element: Element) -> str:
    inner = (f"{' ' if part.tag in _SPACES else _paragraph(part)}{part.tail or ''}" for part in element)
    return (element.text or "") + "".join(inner)


def _text(cell: Element, number_format: str) -> str:
    """A cell's value as text, as an Excel workbook would give it."""
    if cell.tag != _TABLE + "table-cell":
        return ""  # A cell under a merged one is not shown, and Excel's formats do not keep it.
    shown = "\n".join(map(_paragraph, cell.iterfind(_TEXT + "p"))).strip()
    kind = cell.get(_OFFICE + "value-type")
    try:
        if kind in ("float", "percentage", "currency"):
            return _number_text(float(cell.attrib[_OFFICE + "value"]), shown, number_format)
        if kind in ("date", "time"):
            return cell_text(_moment(cell.attrib[f"{_OFFICE}{kind}-value"]))
    except (KeyError, ValueError, OverflowError):
        pass
    if kind == "boolean":
        return str(cell.get(_OFFICE + "boolean-value") == "true")
    # A formula that was never calculated would pass for an empty cell, so its text stands in.
    return shown or cell.get(_OFFICE + "string-value", "" if kind else cell.get(_TABLE + "formula", ""))


def _number_text(value: float, shown: str, number_format: str) -> str:
    """The full number, with any sign or word that the rounded `shown` text has around it."""
    if not MEANINGFUL.search(_SHOWN_NUMBER.sub("", shown)):
        return cell_text(value, number_format)
    number = _SHOWN_NUMBER.search(shown)
    # The shown number is the value if it differs by no more than its rounding.
    if number and abs(float(number[0].replace(",", ".")) - value) <= 0.5001 * 0.1 ** len(number[1] or ""):
        is_whole = value.is_integer() and number[0].isdigit()
        return shown[: number.start()] + (number[0] if is_whole else cell_text(value)) + shown[number.end() :]
    return shown


def _moment(written: str) -> datetime | timedelta:
    if duration := _DURATION.fullmatch(written):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups()[1:])
        return (-1 if duration[1] else 1) * timedelta(days, seconds, hours=hours, minutes=minutes)
    moment = datetime.fromisoformat(written)
    # A bare time of day, also one filled down past midnight, counts from the spreadsheet's day zero.
    return moment - _DAY_ZERO if moment.year <= 1900 and not moment.tzinfo else moment
