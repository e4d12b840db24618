"""A table with one row per hormone and one column per draw, rewritten with one row per result."""

from dataclasses import replace

from lfm_core.reading.cells.durations import elapsed_unit
from lfm_core.reading.cells.headings import Vocabulary, is_in_sequence
from lfm_core.reading.cells.meanings import Event, Heading, Identifier, Topic, Trait
from lfm_core.reading.cells.numbers import parse_number
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.limits import MAX_CELLS, MAX_RESULTS, check_limit
from lfm_core.reading.options import TIME_ROLES
from lfm_core.reading.results import ColumnUse
from lfm_core.reading.tables.blocks import Block, Column
from lfm_core.reading.tables.layout import is_time_text
from lfm_core.reading.tables.times.stamps import SUMMARY
from lfm_core.reading.text import fold

_DRAW_ROLES = ("patient", "group", "occasion")
_DRAW_TOPICS = (Topic.STATUS, Topic.REMARK, Topic.LABORATORY, Topic.UNKNOWN)


def as_long(block: Block, test: Column, vocabulary: Vocabulary) -> tuple[Block, list[ColumnUse]]:
    """The long table, and the uses of the draws' columns, which it no longer has."""
    times = _time_rows(block, test, vocabulary)
    kept, draws = _split(block, test, times, vocabulary)
    tops = [(row, _time_column(row, block, test, draws, vocabulary)) for row in times]
    for row in _label_rows(block, test, draws, vocabulary):
        tops.append((row, Column(0, row.cell(test.position), vocabulary(row.cell(test.position)))))
    named = [*map(_beside_draws, kept), *(column for _, column in tops), Column(0, "value", Heading("value"))]
    columns = [column._replace(position=position) for position, column in enumerate(named)]
    rows = _rows(block, kept, draws, [row for row, _ in tops])
    long = replace(block, columns=columns, rows=rows, test=columns[kept.index(test)])
    return long, [ColumnUse(draw.name, "value") for draw in draws]


def _split(
    block: Block, test: Column, times: list[Row], vocabulary: Vocabulary
) -> tuple[list[Column], list[Column]]:
    """The columns that are about a test, and those that are draws."""
    results = [block.rows[position] for position in block.holding_results(vocabulary)]
    kept: list[Column] = []
    draws: list[Column] = []
    for column in block.columns:
        (draws if column.position > test.position and _is_draw(column, times, results) else kept).append(
            column
        )
    check_limit(len(draws) * len(results), MAX_RESULTS, "results")
    check_limit(len(draws) * len(block.rows), MAX_CELLS // 3, "cells under the times")
    return kept, draws


def _rows(block: Block, kept: list[Column], draws: list[Column], tops: list[Row]) -> list[Row]:
    """A row for each result. Past its last column, it names the draw's column in the file."""
    taken = {row.number for row in tops}
    tests = [
        (row, [row.cell(column.position) for column in kept]) for row in block.rows if row.number not in taken
    ]
    return [
        Row(
            row.number,
            [*left, *(top.cell(draw.position) for top in tops), row.cell(draw.position), draw.name],
        )
        for draw in draws
        for row, left in tests
    ]


def _beside_draws(column: Column) -> Column:
    """A column beside the draws. A mean, or "Time" over the tests' names, is no result and no time."""
    is_summary = column.heading.topic is Topic.UNKNOWN and SUMMARY.fullmatch(fold(column.name))
    is_other = is_summary or column.heading.role in ("value", *TIME_ROLES)
    return column._replace(heading=Heading(topic=Topic.OTHER)) if is_other else column


def _time_rows(block: Block, test: Column, vocabulary: Vocabulary) -> list[Row]:
    def holds_times(row: Row) -> bool:
        label = row.cell(test.position)
        unlabelled = not label and row.number <= block.header.number + 2 and any(":" in c for c in row.cells)
        return unlabelled or vocabulary(label).role in TIME_ROLES

    return [block.header, *filter(holds_times, block.rows)]


def _label_rows(block: Block, test: Column, draws: list[Column], vocabulary: Vocabulary) -> list[Row]:
    """The rows that say something about each draw, such as whose it is."""

    def labels_draws(row: Row) -> bool:
        heading = vocabulary(row.cell(test.position))
        cells = [row.cell(draw.position) for draw in draws]
        if heading.role in _DRAW_ROLES:
            return heading.identifier is not Identifier.VAGUE and any(cells)
        is_worded = any(cells) and not any(map(parse_number, cells)) and bool(row.cell(test.position))
        return heading.topic in _DRAW_TOPICS and is_worded

    has_people = any(
        column != test for column in block.with_role("patient") if column.position < test.position
    )
    return [] if has_people else list(filter(labels_draws, (*block.above[-1:], *block.rows)))[:20]


def _is_draw(column: Column, time_rows: list[Row], results: list[Row]) -> bool:
    """Whether a column has a time on top, or results under a heading that is nothing else."""
    if column.heading.is_chosen:
        return column.heading.role in ("value", *TIME_ROLES)
    if column.heading.role == "unit" or Trait.CAPTION in column.heading.traits:
        return False
    if any(is_time_text(row.cell(column.position)) for row in time_rows):
        return True
    unexplained = column.heading.topic in (Topic.UNKNOWN, Topic.SAMPLE) and not SUMMARY.search(
        fold(column.name)
    )
    return unexplained and any(parse_number(row.cell(column.position)) for row in results)


def _time_column(row: Row, block: Block, test: Column, draws: list[Column], vocabulary: Vocabulary) -> Column:
    """The column that a row above the draws becomes. A header without times names visits or people."""
    heading = vocabulary(row.cell(test.position))
    name = f"{row.cell(test.position)} (row {row.number})".strip()
    if heading.role not in TIME_ROLES:
        labels = [row.cell(draw.position) for draw in draws]
        if not any(map(is_time_text, labels)):
            are_visits = block.with_role("patient") or all(map(is_in_sequence, labels))
            return Column(
                0, name, Heading("occasion" if are_visits else "patient", identifier=Identifier.NUMBER)
            )
        heading = Heading("time", event=Event.UNSPECIFIED)
    units = " ".join(row.cell(column.position) for column in block.with_role("unit"))
    return Column(0, name, replace(heading, unit=heading.unit or elapsed_unit(fold(units))))
