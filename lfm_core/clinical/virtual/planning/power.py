"""How many people does a study need, to find a weakened rise of secretion at night?"""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from lfm_core.clinical.findings.night import sampled_hours
from lfm_core.clinical.groups.differences import FEWEST_PEOPLE, SIGNIFICANCE
from lfm_core.clinical.virtual.planning.people import simulate_people, stage
from lfm_core.clinical.virtual.planning.quick_fit import QuickFit
from lfm_core.clinical.virtual.scenario import Scenario, run_trial
from lfm_core.errors import InputError
from lfm_core.estimation.estimator import Progress

SIZES = np.arange(FEWEST_PEOPLE, 101)
PEOPLE = 1500
STUDIES = 2000
WANTED_POWER = 0.8
# About as many findings as the Cohort page compares. Holm's correction asks no more than this of any one.
FINDINGS = 10


@dataclass(frozen=True, eq=False)
class Power:
    """The share of simulated studies that are significant, at each of SIZES people a group.

    `alone` is for a ratio that was named beforehand, and `among_findings` allows for FINDINGS comparisons.
    `controls` and `patients` are the estimated ratios of the people from whom the studies were drawn.
    """

    alone: np.ndarray
    among_findings: np.ndarray
    controls: np.ndarray
    patients: np.ndarray


def power_of(
    scenario: Scenario, rhythm_left: float, count: int = PEOPLE, progress: Progress | None = None
) -> Power:
    """The power to tell the scenario's people from patients who keep this share of their daily rhythm."""
    times_h = scenario.sample_times()
    fit = QuickFit(times_h)
    means = _night_and_day(scenario, fit.time_h)

    def estimated_ratios(rhythm: float, progress: Progress | None) -> np.ndarray:
        # Both pools have the same people and noise, so that they differ by the rhythm and not by luck.
        people = simulate_people(replace(scenario, rhythm=rhythm), range(count), progress)
        curves = fit.secretion(people.assayed(times_h, scenario.noise, np.random.default_rng(scenario.seed)))
        night, day = means @ curves.T
        return night / day

    controls = estimated_ratios(scenario.rhythm, stage(progress, 0, 0.5))
    patients = estimated_ratios(scenario.rhythm * rhythm_left, stage(progress, 0.5, 1))
    return power_from(controls, patients, np.random.default_rng([scenario.seed, 1]))


def power_from(controls: np.ndarray, patients: np.ndarray, generator: np.random.Generator) -> Power:
    """The power of studies that draw their two groups independently from these pools of ratios."""
    first = generator.choice(controls, (STUDIES, SIZES[-1]))
    second = generator.choice(patients, (STUDIES, SIZES[-1]))
    p = np.array([p_values(first[:, :size], second[:, :size]) for size in SIZES])
    alone = (p < SIGNIFICANCE).mean(axis=1)
    among_findings = (p < SIGNIFICANCE / FINDINGS).mean(axis=1)
    return Power(alone, among_findings, controls, patients)


def p_values(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The test of `groups.differences.difference`, for many studies at once: one in each row."""
    # Imported here, since it takes half a second that the page's other views should not wait for.
    from scipy import stats

    with warnings.catch_warnings():
        # One of the smallest groups is now and then the same person over again.
        warnings.filterwarnings("ignore", "Precision loss", RuntimeWarning)
        return stats.ttest_ind(second, first, axis=1, equal_var=False).pvalue


def at_size(powers: np.ndarray, size: int) -> float:
    """The power with this many people in each group."""
    return float(np.interp(size, SIZES, powers))


def size_needed(powers: np.ndarray) -> int | None:
    """The least size from which on WANTED_POWER is reached."""
    enough = np.minimum.accumulate(powers[::-1])[::-1] >= WANTED_POWER
    return int(SIZES[enough][0]) if enough.any() else None


def _night_and_day(scenario: Scenario, time_h: np.ndarray) -> np.ndarray:
    """Two rows of weights on these times: the hours that one full analysis of such draws compares."""
    # A quiet person, so that it is the plan that is judged, and not one person's fit.
    trial = run_trial(replace(scenario, population="constant", noise=0.02))
    if (profile := trial.analysis.profile) is None or trial.findings.secretion_night_to_day is None:
        raise InputError(
            "These draws give no night-to-day ratio, so the groups could not be compared on it. "
            "Draw at least every 4 hours, by day and by night."
        )
    steps = np.searchsorted(profile.time_h, time_h).clip(1, len(profile.time_h) - 1) - 1
    counted = np.array(sampled_hours(profile, scenario.start_clock_h))[:, steps] > 0
    counted &= (profile.time_h[0] <= time_h) & (time_h <= profile.time_h[-1])
    return counted / counted.sum(axis=1, keepdims=True)
