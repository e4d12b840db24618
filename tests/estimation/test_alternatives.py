"""Each alternative of the revision has a problem that is solved with it, and fails without it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.signal import lfilter, lsim

from lfm_core import (
    Bounds,
    Matern,
    Measurements,
    Model,
    OnlineEstimator,
    Settings,
    State,
    Unknown,
    estimate,
    settings_from_json,
    settings_to_json,
)
from lfm_core.estimation.revision import loop
from tests.estimation.cases import (
    FIXED,
    GAUGE,
    INFLOW,
    LEVEL,
    LINEAR,
    NOISE as WHITE,
    OSCILLATOR,
    TANK,
    TIME,
    assert_same_band,
    coverage,
    dense_posterior,
    samples,
)

NOISE = np.random.default_rng(1).standard_normal(200)
TICKS = np.arange(200.0)


def subjects(found):
    return [(notice.code, notice.subject) for notice in found.notices]


def a_gain_on_a_force():
    """It runs away, since a larger gain needs a smaller force."""
    geared = replace(
        TANK, parameters={"k": Unknown(1.0)}, dynamics=lambda x, u, f, p: [p["k"] * f["f"] - 0.5 * x["x"]]
    )
    found = estimate(geared, Measurements(TIME, GAUGE))
    error = np.abs(found.forces["f"].estimate - (1 + np.sin(found.time))).mean()
    return error < 0.1 and subjects(found) == [("undetermined", "k")]


def an_epidemic_of_unknown_reach():
    """The number of the susceptible runs away, since more of them need a smaller contact rate."""

    def contact(t):
        return 0.4 - 0.25 / (1 + np.exp(-(t - 25) / 3))

    def rates(s, i, rate):
        return [-rate * s * i / 1e4, (rate * s / 1e4 - 0.1) * i]

    time = TICKS[:101] * 0.6
    _, ill = solve_ivp(lambda t, x: rates(*x, contact(t)), (0, 60), [9990, 10], t_eval=time, rtol=1e-8).y
    model = Model(
        states=[State("S", initial=1e4), State("I", initial=10)],
        forces=["contact"],
        outputs=["y"],
        dynamics=lambda x, u, force, p: rates(x["S"], x["I"], force["contact"]),
        observe=lambda x, u, p: [x["I"]],
    )
    found = estimate(model, Measurements(time, ill + 5 * NOISE[:101]))
    is_covered = coverage(found, "forces", "contact", time, contact(time)) > 0.85
    return is_covered and ("undetermined", "S") in subjects(found)


def a_decay_from_far_above_the_guess():
    decay = replace(TANK, forces=[], dynamics=lambda x, u, f, p: [-0.5 * x["x"]])
    found = estimate(decay, Measurements(TIME, 40 * np.exp(-TIME / 2) + NOISE[:81]))
    return abs(found.states["x"].estimate[0] - 40) < 1.5 and not found.notices


def a_sensor_far_better_than_its_samples_suggest():
    """A rough input makes the samples rough, so the first guess of the noise is 100,000 times too large."""
    pushes = np.random.default_rng(0).normal(0, 10, 60)
    kept = np.exp(-0.5)
    level = lfilter([0, 2 * (1 - kept)], [1, -kept], pushes)
    model = replace(TANK, forces=[], inputs=["u"], dynamics=lambda x, u, f, p: [u["u"] - 0.5 * x["x"]])
    found = estimate(model, Measurements(TICKS[:60], level + 1e-4 * NOISE[:60], inputs={"u": pushes}))
    return found.settings.measurement_noise["y"] == pytest.approx(1e-4, rel=0.25) and not found.notices


def a_frequency_guessed_in_another_basin():
    record = Measurements(TICKS[:60], np.cos(TICKS[:60]) + 0.05 * NOISE[:60])
    found = estimate(OSCILLATOR.with_parameters({"k": Unknown(0.3)}), record)
    return abs(found.parameters["k"].estimate[0] - 1) < 0.003


def a_force_with_five_samples_a_period():
    time = TICKS[:150]
    found = estimate(TANK, Measurements(time, np.sin(1.3 * time) + 0.02 * NOISE[:150]))
    true = 1.3 * np.cos(1.3 * time) + 0.5 * np.sin(1.3 * time)
    return np.std(found.forces["f"].estimate - true) < 0.1


def a_force_that_jitters():
    fine = 0.025 * np.arange(2000)
    kept = np.exp(-0.025 / 4)
    force = lfilter([np.sqrt(1 - kept**2)], [1, -kept], np.random.default_rng(0).standard_normal(2000))
    level = lsim(([1], [1, 0.5]), force, fine)[1][::10]
    found = estimate(TANK, Measurements(fine[::10], np.random.default_rng(1).normal(level, 0.02)))
    return coverage(found, "forces", "f", fine[::10], force[::10]) > 0.85


def wandering_gauge():
    """The times, the tank's level, and a gauge whose errors correlate by 0.7."""
    time = 0.15 * TICKS
    level = 2 + 0.4 * np.sin(time) - 0.8 * np.cos(time)
    return time, level, level + lfilter([0.7], [1, -0.7], 0.05 * NOISE)


