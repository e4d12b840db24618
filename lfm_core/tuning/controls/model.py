"""The second half of the Method group: the model's personalisation, and its parameters."""

import re
from dataclasses import replace

from lfm_core.clinical.fit.absorption import timed_doses
from lfm_core.clinical.fit.fitting import AXIS
from lfm_core.errors import InputError
from lfm_core.tuning.controls.widgets import (
    Action,
    PanelRow,
    PanelTitle,
    Selection,
    Slider,
    Switch,
    learn_box,
    log_steps,
)
from lfm_core.tuning.subjects import Choices, PatientSubject, Subject, with_estimation
from lfm_core.tuning.tuner import Tuner
from lfm_core.unknown import Unknown

# Unit and meaning.
DEMO_PARAMETERS = {
    "S": ("1/s", "Sensitivity of transcription to the factor"),
    "D": ("1/s", "Decay rate of the mRNA"),
    "alpha": ("1/m", "Drag coefficient at sea level"),
    "gamma": ("1/m", "How fast the air thins with altitude"),
    "g": ("m/s²", "Gravity"),
    "s_x": ("m", "The radar's horizontal distance"),
    "s_y": ("m", "The radar's altitude"),
}
REFITTED = " With Personalise on, the gains that you have not set follow, so that the mean levels still fit."
# A slider reaches this factor either side of the usual value.
REACH = 30.0
# A parameter that is learned may plausibly be off by a factor of about e^0.5.
PRIOR_SPREAD = 0.5


def model_rows(tuner: Tuner) -> list[PanelRow]:
    """A slider for each main parameter and each that the user has set, and a list of the others."""
    subject = tuner.subject
    overrides = tuner.choices.estimation.parameters
    known = _described(subject)
    values = _values(tuner)
    is_patient = isinstance(subject, PatientSubject)
    shown = [
        name
        for name in dict.fromkeys([*(AXIS.foremost if is_patient else known), *overrides])
        if name in known
    ]
    rows: list[PanelRow] = [PanelTitle("Model")]
    if is_patient:
        rows.append(_patient_switches(tuner.choices))
    rows += [_parameter_row(tuner, name, values[name], *known[name]) for name in shown]
    if others := {name: title for name, title in parameter_titles(subject).items() if name not in shown}:
        explained = "Gives it a slider, and holds it at its present value."

        def add(choices: Choices, name: str) -> Choices:
            return _with_parameter(choices, name, values[name])

        rows.append([Selection("another parameter", "Another parameter", explained, None, add, others)])
    if overrides:
        explained = "Drop the values that were set by hand."
        reset = Action(
            "reset", "Reset parameters", explained, False, lambda c, _: with_estimation(c, parameters={})
        )
        rows.append([reset])
    return rows


def parameter_titles(subject: Subject) -> dict[str, str]:
    return {name: f"{_title(meaning)} ({name})" for name, (_, meaning) in _described(subject).items()}


def _patient_switches(choices: Choices) -> PanelRow:
    personal = "Set the gains from this patient's own levels. The generic model cannot fit an ill patient."
    logged = "Let the kernel describe the logarithm of TRH, which then cannot be negative."
    return [
        Switch(
            "personalise",
            "Personalise",
            personal,
            choices.personalise,
            lambda c, on: replace(c, personalise=on),
        ),
        Switch(
            "log_trh", "TRH on a log scale", logged, choices.log_trh, lambda c, on: replace(c, log_trh=on)
        ),
    ]


def _described(subject: Subject) -> dict[str, tuple[str, str]]:
    """The unit and the meaning of each parameter that can matter to this subject."""
    if not isinstance(subject, PatientSubject):
        return {name: DEMO_PARAMETERS[name] for name in subject.model.parameters}
    is_dosed = bool(timed_doses(subject.stretch))
    return {
        name: (p.unit, p.meaning) for name, p in AXIS.parameters.items() if name != "absorption" or is_dosed
    }


def _values(tuner: Tuner) -> dict[str, float]:
    """Each parameter as it is used: generic, personalised, set by hand or estimated."""
    try:
        model = tuner.subject.problem(tuner.choices)[0]
    except InputError:
        model = tuner.subject.model
    values = {
        name: float(p) for name, p in {**model.parameters, **tuner.choices.estimation.parameters}.items()
    }
    estimated = tuner.run.estimate.parameters if tuner.run and not tuner.failure else {}
    return values | {name: float(band.estimate[-1]) for name, band in estimated.items()}


def _parameter_row(tuner: Tuner, name: str, value: float, unit: str, meaning: str) -> PanelRow:
    def apply(choices: Choices, new: float | Unknown) -> Choices:
        return _with_parameter(choices, name, new)

    usual = float(tuner.subject.model.parameters[name])
    steps = log_steps(usual / REACH, usual * REACH, value)
    symbol = f"{name}, {unit}" if unit else name
    explained = f"{meaning}."
    if isinstance(tuner.subject, PatientSubject) and tuner.choices.personalise:
        explained += REFITTED
    slider = Slider(f"parameter {name}", _title(meaning), explained, value, apply, steps, symbol)
    is_learned = isinstance(tuner.choices.estimation.parameters.get(name), Unknown)
    return [
        slider,
        learn_box(slider, is_learned, Unknown(value if value > 0 else usual, PRIOR_SPREAD), apply),
    ]


def _title(meaning: str) -> str:
    """A parameter's title, which is the first clause of its meaning."""
    return re.split("[;,]", meaning)[0]


def _with_parameter(choices: Choices, name: str, value: float | Unknown) -> Choices:
    return with_estimation(choices, parameters={**choices.estimation.parameters, name: value})
