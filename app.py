"""Patient, the home page: choose an example or upload a file, and see the result."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.errors import InputError
from pages.importing.step import show_import
from pages.patient import details, heading, medication, results
from pages.ui import data_bar, downloads, frame, state
from pages.ui.text import plain


def show_patient(tools: DeltaGenerator) -> None:
    with tools:
        st.space("stretch")
        details.details_menu()
        medication.medication_menu()
    places = heading.show_heading()
    try:
        with frame.progress_bar("Fitting") as progress:
            result = state.result(progress)
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
        # The choice of how the record is shown may be what failed, so it must stay within reach.
        with places.controls:
            details.kind_menu(None)
        return
    with tools:
        downloads.download_menu(Cohort((result,)))
    results.show_result(result, places)


frame.open_page("Patient")
tools = data_bar.show_data_bar(state.dataset())
if show_import(tools):
    show_patient(tools)
