"""Single wild values, such as a slipped decimal point, which are left out of every fit and finding.

Among close samples, a wild value stands apart from its neighbours. TSH can rise as fast as it likes, but
falls no faster than it is cleared, so a true pulse has a tail and a wild value has none. FT4 and FT3 change
slowly in both directions. Between visits a level can do anything, except go to an extreme while the rest of
the axis takes no notice.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lfm_core.clinical.dynamic.trh_test import LONGEST_TEST_H
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Record

# A slipped decimal point is a factor of ten, of which the patient's own change may hide nearly half.
NEARLY_TENFOLD_RATIO = 5.5
# The next four are changes on the log scale. A smaller change than a JUMP is never suspect.
NEARLY_TENFOLD = np.log(NEARLY_TENFOLD_RATIO)
JUMP = np.log(2.0)
# TSH may seem to fall this much further than clearance allows, for noise and for a faster clearance.
FALL_MARGIN = np.log(1.5)
# A first value has one neighbour only, so it must lie further above that one.
FIRST_FALL = np.log(3.0)
# The steepest falls, per hour: TSH's at a half-life of 50 minutes, and FT3's after a tablet.
TSH_FALL_PER_H = 0.83
FREE_HORMONE_FALL_PER_H = 0.15
# Further apart than this, two results say nothing about each other.
NEIGHBOURHOOD_H = 26.0
# With fewer neighbouring values than this, none can be told to be the odd one.
FEWEST_VALUES = 4
# If more than one value in this many is wild, that is no slip, and the fit reports what it cannot explain.
VALUES_PER_SLIP = 8

# In pmol/L. Above these limits TSH would be under SUPPRESSED_TSH, and below them over RAISED_TSH.
FEEDBACK_LIMITS = {"ft4": (3.0, 70.0), "ft3": (0.7, 25.0)}
SUPPRESSED_TSH = 0.3
RAISED_TSH = 10.0
# With a TSH above this, in mIU/L, FT4 would have fallen under this share of its usual level.
HIGHEST_TSH = 50.0
STEADY_FT4 = 0.9


def find_outliers(record: Record) -> dict[str, np.ndarray]:
    """For each hormone, which samples are wild."""
    found = {hormone: np.zeros(len(record.time_h), dtype=bool) for hormone in HORMONES}
    if len(record.time_h) < 2:
        return found
    for hormone in HORMONES:
        samples = np.flatnonzero(_comparable(record, hormone))
        for visit in np.split(samples, np.flatnonzero(np.diff(record.time_h[samples]) > NEIGHBOURHOOD_H) + 1):
            if len(visit) >= FEWEST_VALUES:
                logs = np.log(record.values[hormone][visit])
                found[hormone][visit] = _apart_from_neighbours(record.time_h[visit], logs, hormone == "tsh")
            elif len(visit) > 0:
                found[hormone][visit] = _defies_feedback(record, hormone, visit, samples)
    return found


def without(record: Record, outliers: Mapping[str, np.ndarray]) -> Record:
    """The record with these values missing."""
    if not any(wild.any() for wild in outliers.values()):
        return record
    values = {h: np.where(outliers[h], np.nan, record.values[h]) for h in HORMONES}
    censoring = {h: np.where(outliers[h], 0, record.censoring[h]) for h in HORMONES}
    return replace(record, values=values, censoring=censoring)


def _comparable(record: Record, hormone: str) -> np.ndarray:
    """Which results can be judged: exact values, and limits such as "<0.01" that lie far from all of them."""
    values = record.values[hormone]
    exact = record.exact(hormone)
    if not exact.any():
        return exact
    far_below = (record.censoring[hormone] < 0) & (values < values[exact].min() / NEARLY_TENFOLD_RATIO)
    far_above = (record.censoring[hormone] > 0) & (values > values[exact].max() * NEARLY_TENFOLD_RATIO)
    return exact | far_below | far_above


def _defies_feedback(record: Record, hormone: str, visit: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Which of a visit's values are extreme, for this patient too, while the other hormone has not moved."""
    if hormone == "tsh":
        return _soars_alone(record, visit, samples)
    values = record.values[hormone]
    tsh = record.values["tsh"][visit]
    low, high = FEEDBACK_LIMITS[hormone]
    too_high = values[visit] > max(high, NEARLY_TENFOLD_RATIO * values[samples].min())
    too_low = values[visit] < min(low, np.median(values[samples]) / NEARLY_TENFOLD_RATIO)
    return (too_high & (tsh > SUPPRESSED_TSH)) | (too_low & (tsh < RAISED_TSH))


def _soars_alone(record: Record, visit: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Which of a visit's TSH values are far above this patient's usual one, while FT4 has not fallen."""
    tsh = record.values["tsh"]
    ft4 = record.values["ft4"]
    soars = tsh[visit] > HIGHEST_TSH
    if not (soars & np.isfinite(ft4[visit])).any():
        return np.zeros(len(visit), dtype=bool)
    soars &= tsh[visit] > NEARLY_TENFOLD_RATIO**2 * np.median(tsh[samples])
    return soars & (ft4[visit] > STEADY_FT4 * np.nanmedian(ft4))


def _apart_from_neighbours(times: np.ndarray, logs: np.ndarray, is_tsh: bool) -> np.ndarray:
    """Which of these close values are wild. The wildest goes first, as it makes its neighbours look odd."""
    wild = np.zeros(len(logs), dtype=bool)
    for _ in range(max(2, len(logs) // VALUES_PER_SLIP)):
        kept = np.flatnonzero(~wild)
        if len(kept) < FEWEST_VALUES:
            break
        suspects = kept[_suspects(times[kept], logs[kept], is_tsh)]
        if len(suspects) == 0:
            break
        wild[suspects[np.argmax(np.abs(logs[suspects] - np.median(logs[kept])))]] = True
    return wild


def _suspects(times: np.ndarray, logs: np.ndarray, is_tsh: bool) -> np.ndarray:
    """Which values are reached by a jump and left by a fall too steep to be real, or the other way round."""
    change = np.diff(logs)
    if is_tsh:
        steepest_fall = np.clip(FALL_MARGIN + TSH_FALL_PER_H * np.diff(times), JUMP, NEARLY_TENFOLD)
    else:
        steepest_fall = np.minimum(JUMP + FREE_HORMONE_FALL_PER_H * np.diff(times), NEARLY_TENFOLD)
    up = change > JUMP
    down = -change > steepest_fall
    suspects = np.zeros(len(logs), dtype=bool)
    suspects[1:-1] = (up[:-1] & down[1:]) | (down[:-1] & up[1:])

    # Two in a row, as when two rows slipped alike.
    level = np.abs(change[1:-1]) < JUMP
    large = np.abs(change) > NEARLY_TENFOLD
    suspects[1:-2] |= level & large[:-2] & large[2:] & (change[:-2] * change[2:] < 0)

    # A low first TSH is the baseline of a TRH test, unless TSH then stays far above it for hours.
    # Until a TRH test is over, TSH may stay far above its baseline.
    may_be_test = is_tsh and np.ptp(times) <= LONGEST_TEST_H
    starts_low = logs[1:].min() - logs[0] > 2 * JUMP and not may_be_test
    starts_high = down[0] and -change[0] > FIRST_FALL and not up[1]
    suspects[0] = starts_low or starts_high
    suspects[-1] = (down[-1] and not up[-2]) or (change[-1] > NEARLY_TENFOLD and not down[-2])
    return suspects
