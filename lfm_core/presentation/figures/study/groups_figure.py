"""Each subgroup's mean secretion and TRH, with the spread between its people."""

import plotly.graph_objects as go

from lfm_core.clinical.groups.day_curves import day_grid, sound_band, spread_between_people
from lfm_core.clinical.groups.study import Study
from lfm_core.clinical.groups.subgroups import Subgroup
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.study import overlay
from lfm_core.presentation.figures.study.overlay import MOST_SERIES

CURVES = ("secretion", "trh")


def groups_caption(study: Study) -> str:
    gist = "Each line is the mean of its people's curves, and its band one standard deviation between them."
    means = overlay.about_the_means(seen.result for seen in study.observations)
    return f"{gist} {overlay.WHAT_TO_COMPARE}{means}{overlay.about_the_rest(len(study.subgroups))}"


def groups_figure(study: Study, height: int = 440) -> go.Figure | None:
    """Overlay the subgroups by clock time. There is no figure if nobody in a subgroup has a sound curve."""
    subgroups = study.subgroups[:MOST_SERIES]
    has_clock = any(subgroup.has_clock for subgroup in subgroups)
    shown = {series: subgroup for series, subgroup in enumerate(subgroups) if subgroup.has_clock == has_clock}
    grid = day_grid(
        seen.result
        for subgroup in shown.values()
        for seen in subgroup.observations
        if subgroup.is_aligned(seen)
    )
    traces = [
        trace
        for series, subgroup in shown.items()
        for panel, name in enumerate(CURVES)
        if (band := spread_between_people(subgroup, name, grid))
        for trace in overlay.overlaid_band(grid, band, _label(subgroup), series, panel)
    ]
    if not traces:
        return None
    x_axis, nights = overlay.clock_axis(traces, has_clock)
    y_axes = [
        style.y_axis(overlay.CURVE_TITLES[name], **overlay.value_range(overlay.panel_values(traces, panel)))
        for panel, name in enumerate(CURVES)
    ]
    return style.stacked_figure(
        overlay.with_times_on_hover(traces, has_clock),
        x_axis,
        y_axes,
        simulated=study.is_simulated,
        shapes=nights,
        hovermode="closest",
        height=height,
    )


def _label(subgroup: Subgroup) -> str:
    """The subgroup's name, with the number of its people whose curves are in the mean."""
    count = sum(
        any(subgroup.is_aligned(seen) and sound_band(seen.result, CURVES[0]) for seen in observed)
        for observed in subgroup.people.values()
    )
    return overlay.series_label(subgroup.name, count)
