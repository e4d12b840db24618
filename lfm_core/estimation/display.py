"""An estimate's bands as a table and as a chart. pandas and Plotly are imported only when they are needed."""

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

from lfm_core.band import Band

# Bands by name, under "force", "state", "output" and "parameter".
Groups = Mapping[str, Mapping[str, Band]]
LINE = "#1f5fa8"
RIBBON = "rgba(31, 95, 168, 0.18)"
SAMPLE = "#333333"
PANEL_HEIGHT = 190


def frame(time: np.ndarray, groups: Groups) -> Any:
    """A DataFrame with three columns for each band. A name that is taken gets its kind in front."""
    import pandas as pd

    columns: dict[str, np.ndarray] = {}
    for kind, bands in groups.items():
        for name, band in bands.items():
            label = name
            while columns.keys() & {label, f"{label}_lower", f"{label}_upper"}:
                label = f"{kind}_{label}"
            columns |= {label: band.estimate, f"{label}_lower": band.lower, f"{label}_upper": band.upper}
    return pd.DataFrame(columns, index=pd.Index(time, name="time"))


def figure(
    time: np.ndarray, groups: Groups, samples: Mapping[str, tuple[np.ndarray, np.ndarray]], title: str
) -> Any:
    """A Plotly figure with one panel for each band, and the samples on the outputs."""
    import plotly.graph_objects as go
    from plotly.subplots import make_subplots

    panels = [(kind, name, band) for kind, bands in groups.items() for name, band in bands.items()]
    titles = [f"{escape(name, quote=False)} ({kind})" for kind, name, _ in panels]
    chart = make_subplots(
        len(panels), shared_xaxes=True, subplot_titles=titles, vertical_spacing=0.25 / len(panels)
    )
    shown: set[str] = set()

    def add(row: int, label: str, x: np.ndarray, y: np.ndarray, **style: Any) -> None:
        trace = go.Scatter(x=x, y=y, name=label, legendgroup=label, showlegend=label not in shown, **style)
        chart.add_trace(trace, row=row, col=1)
        shown.add(label)

    for row, (kind, name, band) in enumerate(panels, start=1):
        if band.has_interval:
            outline = np.r_[time, time[::-1]], np.r_[band.upper, band.lower[::-1]]
            add(row, "95 % band", *outline, mode="none", fill="toself", fillcolor=RIBBON, hoverinfo="skip")
        if kind == "output" and len(samples[name][0]):
            add(row, "measured", *samples[name], mode="markers", marker={"color": SAMPLE, "size": 4})
        add(
            row,
            "estimate",
            time,
            band.estimate,
            mode="lines" if len(time) > 1 else "markers",
            line_color=LINE,
        )
    chart.update_xaxes(title_text="time", row=len(panels), col=1)
    return chart.update_layout(
        template="plotly_white", height=140 + PANEL_HEIGHT * len(panels), title_text=title
    )
