"""One hormone over many people: its distribution, its median and its quartiles, for each group."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.groups.summary import Distribution
from lfm_core.clinical.history.ranges import range_at
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.study import overlay
from lfm_core.presentation.figures.study.overlay import MOST_SERIES, SERIES_COLOURS
from lfm_core.presentation.figures.style import COLOURS, NEUTRAL, SILENT, Spec
from lfm_core.presentation.words.study.summary_words import count_text
from lfm_core.presentation.words.units import cohort_units
from lfm_core.presentation.words.wording import number
from lfm_core.records.hormones import LABELS

# Up to this many people each get a dot. Of more, only the extremes do, which the curve is too flat to show.
MOST_DOTS = 100
EXTREME_DOTS = 15
# The curve of fewer people would only be noise.
FEWEST_FOR_SHAPE = 10
SHAPE_POINTS = 160
# A Gaussian has fallen to 4 % of its height this many widths from its centre.
TAIL_WIDTHS = 2.5
# A group's row is one unit high. These are the heights within it.
BAR_LEVEL = 0.08
DOT_LEVEL = 0.2
SHAPE_HEIGHT = 0.5
CAPTION_LEVEL = 0.72
# In pixels.
FRAME_HEIGHT = 60
ROW_HEIGHT = 110
ONLY_ROW_HEIGHT = 190


def distribution_caption(cohort: Cohort) -> str:
    caption = (
        "Each person counts once, with their latest result. The large dot is the median, the thick bar holds "
        "the middle half of the people, and the thin line 95 % of them. A reference range is shaded if it is "
        "the same for everyone."
    )
    if len(cohort.patients) > MOST_DOTS:
        caption += f" Of over {MOST_DOTS} people, only the {EXTREME_DOTS} lowest and highest have a dot."
    return caption + overlay.about_the_rest(len(cohort.group_summaries))


def distribution_figures(cohort: Cohort) -> dict[str, go.Figure]:
    """Draw each hormone that was measured, with a row for each group. One person has no distribution."""
    figures = {}
    for hormone, everyone in cohort.summary.items():
        groups = list(cohort.group_summaries.items())[:MOST_SERIES]
        rows = {
            (name, colour): summary[hormone]
            for (name, summary), colour in zip(groups, SERIES_COLOURS, strict=False)
            if hormone in summary
        }
        figures[hormone] = _figure(cohort, hormone, rows or {("Everyone", COLOURS[hormone]): everyone})
    return figures


def _figure(cohort: Cohort, hormone: str, rows: Mapping[tuple[str, str], Distribution]) -> go.Figure:
    """`rows` are by name and colour, from the top down."""
    units = cohort_units(cohort)
    factor = units.factor(hormone)
    x_axis = _level_axis([distribution.values * factor for distribution in rows.values()])
    traces = []
    captions = []
    for floor, ((name, colour), distribution) in enumerate(reversed(list(rows.items()))):
        label = style.plotly_text(name)
        if distribution.count >= FEWEST_FOR_SHAPE:
            traces.append(_shape(distribution.values * factor, x_axis, floor, label, colour))
        traces.append(_dots(distribution.values * factor, floor, label, colour))
        traces += _quantile_bars(distribution, factor, floor + BAR_LEVEL, label, colour)
        captions.append(_row_caption(label, distribution, floor + CAPTION_LEVEL))
    title = {"text": f"<b>{LABELS[hormone]}</b> ({units.name(hormone)})", "standoff": 8}
    return style.stacked_figure(
        traces,
        x_axis | {"title": title, "showgrid": True, "tickangle": 0},
        [{"range": [0, len(rows)], "visible": False, "fixedrange": True}],
        simulated=any(result.analysis.record.simulated for result in cohort.patients),
        shapes=_shared_range(cohort, hormone, factor, x_axis),
        annotations=captions,
        height=FRAME_HEIGHT + max(ROW_HEIGHT * len(rows), ONLY_ROW_HEIGHT),
        margin={"l": 10, "r": 10, "t": 8, "b": 44},
        hovermode="closest",
        showlegend=False,
    )


def _level_axis(by_row: Sequence[np.ndarray]) -> Spec:
    """An axis that holds every level, and the tails of every curve."""
    x_axis = overlay.value_range(np.concatenate(by_row), may_be_log=True)
    is_log = x_axis.get("type") == "log"
    ends = list(x_axis["range"])
    for levels in by_row:
        if len(levels) >= FEWEST_FOR_SHAPE:
            places = np.log10(levels) if is_log else levels
            tail = TAIL_WIDTHS * _bandwidth(places)
            ends += [float(places.min() - tail), float(places.max() + tail)]
    if is_log:
        return style.log_scale(10 ** min(ends), 10 ** max(ends))
    return {"range": [max(min(ends), 0.0), max(ends)]}


def _shape(levels: np.ndarray, x_axis: Spec, floor: int, label: str, colour: str) -> Spec:
    """A Gaussian kernel density on the axis's own scale."""
    is_log = x_axis.get("type") == "log"
    places = np.log10(levels) if is_log else levels
    low, high = x_axis["range"]
    grid = np.linspace(low, high, SHAPE_POINTS)
    width = max(_bandwidth(places), grid[1] - grid[0])
    density = np.array([np.exp(-0.5 * ((places - place) / width) ** 2).sum() for place in grid])
    heights = np.concatenate([[0], density / density.max(), [0]])
    grid = np.concatenate([grid[:1], grid, grid[-1:]])
    x = 10**grid if is_log else grid
    outline = style.line_trace(x, floor + DOT_LEVEL + SHAPE_HEIGHT * heights, label, colour, width=0)
    return style.filled(outline, colour, 0.35)


