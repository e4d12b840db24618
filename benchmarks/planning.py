"""Is the Virtual patient page's advice stable, and is it what the full fit would give?"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.timing import timed
from lfm_core.clinical.fit.resolution import moving_mean
from lfm_core.clinical.fit.secretion import fit_secretion
from lfm_core.clinical.virtual.planning.draw_intervals import (
    score_intervals,
    sparsest_within,
)
from lfm_core.clinical.virtual.planning.draw_times import (
    Plan,
    Proposal,
    gain_over,
    propose_times,
    training_and_test_people,
)
from lfm_core.clinical.virtual.planning.people import SEEDS_PER_PLAN
from lfm_core.clinical.virtual.planning.power import at_size, power_from, power_of, size_needed
from lfm_core.clinical.virtual.planning.quick_fit import CELL_H, QuickFit, night_to_day
from lfm_core.clinical.virtual.scenario import SCORED_WINDOW_H, Scenario

SEEDS = range(1, 6)
TOLERATED = np.arange(3, 31) / 100
SCORED = ("healthy", "bursts")
FULL_FITS = 50
FITS = ("full", "quick")


class Scores(NamedTuple):
    """By fit and person: the error of the moving mean, the night-to-day ratio, and ln(ratio / true ratio)."""

    errors: np.ndarray
    ratios: np.ndarray
    misses: np.ndarray


def stability() -> Iterator[str]:
    """The page's answers for healthy people, under five seeds."""
    scenarios = [Scenario(seed=seed) for seed in SEEDS]
    yield f"interval: {_interval_advice(scenarios)}"
    yield f"13 draws: {_time_advice(scenarios)}"
    yield f"half the rhythm: {_size_advice(scenarios)}"


def stand_in() -> Iterator[str]:
    """The full fit of secretion | the quick fit, on the same fresh records."""
    for population in SCORED:
        hourly = Scenario(population=population)
        proposal = _proposal(hourly)
        plans = {
            "every 15 min": replace(hourly, interval_h=0.25),
            "hourly": hourly,
            "hourly, half the rhythm": replace(hourly, rhythm=0.5),
            "13 even": replace(hourly, own_times_h=tuple(proposal.even.times_h)),
            "13 proposed": replace(hourly, own_times_h=tuple(proposal.proposed.times_h)),
        }
        scores = {name: _both_fits(plan) for name, plan in plans.items()}
        for name, (errors, ratios, misses) in scores.items():
            yield (
                f"{population}, {name}: curve's error {_pair(errors.mean(axis=1))}; "
                f"ratio's error {_pair(np.sqrt(np.mean(misses**2, axis=1)))}; "
                f"ratios correlate {np.corrcoef(ratios)[0, 1]:.3f}"
            )
        for row, fit in enumerate(FITS):
            yield f"{population}, {fit} fit: {_advice_of_one_fit(proposal, scores, row)}"


def _interval_advice(scenarios: list[Scenario]) -> str:
    seconds, studies = zip(*(timed(score_intervals, scenario) for scenario in scenarios), strict=True)
    errors = np.array([[schedule.error for schedule in schedules] for schedules in studies])
    # Outside the range of the errors, every seed agrees without merit.
    limits = TOLERATED[(errors.min() <= TOLERATED) & (errors.max() >= TOLERATED)]
    advice = [[getattr(sparsest_within(s, limit), "interval_h", None) for s in studies] for limit in limits]
    usual = sum(max(Counter(answers).values()) for answers in advice)
    return (
        f"{usual} of {len(limits) * len(studies)} answers are the usual one; errors have an SD of at most "
        f"{100 * errors.std(axis=0, ddof=1).max():.2f} points; {np.median(seconds):.1f} s"
    )


def _time_advice(scenarios: list[Scenario]) -> str:
    seconds, proposals = zip(*(timed(_proposal, scenario) for scenario in scenarios), strict=True)
    gains = [proposal.gain.estimate for proposal in proposals]
    return f"{min(gains):.0%} to {max(gains):.0%} less error than even spacing; {np.median(seconds):.1f} s"


def _size_advice(scenarios: list[Scenario]) -> str:
    seconds, powers = zip(*(timed(power_of, scenario, 0.5) for scenario in scenarios), strict=True)
    at_14 = [at_size(power.alone, 14) for power in powers]
    return (
        f"power {min(at_14):.0%} to {max(at_14):.0%} with 14 a group; "
        f"sizes needed {[size_needed(power.alone) for power in powers]}; {np.median(seconds):.1f} s"
    )


def _proposal(scenario: Scenario) -> Proposal:
    return propose_times(scenario, 13, *training_and_test_people(scenario))


def _both_fits(plan: Scenario) -> Scores:
    quick = QuickFit(plan.sample_times())
    patients = [replace(plan, seed=SEEDS_PER_PLAN // 2 + person).patient() for person in range(FULL_FITS)]
    full = [fit_secretion(patient.record) for patient in patients]
    curves = np.array(
        [
            [np.interp(quick.time_h, fit.time_h, fit.bands["secretion"].estimate) for fit in full],
            quick.secretion(np.array([patient.record.values["tsh"] for patient in patients])),
        ]
    )
    fine_h = patients[0].time_h
    cell_means = moving_mean(fine_h, np.array([patient.truth["secretion"] for patient in patients]), CELL_H)
    truth = np.array([np.interp(quick.time_h, fine_h, row) for row in cell_means])
    *ratios, true = (night_to_day(rows, quick.time_h, plan.start_clock_h) for rows in (*curves, truth))
    misses = moving_mean(quick.time_h, curves - truth, SCORED_WINDOW_H)
    return Scores(np.sqrt(np.mean(misses**2, axis=2)), np.array(ratios), np.log(ratios / true))


def _advice_of_one_fit(proposal: Proposal, scores: dict[str, Scores], row: int) -> str:
    generator = np.random.default_rng(0)
    even = Plan(proposal.even.times_h, scores["13 even"].misses[row])
    gain = gain_over(even, Plan(proposal.proposed.times_h, scores["13 proposed"].misses[row]), generator)
    power = power_from(scores["hourly"].ratios[row], scores["hourly, half the rhythm"].ratios[row], generator)
    return (
        f"the proposed times remove {gain.estimate:.0%} ({gain.lower:.0%} to {gain.upper:.0%}); "
        f"power {at_size(power.alone, 14):.0%} with 14; {size_needed(power.alone)} needed"
    )


def _pair(values: np.ndarray) -> str:
    return " | ".join(f"{value:.3f}" for value in values)
