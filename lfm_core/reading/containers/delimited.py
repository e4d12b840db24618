"""A text file as a sheet: CSV, TSV, or columns that are aligned with spaces."""

import csv
import re
from collections.abc import Callable, Iterator

from lfm_core.errors import InputError
from lfm_core.reading.containers.decoding import decode
from lfm_core.reading.containers.grid import Row, Sheet
from lfm_core.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit

_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "vertical bar", ",": "comma"}
_SPACINGS = {"  ": "runs of spaces", " ": "space"}
# A spreadsheet that opened the file with the wrong delimiter saves each line as one quoted cell.
_QUOTED_LINE = re.compile(r'"(?:[^"]|"")*+"')
# The delimiter is chosen on this much of the file.
_SAMPLE_LINES = 300
_SAMPLE_WIDTH = 2_000
_LONGEST_LINE = 1_000_000
_MOST_LINES_IN_A_CELL = 20


def read_text(data: bytes, has_table: Callable[[list[Row]], bool]) -> Sheet:
    """Split by the likeliest delimiter under which `has_table` recognises the first rows."""
    text, encoding = decode(data)
    lines = _lines(text)
    sample = [line[:_SAMPLE_WIDTH] for line in lines[:_SAMPLE_LINES]]
    ranked = sorted(_DELIMITERS, key=lambda delimiter: -_clean_cells(_rows(sample, delimiter)))
    delimiter = next((d for d in (*ranked, *_SPACINGS) if has_table(_rows(sample, d))), ranked[0])
    check_limit(len(lines) + (0 if delimiter in _SPACINGS else text.count(delimiter)), MAX_CELLS, "cells")
    rows = _rows(lines, delimiter)
    check_limit(max((len(row.cells) for row in rows), default=0), MAX_COLUMNS, "columns")
    check_limit(sum(len(row.cells) for row in rows), MAX_CELLS, "cells")
    facts = {"File": "Text", "Encoding": encoding, "Delimiter": (_DELIMITERS | _SPACINGS)[delimiter]}
    return Sheet(rows, facts, delimiter=delimiter)


def _lines(text: str) -> list[str]:
    """Split at any kind of line end, as an editor would, so that the rows keep their numbers."""
    if "\r\r\r" in text:
        text = re.sub(r"\r{3,}", lambda run: "\n" * len(run[0]), text)
    for ending in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028"):
        text = text.replace(ending, "\n")
    check_limit(text.rstrip().count("\n"), MAX_ROWS, "rows")
    lines = text.rstrip().split("\n")
    check_limit(max(map(len, lines)), _LONGEST_LINE, "characters in one row")
    if all(_QUOTED_LINE.fullmatch(line) for line in lines if line):
        lines = [line[1:-1].replace('""', '"') for line in lines]
    return lines


def _clean_cells(rows: list[Row]) -> int:
    """Count the cells that hold no other delimiter. A comma may stay in one, as a decimal mark."""
    split = (cell for row in rows if len(row.cells) > 1 for cell in row.cells)
    return sum(1 for cell in split if cell and not re.search(r"[\t;|]", cell))


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    """The rows that are not blank."""
    split = _spaced(lines, delimiter) if delimiter in _SPACINGS else _records(lines, delimiter)
    trim = _trimmed if any('="' in line for line in lines) else str.strip
    rows = (Row(number, list(map(trim, cells))) for number, cells in split)
    return [row for row in rows if any(row.cells)]


def _trimmed(cell: str) -> str:
    cell = cell.strip()
    # Exports write ="007" to stop a spreadsheet from converting the text.
    return cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' and cell.count('"') == 2 else cell


def _spaced(lines: list[str], gap: str) -> Iterator[tuple[int, list[str]]]:
    """The number and cells of each line, split at single spaces or at runs of them."""
    # A unit in brackets, or am/pm, stays with the word before it.
    separator = re.compile(r"\s{2,}" if len(gap) > 1 else r"(?i) (?![(\[]|[ap]m\b)")
    for number, line in enumerate(lines, 1):
        cells = separator.split(line.strip() if len(gap) > 1 else " ".join(line.split()))
        yield number, [cell.strip('"') for cell in cells]


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The number and cells of each record. A quoted cell may run over several lines."""
    position = 0
    while position < len(lines):
        if '"' in lines[position]:
            cells, used = _quoted_record(
                lines[position : position + _MOST_LINES_IN_A_CELL], delimiter, position + 1
            )
        else:
            cells = lines[position].split(delimiter)
            used = 1
        yield position + 1, cells
        position += used


def _quoted_record(lines: list[str], delimiter: str, number: int) -> tuple[list[str], int]:
    """The first record and its count of lines. A stray quotation mark must not swallow the rows below."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        raise InputError(f"Row {number} holds a cell too long to read. Shorten or remove it.") from None
    spanned = lines[: reader.line_num]
    unclosed = bool(cells) and cells[-1].endswith("\n") and sum(line.count('"') for line in spanned) % 2 == 1
    whole_rows = len(spanned) > 1 and all(line.count(delimiter) >= len(cells) - 1 for line in spanned)
    if unclosed or whole_rows:
        return [cell.strip('"') for cell in lines[0].split(delimiter)], 1
    return cells, len(spanned)
