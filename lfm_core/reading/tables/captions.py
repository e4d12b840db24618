"""Lines such as "Patient: A17" or "Collected: 2024-01-17" among the tables, turned into columns."""

import re
from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from itertools import chain, pairwise

from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import Heading, Identifier, Topic, Trait
from lfm_core.reading.cells.moments import parse_moment, parse_moments
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.options import DRUG_ROLES, TIME_ROLES
from lfm_core.reading.tables.blocks import Block, Column, Layout, columns_named
from lfm_core.reading.tables.layout import is_time_text
from lfm_core.reading.tables.times.cells import looks_like_moments
from lfm_core.reading.text import any_of, fold

_BARE = "caption"
_LABELLED = re.compile(r"#*\s*([^\d:：][^:：]{0,40}?)\s*[:：=]\s*(.*)")
_PATIENT = re.compile(
    r"(?i)[#\s]*((?:pat(?:ient\w*)?|subject|paciente|paziente|name)\b[ .-]*(?:id|name|no|nr)?)[\s.#]+(\S.*)"
)
_PAGE = any_of(r"page seite pagina \d+\s?(of|von|de|/)\s?\d+")
_KEY_ROLES = ("patient", "group", "occasion", *TIME_ROLES)
_KEY_TOPICS = (Topic.UNKNOWN, Topic.BIRTH, Topic.SEX, Topic.LABORATORY)
_MOST_CELLS = 8
Lines = dict[int, str]


def with_captions(blocks: list[Block], vocabulary: Vocabulary) -> tuple[list[Block], list[Row]]:
    """The blocks with a column for each caption that tells their rows apart, and the captions' own rows.

    Blocks under the same header become one, so that what differs between them is seen.
    """
    loose = list(blocks[0].above)
    results = list[int]()
    stripped = []
    for block in blocks:
        holding = {block.rows[position].number for position in block.holding_results(vocabulary)}
        results += sorted(holding)
        rows: list[Row] = []
        for row in block.rows:
            (loose if _is_caption(row, block, holding, vocabulary) else rows).append(row)
        stripped.append(replace(block, rows=rows))
    # The row above a transposed table may label each of its draws, and is then no caption.
    labels = [
        b.above[-1]
        for b in blocks[:1]
        if b.layout is Layout.TRANSPOSED and b.above and b.above[-1].filled > 2
    ]
    captions = _by_label([row for row in loose if len(blocks) > 1 or row not in labels], vocabulary)
    if results and min(captions.get(_BARE, [0])) > results[0]:
        # Remarks between the rows, such as "breakfast", do not head a section each.
        del captions[_BARE]
    return [_with_columns(block, captions, results, vocabulary) for block in _merged(stripped)], loose


def patient_named_above(block: Block, vocabulary: Vocabulary) -> str | None:
    """The patient that a caption above the header names."""
    pairs = (pair for row in block.above for pair in _pairs(row, vocabulary))
    return next((value for label, value in pairs if vocabulary(label).role == "patient"), None)


def _by_label(rows: list[Row], vocabulary: Vocabulary) -> dict[str, Lines]:
    captions: dict[str, Lines] = defaultdict(dict)
    for row in rows:
        for label, value in _pairs(row, vocabulary):
            if label != _BARE and value:
                captions[label][row.number] = value
            elif value and not _PAGE.search(fold(value)):
                # Bare lines that follow each other are one caption.
                captions[label][row.number] = f"{captions[label].pop(row.number - 1, '')} {value}".strip()
    return captions


def _is_caption(row: Row, block: Block, results: set[int], vocabulary: Vocabulary) -> bool:
    """Whether a row is a caption, as against a row of the table with most of its cells blank."""
    first = next(filter(None, row.cells), "")
    filled = row.filled
    if filled == 2 and not re.search(r"\d", first) and vocabulary(first).role in _KEY_ROLES:
        return True
    if not 0 < filled <= _MOST_CELLS or row.number in results:
        return False
    if _LABELLED.fullmatch(first) and not is_time_text(first):
        return True
    return filled == 1 and _is_heading_line(first, block.columns[row.cells.index(first) :][:1])


def _is_heading_line(text: str, under: list[Column]) -> bool:
    is_leftmost = under and under[0].position <= 1
    if not is_leftmost or under[0].heading.role in ("patient", "group", "occasion", *DRUG_ROLES):
        return False
    return not (under[0].heading.role in TIME_ROLES and is_time_text(text))


def _pairs(row: Row, vocabulary: Vocabulary) -> list[tuple[str, str]]:
    """Each label with its value."""
    parts = (re.split(r"\s{2,}|[;,|]\s(?=[^:,]+:)", cell[:300]) for cell in row.cells[:50])
    pairs: list[tuple[str, str]] = []
    for cell in filter(None, chain(*parts)):
        pair = _pair(cell, vocabulary)
        if pairs and (joined := _continued(pairs[-1], pair, cell)):
            pairs[-1] = joined
        else:
            pairs.append(pair)
    return pairs


def _continued(last: tuple[str, str], pair: tuple[str, str], cell: str) -> tuple[str, str] | None:
    """A cell may be the value of the label before it, or the rest of a value that a comma cut in two."""
    label, value = last
    if not value:
        return label, cell
    if label == _BARE and pair == ("Date", cell):
        return value, cell
    is_rest = pair[0] == _BARE and (parse_moment(f"{value}, {cell}") or not parse_moment(value))
    return (label, f"{value}, {cell}") if is_rest else None


