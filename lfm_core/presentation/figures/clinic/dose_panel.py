"""A stepped line of each drug's daily dose, to stand under a history."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from lfm_core.presentation.figures import style
from lfm_core.presentation.figures.style import NEUTRAL, SILENT, Spec
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.presentation.words.patient.medication import amount_text, dose_unit, steps_of
from lfm_core.records.hormones import DRUGS
from lfm_core.records.record import Dose, Prescription, Record
from lfm_core.records.regimen import Course, courses

# The panel is this many times as high as the largest dose, for the amounts that are written over the line.
HEADROOM = 1.7
# More amounts than this would run into each other.
MOST_LABELLED = 12
# A time in hours and an amount in µg. An amount of None breaks the line.
Point = tuple[float, float | None]


class DosePanel(NamedTuple):
    axis: Spec
    traces: list[Spec]
    caption: Spec


class _Steps(NamedTuple):
    """The lines of a course: what is known, changes at some time between two notes, and unknown amounts."""

    known: list[Point]
    undated: list[Point]
    unknown: list[Point]


def dose_panels(record: Record, axis: TimeAxis, first_panel: int) -> list[DosePanel]:
    """Make a panel for each drug that was taken at some time."""
    by_drug = {course.drug: course for course in courses(record)}
    panels: list[DosePanel] = []
    for drug in DRUGS:
        course = by_drug.get(drug, Course(drug, (), None))
        singles = [d for d in record.doses if d.drug == drug and axis.first_h <= d.time_h <= axis.last_h]
        if singles or any(entry.micrograms_per_day != 0 for entry in course.entries):
            panels.append(_panel(course, singles, axis, first_panel + len(panels)))
    return panels


def _panel(course: Course, singles: list[Dose], axis: TimeAxis, panel: int) -> DosePanel:
    unit, micrograms_in_unit = dose_unit(course.drug)
    amounts = [entry.micrograms_per_day or 0.0 for entry in course.entries]
    amounts += [dose.micrograms for dose in singles]
    largest = max(amounts) or micrograms_in_unit
    traces = [
        trace
        | {
            "x": axis.x(trace["x"]),
            "y": [None if amount is None else amount / micrograms_in_unit for amount in trace["y"]],
            "yaxis": style.axis_name(panel),
        }
        for trace in _traces(course, singles, axis, largest)
        if trace["x"]
    ]
    top = largest / micrograms_in_unit
    ticks = [0, round(top, 1)] if any(amounts) else []
    name = course.drug.capitalize()
    return DosePanel(
        style.y_axis(unit, range=[-0.1 * top, HEADROOM * top], tickvals=ticks),
        traces,
        style.panel_caption(f"{name}, a day" if course.entries else name, panel),
    )


def _traces(course: Course, singles: list[Dose], axis: TimeAxis, largest: float) -> list[Spec]:
    """The panel's traces in hours and µg. Some may be empty."""
    name = course.drug.capitalize()
    steps = _steps(course, axis, largest / 2)
    noted = [(entry.time_h or 0.0, entry.micrograms_per_day) for entry in course.dated]
    as_written = {
        "customdata": [
            style.plotly_text(entry.words or amount_text(course.drug, entry.micrograms_per_day))
            for entry in course.dated
        ],
        "hovertemplate": "%{customdata}",
    }
    once = [(dose.time_h, dose.micrograms) for dose in singles]
    shade = style.translucent(NEUTRAL, 0.35)
    explained = [
        style.line_trace(*_xy(steps.undated), "Dose changed, date unknown", NEUTRAL, width=1.5, dash="dash")
        | SILENT,
        style.line_trace(*_xy(steps.unknown), "Amount not known", shade, width=12) | SILENT,
        style.marker_trace(*_xy(once), "Single dose", NEUTRAL, symbol="diamond", size=9),
    ]
    return [
        style.line_trace(*_xy(steps.known), name, NEUTRAL) | SILENT,
        style.marker_trace(*_xy(noted), name, NEUTRAL, size=5) | as_written,
        _amount_labels(course, axis),
        *map(style.in_legend, explained),
    ]


def _amount_labels(course: Course, axis: TimeAxis) -> Spec:
    """Write each new daily amount over the place where it begins."""
    firsts = [step[0] for step in steps_of(course)]
    labelled = [entry for entry in firsts if entry.micrograms_per_day] if len(firsts) <= MOST_LABELLED else []
    points = [(max(entry.time_h or 0.0, axis.first_h), entry.micrograms_per_day) for entry in labelled]
    texts = list(map(_short_amount, labelled))
    return style.labelled(style.marker_trace(*_xy(points), "Amount", NEUTRAL), texts, size=12) | SILENT


def _short_amount(entry: Prescription) -> str:
    """The daily amount without its unit. It is only a mean if the regimen needed words of its own."""
    amount = amount_text(entry.drug, entry.micrograms_per_day).split()[0]
    return f"mean {amount}" if entry.words else amount


def _xy(points: Sequence[Point]) -> tuple[list[float], list[float | None]]:
    return [time_h for time_h, _ in points], [amount for _, amount in points]


def _steps(course: Course, axis: TimeAxis, height_if_unknown: float) -> _Steps:
    steps = _Steps([], [], [])
    end = Prescription(course.drug, max([axis.last_h, *course.times_h]), None, is_change=True)
    for entry, following in pairwise([*course.entries, end]):
        stop = following.time_h or 0.0
        start = min(axis.first_h, stop) if entry.time_h is None else entry.time_h
        before = entry.micrograms_per_day
        after = following.micrograms_per_day
        if before is None or (after is None and not following.is_change):
            steps.unknown.extend([(start, height_if_unknown), (stop, height_if_unknown), (stop, None)])
        elif following.is_change or before == after:
            steps.known.extend([(start, before), (stop, before), (stop, after), (stop, None)])
        else:
            middle = (start + stop) / 2
            steps.undated.extend(
                [(start, before), (middle, before), (middle, after), (stop, after), (stop, None)]
            )
    return steps
