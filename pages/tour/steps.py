"""The tour's steps. Each writes its words where it is called, and returns what to show beside them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from lfm_core.clinical.dynamic.trh_test import INJECTED_PEAK_H
from lfm_core.clinical.result import PatientResult
from lfm_core.examples import EXAMPLES
from lfm_core.presentation.exports.html_parts import tag
from lfm_core.presentation.figures.patient_figure import patient_figure
from lfm_core.presentation.figures.style import NEUTRAL
from lfm_core.presentation.figures.time_axis import TimeAxis
from lfm_core.presentation.figures.tour.axis_diagram import axis_diagram
from lfm_core.presentation.figures.tour.guess_figure import guess_figure, search_figure
from lfm_core.presentation.figures.tour.negative_figure import negative_figure
from lfm_core.presentation.figures.tuning.run_figures import fit_chart
from lfm_core.presentation.words.wording import share_text
from lfm_core.records.clock import clock_text, describe_time
from lfm_core.tour.guessing import Guess, guessed
from lfm_core.tuning.tuner import Pin
from pages.tour import results
from pages.tour.results import HEIGHT, HORIZON
from pages.tour.talk import Talk
from pages.ui.frame import link_to
from pages.ui.steered import steered

FLIGHTS = 5
# What a clicker tries in turn: no rhythm, a peak by day, and a peak by night.
GUESSES = (Guess(14.0, 1.0), Guess(14.0, 1.6), Guess(1.0, 1.6))
# From 09:00 to 08:00, as on the chart.
CLOCK_HOURS = [float(hour % 24) for hour in range(9, 33)]
VERDICT = {
    "What the samples tell": (
        "When the drive rises and falls",
        "How far TSH secretion swings, with an interval",
        "Its pulses, if blood is drawn every 20 minutes or more often",
    ),
    "What they cannot tell": (
        "How much TRH there is, or exactly how far it swings",
        "Whether it was TRH, which was never measured: sleep, cortisol and dopamine move TSH too",
        "How far TRH runs ahead of TSH, which only restates an assumed half-life",
        "Anything about a diagnosis or a dose",
    ),
}


class Step(NamedTuple):
    """`stages` is the number of presses that the step takes, so that a clicker alone can give the talk."""

    show: Callable[[Talk], go.Figure | str]
    stages: int = 1


def question(talk: Talk) -> str:
    st.header("When does the brain drive the thyroid?", anchor=False)
    st.markdown(
        "It does so with TRH, which travels to the pituitary in a few tiny vessels. No blood test reaches "
        "them.\n\n"
        "What we can measure lies downstream: TSH, late and blurred, and the thyroid's own hormones.\n\n"
        "**Can we work back from the effect to its cause?**"
    )
    return axis_diagram()


def guess(talk: Talk) -> go.Figure:
    st.header("Guess the TRH, and see what follows", anchor=False)
    st.markdown(
        "The dots are TSH in 24 healthy men. The equations turn any TRH into the TSH that it would cause. "
        "**Which TRH makes the line meet the dots?**"
    )
    if talk.stage < len(GUESSES) - 1:
        talk.own_guess = None
    shown = talk.own_guess or GUESSES[talk.stage]

    def change(**part: float) -> None:
        talk.own_guess = replace(shown, **part)
        # The room has taken over, so the next press leads to the search.
        talk.stage = len(GUESSES) - 1

    peak = steered(f"tour peak {talk.moves}", shown.peak_clock_h, lambda hour: change(peak_clock_h=hour))
    st.select_slider("TRH peaks at", CLOCK_HOURS, shown.peak_clock_h, clock_text, **peak)
    height = steered(f"tour height {talk.moves}", shown.height, lambda factor: change(height=factor))
    st.slider("Its peak, over its mean", 1.0, 2.0, shown.height, 0.1, "× %.1f", **height)
    attempt = guessed(*results.published_day(), shown)
    st.metric("TSH misses the samples by", share_text(attempt.misfit))
    return guess_figure(results.published_day()[0], attempt, HEIGHT)


def searching(talk: Talk) -> go.Figure:
    st.header("The estimator does the same, with any shape", anchor=False)
    st.markdown(
        "It looks for the TRH that balances two wishes: to **meet the samples**, and to be **no wilder than "
        "hormones are**. Watch it give the samples more and more weight."
    )
    subject, fitted = results.published_day()
    attempt = guessed(subject, fitted, talk.own_guess or GUESSES[-1])
    attempts = results.search_of_published_day()
    _figures(
        {"Your guess misses by": share_text(attempt.misfit), "The estimate": share_text(attempts[-1].misfit)}
    )
    st.caption(f"Each frame is a solved problem. {EXAMPLES['published-day'].origin}")
    return search_figure(subject, attempts, attempt, HEIGHT)


def falling_body(talk: Talk) -> go.Figure:
    st.header("It works for any hidden force", anchor=False)
    st.markdown(
        "In a simulation we can check the answer. Here a body falls, pushed by an unknown force, and a radar "
        "sees only its range.\n\n"
        "The equations differ, but the search is the same. Such an unseen input is a **latent force**."
    )
    flight = st.slider("Flight", 1, FLIGHTS, help="Each has its own random force and noise.")
    subject, run = results.demo_run("ballistic", "default", flight - 1)
    assert run.recovery is not None
    error = f"{run.recovery.error:.0f} {subject.unit(subject.force)}"
    _figures({"Error (RMS)": error, "Truth inside the band": share_text(run.recovery.coverage)})
    return fit_chart(subject, run).figure(HEIGHT)


def negative_concentrations(talk: Talk) -> go.Figure:
    st.header("A concentration cannot be negative", anchor=False)
    st.markdown(
        "Here a hidden factor drives the mRNA that we measure. The usual tool, a Kalman "
        "smoother, knows no floor: where the factor is absent, it dips below zero.\n\n"
        "Posed as an optimisation, the same problem can take a constraint."
    )
    is_bounded = _switch(talk, "Require a factor of zero or more")
    subject, free = results.demo_run("transcription", "kalman", 0)
    run = results.demo_run("transcription", "default", 0)[1] if is_bounded else free
    assert run.recovery is not None
    _figures(
        {
            "Time below zero": share_text(float(np.mean(run.force.estimate < 0))),
            "Error (RMS)": f"{run.recovery.error:.3f}",
        }
    )
    return negative_figure(subject, run, 1.5 * abs(float(free.force.estimate.min())), HEIGHT)


def moving_window(talk: Talk) -> go.Figure:
    st.header("And samples keep arriving", anchor=False)
    st.markdown(
        f"Here is a simulated patient. We solve only the last {HORIZON} hours, and slide on.\n\n"
        "The window's newest end is its least certain, since TSH has not yet responded. So we wait, and "
        "**keep an earlier point** of each window."
    )
    delay = st.slider("Delay (hours)", 0, HORIZON - 2, HORIZON // 2)
    figure, error = results.window_animation(delay)
    _figures({"Error (RMS), relative to mean TRH": share_text(error)})
    st.caption("Each frame is a solved window. The kernel was learned beforehand, from this record.")
    return figure


def real_day(talk: Talk) -> go.Figure:
    st.header("Many curves fit, so we draw a band", anchor=False)
    st.markdown(
        "Samples are noisy, and the equations are uncertain. The band holds the curves that remain "
        "plausible, 95 times in 100.\n\n"
        "Between TRH and the TSH in blood stands **secretion**, which rests on fewer assumptions."
    )
    result = results.example_result("published-day")
    ratio = result.findings.day.secretion_night_to_day
    assert ratio is not None
    _figures({"TRH peaks at": _peak_time(result), "Secretion, night to day": f"× {ratio.estimate:.1f}"})
    interval = f"The ratio's 95 % interval is {ratio.lower:.1f} to {ratio.upper:.1f}."
    st.caption(f"{interval} {EXAMPLES['published-day'].origin}")
    return patient_figure(result.analysis, height=HEIGHT)


def timing_not_size(talk: Talk) -> go.Figure:
    st.header("Trust its timing, and not its size", anchor=False)
    st.markdown("Nobody knows how strongly the pituitary answers TRH. What if we assumed otherwise?")
    subject, usual = results.published_day()
    other = results.proportional_pituitary()
    is_shown = _switch(talk, "Let it answer in proportion")
    runs = [usual, other] if is_shown else [usual]
    peaks = [run.force.estimate.argmax() for run in runs]
    times = (
        describe_time(subject.record, run.estimate.time[at]) for run, at in zip(runs, peaks, strict=True)
    )
    heights = (f"× {run.force.estimate.max():.1f}" for run in runs)
    st.metric("TRH peaks at", " or ".join(times))
    st.metric("Height of the peak", " or ".join(heights))
    if is_shown:
        st.markdown("Both explain the samples. So we take **timing from TRH, and sizes from secretion.**")
    pins = [Pin("In proportion", run) for run in runs[1:]]
    return fit_chart(subject, usual, pins).figure(HEIGHT)


def injection(talk: Talk) -> go.Figure:
    st.header("Is the timing right? A blind test", anchor=False)
    result = results.example_result("published-trh-test")
    record = result.analysis.record
    figure = patient_figure(result.analysis, height=HEIGHT)
    st.markdown(
        f"Something happened to these patients. The estimator is given {len(record.time_h)} values of TSH, "
        "and nothing else."
    )
    st.metric("TRH peaks at", _peak_time(result))
    if _switch(talk, "Reveal what happened"):
        st.markdown(
            f"**TRH was injected at {describe_time(record, 0)}**, 200 µg into a vein. Injected TRH "
            f"peaks after {60 * INJECTED_PEAK_H:g} minutes, so the estimate finds the burst, "
            "but late and smoothed."
        )
        label = {
            "text": " TRH injected",
            "textposition": "end",
            "textangle": 0,
            "xanchor": "left",
            "yanchor": "top",
        }
        moment = TimeAxis.of(record, record.time_h).stripe(0, 0)
        figure.add_shape(moment | {"type": "line", "line": {"color": NEUTRAL, "width": 3}, "label": label})
        checked = "This checks the timing only: TRH was not measured in these patients."
        st.caption(f"{checked} {EXAMPLES['published-trh-test'].origin}")
    return figure


def summary(talk: Talk) -> str:
    st.header("So, when does the brain drive the thyroid?", anchor=False)
    peak = _peak_time(results.example_result("published-day"))
    st.markdown(
        f"In the 24 healthy men, most strongly **at about {peak}**, as far as TSH can tell.\n\n"
        "It takes a day of samples and the equations. The same estimator serves any hidden force."
    )
    link_to("Patient", "Try your own data", ":material/arrow_forward:")
    lists = (
        f"<section>{tag('h3', title)}<ul>{''.join(tag('li', line) for line in lines)}</ul></section>"
        for title, lines in VERDICT.items()
    )
    return f'<div class="tour-summary">{"".join(lists)}</div>'


def _switch(talk: Talk, label: str) -> bool:
    """The toggle of a step with two stages. A press of Next turns it on."""

    def set_stage(is_on: bool) -> None:
        talk.stage = int(is_on)

    is_on = talk.stage == 1
    st.toggle(label, is_on, **steered(f"tour switch {talk.moves}", is_on, set_stage))
    return is_on


def _peak_time(result: PatientResult) -> str:
    profile = result.analysis.profile
    assert profile is not None
    return describe_time(result.analysis.record, profile.time_h[np.argmax(profile.shown["trh"].estimate)])


def _figures(by_title: dict[str, str]) -> None:
    with st.container(horizontal=True):
        for title, figure in by_title.items():
            st.metric(title, figure)


STEPS = {
    "The question": Step(question),
    "A guess": Step(guess, stages=len(GUESSES)),
    "The search": Step(searching),
    "A real day": Step(real_day),
    "How sure?": Step(timing_not_size, stages=2),
    "A blind test": Step(injection, stages=2),
    "Any force": Step(falling_body),
    "A floor": Step(negative_concentrations, stages=2),
    "As samples arrive": Step(moving_window),
    "The answer": Step(summary),
}
