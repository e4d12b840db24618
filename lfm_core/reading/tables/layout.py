"""Where the tables on a sheet begin, and how they are laid out."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise

from lfm_core.reading.cells.analytes import mentions_analyte
from lfm_core.reading.cells.durations import parse_amount
from lfm_core.reading.cells.headings import Vocabulary, is_in_sequence
from lfm_core.reading.cells.meanings import Heading, Topic
from lfm_core.reading.cells.moments import parse_moment
from lfm_core.reading.cells.numbers import parse_number
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.limits import MAX_TABLES, check_limit
from lfm_core.reading.options import HORMONE_ROLES, TIME_ROLES
from lfm_core.reading.tables.blocks import GLANCE, Block, Column, Layout, columns_named
from lfm_core.reading.tables.headers import (
    TITLE_DEPTH,
    is_wording,
    padded,
    title_of,
    under_hormones,
    wide_columns,
)

_HEADER_DEPTH = 200
_WIDE_HEADER = 500
_LABEL_WIDTH = 12
_MOST_TESTS = 5_000


def find_blocks(rows: list[Row], vocabulary: Vocabulary, sheet_name: str | None = None) -> list[Block]:
    """The tables on a sheet; several where the header is repeated. Empty if none holds a hormone."""
    found = _first_header(rows, vocabulary)
    if found is None:
        return _titled_blocks(rows, vocabulary, sheet_name) or _reports_without_header(rows, vocabulary)
    layout, start = found
    starts = [start, *_later_headers(rows, start, layout, vocabulary)]
    check_limit(len(starts), MAX_TABLES, "header rows")
    ends = [*starts[1:], len(rows)]
    return [
        make_block(
            layout, rows[begin:end], rows[0 if begin == start else max(begin - 5, 0) : begin], vocabulary
        )
        for begin, end in zip(starts, ends, strict=True)
    ]


def make_block(layout: Layout, rows: list[Row], above: list[Row], vocabulary: Vocabulary) -> Block:
    """The table whose header is the first of these rows."""
    if layout is Layout.WIDE:
        columns, body = wide_columns(rows, above[-1:], vocabulary)
        return Block(layout, rows[0], columns, body, above)
    columns = columns_named(padded(rows[0].cells, rows), vocabulary)
    return Block(layout, rows[0], columns, rows[1:], above, find_test_column(columns, rows[1:], vocabulary))


def _titled_blocks(rows: list[Row], vocabulary: Vocabulary, sheet_name: str | None) -> list[Block]:
    """The tables whose hormone is named only in a line above the header, or by the sheet."""
    starts = {p: title for p in range(len(rows) - 1) if (title := title_of(rows, p, vocabulary, sheet_name))}
    check_limit(len(starts), MAX_TABLES, "header rows")
    blocks: list[Block] = []
    for begin, end in pairwise([*starts, len(rows)]):
        columns = under_hormones(starts[begin], rows[begin:end], vocabulary)
        if any(column.heading.role in HORMONE_ROLES for column in columns):
            blocks.append(
                Block(
                    Layout.WIDE, rows[begin], columns, rows[begin + 1 : end], [] if blocks else rows[:begin]
                )
            )
    return blocks


def _reports_without_header(rows: list[Row], vocabulary: Vocabulary) -> list[Block]:
    """The table that lines such as "TSH, 2.1, mU/L" make under their dates."""
    for position, row in enumerate(rows[:_HEADER_DEPTH]):
        if _hormone_position(row, vocabulary) == 0 and parse_number(row.cell(1)):
            if any(line.filled > 2 and is_wording(line) for line in rows[:position]):
                return []
            return [
                make_block(
                    Layout.LONG, [Row(0, ["Test", "Result"]), *rows[position:]], rows[:position], vocabulary
                )
            ]
    return []


def has_table(rows: list[Row], vocabulary: Vocabulary) -> bool:
    """Whether these rows hold a table with a hormone, which shows that they were split rightly."""
    found = _first_header(rows, vocabulary)
    if found is None:
        return bool(_titled_blocks(rows, vocabulary, None))
    return len(rows[found[1]].cells) > 1


def likely_header(rows: list[Row]) -> int:
    """The first row that is about as full as the rows below, for a sheet with no known header."""
    filled = [row.filled for row in rows[:_HEADER_DEPTH]]
    usual = Counter(filled).most_common(1)[0][0]
    return next(position for position, count in enumerate(filled) if count >= usual - (usual > 2))


def find_test_column(columns: list[Column], rows: list[Row], vocabulary: Vocabulary) -> Column | None:
    """The column that names the tests: the one that tells most hormones apart."""
    candidates = [
        c
        for c in columns
        if c.heading.role == "test" or (c.position < _LABEL_WIDTH and not c.heading.is_chosen)
    ]
    for depth in (GLANCE, len(rows)):
        merits = {column: _merit_as_test(column, rows, depth, vocabulary) for column in candidates}
        best = max(merits, key=merits.__getitem__, default=None)
        if best and merits[best][1]:
            return best
    return None


def _merit_as_test(
    column: Column, rows: list[Row], depth: int, vocabulary: Vocabulary
) -> tuple[bool, int, bool, bool, int]:
    """How well a column names the tests. A hormone's name that stands alone in its row is a title."""
    is_named = column.heading.role == "test"
    sample = rows if is_named else (row for row in rows[:depth] if row.filled > 1)
    names = list(dict.fromkeys(row.cell(column.position) for row in sample))[:_MOST_TESTS]
    likely = [vocabulary(name) for name in names if vocabulary.overrides(name) or mentions_analyte(name)]
    roles = {heading.role for heading in likely}.intersection(HORMONE_ROLES)
    has_units = any(heading.unit for heading in likely)
    return column.heading.is_chosen and bool(roles), len(roles), is_named, has_units, len(names)


