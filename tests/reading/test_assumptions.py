"""Who, when, which dose and which unit are settled by evidence, and what is assumed is said."""

from datetime import date

import pytest

from lfm_core.reading import Standing


def amounts(record):
    return [entry.micrograms_per_day for entry in record.prescriptions]


def reasons(record):
    return [notice.reason for notice in record.notices]


def people(reading):
    return {record.patient_id: record.values["tsh"].tolist() for record in reading.records}


def by_patient(*names):
    rows = (f" // {name},2022-0{n}-15,{n}" for n, name in enumerate(names, 1))
    return "Patient,Date,TSH (mU/L)" + "".join(rows)


def doses(heading, *cells):
    rows = (f" // 2022-0{2 * n}-15;{n};{cell}" for n, cell in enumerate(cells, 1))
    return f"Date;TSH (mU/L);{heading}" + "".join(rows)


@pytest.mark.parametrize(
    ("names", "expected", "standing"),
    [
        (("a", "", "b", ""), {"a": [1, 2], "b": [3, 4]}, Standing.PLAIN),
        (("a", "", "", "b", "c", ""), {"a": [1, 2, 3], "b": [4], "c": [5, 6]}, Standing.STATED),
    ],
)
def test_an_identifier_is_filled_down_where_the_column_is_written_so(reading, names, expected, standing):
    found = reading(by_patient(*names))
    assert people(found) == expected
    assert [(each.reason, each.standing) for each in found.assumptions] == [("filled_down", standing)]


@pytest.mark.parametrize("gap", ["", "NA", "?"])
def test_a_gap_among_identifiers_is_left_out_and_named(reading, gap):
    found = reading(by_patient("31", "32", gap, "33"))
    assert people(found) == {"31": [1], "32": [2], "33": [4]}
    assert [(each.reason, each.rows) for each in found.stated] == [("no_patient", (4,))]
    assert [reasons(record) for record in found.records] == [[], ["no_patient"], []]


def test_a_gap_under_one_repeated_identifier_is_left_out_too(record):
    found = record(by_patient("31", "31", ""))
    assert (found.values["tsh"].tolist(), reasons(found)) == ([1, 2], ["no_patient"])


def test_a_comment_that_denies_the_dose_beside_it_is_quoted(record):
    found = record(doses("LT4 (µg/day);Comment", "75;stopped levothyroxine in May"))
    assert (amounts(found), "stopped levothyroxine" in found.notices[0].message) == ([75], True)


def test_a_gap_goes_to_the_patient_above_if_the_user_says_so(reading):
    text = by_patient("31", "32", "", "33")
    assert people(reading(text, answers={"blank-patient": "above"}))["32"] == [2, 3]


@pytest.mark.parametrize(
    "text",
    [
        "Name,Age,TSH // Lena,22,1 // Tom,40,2 // Lena,71,3 // Ida,35,4",
        "Name,Age/Sex,TSH // Lena,22/F,1 // Tom,40/M,2 // Lena,71/F,3 // Ida,35/F,4",
        "Name,Age,Date,TSH // Lena,22,2022-01-15,1 // Tom,40,2022-01-16,2 // Lena,71,2022-09-15,3"
        " // Ida,35,2022-01-17,4",
    ],
)
def test_namesakes_whose_ages_cannot_be_one_persons_stay_apart(reading, text):
    assert people(reading(text)) == {"Lena": [1], "Tom": [2], "Lena (2)": [3], "Ida": [4]}


def test_a_patient_who_grows_older_stays_one(record):
    assert len(record("Name,Age,Date,TSH // Lena,22,2012-01-15,1 // Lena,31,2021-09-15,3").time_h) == 2


def test_a_note_about_one_patient_reaches_no_other(reading):
    first, second = reading("B-2 takes Euthyrox // " + by_patient("B-1", "B-2")).records
    assert (first.prescriptions, first.notices, amounts(second)) == ((), (), [None])


def test_a_correction_of_one_persons_column_stays_in_their_record(reading):
    found = reading("Hours,TSH Ulla,TSH Veit // 0,1,3 // 1,2,4", columns={"TSH Veit": "tsh"})
    assert "Veit" not in repr((found.records[0].notices, found.records[0].corrections))


def test_a_row_that_repeats_a_patients_results_is_read_once(reading):
    found = reading("id,TSH (mU/L),Lobe // 5,1.5,left // 5,1.5,right // 6,2.5,left")
    assert (people(found), reasons(found.records[0])[-1]) == ({"5": [1.5], "6": [2.5]}, "repeated_rows")


def test_one_patients_senseless_times_cost_only_that_patient(reading):
    rows = [*(f"a,08:00,{n}" for n in range(1, 8)), "b,08:00,2", "b,09:00,3"]
    found = reading(" // ".join(["Patient,Time,TSH (mU/L)", *rows]))
    assert people(found) == {"b": [2, 3]}
    assert any("which day" in each.message for each in found.of_file)


