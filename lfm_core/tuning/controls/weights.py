"""The Weights group: the paper's diagonal weights R, Q and P, each of which stands for a level of noise."""

import math
from dataclasses import replace

from lfm_core.tuning.controls.widgets import (
    PanelRow,
    PanelTitle,
    Slider,
    Switch,
    in_pairs,
    learn_box,
    log_steps,
)
from lfm_core.tuning.subjects import Choices, with_estimation
from lfm_core.tuning.text import quantity_label
from lfm_core.tuning.tuner import Tuner
from lfm_core.unknown import Unknown

# How far a slider reaches beyond the presets' values.
REACH = 1e3
WEIGHTS = {
    "R": "Trust in the samples (R)",
    "Q": "Trust in the equations (Q)",
    "P": "Trust in the first guess (P)",
}
LEVELS = {"R": "measurement_noise", "Q": "process_noise", "P": "initial_spread"}
HELP = {
    "R": "Higher makes the fit follow the samples of {name} more closely. Now it expects noise of {level}.",
    "Q": "Higher holds {name} closer to its equation. Now it may drift by {level} in one unit of time. "
    "A state that settles much faster than the sampling hardly responds.",
    "P": "Higher holds {name} closer to its first guess at the start. Now it may be off by {level}.",
}


def weight_rows(tuner: Tuner) -> list[PanelRow]:
    settings = tuner.choices.estimation
    return [
        PanelTitle(WEIGHTS["R"]),
        *(_output_row(tuner, name) for name in tuner.subject.measured),
        PanelTitle(WEIGHTS["Q"]),
        *in_pairs([_slider(tuner, "Q", name) for name in settings.process_noise]),
        PanelTitle(WEIGHTS["P"]),
        *in_pairs([_slider(tuner, "P", name) for name in settings.initial_spread]),
        [_bands_switch(tuner)],
    ]


def _bands_switch(tuner: Tuner) -> Switch:
    explained = "A band means something only if the weights say how noisy things are. The paper's do not."
    return Switch(
        "bands",
        "These weights are noise levels, so show bands",
        explained,
        tuner.choices.estimation.bands,
        lambda choices, on: with_estimation(choices, bands=on),
    )


def _output_row(tuner: Tuner, name: str) -> PanelRow:
    slider = _slider(tuner, "R", name)
    usual = tuner.subject.presets["automatic"].estimation.measurement_noise[name]

    def with_prior(choices: Choices, prior: Unknown) -> Choices:
        return with_estimation(
            choices, measurement_noise={**choices.estimation.measurement_noise, name: prior}
        )

    is_learned = isinstance(tuner.choices.estimation.measurement_noise[name], Unknown)
    prior = usual if isinstance(usual, Unknown) else Unknown(usual)
    return [slider, learn_box(slider, is_learned, prior, with_prior)]


def _slider(tuner: Tuner, letter: str, name: str) -> Slider:
    """The slider of one weight. If that is being learned, it stands where the last run put it."""
    interval = tuner.subject.sample_interval
    shown = tuner.choices
    is_learned = isinstance(_levels(shown, letter)[name], Unknown)
    if is_learned and tuner.run is not None and name in _levels(tuner.run.choices, letter):
        shown = tuner.run.choices

    def weight(choices: Choices) -> float:
        return choices.estimation.weights(sample_interval=interval)[letter].get(name, math.inf)

    def apply(choices: Choices, value: float) -> Choices:
        weights = {letter: {name: value}}
        return replace(
            choices, estimation=choices.estimation.with_weights(sample_interval=interval, **weights)
        )

    usual = [w for w in map(weight, tuner.subject.presets.values()) if w < math.inf] or [1.0]
    label = quantity_label(name)
    value = weight(shown)
    level = tuner.subject.amount_text(name, float(_levels(shown, letter)[name]))
    explained = HELP[letter].format(name=label, level=level)
    steps = log_steps(min(usual) / REACH, max(usual) * REACH, value)
    if letter == "R":
        detail = f"noise of {level}" if shown.estimation.bands else ""
        return Slider(f"R {name}", f"{label} samples", explained, value, apply, steps, detail)
    # Q and P are for the same states, and a screen reader does not hear the heading above them.
    return Slider(f"{letter} {name}", f"{label} ({letter})", explained, value, apply, steps)


def _levels(choices: Choices, letter: str) -> dict[str, float | Unknown]:
    return getattr(choices.estimation, LEVELS[letter])
