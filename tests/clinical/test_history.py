import json
import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import linregress

from benchmarks.clinic import POPULATIONS, called_real
from lfm_core import Dose, Record, analyse, analyse_cohort, read, results_json
from lfm_core.clinical.history.changes import Caution, variation_limits
from lfm_core.clinical.history.tsh_ft4_line import NoLine, line_through
from lfm_core.clinical.result import with_findings
from lfm_core.presentation.exports.summary.document import summary_text
from lfm_core.records.hormones import DRUGS
from lfm_core.records.record import Prescription, SampleContext

WEEK = 7 * 24.0
LT4 = "levothyroxine"


def history(weeks, doses=(), tsh=None, ft4=None, **more):
    """`doses` are written beside the visits."""
    time_h = WEEK * np.array(weeks, dtype=float)
    noted = [Prescription(LT4, t, dose) for t, dose in zip(time_h, doses, strict=False)]
    values = {"tsh": tsh or [2.0] * len(weeks), "ft4": ft4 or [15.0] * len(weeks), "ft3": [4.5] * len(weeks)}
    return Record(time_h, values, **{"prescriptions": tuple(noted)} | more)


def findings(record):
    return with_findings(analyse(record)).findings


def words(record):
    return " ".join(summary_text(analyse_cohort([record])).split())


def document(record):
    return json.loads(results_json(analyse_cohort([record])))["patients"][0]


@pytest.mark.parametrize(
    ("hormone", "percent"), [("tsh", (-39.7, 65.9)), ("ft4", (-15.9, 18.9)), ("ft3", (-16.3, 19.4))]
)
def test_the_limits_of_ordinary_variation_are_the_reference_change_values(hormone, percent):
    assert [100 * (ratio - 1) for ratio in variation_limits(hormone)] == pytest.approx(percent, abs=0.05)


@pytest.mark.slow
def test_about_5_percent_of_stable_peoples_changes_are_called_real():
    assert all(0.035 < share < 0.065 for share in called_real(POPULATIONS[0], 250).values())


def test_a_change_counts_from_the_hormones_last_measurement():
    visits = document(history([0, 10, 20], tsh=[2, math.nan, 1.1]))["visits"]
    assert [visit["change"].get("tsh") for visit in visits] == [
        None,
        None,
        {"percent": -45.0, "beyond_variation": True, "cautions": [], "against_dose": False},
    ]


@pytest.mark.parametrize(
    ("tsh", "signs", "beyond"),
    [
        ([1, 0.01], [0, -1], True),
        ([0.012, 0.01], [0, -1], None),
        ([0.05, 0.1], [0, -1], None),
        ([0.1, 0.01], [-1, -1], None),
        ([0.01, 1], [-1, 0], True),
    ],
)
def test_an_assays_limit_gives_no_percentage_and_a_verdict_only_where_it_settles_one(tsh, signs, beyond):
    change = findings(history([0, 10], tsh=tsh, censoring={"tsh": signs})).changes[1]["tsh"]
    assert (change.percent, change.beyond_variation) == (None, beyond)


@pytest.mark.parametrize(
    ("record", "caution"),
    [
        (history([0, 10 + 8 / WEEK], tsh=[2, 1], start_clock_h=8.0), Caution.TIME_OF_DAY),
        (history([0, 10 + 8 / WEEK], tsh=[2, 4], start_clock_h=8.0), None),
        (
            history([0, 10], contexts=(SampleContext(laboratory="A"), SampleContext(laboratory="B"))),
            Caution.LABORATORY,
        ),
        (
            history([0, 10], contexts=(SampleContext({"tsh": (0.3, 4)}), SampleContext({"tsh": (0.4, 5)}))),
            Caution.LABORATORY,
        ),
        (history([0, 10], [50, 75], tsh=[4, 2]), Caution.DOSE),
        (history([0, 10], [75, 50], tsh=[2, 4]), Caution.DOSE),
        (history([0, 10], [50, 75], tsh=[2, 4]), None),
        (history([0, 10], tsh=[0.02, 0.04]), Caution.LOW_TSH),
        (history([0, 10], [50, 50], start_clock_h=8.0), None),
        (
            history(
                [0, 10 + 16 / WEEK],
                start_clock_h=8.0,
                contexts=(SampleContext(), SampleContext(has_clock=False)),
            ),
            None,
        ),
    ],
)
def test_what_else_could_explain_a_change_is_named(record, caution):
    assert findings(record).changes[1]["tsh"].cautions == ((caution,) if caution else ())


