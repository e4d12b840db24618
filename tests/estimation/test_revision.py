"""The step, the first guesses and the bands give way to the data. Each truth is a closed form."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lfm_core import Measurements, Model, Settings, State, Unknown, estimate
from tests.estimation.cases import GAUGE, LEVEL, OSCILLATOR, TANK, TIME, assert_same_band, coverage

NOISE = np.random.default_rng(1).standard_normal(150)
TICKS = np.arange(150.0)


def reactor(guess, unit=1.0, scale=None):
    """2A → B from A = 3 and B = 1: the model, the measurements and A."""
    model = Model(
        states=[
            State("A", initial=guess * unit, scale=scale, lower=0),
            State("B", initial=4.5 * unit, lower=0),
        ],
        forces=[],
        outputs=["y"],
        dynamics=lambda x, u, force, p: [-0.32 * x["A"] ** 2 / unit, 0.16 * x["A"] ** 2 / unit],
        observe=lambda x, u, p: [x["A"] + x["B"]],
    )
    time = 0.1 * np.arange(101)
    true = 3 / (1 + 0.96 * time)
    return model, Measurements(time, {"y": unit * (2.5 + true / 2 + 0.1 * NOISE[:101])}), unit * true


def test_the_step_is_refined_until_collocation_gives_the_exact_routes_answer():
    record = Measurements(TICKS, {"y": np.cos(TICKS) + 0.02 * NOISE})
    found, exact = (estimate(m, record) for m in (OSCILLATOR, OSCILLATOR.with_parameters({"k": 1.0})))
    assert found.settings.step < exact.settings.step == 1
    states, expected = found.to_frame().loc[TICKS], exact.to_frame()
    np.testing.assert_allclose(states[["x", "x_upper"]], expected[["x", "x_upper"]], atol=0.001)
    assert found.notices == ()


def test_the_step_is_refined_for_an_input_that_varies_between_samples():
    time = TICKS[:40]
    level = 2 + (0.5 * np.sin(2 * time) - 2 * np.cos(2 * time)) / 4.25
    record = Measurements(time, {"y": level + 0.02 * NOISE[:40]}, inputs={"u": lambda t: np.sin(2 * t)})
    found = estimate(replace(TANK, inputs=["u"]), record)
    assert np.abs(found.forces["f"].estimate - 1).max() < 0.02


@pytest.mark.parametrize(("noise", "method"), [({}, "fie"), ({"y": 0.1}, "fie"), ({}, "mhe")])
@pytest.mark.slow
def test_a_saddle_is_left(noise, method):
    model, record, true = reactor(0.0, scale=1.0)
    found = estimate(model, record, Settings(method=method, measurement_noise=noise))
    assert found.states["A"].estimate[0] == pytest.approx(true[0], abs=0.3)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=8)
@given(st.floats(-8, 0.5), st.integers(-9, 6))
def test_no_first_guess_is_a_tight_prior_in_any_unit(guess, unit):
    model, record, true = reactor(10**guess, 10.0**unit)
    found = estimate(model, record)
    assert coverage(found, "states", "A", record.time, true) > 0.9
    assert found.notices == ()


@pytest.mark.parametrize("chosen", [{}, {"y": Unknown(1.0)}])
@pytest.mark.parametrize("noise", [1e-3, 1e-5])
@pytest.mark.slow
def test_learned_noise_has_no_floor_where_an_input_explains_the_roughness(noise, chosen):
    pushes, level, kept = np.random.default_rng(0).normal(0, 10, 150), np.zeros(150), np.exp(-0.5)
    for k in range(149):
        level[k + 1] = kept * level[k] + 2 * (1 - kept) * (pushes[k] + 1)
    record = Measurements(TICKS, {"y": level + noise * NOISE}, inputs={"u": pushes})
    found = estimate(replace(TANK, inputs=["u"]), record, Settings(measurement_noise=chosen))
    assert found.settings.measurement_noise["y"] == pytest.approx(noise * NOISE.std(), rel=0.15)


def test_a_large_offset_does_not_drown_the_noise():
    found = estimate(TANK, Measurements(TIME, {"y": 1e5 + LEVEL + 0.003 * NOISE[:81]}))
    assert found.settings.measurement_noise["y"] == pytest.approx(0.003, rel=0.25)


def test_few_samples_widen_the_band_and_the_settings_give_it_again():
    record = Measurements(TIME[:40:3], {"y": GAUGE[:40:3]})
    found = estimate(TANK, record)
    again, plain = (
        estimate(TANK, record, s) for s in (found.settings, replace(found.settings, band_factor=1))
    )
    assert_same_band(again.forces["f"], found.forces["f"], 1e-9)
    wide, narrow = (np.mean(e.forces["f"].upper - e.forces["f"].lower) for e in (found, plain))
    assert wide > 1.05 * narrow
    assert 3.92 * found.draw(2000)["forces"]["f"].std(axis=0).mean() == pytest.approx(wide, rel=0.03)
