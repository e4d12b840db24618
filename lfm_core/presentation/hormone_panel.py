"""What every chart of a hormone has: its axis, its samples and its reference range."""

import numpy as np

from lfm_core.clinical.analysis import Analysis
from lfm_core.clinical.settings import AnalysisSettings
from lfm_core.presentation.style import COLOURS, NEUTRAL, Spec, axis_name, in_legend, marker_trace, y_axis
from lfm_core.presentation.time_axis import TimeAxis
from lfm_core.presentation.wording import from_to, shown_factor, shown_range, shown_unit
from lfm_core.records.hormones import LABELS


def hormone_axis(name: str, settings: AnalysisSettings, **attributes: object) -> Spec:
    return y_axis(f"<b>{LABELS[name]}</b><br>{shown_unit(name, settings)}", COLOURS[name], **attributes)


def sample_traces(
    analysis: Analysis, hormone: str, axis: TimeAxis, panel: int, limits: tuple[float, float]
) -> list[Spec]:
    """A wild value is pinned inside `limits`, the panel's range as displayed, so that it squashes nothing."""
    record, colour = analysis.record, COLOURS[hormone]
    values = record.values[hormone] * shown_factor(hormone, analysis.settings)
    shown = np.isfinite(values) & (record.time_h >= axis.first_h) & (record.time_h <= axis.last_h)
    signs, wild = record.censoring[hormone], analysis.outliers[hormone]
    plain = shown & (signs == 0) & ~wild
    size = 6 if plain.sum() <= 200 else 3
    name = f"{LABELS[hormone]} sample"
    traces = [marker_trace(axis.x(record.time_h[plain]), values[plain], name, colour, panel, size=size)]
    for name, chosen, symbol in (
        ("Below the assay's limit", signs < 0, "triangle-down-open"),
        ("Above the assay's limit", signs > 0, "triangle-up-open"),
        ("Implausible, left out", wild, "x-thin-open"),
    ):
        if (chosen := chosen & shown).any():
            x, y = axis.x(record.time_h[chosen]), np.clip(values[chosen], *limits)
            trace = marker_trace(x, y, name, colour, panel, symbol=symbol, size=11, line={"width": 2})
            hover = {"customdata": values[chosen], "hovertemplate": "%{customdata:.3~r}", "cliponaxis": False}
            traces.append(in_legend(trace) | hover)
    return traces


def reference_label(hormone: str, settings: AnalysisSettings, panel: int) -> Spec:
    place = {"xref": "paper", "yref": f"{axis_name(panel)} domain", "x": 1, "y": 1}
    return place | {
        "text": f"reference {from_to(*shown_range(hormone, settings))}",
        "xanchor": "right",
        "yanchor": "bottom",
        "borderpad": 0,
        "showarrow": False,
        "font": {"size": 12, "color": NEUTRAL},
    }


def level_line(level: float, panel: int) -> Spec:
    place = {"xref": "paper", "yref": axis_name(panel), "x0": 0, "x1": 1, "y0": level, "y1": level}
    return place | {"type": "line", "layer": "below", "line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}


def once_in_legend(traces: list[Spec]) -> list[Spec]:
    """A kind of trace that several panels hold gets one entry."""
    listed = set()
    for trace in traces:
        if trace["showlegend"]:
            trace["showlegend"] = trace["name"] not in listed
            listed.add(trace["name"])
    return traces
