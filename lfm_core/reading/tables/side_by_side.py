"""Tables that stand side by side under one header, each with its own times."""

import re
from dataclasses import replace

from lfm_core.reading import causes
from lfm_core.reading.assumptions import AS_READ, Assumption, role_choices
from lfm_core.reading.cells.meanings import Identifier, Topic
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.options import HORMONE_ROLES, TIME_ROLES
from lfm_core.reading.tables.blocks import Block, Column, Layout, names_of
from lfm_core.reading.tables.times.cells import looks_like_moments
from lfm_core.reading.text import words_of


def side_by_side(block: Block) -> list[Block]:
    """One block for each run of result columns that has time columns of its own."""
    runs = max(_runs(block), _runs_by_label(block), key=len) if block.layout is Layout.WIDE else []
    if len(runs) < 2 or not _have_like_times(runs, block):
        return [block]
    personal = block.with_role("patient", "group") + block.about(Topic.SEX, Topic.BIRTH, Topic.AGE)
    shared = [column for column in runs[0] if column in personal]
    parts = [_part(block, run, shared) for run in runs]
    return list(map(_one_person_an_id, parts)) if _repeated(parts) else parts


def _have_like_times(runs: list[list[Column]], block: Block) -> bool:
    times = [{c.heading.role for c in run if _is_time(c, block)} for run in runs]
    return not any(found.isdisjoint(times[0]) for found in times)


def _repeated(parts: list[Block]) -> list[Column]:
    """The later tables' columns of a hormone that the first table has too."""
    firsts = [{column.heading.role: column for column in part.with_role(*HORMONE_ROLES)} for part in parts]
    return [column for part in firsts[1:] for role, column in part.items() if role in firsts[0]]


def _one_person_an_id(part: Block) -> Block:
    """The table with its "ID" as the patient's, since beside several visits it is no sample's number."""
    columns = [
        c._replace(heading=replace(c.heading, identifier=Identifier.NUMBER))
        if c.heading.identifier is Identifier.VAGUE
        else c
        for c in part.columns
    ]
    return replace(part, columns=columns)


def doubts_about_parts(parts: list[Block]) -> list[Assumption]:
    """One hormone in two tables that name no patient may be two people's."""
    repeated = _repeated(parts)
    if not repeated or parts[0].with_role("patient"):
        return []
    choices = AS_READ, *role_choices(repeated[0].name, "ignore")
    return [causes.SIDE_BY_SIDE.about(*choices, columns=names_of(repeated, 6))]


def _is_time(column: Column, block: Block) -> bool:
    if column.heading.role in TIME_ROLES:
        return column.heading.event.is_draw
    return column.heading.topic is Topic.UNKNOWN and looks_like_moments(block.cells(column))


def _runs(block: Block) -> list[list[Column]]:
    """The runs of columns. One ends where a time follows its results, or a result follows its time."""
    marks = "".join(_mark(column, block) for column in block.columns)
    pattern = r"[^t]*?r[^t]*t[^r]*" if re.match(r"[^t]*r", marks) else r"[^r]*r[^tp]*(?:[^r]*$)?"
    spans = [match.span() for match in re.finditer(pattern, marks)] if marks.count("t") > 1 else []
    return [block.columns[start:end] for start, end in spans] if spans and spans[-1][1] == len(marks) else []


def _runs_by_label(block: Block) -> list[list[Column]]:
    """The runs in "TSH V1, TSH V2, Date V1, Date V2". The first also takes the columns with no label."""
    labels = [
        words_of(label)
        for label in dict.fromkeys(c.heading.qualifier for c in block.with_role(*HORMONE_ROLES))
    ]
    if not 1 < len(labels) <= len(block.with_role(*TIME_ROLES)):
        return []
    runs: dict[str, list[Column]] = {label: [] for label in labels}
    for column in block.columns:
        words = f" {words_of(column.name)} "
        runs[next((label for label in labels if f" {label} " in words), labels[0])].append(column)
    return list(runs.values())


def _mark(column: Column, block: Block) -> str:
    """A letter for a column of results, of patients or of times, and a dot for any other."""
    if column.heading.role in HORMONE_ROLES:
        return "r"
    if column.heading.role == "patient":
        return "p"
    return "t" if _is_time(column, block) else "."


def _part(block: Block, run: list[Column], shared: list[Column]) -> Block:
    """One run as a table. What the first run says of the person holds for those that say nothing."""
    kinds = {(column.heading.role, column.heading.topic) for column in run}
    kept = [*(c for c in shared if (c.heading.role, c.heading.topic) not in kinds), *run]
    rows = (Row(row.number, [row.cell(column.position) for column in kept]) for row in block.rows)
    columns = [column._replace(position=position) for position, column in enumerate(kept)]
    return replace(block, columns=columns, rows=[row for row in rows if row.filled])
