"""The charts of a tuned run: the fit, and its diagnostics."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from lfm_core.band import Band
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.hormone_panel import level_line
from lfm_core.presentation.figures.style import COLOURS, NEUTRAL, Spec
from lfm_core.presentation.figures.tuning.panels import (
    Chart,
    Panel,
    axis_of,
    colour_of,
    comparison_trace,
    quantity_axis,
)
from lfm_core.tuning.controls.constraints import KINDS, bounds_in_force
from lfm_core.tuning.subjects import Run, Subject
from lfm_core.tuning.sweep import Sweep
from lfm_core.tuning.text import quantity_label
from lfm_core.tuning.tuner import BEFORE, Pin

# More samples than this hide the curve, unless they are drawn small.
MANY_SAMPLES = 200
# Further below the best than this, a log likelihood only flattens the part of the curve that matters.
LIKELIHOOD_DEPTH = 40.0
FORCE_SHARE = 2.0
# By the sign of a sample's censoring.
SAMPLE_SYMBOLS = {-1: "triangle-down-open", 0: "circle", 1: "triangle-up-open"}


def fit_chart(subject: Subject, run: Run, pins: Sequence[Pin] = (), before: Run | None = None) -> Chart:
    """The force above each measured output, with the truth, the pins and, faintly, the run `before`."""
    panels = []
    for name in (subject.force, *subject.measured):
        traces = _band_traces(subject, name, run.estimate.time, _shown_band(subject, run, name))
        if before is not None:
            line = _line_of(subject, before, name)
            colour = style.translucent(colour_of(subject, name), 0.4)
            traces.append(style.in_legend(style.line_trace(*line, BEFORE, colour, width=2)))
        traces += _truth_traces(subject, name, run.estimate.time)
        for position, pin in enumerate(pins, start=1):
            traces.append(comparison_trace(*_line_of(subject, pin.run, name), pin.name, position))
        if name != subject.force:
            levels = subject.measurements.values[name] * subject.display_unit(name)[1]
            traces.append(style.in_legend(_samples(subject, name, levels)))
        panels.append(
            Panel(quantity_axis(subject, name), traces, FORCE_SHARE if name == subject.force else 1)
        )
    return Chart(subject, panels, _bound_lines(subject, run))


def residual_chart(subject: Subject, run: Run) -> Chart:
    """Measured minus fitted, between lines at twice the expected noise."""
    panels = []
    shapes = []
    for position, name in enumerate(subject.measured):
        factor = 100.0 if subject.is_relative(name) else 1.0
        unit = "%" if subject.is_relative(name) else subject.unit(name)
        samples = _samples(subject, name, factor * run.estimate.residuals[name])
        panels.append(Panel(quantity_axis(subject, name, f"residual, {unit}"), [samples]))
        noise = factor * float(run.choices.estimation.measurement_noise[name])
        shapes += [level_line(level, position) for level in (-2 * noise, 0, 2 * noise)]
    return Chart(subject, panels, shapes)


def state_chart(subject: Subject, run: Run) -> Chart:
    time = run.estimate.time
    panels = []
    for name, band in run.estimate.states.items():
        traces = _band_traces(subject, name, time, band) + _truth_traces(subject, name, time)
        panels.append(Panel(quantity_axis(subject, name), traces))
    return Chart(subject, panels)


def disturbance_chart(subject: Subject, run: Run) -> Chart:
    x = axis_of(subject).x(run.estimate.time)
    panels = []
    for name, rates in run.estimate.disturbances.items():
        unit = "1" if subject.is_relative(name) else f"({subject.unit(name)})"
        axis = quantity_axis(subject, name, f"{unit}/{subject.units['time']}", tickformat=".2~g", nticks=4)
        # Each rate holds over the step that ends at its time.
        steps = style.line_trace(x, rates, name, colour_of(subject, name), shape="vh", width=1.8)
        panels.append(Panel(axis, [steps | {"hovertemplate": "%{y:.3~g}"}]))
    return Chart(subject, panels)


def active_constraint_chart(subject: Subject, run: Run) -> Chart:
    """The force, above one line for each constraint that is on, with a mark wherever it is active."""
    found = run.estimate
    x = axis_of(subject).x(found.time)
    marks = []
    labels: list[str] = []
    for kind in KINDS:
        for name in bounds_in_force(subject, run.choices, kind):
            binds = found.active_bounds.get(kind, {}).get(name, np.zeros(len(x), bool))
            label = f"{kind.removesuffix('s').capitalize()}: {quantity_label(name)}"
            row = np.full(binds.sum(), len(labels))
            mark = style.marker_trace(x[binds], row, label, colour_of(subject, name), symbol="square", size=8)
            marks.append(mark | {"hovertemplate": "active"})
            labels.append(label)
    force = _band_traces(subject, subject.force, found.time, run.force)
    panels = [Panel(quantity_axis(subject, subject.force), force)]
    if labels:
        rows = {"tickvals": list(range(len(labels))), "ticktext": labels, "range": [len(labels) - 0.5, -0.5]}
        panels.append(Panel(rows, marks, share=min(0.15 * (len(labels) + 1), 2.0)))
    return Chart(subject, panels, _bound_lines(subject, run))


def likelihood_figure(subject: Subject, found: Sweep, length_scale: float, height: int) -> go.Figure:
    curve = style.line_trace(found.length_scales, found.log_likelihoods, "Log likelihood", COLOURS["trh"])
    best = np.nanmax(found.log_likelihoods)
    depth = min(best - np.nanmin(found.log_likelihoods), LIKELIHOOD_DEPTH) or 1.0
    limits = [float(best - 1.1 * depth), float(best + 0.1 * depth)]
    now = style.line_trace([length_scale] * 2, limits, "Present length scale", NEUTRAL, dash="dash", width=2)
    shown = np.log10([length_scale, *found.length_scales[found.log_likelihoods > limits[0]]])
    x_axis: Spec = {"type": "log", "dtick": "D2", "tickformat": "~g", "hoverformat": ".3~r"}
    x_axis["range"] = [shown.min() - 0.3, shown.max() + 0.3]
    return style.stacked_figure(
        [
            curve | {"mode": "lines+markers", "hovertemplate": "%{y:.1f}"},
            style.in_legend(now) | {"hoverinfo": "skip", "hovertemplate": None},
        ],
        x_axis | {"title": {"text": f"Length scale ({subject.units['time']})"}},
        [style.y_axis("Log marginal likelihood", range=limits)],
        simulated=subject.simulated,
        height=height,
    )


def _shown_band(subject: Subject, run: Run, name: str) -> Band:
    """A run's force or output, in the unit in which it is shown."""
    band = run.force if name == subject.force else run.outputs[name]
    factor = subject.display_unit(name)[1]
    return Band(factor * band.estimate, factor * band.lower, factor * band.upper)


