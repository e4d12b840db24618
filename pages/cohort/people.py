"""The controls that say who is who. Nothing is joined without a press of a button that says so."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from lfm_core.clinical.groups.persons import by_own_name, recur_in_groups
from lfm_core.clinical.groups.summary import grouping_columns
from lfm_core.errors import InputError
from lfm_core.presentation.words.wording import patient_name
from lfm_core.records.record import Record
from pages.ui import state, uploads
from pages.ui.text import plain

MOST_LISTED = 8


def choose_grouping(data: state.Dataset) -> str | None:
    """Offer the file's columns that could group the people, and return the chosen one.

    The choice changes no record, and it lapses when groups are set by hand.
    """
    if not (columns := grouping_columns(data.records)):
        return None
    groups = tuple(record.group for record in data.records)
    own = "Groups as named" if any(groups) else "No groups"
    return st.selectbox(
        "Group by",
        [None, *columns],
        format_func=lambda column: f"Group by {column}" if column else own,
        key=f"group by {data.source} {uploads.revision()} {hash(groups)}",
        label_visibility="collapsed",
        width=240,
    )


def group_menu(data: state.Dataset, ticked: Sequence[int]) -> None:
    """Ask for the group of the patients at these positions."""
    with (
        st.popover("Set group", icon=":material/label:", disabled=not ticked, key=f"set group {id(data)}"),
        st.form("group", border=False),
    ):
        name = st.text_input(
            f"Group of the {len(ticked):,} ticked", help="Leave it empty for none.", max_chars=60
        )
        if st.form_submit_button("Set", type="primary"):
            _change(partial(uploads.set_groups, data, dict.fromkeys(ticked, name.strip() or None)))


def one_person_menu(data: state.Dataset, ticked: Sequence[int]) -> None:
    """Offer to join the patients at these positions into one."""
    with st.popover("One person", icon=":material/person:", disabled=len(ticked) < 2, key=f"join {id(data)}"):
        _confirm_one_person(data, ticked)


def whole_cohort_menu(data: state.Dataset) -> None:
    """Offer what can be declared of everyone at once, if anything."""
    if offers := _offers(data.records):
        with st.popover("For everyone", icon=":material/groups:", key=f"for everyone {id(data)}"):
            for declaration, (label, effect) in offers.items():
                if st.button(label, width="stretch"):
                    _change(partial(uploads.declare, declaration))
                st.caption(plain(effect), width=340)


def _offers(records: Sequence[Record]) -> dict[str, tuple[str, str]]:
    """The declarations that would change something, each with an example of its effect."""
    offers = {}
    if len({record.source for record in records}) > 1:
        offers["groups_from_files"] = "Take groups from the files' names", "As in control-01 and treated-01."
        if same := next((own for own in by_own_name(records) if len(own) > 1), None):
            example = f"Joins {same[0].patient_id} with {same[1].patient_id}, and likewise the rest."
            offers["same_people"] = "A name in several files is one person", example
    if names := recur_in_groups(records):
        example = f"{min(names)} and the like are then no longer paired."
        offers["unpaired"] = "A name in several groups is not one person", example
    return offers


def files_as_one_person_menu() -> None:
    """Offer to join a few files of one patient each. It stands on the Patient page, where an upload lands."""
    data = state.dataset()
    if 1 < len(data.records) <= MOST_LISTED and len({r.source for r in data.records}) == len(data.records):
        with st.popover("One person?", icon=":material/person:"):
            _confirm_one_person(data, range(len(data.records)))
    undo_button()


def undo_button() -> None:
    if uploads.declarations():
        purpose = "Undo what was declared about who is who, and take the patients as the files give them."
        st.button("Undo", icon=":material/undo:", on_click=uploads.undo_declarations, help=purpose)


def _confirm_one_person(data: state.Dataset, positions: Sequence[int]) -> None:
    names = [patient_name(data.records[position], position) for position in positions[:MOST_LISTED]]
    rest = f" and {len(positions) - MOST_LISTED:,} more" if len(positions) > MOST_LISTED else ""
    st.markdown(plain(f"{', '.join(names)}{rest} will become the occasions of one patient."), width=340)
    if st.button("They are one person", type="primary"):
        _change(partial(uploads.join, data, positions))


def _change(action: Callable[[], None]) -> None:
    try:
        action()
    except InputError as error:
        st.error(plain(error))
    else:
        st.rerun()
