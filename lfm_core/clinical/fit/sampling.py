"""Which part of a record is sampled densely enough to say anything about TRH, and where that part has gaps.

A run is a series of close TSH samples. The fitted stretch is one or more runs, with any sparser samples that
follow them closely, such as the next mornings' in a study of a tablet.
"""

import numpy as np

from lfm_core.records.record import Record
from lfm_core.records.regimen import Span, as_taken

# Between TSH samples further apart than about 4 h, the curve is the prior's and not the patient's.
# The rest allows for a draw that is late.
LONGEST_INTERVAL_H = 4.75
# A run needs as many samples as a short TRH test has, and must be more than repeats of one draw.
FEWEST_SAMPLES = 5
SHORTEST_SPAN_H = 0.25
# Sparser samples are fitted with a dense run if they follow each other this closely, and this near to it.
FOLLOW_UP_INTERVAL_H = 36.0
FOLLOW_UP_REACH_H = 120.0
# Beyond the first or last run there is a sample on one side only, which reaches no further than this.
SHORTEST_GAP_H = 1.0


def dense_runs(times: np.ndarray) -> list[np.ndarray]:
    """The runs of distinct times that are close and many enough. One draw may be missing from a short one."""
    if len(times) < FEWEST_SAMPLES:
        return []
    runs = []
    for stretch in _split(np.unique(times), 2 * LONGEST_INTERVAL_H):
        parts = _split(stretch, LONGEST_INTERVAL_H)
        is_bridged = len(parts) == 2 and max(map(len, parts)) < FEWEST_SAMPLES < len(stretch)
        runs += [stretch] if is_bridged else parts
    return [run for run in runs if len(run) >= FEWEST_SAMPLES and np.ptp(run) >= SHORTEST_SPAN_H]


def fitted_span(record: Record) -> Span | None:
    """The stretch with the most densely sampled TSH, and the latest of equals. None if there is no run."""
    runs = dense_runs(record.time_h[record.exact("tsh")])
    if not runs:
        return None
    dense = np.concatenate(runs)
    times = np.unique(record.time_h)
    after = np.searchsorted(dense, times).clip(1, len(dense) - 1)
    distance_h = np.minimum(np.abs(dense[after] - times), np.abs(times - dense[after - 1]))
    stretches = _split(times[distance_h <= FOLLOW_UP_REACH_H], FOLLOW_UP_INTERVAL_H)

    def dense_samples_in(stretch: np.ndarray) -> int:
        return int(np.count_nonzero((dense >= stretch[0]) & (dense <= stretch[-1])))

    best = max(reversed(stretches), key=dense_samples_in)
    return float(best[0]), float(best[-1])


def gaps_in(record: Record) -> tuple[Span, ...]:
    """The spans without measured TSH. A lone sample inside one does not make it two."""
    measured = np.unique(record.time_h[record.exact("tsh")])
    runs = [run for run in _split(measured, LONGEST_INTERVAL_H) if len(run) > 1]
    starts = [record.time_h[0], *(run[-1] for run in runs)]
    ends = [*(run[0] for run in runs), record.time_h[-1]]
    spans = zip(starts, ends, strict=True)
    return tuple((float(start), float(end)) for start, end in spans if end - start > SHORTEST_GAP_H)


def within(record: Record, span: Span) -> Record:
    """The samples in this span, with their times unchanged, and the daily doses of that date."""
    return as_taken(record.select((record.time_h >= span[0]) & (record.time_h <= span[1])), span)


def time_mean(time_h: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """Each curve's mean over time, along the last axis. The times need not be even."""
    return np.trapezoid(curves, time_h) / np.ptp(time_h)


def _split(times: np.ndarray, longest: float) -> list[np.ndarray]:
    """Cut sorted times wherever two lie further apart than `longest`."""
    return np.split(times, np.flatnonzero(np.diff(times) > longest) + 1)
