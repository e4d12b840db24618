"""Virtual patient: simulate a study, and see how well it would recover TRH."""

import streamlit as st

from lfm_core.errors import EstimationError, InputError
from pages.ui import frame
from pages.ui.text import plain
from pages.virtual import form, views

ONE_PATIENT, STUDY = "This patient", "How often must I draw blood?"

frame.open_page("Virtual patient")
with st.container(horizontal=True, gap="medium"):
    controls, results = st.container(width=400), st.container(gap="xsmall")
try:
    with controls:
        scenario = form.describe_patient()
    with results:
        tools = st.container(horizontal=True, vertical_alignment="center")
        view = tools.segmented_control(
            "View", (ONE_PATIENT, STUDY), default=ONE_PATIENT, required=True, label_visibility="collapsed"
        )
        with tools:
            st.space("stretch")
            trial = views.trial_of(scenario)
            views.show_exports(scenario, trial)
        if view == STUDY:
            views.show_study(scenario)
        else:
            views.show_trial(trial)
except (InputError, EstimationError) as error:
    results.error(plain(error))
