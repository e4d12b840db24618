"""The table of a cohort's patients, in which they are opened, grouped and joined."""

from collections.abc import Sequence

import streamlit as st

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.presentation.words.study.cohort_table import REMARKS, Row, cohort_rows, table_note
from pages.cohort import people
from pages.ui import frame, state, uploads
from pages.ui.text import plain

# In pixels.
ROW_HEIGHT = 30
TABLE_HEIGHT = 500


def show_patients(data: state.Dataset, cohort: Cohort) -> None:
    _show_table(data, cohort_rows(cohort.patients))
    if note := table_note(cohort.patients):
        st.caption(plain(note))


# As a fragment, a tick redraws only the table, however large the cohort.
@st.fragment
def _show_table(data: state.Dataset, rows: Sequence[Row]) -> None:
    actions = st.container(horizontal=True, vertical_alignment="center")
    chosen = st.dataframe(
        rows,
        column_config={REMARKS: st.column_config.TextColumn(width="large")},
        hide_index=True,
        key=f"patients {id(data)}",
        on_select="rerun",
        selection_mode="multi-row",
        placeholder="–",
        row_height=ROW_HEIGHT,
        height=TABLE_HEIGHT if ROW_HEIGHT * len(rows) > TABLE_HEIGHT else "content",
    )
    ticked = sorted(chosen["selection"]["rows"])
    with actions:
        if st.button("Open", icon=":material/open_in_new:", disabled=len(ticked) != 1):
            uploads.show_instead(data, ticked[0])
            frame.go_to("Patient")
        people.group_menu(data, ticked)
        people.one_person_menu(data, ticked)
        people.whole_cohort_menu(data)
        st.caption("Tick rows; hold Shift for a range. Click a heading to sort.")
