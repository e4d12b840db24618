"""The steps from a file to its records: the format's entries, the user's corrections, and assembly."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from lfm_core.errors import InputError
from lfm_core.reading.assembly.corrections import (
    add_entered_doses,
    correct_entries,
    other_corrections,
    without_entered_doses,
)
from lfm_core.reading.assembly.records import assemble
from lfm_core.reading.assumptions import AmbiguousDateOrderError, Assumption, QuestionError
from lfm_core.reading.containers.files import content_of
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.entries import Entry, Extract
from lfm_core.reading.messages import extract_message
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.reports import extract_report
from lfm_core.reading.results import ColumnUse, Preview, Reading, ValueRead
from lfm_core.reading.tables.extract import extract_tables, preview_table
from lfm_core.reading.text import fold, listing, quoted

_AS_WRITTEN = ReadOptions()
# Each round of questions reads the file again.
_MOST_ROUNDS = 16


class Attempt(NamedTuple):
    """All the `questions` that a file raises, and the reading or refusal under their proposed answers."""

    questions: tuple[Assumption, ...]
    proposal: Reading | InputError

    @property
    def outcome(self) -> Reading | InputError:
        """The proposal counts only if nothing had to be asked."""
        if any(question.reason == "date_order" for question in self.questions):
            return AmbiguousDateOrderError(*self.questions)
        return QuestionError(*self.questions) if self.questions else self.proposal


def read(source: bytes | str | Path, options: ReadOptions = _AS_WRITTEN) -> Reading:
    """Read a laboratory's file into one record for each patient.

    `source` is the file's content or its path, and `options` holds corrections and answers. The result has
    the `records`, and the `assumptions` that were made. Raises `InputError`, with cause and remedy, if the
    file cannot be used. If it can be read in several ways, that is a `QuestionError`, whose `questions` list
    the choices.
    """
    name = Path(source).name if isinstance(source, str | Path) else None
    outcome = attempt(source, name, options).outcome
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def attempt(source: bytes | str | Path, name: str | None, options: ReadOptions) -> Attempt:
    """Read a file, and after each question read it again under the proposed answer."""
    questions: list[Assumption] = []
    try:
        data = content_of(source)
        for _ in range(_MOST_ROUNDS):
            try:
                return Attempt(tuple(questions), _read_once(data, name, options))
            except QuestionError as error:
                questions += [question for question in error.questions if question not in questions]
                answered = options.updated(*(question.choices[0].options for question in error.questions))
            if answered == options:
                break
            options = answered
        raise InputError("The proposed answers do not settle the file. Choose others.")
    except InputError as error:
        return Attempt(tuple(questions), error)


def preview(source: bytes | str | Path, options: ReadOptions = _AS_WRITTEN) -> Preview:
    """The columns, with the roles that their names suggest, and the rows, even where `read` refuses.

    Raises `InputError` only if the file cannot be opened at all.
    """
    data = content_of(source)
    extract = extract_message(data, options) or extract_report(data, options)
    return _preview_entries(extract) if extract else preview_table(data, options)


def _read_once(data: bytes, name: str | None, options: ReadOptions) -> Reading:
    """Read a file as a message, else as a report, else as tables. Raises the first open questions."""
    of_file = without_entered_doses(options)
    if extract := extract_message(data, of_file) or extract_report(data, of_file):
        _check_has_results(extract, of_file)
        correct_entries(extract, of_file)
    else:
        extract = extract_tables(data, of_file)
    add_entered_doses(extract, options)
    _check_names(extract, options)
    extract.corrections += other_corrections(extract, options)
    records, assumptions, date_order = assemble(extract, options, name)
    facts = {**extract.facts, "Date order": date_order, "Time zone": options.time_zone}
    return Reading(
        records=records,
        understood={aspect: words for aspect, words in facts.items() if words},
        sheets=extract.sheets,
        sheet=extract.sheet,
        columns=_with_units(extract.columns, extract.entries),
        values=tuple(_value_read(entry) for entry in extract.entries if entry.column),
        assumptions=assumptions,
        lines=extract.lines,
        needs_confirmation=extract.needs_confirmation,
    )


def _check_names(extract: Extract, options: ReadOptions) -> None:
    """Refuse a misspelt name, which would leave its correction without effect, and the user unaware."""
    known = {fold(use.name) for use in extract.columns}
    for name in options.columns:
        if fold(name) not in known:
            names = listing((quoted(use.name) for use in extract.columns), 30)
            raise InputError(f"The table has no column {quoted(name)}. Use one of {names}.")


def _check_has_results(extract: Extract, options: ReadOptions) -> None:
    if any(entry.role in HORMONE_ROLES for entry in extract.entries):
        return
    _check_names(extract, options)
    remedy = "It holds no OBX segment or Observation. Export the results, in one file with any medication."
    if tests := listing((quoted(use.name) for use in extract.columns), 20):
        remedy = (
            f'The tests are {tests}. If one is a thyroid hormone, give it the role "tsh", "ft4" or "ft3".'
        )
    raise InputError(f"No TSH, FT4 or FT3 results were found. {remedy}")


def _with_units(columns: list[ColumnUse], entries: list[Entry]) -> tuple[ColumnUse, ...]:
    """The roles and units in the end, after assumptions and after totals gave way to free hormones."""
    used: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for label, role, unit in dict.fromkeys((e.label, e.role, e.unit or "") for e in entries if e.value):
        used[label].append((role, unit))
    return tuple(
        use._replace(role=used[use.name][0][0], unit=listing(unit for _, unit in used[use.name]))
        if use.name in used
        else use
        for use in columns
    )


def _value_read(entry: Entry) -> ValueRead:
    return ValueRead(
        row=entry.row,
        column=entry.column,
        patient=entry.patient,
        time_text=entry.stamp.text if entry.stamp else "",
        time_h=entry.time_h,
        role=entry.role,
        text=entry.text,
        value=entry.value,
        censoring=entry.censoring,
        skipped=entry.skipped,
        suspect=entry.suspect,
        unit=entry.unit,
    )


def _preview_entries(extract: Extract) -> Preview:
    """The values of a message or a report, in a column for each test that is read."""
    labels = {entry.label for entry in extract.entries}
    columns = tuple(use._replace(is_test=use.name not in labels) for use in extract.columns)
    names = [use.name for use in columns if not use.is_test]
    texts: dict[int, dict[str, str]] = defaultdict(dict)
    for entry in extract.entries:
        if entry.label in names:
            texts[entry.row][entry.label] = entry.text
    rows = (Row(row, [texts[row].get(name, "") for name in names]) for row in sorted(texts))
    return Preview((), None, columns, tuple(rows))
