"""Adult ranges, indices and limits of change apply only to an adult who is not pregnant."""

import json
from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given, settings, strategies as st

from lfm_core import AnalysisSettings, InputError, Record, analyse, analyse_cohort, results_json
from lfm_core.cli import main
from lfm_core.clinical.groups.persons import as_one_person
from lfm_core.clinical.history.remarks import Pregnancy, interferents_in, pregnancy_in
from lfm_core.clinical.result import shown_with, with_findings
from lfm_core.records.record import Person, SampleContext
from lfm_core.settings_file import settings_from_json, settings_to_json

WEEK = 7 * 24.0
START = date(2022, 6, 1)


def visits_at(weeks, remarks=(), ft4=15.0, **more):
    contexts = tuple(SampleContext(remarks=(remark,) if remark else ()) for remark in remarks)
    values = {"tsh": [2.0] * len(weeks), "ft4": [ft4] * len(weeks), "ft3": [4.5] * len(weeks)}
    return Record([WEEK * week for week in weeks], values, start_date=START, **{"contexts": contexts} | more)


def document(record, settings=None):
    return json.loads(results_json(analyse_cohort([record], settings)))["patients"][0]


def stages(record):
    return [visit["stage"] for visit in document(record)["visits"]]


def codes(patient):
    return {warning["code"] for warning in patient["warnings"]}


@pytest.mark.parametrize(
    ("remark", "weeks"),
    [
        ("Pregnant", None),
        ("pregnant?", None),
        ("Pregnant: yes", None),
        ("Pregnancy: Y", None),
        ("pregnancy test positive", None),
        ("pregnant, no symptoms", None),
        ("no goitre, pregnant", None),
        ("pregnant after IVF", None),
        ("stopped methimazole as pregnant", None),
        ("no symptoms 12 weeks pregnant", 12),
        ("was found to be pregnant", None),
        ("pregnancy confirmed 3 days ago", None),
        ("pregnant so target 0.5-2.5", None),
        ("pregnant, not on treatment", None),
        ("pregnant, TPO negative", None),
        ("pregnant TPO neg", None),
        ("pregnant, recheck in 4 weeks", None),
        ("pregnant, use trimester ranges", None),
        ("2nd trimester", 14),
        ("Trimester: 3", 28),
        ("previous miscarriage, now 8 weeks pregnant", 8),
        ("planned pregnancy, 11 weeks", 11),
        ("pregnant 7 weeks after miscarriage last year", 7),
        ("Gestational week: 17", 17),
        ("Gestational age (weeks): 31", 31),
        ("GA 12+3", 12),
        ("28/40", 28),
        ("14. SSW", 14),
        ("SSW: 22", 22),
        ("Frühschwangerschaft", None),
        ("enceinte, 16 SA", 16),
        ("embarazada de 20 semanas", 20),
        ("gravidanza", None),
        ("grávida", None),
        ("zwanger", None),
        ("w ciąży", None),
        ("беременность 9 недель", 9),
        ("妊娠12週", 12),
        ("孕24周", 24),
    ],
)
def test_a_pregnancy_is_read_with_its_week(remark, weeks):
    assert pregnancy_in([remark]) == Pregnancy(True, weeks)


@pytest.mark.parametrize(
    "remark",
    [
        "not pregnant",
        "Non-pregnant",
        "nonpregnant",
        "not currently pregnant",
        "no longer pregnant",
        "not known to be pregnant",
        "no está embarazada",
        "Pregnant: no",
        "Pregnant (Y/N): N",
        "Pregnant: 0",
        "pregnant? no",
        "pregnancy test negative",
        "pregnancy excluded",
        "planning pregnancy",
        "trying to get pregnant",
        "pregnancy planned",
        "pre-pregnancy",
        "before conception",
        "history of gestational diabetes",
        "pregnancy in 2019",
        "6 weeks postpartum",
        "miscarriage at 9 weeks of pregnancy",
        "wife is pregnant",
        "gravida 2 para 2",
        "Pregnancies: 2",
        "was pregnant, miscarried",
        "Gestational week: 0",
        "nicht schwanger",
        "Schwanger: nein",
        "Schwangerschaftswunsch",
        "pas enceinte",
        "désir de grossesse",
        "no embarazada",
        "не беременна",
        "未怀孕",
        "不孕",
        "Reference range in pregnancy: first trimester 0.1-2.5; second trimester 0.2-3.0",
        "Lower limits apply to pregnant women.",
        "dose raised 6 weeks ago",
    ],
)
def test_what_only_mentions_pregnancy_is_none(remark):
    assert pregnancy_in([remark]) in (None, Pregnancy(False))


