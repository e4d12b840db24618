"""The visitor's tuners, one for each kind of data. The patient's is kept in step with the other pages."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from lfm_core.demos import DEMOS
from lfm_core.errors import InputError
from lfm_core.presentation.words.units import common_units
from lfm_core.settings_file import PATIENT_MODEL, settings_from_json
from lfm_core.tuning.showcase import bursts_demo
from lfm_core.tuning.subjects import Choices, DemoSubject, PatientSubject
from lfm_core.tuning.tuner import Tuner
from pages.ui import state

BURSTS = "bursts"
# What can be tuned, by the name in the page's list.
DATA = {
    PATIENT_MODEL: "The patient",
    BURSTS: "Three bursts (simulated)",
    "transcription": "Transcription (simulated)",
    "ballistic": "Falling body (simulated)",
}
TUNERS = "tuning tuners"


@dataclass
class _Tuners:
    by_data: dict[str, Tuner] = field(default_factory=dict)
    # The patient's settings when this page last saw them. If they differ, another page changed them.
    agreed: Choices | None = None
    # The same with every automatic choice spelt out. Merely showing them is no change.
    spelt_out: Choices | None = None


def tuner_for(data: str) -> Tuner:
    """The tuner for one of DATA. Raises InputError for a patient who cannot be fitted."""
    tuners = _tuners()
    if data == PATIENT_MODEL:
        return _patient_tuner(tuners)
    if data not in tuners.by_data:
        subject = (
            DemoSubject("transcription", bursts_demo())
            if data == BURSTS
            else DemoSubject(data, DEMOS[data]())
        )
        tuners.by_data[data] = Tuner(subject)
    return tuners.by_data[data]


def share_result(tuner: Tuner) -> None:
    """Pass the patient's settings on to the other pages, but only if they gave a result."""
    if tuner.subject.name != PATIENT_MODEL or tuner.run is None or tuner.failure:
        return
    tuners = _tuners()
    if tuner.choices is tuners.spelt_out:
        return
    if tuner.preset == "automatic":
        state.reset_tuning()
    else:
        state.tune(tuner.choices, tuner.run.analysis)
    tuners.agreed = _patient_tuning()
    tuners.spelt_out = None


def load_file(content: bytes) -> str:
    """Give a settings file to the model that it names, and return that name. Raises InputError."""
    model, settings = settings_from_json(content)
    models = (PATIENT_MODEL, *DEMOS)
    if model not in models:
        raise InputError(f"These settings are for the model {model!r}. This page has: {', '.join(models)}.")
    choices = settings if isinstance(settings, Choices) else Choices(estimation=settings)
    tuner_for(model).load(choices)
    if model == PATIENT_MODEL:
        state.set_display(choices.units, choices.user_ranges)
    return model


def _patient_tuner(tuners: _Tuners) -> Tuner:
    """The selected patient's tuner, brought up to date with what the other pages have changed."""
    record = state.record()
    tuner = tuners.by_data.get(PATIENT_MODEL)
    if tuner is None or not (isinstance(tuner.subject, PatientSubject) and tuner.subject.record is record):
        truth = state.dataset().true_trh
        tuner = Tuner(PatientSubject(record, partial(truth, record.patient_id) if truth else None))
        tuners.by_data[PATIENT_MODEL] = tuner
        tuners.agreed = None
    tuning = _patient_tuning()
    if tuning != tuners.agreed:
        if tuning is None:
            tuner.use_preset("automatic")
        else:
            tuner.load(tuning)
        tuners.agreed = tuning
        tuners.spelt_out = tuner.choices
    units = common_units(state.settings(), [record])
    tuner.subject.display_units = {name: (units.name(name), units.factor(name)) for name in record.measured}
    return tuner


def _patient_tuning() -> Choices | None:
    chosen = state.settings()
    return (
        Choices(estimation=chosen.estimation, personalise=chosen.personalise, log_trh=chosen.log_trh)
        if state.is_tuned()
        else None
    )


def _tuners() -> _Tuners:
    return st.session_state.setdefault(TUNERS, _Tuners())
