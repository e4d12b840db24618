"""What every chart of one patient's hormone has: its axis, its samples, their verdicts and its warnings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lfm_core.clinical.findings import doubt_about
from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.ranges import Range, range_at
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import Findings
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.style import ALARM_COLOUR, COLOURS, NEUTRAL, Spec
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.presentation.words.units import Units, units_of
from lfm_core.records.hormones import LABELS

# Only what would mislead in a saved picture is written on it. The page and the report give every warning.
WARNING_CAPTIONS = {
    "poor_fit": "Poor fit",
    "low_tsh": "TSH is very low: read with caution",
    "feedback": "A fall after T3 is feedback, not TRH",
    "total_hormone": "Derived from the total hormone",
}
DOUBT_CAPTIONS = {
    "poor_fit": "Poor fit: do not rely on this curve",
    "undetermined": "Not determined by the samples",
}
# With more samples than this, dots of the usual size would hide the curve.
MOST_LARGE_DOTS = 60


@dataclass(frozen=True, eq=False)
class Samples:
    """One hormone's results on a chart. `levels` are in the displayed unit, which is `factor` times SI.

    `is_wild` marks those that the analysis left out. `sides` holds each sample's verdict, and `ranges` the
    range to draw for it. The span of all assays is not drawn, since that would call a level inside it normal.
    """

    hormone: str
    factor: float
    time_h: np.ndarray
    levels: np.ndarray
    censoring: np.ndarray
    is_wild: np.ndarray
    ranges: Sequence[Range | None]
    sides: np.ndarray


def samples_on(axis: TimeAxis, analysis: Analysis, hormone: str, findings: Findings | None) -> Samples:
    """Gather the results that lie on this axis. Without `findings`, no range applies to any of them."""
    record = analysis.record
    is_on_axis = (record.time_h >= axis.first_h) & (record.time_h <= axis.last_h)
    chosen = is_on_axis & np.isfinite(record.values[hormone])
    time_h = record.time_h[chosen]
    levels = record.values[hormone][chosen]
    censoring = record.censoring[hormone][chosen]
    ranges = []
    sides = []
    for at_h, level, sign in zip(time_h, levels, censoring, strict=True):
        visit = findings.visit_at(at_h) if findings else None
        applicable = range_at(analysis, visit, hormone) if visit else None
        ranges.append(None if applicable is None or applicable.is_span_of_assays else applicable)
        if visit and applicable and not _is_stimulated(visit, hormone, at_h):
            sides.append(applicable.verdict(level, sign))
        else:
            sides.append(None)
    factor = units_of(analysis).factor(hormone)
    is_wild = analysis.outliers[hormone][chosen]
    return Samples(
        hormone, factor, time_h, levels * factor, censoring, is_wild, ranges, np.array(sides, dtype=object)
    )


def hormone_axis(name: str, units: Units, **attributes: object) -> Spec:
    """The y axis of a hormone or an inferred curve, titled with its name and unit in its own colour."""
    return style.y_axis(f"<b>{LABELS[name]}</b><br>{units.name(name)}", COLOURS[name], **attributes)


def sample_traces(samples: Samples, axis: TimeAxis, panel: int, limits: tuple[float, float]) -> list[Spec]:
    """Draw the samples, with marks of their own for those out of range, at an assay's limit or left out.

    A wild value is pinned inside `limits`, the panel's range, so that it does not squash the others.
    """
    colour = COLOURS[samples.hormone]
    size = 7 if len(samples.time_h) <= MOST_LARGE_DOTS else 4

    def marks(chosen: np.ndarray, name: str, colour: str, **marker: object) -> Spec:
        heights = np.clip(samples.levels[chosen], *limits)
        trace = style.marker_trace(axis.x(samples.time_h[chosen]), heights, name, colour, panel, **marker)
        return trace | {"customdata": samples.levels[chosen], "hovertemplate": "%{customdata:.3~r}"}

    is_kept = ~samples.is_wild
    is_exact = is_kept & (samples.censoring == 0)
    is_low = samples.sides == "below"
    is_high = samples.sides == "above"
    traces = [marks(is_exact & ~is_low & ~is_high, f"{LABELS[samples.hormone]} sample", colour, size=size)]
    for name, chosen, symbol in (("High", is_high, "triangle-up"), ("Low", is_low, "triangle-down")):
        if (chosen & is_exact).any():
            trace = marks(chosen & is_exact, name, ALARM_COLOUR, symbol=symbol, size=size + 3)
            traces.append(style.in_legend(trace))
    for name, chosen, symbol in (
        ("Below what the assay measures", is_kept & (samples.censoring < 0), "triangle-down-open"),
        ("Above what the assay measures", is_kept & (samples.censoring > 0), "triangle-up-open"),
        ("Implausible, left out", samples.is_wild, "x-thin-open"),
    ):
        is_flagged = is_kept & (is_low | is_high)
        for part, own_colour in ((chosen & is_flagged, ALARM_COLOUR), (chosen & ~is_flagged, colour)):
            if part.any():
                trace = marks(part, name, own_colour, symbol=symbol, size=11, line={"width": 2})
                traces.append(style.in_legend(trace) | {"cliponaxis": False})
    return traces


def warning_captions(analysis: Analysis, name: str, panel: int) -> list[Spec]:
    """Write above the panel what must not be overlooked about it, so that a saved picture says it too."""
    codes = {notice.code for notice in analysis.notices if notice.subject == name}
    doubt = doubt_about(analysis) if name == "trh" else None
    if doubt:
        captions = [DOUBT_CAPTIONS[doubt]]
    else:
        captions = [caption for code, caption in WARNING_CAPTIONS.items() if code in codes]
    if not captions:
        return []
    colour = ALARM_COLOUR if doubt or "poor_fit" in codes else style.CAUTION_COLOUR
    return [style.panel_caption(f"<b>{'. '.join(captions)}</b>", panel, colour)]


def level_line(level: float, panel: int) -> Spec:
    """A dotted line across the panel, as a shape."""
    place = {"xref": "paper", "yref": style.axis_name(panel), "x0": 0, "x1": 1, "y0": level, "y1": level}
    return place | {"type": "line", "layer": "below", "line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}


def _is_stimulated(visit: Visit, hormone: str, time_h: float) -> bool:
    """TSH is meant to leave its range after an injection of TRH."""
    return hormone == "tsh" and any(time_h > test.series.time_h[0] for test in visit.trh_tests)
