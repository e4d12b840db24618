"""The import step, which the Patient and Cohort pages share."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.patient import corrections, typing_in
from pages.ui import uploads


def show_import(tools: DeltaGenerator) -> bool:
    """Show the step, with its button among the `tools`. Returns whether the page may show its results."""
    typing_in.declare_typed_test()
    with tools:
        typing_in.typing_button()
    with st.container():
        corrections.show_refusals()
    if typing_in.is_open():
        typing_in.show_typing()
        return False
    if uploads.is_refused():
        corrections.show_reading()
        return False
    return True
