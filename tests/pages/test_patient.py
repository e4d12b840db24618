"""The Patient page, as a visitor uses it."""

from datetime import date

import pytest

from lfm_core.examples import EXAMPLES
from pages.ui.data_bar import MORE_EXAMPLES

DAY = EXAMPLES["published-day"].content().decode()
VISITS = "Date,TSH (mIU/L),FT4 (ng/dL)\n2025-01-20,2.0,1.2\n2025-06-20,5.0,0.9\n"


def open_example(visitor, name):
    if EXAMPLES[name].on_show:
        return visitor.set("selectbox", "Data", name)
    return visitor.set("selectbox", "Data", MORE_EXAMPLES).press(EXAMPLES[name].title)


def enter_range(visitor, hormone, unit, low, high):
    visitor.widget("number_input", f"{hormone} from ({unit})").set_value(low)
    visitor.widget("number_input", f"{hormone} to ({unit})").set_value(high)
    return visitor.press("Use these ranges")


@pytest.mark.parametrize(
    "name", [name if name == "mixed" else pytest.param(name, marks=pytest.mark.slow) for name in EXAMPLES]
)
def test_every_example_opens_with_its_levels_and_without_an_alarm(open_app, name):
    visitor = open_example(open_app(), name)
    assert visitor.session.dataset.source == name and not visitor.app.error
    assert 'class="hpt-lead"' in visitor.text and 'class="hpt-levels"' in visitor.text
    assert ("Simulated" in visitor.text) == (not name.startswith("published"))


def test_an_upload_is_fitted_and_outlasts_other_pages_and_examples(open_app):
    visitor = open_app()
    assert len(visitor.widget("selectbox", "Data").options) <= 10
    result = "TSH ran between 0.93 and 2.29 mIU/L"
    assert result in visitor.upload(DAY).go("Model").go("Patient").text
    assert result not in visitor.set("selectbox", "Data", "single-draw").text
    assert result in visitor.set("selectbox", "Data", "upload").text


def test_a_single_dose_is_placed_by_the_clock_and_can_be_removed(open_app):
    visitor = open_app().set("radio", "Taken", "Once").set("number_input", "Taken on day", 2)
    assert [dose.time_h for dose in visitor.press("Add this dose").record.doses] == [22]
    assert "Thyroid medication: levothyroxine 100 µg at 07:00" in visitor.text
    assert "Thyroid medication: none declared" in visitor.press("Remove").text


def test_a_typed_range_judges_these_data_and_no_others(open_app):
    visitor = open_app().upload(VISITS)
    assert "needs the laboratory" in visitor.text
    assert visitor.widget("number_input", "FT4 from (ng/dL)").value is None
    assert "has only one end" in enter_range(visitor, "FT4", "ng/dL", 1.0, None).text
    assert "must run from" in enter_range(visitor, "FT4", "ng/dL", 1.0, 0.5).text
    assert "FT4 is low" in enter_range(visitor, "FT4", "ng/dL", 1.0, 1.7).text
    assert "your range 12.9 to 21.9" in visitor.set("radio", "Units", "si").text
    assert "your range" not in visitor.set("selectbox", "Data", "before-and-after").text
    assert "your range" in visitor.set("selectbox", "Data", "upload").text


def test_an_age_or_a_pregnancy_ends_the_generic_verdict_and_the_label_names_the_patient(open_app):
    visitor = open_app().upload(VISITS)
    assert "TSH is high" in visitor.text
    visitor.widget("text_input", "Name or number, for every page of the report").set_value("Bed *4*")
    visitor.widget("number_input", "Age at the first sample").set_value(3.0)
    visitor.widget("selectbox", "Unit of age").set_value("days")
    assert "Bed *4*" in visitor.press("Save").text
    assert "TSH is high" not in visitor.text and "no range for this age" in visitor.text
    assert visitor.record.person.age_years == pytest.approx(3 / 365.25)

    visitor.widget("number_input", "Age at the first sample").set_value(30.0)
    visitor.widget("selectbox", "Unit of age").set_value("years")
    visitor.widget("checkbox", "Pregnant at every visit").check()
    assert "no range for pregnancy" in visitor.press("Save").text


@pytest.mark.slow
def test_a_dense_day_in_a_history_offers_all_visits(open_app):
    day = "".join(f"2025-03-04 {hour:02d}:00,{2 + hour / 20},1.1\n" for hour in range(8, 20))
    visitor = open_app().upload(VISITS + day).press("Show the result")
    assert "mean of 12 draws" in visitor.text and "<h3>Visits</h3>" not in visitor.text
    assert "<h3>Visits</h3>" in visitor.set("segmented_control", "Part", 1).text


def test_two_visitors_do_not_share_data(open_app):
    first = open_app().upload("Patient,Date,TSH (mIU/L)\nZq17,2025-01-20,2\n")
    assert "Zq17" in first.text and "Zq17" not in open_app().text


def test_the_kind_is_overruled_and_an_injection_declared(open_app):
    visitor = open_app().upload("Minutes,TSH (mIU/L)\n0,2\n30,2.1\n")
    assert "At the last visit" in visitor.set("radio", "Show this record as", "History").text
    assert "At baseline" in visitor.press("Add this injection").text


def test_an_alternating_dose_is_printed_as_entered_and_the_current_dose_comes_first(open_app):
    visitor = open_app().upload(VISITS).press("Add this dose").set("radio", "Taken", "Alternating")
    visitor.set("date_input", "From", date(2025, 6, 1)).press("Add this dose")
    assert [entry.micrograms_per_day for entry in visitor.record.prescriptions] == [100, 87.5]
    assert ">100 and 75 µg on alternate days<" in visitor.text
    assert visitor.text.index("levothyroxine: 100 and 75") < visitor.text.index("levothyroxine: 100 µg daily")


def test_saying_that_no_hormone_is_taken_ends_the_assumption(open_app):
    visitor = open_app().upload(VISITS)
    assert "assumes no levothyroxine" in visitor.text
    assert "assumes no" not in visitor.press("Takes no thyroid hormone").text
