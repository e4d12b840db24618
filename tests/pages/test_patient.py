from datetime import date

import pytest

from lfm_core.examples import EXAMPLES

DAY = EXAMPLES["published-day"].content().decode()
VISITS = "Date,TSH (mIU/L),FT4 (pmol/L)\n2025-01-20,2.0,15\n2025-06-20,5.0,12\n"


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_opens_without_an_alarm(open_app, name):
    visitor = open_app().set("selectbox", "Data", name)
    assert not visitor.app.error
    assert "hpt-opening" in visitor.text
    assert ("Simulated" in visitor.text) == (not name.startswith("published"))


def test_an_upload_is_fitted_and_outlasts_other_pages_and_examples(open_app):
    visitor = open_app().upload(DAY)
    assert "TRH peaks at 23:30" in visitor.go("Model").go("Patient").text
    assert "TRH peaks at 23:30" not in visitor.set("selectbox", "Data", "healthy").text
    assert "TRH peaks at 23:30" in visitor.set("selectbox", "Data", "upload").text


def test_a_single_dose_is_placed_by_the_clock_and_can_be_removed(open_app):
    visitor = (
        open_app().set("radio", "Taken", "Once").set("number_input", "Taken on day", 2).press("Add this dose")
    )
    assert [dose.time_h for dose in visitor.record.doses] == [22]
    assert "withheld on levothyroxine" in visitor.text
    assert "withheld" not in visitor.press("Remove").text


def test_units_and_ranges_change_what_is_shown(open_app):
    visitor = open_app().upload(VISITS)
    assert "5 high" in visitor.text
    assert "5 high" not in visitor.set("number_input", "TSH to (mIU/L)", 6.0).text
    assert "must run from" in visitor.set("number_input", "TSH from (mIU/L)", 7.0).text
    assert "FT4 fell from 1.17 to 0.932 ng/dL" in visitor.set("radio", "Units", "conventional").text


def test_a_dense_day_in_a_history_offers_all_visits(open_app):
    day = "".join(f"2025-03-04 {hour:02d}:00,{2 + hour / 20},15\n" for hour in range(8, 20))
    visitor = open_app().upload(VISITS + day)
    assert "mean of 12 draws" in visitor.set("segmented_control", "Part", "All visits").text


def test_two_visitors_do_not_share_data(open_app):
    first = open_app().upload("Patient,time_h,TSH\nZq17,0,2\n")
    assert "Zq17" in first.text and "Zq17" not in open_app().text


def test_the_kind_is_overruled_and_an_injection_declared(open_app):
    visitor = open_app().upload("Minutes,TSH (mIU/L)\n0,2\n30,2.1\n")
    assert "A history of 2 visits" in visitor.set("radio", "Show this record as", "History").text
    assert "A TRH test: TSH did not clearly rise" in visitor.press("Declare this injection").text


def test_a_dated_alternating_dose_counts_from_its_day_as_its_mean(open_app):
    visitor = open_app().upload(VISITS).set("radio", "Taken", "Alternating")
    visitor.set("date_input", "From", date(2025, 6, 1)).press("Add this dose")
    assert ">not stated<" in visitor.text and ">87.5 µg<" in visitor.text
    assert ">not settled<" in visitor.text


def test_saying_that_no_hormone_is_taken_ends_the_assumption(open_app):
    visitor = open_app().upload(VISITS)
    assert "assumes no levothyroxine" in visitor.text
    assert "assumes no" not in visitor.press("Takes no thyroid hormone").text
