"""Which tablets act on a record, and their way into the blood as known inputs of the model.

The way is THYROSIM's model of the gut: a tablet dissolves, and most of what has dissolved is absorbed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lfm_core.records.hormones import DRUG_HORMONES, GRAMS_PER_MOLE
from lfm_core.records.record import DailyDose, Dose, Record

SECONDS_PER_HOUR = 3600.0
# THYROSIM's rates, per hour.
DISSOLUTION = {"levothyroxine": 1.3, "liothyronine": 1.78}
GUT_EMPTYING = 1.0
ABSORPTION = 0.88
# Less than a billionth of a dose is still in the gut after this long.
ABSORBED_WITHIN_H = 30.0
# A daily tablet may be taken this much early or late. Doses that are split over the day lie further apart.
SAME_DOSE_WITHIN_H = 3.5


class ListedDoses(NamedTuple):
    """A record's single doses, sorted by whether they only write out a daily dose.

    `daily` pairs each one that does with the hour at which it was due. `extra` are all the others.
    """

    daily: list[tuple[Dose, float]]
    extra: list[Dose]


def listed_doses(record: Record) -> ListedDoses:
    """Apply the one rule for which doses are the same dose.

    Each time that a daily dose is due, it accounts for one listed tablet at most: the nearest of the same
    drug and amount, within SAME_DOSE_WITHIN_H. Without a clock, the first such tablet says when it is due.
    """
    extra = sorted(record.doses, key=lambda dose: dose.time_h)
    written_out = []
    for daily in record.daily_doses:
        alike = [dose for dose in extra if (dose.drug, dose.micrograms) == (daily.drug, daily.micrograms)]
        if not alike:
            continue
        due_h = alike[0].time_h if record.start_clock_h is None else daily.clock_h - record.start_clock_h
        nearest: dict[int, Dose] = {}
        for dose in sorted(alike, key=lambda dose: abs(_hours_late(dose, due_h))):
            if abs(_hours_late(dose, due_h)) <= SAME_DOSE_WITHIN_H:
                nearest.setdefault(round((dose.time_h - due_h) / 24), dose)
        for day, dose in nearest.items():
            extra.remove(dose)
            written_out.append((dose, due_h + 24 * day))
    return ListedDoses(written_out, extra)


def timed_doses(record: Record) -> list[Dose]:
    """Every dose that acts on these samples at a known time. Daily doses have one only with a clock."""
    first_h = record.time_h[0] - ABSORBED_WITHIN_H
    last_h = record.time_h[-1]
    listed = listed_doses(record)
    doses = list(listed.extra)
    if record.start_clock_h is not None:
        for daily in record.daily_doses:
            doses += _due_between(daily, record.start_clock_h, first_h - 24, last_h + 24)
        for taken, due_h in listed.daily:
            due = Dose(taken.drug, due_h, taken.micrograms)
            if due in doses:
                doses[doses.index(due)] = taken
    return [dose for dose in doses if first_h < dose.time_h < last_h]


def oral_inputs(record: Record) -> dict[str, Callable[[np.ndarray], np.ndarray]]:
    """Each drug's flux into the blood, in mol/s, as a function of hours since the first sample."""
    return {drug: _flux(record, drug) for drug in DRUG_HORMONES}


def standing_flux(record: Record, drug: str) -> float:
    """The daily mean of the flux from daily doses, in mol/s."""
    micrograms = sum(dose.micrograms for dose in record.daily_doses if dose.drug == drug)
    return ABSORPTION / GUT_EMPTYING * moles(drug, micrograms) / (24 * SECONDS_PER_HOUR)


def moles(drug: str, micrograms: float) -> float:
    """The amount of hormone in so many micrograms of a drug."""
    return micrograms * 1e-6 / GRAMS_PER_MOLE[DRUG_HORMONES[drug]]


def _hours_late(dose: Dose, due_h: float) -> float:
    """How long after the nearest of due_h, due_h ± 24, … this dose was taken. It is negative if early."""
    return (dose.time_h - due_h + 12) % 24 - 12


def _due_between(daily: DailyDose, start_clock_h: float, first_h: float, last_h: float) -> list[Dose]:
    """A daily dose written out as single ones, between these hours since the first sample."""
    due_h = daily.clock_h - start_clock_h
    days = range(int(np.ceil((first_h - due_h) / 24)), int((last_h - due_h) // 24) + 1)
    return [Dose(daily.drug, due_h + 24 * day, daily.micrograms) for day in days]


def _flux(record: Record, drug: str) -> Callable[[np.ndarray], np.ndarray]:
    """One drug's flux into the blood. Without a clock, its daily doses are spread evenly over the day."""
    doses = [dose for dose in timed_doses(record) if dose.drug == drug]
    rate = DISSOLUTION[drug]
    steady = standing_flux(record, drug) if record.start_clock_h is None else 0.0

    def flux(time_h: np.ndarray) -> np.ndarray:
        in_gut = np.zeros(np.shape(time_h))
        for dose in doses:
            since = np.maximum(time_h - dose.time_h, 0.0)
            share = rate / (rate - GUT_EMPTYING) * (np.exp(-GUT_EMPTYING * since) - np.exp(-rate * since))
            in_gut += moles(drug, dose.micrograms) * share
        return steady + ABSORPTION * in_gut / SECONDS_PER_HOUR

    return flux
