"""The controls, drawn by panel.js, since Streamlit's own sliders say nothing until they are let go.

The script sends two kinds of message. One holds `entries`, which change the settings and redraw the page.
The other comes during a drag, and asks for `previews`: the curves for values around the hand and ahead of
it. The script draws from those itself, so the chart need not wait for this server. A message with
neither is answered with the controls.
"""

import base64
import json
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np
import streamlit as st

from lfm_core.tuning.panel import describe, enter, previews
from lfm_core.tuning.tuner import Tuner
from pages.tuning.views import CHARTS
from pages.ui import unsaved

PANEL = "tuning-panel"
SCRIPT = Path(__file__).with_name("panel.js").read_text(encoding="utf-8")
STYLE = Path(__file__).with_name("panel.css").read_text(encoding="utf-8")
# An answer takes no more previews after this long, so that the hand is soon heard again.
PREVIEW_BUDGET_S = 0.05


@st.fragment
def show_panel(tuner: Tuner, group: str, view: str) -> None:
    """Show one group of controls. During a drag, this is all that runs again."""
    scope = f"{id(tuner)} {group} {view}"

    def receive() -> None:
        message = _message()
        if message.get("entries"):
            for key, entry in message["entries"].items():
                enter(tuner, group, key, entry, message["gesture"])
            st.rerun()
        elif "wanted" in message and message.get("scope") == scope:
            st.session_state[f"{PANEL} previews"] = _previews(tuner, group, view, message)

    data: dict[str, Any] = {"scope": scope, "answered": _message().get("serial")}
    if (drawn := st.session_state.pop(f"{PANEL} previews", None)) is not None:
        data["previews"] = drawn
    else:
        data["rows"] = describe(tuner, group)
        if _message().get("entries") and unsaved.is_menu_outdated():
            # The page is about to run again, and answers then. A message sent in between can make
            # Streamlit rebuild the panel, which takes the slider from under the hand.
            data["answered"] = None
    component = st.components.v2.component("tuning_panel", js=SCRIPT, css=STYLE, isolate_styles=False)
    # As text, which Streamlit does not search for tables.
    component(key=PANEL, data=json.dumps(data), on_message_change=receive)


def _message() -> dict[str, Any]:
    return st.session_state.get(PANEL, {}).get("message") or {}


def _previews(tuner: Tuner, group: str, view: str, message: dict[str, Any]) -> dict[str, list[str] | None]:
    """The curves for as many of the wanted entries as there is time for. None asks for the entry itself."""
    wanted = message["wanted"]
    if view not in CHARTS:
        return dict.fromkeys(wanted)
    deadline = monotonic() + PREVIEW_BUDGET_S
    found: dict[str, list[str] | None] = {}
    trials = previews(tuner, group, message["key"], wanted, message["gesture"])
    for entry, trial in zip(wanted, trials, strict=True):
        found[entry] = None if trial is None else [_packed(curve) for curve in CHARTS[view](trial).curves]
        if monotonic() > deadline:
            break
    return found


def _packed(curve: np.ndarray) -> str:
    """A curve as 32-bit numbers in Base64, which is short and keeps NaN."""
    return base64.b64encode(np.asarray(curve, dtype="<f4").tobytes()).decode()
