"""Files as they are written in other countries, trials and surveys."""

import json
from datetime import date

import pytest


def visits(names, *cells):
    rows = ("2021-01-18,6.4,10.9", "2021-04-26,2.8,14.3", "2021-10-14,1.5,17.1")
    return " // ".join(
        [f"Date,TSH (mU/L),FT4 (pmol/L),{names}", *map(",".join, zip(rows, cells, strict=False))]
    )


def warnings(record):
    return " ".join(notice.message for notice in record.notices)


def tsh(records):
    return [record.values["tsh"].tolist() for record in records]


@pytest.mark.parametrize(
    "text",
    [
        visits("Testtömeg (kg)", "75", "75", "100"),
        visits("Tep,Glykemie", "75,88"),
        visits("Wiek,Uwagi", "38,na czczo", "38,", "39,kontrola"),
        visits("Observaciones", "en ayunas", "", "revisión"),
        visits("Checked by,Batch", "ab,L1", "cd,L1", "ab,L2"),
        visits("Comment", "vitamin D 20 mcg", "", ""),
        visits("Pain score", "6", "2", "3"),
        "SEQN,Q1,TSH (mU/L) // 1,1,2.1 // 2,2,3.2 // 3,1,1.3 // 4,2,2.4",
    ],
)
def test_harmless_columns_stay_quiet(reading, text):
    assert not any(record.notices or record.prescriptions for record in reading(text).records)


@pytest.mark.parametrize(
    "text",
    [
        visits("on_thyroxine", "f", "t", "t"),
        visits("Thyroxine use", "0", "1", "1"),
        visits("Notes", "", "Zorvex 50 µg daily", "Zorvex 75 mcg, feels well"),
        visits("Notes", "", "T4 75 µg", "on levo"),
        visits("Megjegyzés", "", "Zorvex 50 µg", "Zorvex 75 µg"),
        visits("Zorvex", "0", "62", "87"),
        visits("Tabletten", "0", "1", "1.5"),
        visits("Notes", "", "propyl thiouracil", "propyl thiouracil"),
    ],
)
def test_treatment_is_noticed(record, text):
    found = record(text)
    assert found.notices
    assert {entry.time_h for entry in found.prescriptions if entry.micrograms_per_day != 0} == {
        *found.time_h[1:]
    }


def test_a_drug_in_a_hormones_name_is_neither_a_dose_nor_lost(record):
    found = record("Date,TSH on levothyroxine (mU/L),FT4 on levothyroxine // 2021-01-18,1.4,19")
    assert (found.values["tsh"][0], found.values["ft4"][0]) == (1.4, 19)
    assert [entry.micrograms_per_day for entry in found.prescriptions] == [None]


@pytest.mark.parametrize("column", ["Centre", "Sex"])
def test_people_who_share_an_identifier_are_named_and_the_remedy_pools_nobody(reading, column):
    rows = ["F,1,2021-01-18,1", "F,2,2021-01-19,2", "M,1,2021-02-20,3", "X,1,2021-03-21,4"]
    text = " // ".join([f"{column},Subject,Date,TSH (mU/L)", *rows])
    assert f'"{column}"' in warnings(reading(text).records[0])
    assert sorted(tsh(reading(text, columns={column: "patient"}).records)) == [[1], [2], [3], [4]]


@pytest.mark.parametrize("cells", [("12", "12", "57"), ("Rex", "Rex", "Bella")])
def test_ignoring_an_unknown_column_ends_its_warning(record, cells):
    assert '"Kdo"' in warnings(record(visits("Kdo", *cells)))
    assert not record(visits("Kdo", *cells), columns={"Kdo": "ignore"}).notices


def test_two_arms_of_two_draws_are_asked_about(refusal):
    assert '"Dieta"' in refusal("Dieta,Time (h),TSH // ayuno,0,2 // ayuno,3,1 // libre,0,4 // libre,3,3")


def test_a_foreign_date_of_birth_does_not_date_the_draws(refusal, record):
    text = "Datum rođenja;Uzeto;TSH (mU/L) // 21.06.1966;18.01.2021;6,4 // 21.06.1966;26.04.2021;2,8"
    assert "dates of birth" in refusal(text)
    assert record(text, columns={"Uzeto": "date"}).start_date == date(2021, 1, 18)
    assert record(text, columns={"Datum rođenja": "ignore"}).start_date == date(2021, 1, 18)


@pytest.mark.parametrize(
    "text",
    [
        "TSH (mU/L) // Patient,T1,T2,T3 // A,6,3,1 // B,5,4,2",
        "Patient,TSH początek,TSH 3 months,TSH 9 months // A,6,3,1 // B,5,4,2",
        "Patient,TSH week 0,TSH week 8,TSH exit // A,6,3,1 // B,5,4,2",
        "Patient,Test,Unit,Week 0,Week 4,Week 8 // A,TSH,mU/L,6,3,1 // B,TSH,mU/L,5,4,2",
        "ID,Date,TSH,Date,TSH,Date,TSH // 1,2021-01-18,6,2021-02-18,3,2021-03-18,1"
        " // 2,2021-01-19,5,2021-02-19,4,2021-03-19,2",
        "USUBJID,PARAMCD,PARAM,ADY,AVAL,BASE // "
        + " // ".join(
            f"{who},TSH,TSH (mU/L),{1 + 28 * visit},{level},{levels[0]}"
            for who, levels in (("A", "631"), ("B", "542"))
            for visit, level in enumerate(levels)
        ),
    ],
)
def test_every_visit_is_read(reading, text):
    assert tsh(reading(text).records) == [[6, 3, 1], [5, 4, 2]]


