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
    moles,
    tablets_beside_daily,
)
from lfm_core.records.record import Record

DRUG = "liothyronine"
VOLUME_L = 8.6
CLEARANCE, OUTFLOW, INFLOW = 0.130, 0.217, 0.0689
ACTS_FOR_H = 7 * 24.0
# Total T3, in mol/L.
USUAL_T3 = 2e-9
FIRST, SECOND = 2, 3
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
    return follows_single_t3(record) or any(daily.drug == DRUG for daily in record.daily_doses)


def follows_single_t3(record: Record) -> bool:
    """Whether a dose that is no daily habit acts on these samples."""
    first, last = record.time_h[0] - ACTS_FOR_H, record.time_h[-1]
    return any(dose.drug == DRUG and first < dose.time_h < last for dose in tablets_beside_daily(record))


def feedback_signal(record: Record, time_h: np.ndarray) -> np.ndarray:
    """The log of the factor by which tablets raise T3 in the tissues, where the pituitary senses it."""
    return np.log1p(tablet_t3(record, time_h, SECOND) / USUAL_T3)


def tablet_t3(record: Record, time_h: np.ndarray, pool: int = FIRST) -> np.ndarray:
    """The tablets' T3 at these hours, in mol/L."""
    hours, modes = np.asarray(time_h)[..., None], np.zeros((*np.shape(time_h), len(_RATES)))
    for dose in (dose for dose in tablets_beside_daily(record) if dose.drug == DRUG):
        modes += dose.micrograms * np.exp(_RATES * np.maximum(hours - dose.time_h, 0.0))
    for daily in (daily for daily in record.daily_doses if daily.drug == DRUG):
        if record.start_clock_h is None:
            modes += daily.micrograms / (-24 * _RATES)
        else:
            since = (hours + record.start_clock_h - daily.clock_h) % 24
            modes += daily.micrograms * np.exp(_RATES * since) / (1 - np.exp(24 * _RATES))
    return moles(DRUG, 1.0) / VOLUME_L * (modes @ _AMPLITUDES[pool])