def a_gauge_that_wanders():
    time, level, gauge = wandering_gauge()
    found = estimate(TANK, Measurements(time, gauge))
    return coverage(found, "states", "x", time, level) > 0.85 and subjects(found) == [("added_noise", "y")]


def a_spring_in_turbulence():
    """White noise rings the spring, which no coloured noise of the sensor imitates."""
    spring = Model(
        states=["x", "v"],
        forces=["f"],
        outputs=["y"],
        dynamics=lambda x, u, force, p: [x["v"], force["f"] - 9 * x["x"] - 0.3 * x["v"]],
        observe=lambda x, u, p: [x["x"]],
    )
    fine = 0.01 * np.arange(5000)
    force = 3 * np.sin(0.3 * fine)
    step = expm(0.01 * np.array([[0, 1], [-9, -0.3]]))
    states = [np.zeros(2)]
    for kick in 0.01 * force + np.random.default_rng(2).normal(0, 0.3 * np.sqrt(0.01), len(fine)):
        states.append(step @ states[-1] + [0, kick])
    time = fine[::25]
    found = estimate(spring, Measurements(time, np.array(states)[:-1:25, 0] + 0.01 * NOISE))
    error = np.std(found.forces["f"].estimate - force[::25])
    return error < 0.25 and found.settings.process_noise["v"] == pytest.approx(0.3, rel=0.25)


PROBLEMS = {
    "parameters held at their guesses": a_gain_on_a_force,
    "first states held at their guesses": an_epidemic_of_unknown_reach,
    "wider priors for the first states": a_decay_from_far_above_the_guess,
    "priors moved to the learned values": a_sensor_far_better_than_its_samples_suggest,
    "another start for the solver": a_frequency_guessed_in_another_basin,
    "a quicker force with less noise": a_force_with_five_samples_a_period,
    "a rougher force": a_force_that_jitters,
    "coloured sensor noise": a_gauge_that_wanders,
    "process noise": a_spring_in_turbulence,
}
NAMES = [alternative.name for alternative in (*loop.PRIORS_AND_START, *loop.SIGNAL_AND_NOISE)]
LONG = [name for name in NAMES if name.endswith(("held at their guesses", "solver", "process noise"))]


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.slow) if name in LONG else name for name in NAMES]
)
def test_its_problem_is_solved_with_the_alternative(name):
    assert PROBLEMS[name]()


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_its_problem_fails_without_the_alternative(name, monkeypatch):
    for contest in ("PRIORS_AND_START", "SIGNAL_AND_NOISE"):
        monkeypatch.setattr(
            loop, contest, tuple(item for item in getattr(loop, contest) if item.name != name)
        )
    assert not PROBLEMS[name]()


