"""Patients are neither merged nor invented."""

import pytest

from lfm_core.reading import formula_safe, read, write_record


@pytest.mark.parametrize(
    "text",
    [
        "patient,time,TSH // B,23:00,1 // A,09:00,3 // B,01:00,2 // A,11:00,4",
        "Sample ID,Subject,time,TSH // 1,B,23:00,1 // 2,,01:00,2 // 3,A,09:00,3 // 4,,11:00,4",
        "ID,time_h,TSH // B,0,1 // B,2,2 // A,0,3 // A,2,4",
        "Patient: B // time,TSH // 09:00,1 // 11:00,2 // Patient: A // time,TSH // 09:00,3 // 11:00,4",
        "Patient,Test,09:00,11:00 // B,TSH,1,2 // A,TSH,3,4",
        "Patient,B,,A, // Time,09:00,11:00,09:00,11:00 // TSH,1,2,3,4",
    ],
)
def test_each_patient_gets_a_record_in_file_order(reading, text):
    found = [(r.patient_id, r.time_h.tolist(), r.values["tsh"].tolist()) for r in reading(text).records]
    assert found == [("B", [0, 2], [1, 2]), ("A", [0, 2], [3, 4])]


@pytest.mark.parametrize("name", ["ID", "Sample ID", "Accession", "No.", "Patient sample no", "Lab ID"])
def test_sample_numbers_do_not_make_a_cohort(record, name):
    assert len(record(f"{name},time,TSH // 1,09:00,1 // 2,10:00,2 // 3,11:00,3").time_h) == 3


@pytest.mark.parametrize(
    "text",
    ["patient,TSH // a,1 // b,2", "sex,age,TSH // f,40,1 // m,51,2", "ID,test,value // 1,TSH,1 // 2,TSH,2"],
)
def test_one_draw_per_person_needs_no_time(reading, text):
    assert [found.time_h.tolist() for found in reading(text).records] == [[0], [0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("TSH,FT4 // 1,15 // 2,16 // 3,15", "No column gives the time"),
        ("patient,TSH // a,1 // a,2", "No column gives the time"),
        ("ID,date,TSH // 1,2024-01-20,1 // 2,2024-05-20,2", "samples or people"),
        ("DOB,time,TSH // 1970-01-01,09:00,1 // 1980-01-01,10:00,2", "several people"),
        ("kind,time_h,TSH // a,0,1 // a,1,1 // a,2,1 // b,0,2 // b,1,2 // b,2,2", '"kind"'),
        ("time_h,TSH // 0,1 // 1,2 // second // time_h,TSH // 0,3 // 1,4", "another table"),
    ],
)
def test_a_doubt_about_whose_rows_they_are_is_asked(refusal, text, cause):
    assert cause in refusal(text)


def test_a_patient_without_results_is_named_by_the_file_and_by_no_record(reading):
    found = reading("patient,time,TSH mU/L // a,09:00,lost // b,09:00,2")
    assert '"a"' in found.of_file[0].message
    assert [(record.patient_id, record.notices) for record in found.records] == [("b", ())]


@pytest.mark.parametrize("name", ["<b>x</b>", "=1+1", "007", "-x", "'=x", "TSH study 1"])
def test_a_name_stays_text(record, workbook, name):
    rows = [["patient", "time", "TSH"], [name, "09:00", 2]]
    assert record(workbook(A=rows)).patient_id == name.removeprefix("'")
    found = record(f"patient,time,TSH // {formula_safe(name)},09:00,2")
    assert found.patient_id == read(write_record(found).encode()).records[0].patient_id == name


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@x", "\t=1", " =1"])
def test_a_formula_is_defused(text):
    assert formula_safe(text) == f"'{text}"
