"""What acts on one visit: the drugs being taken, those not yet washed out, and recent changes of dose.

`records.regimen` gives each drug's course over time. This module reads those courses at a visit.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass

from lfm_core.records.hormones import DRUG_HORMONES
from lfm_core.records.record import Record
from lfm_core.records.regimen import Course, DoseChange, Span, courses

# TSH takes about 6 weeks to settle after a change of dose.
SETTLING_H = 42 * 24.0
# About six half-lives. For the other drugs it is SETTLING_H, since their effect lasts as long as T4 does.
WASH_OUT_H = {"liothyronine": 7 * 24.0}
# A tablet listed just after the draw shows that the patient is treated.
SAME_DAY_H = 12.0
# In µg: more than is taken at once as a daily dose.
LARGE_DOSE = {"levothyroxine": 300.0, "liothyronine": 25.0}


@dataclass(frozen=True)
class Medication:
    """The medication at one visit.

    `daily_doses` holds each drug of which anything is known, in µg; None is an unknown amount.
    `regimens` holds the file's own words for a dose, where they say more than its daily mean.
    `acting` names the drugs that are, or may be, in the body, and `large_doses` those of which a large single
    dose still is. `recent_changes` holds each drug's latest change, if TSH may still be following it.
    `settled` is false within 6 weeks of a change of dose or after a large one, and None if that may be so.
    """

    daily_doses: Mapping[str, float | None]
    regimens: Mapping[str, str]
    acting: frozenset[str]
    large_doses: frozenset[str]
    recent_changes: Mapping[str, DoseChange]
    settled: bool | None

    @property
    def after_large_dose(self) -> bool:
        return bool(self.large_doses)


class Timeline:
    """A record's medication, sorted once so that each visit is a look-up."""

    def __init__(self, record: Record) -> None:
        self._courses = courses(record)
        self._is_dated = record.occasions_are_dated
        doses = sorted(record.doses, key=lambda dose: dose.time_h)
        self._single_times_h = {
            drug: [dose.time_h for dose in doses if dose.drug == drug] for drug in DRUG_HORMONES
        }
        self._large_times_h = {
            drug: [dose.time_h for dose in doses if dose.drug == drug and dose.micrograms >= least]
            for drug, least in LARGE_DOSE.items()
        }

    def at(self, span: Span) -> Medication:
        """Give the medication at the visit whose first and last draws are at these times."""
        first_h, last_h = span
        entries = {course.drug: entry for course in self._courses if (entry := course.during(span))}
        daily_doses = {drug: entry.micrograms_per_day for drug, entry in entries.items()}
        regimens = {drug: entry.words for drug, entry in entries.items() if entry.words and daily_doses[drug]}
        acting = {drug for drug, amount in daily_doses.items() if amount != 0}
        acting |= _not_washed_out(self._single_times_h, first_h, last_h + SAME_DAY_H)
        large_doses = _not_washed_out(self._large_times_h, first_h, last_h)
        verdicts: set[bool | None] = {not large_doses}
        recent_changes = {}
        for course in self._courses:
            if _began_unseen(course, first_h):
                verdicts.add(None)
            for change in _latest_changes(course, last_h):
                has_settled = _has_settled(change, span) if self._is_dated else None
                verdicts.add(has_settled)
                if not has_settled and change.latest_h <= last_h:
                    recent_changes[course.drug] = change
                if self._is_dated and first_h - change.earliest_h < _wash_out_h(course.drug):
                    acting.add(course.drug)
        return Medication(
            daily_doses,
            regimens,
            frozenset(acting),
            frozenset(large_doses),
            recent_changes,
            _all_of(verdicts),
        )


def _all_of(verdicts: set[bool | None]) -> bool | None:
    """False if any is false, and otherwise None if any is not known."""
    if False in verdicts:
        return False
    return None if None in verdicts else True


def _not_washed_out(times_h: Mapping[str, list[float]], first_h: float, until_h: float) -> set[str]:
    """Find the drugs with a single dose between one wash-out before `first_h` and `until_h`."""
    return {
        drug
        for drug, times in times_h.items()
        if bisect_left(times, first_h - _wash_out_h(drug)) < bisect_left(times, until_h)
    }


def _latest_changes(course: Course, time_h: float) -> tuple[DoseChange, ...]:
    """Give the last two changes that may have come before this time. The later may yet lie after it."""
    count = bisect_right(course.changes, time_h, key=lambda change: change.latest_h)
    if count < len(course.changes) and course.changes[count].earliest_h < time_h:
        count += 1
    return course.changes[max(count - 2, 0) : count]


def _has_settled(change: DoseChange, span: Span) -> bool | None:
    """Tell whether the change lies 6 weeks or more before the visit. None if its date leaves that open."""
    first_h, last_h = span
    if first_h - change.latest_h >= SETTLING_H:
        return True
    if change.latest_h <= last_h and first_h - change.earliest_h < SETTLING_H:
        return False
    return None


def _began_unseen(course: Course, time_h: float) -> bool:
    """Tell whether the drug is first noted too late to know how long it had been taken."""
    if course.undated or course.dated[0].is_change or course.dated[0].micrograms_per_day == 0:
        return False
    return time_h - course.times_h[0] < SETTLING_H


def _wash_out_h(drug: str) -> float:
    return WASH_OUT_H.get(drug, SETTLING_H)
