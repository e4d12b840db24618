"""Virtual patient: simulate a person or plan a study, and see how much of the truth would be recovered."""

import streamlit as st

from lfm_core.errors import EstimationError, InputError
from pages.ui import frame
from pages.ui.text import plain
from pages.virtual import form, one_patient, planning

VIEWS = {
    "This patient": one_patient.show,
    "How often to draw": planning.show_intervals,
    "When to draw": planning.show_draw_times,
    planning.POWER_VIEW: planning.show_power,
}

frame.open_page("Virtual patient")
with st.container(horizontal=True, gap="medium"):
    controls = st.container(width=400)
    results = st.container(gap="xsmall")
with results:
    tools = st.container(horizontal=True, vertical_alignment="center")
    view = tools.segmented_control(
        "View",
        VIEWS,
        default=next(iter(VIEWS)),
        required=True,
        label_visibility="collapsed",
        key=form.key("view"),
    )
    try:
        VIEWS[view](controls, tools)
    except (InputError, EstimationError) as error:
        st.error(plain(error))
