"""Treatment is read or named wherever it stands, and what was not said stays unsaid."""

import pytest

from lfm_core import analyse
from lfm_core.clinical.history.visits import visits_of
from lfm_core.reading.cells.dosages import parse_dosage
from lfm_core.records.record import Dose

VISITS = (
    "Date;TSH (mU/L);FT4 (pmol/L);{} // 2021-02-15;9,1;10,8;{} // 2021-05-17;4,2;14,1;{}"
    " // 2021-10-18;0,9;19,2;{}"
)
LABS = [["Date", "TSH (mU/L)", "FT4 (pmol/L)"], ["2021-02-15", 9.1, 10.8], ["2021-10-18", 0.9, 19.2]]


def amounts(record):
    return [entry.micrograms_per_day for entry in record.prescriptions]


def has_spina_gt(record):
    return [visit.indices["spina_gt"] is not None for visit in visits_of(analyse(record))]


@pytest.mark.parametrize(
    ("text", "daily"),
    [
        ("100/75 alternating", 87.5),
        ("50 und 75 µg im Wechsel", 62.5),
        ("700 µg a week", 100),
        ("100 Mon-Fri, 50 Sat-Sun", 600 / 7),
        ("125 weekdays, 100 weekends", 825 / 7),
        ("100 x 6 days, 50 x 1 day", 650 / 7),
        ("50 mcg every other day", 25),
        ("5 mg tid", 15),
        ("2 x 10 mg daily", 20),
        ("L-Thyroxin 75 µg 1-0-0", 75),
        ("not on levothyroxine", 0),
    ],
)
def test_a_schedule_gives_its_daily_mean(text, daily):
    assert parse_dosage(text).value == pytest.approx(daily)


@pytest.mark.parametrize(
    "text", ["raised to 100", "100/20", "100 Mon-Fri", "50 if needed", "1.6 µg/kg", "50 µg 10 mg"]
)
def test_a_dosage_that_is_not_wholly_understood_gives_no_amount(text):
    assert parse_dosage(text) is None


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("LT4 (µg/day)", 0, 50, "75/100 alternating"), [0, 50, 87.5]),
        (("Levothyroxine (µg/week)", 0, 350, 700), [0, 50, 100]),
        (("Эутирокс, мкг/сут", 0, 25, 50), [0, 25, 50]),
        (("Thiamazol (mg)", 20, "5 bd", "stopped"), [20_000, 10_000, 0]),
    ],
)
def test_each_visit_keeps_its_dose(record, cells, expected):
    found = record(VISITS.format(*cells))
    assert (amounts(found), found.notices) == (expected, ())
    assert [entry.time_h for entry in found.prescriptions] == found.time_h.tolist()


def test_saying_none_differs_from_saying_nothing(record):
    assert amounts(record(VISITS.format("LT4 (µg/day)", 0, 0, 0))) == [0, 0, 0]
    assert amounts(record(VISITS.format("LT4 (µg/day)", "", "", ""))) == []


@pytest.mark.parametrize(
    "cells",
    [
        ("Annos", 0, 75, 112),
        ("Zorvex (µg)", 0, 40, 60),
        ("Dose", 0, "50 mcg", "0.1 mg"),
        ("On treatment", "no", "yes", "yes"),
        ("Notes", "", "Zorvex 75 µg", "thyroxine raised as free T4 is low"),
        ("Tiroxina", 0, 50, 75),
        ("Notes", "", "started T4", "Zorvex 50 mcg"),
        ("備考", "", "チラーヂンS 50μg", "チラーヂン増量"),
    ],
)
def test_treatment_under_any_name_is_named_and_voids_the_index(record, cells):
    found = record(VISITS.format(*cells))
    assert any(f'"{cells[0]}"' in notice.message for notice in found.notices)
    assert has_spina_gt(found)[1:] == [False, False]


def test_both_remedies_for_an_unread_dose_work(record):
    text = VISITS.format("Annos", 0, 75, 112)
    assert amounts(record(text, columns={"Annos": "levothyroxine"})) == [0, 75, 112]
    ignored = record(text, columns={"Annos": "ignore"})
    assert (ignored.prescriptions, ignored.notices) == ((), ())


def test_an_amount_on_a_row_without_results_is_a_dose(record):
    text = "Time (h),Menge,TSH (mU/L) // 0,450, // 1,,2 // 2,,1.8"
    assert [notice.code for notice in record(text).notices] == ["unread_dose"]
    assert record(text, columns={"Menge": "levothyroxine"}).doses == (Dose("levothyroxine", -1, 450),)


