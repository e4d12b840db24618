"""Which cells of a row are results or doses."""

import math
import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption, Choice, QuestionError, role_choices
from lfm_core.reading.cells.analytes import LOINC, dose_heading
from lfm_core.reading.cells.dosages import parse_dosage
from lfm_core.reading.cells.drugs import drugs_named
from lfm_core.reading.cells.headings import UNKNOWN, Vocabulary
from lfm_core.reading.cells.meanings import Heading, Topic, Trait
from lfm_core.reading.cells.numbers import Number, is_missing, parse_number
from lfm_core.reading.cells.written_units import accepted_unit, stated_unit
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.options import DRUG_ROLES, HORMONE_ROLES, RESULT_ROLES, ReadOptions
from lfm_core.reading.tables.blocks import GLANCE, Block, Column, names_of
from lfm_core.reading.tables.detail_columns import DetailColumns, long_details, wide_details
from lfm_core.reading.text import fold, quoted, words_of
from lfm_core.records.units import ACCEPTED_UNITS, FREE_OF_TOTAL, QUANTITY_LABELS


class ResultColumn(NamedTuple):
    """A column of results. `names` are the columns that say, row by row, what is measured."""

    column: Column
    details: DetailColumns
    names: tuple[Column, ...] = ()

    def meaning(self, row: Row, vocabulary: Vocabulary) -> tuple[str, Heading]:
        if not self.names:
            return self.column.name, self.column.heading
        label = row.cell(self.names[0].position)
        heading = vocabulary(label)
        if heading.topic is Topic.UNKNOWN or heading.traits & {Trait.DOUBTFUL, Trait.BARE}:
            code = next((row.cell(c.position) for c in self.names[1:] if row.cell(c.position) in LOINC), None)
            if code:
                heading = replace(vocabulary(code), unit=heading.unit, qualifier=heading.qualifier)
        if self.column.heading.topic is Topic.DOSE:
            heading = _as_drug(label, self.column)
        return label, heading

    @property
    def is_remark(self) -> bool:
        return self.column.heading.topic is Topic.REMARK

    def number(self, text: str) -> Number | None:
        """A remark beside an empty result explains it, and stands in for it only as a bound."""
        number = parse_number(text.removesuffix(".") if self.is_remark else text)
        return None if self.is_remark and not (number and number.bound) else number

    def stated_unit(self, row: Row, heading: Heading) -> str | None:
        return self.details.unit_in(row, heading.unit or self.column.heading.unit)


# Columns with the same results, such as in two units. A row is read from the first with a bound or number.
SameResults = tuple[ResultColumn, ...]


def filled_source(columns: SameResults, row: Row) -> ResultColumn | None:
    """The column from which a row is read; None if all are blank. As a dose, "none" is no blank."""
    cells = ((source, row.cell(source.column.position)) for source in columns)
    filled = [source for source, text in cells if not is_missing(text) or text.lower() == "none"]
    if len(filled) < 2:
        return filled[0] if filled else None

    def merit(source: ResultColumn) -> int:
        number = None if source.is_remark else parse_number(row.cell(source.column.position))
        return 1 + abs(number.bound) if number else 0

    return max(filled, key=merit)


def wide_sources(block: Block, series: Collection[str]) -> tuple[list[SameResults], list[Assumption]]:
    """The columns to read, and what is assumed of the others. `series` are the qualifiers that part them."""
    details = wide_details(block, _amount_columns(block, *RESULT_ROLES))
    alike = defaultdict(list)
    for column in block.with_role(*HORMONE_ROLES):
        if any(block.cells(column)):
            label = column.heading.qualifier if column.heading.qualifier in series else ""
            alike[column.heading.role, label].append(column)
    sources = _dose_sources(block, details)
    assumptions = []
    for columns in alike.values():
        sure = _surest(columns)
        assumptions += _passed_over(block, columns, sure)
        details[sure[0]].echoes += set(columns).difference(sure)
        for same in _with_same_results(block, sure):
            sources.append(tuple(ResultColumn(column, details[column]) for column in same))
            if len(same) > 1:
                assumptions.append(causes.SAME_RESULTS.about(columns=names_of(same)))
    return sorted(sources, key=lambda columns: columns[0].column.position), assumptions