def test_a_dose_that_may_have_been_new_at_the_earlier_visit_could_explain_the_next_change():
    changes = findings(history([0, 20, 40, 60], [0, 50, 50, 50], tsh=[16, 8, 4, 2])).changes
    assert [Caution.DOSE in found["tsh"].cautions for found in changes[1:]] == [True, True, False]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.sampled_from(DRUGS), st.permutations([0, 25, 50]), st.sampled_from([0.1, 0.4, 2.5, 9]))
def test_a_large_change_on_a_new_dose_is_either_with_it_or_against_it(drug, amounts, ratio):
    noted = (Prescription(drug, 0.0, amounts[0]), Prescription(drug, 12 * WEEK, amounts[1]))
    change = document(history([0, 12], tsh=[2, 2 * ratio], prescriptions=noted))["visits"][1]["change"]["tsh"]
    should_fall = (amounts[1] > amounts[0]) == drug.endswith(("thyroxine", "thyronine"))
    is_explained = should_fall == (ratio < 1)
    assert ("dose" in change["cautions"], change["against_dose"]) == (is_explained, not is_explained)


def test_a_pause_that_ended_just_before_the_visit_explains_a_rise_and_no_fall():
    course = (
        Prescription(LT4, None, 100),
        *(Prescription(LT4, w * WEEK, a, True) for w, a in ((5, 0), (9, 100))),
    )
    rise, fall = (findings(history([0, 10], tsh=tsh, prescriptions=course)) for tsh in ([2, 9], [9, 2]))
    assert [found.changes[1]["tsh"].cautions for found in (rise, fall)] == [(Caution.DOSE,), ()]


@pytest.mark.parametrize(
    ("tsh", "beyond"), [([3, 4], False), ([40, 55], None), ([40, 90], True), ([0.03, 0.04], None)]
)
def test_ordinary_variation_reassures_only_near_the_range(tsh, beyond):
    assert findings(history([0, 10], tsh=tsh)).changes[1]["tsh"].beyond_variation is beyond


def test_small_steps_that_add_up_are_not_passed_off_as_ordinary():
    drifting, steady = (words(history([0, 50, 100], tsh=tsh)) for tsh in ([2, 3, 4.5], [2, 3, 2.5]))
    assert (
        "from 2 to 4.5 mIU/L (+125 %). Since day 1, the steps add up" in drifting
        and "steps add up" not in steady
    )


@pytest.mark.parametrize(
    ("tsh", "cell"),
    [([1, 0.6], "−40.0 % (beyond)"), ([1, 0.604], "−39.6 % (within)"), ([0.02, 3.8], "190-fold (beyond)")],
)
def test_a_rounded_change_agrees_with_its_verdict_and_the_printed_limits(tsh, cell):
    found = words(history([0, 50], tsh=tsh))
    assert cell in found and "−39.7 % to +65.9 %" in found


def test_a_dose_beside_a_visit_changed_at_some_time_since_the_last():
    visits = document(history([0, 9, 12, 24], [0, 50, 75, 75]))["visits"]
    assert [visit["settled"] for visit in visits] == [True, None, False, True]
    assert [visit["daily_doses"] for visit in visits] == [{LT4: dose} for dose in (0, 50, 75, 75)]
    assert [visit["indices"]["spina_gt"] is None for visit in visits] == [False, True, True, True]


def test_a_dated_start_and_stop_settle_and_wash_out_in_six_weeks():
    course = (Prescription(LT4, 1 * WEEK, 50, True), Prescription(LT4, 20 * WEEK, 0, True))
    visits = findings(history([0, 6.9, 7.1, 25, 27], prescriptions=course)).visits
    assert [visit.medication.settled for visit in visits] == [True, False, True, False, True]
    assert ["spina_gt" in visit.withheld for visit in visits] == [False, True, True, True, False]


