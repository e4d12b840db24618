"""Which samples belong to one visit, and whether that is a draw, a day, a TRH test or a surge test."""

from dataclasses import dataclass
from math import inf

import numpy as np

from lfm_core.clinical.dynamic import trh_test
from lfm_core.clinical.dynamic.series import Series, tsh_series
from lfm_core.clinical.dynamic.surge import Surge, nocturnal_surge
from lfm_core.clinical.dynamic.trh_test import Evidence, TrhTest
from lfm_core.clinical.fit.sampling import LONGEST_INTERVAL_H
from lfm_core.records.record import Kind, Record
from lfm_core.records.regimen import Span

# The short surge protocol pauses between its afternoon and its night, each of at least three draws.
LONGEST_PAUSE_H = 12.0
FEWEST_IN_A_RUN = 3
# From early afternoon to early morning. Anything longer was meant to show the whole day.
LONGEST_SURGE_TEST_H = 16.5
# Two draws, or three this close together, are one visit's repeats, and no course over the day.
FEWEST_IN_A_DAY = 4
SHORTEST_DAY_H = 2.0


@dataclass(frozen=True, eq=False)
class VisitSamples:
    """The `positions` in the record of one visit's samples, the hours that they span, and its tests."""

    positions: np.ndarray
    span: Span
    is_fitted: bool
    kind: Kind
    trh_tests: tuple[TrhTest, ...] = ()
    surge: Surge | None = None


def samples_by_visit(record: Record, fitted: Span | None) -> list[VisitSamples]:
    """Divide a record's samples into visits. The stretch that was `fitted` is one, whatever its gaps."""
    if len(record.time_h) == 0:
        return []
    parts = np.split(np.arange(len(record.time_h)), _last_samples_of_visits(record, fitted) + 1)
    return [_recognised(record, positions, fitted) for positions in parts]


def _last_samples_of_visits(record: Record, fitted: Span | None) -> np.ndarray:
    """Find the positions after which another visit begins."""
    intervals_h = np.diff(record.time_h)
    ends = np.flatnonzero(intervals_h > LONGEST_INTERVAL_H)
    if len(ends) == 0:
        is_called_separate = record.kind in (Kind.HISTORY, Kind.SINGLE_DRAW)
        return np.flatnonzero(intervals_h > 0) if is_called_separate else ends
    sizes = np.diff([-1, *ends, len(intervals_h)])
    is_between_runs = np.minimum(sizes[:-1], sizes[1:]) >= FEWEST_IN_A_RUN
    is_pause = (intervals_h[ends] <= LONGEST_PAUSE_H) & is_between_runs
    first_h, last_h = fitted or (inf, inf)
    is_within_the_fit = (record.time_h[ends] >= first_h) & (record.time_h[ends + 1] <= last_h)
    return ends[~(is_pause | is_within_the_fit)]


def _recognised(record: Record, positions: np.ndarray, fitted: Span | None) -> VisitSamples:
    """Look for tests among one visit's samples, and name its kind."""
    span = float(record.time_h[positions[0]]), float(record.time_h[positions[-1]])
    is_fitted = fitted is not None and span[0] <= fitted[1] and span[1] >= fitted[0]
    if span[0] == span[1]:
        return VisitSamples(positions, span, is_fitted, Kind.SINGLE_DRAW)
    series = tsh_series(record, positions)
    tests = _trh_tests(record, series, _zero_h(record, positions))
    surge = None
    if record.start_clock_h is not None and all(record.contexts[i].has_clock for i in positions):
        last_basal_h = tests[0].series.time_h[0] if tests else inf
        surge = nocturnal_surge(series.select(series.time_h <= last_basal_h), record.start_clock_h)
    kind = Kind.TRH_TEST if tests else _unstimulated_kind(record, positions, surge is not None)
    return VisitSamples(positions, span, is_fitted, kind, tests, surge)


def _unstimulated_kind(record: Record, positions: np.ndarray, has_surge: bool) -> Kind:
    times_h = np.unique(record.time_h[positions])
    length_h = times_h[-1] - times_h[0]
    looks_like_a_surge_test = record.kind is not Kind.DAY and length_h <= LONGEST_SURGE_TEST_H
    if has_surge and (looks_like_a_surge_test or record.kind is Kind.SURGE_TEST):
        return Kind.SURGE_TEST
    if len(times_h) >= FEWEST_IN_A_DAY or (len(times_h) > 2 and length_h > SHORTEST_DAY_H):
        return Kind.DAY
    return Kind.SINGLE_DRAW


def _zero_h(record: Record, positions: np.ndarray) -> float | None:
    """Find the moment from which the file counts, if one of these samples was drawn before it."""
    for position in positions:
        if before_zero_h := record.contexts[position].before_zero_h:
            return round(float(record.time_h[position]) + before_zero_h, 6)
    return None


def _trh_tests(record: Record, series: Series, zero_h: float | None) -> tuple[TrhTest, ...]:
    """Give the response to each injection, up to the next one."""
    injections = _injections(record, series, zero_h) if len(series.time_h) > 1 else []
    next_times_h = [*(time_h for time_h, _ in injections[1:]), inf]
    responses = (
        trh_test.response_to(series, time_h, evidence, until_h)
        for (time_h, evidence), until_h in zip(injections, next_times_h, strict=False)
    )
    return tuple(filter(None, responses))


def _injections(record: Record, series: Series, zero_h: float | None) -> list[tuple[float, Evidence]]:
    """Find when TRH was given. What the user says wins: the times, or that it is a TRH test, or is none."""
    if record.kind not in (None, Kind.MIXED, Kind.TRH_TEST):
        return []
    earliest_h = series.time_h[0] - trh_test.LONGEST_TEST_H
    latest_h = series.time_h[-1]
    if declared := sorted({time_h for time_h in record.injections_h if earliest_h <= time_h <= latest_h}):
        return [(time_h, Evidence.DECLARED) for time_h in declared]
    run_starts = np.flatnonzero(np.diff(series.time_h) > LONGEST_INTERVAL_H) + 1
    runs = np.split(np.arange(len(series.time_h)), run_starts)
    found = list(filter(None, (trh_test.recognised_injection(series.select(run), zero_h) for run in runs)))
    if record.kind is Kind.TRH_TEST:
        start_h = float(series.time_h[0]) if zero_h is None else zero_h
        times_h = [time_h for time_h, _ in found] or [start_h]
        return [(time_h, Evidence.DECLARED) for time_h in times_h]
    # The same timing serves to follow a tablet, and turns up by chance in a longer study.
    is_alone = len(runs) == 1 and not any(earliest_h <= dose.time_h <= latest_h for dose in record.doses)
    return [(time_h, evidence) for time_h, evidence in found if is_alone or evidence is Evidence.RISE]