@pytest.mark.parametrize(
    ("remark", "found"),
    [
        ("Medication: Biotin 10 mg", ("biotin",)),
        ("biotin?", ("biotin",)),
        ("takes vit. B7 for hair", ("biotin",)),
        ("advised to stop biotin", ("biotin",)),
        ("no iron, biotine 100 mg", ("biotin",)),
        ("stopped iron and started biotin", ("biotin",)),
        ("biotin not stopped", ("biotin",)),
        ("Biotin: yes", ("biotin",)),
        ("on heparin", ("heparin",)),
        ("Biotin: no", ()),
        ("no biotin", ()),
        ("not taking biotin", ()),
        ("off biotin for a week", ()),
        ("biotin stopped 5 days before", ()),
        ("Biotin abgesetzt", ()),
        ("on antibiotics", ()),
        ("lithium heparin plasma", ()),
        ("macro-TSH excluded", ()),
        ("Samples should not be taken from patients on high doses of biotin.", ()),
    ],
)
def test_an_interferent_counts_unless_it_is_denied(remark, found):
    assert interferents_in([remark]) == found


@pytest.mark.parametrize(
    ("weeks", "remarks", "pregnant"),
    [
        ([0, 20, 30, 60], ["", "10 weeks pregnant", "", ""], [False, True, True, False]),
        ([0, 4, 12], ["", "", "pregnant, week 12"], [False, True, True]),
        ([0, 8, 12], ["pregnant", "miscarriage", ""], [True, False, False]),
        ([0, 10], ["38 weeks pregnant", ""], [True, False]),
        ([0, 10], ["not pregnant", "pregnant"], [False, True]),
    ],
)
def test_a_pregnancy_concerns_the_visits_that_it_spans(weeks, remarks, pregnant):
    assert [stage == "pregnant" for stage in stages(visits_at(weeks, remarks))] == pregnant


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.dates(date(1990, 1, 1), date(2020, 12, 31)).filter(lambda day: (day.month, day.day) != (2, 29)))
def test_adulthood_begins_on_the_18th_birthday(born):
    eve = born.replace(year=born.year + 18) - timedelta(days=1)
    record = Record([0, 24], {"tsh": [2, 2]}, start_date=eve, person=Person(birth_date=born))
    assert stages(record) == ["child", "adult"]


def test_an_age_is_counted_on_from_where_it_is_given():
    assert stages(visits_at([0, 40, 60], person=Person(age_years=17))) == ["child", "child", "adult"]
    later = (SampleContext(), SampleContext(age_years=19))
    assert stages(visits_at([0, 150], contexts=later)) == ["child", "adult"]


@pytest.mark.parametrize("person", [Person(age_years=0.01), Person(age_years=15), Person(is_pregnant=True)])
def test_a_child_or_a_pregnancy_gets_no_adult_verdict_index_or_limit_of_change(person):
    patient = document(visits_at([0, 10], ft4=40, person=person))
    last = patient["visits"][-1]
    assert "needs_own_range" in codes(patient)
    assert {(level["against_range"], level["reference_range"]) for level in last["levels"].values()} == {
        (None, None)
    }
    assert set(last["indices"].values()) == {None}
    assert {change["beyond_variation"] for change in last["change"].values()} == {None}


def test_a_childs_own_range_judges_whether_printed_or_entered():
    printed = (SampleContext({"tsh": (0.7, 6), "ft4": (17, 30)}),)
    record = visits_at([0], contexts=printed, person=Person(age_years=0.1))
    entered = AnalysisSettings(reference_ranges={"ft3": (3, 9)})
    patient = document(record, entered)
    assert {
        h: (v["against_range"], v["range_source"]) for h, v in patient["visits"][0]["levels"].items()
    } == {
        "tsh": ("within", "laboratory"),
        "ft4": ("below", "laboratory"),
        "ft3": ("within", "user"),
    }
    assert "needs_own_range" not in codes(patient) and "needs_own_range" in codes(document(record))


def test_entering_a_range_ends_the_warning_without_a_new_fit():
    result = with_findings(analyse(Record([0], {"tsh": [5]}, person=Person(age_years=3))))
    # The same numbers as the default, but now the user's own.
    entered = shown_with(result, AnalysisSettings().with_user_ranges({"tsh": (0.4, 4.0)}))
    again = shown_with(entered, AnalysisSettings())
    warned = [any(n.code == "needs_own_range" for n in r.analysis.notices) for r in (result, entered, again)]
    assert warned == [True, False, True]


