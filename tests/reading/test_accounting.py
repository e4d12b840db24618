"""What the reader does not understand, and that could change the meaning, is named."""

import re
from contextlib import suppress

import pytest
from hypothesis import given, settings, strategies as st

from lfm_core.errors import InputError
from lfm_core.reading import read

KNOWN = {
    "Patient": ["Ina", "Ina", "Ina", "Ola", "Ola", "Ola"],
    "Date": ["2021-02-15", "2021-05-17", "2021-10-18", "2021-03-19", "2021-06-21", "2021-11-22"],
    "Time": ["08:10", "09:00", "08:30", "10:15", "08:00", "16:20"],
    "TSH (mIU/L)": ["9.1", "4.2", "0.9", "2.2", "33.5", "1.8"],
    "FT4 (pmol/L)": ["10.8", "14.1", "19.2", "15.3", "9.4", "16.1"],
    "FT4 range": ["12-22"] * 6,
    "LT4 (µg/day)": ["0", "50", "75", "0", "0", "0"],
    "Status": ["final"] * 4 + ["cancelled", "final"],
}
# No word of any language is made of these consonants alone.
NAMES = st.text("bjqwxzжщψξ", min_size=4, max_size=9)
examples = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def outcome(table):
    lines = [table, *zip(*table.values(), strict=True)]
    records = read("\n".join(map(",".join, lines)).encode()).records
    meaning = [
        (r.patient_id, r.time_h.tolist(), r.start_clock_h, str(r.values), r.prescriptions, r.contexts)
        for r in records
    ]
    return meaning, " ".join(notice.message for record in records for notice in record.notices)


@examples
@given(st.sampled_from(list(KNOWN)), NAMES, st.booleans())
def test_a_renamed_column_is_read_the_same_or_named_or_refused(old, name, keeps_unit):
    new = name + old[old.find(" (") :] * (keeps_unit and " (" in old)
    with suppress(InputError):
        meaning, warnings = outcome({new if key == old else key: cells for key, cells in KNOWN.items()})
        assert meaning == outcome(KNOWN)[0] or f'"{new}"' in warnings


@examples
@given(
    NAMES,
    st.integers(0, len(KNOWN)),
    st.lists(
        st.sampled_from(["", "1", "2", "7.5", "50", "<", "x", "mg", "09:00", "void"]), min_size=6, max_size=6
    ),
)
def test_an_added_column_changes_nothing_or_is_named_or_refused(name, position, cells):
    columns = list(KNOWN.items())
    with suppress(InputError):
        meaning, warnings = outcome(dict([*columns[:position], (name, cells), *columns[position:]]))
        assert meaning == outcome(KNOWN)[0] or f'"{name}"' in warnings


def test_the_known_table_is_quiet_but_for_its_cancelled_row():
    assert (
        re.sub(r'1 \w+ value was left out \(withdrawn[^.]*: row 6 \("[\d.]+"\)\.', "", outcome(KNOWN)[1])
        == "  "
    )


@pytest.mark.parametrize(
    "people",
    [
        ("Aino", "Eino", "Aino", "Eino"),
        ("Aino", "Eino", "Leena", "Matti"),
        (7, 12, 7, 12),
        ("Aino", "", "Eino", ""),
    ],
)
def test_people_under_an_unknown_name_are_named_and_can_be_parted(reading, people):
    text = "Asiakas,Date,TSH (mU/L)" + "".join(
        f" // {who},2021-0{n}-15,{n}" for n, who in enumerate(people, 1)
    )
    assert '"Asiakas"' in reading(text).records[0].notices[0].message
    assert len(reading(text, columns={"Asiakas": "patient"}).records) == len(set(people) - {""})


CROSSOVER = "Subject,Jakso,Time (h),TSH (mU/L)" + "".join(
    f" // {subject},{period},{hour},2" for subject in "AB" for period in "12" for hour in range(3)
)


