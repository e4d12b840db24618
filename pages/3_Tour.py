"""Tour: the method as one story, for a talk."""

from pathlib import Path

import streamlit as st

from lfm_core.presentation.words.caveats import RESEARCH_USE
from pages.tour import results
from pages.tour.steps import STEPS
from pages.tour.talk import Talk
from pages.ui import frame
from pages.ui.live_chart import live_chart
from pages.ui.steered import steered

TALK = "tour talk"
KEYS = "tour-keys"
NAMES = list(STEPS)
SCRIPT = (Path(__file__).parent / "tour" / "keys.js").read_text(encoding="utf-8")
# Streamlit merges messages that come during a redraw, so each one lists all the presses so far.
SEND_PRESSES = """export default function ({ setStateValue }) {
  const send = () => window.tourKeys?.presses.length && setStateValue("heard", structuredClone(tourKeys));
  send();
  addEventListener("tour-press", send);
  return () => removeEventListener("tour-press", send);
}"""
# Pixels of the window that are not the chart's.
ROOM = 165
ROOM_PRESENTING = 110


def current_talk() -> Talk:
    """The talk after any new presses, with the address kept in step."""
    stages = {name: step.stages for name, step in STEPS.items()}
    talk = st.session_state.setdefault(TALK, Talk(stages, NAMES[0]))
    heard = st.session_state.get(KEYS, {}).get("heard")
    if heard:
        talk.take_presses(heard["browser"], heard["presses"])
    # Once presses come, they report each change of address, and the query of a message may be out of date.
    elif not (talk.is_ahead_of_address or talk.presses_taken):
        talk.follow(st.query_params.to_dict())
    if talk.presses_taken or talk.is_ahead_of_address:
        st.query_params.from_dict(talk.address)
    talk.is_ahead_of_address = False
    return talk


def show_steps(talk: Talk) -> None:
    step = talk.step
    follower = steered(f"tour step {talk.moves}", step, talk.go_to)
    st.segmented_control("Step", NAMES, default=step, required=True, label_visibility="collapsed", **follower)


def show_buttons(talk: Talk) -> None:
    """The buttons that turn the steps. In a browser, keys.js counts their clicks among its presses."""
    if talk.is_presenting:
        st.caption(f"{talk.position + 1} of {len(NAMES)} · {RESEARCH_USE}", width="stretch")
        st.button("Leave", "tour-leave", on_click=talk.press, args=("leave",), type="tertiary")
    else:
        st.space("stretch")
        keys = "Full screen, without navigation. The arrow keys or a clicker turn the steps; Esc leaves."
        st.button("Present", "tour-present", keys, on_click=talk.press, args=("present",))
    st.button("Back", "tour-back", on_click=talk.press, args=("back",), disabled=talk.step == NAMES[0])
    is_last = talk.step == NAMES[-1]
    st.button("Next", "tour-next", on_click=talk.press, args=("next",), disabled=is_last, type="primary")


talk = current_talk()
frame.open_page("Tour", with_navigation=not talk.is_presenting)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    with st.container(key="unseen-tour-keys"):
        st.html(f"<script>{SCRIPT}</script>", unsafe_allow_javascript=True)
        st.components.v2.component("tour_keys", js=SEND_PRESSES)(key=KEYS, on_heard_change=lambda: None)
    with st.container(key="unseen-steps" if talk.is_presenting else "steps", width="content"):
        show_steps(talk)
    show_buttons(talk)
if talk.is_presenting:
    results.prepare_all()

words, stage = st.columns([1, 2], gap="large")
with words, st.container(key="tour-words"):
    picture = STEPS[talk.step].show(talk)
with stage:
    if isinstance(picture, str):
        st.markdown(picture, unsafe_allow_html=True)
    else:
        room = ROOM_PRESENTING if talk.is_presenting else ROOM
        live_chart(picture, f"tour-{talk.position}", room=room, large_text=True)
