"""Each finding as one dot for each person, with the subgroups side by side."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from lfm_core.clinical.groups.differences import FEWEST_PEOPLE
from lfm_core.clinical.groups.population_cosinor import (
    mean_with_interval,
    peak_h,
    population_cosinor,
    shortest_way,
)
from lfm_core.clinical.groups.quantities import QUANTITIES, Quantity, Scale
from lfm_core.clinical.groups.study import Study
from lfm_core.clinical.groups.subgroups import Person, Subgroup
from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.study import overlay
from lfm_core.presentation.figures.study.overlay import MOST_SERIES, SERIES_COLOURS
from lfm_core.presentation.figures.style import NEUTRAL, SILENT, Spec
from lfm_core.presentation.words.study.quantity_words import quantity_heading, shown_value, value_text
from lfm_core.presentation.words.units import Units
from lfm_core.presentation.words.wording import patient_name
from lfm_core.records.clock import clock_text

# More dots than this in one column would merge.
MOST_DOTS = 200
COLUMNS = 4
# In pixels.
ROW_HEIGHT = 180
# Shares of a panel's cell that are left for its tick labels, and for its title and the counts above that.
LEFT_ROOM = 0.24
TOP_ROOM = 0.32
# In a column's width: how far the dots are scattered, and how far the mean stands beside them.
JITTER = 0.3
MEAN_OFFSET = 0.3
# With more columns than this, a panel has room only for the counts themselves, without "n =".
MOST_WIDE_COLUMNS = 2
# Other charts say so in the title of their x axis, which this one lacks.
SIMULATED_LABEL = {
    **{"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "top", "yshift": -22},
    **{"text": "<b>Simulated data</b>", "showarrow": False},
}
Point = tuple[float, float]


def dots_caption(study: Study) -> str:
    caption = "A dot is a person, and a bar is the mean with its 95 % interval."
    if any(comparison.paired for comparison in study.comparisons):
        caption += " A line joins the same person."
    caption += (
        " Under each column is its number of people. * marks a difference that stands out after adjustment."
    )
    if any(len(subgroup.people) > MOST_DOTS for subgroup in study.subgroups):
        caption += f" At most {MOST_DOTS} evenly ranked people are drawn in a column; the bars use everyone."
    return caption + overlay.about_the_rest(len(study.subgroups))


def dots_figure(study: Study, units: Units) -> go.Figure | None:
    """Draw a panel for each finding that anyone has. There is no figure if nobody has any."""
    subgroups = study.subgroups[:MOST_SERIES]
    quantities = [
        quantity for quantity in QUANTITIES if any(subgroup.values(quantity) for subgroup in subgroups)
    ]
    if not quantities:
        return None
    rows = math.ceil(len(quantities) / COLUMNS)
    clear = {comparison.quantity for comparison in study.comparisons if comparison.is_significant}
    traces = _legend(subgroups)
    titles = [SIMULATED_LABEL] if study.is_simulated else []
    axes: Spec = {}
    for panel, quantity in enumerate(quantities):
        own = _panel_traces(subgroups, quantity, units)
        suffix = style.axis_name(panel).removeprefix("y")
        x_domain, y_domain = _cell(panel, rows)
        traces += [trace | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} for trace in own]
        axes[f"xaxis{suffix}"] = _count_axis(subgroups, quantity) | {
            "domain": x_domain,
            "anchor": f"y{suffix}",
        }
        axes[f"yaxis{suffix}"] = _value_axis(own, quantity) | {"domain": y_domain, "anchor": f"x{suffix}"}
        text = style.plotly_text(quantity_heading(quantity, units))
        titles.append(_title(f"<b>{text} *</b>" if quantity in clear else text, x_domain, y_domain))
    return style.stacked_figure(
        traces,
        {},
        [{}],
        annotations=titles,
        hovermode="closest",
        height=60 + ROW_HEIGHT * rows,
        margin={"l": 8, "r": 8, "t": 10, "b": 50},
        **axes,
    )


def _panel_traces(subgroups: Sequence[Subgroup], quantity: Quantity, units: Units) -> list[Spec]:
    values = [subgroup.values(quantity) for subgroup in subgroups]
    centre = 0.0
    if quantity.scale is Scale.CLOCK:
        # Times of day are drawn within twelve hours of everyone's common peak.
        centre = peak_h(np.array([wave for own in values for wave in own.values()]))
    traces = []
    points = []
    for series, (subgroup, own) in enumerate(zip(subgroups, values, strict=True)):
        numbers = _thinned(_as_numbers(own, centre))
        x = series + JITTER * (overlay.scatter(len(numbers)) - 0.5)
        y = [shown_value(quantity, number, units) for number in numbers.values()]
        points.append(dict(zip(numbers, zip(x, y, strict=True), strict=True)))
        label = _label(subgroup)
        colour = SERIES_COLOURS[series]
        text = [
            f"{_name(subgroup, person)}: {value_text(quantity, v, units)}" for person, v in numbers.items()
        ]
        dots = style.marker_trace(x, y, label, style.translucent(colour, 0.7))
        traces.append(dots | {"text": text, "hovertemplate": "%{text}", "legendgroup": label})
        if interval := [shown_value(quantity, part, units) for part in _mean(own, quantity, centre)]:
            traces.append(_bar(series + MEAN_OFFSET, interval, label, colour))
    return [*_links(points), *traces]


def _as_numbers(values: Mapping[Person, float | np.ndarray], centre: float) -> dict[Person, float]:
    """Each person's value. A wave becomes the time of its peak, within twelve hours of `centre`."""
    return {
        person: centre + shortest_way(peak_h(value) - centre) if isinstance(value, np.ndarray) else value
        for person, value in values.items()
    }


