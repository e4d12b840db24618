"""The two tables of the import step: what was understood, and the user's own cells. Both take corrections."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from lfm_core.errors import InputError
from lfm_core.presentation.words.inputs.reading_account import shown_values, used_line_numbers
from lfm_core.presentation.words.patient.medication import amount_text, regimen_text
from lfm_core.presentation.words.wording import CENSORING_SIGNS, capitalised, visit_time
from lfm_core.reading import Preview, Reading, ValueRead
from lfm_core.reading.cells.numbers import parse_number
from lfm_core.reading.containers.grid import column_letter
from lfm_core.reading.open_file import OpenFile
from lfm_core.reading.options import HORMONE_ROLES
from lfm_core.reading.text import listing
from lfm_core.records.hormones import DRUGS
from lfm_core.records.record import Record
from lfm_core.records.regimen import courses
from lfm_core.records.units import QUANTITY_LABELS

# A browser shows this much at once without delay. The rows that a message names are always among them.
MOST_ROWS = 1_000
MOST_COLUMNS = 100
FILE = "File"
ROW = "Row"
LINE = "Line"
PATIENT = "Patient"
TIME = "Time"
_RESULT_HEADINGS = {role: capitalised(QUANTITY_LABELS[role]) for role in HORMONE_ROLES}
_DOSE_HEADINGS = {drug: drug.capitalize() for drug in DRUGS}
_HEADINGS = _RESULT_HEADINGS | _DOSE_HEADINGS


class FileCell(NamedTuple):
    """A cell as corrections know it, in the file at this position."""

    file: int
    row: int
    column: str


@dataclass
class TableRow:
    """The `texts` on show by heading, and the `sources` in the files that a correction of each changes."""

    texts: dict[str, str]
    sources: dict[str, list[FileCell]] = field(default_factory=dict)
    is_marked: bool = False


@dataclass(frozen=True)
class EditableTable:
    """`rows` are those on show, of `total` in all."""

    headings: list[str]
    rows: list[TableRow]
    total: int

    @property
    def frame(self) -> pd.DataFrame:
        return pd.DataFrame([row.texts for row in self.rows], columns=self.headings, dtype=object).fillna("")

    @property
    def locked(self) -> list[str]:
        return [heading for heading in self.headings if not any(heading in row.sources for row in self.rows)]

    def corrections(self, edits: Mapping[int, Mapping[str, str | None]]) -> dict[FileCell, str]:
        """The new text of each cell of the files, for edits by position and heading."""
        corrections: dict[FileCell, str] = {}
        for position, changes in edits.items():
            for heading, text in changes.items():
                if not (sources := self.rows[int(position)].sources.get(heading)):
                    raise InputError(
                        f'That cell under "{heading}" has no place of its own in the file, so it cannot be '
                        "corrected here. Type the values in, or enter a dose later under Medication."
                    )
                corrections |= dict.fromkeys(sources, (text or "").strip())
        return corrections


def rows_to_check(file: OpenFile) -> set[int]:
    """The rows that a question, a warning or a correction is about."""
    rows = {row for question in file.questions for row in question.rows}
    rows.update(row for row, _ in file.options.values)
    if isinstance(file.proposal, Reading):
        rows.update(row for assumption in file.proposal.stated for row in assumption.rows)
    return rows


def own_cells(file: OpenFile) -> Preview | None:
    """The file's columns and cells. A report shows its own only once its questions are answered."""
    return file.cells or (file.as_proposed().cells if file.questions else None)


def understood_table(files: Sequence[OpenFile]) -> EditableTable:
    """A row for each person and time, with the results and doses that the proposed answers give."""
    rows: list[TableRow] = []
    total = 0
    for position, file in enumerate(files):
        if isinstance(file.proposal, Reading):
            draws = _draws(shown_values(file.proposal))
            total += len(draws)
            rows += _understood_rows(position, file, file.proposal, draws)
    rows = _within_limit(rows)
    filled = {heading for row in rows for heading, text in row.texts.items() if text}
    filled |= {heading for row in rows for heading in row.sources}
    headings = [FILE if len(files) > 1 else ROW, PATIENT, TIME, *_HEADINGS.values()]
    return EditableTable([heading for heading in headings if heading in filled], rows, total)


def own_table(position: int, file: OpenFile) -> EditableTable | None:
    """A table's cells with their corrections, or the lines of a report. None if the file did not open."""
    marked = rows_to_check(file)
    if isinstance(reading := file.proposal, Reading) and reading.lines:
        marked |= set(used_line_numbers(reading) or (value.row for value in reading.values))
        # A grid would show the two spaces between a report's cells as one.
        lines = [(number, text.replace("  ", "\N{EM SPACE} ")) for number, text in reading.lines.items()]
        rows = [TableRow({LINE: str(n), "Text": text}, is_marked=n in marked) for n, text in lines]
        return EditableTable([LINE, "Text"], _within_limit(rows), len(rows))
    if (cells := own_cells(file)) is None:
        return None
    names = [use.name for use in cells.columns if not use.is_test][:MOST_COLUMNS]
    # With its letter, no heading can equal another or "Row".
    headings = {f"{column_letter(index)}: {name}": name for index, name in enumerate(names)}
    rows = []
    for count, written in enumerate(cells.rows):
        if count >= MOST_ROWS and written.number not in marked:
            continue
        row = TableRow({ROW: str(written.number)}, is_marked=written.number in marked)
        for (heading, name), text in zip(headings.items(), written.cells, strict=False):
            row.texts[heading] = file.options.values.get((written.number, name), text)
            row.sources[heading] = [FileCell(position, written.number, name)]
        rows.append(row)
    return EditableTable([ROW, *headings], _within_limit(rows), len(cells.rows))