@pytest.mark.parametrize(
    ("drug", "voided"), [("methimazole", {"spina_gt"}), ("propylthiouracil", {"spina_gt", "spina_gd"})]
)
def test_an_antithyroid_drug_voids_what_it_blocks(drug, voided):
    (visit,) = findings(history([0], prescriptions=(Prescription(drug, None, None),))).visits
    assert set(visit.withheld) == voided


def test_an_index_says_what_it_assumes_until_somebody_has_said():
    assert document(history([0]))["indices_assume_no"] == {"spina_gt": LT4, "spina_gd": "liothyronine"}
    assert document(history([0], [0]))["indices_assume_no"] == {"spina_gd": "liothyronine"}


@pytest.mark.parametrize(("micrograms", "given"), [(600, False), (100, True)])
def test_no_index_is_averaged_across_a_large_dose(micrograms, given):
    record = Record(
        [0, 1.5, 3], {"tsh": [2, 2, 1.8], "ft4": [15, 19, 24]}, doses=(Dose(LT4, 0.5, micrograms),)
    )
    assert (findings(record).visits[0].indices["tsh_index"] is not None) == given


@pytest.mark.slow
def test_declaring_blakesleys_dose_does_not_bring_the_indices_back(studies):
    record = read(studies / "blakesley-600ug.csv").records[0].with_doses(Dose(LT4, 24.0, 600.0))
    assert set(findings(record).main_visit.indices.values()) == {None}


def test_each_visit_is_judged_by_its_own_range_and_a_derived_level_by_none():
    contexts = (SampleContext({"ft4": (12, 22)}), SampleContext({"ft4": (9, 19)}))
    record = history([0, 10], ft4=[10, 10], contexts=contexts, start_date=date(2024, 1, 1))

    def sides(record):
        return [visit["levels"]["ft4"]["against_range"] for visit in document(record)["visits"]]

    assert sides(record) == ["below", "within"]
    assert sides(replace(record, from_total=frozenset({"ft4"}))) == [None, None]


def test_the_line_is_leow_and_goedes():
    line = line_through(np.array([9.0, 12, 15, 18]), np.array([24, 6.1, 1.9, 0.52]))
    assert (math.exp(line.intercept), -line.slope.estimate) == pytest.approx((1034.46, 0.422079), rel=5e-6)


def test_the_lines_interval_is_scipys_and_leaves_out_limits_and_unsettled_visits():
    ft4, tsh = [9, 11, 13, 14, 16, 19, 20, 27], [30, 9, 7, 2.5, 1.7, 5, 0.3, 0.01]
    weeks, doses = [0, 10, 20, 30, 40, 42, 60, 70], [0, 0, 0, 0, 0, 100, 100, 100]
    record = history(weeks, doses, tsh, ft4, censoring={"tsh": [0] * 7 + [-1]})
    used = [0, 1, 2, 3, 4, 6]
    fit = linregress(np.take(ft4, used), np.log(np.take(tsh, used)))
    expected = fit.slope + np.array([0, -1, 1]) * 2.776445 * fit.stderr
    assert list(document(record)["findings"]["tsh_ft4_slope"].values()) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("tsh", "ft4", "why"),
    [
        ([20, 9, 4, 2, 1], [9, 11, 13, 15, 17], NoLine.FEW_PAIRS),
        ([4, 3, 2.5, 2, 1.5, 1], [9, 11, 13, 15, 17, 19], NoLine.NARROW_RANGE),
        ([9, 1, 7, 0.8, 12, 1], [9, 11, 13, 15, 17, 19], NoLine.NO_RELATION),
        ([9, 1, 7, 0.8, 12, 1], [14] * 6, NoLine.NO_RELATION),
    ],
)
def test_no_line_is_drawn_where_the_data_support_none(tsh, ft4, why):
    assert findings(history(range(0, 10 * len(tsh), 10), tsh=tsh, ft4=ft4)).line is why


@pytest.mark.parametrize(
    ("ft4", "is_drift"), [([17, 13, 11.5], True), ([17, 13, 12.8], False), ([11, 15, 13], False)]
)
def test_a_steady_course_is_told_even_if_its_last_step_is_ordinary(ft4, is_drift):
    assert ("steps add up" in words(history([0, 30, 60], tsh=[5, 5, 5], ft4=ft4))) == is_drift
