"""Cohort: many people's distributions, the comparison of their groups and occasions, and their list."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.presentation.words.study.cohort_table import cohort_counts
from pages.cohort import people
from pages.cohort.comparison import show_comparison
from pages.cohort.patients import show_patients
from pages.cohort.summary import show_summary
from pages.importing.step import show_import
from pages.ui import data_bar, downloads, frame, state, uploads
from pages.ui.text import plain

SUMMARY = "Summary"
COMPARISON = "Comparison"
PATIENTS = "Patients"
CANCELLED = "cancelled cohort"


def analysed(data: state.Dataset) -> Cohort | None:
    """Analyse everyone, with a count and a way to cancel. Return None while it stays cancelled."""
    count = len(data.records)
    if st.session_state.get(CANCELLED) is data:
        st.info(
            f"The analysis of {count:,} patients was cancelled. Each can still be opened on the Patient page."
        )
        st.button("Start again", on_click=st.session_state.pop, args=(CANCELLED, None), type="primary")
        return None

    def cancel() -> None:
        st.session_state[CANCELLED] = data

    def counted(done: float) -> str:
        return f"Analysed {int(done * count + 1e-6):,} of {count:,} patients"

    with frame.progress_bar(counted, on_cancel=cancel) as progress:
        return state.cohort(data, progress)


def choose_view(data: state.Dataset, cohort: Cohort) -> str:
    """A study opens at its comparison. Setting a group leaves the view where it is."""
    key = f"cohort view {data.source} {uploads.revision()}"
    st.session_state.setdefault(key, COMPARISON if cohort.study.tested else SUMMARY)
    views = SUMMARY, COMPARISON, PATIENTS
    return (
        st.segmented_control("View", views, required=True, key=key, label_visibility="collapsed") or SUMMARY
    )


def show_facts(data: state.Dataset, cohort: Cohort) -> None:
    """Say how many people these are, and where they come from."""
    if cohort.study.is_simulated:
        st.badge("Simulated", color="violet", help=plain(data.origin))
    facts = [f"{cohort_counts(cohort.patients)}."]
    if data is not state.dataset():
        facts.append("This is an example. To see your own cohort, upload several patients.")
    if tuned := state.tuned_count(data):
        facts.append(f"Settings from Tuning apply to {tuned:,} of them.")
    st.caption(plain(" ".join(facts)), width="stretch")


def show_cohort(data: state.Dataset, tools: DeltaGenerator) -> None:
    if (cohort := analysed(data)) is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        view = choose_view(data, cohort)
        show_facts(data, cohort)
        people.undo_button()
        if column := people.choose_grouping(data):
            cohort = state.grouped(cohort, column)
    with tools:
        st.space("stretch")
        downloads.download_menu(cohort)
    if view == SUMMARY:
        show_summary(data, cohort)
    elif view == COMPARISON:
        show_comparison(cohort)
    else:
        show_patients(data, cohort)


frame.open_page("Cohort")
# Records that were just joined into the only patient stay on show, so that no example takes their place.
is_own = len(state.dataset().records) > 1 or uploads.declarations()
shown = state.dataset() if is_own else state.example_dataset("cohort")
tools = data_bar.show_data_bar(shown)
if show_import(tools):
    show_cohort(shown, tools)
