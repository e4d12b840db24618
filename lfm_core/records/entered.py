"""What the user adds to a record by hand: its kind, TRH injections and medication."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date

from lfm_core.errors import InputError
from lfm_core.records.record import Correction, DailyDose, Prescription, Record
from lfm_core.records.regimen import courses

MEDICATION = "Medication"
# A correction changes no more than this many samples at the start of a record.
_MOST_EMPTIED = 30


def hours_at(record: Record, day: date) -> float:
    """The start of this day, in hours since the first sample."""
    if record.start_date is None:
        raise InputError(
            f"The samples have no dates, so {day} cannot be placed among them. "
            "Give the time since the first sample instead."
        )
    return 24.0 * (day - record.start_date).days - (record.start_clock_h or 0.0)


def with_prescriptions(record: Record, added: Iterable[Prescription]) -> Record:
    """The record with further prescriptions.

    Each takes the place of what was said of its drug for that time or, if it has no date, for any time.
    """
    new = {(entry.drug, entry.time_h): entry for entry in added}
    drugs = {drug for drug, _ in new}
    kept = [e for e in _entries(record, drugs) if not {(e.drug, e.time_h), (e.drug, None)} & new.keys()]
    return _with_only(record, drugs, [*kept, *new.values()])


def with_regular_dose(record: Record, entry: Prescription, clock_h: float | None) -> Record:
    """The record with a prescription that is taken at a time of day, if that is given.

    Standing doses add up, as a morning and an evening tablet do.
    """
    if clock_h is None or not entry.micrograms_per_day:
        return with_prescriptions(record, [entry])
    dose = DailyDose(entry.drug, entry.micrograms_per_day, clock_h)
    if entry.time_h is None:
        is_prescribed = any(other.drug == entry.drug for other in record.prescriptions)
        return (_with_only(record, {entry.drug}, []) if is_prescribed else record).with_doses(dose)
    record = with_prescriptions(record, [entry])
    return replace(record, daily_doses=(*(d for d in record.daily_doses if d.drug != dose.drug), dose))


def without(record: Record, removed: Collection[Prescription]) -> Record:
    """The record without these prescriptions."""
    drugs = {entry.drug for entry in removed}
    return _with_only(record, drugs, [entry for entry in _entries(record, drugs) if entry not in removed])


def with_medication_noted(record: Record, old: str, new: str) -> Record:
    """The record with one correction from the medication as it was read to what holds now."""
    first = next((c.old for c in record.corrections if c.what == MEDICATION), old)
    others = [correction for correction in record.corrections if correction.what != MEDICATION]
    return replace(record, corrections=(*others, Correction(MEDICATION, first, new)))


def with_entries_of(fresh: Record, edited: Record) -> Record:
    """A record that was read again, with what had been entered for it. Entries keep their moments."""
    shift = _start_within(fresh, edited)
    fresh = replace(fresh, kind=edited.kind, injections_h=tuple(t + shift for t in edited.injections_h))
    if not (noted := [correction for correction in edited.corrections if correction.what == MEDICATION]):
        return fresh
    return replace(
        fresh,
        doses=tuple(replace(dose, time_h=dose.time_h + shift) for dose in edited.doses),
        daily_doses=edited.daily_doses,
        prescriptions=tuple(
            entry if entry.time_h is None else replace(entry, time_h=entry.time_h + shift)
            for entry in edited.prescriptions
        ),
        corrections=(*fresh.corrections, *noted),
    )


def _start_within(fresh: Record, edited: Record) -> float:
    """When the earlier reading began, in the hours of the fresh one, whose first sample may be another.

    Within a day, or without dates, it is the shift under which most results of the two readings coincide.
    """
    if edited.start_date and fresh.start_date and edited.start_date != fresh.start_date:
        return hours_at(fresh, edited.start_date) + (edited.start_clock_h or 0.0)

    def results(record: Record, shift: float = 0.0) -> set[tuple[str, float, float]]:
        return {
            (hormone, round(time_h + shift, 6), value)
            for hormone in record.measured
            for time_h, value in zip(record.time_h.tolist(), record.values[hormone].tolist(), strict=True)
            if not math.isnan(value)
        }

    kept = results(fresh)
    # The first samples were emptied, or filled in again.
    shifts = [0.0, *(-edited.time_h[:_MOST_EMPTIED]).tolist(), *fresh.time_h[:_MOST_EMPTIED].tolist()]
    return max(shifts, key=lambda shift: len(kept & results(edited, shift)))


def _entries(record: Record, drugs: Collection[str]) -> list[Prescription]:
    """All prescriptions of these drugs. A standing dose is among them, as an entry with no date."""
    return [entry for course in courses(record) if course.drug in drugs for entry in course.entries]


def _with_only(record: Record, drugs: Collection[str], entries: list[Prescription]) -> Record:
    """The record with only these entries for the `drugs`. One with no amount loses its standing dose."""
    gone = set(drugs) - {entry.drug for entry in entries if entry.micrograms_per_day}
    return replace(
        record,
        prescriptions=(*(entry for entry in record.prescriptions if entry.drug not in drugs), *entries),
        daily_doses=tuple(dose for dose in record.daily_doses if dose.drug not in gone),
    )
