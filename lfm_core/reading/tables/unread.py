"""The burden of proof: each column or test that was not read is named, unless it cannot change the meaning.

It may part the rows into people, arms or periods, or hold a hormone or a drug under an unknown name.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption, Choice, QuestionError, role_choices
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import Topic
from lfm_core.reading.cells.numbers import Number, is_missing, parse_number
from lfm_core.reading.cells.written_units import (
    accepted_unit,
    bracketed,
    names_measurement,
    other_unit,
    stated_unit,
)
from lfm_core.reading.containers.grid import filled_on
from lfm_core.reading.entries import Entry, assume
from lfm_core.reading.options import DRUG_ROLES, HORMONE_ROLES, ReadOptions
from lfm_core.reading.tables.blocks import GLANCE, Block, Column, Draw, RowFacts
from lfm_core.reading.tables.descriptions import MOST_GROUPS
from lfm_core.reading.tables.patients import is_one_series
from lfm_core.reading.tables.therapy import other_drugs
from lfm_core.reading.tables.times.cells import looks_like_moments
from lfm_core.reading.text import any_of, fold, listing, quoted
from lfm_core.records.hormones import HORMONES
from lfm_core.records.units import si_factor

_CODE_NAME = any_of("id no nr number code bed pt")
_CODE = re.compile(r"[A-Za-z]{1,4}[ _-]?\d{2,}|\d{5,}")
# None is the topic of a column that is named as a time, but holds none.
_MAY_PART = (
    Topic.UNKNOWN,
    Topic.SAMPLE,
    Topic.DURATION,
    Topic.DRUG,
    Topic.DOSE,
    Topic.LABORATORY,
    Topic.AGE,
    None,
)
_MATERIAL = any_of(r"serum plasma blood blut")
# The typical levels of patients: in SI units, and as bare numbers in any accepted unit.
_USUAL_LEVELS = {"tsh": (0.01, 150.0), "ft4": (4.0, 60.0), "ft3": (1.5, 25.0)}
_USUAL_NUMBERS = {"tsh": (0.01, 150.0), "ft4": (0.4, 35.0), "ft3": (1.5, 12.0)}
_MOST_NAMED = 6


class _Measure(NamedTuple):
    """A column or a test of unknown name, with its first numbers."""

    name: str
    unit: str | None
    numbers: list[Number]


def doubts_about(
    block: Block, unread: list[Column], rows: list[RowFacts], entries: list[Entry], vocabulary: Vocabulary
) -> Iterator[Assumption]:
    """What must be said of the columns and tests that were not read."""
    active = [facts for facts in rows if facts.is_active]
    mentioning = {entry.column for entry in entries}
    unnamed = [column for column in unread if column.name not in mentioning]
    # A column of treatments has its warning already, but may still part the rows into arms.
    treatments = [c for c in unread if c.name in mentioning and c.heading.topic in (Topic.DRUG, Topic.DOSE)]
    yield from _parting_doubts(block, unnamed + treatments, active)
    for column in block.about(Topic.SEX, Topic.BIRTH, Topic.SITE):
        if shared := _shared_identifiers(column, active):
            doubt = _about(causes.SHARED_IDENTIFIER, [column.name], "patient")
            assume((entry for entry in entries if entry.patient in shared), doubt)
    measures = _measures(block, unnamed, vocabulary)

    # A level that is derived from a total does not make up for the free hormone.
    absent = set(HORMONES) - {entry.role for entry in entries}
    if names := [m.name for m in measures if any(_could_be(h, m) for h in absent)]:
        yield _about(causes.POSSIBLE_HORMONE, names, *HORMONES)
    if names := other_drugs(block, unnamed, vocabulary):
        yield _about(causes.OTHER_DRUG, names, "group", *DRUG_ROLES)


def hormone_questions(block: Block, vocabulary: Vocabulary) -> list[Assumption]:
    """For a table that names no hormone, a question on each column or test whose numbers could be one."""

    def spread(measure: _Measure) -> float:
        values = [number.value for number in measure.numbers if number.value > 0] or [1.0]
        return math.log(max(values) / min(values))

    measures = [
        m for m in _measures(block, block.columns, vocabulary) if any(_could_be(h, m) for h in HORMONES)
    ]
    proposed: dict[str, str] = {}
    for hormone in HORMONES:
        fitting = [m for m in measures[:_MOST_NAMED] if m.name not in proposed and _could_be(hormone, m)]
        if fitting:
            # TSH varies far more than the others do.
            proposed[(max(fitting, key=spread) if hormone == "tsh" else fitting[0]).name] = hormone
    return [
        causes.WHICH_HORMONE.about(
            *role_choices(name, *dict.fromkeys((proposed.get(name, "ignore"), *HORMONE_ROLES, "ignore"))),
            column=quoted(name),
        )
        for name, _, _ in measures[:_MOST_NAMED]
    ]


def _about(cause: Assumption, names: list[str], *roles: str) -> Assumption:
    """One assumption about several columns, which offers to ignore them all or to give one a role."""
    ignored = Choice("Does not matter", ReadOptions(columns=dict.fromkeys(names, "ignore")))
    choices = [choice for name in names[:_MOST_NAMED] for choice in role_choices(name, *roles)]
    return cause.about(ignored, *choices, column=listing(map(quoted, names), _MOST_NAMED))


# Columns that may part the rows


def _shared_identifiers(column: Column, active: list[RowFacts]) -> set[str]:
    """The patients for whom a column differs. Study sites may each count their subjects from 1."""
    cells = ((facts.patient, facts.row.cell(column.position).lower()) for facts in active if facts.patient)
    counts = Counter(patient for patient, text in set(cells) if not is_missing(text))
    return {patient for patient, count in counts.items() if count > 1}


def _parting_doubts(block: Block, unread: list[Column], active: list[RowFacts]) -> Iterator[Assumption]:
    """Name the columns that may part the rows into people, arms or periods. Ask if one surely does."""
    active = [facts for facts in active if not facts.passed_over]
    draws = [facts.draw(block.test) for facts in active]
    counts = Counter(draws)
    has_patient = any(facts.patient for facts in active)
    # Where times recur, even a ward or a note may be what tells the rows apart.
    topics = _MAY_PART if len(counts) == len(draws) else (*_MAY_PART, Topic.OTHER, Topic.REMARK, Topic.SITE)
    named = {}
    for column in unread:
        cells = _labels(column, active) if column.heading.topic in topics else []
        if len(set(cells)) > 1 and _may_part(column, cells, draws, counts, has_patient):
            named[column.name] = not has_patient and _is_coded(column, cells)
    if named:
        cause = causes.MAY_NAME_PATIENTS if any(named.values()) else causes.MAY_PART_ROWS
        yield _about(cause, list(named), "patient", "group", "occasion")


def _labels(column: Column, active: list[RowFacts]) -> list[str]:
    """A column's cells, filled down. A lone mark, such as "x", holds only for its own row."""
    cells = ["" if is_missing(cell := facts.row.cell(column.position)) else cell for facts in active]
    return filled_on(cells) if len(set(cells) - {""}) > 1 else cells


