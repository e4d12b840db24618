"""Many people are summarised before they are listed."""

import json
import statistics
from dataclasses import replace

import numpy as np
import pytest

from lfm_core import InputError, Record, analyse_cohort, results_json
from lfm_core.clinical.groups.summary import grouped_by, grouping_columns
from lfm_core.presentation.exports.summary.document import summary_text
from lfm_core.records.record import Notice, Person, SampleContext


def person(name, tsh, **more):
    return Record(2000.0 * np.arange(len(tsh)), {"tsh": tsh}, patient_id=str(name), **more)


def document(records):
    return json.loads(results_json(analyse_cohort(records)))


@pytest.fixture(scope="module")
def survey():
    levels = np.random.default_rng(4).lognormal(0.4, 0.8, 200).round(2).tolist()
    people = [Person(sex="FM"[i % 2], attributes={"Region": f"R{i % 3}", "Tube": str(i)}) for i in range(200)]
    return levels, [person(i, [levels[i]], person=people[i]) for i in range(200)]


def test_the_summary_has_the_standard_librarys_quantiles_and_counts_each_verdict(survey):
    levels, records = survey
    found = document(records)["summary"]["tsh"]
    cuts = statistics.quantiles(levels, n=40, method="inclusive")
    assert [found["median"], *found["quartiles"], *found["centiles"]] == pytest.approx(
        [cuts[19], cuts[9], cuts[29], cuts[0], cuts[38]], rel=1e-5
    )
    below, above = sum(level < 0.4 for level in levels), sum(level > 4 for level in levels)
    assert [found[key] for key in ("count", "below", "within", "above")] == [
        200,
        below,
        200 - below - above,
        above,
    ]


def test_each_person_counts_once_with_their_latest_visit_and_their_own_range():
    records = [
        person("treated", [30, 12, 2]),
        person("child", [5], person=Person(age_years=2)),
        person("other laboratory", [4.4], contexts=(SampleContext({"tsh": (0.3, 4.9)}),)),
        person("generic", [4.4]),
    ]
    found = document(records)["summary"]["tsh"]
    assert [found[key] for key in ("count", "median", "below", "within", "above")] == [4, 4.4, 0, 2, 1]


def test_one_person_has_no_summary_even_in_two_arms_of_a_crossover():
    assert document([person("A", [1, 2])])["summary"] is None
    assert document([person("A", [1], group="placebo"), person("A", [2], group="drug")])["summary"] is None


def test_a_quantile_that_falls_on_an_assays_limit_is_no_number():
    records = [person("A", [0.01], censoring={"tsh": [-1]}), *(person(i, [i]) for i in range(1, 5))]
    found = document(records)["summary"]["tsh"]
    assert (found["centiles"][0], found["quartiles"], found["below"]) == (None, [1, 3], 1)


def test_people_are_grouped_by_any_column_with_few_values_and_each_group_is_summarised(survey):
    levels, records = survey
    assert grouping_columns(records) == ["Region", "Sex"]
    groups = document(grouped_by(records, "Sex"))["groups"]
    medians = {group["name"]: group["summary"]["tsh"]["median"] for group in groups}
    assert medians == pytest.approx(
        {"F": statistics.median(levels[::2]), "M": statistics.median(levels[1::2])}
    )
    with pytest.raises(InputError, match="Those that do: Region, Sex"):
        grouped_by(records, "Smoker")


def test_the_terminal_gives_the_summary_first_and_a_list_only_of_a_few(survey):
    _, records = survey
    many, few = (summary_text(analyse_cohort(chosen)) for chosen in (records, records[:5]))
    assert len(many.splitlines()) < 20 and "Patients" not in many and "--tidy" in many
    assert few.index("Median") < few.index("Patients")


def test_a_files_own_warning_stands_at_the_top_of_the_json_and_in_no_patient():
    warning = ("ward.csv", Notice("value_skipped", "Row 3 has no patient.", reason="no_patient"))
    cohort = replace(analyse_cohort([person("A", [1])]), file_warnings=(warning,))
    found = json.loads(results_json(cohort))
    assert "Warning for ward.csv: Row 3" in summary_text(cohort)
    assert [(w["file"], w["reason"]) for w in found["warnings"]] == [("ward.csv", "no_patient")]
    assert "value_skipped" not in [w["code"] for w in found["patients"][0]["warnings"]]