def _line_of(subject: Subject, run: Run, name: str) -> tuple[np.ndarray, np.ndarray]:
    return axis_of(subject).x(run.estimate.time), _shown_band(subject, run, name).estimate


def _band_traces(subject: Subject, name: str, time: np.ndarray, band: Band) -> list[Spec]:
    x = axis_of(subject).x(time)
    area, curve = style.band_traces(x, band, quantity_label(name), colour_of(subject, name))
    if name == subject.force:
        legend = ", with 95 % band" if band.has_interval else ""
        curve = style.in_legend(curve | {"name": f"{quantity_label(name)}{legend}"})
    return [area, curve]


def _truth_traces(subject: Subject, name: str, time: np.ndarray) -> list[Spec]:
    truth = subject.truth(name, time)
    return [] if truth is None else [comparison_trace(axis_of(subject).x(time), truth, subject.truth_label)]


def _samples(subject: Subject, name: str, values: np.ndarray) -> Spec:
    """Markers at the sample times. A triangle stands for a result that is only a limit."""
    look: Spec = {"size": 3, "opacity": 0.4} if len(values) > MANY_SAMPLES else {}
    signs = subject.measurements.censoring.get(name, ())
    if np.any(signs):
        look["symbol"] = [SAMPLE_SYMBOLS[sign] for sign in signs]
    x = axis_of(subject).x(subject.measurements.time)
    return style.marker_trace(x, values, "Sample", colour_of(subject, name), **look)


def _bound_lines(subject: Subject, run: Run) -> list[Spec]:
    limits = bounds_in_force(subject, run.choices, "forces").get(subject.force, ())
    return [level_line(limit, 0) for limit in limits if limit is not None]