def _may_part(
    column: Column, cells: list[str], draws: list[Draw], counts: Counter[Draw], has_patient: bool
) -> bool:
    """Whether a column may tell apart rows that were taken together. Asks if it makes whole series."""
    by_test = {(draw.test, cell) for draw, cell in zip(draws, cells, strict=True)}
    if len(by_test) == len(dict(by_test)):
        return False
    if len(counts) < len(draws) and (parted := len(set(zip(draws, cells, strict=True)))) > len(counts):
        if column.heading.topic not in _MAY_PART:
            # Other measurements differ between the repeats of a sample too.
            return not any(map(parse_number, cells))
        do_most_recur = sum(count > 1 for count in counts.values()) >= max(2, len(counts) / 2)
        if do_most_recur and parted == len(draws) and len(set(cells)) <= max(counts.values()):
            roles = ("occasion", "patient") if has_patient else ("patient", "occasion")
            choices = role_choices(column.name, *roles, "group", "ignore")
            raise QuestionError(causes.SAME_TIMES_RECUR.about(*choices, column=quoted(column.name)))
        return True
    if column.heading.topic is Topic.SAMPLE:
        are_words = all(cell.isalpha() and not _MATERIAL.search(fold(cell)) for cell in set(cells))
        return not has_patient and _recurs(cells, draws) and (are_words or _is_coded(column, cells))
    return column.heading.topic is Topic.UNKNOWN and _are_labels(column, cells, draws, has_patient)