def test_a_sheet_may_name_the_hormone_and_its_header_the_unit(record, workbook):
    data = workbook(TSH=[["Date", "mU/L"], ["2021-01-18", 6.4]], FT4=[["Date", "ng/dL"], ["2021-01-18", 1.0]])
    assert record(data).values["ft4"][0] == pytest.approx(12.87, abs=0.01)


def test_reports_on_other_sheets_are_named(reading, workbook):
    sheets = {name: [["Test", "Result", "Unit"], ["TSH", 2.5, "mU/L"]] for name in ("May", "June")}
    assert '"June"' in reading(workbook(**sheets)).of_file[0].message


@pytest.mark.parametrize(
    ("name", "cells", "hours"),
    [
        ("Время (сут)", ("0", "7", "14"), 336),
        ("Hora (min)", ("0", "10", "20"), 1 / 3),
        ("Time", ("845", "915", "945"), 1),
        ("Time", ("kl. 08.45", "kl. 09.15", "kl. 09.45"), 1),
        ("GA", ("9w2d", "10w0d", "11w2d"), 336),
        ("Drawn (GMT)", ("05:00", "05:30", "06:00"), 1),
        ("epoch", ("1620000000", "1620001800", "1620003600"), 1),
        ("Date", ("30 marraskuuta 2021", "1 joulukuuta 2021", "2 joulukuuta 2021"), 48),
        ("Data", ("31 lipca 2021", "1 sierpnia 2021", "2 sierpnia 2021"), 48),
    ],
)
def test_forms_of_time(record, name, cells, hours):
    found = record(" // ".join([f"{name},TSH (mU/L)", *(f"{cell},2" for cell in cells)]))
    assert found.time_h[-1] == pytest.approx(hours)


@pytest.mark.parametrize(
    "text",
    [
        "Time (Z),TSH // 05:00,2 // 06:00,3",
        "Times are Coordinated Universal Time // Time,TSH // 05:00,2 // 06:00,3",
        "Date,Time,Offset,TSH // 2021-01-18,05:00,+00:00,2 // 2021-01-18,06:00,+00:00,3",
    ],
)
def test_other_names_for_utc(record, text):
    assert record(text).start_clock_h is None


def test_a_reports_only_date_dates_it_whatever_its_label(record):
    assert record("Mintavétel: 2021-01-18 // Test,Result // TSH,2.5").start_date == date(2021, 1, 18)


def test_a_comparator_may_follow_its_number(record):
    assert record("Date,TSH // 2021-01-18,0.005未満 // 2021-04-26,100以上").censoring["tsh"].tolist() == [
        -1,
        1,
    ]


def test_any_remark_beside_a_tsh_at_an_assays_limit_is_quoted(record):
    found = record("Date,TSH (mU/L),Comment // 2021-01-18,0.005,sotto soglia // 2021-04-26,1.2,a digiuno")
    assert "sotto soglia" in warnings(found)
    assert "a digiuno" not in warnings(found)


@pytest.mark.parametrize("remark", ["not valid", "muestra rechazada", "from another patient"])
def test_a_remark_that_voids_a_result_is_quoted(record, remark):
    assert remark in warnings(record(visits("Notes", "", remark, "")))


def test_bounds_on_both_sides_are_beyond_the_limits(record):
    assert "beyond the limits" in warnings(record("Date,TSH // 2021-01-18,<0.02 // 2021-09-26,>75"))


@pytest.mark.parametrize("patient", ["", "A,"])
def test_an_age_in_an_unknown_unit_is_asked_about(refusal, record, patient):
    text = f"{'Patient,' * bool(patient)}Age (tyg.),TSH // {patient}1,70 // {patient}3,9"
    assert '"Age (tyg.)"' in refusal(text)
    assert record(text, columns={"Age (tyg.)": "time"}, units={"time": "weeks"}).time_h[-1] == 336


@pytest.mark.parametrize("word", ["Subject", "Gruppe", "Lisa"])
def test_people_whose_label_begins_like_a_month_are_no_dates(reading, word):
    text = f"TSH (mU/L) // Time (h),{word} 1,{word} 2 // 0,2,4 // 1,3,5"
    assert tsh(reading(text).records) == [[2, 3], [4, 5]]


@pytest.mark.parametrize(
    "text", ["Minutes,TSH // -15,2 // 20,14 // 60,9", "Patient,TSH -15 min,TSH 20 min,TSH 60 min // A,2,14,9"]
)
def test_a_sample_before_the_files_zero_says_so(record, text):
    assert [context.before_zero_h for context in record(text).contexts] == [0.25, None, None]


def test_a_daily_dose_dated_apart_from_the_visits_is_a_change(record):
    rows = ["2021-01-18,6,", "2021-02-01,,50", "2021-04-26,3,", "2021-05-10,,75", "2021-10-14,1,"]
    found = record(" // ".join(["Date,TSH (mU/L),Levothyroxine (µg/day)", *rows]))
    assert [(p.micrograms_per_day, p.is_change) for p in found.prescriptions] == [(50, True), (75, True)]


@pytest.mark.parametrize("dose", ["70 six days a week", "70 µg 6 days/week"])
def test_a_dose_on_some_days_of_the_week(record, dose):
    assert record(visits("Levothyroxine (µg/day)", dose)).prescriptions[0].micrograms_per_day == 60


def test_koi8(record):
    assert record("Пациент;Дата;ТТГ\nСоколова;2021-01-18;2,5".encode("koi8_r")).patient_id == "Соколова"


def test_a_report_with_endless_performers_is_refused(refusal):
    report = {"resourceType": "DiagnosticReport", "performer": [{"display": "Lab"}] * 201}
    assert 'more than 200 entries under "performer"' in refusal(json.dumps(report))
