"""The user's corrections that apply to entries, and not to the cells of a table."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import replace

from lfm_core.errors import InputError
from lfm_core.reading.cells.dosages import parse_dosage
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.moments import parse_moment
from lfm_core.reading.cells.numbers import parse_number
from lfm_core.reading.entries import AmountKind, Entry, Extract, Identity, Stamp, Status
from lfm_core.reading.options import DRUG_ROLES, HORMONE_ROLES, ReadOptions
from lfm_core.reading.text import fold, listing, place, quoted
from lfm_core.records.hormones import ANTITHYROID_DRUGS
from lfm_core.records.record import Correction
from lfm_core.records.units import QUANTITY_LABELS

# The doubts about a message's time, which end when the user gives it.
_DOUBTS_OF_TIME = ("time", "time_of_report", "times_differ", "period")
# A dose can be entered for any draw, as if in a column of this name. Where a row holds several draws, the
# column of one of its results follows.
_ENTERED_DOSE = re.compile(rf"daily ({'|'.join(DRUG_ROLES)})(?: at (.+))?")


def without_entered_doses(options: ReadOptions) -> ReadOptions:
    """The options with only those corrected values that a file can have a place for."""
    values = {key: text for key, text in options.values.items() if not _ENTERED_DOSE.fullmatch(key[1])}
    return replace(options, values=values)


def add_entered_doses(extract: Extract, options: ReadOptions) -> None:
    """Add each daily dose that the user entered, in place of what the file says of the drug at that draw."""
    for (row, column), text in options.values.items():
        if match := _ENTERED_DOSE.fullmatch(column):
            dose = _entered_dose(_result_in(extract, row, match[2]), column, match[1], text)
            replaced = _replaced_by(dose, extract.entries)
            for entry in replaced:
                entry.skip("replaced by the dose that was entered", expected=True)
            extract.entries.append(dose)
            old = listing(entry.text for entry in replaced if entry.text) or "not given"
            extract.corrections.append((row, Correction(dose.place, old, text or "not known")))


def _result_in(extract: Extract, row: int, column: str | None) -> Entry:
    results = [
        e for e in extract.entries if e.row == row and e.role in HORMONE_ROLES and column in (None, e.column)
    ]
    if len({_draw(entry) for entry in results}) != 1:
        raise InputError(
            f"Row {row} does not hold exactly one draw. Check the row of the dose, or name the column of a "
            'result too, as in "daily levothyroxine at TSH week 6".'
        )
    return results[0]


def _draw(entry: Entry) -> Hashable:
    return entry.patient, entry.moment, entry.setting.group, entry.setting.occasion, entry.delay_h or None


def _entered_dose(result: Entry, column: str, drug: str, text: str) -> Entry:
    """The entry of a daily dose at a result's draw. A bare number is in the drug's usual unit."""
    unit = "mg/day" if drug in ANTITHYROID_DRUGS else "µg/day"
    dose = Entry(
        result.row, column, column, drug, text, parse_dosage(text), unit, result.patient, result.stamp
    )
    dose.row_word = result.row_word
    dose.identity = result.identity
    dose.setting = result.setting
    dose.delay_h = result.delay_h
    dose.schedule = AmountKind.DAILY
    dose.is_entered = True
    return dose


def _replaced_by(dose: Entry, entries: list[Entry]) -> list[Entry]:
    """The statements of a drug at a dose's draw. Those without a date go once every draw has a dose."""
    own = [entry for entry in entries if entry.patient == dose.patient and not entry.skipped]
    said = [entry for entry in own if entry.role == dose.role and entry.schedule is not AmountKind.SINGLE]
    entered = {_draw(entry) for entry in (dose, *said) if entry.is_entered}
    is_complete = all(_draw(entry) in entered for entry in own if entry.role in HORMONE_ROLES)
    stated = [entry for entry in said if not entry.is_entered]
    return [entry for entry in stated if _draw(entry) == _draw(dose) or (is_complete and not entry.stamp)]


def correct_entries(extract: Extract, options: ReadOptions) -> None:
    """Apply corrected values to the entries of a message or a report, which has no cells."""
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


def other_corrections(extract: Extract, options: ReadOptions) -> Iterator[tuple[str | None, Correction]]:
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
