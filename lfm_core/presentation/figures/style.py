"""One visual language for every chart. Traces and layouts are plain dicts, which are quick to build.

Backgrounds are transparent and every colour is a mid-tone, so one figure suits a light page and a dark one.
"""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lfm_core.band import Band

Spec = dict[str, Any]

# After Okabe and Ito's palette for colour-blind readers.
COLOURS = {"trh": "#D55E00", "secretion": "#8A6FDF", "tsh": "#2380C8", "ft4": "#009E73", "ft3": "#C4689B"}
NEUTRAL = "#7F8790"
ALARM_COLOUR = "#D0382F"
CAUTION_COLOUR = "#A87900"
OVERLAY_COLOURS = (NEUTRAL, "#B8860B", "#5F9E3A", "#2AA5B8")
OVERLAY_DASHES = ("dash", "dot", "dashdot", "longdash")
GRID_COLOUR = "rgba(127,135,144,0.18)"
NIGHT_COLOUR = "rgba(105,120,190,0.13)"
FONT_SIZE = 14
# As a share of the chart's height. It leaves room for a caption above each panel.
PANEL_SPACING = 0.045
# Merged into a trace, this keeps it out of the hover text.
SILENT = {"hoverinfo": "skip", "hovertemplate": None}

PLOTLY_CONFIG = {
    "displaylogo": False,
    "responsive": True,
    "showTips": False,
    # Named one by one, so that no release of Plotly adds a button that sends the chart elsewhere.
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    "toImageButtonOptions": {"filename": "hpt-explorer", "scale": 2},
}


def plotly_text(text: str) -> str:
    """Escape a user's text, so that Plotly shows it as it is and not as tags, a template or TeX."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def axis_name(panel: int) -> str:
    """What a trace or shape calls the y axis of this panel, counted from 0 at the top."""
    return f"y{panel + 1}" if panel else "y"


def line_trace(x: Any, y: Any, name: str, colour: str, panel: int = 0, **line: Any) -> Spec:
    """A line in this panel. `line` takes Plotly's line attributes, such as `dash` and `width`."""
    return {
        **_trace(x, y, name, panel),
        "mode": "lines",
        "line": {"color": colour, "width": 2.5, **line},
    }


def marker_trace(x: Any, y: Any, name: str, colour: str, panel: int = 0, **marker: Any) -> Spec:
    """Dots in this panel. `marker` takes Plotly's marker attributes, such as `symbol` and `size`."""
    return {
        **_trace(x, y, name, panel),
        "mode": "markers",
        "marker": {"color": colour, "size": 6, **marker},
    }


def band_traces(x: np.ndarray, band: Band, name: str, colour: str, panel: int = 0) -> list[Spec]:
    """The 95 % band, then the curve, whose hover text gives the band's limits."""
    limits = {
        "customdata": np.column_stack([band.lower, band.upper]),
        "hovertemplate": "%{y:.3~r} (%{customdata[0]:.3~r} to %{customdata[1]:.3~r})",
    }
    curve = line_trace(x, band.estimate, name, colour, panel) | (limits if band.has_interval else {})
    return [area_trace(x, band, f"{name}, 95 % band", colour, panel), curve]


def area_trace(x: np.ndarray, band: Band, name: str, colour: str, panel: int = 0) -> Spec:
    """The shaded area between a band's limits."""
    outline = np.concatenate([x, x[::-1]]), np.concatenate([band.upper, band.lower[::-1]])
    return filled(line_trace(*outline, name, colour, panel, width=0), colour, 0.22)


def filled(outline: Spec, colour: str, opacity: float) -> Spec:
    """Shade the inside of a line."""
    return outline | SILENT | {"fill": "toself", "fillcolor": translucent(colour, opacity)}


def labelled(markers: Spec, texts: Sequence[str], size: int = FONT_SIZE) -> Spec:
    """Write a text over each dot."""
    look = {"textposition": "top center", "textfont": {"size": size}, "cliponaxis": False}
    return markers | look | {"mode": "markers+text", "text": list(texts)}


def in_legend(trace: Spec) -> Spec:
    return trace | {"showlegend": True, "legendgroup": trace["name"]}


def once_in_legend(traces: Sequence[Spec]) -> list[Spec]:
    """Keep one entry in the legend for a kind of trace that several panels hold."""
    listed = set()
    for trace in traces:
        if trace["showlegend"]:
            trace["showlegend"] = trace["name"] not in listed
            listed.add(trace["name"])
    return list(traces)


def dot_key(name: str, colour: str = NEUTRAL, size: int = 6) -> Spec:
    """An entry of the legend that draws nothing on the chart, as do `line_key` and `area_key`."""
    return in_legend(marker_trace([None], [None], name, colour, size=size))


