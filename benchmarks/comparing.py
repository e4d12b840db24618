"""False alarms and power of the comparison of two groups.

A pool of people is fitted once, as an upload would be, and each study draws from it. Without a true
difference, the 28 people are dealt to the two groups at random, so that the pool's chance cannot make one.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lfm_core import analyse_cohort
from lfm_core.clinical.findings.night import is_night
from lfm_core.clinical.groups.before_after import changes
from lfm_core.clinical.groups.cohort import regrouped
from lfm_core.clinical.groups.differences import SIGNIFICANCE
from lfm_core.clinical.groups.quantities import NIGHT_TO_DAY
from lfm_core.clinical.groups.study import Study, study_of
from lfm_core.clinical.result import PatientResult
from lfm_core.clinical.virtual.populations import POPULATIONS

STUDIES = 200
GROUP_SIZE = 14
POOL_SIZE = 80
FIRST_SEED = 5_000
# These truly differ when TSH is scaled.
OF_THE_LEVEL = {"ln_tsh_level", "spina_gt", "tsh_index"}
Pool = Sequence[PatientResult]


def groups(pool_size: int = POOL_SIZE, names: Sequence[str] = ("healthy",)) -> Iterator[str]:
    """200 studies of 14 against 14 hourly days, drawn from pools of 80 people who are fitted once"""
    for name in names:
        seeds = range(FIRST_SEED, FIRST_SEED + pool_size)
        pool = _fitted(name, seeds)
        scaled = _fitted(name, seeds, tsh_scale=15.0)
        again = _fitted(name, seeds, occasion=1)
        lost = _fitted(name, range(seeds.stop, seeds.stop + pool_size), rhythm=0.0)
        yield f"{name}, no difference: {_false_alarms(_dealt(pool, pool))}"
        yield f"{name}, TSH 15 times as high: {_false_alarms(_dealt(pool, scaled), OF_THE_LEVEL)}"
        yield f"{name}, the same 14 on two days: {_false_alarms(_paired(pool, again))}"
        yield f"{name}, rhythm lost: {_power(_dealt(pool, lost))}"
        yield f"{name}, one person's change in night / day: {_coverage(name, seeds, pool, again)}"


def _fitted(name: str, seeds: range, **options: Any) -> Pool:
    return analyse_cohort(POPULATIONS[name](seed, **options).record for seed in seeds).patients


def _dealt(first: Pool, second: Pool) -> list[Study]:
    """Nobody is in both groups, even where the pools hold the same people."""
    generator = np.random.default_rng(0)
    hands = (generator.permutation(len(first))[: 2 * GROUP_SIZE].reshape(2, -1) for _ in range(STUDIES))
    return [_study([first[i] for i in one], [second[i] for i in other]) for one, other in hands]


def _paired(first: Pool, second: Pool) -> list[Study]:
    """A coin decides which of each person's days comes first."""
    generator = np.random.default_rng(0)
    studies = []
    for _ in range(STUDIES):
        people = generator.permutation(len(first))[:GROUP_SIZE]
        days = [(first[i], second[i]) if generator.random() < 0.5 else (second[i], first[i]) for i in people]
        studies.append(_study(*zip(*days, strict=True)))
    return studies


def _study(first: Pool, second: Pool) -> Study:
    return study_of([*(in_group(result, "A") for result in first), *(in_group(r, "B") for r in second)])


def in_group(result: PatientResult, group: str) -> PatientResult:
    return regrouped(result, replace(result.analysis.record, group=group))


def _false_alarms(studies: Sequence[Study], true: set[str] | frozenset[str] = frozenset()) -> str:
    tests = [[c for c in study.tested if c.quantity.key not in true] for study in studies]
    by_finding: dict[str, list[bool]] = {}
    for comparison in (comparison for own in tests for comparison in own):
        assert comparison.difference is not None
        by_finding.setdefault(comparison.quantity.key, []).append(comparison.difference.p < SIGNIFICANCE)
    overall = np.mean([alarm for alarms in by_finding.values() for alarm in alarms])
    adjusted = np.mean([any(comparison.is_significant for comparison in own) for own in tests])
    return f"{overall:.1%} of tests, {adjusted:.1%} of studies after adjustment ({_listed(by_finding)})"


def _power(studies: Sequence[Study]) -> str:
    found: dict[str, list[bool]] = {
        "secretion_night_to_day": [],
        "surge_percent": [],
        "secretion_amplitude": [],
    }
    for study in studies:
        lower = {
            c.quantity.key for c in study.tested if c.is_significant and c.means and c.means[1] < c.means[0]
        }
        for key, hits in found.items():
            hits.append(key in lower)
    return f"found after adjustment by {_listed(found)}"


def _coverage(name: str, seeds: range, first: Pool, second: Pool) -> str:
    hits = []
    for seed, before, after in zip(seeds, first, second, strict=True):
        true = _true_night_to_day(name, seed, 1) - _true_night_to_day(name, seed, 0)
        found = [c.value for c in changes(before, after) if c.quantity is NIGHT_TO_DAY and c.value]
        hits += [value.lower <= true <= value.upper for value in found]
    return f"its interval holds the truth for {sum(hits)} of the {len(hits)} who have one"


def _true_night_to_day(name: str, seed: int, occasion: int) -> float:
    patient = POPULATIONS[name](seed, occasion=occasion)
    night = is_night(patient.time_h + (patient.record.start_clock_h or 0.0))
    secretion = patient.truth["secretion"]
    return float(secretion[night].mean() / secretion[~night].mean())


def _listed(hits: Mapping[str, Sequence[bool]]) -> str:
    return ", ".join(f"{key} {np.mean(own):.1%}" for key, own in hits.items())
