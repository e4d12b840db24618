"""A study's subgroups side by side: what differs, their curves and findings, the tables and the methods."""

import streamlit as st

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.presentation.figures.study.dots_figure import dots_caption, dots_figure
from lfm_core.presentation.figures.study.groups_figure import groups_caption, groups_figure
from lfm_core.presentation.words.parts import Paragraph
from lfm_core.presentation.words.study.methods_paragraph import methods_paragraph
from lfm_core.presentation.words.study.study_words import study_statements, study_tables, subgroup_counts
from lfm_core.presentation.words.units import cohort_units
from pages.ui import frame
from pages.ui.live_chart import live_chart
from pages.ui.text import show_blocks

# More tables than this would make the page slow.
MOST_TABLES = 30
HOW_TO_COMPARE = (
    "There is nothing to compare yet. Choose a column to group by, or tick some rows under **Patients** and "
    "set their group. A file can also name them in a column Group or Occasion."
)


def show_comparison(cohort: Cohort) -> None:
    study = cohort.study
    units = cohort_units(cohort)
    zoom_group = str(id(cohort))
    with st.container(key="comparison"):
        chart, words = st.columns(frame.CHART_AND_WORDS, gap="medium")
    with words:
        found = study_statements(study, units) if study.compares else []
        show_blocks([Paragraph(subgroup_counts(study), "lead"), *study.notices, *found])
        if not study.compares:
            st.info(HOW_TO_COMPARE)
    with chart:
        if curves := groups_figure(study):
            live_chart(curves, "groups-chart", zoom_group=zoom_group)
            st.caption(groups_caption(study))
        if dots := dots_figure(study, units):
            with st.container(key="dots"):
                live_chart(dots, "dots-chart", zoom_group=zoom_group)
            st.caption(dots_caption(study))
    tables = study_tables(study, units)
    show_blocks(tables[:MOST_TABLES])
    if len(tables) > MOST_TABLES:
        st.caption(f"The report has the other {len(tables) - MOST_TABLES:,} tables.")
    with st.expander("Methods, for a paper"):
        st.code(methods_paragraph(cohort), language=None, wrap_lines=True)
