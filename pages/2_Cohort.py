"""Cohort: everyone's curves and findings, and the comparison of groups and occasions."""

import streamlit as st

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.presentation.words.study.cohort_table import cohort_counts
from pages.cohort import people
from pages.cohort.comparison import show_comparison
from pages.cohort.patients import show_patients
from pages.importing.step import show_import
from pages.ui import data_bar, display, downloads, frame, state, uploads
from pages.ui.text import plain

PATIENTS, COMPARISON = "Patients", "Comparison"


def show_heading(data: state.Dataset, cohort: Cohort) -> str:
    """Returns the view."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{cohort_counts(cohort.patients)}**", width="content")
        if cohort.study.is_simulated:
            st.badge("Simulated", color="violet")
        instead = "" if data is state.dataset() else "To see your own cohort, upload several patients."
        tuned = f", but for {count:,} from Tuning" if (count := state.tuned_count(data)) else ""
        st.caption(plain(f"{data.origin} {instead} Settings are automatic{tuned}."), width="stretch")
        people.undo_button()
        # Other data open at their comparison, and setting a group leaves the view where it is.
        key = f"cohort view {data.source} {uploads.revision()}"
        st.session_state.setdefault(key, COMPARISON if cohort.study.tested else PATIENTS)
        views = PATIENTS, COMPARISON
        return (
            st.segmented_control("View", views, required=True, key=key, label_visibility="collapsed")
            or PATIENTS
        )


def show_cohort(data: state.Dataset) -> None:
    with frame.progress_bar(f"Fitting {len(data.records):,} patients") as progress:
        cohort = state.cohort(data, progress)
    with tools:
        st.space("stretch")
        display.display_menu()
        downloads.download_menu(cohort)
    if show_heading(data, cohort) == COMPARISON:
        show_comparison(cohort)
    else:
        show_patients(data, cohort)


frame.open_page("Cohort")
# Records that were just joined into the only patient stay on show, so that no example takes their place.
is_own = len(state.dataset().records) > 1 or uploads.declarations()
shown = state.dataset() if is_own else state.example_dataset("cohort")
tools = data_bar.show_data_bar(shown)
if show_import(tools):
    show_cohort(shown)
