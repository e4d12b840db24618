"""The blocks of `words.parts` as text for a terminal."""

import textwrap
from collections.abc import Iterable
from itertools import groupby

from lfm_core.presentation.words.parts import Block, Fold, Heading, Levels, Paragraph, Statement, Table
from lfm_core.presentation.words.patient.levels import FLAGS
from lfm_core.presentation.words.printable import printable
from lfm_core.records.hormones import LABELS
from lfm_core.records.record import Notice

WIDTH = 100
INDENT = "  "


def blocks_text(blocks: Iterable[Block]) -> str:
    """Render blocks with an empty line between them. Sentences of one kind stay together."""
    parts = []
    for kind, run in groupby(blocks, key=type):
        separator = "\n" if kind in (Paragraph, Notice, Statement) else "\n\n"
        parts.append(separator.join(filter(None, map(_block_text, run))))
    return "\n\n".join(filter(None, parts))


def table_text(table: Table) -> str:
    """Render a table in aligned columns, between its title and its note."""
    rows = [table.headings, *table.rows] if any(table.headings) else table.rows
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [INDENT + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    note = wrapped(f"{table.note} {table.more}".strip(), INDENT)
    return "\n".join(filter(None, [printable(table.title), *lines, note]))


def wrapped(text: str, indent: str = "") -> str:
    """Break text into lines, of which all but the first are indented."""
    return textwrap.fill(printable(text), WIDTH, initial_indent=indent, subsequent_indent=INDENT)


def _block_text(block: Block) -> str:
    match block:
        case Heading():
            return wrapped(f"== {block.text} ==")
        case Paragraph():
            return wrapped(block.text)
        case Notice():
            return wrapped(f"Warning: {block.message}")
        case Statement():
            return wrapped(f"{block.headline}. {block.detail}".strip())
        case Levels():
            return table_text(_levels_table(block))
        case Table():
            return table_text(block)
        case Fold():
            return f"{wrapped(block.summary)}\n{textwrap.indent(blocks_text(block.blocks), INDENT)}"


def _levels_table(block: Levels) -> Table:
    rows = []
    for level in block.levels:
        flagged = f"{level.value} {FLAGS.get(level.side or '', '')}".strip()
        rows.append([f"{LABELS[level.hormone]} ({level.unit})", flagged, level.reference])
    return Table(block.title, [], rows)
