"""The import step, which the Patient and Cohort pages share.

A clean file passes it unseen, and leaves one line on what was read. Any other is held here, with all its
questions and both its tables, until one button accepts it. `pages.ui.uploads` keeps the files meanwhile.
"""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lfm_core.errors import InputError
from lfm_core.presentation.words.inputs.file_tables import own_cells
from lfm_core.presentation.words.inputs.reading_account import what_was_read
from lfm_core.presentation.words.wording import counted
from lfm_core.reading import Reading
from lfm_core.reading.open_file import OpenFile
from pages.importing import typing_in
from pages.importing.questions import show_questions
from pages.importing.settings import show_settings
from pages.importing.tables import show_tables
from pages.ui import uploads
from pages.ui.text import plain

STYLE = """<style>
.st-key-what-was-read { margin-block: -0.7rem; }
.st-key-what-was-read button { min-height: 0; }
.st-key-what-was-read button p { font-size: 0.875rem; text-decoration: underline; }
.st-key-import-questions label p { font-size: 1rem; }
[class*="st-key-listed-choice"] label + div { max-width: 36rem; }
</style>"""


def show_import(tools: DeltaGenerator) -> bool:
    """Show the step, with its button among the `tools`. Returns whether the page may show its results."""
    st.html(STYLE)
    typing_in.declare_typed_test()
    with tools:
        typing_in.typing_button()
    # One container in every case, so that what follows it keeps its place and is not drawn anew.
    with st.container():
        if typing_in.is_open():
            typing_in.show_typing()
        elif uploads.is_checking():
            _show_check(uploads.files())
        else:
            _show_what_was_read()
            return True
    return False


def _show_what_was_read() -> None:
    if files := uploads.files():
        with st.container(key="what-was-read", horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption(plain(what_was_read(files)), width="content")
            st.button("Check the reading", on_click=uploads.check_again, type="tertiary")


def _show_check(files: Sequence[OpenFile]) -> None:
    position = _show_files(files)
    with st.container(key="import-questions"):
        for at, file in enumerate(files):
            show_questions(at, file, f"{file.name}: " if len(files) > 1 else "")
        as_one_person = _ask_whose(files)
    show_tables(files, position)
    file = files[position]
    if isinstance(file.proposal, Reading) or own_cells(file):
        # A refusal's remedy is most often one of these.
        is_refused = isinstance(file.proposal, InputError)
        with st.expander(
            "Roles, units and times", is_refused or bool(file.options.summary) or not file.questions
        ):
            show_settings(position, file)
    readable = sum(isinstance(file.proposal, Reading) for file in files)
    with st.bottom, st.container(horizontal=True, vertical_alignment="center"):
        if readable:
            st.button("Show the result", on_click=uploads.accept, args=(as_one_person,), type="primary")
        if 0 < readable < len(files):
            st.caption(f"{counted(len(files) - readable, 'file')} that could not be read will be left out.")


def _show_files(files: Sequence[OpenFile]) -> int:
    """The heading, with the means to add and remove files. Returns the position of the file on show."""
    with st.container(horizontal=True, vertical_alignment="center"):
        subject = f"{plain(files[0].name)} was" if len(files) == 1 else f"these {len(files):,} files were"
        st.markdown(f"##### Check how {subject} read", anchors=False, width="stretch")
        position = 0
        if len(files) > 1:
            names = [f"{count}. {file.name}" for count, file in enumerate(files, 1)]
            position = names.index(st.selectbox("File", names, label_visibility="collapsed", width=260))
        st.button("Remove this file", on_click=uploads.remove_file, args=(position,), type="tertiary")
        with st.popover("Add more", type="tertiary", key=f"add more {uploads.revision()}"):
            _show_adding()
    return position


def _show_adding() -> None:
    key = f"more files {uploads.revision()}"

    def add() -> None:
        uploads.add_files([OpenFile(file.name, file.getvalue()) for file in st.session_state[key]])

    st.file_uploader("More files", accept_multiple_files=True, key=key, on_change=add)
    if pasted := typing_in.pasted_file("Add the pasted text"):
        uploads.add_files([pasted])
        st.rerun()


def _ask_whose(files: Sequence[OpenFile]) -> bool | None:
    """Whether reports that do not name one patient alike are one person's. None if there is no doubt."""
    readings = [file.proposal for file in files if isinstance(file.proposal, Reading)]
    if len(readings) < 2 or not all(r.needs_confirmation and len(r.records) == 1 for r in readings):
        return None
    names = [reading.records[0].patient_id for reading in readings]
    if None not in names and len(set(names)) == 1:
        return None
    named = set(names) - {None}
    cause = "name different patients" if len(named) > 1 else "do not all name their patient"
    answers = ["One person, as one history", "Different people"]
    is_one = uploads.is_one_person() if uploads.was_accepted() else len(named) < 2
    label = f"**These reports {cause}. Choose whose they are.**"
    return st.radio(label, answers, 0 if is_one else 1, horizontal=True) == answers[0]
