"""Medication in words, with the current dose first and a regimen as it was written.

Thyroid hormones are given in µg, and antithyroid drugs in mg.
"""

import numpy as np

from lfm_core.clinical.fit.sampling import LONGEST_INTERVAL_H
from lfm_core.clinical.history.visits import Visit
from lfm_core.presentation.words.wording import WEEK_H, day_text, duration, number
from lfm_core.records.clock import clock_text, describe_time
from lfm_core.records.entered import with_medication_noted
from lfm_core.records.hormones import ANTITHYROID_DRUGS
from lfm_core.records.phrases import counted
from lfm_core.records.record import DailyDose, Dose, Prescription, Record
from lfm_core.records.regimen import Course, courses

NONE_DECLARED = "none declared"
MOST_SINGLE_DOSES = 4


def dose_unit(drug: str) -> tuple[str, float]:
    """Give the name of the unit that a drug is dosed in, and the µg in one of it."""
    return ("mg", 1000.0) if drug in ANTITHYROID_DRUGS else ("µg", 1.0)


def amount_text(drug: str, micrograms: float | None) -> str:
    """Give an amount in the drug's own unit, such as "10 mg"."""
    unit, size = dose_unit(drug)
    if micrograms is None:
        return "amount not known"
    return f"{number(micrograms / size, 4)} {unit}" if micrograms else "none"


def regimen_text(drug: str, micrograms: float | None, words: str | None) -> str:
    """Give a regimen in the file's own words, or else as its daily amount."""
    if not micrograms:
        return amount_text(drug, micrograms)
    return words or f"{amount_text(drug, micrograms)} daily"


def current_medication(record: Record) -> str:
    """Give what was last said of each drug, and the single doses. It is empty if nothing was said."""
    current = [_current_text(record, course) for course in _taken_first(record)]
    return "; ".join([*current, *_single_doses(record)])


def medication_text(record: Record) -> str:
    """Give all the medication: each drug's current dose, then its earlier ones from the latest back."""
    parts = [_course_text(record, course) for course in _taken_first(record)]
    return "; ".join([*parts, *_single_doses(record)]) or NONE_DECLARED


def with_edit_noted(before: Record, after: Record) -> Record:
    """Return `after` with a correction that says how its medication differs, for the report."""
    return with_medication_noted(after, medication_text(before), medication_text(after))


def dose_text(record: Record, dose: Dose | DailyDose) -> str:
    """Describe a single or a standing dose, with its time."""
    if isinstance(dose, DailyDose):
        return f"{dose.drug} {amount_text(dose.drug, dose.micrograms)} daily at {clock_text(dose.clock_h)}"
    if dose.time_h < 0:
        when = f"{duration(-dose.time_h).replace('.0', '')} before the first sample"
    else:
        when = f"at {describe_time(record, dose.time_h)}"
    return f"{dose.drug} {dose.micrograms:g} µg {when}"


def prescription_text(record: Record, entry: Prescription) -> str:
    """Describe one entry of a course, without the drug's name: "75 µg daily from 2024-03-01"."""
    regimen = regimen_text(entry.drug, entry.micrograms_per_day, entry.words)
    if entry.time_h is None:
        return regimen
    return f"{regimen} {'from' if entry.is_change else 'on'} {day_text(record, entry.time_h)}"


def taken_at(visit: Visit, drug: str) -> str:
    """Give the dose at a visit, for a column of daily doses."""
    amount = visit.medication.daily_doses.get(drug)
    # Before a drug is first noted it may not have been taken at all, which "amount not known" would deny.
    if amount is None:
        return "not stated"
    return visit.medication.regimens.get(drug) or amount_text(drug, amount)


def steps_of(course: Course) -> list[list[Prescription]]:
    """Divide a course into its doses. Each step is an entry, followed by those that only repeat it."""
    steps: list[list[Prescription]] = []
    for entry in course.entries:
        if steps and not entry.is_change and entry.micrograms_per_day == steps[-1][0].micrograms_per_day:
            steps[-1].append(entry)
        else:
            steps.append([entry])
    return steps


def _taken_first(record: Record) -> list[Course]:
    return sorted(courses(record), key=lambda course: course.entries[-1].micrograms_per_day == 0)


def _single_doses(record: Record) -> list[str]:
    listed = [dose_text(record, dose) for dose in record.doses[:MOST_SINGLE_DOSES]]
    if len(record.doses) > MOST_SINGLE_DOSES:
        listed.append(counted(len(record.doses) - MOST_SINGLE_DOSES, "more dose"))
    return listed


def _course_text(record: Record, course: Course) -> str:
    earlier = [prescription_text(record, step[0]) for step in reversed(steps_of(course)[:-1])]
    current = _current_text(record, course)
    return f"{current} (earlier: {', '.join(earlier)})" if earlier else current


def _current_text(record: Record, course: Course) -> str:
    """Describe a drug's last dose, with a date if it began then, or was last noted before the last sample."""
    steps = steps_of(course)
    first = steps[-1][0]
    last = steps[-1][-1]
    amount = last.micrograms_per_day
    when = ""
    if first.is_change and first.time_h is not None:
        when = f" from {day_text(record, first.time_h)}"
    elif amount != 0 and last.time_h is not None and last.time_h < record.time_h[-1] - WEEK_H:
        when = f", last noted on {day_text(record, last.time_h)}"
    if amount == 0:
        return f"no {course.drug}{when}"
    if amount is None:
        return f"{course.drug}, amount not known{when}"
    tablets = [dose for dose in record.daily_doses if dose.drug == course.drug]
    # Only a curve uses the time of day, which is often assumed.
    has_close_samples = (np.diff(np.unique(record.time_h)) <= LONGEST_INTERVAL_H).any()
    if has_close_samples and not (when or last.words) and sum(dose.micrograms for dose in tablets) == amount:
        return ", ".join(dose_text(record, dose) for dose in tablets)
    return f"{course.drug} {regimen_text(course.drug, amount, last.words)}{when}"
