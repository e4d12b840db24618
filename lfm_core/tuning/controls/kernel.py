"""The Kernel group: the kernel's terms, their family and their hyperparameters."""

from dataclasses import replace
from typing import Any

from lfm_core.estimation.problem.kernel_states import derivative_names
from lfm_core.kernels import Constant, Kernel, Matern, QuasiPeriodic, SquaredExponential
from lfm_core.kernels.families import Companion
from lfm_core.tuning import kernel_parts
from lfm_core.tuning.controls.widgets import (
    PanelRow,
    PanelTitle,
    Selection,
    Slider,
    Switch,
    learn_box,
    log_steps,
)
from lfm_core.tuning.kernel_parts import terms_of, with_hyperparameter
from lfm_core.tuning.subjects import Choices, Subject, with_estimation
from lfm_core.tuning.tuner import Tuner
from lfm_core.unknown import Unknown

TERMS: dict[type, tuple[str, str]] = {
    Companion: ("Variation", "Rises and falls at any time, as smooth as the family makes them."),
    QuasiPeriodic: ("Rhythm", "A cycle whose shape may drift: a quasi-periodic kernel."),
    Constant: ("Level", "A constant offset that the data decide."),
}
FAMILIES = {0.5: "Matérn 1/2", 1.5: "Matérn 3/2", 2.5: "Matérn 5/2", 3.5: "Matérn 7/2"}
SQUARED_EXPONENTIAL = "Squared exponential"
HYPERPARAMETERS = {
    "length_scale": "How long this term remembers its past. Longer gives a smoother force.",
    "amplitude": "This term's standard deviation. Smaller pulls the force towards its mean.",
    "period": "The length of one cycle.",
}
AMPLITUDE_REACH = 100.0


def kernel_rows(tuner: Tuner) -> list[PanelRow]:
    terms = terms_of(tuner.choices.estimation)
    rows: list[PanelRow] = [[_term_switch(tuner, kind) for kind in TERMS]]
    for kind in TERMS:
        for position, term in enumerate(terms):
            if isinstance(term, kind):
                rows += _term_rows(tuner, position, term)
    return [*rows, PanelTitle("The paper's way, for one term of variation alone"), *_paper_rows(tuner)]


def _term_rows(tuner: Tuner, position: int, term: Kernel) -> list[PanelRow]:
    rows: list[PanelRow] = [PanelTitle(term_title(tuner.choices, position))]
    if isinstance(term, Companion):
        rows.append([_family(position, term)])
    names = [name for name in HYPERPARAMETERS if hasattr(term, name)]
    return rows + [_hyperparameter_row(tuner, position, name) for name in names]


def term_title(choices: Choices, position: int) -> str:
    """The name of a term, such as "Rhythm". Several of one kind are told apart."""
    terms: Any = terms_of(choices.estimation)
    kind = _kind(terms[position])
    title = TERMS[kind][0]
    alike = [place for place, term in enumerate(terms) if isinstance(term, kind)]
    if kind is Companion and len(alike) == 2:
        slowest = max(alike, key=lambda place: float(terms[place].length_scale))
        return "Slow variation" if position == slowest else "Fast variation"
    return title if len(alike) == 1 else f"{title} {alike.index(position) + 1}"


def family_name(term: Companion) -> str:
    return FAMILIES[term.smoothness] if isinstance(term, Matern) else SQUARED_EXPONENTIAL


def length_scale_range(subject: Subject, term: Kernel) -> tuple[float, float]:
    if isinstance(term, QuasiPeriodic):
        return subject.duration / 10, subject.duration * 100
    return subject.sample_interval / 10, subject.duration * 2


def _term_switch(tuner: Tuner, kind: type) -> Switch:
    def apply(choices: Choices, on: bool) -> Choices:
        others = [term for term in terms_of(choices.estimation) if not isinstance(term, kind)]
        if on:
            return kernel_parts.with_terms(choices, [*others, *_new_terms(tuner.subject, kind)])
        return kernel_parts.with_terms(choices, others) if others else choices

    present = [isinstance(term, kind) for term in terms_of(tuner.choices.estimation)]
    title, explained = TERMS[kind]
    return Switch(f"term {title}", title, explained, any(present), apply, disabled=all(present))


def _new_terms(subject: Subject, kind: type) -> list[Kernel]:
    """The automatic kernel's terms of this kind, or else one of half the force's usual size."""
    if automatic := _automatic_terms(subject, kind):
        return automatic
    amplitude = subject.model.forces[0].scale / 2
    if kind is Constant:
        return [Constant(amplitude)]
    return [QuasiPeriodic(subject.duration / 3, subject.duration, amplitude)]


def _automatic_terms(subject: Subject, kind: type) -> list[Kernel]:
    return [term for term in terms_of(subject.presets["automatic"].estimation) if isinstance(term, kind)]


