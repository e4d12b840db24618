import json
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from lfm_core.cli import main
from lfm_core.examples import EXAMPLES
from lfm_core.presentation.exports.json_results.document import results_json
from lfm_core.saved_work.sources import Sources
from lfm_core.saved_work.work_file import work_to_json
from lfm_core.tuning.panel import enter
from tests.pages.test_tuning import tuner

DAY = EXAMPLES["published-day"].content().decode()
ONE_DRAW = "time_h,TSH (mIU/L)\n0,{}\n"
GUARD = "onbeforeunload = event"


def saved(visitor):
    return work_to_json(visitor.session.work(visitor.session.dataset))


def tuned(visitor):
    enter(tuner(visitor.go("Tuning")), "Weights", "R tsh", "100")
    return visitor.run()


@pytest.mark.slow
def test_the_app_and_the_command_open_tuned_work_to_the_same_result(open_app, tmp_path, capsys):
    (tmp_path / "work.json").write_text(work := saved(tuned(open_app().upload(DAY, ONE_DRAW.format(2)))))
    assert main(["fit", str(tmp_path / "work.json"), "--json"]) == 0
    visitor = open_app().upload(work)
    assert "Settings from Tuning" in visitor.text and GUARD not in visitor.go("Tuning").text
    from_app = json.loads(results_json(visitor.go("Cohort").session.cohort[1]))
    assert from_app == json.loads(capsys.readouterr().out)
    # R = 1 / noise², for hourly samples.
    used = visitor.session.cohort[1].patients[0].analysis.settings.estimation
    assert used.measurement_noise["tsh"] == pytest.approx(0.1)


@pytest.mark.slow
def test_the_browser_is_told_to_warn_only_while_something_is_unsaved(open_app):
    visitor = open_app("Tuning")
    assert GUARD not in visitor.text
    assert GUARD in tuned(visitor).text
    assert GUARD not in visitor.set("segmented_control", "Preset", "automatic").text
    assert GUARD in visitor.go("Patient").upload(ONE_DRAW.format(2)).text


def test_a_new_upload_asks_before_it_replaces_handwork_and_only_then(open_app):
    visitor = open_app().upload(ONE_DRAW.format(2)).upload(DAY)
    assert len(visitor.record.time_h) > 20
    tuned(visitor).go("Patient").upload(ONE_DRAW.format(3))
    assert "would replace" in visitor.text and len(visitor.record.time_h) > 20
    assert "Settings from Tuning" in visitor.press("Keep it").text
    assert visitor.upload(ONE_DRAW.format(3)).press("Replace it").record.values["tsh"].tolist() == [3]


def test_damaged_work_is_refused_and_loses_nothing(open_app):
    visitor = open_app().upload(ONE_DRAW.format(2))
    before = visitor.record
    assert "cut short" in visitor.upload(saved(visitor)[:-20]).text and visitor.record is before


def test_work_whose_files_read_differently_opens_as_it_was_saved(open_app):
    visitor = open_app().upload(ONE_DRAW.format(2))
    work = visitor.session.work(visitor.session.dataset)
    other = Sources((replace(work.sources.files[0], content=ONE_DRAW.format(5).encode()),))
    visitor.upload(work_to_json(replace(work, sources=other)))
    assert visitor.record.values["tsh"].tolist() == [2] and "cannot be corrected" in visitor.text


def edit_save_reopen_and_correct():
    from dataclasses import replace

    import streamlit as st

    from lfm_core import AnalysisSettings
    from lfm_core.reading.open_file import OpenFile
    from lfm_core.saved_work.work_file import work_to_json
    from pages.ui import state, uploads

    rows = "A,2024-01-13,1\nB,2024-01-14,2\nC,2024-06-13,3\n"
    uploads.open_files([OpenFile("lab.csv", f"Patient,Date,TSH (mIU/L)\n{rows}".encode())], are_on_disk=True)
    uploads.join(state.dataset(), [0, 2])
    uploads.set_groups(state.dataset(), {1: "controls"})
    uploads.set_entries(replace(state.record(), injections_h=(0.0,)))
    state.tune(AnalysisSettings(log_trh=True))
    content = work_to_json(state.session().work(state.dataset())).encode()
    st.session_state.clear()
    uploads.open_files([OpenFile("work.json", content)], are_on_disk=True)
    for change in st.secrets["changes"]:
        uploads.replace_file(0, uploads.files()[0].corrected(values={tuple(change[:2]): change[2]}))
    uploads.accept()


def after(*changes):
    app = AppTest.from_function(edit_save_reopen_and_correct, default_timeout=120)
    app.secrets["changes"] = changes
    assert not app.run().exception
    return app.session_state["session"]


def test_corrections_go_on_after_reopening_and_keep_joins_groups_entries_and_tuning():
    # The first makes the file unreadable for a while.
    session = after([3, "C", "-2"], [3, "C", "2.5"])
    joined, other = session.dataset.records
    assert joined.values["tsh"].tolist() == [1, 3] and other.values["tsh"].tolist() == [2.5]
    assert other.group == "controls" and joined.injections_h == (0.0,) and session.tuned[joined].log_trh


def test_a_correction_that_changes_who_is_there_joins_nobody_else():
    records = after([2, "A", "B"]).dataset.records
    assert [record.patient_id for record in records] == ["B", "C"]
