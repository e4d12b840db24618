import json
from dataclasses import replace

import numpy as np
import pytest

from data.clinic_examples import files
from lfm_core import Dose, Record, analyse, analyse_cohort, read, results_json
from lfm_core.clinical.dynamic.series import Series
from lfm_core.clinical.dynamic.surge import nocturnal_surge
from lfm_core.clinical.dynamic.trh_test import injected_trh, recognised_injection
from lfm_core.clinical.result import with_findings
from lfm_core.examples import EXAMPLES
from lfm_core.presentation.exports.summary.document import summary_text
from lfm_core.presentation.figures.section_figure import section_figure
from lfm_core.presentation.words.patient.sections import sections
from lfm_core.records.record import Kind


def timed(minutes, tsh, **more):
    return Record(np.array(minutes) / 60, {"tsh": tsh}, **more)


def findings(record):
    return with_findings(analyse(record)).findings


def document(record):
    return json.loads(results_json(analyse_cohort([record])))["patients"][0]


def surge_of(hours, tsh):
    hours = np.array(hours, dtype=float)
    return nocturnal_surge(Series(hours - hours[0], np.array(tsh), np.zeros(len(hours))), hours[0])


def test_the_published_trh_test_gives_its_check_values_and_keeps_its_prompt_peak():
    found = document(EXAMPLES["published-trh-test"].records()[0])["findings"]
    figures = [found["trh_test"][name] for name in ("rise", "fold", "peak_time_h", "incremental_auc")]
    assert figures == pytest.approx([4.62, 8.97, 0.5, 210.9], rel=6e-4)
    assert found["trh_peak"]["time_h"]["estimate"] <= 0.25 and found["surge"] is None


def test_the_published_day_gives_its_check_values():
    found = document(EXAMPLES["published-day"].records()[0])
    figures = [found["findings"]["surge"][name] for name in ("nadir", "peak", "percent")]
    assert figures == pytest.approx([0.9533, 2.2067, 131.5], rel=3e-4)
    assert (found["kind"], found["findings"]["trh_test"]) == ("day", None)


@pytest.mark.parametrize(
    ("record", "kind"),
    [
        (timed([0], [2]), Kind.SINGLE_DRAW),
        (timed([0, 30], [2, 2.1]), Kind.SINGLE_DRAW),
        (timed([0, 30], [2, 11]), Kind.TRH_TEST),
        (timed([0, 30, 60], [0.05, 0.07, 0.06]), Kind.TRH_TEST),
        (timed([0, 30, 60], [2, 2.1, 2], doses=(Dose("levothyroxine", 0, 100),)), Kind.SINGLE_DRAW),
        (timed([0, 60, 120, 180], [1.5, 1.9, 2.4, 3.1]), Kind.DAY),
        (timed([0, 480, 960, 1440], [2, 1.2, 2.6, 2]), Kind.DAY),
        (timed([0, 1e5], [2, 11]), Kind.HISTORY),
        (timed([0, 200, 1e5, 1e5 + 200], [2, 1.8, 3, 2.7]), Kind.HISTORY),
        (timed([0, 60, 120, 660, 720, 780], [1, 1, 1, 2, 2, 2], start_clock_h=15.0), Kind.SURGE_TEST),
        (timed([0, 1e5, 1e5 + 30, 2e5], [2, 2, 11, 3]), Kind.MIXED),
        (timed([0, 60, 120, 480, 540, 600], [1, 1, 1, 2, 2, 2], start_clock_h=15.0), Kind.SURGE_TEST),
    ],
)
def test_a_record_is_recognised_and_only_a_day_is_told_how_to_sample(record, kind):
    cohort = analyse_cohort([record])
    assert cohort.patients[0].findings.kind is kind
    assert ("samples for 24 hours" in results_json(cohort)) == (kind is Kind.DAY)


def test_the_user_overrules_the_kind():
    assert findings(timed([0, 30], [2, 2.1], kind=Kind.TRH_TEST)).trh_test.rise == pytest.approx(0.1)
    no_test = findings(timed([0, 30, 60], [2, 11, 8], kind=Kind.HISTORY))
    assert (no_test.kind, no_test.trh_test, len(no_test.visits)) == (Kind.HISTORY, None, 3)


@pytest.mark.parametrize("choice", [{"kind": Kind.SURGE_TEST}, {"injections_h": (-3.0,)}])
def test_a_choice_that_the_samples_do_not_allow_is_said_so(choice):
    found = document(timed([0, 30], [2, 2.1], **choice))
    assert "choice_unmet" in [warning["code"] for warning in found["warnings"]]
    assert found["kind"] == "single_draw"


@pytest.mark.parametrize("declared", [(), (0.25,)])
def test_the_test_counts_from_the_last_of_two_basal_samples(declared):
    test = findings(timed([0, 15, 45, 75], [2.1, 2, 12, 8], injections_h=declared)).trh_test
    assert (test.basal, test.minutes.tolist(), test.incremental_auc) == (2, [0, 30, 60], 150 + 240)


def from_file(minutes, tsh, **more):
    rows = "".join(f"{time},{level}\n" for time, level in zip(minutes, tsh, strict=True))
    return replace(read(f"Minutes,TSH (mIU/L)\n{rows}".encode()).records[0], **more)


@pytest.mark.parametrize("kind", [None, Kind.TRH_TEST])
def test_the_test_counts_from_the_files_own_zero(kind):
    test = findings(from_file([-15, 20, 60], [2, 12, 9], kind=kind)).trh_test
    assert (test.injection_h, test.delayed) == (0.25, False)
    assert [*test.minutes, test.incremental_auc] == pytest.approx([0, 20, 60, 100 + 340])


