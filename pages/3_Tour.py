"""Tour: the method in six steps, for a talk."""

import streamlit as st

from pages.tour.steps import STEPS
from pages.ui import frame
from pages.ui.live_chart import live_chart

STEP = "step"
NAMES = list(STEPS)


def turn(pages: int) -> None:
    # A key that is held down can press a button again before it is disabled.
    position = NAMES.index(st.session_state[STEP]) + pages
    st.session_state[STEP] = NAMES[min(max(position, 0), len(NAMES) - 1)]


frame.open_page("Tour")
with st.container(horizontal=True, vertical_alignment="center"):
    step = st.segmented_control(
        "Step",
        NAMES,
        default=NAMES[0],
        required=True,
        key=STEP,
        bind="query-params",
        label_visibility="collapsed",
    )
    st.space("stretch")
    st.button("Back", on_click=turn, args=(-1,), disabled=step == NAMES[0], shortcut="Left")
    st.button("Next", on_click=turn, args=(1,), disabled=step == NAMES[-1], shortcut="Right", type="primary")

words, stage = st.columns([1, 2], gap="large")
with words, st.container(key="tour-words"):
    picture = STEPS[step]()
with stage:
    if isinstance(picture, str):
        st.markdown(picture, unsafe_allow_html=True)
    else:
        live_chart(picture, f"tour-{NAMES.index(step)}", room=140, large_text=True)
