"""Patient, the home page: choose an example or upload a file, and see the chart and the findings."""

import streamlit as st

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.errors import InputError
from pages.importing.step import show_import
from pages.patient import heading, medication, occasions, results
from pages.ui import data_bar, display, downloads, frame, state
from pages.ui.text import plain


def show_patient() -> None:
    with tools:
        st.space("stretch")
        medication.medication_menu()
        display.display_menu()
    heading.show_heading()
    try:
        with frame.progress_bar("Fitting") as progress:
            result = state.result(progress)
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
        return
    with tools:
        downloads.download_menu(Cohort((result,)))
    if shown := occasions.choose_occasion(result):
        results.show_result(shown)


frame.open_page("Patient")
tools = data_bar.show_data_bar(state.dataset())
if show_import(tools):
    show_patient()
