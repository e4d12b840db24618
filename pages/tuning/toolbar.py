"""The tools around the controls: which data are tuned, presets, pins and the settings file."""

import streamlit as st

from lfm_core.errors import InputError
from lfm_core.settings_file import PATIENT_MODEL
from lfm_core.tuning.showcase import CASES, show_case
from lfm_core.tuning.subjects import PRESETS
from lfm_core.tuning.tuner import LONGEST_PIN_NAME, MOST_PINS, Tuner
from pages.tuning.tuners import BURSTS, DATA, load_file, tuner_for
from pages.ui import state
from pages.ui.steered import steered
from pages.ui.text import plain

# Keys in the session's state.
CHOSEN_DATA = "tuning data"
FILE = "tuning file"
FILE_PROBLEM = "tuning file problem"
CASE = "tuning case"
DESCRIPTIONS = {
    BURSTS: "A hidden factor, which cannot be negative, drives the mRNA that is measured.",
    "transcription": "A hidden factor, which cannot be negative, drives the mRNA. After the paper.",
    "ballistic": "An unknown force pushes a body, of which a radar sees only the range. After the paper.",
}


def choose_data() -> str:
    return st.selectbox(
        "Data",
        list(DATA),
        format_func=DATA.__getitem__,
        key=CHOSEN_DATA,
        label_visibility="collapsed",
        width=225,
        persist_state="session",
    )


def offer_case(group: str) -> None:
    """The button that opens an example in which this group of controls visibly matters."""

    def open_case() -> None:
        tuner = tuner_for(BURSTS)
        show_case(tuner, group)
        st.session_state[CHOSEN_DATA] = BURSTS
        st.session_state["tuning View"] = "Fit"
        st.session_state[CASE] = (tuner.choices, CASES[group].sentence)

    st.button(
        "Show a case where this matters",
        on_click=open_case,
        type="tertiary",
        icon=":material/lightbulb:",
        key="tuning-case",
    )


def case_sentence(tuner: Tuner) -> str | None:
    """What to look at in the example that was just opened, until the user changes something."""
    choices, sentence = st.session_state.get(CASE, (None, None))
    return sentence if choices is tuner.choices else None


def show_tools(tuner: Tuner) -> None:
    with st.container(key="tuning-subject"):
        st.caption(plain(_description()))
    st.segmented_control(
        "Preset",
        PRESETS,
        format_func={"automatic": "Automatic", "paper": "As in the paper"}.__getitem__,
        default=tuner.preset,
        required=True,
        label_visibility="collapsed",
        **steered(f"tuning preset {id(tuner)} {tuner.preset}", tuner.preset, tuner.use_preset),
    )
    pinning = f"Keep this run on the chart, to compare the next ones with. Up to {MOST_PINS}."
    st.button("Pin run", help=pinning, on_click=tuner.pin, disabled=not tuner.can_pin, icon=":material/keep:")
    if tuner.pins:
        with st.popover(f"Pins ({len(tuner.pins)})", key="tuning pins"), st.container(width=420):
            for position in range(len(tuner.pins)):
                _pin_row(tuner, position)
    with st.popover("Settings file", icon=":material/save:", key="tuning files", on_change="rerun") as menu:
        if menu.open:
            _file_menu(tuner)


def _pin_row(tuner: Tuner, position: int) -> None:
    pin = tuner.pins[position]
    key = f"pin name {position}"
    st.session_state[key] = pin.name
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.text_input(
            f"Name of pin {position + 1}",
            max_chars=LONGEST_PIN_NAME,
            key=key,
            on_change=lambda: tuner.rename_pin(position, st.session_state[key]),
            label_visibility="collapsed",
        )
        st.button("Use its settings", f"use pin {position}", on_click=tuner.load, args=(pin.run.choices,))
        st.button("Remove", f"remove pin {position}", on_click=tuner.unpin, args=(position,))


def _description() -> str:
    data = st.session_state[CHOSEN_DATA]
    if data != PATIENT_MODEL:
        return DESCRIPTIONS[data]
    return ": ".join(filter(None, [state.dataset().title, state.record().patient_id]))


def _file_menu(tuner: Tuner) -> None:
    st.download_button(
        "Save these settings",
        tuner.subject.settings_file(state.with_display(tuner.run.choices)) if tuner.run else "",
        f"{tuner.subject.name}-settings.json",
        "application/json",
        on_click="ignore",
        disabled=tuner.run is None or tuner.failure is not None,
        icon=":material/download:",
    )
    st.caption("The file holds no measurements. `hpt-explorer fit --settings` reads a patient's.")
    st.file_uploader("Load settings", "json", key=FILE, on_change=_load, max_upload_size=1)
    if problem := st.session_state.pop(FILE_PROBLEM, None):
        st.error(plain(problem))


def _load() -> None:
    if (upload := st.session_state[FILE]) is not None:
        try:
            st.session_state[CHOSEN_DATA] = load_file(upload.getvalue())
        except InputError as error:
            st.session_state[FILE_PROBLEM] = str(error)
