"""Tuning: every setting of the estimator, with a chart that follows the controls."""

import streamlit as st

from lfm_core.errors import InputError
from lfm_core.tuning.controls import GROUPS
from pages.tuning import benches, toolbar, views, widgets
from pages.ui import frame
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
        persist_state="session",
    )


@st.fragment
def workbench() -> None:
    tools = st.container(horizontal=True, vertical_alignment="center")
    with tools:
        model = toolbar.choose_model()
    try:
        bench = benches.bench_for(model)
    except InputError as error:
        st.info(f"This patient cannot be tuned. {plain(error)} The two demos above still can.")
        frame.link_to("Patient", "Choose another patient", ":material/arrow_back:")
        return
    with st.container(horizontal=True, key="workbench", gap="medium"):
        controls, results = st.container(width=430, key="controls"), st.container(gap="xsmall")
    with results:
        view = choose("View", list(views.VIEWS))
        with frame.progress_bar("Solving") as progress:
            bench.refresh(progress)
        benches.share_result(bench)
        views.show_view(bench, view)
    with controls:
        group = choose("Controls", list(GROUPS))
        with st.container(key="control-rows", gap="xsmall"):
            widgets.show_rows(bench, GROUPS[group](bench))
    with tools:
        toolbar.show_tools(bench)


frame.open_page("Tuning")
workbench()