def test_a_flat_test_is_known_by_its_zero_and_else_the_user_is_told_how_to_say_so():
    test = findings(from_file([-15, 0, 30, 60], [0.8, 0.7, 0.9, 0.85])).trh_test
    assert (test.basal, test.evidence) == (0.7, "timing")
    assert "If these draws were a TRH test" in summary_text(analyse_cohort([timed([0, 30], [0.3, 0.4])]))


def test_a_curves_axis_counts_from_the_injection_as_the_words_do():
    result = with_findings(analyse(timed([0, 15, 35, 45, 75], [1.9, 1.7, 12.2, 13.5, 9.1])))
    axis = section_figure(result, sections(result)[0], 400).layout.xaxis
    ticks = dict(zip(axis.ticktext, axis.tickvals, strict=True))
    assert (ticks["-15"], ticks["30"]) == pytest.approx((0, 45)) and "injection" in axis.title.text


@pytest.mark.parametrize("declared", [(), pytest.param((17.0,), marks=pytest.mark.slow)])
def test_a_test_on_the_morning_after_a_surge_leaves_the_surge_and_gives_no_rhythm(declared):
    hours = np.array([15, 16, 17, 18, 22, 23, 24, 25, 26, 27, 28, 32, 32.5, 33])
    tsh = [1.2, 1.2, 1.2, 1.3, 2, 2.2, 2.4, 2.4, 2.4, 2.3, 2.2, 2, 13, 9]
    found = findings(Record(hours - 15, {"tsh": tsh}, start_clock_h=15.0, injections_h=declared))
    assert (found.surge.percent, found.trh_test.fold) == pytest.approx((100, 6.5))
    assert found.day.secretion_night_to_day is None and found.visits[0].levels["tsh"] == 2


def test_a_large_pulse_in_an_evenly_sampled_day_is_no_injection():
    hours = np.arange(0, 12, 0.5)
    tsh = 1 + 6 * np.exp(-(hours - 6)) * (hours >= 6)
    assert recognised_injection(Series(hours, tsh, np.zeros(len(hours)))) is None


@pytest.mark.parametrize(
    ("tsh", "signs", "delayed"),
    [
        ([18, 100, 88], [0, 1, 0], False),
        ([18, 88, 100], [0, 0, 1], True),
        ([18, 100, 100], [0, 1, 1], None),
        ([0.05, 0.05, 0.4], [-1, -1, 0], True),
    ],
)
def test_an_assays_limit_leaves_the_delay_open_only_where_it_could_change_it(tsh, signs, delayed):
    record = timed([0, 30, 60], tsh, censoring={"tsh": signs}, injections_h=(0.0,))
    assert findings(record).trh_test.delayed is delayed


def test_a_basal_value_below_the_limit_gives_no_fold():
    record = timed([0, 30, 60], [0.01, 0.5, 0.3], censoring={"tsh": [-1, 0, 0]})
    test = document(record)["findings"]["trh_test"]
    assert (test["basal"], test["fold"], test["incremental_auc"], test["peak"]) == (None, None, None, 0.5)
    words = summary_text(analyse_cohort([record]))
    assert "more than 50-fold" in words and "more than 0.49" in words


def test_a_late_response_is_the_pituitarys_and_no_late_peak_of_trh():
    cohort = analyse_cohort(read(files()["simulated-delayed-trh-test.csv"].encode()).records)
    found, words = json.loads(results_json(cohort))["patients"][0], " ".join(summary_text(cohort).split())
    assert found["trh"] and found["findings"]["trh_peak"] is None and found["findings"]["trh_test"]["delayed"]
    assert "The response is delayed" in words and "the delay is the pituitary's" in words
    assert "TRH peaks" not in words


def test_injected_trh_peaks_at_2_minutes_and_halves_every_6_5():
    assert injected_trh(np.array([-1, 2, 8.5, 15]) / 60) == pytest.approx([0, 1, 0.5, 0.25])


def test_the_surge_takes_no_three_values_across_the_pause():
    surge = surge_of([15, 16, 17, 18, 22, 23, 24, 25], [1.3, 1.2, 1.1, 1, 0.1, 2, 2.4, 2.2])
    assert (surge.nadir, surge.peak, surge.percent) == pytest.approx((1.1, 2.2, 100))


def test_one_missed_draw_does_not_cost_the_surge():
    surge = surge_of([15, 17, 18, 23, 24, 25], [1, 1.1, 1.2, 2, 2.4, 2.2])
    assert (surge.percent, surge.skips_a_draw) == (pytest.approx(100), True)


def test_closer_samples_give_the_hourly_surge():
    hours = np.arange(9, 33.01, 1 / 6)
    tsh = (2 + np.cos(2 * np.pi * (hours - 2) / 24)) * np.random.default_rng(0).lognormal(0, 0.2, len(hours))
    assert surge_of(hours, tsh).percent == pytest.approx(surge_of(hours[::6], tsh[::6]).percent)


@pytest.mark.parametrize("hours", [range(8, 24), range(22, 34), range(9, 34, 2)])
def test_there_is_no_surge_without_an_hourly_afternoon_and_midnight(hours):
    assert surge_of(list(hours), [2.0] * len(hours)) is None


def test_there_is_no_surge_without_the_clock():
    record = timed([0, 60, 120, 480, 540, 600], [1, 1, 1, 2, 2, 2], start_clock_h=15.0)
    assert findings(record).surge.percent == 100
    assert findings(replace(record, start_clock_h=None)).surge is None
