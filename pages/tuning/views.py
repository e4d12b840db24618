"""What stands beside the controls: the chart of the fit, a diagnostic, or the table of pinned runs."""

from collections.abc import Callable

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lfm_core.errors import EstimationError, InputError
from lfm_core.presentation.exports.html_parts import table_html, tag
from lfm_core.presentation.figures.tuning import run_figures
from lfm_core.presentation.figures.tuning.panels import Chart
from lfm_core.presentation.words.parts import Table
from lfm_core.tuning.remarks import effect_of_change, run_warnings, status_line
from lfm_core.tuning.run_table import comparison
from lfm_core.tuning.subjects import Run
from lfm_core.tuning.sweep import length_scale_of, sweep
from lfm_core.tuning.tuner import BEFORE, LAST_GOOD_RUN, THIS_RUN, Tuner
from pages.ui.frame import progress_bar
from pages.ui.live_chart import live_chart
from pages.ui.text import plain, show_html

HEIGHT = 400
# Pixels of the window that the navigation, the tools, and the lines under the chart take.
ROOM = 245
SWEEP = "tuning sweep"
FIT = "Fit"
DIAGNOSTICS = "Diagnostics"
COMPARE = "Compare"
VIEWS = (FIT, DIAGNOSTICS, COMPARE)
# Each diagnostic, with the line that explains it.
EXPLANATIONS = {
    "Residuals": "Measured minus fitted. The outer lines are at twice the expected noise.",
    "States": "Every state of the model, with its 95 % band where there is one.",
    "Disturbances": "What was added to each state's equation. Trust in the equations (Q) holds it down.",
    "Active constraints": "One line for each constraint that is on, marked where it holds the curve back.",
    "Likelihood": "All else is held, and constraints do not count. Learning adds a prior, so it may stop "
    "beside the peak.",
}


def _run_of(tuner: Tuner) -> Run:
    assert tuner.run is not None
    return tuner.run


def _fit_chart(tuner: Tuner) -> Chart:
    # Before any change the faint curve lies under the present one, so that a drag finds it already drawn.
    return run_figures.fit_chart(tuner.subject, _run_of(tuner), tuner.pins, tuner.before or tuner.run)


# The views whose curves can follow a drag.
CHARTS: dict[str, Callable[[Tuner], Chart]] = {
    FIT: _fit_chart,
    "Residuals": lambda tuner: run_figures.residual_chart(tuner.subject, _run_of(tuner)),
    "States": lambda tuner: run_figures.state_chart(tuner.subject, _run_of(tuner)),
    "Disturbances": lambda tuner: run_figures.disturbance_chart(tuner.subject, _run_of(tuner)),
    "Active constraints": lambda tuner: run_figures.active_constraint_chart(tuner.subject, _run_of(tuner)),
}


def choose_diagnostic() -> str:
    return st.selectbox(
        "Diagnostic",
        list(EXPLANATIONS),
        key="tuning diagnostic",
        label_visibility="collapsed",
        width=200,
        persist_state="session",
    )


def show_view(tuner: Tuner, view: str, place: DeltaGenerator, headline: str | None) -> None:
    """Show a view in `place`, and the remarks below it, where they cannot move the chart.

    A `headline` takes the place of the sentence on what the last change did.
    """
    run = tuner.run
    if run is None:
        st.error(f"**No result.** {plain(tuner.failure)}")
        return
    with place:
        if view == COMPARE:
            _show_comparison(tuner, run)
        else:
            _show_chart(tuner, run, view)
    if tuner.failure:
        _show_failure(tuner)
        return
    if headline is None and tuner.before is not None:
        headline = effect_of_change(tuner.subject, tuner.before, run)
    show_html(
        [
            tag("p", headline, "effect") if headline else None,
            *(tag("p", warning, "hpt-caution") for warning in run_warnings(tuner.subject, run)),
            tag("p", EXPLANATIONS.get(view) or status_line(run, tuner.seconds), "remark"),
        ]
    )


def _show_failure(tuner: Tuner) -> None:
    with st.container(key="tuning-failure", horizontal=True, vertical_alignment="center", wrap=False):
        st.error(f"**Out of date:** this is the last good result. {plain(tuner.failure)}")
        st.button("Back to its settings", icon=":material/undo:", on_click=tuner.undo_failure)


def _show_chart(tuner: Tuner, run: Run, view: str) -> None:
    try:
        figure = CHARTS[view](tuner).figure(HEIGHT) if view in CHARTS else _likelihood_figure(tuner, run)
    except (EstimationError, InputError) as error:
        st.info(plain(error))
        return
    live_chart(figure, "tuning-chart", room=ROOM, zoom_group=f"{id(tuner)} {view}")


def _likelihood_figure(tuner: Tuner, run: Run) -> go.Figure:
    with progress_bar("Trying length scales") as progress:
        found = sweep(tuner.subject, run, st.session_state.get(SWEEP), progress)
    st.session_state[SWEEP] = found
    return run_figures.likelihood_figure(tuner.subject, found, length_scale_of(run), HEIGHT)


def _show_comparison(tuner: Tuner, run: Run) -> None:
    runs = {pin.name: pin.run for pin in tuner.pins}
    if tuner.before is not None and tuner.before is not run:
        runs[BEFORE] = tuner.before
    runs[LAST_GOOD_RUN if tuner.failure else THIS_RUN] = run
    rows = [[title, *row.values()] for title, row in comparison(tuner.subject, runs).items()]
    note = "The last rows are the settings in which the runs differ. Pin a run to keep it here."
    show_html([table_html(Table("Runs side by side", ["", *runs], rows, note))])
