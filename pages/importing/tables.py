"""The table as it was understood, beside the user's own cells. An edit in either corrects the file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from lfm_core.errors import InputError
from lfm_core.presentation.words.inputs.file_tables import (
    LINE,
    ROW,
    EditableTable,
    own_table,
    understood_table,
)
from lfm_core.reading.open_file import OpenFile
from pages.ui import uploads

ROW_HEIGHT = 30
ROWS_IN_VIEW = 8
MARK = "background-color: rgb(230 170 0 / 22%)"
LAST_EDITED = "last edited table"


def show_tables(files: Sequence[OpenFile], position: int) -> None:
    """Everything that was understood, and the own cells of the file at this position."""
    own = own_table(position, files[position])
    tables = {"As understood": understood_table(files), "As you gave it": own}
    shown = {title: table for title, table in tables.items() if table and table.rows}
    for column, (title, table) in zip(st.columns(len(shown)) if shown else (), shown.items(), strict=True):
        with column:
            _show_table(title, table, position)


def _show_table(title: str, table: EditableTable, position: int) -> None:
    marked = [row for row in table.rows if row.is_marked]
    hides_marked = len(marked) < table.total and any(row.is_marked for row in table.rows[ROWS_IN_VIEW:])
    with st.container(horizontal=True, vertical_alignment="center"):
        hint = "" if table.locked == table.headings else " :gray[Double-click a cell to correct it.]"
        st.markdown(f"**{title}**{hint}", width="stretch")
        if hides_marked and not st.toggle(f"All {table.total:,} rows", key=f"all rows {title} {position}"):
            table = replace(table, rows=marked, total=len(marked))
    # A table keeps its key, and so the place to which it was scrolled, after an edit of its own.
    shape = title, [row.sources for row in table.rows]
    revision, last_shape, key = st.session_state.get(LAST_EDITED, (None, None, ""))
    if (revision, last_shape) != (uploads.revision(), shape) or title == "As understood":
        key = f"table {uploads.revision()} {position} {title} {len(table.rows)}"

    def apply() -> None:
        _correct(table, st.session_state[key]["edited_rows"])
        st.session_state[LAST_EDITED] = uploads.revision(), shape, key

    marks_some = not all(row.is_marked for row in table.rows)
    tints = pd.Series([MARK if marks_some and row.is_marked else "" for row in table.rows], dtype=str)
    st.data_editor(
        table.frame.style.apply(lambda _: tints, subset=table.locked),
        height=ROW_HEIGHT * min(len(table.rows), ROWS_IN_VIEW) + 38,
        row_height=ROW_HEIGHT,
        hide_index=True,
        column_config=dict.fromkeys((ROW, LINE), st.column_config.Column(pinned=True)),
        disabled=table.locked,
        key=key,
        on_change=apply,
    )
    if len(table.rows) < table.total:
        st.caption(f"{len(table.rows):,} of {table.total:,} rows are shown.")


def _correct(table: EditableTable, edits: dict[int, dict[str, str | None]]) -> None:
    by_file: dict[int, dict[tuple[int, str], str]] = defaultdict(dict)
    try:
        for cell, text in table.corrections(edits).items():
            by_file[cell.file][cell.row, cell.column] = text
    except InputError as error:
        uploads.report_problem(str(error))
    for position, values in by_file.items():
        uploads.replace_file(position, uploads.files()[position].corrected(values=values))
