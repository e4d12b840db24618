"""The chart that suits one section of a result."""

from dataclasses import replace

import plotly.graph_objects as go

from lfm_core.clinical.dynamic.late_response import LATE_RESPONSE
from lfm_core.clinical.dynamic.trh_test import BASAL_WITHIN_H, LONGEST_TEST_H
from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.ranges import range_at
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.figures.clinic.draw_figure import draw_figure
from lfm_core.presentation.figures.clinic.dynamic_figures import (
    count_from_injection,
    injected_overlay,
    mark_surge,
    trh_test_figure,
)
from lfm_core.presentation.figures.clinic.trend_figure import trend_figure
from lfm_core.presentation.figures.patient_figure import patient_figure
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.presentation.words.patient.sections import Section
from lfm_core.records.record import Kind


def section_figure(result: PatientResult, section: Section, height: int) -> go.Figure:
    """Draw the history, the fitted curves, the test or the single draw that this section is about."""
    analysis = result.analysis
    visit = section.visit
    if section.kind is Kind.HISTORY:
        return trend_figure(analysis, height, result.findings, by_visit=True)
    if visit is None:
        return patient_figure(analysis, height=height, findings=result.findings)
    if visit.fitted:
        return _fitted_figure(result, visit, height)
    if visit.trh_tests:
        return trh_test_figure(analysis, visit.trh_tests[0], height)
    if section.kind is Kind.SINGLE_DRAW:
        return draw_figure(analysis, visit)
    alone = _only(analysis, visit)
    figure = trend_figure(alone, height, result.findings)
    return _with_surge(figure, visit, TimeAxis.of(alone.record, alone.record.time_h))


def is_worth_drawing(result: PatientResult, section: Section) -> bool:
    """Tell whether the chart adds anything. That of a single draw does not, if no range applies to it."""
    visit = section.visit
    if visit is None or section.kind is not Kind.SINGLE_DRAW or visit.fitted or visit.trh_tests:
        return True
    return any(range_at(result.analysis, visit, hormone) for hormone in visit.levels)


def has_many_panels(section: Section) -> bool:
    """Tell whether the section's chart is a history or fitted curves, which need more height than a test."""
    return section.visit is None or section.visit.fitted


def _fitted_figure(result: PatientResult, visit: Visit, height: int) -> go.Figure:
    analysis = result.analysis
    profile = analysis.profile
    assert profile is not None
    overlays = [injected_overlay(profile, visit.trh_tests)] if visit.trh_tests else []
    pulses = result.findings.day.pulses
    pulse_times_h = pulses.times_h if pulses else ()
    figure = patient_figure(analysis, overlays, height, findings=result.findings, pulse_times_h=pulse_times_h)
    if LATE_RESPONSE in analysis.notices:
        figure.layout.yaxis.title.text = "<b>Pituitary's</b><br><b>response</b>"
        figure.update_traces({"name": "Pituitary's response"}, {"name": "TRH"})
    axis = TimeAxis.of(analysis.record, profile.time_h)
    if len(visit.trh_tests) == 1 and visit.end_h - visit.time_h <= BASAL_WITHIN_H + LONGEST_TEST_H:
        count_from_injection(figure, visit.trh_tests[0], axis)
    return _with_surge(figure, visit, axis)


def _with_surge(figure: go.Figure, visit: Visit, axis: TimeAxis) -> go.Figure:
    if visit.kind is Kind.SURGE_TEST and visit.surge and visit.surge.is_clear:
        mark_surge(figure, visit.surge, axis)
    return figure


def _only(analysis: Analysis, visit: Visit) -> Analysis:
    """The analysis with just this visit's samples."""
    chosen = (analysis.record.time_h >= visit.time_h) & (analysis.record.time_h <= visit.end_h)
    outliers = {hormone: wild[chosen] for hormone, wild in analysis.outliers.items()}
    return replace(analysis, record=analysis.record.select(chosen), outliers=outliers)
