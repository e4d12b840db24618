"""The columns of a wide table, whose names may be spread over two rows or begin in its title."""

import re
from dataclasses import replace
from itertools import takewhile

from lfm_core.reading.cells.analytes import LOINC
from lfm_core.reading.cells.durations import ELAPSED_UNITS
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import Heading, Topic, Trait
from lfm_core.reading.cells.numbers import is_missing, parse_number
from lfm_core.reading.cells.written_units import looks_like_unit, stated_unit
from lfm_core.reading.containers.grid import Row, filled_on
from lfm_core.reading.options import HORMONE_ROLES, TIME_ROLES
from lfm_core.reading.tables.blocks import GLANCE, Column, columns_named
from lfm_core.reading.text import fold

TITLE_DEPTH = 6
_DATA = re.compile(r"[-+<> ]*\d[\d.,:/ +TZ-]*([AaPp][Mm])?")
_SUBHEADING = re.compile(r"mean|median|sd|sem?|value|result|flag|units?|range|free|total|wert|einheit|hh:mm")
_STATISTIC = re.compile(r"mean|average|median|mittel\w*|moyenne|media")
_PERSONAL_TOPICS = (Topic.AGE, Topic.SEX, Topic.BIRTH, Topic.SAMPLE)
_SERIES_TOPICS = (Topic.UNKNOWN, Topic.SAMPLE, Topic.DURATION, Topic.DRUG)


def is_wording(row: Row) -> bool:
    """Whether a row could be a header: it holds no number or time, apart from a LOINC code."""
    return not any(_DATA.fullmatch(cell) and cell not in LOINC for cell in row.cells)


def padded(names: list[str], rows: list[Row]) -> list[str]:
    """The names, with a blank one for each further column that holds anything."""
    width = max(len(row.cells) for row in rows)
    while width > len(names) and not any(row.cell(width - 1) for row in rows[1:GLANCE]):
        width -= 1
    return [*names, *[""] * (width - len(names))]


def wide_columns(rows: list[Row], above: list[Row], vocabulary: Vocabulary) -> tuple[list[Column], list[Row]]:
    """The columns under the header `rows[0]`, and the rows that are left as data."""
    names = rows[0].cells
    body = rows[1:]
    if len(body) > 1 and _names_series(rows[0], body[0], vocabulary):
        return under_hormones(names, body, vocabulary), body[1:]
    if body and (_is_subheader(body[0]) or _stands_for_units(rows[0], body[0], vocabulary)):
        names = _joined_names(rows[0], body[0])
        body = body[1:]
    columns = columns_named(padded(_completed_names(names, above, body[:3], vocabulary), rows), vocabulary)
    return _under_labels(columns, above[0]) if above else columns, body


def title_of(
    rows: list[Row], position: int, vocabulary: Vocabulary, sheet_name: str | None = None
) -> list[str] | None:
    """The cells above a header that name its hormone, or the sheet's name; None if it names one itself."""
    if not _heads_numbers(rows[position : position + 2]) or _names_hormone(rows[position].cells, vocabulary):
        return None
    above = reversed(rows[max(position - TITLE_DEPTH, 0) : position])
    lines = [row.cells for row in takewhile(lambda row: row.filled < rows[position].filled, above)]
    if len(lines) == position:
        lines.append([sheet_name or ""])
    titles = (cells for cells in lines if _names_hormone(cells, vocabulary) and is_wording(Row(0, cells)))
    return next(titles, None)


def under_hormones(title: list[str], rows: list[Row], vocabulary: Vocabulary) -> list[Column]:
    """The columns of the header `rows[0]`, where each column of numbers holds the hormone named above it."""
    names = [name or _own_name(title, p, vocabulary) for p, name in enumerate(padded(rows[0].cells, rows))]
    columns = columns_named(names, vocabulary)
    spans = _spans(title, len(names))
    # Unless another column is named as the time, the first is taken to hold it.
    first = not any(column.heading.role in TIME_ROLES and not _is_series(column) for column in columns)
    numeric = [
        c for c in columns[first:] if any(parse_number(row.cell(c.position)) for row in rows[1:GLANCE])
    ]
    for column in _series_columns(numeric):
        hormone = vocabulary(spans[column.position])
        if hormone.role in HORMONE_ROLES:
            columns[column.position] = _as_series(column, hormone, names[column.position])
    return columns


def _heads_numbers(pair: list[Row]) -> bool:
    if len(pair) < 2 or re.match(r"[-+<>.]?\d", pair[0].cells[0]) or pair[0].filled < 2:
        return False
    # Times may head the columns, but levels may not.
    cells = pair[0].cells
    is_result = any(map(looks_like_unit, cells)) and (not cells[0] or any(map(parse_number, cells)))
    is_data = is_result or any(re.fullmatch(r"\d+[.,]\d+", cell) for cell in cells)
    return not is_data and any(map(parse_number, pair[1].cells[1:]))


def _names_hormone(cells: list[str], vocabulary: Vocabulary) -> bool:
    return any(column.heading.role in HORMONE_ROLES for column in columns_named(cells, vocabulary))


def _own_name(title: list[str], position: int, vocabulary: Vocabulary) -> str:
    name = title[position] if position < len(title) else ""
    return name if position or vocabulary(name).role not in HORMONE_ROLES else ""