def _thinned(numbers: dict[Person, float]) -> dict[Person, float]:
    """At most MOST_DOTS people, evenly spread over the ranks."""
    if len(numbers) <= MOST_DOTS:
        return numbers
    ranked = sorted(numbers, key=numbers.__getitem__)
    kept = (ranked[rank] for rank in np.linspace(0, len(ranked) - 1, MOST_DOTS).round().astype(int))
    return {person: numbers[person] for person in kept}


def _mean(values: Mapping[Person, float | np.ndarray], quantity: Quantity, centre: float) -> Sequence[float]:
    """The mean and its limits; nothing for too few people, or for a peak without a common rhythm."""
    table = np.array([*values.values()])
    if quantity.scale is not Scale.CLOCK:
        return mean_with_interval(table) if len(table) >= FEWEST_PEOPLE else ()
    if (cosinor := population_cosinor(table)) is None or cosinor.peak_range_h is None:
        return ()
    turn = centre + shortest_way(cosinor.peak_h - centre) - cosinor.peak_h
    return [hours + turn for hours in (cosinor.peak_h, *cosinor.peak_range_h)]


def _bar(x: float, interval: Sequence[float], label: str, colour: str) -> Spec:
    mean, lower, upper = interval
    across = np.array([x, x, np.nan, x - 0.08, x + 0.08])
    up = np.array([lower, upper, np.nan, mean, mean])
    return style.line_trace(across, up, label, colour, width=2) | SILENT | {"legendgroup": label}


def _links(points: Sequence[Mapping[Person, Point]]) -> list[Spec]:
    """Lines that join the same person in neighbouring columns."""
    ends = [
        end
        for left, right in pairwise(points)
        for person in left
        if person in right
        for end in (left[person], right[person], (np.nan, np.nan))
    ]
    if not ends:
        return []
    x, y = np.array(ends).T
    links = style.line_trace(x, y, "The same person", style.translucent(NEUTRAL, 0.35), width=1)
    return [links | SILENT]


def _label(subgroup: Subgroup) -> str:
    return style.plotly_text(overlay.series_label(subgroup.name, len(subgroup.people)))


def _legend(subgroups: Sequence[Subgroup]) -> list[Spec]:
    return [
        style.dot_key(_label(subgroup), colour, 9)
        for subgroup, colour in zip(subgroups, SERIES_COLOURS, strict=False)
    ]


def _count_axis(subgroups: Sequence[Subgroup], quantity: Quantity) -> Spec:
    """An x axis that gives, under each column, the number of people who have this finding."""
    prefix = "n = " if len(subgroups) <= MOST_WIDE_COLUMNS else ""
    return {
        "range": [-0.5, len(subgroups) - 0.4],
        "tickvals": list(range(len(subgroups))),
        "ticktext": [f"{prefix}{len(subgroup.values(quantity)):,}" for subgroup in subgroups],
        "tickfont": {"size": 11},
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }


def _value_axis(traces: Sequence[Spec], quantity: Quantity) -> Spec:
    values = np.concatenate([trace["y"] for trace in traces])
    axis = overlay.value_range(values, may_be_log=quantity.scale is Scale.LOG)
    if quantity.scale is Scale.CLOCK:
        low, high = axis["range"]
        step = next(hours for hours in (0.25, 0.5, 1, 2, 3, 6, 12) if (high - low) / hours <= 5)
        ticks = np.arange(np.ceil(low / step) * step, high, step).tolist()
        axis |= {"tickvals": ticks, "ticktext": [*map(clock_text, ticks)]}
    look = {"gridcolor": style.GRID_COLOUR, "zeroline": False, "showline": True, "linecolor": NEUTRAL}
    return look | axis | {"nticks": 5, "tickfont": {"size": 12}}


def _cell(panel: int, rows: int) -> tuple[list[float], list[float]]:
    """The x and y domains of a panel in the grid."""
    row, column = divmod(panel, COLUMNS)
    # The top row has no counts above it.
    height = 1 / (rows - TOP_ROOM / 2)
    bottom = (rows - 1 - row) * height
    return [(column + LEFT_ROOM) / COLUMNS, (column + 1) / COLUMNS], [
        bottom,
        bottom + (1 - TOP_ROOM) * height,
    ]


def _title(text: str, x_domain: Sequence[float], y_domain: Sequence[float]) -> Spec:
    middle = (x_domain[0] + x_domain[1] - LEFT_ROOM / COLUMNS / 2) / 2
    place = {"xref": "paper", "yref": "paper", "x": middle, "y": y_domain[1]}
    return place | {
        "xanchor": "center",
        "yanchor": "bottom",
        "text": text,
        "showarrow": False,
        "font": {"size": 11},
    }


def _name(subgroup: Subgroup, person: Person) -> str:
    seen = subgroup.people[person][0]
    return style.plotly_text(patient_name(seen.record, seen.position))