def test_the_default_ranges_in_a_saved_file_are_not_the_users_own():
    defaults = {"tsh": (0.4, 4.0), "ft4": (13.0, 20.0), "ft3": (3.9, 6.7)}
    saved = settings_from_json(settings_to_json(AnalysisSettings(reference_ranges=defaults))).settings
    level = document(visits_at([0], ft4=10), saved)["visits"][0]["levels"]["ft4"]
    assert (level["against_range"], level["range_source"]) == (None, "generic")


@pytest.mark.parametrize(("ft4", "side"), [(6, "below"), (9, None), (13, None), (23, None), (35, "above")])
def test_a_generic_range_judges_ft4_only_where_no_assay_would_disagree(ft4, side):
    levels = document(visits_at([0], ft4=ft4))["visits"][0]["levels"]
    assert (levels["ft4"]["against_range"], levels["tsh"]["against_range"]) == (side, "within")


def test_biotin_is_named_with_its_pattern_and_voids_that_visits_indices():
    patient = document(visits_at([0, 10], ["", "biotin 10 mg"]))
    (message,) = (warning["message"] for warning in patient["warnings"] if warning["code"] == "interference")
    assert "biotin, which may affect the results on 2022-08-10" in message and "TSH falsely low" in message
    assert [set(visit["indices"].values()) == {None} for visit in patient["visits"]] == [False, True]
    assert "interference" in patient["visits"][1]["change"]["tsh"]["cautions"]


def test_joined_files_keep_the_person_of_each():
    def dated(year, **person):
        return replace(visits_at([0], person=Person(**person)), start_date=date(year, 1, 1))

    assert stages(as_one_person([dated(2030), dated(2020, age_years=9)])) == ["child", "adult"]
    assert stages(as_one_person([dated(2020, is_pregnant=True), dated(2022)])) == ["pregnant", "adult"]
    with pytest.raises(InputError, match="different dates of birth"):
        as_one_person([dated(2020, birth_date=date(1980, 1, 1)), dated(2022, birth_date=date(1981, 1, 1))])


@pytest.mark.parametrize(
    ("flags", "sides"),
    [
        ("", ["within", None]),
        ("--age 6", [None, None]),
        ("--pregnant", [None, None]),
        ("--age 6 --reference-range tsh=0.4:4", ["within", None]),
        ("--reference-range ft4=0.9:1.7", ["within", "below"]),
        ("--reference-range ft4=9:19", ["within", "within"]),
    ],
)
def test_the_command_line_says_who_the_patient_is_and_which_range_is_theirs(flags, sides, tmp_path, capsys):
    path = tmp_path / "draw.csv"
    path.write_text("TSH (mIU/L),FT4 (ng/dL)\n2.3,0.8\n")
    assert main(["fit", str(path), "--json", *flags.split()]) == 0
    levels = json.loads(capsys.readouterr().out)["patients"][0]["visits"][0]["levels"]
    assert [level["against_range"] for level in levels.values()] == sides


@pytest.mark.parametrize(
    ("remark", "expected"),
    [
        ("threatened miscarriage at 11 weeks", Pregnancy(True, 11)),
        ("20 weeks gestation after previous miscarriage", Pregnancy(True, 20)),
        ("EDD: 2023-01-30", Pregnancy(True)),
        ("no miscarriage", None),
        ("two weeks after miscarriage", Pregnancy(False)),
    ],
)
def test_only_a_real_end_of_this_pregnancy_ends_it(remark, expected):
    assert pregnancy_in([remark]) == expected


def test_a_denial_covers_a_list_and_injected_tsh_is_named():
    assert interferents_in(["takes no vitamins or biotin"]) == ()
    assert interferents_in(["two days after rhTSH"]) == ("injected TSH",)


def test_biotin_that_is_taken_regularly_goes_on_until_it_is_stopped():
    record = visits_at([0, 10, 20, 30, 40], ["", "began biotin", "", "biotin stopped", ""])
    has_index = [visit["indices"]["spina_gt"] is not None for visit in document(record)["visits"]]
    assert has_index == [True, False, False, True, True]


def test_tsh_that_stays_suppressed_after_trh_has_not_responded():
    record = Record([0, 1 / 3, 1], {"tsh": [0.02, 0.03, 0.05]}, injections_h=(0.0,))
    assert document(record)["findings"]["trh_test"]["delayed"] is False
