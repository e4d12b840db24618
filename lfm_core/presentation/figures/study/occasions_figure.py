"""One person's occasions, overlaid by clock time."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from lfm_core.band import Band
from lfm_core.clinical.groups.day_curves import day_grid, folded, sound_band
from lfm_core.clinical.groups.quantities import hours_on_clock, why_curve_is_unusable
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.study import overlay
from lfm_core.presentation.figures.style import Spec
from lfm_core.presentation.words.study.occasion_words import occasion_titles
from lfm_core.presentation.words.units import units_of

CURVES = ("trh", "secretion", "tsh")
# A day of samples may run a little over. A longer stretch overlaps itself on the clock.
LONGEST_DAY_H = 26.0


def occasions_caption(occasions: Sequence[PatientResult]) -> str:
    titles = occasion_titles(occasions)
    absent = [
        f"{title} is not drawn: {why}."
        for title, occasion in zip(titles, occasions, strict=True)
        if (why := why_curve_is_unusable(occasion))
    ]
    gist = f"Bands are 95 % ranges.{overlay.about_the_means(occasions)}"
    return " ".join([gist, overlay.WHAT_TO_COMPARE, *absent])


def occasions_figure(
    occasions: Sequence[PatientResult], chosen: Sequence[int] | None = None, height: int = 480
) -> go.Figure | None:
    """Overlay the occasions at the `chosen` positions, or all. There is no figure without a sound curve."""
    titles = occasion_titles(occasions)
    positions = chosen or range(len(occasions))
    sound = [position for position in positions if not why_curve_is_unusable(occasions[position])]
    if not (drawn := sound[: overlay.MOST_SERIES]):
        return None
    grid = day_grid(occasions[position] for position in drawn)
    traces = []
    for series, position in enumerate(drawn):
        traces += _occasion_traces(occasions[position], titles[position], grid, series)
    first = occasions[drawn[0]].analysis
    has_clock = first.record.start_clock_h is not None
    x_axis, nights = overlay.clock_axis(traces, has_clock)
    headings = overlay.CURVE_TITLES | {"tsh": f"<b>TSH</b><br>{units_of(first).name('tsh')}"}
    y_axes = [
        style.y_axis(headings[name])
        | overlay.value_range(overlay.panel_values(traces, panel), from_zero=True, may_be_log=name == "tsh")
        for panel, name in enumerate(CURVES)
    ]
    return style.stacked_figure(
        overlay.with_times_on_hover(traces, has_clock),
        x_axis,
        y_axes,
        simulated=first.record.simulated,
        shapes=nights,
        hovermode="closest",
        height=height,
    )


def _occasion_traces(result: PatientResult, title: str, grid: np.ndarray, series: int) -> list[Spec]:
    """One occasion's curves with their bands, and its samples of TSH."""
    record = result.analysis.record
    if np.ptp(record.time_h) > LONGEST_DAY_H:
        title += " (its days averaged)"
    traces = []
    for panel, name in enumerate(CURVES):
        if whole := sound_band(result, name):
            band = Band(*(folded(result, part, grid) for part in vars(whole).values()))
            traces += overlay.overlaid_band(grid, band, title, series, panel)
    sound = record.exact("tsh") & ~result.analysis.outliers["tsh"]
    start_h = (grid[0] + grid[-1]) / 2 - 12
    hours = np.round(hours_on_clock(result, record.time_h[sound]) - start_h, 6)
    hours -= hours[0] // 24 * 24
    # A day from 09:00 to 09:00 keeps its last sample at the end.
    hours = start_h + (hours if hours[-1] <= 24 else hours % 24)
    label = style.plotly_text(title)
    colour = overlay.SERIES_COLOURS[series]
    samples = style.marker_trace(hours, record.values["tsh"][sound], label, colour, len(CURVES) - 1, size=5)
    return [*traces, samples | {"legendgroup": label}]
