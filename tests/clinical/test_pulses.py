"""Pulses are found where they are, and their counts are compared only if they were measured alike."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.findings import matched, true_share
from lfm_core import Record, analyse
from lfm_core.clinical.groups.cohort import regrouped
from lfm_core.clinical.groups.study import study_of
from lfm_core.clinical.result import with_findings
from lfm_core.clinical.virtual.populations import EVERY_10_MINUTES, POPULATIONS

HOURS = np.array(EVERY_10_MINUTES)


def pulses_of(time_h, tsh):
    noise = np.random.default_rng(0).lognormal(0, 0.04, len(time_h))
    return with_findings(analyse(Record(time_h, {"tsh": tsh * noise}))).findings.day.pulses


def with_boluses(time_h, onsets_h):
    """A basal TSH of 2, and boluses that are cleared with a half-life of 70 minutes."""
    since_h = np.subtract.outer(time_h, onsets_h)
    return 2 + np.sum((since_h > 0) * 0.5 ** (np.maximum(since_h, 0) * 60 / 70), axis=1)


@cache
def half_day(seed, noise=0.05, every=1):
    return with_findings(analyse(POPULATIONS["healthy"](seed, HOURS[:73:every], noise=noise).record))


def pulse_comparisons(first, second):
    results = [
        regrouped(result, replace(result.analysis.record, group=name))
        for name, group in (("A", first), ("B", second))
        for result in group
    ]
    return [
        c for c in study_of(results).comparisons if c.quantity.key in ("pulses_per_day", "pulsatile_share")
    ]


def test_the_nights_hump_is_no_pulse():
    pulses = pulses_of(HOURS, 1.5 + 1.5 * np.exp(-(((HOURS - 16) / 3) ** 2) / 2))
    assert (pulses.times_h, pulses.pulsatile_share) == ((), None)


def test_boluses_are_found_at_their_times():
    onsets_h = [1.1, 3.4, 4.9, 7.25]
    pulses = pulses_of(HOURS[:55], with_boluses(HOURS[:55], onsets_h))
    assert matched(pulses.times_h, np.array(onsets_h)) == 4 and len(pulses.times_h) <= 5
    assert (pulses.watched_h, pulses.interval_h) == pytest.approx((9, 1 / 6))


def test_only_the_closely_sampled_hours_are_counted():
    time_h = np.concatenate([np.delete(HOURS[:37], 12), np.arange(7.0, 15)])
    pulses = pulses_of(time_h, with_boluses(time_h, [3.1, 10.5]))
    assert pulses.watched_h == pytest.approx(6)
    assert matched(pulses.times_h, np.array([3.1])) == 1 and max(pulses.times_h) < 6


@pytest.mark.slow
def test_most_true_pulses_are_found_and_the_share_is_nearly_unbiased():
    patients = [POPULATIONS["healthy"](seed, HOURS) for seed in range(700, 710)]
    found = [with_findings(analyse(patient.record)).findings.day.pulses for patient in patients]
    real = sum(matched(own.times_h, p.pulse_times_h) for own, p in zip(found, patients, strict=True))
    assert real > 0.65 * sum(len(patient.pulse_times_h) for patient in patients)
    assert real > 0.75 * sum(len(own.times_h) for own in found)
    estimate, lower, upper = np.transpose([own.pulsatile_share for own in found])
    truth = np.array([true_share(patient.truth["secretion"]) for patient in patients])
    assert abs(np.mean(estimate - truth)) < 0.06
    assert np.mean((lower < truth) & (truth < upper)) >= 0.8


@pytest.mark.parametrize(
    ("second", "reason"),
    [
        pytest.param({}, None, marks=pytest.mark.slow),
        ({"noise": 0.02}, "assay noise differs"),
        pytest.param({"every": 2}, "every 10 and 20 min", marks=pytest.mark.slow),
    ],
)
def test_groups_are_compared_on_pulses_only_if_they_were_measured_alike(second, reason):
    comparisons = pulse_comparisons(
        map(half_day, range(3)), (half_day(seed, **second) for seed in range(3, 6))
    )
    assert len(comparisons) == 2
    for comparison in comparisons:
        assert comparison.means is not None
        assert (comparison.difference is None) == (reason is not None)
        assert reason is None or reason in comparison.why_not
