"""A force that should not be negative, with a close-up of where it is."""

import numpy as np
import plotly.graph_objects as go

from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.hormone_panel import level_line
from lfm_core.presentation.figures.tuning.panels import Chart, Panel, axis_of, quantity_axis
from lfm_core.presentation.figures.tuning.run_figures import fit_chart
from lfm_core.tuning.subjects import Run, Subject

IMPOSSIBLE_COLOUR = "#D7263D"


def negative_figure(subject: Subject, run: Run, depth: float, height: int) -> go.Figure:
    """The fit, with a close-up that reaches `depth` either side of zero and marks in red what lies below."""
    whole, *outputs = fit_chart(subject, run).panels
    x = axis_of(subject).x(run.estimate.time)
    below = np.minimum(run.force.estimate, 0)
    impossible = style.line_trace(x, below, "Below zero", IMPOSSIBLE_COLOUR, width=0)
    impossible |= {"fill": "tozeroy", "fillcolor": style.translucent(IMPOSSIBLE_COLOUR, 0.75)}
    _, *curves = whole.traces
    close_up = quantity_axis(subject, subject.force, "close to zero", range=[-depth, depth], nticks=4)
    panels = [whole, Panel(close_up, [style.in_legend(impossible), *curves], 1.2), *outputs]
    return Chart(subject, panels, [level_line(0, 0), level_line(0, 1)]).figure(height)