def _family(position: int, term: Companion) -> Selection:
    def apply(choices: Choices, name: str) -> Choices:
        old: Any = terms_of(choices.estimation)[position]
        smoothness = next((order for order, known in FAMILIES.items() if known == name), None)
        scales = old.length_scale, old.amplitude
        new = SquaredExponential(*scales) if smoothness is None else Matern(smoothness, *scales)
        return kernel_parts.with_term(choices, position, new)

    names = {name: name for name in (*FAMILIES.values(), SQUARED_EXPONENTIAL)}
    explained = "From rough (Matérn 1/2) to perfectly smooth (squared exponential)."
    return Selection(f"family {position}", "Family", explained, family_name(term), apply, names)


def _hyperparameter_row(tuner: Tuner, position: int, name: str) -> PanelRow:
    subject = tuner.subject
    settings = tuner.choices.estimation
    term = terms_of(settings)[position]
    if name == "amplitude" and _weights_replace_amplitude(tuner.choices):
        return "The amplitude has no effect while P and Q weight the kernel's states."
    is_state = name == "length_scale" and kernel_parts.has_length_scale_state(settings)
    value = float(getattr(term if is_state else _as_learned(tuner, position, name), name))

    def apply(choices: Choices, new: float | Unknown) -> Choices:
        return with_hyperparameter(choices, position, name, new)

    key = f"{name} {position}"
    label = f"{name.replace('_', ' ').capitalize()} of {term_title(tuner.choices, position).lower()}"
    if name != "amplitude":
        label += f" ({subject.units['time']})"
    steps = log_steps(*_range(subject, term, name), value)
    if is_state:
        explained = "Where the length scale starts. As a state, it is then estimated with the others."
        guess = Slider(
            key, f"{label}, first guess", explained, value, lambda c, v: apply(c, Unknown(v)), steps
        )
        return [guess]
    slider = Slider(key, label, HYPERPARAMETERS[name], value, apply, steps)
    automatic = [getattr(each, name) for each in _automatic_terms(subject, _kind(term))]
    prior = next((usual for usual in automatic if isinstance(usual, Unknown)), Unknown(value))
    return [slider, learn_box(slider, isinstance(getattr(term, name), Unknown), prior, apply)]


def _range(subject: Subject, term: Kernel, name: str) -> tuple[float, float]:
    if name == "amplitude":
        scale = subject.model.forces[0].scale
        return scale / AMPLITUDE_REACH, scale * AMPLITUDE_REACH / 10
    if name == "period":
        return 2 * subject.sample_interval, 4 * subject.duration
    return length_scale_range(subject, term)


def _kind(term: Kernel) -> type:
    return next(kind for kind in TERMS if isinstance(term, kind))


def _as_learned(tuner: Tuner, position: int, name: str) -> Kernel:
    term = terms_of(tuner.choices.estimation)[position]
    if isinstance(getattr(term, name), Unknown) and tuner.run is not None and not tuner.failure:
        return terms_of(tuner.run.choices.estimation)[position]
    return term


def _weights_replace_amplitude(choices: Choices) -> bool:
    settings = choices.estimation
    if (kernel := kernel_parts.lone_companion(settings)) is None:
        return False
    chain = derivative_names(kernel_parts.force_of(settings), kernel)
    return chain[-1] in settings.process_noise and set(chain) <= set(settings.initial_spread)


def _paper_rows(tuner: Tuner) -> list[PanelRow]:
    """The two switches that treat the kernel as the paper does."""
    settings = tuner.choices.estimation
    paper = tuner.subject.presets["paper"].estimation

    def set_state(choices: Choices, on: bool) -> Choices:
        lone: Any = kernel_parts.lone_companion(choices.estimation)
        length = Unknown(float(lone.length_scale)) if on else float(lone.length_scale)
        choices = with_estimation(choices, length_scale_as_state=on)
        return kernel_parts.with_term(choices, 0, replace(lone, length_scale=length))

    def set_weights(choices: Choices, on: bool) -> Choices:
        both = with_estimation(
            choices,
            process_noise={**paper.process_noise, **choices.estimation.process_noise},
            initial_spread={**paper.initial_spread, **choices.estimation.initial_spread},
        )
        weighted_states = kernel_parts.kernel_states(both.estimation) if on else []
        return kernel_parts.keeping_kernel_weights(both, weighted_states)

    own = kernel_parts.kernel_states(settings)
    is_weighted = any(name in settings.process_noise or name in settings.initial_spread for name in own)
    is_state = kernel_parts.has_length_scale_state(settings)
    as_state = "Estimate the length scale as one more state, and not by marginal likelihood."
    weighted = "Put the paper's P and Q on the force and its derivatives, in place of the kernel's own noise."
    return [
        [Switch("length scale state", "Length scale as a state", as_state, is_state, set_state, not own)],
        [
            Switch(
                "kernel weights",
                "Weights on the kernel's states",
                weighted,
                is_weighted,
                set_weights,
                not own,
            )
        ],
    ]
