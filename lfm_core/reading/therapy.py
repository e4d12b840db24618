"""Signs that a patient is treated, where no dose can be read. They still void the indices."""

import re
from collections import defaultdict
from collections.abc import Iterator

from lfm_core.reading.analytes import drugs_named, heading
from lfm_core.reading.entries import Entry, Stamp
from lfm_core.reading.layout import WIDE, Block, Column
from lfm_core.reading.numbers import is_missing, parse_number
from lfm_core.reading.options import DRUG_ROLES
from lfm_core.reading.table import Row
from lfm_core.reading.text import fold
from lfm_core.records.record import Treatment

NO_DOSE = "no dose"
NO_AMOUNT = "not an amount in µg; enter the dose"
_DENIALS = ("no", "nein", "non", "nil", "false", "n/a", "none")


def denies_dose(text: str) -> bool:
    number = parse_number(text)
    return number.value == 0 if number else fold(text) in _DENIALS


def therapy_columns(block: Block, read: list[Column]) -> list[Column]:
    """The columns, other than those `read`, whose name or cells mention a thyroid drug."""
    # In a long table, an unknown column may hold test codes such as LT4.
    topics = ("drug", "dose", *["unknown"] * (block.layout == WIDE))
    return [
        column
        for column in block.with_trait(*topics)
        if column not in read and any(drugs_in(column, text) for text in set(block.cells(column)))
    ]


def mentions(row: Row, columns: list[Column], patient: str | None, stamp: Stamp | None) -> Iterator[Entry]:
    for column in columns:
        text = row.cell(column.position)
        for drug in drugs_in(column, text):
            meaning = heading(drug)
            yield Entry(row.number, column.name, column.name, meaning, text, None, None, patient, stamp, drug)


def treatments(entries: list[Entry], standing: set[str]) -> tuple[Treatment, ...]:
    """One for each drug of unread amount, and for each `standing` one that some visit goes without."""
    taken, pauses = set(), defaultdict(list)
    for entry in entries:
        if entry.role in DRUG_ROLES and entry.skipped == NO_DOSE and entry.time_h is not None:
            pauses[entry.role].append(entry.time_h)
        elif entry.role in DRUG_ROLES and entry.skipped == NO_AMOUNT:
            taken.add(entry.role)
    taken |= standing & pauses.keys()
    return tuple(Treatment(drug, tuple(pauses[drug])) for drug in sorted(taken))


def drugs_in(column: Column, text: str) -> list[str]:
    if is_missing(text):
        return []
    named = drugs_named(column.name) or drugs_named(text)
    is_thyroxine = "drug" in column.heading.traits and re.search("th?[yi]roxin", fold(text))
    return named or ["levothyroxine"] * bool(is_thyroxine)
