from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from lfm_core import InputError
from lfm_core.clinical.fit.sampling import LONGEST_INTERVAL_H
from lfm_core.clinical.groups.differences import difference
from lfm_core.clinical.virtual.kinetics import Clearance
from lfm_core.clinical.virtual.planning import quick_fit
from lfm_core.clinical.virtual.planning.draw_intervals import (
    IntervalScore,
    score_intervals,
    sparsest_within,
    too_close_to_call,
)
from lfm_core.clinical.virtual.planning.draw_times import (
    FEWEST_DRAWS,
    Plan,
    Proposal,
    gain_over,
    propose_times,
    training_and_test_people,
)
from lfm_core.clinical.virtual.planning.people import PLANNED_ON, SEEDS_PER_PLAN
from lfm_core.clinical.virtual.planning.power import SIZES, at_size, p_values, power_of, size_needed
from lfm_core.clinical.virtual.planning.quick_fit import QuickFit, night_to_day
from lfm_core.clinical.virtual.scenario import Scenario, run_trial
from lfm_core.presentation.words.planning import draw_times_answer

HEALTHY = Scenario(population="healthy")
BURSTS = Scenario(population="bursts")
SMOOTH = Scenario(population="proportional")


def test_the_quick_fit_undoes_the_delay_and_damping_of_a_wave(monkeypatch):
    # A wave says nothing of the half-life, so the fit is given the true one.
    monkeypatch.setattr(quick_fit, "CLEARANCES", (Clearance((70 / 60,)),))
    times, speed, clearance = np.arange(0, 24.1, 0.5), 2 * np.pi / 24, np.log(2) / (70 / 60)
    tsh = 1 + 0.4 * (clearance / (clearance + 1j * speed) * np.exp(1j * speed * times)).real
    fit = QuickFit(times)
    np.testing.assert_allclose(
        fit.secretion(7 * tsh[None])[0], 1 + 0.4 * np.cos(speed * fit.time_h), atol=0.03
    )


@pytest.mark.parametrize("scenario", [HEALTHY, BURSTS, Scenario("central"), replace(HEALTHY, interval_h=3.0)])
def test_the_quick_fit_stands_in_for_the_full_fit(scenario):
    trial, fit = run_trial(scenario), QuickFit(scenario.sample_times())
    profile = trial.analysis.profile
    full = np.interp(fit.time_h, profile.time_h, profile.curves["secretion"].estimate)
    (quick,) = fit.secretion(trial.patient.record.values["tsh"][None])
    truth = trial.patient.true("secretion", fit.time_h)
    assert np.linalg.norm(quick - truth) == pytest.approx(np.linalg.norm(full - truth), rel=0.25)
    assert night_to_day(quick, fit.time_h, 9.0) == pytest.approx(
        night_to_day(full, fit.time_h, 9.0), rel=0.06
    )


def test_sparser_draws_do_worse_until_there_is_no_curve():
    done = []
    dense, sparse, none = score_intervals(HEALTHY, (0.5, 3.0, 6.0), 100, done.append)
    assert dense.error + dense.margin < sparse.error - sparse.margin and none.error is None
    assert done == sorted(done) and done[-1] == pytest.approx(1)


@pytest.mark.parametrize("population", PLANNED_ON)
def test_nobody_who_is_planned_on_is_known_to_a_tenth_from_a_draw_every_four_hours(population):
    (score,) = score_intervals(Scenario(population), (4.0,), 60)
    assert score.error - score.margin > 0.1


def test_a_lucky_sparse_schedule_is_not_the_advice():
    spread = np.array([-0.01, 0.01])
    schedules = [
        IntervalScore(hours, 9, error + spread) for hours, error in ((1, 0.05), (2, 0.2), (3, 0.095))
    ]
    assert sparsest_within(schedules, 0.1).interval_h == 1
    assert [schedule.interval_h for schedule in too_close_to_call(schedules, 0.1)] == [3]


@pytest.mark.parametrize(
    ("draws", "start_clock_h"),
    [(9, 9.0), *(pytest.param(*case, marks=pytest.mark.slow) for case in [(7, 9.0), (13, 0.0), (20, 17.0)])],
)
def test_proposed_times_can_be_fitted_and_favour_the_night(draws, start_clock_h):
    scenario = replace(BURSTS, start_clock_h=start_clock_h)
    training, test = training_and_test_people(scenario, 200)
    times = propose_times(scenario, draws, training, test).proposed.times_h
    assert len(set(times)) == draws and (times[0], times[-1]) == (0, 24)
    assert np.diff(times).max() <= LONGEST_INTERVAL_H
    # The fewest draws have no room to gather anywhere.
    if draws > FEWEST_DRAWS:
        assert np.mean((times + start_clock_h - 21) % 24 <= 10) >= 0.4
    assert not np.isin(test.tsh[:, 0], training.tsh[:, 0]).any()


@pytest.mark.parametrize(
    ("factor", "verdict"), [(0.5, "beat even"), (1.0, "does as well"), (2.0, "spacing wins")]
)
def test_the_verdict_goes_to_whichever_plan_wins(factor, verdict):
    generator, times = np.random.default_rng(0), np.arange(25.0)
    misses = generator.standard_normal(300)
    even, proposed = Plan(times, misses), Plan(times, factor * generator.permutation(misses))
    gain = gain_over(even, proposed, generator)
    assert gain.estimate == pytest.approx(1 - factor)
    assert verdict in draw_times_answer(Proposal(proposed, even, gain))


def test_studies_are_tested_as_on_the_cohort_page():
    first, second = np.random.default_rng(0).lognormal(0, [[[0.2]], [[0.6]]], (2, 20, 9))
    expected = [difference(*groups).p for groups in zip(first, second, strict=True)]
    np.testing.assert_allclose(p_values(first, second), expected)


@pytest.mark.slow
def test_power_is_what_the_noncentral_t_gives():
    power = power_of(HEALTHY, 0.5, count=300)
    effect = (power.controls.mean() - power.patients.mean()) / np.sqrt(
        power.controls.var() + power.patients.var()
    )
    for size in (10, 20, 40):
        freedom = 2 * size - 2
        expected = stats.nct.sf(stats.t.isf(0.025, freedom), freedom, effect * np.sqrt(size))
        assert at_size(power.alone, size) == pytest.approx(expected, abs=0.05)
    assert size_needed(power.alone) < size_needed(power.among_findings)


@pytest.mark.slow
def test_with_no_difference_one_study_in_twenty_finds_one():
    power = power_of(BURSTS, 1.0, count=300)
    assert power.alone[SIZES >= 10].mean() == pytest.approx(0.05, abs=0.012)
    assert size_needed(power.alone) is None


def test_the_short_protocol_compares_the_night_with_the_afternoon():
    short = replace(SMOOTH, start_clock_h=15.0, own_times_h=(0, 1, 2, 3, 7, 8, 9, 10, 11, 12, 13))
    first = replace(short, seed=short.seed * SEEDS_PER_PLAN, noise=0.01)
    full = run_trial(first).findings.secretion_night_to_day.estimate
    assert power_of(replace(short, noise=0.01), 0.5, count=20).controls[0] == pytest.approx(full, rel=0.08)


@pytest.mark.parametrize("plan", [{"interval_h": 6.0}, {"duration_h": 12.0}, {"skips_night": True}])
def test_no_power_is_promised_for_draws_that_give_no_ratio(plan):
    with pytest.raises(InputError, match="no night-to-day ratio"):
        power_of(replace(BURSTS, **plan), 0.5, count=10)
