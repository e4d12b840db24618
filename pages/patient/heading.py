"""Whose data these are, where they come from, and the choice of view."""

import streamlit as st

from lfm_core.presentation.words import wording
from pages.cohort import people
from pages.ui import frame, state
from pages.ui.text import plain

PATIENT = "patient"


def show_heading() -> None:
    data, record = state.dataset(), state.record()
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(data.records) > 1:
            _choose_patient()
            frame.link_to("Cohort", f"All {len(data.records):,}", ":material/groups:")
        elif record.patient_id:
            st.markdown(f"**{plain(record.patient_id)}**", width="content")
        people.files_as_one_person_menu()
        if record.simulated:
            st.badge("Simulated", color="violet")
        st.caption(plain(f"{wording.sampling_text(record)}. {data.origin}"), width="stretch")
        if state.is_tuned():
            st.badge("Settings from Tuning", color="orange")
            st.button("Back to automatic", on_click=state.reset_tuning)


def _choose_patient() -> None:
    records = state.dataset().records
    names = [f"{i + 1}. {wording.patient_name(record, i)}" for i, record in enumerate(records)]
    st.session_state[PATIENT] = state.selected()
    st.selectbox(
        "Patient",
        range(len(records)),
        format_func=names.__getitem__,
        key=PATIENT,
        on_change=lambda: state.select(st.session_state[PATIENT]),
        label_visibility="collapsed",
        width=230,
    )