def long_sources(
    block: Block, test: Column, results: list[int]
) -> tuple[list[SameResults], list[Assumption]]:
    """The same for a long table, whose hormones are in the rows at the positions `results`."""
    rows = [block.rows[position] for position in results]
    values, others = _value_columns(block, test, rows[:GLANCE])
    others += _unnamed_rivals(block, values[0], rows)
    details = long_details(block, values, rows)
    codes = [
        c for c in block.columns if c != test and any(row.cell(c.position) in LOINC for row in rows[:GLANCE])
    ]
    of_doses = wide_details(block, _amount_columns(block, *DRUG_ROLES))
    for found in of_doses.values():
        # The results' column of units says nothing of a dose that stands beside them.
        if found.unit == details.unit:
            found.unit = None
    doses = _dose_sources(block, of_doses)
    sources = [
        tuple(ResultColumn(c, details, (test, *codes)) for c in (*values, *block.about(Topic.REMARK))),
        *doses,
    ]
    if not others:
        return sources, []
    choices = role_choices(others[0].name, "ignore", "value")
    return sources, [
        causes.OTHER_VALUES.about(*choices, read=quoted(values[0].name), column=names_of(others, 6))
    ]


def _amount_columns(block: Block, *roles: str) -> list[Column]:
    return [c for c in block.columns if c.heading.role in roles or c.heading.topic is Topic.DOSE]


def _dose_sources(block: Block, details: dict[Column, DetailColumns]) -> list[SameResults]:
    sources = [ResultColumn(column, details[column]) for column in block.with_role(*DRUG_ROLES)]
    amounts = [c for c in block.about(Topic.DOSE) if any(map(parse_dosage, set(block.cells(c))))]
    drugs = block.about(Topic.DRUG)
    if len(amounts) == 1 and drugs and not re.search(r"kg|tabl", fold(amounts[0].name)):
        sources.append(ResultColumn(amounts[0], details[amounts[0]], (drugs[0],)))
    return [(source,) for source in sources]


def _as_drug(label: str, amounts: Column) -> Heading:
    """The heading of an amount, whose drug is named in the same row."""
    drugs = drugs_named(label)
    if len(drugs) != 1 or re.search(r"\d\d", label):
        return UNKNOWN
    return dose_heading(drugs[0], fold(amounts.name))


def _surest(columns: list[Column]) -> list[Column]:
    sure = [column for column in columns if Trait.DOUBTFUL not in column.heading.traits] or columns
    return [column for column in sure if column.heading.is_chosen] or sure


def _passed_over(block: Block, columns: list[Column], sure: list[Column]) -> list[Assumption]:
    role = columns[0].heading.role
    read = set(sure)
    others = [column for column in columns if column not in read and Trait.DOUBTFUL in column.heading.traits]
    if not others or (role in FREE_OF_TOTAL and block.with_role(FREE_OF_TOTAL[role])):
        return []
    hormone = FREE_OF_TOTAL.get(role, role)
    unit = stated_unit(others[0].name)
    if unit and accepted_unit(hormone, unit) and not accepted_unit(role, unit):
        # Its unit is one of the free hormone.
        role = hormone
    choices = role_choices(others[0].name, "ignore", role)
    names = names_of(others, 6)
    quantity = QUANTITY_LABELS[role]
    return [causes.DOUBTFUL_NAME.about(*choices, subject=hormone, column=names, quantity=quantity, role=role)]


def _value_columns(block: Block, test: Column, rows: list[Row]) -> tuple[list[Column], list[Column]]:
    """The column with most numbers and any that never contradict it; and those that do."""
    named = [column for column in block.with_role("value") if column != test and not _is_code(column)]
    if not named:
        return [_unnamed_value(block, test, rows)], []
    numbers = {column: [parse_number(row.cell(column.position)) for row in rows] for column in named}
    named.sort(key=lambda column: (not column.heading.is_chosen, numbers[column].count(None)))
    agreeing = named[:1]
    others = list[Column]()
    for column in named[1:]:
        if any(numbers[column]):
            (agreeing if _agree(numbers[named[0]], numbers[column]) else others).append(column)
    return agreeing, others


