"""TSH's response to an injection of TRH: its figures, and how to recognise a test that nobody declared."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from lfm_core.clinical.dynamic.series import Series

# Spencer et al., JCEM 76:494, 1993: the mean of the euthyroid people among 1,109 tests.
PUBLISHED_FOLD = 8.5
# Injected TRH, as measured in blood (Dtsch. Med. Wochenschr. 113:1354, 1988).
INJECTED_PEAK_H = 2 / 60
INJECTED_HALF_LIFE_H = 6.5 / 60
# The longest protocols sample for 3 hours.
LONGEST_TEST_H = 4.0
# The basal sample is drawn at most this long before the injection.
BASAL_WITHIN_H = 1.0
# Times that differ by less are one time, rounded in two ways.
ROUNDING_H = 1e-3
# Unless it is stimulated, TSH neither doubles within an hour, nor rises by half and then goes on to double.
RESPONSE_H = 1.1
DOUBLED = 2.0
HALF_AGAIN = 1.5
# Two results with 5 % assay noise differ by less than this ratio 19 times in 20.
SAME_LEVEL = 1.15
# In mIU/L. A TSH that stays below this is still suppressed, and assays are imprecise there.
LEAST_PEAK = 0.1
# A protocol's basal samples are at most half an hour apart.
BASALS_APART_H = 0.55
# The usual samples at 20 or 30 and at 60 minutes, with room for a draw that is early or late.
EARLY_SAMPLE = (14, 36)
HOUR_SAMPLE = (54, 66)
MOST_USUAL_SAMPLES = 4
# In a longer study a pulse may double TSH, so a test must triple it, with draws this much closer than before.
TRIPLED = 3.0
CLOSER = 0.6


class Evidence(StrEnum):
    """Why an injection is taken to have been given."""

    DECLARED = "declared"
    RISE = "rise"
    TIMING = "timing"


@dataclass(frozen=True, eq=False)
class TrhTest:
    """One test. `series` begins with the basal sample. A figure that rests on an assay's limit is None."""

    injection_h: float
    evidence: Evidence
    series: Series

    @property
    def minutes(self) -> np.ndarray:
        """Each sample's minutes since the injection. The basal level is taken to hold until then."""
        return np.maximum(self.series.time_h - self.injection_h, 0.0) * 60

    @property
    def peak_position(self) -> int:
        """The position of the highest sample after the injection. One below the assay's limit counts as 0."""
        levels = np.where(self.series.censoring < 0, 0.0, self.series.tsh)
        return 1 + int(np.argmax(levels[1:]))

    @property
    def basal(self) -> float | None:
        return self._exact(0)

    @property
    def peak(self) -> float | None:
        return self._exact(self.peak_position)

    @property
    def peak_time_h(self) -> float | None:
        """The time of the peak, in hours since the record's first sample."""
        return None if self.peak is None else float(self.series.time_h[self.peak_position])

    @property
    def rise(self) -> float | None:
        return self.peak - self.basal if self.peak and self.basal else None

    @property
    def fold(self) -> float | None:
        return self.peak / self.basal if self.peak and self.basal else None

    @property
    def incremental_auc(self) -> float | None:
        """The area above the basal level, by trapezoids, in mIU·min/L."""
        if self.series.censoring.any():
            return None
        return float(np.trapezoid(self.series.tsh - self.series.tsh[0], self.minutes))

    @property
    def delayed(self) -> bool | None:
        """Whether TSH rose, and is higher at 60 minutes than at 20 or 30. None without both samples."""
        early, late = (_between(self.minutes, window) for window in (EARLY_SAMPLE, HOUR_SAMPLE))
        if not (early.any() and late.any()):
            return None
        _, tsh, signs = self.series
        is_higher = bool(tsh[late].max() > max(tsh[early].max(), SAME_LEVEL * tsh[0], LEAST_PEAK))
        # An assay's limit leaves it open if the true value could lie on the other side.
        toward = -1 if is_higher else 1
        return None if (signs[late] == toward).any() or (signs[early] == -toward).any() else is_higher

    @property
    def has_risen(self) -> bool:
        """Whether TSH rose by more than two assays can differ, and out of suppression."""
        _, tsh, signs = self.series
        peak = self.peak_position
        return bool(signs[peak] >= 0 and tsh[peak] > max(SAME_LEVEL * tsh[0], LEAST_PEAK))

    def _exact(self, position: int) -> float | None:
        return None if self.series.censoring[position] else float(self.series.tsh[position])