def _dots(levels: np.ndarray, floor: int, label: str, colour: str) -> Spec:
    """A dot for each of these people, or for the most extreme. `levels` are in rising order."""
    if len(levels) > MOST_DOTS:
        levels = np.concatenate([levels[:EXTREME_DOTS], levels[-EXTREME_DOTS:]])
    heights = floor + DOT_LEVEL + 0.15 * overlay.scatter(len(levels))
    return style.marker_trace(levels, heights, label, colour, size=4) | {
        "hovertemplate": "%{x:.3~r}<extra></extra>"
    }


def _shared_range(cohort: Cohort, hormone: str, factor: float, x_axis: Spec) -> list[Spec]:
    """Shade the reference range, as far as the axis reaches, if one and the same applies to everyone."""
    ranges = {
        range_at(result.analysis, visit, hormone)
        for result in cohort.patients
        for visit in result.findings.visits
        if hormone in visit.levels
    }
    if len(ranges) != 1 or (shared := ranges.pop()) is None or shared.is_span_of_assays:
        return []
    ends = np.power(10, x_axis["range"]) if x_axis.get("type") == "log" else x_axis["range"]
    low, high = np.clip(np.multiply(shared.limits, factor), ends[0], ends[1]).tolist()
    place = {"xref": "x", "x0": low, "x1": high, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return [place | {"type": "rect", "fillcolor": style.translucent(NEUTRAL, 0.12), "line": {"width": 0}}]


def _bandwidth(places: np.ndarray) -> float:
    """Silverman's rule of thumb, but wide enough that results rounded to a few values make no comb."""
    lower, upper = np.quantile(places, [0.25, 0.75])
    spread = min(np.std(places), (upper - lower) / 1.34)
    values, counts = np.unique(places, return_counts=True)
    # Some values may be written with more digits than the rest, so only the commonest show the rounding.
    common = values[(counts > 1) & (counts >= 0.25 * counts.max())]
    rounding = np.median(np.diff(common)) if len(common) > 2 else 0.0
    return float(max(0.9 * spread * len(places) ** -0.2, 0.6 * rounding))


def _quantile_bars(
    distribution: Distribution, factor: float, height: float, label: str, colour: str
) -> list[Spec]:
    median = distribution.median * factor
    bars = [
        style.line_trace(np.multiply(limits, factor), [height, height], label, colour, width=width) | SILENT
        for limits, width in ((distribution.centiles, 1.5), (distribution.quartiles, 5))
    ]
    dot = style.marker_trace([median], [height], label, colour, size=11)
    return [*bars, dot | {"hovertemplate": f"Median {number(median)}<extra></extra>"}]


def _row_caption(label: str, distribution: Distribution, height: float) -> Spec:
    """The group's name and size, and its shares out of range."""
    text = f"<b>{label}</b> (n = {distribution.count:,})"
    counts = {"low": distribution.below, "high": distribution.above}
    if shares := [
        f"{side} in {count_text(count, distribution.count)}" for side, count in counts.items() if count
    ]:
        text += f"<br>{', '.join(shares)}"
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "y", "y": height + 0.26, "yanchor": "top"}
    return place | {"text": text, "align": "left", "font": {"size": 12}, "borderpad": 0, "showarrow": False}
