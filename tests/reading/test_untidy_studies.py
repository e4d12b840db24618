"""Files in which a plain reading would silently mix up times, people or therapy."""

import pytest

from lfm_core import analyse
from lfm_core.clinical.history.visits import visits_of


def messages(record):
    return " ".join(notice.message for notice in record.notices)


def shows_spina_gt(record):
    return [visit.indices["spina_gt"] is not None for visit in visits_of(analyse(record))]


@pytest.mark.parametrize("name", ["Specimen Taken", "Sample collected at", "Obtained", "Venepuncture"])
def test_the_draw_is_preferred_to_the_report(record, name):
    found = record(f"{name},Result Time,TSH (mU/L) // 2025-03-17 08:00,2025-03-17 13:00,2")
    assert (found.start_clock_h, found.notices) == (8, ())


def test_a_report_time_is_used_with_a_warning(record):
    assert "need not be those of the draws" in messages(
        record("Result Time,TSH (mU/L) // 2025-03-17 13:00,2")
    )


WARD = "{},Date,TSH (mU/L) // X101,2025-01-14,2 // X102,2025-01-15,12 // X101,2025-04-14,3"


@pytest.mark.parametrize(
    "name", ["Hosp No", "Local hospital number", "CHI", "URN", "Personnummer", "Study No"]
)
def test_local_names_for_a_patient_number(reading, name):
    assert [record.patient_id for record in reading(WARD.format(name)).records] == ["X101", "X102"]


def test_recurring_codes_under_an_unknown_name_get_a_warning(record):
    assert 'column "Kürzel" tells patients apart' in messages(record(WARD.format("Kürzel")))
    assert not record(
        "Weight,Date,TSH (mU/L) // 70,2025-01-14,2 // 72,2025-02-15,2 // 70,2025-04-14,3"
    ).notices


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("MRN,Name,TSH // 101,Aa,2 // ,Bb,60", ["101", "Bb"]),
        ("Name,DOB,TSH // Aa,1950-01-02,2 // Aa,1988-03-04,9", ["Aa", "Aa (2)"]),
    ],
)
def test_two_people_stay_two(reading, text, names):
    assert [record.patient_id for record in reading(text).records] == names


@pytest.mark.parametrize(
    "text",
    [
        "Patient,TSH basal,TSH 30 min,TSH (60 min) // A,2,15,9",
        "Date,Test,Result // 2025-03-17,TSH -30 min,2 // 2025-03-17,TSH 0 min,15 // 2025-03-17,TSH 30',9",
        "Time,Test,Result // 09:00,TSH 0 min,2 // 09:30,TSH 30 min,15 // 10:00,TSH 60 min,9",
        "Time,Timepoint (min),TSH // 09:00,0,2 // 09:00,30,15 // 09:00,60,9",
    ],
)
def test_the_time_points_of_a_trh_test_stay_apart(record, text):
    found = record(text)
    assert (found.time_h.tolist(), found.values["tsh"].tolist()) == ([0, 0.5, 1], [2, 15, 9])
    assert visits_of(analyse(found))[0].levels["tsh"] == 2


def test_repeats_that_differ_widely_get_a_warning(record):
    assert "differ widely" in messages(record("Date,TSH (mU/L) // 2025-03-17,2 // 2025-03-17,15"))


@pytest.mark.parametrize(
    ("column", "first", "second", "shown"),
    [
        ("Therapie", "L-Thyroxin 100", "L-Thyroxin 100", [False, False]),
        ("On levothyroxine", "No", "Yes", [True, False]),
        ("LT4 (mcg/kg)", "1.6", "1.6", [False, False]),
        ("Levothyroxine (µg/day)", "100", "0", [False, True]),
        ("Levothyroxine (µg/day)", "0", "100", [True, False]),
        ("Medication", "tiroxina", "tiroxina", [False, False]),
        ("Medication", "metformin", "none", [True, True]),
    ],
)
def test_spina_gt_is_withheld_at_each_treated_visit(record, column, first, second, shown):
    text = f"Date,TSH (mU/L),FT4 (pmol/L),{column} // 2024-01-14,2,19,{first} // 2025-06-15,1,20,{second}"
    assert shows_spina_gt(record(text)) == shown


def test_a_vague_mention_of_therapy_gets_a_warning(record):
    assert "was not read" in messages(record("Date,TSH (mU/L),Medication // 2025-01-14,2,thyroid tablets"))


def test_a_unit_after_the_word_reflex_is_read(record):
    assert not record("Date,TSH reflex (mIU/L) // 2025-01-14,2").notices


def test_a_cdisc_table(record):
    found = record("USUBJID,LBTEST,LBORRES,LBORRESU,LBDTC // S1,Thyrotropin,1.8,mIU/L,2025-03-17T08:00")
    assert (found.patient_id, found.values["tsh"].tolist(), found.start_clock_h) == ("S1", [1.8], 8)