def is_time_text(text: str) -> bool:
    """Whether a cell can be a date, a time of day or an elapsed time."""
    return bool(text and (parse_amount(text) or parse_moment(text)))


def _first_header(rows: list[Row], vocabulary: Vocabulary) -> tuple[Layout, int] | None:
    """The layout and the first header. One that names a time goes first, as a title may name a hormone."""
    roles = {
        p: _roles(row, vocabulary)
        for p, row in enumerate(rows[:_HEADER_DEPTH])
        if is_wording(row) and (p < 5 or len(row.cells) < _WIDE_HEADER)
    }
    timed = {position: found for position, found in roles.items() if found.intersection(TIME_ROLES)}
    return (
        _named_header(rows, timed, vocabulary)
        or _transposed_header(rows, vocabulary)
        or _named_header(rows, {p: roles[p] for p in sorted(roles.keys() - timed.keys())}, vocabulary)
        or _unnamed_long_header(rows, list(roles), vocabulary)
    )


def _named_header(
    rows: list[Row], roles: dict[int, set[str]], vocabulary: Vocabulary
) -> tuple[Layout, int] | None:
    for position, found in roles.items():
        if found & {"value", "test"} and _is_long(rows, position, found, vocabulary):
            return Layout.LONG, position
        if found.intersection(HORMONE_ROLES) and _is_wide(rows, position, vocabulary):
            return Layout.WIDE, position
    return None


def _unnamed_long_header(
    rows: list[Row], positions: list[int], vocabulary: Vocabulary
) -> tuple[Layout, int] | None:
    """A header in any language: a full row of words, above rows with numbers that name a hormone."""
    for position in positions:
        header = rows[position]
        body = rows[position + 1 :]
        filled = header.filled + (not header.cells[0])
        has_numbers = any(parse_number(cell) for row in body[:5] for cell in row.cells)
        heads_data = has_numbers and re.search(r"\d", "".join(body[0].cells))
        if heads_data and header.filled > 1 and filled >= body[0].filled:
            found = find_test_column(columns_named(header.cells, vocabulary), body, vocabulary)
            layout = Layout.TRANSPOSED if found and _labels_draws(header, found) else Layout.LONG
            return (layout, position) if found else None
    return None


def _roles(row: Row, vocabulary: Vocabulary) -> set[str]:
    return {column.heading.role for column in columns_named(row.cells, vocabulary)}


def _labels_draws(header: Row, test: Column) -> bool:
    """Whether the names after the tests' column are those of visits or people, as in "Visit 1"."""
    labels = [cell for cell in header.cells[test.position + 1 :] if cell]
    numbered = sum(is_in_sequence(label) or bool(re.search(r"\d", label)) for label in labels)
    return len(labels) > 1 and (numbered > 1 or not header.cell(test.position))


def _is_long(rows: list[Row], position: int, roles: set[str], vocabulary: Vocabulary) -> bool:
    if roles.intersection(HORMONE_ROLES) and not roles >= {"test", "value"}:
        return False
    below = rows[position + 1 :]
    is_timed = not roles.isdisjoint(TIME_ROLES) and sum(map(is_time_text, rows[position].cells)) < 2
    if "value" not in roles and (not is_timed or all(map(is_wording, below[:1]))):
        return False
    columns = columns_named(rows[position].cells, vocabulary)
    return len(columns) > 1 and find_test_column(columns, below, vocabulary) is not None


