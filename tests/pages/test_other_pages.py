import pytest

from lfm_core.presentation.words.caveats import RESEARCH_USE
from pages.ui.frame import PAGES
from tests.pages.test_patient import DAY, VISITS


@pytest.mark.parametrize("page", PAGES)
def test_every_page_opens_cold_with_its_notice(open_app, page):
    visitor = open_app(page)
    assert RESEARCH_USE in visitor.text and not visitor.app.error


def test_the_cohort_lists_each_uploaded_patient_with_their_status(open_app):
    visitor = open_app("Cohort").upload(DAY, VISITS, DAY)
    assert "Over the day" in visitor.text and "Simulated" not in visitor.text
    visitor.set("segmented_control", "View", "Patients")
    assert visitor.app.dataframe[0].value["Status"].tolist() == ["Fitted", "History", "Fitted"]
    assert "At the last visit" in visitor.go("Patient").set("selectbox", "Patient", 1).text


def test_the_example_cohort_leaves_the_visitors_patient_in_place(open_app):
    visitor = open_app().upload(DAY).go("Cohort")
    assert "28 patients, all with curves" in visitor.text
    assert "TSH ran between 0.93 and 2.29" in visitor.go("Patient").text


def test_sparser_draws_recover_a_virtual_patient_less_well(open_app):
    visitor, errors = open_app("Virtual patient"), []
    for interval_h in (0.25, 4.0):
        visitor.set("select_slider", "Draw every", interval_h)
        errors.append(int(visitor.widget("metric", "Error of TRH").value.split()[0]))
    assert errors[0] < errors[1]
    assert "too far apart" in visitor.set("select_slider", "Draw every", 6.0).text


def test_a_virtual_patient_goes_to_the_other_pages_as_simulated(open_app):
    visitor = (
        open_app("Virtual patient").set("select_slider", "Draw every", 2.0).press("Use on the other pages")
    )
    assert "13 draws" in visitor.go("Patient").text and visitor.record.simulated


def test_unreadable_sample_times_get_a_message(open_app):
    assert open_app("Virtual patient").set("text_input", "Or your own times (h)", "soon").app.error


def test_the_model_page_says_that_it_is_a_reconstruction(open_app):
    visitor = open_app("Model")
    assert "reconstruction" in visitor.text and "unverified" in visitor.app.table[0].value.to_string()
