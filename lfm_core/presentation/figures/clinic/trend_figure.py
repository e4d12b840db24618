"""The chart of a history: every result against its own reference range, above the doses. It uses no model."""

import numpy as np
import plotly.graph_objects as go

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.ranges import Limits, Source
from lfm_core.clinical.result import Findings
from lfm_core.presentation.figures import hormone_panel, style
from lfm_core.presentation.figures.clinic.dose_panel import dose_panels
from lfm_core.presentation.figures.hormone_panel import Samples
from lfm_core.presentation.figures.style import COLOURS, SILENT, Spec
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.presentation.words.units import units_of
from lfm_core.records.hormones import LABELS

# The panels' relative heights.
SHARES = {"tsh": 1.5, "ft4": 1.0, "ft3": 1.0}
DOSE_SHARE = 0.8
# In pixels: what the legend and the time axis take, and the least height of a panel whose share is 1.
FRAME_HEIGHT = 100
SHARE_HEIGHT = 72
# A panel spans at least this share of its level either way, so that a steady hormone looks steady.
LEAST_SWING = 0.2


def trend_figure(
    analysis: Analysis, height: int = 540, findings: Findings | None = None, *, by_visit: bool = False
) -> go.Figure:
    """Draw every sample of the record. With `findings`, each stands against the range that applies to it.

    `by_visit` joins the visits' levels in place of the samples, draws the changes that exceed ordinary
    variation as solid lines, and gives TSH a logarithmic axis.
    """
    record = analysis.record
    units = units_of(analysis)
    axis = TimeAxis.of(record, record.time_h)
    history = findings if by_visit else None
    by_hormone = [hormone_panel.samples_on(axis, analysis, hormone, findings) for hormone in record.measured]
    traces = _legend(by_hormone, history)
    y_axes = []
    captions = []
    for panel, samples in enumerate(by_hormone):
        limits, scale = _scale(samples, is_log=by_visit and samples.hormone == "tsh")
        y_axes.append(hormone_panel.hormone_axis(samples.hormone, units, **scale))
        traces += _range_traces(samples, axis, panel, limits)
        traces += _visit_lines(samples, history, axis, panel) if history else [_joined(samples, axis, panel)]
        traces += hormone_panel.sample_traces(samples, axis, panel, limits)
        captions += hormone_panel.warning_captions(analysis, samples.hormone, panel)
    shares = [SHARES[hormone] for hormone in record.measured]
    for dose in dose_panels(record, axis, len(y_axes)):
        y_axes.append(dose.axis)
        traces += dose.traces
        captions.append(dose.caption)
        shares.append(DOSE_SHARE)
    x_axis = axis.layout()
    if history:
        captions += _test_labels(history, axis)
        if not record.occasions_are_dated:
            x_axis |= _occasion_ticks(history, axis)
    return style.stacked_figure(
        style.once_in_legend(traces),
        x_axis,
        y_axes or [style.y_axis("No results", range=[0, 1])],
        shares=shares,
        simulated=record.simulated,
        shapes=axis.night_shapes() if record.occasions_are_dated else [],
        annotations=captions,
        height=max(height, round(FRAME_HEIGHT + SHARE_HEIGHT * sum(shares))),
    )


def _scale(samples: Samples, is_log: bool) -> tuple[Limits, Spec]:
    """The limits of the panel, and its axis's attributes. It holds the levels and their ranges."""
    levels = samples.levels if samples.is_wild.all() else samples.levels[~samples.is_wild]
    range_limits = np.ravel([found.limits for found in samples.ranges if found]) * samples.factor
    swing = np.median(levels) * np.array([1 - LEAST_SWING, 1 + LEAST_SWING])
    values = np.concatenate([levels, range_limits, swing])
    values = values[np.isfinite(values) & (values > 0)]
    low = float(values.min())
    high = float(values.max())
    if is_log:
        margin = max(1.25, (high / low) ** 0.08)
        limits = low / margin, high * margin
        return limits, style.log_scale(*limits)
    margin = 0.12 * (high - low)
    limits = max(low - margin, 0.0), high + margin
    return limits, {"range": list(limits)}


