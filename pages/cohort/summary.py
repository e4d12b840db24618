"""What many people show at a glance: each hormone's distribution, and everyone's curve of TRH."""

import streamlit as st

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.presentation.figures.study.cohort_figure import cohort_caption, cohort_figure
from lfm_core.presentation.figures.study.distribution_figure import distribution_caption, distribution_figures
from lfm_core.presentation.words.parts import Fold, Heading, Paragraph
from lfm_core.presentation.words.patient.statements import statements
from lfm_core.presentation.words.study.cohort_table import cohort_warnings
from lfm_core.presentation.words.study.summary_words import summary_opening, summary_table
from lfm_core.presentation.words.units import cohort_units
from lfm_core.records.phrases import counted
from pages.ui import frame, state
from pages.ui.display import ranges_menu
from pages.ui.live_chart import live_chart
from pages.ui.text import show_blocks

CURVES_HEIGHT = 380


def show_summary(data: state.Dataset, cohort: Cohort) -> None:
    zoom_group = str(id(cohort))
    show_blocks([Paragraph(summary_opening(cohort), "lead")])
    if figures := distribution_figures(cohort):
        for column, (hormone, figure) in zip(
            st.columns(len(figures), gap="medium"), figures.items(), strict=True
        ):
            with column:
                live_chart(figure, f"distribution-{hormone}", zoom_group=zoom_group)
        st.caption(distribution_caption(cohort))
    numbers, cautions = st.columns(frame.CHART_AND_WORDS, gap="medium")
    table = summary_table(cohort)
    with numbers:
        show_blocks([table._replace(title="", note="")] if table else [])
    with cautions, st.container(gap="xsmall"):
        show_blocks([Paragraph(table.note if table else "", "quiet")])
        ranges_menu(data, cohort.patients, cohort_units(cohort))
        of_files = [f"{name}: {notice.message}" for name, notice in cohort.file_warnings]
        if warnings := [*of_files, *cohort_warnings(cohort.patients)]:
            notes = [Paragraph(warning, "quiet") for warning in warnings]
            show_blocks([Fold(counted(len(notes), "warning"), notes)])
    _show_curves(cohort, zoom_group)


def _show_curves(cohort: Cohort, zoom_group: str) -> None:
    if (figure := cohort_figure(cohort, CURVES_HEIGHT)) is None:
        return
    show_blocks([Heading("Over the day")])
    chart, words = st.columns(frame.CHART_AND_WORDS, gap="medium")
    with chart:
        live_chart(figure, "cohort-chart", zoom_group=zoom_group)
    with words:
        if cohort.mean and not cohort.group_means:
            show_blocks([*cohort.mean.analysis.notices, *statements(cohort.mean)])
        st.caption(cohort_caption(cohort))
