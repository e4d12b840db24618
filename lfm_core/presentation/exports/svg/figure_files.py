"""The figures of a patient or a cohort as SVG files, for a paper or a letter."""

import io
import zipfile

import plotly.graph_objects as go

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.exports.svg.drawing import figure_svg
from lfm_core.presentation.figures.section_figure import section_figure
from lfm_core.presentation.figures.study.distribution_figure import distribution_figures
from lfm_core.presentation.figures.study.dots_figure import dots_figure
from lfm_core.presentation.figures.study.groups_figure import groups_figure
from lfm_core.presentation.figures.study.occasions_figure import occasions_figure
from lfm_core.presentation.words.patient.sections import sections
from lfm_core.presentation.words.units import cohort_units
from lfm_core.records.record import Kind

MOST_PATIENTS = 100
HEIGHT = 520


def svg_files(cohort: Cohort) -> dict[str, str]:
    """Draw every figure, by file name. A patient is known by their place, since names show in folders."""
    figures: dict[str, go.Figure | None] = {}
    is_many = len(cohort.patients) > 1
    if is_many:
        figures["groups"] = groups_figure(cohort.study)
        figures["findings"] = dots_figure(cohort.study, cohort_units(cohort))
        figures |= {f"distribution-{name}": figure for name, figure in distribution_figures(cohort).items()}
    for number, patient in enumerate(cohort.patients[:MOST_PATIENTS], 1):
        # Among many, a single draw is a dot in the distributions.
        if not (is_many and patient.findings.kind is Kind.SINGLE_DRAW):
            for position, figure in enumerate(_patient_figures(patient), 1):
                figures[f"patient-{number}" if position == 1 else f"patient-{number}-{position}"] = figure
    return {f"{name}.svg": figure_svg(figure) for name, figure in figures.items() if figure}


def svg_archive(cohort: Cohort) -> bytes:
    """Pack `svg_files` into one ZIP file."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in svg_files(cohort).items():
            archive.writestr(name, text)
    return content.getvalue()


def _patient_figures(result: PatientResult) -> list[go.Figure]:
    """The overlay of the occasions, if there are several, and the chart of each section."""
    figures = [section_figure(result, section, HEIGHT) for section in sections(result)]
    if len(result.occasions) > 1 and (overlaid := occasions_figure(result.occasions)):
        figures.insert(0, overlaid)
    return figures