def _are_labels(column: Column, cells: list[str], draws: list[Draw], has_patient: bool) -> bool:
    """Whether the cells name things, as words and whole numbers may, and do not measure them."""
    values = set(cells) - {""}
    has_unit = stated_unit(column.name) or names_measurement(column.name)
    if has_unit or looks_like_moments(cells) or set(map(fold, values)) <= {"am", "pm"}:
        return False
    # A column with one text for each patient can merge nobody, and is offered for grouping them.
    pairs = {(draw.whose, cell) for draw, cell in zip(draws, cells, strict=True)}
    if has_patient and len(pairs) == len(dict(pairs)):
        return False
    if _recurs(cells, draws) or "" in cells:
        return (not has_patient or len(values) <= MOST_GROUPS) and _are_names(values, Counter(cells))
    times = {draw.moment for draw in draws if draw.moment}
    is_index = column.name in ("column A", "#") and all(map(str.isdigit, values))
    is_one_each = not has_patient and len(times) > 1 and not is_index and not is_one_series(times)
    return is_one_each and _are_names(values, Counter())


def _recurs(cells: list[str], draws: list[Draw]) -> bool:
    return len({(cell, draw[:2]) for cell, draw in zip(cells, draws, strict=True)}) > len(set(cells))


def _are_names(values: set[str], counts: Counter[str]) -> bool:
    """Whether values name things. Measurements seldom recur exactly, and hardly ever while they leap."""
    if all(counts[value] > 1 for value in values):
        return True
    if not all(value.isdecimal() and len(value) < 20 for value in values):
        return sum(parse_number(value) is None for value in values) > len(values) / 2
    numbers = sorted(map(int, values))
    is_consecutive = numbers[-1] - numbers[0] == len(numbers) - 1 and len(numbers) > 1
    leaps = counts.total() >= 1.5 * len(numbers) and numbers[-1] > 2 * numbers[0]
    return is_consecutive or leaps or numbers[0] >= 1000


def _is_coded(column: Column, cells: list[str]) -> bool:
    is_code = _CODE_NAME.search(fold(column.name)) or all(map(_CODE.fullmatch, cells))
    return bool(is_code) and all(cells) and len(set(cells)) < len(cells)


# Columns and tests that may be hormones


def _measures(block: Block, unread: list[Column], vocabulary: Vocabulary) -> list[_Measure]:
    """The columns or tests with unknown names. Among many tests, only one with a unit is worth a look."""
    cells: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    if block.test is None:
        for column in unread:
            if column.heading.topic is Topic.UNKNOWN:
                cells[column.name, _unit_in(column.name)] = block.cells(column)
    elif block.with_role("value"):
        columns = (block.test, block.with_role("value")[0], *block.with_role("unit")[:1])
        for name, value, *unit in zip(*map(block.cells, columns), strict=True):
            if (
                name
                and vocabulary(name).topic is Topic.UNKNOWN
                and (written := "".join(unit) or _unit_in(name))
            ):
                cells[name, written].append(value)
    return [
        _Measure(*key, list(filter(None, map(parse_number, texts[:GLANCE])))) for key, texts in cells.items()
    ]


def _unit_in(name: str) -> str | None:
    return stated_unit(name) or other_unit(fold(name)) or next(iter(bracketed(name)), None)


def _could_be(hormone: str, measure: _Measure) -> bool:
    """Whether the unit and the numbers of a column or a test would suit a hormone."""
    values = [number.value for number in measure.numbers]
    if not values:
        return False
    typical = median(values)
    if written := measure.numbers[0].unit or measure.unit:
        low, high = _USUAL_LEVELS[hormone]
        unit = accepted_unit(hormone, written)
        return unit is not None and low <= typical * si_factor(hormone, unit) <= high
    low, high = _USUAL_NUMBERS[hormone]
    # Small whole numbers are counts and scores. A missing TSH is worth a look even so.
    is_count = hormone != "tsh" and typical < 8 and all(value.is_integer() for value in values)
    counts_rows = values[0] <= 1 and [value - values[0] for value in values] == list(range(len(values)))
    return low <= typical <= high and not is_count and not counts_rows
