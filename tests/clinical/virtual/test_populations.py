import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lfm_core import InputError
from lfm_core.clinical.virtual import bodies, drives, kinetics
from lfm_core.clinical.virtual.kinetics import STEP_H, Clearance
from lfm_core.clinical.virtual.planning.quick_fit import night_to_day
from lfm_core.clinical.virtual.populations import EVERY_10_MINUTES, POPULATIONS
from lfm_core.clinical.virtual.virtual_patient import simulate


def true_ratios(name, people=150, **options):
    patients = [POPULATIONS[name](seed, **options) for seed in range(people)]
    return night_to_day(np.array([p.truth["secretion"] for p in patients]), patients[0].time_h, 9.0)


def test_a_bolus_disappears_as_the_two_half_lives_say():
    secretion = np.zeros(600)
    secretion[10] = 1
    level, minutes = Clearance((0.3, 1.5), (0.37, 0.63)).level(secretion)[11:], np.arange(589) + 1
    expected = 0.37 * 2 ** (-minutes / 18) + 0.63 * 2 ** (-minutes / 90)
    np.testing.assert_allclose(level / level[0], expected / expected[0], rtol=1e-3)


def test_a_daily_tablet_is_the_limit_of_many_tablets():
    t3 = kinetics.LIOTHYRONINE

    def rates(_, amounts):
        tablet, gut, plasma, fast, slow = amounts
        to_fast = t3.into_fast * plasma - t3.out_of_fast * fast
        to_slow = t3.into_slow * plasma - t3.out_of_slow * slow
        dissolved, absorbed = t3.dissolving * tablet, t3.absorbing * gut
        return (
            -dissolved,
            dissolved - absorbed,
            absorbed - to_fast - to_slow,
            to_fast - t3.degrading * fast,
            to_slow,
        )

    hours = np.arange(0, 24 * 30.0)
    one = solve_ivp(rates, (0, hours[-1]), [20, 0, 0, 0, 0], "LSODA", hours, rtol=1e-8, atol=1e-10).y[2]
    expected = t3.free_per_microgram * one.reshape(30, 24).sum(axis=0)
    np.testing.assert_allclose(t3.daily_level(20, hours[:24]), expected, rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "shortest_min", "longest_min"),
    [
        ("healthy", 55, 95),
        ("central", 90, 160),
        ("primary", 90, 160),
        *((name, 30, 110) for name in ("six-state", "proportional", "liothyronine", "wandering")),
    ],
)
def test_true_secretion_explains_tsh_with_a_half_life_in_range(name, shortest_min, longest_min):
    truth = POPULATIONS[name](3).truth
    tsh, secretion = ((truth[curve][1:] + truth[curve][:-1]) / 2 for curve in ("tsh", "secretion"))
    slope = np.diff(truth["tsh"]) / STEP_H
    (_, clearance), (unexplained,), *_ = np.linalg.lstsq(np.column_stack([secretion, -tsh]), slope)
    assert unexplained < 1e-3 * slope @ slope
    assert shortest_min <= 60 * np.log(2) / clearance <= longest_min


def test_the_six_state_model_gives_the_secretion_that_makes_its_tsh():
    patient = simulate(
        lambda clock_h: drives.Drive(drives.daily_wave(clock_h, 0.5, 0)), bodies.six_states, [0, 24]
    )
    tsh = patient.truth["tsh"]
    secretion = np.gradient(tsh, patient.time_h, edge_order=2) + 2.3e-4 * 3600 * tsh
    np.testing.assert_allclose(patient.truth["secretion"], secretion / secretion.mean(), rtol=0.005)


@pytest.mark.parametrize("name", POPULATIONS)
def test_the_truth_does_not_depend_on_the_sampling(name):
    short, long = (
        POPULATIONS[name](5, [0, 7.3, 20]),
        POPULATIONS[name](5, np.arange(0, 49, 0.5), tsh_scale=15),
    )
    np.testing.assert_allclose(15 * short.truth["tsh"], long.true("tsh", short.time_h), rtol=1e-3)
    assert short.record.simulated and np.mean(short.truth["secretion"]) == pytest.approx(1, abs=1e-3)


def test_another_occasion_is_the_same_person_on_another_day():
    first, second = (POPULATIONS["liothyronine"](2, occasion=occasion) for occasion in (0, 1))
    np.testing.assert_array_equal(first.truth["ft3"], second.truth["ft3"])
    assert np.abs(first.truth["trh"] - second.truth["trh"]).max() > 0.1


@pytest.mark.parametrize("name", ["healthy", "central", "primary"])
def test_pulsatile_people_have_the_pulses_that_are_stated(name):
    patients = [POPULATIONS[name](seed, rhythm=0) for seed in range(100)]
    assert np.mean([len(p.pulse_times_h) for p in patients]) == pytest.approx(17, abs=0.6)
    shares = [p.pulsatile_share for p in patients]
    assert np.mean(shares) == pytest.approx(0.3, abs=0.02)
    # Without a rhythm, all that lies above the lowest secretion is pulses.
    np.testing.assert_allclose(shares, [1 - p.truth["secretion"].min() for p in patients], atol=0.005)


def test_hypothyroid_people_barely_rise_at_night():
    assert 1 < true_ratios("primary").mean() < 1.15


def test_bursts_are_as_many_and_as_large_as_published():
    """Roelfsema et al., ENDO 2013: 18.4 ± 4.3 a day, and a basal share of 20.7 in 40.1."""
    patients = [POPULATIONS["bursts"](seed) for seed in range(100)]
    assert np.mean([len(p.pulse_times_h) for p in patients]) == pytest.approx(18.4, abs=1.5)
    assert np.mean([p.truth["secretion"].min() for p in patients]) == pytest.approx(0.52, abs=0.06)
    at_peaks = [
        p.true("secretion", np.add.outer([-0.1, 0, 0.1], p.pulse_times_h)).mean(axis=1) for p in patients
    ]
    assert np.mean(at_peaks, axis=0).argmax() == 1


@pytest.mark.parametrize("name", ["healthy", "bursts", "proportional"])
def test_the_daily_rhythm_can_be_taken_away(name):
    assert true_ratios(name).mean() > 1.3
    assert np.log(true_ratios(name, rhythm=0)).mean() == pytest.approx(0, abs=0.04)


def test_a_wandering_drive_has_no_clock():
    ratios = np.log(true_ratios("wandering", 400))
    assert abs(ratios.mean()) < 0.05 < 0.1 < ratios.std()


def test_the_assay_adds_the_noise_asked_for():
    patient = POPULATIONS["constant"](0, EVERY_10_MINUTES, noise=0.1)
    errors = [np.log(values / patient.truth[hormone][0]) for hormone, values in patient.record.values.items()]
    assert np.std(errors) == pytest.approx(0.1, rel=0.1)


@pytest.mark.parametrize(
    "options",
    [
        {"rhythm": 2},
        {"tsh_scale": 0},
        {"noise": -1},
        {"sample_times_h": [1, 2]},
        {"sample_times_h": [0, np.nan]},
    ],
)
def test_an_impossible_patient_is_refused(options):
    with pytest.raises(InputError):
        POPULATIONS["bursts"](0, **options)
