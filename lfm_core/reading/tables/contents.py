"""What a column holds, judged by its cells where its name says nothing."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice

from lfm_core.reading.cells.dosages import parse_dosage
from lfm_core.reading.cells.drugs import drugs_named
from lfm_core.reading.cells.headings import UNKNOWN
from lfm_core.reading.cells.meanings import END_WORDS, START_WORDS, Heading, Topic, Trait
from lfm_core.reading.cells.moments import parse_moments
from lfm_core.reading.cells.numbers import is_flag, is_missing, parse_number
from lfm_core.reading.cells.ranges import parse_range, range_within
from lfm_core.reading.cells.written_units import looks_like_unit
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.options import DRUG_ROLES, HORMONE_ROLES, TIME_ROLES
from lfm_core.reading.tables.blocks import GLANCE, Block, Column, Layout
from lfm_core.reading.tables.detail_columns import parse_status
from lfm_core.reading.tables.layout import is_time_text
from lfm_core.reading.tables.times.cells import looks_like_moments
from lfm_core.reading.text import any_of, fold, words_of

_STATUS_OF = any_of(
    r"status statut estado stato result\w* risultato test order report sample specimen"
    r" observation lab\w* obx code befund analy\w+ d[eu]l? of"
)
_YES_OR_NO = re.compile(r"[01tfyn]|true|false|yes|no|ja|nein|oui|non|si")
_MEASURED = any_of(r"measured tested done ordered requested available performed gemessen")


def by_content(block: Block, results: Iterable[int]) -> Block:
    """The table with the headings that its cells show. `results` are the positions of rows with results."""
    rows = [block.rows[position] for position in islice(results, GLANCE)]
    columns = [
        column
        if column == block.test or column.heading.is_chosen
        else column._replace(heading=_heading(column, rows, block))
        for column in block.columns
    ]
    return _with_dose_periods(replace(block, columns=columns))


def _heading(column: Column, rows: list[Row], block: Block) -> Heading:
    """The heading of a column, once its cells are taken into account."""
    heading = column.heading
    cells = [cell for cell in {row.cell(column.position) for row in rows} if not is_missing(cell)]
    is_status = heading.topic is Topic.STATUS and not heading.subject
    if is_status and _STATUS_OF.sub("", words_of(column.name)).strip():
        # A marital status says nothing of a result.
        return heading if cells and _are_statuses(cells) else Heading(topic=Topic.OTHER)
    if heading.role in ("test", "value") and block.layout is Layout.WIDE:
        # Under "Hormone A" stand results, and not the names of tests.
        has_test = heading.role == "value" and block.with_role("test")
        return UNKNOWN if cells and all(map(parse_number, cells)) and not has_test else heading
    if heading.role in HORMONE_ROLES and _says_if_measured(column, cells, block):
        return Heading(topic=Topic.OTHER, subject=heading.role)
    if heading.topic is not Topic.UNKNOWN and Trait.DOUBTFUL not in heading.traits:
        return heading
    subject = heading.role if heading.role in HORMONE_ROLES else None
    if subject and _answers_about_drug(column, cells):
        return Heading(topic=Topic.DRUG)
    shown = next((shown for fits, shown in _BY_CELLS if cells and fits(cells)), None)
    if shown and shown.topic is Topic.COMPARATOR and not (subject or _precedes_result(column, block)):
        return Heading(topic=Topic.FLAG)
    return replace(shown, subject=subject) if shown else heading


def _says_if_measured(column: Column, cells: list[str], block: Block) -> bool:
    """Whether a column with a hormone's name only says if that was measured, as "TSH done" does."""
    if not (cells and all(_YES_OR_NO.fullmatch(fold(cell)) for cell in cells)):
        return False
    is_named_so = bool(_MEASURED.search(words_of(column.name)))
    has_twin = len(block.with_role(column.heading.role)) > 1 and not drugs_named(column.name)
    # The numbers 0 and 1 could be results, so they need both signs.
    return is_named_so and has_twin if all(map(str.isdigit, cells)) else is_named_so or has_twin


