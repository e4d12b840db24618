"""Secretion, and TRH's band, on people who do not obey the estimator's equations."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.physiology import curve_scores
from lfm_core import (
    AnalysisSettings,
    Matern,
    Record,
    Settings,
    analyse,
    analyse_cohort,
    paper_settings,
    results_json,
)
from lfm_core.clinical.findings import day_findings
from lfm_core.clinical.fit.secretion import fit_secretion
from lfm_core.clinical.virtual.populations import EVERY_10_MINUTES, HOURLY, POPULATIONS
from lfm_core.clinical.virtual.recovery import recovery
from lfm_core.examples import EXAMPLES
from tests.clinical.patients import codes, with_values

HOURS = np.arange(25.0)


@cache
def fitted(name, seed, times=HOURLY):
    patient = POPULATIONS[name](seed, times)
    return patient, analyse(patient.record)


def mean_scores(name, seeds):
    rows = [curve_scores(patient, analysis.profile) for patient, analysis in (fitted(name, s) for s in seeds)]
    return {score: np.mean([row[score] for row in rows]) for score in rows[0]}


@pytest.mark.parametrize("half_life_h", [0.6, 1.0, 1.8])
def test_a_cosine_of_secretion_is_recovered_from_the_tsh_that_it_gives_in_closed_form(half_life_h):
    """Such smooth TSH does not tell its half-life, so the line is right only for the inferred one."""
    turn = 2 * np.pi / 24

    def response(half_life_h):
        return 1 / (1 + 1j * turn * half_life_h / np.log(2))

    def cosine(time_h, factor=1):
        return 1 + 0.4 * np.real(factor * np.exp(1j * turn * (time_h - 16)))

    found = fit_secretion(Record(HOURS, {"tsh": 2 * cosine(HOURS, response(half_life_h))}))
    band = found.bands["secretion"]
    deconvolved = cosine(found.time_h, response(half_life_h) / response(found.half_life_h))
    assert recovery(band, deconvolved).error < 0.04
    assert recovery(band, cosine(found.time_h)).coverage == 1


def test_a_smooth_hourly_day_still_allows_for_pulses_and_a_smooth_dense_day_rules_them_out():
    def width(times):
        band = fitted("pulse-free", 600, times)[1].profile.curves["secretion"]
        return np.mean(band.upper - band.lower)

    assert width(HOURLY) > 0.7
    assert width(EVERY_10_MINUTES) < 0.35


def test_the_bands_hold_the_truth_of_a_few_people_with_slow_clearance():
    found = mean_scores("central", range(600, 606))
    assert found["secretion covered"] >= 0.85
    assert found["instant secretion covered"] >= 0.78


@pytest.mark.slow
@pytest.mark.parametrize("name", ["healthy", "central", "proportional", "bursts", "liothyronine"])
def test_the_curves_as_shown_are_close_and_their_bands_hold_the_truth(name):
    seeds = range(600, 630)
    found = mean_scores(name, seeds)
    assert found["secretion covered"] >= 0.88
    # Slow clearance hides more of each pulse. Even with the half-life known, the error is then about 0.11.
    assert found["secretion RMSE"] <= {"bursts": 0.15, "central": 0.12}.get(name, 0.11)
    assert found["secretion width"] <= (0.45 if name == "bursts" else 0.42)
    assert found["instant secretion covered"] >= 0.8
    assert found["trh covered"] >= 0.85
    assert found["trh width"] <= 0.85
    assert found["trh r"] >= (0.64 if name == "central" else 0.9)
    assert not any("poor_fit" in codes(fitted(name, seed)[1]) for seed in seeds)


def test_trh_takes_its_kernel_and_half_life_from_secretion_unless_a_kernel_is_given():
    patient, automatic = fitted("healthy", 600)
    chosen = automatic.settings.estimation
    assert min(term.length_scale for term in chosen.kernel["trh"].terms if isinstance(term, Matern)) < 0.4
    assert 40 < np.log(2) / chosen.parameters["beta_S"] / 60 <= 70.001
    tuned = analyse(patient.record, AnalysisSettings(estimation=Settings(kernel=Matern(2.5, 3.0, 0.4))))
    assert tuned.settings.estimation.parameters == {}


def test_a_half_life_that_the_user_gives_is_kept():
    given = AnalysisSettings(estimation=Settings(parameters={"beta_S": 3e-4}))
    assert analyse(fitted("healthy", 600)[0].record, given).settings.estimation.parameters == {"beta_S": 3e-4}


def test_the_night_to_day_ratio_of_secretion_does_not_depend_on_the_level():
    patient, analysis = fitted("proportional", 600)
    expected = day_findings(analysis).secretion_night_to_day
    for scale in (0.1, 50):
        scaled = with_values(patient.record, tsh=scale * patient.record.values["tsh"])
        assert day_findings(analyse(scaled)).secretion_night_to_day == pytest.approx(expected, rel=0.002)


def test_the_whole_band_holds_the_one_from_assay_noise_and_no_setting_moves_secretion():
    patient, first = fitted("proportional", 600)
    whole, inner = first.profile.curves["trh"], first.profile.assay_band
    assert (whole.lower <= inner.lower).all() and (whole.upper >= inner.upper).all()
    tuned = analyse(patient.record, AnalysisSettings(estimation=Settings(kernel=Matern(2.5, 6.0, 0.4))))
    np.testing.assert_array_equal(*(a.profile.curves["secretion"].upper for a in (first, tuned)))


def test_a_start_from_another_patient_lends_no_secretion():
    patient, own = fitted("proportional", 600)
    started = analyse(patient.record, start=fitted("proportional", 601)[1])
    np.testing.assert_array_equal(*(a.profile.curves["secretion"].estimate for a in (own, started)))


def test_a_steady_drive_has_no_pulse_and_no_peak():
    day = day_findings(fitted("constant", 600, EVERY_10_MINUTES)[1])
    assert (day.pulses.times_h, day.trh.peak, day.cosinors["secretion"].peak_time_h) == ((), None, None)


def test_hourly_samples_get_no_count_of_pulses():
    assert day_findings(fitted("bursts", 600)[1]).pulses is None


@pytest.mark.parametrize("with_band", [False, True])
def test_the_papers_weights_leave_trh_undetermined_with_no_findings(with_band):
    record = EXAMPLES["healthy"].records()[0]
    chosen = paper_settings(record)
    analysis = analyse(record, replace(chosen, estimation=replace(chosen.estimation, bands=with_band)))
    assert "undetermined" in codes(analysis)
    assert analysis.profile.shown["trh"].has_interval == with_band
    day = day_findings(analysis)
    assert (day.trh, day.secretion_night_to_day) == (None, None)


def test_no_interval_in_the_json_has_zero_width():
    def widths(node):
        if isinstance(node, dict) and "lower" in node:
            return [node["upper"] - node["lower"]]
        children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else []
        return [width for child in children for width in widths(child)]

    exact = Record(HOURS, {"tsh": 2 + np.cos(HOURS / 24 * 2 * np.pi)}, start_clock_h=9.0)
    falling = Record(HOURS[:8], {"tsh": np.exp(-HOURS[:8] / 3)})
    patients = json.loads(
        results_json(analyse_cohort([exact, falling, *EXAMPLES["published-trh-test"].records()]))
    )
    found = widths([patient["findings"] for patient in patients["patients"]])
    assert len(found) > 15 and min(found) > 0


@pytest.mark.parametrize("tsh", [[0.1, 3, 5, 4.5, 3.5, 2, 1.2], [5, 40, 80, 90, 95, 80, 60]])
def test_a_violent_response_is_followed(tsh):
    found = fit_secretion(Record(np.array([0, 15, 30, 45, 60, 90, 120]) / 60, {"tsh": tsh}))
    np.testing.assert_allclose(found.fitted, np.log(tsh), atol=0.1)
    assert found.time_h[found.bands["secretion"].estimate.argmax()] <= 0.5


def test_an_imprecise_assay_is_a_poor_fit_and_not_a_train_of_pulses():
    analysis = analyse(POPULATIONS["constant"](600, EVERY_10_MINUTES[:73], noise=0.15).record)
    assert "poor_fit" in codes(analysis)
    assert day_findings(analysis).pulses is None
