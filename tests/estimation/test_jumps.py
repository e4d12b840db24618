"""No term of a model is dropped. Each truth comes from Euler's method with tiny steps, or a closed form."""

import pickle
from dataclasses import replace

import casadi as ca
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from lfm_core import InputError, Measurements, Model, OnlineEstimator, Settings, Unknown, estimate, simulate
from lfm_core.estimation.extension import extended, jumps_of
from lfm_core.estimation.jumps import width_name
from lfm_core.estimation.problem.grid import build_grid
from lfm_core.estimation.problem.linearisation import LinearSteps, linearise, resting_path
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import NO_BOUNDS
from tests.estimation.cases import assert_same_band, coverage

TIME = np.linspace(0, 12, 81)
NOISE = np.random.default_rng(0).normal(0, 0.02, len(TIME))
TERMS = {
    "plain": lambda z: z,
    "sine": ca.sin,
    "sign": ca.sign,
    "floor": ca.floor,
    "ceil": ca.ceil,
    "copysign": lambda z: ca.copysign(0.7, z),
    "above": lambda z: z > 0.3,
    "between constants": lambda z: ca.if_else(z <= -0.2, 2, -1),
    "window": lambda z: ca.if_else(ca.logic_and(z > -0.5, z < 0.6), 1.5, 0),
    "outside": lambda z: ca.logic_or(z < -0.5, ca.logic_not(z < 0.6)),
    "kink": lambda z: ca.if_else(z > 0, z, 0),
    "absolute": ca.fabs,
    "drag": lambda z: ca.sign(z) * z**2,
    "fmod": lambda z: ca.fmod(z, 0.8),
    "remainder": lambda z: ca.remainder(z, 0.8),
}


def body(resistance=lambda speed: 0, sensor=lambda speed: speed):
    return Model(
        states=["v"],
        forces=["f"],
        outputs=["y"],
        dynamics=lambda x, u, force, p: [force["f"] - x["v"] - resistance(x["v"])],
        observe=lambda x, u, p: [sensor(x["v"])],
    )


def friction(speed):
    return 0.6 * ca.sign(speed)


def push(time, size=2.5):
    return size * np.cos(0.9 * time)


def true_speed(resistance, size=2.5):
    speed, force = ca.SX.sym("speed"), ca.SX.sym("force")
    step = ca.Function("step", [speed, force], [speed + 1e-3 * (force - speed - resistance(speed))])
    speeds = step.mapaccum(12_000)(0, push(1e-3 * np.arange(12_000), size)[None]).full().ravel()
    return np.r_[0, speeds][::150]


@settings(derandomize=True, deadline=None, max_examples=80)
@given(
    st.sampled_from(sorted(TERMS)),
    st.sampled_from(["x", "u", "f", "known", "unknown"]),
    st.sampled_from(["added", "times x", "times u"]),
    st.booleans(),
    st.integers(0, 2**32 - 1),
)
def test_the_equations_that_are_solved_are_the_users(term, argument, use, is_in_output, seed):
    def expression(x, u, force, p):
        by_name = x | u | force | p
        return TERMS[term](by_name[argument]) * {"added": 1, "times x": x["x"], "times u": u["u"]}[use]

    def dynamics(x, u, force, p):
        return [force["f"] - x["x"] + (0 if is_in_output else expression(x, u, force, p))]

    def observe(x, u, force, p):
        return [x["x"] + (expression(x, u, force, p) if is_in_output else 0)]

    x, u, force, known, unknown, other_input = np.random.default_rng(seed).uniform(-2, 2, 6)
    parameters = {"known": known, "unknown": Unknown(0.0, log=False)}
    model = Model(
        states=["x"],
        forces=["f"],
        outputs=["y"],
        inputs=["u"],
        parameters=parameters,
        dynamics=dynamics,
        observe=observe,
    )
    is_estimated = argument in ("x", "f", "unknown")
    if is_estimated and (term in ("fmod", "remainder") or (is_in_output and term in ("floor", "ceil"))):
        with pytest.raises(InputError, match=r"no solver can follow|no slope"):
            extended(model, Settings())
        return
    solved, _ = extended(model, Settings())
    system = System(solved.with_parameters({width_name(jump): 1e-9 for jump in jumps_of(solved)}), NO_BOUNDS)

    # The solver linearises at the point itself, unless it takes the function for linear.
    point = np.array([x, unknown, force])
    grid = build_grid(solved, Measurements([0, 1, 2], {}, inputs={"u": [other_input, u, u]}), 1.0)
    path = resting_path(system, 3)
    at_rest = linearise(system, grid, path)
    if isinstance(at_rest.steps, LinearSteps):
        rate = at_rest.steps.jacobian @ point + at_rest.steps.forcing[-1]
    else:
        rate = system.rate(point[None], np.array([[u]]), system.constants)[0][0]
    if not system.observe.is_linear:
        path.nodes[:] = point
    local = linearise(system, grid, path)
    output = local.output_jacobian[-1] @ point + local.output_offset[-1]

    numbers = {"x": x}, {"u": u}, {"f": force}, {"known": known, "unknown": unknown}
    assert rate[0] == pytest.approx(float(dynamics(*numbers)[0]), abs=1e-9)
    assert output[0] == pytest.approx(float(observe(*numbers)[0]), abs=1e-9)


