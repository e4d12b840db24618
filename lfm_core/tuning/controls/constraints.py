"""The Constraints group: a switch and two limits for every quantity that can be bounded."""

from dataclasses import replace

import numpy as np

from lfm_core.estimation.model import names
from lfm_core.estimation.problem.system import intervals
from lfm_core.estimation.settings import Interval
from lfm_core.tuning.controls.widgets import Limit, PanelRow, PanelTitle, Switch
from lfm_core.tuning.subjects import Choices, Subject, with_estimation
from lfm_core.tuning.text import quantity_label
from lfm_core.tuning.tuner import Tuner

KINDS = {
    "forces": ("Force", "Keep the force, {name}, within limits."),
    "outputs": ("Outputs", "Keep the fitted {name} within limits."),
    "residuals": ("Residuals", "Limit measured minus fitted {name} at every sample."),
    "states": ("States", "Keep the state {name} within limits."),
    "disturbances": ("Disturbances", "Limit the rate added to the equation of {name}."),
}
# A newly switched-on limit cuts this share off the present curve's reach, so that its effect shows.
TRIM = 0.1


def constraint_rows(tuner: Tuner) -> list[PanelRow]:
    if tuner.choices.estimation.method == "kalman":
        return ["The Kalman smoother cannot respect constraints. Under Method, choose another estimator."]
    subject = tuner.subject
    states = names(subject.model.states)
    members = {"forces": [subject.force], "outputs": subject.measured, "residuals": subject.measured}
    rows: list[PanelRow] = []
    for kind, (title, _) in KINDS.items():
        rows.append(PanelTitle(title))
        rows += [_row(tuner, kind, name) for name in members.get(kind, states)]
    return rows


def bounds_in_force(subject: Subject, choices: Choices, kind: str) -> dict[str, Interval]:
    """The bounds of one of KINDS that these choices impose, by name: their own, or else the model's."""
    if choices.estimation.method == "kalman":
        return {}
    return intervals(getattr(subject.model, kind, ()), getattr(choices.estimation.bounds, kind))


def bound_unit(subject: Subject, kind: str, name: str) -> tuple[str, float]:
    """The unit in which these limits are shown and typed, and what a limit is multiplied by to be in it."""
    if kind == "residuals" and subject.is_relative(name):
        return "about %", 100.0
    if kind == "disturbances":
        return f"{subject.units[name]} per {subject.units['time']}", 1.0
    return subject.display_unit(name)


def _row(tuner: Tuner, kind: str, name: str) -> PanelRow:
    """The switch of one bound and, while it is on, its two limits."""
    subject = tuner.subject
    unit, factor = bound_unit(subject, kind, name)
    label = f"{quantity_label(name)} ({unit})"

    def with_interval(choices: Choices, interval: Interval | None) -> Choices:
        chosen = bounds_in_force(subject, choices, kind) | {name: interval}
        kept = {member: pair for member, pair in chosen.items() if pair is not None}
        return with_estimation(choices, bounds=replace(choices.estimation.bounds, **{kind: kept}))

    def flip(choices: Choices, on: bool) -> Choices:
        return with_interval(choices, _suggested(tuner, kind, name) if on else None)

    def limit(side: str, value: float | None) -> Limit:
        def apply(choices: Choices, typed: float | None) -> Choices:
            lower, upper = bounds_in_force(subject, choices, kind).get(name, (None, None))
            new = None if typed is None else typed / factor
            return with_interval(choices, (new, upper) if side == "lower" else (lower, new))

        title = f"{side.capitalize()} limit of {label}"
        shown = None if value is None else value * factor
        return Limit(f"{side} {kind} {name}", title, "Leave it empty for no limit.", shown, apply)

    interval = bounds_in_force(subject, tuner.choices, kind).get(name)
    key = f"bound {kind} {name}"
    explained = KINDS[kind][1].format(name=quantity_label(name))
    if interval is None:
        return [Switch(key, label, explained, False, flip)]
    switch = Switch(key, label, explained, True, flip, detail=_activity(tuner, kind, name))
    return [switch, limit("lower", interval[0]), limit("upper", interval[1])]


def _activity(tuner: Tuner, kind: str, name: str) -> str:
    """Whether a bound that is on holds the present curve back anywhere."""
    if tuner.run is None or tuner.failure:
        return ""
    binds = tuner.run.estimate.active_bounds.get(kind, {}).get(name)
    if binds is None or not binds.any():
        return "not active: never reached"
    return f"active at {binds.sum()} of {len(binds)} times"


def _suggested(tuner: Tuner, kind: str, name: str) -> Interval:
    """The model's own bound, or else one that just binds."""
    own = intervals(getattr(tuner.subject.model, kind, ()), None)
    if name in own or tuner.run is None:
        return own.get(name, (None, None))
    curve = getattr(tuner.run.estimate, kind)[name]
    if kind in ("residuals", "disturbances"):
        reach = float(f"{(1 - TRIM) * np.nanmax(np.abs(curve)):.2g}")
        return (-reach, reach) if reach else (None, None)
    factor = bound_unit(tuner.subject, kind, name)[1]
    trimmed = np.interp([TRIM / 2, 1 - TRIM / 2], [0, 1], [curve.estimate.min(), curve.estimate.max()])
    lower, upper = (float(f"{limit * factor:.4g}") / factor for limit in trimmed)
    return (lower, upper) if lower < upper else (None, None)
