"""A cell gives its number in the right unit, or is reported."""

import pytest


def codes(found):
    return [notice.code for notice in found.notices]


@pytest.mark.parametrize(
    "cell",
    [
        "5.1",
        "5,1",
        "5.1 H",
        "5.1H",
        "H 5.1",
        "5.1*",
        "5.1 (L)",
        "5,1 ↑",
        "5.1 mU/L",
        "5.1 µIU/mL H",
        "51e-1",
        "5.1 (0.4-4.0)",
        "5.1 ± 0.3",
        "5.1²",
        "'5.1",
        "５.１",
        "5,1 +",
        "5.1\u00a0",
        "5.1 High",
    ],
)
def test_flags_and_marks_leave_the_number(record, cell):
    found = record(f"time;TSH (mU/L) // 09:00;{cell}")
    assert (found.values["tsh"].tolist(), found.notices) == ([5.1], ())


@pytest.mark.parametrize(
    ("cell", "value", "sign"),
    [("<0.01", 0.01, -1), ("< 0,01 L", 0.01, -1), ("≤.02", 0.02, -1), (">100", 100, 1), ("0.00", 0.01, -1)],
)
def test_limits_are_bounds(record, cell, value, sign):
    found = record(f"time;TSH (mU/L) // 09:00;{cell}")
    assert (found.values["tsh"][0], found.censoring["tsh"][0]) == (value, sign)
    assert set(codes(found)) == {"censored"}


def test_a_sign_in_its_own_column_is_a_bound(record):
    assert record("time,test,op,value // 09:00,TSH,<,0.01").censoring["tsh"].tolist() == [-1]


@pytest.mark.parametrize(
    "cell", ["haemolysed", "0.4-4.0", "01. Mai", "2025-05-01", "1.2.3", "2 / 3", "inf", "n/a"]
)
def test_text_is_skipped_and_its_row_named(record, cell):
    found = record(f"Title //  // time;TSH (mU/L) // 09:00;2 // 10:00;{cell} // 11:00;3")
    assert (found.time_h.tolist(), codes(found)) == ([0, 2], ["value_skipped"])
    assert "row 5" in found.notices[0].message


def test_many_skipped_cells_make_one_notice(record):
    found = record("time_h,TSH (mU/L) // 0,2 // " + " // ".join(f"{hour},QNS" for hour in range(1, 501)))
    assert codes(found) == ["value_skipped"]
    assert len(found.notices[0].message) < 300


@pytest.mark.parametrize("cell", ["-1.2", "−1.2"])
def test_a_negative_value_names_row_and_column(refusal, cell):
    assert 'Row 3, column "FT4"' in refusal(f"time,TSH,FT4 // 09:00,2,15 // 10:00,2,{cell}")


@pytest.mark.parametrize(
    "text",
    [
        "time,FT4 (ng/dL) // 09:00,1.2",
        "time,FT4 // 09:00,1.2 ng/dl",
        "time,FT4 (pmol/L) // 09:00,1.2 ng/dl",
        "time,FT4 // hh:mm,ng/dL // 09:00,1.2",
        "time,FT4,Unit // 09:00,1.2,ng/dL",
        "time,FT4,FT4 unit // 09:00,12,pg/mL",
        "time,Unit,FT4 ng/L // 09:00,ICU,12",
        "time,test,result, // 09:00,FT4,1.2,ng/dL",
        "time,test,result,Reference Unit // 09:00,FT4,12,ng/L",
        "time,FT4 ng/L,Drug,Daily dose,Unit // 09:00,12,LT4,0.1,mg",
        "test,,09:00 // FT4,ng/dL,1.2",
    ],
)
def test_a_unit_is_found_wherever_it_is_written(record, text):
    found = record(text)
    assert (found.values["ft4"][0], found.notices) == (pytest.approx(15.45, abs=0.01), ())


@pytest.mark.parametrize(
    ("cells", "ft4", "ft3"),
    [("2,15,4.5", 15, 4.5), ("2,1.2,3.0", 15.4, 4.6), ("90,3.5,2.0", 3.5, 2.0), ("0.01,5.5,20", 70.8, 30.7)],
)
def test_a_missing_unit_is_assumed_and_said(record, cells, ft4, ft3):
    found = record(f"time,TSH,FT4,FT3 // 09:00,{cells}")
    assert [found.values["ft4"][0], found.values["ft3"][0]] == pytest.approx([ft4, ft3], abs=0.06)
    assert codes(found) == ["unit_assumed"] * 3


@pytest.mark.parametrize("unit", ["mmHg", "nmol/L", "furlongs"])
def test_an_unknown_unit_is_named_with_those_accepted(record, refusal, unit):
    text = f"time,FT4 ({unit}) // 09:00,15"
    assert unit in refusal(text)
    assert "ng/dL" in refusal(text)
    assert record(text, units={"ft4": "pmol/L"}).values["ft4"].tolist() == [15]


def test_a_stated_unit_that_gives_an_unlikely_level_is_questioned(record):
    assert codes(record("time,FT4 (ng/dL) // 09:00,15")) == ["unit_assumed"]


@pytest.mark.parametrize(
    "row", ['11:00,"1,234",', "11:00,2,1,15", "11:00,2,1,", "11:00,44927,", "11:00,2 kg/L,"]
)
def test_a_value_that_cannot_be_trusted_costs_only_its_row(record, row):
    found = record(f"time,TSH mU/L,FT4 pmol/L // 09:00,2.1,15 // 10:00,2.2,15 // {row}")
    assert found.values["tsh"].tolist() == [2.1, 2.2]
    assert "row 4" in found.notices[0].message


def test_a_table_of_unquoted_decimal_commas_is_refused(refusal):
    assert "Row 2" in refusal("time,TSH,FT4 // 09:00,2,1,15 // 10:00,2,2,15")
