"""The moving window as an animation, one frame for each window that was solved."""

import numpy as np
import plotly.graph_objects as go

from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.style import Spec
from lfm_core.presentation.figures.tuning.panels import (
    Chart,
    Panel,
    axis_of,
    colour_of,
    comparison_trace,
    quantity_axis,
)
from lfm_core.tour.moving_window import Window, kept_curve
from lfm_core.tuning.subjects import Subject

FRAME_MS = 320
TRUTH_POINTS = 400
WINDOW_COLOUR = style.OVERLAY_COLOURS[1]


def window_figure(subject: Subject, windows: list[Window], height: int) -> go.Figure:
    """An animation of the force above the first measured output, with one frame for each window."""
    output = subject.measured[0]
    time = np.linspace(windows[0].start, windows[-1].time[-1], TRUTH_POINTS)
    truth = subject.truth(subject.force, time)
    forces = np.concatenate([[] if truth is None else truth, *(window.force for window in windows)])
    limits = _padded(forces), _padded(subject.measurements.values[output])
    frames = [_frame(subject, windows[: count + 1], limits) for count in range(len(windows))]
    backdrop = (
        [] if truth is None else [comparison_trace(axis_of(subject).x(time), truth, subject.truth_label)]
    )
    above, below = frames[0]
    panels = [
        Panel(quantity_axis(subject, subject.force, range=limits[0]), [*backdrop, *above], 1.5),
        Panel(quantity_axis(subject, output, range=limits[1]), below),
    ]
    figure = Chart(subject, panels).figure(
        height, shade_nights=False, hovermode=False, meta={"frame_ms": FRAME_MS}
    )
    moving = list(range(len(backdrop), len(figure.data)))
    figure.frames = [
        {"data": [{"x": trace["x"], "y": trace["y"]} for trace in above + below], "traces": moving}
        for above, below in frames
    ]
    return figure


def _frame(
    subject: Subject, so_far: list[Window], limits: tuple[list[float], list[float]]
) -> tuple[list[Spec], list[Spec]]:
    """The traces of the upper panel and of the lower one, once the last of these windows is solved."""
    x = axis_of(subject).x
    window = so_far[-1]
    output = subject.measured[0]
    colour = colour_of(subject, subject.force)
    open_part = slice(window.kept - 1, None)
    time, force = kept_curve(so_far)
    kept = style.line_trace(x(time), force, "Kept", colour, width=4)
    tentative = style.line_trace(
        x(window.time[open_part]), window.force[open_part], "Not yet final", colour, dash="dot"
    )
    point = style.marker_trace(x(time[-1:]), force[-1:], "Newly kept", colour, size=14)
    sampled = subject.measurements.time
    values = subject.measurements.values[output]
    seen = sampled <= window.time[-1]
    samples = style.marker_trace(x(sampled[seen]), values[seen], "Sample", colour_of(subject, output), size=9)
    above, below = (_box(x([window.start, window.time[-1]]), panel) for panel in limits)
    return [above, style.in_legend(kept), style.in_legend(tentative), point], [below, samples]


def _box(ends: np.ndarray, limits: list[float]) -> Spec:
    outline = style.line_trace(ends[[0, 0, 1, 1]], [*limits, *limits[::-1]], "Window", WINDOW_COLOUR, width=0)
    return style.in_legend(outline) | {"fill": "toself", "fillcolor": style.translucent(WINDOW_COLOUR, 0.2)}


def _padded(values: np.ndarray) -> list[float]:
    low = float(np.nanmin(values))
    high = float(np.nanmax(values))
    return [low - 0.08 * (high - low), high + 0.08 * (high - low)]
