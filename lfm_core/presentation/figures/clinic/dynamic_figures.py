"""A TRH test and a surge, drawn by themselves or marked on a fitted curve."""

import numpy as np
import plotly.graph_objects as go

from lfm_core.clinical.dynamic.surge import Surge
from lfm_core.clinical.dynamic.trh_test import TrhTest, injected_trh
from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.fit.profile import Profile
from lfm_core.presentation.figures import hormone_panel, style
from lfm_core.presentation.figures.patient_figure import Overlay
from lfm_core.presentation.figures.style import COLOURS, NEUTRAL, SILENT, Spec
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.presentation.words.units import units_of
from lfm_core.presentation.words.wording import CENSORING_SIGNS, number

SYMBOLS = {-1: "triangle-down-open", 0: "circle", 1: "triangle-up-open"}
# More values than this would run into each other.
MOST_LABELLED = 12
SINCE_INJECTION = "Minutes after the injection of TRH"


def trh_test_figure(analysis: Analysis, test: TrhTest, height: int) -> go.Figure:
    """Draw the samples of a test that has too few for a curve, joined as the trapezoids of its area are."""
    minutes = test.minutes
    tsh = test.series.tsh
    signs = test.series.censoring
    colour = COLOURS["tsh"]
    symbols = [SYMBOLS[sign] for sign in signs]
    samples = style.marker_trace(minutes, tsh, "TSH", colour, size=10, symbol=symbols)
    x_axis: Spec = {"title": {"text": SINCE_INJECTION, "standoff": 8}}
    margin = 0.06 * (np.ptp(minutes) or 60)
    x_axis["range"] = [minutes.min() - margin, minutes.max() + margin]
    if len(minutes) <= MOST_LABELLED:
        texts = [CENSORING_SIGNS[sign] + number(value) for sign, value in zip(signs, tsh, strict=True)]
        samples = style.labelled(samples, [*map(style.plotly_text, texts)])
        x_axis["tickvals"] = minutes.round().tolist()
    traces = [style.line_trace(minutes, tsh, "TSH", colour, width=1.5, dash="dot") | SILENT, samples]
    if test.incremental_auc is not None:
        outline = np.append(minutes, minutes[[-1, 0]]), np.append(tsh, tsh[[0, 0]])
        area = style.filled(style.line_trace(*outline, "Area above basal", colour, width=0), colour, 0.16)
        traces.insert(0, style.in_legend(area))
    return style.stacked_figure(
        traces,
        x_axis,
        [hormone_panel.hormone_axis("tsh", units_of(analysis), range=[0, 1.2 * tsh.max()])],
        simulated=analysis.record.simulated,
        height=height,
    )


def count_from_injection(figure: go.Figure, test: TrhTest, axis: TimeAxis) -> None:
    """Make the axis of a curve count minutes from the injection, as the findings do."""
    first = 60 * (axis.first_h - test.injection_h)
    last = 60 * (axis.last_h - test.injection_h)
    step = 15 if last - first <= 120 else 30
    minutes = step * np.arange(np.ceil(first / step - 1e-6), last / step + 1e-6).astype(int)
    title = figure.layout.xaxis.title
    title.text = title.text.replace(axis.layout()["title"]["text"], SINCE_INJECTION)
    places = axis.x(test.injection_h + minutes / 60).tolist()
    figure.update_xaxes(tickvals=places, ticktext=list(map(str, minutes)))


def injected_overlay(profile: Profile, tests: tuple[TrhTest, ...]) -> Overlay:
    """The published course of injected TRH. Only its shape is comparable, so it is as high as the curve."""
    first_hour = np.arange(0, 61) / 60
    time_h = np.union1d(profile.time_h, np.concatenate([test.injection_h + first_hour for test in tests]))
    time_h = time_h[(time_h >= profile.time_h[0]) & (time_h <= profile.time_h[-1])]
    shape = sum(injected_trh(time_h - test.injection_h) for test in tests)
    peak = profile.shown["trh"].estimate.max()
    return Overlay("Injected TRH (published shape)", time_h, {"trh": shape * peak})


def mark_surge(figure: go.Figure, surge: Surge, axis: TimeAxis) -> None:
    """Add a bar at the nadir and one at the peak, each as long as its three samples."""
    panel = next(figure.select_traces({"name": "TSH sample"})).yaxis
    name = f"Nadir ({number(surge.nadir)}) and peak ({number(surge.peak)})"
    x = axis.x([*surge.nadir_span, surge.nadir_span[1], *surge.peak_span])
    bars = style.line_trace(
        x, [surge.nadir, surge.nadir, None, surge.peak, surge.peak], name, NEUTRAL, width=4
    )
    figure.add_trace(style.in_legend(bars) | SILENT | {"yaxis": panel})