def _within_limit(rows: list[TableRow]) -> list[TableRow]:
    kept = sorted(range(len(rows)), key=lambda position: not rows[position].is_marked)[:MOST_ROWS]
    return [rows[position] for position in sorted(kept)]


def _draws(values: Sequence[ValueRead]) -> list[list[ValueRead]]:
    """The values of each person and time. A repeat gets a row of its own, unless it is a draw's dose."""
    draws: dict[tuple, list[ValueRead]] = defaultdict(list)
    repeats: dict[tuple, int] = defaultdict(int)
    hours = {(value.patient, value.time_text): value.time_h for value in values if value.time_h is not None}
    sampled = {(value.patient, value.time_text) for value in values if value.role in HORMONE_ROLES}
    for value in values:
        written = value.patient, value.time_text
        draw = (*written, hours.get(written) if value.time_h is None else value.time_h)
        draws[*draw, repeats[*draw, value.role]].append(value)
        if value.role in HORMONE_ROLES or written not in sampled:
            repeats[*draw, value.role] += 1
    return sorted(draws.values(), key=lambda draw: draw[0].row)


def _understood_rows(
    position: int, file: OpenFile, reading: Reading, draws: list[list[ValueRead]]
) -> Iterator[TableRow]:
    marked = rows_to_check(file)
    records = defaultdict(list)
    for record in reading.records:
        records[record.patient_id].append(record)
    drugs = _daily_drugs(reading)
    times_in_row = defaultdict(set)
    for value in reading.values:
        times_in_row[value.row].add(value.time_text)
    for count, values in enumerate(draws):
        is_marked = any(value.row in marked for value in values)
        if count >= MOST_ROWS and not is_marked:
            continue
        row = TableRow(_texts(values, records[values[0].patient]) | {FILE: file.name}, is_marked=is_marked)
        for value in values:
            row.sources[_HEADINGS[value.role]] = [FileCell(position, value.row, value.column)]
        # The dose at a draw may come from a remark or an earlier row, so an edit enters it anew.
        if result := next((value for value in values if value.role in HORMONE_ROLES and value.value), None):
            for drug in drugs:
                entered = FileCell(position, result.row, f"daily {drug} at {result.column}")
                row.sources[_HEADINGS[drug]] = [entered]
        # A table has cells for the patient and the time. A message or a report takes them by row.
        if reading.lines:
            row.sources[PATIENT] = [FileCell(position, value.row, "patient") for value in values]
            if all(len(times_in_row[value.row]) == 1 for value in values):
                row.sources[TIME] = [FileCell(position, value.row, "time") for value in values]
        yield row


def _daily_drugs(reading: Reading) -> set[str]:
    """The drugs whose daily dose can be entered at each draw. Single doses are corrected in their cells."""
    drugs = {value.role for value in reading.values if value.role in DRUGS}
    # A dose whose drug is not known has no value, but needs a column in which to enter it.
    if not drugs and any(each.code in ("medication_mentioned", "unread_dose") for each in reading.stated):
        return {"levothyroxine"}
    return drugs - {dose.drug for record in reading.records for dose in record.doses}


def _texts(values: list[ValueRead], namesakes: Collection[Record]) -> dict[str, str]:
    """One draw as it stands in its record: the time as it was understood, and the dose that then held."""
    first = values[0]
    texts = {ROW: listing((str(value.row) for value in values), 3), PATIENT: first.patient or ""}
    texts[TIME] = first.time_text
    texts |= {_HEADINGS[value.role]: _value_text(value) for value in values}
    time_h = next((v.time_h for v in values if v.role in HORMONE_ROLES and v.value is not None), None)
    records = [record for record in namesakes if time_h in record.time_h]
    if time_h is not None and len(records) == 1:
        if records[0].start_date or len(records[0].time_h) > 1:
            texts[TIME] = visit_time(records[0], time_h)
        for course in courses(records[0]):
            if dose := course.during((time_h, time_h)):
                texts[_HEADINGS[course.drug]] = regimen_text(course.drug, dose.micrograms_per_day, None)
    return texts


def _value_text(value: ValueRead) -> str:
    if value.value is None:
        return f"{value.text} (left out)".strip()
    if value.role in DRUGS:
        return amount_text(value.role, value.value)
    number = parse_number(value.text)
    assert number is not None, "a result that is used is a number"
    return f"{CENSORING_SIGNS[value.censoring]}{number.value:.6g} {value.unit}"
