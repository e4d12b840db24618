"""The chart of one draw: each level as a dot on its reference range."""

import math

import plotly.graph_objects as go

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.ranges import Range, range_at
from lfm_core.clinical.history.visits import Visit
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.style import ALARM_COLOUR, COLOURS, NEUTRAL, Spec
from lfm_core.presentation.words.patient.levels import judged_level
from lfm_core.presentation.words.units import Units, units_of
from lfm_core.records.hormones import LABELS

# Every range is drawn from 0 to 1, so that the hormones line up. A dot stays within this reach of it.
REACH = 1.0
SYMBOLS = {-1: "triangle-left", 0: "circle", 1: "triangle-right"}
# In pixels.
ROW_HEIGHT = 90


def draw_figure(analysis: Analysis, visit: Visit) -> go.Figure:
    """Draw a row for each hormone that was measured at this visit."""
    units = units_of(analysis)
    traces = [
        trace for panel, hormone in enumerate(visit.levels) for trace in _row(analysis, visit, hormone, panel)
    ]
    x_axis = {
        "range": [-REACH - 0.2, 1.2 + REACH],
        "fixedrange": True,
        "tickvals": [-REACH / 2, 0.5, 1 + REACH / 2],
        "ticktext": ["below", "reference range", "above"],
        "showticklabels": any(range_at(analysis, visit, hormone) for hormone in visit.levels),
    }
    return style.stacked_figure(
        traces,
        x_axis,
        [_row_axis(hormone, units) for hormone in visit.levels],
        simulated=analysis.record.simulated,
        height=80 + ROW_HEIGHT * len(visit.levels),
        hovermode=False,
        showlegend=False,
    )


def _row_axis(hormone: str, units: Units) -> Spec:
    return {
        "range": [-1, 1],
        "tickvals": [0],
        "ticktext": [f"<b>{LABELS[hormone]}</b><br>{units.name(hormone)}"],
        "ticks": "",
        "showline": False,
        "fixedrange": True,
    }


def _row(analysis: Analysis, visit: Visit, hormone: str, panel: int) -> list[Spec]:
    colour = COLOURS[hormone]
    level = judged_level(analysis, visit, hormone)
    applicable = range_at(analysis, visit, hormone)
    if applicable is None:
        return [
            _text([0.5], 0.4, [f"<b>{style.plotly_text(level.value)}</b>: no range applies"], colour, panel)
        ]
    end = 1 + REACH if math.isinf(applicable.high) else 1
    # The span of all assays is grey, since a level inside it is not thereby normal.
    shade = (
        style.translucent(NEUTRAL, 0.18) if applicable.is_span_of_assays else style.translucent(colour, 0.28)
    )
    place = _place(visit.levels[hormone], applicable, is_log=hormone == "tsh")
    if level.side in ("below", "above"):
        colour = ALARM_COLOUR
    limits = _text([0, 1], -0.55, level.limits.split(" to "), NEUTRAL, panel)
    if applicable.is_span_of_assays:
        limits = _text([0.5], -0.55, [f"all assays together: {level.limits}"], NEUTRAL, panel)
    symbol = SYMBOLS[visit.censoring[hormone]]
    return [
        style.line_trace([0, end], [0, 0], "Reference range", shade, panel, width=22),
        limits,
        style.marker_trace([place], [0], LABELS[hormone], colour, panel, size=16, symbol=symbol),
        _text([place], 0.58, [f"<b>{style.plotly_text(level.cell())}</b>"], colour, panel),
    ]


def _place(level: float, applicable: Range, is_log: bool) -> float:
    """Where a level lies on the row, on which its range runs from 0 to 1."""
    low, high = applicable.limits
    if math.isinf(high):
        high = 2 * max(level, low)
    if is_log and low > 0:
        share = math.log(level / low) / math.log(high / low)
    else:
        share = (level - low) / (high - low)
    # Far values close up smoothly towards the edge, and so stay in order.
    inside = min(max(share, 0.0), 1.0)
    return inside + REACH * math.tanh((share - inside) / REACH)


def _text(x: list[float], y: float, words: list[str], colour: str, panel: int) -> Spec:
    trace = style.marker_trace(x[: len(words)], [y] * len(words), "", colour, panel)
    return trace | {
        "mode": "text",
        "text": words,
        "textfont": {"color": colour, "size": 15},
        "cliponaxis": False,
    }
