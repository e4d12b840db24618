"""The steps from a file to its records: the format's entries, the user's corrections, and assembly."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lfm_core.errors import InputError
from lfm_core.reading.assembly.records import assemble
from lfm_core.reading.assumptions import AmbiguousDateOrderError, Assumption, QuestionError
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.moments import parse_moment
from lfm_core.reading.cells.numbers import parse_number
from lfm_core.reading.containers.files import content_of
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.entries import Entry, Extract, Identity, Stamp, Status
from lfm_core.reading.messages import extract_message
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.reports import extract_report
from lfm_core.reading.results import ColumnUse, Preview, Reading, ValueRead
from lfm_core.reading.tables.extract import extract_tables, preview_table
from lfm_core.reading.text import fold, listing, place, quoted
from lfm_core.records.record import Correction
from lfm_core.records.units import QUANTITY_LABELS

_AS_WRITTEN = ReadOptions()
# Each round of questions reads the file again.
_MOST_ROUNDS = 16
# The doubts about a message's time, which end when the user gives it.
_DOUBTS_OF_TIME = ("time", "time_of_report", "times_differ", "period")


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
    if extract := extract_message(data, options) or extract_report(data, options):
        _check_has_results(extract, options)
        _correct_entries(extract, options)
    else:
        extract = extract_tables(data, options)
    _check_names(extract, options)
    extract.corrections += _other_corrections(extract, options)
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


def _correct_entries(extract: Extract, options: ReadOptions) -> None:
    """A message or a report has no cells, so the user's corrections apply to its entries."""
    if not options.values:
        return
    entries = {
        (entry.row, fold(name)): entry
        for entry in reversed(extract.entries)
        for name in (entry.role, entry.label, entry.column, "time", "patient")
        if entry.column
    }
    changes = []
    for (row, column), text in options.values.items():
        if (entry := entries.get((row, fold(column)))) is None:
            raise InputError(f"{place(row, column)} holds no result. Check the place of the corrected value.")
        changes += [
            (fold(column), text, entry, other) for other in _corrected_with(entry, fold(column), extract)
        ]
    # A row's own correction wins over one that it shares with the rest of its draw.
    for what, text, entry, other in sorted(changes, key=lambda change: change[2].row == change[3].row):
        old = _correct(other, what, text)
        if other is entry:
            where = place(entry.row, what, entry.row_word) if what in ("time", "patient") else entry.place
            extract.corrections.append((entry.row, Correction(where, old, text)))


def _corrected_with(entry: Entry, what: str, extract: Extract) -> list[Entry]:
    """The entries that a correction reaches. A time or a patient holds for all of a single draw."""
    if what not in ("time", "patient"):
        return [entry]
    own = [
        other
        for other in extract.entries
        if (other.patient, other.identity) == (entry.patient, entry.identity)
    ]
    results = [other for other in own if other.role in HORMONE_ROLES]
    draw = [other for other in results if other.moment == entry.moment]
    if entry not in draw or len({(other.role, other.delay_h) for other in draw}) < len(draw):
        return [other for other in own if other.row == entry.row]
    # The medication goes with a patient's only draw.
    return own if what == "patient" and len(draw) == len(results) and entry.patient else draw


def _correct(entry: Entry, what: str, text: str) -> str:
    """Change an entry's patient, time or value, and give the text that it had."""
    if what == "patient":
        old = entry.patient or ""
        entry.patient = text.strip() or None
        entry.identity = Identity()
    elif what == "time":
        old = entry.stamp.text if entry.stamp else ""
        moment = parse_moment(text)
        if text.strip() and not (moment and moment.day):
            raise InputError(f"{entry.place}: {quoted(text)} is not a date. Write it like 2025-03-04 08:15.")
        entry.stamp = moment and Stamp(moment, text, entry.row, "time", entry.row_word)
        entry.assumptions = tuple(each for each in entry.assumptions if each.reason not in _DOUBTS_OF_TIME)
    else:
        old = entry.text
        entry.text = text
        entry.number = parse_number(text)
        entry.words = None
        entry.status = Status.FINAL
        entry.skipped = None if text else "emptied by a correction"
        entry.expected = not text
    return old


def _other_corrections(extract: Extract, options: ReadOptions) -> Iterator[tuple[str | None, Correction]]:
    """The corrections other than to cells, each with what the file itself says."""
    unaided = Vocabulary({})
    for name, role in options.columns.items():
        yield fold(name), Correction(f"Role of {quoted(name)}", unaided(name).role, role)
    for role, unit in options.units.items():
        written = [(e.number and e.number.unit) or e.unit for e in extract.entries if e.role == role]
        written += [unaided(use.name).unit for use in extract.columns if use.role == role == "time"]
        quantity = QUANTITY_LABELS.get(role, role)
        yield None, Correction(f"Unit of {quantity}", listing(filter(None, written)) or "none", unit)
    for option in ("date_order", "start_time", "time_zone", "sheet"):
        if chosen := getattr(options, option):
            yield None, Correction(option.replace("_", " ").capitalize(), "as in the file", chosen)
    for key, answer in options.answers.items():
        yield None, Correction(f"Answer on {key.replace('-', ' ')}", "open", answer)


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
