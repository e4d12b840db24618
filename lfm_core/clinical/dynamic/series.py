"""TSH with one value for each time, as the formulas expect it."""

from typing import NamedTuple

import numpy as np

from lfm_core.records.record import Record


class Series(NamedTuple):
    """TSH in mIU/L at distinct, rising times. `censoring` is as in a Record."""

    time_h: np.ndarray
    tsh: np.ndarray
    censoring: np.ndarray

    def select(self, chosen: np.ndarray) -> "Series":
        return Series(*(column[chosen] for column in self))


def tsh_series(record: Record, samples: np.ndarray) -> Series:
    """Take TSH from these samples. Repeats are averaged, and a mean that holds a limit is a limit."""
    samples = samples[np.isfinite(record.values["tsh"][samples])]
    time_h, group, counts = np.unique(record.time_h[samples], return_inverse=True, return_counts=True)
    sums = np.bincount(group, record.values["tsh"][samples])
    signs = np.bincount(group, record.censoring["tsh"][samples])
    return Series(time_h, sums / counts, np.sign(signs).astype(int))
