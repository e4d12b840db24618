"""Charts for planning a study on simulated people: how often to draw, when, and from how many."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from lfm_core.clinical.fit.resolution import moving_mean
from lfm_core.clinical.virtual.planning.draw_intervals import IntervalScore
from lfm_core.clinical.virtual.planning.draw_times import Proposal
from lfm_core.clinical.virtual.planning.people import People
from lfm_core.clinical.virtual.planning.power import FINDINGS, SIZES, WANTED_POWER, Power, at_size
from lfm_core.clinical.virtual.planning.quick_fit import cell_times
from lfm_core.clinical.virtual.scenario import SCORED_WINDOW_H
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.style import COLOURS, NEUTRAL, Spec
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.presentation.words.planning import interval_text

COLOUR = COLOURS["secretion"]


def sampling_figure(scores: Sequence[IntervalScore], tolerated: float, height: int) -> go.Figure:
    """The error at each interval between draws, against the error that is tolerated."""
    intervals = [score.interval_h for score in scores]
    ends = [min(intervals) / 1.2, max(intervals) * 1.2]
    traces = [
        style.line_trace(ends, [100 * tolerated] * 2, "Acceptable error", NEUTRAL, dash="dash", width=2)
    ]
    if fitted := [score for score in scores if score.error is not None]:
        errors = 100 * np.column_stack([score.errors for score in fitted])
        spread, mean = _people_traces(np.array([score.interval_h for score in fitted]), errors, "Mean")
        traces = [spread, mean | {"mode": "lines+markers", "marker": {"size": 9}}, *traces]
    x_axis = {
        "type": "log",
        "range": np.log10(ends).tolist(),
        "tickvals": intervals,
        "ticktext": [f"{interval_text(s.interval_h)}<br>{s.draws} draws" for s in scores],
        "title": {"text": "Time between draws (simulated people)"},
    }
    y_axis = style.y_axis("<b>Error</b> (RMS, % of mean secretion)", COLOUR, rangemode="tozero")
    return style.stacked_figure(
        list(map(style.in_legend, traces)), x_axis, [y_axis], height=height, hovermode="closest"
    )


def draw_times_figure(proposal: Proposal, people: People, start_clock_h: float, height: int) -> go.Figure:
    """The draws of both plans, beneath the true secretion of the people on whom they were scored."""
    axis = TimeAxis(0.0, 24.0, start_clock_h)
    secretion = moving_mean(cell_times(24), people.secretion, SCORED_WINDOW_H)
    traces = list(map(style.in_legend, _people_traces(axis.x(cell_times(24)), secretion, "True mean")))
    rows = {"Even": (proposal.even, NEUTRAL), "Proposed": (proposal.proposed, COLOUR)}
    for row, (name, (plan, colour)) in enumerate(rows.items()):
        draws = style.marker_trace(axis.x(plan.times_h), [row] * len(plan.times_h), name, colour, 1, size=12)
        traces.append(draws | {"hovertemplate": "%{x}"})
    y_axes = [
        style.y_axis("<b>Secretion</b> (× its mean)", COLOUR),
        {"tickvals": [0, 1], "ticktext": list(rows), "range": [-0.6, 1.6], "fixedrange": True},
    ]
    return style.stacked_figure(
        traces,
        axis.layout(),
        y_axes,
        shares=[3, 1],
        simulated=True,
        shapes=axis.night_shapes(),
        height=height,
        hovermode="closest",
    )


def power_figure(power: Power, size: int, height: int) -> go.Figure:
    """The power at each size of group, with the user's own size marked."""
    lines = [
        style.line_trace(SIZES, 100 * power.alone, "Named beforehand", COLOUR, width=3.5),
        style.line_trace(
            SIZES, 100 * power.among_findings, f"One of {FINDINGS} findings", COLOUR, dash="dot"
        ),
        style.line_trace(
            SIZES[[0, -1]], [100 * WANTED_POWER] * 2, "Usual aim", NEUTRAL, dash="dash", width=2
        ),
        style.marker_trace([size], [100 * at_size(power.alone, size)], "Your study", COLOURS["trh"], size=13),
    ]
    x_axis = {
        "type": "log",
        "tickvals": [3, 5, 7, 10, 14, 20, 30, 50, 70, 100],
        "title": {"text": "People in each group"},
    }
    y_axis = style.y_axis("<b>Power</b> (% of studies)", COLOUR, range=[0, 104])
    return style.stacked_figure(
        list(map(style.in_legend, lines)), x_axis, [y_axis], simulated=True, height=height
    )


def _people_traces(x: np.ndarray, people: np.ndarray, name: str) -> list[Spec]:
    """The spread of the rows, and their mean."""
    low, high = np.quantile(people, [0.1, 0.9], axis=0)
    outline = np.concatenate([x, x[::-1]]), np.concatenate([high, low[::-1]])
    filled = {"fill": "toself", "fillcolor": style.translucent(COLOUR, 0.18), "hoverinfo": "skip"}
    return [
        style.line_trace(*outline, "8 in 10 people", COLOUR, width=0) | filled | {"hovertemplate": None},
        style.line_trace(x, people.mean(axis=0), name, COLOUR, width=3.5),
    ]