@pytest.mark.parametrize(
    "text",
    [
        "患者ID,性別,採血日,TSH // 7,女,2022/01/15,1 // 8,男,2022/01/16,2",
        "환자번호,검사일,검사명,결과 // 7,2022-01-15,TSH,1 // 8,2022-01-16,TSH,2",
    ],
)
def test_east_asian_headings_name_the_patient(reading, text):
    assert people(reading(text)) == {"7": [1], "8": [2]}


@pytest.mark.parametrize(
    "times",
    ["06:00-06:20|07:00-07:20", "6:00 – 7:00|7:00 – 8:00", "0600-0630|0700-0730", "6.00-6.10|7.00-7.10"],
)
def test_a_window_of_collection_counts_from_its_start(record, times):
    found = record("Date;Time;TSH (mU/L)" + "".join(f" // 2022-01-15;{t};2" for t in times.split("|")))
    assert (found.start_clock_h, found.time_h.tolist(), reasons(found)) == (6, [0, 1], ["form_of_time"])


def test_a_range_under_an_unknown_name_is_no_window(record):
    found = record("TSH (mU/L),Meze // 2,0.27-4.20")
    assert (found.start_clock_h, found.contexts[0].reference_ranges) == (None, {"tsh": (0.27, 4.2)})


@pytest.mark.parametrize("name", ["Report date", "Reported", "Order date"])
def test_a_date_that_is_not_the_draws_is_used_with_a_warning(record, name):
    assert reasons(record(f"{name},TSH (mU/L) // 2022-01-15,2")) == ["report_time"]


def test_a_date_that_is_left_open_says_so(record):
    found = record("Date,TSH (mU/L) // 03/04/2022,2")
    assert (found.start_date, reasons(found)) == (None, ["date_order"])


def test_weeks_before_and_after_an_event_time_the_visits(record):
    found = record("ID,TSH pre,Date pre (weeks before),TSH post,Date post (weeks after) // 4,9,2,3,5")
    assert found.time_h.tolist() == [0, 7 * 7 * 24]


def test_headings_above_merged_cells_describe_the_person(reading, workbook):
    rows = [["Case", "Sex", "Baseline", None, "Week 8"], [None, None, "TSH", "FT4", "TSH", "FT4"]]
    found = reading(workbook(A=[*rows, [1, "F", 9, 11, 3, 15], [2, "M", 7, 12, 2, 16]]))
    assert (people(found), found.records[1].person.sex) == ({"1": [9, 3], "2": [7, 2]}, "M")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("LT4 (µg/day)", "nil", 50, "None"), [0, 50, 0]),
        (("Traitement", "aucun traitement", "Lévothyrox 62,5", "arrêté"), [0, 62.5, 0]),
        (("LT4 (µg/day)", "100 + 25"), [125]),
        (("LT4 (µg/day)", "50 or 75"), [None]),
        (("LT3 morning (µg/day);LT3 evening (µg/day)", "10;5"), [15]),
        (("Comment", "no levothyroxine, fasting"), [0]),
    ],
)
def test_a_dose_in_words(record, cells, expected):
    assert amounts(record(doses(*cells))) == expected


@pytest.mark.parametrize(
    ("cells", "expected", "reason"),
    [
        ((50, 75, ""), [50, 75], "carried_on"),
        ((50, 50, ""), [50, 50, None], "not_repeated"),
        ((50, "N/A"), [50, None], "unusable_cell"),
        (("75/100",), [87.5], "alternate_days"),
    ],
)
def test_carrying_on_and_averaging_are_said(record, cells, expected, reason):
    found = record(doses("LT4 (µg/day)", *cells))
    assert (amounts(found), reasons(found)) == (expected, [reason])


@pytest.mark.parametrize(
    ("answer", "amount"), [("together", 112.5), ("alternating", 56.25), ("unknown", None)]
)
def test_two_amounts_are_read_as_answered(record, answer, amount):
    found = record(doses("LT4 (µg/day)", "100 mcg & 12.5 mcg"), answers={"two-amounts": answer})
    assert amounts(found) == [amount]


def test_another_drug_in_a_tablets_strength_is_named_and_is_no_thyroid_hormone(record):
    found = record(doses("Medication", "Atenolol 50"))
    assert (found.prescriptions, reasons(found)) == ((), ["other_drug"])


def test_a_regimen_keeps_its_words(record):
    found = record(doses("LT4 (µg/day)", "75", "75 mcg daily", "88/100 on alternate days"))
    assert [entry.words for entry in found.prescriptions] == [None, None, "88/100 on alternate days"]