def _range_traces(samples: Samples, axis: TimeAxis, panel: int, limits: Limits) -> list[Spec]:
    """Shade the range. It steps halfway between samples whose ranges differ, and stops where none applies."""
    ranges = samples.ranges
    middles_h = (samples.time_h[1:] + samples.time_h[:-1]) / 2
    edges_h = [axis.limits_h[0], *middles_h, axis.limits_h[1]]
    runs: list[list[tuple[float, float, float]]] = []
    for position, found in enumerate(ranges):
        if found is None:
            continue
        low, high = np.clip(np.multiply(found.limits, samples.factor), *limits)
        if position == 0 or ranges[position - 1] is None:
            runs.append([])
        if runs[-1] and runs[-1][-1][1:] == (low, high):
            runs[-1].pop()
        else:
            runs[-1].append((edges_h[position], low, high))
        runs[-1].append((edges_h[position + 1], low, high))
    colour = COLOURS[samples.hormone]
    traces = []
    for corners in runs:
        time_h, lows, highs = np.transpose(corners)
        outline = axis.x(np.append(time_h, time_h[::-1])), np.append(highs, lows[::-1])
        trace = style.line_trace(*outline, f"{LABELS[samples.hormone]} range", colour, panel, width=0)
        traces.append(style.filled(trace, colour, 0.14))
    return traces


def _dotted(hormone: str, x: np.ndarray, levels: object, panel: int) -> Spec:
    return style.line_trace(x, levels, LABELS[hormone], COLOURS[hormone], panel, width=1, dash="dot") | SILENT


def _joined(samples: Samples, axis: TimeAxis, panel: int) -> Spec:
    kept = ~samples.is_wild
    return _dotted(samples.hormone, axis.x(samples.time_h[kept]), samples.levels[kept], panel)


def _visit_lines(samples: Samples, history: Findings, axis: TimeAxis, panel: int) -> list[Spec]:
    """A dotted line through the visits, and a solid one over each change that exceeds ordinary variation."""
    hormone = samples.hormone
    levels = {
        visit.time_h: visit.levels[hormone] * samples.factor
        for visit in history.visits
        if hormone in visit.levels
    }
    times_h: list[float] = []
    heights: list[float | None] = []
    for visit, changes in zip(history.visits, history.changes, strict=True):
        if hormone in changes and changes[hormone].beyond_variation:
            since_h = changes[hormone].since_h
            times_h += [since_h, visit.time_h, visit.time_h]
            heights += [levels[since_h], levels[visit.time_h], None]
    name = f"{LABELS[hormone]}, beyond variation"
    return [
        _dotted(hormone, axis.x(list(levels)), list(levels.values()), panel),
        style.line_trace(axis.x(times_h), heights, name, COLOURS[hormone], panel) | SILENT,
    ]


def _legend(by_hormone: list[Samples], history: Findings | None) -> list[Spec]:
    """The entries that hold for every panel, and so are grey."""
    entries = []
    sources = {found.source for samples in by_hormone for found in samples.ranges if found}
    if sources:
        entries.append(style.area_key("Generic range" if sources == {Source.GENERIC} else "Reference range"))
    if history and any(change.beyond_variation for found in history.changes for change in found.values()):
        entries.append(style.line_key("Change beyond ordinary variation"))
    return entries


def _test_labels(history: Findings, axis: TimeAxis) -> list[Spec]:
    """Label stimulated values, which would look like wild ones. On a log axis, Plotly takes a label's log."""
    look = {"text": "after TRH", "showarrow": False, "xanchor": "left", "xshift": 6, "font": {"size": 12}}
    return [
        look
        | {"xref": "x", "x": axis.x([test.injection_h])[0], "yref": "y", "y": np.log10(test.series.tsh.max())}
        for visit in history.visits
        for test in visit.trh_tests
    ]


def _occasion_ticks(history: Findings, axis: TimeAxis) -> Spec:
    """The occasions' names, for an axis on which the time between them was only made up."""
    return {
        "tickvals": axis.x([visit.time_h for visit in history.visits]).tolist(),
        "ticktext": [style.plotly_text(visit.context.occasion or "") for visit in history.visits],
        "title": {"text": "Occasion (not to scale)"},
    }
