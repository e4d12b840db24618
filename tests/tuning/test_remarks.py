from lfm_core.tuning.panel import enter
from lfm_core.tuning.remarks import effect_of_change, run_warnings
from tests.tuning.test_tuner import solved


def warnings_of(tuner):
    tuner.refresh()
    return " ".join(run_warnings(tuner.subject, tuner.run))


def test_a_misfit_is_named_in_words():
    tuner = solved("ballistic")
    assert warnings_of(tuner) == ""
    # The true noise is 30 m, and this weight claims 1.4 m.
    enter(tuner, "Weights", "R range", "1")
    assert "misses Range by" in warnings_of(tuner)


def test_a_contradicted_first_guess_points_to_a_control_and_not_to_an_argument():
    tuner = solved("ballistic")
    enter(tuner, "Weights", "P altitude", "1e-4")
    said = warnings_of(tuner)
    assert "first guess of Altitude" in said and "See Weights" in said and "initial_spread" not in said


def test_the_paper_preset_says_why_it_has_no_band_until_the_switch_is_set():
    tuner = solved("ballistic")
    tuner.use_preset("paper")
    assert "no band" in warnings_of(tuner) and not tuner.run.force.has_interval
    enter(tuner, "Weights", "bands", True)
    assert "no band" not in warnings_of(tuner) and tuner.run.force.has_interval


def test_a_patient_is_told_once_that_there_is_no_band():
    tuner = solved()
    tuner.use_preset("paper")
    tuner.refresh()
    assert len(run_warnings(tuner.subject, tuner.run)) == 1


def effect_of(tuner, group, key, entry):
    enter(tuner, group, key, entry)
    tuner.refresh()
    return effect_of_change(tuner.subject, tuner.before, tuner.run)


def test_a_change_says_how_far_it_moved_the_force_or_that_it_did_not():
    tuner = solved("ballistic")
    assert effect_of(tuner, "Method", "time_limit", "20") == "The last change made no visible difference."
    assert "only its band" in effect_of(tuner, "Weights", "bands", False)
    assert "moved Acceleration by up to" in effect_of(tuner, "Weights", "R range", "1e-7")