@pytest.mark.parametrize("term", ["kink", "absolute", "drag", "sine"])
def test_a_continuous_term_is_solved_as_it_is_written(term):
    assert jumps_of(extended(body(TERMS[term]), Settings())[0]) == []


def kinks_named(model, measured):
    notices = estimate(model, Measurements(TIME, measured + NOISE)).notices
    return [notice.message for notice in notices if "kink" in notice.message]


def test_a_sensor_that_loses_the_sign_is_named_if_the_sign_changes():
    (message,) = kinks_named(body(sensor=ca.fabs), np.abs(true_speed(lambda speed: 0, size=0.5)))
    assert "the output 'y'" in message


def test_a_kink_that_the_estimate_stays_clear_of_has_no_notice():
    speed = true_speed(lambda speed: 0, size=0.5)
    assert kinks_named(body(sensor=lambda speed: ca.fabs(speed + 2)), speed + 2) == []


def test_friction_is_solved_and_the_settings_give_the_result_again():
    record = Measurements(TIME, true_speed(friction) + NOISE)
    found = estimate(body(friction), record)
    # With the term lost, the error is 0.6.
    assert np.abs(found.forces["f"].estimate - push(found.time)).mean() < 0.04
    assert coverage(found, "forces", "f", TIME, push(TIME)) > 0.85
    assert found.notices == ()
    assert [*found.outputs, *found.residuals, *found.parameters] == ["y", "y"]
    assert list(found.settings.jump_widths) == ["jump 1 in the rate of v"]
    again = estimate(body(friction), record, found.settings)
    assert_same_band(again.forces["f"], found.forces["f"], 1e-4)
    assert pickle.loads(pickle.dumps(found)).forecast(13).time[-1] == 13


@pytest.mark.slow
@pytest.mark.parametrize("term", ["floor", "copysign", "between constants", "window"])
def test_other_jumps_in_the_dynamics_are_solved(term):
    def resistance(speed):
        return 0.3 * TERMS[term](speed)

    found = estimate(body(resistance), Measurements(TIME, true_speed(resistance) + NOISE))
    assert np.abs(found.forces["f"].estimate - push(found.time)).mean() < 0.05
    assert coverage(found, "forces", "f", TIME, push(TIME)) > 0.85


@pytest.mark.slow
@pytest.mark.parametrize("method", ["mhe", "stream"])
def test_windows_follow_a_jump_too(method):
    record = Measurements(TIME, true_speed(friction) + NOISE)
    if method == "mhe":
        found = estimate(body(friction), record, Settings(method="mhe", horizon=20))
    else:
        stream = OnlineEstimator(
            body(friction), replace(estimate(body(friction), record).settings, horizon=20)
        )
        for time, value in zip(TIME, record.values["#1"], strict=True):
            stream.update(time, {"y": value})
        found = stream.pending()
    assert np.abs(found.forces["f"].estimate - push(found.time)).mean() < 0.1


