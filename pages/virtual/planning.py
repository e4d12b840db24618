"""Planning a study on many virtual patients: how often to draw, when, and from how many people."""

from dataclasses import replace

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lfm_core.clinical.virtual.planning.draw_intervals import score_intervals
from lfm_core.clinical.virtual.planning.draw_times import (
    FEWEST_DRAWS,
    MOST_DRAWS,
    propose_times,
    training_and_test_people,
)
from lfm_core.clinical.virtual.planning.power import FINDINGS, SIZES, WANTED_POWER, power_of
from lfm_core.presentation.figures.planning_figures import draw_times_figure, power_figure, sampling_figure
from lfm_core.presentation.words import planning as words
from lfm_core.presentation.words.wording import share_text, with_interval
from pages.ui.live_chart import live_chart
from pages.virtual import form
from pages.virtual.form import kept
from pages.virtual.memory import remembered

HEIGHT = 380
POWER_VIEW = "How many people"


def show_intervals(controls: DeltaGenerator, _: DeltaGenerator) -> None:
    """The view "How often to draw"."""
    with controls:
        scenario = form.with_duration(form.people_to_plan_on())
        explained = f"The root-mean-square error of {words.SCORED_CURVE}, as a percentage of mean secretion."
        tolerated = st.slider("Acceptable error (%)", 3, 30, 10, **kept("tolerated", explained)) / 100
    scores = remembered(
        "Trying each interval", scenario, lambda progress: score_intervals(scenario, progress=progress)
    )
    st.subheader(words.sampling_answer(scores, tolerated), anchor=False)
    live_chart(sampling_figure(scores, tolerated, HEIGHT), "study", room=260)
    st.caption(words.sampling_method(scores, tolerated))


def show_draw_times(controls: DeltaGenerator, _: DeltaGenerator) -> None:
    """The view "When to draw"."""
    with controls:
        scenario = form.people_to_plan_on()
        explained = "The first and the last are 24 hours apart."
        draws = st.slider("Draws", FEWEST_DRAWS, MOST_DRAWS, 13, **kept("draws", explained))
    people = replace(scenario, noise=0.0)
    training, test = remembered(
        "Simulating people", people, lambda progress: training_and_test_people(people, progress=progress)
    )
    proposal = remembered(
        "Seeking the best times",
        (scenario, draws),
        lambda progress: propose_times(scenario, draws, training, test, progress),
    )
    st.subheader(words.draw_times_answer(proposal), anchor=False)
    with st.container(horizontal=True):
        st.metric("Error, proposed times", f"{100 * proposal.proposed.error:.1f} %")
        st.metric("Error, even spacing", f"{100 * proposal.even.error:.1f} %")
        gain = with_interval(proposal.gain, lambda share: str(round(100 * share)))
        st.metric("Error removed (%)", gain, help="With its 95 % interval.")
    live_chart(draw_times_figure(proposal, test, scenario.start_clock_h, HEIGHT), "times", room=340)
    st.caption(words.draw_times_method(proposal))
    with controls:
        st.markdown(
            f"**Proposed times:** {words.clock_times(proposal.proposed.times_h, scenario.start_clock_h)}"
        )
        st.button("See the power with these times", on_click=_adopt, args=(proposal.proposed.times_h,))


def show_power(controls: DeltaGenerator, _: DeltaGenerator) -> None:
    """The view "How many people"."""
    with controls:
        people = form.people_to_plan_on()
        left, right = st.columns(2)
        size = left.slider(
            "People a group", int(SIZES[0]), int(SIZES[-1]), 14, **kept("size", "In each of two.")
        )
        explained = (
            "The part of the daily rhythm that the second group has lost. At 0, every finding is false."
        )
        lost = right.slider("Rhythm lost (%)", 0, 100, 50, 10, **kept("lost", explained)) / 100
        scenario = form.with_schedule(people)
    power = remembered(
        "Simulating studies",
        (scenario, lost),
        lambda progress: power_of(scenario, 1 - lost, progress=progress),
    )
    st.subheader(words.power_answer(power, size), anchor=False)
    with st.container(horizontal=True):
        needed = f"People a group for a power of {share_text(WANTED_POWER)}"
        st.metric(
            "Size needed", words.size_text(power.alone), help=f"{needed}, if the ratio is named beforehand."
        )
        st.metric(f"As one of {FINDINGS} findings", words.size_text(power.among_findings), help=f"{needed}.")
        spread = "The mean and standard deviation of the estimated night-to-day ratio."
        st.metric("Ratio in controls", words.ratio_text(power.controls), help=spread)
        st.metric("Ratio in patients", words.ratio_text(power.patients), help=spread)
    live_chart(power_figure(power, size, HEIGHT), "power", room=350)
    st.caption(words.power_method(power))


def _adopt(times_h: np.ndarray) -> None:
    """Carry the proposed times over to the view of the power."""
    st.session_state[form.key("times")] = ", ".join(f"{time_h:g}" for time_h in times_h)
    st.session_state[form.key("view")] = POWER_VIEW
