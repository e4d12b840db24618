"""How well TRH is found, where the truth or the physiology is known."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from benchmarks.accuracy import SMOOTH
from benchmarks.physiology import curve_scores
from lfm_core import AnalysisSettings, Bounds, Settings, analyse
from lfm_core.clinical.fit.resolution import moving_mean
from lfm_core.clinical.fit.six_state.paper_preset import paper_settings
from lfm_core.clinical.virtual.populations import POPULATIONS
from lfm_core.clinical.virtual.recovery import recovery
from lfm_core.examples import EXAMPLES
from tests.clinical.patients import codes, patient, trh, with_values


def mean_recovery(settings, band_of, window_h):
    """TRH's error, correlation and coverage over fifty people who obey the six-state model."""
    scores = []
    for simulated in map(patient, range(500, 550)):
        analysis = analyse(simulated.record, settings)
        assert not analysis.notices
        truth = moving_mean(simulated.time_h, simulated.truth["trh"], window_h)
        truth = np.interp(analysis.profile.time_h, simulated.time_h, truth)
        scores.append(astuple(recovery(band_of(analysis.profile), truth)))
    return np.mean(scores, axis=0)


@pytest.mark.slow
def test_with_a_kernel_that_suits_them_six_state_people_are_recovered_with_honest_bands():
    error, correlation, coverage = mean_recovery(SMOOTH, lambda profile: profile.assay_band, None)
    assert correlation >= 0.95
    assert error <= 0.12
    assert 0.90 <= coverage <= 0.99


@pytest.mark.slow
def test_the_automatic_curve_as_shown_recovers_six_state_people_too():
    error, correlation, coverage = mean_recovery(None, lambda profile: profile.shown["trh"], 2.0)
    assert correlation >= 0.93
    assert error <= 0.13
    assert 0.90 <= coverage <= 0.99


def test_on_the_real_day_trh_peaks_before_midnight_and_ahead_of_tsh():
    profile = analyse(EXAMPLES["published-day"].records()[0]).profile
    trh_peak, tsh_peak = (
        9 + profile.time_h[profile.curves[name].estimate.argmax()] for name in ("trh", "tsh")
    )
    assert profile.misfit["tsh"] < 0.05
    assert 22 <= trh_peak <= 25
    assert trh_peak < tsh_peak
    assert set(profile.curves) == {"trh", "secretion", "tsh"}
    assert np.trapezoid(profile.curves["trh"].estimate, profile.time_h) == pytest.approx(24)


def test_the_real_injection_is_found_without_being_told():
    analysis = analyse(EXAMPLES["published-trh-test"].records()[0])
    minutes = 60 * analysis.profile.time_h
    assert analysis.profile.misfit["tsh"] < 0.10
    assert minutes[trh(analysis).argmax()] <= 15
    assert trh(analysis)[minutes >= 45].max() < trh(analysis).max() / 4
    assert not analysis.notices


@pytest.mark.parametrize("tsh", [0.02, 0.4, 10, 120])
@pytest.mark.parametrize("ft4", [3, 16, 45])
def test_any_patients_levels_are_fitted(tsh, ft4):
    record = patient(500).record
    levels = {"tsh": tsh, "ft4": ft4, "ft3": ft4 / 3}
    analysis = analyse(with_values(record, **{h: v * levels[h] / v.mean() for h, v in record.values.items()}))
    assert max(analysis.profile.misfit.values()) < 0.08
    assert codes(analysis) == ({"low_tsh"} if tsh < 0.1 else set())


def test_the_generic_model_cannot_fit_an_ill_patient_and_says_so():
    analysis = analyse(EXAMPLES["underactive"].records()[0], AnalysisSettings(personalise=False))
    assert analysis.status == "failed" or "Personalisation is off" in analysis.notices[0].message


@pytest.mark.slow
def test_on_a_week_moving_horizon_is_within_three_per_cent_of_full_information():
    record = patient(501, 168.0).record
    moving = analyse(record, AnalysisSettings(estimation=Settings(method="mhe")))
    assert np.abs(trh(moving) - trh(analyse(record))).max() < 0.03


@pytest.mark.slow
def test_a_month_of_pulses_is_solved_although_it_has_many_shallow_optima():
    simulated = POPULATIONS["healthy"](1, range(30 * 24 + 1))
    analysis = analyse(simulated.record)
    assert analysis.status == "ok"
    assert curve_scores(simulated, analysis.profile)["trh r"] > 0.88


# The extended filter linearises about a poorer path, so it need only stay well inside the band of ±0.2.
@pytest.mark.parametrize(
    ("change", "tolerance"),
    [({"solver": "ipopt"}, 1e-4), ({"method": "kalman"}, 0.1), ({"step": 0.125}, 0.05)],
)
def test_other_routes_agree_on_the_stiff_model(change, tolerance):
    first = analyse(patient(502).record, SMOOTH)
    second = analyse(
        first.record, replace(first.settings, estimation=replace(first.settings.estimation, **change))
    )
    for curve in ("estimate", "upper"):
        expected, found = (getattr(a.profile.curves["trh"], curve) for a in (first, second))
        found = np.interp(first.profile.time_h, second.profile.time_h, found)
        np.testing.assert_allclose(found, expected, atol=tolerance)


def test_bounds_on_trh_are_relative_to_its_mean():
    bounds = Bounds(forces={"trh": (0.7, 1.3)})
    analysis = analyse(patient(503).record, AnalysisSettings(estimation=Settings(bounds=bounds)))
    band = analysis.profile.curves["trh"]
    assert 0.7 <= band.lower.min() < 0.70001
    assert 1.29999 < band.upper.max() <= 1.3
    assert np.trapezoid(band.estimate, analysis.profile.time_h) == pytest.approx(24, rel=1e-4)


def test_the_papers_preset_follows_the_real_days_tsh_with_non_negative_states():
    record = EXAMPLES["published-day"].records()[0]
    analysis = analyse(record, paper_settings(record))
    assert analysis.profile.misfit["tsh"] < 0.05
    assert trh(analysis).min() >= 0
    assert "trh length scale" in analysis.estimate.states
