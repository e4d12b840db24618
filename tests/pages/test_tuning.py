from html import escape

import pytest

from lfm_core import AnalysisSettings, Bounds, Settings
from lfm_core.settings_file import settings_to_json
from lfm_core.tuning.controls import GROUPS
from lfm_core.tuning.panel import enter
from pages.tuning.tuners import DATA
from pages.tuning.views import EXPLANATIONS, VIEWS

SLOW = [pytest.mark.slow]
ONE_DRAW = "time_h,TSH (mIU/L)\n0,2\n"


def tuner(visitor):
    return visitor.app.session_state["tuning tuners"].by_data["hpt"]


def load(visitor, content):
    visitor.app.session_state["tuning files"] = True
    visitor.run().app.session_state["tuning files"] = True
    return visitor.set(
        "file_uploader", "Load settings", ("settings.json", content.encode(), "application/json")
    )


@pytest.mark.parametrize("data", [pytest.param(name, marks=[] if name == "hpt" else SLOW) for name in DATA])
def test_every_group_of_controls_and_every_view_opens(open_app, data):
    visitor = open_app("Tuning").set("selectbox", "Data", data)
    assert "Converged" in visitor.text
    for label, options in (("Controls", GROUPS), ("View", VIEWS)):
        for option in options:
            assert not visitor.set("segmented_control", label, option).app.error
    visitor.set("segmented_control", "View", "Diagnostics")
    for diagnostic, explanation in EXPLANATIONS.items():
        assert escape(explanation) in visitor.set("selectbox", "Diagnostic", diagnostic).text


def test_one_click_opens_a_case_in_which_the_bound_matters(open_app):
    visitor = open_app("Tuning").set("segmented_control", "Controls", "Constraints")
    assert "dips below zero" in visitor.press("Show a case where this matters").text
    shown = visitor.app.session_state["tuning tuners"].by_data["bursts"]
    assert shown.run.force.estimate.min() < -0.1
    assert shown.before.force.estimate.min() > -1e-6


def test_a_slider_changes_the_result_here_and_on_the_patient_page(open_app):
    visitor = open_app()
    automatic = visitor.text
    enter(tuner(visitor.go("Tuning")), "Weights", "R tsh", "5")
    visitor.run()
    assert "Settings from Tuning" in visitor.go("Patient").text
    assert visitor.press("Back to automatic").text == automatic


def test_the_paper_preset_is_the_generic_model(open_app):
    visitor = open_app("Tuning").press("Pin run").set("segmented_control", "Preset", "paper")
    assert not tuner(visitor).run.choices.personalise
    assert "Personalised" in visitor.set("segmented_control", "View", "Compare").text


def test_a_pins_name_stays_text(open_app):
    visitor = open_app("Tuning").press("Pin run").set("text_input", "Name of pin 1", "<b>loose</b>")
    assert "<th>&lt;b&gt;loose&lt;/b&gt;</th>" in visitor.set("segmented_control", "View", "Compare").text


def test_infeasible_settings_keep_the_last_chart_as_out_of_date(open_app):
    infeasible = AnalysisSettings(estimation=Settings(bounds=Bounds(forces={"trh": (2, 3)})))
    visitor = load(open_app("Tuning"), settings_to_json(infeasible))
    assert "Out of date" in visitor.text
    assert "Out of date" not in visitor.press("Back to its settings").text


def test_a_wrong_settings_file_changes_nothing(open_app):
    visitor = load(open_app("Tuning"), "{}")
    assert "not a settings file" in visitor.text and tuner(visitor).preset == "automatic"


def test_a_patient_without_a_curve_cannot_be_tuned(open_app):
    assert "cannot be tuned" in open_app().upload(ONE_DRAW).go("Tuning").text
