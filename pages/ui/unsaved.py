"""Which of a visitor's work exists nowhere else, the warning before it is lost, and the way to save it."""

from dataclasses import dataclass, field

import streamlit as st

from lfm_core.errors import InputError
from lfm_core.examples import EXAMPLES
from lfm_core.records.record import Record
from lfm_core.saved_work.work_file import work_to_json
from pages.ui import state
from pages.ui.text import plain

KEPT = "kept work"
# The name holds nothing of the patient, since it appears in addresses and download lists.
FILE_NAME = "hpt-work.json"
CONTENTS = (
    "One file with the samples, corrections, medication, groups, units and tuning. Drop it on the upload box "
    "to go on. It includes the files that you uploaded, so keep it as you keep those."
)
Mark = tuple[tuple[Record, ...], state.Tunings, state.Ranges]


@dataclass
class _Kept:
    """`marks` hold, by source, the state that a file or an example would give back."""

    marks: dict[str, Mark] = field(default_factory=dict)
    upload_was_saved: bool = True
    warned_of: tuple[str, ...] = ()


def note_opened(data: state.Dataset, is_saved_work: bool = False) -> None:
    """Note that these data are just as they came from outside, so that later changes can be told."""
    _kept().marks[data.source] = _mark(data)
    if data.source == state.UPLOAD:
        _kept().upload_was_saved = is_saved_work


def has_handwork(source: str) -> bool:
    """Whether something was typed, corrected, entered or tuned since these data were opened or saved."""
    if (data := state.session().held.get(source)) is None:
        return False
    if source in EXAMPLES and source not in _kept().marks:
        return _mark(data) != (state.example_dataset(source).records, (None,) * len(data.records), {})
    return _mark(data) != _kept().marks.get(source)


def show_menu() -> None:
    """Show the Save work menu. While work is unsaved, the browser also asks before it leaves the page."""
    unsaved = _kept().warned_of = _unsaved_sources()
    label = "Save work ●" if unsaved else "Save work"
    menu = st.popover(label, icon=":material/save:", type="tertiary", key="save-work", on_change="rerun")
    with menu, st.container(width=380):
        st.caption(CONTENTS)
        for source in dict.fromkeys([state.dataset().source, *unsaved]) if menu.open else ():
            title = plain(state.session().held[source].title)
            remark = " (not yet saved)" if source in unsaved else ""
            save_button(f"Save {title}{remark}", source, f"save {source}")
    handler = "event => event.preventDefault()" if unsaved else "null"
    with st.container(key="unseen-unload-guard"):
        st.html(f"<script>onbeforeunload = {handler}</script>", unsafe_allow_javascript=True)


def is_menu_outdated() -> bool:
    """Whether the page has changed the work since the menu was drawn."""
    return _unsaved_sources() != _kept().warned_of


def refresh_menu() -> None:
    """Redraw the page if its menu is outdated."""
    if is_menu_outdated():
        st.rerun()


def save_button(label: str, source: str, key: str) -> None:
    """Offer the work as a file. It is made beforehand, since a click's rerun can drop one made on demand."""
    session = state.session()
    try:
        content = work_to_json(session.work(session.held[source]))
    except InputError as error:
        st.error(plain(error))
        return
    st.download_button(
        label,
        content,
        FILE_NAME,
        "application/json",
        key,
        on_click=_note_saved,
        args=(source,),
        type="primary",
    )


def _note_saved(source: str) -> None:
    note_opened(state.session().held[source], is_saved_work=True)


def _unsaved_sources() -> tuple[str, ...]:
    sources = [source for source in state.session().held if has_handwork(source)]
    if not _kept().upload_was_saved and state.UPLOAD in state.session().held:
        sources.append(state.UPLOAD)
    return tuple(dict.fromkeys(sources))


def _mark(data: state.Dataset) -> Mark:
    """All that a user can change about these data."""
    session = state.session()
    return data.records, session.tunings(data), session.ranges.get(data.source, {})


def _kept() -> _Kept:
    return st.session_state.setdefault(KEPT, _Kept())