def _with_dose_periods(block: Block) -> Block:
    """Take dates that are named as a start and an end for those of the doses, if others date the draws."""
    doses = block.with_role(*DRUG_ROLES) + block.about(Topic.DOSE)
    candidates = block.with_role(*TIME_ROLES) + block.about(Topic.UNKNOWN, Topic.DOSE_TIME) if doses else []
    dates = [c for c in candidates if any(m.day for m in parse_moments(block.cells(c)[:50]).values())]
    starts, ends = (
        [c for c in dates if words.search(words_of(c.name)) and not c.heading.is_chosen]
        for words in (START_WORDS, END_WORDS)
    )
    if len(starts) != 1 or not set(dates) - {*starts, *ends}:
        return block
    # The start of the whole treatment stands beside doses that differ.
    key = [*block.with_role("patient"), *block.about(Topic.DRUG), *starts]
    dated = [row for row in block.rows if row.cell(starts[0].position)]
    pairs = {(tuple(row.cell(c.position) for c in key), row.cell(doses[0].position)) for row in dated}
    if len(pairs) > len(dict(pairs)):
        return block
    topics = dict.fromkeys(ends, Topic.DOSE_END) | {starts[0]: Topic.DOSE_START}
    return replace(
        block,
        columns=[c._replace(heading=Heading(topic=topics[c])) if c in topics else c for c in block.columns],
    )


def _precedes_result(column: Column, block: Block) -> bool:
    """Whether a result follows this column. After one, "<" may only say that it is below its range."""
    following = block.columns[column.position + 1 : column.position + 2]
    return any(
        c.heading.role in (*HORMONE_ROLES, "value") or c.heading.topic is Topic.UNKNOWN for c in following
    )


def _answers_about_drug(column: Column, cells: list[str]) -> bool:
    """Whether a column such as "On thyroxine" holds yes and no, in any language."""
    are_answers = 0 < len(cells) <= 3 and all(cell.isalpha() or cell in ("0", "1") for cell in cells)
    return are_answers and bool(drugs_named(column.name))


def _are_frequencies(cells: list[str]) -> bool:
    dosages = (parse_dosage(f"100 {cell}") for cell in cells)
    return all(dosage and dosage.daily and not dosage.unit for dosage in dosages) and not any(
        map(parse_dosage, cells)
    )


def _are_ranges(cells: list[str]) -> bool:
    return all(map(parse_range, cells)) and any(map(range_within, cells)) and not looks_like_moments(cells)


def _are_signs(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[<>≤≥=]+", cell) for cell in cells)


def _are_statuses(cells: list[str]) -> bool:
    return all(len(cell) > 2 and parse_status(cell) for cell in cells)


_BY_CELLS: tuple[tuple[Callable[[list[str]], bool], Heading], ...] = (
    (_are_ranges, Heading(topic=Topic.RANGE)),
    (_are_signs, Heading(topic=Topic.COMPARATOR)),
    (_are_frequencies, Heading(topic=Topic.FREQUENCY)),
    (_are_statuses, Heading(topic=Topic.STATUS)),
    (lambda cells: sum(map(looks_like_unit, cells)) > len(cells) / 2, Heading("unit")),
    # "A" and "B" are flags in some laboratories, but more often people or arms.
    (
        lambda cells: all(is_flag(cell) and fold(cell) not in "abc" for cell in cells),
        Heading(topic=Topic.FLAG),
    ),
)


def has_times(block: Block) -> bool:
    """Whether any column, or the header of a transposed table, seems to hold times."""
    if block.layout is Layout.TRANSPOSED:
        return any(map(is_time_text, block.header.cells))
    unnamed = (looks_like_moments(block.cells(column)) for column in block.about(Topic.UNKNOWN))
    return bool(block.with_role(*TIME_ROLES)) or any(unnamed)
