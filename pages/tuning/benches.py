"""The visitor's benches, one for each model. The patient's is kept in step with the other pages."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from lfm_core.demos import DEMOS
from lfm_core.errors import InputError
from lfm_core.settings_file import PATIENT_MODEL, settings_from_json
from lfm_core.tuning.bench import Bench
from lfm_core.tuning.subjects import Choices, DemoSubject, PatientSubject
from pages.ui import state

MODELS = {PATIENT_MODEL: "Patient", "transcription": "Transcription", "ballistic": "Ballistic"}
DEMO_SENTENCES = {
    "transcription": "A hidden transcription factor, which cannot be negative, drives the mRNA that is "
    "measured. Simulated, after the paper.",
    "ballistic": "An unknown force pushes a falling body, of which a radar sees only the range. Simulated, "
    "after the paper.",
}
BENCHES = "tuning benches"


@dataclass
class _Benches:
    by_model: dict[str, Bench] = field(default_factory=dict)
    # The patient's settings when this page last saw them. If they differ, another page changed them.
    agreed: Choices | None = None
    # The same with every automatic choice spelt out. Merely showing them is no change.
    spelt_out: Choices | None = None


def bench_for(model: str) -> Bench:
    """Raises InputError for a patient who cannot be fitted."""
    benches = _benches()
    if model == PATIENT_MODEL:
        bench = _patient_bench(benches)
        bench.conventional_units = state.shared_settings().units == "conventional"
        return bench
    if model not in benches.by_model:
        benches.by_model[model] = Bench(DemoSubject(model, DEMOS[model]()))
    return benches.by_model[model]


def share_result(bench: Bench) -> None:
    """The other pages take up the patient's settings, but only those that gave a result."""
    if bench.subject.name != PATIENT_MODEL or bench.run is None or bench.failure:
        return
    benches = _benches()
    if bench.choices is benches.spelt_out:
        return
    if bench.preset == "automatic":
        state.reset_tuning()
    else:
        state.tune(bench.choices, bench.run.analysis)
    benches.agreed, benches.spelt_out = _patient_tuning(), None


def load_file(content: bytes) -> str:
    """Give a settings file to the model that it names, and return that name. Raises InputError."""
    model, settings = settings_from_json(content)
    if model not in MODELS:
        raise InputError(f"These settings are for the model {model!r}. This page has: {', '.join(MODELS)}.")
    choices = settings if isinstance(settings, Choices) else Choices(estimation=settings)
    bench_for(model).load(choices)
    if model == PATIENT_MODEL:
        state.set_display(choices.units, choices.user_ranges)
    return model


def _patient_bench(benches: _Benches) -> Bench:
    bench, record, truth = benches.by_model.get(PATIENT_MODEL), state.record(), state.dataset().true_trh
    if bench is None or not (isinstance(bench.subject, PatientSubject) and bench.subject.record is record):
        bench = Bench(PatientSubject(record, partial(truth, record.patient_id) if truth else None))
        benches.by_model[PATIENT_MODEL], benches.agreed = bench, None
    if (tuning := _patient_tuning()) != benches.agreed:
        bench.use_preset("automatic") if tuning is None else bench.load(tuning)
        benches.agreed, benches.spelt_out = tuning, bench.choices
    return bench


def _patient_tuning() -> Choices | None:
    chosen = state.settings()
    return (
        Choices(estimation=chosen.estimation, personalise=chosen.personalise, log_trh=chosen.log_trh)
        if state.is_tuned()
        else None
    )


def _benches() -> _Benches:
    return st.session_state.setdefault(BENCHES, _Benches())
