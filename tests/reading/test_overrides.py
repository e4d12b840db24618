"""The account of a reading holds the keys that correct it."""

import pytest

from lfm_core.reading import ColumnUse, ReadOptions, preview


def test_an_unrecognised_table_can_be_previewed_and_then_read(record):
    text = b"Export\nq;w;e\n0;2;1,2\n30;3;1,3\n"
    seen = preview(text)
    assert [column.name for column in seen.columns] == ["q", "w", "e"]
    assert seen.rows[0] == (3, ["0", "2", "1,2"])
    columns, units = {"Q": "time", "w": "tsh", "e": "ft4"}, {"time": "h", "tsh": "mU/L", "ft4": "ng/dL"}
    found = record(text, columns=columns, units=units, start_time="08:30")
    assert (found.time_h.tolist(), found.start_clock_h, found.notices) == ([0, 30], 8.5, ())


def test_a_test_name_can_be_given_a_role(record):
    text = b"time,test,value\n09:00,X1,2\n09:00,X2,15\n"
    assert [column.name for column in preview(text).columns if column.is_test] == ["X1", "X2"]
    assert record(text, columns={"X2": "ft4"}).measured == ("ft4",)


@pytest.mark.parametrize(
    "text",
    [
        "time,TSH // 09:00,2 // 10:00,21",
        "time,test,value // 09:00,TSH,2 // 10:00,TSH,21",
        "test,09:00,10:00 // TSH,2,21",
    ],
)
def test_a_value_is_corrected_or_dropped_by_its_key(reading, record, text):
    wild = reading(text).values[1]
    assert (wild.time_h, wild.role, wild.text, wild.value) == (1, "tsh", "21", 21)
    assert record(text, values={(wild.row, wild.column): "2.1"}).values["tsh"].tolist() == [2, 2.1]
    assert record(text, values={(wild.row, wild.column): ""}).values["tsh"].tolist() == [2]


@pytest.mark.parametrize(
    "text",
    [
        "Patient,Date,Time,TSH,T4 (pmol/L),LT4 (ug/day),Note // a,2025-03-04,09:00,2,15,50,x",
        "time,test,value,unit // 09:00,TSH,2,mU/L // 09:00,LH,4,U/L",
        "test,unit,09:00,10:00 // TSH,mU/L,2,21",
    ],
)
def test_passing_the_shown_roles_back_changes_nothing(reading, text):
    first = reading(text)
    assert (
        reading(text, columns={column.name: column.role for column in first.columns}).values == first.values
    )


def test_a_refused_cell_can_be_named_by_letter_or_role(record):
    found = record("time,TSH (mU/L) // 9:6o,2 // 10:00,-3", values={(2, "A"): "09:00", (3, "tsh"): "3"})
    assert found.values["tsh"].tolist() == [2, 3]


def test_the_account_gives_roles_and_units(reading):
    found = reading("time;FT4;FT4 SD // 09:00;1,2;0,1")
    assert found.columns[1:] == (ColumnUse("FT4", "ft4", "ng/dL"), ColumnUse("FT4 SD", "ignore"))
    assert found.understood["Delimiter"] == "semicolon"


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"columns": {"THS": "tsh"}}, "THS"),
        ({"columns": {"TSH": "hormone"}}, "hormone"),
        ({"units": {"tsh": "kg"}}, "kg"),
        ({"units": {"time": "moons"}}, "moons"),
        ({"date_order": "sideways"}, "sideways"),
        ({"start_time": "25:99"}, "25:99"),
        ({"values": {(9, "TSH"): "1"}}, "Row 9"),
        ({"values": {(2, "LH"): "1"}}, "LH"),
    ],
)
def test_an_override_that_cannot_apply_is_refused(refusal, options, named):
    assert named in refusal("time,TSH // 09:00,2", **options)


def test_roles_are_taken_in_any_case():
    assert ReadOptions(columns={"x": " FT4"}).columns == {"x": "ft4"}


def test_the_preview_holds_the_rows_under_a_repeated_header():
    rows = preview(b"Time,TSH\n09:00,2\nTime,TSH\n10:00,3\n").rows
    assert rows == ((2, ["09:00", "2"]), (4, ["10:00", "3"]))


def test_a_dose_can_be_entered_where_the_file_has_no_cell_for_it(record, refusal):
    text = "On Eltroxin // Date,TSH (mU/L),Note // 2022-01-15,9,Eltroxin raised // 2022-06-15,2,"
    entered = {
        (3, "daily levothyroxine"): "none",
        (4, "daily levothyroxine"): "75",
        (4, "daily carbimazole"): "5",
    }
    found = record(text, values=entered)
    taken = [(entry.drug, entry.time_h, entry.micrograms_per_day) for entry in found.prescriptions]
    assert taken == [
        ("levothyroxine", 0, 0),
        ("carbimazole", 151 * 24, 5000),
        ("levothyroxine", 151 * 24, 75),
    ]
    assert (found.notices, found.corrections[0].old) == ((), "Eltroxin raised")
    assert "one draw" in refusal(text, values={(2, "daily levothyroxine"): "75"})


def test_an_entered_dose_names_its_draw_among_several_in_a_row(record):
    found = record(
        "ID,TSH week 0,TSH week 6 // a,9,3", values={(2, "daily levothyroxine at TSH week 6"): "50"}
    )
    assert [(entry.time_h, entry.micrograms_per_day) for entry in found.prescriptions] == [(42 * 24, 50)]
