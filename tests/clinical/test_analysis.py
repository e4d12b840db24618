"""What the data can support, and what they cannot."""

from dataclasses import replace

import numpy as np
import pytest

from lfm_core import AnalysisSettings, Bounds, InputError, Record, Settings, analyse
from lfm_core.clinical.virtual import bodies, drives
from lfm_core.clinical.virtual.virtual_patient import simulate
from tests.clinical.patients import codes, patient, scaled_at, trh, with_values

DAY = patient(500).record


def test_visits_months_apart_get_no_curve():
    analysis = analyse(Record(2000.0 * np.arange(8), {"tsh": np.linspace(1, 9, 8)}))
    assert (analysis.status, codes(analysis), analysis.profile) == ("levels_only", {"too_sparse"}, None)
    assert "hourly" in analysis.notices[0].message


def test_a_dense_day_within_a_history_is_fitted_as_if_alone():
    history = Record(
        np.r_[0, 3000, 5000 + DAY.time_h, 9000],
        {h: np.r_[3 * v[:2], v, v[0] / 2] for h, v in DAY.values.items()},
    )
    analysis = analyse(history)
    assert analysis.profile.time_h[[0, -1]].tolist() == [5000, 5024]
    np.testing.assert_allclose(trh(analysis), trh(analyse(DAY)), atol=1e-4)


def test_a_gap_is_marked_and_its_band_is_wider():
    missing = (DAY.time_h > 8) & (DAY.time_h < 17)
    analysis = analyse(with_values(DAY, tsh=np.where(missing, np.nan, DAY.values["tsh"])))
    profile = analysis.profile
    width = profile.curves["trh"].upper - profile.curves["trh"].lower
    assert (profile.gaps, codes(analysis)) == (((8.0, 17.0),), {"gap"})
    assert width[~profile.supported].mean() > 1.5 * width[profile.supported].mean()


@pytest.mark.parametrize("hormone", ["tsh", "ft4", "ft3"])
@pytest.mark.parametrize(("sample", "factor"), [(0, 10), (0, 0.1), (6, 10), (15, 0.1), (24, 10)])
def test_a_slipped_decimal_point_is_flagged_and_left_out(hormone, sample, factor):
    analysis = analyse(with_values(DAY, **{hormone: scaled_at(DAY.values[hormone], sample, factor)}))
    assert codes(analysis) == {"outlier"}
    assert np.flatnonzero(analysis.outliers[hormone]).tolist() == [sample]
    assert trh(analysis).max() < 1.15 * trh(analyse(DAY)).max()


@pytest.mark.parametrize("interval", [1 / 6, 1.0])
def test_a_true_pulse_is_not_flagged(interval):
    def drive(clock_h):
        return drives.Drive(drives.daily_wave(clock_h, 0.5, 0.5) + drives.swell(clock_h - 15.5, 12.0, 0.3))

    record = simulate(drive, bodies.six_states, np.arange(0, 12.01, interval)).record
    analysis = analyse(record)
    assert "outlier" not in codes(analysis)
    assert analysis.profile.time_h[trh(analysis).argmax()] == pytest.approx(6.5, abs=0.6)


def test_tsh_below_the_limit_throughout_gives_levels_only():
    analysis = analyse(replace(with_values(DAY, tsh=np.full(25, 0.01)), censoring={"tsh": np.full(25, -1)}))
    assert (analysis.status, codes(analysis)) == ("levels_only", {"censored"})
    assert "cannot be inferred" in analysis.notices[0].message


def test_a_limit_is_not_read_as_a_value():
    signs = -(np.arange(25) == 5).astype(int)
    limited = replace(with_values(DAY, tsh=scaled_at(DAY.values["tsh"], 5, 1.6)), censoring={"tsh": signs})
    absent = with_values(DAY, tsh=scaled_at(DAY.values["tsh"], 5, np.nan))
    np.testing.assert_allclose(trh(analyse(limited)), trh(analyse(absent)), atol=0.02)


@pytest.mark.parametrize(
    ("hormone", "samples", "factor", "cause"),
    [
        ("ft4", slice(10, None), 1.5, "levothyroxine dose that was not declared"),
        ("ft3", slice(10, 16), 1.9, "liothyronine dose that was not declared"),
        ("tsh", slice(None, None, 2), 2.0, "swapped sample times"),
    ],
)
def test_what_the_model_cannot_explain_comes_first_with_its_likely_cause(hormone, samples, factor, cause):
    first = analyse(with_values(DAY, **{hormone: scaled_at(DAY.values[hormone], samples, factor)})).notices[0]
    assert (first.code, first.subject) == ("poor_fit", hormone)
    assert cause in first.message


def test_a_failed_solve_has_no_curve():
    bounds = Bounds(outputs={"tsh": (50, 60)}, residuals={"tsh": (-0.1, 0.1)})
    analysis = analyse(DAY, AnalysisSettings(estimation=Settings(bounds=bounds)))
    assert (analysis.status, analysis.profile, analysis.estimate) == ("failed", None, None)
    assert "Widen" in analysis.notices[0].message


def test_a_record_past_the_grid_limit_is_refused():
    with pytest.raises(InputError, match="Split it"):
        analyse(Record(np.arange(15_000.0), {"tsh": np.full(15_000, 1.5)}))


def test_the_learned_settings_give_the_same_result():
    first = analyse(DAY)
    np.testing.assert_allclose(trh(analyse(DAY, first.settings)), trh(first), atol=1e-5)


def test_a_four_hourly_day_survives_a_late_draw_and_a_lost_one():
    tsh = [1.8, 1.3, 1.3, 1.8, 2.4, 2.3, 1.8]
    assert codes(analyse(Record([0, 4.2, 7.8, 12.4, 16, 20, 24], {"tsh": tsh}))) == set()
    lost = analyse(Record([0, 4, 12, 16, 20, 24], {"tsh": tsh[:6]}))
    assert (lost.status, lost.profile.gaps) == ("ok", ((4, 12),))


def test_a_lone_result_below_the_limit_among_normal_ones_is_wild():
    record = patient(0).record
    limited = with_values(record, tsh=np.where(record.time_h == 15, 0.01, record.values["tsh"]))
    assert codes(analyse(replace(limited, censoring={"tsh": -1 * (record.time_h == 15)}))) == {"outlier"}


@pytest.mark.parametrize(
    ("tsh", "ft4", "is_wild"), [(2, 155, True), (2, 1.5, True), (0.01, 95, False), (90, 2, False)]
)
def test_between_visits_a_level_is_wild_only_if_tsh_takes_no_notice(tsh, ft4, is_wild):
    history = Record([0, 2000, 4000], {"tsh": [2, tsh, 2], "ft4": [15, ft4, 16]})
    assert analyse(history).outliers["ft4"].tolist() == [False, is_wild, False]


@pytest.mark.parametrize(("ft4", "is_wild"), [(14.2, True), (4.0, False), (np.nan, False)])
def test_between_visits_a_soaring_tsh_is_wild_only_if_ft4_has_not_fallen(ft4, is_wild):
    history = Record([0, 2000, 4000], {"tsh": [2.1, 210, 2.3], "ft4": [14, ft4, 14.5]})
    assert analyse(history).outliers["tsh"].tolist() == [False, is_wild, False]
