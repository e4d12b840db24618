"""Liothyronine's pools, against their differential equations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lfm_core import DailyDose, Dose, Record, analyse
from lfm_core.clinical.findings import day_findings
from lfm_core.clinical.fit.absorption import timed_doses
from lfm_core.clinical.fit.t3_pool import follows_single_t3, tablet_t3
from lfm_core.clinical.virtual.populations import POPULATIONS
from tests.clinical.patients import codes, patient, with_values

HOURS = np.arange(25.0)


def integrated(micrograms, hours):
    def rates(_, x):
        pill, gut, first, second = x
        spreading = 0.88 * gut / 8.6 - 0.130 * first - 0.217 * (first - second)
        return [-1.78 * pill, 1.78 * pill - gut, spreading, 0.0689 * (first - second)]

    shares = solve_ivp(rates, (0, hours[-1]), [1, 0, 0, 0], t_eval=hours, rtol=1e-9, atol=1e-12).y[2]
    return shares * micrograms * 1e-6 / 650.97


def test_one_tablet_follows_the_equations():
    record = Record([0, 30], {}, doses=(Dose("liothyronine", 2.0, 50.0),))
    np.testing.assert_allclose(tablet_t3(record, HOURS + 2), integrated(50, HOURS), rtol=1e-6, atol=1e-20)
    assert abs(tablet_t3(record, np.array(1.0))) < 1e-20


def test_a_daily_tablet_is_the_sum_of_all_the_earlier_ones():
    daily = (DailyDose("liothyronine", 20.0, 7.0),)
    expected = integrated(20, np.arange(24.0 * 60)).reshape(60, 24).sum(axis=0)
    timed = Record([0, 30], {}, start_clock_h=7.0, daily_doses=daily)
    np.testing.assert_allclose(tablet_t3(timed, HOURS[:24]), expected, rtol=1e-5)
    np.testing.assert_allclose(
        tablet_t3(Record([0, 30], {}, daily_doses=daily), HOURS), expected.mean(), rtol=0.01
    )


def test_a_single_dose_is_explained_and_the_fall_after_it_is_no_finding_on_trh():
    record = patient(500).record
    free = integrated(50, np.maximum(HOURS - 4, 0)[4:]) / 601e-12
    dosed = with_values(record, ft3=record.values["ft3"] + np.r_[np.zeros(4), free])
    assert "poor_fit" in codes(analyse(dosed))
    declared = analyse(dosed.with_doses(Dose("liothyronine", 4.0, 50.0)))
    assert codes(declared) == {"feedback"}
    assert day_findings(declared).trh is None


def test_settings_learned_on_liothyronine_apply_to_other_patients_whose_model_has_no_pool():
    treated = analyse(POPULATIONS["liothyronine"](600).record)
    other = analyse(patient(500).record, treated.settings)
    assert "T3 arrival" in treated.estimate.parameters
    assert (other.status, dict(other.estimate.parameters)) == ("ok", {})


DAILY = DailyDose("liothyronine", 20.0, 7.0)


def on_daily_t3(*times_h, start_clock_h=7.0):
    """A day from 07:00 on a daily tablet, with tablets of the same strength listed at these hours."""
    doses = tuple(Dose("liothyronine", time_h, 20.0) for time_h in times_h)
    return Record([-1, 24], {}, start_clock_h=start_clock_h, doses=doses, daily_doses=(DAILY,))


@pytest.mark.parametrize("start_clock_h", [7.0, None])
@pytest.mark.parametrize("second_h", [0.0, 2.0, 6.0, 12.0])
def test_a_second_tablet_of_the_same_strength_adds_to_the_daily_one(second_h, start_clock_h):
    record = on_daily_t3(0.0, second_h, start_clock_h=start_clock_h)
    added = tablet_t3(record, HOURS + second_h) - tablet_t3(replace(record, doses=()), HOURS + second_h)
    np.testing.assert_allclose(added, integrated(20, HOURS), rtol=1e-6, atol=1e-20)
    assert follows_single_t3(record)


def test_an_afternoon_tablet_is_a_second_one_even_if_the_morning_one_is_not_listed():
    assert sorted(dose.time_h for dose in timed_doses(on_daily_t3(8.0))) == [-24, 0, 8]


def test_a_daily_tablet_that_is_taken_late_moves_and_is_not_doubled():
    late = on_daily_t3(2.0)
    earlier_days = integrated(20, np.arange(24.0 * 60)).reshape(60, 24)[1:].sum(axis=0)
    today = np.r_[0, 0, integrated(20, HOURS[:22])]
    np.testing.assert_allclose(tablet_t3(late, HOURS[:24]), earlier_days + today, rtol=1e-5)
    assert sorted(dose.time_h for dose in timed_doses(late)) == [-24, 2]
    assert not follows_single_t3(late)


@pytest.mark.parametrize("seed", range(20))
def test_the_gut_and_the_pools_agree_on_which_tablets_were_taken(seed):
    record = on_daily_t3(*np.random.default_rng(seed).uniform(-5, 20, size=3))
    written_out = Record([-1, 24], {}, doses=tuple(timed_doses(record)))
    only_daily = Record([-1, 24], {}, doses=tuple(timed_doses(on_daily_t3())))
    hours = HOURS[:20]
    expected = tablet_t3(written_out, hours) - tablet_t3(only_daily, hours)
    np.testing.assert_allclose(
        tablet_t3(record, hours) - tablet_t3(on_daily_t3(), hours), expected, atol=1e-18
    )
