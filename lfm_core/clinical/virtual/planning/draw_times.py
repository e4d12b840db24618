"""When should a given number of draws be taken, to recover the night-to-day ratio of secretion?

The times are sought on one set of simulated people, and then scored against even spacing on another.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lfm_core.clinical.findings.uncertain import Uncertain, from_draws
from lfm_core.clinical.fit.sampling import LONGEST_INTERVAL_H
from lfm_core.clinical.virtual.planning.people import People, simulate_people, stage
from lfm_core.clinical.virtual.planning.quick_fit import (
    NOISES,
    QuickFit,
    cell_times,
    night_and_day,
    night_to_day,
)
from lfm_core.clinical.virtual.scenario import Scenario
from lfm_core.errors import InputError
from lfm_core.estimation.estimator import Progress

# Blood can be drawn on any half hour.
SLOTS_H = np.arange(0, 24.5, 0.5)
# With fewer, even draws over a day are too far apart for a curve.
FEWEST_DRAWS = int(np.ceil(24 / LONGEST_INTERVAL_H)) + 1
MOST_DRAWS = 25
PEOPLE = 1000
RESAMPLES = 1000


@dataclass(frozen=True, eq=False)
class Plan:
    """The times of the draws. `misses` are ln(estimated / true ratio), with one for each person."""

    times_h: np.ndarray
    misses: np.ndarray

    @property
    def error(self) -> float:
        return float(np.sqrt(np.mean(self.misses**2)))


@dataclass(frozen=True, eq=False)
class Proposal:
    """The proposed plan beside even spacing.

    `gain` is the share of even spacing's error that the proposed times remove. It may be negative.
    """

    proposed: Plan
    even: Plan
    gain: Uncertain


def training_and_test_people(
    scenario: Scenario, count: int = PEOPLE, progress: Progress | None = None
) -> tuple[People, People]:
    """People to seek the times on, and others to score them on. They serve any noise and number of draws."""
    day = replace(scenario, own_times_h=(0.0, 24.0))
    return (
        simulate_people(day, range(count), stage(progress, 0, 0.5)),
        simulate_people(day, range(count, 2 * count), stage(progress, 0.5, 1)),
    )


def propose_times(
    scenario: Scenario, draws: int, training: People, test: People, progress: Progress | None = None
) -> Proposal:
    """Seek the best times for this many draws, and score them against even spacing.

    The first and the last draw are a day apart in both plans, so that both measure the same ratio.
    """
    if not FEWEST_DRAWS <= draws <= MOST_DRAWS:
        raise InputError(f"Times can be planned for {FEWEST_DRAWS} to {MOST_DRAWS} draws, not for {draws}.")
    generator = np.random.default_rng(scenario.seed)
    even_h = np.linspace(0, 24, draws)
    even_slots = np.abs(SLOTS_H[:, None] - even_h).argmin(axis=0)
    slots = _exchange_search(even_slots, _expected_error(scenario, training, even_h, generator), progress)
    proposed = _scored(scenario, test, SLOTS_H[slots], generator)
    even = _scored(scenario, test, even_h, generator)
    return Proposal(proposed, even, gain_over(even, proposed, generator))


def gain_over(even: Plan, proposed: Plan, generator: np.random.Generator) -> Uncertain:
    """The share of even spacing's error that the proposed times remove, with a paired bootstrap interval."""
    chosen = generator.integers(len(even.misses), size=(RESAMPLES, len(even.misses)))
    proposed_squares = np.mean(proposed.misses[chosen] ** 2, axis=1)
    even_squares = np.mean(even.misses[chosen] ** 2, axis=1)
    return from_draws(1 - proposed.error / even.error, 1 - np.sqrt(proposed_squares / even_squares))


def _scored(scenario: Scenario, people: People, times_h: np.ndarray, generator: np.random.Generator) -> Plan:
    estimates = QuickFit(times_h).secretion(people.assayed(times_h, scenario.noise, generator))
    estimated = night_to_day(estimates, cell_times(24), scenario.start_clock_h)
    true = night_to_day(people.secretion, cell_times(24), scenario.start_clock_h)
    return Plan(times_h, np.log(estimated / true))


def _expected_error(
    scenario: Scenario, people: People, even_h: np.ndarray, generator: np.random.Generator
) -> Callable[[np.ndarray], float]:
    """The ratio's mean squared miss, as a function of the slots at which blood is drawn.

    The quick fit's candidates are merged into the one that is typical of these people. The estimate is then
    linear, so the assay's noise adds a variance and need not be drawn, and no search can fit its luck.
    """
    typical = QuickFit(even_h).weights(people.assayed(even_h, scenario.noise, generator)).mean(axis=2)
    candidate_weights = typical.sum(axis=1)
    noise_variance = typical.sum(axis=0) @ NOISES**2
    every_slot = QuickFit(SLOTS_H)
    among = np.tensordot(candidate_weights, every_slot.among, 1) + noise_variance * np.eye(len(SLOTS_H))
    means = night_and_day(cell_times(24), scenario.start_clock_h)
    across = means @ np.tensordot(candidate_weights, every_slot.across, 1)
    tsh = people.true_tsh(SLOTS_H)
    tsh /= tsh.mean(axis=1, keepdims=True)
    true = night_to_day(people.secretion, cell_times(24), scenario.start_clock_h)

    def expected_error(slots: np.ndarray) -> float:
        weights = np.linalg.solve(among[np.ix_(slots, slots)], across[:, slots].T)
        sampled = tsh[:, slots]
        night, day = (1 + (sampled - 1) @ weights).T
        sensitivity = sampled * (np.outer(1 / night, weights[:, 0]) - np.outer(1 / day, weights[:, 1]))
        from_sampling = np.mean(np.log(night / day / true) ** 2)
        from_assay = scenario.noise**2 * np.sum(sensitivity**2) / len(tsh)
        return float(from_sampling + from_assay)

    return expected_error


def _exchange_search(
    slots: np.ndarray, error_of: Callable[[np.ndarray], float], progress: Progress | None
) -> np.ndarray:
    """Move one draw at a time to the free slot where it helps most, until no move helps."""
    moves = 0
    while True:
        before = slots
        for moved in before[1:-1]:
            others = slots[slots != moved]
            plans = [np.sort([*others, free]) for free in np.setdiff1d(np.arange(len(SLOTS_H)), slots)]
            allowed = [plan for plan in plans if np.diff(SLOTS_H[plan]).max() <= LONGEST_INTERVAL_H]
            slots = min([slots, *allowed], key=error_of)
            moves += 1
            if progress:
                # How many rounds it takes is not known, but each leaves about half of the work.
                progress(1 - 0.5 ** (moves / len(slots)))
        if slots is before:
            return slots
