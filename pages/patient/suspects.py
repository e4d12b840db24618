"""The cells behind a warning, to be corrected where the warning stands. A corrected cell stays in view."""

import streamlit as st

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.presentation.words.inputs.suspects import FileCell, cells_to_check
from lfm_core.presentation.words.patient.provenance import correction_text
from lfm_core.records.entered import MEDICATION
from lfm_core.records.phrases import counted
from pages.ui import uploads
from pages.ui.text import plain

MOST_SHOWN = 6
STYLE = """<style>
[class*="st-key-suspect-cell"] input { background: rgb(230 170 0 / 30%); font-weight: 700; }
[class*="st-key-corrected-cell"] input { background: rgb(0 158 115 / 18%); }
</style>"""


def show_suspects(analysis: Analysis) -> None:
    if not (cells := cells_to_check(analysis, uploads.files())):
        return
    st.html(STYLE)
    # Those still to be checked must not be crowded out by those that are done.
    shown = sorted(cells, key=lambda cell: not cell.is_suspect)[:MOST_SHOWN]
    for position, cell in enumerate(cells):
        if cell in shown:
            _show_cell(position, cell)
    if len(cells) > MOST_SHOWN:
        st.caption(f"And {counted(len(cells) - MOST_SHOWN, 'more cell')}, under **Check the reading**.")
    for correction in [c for c in analysis.record.corrections if c.what != MEDICATION][:MOST_SHOWN]:
        st.caption(plain(correction_text(correction)))


def _show_cell(position: int, cell: FileCell) -> None:
    key = f"cell {uploads.revision()} {position}"
    look = "suspect" if cell.is_suspect else "corrected"
    with st.container(key=f"{look}-cell-{position}", horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            plain(cell.label),
            cell.text,
            key=key,
            placeholder="left out",
            help="Type the right value and press Enter, or empty the cell to leave it out.",
            on_change=lambda: _correct(cell, st.session_state[key].strip()),
        )
        if cell.is_corrected:
            st.button("Undo", f"undo {key}", on_click=_correct, args=(cell, None))


def _correct(cell: FileCell, text: str | None) -> None:
    uploads.replace_file(cell.file, uploads.files()[cell.file].corrected(values={cell.key: text}))
