"""Where the data come from: an example, or the visitor's own files."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lfm_core.examples import EXAMPLES
from lfm_core.reading import template
from lfm_core.reading.open_file import OpenFile
from pages.ui import state, unsaved, uploads
from pages.ui.text import plain

SOURCE = "source"
# An entry of the list, and the key of whether the examples behind it are on show.
MORE_EXAMPLES = "More examples…"


def show_data_bar(shown: state.Dataset) -> DeltaGenerator:
    """Show the choice of data and the upload box. Return their row, for the page's own tools."""
    row = st.container(key="data-bar", horizontal=True, vertical_alignment="center", gap="xsmall")
    with row:
        _choose_source(shown)
        _upload_box()
        st.download_button(
            "Template",
            template(),
            "hpt-template.csv",
            "text/csv",
            help="A CSV file to fill in. A laboratory's own export needs no template.",
            on_click="ignore",
            type="tertiary",
        )
    with st.container():
        if st.session_state.pop(MORE_EXAMPLES, False):
            _offer_more_examples()
        if problem := uploads.take_problem():
            st.error(plain(problem), icon=":material/error:")
        if offer := uploads.waiting():
            _ask_before_replacing(offer)
    return row


def _ask_before_replacing(offer: uploads.Offer) -> None:
    new = plain(offer.files[0].name)
    old = plain(state.session().held[state.UPLOAD].title)
    is_saved = not unsaved.has_handwork(state.UPLOAD)
    with st.container(horizontal=True, vertical_alignment="center"):
        if is_saved:
            st.success(f"Your work on {old} is saved. {new} can now take its place.")
        else:
            st.warning(f"**{new} would replace {old}, on which you have unsaved work.**")
            unsaved.save_button("Save it first", state.UPLOAD, "save before replacing")
        st.button("Replace it", on_click=uploads.replace_work, type="primary" if is_saved else "secondary")
        st.button("Keep it", on_click=uploads.keep_work)


def _choose_source(shown: state.Dataset) -> None:
    """List the visitor's own data, one example of each kind, and any other example that was opened."""
    held = state.session().held
    titles = {source: data.title for source, data in held.items() if source not in EXAMPLES}
    for name, example in EXAMPLES.items():
        if example.on_show or name in held or name == shown.source:
            titles[name] = example.title
    titles[MORE_EXAMPLES] = MORE_EXAMPLES

    def chosen() -> None:
        source = st.session_state[SOURCE]
        if source == MORE_EXAMPLES:
            st.session_state[MORE_EXAMPLES] = True
        elif source:
            _open(source)

    st.session_state[SOURCE] = None if uploads.is_checking() else shown.source
    st.selectbox(
        "Data",
        titles,
        format_func=titles.__getitem__,
        key=SOURCE,
        on_change=chosen,
        placeholder="Choose an example",
        label_visibility="collapsed",
        width=300,
    )


def _offer_more_examples() -> None:
    with st.container(horizontal=True, gap="xsmall", border=True):
        for name, example in EXAMPLES.items():
            if not example.on_show:
                st.button(example.title, on_click=_open, args=(name,))


def _open(source: str) -> None:
    uploads.show_instead(state.session().held.get(source) or state.example_dataset(source))


def _upload_box() -> None:
    # A new key empties the box, so that the next upload replaces these files and does not join them.
    key = f"upload {uploads.revision()}"

    def uploaded() -> None:
        if chosen := st.session_state[key]:
            uploads.open_files([OpenFile(file.name, file.getvalue()) for file in chosen], are_on_disk=True)

    with st.container(key="upload-box", width=310):
        st.file_uploader(
            "Your own files",
            accept_multiple_files=True,
            key=key,
            on_change=uploaded,
            label_visibility="collapsed",
        )
