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
from lfm_core.reading import Reading
from lfm_core.reading.open_file import OpenFile
from lfm_core.records.phrases import counted
from lfm_core.saved_work.sources import Sources
from pages.importing import typing_in
from pages.importing.questions import ask, show_questions
from pages.importing.settings import show_settings
from pages.importing.tables import show_tables
from pages.ui import uploads
from pages.ui.text import plain

# The content of the file whose settings are unfolded. They stay so once a correction has ended a refusal.
SETTINGS_WANTED = "import settings wanted"
STYLE = """<style>
.st-key-what-was-read { margin-block: -0.7rem; }
.st-key-what-was-read button { min-height: 0; }
.st-key-what-was-read button p { font-size: 0.875rem; text-decoration: underline; }
.st-key-import-questions > * { border-top: 1px solid rgb(128 128 128 / 20%); padding-top: 0.4rem; }
/* The button stays in view. The colours are backgroundColor in .streamlit/config.toml. */
div:has(> .st-key-import-end) {
  position: sticky; bottom: 0; z-index: 3; padding-block: 0.5rem; background: light-dark(#fff, #11161d);
}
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
    with st.container(key="import-questions", gap="xsmall"):
        for at, file in enumerate(files):
            show_questions(at, file, f"{file.name}: " if len(files) > 1 else "")
        as_one_person = _ask_whose(files)
    show_tables(files, position)
    file = files[position]
    if isinstance(file.proposal, Reading) or own_cells(file):
        # A refusal's remedy is most often one of these, and so is what the user comes back for.
        if isinstance(file.proposal, InputError) or uploads.was_accepted():
            st.session_state[SETTINGS_WANTED] = file.content
        with st.expander("Roles, units and times", st.session_state.get(SETTINGS_WANTED) == file.content):
            show_settings(position, file)
    if readable := sum(isinstance(file.proposal, Reading) for file in files):
        with st.container(key="import-end", horizontal=True, vertical_alignment="center"):
            st.button("Show the result", on_click=uploads.accept, args=(as_one_person,), type="primary")
            if unread := len(files) - readable:
                st.caption(f"{counted(unread, 'file')} that could not be read will be left out.")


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
    """Ask whether reports that were not joined are one person's. None if there is no doubt."""
    readings = [file.proposal for file in files if isinstance(file.proposal, Reading)]
    if len(readings) < 2 or not all(r.needs_confirmation and len(r.records) == 1 for r in readings):
        return None
    records = [reading.records[0] for reading in readings]
    names = {record.patient_id for record in records}
    if len(Sources(uploads.as_proposed(files)).records) == 1:
        st.markdown("These reports name the same patient, so they make one history.")
        return None
    details = (names, {r.person.birth_date for r in records}, {r.person.sex for r in records})
    differ = any(len(set(filter(None, found))) > 1 for found in details)
    if differ:
        cause = "describe their patients differently"
    elif None in names:
        cause = "do not all name their patient"
    else:
        cause = "name one patient, but lack a date or repeat each other"
    is_one = uploads.is_one_person() if uploads.was_accepted() else not differ
    answers = ["One person, as one history", "Different people"]
    key = f"whose {len(files)} {differ}"
    return ask(f"These reports {cause}. Choose whose they are.", answers, 0 if is_one else 1, key) == 0
