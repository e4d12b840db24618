"""The import step, and corrections under a warning."""

import pytest

from lfm_core.presentation.words.inputs.file_tables import understood_table
from lfm_core.reading.open_file import OpenFile

VISITS = "Date,TSH (mIU/L),FT4 (pmol/L)\n2025-01-20,2.0,15\n2025-06-20,5.0,12\n"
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
    assert "not saved" in visitor.press("Remove this file").text
    assert visitor.press(SHOW).record.values["ft4"][0] == 15


def test_all_questions_come_at_once_and_an_answer_can_be_changed(open_app):
    visitor = open_app().upload("Drawn 03/04/2025\nTest Result Previous\nTSH 6.4 3.3 mIU/L")
    assert len(visitor.app.radio) == 2
    understood, own = tables(choose(visitor, "radio", "Several numbers", "3.3"))
    assert understood["TSH"].tolist() == ["3.3 mIU/L"] and own["Text"].tolist()[-1] == "TSH 6.4 3.3 mIU/L"
    choose(choose(visitor, "radio", "Several numbers", "6.4"), "radio", "03/04", "Month")
    record = visitor.press(SHOW).record
    assert (str(record.start_date), record.values["tsh"].tolist()) == ("2025-03-04", [6.4])
    assert len(visitor.press("Check the reading").app.radio) == 2


@pytest.mark.slow
def test_the_cohort_page_has_the_same_step(open_app):
    visitor = open_app("Cohort").upload(
        "Patient,Date,TSH (mIU/L)\nA,03/04/2025,2\nA,05/06/2025,3\nB,01/01/2025,1"
    )
    assert visitor.session.dataset.source != "upload" and len(visitor.app.radio) == 1
    assert [record.patient_id for record in visitor.press(SHOW).session.dataset.records] == ["A", "B"]


def test_pasted_reports_are_confirmed_and_make_one_history_only_if_the_user_agrees(open_app):
    visitor = open_app().press("Type or paste")
    visitor.app.text_area[0].set_value("Collected 2024-01-15\nTSH 9.1 mIU/L")
    visitor.press("Read the pasted text").app.text_area[0].set_value("Collected 2024-06-17\nTSH 2.2 mIU/L")
    assert visitor.press("Add the pasted text").session.dataset.source != "upload"
    assert visitor.press(SHOW).record.values["tsh"].tolist() == [9.1, 2.2]
    visitor.press("Check the reading").app.radio[0].set_value(1)
    assert len(visitor.run().press(SHOW).session.dataset.records) == 2


def test_an_edit_in_the_understood_table_corrects_a_messages_time_and_patient():
    message = b"MSH|^~\\&|L||||202405200900||ORU^R01|1|P|2.5\rPID|1||17\rOBR|1\rOBX|1|NM|TSH||2.1|mIU/L|||||F"
    file = OpenFile("a.hl7", message)
    edits = understood_table([file]).corrections({0: {"Time": "2024-05-18 07:30", "Patient": "71"}})
    corrected = file.corrected(values={(cell.row, cell.column): text for cell, text in edits.items()})
    (row,) = understood_table([corrected]).frame.to_dict("records")
    assert row == {"Row": "4", "Patient": "71", "Time": "2024-05-18 07:30", "TSH": "2.1 mIU/L"}


def test_a_dose_that_a_remark_leaves_open_is_entered_in_the_understood_table():
    file = OpenFile(
        "a.csv", b"Date,TSH (mIU/L),Comment\n2025-01-20,8,on Euthyrox\n2025-06-20,2,on Euthyrox\n"
    )
    assert "Enter the dose" in file.outcome.stated[0].message
    edits = understood_table([file]).corrections({0: {"Levothyroxine": "50"}, 1: {"Levothyroxine": "75 µg"}})
    corrected = file.corrected(values={(cell.row, cell.column): text for cell, text in edits.items()})
    assert understood_table([corrected]).frame["Levothyroxine"].tolist() == ["50 µg daily", "75 µg daily"]
    assert corrected.outcome.is_clean


def test_a_suspect_value_is_corrected_under_its_warning_and_stays_in_view(open_app):
    levels = [f"{hour},{2 + hour / 100 if hour != 12 else 21.2}" for hour in range(25)]
    visitor = open_app().upload("\n".join(["time_h,TSH (mIU/L)", *levels]))
    (cell,) = [field for field in visitor.app.text_input if field.value == "21.2"]
    label = cell.label.replace("\\", "")
    assert "too far" not in visitor.set("text_input", label, "2.12").text
    assert visitor.widget("text_input", label).value == "2.12" and "was 21.2, now 2.12" in visitor.text
    assert "too far" in visitor.press("Undo").text


def test_a_start_time_moves_the_clock(open_app):
    visitor = open_app().upload("Minutes,TSH (mIU/L)\n0,2\n30,9\n").press("Check the reading")
    assert visitor.set("text_input", "Start time", "10:00").press(SHOW).record.start_clock_h == 10
