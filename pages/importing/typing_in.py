"""Values that are typed in, or pasted from a report or a spreadsheet. Each becomes a file like any other."""

from dataclasses import replace

import streamlit as st

from lfm_core.errors import InputError
from lfm_core.presentation.words.inputs import typed_values
from lfm_core.reading.open_file import OpenFile
from lfm_core.records.record import Kind
from pages.ui import state, uploads
from pages.ui.display import UNITS
from pages.ui.text import plain

IS_OPEN = "typing in"
# How often a new table was asked for since the grid was opened.
BLANKS = "blank tables"
TYPED_TEST = "typed TRH test"
# A table that was not opened, because the user chose to keep other unsaved work.
DRAFT = "typed draft"


def typing_button() -> None:
    label = "Edit the values" if _draft() or _typed_before() else "Type or paste"
    st.button(label, "type in", on_click=_open, args=(not is_open(),), type="tertiary")


def is_open() -> bool:
    """Whether the grid is on show. It stays until it is closed, or until other data arrive."""
    return st.session_state.get(IS_OPEN) == _data_on_show()


def declare_typed_test() -> None:
    """Mark typed values as a TRH test once they are on show, which may have had to wait for a check."""
    typed = _typed_before()
    if typed and typed.content == st.session_state.get(TYPED_TEST) and not uploads.is_checking():
        del st.session_state[TYPED_TEST]
        uploads.set_entries(replace(state.record(), kind=Kind.TRH_TEST))


def show_typing() -> None:
    typed, pasted = st.tabs(["Type into a table", "Paste a report or a table"])
    with typed:
        _show_grid()
    with pasted:
        if file := pasted_file("Read the pasted text"):
            uploads.open_files([file])
            st.rerun()


def pasted_file(action: str) -> OpenFile | None:
    """A box for text, and a button that bears the `action`. Returns the text once that is pressed."""
    with st.form(action, border=False):
        text = st.text_area(
            "Paste a laboratory's report with its date, or cells from a spreadsheet with their headings.",
            height=220,
            placeholder="Collected: 14 March 2025\nTSH  6.1  mIU/L  0.27-4.2\nFree T4  12  pmol/L  12-22",
        )
        if not st.form_submit_button(action, type="primary"):
            return None
    if not text.strip():
        st.error("The box is empty. Paste the text into it first.")
        return None
    return OpenFile(typed_values.PASTED, text.encode(errors="replace"))


def _show_grid() -> None:
    """An empty grid, or the one that was typed before."""
    draft = _draft()
    before = None if st.session_state.get(BLANKS) else draft or _typed_before()
    form = before and typed_values.form_of(before)
    layout, conventional = form or (typed_values.VISITS, state.shared_settings().units == "conventional")
    # Another layout or unit is another table, so the choice is locked once there is something to lose.
    grid_key = f"typed {uploads.revision()} {st.session_state.get(BLANKS)}"
    is_begun = bool(before) or any(st.session_state.get(grid_key, {}).values())
    with st.container(horizontal=True, gap="large"):
        layouts = list(typed_values.HINTS)
        units = list(UNITS.values())
        layout = st.radio(
            "The values are", layouts, layouts.index(layout), horizontal=True, disabled=is_begun
        )
        conventional = (
            st.radio("In units", units, int(conventional), horizontal=True, disabled=is_begun) == units[1]
        )
    st.caption(plain(f"{typed_values.HINTS[layout]} Cells can also be pasted from a spreadsheet."))
    frame = typed_values.grid(layout, conventional, before)
    edited = st.data_editor(
        frame, key=grid_key, num_rows="dynamic", hide_index=True, height=35 * min(len(frame), 10) + 73
    )
    with st.container(horizontal=True):
        if st.button("Show the result", type="primary"):
            try:
                _publish(typed_values.typed_file(edited), layout, is_edit=bool(before and not draft))
            except InputError as error:
                st.error(plain(error))
        st.button("Close", on_click=_open, args=(False,))
        st.button("Start a new table", on_click=_start_anew, disabled=not is_begun, type="tertiary")


def _publish(file: OpenFile, layout: str, is_edit: bool) -> None:
    if is_edit:
        uploads.replace_file(0, file)
    else:
        uploads.open_files([file])
    st.session_state[DRAFT] = file if uploads.waiting() else None
    st.session_state[TYPED_TEST] = file.content if layout == typed_values.TRH_TEST else None
    st.rerun()


def _draft() -> OpenFile | None:
    """The table that was typed but not opened, unless it has been opened since."""
    draft = st.session_state.get(DRAFT)
    if draft and any(file.content == draft.content for file in uploads.files()):
        st.session_state[DRAFT] = None
        return None
    return draft


def _typed_before() -> OpenFile | None:
    """The file on show, if it came from the grid."""
    files = uploads.files()
    is_typed = len(files) == 1 and files[0].name == typed_values.TYPED and typed_values.form_of(files[0])
    return files[0] if is_typed else None


def _open(wanted: bool) -> None:
    st.session_state[IS_OPEN] = _data_on_show() if wanted else None
    st.session_state[BLANKS] = 0


def _start_anew() -> None:
    st.session_state[DRAFT] = None
    st.session_state[BLANKS] = st.session_state.get(BLANKS, 0) + 1


def _data_on_show() -> tuple[int, str]:
    return uploads.revision(), state.dataset().source