def test_periods_beside_the_results_date_the_doses(record):
    found = record(
        "Visit date,TSH (mU/L),Drug,Dose (µg),From,To // 2022-01-11,5,Letrox,50,2022-01-01,2022-01-20"
        " // 2022-03-12,2,Letrox,75,2022-01-21,2022-01-30"
    )
    course = [(entry.time_h / 24, entry.micrograms_per_day) for entry in found.prescriptions]
    assert (course, found.notices) == ([(-10, 50), (10, 75), (20, 0)], ())


@pytest.mark.parametrize(
    "text",
    [
        "Date,Test,Result,Unit // 2022-01-15,TSH,2,mU/L // 2022-01-15,Urine adrenaline,25,µg/day",
        "ID,TSH (mU/L),T4 done,T4 (nmol/L),FT4 (pmol/L) // 1,2,no,,15 // 2,3,yes,100,16",
        "ID,TSH (mU/L),Employment status // 1,2,D // 2,3,retired // 3,1,X",
        "Panel,Test,Result,Unit,Range // a,ASO,1:80,titre,<200 // b,TSH,2,mU/L,<4.5",
    ],
)
def test_other_measures_are_no_drugs_statuses_or_times(reading, text):
    found = reading(text)
    assert found.is_clean
    assert {(record.prescriptions, len(record.time_h)) for record in found.records} == {((), 1)}


def test_a_unit_beside_the_range_is_the_results(record):
    found = record("Test,Result,Reference // Free T3,3.3,3.1-6.8 pmol/L")
    assert (found.values["ft3"].tolist(), found.notices) == ([3.3], ())


def test_a_range_in_another_unit_is_not_used(record):
    assert not record("Test,Result,Unit,Range // FT4,15,pmol/L,0.8-1.8 ng/dL").contexts[0].reference_ranges


def test_a_copy_in_si_units_that_is_rounded_away_is_not_the_one_read(reading):
    found = reading("ID,TT3 (nmol/L),TT3 (ng/dL) // a,1,95 // b,2,100 // c,2,150")
    assert [value.text for value in found.values] == ["95", "100", "150"]


def test_a_free_hormone_under_an_unknown_name_is_named_beside_its_total(record):
    assert "possible_hormone" in reasons(record("TT4 (nmol/L),Vapaa (pmol/L) // 100,15"))


def test_a_record_keeps_the_person_and_the_units_as_written(record):
    found = record("Name: Roe, Kim  DOB: 28/02/65  Sex: F // Date,FT4 (ng/dL),TSH (µIU/mL) // 28/02/2020,1,2")
    assert (found.patient_id, found.person.birth_date, found.person.sex) == (
        "Roe, Kim",
        date(1965, 2, 28),
        "F",
    )
    assert found.person.age_years == pytest.approx(55, abs=0.01)
    assert found.written_units == {"tsh": "µIU/mL", "ft4": "ng/dL"}


def test_a_date_of_birth_in_an_open_order_gives_only_the_age(record):
    person = record("DOB,Date,TSH // 03/04/1980,2020-10-15,2").person
    assert (person.birth_date, int(person.age_years)) == (None, 40)


@pytest.mark.parametrize(
    ("name", "cell", "years"), [("Age", "34", 34), ("Age", "18 months", 1.5), ("Age (wk)", "26", 0.5)]
)
def test_an_age_is_kept_in_years(record, name, cell, years):
    found = record(f"Date,{name},TSH // 2022-01-15,{cell},2")
    assert found.person.age_years == found.contexts[0].age_years == pytest.approx(years, abs=0.01)


@pytest.mark.parametrize(
    ("cells", "word"),
    [
        (("Pregnant", "", "yes"), "pregnant"),
        (("Gestational age (weeks)", "", "12"), "pregnant"),
        (("Medication", "", "Biotin 10 mg"), "Biotin"),
        (("Huomautus", "", "takes biotin"), "biotin"),
    ],
)
def test_remarks_carry_a_pregnancy_or_biotin_to_their_own_sample(record, cells, word):
    found = record(doses(*cells))
    before, after = found.contexts
    assert (before.remarks, word in after.remarks[0], after.age_years) == ((), True, None)
    assert not found.prescriptions


def test_a_denied_pregnancy_is_kept_too(record):
    assert record(doses("Pregnant", "no")).contexts[0].remarks == ("not pregnant",)


def test_an_id_that_is_taken_to_number_samples_is_said_to_be(record):
    found = record("ID,Time,TSH (mU/L) // 1,09:00,1 // 2,10:00,2 // 3,11:00,3")
    assert reasons(found) == ["one_patient"]


def test_columns_that_could_group_people_are_kept(reading):
    found = reading("ID,Smoker,BMI,TSH // 1,yes,21.5,2 // 2,no,30.1,3 // 3,no,25.2,1")
    assert [record.person.attributes for record in found.records] == [
        {"Smoker": w} for w in ("yes", "no", "no")
    ]
