"""One virtual patient, fitted in full and shown against the truth."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lfm_core.clinical.virtual.populations import POPULATIONS
from lfm_core.clinical.virtual.scenario import SCORED_WINDOW_H, Scenario, Trial, run_trial
from lfm_core.presentation.figures.patient_figure import Overlay, patient_figure
from lfm_core.presentation.words.planning import interval_text
from lfm_core.presentation.words.wording import share_text
from lfm_core.reading import write_record
from pages.ui import frame, state, uploads
from pages.ui.live_chart import live_chart
from pages.ui.text import plain
from pages.virtual import form
from pages.virtual.memory import remembered

HEIGHT = 420
CURVES = {"trh": "TRH", "secretion": "secretion"}


def show(controls: DeltaGenerator, tools: DeltaGenerator) -> None:
    """Show the view, with its form in `controls` and its buttons in `tools`."""
    with controls:
        scenario = form.with_schedule(form.one_person())
    trial = remembered("Simulating and fitting", scenario, lambda progress: run_trial(scenario, progress))
    with tools:
        st.space("stretch")
        _show_exports(scenario, trial)
    _show_scores(trial)
    with st.container():
        for notice in trial.analysis.notices:
            st.warning(plain(notice.message))
    analysis = replace(trial.analysis, settings=state.with_display(trial.analysis.settings))
    truth = Overlay("Truth", trial.patient.time_h, trial.truth)
    pulse_times_h = trial.findings.pulses.times_h if trial.findings.pulses else ()
    live_chart(patient_figure(analysis, [truth], HEIGHT, pulse_times_h=pulse_times_h), "virtual", room=240)
    st.caption(_method(scenario, trial))


def _method(scenario: Scenario, trial: Trial) -> str:
    sentences = [f"The estimator sees only the {len(trial.patient.record.time_h)} samples."]
    if (profile := trial.analysis.profile) and profile.window_h:
        sentences.append(
            f"The truth is averaged over {interval_text(profile.window_h)}, as the estimates are."
        )
    if scenario.population == "six-state":
        sentences.append("This patient obeys the estimator's own equations, so real data are harder.")
    else:
        sentences.append("This patient was simulated without the estimator's equations.")
    return " ".join(sentences)


def _show_exports(scenario: Scenario, trial: Trial) -> None:
    patient = trial.patient
    content = write_record(patient.record)
    st.download_button(
        "CSV", content, "virtual-patient.csv", "text/csv", on_click="ignore", icon=":material/download:"
    )
    if st.button("Use on the other pages", icon=":material/arrow_forward:"):
        title = f"Virtual patient: {POPULATIONS[scenario.population].title.lower()} (simulated)"
        origin = f"Simulated by HPT Explorer, with {100 * scenario.noise:g} % assay noise."
        records = (patient.record,)
        uploads.show_instead(
            state.Dataset(state.VIRTUAL, records, title, origin, lambda _, h: patient.true_trh(h))
        )
        frame.go_to("Patient")


def _show_scores(trial: Trial) -> None:
    with st.container(horizontal=True):
        for name, score in trial.recoveries.items():
            curve = CURVES[name]
            scored = f"the {SCORED_WINDOW_H:g}-hour mean of {curve}"
            explained = f"The root-mean-square error of {scored}, relative to the mean of the whole record."
            st.metric(f"Error of {curve}", share_text(score.error), help=explained)
            st.metric(
                "Correlation",
                None if score.correlation is None else f"{score.correlation:.2f}",
                help=f"Of the estimate with the truth, for {scored}. A flat curve has none.",
            )
            st.metric(
                "Inside its band",
                share_text(score.coverage),
                help=f"The share of true {curve} that lies inside the band on the chart.",
            )
