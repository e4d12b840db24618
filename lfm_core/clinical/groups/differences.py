"""Tests of a difference between two sets of people, each of whom gives one number."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lfm_core.clinical.findings.uncertain import Uncertain

FEWEST_PEOPLE = 3
SIGNIFICANCE = 0.05
# A spread below this share of the values is rounding, and no basis for a test.
LEAST_SPREAD = 1e-9


class MeanDifference(NamedTuple):
    """The second mean minus the first with its 95 % interval, and the two-sided p."""

    value: Uncertain
    p: float


def difference(first: ArrayLike, second: ArrayLike, *, paired: bool = False) -> MeanDifference | None:
    """Test two means by Welch's t test, or the paired one. None with too few people, or with no spread."""
    # Imported here, since it takes half a second that a single patient should not wait for.
    from scipy import stats

    first = np.asarray(first, dtype=float)
    second = np.asarray(second, dtype=float)
    if min(len(first), len(second)) < FEWEST_PEOPLE:
        return None
    spread = np.ptp(second - first) if paired else max(np.ptp(first), np.ptp(second))
    if spread <= LEAST_SPREAD * max(np.abs(first).max(), np.abs(second).max()):
        return None
    test = stats.ttest_rel(second, first) if paired else stats.ttest_ind(second, first, equal_var=False)
    lower, upper = map(float, test.confidence_interval())
    return MeanDifference(Uncertain(float(second.mean() - first.mean()), lower, upper), float(test.pvalue))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p values by Holm's method, which bounds the chance of even one false finding among them all."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0).tolist()
