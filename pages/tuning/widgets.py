"""From the description of a control to its widget. The bench holds the values, and the widgets follow it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from lfm_core.tuning.bench import Bench
from lfm_core.tuning.controls.kinds import Action, Control, Learn, Limit, Row, Selection, Slider, Switch
from lfm_core.tuning.numbers import number_text

LIMIT_WIDTH = 118


def show_rows(bench: Bench, rows: Sequence[Row]) -> None:
    for row in rows:
        if isinstance(row, str):
            st.markdown(row)
            continue
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            for control in row:
                _show(bench, control)


def _show(bench: Bench, control: Control) -> None:
    key = f"{bench.subject.name} {control.key}"

    def changed() -> None:
        bench.edit(lambda choices: control.apply(choices, st.session_state[key]))

    if isinstance(control, Action):
        st.button(control.label, key, control.help, on_click=changed)
        return
    # Only when it differs, or the widget would jump back under a hand that has already moved on.
    if key not in st.session_state or st.session_state[key] != control.value:
        st.session_state[key] = control.value
    common: dict[str, Any] = {"key": key, "help": control.help, "on_change": changed}
    match control:
        case Slider():
            st.select_slider(control.label, control.options, format_func=number_text, **common)
        case Selection():
            st.selectbox(control.label, control.options, format_func=control.options.__getitem__, **common)
        case Switch():
            st.toggle(control.label, disabled=control.disabled, width="stretch", **common)
        case Learn():
            st.checkbox(control.label, **common)
        case Limit():
            look: dict[str, Any] = {"label_visibility": "collapsed", "width": LIMIT_WIDTH, "format": "%.6g"}
            st.number_input(control.label, value=None, step=0.1, placeholder=control.label, **look, **common)
