"""The import step, and corrections under a warning."""

import pytest

VISITS = "Date,TSH (mIU/L),FT4 (pmol/L)\n2025-01-20,2.0,15\n2025-06-20,5.0,12\n"
OPEN_DATES = "Date,TSH (mIU/L)\n03/04/2025,2\n05/06/2025,3\n"
SHOW = "Show the result"


def buttons(visitor):
    return [button.label for button in visitor.app.button]


def tables(visitor):
    return [table.value for table in visitor.app.dataframe]


def choose(visitor, kind, label, words):
    (control,) = [each for each in getattr(visitor.app, kind) if label in each.label.replace("\\", "")]
    (index,) = [at for at, option in enumerate(control.options) if words in option.replace("\\", "")]
    control.set_value(index)
    return visitor.run()


def test_a_clean_file_goes_straight_to_its_result_with_one_line(open_app):
    visitor = open_app().upload(VISITS)
    assert "Read 2 TSH (mIU/L) and 2 FT4 (pmol/L) results from lab0.csv." in visitor.text
    assert SHOW not in buttons(visitor) and visitor.record.values["tsh"].tolist() == [2, 5]


def test_a_refused_file_shows_its_cause_and_loses_nothing(open_app):
    visitor = open_app().upload(VISITS)
    before = visitor.record
    assert "SPSS" in visitor.upload("$FL2@(#) SPSS DATA FILE").text and SHOW not in buttons(visitor)
    assert visitor.press("Remove this file").record is before and "Read 2 TSH" in visitor.text


def test_one_bad_file_does_not_stop_the_others(open_app):
    visitor = open_app().upload("nothing here", VISITS)
    assert "lab0.csv was not read" in visitor.text
    assert "Not read: lab0.csv" in visitor.press(SHOW).text.replace("\u2060", "")
    assert visitor.record.values["tsh"].tolist() == [2, 5]


def test_a_column_is_given_the_role_that_the_refusal_asks_for(open_app):
    visitor = choose(open_app().upload("time_h,Wert\n0,2\n1,3\n"), "selectbox", 'Role of "Wert"', "TSH")
    assert visitor.press(SHOW).record.values["tsh"].tolist() == [2, 3]


def test_corrections_keep_entered_doses_and_can_be_undone(open_app):
    visitor = open_app().upload(VISITS).press("Add this dose").press("Check the reading")
    record = choose(visitor, "selectbox", "Unit of FT4", "ng/L").press(SHOW).record
    assert record.values["ft4"][0] == pytest.approx(15 * 1.2872, rel=1e-4)
    assert [entry.micrograms_per_day for entry in record.prescriptions] == [100]
    visitor.press("Check the reading").press("Undo all corrections")
    assert visitor.press(SHOW).record.values["ft4"][0] == 15


def test_a_start_time_moves_the_clock(open_app):
    visitor = open_app().upload("Minutes,TSH (mIU/L)\n0,2\n30,9\n").press("Check the reading")
    assert visitor.set("text_input", "Start time", "10:00").press(SHOW).record.start_clock_h == 10