def response_to(series: Series, injection_h: float, evidence: Evidence, until_h: float) -> TrhTest | None:
    """Take the response to an injection out of a series. None without a sample just before and one after."""
    since = series.time_h - injection_h
    before = np.flatnonzero((since >= -BASAL_WITHIN_H) & (since <= ROUNDING_H))
    after = np.flatnonzero((since > ROUNDING_H) & (since <= LONGEST_TEST_H) & (series.time_h <= until_h))
    if len(before) == 0 or len(after) == 0:
        return None
    return TrhTest(injection_h, evidence, series.select(np.append(before[-1], after)))


def recognised_injection(series: Series, zero_h: float | None = None) -> tuple[float, Evidence] | None:
    """Find when TRH was given, if this run of close samples holds a test. The file counts from `zero_h`."""
    if len(series.time_h) < 2:
        return None
    if np.ptp(series.time_h) > LONGEST_TEST_H:
        return _within_a_longer_study(series)
    at_zero = None if zero_h is None else response_to(series, zero_h, Evidence.TIMING, np.inf)
    injection_h = float(series.time_h[_last_basal(series)])
    candidates = [at_zero, response_to(series, injection_h, Evidence.TIMING, np.inf)]
    for test in filter(None, candidates):
        if _rises_steeply(test):
            return test.injection_h, Evidence.RISE
    # A flat response is a result too, and only its timing gives it away.
    flat = at_zero or (candidates[-1] if len(series.time_h) <= MOST_USUAL_SAMPLES else None)
    return (flat.injection_h, Evidence.TIMING) if flat and _is_timed_as_usual(flat) else None


def _within_a_longer_study(series: Series) -> tuple[float, Evidence] | None:
    """Find a test among other samples: the draws come closer, and TSH leaves all its earlier levels."""
    steps = np.diff(series.time_h)
    highest = np.maximum.accumulate(series.tsh)
    leaps = (series.tsh[1:] > DOUBLED * highest[:-1]) & (steps * 60 <= EARLY_SAMPLE[1])
    for basal in np.flatnonzero(leaps[1:]) + 1:
        soon = (series.time_h > series.time_h[basal]) & (series.time_h <= series.time_h[basal] + RESPONSE_H)
        is_closer = steps[basal] <= CLOSER * np.median(steps[:basal])
        if is_closer and series.tsh[soon].max() >= TRIPLED * series.tsh[basal]:
            return float(series.time_h[basal]), Evidence.RISE
    return None


def _last_basal(series: Series) -> int:
    """Find the last basal sample. Some protocols draw two or three, and TSH jumps after the last."""
    tsh = series.tsh
    could_be_basal = (series.time_h - series.time_h[0] <= BASALS_APART_H) & (tsh < SAME_LEVEL * tsh[0])
    count = int(np.logical_and.accumulate(could_be_basal).sum())
    return count - 1 if count < len(tsh) and tsh[count] >= DOUBLED * tsh[count - 1] else 0


def injected_trh(hours_since: np.ndarray) -> np.ndarray:
    """Give the measured course of injected TRH in blood, as a share of its peak."""
    decay = 0.5 ** (np.maximum(hours_since - INJECTED_PEAK_H, 0.0) / INJECTED_HALF_LIFE_H)
    return np.clip(hours_since / INJECTED_PEAK_H, 0.0, 1.0) * decay


def _rises_steeply(test: TrhTest) -> bool:
    ratios = test.series.tsh / test.series.tsh[0]
    soon = ratios[test.minutes <= 60 * RESPONSE_H].max()
    is_sampled_early = test.minutes[1] <= EARLY_SAMPLE[1]
    return bool(soon > DOUBLED or (is_sampled_early and soon > HALF_AGAIN and ratios.max() > DOUBLED))


def _is_timed_as_usual(test: TrhTest) -> bool:
    """Tell whether the draws have a test's usual times, and TSH did not simply fall."""
    is_usual = all(_between(test.minutes, window).any() for window in (EARLY_SAMPLE, HOUR_SAMPLE))
    return is_usual and bool(test.series.tsh[1:].max() * SAME_LEVEL >= test.series.tsh[0])


def _between(minutes: np.ndarray, window: tuple[int, int]) -> np.ndarray:
    return (minutes >= window[0]) & (minutes <= window[1])