def _is_wide(rows: list[Row], position: int, vocabulary: Vocabulary) -> bool:
    """Whether results follow under the hormones' names before any better header does."""
    roles = [column.heading.role for column in columns_named(rows[position].cells, vocabulary)]
    is_timed = not set(roles).isdisjoint(TIME_ROLES)
    if not is_timed and any(title_of(rows, position + step, vocabulary) for step in range(1, TITLE_DEPTH)):
        return False
    hormones = [place for place, role in enumerate(roles) if role in HORMONE_ROLES]
    for row in rows[position + 1 : position + GLANCE]:
        if any(map(parse_number, map(row.cell, hormones))):
            return True
        if _is_timed_header(row, vocabulary):
            return False
    return len(roles) > 1 and is_timed


def _is_timed_header(row: Row, vocabulary: Vocabulary) -> bool:
    roles = _roles(row, vocabulary) if is_wording(row) else set()
    return bool(roles.intersection(HORMONE_ROLES) and roles.intersection(TIME_ROLES))


def _transposed_header(rows: list[Row], vocabulary: Vocabulary) -> tuple[Layout, int] | None:
    """The first row of times above a row of a hormone's results, if there is one."""
    for position, row in enumerate(rows[:_HEADER_DEPTH]):
        label = _hormone_position(row, vocabulary)
        if label is None or not any(map(parse_number, row.cells[label + 1 :])):
            continue
        tops = [top for top in range(position) if _is_time_row(rows[top], label, row, vocabulary)]
        if not tops:
            continue
        # Under the header of a long table, only a row that is named as a time can hold the times of draws.
        is_named = vocabulary(rows[tops[-1]].cell(label)).role in ("test", *TIME_ROLES)
        above = rows[tops[-1] + 1 if is_named else 0 : position]
        if not any(_roles(row, vocabulary) >= {"test", "value"} for row in above):
            start = tops[-1]
            while start - 1 in tops:
                start -= 1
            return Layout.TRANSPOSED, start
    return None


def _hormone_position(row: Row, vocabulary: Vocabulary) -> int | None:
    cells = row.cells[:_LABEL_WIDTH]
    return next((p for p, cell in enumerate(cells) if vocabulary(cell).role in HORMONE_ROLES), None)


def _is_time_row(row: Row, label: int, results: Row, vocabulary: Vocabulary) -> bool:
    """Whether this row holds the times of `results`, and is not a line of the title or another test."""
    heading = vocabulary(row.cell(label))
    span = range(label + 1, min(len(results.cells), 100))
    filled = [row.cell(position) for position in span if parse_number(results.cell(position))]
    times = list(filter(is_time_text, filled))
    if not times or _is_caption(heading, len(filled), len(times)):
        return False
    is_labelled = not row.cell(label) or heading.role in ("test", *TIME_ROLES)
    return is_labelled or sum(not parse_number(cell) for cell in times) > len(filled) / 2


def _is_caption(heading: Heading, results: int, times: int) -> bool:
    if heading.role in TIME_ROLES:
        return results > 2 and times == 1 and not heading.event.is_draw
    return heading.topic is Topic.BIRTH or (heading.role == "patient" and times < 2)


def _later_headers(rows: list[Row], start: int, layout: Layout, vocabulary: Vocabulary) -> Iterator[int]:
    is_header = _header_test(rows, start, layout, vocabulary)
    previous = start
    for position in range(start + 1, len(rows)):
        if is_header(rows[position]):
            if layout != Layout.TRANSPOSED or position > previous + 1:
                yield position
            previous = position


def _mentions_result(row: Row, vocabulary: Vocabulary, layout: Layout) -> bool:
    """Whether a row could be a header. This is a quick first look, since nearly every row fails it."""
    return layout == Layout.LONG or any(
        mentions_analyte(cell) or vocabulary.overrides(cell) for cell in row.cells
    )


def _header_test(
    rows: list[Row], start: int, layout: Layout, vocabulary: Vocabulary
) -> Callable[[Row], bool]:
    """A test of whether a later row is the header of another table of this layout."""
    if layout == Layout.TRANSPOSED:
        results = next(row for row in rows[start:] if _hormone_position(row, vocabulary) is not None)
        label = _hormone_position(results, vocabulary) or 0
        return lambda row: (
            _hormone_position(row, vocabulary) is None
            and (row.cell(label) != "" or row.number < results.number or rows[start].cell(label) == "")
            and _is_time_row(row, label, results, vocabulary)
        )
    first = _roles(rows[start], vocabulary)

    def is_header(row: Row) -> bool:
        if row.cells == rows[start].cells:
            return True
        if row.cells[0].isdigit() or not is_wording(row) or not _mentions_result(row, vocabulary, layout):
            return False
        if any(map(parse_number, row.cells)):
            return False
        roles = _roles(row, vocabulary)
        results = roles.intersection(HORMONE_ROLES) if layout == Layout.WIDE else "value" in roles
        return bool(results and roles.intersection(TIME_ROLES) and first.intersection(TIME_ROLES))

    return is_header
