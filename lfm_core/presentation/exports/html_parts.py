"""The blocks of `words.parts` as HTML, for the report and the pages alike. All text is escaped here."""

from collections.abc import Iterable
from html import escape
from itertools import groupby
from pathlib import Path

from lfm_core.presentation.figures.style import COLOURS, NEUTRAL
from lfm_core.presentation.words.caveats import ALARMS
from lfm_core.presentation.words.parts import (
    Block,
    Cell,
    Fold,
    Heading,
    Level,
    Levels,
    Paragraph,
    Statement,
    Table,
)
from lfm_core.records.hormones import LABELS
from lfm_core.records.record import Notice

PARTS_CSS = Path(__file__).with_name("parts.css").read_text(encoding="utf-8")
# A date with its time is this long, and would break at its hyphens.
LONGEST_UNBROKEN = 16
# An arrow and a word, so that neither colour nor a symbol has to be read alone.
VERDICTS = {"below": "▼ low", "within": "in range", "above": "▲ high"}


def tag(name: str, text: str, css_class: str = "") -> str:
    """An element that holds this text, escaped."""
    return element(name, escape(text), css_class)


def element(name: str, html: str, css_class: str = "") -> str:
    """An element around what is HTML already."""
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{name}{attribute}>{html}</{name}>"


def blocks_html(blocks: Iterable[Block]) -> str:
    """The blocks in their order. Statements that follow each other make one list."""
    parts = []
    for are_statements, run in groupby(blocks, key=lambda block: isinstance(block, Statement)):
        html = "".join(map(_block_html, run))
        parts.append(element("div", html, "hpt-statements") if are_statements else html)
    return "".join(parts)


def table_html(table: Table) -> str:
    head = "".join(tag("th", heading) for heading in table.headings)
    body = "".join(element("tr", "".join(map(_cell_html, row))) for row in table.rows)
    parts = [f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"]
    if table.title:
        parts.insert(0, tag("h3", table.title))
    if table.note:
        parts.append(tag("p", table.note))
    if table.more:
        parts.append(_block_html(Fold("About this table", [Paragraph(table.more, "quiet")])))
    return element("div", "".join(parts), "hpt-table")


def _block_html(block: Block) -> str:
    match block:
        case Heading():
            return tag("h3", block.text, "hpt-heading")
        case Paragraph():
            return tag("p", block.text, f"hpt-{block.tone}") if block.text else ""
        case Notice():
            return tag("p", block.message, "hpt-alarm" if block.code in ALARMS else "hpt-caution")
        case Statement():
            return _statement_html(block)
        case Levels():
            tiles = "".join(map(_level_html, block.levels))
            return element("div", tag("p", block.title) + tiles, "hpt-levels")
        case Table():
            return table_html(block)
        case Fold():
            return element("details", tag("summary", block.summary) + blocks_html(block.blocks), "hpt-fold")


def _statement_html(statement: Statement) -> str:
    """With `more`, the statement itself is what is clicked to see it."""
    html = tag("strong", statement.headline) + tag("span", statement.detail)
    if statement.more:
        html = element("details", element("summary", html) + tag("p", statement.more))
    return f'<div style="border-color:{COLOURS.get(statement.subject, NEUTRAL)}">{html}</div>'


def _level_html(level: Level) -> str:
    name = f'<b style="color:{COLOURS[level.hormone]}">{LABELS[level.hormone]}</b>'
    parts = [name, tag("strong", level.value), tag("span", level.unit)]
    if level.side:
        parts.append(tag("em", VERDICTS[level.side]))
    css_class = "out-of-range" if level.side in ("below", "above") else ""
    return element("div", " ".join(parts) + tag("small", level.reference), css_class)


def _cell_html(text: str) -> str:
    cell = text if isinstance(text, Cell) else Cell(text)
    if not (cell.aside or cell.marked):
        return tag("td", text, "short" if len(text) <= LONGEST_UNBROKEN else "")
    html = tag("span", cell.main, "flagged" if cell.marked else "")
    if cell.aside:
        html += " " + tag("small", f"({cell.aside})")
    return element("td", html)
