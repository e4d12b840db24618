"""Everyone's TRH on one day's clock, with the fit of each group's mean profile."""

import math
from collections import Counter
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.presentation.figures import hormone_panel, style
from lfm_core.presentation.figures.study import overlay
from lfm_core.presentation.figures.study.overlay import MOST_SERIES, SERIES_COLOURS
from lfm_core.presentation.figures.style import COLOURS, NEUTRAL, Spec
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.units import units_of

# More thin lines than this would merge, and slow the browser.
MOST_CURVES = 200


def cohort_caption(cohort: Cohort) -> str:
    parts = ["Thin lines are single patients, each relative to their own mean, without gaps and poor fits."]
    fitted = (result.analysis for result in cohort.patients if result.analysis.profile)
    if len({analysis.record.start_clock_h is None for analysis in fitted}) > 1:
        parts.append("Patients with and without a time of day cannot share the chart. Set a start time.")
    if any(len(result.occasions) > 1 for result in cohort.patients):
        parts.append(
            "Each counts with one occasion here: the most densely sampled, and the latest of equals."
        )
    if _sound_means(cohort):
        whose = "each group's" if cohort.group_means else "the"
        parts.append(f"The bold curves are fitted to the mean of {whose} samples at each time of day.")
    elif not cohort.mean:
        parts.append("A mean profile needs two fitted patients of one group with sample times in common.")
    return " ".join(parts) + overlay.about_the_means(cohort.patients)


def cohort_figure(cohort: Cohort, height: int = 440) -> go.Figure | None:
    """Draw each patient's TRH as a thin line. There is no figure if nobody has a sound curve."""
    sound = {
        position: result.analysis
        for position, result in enumerate(cohort.patients)
        if wording.standing(result.analysis) == "ok"
    }
    if not sound:
        return None
    means = _sound_means(cohort)
    first = means[0] if means else next(iter(sound.values()))
    axis = TimeAxis(0.0, min(float(np.ptp(_grid(first))), 24.0), _first_clock_h(first))
    drawable = [(position, analysis) for position, analysis in sound.items() if _fits_on(axis, analysis)]
    names = dict.fromkeys(filter(None, (result.analysis.record.group for result in cohort.patients)))
    colours: dict[str | None, str] = dict(zip(names, SERIES_COLOURS, strict=False))
    traces = [
        _patient_trace(analysis, position, axis, colours.get(analysis.record.group, NEUTRAL))
        for position, analysis in drawable[:: math.ceil(len(drawable) / MOST_CURVES)]
    ]
    label = f"{len(traces)} of {len(drawable):,} patients" if len(drawable) > MOST_CURVES else "One patient"
    traces.append(style.line_key(label, width=1))
    counts = Counter(analysis.record.group for _, analysis in drawable)
    for name, colour in colours.items():
        label = style.plotly_text(overlay.series_label(str(name), counts[name]))
        traces.append(style.line_key(label, colour, width=3.5))
    for mean in means:
        if _fits_on(axis, mean):
            traces += _mean_traces(mean, axis, colours.get(mean.record.group))
    panels = ("trh", "tsh") if means else ("trh",)
    y_axes = [hormone_panel.hormone_axis(name, units_of(first)) for name in panels]
    if colours:
        # Colour then names a group, and no longer a hormone.
        y_axes = [style.y_axis(y_axis["title"]["text"]) for y_axis in y_axes]
    return style.stacked_figure(
        traces,
        axis.layout(),
        y_axes,
        shares=(2.4, 1.0)[: len(panels)],
        simulated=any(analysis.record.simulated for analysis in sound.values()),
        shapes=axis.night_shapes(),
        hovermode="closest",
        height=height,
    )


def _sound_means(cohort: Cohort) -> list[Analysis]:
    return [mean.analysis for mean in cohort.means[:MOST_SERIES] if wording.standing(mean.analysis) == "ok"]


def _fits_on(axis: TimeAxis, analysis: Analysis) -> bool:
    """Whether both have a time of day, or both lack one."""
    return (_first_clock_h(analysis) is None) == (axis.start_clock_h is None)


def _grid(analysis: Analysis) -> np.ndarray:
    assert analysis.profile is not None
    return analysis.profile.time_h


def _first_clock_h(analysis: Analysis) -> float | None:
    start = analysis.record.start_clock_h
    return None if start is None else float(start + _grid(analysis)[0]) % 24


def _on_the_day(analysis: Analysis, time_h: np.ndarray, y: np.ndarray, axis: TimeAxis) -> tuple[Any, Any]:
    """Fold a curve onto the axis's day, and break it where it wraps."""
    offset = ((_first_clock_h(analysis) or 0) - (axis.start_clock_h or 0)) % 24
    hours = np.round(offset + time_h - _grid(analysis)[0], 6)
    hours = hours if hours[-1] <= 24 else hours % 24
    wraps = np.flatnonzero(np.diff(hours) < 0) + 1
    return axis.x(np.insert(hours, wraps, 0.0)), np.insert(y, wraps, np.nan)


def _curve(analysis: Analysis, name: str, axis: TimeAxis) -> tuple[Any, Any]:
    profile = analysis.profile
    assert profile is not None
    known = np.where(profile.supported, profile.shown[name].estimate, np.nan)
    return _on_the_day(analysis, profile.time_h, known, axis)


def _patient_trace(analysis: Analysis, position: int, axis: TimeAxis, colour: str) -> Spec:
    name = style.plotly_text(wording.patient_name(analysis.record, position))
    faint = style.translucent(colour, 0.55)
    trace = style.line_trace(*_curve(analysis, "trh", axis), name, faint, width=1)
    return trace | {"hovertemplate": f"{name}<br>%{{x}}: %{{y:.2f}}<extra></extra>"}


def _mean_traces(mean: Analysis, axis: TimeAxis, group_colour: str | None) -> list[Spec]:
    """The fit of a mean profile. A group's has no band, since several would hide each other."""
    profile = mean.profile
    assert profile is not None
    record = mean.record
    traces = []
    for panel, (name, label) in enumerate({"trh": "TRH of the mean profile", "tsh": "Mean TSH"}.items()):
        if record.group:
            group = style.plotly_text(record.group)
            traces.append(
                style.line_trace(*_curve(mean, name, axis), group, group_colour or NEUTRAL, panel, width=3.5)
            )
        else:
            x = axis.x(profile.time_h - profile.time_h[0])
            area, curve = style.band_traces(x, profile.shown[name], label, COLOURS[name], panel)
            curve["line"]["width"] = 3.5
            traces += [area | {"legendgroup": label}, style.in_legend(curve)]
    samples = _on_the_day(mean, record.time_h, record.values["tsh"], axis)
    return [*traces, style.marker_trace(*samples, "Mean of the samples", group_colour or COLOURS["tsh"], 1)]
