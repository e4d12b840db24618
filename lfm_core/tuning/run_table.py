"""The table of the Compare view: how each run came out, and in which settings the runs differ."""

from collections.abc import Mapping
from dataclasses import fields

import numpy as np

from lfm_core.kernels.families import Companion
from lfm_core.tuning.controls.constraints import KINDS, bound_unit, bounds_in_force
from lfm_core.tuning.controls.kernel import HYPERPARAMETERS, family_name, term_title
from lfm_core.tuning.controls.method import METHODS
from lfm_core.tuning.controls.model import parameter_titles
from lfm_core.tuning.controls.weights import WEIGHTS
from lfm_core.tuning.kernel_parts import terms_of
from lfm_core.tuning.remarks import scores
from lfm_core.tuning.subjects import PatientSubject, Run, Subject
from lfm_core.tuning.text import number_text, quantity_label

ABSENT = "–"
PLAIN_SETTINGS = ("length_scale_as_state", "learning_samples", "step", "bands")
WINDOW_SETTINGS = ("horizon", "delay", "arrival_cost")


def comparison(subject: Subject, runs: Mapping[str, Run]) -> dict[str, dict[str, str]]:
    """Rows by title, each by run: every outcome, then the settings that are not the same in all."""
    outcomes = _by_title({name: _outcome(subject, run) for name, run in runs.items()})
    settings = _by_title({name: _settings(subject, run) for name, run in runs.items()})
    return outcomes | {title: row for title, row in settings.items() if len(set(row.values())) > 1}


def _outcome(subject: Subject, run: Run) -> dict[str, str]:
    found = run.estimate
    figures = scores(run)
    figures["Lowest force"] = number_text(float(run.force.estimate.min()))
    for name in subject.measured:
        size = float(np.sqrt(np.nanmean(found.residuals[name] ** 2)))
        figures[f"RMS residual, {quantity_label(name)}"] = subject.amount_text(name, size)
    return figures | {"Solver": found.solver, "Iterations": str(found.iterations)}


def _by_title(columns: Mapping[str, Mapping[str, str]]) -> dict[str, dict[str, str]]:
    titles = dict.fromkeys(title for column in columns.values() for title in column)
    return {title: {name: column.get(title, ABSENT) for name, column in columns.items()} for title in titles}


def _settings(subject: Subject, run: Run) -> dict[str, str]:
    """Every setting of a run, in words, by title."""
    settings = run.choices.estimation
    chosen: dict[str, object] = {"Estimator": METHODS[settings.method]}
    for name in (*PLAIN_SETTINGS, *WINDOW_SETTINGS) if settings.method == "mhe" else PLAIN_SETTINGS:
        chosen[name.replace("_", " ").capitalize()] = getattr(settings, name)
    if isinstance(subject, PatientSubject):
        chosen |= {"Personalised": run.choices.personalise, "TRH on a log scale": run.choices.log_trh}
    for letter, weights in settings.weights(sample_interval=subject.sample_interval).items():
        chosen |= {f"{WEIGHTS[letter]}: {quantity_label(name)}": weight for name, weight in weights.items()}
    for position, term in enumerate(terms_of(settings)):
        title = term_title(run.choices, position)
        if isinstance(term, Companion):
            chosen[f"{title}, family"] = family_name(term)
        for name in (f.name for f in fields(term) if f.name in HYPERPARAMETERS):  # type: ignore[arg-type]
            chosen[f"{title}, {name.replace('_', ' ')}"] = float(getattr(term, name))
    for kind in KINDS:
        for name, pair in bounds_in_force(subject, run.choices, kind).items():
            unit, factor = bound_unit(subject, kind, name)
            limits = " to ".join(_text(limit and limit * factor) for limit in pair)
            chosen[f"Bound on {kind}: {quantity_label(name)} ({unit})"] = limits
    titles = parameter_titles(subject)
    chosen |= {titles.get(name, name): float(value) for name, value in settings.parameters.items()}
    return {title: _text(value) for title, value in chosen.items()}


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number_text(value) if isinstance(value, int | float) else str(value or ABSENT)
