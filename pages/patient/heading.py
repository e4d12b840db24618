"""The row that says whose result this is, and lets the visitor choose among the patients of a file."""

from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lfm_core.presentation.words import wording
from pages.cohort import people
from pages.ui import frame, state
from pages.ui.text import plain

PATIENT = "patient"


class Places(NamedTuple):
    """The parts of the row that are filled once there is a result."""

    facts: DeltaGenerator
    controls: DeltaGenerator


def show_heading() -> Places:
    """Show the patient's name, and whether the data are simulated or the settings tuned."""
    data = state.dataset()
    record = state.record()
    with st.container(key="patient-heading", horizontal=True, vertical_alignment="center", gap="xsmall"):
        if len(data.records) > 1:
            _choose_patient()
            frame.link_to("Cohort", f"Summary of all {len(data.records):,}", ":material/groups:")
        elif record.person.label or record.patient_id:
            st.markdown(f"**{plain(wording.patient_name(record))}**", width="content")
        people.files_as_one_person_menu()
        if record.simulated:
            st.badge("Simulated", color="violet", help=plain(data.origin))
        facts = st.container(width="stretch")
        if state.is_tuned():
            st.badge("Settings from Tuning", color="orange")
            st.button("Back to automatic", on_click=state.reset_tuning, type="tertiary")
        controls = st.container(horizontal=True, vertical_alignment="center", width="content")
    return Places(facts, controls)


def _choose_patient() -> None:
    records = state.dataset().records
    names = [
        f"{position + 1}. {wording.patient_name(record, position)}" for position, record in enumerate(records)
    ]
    st.session_state[PATIENT] = state.selected()
    st.selectbox(
        "Patient",
        range(len(records)),
        format_func=names.__getitem__,
        key=PATIENT,
        on_change=lambda: state.select(st.session_state[PATIENT]),
        label_visibility="collapsed",
        width=210,
    )
