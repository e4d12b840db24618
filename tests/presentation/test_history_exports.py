"""What can be taken away from visits: one patient's report and CSV, and a survey's summary."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from lfm_core import Record, analyse_cohort, report_html
from lfm_core.presentation.exports.spreadsheets.curves import curves_csv
from lfm_core.presentation.exports.spreadsheets.visits import visits_csv
from lfm_core.presentation.exports.svg.figure_files import svg_files
from lfm_core.presentation.figures.study.distribution_figure import distribution_figures
from lfm_core.presentation.words.parts import Statement
from lfm_core.presentation.words.patient.outline import background_of
from lfm_core.records.record import Correction, Notice, Person, Prescription, SampleContext
from tests.presentation.test_exports import Page, rows

HISTORY = Record(
    [0, 24 * 90],
    {"tsh": [8, 0.01], "ft4": [12.872, 25.744]},
    {"tsh": [0, -1]},
    start_date=date(2024, 1, 1),
    prescriptions=(Prescription("levothyroxine", 24 * 30, 87.5, True, "=75/100 on alternate days"),),
    contexts=(SampleContext({"tsh": (0.3, 4.5)}),) * 2,
    written_units={"ft4": "ng/dL"},
    person=Person(label="Bed 4"),
)


def report_text(record):
    return Page(report_html(analyse_cohort([record]))).text


def survey(levels):
    return analyse_cohort(Record([0], {"tsh": [level]}) for level in levels)


def test_the_report_begins_with_who_when_and_the_levels_and_ends_with_the_audit_trail():
    corrections = (Correction("TSH in row 3", "23.1", "2.31"),)
    text = report_text(replace(HISTORY, source="<ward>.csv", corrections=corrections))
    parts = ["Bed 4", "2024-01-01 to 2024-03-31", "75/100 on alternate days", "<0.01", "<ward>.csv"]
    parts += [str(date.today()), "Audit trail", "TSH in row 323.12.31", "Limits"]
    places = [text.index(part) for part in parts]
    assert places == sorted(places) and "withheld" not in text[: text.index("<ward>.csv")]


def test_samples_are_listed_only_where_the_visits_would_lose_something():
    assert "Samples" not in report_text(Record([0, 2400], {"tsh": [1.23, 2.31]}))
    assert "1.234" in report_text(Record([0, 2400], {"tsh": [1.234, 2.31]}))
    assert "2.77" in report_text(Record([0, 2400, 2400], {"tsh": [1.23, 2.31, 2.77]}))


def test_a_draw_that_no_range_applies_to_gets_no_chart():
    draw = Record([0], {"tsh": [9.5]})
    reports = [
        report_html(analyse_cohort([replace(draw, person=Person(age_years=age))])) for age in (40, 0.01)
    ]
    assert ['id="chart-0-0"' in html for html in reports] == [True, False]


def test_a_caveat_that_two_findings_share_is_printed_once():
    findings = [Statement("tsh", "A", more="One. Shared."), Statement("ft4", "B", more="Shared. Two.")]
    assert [paragraph.text for paragraph in background_of(findings)] == [
        "On “A”: One. Shared.",
        "On “B”: Two.",
    ]


def test_each_visit_is_a_row_with_its_date_verdict_and_dose_in_the_files_unit():
    first, second = rows(visits_csv(analyse_cohort([HISTORY])))
    assert (first["date"], first["tsh_against_range"], first["tsh_range_high_mIU_L"]) == (
        "2024-01-01",
        "above",
        "4.5",
    )
    assert (second["date"], second["tsh_mIU_L"], second["tsh_censoring"]) == ("2024-03-31", "0.01", "-1")
    assert float(second["ft4_ng_dL"]) == pytest.approx(2, rel=1e-4)
    assert float(second["ft4_change_percent"]) == pytest.approx(100)
    assert (second["levothyroxine_ug_per_day"], second["regimen"]) == ("87.5", "'=75/100 on alternate days")


def test_the_curves_file_keeps_its_released_columns_and_gives_a_history_its_visits():
    table = rows(curves_csv(analyse_cohort([HISTORY])))
    curves = [
        f"{name}{part}{unit}"
        for name, unit in (("trh", ""), ("tsh", "_mIU_L"), ("ft4", "_pmol_L"), ("ft3", "_pmol_L"))
        for part in ("", "_lower", "_upper")
    ]
    released = ["patient", "time_h", "clock", *curves, "in_gap", "status", "simulated"]
    released += ["secretion", "secretion_lower", "secretion_upper", "group", "occasion"]
    assert list(table[0])[: len(released)] == released
    assert [(row["ft4_pmol_L"], row["status"]) for row in table] == [
        ("12.872", "levels_only"),
        ("25.744", "levels_only"),
    ]


def test_a_history_exports_its_chart():
    (drawing,) = svg_files(analyse_cohort([HISTORY])).values()
    assert all(text in drawing for text in ("Levothyroxine, a day", "mean 87.5", "ng/dL"))


def test_a_survey_is_summarised_and_not_listed():
    cohort = survey(np.geomspace(0.1, 20, 201))
    text = Page(report_html(cohort)).text
    assert "the median TSH is 1.41 mIU/L" in text and "Patient 1" not in text
    assert set(svg_files(cohort)) == {"findings.svg", "distribution-tsh.svg"}


def test_a_files_own_warning_is_in_a_report_on_many_and_never_in_one_patients():
    warnings = [("ward.csv", Notice("value_skipped", "Ann's row was left out."))]
    reports = [
        Page(report_html(replace(survey(levels), file_warnings=warnings))).text for levels in ([1, 2], [1])
    ]
    assert ["ward.csv: Ann's row" in text for text in reports] == [True, False]


def test_a_distribution_is_drawn_with_its_true_shape_its_size_and_its_shares():
    logs = stats.norm.ppf((np.arange(400) + 0.5) / 400, np.log10(1.5), 0.3)
    figure = distribution_figures(survey(10**logs))["tsh"]
    (shape,) = [trace for trace in figure.data if trace.fill]
    true = stats.norm.pdf(np.log10(shape.x), np.log10(1.5), 0.3)
    assert np.corrcoef(shape.y, true)[0, 1] > 0.998
    low, high = stats.norm.cdf(np.log10([0.4, 4]), np.log10(1.5), 0.3)
    caption = figure.layout.annotations[0].text
    assert (
        "(n = 400)" in caption
        and f"low in {400 * low:.0f} (" in caption
        and f"high in {400 * (1 - high):.0f} (" in caption
    )
    assert [(shape.x0, shape.x1) for shape in figure.layout.shapes] == [(0.4, 4)]


@pytest.mark.parametrize("step", [0.1, 0.25])
def test_rounded_results_make_one_hump_and_not_a_comb(step):
    levels = step * np.round(stats.norm.ppf((np.arange(600) + 0.5) / 600, 2, 0.2) / step)
    (shape,) = [trace for trace in distribution_figures(survey(levels))["tsh"].data if trace.fill]
    upper_part = np.array(shape.y)[shape.y > np.mean(shape.y)]
    assert np.count_nonzero(np.diff(np.sign(np.diff(upper_part))) < 0) <= 2


def test_people_with_one_and_the_same_level_are_drawn():
    assert "n = 12" in svg_files(survey([2.0] * 12))["distribution-tsh.svg"]