def _unnamed_rivals(block: Block, value: Column, rows: list[Row]) -> list[Column]:
    """The column after the values, if it has numbers too and the file calls neither the result."""
    if block.header.number and not value.heading.is_chosen:
        return []
    return [
        c for c in block.about(Topic.UNKNOWN) if c.position == value.position + 1 and _has_numbers(c, rows)
    ]


def _is_code(column: Column) -> bool:
    return not column.heading.is_chosen and bool(
        re.search(r"\b(id|code|no|nr|offset)$", words_of(column.name))
    )


def _agree(one: list[Number | None], other: list[Number | None]) -> bool:
    return all(a.value == b.value for a, b in zip(one, other, strict=True) if a and b)


def _unnamed_value(block: Block, test: Column, rows: list[Row]) -> Column:
    """The only column of numbers, or the one between the test and its unit."""
    numeric = [
        column for column in block.about(Topic.UNKNOWN) if column != test and _has_numbers(column, rows)
    ]
    has_unit = any(column.position == test.position + 2 for column in block.with_role("unit"))
    for column in numeric:
        if len(numeric) == 1 or (has_unit and column.position == test.position + 1):
            return column
    candidates = numeric or [
        column for column in block.columns if column != test and _has_numbers(column, rows)
    ]
    if not candidates:
        raise InputError(
            f"Column {quoted(test.name)} names the tests, but no column holds numbers. Add the results."
        )
    choices = [choice for column in candidates[:12] for choice in role_choices(column.name, "value")]
    raise QuestionError(causes.WHICH_VALUE.about(*choices, column=quoted(test.name)))


def _has_numbers(column: Column, rows: list[Row]) -> bool:
    return any(parse_number(row.cell(column.position)) for row in rows)


def _with_same_results(block: Block, columns: list[Column]) -> list[list[Column]]:
    """Group a hormone's columns: repeats apart, and the same results in two units together. Else ask."""
    if len(columns) == 1 or any(c.heading.traits & {Trait.CHOSEN, Trait.REPLICATE} for c in columns):
        return [[column] for column in columns]
    columns = sorted(columns, key=lambda column: _preference(block, column))
    # Each is compared with the first, and with the one before it, whose rows the first may leave blank.
    for one, other in dict.fromkeys([*((columns[0], other) for other in columns[1:]), *pairwise(columns)]):
        if not _are_same_results(block, one, other):
            raise QuestionError(_about_rivals(one, other))
    return [columns]


def _about_rivals(one: Column, other: Column) -> Assumption:
    role = one.heading.role
    both = Choice("They are repeats of one sample", ReadOptions(columns={one.name: role, other.name: role}))
    choices = *role_choices(other.name, "ignore"), *role_choices(one.name, "ignore"), both
    return causes.RIVAL_RESULTS.about(
        *choices, one=quoted(one.name), other=quoted(other.name), quantity=QUANTITY_LABELS[role], role=role
    )


def _preference(block: Block, column: Column) -> tuple[bool, bool, bool]:
    """Least for a column in the SI unit, unless that is a copy which was rounded to a single digit."""
    role = column.heading.role
    unit = column.heading.unit
    texts = [text for text in block.cells(column)[:GLANCE] if parse_number(text)]
    is_rounded = sum(len(text) == 1 for text in texts) > 0.9 * len(texts)
    return is_rounded, unit is None, accepted_unit(role, unit or "") != ACCEPTED_UNITS[role][0]


def _are_same_results(block: Block, one: Column, other: Column) -> bool:
    """Whether one factor turns a column's numbers into the other's, to within their rounding."""
    if block.cells(one) == block.cells(other):
        return True
    is_converted = one.heading.unit != other.heading.unit and one.heading.role != "tsh"
    lowest = 0.0
    highest = math.inf
    for texts in set(zip(block.cells(one), block.cells(other), strict=True)):
        first, second = map(parse_number, texts)
        if not (first and second and first.value > 0 and second.value > 0):
            continue
        if not is_converted and first.value != second.value:
            return False
        slack, other_slack = (0.5 / 10 ** len("".join(re.findall(r"[.,](\d+)", text)[:1])) for text in texts)
        lowest = max(lowest, (first.value - slack) / (second.value + other_slack))
        highest = min(highest, (first.value + slack) / max(second.value - other_slack, other_slack))
    # Laboratories convert with factors that differ a little, such as 12.87 and 12.9.
    return lowest <= 1.1 * highest
