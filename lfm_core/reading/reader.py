"""The steps from a file to its records."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lfm_core.errors import InputError
from lfm_core.reading.assembly.records import assemble
from lfm_core.reading.assumptions import AmbiguousDateOrderError, Assumption, QuestionError
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.numbers import parse_number
from lfm_core.reading.containers.files import content_of
from lfm_core.reading.entries import Entry, Extract, Status
from lfm_core.reading.messages import extract_message, no_hormones, preview_message
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.results import ColumnUse, Preview, Reading, ValueRead
from lfm_core.reading.tables.corrections import check_names
from lfm_core.reading.tables.extract import extract_tables, preview_table
from lfm_core.reading.text import fold, listing, place, quoted
from lfm_core.records.record import Correction, Record
from lfm_core.records.units import QUANTITY_LABELS

_AS_WRITTEN = ReadOptions()


# Each round of questions reads the file again. No file that was tried needs more than six.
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

    `source` is the file's content or its path, and `options` holds corrections and answers. Raises
    `InputError`, with cause and remedy, if the file cannot be used. If it can be read in several ways, that
    is a `QuestionError`, whose `questions` list the choices.
    """
    name = Path(source).name if isinstance(source, str | Path) else None
    outcome = attempt(content_of(source), name, options).outcome
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def attempt(data: bytes, name: str | None, options: ReadOptions) -> Attempt:
    """Read a file, and after each question read it again under the proposed answer."""
    questions: list[Assumption] = []
    for _ in range(_MOST_ROUNDS):
        try:
            return Attempt(tuple(questions), read_named(content_of(data), name, options))
        except QuestionError as error:
            new = [question for question in error.questions if question not in questions]
            if not new:
                break
            questions += new
            options = options.updated(*(question.choices[0].options for question in new))
        except InputError as error:
            return Attempt(tuple(questions), error)
    return Attempt(
        tuple(questions), InputError("The proposed answers do not settle the file. Choose others.")
    )


def read_named(data: bytes, name: str | None, options: ReadOptions) -> Reading:
    extract = _message(data, options) or extract_tables(data, options)
    extract.corrections += [(None, made) for made in _corrections(extract, options)]
    records, date_order = assemble(extract, options, name)
    facts = {**extract.facts, "Date order": date_order, "Time zone": options.time_zone}
    return Reading(
        records=records,
        understood={aspect: words for aspect, words in facts.items() if words},
        sheets=extract.sheets,
        sheet=extract.sheet,
        columns=_with_units(extract.columns, extract.entries),
        values=tuple(_value_read(entry) for entry in extract.entries if entry.column),
        assumptions=_assumptions(extract, records),
        lines=extract.lines,
        needs_confirmation=extract.needs_confirmation,
    )


def preview(source: bytes | str | Path, options: ReadOptions = _AS_WRITTEN) -> Preview:
    """The columns, with the roles their names suggest, and the first rows, even where `read` refuses.

    Raises `InputError` only if the file cannot be opened at all.
    """
    data = content_of(source)
    message = extract_message(data, options)
    return preview_message(message) if message else preview_table(data, options)


def _message(data: bytes, options: ReadOptions) -> Extract | None:
    """A message has no cells, so the user's corrections apply to its entries."""
    extract = extract_message(data, options)
    if extract is None:
        return None
    check_names(options.columns, extract.columns)
    if not any(entry.role in HORMONE_ROLES for entry in extract.entries):
        raise no_hormones(extract)
    entries = {
        (entry.row, fold(name)): entry
        for entry in extract.entries
        for name in (entry.role, entry.label, entry.column)
    }
    for (row, column), text in options.values.items():
        if (entry := entries.get((row, fold(column)))) is None:
            raise InputError(f"{place(row, column)} holds no result. Check the place of the corrected value.")
        extract.corrections.append((row, Correction(entry.place, entry.text, text)))
        entry.text, entry.number = text, parse_number(text)
        if not text:
            entry.status = Status.FINAL
            entry.skip("emptied by a correction", expected=True)
        elif entry.skipped and entry.stamp:
            entry.status, entry.skipped, entry.expected = Status.FINAL, None, False
    return extract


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
    time_text = entry.stamp.text if entry.stamp else ""
    where = entry.row, entry.column, entry.patient, time_text, entry.time_h
    return ValueRead(
        *where, entry.role, entry.text, entry.value, entry.censoring, entry.skipped, entry.suspect, entry.unit
    )


def _corrections(extract: Extract, options: ReadOptions) -> Iterator[Correction]:
    """The corrections other than to cells, each with what the file itself says."""
    unaided = Vocabulary({})
    for name, role in options.columns.items():
        yield Correction(f"Role of {quoted(name)}", unaided(name).role, role)
    for role, unit in options.units.items():
        yield Correction(
            f"Unit of {QUANTITY_LABELS.get(role, role)}", _written_units(extract, role, unaided), unit
        )
    for option in ("date_order", "start_time", "time_zone", "sheet"):
        if chosen := getattr(options, option):
            yield Correction(option.replace("_", " ").capitalize(), "as in the file", chosen)


def _written_units(extract: Extract, role: str, unaided: Vocabulary) -> str:
    units = [
        (entry.number and entry.number.unit) or entry.unit for entry in extract.entries if entry.role == role
    ]
    units += [unaided(use.name).unit for use in extract.columns if use.role == role == "time"]
    return listing(filter(None, units)) or "none"


def _assumptions(extract: Extract, records: tuple[Record, ...]) -> tuple[Assumption, ...]:
    own = [each for entry in extract.entries for each in entry.assumptions]
    notices = {notice for record in records for notice in record.notices if notice.code != "censored"}
    warned = [Assumption(n.code, n.reason, n.message, subject=n.subject) for n in notices]
    return tuple(dict.fromkeys([*extract.assumptions, *own, *warned]))