def test_a_test_in_a_doses_unit_is_named_but_not_taken_for_a_drug(record):
    found = record("Date,Test,Result,Unit // 2021-02-15,TSH,2,mU/L // 2021-02-15,Zorvex,50,µg/day")
    assert ('"Zorvex"' in found.notices[0].message, amounts(found)) == (True, [])


def test_another_drug_is_named_but_voids_nothing(record):
    found = record(VISITS.format("Zorvex (mg)", 20, 10, 5))
    assert ([notice.reason for notice in found.notices], found.prescriptions) == (["other_drug"], ())


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("Therapy: Synthroid 88 mcg daily // Date,TSH (mU/L) // 2021-02-15,2", 88),
        ("Date,TSH (mU/L) // 2021-02-15,2 // She has had Eltroxin since March", None),
        ("Hours after levothyroxine,TSH (mU/L) // 1,2", None),
    ],
)
def test_a_mention_around_the_table_is_named(record, text, amount):
    found = record(text)
    assert ([notice.code for notice in found.notices], amounts(found)) == (["medication_mentioned"], [amount])


def test_a_remark_within_a_series_is_not_taken_for_a_daily_dose(record):
    found = record("Time,TSH (mU/L),Note // 08:00,2,levothyroxine 600 µg // 09:00,2,")
    assert (amounts(found), found.daily_doses, found.doses) == ([None], (), ())


def test_a_list_of_medication_gives_starts_and_stops(record, workbook):
    drugs = [["Drug", "Dose (mg)", "From", "Until"], ["Carbimazole", 20, "2021-02-16", "2021-02-25"]]
    found = record(workbook(Labs=LABS, Drugs=drugs))
    course = [(p.drug, p.time_h, p.micrograms_per_day, p.is_change) for p in found.prescriptions]
    assert course == [("carbimazole", 24, 20_000, True), ("carbimazole", 264, 0, True)]


def test_a_list_below_the_results_is_not_read_as_results(record):
    found = record("Date,TSH,FT4 // 2021-02-15,9,11 //  // Start,Drug,Dose // 2021-02-17,Levothyroxine,50")
    assert (found.values["ft4"].tolist(), amounts(found)) == ([11], [50])


def test_a_listed_drug_reaches_only_its_patient(reading, workbook):
    labs = [["Patient", "Date", "TSH"], ["a", "2021-02-15", 8], ["b", "2021-02-15", 2]]
    drugs = [
        ["Patient", "Drug", "Start"],
        ["a", "Letrox 50 µg", "2021-03-01"],
        ["z", "Letrox 25 µg", "2021-03-01"],
    ]
    assert list(map(amounts, reading(workbook(Labs=labs, Drugs=drugs)).records)) == [[50], []]


def test_a_frequency_multiplies_the_dose_beside_it(record):
    assert amounts(record("Date,TSH,Drug,Dose (mg),Wie oft // 2021-02-15,2,Methimazole,10,twice daily")) == [
        20_000
    ]


def test_a_new_dose_begins_after_the_draw_beside_it(record):
    taken, new = record("Date,TSH,LT4 (µg/day),New LT4 (µg/day) // 2021-02-15,8,50,75").prescriptions
    assert (taken.micrograms_per_day, taken.time_h, new.is_change, new.time_h > 0) == (50, 0, True, True)


def test_the_names_of_tests_are_no_drugs(record):
    rows = ("TSH,2,mU/L", "Free thyroxine,15,pmol/L", "Thyroxine binding globulin,20,mg/L", "Iodine,90,µg/L")
    found = record("Date,Test,Result,Unit" + "".join(f" // 2021-02-15,{row}" for row in rows))
    assert (found.prescriptions, found.notices) == ((), ())


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Leki", [["Zorvex", 50, "µg"]]),
        ("Leki", [["Date", "Dose (µg)"], ["2021-03-01", 50]]),
        ("Levothyroxine", [["2021-03-01", 50]]),
    ],
)
def test_a_dose_on_another_sheet_is_named(record, workbook, name, rows):
    found = record(workbook(Labs=LABS, **{name: rows}))
    assert (f'"{name}"' in found.notices[0].message, amounts(found)) == (True, [None])


def test_the_injection_of_a_trh_test_is_no_thyroid_hormone(record):
    found = record(
        "TRH 200 µg i.v. // Minutes,TSH (mU/L),TRH dose (µg),Note // 0,2,200,TRH 200 mcg // 30,12,,"
    )
    assert (found.prescriptions, found.notices) == ((), ())
