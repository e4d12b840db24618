"""Charts of any model's quantities: panels stacked on one time axis, in the patient chart's language."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lfm_core.clinical.fit.fitting import AXIS
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.style import COLOURS, Spec, once_in_legend
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.tuning.subjects import PatientSubject, Subject
from lfm_core.tuning.text import quantity_label

# In pixels: room for an axis title of three lines.
LEAST_PANEL_HEIGHT = 100


@dataclass(frozen=True)
class Panel:
    """One y axis with its traces. `share` is its height, relative to the other panels."""

    axis: Spec
    traces: Sequence[Spec]
    share: float = 1.0


@dataclass(frozen=True)
class PlainAxis:
    """Stands in for a TimeAxis where time is only a number."""

    unit: str

    def x(self, time: Any) -> np.ndarray:
        return np.asarray(time, dtype=float)

    def layout(self) -> Spec:
        return {"title": {"text": f"Time ({self.unit})", "standoff": 8}, "hoverformat": ".4~r"}

    def night_shapes(self) -> list[Spec]:
        return []


def axis_of(subject: Subject) -> TimeAxis | PlainAxis:
    if isinstance(subject, PatientSubject):
        return TimeAxis.of(subject.record, subject.stretch.time_h)
    return PlainAxis(subject.units["time"])


def colour_of(subject: Subject, name: str) -> str:
    """A demo's force takes TRH's colour, and its other quantities take TSH's."""
    if name.startswith(subject.force):
        return COLOURS["trh"]
    return COLOURS.get(AXIS.states[name].hormone if name in AXIS.states else name, COLOURS["tsh"])


def quantity_axis(subject: Subject, name: str, unit: str | None = None, **attributes: Any) -> Spec:
    # On lines of their own, since a panel is low: "T4", "in the thyroid", "relative".
    first, *rest = re.split(r", | (?=in )", quantity_label(name))
    title = "<br>".join([f"<b>{first}</b>", *rest, subject.display_unit(name)[0] if unit is None else unit])
    return style.y_axis(title, colour_of(subject, name), **attributes)


def comparison_trace(x: Any, y: Any, name: str, position: int = 0) -> Spec:
    """The truth or a pinned run, drawn as the patient chart draws its overlays."""
    colour = style.OVERLAY_COLOURS[position]
    dash = style.OVERLAY_DASHES[position]
    return style.in_legend(style.line_trace(x, y, style.plotly_text(name), colour, dash=dash, width=1.5))


@dataclass(frozen=True)
class Chart:
    """Panels from top to bottom. It is quick to build, so a slider's previews take their curves from it."""

    subject: Subject
    panels: Sequence[Panel]
    shapes: Sequence[Spec] = ()

    @property
    def curves(self) -> list[np.ndarray]:
        """The y values of each trace, in the order of the figure."""
        return [trace["y"] for panel in self.panels for trace in panel.traces]

    def figure(self, height: int, *, shade_nights: bool = True, **layout: Any) -> go.Figure:
        """The Plotly figure, made taller than `height` if it has too many panels for that."""
        axis = axis_of(self.subject)
        traces = [
            trace | {"yaxis": style.axis_name(position)}
            for position, panel in enumerate(self.panels)
            for trace in panel.traces
        ]
        x_axis = axis.layout()
        shapes = list(self.shapes)
        if shade_nights:
            shapes += axis.night_shapes()
        else:
            x_axis["title"] = {"text": "Clock time"}
        return style.stacked_figure(
            once_in_legend(traces),
            x_axis,
            [panel.axis for panel in self.panels],
            shares=[panel.share for panel in self.panels],
            simulated=self.subject.simulated,
            shapes=shapes,
            height=max(height, LEAST_PANEL_HEIGHT * len(self.panels)),
            **layout,
        )
