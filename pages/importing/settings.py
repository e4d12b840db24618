"""The corrections that concern a whole file: roles, units, date order, start time, time zone and sheet.

Each control bears the name by which the reader's messages ask for it.
"""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from lfm_core.presentation.words.inputs.file_tables import own_cells
from lfm_core.presentation.words.inputs.reading_account import units_by_role
from lfm_core.reading import DATE_ORDERS, UNIT_CHOICES, ColumnUse, Reading, time_zones
from lfm_core.reading.open_file import OpenFile
from lfm_core.reading.options import ROLE_WORDS
from lfm_core.records.units import QUANTITY_LABELS
from pages.importing.questions import raised_by
from pages.ui import uploads
from pages.ui.text import plain

MOST_COLUMNS = 12
FIELD_WIDTH = 190
AS_WRITTEN = "As in the file"
NOT_READ = "Not read"
Labels = dict[str | None, str]
# Turns a control's value into the arguments of OpenFile.corrected.
Change = Callable[[Any], dict[str, Any]]


def show_settings(position: int, file: OpenFile) -> None:
    table = file.proposal if isinstance(file.proposal, Reading) else own_cells(file)
    if isinstance(table, Reading):
        st.caption(" ".join(f"**{name}:** {plain(words)}." for name, words in table.understood.items()))
    if table is not None:
        _show_roles(position, file, table.columns)
        with st.container(horizontal=True):
            _show_units(position, file, table.columns)
            _show_times(position, file)
            if len(table.sheets) > 1:
                sheets: Labels = {name: name for name in table.sheets}
                _choose(position, "Sheet", sheets, table.sheet, lambda name: {"sheet": name})
    if file.options.summary:
        st.button("Undo all corrections", on_click=uploads.replace_file, args=(position, file.as_written()))


def _show_roles(position: int, file: OpenFile, columns: Sequence[ColumnUse]) -> None:
    uses = {use.name: use for use in columns}
    names = list(uses)
    chosen = file.options.columns
    if len(names) > MOST_COLUMNS:
        said = " ".join(each.message for each in raised_by(file))
        if not isinstance(file.proposal, Reading):
            said += str(file.proposal)
        used = [n for n in names if uses[n].role != "ignore" or n in chosen or f'"{n}"' in said]
        names = st.multiselect(
            "Columns and tests to check", names, used[:MOST_COLUMNS], max_selections=2 * MOST_COLUMNS
        )
    with st.container(horizontal=True):
        for name in names:
            # To say that an unread column does not matter is a choice too, which ends the warnings about it.
            is_unread = uses[name].role == "ignore" and name not in chosen
            choices: Labels = {None: NOT_READ if is_unread else AS_WRITTEN}
            choices.update(ROLE_WORDS.items())
            role = None if is_unread else chosen.get(name, uses[name].role)
            _choose(position, f'Role of "{name}"', choices, role, _sets("columns", name))


def _show_units(position: int, file: OpenFile, columns: Sequence[ColumnUse]) -> None:
    chosen = file.options.units
    for role, found in units_by_role(columns).items():
        choices: Labels = {None: f"As read: {found}" if found and role not in chosen else AS_WRITTEN}
        choices |= {unit: unit for unit in UNIT_CHOICES[role]}
        label = f"Unit of {QUANTITY_LABELS.get(role, role)}"
        _choose(position, label, choices, chosen.get(role), _sets("units", role))


def _show_times(position: int, file: OpenFile) -> None:
    orders: Labels = {None: AS_WRITTEN}
    orders |= {order: order.capitalize() for order in DATE_ORDERS}
    _choose(position, "Date order", orders, file.options.date_order, lambda order: {"date_order": order})
    st.text_input(
        "Start time",
        file.options.start_time or "",
        placeholder="such as 09:00",
        width=FIELD_WIDTH,
        **_corrects(position, "Start time", lambda text: {"start_time": text.strip() or None}),
    )
    zones: Labels = {None: AS_WRITTEN}
    zones |= {zone: zone for zone in time_zones()}
    _choose(position, "Time zone", zones, file.options.time_zone, lambda zone: {"time_zone": zone})


def _sets(option: str, key: str) -> Change:
    return lambda value: {option: {key: value}}


def _choose(position: int, label: str, choices: Labels, value: str | None, change: Change) -> None:
    # A selectbox takes None for "nothing chosen", so its options are positions.
    options = list(choices)
    words = list(choices.values())
    st.selectbox(
        plain(label),
        range(len(options)),
        options.index(value) if value in options else 0,
        words.__getitem__,
        width=FIELD_WIDTH,
        **_corrects(position, label, lambda chosen: change(options[chosen])),
    )


def _corrects(position: int, name: str, change: Change) -> dict[str, Any]:
    """The key and callback of a control whose value `change` turns into corrections."""
    key = f"correction {uploads.revision()} {position} {name}"

    def apply() -> None:
        uploads.replace_file(position, uploads.files()[position].corrected(**change(st.session_state[key])))

    return {"key": key, "on_change": apply}
