import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from lfm_core import __version__, analyse_cohort, report_html, results_json
from lfm_core.clinical.groups.cohort import cohort_of, regrouped
from lfm_core.clinical.groups.persons import as_one_person
from lfm_core.clinical.virtual.populations import POPULATIONS
from lfm_core.presentation.exports.spreadsheets.curves import curves_csv
from lfm_core.presentation.exports.spreadsheets.tidy import tidy_csv
from lfm_core.presentation.exports.summary.document import summary_text
from lfm_core.presentation.exports.svg.figure_files import svg_files
from lfm_core.presentation.figures.study.cohort_figure import cohort_figure
from lfm_core.presentation.figures.study.overlay import SERIES_COLOURS
from lfm_core.presentation.figures.style import COLOURS
from lfm_core.presentation.words.study.methods_paragraph import methods_paragraph
from lfm_core.presentation.words.study.quantity_words import p_text
from lfm_core.presentation.words.study.study_words import study_statements
from lfm_core.presentation.words.units import cohort_units
from lfm_core.records.record import Record
from lfm_core.saved_work.sources import Sources
from lfm_core.saved_work.work import Work, analyse_work
from tests.presentation.test_exports import Page, rows

GROUPS = ["=kept", "<b>lost</b> & \x1b"]
SVG = "{http://www.w3.org/2000/svg}"


def simulated(seed, **changes):
    return POPULATIONS["proportional"](seed, **changes).record


@pytest.fixture(scope="module")
def groups():
    return analyse_cohort(
        replace(simulated(seed, rhythm=1 - seed // 4), group=GROUPS[seed // 4]) for seed in range(8)
    )


@pytest.fixture(scope="module")
def two_days():
    return analyse_cohort(
        [as_one_person([simulated(0, rhythm=0), simulated(0, occasion=1, start_clock_h=20)])]
    )


def test_a_reader_can_repeat_each_test_from_the_tidy_file(groups):
    table, document = rows(tidy_csv(groups)), json.loads(results_json(groups))
    assert [(group["name"], group["size"]) for group in document["groups"]] == [(name, 4) for name in GROUPS]
    assert {row["group"] for row in table} == {"'=kept", GROUPS[1]}
    plain = [comparison for comparison in document["comparisons"] if comparison["quantity"] in table[0]]
    assert {"secretion_night_to_day", "surge_percent", "spina_gt"} <= {c["quantity"] for c in plain}
    for comparison in (c for c in plain if "clock" not in c["quantity"]):
        first, second = np.reshape([float(row[comparison["quantity"]]) for row in table], (2, 4))
        test = stats.ttest_ind(second, first, equal_var=False)
        assert comparison["groups"] == GROUPS and comparison["p"] == pytest.approx(test.pvalue, rel=1e-3)
        assert comparison["difference"]["lower"] == pytest.approx(test.confidence_interval().low, rel=1e-3)


def test_the_report_has_the_comparison_and_its_methods_with_names_as_text(groups):
    page = Page(report_html(groups))
    assert page.addresses == [] and "b" not in page.tags
    for part in (
        "population-mean cosinor",
        "Welch",
        "Holm",
        f"HPT Explorer {__version__}",
        "automatic settings",
    ):
        assert part in page.text
    assert "\x1b" not in summary_text(groups)


def test_the_methods_own_up_to_patients_who_were_tuned_by_hand(groups):
    records = tuple(patient.analysis.record for patient in groups.patients)
    tuned = replace(groups.settings, personalise=False)
    work = Work(records, (tuned, *[groups.settings] * 7), Sources())
    mixed = analyse_work(work, lambda done: None, known=dict(enumerate(groups.patients)))
    assert "For 1 patient, the settings were instead set by hand" in methods_paragraph(mixed)
    assert "by hand" not in methods_paragraph(groups)


def test_a_difference_that_stands_out_is_given_with_its_unit():
    def person(ft4, group):
        return Record(np.zeros(1), {"tsh": np.ones(1), "ft4": np.array([ft4])}, group=group)

    cohort = analyse_cohort(
        person(ft4 + step, name) for name, ft4 in (("low", 12), ("high", 24)) for step in (-1, 0, 1)
    )
    details = [statement.detail for statement in study_statements(cohort.study, cohort_units(cohort))]
    assert any(detail.startswith("24 against 12 pmol/L in low. Difference +12") for detail in details)


def test_a_study_leads_with_its_comparison_and_gives_individuals_only_on_request(groups):
    plain, full = (Page(report_html(groups, **choice)) for choice in ({}, {"individuals": True}))
    assert plain.text.index("Comparison") < plain.text.index("Median") < plain.text.index("Methods")
    assert (plain.tags.count("section"), full.tags.count("section")) == (1, 9)


def test_no_group_has_a_hormones_colour_or_one_close_to_it():
    def channels(colours):
        return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], dtype=float)

    distances = np.linalg.norm(channels(SERIES_COLOURS)[:, None] - channels(COLOURS.values()), axis=2)
    assert distances.min() > 50


