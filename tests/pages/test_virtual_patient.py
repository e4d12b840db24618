import pytest


def headline(visitor):
    return visitor.app.subheader[0].value


def view(visitor, name):
    visitor.app.session_state["virtual view"] = name
    return visitor.run()


@pytest.fixture
def visitor(open_app):
    return open_app("Virtual patient")


def test_the_first_patient_is_pulsatile_and_the_page_says_who_obeys_the_model(visitor):
    assert "14 to 20 pulses a day" in visitor.text and "averaged over 2 h" in visitor.text
    assert "without the estimator's equations" in visitor.text
    assert (
        "obeys the estimator's own equations" in visitor.set("selectbox", "Kind of patient", "six-state").text
    )


def test_a_smooth_patient_does_not_make_sparse_draws_enough(visitor):
    view(visitor.set("selectbox", "Kind of patient", "proportional"), "How often to draw")
    assert "A draw every 1 h recovers secretion's 2-hour mean" in headline(visitor)
    assert "does not show single pulses" in visitor.text
    assert "Even a draw every 10 min" in headline(visitor.set("slider", "Acceptable error (%)", 3))


@pytest.mark.slow
def test_the_proposed_times_go_on_to_the_power(visitor):
    view(visitor, "When to draw").press("See the power with these times")
    assert visitor.widget("text_input", "Or your own times (h)").value.count(",") == 12
    assert "With 14 people a group" in headline(visitor)
    assert "no night-to-day ratio" in visitor.set("text_input", "Or your own times (h)", "1 2 3 4 5").text
