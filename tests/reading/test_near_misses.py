"""Files in which a neighbouring column or a remark changes who, when or which dose a row is about."""

import pytest

from lfm_core.reading.assumptions import QuestionError

VISITS = "Date,TSH (mIU/L),{} // 2023-02-13,3,{} // 2023-06-19,4,{}"


def doses(record, drug="levothyroxine"):
    return [entry.micrograms_per_day for entry in record.prescriptions if entry.drug == drug]


def reasons(record):
    return {notice.reason for notice in record.notices}


@pytest.mark.parametrize(
    ("heading", "first", "second", "expected"),
    [
        ("Pills a day", "1", "2", [70, None]),
        ("Days per week", "7", "5", [70, 50]),
        ("Schema", "1-0-0", "1-0-1", [70, 140]),
    ],
)
def test_a_count_beside_a_dose_changes_it_or_makes_it_unknown(record, heading, first, second, expected):
    read = record(VISITS.format(f"Levothyroxine (mcg),{heading}", f"70,{first}", f"70,{second}"))
    assert doses(read) == pytest.approx(expected)


@pytest.mark.parametrize("remark", ["stopped her tablets in May", "ran out of levothyroxine", "not taking"])
def test_a_remark_that_treatment_stopped_ends_the_dose(record, remark):
    read = record(VISITS.format("LT4 (mcg/day),Notes", "88,", f",{remark}"))
    assert doses(read) == [88, 0]


@pytest.mark.parametrize(
    "remark", ["stopped smoking", "stopped iron tablets", "stopped tablets for a week then resumed"]
)
def test_other_stops_do_not(record, remark):
    assert 0 not in doses(record(VISITS.format("LT4 (mcg/day),Notes", "88,", f",{remark}")))


@pytest.mark.parametrize(
    ("remark", "is_treated"),
    [
        ("sister takes levothyroxine", False),
        ("consider levothyroxine 25 mcg", False),
        ("on levothyroxine like her mother", True),
        ("declined to raise levothyroxine", True),
    ],
)
def test_a_drug_that_is_not_this_patients_is_no_treatment(record, remark, is_treated):
    assert bool(doses(record(VISITS.format("Notes", "", remark)))) is is_treated


def test_a_drug_that_leaves_the_list_has_ended(record):
    read = record(VISITS.format("Medication", "carbimazole 20 mg", "levothyroxine 50 mcg"))
    assert doses(read, "carbimazole") == [20_000, 0]
    assert doses(read) == [0, 50]
    assert "missing_from_list" in reasons(read)


@pytest.mark.parametrize("age", ["4y 6m", "4 years 6 months", "4 Jahre 6 Monate"])
def test_an_age_may_have_several_parts(record, age):
    assert record(f"Date,Age,TSH // 2023-02-13,{age},3").person.age_years == pytest.approx(4.5, abs=0.01)


def test_an_age_that_is_not_understood_is_named(record):
    assert "age" in reasons(record("Date,Age,TSH // 2023-02-13,4 summers,3"))


def test_the_date_of_a_diagnosis_is_not_taken_for_the_draw(record):
    assert record("Date of diagnosis,Date,TSH // 2011-05-20,2023-02-13,3").start_date.year == 2023
    assert "report_time" in reasons(record("Date of diagnosis,TSH // 2011-05-20,3"))


def test_a_draw_before_birth_costs_that_row(record):
    read = record("DOB,Date,TSH // 1999-05-20,2023-02-13,3 // 1999-05-20,1993-06-19,4")
    assert read.values["tsh"].tolist() == [3]
    assert any("before the patient's birth" in notice.message for notice in read.notices)


def test_a_few_blank_identifiers_are_asked_about(reading):
    rows = ["7,2023-02-13,3", ",2023-02-14,30", "8,2023-02-15,2", "9,2023-02-16,1", ",2023-02-17,20"]
    text = " // ".join(["MRN,Date,TSH", *rows])
    with pytest.raises(QuestionError, match="row 3, row 6"):
        reading(text)
    for answer, count in (("above", 5), ("leave-out", 3)):
        assert sum(len(r.time_h) for r in reading(text, answers={"blank-patient": answer}).records) == count


def test_a_remark_does_not_name_another_patient(reading):
    first, _ = reading(
        "Patient,Date,TSH,Notes // W-17,2023-02-13,3,twin of W-18 // W-18,2023-02-13,4,"
    ).records
    assert first.contexts[0].remarks == ("twin of another patient",)


def test_a_unit_can_be_chosen_for_only_the_rows_without_one(record):
    text = "Date,Test,Result,Unit // 2023-02-13,FT3,3.0,pg/mL // 2023-06-19,FT3,4.4,"
    chosen = record(text, answers={"unit-ft3": "pmol/L"})
    assert chosen.values["ft3"].tolist() == pytest.approx([3.0 * 1.536, 4.4], rel=1e-3)


def test_two_birthdays_in_one_report_are_two_people(reading):
    report = "Née le 19/04/1961 // Prélevé le 13/02/2023 // TSH 3,10 mUI/L // "
    other = "Né le 27/11/1984 // Prélevé le 19/06/2023 // TSH 31,0 mUI/L"
    assert [each.values["tsh"].tolist() for each in reading(report + other).records] == [[3.1], [31.0]]