def test_no_axis_takes_the_colour_of_a_group(groups):
    layout = cohort_figure(groups).to_dict()["layout"]
    assert [layout[axis]["title"]["font"].get("color") for axis in ("yaxis", "yaxis2")] == [None, None]


def test_the_figures_are_well_formed_with_names_as_text_and_each_dot_at_its_value(groups):
    files = {name: ElementTree.fromstring(text) for name, text in svg_files(groups).items()}
    for name in ("groups.svg", "findings.svg"):
        assert {"=kept (n = 4)", "<b>lost</b> &   (n = 4)", "Simulated data"} <= {
            "".join(text.itertext()).split(" · ")[-1] for text in files[name].iter(f"{SVG}text")
        }
    heights = [float(dot.get("cy")) for group in files["findings.svg"].findall(f"{SVG}g") for dot in group]
    ratios = [float(row["secretion_night_to_day"]) for row in rows(tidy_csv(groups))]
    assert np.corrcoef(heights[:8], ratios)[0, 1] == pytest.approx(-1, abs=1e-4)


def test_groups_of_one_person_are_drawn_and_not_tested(groups):
    alone = [
        regrouped(p, replace(p.analysis.record, group=str(i))) for i, p in enumerate(groups.patients[:2])
    ]
    cohort = cohort_of(alone, groups.settings)
    document = json.loads(results_json(cohort))
    assert (document["mean_profile"], document["comparisons"]) == (None, [])
    assert "Too few people" in report_html(cohort) and "groups.svg" in svg_files(cohort)


def test_two_days_are_two_occasions_in_every_export(two_days):
    (patient,) = json.loads(results_json(two_days))["patients"]
    first, second = patient["occasions"]
    assert set(first) == set(patient) and second["trh"] == patient["trh"]
    ratios = [day["findings"]["secretion_night_to_day"]["estimate"] for day in (first, second)]
    change = second["change_since_first"]["secretion_night_to_day"]
    assert change["estimate"] == pytest.approx(ratios[1] - ratios[0], abs=1e-4)
    assert [row["start_clock"] for row in rows(tidy_csv(two_days))] == ["09:00", "20:00"]
    assert {row["occasion"] for row in rows(curves_csv(two_days))} == {"1", "2"}
    for text in (summary_text(two_days), Page(report_html(two_days)).text):
        assert "From Occasion 1 to Occasion 2" in text and "Also fitted: Occasion 1" in text


@pytest.mark.parametrize(
    ("p", "text"), [(0.0004, "< 0.001"), (0.04996, "0.049"), (0.05, "0.050"), (0.371, "0.37")]
)
def test_a_p_value_is_never_rounded_across_the_threshold(p, text):
    assert p_text(p) == text
