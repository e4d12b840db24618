"""The controls that describe virtual patients. Each view shows those that bear on its answer."""

from dataclasses import replace
from typing import Any

import streamlit as st

from lfm_core.clinical.virtual.populations import POPULATIONS, STRONGEST_RHYTHM
from lfm_core.clinical.virtual.scenario import LONGEST_H, Scenario, parse_times
from lfm_core.clinical.virtual.virtual_patient import CONDITIONS
from lfm_core.presentation.words.planning import interval_text
from lfm_core.records.clock import NIGHT_END_H, NIGHT_START_H, clock_text

USUAL = Scenario()
INTERVALS_H = (1 / 6, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0)
TSH_SCALES = (0.1, 0.3, 1.0, 3.0, 15.0, 50.0)
AS_SET = "as set"
TITLES = {AS_SET: "Our six-state model, as you set it"} | {n: p.title for n, p in POPULATIONS.items()}
# Our own model's people are so alike that a plan made on them would be too hopeful.
FOR_PLANNING = ("bursts", "proportional", "liothyronine")


def key(name: str) -> str:
    return f"virtual {name}"


def kept(name: str, explained: str) -> dict[str, Any]:
    """What makes a widget keep its value while it is not shown."""
    return {"key": key(name), "help": explained, "persist_state": "session"}


def any_physiology(*, with_level: bool = False) -> Scenario:
    explained = "The first two share the estimator's equations. The others were written without them."
    name = st.selectbox("Physiology", TITLES, format_func=TITLES.__getitem__, **kept("physiology", explained))
    return _assay_and_chance(_model_as_set() if name == AS_SET else _population(name, with_level))


def people_with_a_surge() -> Scenario:
    explained = "Real TSH comes in bursts, so that is the safest to plan on."
    name = st.selectbox("People", FOR_PLANNING, format_func=TITLES.__getitem__, **kept("people", explained))
    return _assay_and_chance(_population(name, with_level=False))


def with_duration(scenario: Scenario, *, disabled: bool = False) -> Scenario:
    """Adds the length of the study, and whether it skips the night."""
    left, right = st.columns(2, vertical_alignment="center")
    length = kept("duration", "The length of the study.")
    duration_h = left.slider(
        "For (h)", 12, LONGEST_H, round(USUAL.duration_h), 12, **length, disabled=disabled
    )
    night = f"Nobody is woken between {clock_text(NIGHT_START_H)} and {clock_text(NIGHT_END_H)}."
    skips_night = right.toggle("No draws at night", **kept("night", night), disabled=disabled)
    return replace(scenario, duration_h=duration_h, skips_night=skips_night)


def with_schedule(scenario: Scenario) -> Scenario:
    """Raises InputError for sample times that cannot be read."""
    even, (left, right) = st.container(), st.columns(2)
    listed = kept("times", "Hours since the first draw, separated by commas.")
    own = right.text_input("Or your own times (h)", placeholder="0, 1, 2, 4, 8, 12", **listed).strip()
    between = kept("interval", "Time between samples.")
    interval_h = left.select_slider(
        "Draw every", INTERVALS_H, USUAL.interval_h, interval_text, **between, disabled=bool(own)
    )
    with even:
        scenario = with_duration(scenario, disabled=bool(own))
    return replace(scenario, interval_h=interval_h, own_times_h=parse_times(own) if own else ())


def _model_as_set() -> Scenario:
    left, right = st.columns([3, 2])
    condition = left.selectbox("Condition", CONDITIONS, **kept("condition", "Sets the model's gains."))
    pulses = right.slider(
        "Pulses a day", 0, 8, USUAL.pulses_per_day, **kept("pulses", "Brief surges, at random times.")
    )
    left, right = st.columns(2)
    swing = kept("rhythm", "The daily swing about the mean.")
    rhythm = left.slider("TRH rhythm (± %)", 0, 90, round(100 * USUAL.rhythm), 5, **swing)
    peak = _clock(
        right, "Peak of the rhythm", range(-12, 12), USUAL.peak_clock_h, "When the daily wave is highest."
    )
    return Scenario(condition, rhythm / 100, peak, pulses)


def _population(name: str, with_level: bool) -> Scenario:
    st.caption(POPULATIONS[name].description)
    scenario, (left, right) = Scenario(population=name), st.columns(2)
    if POPULATIONS[name].has_rhythm:
        share = kept("surge", "The daily rhythm, against these people's usual one.")
        surge = left.slider("Night-time surge (%)", 0, round(100 * STRONGEST_RHYTHM), 100, 10, **share)
        scenario = replace(scenario, surge=surge / 100)
    if with_level:
        factor = kept("level", "Multiplies TSH, and changes nothing else.")
        scale = right.select_slider("TSH level", TSH_SCALES, USUAL.tsh_scale, "× {:g}".format, **factor)
        scenario = replace(scenario, tsh_scale=scale)
    return scenario


def _assay_and_chance(scenario: Scenario) -> Scenario:
    first, second, third = st.columns(3)
    noise = first.slider(
        "Noise (%)", 0, 20, round(100 * USUAL.noise), **kept("noise", "The assay's coefficient of variation.")
    )
    start = _clock(
        second, "First draw", range(24), USUAL.start_clock_h, "The time of day of the first sample."
    )
    seed = third.slider("Chance", 1, 20, USUAL.seed, **kept("seed", "Other people, pulses and noise."))
    return replace(scenario, noise=noise / 100, start_clock_h=start, seed=seed)


def _clock(place: Any, label: str, hours: range, usual: float, explained: str) -> float:
    return place.select_slider(label, hours, round(usual), clock_text, **kept(label, explained))