def _pair(cell: str, vocabulary: Vocabulary) -> tuple[str, str]:
    if vocabulary(cell).role in _KEY_ROLES and not re.search(r"[\d:]", cell):
        return cell, ""
    if dated := _dated(cell):
        return dated
    match = _LABELLED.fullmatch(cell) or _PATIENT.fullmatch(cell)
    return (match[1].strip(), match[2]) if match else (_BARE, cell)


def _dated(cell: str) -> tuple[str, str] | None:
    """The label and the date in words that end in a date."""
    words = cell.split()
    for start in range(min(len(words), 6)):
        moment = parse_moment(text := " ".join(words[start:]))
        if moment and moment.day and moment.day.year:
            return " ".join(words[:start]).strip("#:： ") or "Date", text
    return None


def _merged(blocks: list[Block]) -> list[Block]:
    alike = defaultdict(list)
    for block in blocks:
        alike[tuple(block.columns), block.test].append(block)
    return [replace(same[0], rows=[row for block in same for row in block.rows]) for same in alike.values()]


def _with_columns(
    block: Block, captions: dict[str, Lines], results: list[int], vocabulary: Vocabulary
) -> Block:
    """The table with a column for each caption that it needs."""
    dated = [label for label, lines in captions.items() if looks_like_moments(list(lines.values()))]
    labels = [
        label
        for label, lines in captions.items()
        if results and _is_needed(label, lines, block, vocabulary, is_only_date=dated == [label])
    ]
    if not labels:
        return block
    width = len(block.columns)
    added = columns_named([*(column.name for column in block.columns), *labels], vocabulary)[width:]
    added = [c._replace(heading=replace(c.heading, traits=c.heading.traits | {Trait.CAPTION})) for c in added]
    cells = [_filled(captions[label], c, block, results) for label, c in zip(labels, added, strict=True)]
    rows = [
        Row(row.number, [*map(row.cell, range(width)), *more])
        for row, *more in zip(block.rows, *cells, strict=True)
    ]
    return replace(block, columns=[*block.columns, *added], rows=rows)


def _is_needed(label: str, lines: Lines, block: Block, vocabulary: Vocabulary, is_only_date: bool) -> bool:
    """Whether a caption says something that the table's own columns do not."""
    heading = vocabulary(label)
    values = list(dict.fromkeys(lines.values()))
    if heading.is_chosen:
        return True
    if len(values) == 1 and _describes_person(heading, values[0], vocabulary):
        return not block.with_role("patient") and not (heading.topic and block.about(heading.topic))
    if heading.topic is not Topic.BIRTH and values and looks_like_moments(values):
        is_time = heading.role in TIME_ROLES or (is_only_date and heading.topic is Topic.UNKNOWN)
        return _needs_dates(block, is_time, len(values), vocabulary)
    is_key = heading.role in _KEY_ROLES and not block.with_role(heading.role)
    return len(values) > 1 and (is_key or heading.topic in _KEY_TOPICS)


def _describes_person(heading: Heading, value: str, vocabulary: Vocabulary) -> bool:
    """Whether a caption gives the patient's name, birth, age or sex. "Patient results" gives none."""
    is_name = heading.identifier >= Identifier.NAME and vocabulary(value).topic is Topic.UNKNOWN
    return (is_name and not value.islower()) or heading.topic in (Topic.BIRTH, Topic.AGE, Topic.SEX)


def _needs_dates(block: Block, is_time: bool, count: int, vocabulary: Vocabulary) -> bool:
    """One date is the draw's only above a single report, and only if it `is_time` by its label."""
    own = [block.cells(column) for column in (*block.with_role(*TIME_ROLES), *block.about(Topic.UNKNOWN))]
    if block.layout is Layout.TRANSPOSED or any(
        moment.day for cells in own for moment in parse_moments(cells[:30]).values()
    ):
        return False
    if count > 1:
        return True
    tests = [
        block.test and block.rows[p].cell(block.test.position) for p in block.holding_results(vocabulary)
    ]
    return is_time and not block.with_role(*TIME_ROLES) and len(set(tests)) == len(tests)


def _filled(lines: Lines, column: Column, block: Block, results: list[int]) -> list[str]:
    """Each row's caption: the one above it or, where captions close their sections, below it."""
    is_about_person = column.heading.role not in TIME_ROLES and not column.heading.is_chosen
    if is_about_person and len(set(lines.values())) == 1:
        return [min(lines.values())] * len(block.rows)
    numbers = list(lines)
    values = ["", *lines.values(), ""]
    are_footers = numbers[0] > results[0] and numbers[-1] > results[-1]
    sections = [bisect_right(numbers, row.number) + are_footers for row in block.rows]
    if column.heading.role in TIME_ROLES and any(
        ":" in cell for c in block.with_role("time") for cell in block.cells(c)[:5]
    ):
        # Written once, a date moves on where the times of day pass midnight.
        return [values[now] if now != before else "" for before, now in pairwise([-1, *sections])]
    return [values[section] for section in sections]
