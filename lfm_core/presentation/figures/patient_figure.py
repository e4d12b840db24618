"""The chart of a fitted day: TRH and TSH secretion above the measured hormones, on one time axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from lfm_core.band import Band
from lfm_core.clinical.fit.absorption import timed_doses
from lfm_core.clinical.fit.analysis import Analysis, fitted_stretch
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.result import Findings
from lfm_core.presentation.figures import hormone_panel, style
from lfm_core.presentation.figures.clinic.trend_figure import trend_figure
from lfm_core.presentation.figures.hormone_panel import Samples
from lfm_core.presentation.figures.style import COLOURS, NEUTRAL, SILENT, Spec
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.presentation.words.units import units_of
from lfm_core.records.hormones import HORMONES, INFERRED, LABELS

# The panels' relative heights. The thyroid hormones hardly move within a day.
SHARES = {"trh": 1.7, "secretion": 1.35, "tsh": 1.35, "ft4": 0.8, "ft3": 0.8}
# A panel spans at least this share of its level either way, so that a steady hormone looks steady.
LEAST_SWING = 0.15
# Shares of a panel's span: its margins, and the extra room for the marks of pulses.
MARGIN = 0.08
PULSE_ROOM = 0.12
# More lines than this would hide the curves.
MOST_DOSES = 60
# More kinds of dose than this would fill the legend.
MOST_NAMED_DOSES = 2


@dataclass(frozen=True, eq=False)
class Overlay:
    """Curves to compare with, such as a simulated truth: by name, in SI units."""

    name: str
    time_h: np.ndarray
    curves: Mapping[str, np.ndarray]


def patient_figure(
    analysis: Analysis,
    overlays: Sequence[Overlay] = (),
    height: int = 540,
    *,
    findings: Findings | None = None,
    pulse_times_h: Sequence[float] = (),
) -> go.Figure:
    """Draw each curve with its one band, at the resolution that the samples determine.

    With `findings`, the chart also marks the ranges and the samples outside them. An analysis without curves
    gives the chart of its levels.
    """
    profile = analysis.profile
    if profile is None:
        return trend_figure(analysis, height, findings)
    curves = profile.shown
    units = units_of(analysis)
    axis = TimeAxis.of(analysis.record, profile.time_h)
    traces = _legend(profile)
    shapes = [*axis.night_shapes(), *_gap_shapes(profile, axis), *_dose_shapes(analysis, axis, len(curves))]
    y_axes = []
    captions = []
    for panel, (name, band) in enumerate(curves.items()):
        factor = units.factor(name)
        shown = Band(band.estimate * factor, band.lower * factor, band.upper * factor)
        compared = _overlay_traces(overlays, name, factor, axis, panel)
        traces += [*_curve_traces(profile, name, shown, axis, panel), *compared]
        drawn = [trace["y"] for trace in compared]
        if name in HORMONES:
            samples = hormone_panel.samples_on(axis, analysis, name, findings)
            lines = _range_limits(samples)
            low, high = _panel_limits(shown, [*drawn, samples.levels[~samples.is_wild]], lines)
            traces += _limit_traces([level for level in lines if low < level < high], axis, panel)
            traces += hormone_panel.sample_traces(samples, axis, panel, (low, high))
        else:
            low, high = _panel_limits(shown, drawn, ())
        if name == "secretion" and pulse_times_h:
            traces.append(_pulse_trace(pulse_times_h, high, axis, panel))
            high += PULSE_ROOM * (high - low)
        ticks = {"nticks": 5} if SHARES[name] > 1 else {"tickvals": _two_ticks(low, high)}
        y_axes.append(hormone_panel.hormone_axis(name, units, range=[low, high], **ticks))
        captions += hormone_panel.warning_captions(analysis, name, panel)
    return style.stacked_figure(
        style.once_in_legend(traces),
        axis.layout(),
        y_axes,
        shares=[SHARES[name] for name in curves],
        simulated=analysis.record.simulated,
        shapes=shapes,
        annotations=captions,
        height=height,
    )


def _legend(profile: Profile) -> list[Spec]:
    """The entries that hold for every panel, and so are grey."""
    estimate = "Estimate"
    if profile.window_h:
        window = (
            f"{profile.window_h:g}-hour" if profile.window_h >= 1 else f"{60 * profile.window_h:g}-minute"
        )
        estimate = f"Estimate (TRH and secretion: {window} means)"
    entries = [style.dot_key("Sample"), style.line_key(estimate)]
    if profile.shown["trh"].has_interval:
        entries.append(style.area_key("95 % band"))
    return entries


def _range_limits(samples: Samples) -> list[float]:
    """The limits of the range as displayed, if one range applies to all the samples."""
    ranges = set(filter(None, samples.ranges))
    if len(ranges) != 1:
        return []
    return [limit * samples.factor for limit in ranges.pop().limits]


def _limit_traces(levels: Sequence[float], axis: TimeAxis, panel: int) -> list[Spec]:
    """A dotted line across the panel at each limit of its range."""
    look = {"width": 1, "dash": "dot"}
    lines = (
        style.line_trace(axis.x(axis.limits_h), [y, y], "Range limit", NEUTRAL, panel, **look) for y in levels
    )
    return [style.in_legend(line) | SILENT for line in lines]


def _panel_limits(band: Band, others: Sequence[np.ndarray], lines: Sequence[float]) -> tuple[float, float]:
    """A range that holds the whole band, the other values, and any of these lines that is near."""
    values = np.concatenate([band.estimate, band.lower, band.upper, *others])
    values = values[np.isfinite(values)]
    middle = float(np.median(band.estimate))
    low = min(float(values.min()), (1 - LEAST_SWING) * middle)
    high = max(float(values.max()), (1 + LEAST_SWING) * middle)
    near = [level for level in lines if (1 - LEAST_SWING) * low < level < (1 + LEAST_SWING) * high]
    low = min([low, *near])
    high = max([high, *near])
    margin = MARGIN * (high - low)
    return low - margin, high + margin


def _two_ticks(low: float, high: float) -> list[float]:
    """Two round values, for a panel too low for more. Plotly often gives it only one."""
    decade = 10 ** np.floor(np.log10(high - low))
    for step in decade * np.array([5, 4, 2, 1, 0.5]):
        ticks = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
        if len(ticks) >= 2:
            break
    return ticks[[0, -1]].round(10).tolist()


def _curve_traces(profile: Profile, name: str, shown: Band, axis: TimeAxis, panel: int) -> list[Spec]:
    """The band and the curve. Across a gap in TSH, a curve that rests on TSH is only dotted."""
    x = axis.x(profile.time_h)
    area, curve = style.band_traces(x, shown, LABELS[name], COLOURS[name], panel)
    if not profile.gaps or name not in (*INFERRED, "tsh"):
        return [area, curve]
    guess = style.line_trace(x, shown.estimate, "Guess", COLOURS[name], panel, width=1.5, dash="dot")
    return [area, guess | SILENT, curve | {"y": np.where(profile.supported, shown.estimate, np.nan)}]


def _pulse_trace(times_h: Sequence[float], level: float, axis: TimeAxis, panel: int) -> Spec:
    heights = [level] * len(times_h)
    trace = style.marker_trace(
        axis.x(times_h), heights, "Pulse", COLOURS["secretion"], panel, symbol="diamond"
    )
    return style.in_legend(trace) | {"hovertemplate": "Pulse<extra></extra>"}


def _overlay_traces(
    overlays: Sequence[Overlay], name: str, factor: float, axis: TimeAxis, panel: int
) -> list[Spec]:
    traces = []
    for position, overlay in enumerate(overlays):
        if name in overlay.curves:
            trace = style.line_trace(
                axis.x(overlay.time_h),
                overlay.curves[name] * factor,
                style.plotly_text(overlay.name),
                style.OVERLAY_COLOURS[position % len(style.OVERLAY_COLOURS)],
                panel,
                dash=style.OVERLAY_DASHES[position % len(style.OVERLAY_DASHES)],
                width=2,
            )
            traces.append(style.in_legend(trace))
    return traces


def _gap_shapes(profile: Profile, axis: TimeAxis) -> list[Spec]:
    look = {
        "name": "Gap in the samples",
        "fillcolor": style.translucent(NEUTRAL, 0.12),
        "line": {"color": NEUTRAL, "width": 1, "dash": "dash"},
    }
    return [axis.stripe(*gap) | look | {"showlegend": gap is profile.gaps[0]} for gap in profile.gaps]


def _dose_shapes(analysis: Analysis, axis: TimeAxis, panels: int) -> list[Spec]:
    """A line at each dose, which the legend names. It is drawn panel by panel, to cross no caption."""
    doses = [dose for dose in timed_doses(fitted_stretch(analysis)) if dose.time_h >= axis.first_h]
    look = {"type": "line", "line": {"color": NEUTRAL, "width": 1.5, "dash": "dashdot"}}
    shapes = [
        axis.stripe(time_h, time_h) | look | {"yref": f"{style.axis_name(panel)} domain"}
        for time_h in sorted({dose.time_h for dose in doses})[:MOST_DOSES]
        for panel in range(panels)
    ]
    if shapes:
        kinds = dict.fromkeys(f"{dose.drug.capitalize()} {dose.micrograms:g} µg" for dose in doses)
        shapes[0] |= {
            "name": ", ".join(kinds) if len(kinds) <= MOST_NAMED_DOSES else "Dose",
            "showlegend": True,
        }
    return shapes
