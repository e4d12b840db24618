"""How a file was read, in words and as a grid whose cells can be corrected."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from lfm_core.presentation.words.wording import CENSORING_SIGNS, number
from lfm_core.reading import UNIT_CHOICES, ColumnUse, Preview, Reading, ValueRead
from lfm_core.reading.assembly.doses import NO_AMOUNT, NO_DOSE
from lfm_core.reading.containers.grid import column_letter
from lfm_core.reading.reports.doubts import LINES_USED
from lfm_core.records.hormones import DRUGS, LABELS, SI_UNITS
from lfm_core.records.units import FREE_OF_TOTAL

ROLE_WORDS = {
    "time": "Time",
    "date": "Date",
    "patient": "Patient",
    "group": "Group",
    "occasion": "Occasion or period",
    "tsh": "TSH",
    "ft4": "Free T4",
    "ft3": "Free T3",
    "t4": "Total T4",
    "t3": "Total T3",
    "test": "Name of the test",
    "value": "Result",
    "unit": "Unit",
    "levothyroxine": "Levothyroxine dose",
    "liothyronine": "Liothyronine dose",
    "methimazole": "Methimazole dose",
    "carbimazole": "Carbimazole dose",
    "propylthiouracil": "Propylthiouracil dose",
    "ignore": "Does not matter",
}
DATE_ORDER_WORDS = {
    "day-first": "Day first: 03/04 is 3 April",
    "month-first": "Month first: 03/04 is March 4",
}
NOT_READ = "Not read"
WRITTEN = "As written"
MOST_GRID_COLUMNS = 100
Cell = tuple[int, str]


@dataclass(frozen=True, eq=False)
class EditableCells:
    """`cell` tells, for a position and a heading in `frame`, the row and column in the file.

    `suspects` are the positions of the values that look like a code for "missing".
    """

    frame: pd.DataFrame
    locked: list[str]
    cell: Callable[[int, str], Cell]
    suspects: frozenset[int] = frozenset()

    @property
    def layout(self) -> int:
        """The same for two grids whose positions stand for the same cells of the file."""
        editable = [heading for heading in self.frame.columns if heading not in self.locked]
        cells = (
            self.cell(position, heading) for position in range(len(self.frame)) for heading in editable[:1]
        )
        return hash((*self.frame.columns, *cells))

    def corrections(self, edits: Mapping[int, Mapping[str, str | None]]) -> dict[Cell, str]:
        return {
            self.cell(int(position), heading): text or ""
            for position, row in edits.items()
            for heading, text in row.items()
        }


def grid_of(table: Reading | Preview) -> EditableCells:
    """Each value and what became of it; or, for a file that was refused, its cells as they stand."""
    return _value_grid(table.values) if isinstance(table, Reading) else _cell_grid(table)


def lines_used(reading: Reading) -> list[str]:
    """The lines of a report from which its results, dates and patient were read, each with its number."""
    return [f"Line {number}: {reading.lines[number]}" for number in used_line_numbers(reading)]


def used_line_numbers(reading: Reading) -> tuple[int, ...]:
    return next((each.rows for each in reading.assumptions if each.reason == LINES_USED.reason), ())


def units_by_role(columns: Sequence[ColumnUse]) -> dict[str, str]:
    """The units found for each role that can have one."""
    roles = dict.fromkeys(use.role for use in columns if use.role in UNIT_CHOICES)
    return {
        role: ", ".join(dict.fromkeys(use.unit for use in columns if use.role == role and use.unit))
        for role in roles
    }


def corrections_text(values: Mapping[Cell, str]) -> str:
    changes = (
        f"row {row}, {column} {f'is now {text}' if text else 'is left out'}"
        for (row, column), text in values.items()
    )
    return f"Corrected: {'; '.join(changes)}."


def _value_grid(values: Sequence[ValueRead]) -> EditableCells:
    frame = pd.DataFrame(
        {
            "Row": [value.row for value in values],
            "Patient": [value.patient for value in values],
            "Time": [value.time_text or None for value in values],
            "Hours": [None if value.time_h is None else round(value.time_h, 2) for value in values],
            WRITTEN: [value.text for value in values],
            "Read as": [_meaning(value) for value in values],
        }
    ).dropna(axis="columns", how="all")
    suspects = frozenset(position for position, value in enumerate(values) if value.suspect)
    locked = [heading for heading in frame.columns if heading != WRITTEN]
    return EditableCells(
        frame, locked, lambda position, _: (values[position].row, values[position].column), suspects
    )


def _meaning(value: ValueRead) -> str:
    if value.role in DRUGS and value.skipped in (NO_DOSE, NO_AMOUNT):
        return f"no {value.role}" if value.skipped == NO_DOSE else f"{value.role}, amount not known"
    if value.value is None:
        return f"left out: {value.skipped}"
    amount = CENSORING_SIGNS[value.censoring] + number(value.value, 4)
    if value.role in DRUGS:
        return f"{value.role} {amount} µg"
    hormone = FREE_OF_TOTAL.get(value.role, value.role)
    return f"{LABELS[hormone]} {amount} {SI_UNITS[hormone]}" + ", from the total" * (hormone != value.role)


def _cell_grid(table: Preview) -> EditableCells:
    names = [use.name for use in table.columns if not use.is_test][:MOST_GRID_COLUMNS]
    # With its letter, no heading can equal another or "Row".
    headings = {f"{column_letter(position)}: {name}": name for position, name in enumerate(names)}
    frame = pd.DataFrame([row.cells[: len(names)] for row in table.rows], columns=list(headings), dtype=str)
    frame.insert(0, "Row", [row.number for row in table.rows])
    return EditableCells(
        frame, ["Row"], lambda position, heading: (table.rows[position].number, headings[heading])
    )
