"""A curve of TRH above the TSH that follows from it, with a line wherever that misses a sample."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.style import COLOURS, NEUTRAL, Spec
from lfm_core.presentation.figures.tuning.panels import Chart, Panel, axis_of, comparison_trace, quantity_axis
from lfm_core.tour.guessing import Attempt
from lfm_core.tuning.subjects import Subject

FRAME_MS = 350
# The axes stand still, so that the room sees only the curves move.
TRH_RANGE = [0, 2.4]
TSH_HEADROOM = 1.2


def guess_figure(subject: Subject, guess: Attempt, height: int) -> go.Figure:
    return _figure(subject, _traces(subject, guess, "Guessed TRH"), [], height)


def search_figure(subject: Subject, attempts: Sequence[Attempt], guess: Attempt, height: int) -> go.Figure:
    """An animation of the attempts, with the room's guess behind them."""
    frames = [_traces(subject, attempt, "The estimator's TRH") for attempt in attempts]
    backdrop = [comparison_trace(axis_of(subject).x(guess.time_h), guess.trh, "Your guess")]
    figure = _figure(subject, frames[0], backdrop, height)
    moving = list(range(len(backdrop), len(backdrop) + len(frames[0])))
    figure.layout.meta = {"frame_ms": FRAME_MS}
    figure.frames = [{"data": [{"y": trace["y"]} for trace in frame], "traces": moving} for frame in frames]
    return figure


def _traces(subject: Subject, attempt: Attempt, name: str) -> list[Spec]:
    """The attempt's TRH, and then its misses and its TSH."""
    x = axis_of(subject).x
    measured = subject.measurements.values["tsh"]
    # One line for all the misses, broken by a NaN after each.
    ends = np.column_stack([measured, attempt.tsh_at_samples, np.full(len(measured), np.nan)]).ravel()
    traces = [
        style.line_trace(x(attempt.time_h), attempt.trh, name, COLOURS["trh"], width=4),
        style.line_trace(np.repeat(x(subject.measurements.time), 3), ends, "Miss", NEUTRAL, width=2),
        style.line_trace(x(attempt.time_h), attempt.tsh, "The TSH that follows", COLOURS["tsh"], width=4),
    ]
    return [style.in_legend(trace) for trace in traces]


def _figure(subject: Subject, traces: list[Spec], backdrop: list[Spec], height: int) -> go.Figure:
    trh, misses, tsh = traces
    measured = subject.measurements.values["tsh"]
    x = axis_of(subject).x(subject.measurements.time)
    samples = style.in_legend(style.marker_trace(x, measured, "Measured TSH", COLOURS["tsh"], size=10))
    tsh_range = [float(np.nanmin(measured)) / 2, TSH_HEADROOM * float(np.nanmax(measured))]
    panels = [
        Panel(quantity_axis(subject, "trh", range=TRH_RANGE), [*backdrop, trh]),
        Panel(quantity_axis(subject, "tsh", range=tsh_range), [misses, tsh, samples], 1.3),
    ]
    return Chart(subject, panels).figure(height, hovermode=False)
