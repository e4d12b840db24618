import json

import numpy as np
import pytest

from lfm_core.tuning.controls import GROUPS
from lfm_core.tuning.panel import PREVIEW_STRIDE, describe, enter, previews
from tests.tuning.test_tuner import solved


def shown(tuner, group):
    rows = [row for row in describe(tuner, group) if row["kind"] == "row"]
    return {control["key"]: control | {"note": row["note"]} for row in rows for control in row["controls"]}


def test_a_typed_value_is_used_and_shown_as_typed():
    tuner = solved()
    enter(tuner, "Weights", "R tsh", "123.456")
    # R = 1 / (noise² × the hour between samples)
    assert tuner.choices.estimation.measurement_noise["tsh"] == pytest.approx(123.456**-0.5)
    slider = shown(tuner, "Weights")["R tsh"]
    assert slider["entry"] == "123.456" and slider["entry"] in slider["options"]


@pytest.mark.parametrize(
    ("group", "key", "typed", "cause"),
    [
        *(("Weights", "R tsh", text, "not a usable number") for text in ("", "a", "1,000", "nan", "1e300")),
        ("Weights", "R tsh", "-1", "above 0"),
        ("Method", "step", "1e-9", "must be from"),
        ("Constraints", "upper forces trh", "-3", "left as it was"),
    ],
)
def test_a_bad_entry_is_refused_beside_its_control(group, key, typed, cause):
    tuner = solved()
    before = tuner.choices
    enter(tuner, group, key, typed)
    assert tuner.choices is before and cause in shown(tuner, group)[key]["note"]


def test_a_limit_is_typed_in_the_chosen_units():
    tuner = solved()
    tuner.subject.display_units = {"ft4": ("ng/dL", 1 / 12.87)}
    enter(tuner, "Constraints", "bound outputs ft4", True)
    enter(tuner, "Constraints", "upper outputs ft4", "2")
    # 1 ng/dL of thyroxine is 12.87 pmol/L.
    assert tuner.choices.estimation.bounds.outputs["ft4"][1] == pytest.approx(25.74, abs=0.01)
    limit = shown(tuner, "Constraints")["upper outputs ft4"]
    assert limit["entry"] == "2" and "ng/dL" in limit["label"]


def test_a_slider_that_moves_another_says_so_for_the_whole_drag():
    tuner = solved()
    enter(tuner, "Method", "method", "mhe")
    enter(tuner, "Method", "delay", "8")
    assert shown(tuner, "Method")["delay"]["note"] == ""
    for horizon in ("7", "5"):
        enter(tuner, "Method", "horizon", horizon, gesture=1)
    assert shown(tuner, "Method")["horizon"]["note"] == "This also moved “Delay (samples)” from 8 to 4."


@pytest.mark.parametrize("model", ["hpt", "ballistic"])
@pytest.mark.parametrize("preset", ["automatic", "paper"])
def test_every_control_can_be_sent_and_is_labelled_in_words(model, preset):
    tuner = solved(model)
    tuner.use_preset(preset)
    for group in GROUPS:
        keys = [row["key"] for row in json.loads(json.dumps(describe(tuner, group), allow_nan=False))]
        assert len(set(keys)) == len(keys)
        for control in shown(tuner, group).values():
            assert not {"'", "_"} & set(control["label"].replace("'s", ""))
            assert control["label"] not in ("SS", "GH", "T4th", "T3p", "T3c", "TSHz")


def test_the_run_from_before_a_drag_is_kept_until_the_next_one():
    tuner = solved()
    first = tuner.run
    for weight in ("50", "5"):
        enter(tuner, "Weights", "R tsh", weight, gesture=1)
        tuner.refresh()
        assert tuner.before is first
    second = tuner.run
    enter(tuner, "Weights", "R tsh", "2", gesture=2)
    assert tuner.before is second


def test_a_preview_is_the_run_that_its_entry_gives_and_changes_nothing():
    tuner = solved()
    choices = tuner.choices
    loose, refused = previews(tuner, "Weights", "R tsh", ["5", "-1"], gesture=1)
    assert refused is None
    assert tuner.choices is choices
    assert loose.before is tuner.run
    enter(tuner, "Weights", "R tsh", "5")
    tuner.refresh()
    np.testing.assert_allclose(loose.run.force.estimate, tuner.run.force.estimate, atol=1e-6)


def test_a_constraint_says_whether_it_is_active():
    tuner = solved("ballistic")
    enter(tuner, "Constraints", "bound outputs range", True)
    tuner.refresh()
    assert shown(tuner, "Constraints")["bound outputs range"]["detail"].startswith("active at")
    enter(tuner, "Constraints", "lower outputs range", "0")
    enter(tuner, "Constraints", "upper outputs range", "1e9")
    tuner.refresh()
    assert shown(tuner, "Constraints")["bound outputs range"]["detail"].startswith("not active")


def test_a_curve_between_two_previews_is_close_to_the_solved_one():
    tuner = solved()
    slider = shown(tuner, "Weights")["R tsh"]
    start = slider["options"].index(slider["entry"]) - 12
    entries = slider["options"][start : start + PREVIEW_STRIDE + 1]
    first, second, *_, last = (
        each.run.force.estimate for each in previews(tuner, "Weights", "R tsh", entries, 1)
    )
    interpolated = first + (last - first) / PREVIEW_STRIDE
    assert np.abs(interpolated - second).max() < 0.005 * np.ptp(second)
