"""What was being taken when: a record's prescriptions and standing doses, read as a course over time."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from lfm_core.cached import cached_property
from lfm_core.records.hormones import DRUG_HORMONES, DRUGS
from lfm_core.records.record import DailyDose, Prescription, Record

Span = tuple[float, float]


class DoseChange(NamedTuple):
    """A change of the daily amount, between `earliest_h` and `latest_h`. None is an unknown amount."""

    earliest_h: float
    latest_h: float
    before: float | None
    after: float | None


@dataclass(frozen=True)
class Course:
    """One drug over time. `dated` is in time order, and `undated` holds until the first of them."""

    drug: str
    dated: tuple[Prescription, ...]
    undated: Prescription | None

    @property
    def entries(self) -> tuple[Prescription, ...]:
        return (self.undated, *self.dated) if self.undated else self.dated

    @cached_property
    def times_h(self) -> list[float]:
        return [entry.time_h or 0.0 for entry in self.dated]

    @cached_property
    def changes(self) -> tuple[DoseChange, ...]:
        """Each change of the amount. A dose that is first noted beside a visit may be old, and is none."""
        found = []
        first = self.undated.micrograms_per_day if self.undated else 0.0
        steps = [(-inf, first), *((e.time_h or 0.0, e.micrograms_per_day) for e in self.dated)]
        for ((since, before), (time_h, after)), entry in zip(pairwise(steps), self.dated, strict=True):
            if entry.is_change and (before != after or after is None or (since == -inf and not self.undated)):
                found.append(DoseChange(time_h, time_h, before if before != after else None, after))
            elif since > -inf and _differ(before, after):
                found.append(DoseChange(since, time_h, before, after))
        return tuple(found)

    def last_word(self, span: Span) -> Prescription | None:
        """The entry that this stretch comes under. A change in its second half is too late to count."""
        position = bisect_right(self.times_h, span[1])
        while position and self.dated[position - 1].is_change and self.times_h[position - 1] > sum(span) / 2:
            position -= 1
        return self.dated[position - 1] if position else self.undated

    def during(self, span: Span) -> Prescription | None:
        """What was taken in a stretch; None if nobody has said. Between differing notes it is unknown."""
        entry = self.last_word(span)
        position = bisect_right(self.times_h, span[1])
        is_noted_then = entry is not None and entry.time_h is not None and entry.time_h >= span[0]
        if is_noted_then or position == len(self.dated) or self.dated[position].is_change:
            return entry
        following = self.dated[position].micrograms_per_day
        if entry is None:
            return None if following == 0 else Prescription(self.drug, None, None)
        is_open = _differ(entry.micrograms_per_day, following)
        return replace(entry, micrograms_per_day=None) if is_open else entry


def courses(record: Record) -> tuple[Course, ...]:
    """A course for each drug of which anything was said. Prescriptions win over `daily_doses`."""
    found = []
    for drug in DRUGS:
        entries = [entry for entry in record.prescriptions if entry.drug == drug]
        dated = sorted((e for e in entries if e.time_h is not None), key=lambda entry: entry.time_h or 0.0)
        undated = [entry for entry in entries if entry.time_h is None]
        standing = sum(dose.micrograms for dose in record.daily_doses if dose.drug == drug)
        if standing and not any(entry.micrograms_per_day for entry in entries):
            dated = [
                replace(e, micrograms_per_day=standing) if e.micrograms_per_day is None else e for e in dated
            ]
            undated = [Prescription(drug, None, standing)]
        # An amount says more than a mention does.
        whole = max(undated, key=lambda entry: entry.micrograms_per_day is not None, default=None)
        if dated or whole:
            found.append(Course(drug, _one_at_a_time(dated), whole))
    return tuple(found)


def as_taken(record: Record, span: Span) -> Record:
    """The record whose `daily_doses` are those of this stretch's own date, at their usual time of day."""
    daily: list[DailyDose] = []
    for course in courses(record):
        if course.drug in DRUG_HORMONES:
            usual = [dose for dose in record.daily_doses if dose.drug == course.drug]
            entry = course.last_word(span)
            if entry is None and not course.dated[0].is_change:
                entry = course.dated[0]
            daily += _scaled(usual, course.drug, (entry and entry.micrograms_per_day) or 0.0)
    return record if set(daily) == set(record.daily_doses) else replace(record, daily_doses=tuple(daily))


def _scaled(usual: list[DailyDose], drug: str, micrograms: float) -> list[DailyDose]:
    """The day's amount, shared among the usual times of day."""
    if not micrograms:
        return []
    if not usual:
        return [DailyDose(drug, micrograms)]
    total = sum(dose.micrograms for dose in usual)
    return [replace(dose, micrograms=round(dose.micrograms * micrograms / total, 9)) for dose in usual]


def _one_at_a_time(dated: list[Prescription]) -> tuple[Prescription, ...]:
    """One entry for each time: the last, except that no mention or stop displaces an amount."""
    kept: dict[float | None, Prescription] = {}
    for entry in dated:
        held = kept.get(entry.time_h)
        if held is None or entry.micrograms_per_day or not held.micrograms_per_day:
            kept[entry.time_h] = entry
    return tuple(kept.values())


def _differ(first: float | None, second: float | None) -> bool:
    """Whether two amounts surely differ. An unknown amount differs only from none at all."""
    return first != second and (0 in (first, second) or None not in (first, second))
