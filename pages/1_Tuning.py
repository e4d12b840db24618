"""Tuning: every setting of the estimator, with a chart that follows the controls."""

import streamlit as st

from lfm_core.errors import InputError
from lfm_core.tuning.controls import GROUPS
from pages.tuning import panel, toolbar, tuners, views
from pages.ui import frame, unsaved
from pages.ui.text import plain


def choose(label: str, options: list[str]) -> str:
    return st.segmented_control(
        label,
        options,
        default=options[0],
        required=True,
        key=f"tuning {label}",
        label_visibility="collapsed",
        width="stretch",
        wrap=False,
        persist_state="session",
    )


frame.open_page("Tuning")
tools = st.container(horizontal=True, vertical_alignment="center")
with tools:
    data = toolbar.choose_data()
try:
    tuner = tuners.tuner_for(data)
except InputError as error:
    st.info(f"This patient cannot be tuned. {plain(error)} The simulated examples in the list above can.")
    frame.link_to("Patient", "Choose another patient", ":material/arrow_back:")
    st.stop()
with st.container(horizontal=True, key="workbench", gap="medium", wrap=False):
    controls = st.container(width=430, key="controls", gap="xsmall")
    results = st.container(key="results", gap="xsmall")
with controls:
    group = choose("Controls", list(GROUPS))
    toolbar.offer_case(group)
with results:
    with st.container(horizontal=True, wrap=False):
        view = choose("View", list(views.VIEWS))
        if view == views.DIAGNOSTICS:
            view = views.choose_diagnostic()
    place = st.container(key="tuning-view")
    with frame.progress_bar("Solving") as progress:
        tuner.refresh(progress)
    tuners.share_result(tuner)
    views.show_view(tuner, view, place, toolbar.case_sentence(tuner))
with controls:
    panel.show_panel(tuner, group, view)
with tools:
    toolbar.show_tools(tuner)
unsaved.refresh_menu()