def test_a_sound_fit_adopts_none():
    found = estimate(TANK, Measurements(TIME, GAUGE))
    assert found.settings.kernel["f"].smoothness == 2.5
    assert found.settings.process_noise == {"x": 0} and not found.settings.coloured_noise
    assert coverage(found, "forces", "f", TIME, INFLOW) > 0.85


def test_what_the_user_stated_is_not_revised():
    time, _, gauge = wandering_gauge()
    found = estimate(TANK, Measurements(time, gauge), Settings(measurement_noise=0.02, process_noise=0))
    assert found.settings.process_noise == {"x": 0} and not found.settings.coloured_noise


def test_stated_noise_is_named_if_it_is_coloured_but_not_if_it_is_only_generous():
    time, level, gauge = wandering_gauge()
    chosen = Settings(measurement_noise=0.05)
    assert "coloured" in [
        notice.reason for notice in estimate(TANK, Measurements(time, gauge), chosen).notices
    ]
    assert estimate(TANK, Measurements(time, level + 0.02 * NOISE), chosen).notices == ()


def test_coloured_noise_gives_the_dense_gaussian_process():
    record = samples(regular=True)
    found = estimate(LINEAR, record, replace(FIXED, coloured_noise={"y": Matern(0.5, 0.8, 0.1)}))
    coloured = 0.1**2 * np.exp(-np.abs(record.time[:, None] - record.time) / 0.8)
    mean, covariance, likelihood = dense_posterior(record, found.time, noise=WHITE, shared_noise=coloured)
    force = found.forces["f"]
    np.testing.assert_allclose(force.estimate, mean, atol=1e-4)
    np.testing.assert_allclose(force.upper - force.estimate, 1.96 * np.sqrt(covariance.diagonal()), atol=1e-3)
    assert found.log_likelihood == pytest.approx(likelihood, abs=1e-3)


def test_the_result_shows_the_output_without_its_coloured_noise():
    record = samples(regular=True)
    chosen = replace(
        FIXED, coloured_noise={"y": Matern(0.5, 0.8, 0.1)}, bounds=Bounds(outputs={"y": (None, 0.4)})
    )
    found = estimate(LINEAR, record, chosen)
    assert [*found.forces, *found.outputs, *found.draw(1)["forces"]] == ["f", "y", "f"]
    np.testing.assert_allclose(found.outputs["y"].estimate, found.states["x"].estimate, atol=1e-6)
    np.testing.assert_allclose(
        found.residuals["y"], record.values["y"] - found.states["x"].estimate, atol=1e-6
    )
    assert found.states["x"].estimate.max() == pytest.approx(0.4, abs=1e-5)
    assert found.active_bounds["outputs"]["y"].any()
    assert found.settings.bounds == chosen.bounds


def test_adopted_noise_is_in_the_settings_for_a_rerun_a_stream_and_a_forecast():
    time, _, gauge = wandering_gauge()
    found = estimate(TANK, Measurements(time, gauge))
    saved = settings_from_json(settings_to_json(found.settings, "tank")).settings
    assert_same_band(estimate(TANK, Measurements(time, gauge), saved).forces["f"], found.forces["f"], 1e-6)
    stream = OnlineEstimator(TANK, replace(saved, horizon=10))
    for now, value in zip(time, gauge, strict=True):
        stream.update(now, {"y": value})
    assert stream.pending().forces["f"].upper[-1] == pytest.approx(found.forces["f"].upper[-1], abs=1e-4)
    ahead = pickle.loads(pickle.dumps(found)).forecast(31)
    assert_same_band(ahead.outputs["y"], ahead.states["x"], 1e-9)


def test_a_state_carries_its_own_spread_and_the_settings_override_it():
    known = replace(TANK, states=[State("x", initial=LEVEL[0], spread=0)])
    record = Measurements(TIME, GAUGE)
    first = estimate(known, record).states["x"]
    assert first.lower[0] == first.upper[0] == pytest.approx(LEVEL[0])
    assert estimate(known, record, Settings(initial_spread=2.0)).settings.initial_spread == {"x": 2.0}
