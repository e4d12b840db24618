"""How often must blood be drawn? The same simulated people are sampled at different intervals.

The error is that of secretion's mean over two hours, at every interval, so that they can be compared.
TRH's error would also hold the pituitary's unknown gain, which no sampling removes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lfm_core.clinical.fit.resolution import moving_mean
from lfm_core.clinical.fit.sampling import fitted_span
from lfm_core.clinical.virtual.planning.people import People, simulate_people, stage
from lfm_core.clinical.virtual.planning.quick_fit import QuickFit
from lfm_core.clinical.virtual.scenario import SCORED_WINDOW_H, Scenario
from lfm_core.estimation.estimator import Progress
from lfm_core.records.record import Record

INTERVALS_H = (1 / 6, 0.25, 0.5, 1.0, 2.0, 3.0, 4.0)
PEOPLE = 1000


@dataclass(frozen=True, eq=False)
class IntervalScore:
    """How well one interval between draws recovers secretion.

    `errors` are each person's root-mean-square error, relative to mean secretion. There are none if the
    draws give no curve.
    """

    interval_h: float
    draws: int
    errors: np.ndarray

    @property
    def error(self) -> float | None:
        return float(self.errors.mean()) if self.errors.size else None

    @property
    def margin(self) -> float:
        """Half the width of the mean error's 95 % interval."""
        return float(1.96 * self.errors.std(ddof=1) / np.sqrt(self.errors.size)) if self.errors.size else 0.0


def score_intervals(
    scenario: Scenario,
    intervals_h: Sequence[float] = INTERVALS_H,
    count: int = PEOPLE,
    progress: Progress | None = None,
) -> list[IntervalScore]:
    """Score each interval on `count` people, who keep their own secretion from one interval to the next."""
    scenario = replace(scenario, interval_h=1.0, own_times_h=())
    people = simulate_people(replace(scenario, skips_night=False), range(count), stage(progress, 0, 0.8))
    assay = np.random.default_rng(scenario.seed)
    scores = []
    for done, interval_h in enumerate(intervals_h, 1):
        times_h = replace(scenario, interval_h=interval_h).sample_times()
        errors = _errors(people, times_h, scenario.noise, assay) if _gives_curve(times_h) else np.empty(0)
        scores.append(IntervalScore(interval_h, len(times_h), errors))
        if progress:
            progress(0.8 + 0.2 * done / len(intervals_h))
    return scores


def sparsest_within(scores: Sequence[IntervalScore], tolerated: float) -> IntervalScore | None:
    """The longest interval whose error is tolerated. Every shorter one must be too, lest luck decide."""
    sparsest = None
    for score in sorted(scores, key=lambda score: score.interval_h):
        if score.error is None or score.error > tolerated:
            break
        sparsest = score
    return sparsest


def too_close_to_call(scores: Sequence[IntervalScore], tolerated: float) -> list[IntervalScore]:
    """The intervals that other simulated people might put on the other side of the limit."""
    return [
        score for score in scores if score.error is not None and abs(score.error - tolerated) < score.margin
    ]


def _gives_curve(times_h: np.ndarray) -> bool:
    return fitted_span(Record(times_h, {"tsh": np.ones(len(times_h))})) is not None


def _errors(people: People, times_h: np.ndarray, noise: float, assay: np.random.Generator) -> np.ndarray:
    """Each person's error up to the last draw, which comes early if the night is skipped."""
    fit = QuickFit(times_h)
    estimates = fit.secretion(people.assayed(times_h, noise, assay))
    truth = people.secretion[:, : len(fit.time_h)]
    misses = moving_mean(fit.time_h, estimates - truth / truth.mean(axis=1, keepdims=True), SCORED_WINDOW_H)
    return np.sqrt(np.mean(misses**2, axis=1))
