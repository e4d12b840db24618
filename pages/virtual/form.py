"""The controls that describe virtual patients. Each view shows those that bear on its answer."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lfm_core.clinical.virtual.planning.people import PLANNED_ON
from lfm_core.clinical.virtual.populations import POPULATIONS, STRONGEST_RHYTHM
from lfm_core.clinical.virtual.scenario import LONGEST_H, Scenario, parse_times
from lfm_core.presentation.words.planning import interval_text
from lfm_core.records.clock import NIGHT_END_H, NIGHT_START_H, clock_text

USUAL = Scenario()
INTERVALS_H = (1 / 6, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0)
TSH_SCALES = (0.1, 0.3, 1.0, 3.0, 15.0, 50.0)


def key(name: str) -> str:
    """The key in the session's state of one of this page's controls."""
    return f"virtual {name}"


def kept(name: str, explained: str) -> dict[str, Any]:
    """The arguments that give a widget its help, and make it keep its value while it is not shown."""
    return {"key": key(name), "help": explained, "persist_state": "session"}


def one_person() -> Scenario:
    """Show the controls for a person of any population."""
    explained = "Real TSH comes in pulses. The smooth kinds show the method at its best."
    scenario = _population("Kind of patient", POPULATIONS, kept("physiology", explained))
    left, right = st.columns(2)
    scenario = _with_rhythm(scenario, left)
    factor = kept("level", "Multiplies TSH, and changes nothing else.")
    scale = right.select_slider("TSH level", TSH_SCALES, USUAL.tsh_scale, "× {:g}".format, **factor)
    first, second, third = st.columns(3)
    seed = third.slider("Person", 1, 20, USUAL.seed, **kept("seed", "Another person of this kind."))
    return _with_assay(replace(scenario, tsh_scale=scale, seed=seed), first, second)


def people_to_plan_on() -> Scenario:
    """Show the controls for the people of a study."""
    explained = "All of these secrete TSH in pulses, as real people do."
    scenario = _population("People", PLANNED_ON, kept("people", explained))
    scenario = _with_rhythm(scenario, st.container())
    return _with_assay(scenario, *st.columns(2))


def with_duration(scenario: Scenario, *, disabled: bool = False) -> Scenario:
    """Show the controls for the length of the study, and for whether it skips the night."""
    left, right = st.columns(2, vertical_alignment="center")
    length = kept("duration", "The length of the study.")
    duration_h = left.slider(
        "For (h)", 12, LONGEST_H, round(USUAL.duration_h), 12, **length, disabled=disabled
    )
    night = f"Nobody is woken between {clock_text(NIGHT_START_H)} and {clock_text(NIGHT_END_H)}."
    skips_night = right.toggle("No draws at night", **kept("night", night), disabled=disabled)
    return replace(scenario, duration_h=duration_h, skips_night=skips_night)


def with_schedule(scenario: Scenario) -> Scenario:
    """Show the controls for when blood is drawn. Raises InputError for times that cannot be read."""
    above = st.container()
    left, right = st.columns(2)
    listed = kept("times", "Hours since the first draw, separated by commas.")
    own = right.text_input("Or your own times (h)", placeholder="0, 1, 2, 4, 8, 12", **listed).strip()
    between = kept("interval", "Time between samples.")
    interval_h = left.select_slider(
        "Draw every", INTERVALS_H, USUAL.interval_h, interval_text, **between, disabled=bool(own)
    )
    with above:
        scenario = with_duration(scenario, disabled=bool(own))
    return replace(scenario, interval_h=interval_h, own_times_h=parse_times(own) if own else ())


def _population(label: str, names: Iterable[str], keeping: dict[str, Any]) -> Scenario:
    name = st.selectbox(label, list(names), format_func=lambda name: POPULATIONS[name].title, **keeping)
    st.caption(POPULATIONS[name].description)
    return Scenario(population=name)


def _with_rhythm(scenario: Scenario, place: DeltaGenerator) -> Scenario:
    if not POPULATIONS[scenario.population].has_rhythm:
        return scenario
    share = kept("rhythm", "The rise at night, against these people's usual one. At 0 there is none.")
    percent = place.slider("Daily rhythm (%)", 0, round(100 * STRONGEST_RHYTHM), 100, 10, **share)
    return replace(scenario, rhythm=percent / 100)


def _with_assay(scenario: Scenario, left: DeltaGenerator, right: DeltaGenerator) -> Scenario:
    variation = kept("noise", "The assay's coefficient of variation.")
    noise = left.slider("Noise (%)", 0, 20, round(100 * USUAL.noise), **variation)
    time_of_day = kept("start", "The time of day of the first sample.")
    start = right.select_slider(
        "First draw", range(24), round(USUAL.start_clock_h), clock_text, **time_of_day
    )
    return replace(scenario, noise=noise / 100, start_clock_h=start)
