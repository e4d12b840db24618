"""The mean day of a cohort, aligned by clock time, which is what the method's paper analyses.

The day is divided into slots as long as the usual interval between samples, and each sample goes to the
nearest. The result is an ordinary record, and is fitted like any patient's.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from lfm_core.clinical.fit.sampling import LONGEST_INTERVAL_H
from lfm_core.clinical.fit.settings import sample_interval
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Notice, Record

FEWEST_PATIENTS = 2
# A slot lasts at least a minute.
MOST_SLOTS = 24 * 60
# Levels and shape are estimated in turn. With half of each slot filled, they settle well within this.
BALANCING_ROUNDS = 50


def mean_record(records: Sequence[Record]) -> Record | None:
    """The mean of these patients' hormones at each time of day that half of them have a sample near.

    Longer records are folded onto one day. If nobody has a clock, the first samples are aligned. The result
    is None unless two patients have two times in common.
    """
    members = [record for record in records if record.start_clock_h is not None] or list(records)
    if len(members) < FEWEST_PATIENTS:
        return None
    slots = int(np.clip(round(24 / np.median([sample_interval(r) for r in members])), 1, MOST_SLOTS))
    origin = Counter(round(_first_clock_h(record) * 60) / 60 for record in members).most_common(1)[0][0]
    places = [_slots_of(record, origin, slots) for record in members]
    means = {h: _balanced_mean(_table(members, places, h, slots)) for h in HORMONES}
    kept = np.flatnonzero(np.isfinite(means["tsh"]))
    if len(kept) < 2:
        return None
    hours = _unbroken(kept * 24 / slots)
    order = np.argsort(hours, kind="stable")
    return Record(
        hours[order] - hours.min(),
        {hormone: mean[kept][order] for hormone, mean in means.items()},
        patient_id=f"Mean of {len(members)} patients",
        start_clock_h=None if members[0].start_clock_h is None else float(origin + hours.min()) % 24,
        daily_doses=members[0].daily_doses if len({r.daily_doses for r in members}) == 1 else (),
        simulated=any(record.simulated for record in members),
        notices=_clock_notices(records),
    )


def _first_clock_h(record: Record) -> float:
    """The first sample's time of day, or 0 without a clock."""
    return 0.0 if record.start_clock_h is None else float(record.start_clock_h + record.time_h[0]) % 24


def _slots_of(record: Record, origin: float, slots: int) -> np.ndarray:
    """The slot of each sample, counted from the clock hour `origin`."""
    hours = _first_clock_h(record) - origin + record.time_h - record.time_h[0]
    places = np.round(hours * slots / 24).astype(int)
    # A day from 09:00 to 09:00 keeps its last sample apart from its first.
    return places if (places[0], places[-1]) == (0, slots) else places % slots


def _table(members: Sequence[Record], places: Sequence[np.ndarray], hormone: str, slots: int) -> np.ndarray:
    """Each patient's mean in each slot, NaN where there is no sample."""
    table = np.full((len(members), slots + 1), np.nan)
    for row, record, place in zip(table, members, places, strict=True):
        present = np.isfinite(record.values[hormone])
        counts = np.bincount(place[present], minlength=slots + 1)
        totals = np.bincount(place[present], record.values[hormone][present], minlength=slots + 1)
        np.divide(totals, counts, out=row, where=counts > 0)
    return table


def _balanced_mean(table: np.ndarray) -> np.ndarray:
    """The mean of each slot that enough patients fill, and NaN for the others.

    A missing value is filled in as its patient's level times the common shape, so that a patient with high
    levels leaves no dip by being absent. A full table gets its plain mean.
    """
    mean = np.full(table.shape[1], np.nan)
    present = np.isfinite(table)
    columns = present.sum(axis=0) >= max(present.any(axis=1).sum() / 2, FEWEST_PATIENTS)
    if not columns.any():
        return mean
    table = table[present[:, columns].any(axis=1)][:, columns]
    present = np.isfinite(table)
    values = np.nan_to_num(table)
    shape = np.ones(table.shape[1])
    for _ in range(BALANCING_ROUNDS):
        levels = values.sum(axis=1) / (present @ shape)
        shape = values.sum(axis=0) / (levels @ present)
    mean[columns] = levels.mean() * shape
    return mean


def _unbroken(hours: np.ndarray) -> np.ndarray:
    """These hours of the day, with 24 added where needed so that a short study starts after its pause."""
    pause = int(np.argmax(np.diff(hours)))
    if hours[pause + 1] - hours[pause] <= max(24 - np.ptp(hours), LONGEST_INTERVAL_H):
        return hours
    return np.where(hours <= hours[pause], hours + 24, hours)


def _clock_notices(records: Sequence[Record]) -> tuple[Notice, ...]:
    """A notice if any of these records has no time of day."""
    without_clock = sum(record.start_clock_h is None for record in records)
    if without_clock == len(records):
        message = "No time of day is known, so the mean aligns the first samples. Set a start time."
    else:
        message = f"The mean leaves out {without_clock} of {len(records)} patients, who have no time of day."
    return (Notice("no_clock", message),) if without_clock else ()