def line_key(name: str, colour: str = NEUTRAL, **line: Any) -> Spec:
    return in_legend(line_trace([None], [None], name, colour, **line))


def area_key(name: str) -> Spec:
    return in_legend(marker_trace([None], [None], name, translucent(NEUTRAL, 0.3), symbol="square", size=14))


def panel_caption(text: str, panel: int, colour: str | None = None) -> Spec:
    """A line of text in the gap above a panel, where it covers no data."""
    font = {"size": 12} | ({"color": colour} if colour else {})
    across = {"xref": "paper", "x": 0.003, "xanchor": "left"}
    up = {"yref": f"{axis_name(panel)} domain", "y": 1, "yanchor": "bottom"}
    return across | up | {"text": text, "font": font, "borderpad": 0, "showarrow": False}


def log_scale(low: float, high: float) -> Spec:
    """The attributes of a logarithmic axis between these values, with about five ticks written in full."""
    steps: Sequence[int] = (1,)
    if high < 60 * low:
        steps = (1, 2, 5)
    elif high < 1000 * low:
        steps = (1, 3)
    decades = range(int(np.floor(np.log10(low))), int(np.log10(high)) + 1)
    ticks = [step * 10.0**decade for decade in decades for step in steps]
    texts = [np.format_float_positional(tick, 3, fractional=False, trim="-") for tick in ticks]
    return {"type": "log", "range": np.log10([low, high]).tolist(), "tickvals": ticks, "ticktext": texts}


def y_axis(title: str, colour: str | None = None, **attributes: Any) -> Spec:
    font = {"size": FONT_SIZE} | ({"color": colour} if colour else {})
    return {"title": {"text": title, "font": font, "standoff": 8}, **attributes}


def stacked_figure(
    traces: Sequence[Spec],
    x_axis: Mapping[str, Any],
    y_axes: Sequence[Spec],
    *,
    shares: Sequence[float] | None = None,
    simulated: bool = False,
    **layout: Any,
) -> go.Figure:
    """Stack panels from top to bottom on one x axis, so that their zoom is linked.

    `shares` are the panels' relative heights, and `layout` takes Plotly's layout attributes.
    """
    has_top_caption = any(note.get("yref") == "y domain" for note in layout.get("annotations", ()))
    domains = _domains(shares or [1.0] * len(y_axes), 1 - PANEL_SPACING if has_top_caption else 1.0)
    common = {"gridcolor": GRID_COLOUR, "zeroline": False, "automargin": True, "tickfont": {"size": 13}}
    x_axis = _labelled_simulated(x_axis) if simulated else x_axis
    axes = {"xaxis": {**common, "showgrid": False, "anchor": axis_name(len(y_axes) - 1), **x_axis}}
    for panel, domain in enumerate(domains):
        edge = {
            "showline": True,
            "linecolor": NEUTRAL,
            "ticks": "outside",
            "tickcolor": NEUTRAL,
            "ticklen": 4,
        }
        placed = {**common, **edge, "domain": domain, "anchor": "x", "nticks": 6, **y_axes[panel]}
        axes[axis_name(panel).replace("y", "yaxis")] = placed
    defaults = {
        # An empty template, since copying Plotly's default one takes longer than all the rest.
        "template": {"layout": {"font": {"size": FONT_SIZE}}},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 64, "r": 12, "t": 30, "b": 44},
        "height": 200 + 90 * len(y_axes),
        "hovermode": "x unified",
        "hoversubplots": "axis",
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": NEUTRAL, "activecolor": COLOURS["tsh"]},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
    }
    return go.Figure({"data": list(traces), "layout": defaults | axes | layout}, _validate=False)


def _trace(x: Any, y: Any, name: str, panel: int) -> Spec:
    return {
        "type": "scatter",
        "x": x,
        "y": y,
        "name": name,
        "yaxis": axis_name(panel),
        "showlegend": False,
        "hovertemplate": "%{y:.3~r}",
    }


def _domains(shares: Sequence[float], highest: float) -> list[list[float]]:
    """Each panel's bottom and top, as shares of the chart's height."""
    heights = np.array(shares) / sum(shares) * (highest - PANEL_SPACING * (len(shares) - 1))
    tops = highest - np.concatenate([[0], np.cumsum(heights + PANEL_SPACING)[:-1]])
    return [[max(float(top - height), 0.0), float(top)] for top, height in zip(tops, heights, strict=True)]


def _labelled_simulated(x_axis: Mapping[str, Any]) -> Spec:
    """Say that the data are simulated in the axis's title, where that collides with nothing at any width."""
    title = x_axis.get("title", {})
    text = " · ".join(filter(None, [title.get("text"), "<b>Simulated data</b>"]))
    return {**x_axis, "title": title | {"text": text}}