@pytest.mark.slow
def test_a_jump_in_an_output_is_solved():
    speed = true_speed(lambda speed: 0)
    found = estimate(
        body(sensor=lambda v: v + 0.5 * (v > 0.4)), Measurements(TIME, speed + 0.5 * (speed > 0.4) + NOISE)
    )
    assert np.abs(found.forces["f"].estimate - push(found.time)).mean() < 0.05


def test_an_unknown_time_of_switching_is_found():
    heater = Model(
        states=["x"],
        forces=[],
        outputs=["y"],
        inputs=["time"],
        parameters={"on": Unknown(5.0, 0.3)},
        dynamics=lambda x, u, force, p: [ca.if_else(u["time"] > p["on"], 1, 0) - x["x"]],
        observe=lambda x, u, p: [x["x"]],
    )
    warmth = 1 - np.exp(-np.maximum(TIME - 6.4, 0))
    found = estimate(heater, Measurements(TIME, warmth + NOISE, inputs={"time": lambda t: t}))
    assert found.parameters["on"].estimate[0] == pytest.approx(6.4, abs=0.04)


@pytest.mark.slow
def test_a_body_that_sticks_gets_a_notice():
    found = estimate(body(friction), Measurements(TIME, true_speed(friction, size=0.9) + NOISE))
    assert any(notice.code == "rounded_jump" and "sticks" in notice.message for notice in found.notices)


def test_a_stated_width_that_matters_gets_a_notice():
    chosen = Settings(jump_widths={"jump 1 in the rate of v": 0.3})
    found = estimate(body(friction), Measurements(TIME, true_speed(friction) + NOISE), chosen)
    assert "rounded_jump" in [notice.code for notice in found.notices]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (body(sensor=lambda v: ca.floor(8 * v)), r"floor or a ceil in the output y.*z - 0\.5"),
        (body(sensor=lambda v: ca.fmod(v, 2 * np.pi)), "numpy.unwrap"),
        (body(lambda v: ca.sign(v) == 1), r"decides another.*tanh"),
    ],
)
def test_a_jump_that_cannot_be_solved_is_refused_with_its_smooth_form(model, message):
    with pytest.raises(InputError, match=message):
        estimate(model, Measurements(TIME, NOISE))


@pytest.mark.parametrize("size", [2.5, 0.9])
def test_a_simulation_passes_a_jump_and_can_rest_on_it(size):
    run = simulate(body(friction), TIME, {"f": lambda t: push(t, size)})
    np.testing.assert_allclose(run.states["v"], true_speed(friction, size), atol=4e-3)


def test_a_simulation_that_starts_on_a_jump_takes_the_side_that_is_written():
    for condition, moves in ((lambda v: v > 0, False), (lambda v: v >= 0, True)):
        run = simulate(body(lambda v, condition=condition: -condition(v)), [0, 1], {"f": 0})
        assert run.states["v"][-1] == pytest.approx(1 - np.exp(-1) if moves else 0, abs=1e-5)


@pytest.mark.slow
def test_the_force_of_a_real_positioning_system_is_recovered(studies):
    """The EMPS benchmark, with its published friction (Janot, Gautier and Brunot, 2019)."""
    table = pd.read_csv(studies / "emps.csv")
    stage = Model(
        states=["position", "v"],
        forces=["motor"],
        outputs=["position"],
        dynamics=lambda x, u, force, p: [
            x["v"],
            (force["motor"] - 203.5034 * x["v"] - 20.3935 * ca.sign(x["v"]) + 3.1648) / 95.1089,
        ],
        observe=lambda x, u, p: [x["position"]],
    )
    found = estimate(stage, Measurements(table["time_s"], table["position_m"]))
    errors = np.interp(table["time_s"], found.time, found.forces["motor"].estimate) - table["force_N"]
    # With the friction lost, it is 20 N.
    assert np.sqrt(np.mean(errors**2)) < 3
