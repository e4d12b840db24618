"""Liothyronine from tablets, which fills a small pool before it spreads into the tissues.

The pools are THYROSIM's, lumped into two. Per hour, with c and s the tablets' T3 in the first and the second,
c' = absorbed/VOLUME − CLEARANCE·c − OUTFLOW·(c − s) and s' = INFLOW·(c − s).
That is linear, so it is solved here in closed form, and added to the patient's own T3.
"""

import numpy as np

from lfm_core.clinical.fit.absorption import (
    ABSORPTION,
    DISSOLUTION,
    GUT_EMPTYING,
    listed_doses,
    moles,
)
from lfm_core.records.record import Record

DRUG = "liothyronine"
VOLUME_L = 8.6
# Rates per hour.
CLEARANCE = 0.130
OUTFLOW = 0.217
INFLOW = 0.0689
# After a week, even the slowest part of a tablet has faded by 98 %.
ACTS_FOR_H = 7 * 24.0
# Total T3, in mol/L.
USUAL_T3 = 2e-9
# Where the two pools stand in `_FLOWS`.
FIRST = 2
SECOND = 3
# Pill, gut, first pool and second pool, as shares of one tablet.
_FLOWS = np.array(
    [
        [-DISSOLUTION[DRUG], 0, 0, 0],
        [DISSOLUTION[DRUG], -GUT_EMPTYING, 0, 0],
        [0, ABSORPTION, -CLEARANCE - OUTFLOW, OUTFLOW],
        [0, 0, INFLOW, -INFLOW],
    ]
)
# The rates are real, but NumPy 2.5 and later give them as complex numbers.
_RATES, _MODES = (part.real for part in np.linalg.eig(_FLOWS))
_AMPLITUDES = _MODES * np.linalg.inv(_MODES)[:, 0]


def takes_t3(record: Record) -> bool:
    """Whether any liothyronine acts on these samples."""
    return follows_single_t3(record) or any(daily.drug == DRUG for daily in record.daily_doses)


def follows_single_t3(record: Record) -> bool:
    """Whether a dose that is no daily habit acts on these samples."""
    first_h = record.time_h[0] - ACTS_FOR_H
    extra = listed_doses(record).extra
    return any(dose.drug == DRUG and first_h < dose.time_h < record.time_h[-1] for dose in extra)


def feedback_signal(record: Record, time_h: np.ndarray) -> np.ndarray:
    """The log of the factor by which tablets raise T3 in the tissues, where the pituitary senses it."""
    return np.log1p(tablet_t3(record, time_h, SECOND) / USUAL_T3)


def tablet_t3(record: Record, time_h: np.ndarray, pool: int = FIRST) -> np.ndarray:
    """The concentration of the tablets' T3 in one pool at these hours, in mol/L."""
    hours = np.asarray(time_h)[..., None]

    def one_microgram(taken_h: float) -> np.ndarray:
        return np.exp(_RATES * np.maximum(hours - taken_h, 0.0))

    modes = np.zeros((*np.shape(time_h), len(_RATES)))
    for daily in (daily for daily in record.daily_doses if daily.drug == DRUG):
        if record.start_clock_h is None:
            modes += daily.micrograms / (-24 * _RATES)
        else:
            # Every earlier tablet adds to each mode, as a geometric series.
            since = (hours + record.start_clock_h - daily.clock_h) % 24
            modes += daily.micrograms * np.exp(_RATES * since) / (1 - np.exp(24 * _RATES))
    listed = listed_doses(record)
    for dose in listed.extra:
        if dose.drug == DRUG:
            modes += dose.micrograms * one_microgram(dose.time_h)
    for dose, due_h in listed.daily:
        if dose.drug == DRUG and record.start_clock_h is not None:
            modes += dose.micrograms * (one_microgram(dose.time_h) - one_microgram(due_h))
    return moles(DRUG, 1.0) / VOLUME_L * (modes @ _AMPLITUDES[pool])