@pytest.mark.parametrize(("role", "records"), [("patient", 4), ("group", 4), ("occasion", 2)])
def test_no_remedy_for_recurring_times_pools_people(reading, refusal, role, records):
    assert f'"{role}"' in refusal(CROSSOVER)
    found = reading(CROSSOVER, columns={"Jakso": role}).records
    assert [record.patient_id[0] for record in found] == sorted("AB" * (records // 2))
    assert all(len(set(record.time_h)) == len(record.time_h) for record in found)


def test_an_arm_under_an_unknown_name_is_kept_and_can_group(reading):
    text = "Subject,Ryhmä,TSH (mU/L) // 1,ctrl,2 // 2,ctrl,1 // 3,hypo,9 // 4,hypo,8"
    assert (reading(text).records[0].person.attributes, reading(text).stated) == ({"Ryhmä": "ctrl"}, ())
    assert [r.group for r in reading(text, columns={"Ryhmä": "group"}).records] == ["ctrl"] * 2 + ["hypo"] * 2


@pytest.mark.parametrize(
    "text",
    [
        "time,test,valuenum,shown // 08:00,TSH,0.02,<0.02",
        "time,test,operator,value // 08:00,TSH,LT,0.02",
        "time,test,value,comments // 08:00,TSH,,<0.02",
        "time,TSH,TSH sign // 08:00,0.02,<",
        "time,x,TSH // 08:00,<,0.02",
    ],
)
def test_a_comparator_beside_the_value_is_kept(record, text):
    found = record(text)
    assert (found.values["tsh"].tolist(), found.censoring["tsh"].tolist()) == ([0.02], [-1])


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("Status", "ok", "hylätty"),
        ("Stav", "platný", "zrušeno"),
        ("Comment", "", "haemolysed"),
        ("Flag", "", "<"),
        ("Flag", "", "QNS"),
        ("Ungültig", "x", ""),
        ("Status", "final", "not valid"),
        ("Operator", "=", "??"),
    ],
)
def test_a_word_beside_the_value_that_is_not_understood_is_named(record, name, first, second):
    found = record(f"Date,TSH (mU/L),{name} // 2021-02-15,2,{first} // 2021-05-17,3,{second}")
    assert f'"{name}"' in found.notices[0].message


def test_a_status_holds_for_the_hormone_that_it_names(record):
    found = record("time,TSH,TSH status,FT4 // 08:00,2,storniert,15 // 09:00,3,final,16")
    assert (found.exact("tsh").tolist(), found.exact("ft4").tolist()) == ([False, True], [True, True])


def test_a_corrected_result_replaces_the_first(record):
    found = record("time,test,value,status // 08:00,TSH,20,final // 08:00,TSH,2,corrected")
    assert found.values["tsh"].tolist() == [2]


def test_a_warning_quotes_no_other_patients_cells(reading):
    first, second = reading("Patient,TSH (mU/L),Comment // a,2,haemolysed // b,3,").records
    assert ("haemolysed" in first.notices[0].message, second.notices) == (True, ())


@pytest.mark.parametrize(
    "text",
    [
        "Date;FT3 πγ/μλ // 2021-02-15;3",
        "Date,FT3 // ,皮克每毫升 // 2021-02-15,3",
        "Date,Test,Result,Jedn // 2021-02-15,FT3,3,皮克每毫升",
        "Date,FT3,Unit // 2021-02-15,3,pikog",
    ],
)
def test_a_unit_that_is_not_recognised_is_never_no_unit(record, refusal, text):
    assert "is not a unit of FT3" in refusal(text)
    assert record(text, units={"ft3": "pmol/L"}).values["ft3"].tolist() == [3]


@pytest.mark.parametrize(
    "text",
    [
        "Дата;Т3 свободный, пг/мл // 15.02.2021;3",
        "Date;Тест;Итог;Ед. // 2021-02-15;свТ3;3;нг/л",
        "FT3 in pg/mL // Date,FT3 // 2021-02-15,3",
    ],
)
def test_a_unit_in_cyrillic_or_in_the_title_is_read(record, text):
    found = record(text)
    assert (found.values["ft3"][0], found.notices) == (pytest.approx(3000 / 650.97), ())


def test_codes_for_missing_are_flagged_in_every_hormone(reading):
    found = reading("Date,TSH,FT4 // 2021-02-15,2,15 // 2021-05-17,888,16 // 2021-10-18,99,99")
    assert [value.suspect for value in found.values] == [False, False, True, False, True, True]
    assert {n.subject for n in found.records[0].notices if n.code == "suspect_value"} == {"tsh", "ft4"}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("TSH: 5.5 // Date,TSH (mU/L) // 2021-02-15,2", "outside_table"),
        ("Date,Test,Result 1,Result 2 // 2021-02-15,TSH (mU/L),2,3", "other_values"),
        ("Date,TSH (mU/L),Trójjodotyronina (pmol/L) // 2021-02-15,2,4.5", "possible_hormone"),
        ("Date,TSH // 2021-02-15,2", "no_unit"),
        ("Time,TSH (mU/L) // 0,2 // 30,9", "no_time_unit"),
    ],
)
def test_each_case_of_a_warning_has_its_reason(record, text, reason):
    assert [notice.reason for notice in record(text).notices] == [reason]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1250", "Michał Żółć"),
        ("cp1250", "Győző"),
        ("cp1252", "Søren Müller"),
        ("cp1251", "Иванова"),
        ("cp1253", "Παπαδοπούλου"),
        ("cp1254", "Ayşe Yılmaz"),
        ("cp1257", "Bērziņš"),
        ("cp932", "山田 太郎"),
        ("gbk", "张伟"),
        ("big5", "陳大文"),
        ("cp949", "김민수"),
    ],
)
def test_a_code_page_is_told_by_its_spelling(record, encoding, name):
    assert record(f"Patient;TSH\n{name};3,2".encode(encoding)).patient_id == name
