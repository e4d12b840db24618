from copy import copy
from functools import cache

import numpy as np
import pytest

from lfm_core import Bounds
from lfm_core.demos import DEMOS
from lfm_core.tuning.controls import GROUPS
from lfm_core.tuning.controls.widgets import Learn, Limit, Selection, Slider, Switch
from lfm_core.tuning.showcase import bursts_demo, show_case
from lfm_core.tuning.subjects import DemoSubject, PatientSubject, with_estimation
from lfm_core.tuning.sweep import length_scale_of, sweep
from lfm_core.tuning.tuner import MOST_PINS, Tuner
from tests.clinical.patients import patient


@cache
def _solved_once(model):
    subject = PatientSubject(patient(0).record) if model == "hpt" else DemoSubject(model, DEMOS[model]())
    tuner = Tuner(subject)
    tuner.refresh()
    return tuner


def solved(model="hpt"):
    """A tuner with its automatic run, which a test may change freely."""
    tuner = copy(_solved_once(model))
    tuner.subject = copy(tuner.subject)
    return tuner


def controls(tuner, group):
    return [control for row in GROUPS[group](tuner) if not isinstance(row, str) for control in row]


def other_value(control):
    match control:
        case Slider() | Selection():
            return next(option for option in control.options if option != control.value)
        case Switch() | Learn():
            return not control.value
        case Limit():
            return 1e6 if control.key.startswith("upper") else -1e6


@pytest.mark.parametrize("model", ["hpt", "ballistic"])
@pytest.mark.parametrize("group", GROUPS)
def test_every_control_has_help_and_changes_the_problem(model, group):
    tuner = solved(model)
    for control in controls(tuner, group):
        assert control.help, control.key
        if not getattr(control, "disabled", False) and (value := other_value(control)) is not None:
            assert control.apply(tuner.choices, value) != tuner.choices, control.key


def test_more_weight_on_the_samples_makes_the_fit_follow_them():
    tuner, misfits = solved(), []
    slider = next(control for group in GROUPS for control in controls(tuner, group) if control.key == "R tsh")
    for weight in (slider.value / 100, slider.value, slider.value * 100):
        tuner.edit(lambda choices, weight=weight: slider.apply(choices, weight))
        tuner.refresh()
        misfits.append(tuner.run.analysis.profile.misfit["tsh"])
    assert misfits[0] > 1.5 * misfits[1] > 3 * misfits[2]


def test_a_failure_keeps_the_last_good_run_and_can_be_undone():
    tuner = solved()
    good = tuner.run
    tuner.edit(lambda choices: with_estimation(choices, bounds=Bounds(forces={"trh": (2, 3)})))
    tuner.refresh()
    assert tuner.run is good and "either side of 1" in tuner.failure and not tuner.can_pin
    tuner.undo_failure()
    tuner.refresh()
    assert tuner.failure is None
    np.testing.assert_allclose(tuner.run.force.estimate, good.force.estimate, atol=1e-4)


def test_an_invalid_edit_changes_nothing():
    tuner = solved()
    before = tuner.choices
    tuner.edit(lambda choices: with_estimation(choices, bounds=Bounds(forces={"trh": (3, 2)})))
    assert tuner.choices is before and "left as it was" in tuner.refusal


def test_the_time_limit_holds_for_all_windows_together():
    tuner = solved("transcription")
    tuner.edit(lambda choices: with_estimation(choices, method="mhe", time_limit=1e-3))
    tuner.refresh()
    assert "time limit" in tuner.failure


def test_the_oldest_pin_gives_way():
    tuner = solved()
    for turn in range(MOST_PINS + 1):
        tuner.edit(lambda choices, turn=turn: with_estimation(choices, time_limit=20 + turn))
        tuner.refresh()
        tuner.pin()
    assert [pin.name for pin in tuner.pins] == ["Pin 2", "Pin 3", "Pin 4"]


def test_the_likelihood_peaks_near_the_learned_length_scale():
    tuner = solved("transcription")
    found = sweep(tuner.subject, tuner.run)
    best = found.length_scales[np.nanargmax(found.log_likelihoods)]
    assert best == pytest.approx(length_scale_of(tuner.run), rel=0.2)


def test_pins_never_share_a_name():
    tuner = solved()
    tuner.pin()
    tuner.edit(lambda choices: with_estimation(choices, time_limit=20))
    tuner.refresh()
    tuner.pin()
    for position, name in ((0, " tight  fit "), (1, "tight fit"), (0, "")):
        tuner.rename_pin(position, name)
    assert [pin.name for pin in tuner.pins] == ["tight fit", "tight fit (2)"]
    tuner.rename_pin(0, "This run")
    assert tuner.pins[0].name == "This run (2)"


@pytest.mark.parametrize("group", GROUPS)
def test_each_group_has_a_case_in_which_it_visibly_matters(group):
    tuner = Tuner(DemoSubject("transcription", bursts_demo()))
    show_case(tuner, group)
    tuner.refresh()
    assert tuner.failure is None
    moved = np.abs(tuner.run.force.estimate - tuner.before.force.estimate).max()
    assert moved > 0.05 * np.ptp(tuner.before.force.estimate)
    assert tuner.run.recovery.error > 1.2 * tuner.before.recovery.error
