"""The personal TSH-FT4 line, with its band and the visits that it was drawn through."""

import numpy as np
import plotly.graph_objects as go

from lfm_core.band import Band
from lfm_core.clinical.history.tsh_ft4_line import Line, is_point
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.figures import hormone_panel, style
from lfm_core.presentation.figures.style import COLOURS, NEUTRAL
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.units import units_of

CAPTION = (
    "The personal TSH-FT4 line with its 95 % band. It describes these visits, and is no target. Left out are "
    "assay limits, and visits on liothyronine or known to be within 6 weeks of a change of dose."
)


def line_figure(result: PatientResult, line: Line, height: int = 280) -> go.Figure:
    """Draw TSH against FT4. The line goes no further than the visits do."""
    record = result.analysis.record
    units = units_of(result.analysis)
    factor = units.factor("ft4")
    ft4 = np.linspace(line.ft4.min(), line.ft4.max(), 40)
    band = Band(*line.band(ft4))
    dates = [wording.visit_time(record, visit.time_h) for visit in result.findings.visits if is_point(visit)]
    visits = style.marker_trace(line.ft4 * factor, line.tsh, "Visit", COLOURS["tsh"], size=9) | {
        "text": [style.plotly_text(text) for text in dates],
        "hovertemplate": "%{text}: FT4 %{x:.3~r}, TSH %{y:.3~r}<extra></extra>",
    }
    scale = style.log_scale(
        min(band.lower.min(), line.tsh.min()) / 1.3, max(band.upper.max(), line.tsh.max()) * 1.3
    )
    title = {"text": units.heading("ft4"), "standoff": 8}
    return style.stacked_figure(
        [*style.band_traces(ft4 * factor, band, "Line", NEUTRAL), visits],
        {"title": title, "showgrid": True},
        [hormone_panel.hormone_axis("tsh", units, **scale)],
        simulated=record.simulated,
        height=height,
        hovermode="closest",
        showlegend=False,
    )
