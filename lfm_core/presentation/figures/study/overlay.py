"""What charts that overlay occasions or groups share: their colours, their clock and their bands."""

from collections.abc import Iterable

import numpy as np

from lfm_core.band import Band
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.style import Spec
from lfm_core.records.clock import NIGHT_END_H, NIGHT_START_H, clock_text

# Slate, gold, crimson, cyan, brown, olive, magenta and indigo. A hormone's colour always means that hormone,
# so none of those is used. The first two differ for every kind of colour blindness.
SERIES_COLOURS = ("#66778A", "#C99A00", "#C8324B", "#1FB5C9", "#96613D", "#84A32A", "#B23AC9", "#4450B5")
# Dashes tell the series apart in grey print too.
SERIES_DASHES = ("solid", "dash", "dot", "dashdot") * 2
MOST_SERIES = len(SERIES_COLOURS)
CURVE_TITLES = {"secretion": "<b>TSH secretion</b><br>× its mean", "trh": "<b>TRH</b><br>× its mean"}
WHAT_TO_COMPARE = "Compare sizes on secretion, and only timing on TRH, whose size depends on TSH's level."
# Levels that span more than this factor get a logarithmic axis.
WIDEST_LINEAR = 5.0
GOLDEN_RATIO = (5**0.5 - 1) / 2


def series_label(name: str, count: int) -> str:
    """A group's name with the number of its people in the figure."""
    return f"{name} (n = {count:,})"


def scatter(count: int) -> np.ndarray:
    """Offsets between 0 and 1 that keep dots from hiding each other, and are the same on every run."""
    return np.arange(count) * GOLDEN_RATIO % 1


def overlaid_band(grid: np.ndarray, band: Band, name: str, series: int, panel: int) -> list[Spec]:
    """A shaded area for each unbroken run, then the curve. The top panel's curve enters the legend."""
    colour = SERIES_COLOURS[series]
    label = style.plotly_text(name)
    known = np.flatnonzero(np.isfinite(band.estimate))
    look = {"fillcolor": style.translucent(colour, 0.16), "legendgroup": label}
    areas = [
        style.area_trace(grid[run], Band(*(part[run] for part in vars(band).values())), label, colour, panel)
        | look
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    ]
    curve = style.line_trace(grid, band.estimate, label, colour, panel, dash=SERIES_DASHES[series])
    return [*areas, curve | {"legendgroup": label, "showlegend": panel == 0}]


def clock_axis(traces: Iterable[Spec], has_clock: bool) -> tuple[Spec, list[Spec]]:
    """The axis that spans what these traces draw, and the shapes of its nights."""
    drawn = np.concatenate([np.asarray(trace["x"])[np.isfinite(trace["y"])] for trace in traces])
    margin = 0.015 * np.ptp(drawn)
    first = float(drawn.min() - margin)
    last = float(drawn.max() + margin)
    if not has_clock:
        title = {"text": "Time since each first sample (h)"}
        return {"range": [first, last], "title": title, "hoverformat": ".2f"}, []
    step = next(hours for hours in (0.25, 0.5, 1, 2, 4, 6) if (last - first) / hours <= 7)
    ticks = np.arange(np.ceil(first / step) * step, last, step).tolist()
    place = {"type": "rect", "xref": "x", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    nights = [
        place | {"x0": x0, "x1": x1, "line": {"width": 0}, "fillcolor": style.NIGHT_COLOUR}
        for day in (-24, 0, 24)
        if (x0 := max(day + NIGHT_START_H, first)) < (x1 := min(day + 24 + NIGHT_END_H, last))
    ]
    title = {"text": "Clock time (night shaded)" if nights else "Clock time"}
    axis = {"range": [first, last], "title": title, "tickvals": ticks, "ticktext": [*map(clock_text, ticks)]}
    return axis, nights


def with_times_on_hover(traces: Iterable[Spec], has_clock: bool) -> list[Spec]:
    """Give each point's time of day in its hover text, since the axis only counts hours."""

    def timed(trace: Spec) -> Spec:
        times = [clock_text(hours) if has_clock else f"{hours:.1f} h" for hours in trace["x"]]
        return trace | {"text": times, "hovertemplate": "%{text}: %{y:.3~r}"}

    return [trace if "fill" in trace else timed(trace) for trace in traces]


def value_range(values: np.ndarray, *, from_zero: bool = False, may_be_log: bool = False) -> Spec:
    """An axis's limits, stated so that the file and the screen show the same."""
    low = float(np.nanmin(values))
    high = float(np.nanmax(values))
    if may_be_log and low > 0 and high > WIDEST_LINEAR * low:
        margin = (high / low) ** 0.07
        return style.log_scale(low / margin, high * margin)
    margin = 0.07 * (high - low) or 0.1 * abs(high) or 1.0
    return {"range": [0.0 if from_zero else low - margin, high + margin]}


def panel_values(traces: Iterable[Spec], panel: int) -> np.ndarray:
    """All the heights drawn in a panel. An empty one is given 1, about which its curves would lie."""
    return np.concatenate(
        [trace["y"] for trace in traces if trace["yaxis"] == style.axis_name(panel)] or [[1.0]]
    )


def about_the_rest(count: int) -> str:
    """A sentence for the end of a caption, if not all of this many groups can be drawn."""
    return f" Only the first {MOST_SERIES} of {count:,} groups are drawn." if count > MOST_SERIES else ""


def about_the_means(results: Iterable[PatientResult]) -> str:
    """A sentence for the end of a caption, if any of these curves is a moving mean."""
    profiles = [result.analysis.profile for result in results if result.analysis.profile]
    windows_h = {profile.window_h for profile in profiles}
    if not (longest_h := max(filter(None, windows_h), default=None)):
        return ""
    span = f"{longest_h:g} h" if len(windows_h) == 1 else f"up to {longest_h:g} h"
    return f" TRH and secretion are means over {span}."