def _spans(top: list[str], width: int) -> list[str]:
    """The text above each column. A merged cell is written at its left end, and a lone title spans all."""
    filled = list(filter(None, top))
    if len(filled) == 1:
        return filled * width
    return filled_on([*top, *[""] * width][:width])


def _series_columns(numeric: list[Column]) -> list[Column]:
    """The columns of values; else those of people or time points; else a mean."""
    values = [column for column in numeric if column.heading.role == "value"]
    means = [column for column in numeric if _STATISTIC.fullmatch(fold(column.name))]
    series = [column for column in numeric if column not in means and _is_series(column)]
    return values or series or means


def _is_series(column: Column) -> bool:
    is_numbered = bool(re.search(r"\d", column.name)) and column.heading.role in ("time", "date")
    return not column.heading.is_chosen and (is_numbered or column.heading.topic in _SERIES_TOPICS)


def _as_series(column: Column, hormone: Heading, label: str) -> Column:
    is_plain = column.heading.role == "value" or _STATISTIC.fullmatch(fold(label)) or looks_like_unit(label)
    unit = stated_unit(label)
    qualifier = "" if is_plain else re.sub(r"[(\[].*", "", label).strip() if unit else label
    heading = replace(
        hormone, unit=unit or hormone.unit, qualifier=qualifier, traits=hormone.traits - {Trait.DOUBTFUL}
    )
    return column._replace(heading=heading)


def _names_series(header: Row, below: Row, vocabulary: Vocabulary) -> bool:
    """Whether a hormone's name spans several columns, which the row below tells apart by unknown words."""
    if _is_subheader(below) or any(map(parse_number, below.cells)):
        return False
    hormones = (p for p, name in enumerate(header.cells) if vocabulary(name).role in HORMONE_ROLES)
    return any(below.cell(p) and below.cell(p + 1) and not header.cell(p + 1) for p in hormones)


def _under_labels(columns: list[Column], top: Row) -> list[Column]:
    """The columns, told apart by the cells above them where a hormone recurs, as people or visits."""
    hormones = [column for column in columns if column.heading.role in HORMONE_ROLES]
    spans = _spans(top.cells, len(columns))
    plain = {(column.heading.role, column.heading.qualifier) for column in hormones}
    labelled = {(column.heading.role, spans[column.position]) for column in hormones}
    if len(plain) < len(hormones) == len(labelled) and not any(map(looks_like_unit, spans)):
        for column in hormones:
            columns[column.position] = column._replace(
                heading=replace(column.heading, qualifier=spans[column.position])
            )
    return columns


def _is_subheader(row: Row) -> bool:
    """Whether a row holds units, or words such as "mean" and "SD" under a merged heading."""
    if any(_DATA.fullmatch(cell) or parse_number(cell) for cell in row.cells):
        return False
    words = [fold(cell).strip("()[]") for cell in row.cells if cell]
    patterns = (_SUBHEADING, *ELAPSED_UNITS.values())
    return any(looks_like_unit(word) or any(p.fullmatch(word) for p in patterns) for word in words)


def _stands_for_units(header: Row, below: Row, vocabulary: Vocabulary) -> bool:
    """Whether a row has words and no time, right under a hormone's name that has no unit."""
    lacks_time = vocabulary(header.cell(0)).role in TIME_ROLES and not below.cell(0)
    if not lacks_time or re.search(r"\d", "".join(below.cells)):
        return False
    headings = (
        vocabulary(name)
        for name, word in zip(header.cells, below.cells, strict=False)
        if not is_missing(word)
    )
    return any(heading.role in HORMONE_ROLES and not heading.unit for heading in headings)


def _joined_names(header: Row, below: Row) -> list[str]:
    names = []
    spanning = ""
    for position in range(max(len(header.cells), len(below.cells))):
        top = header.cell(position)
        bottom = below.cell(position).strip("()[]-")
        spanning = top or spanning
        if position == 0 and re.fullmatch(r"units?|einheit|unites?", fold(bottom)):
            bottom = ""
        names.append(f"{spanning} ({bottom})".strip() if bottom else top)
    return names


def _completed_names(
    names: list[str], above: list[Row], below: list[Row], vocabulary: Vocabulary
) -> list[str]:
    """Add a unit from a nearby row of units, and the headings that stand one row higher."""
    unit_rows = [row for row in (*below, *above) if is_wording(row)]
    higher = above[0] if above else Row(0, [])
    return [
        _with_unit(name, [row.cell(position) for row in unit_rows])
        if name
        else _key_name(higher.cell(position), vocabulary)
        for position, name in enumerate(names)
    ]


def _with_unit(name: str, nearby: list[str]) -> str:
    unit = next(filter(looks_like_unit, nearby), None)
    return f"{name} ({unit.strip('()[]')})" if unit and stated_unit(name) is None else name


def _key_name(text: str, vocabulary: Vocabulary) -> str:
    """The text above a blank heading, if it names the time or says something of the person."""
    heading = vocabulary(text)
    is_key = heading.role in (*TIME_ROLES, "patient", "group") or heading.topic in _PERSONAL_TOPICS
    return text if is_key and len(text) < 20 and ":" not in text else ""
