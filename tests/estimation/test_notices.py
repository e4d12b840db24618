from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson

from lfm_core import Bounds, Matern, Measurements, Model, Settings, State, Unknown, estimate
from tests.estimation.cases import GAUGE, LEVEL, OSCILLATOR, TANK, TIME

SHAKEN = np.cos(4 * TIME) + GAUGE - LEVEL
TWO_FORCES = replace(TANK, forces=["f", "g"], dynamics=lambda x, u, f, p: [f["f"] + f["g"] - 0.5 * x["x"]])
UNSEEN = replace(
    TANK, states=["x", "z"], forces=["f", "g"], dynamics=lambda x, u, f, p: [f["f"] - x["x"], f["g"]]
)
SQUARED = replace(TANK, observe=lambda x, u, p: [x["x"] ** 2])
DRAINED = replace(TANK, parameters={"k": 1.0}, dynamics=lambda x, u, f, p: [1 + f["f"] - p["k"] * x["x"]])
FAST = OSCILLATOR.with_parameters({"k": Unknown(16, 1e-6)})
SINE = Matern(2.5, 3, 1)
# The notice that is due, with its subject; then the model, the values and the settings.
CASES = [
    ("poor_fit y", TANK, GAUGE, Settings(kernel=SINE, measurement_noise={"y": 0.01})),
    ("poor_fit y", TANK, GAUGE, Settings(measurement_noise={"y": 0.003})),
    ("poor_fit y", TANK, GAUGE + 2 * (TIME == 5), Settings()),
    (
        "poor_fit y",
        TANK,
        GAUGE,
        Settings(measurement_noise={"y": 0.03}, bounds=Bounds(forces={"f": (0.8, 9)})),
    ),
    ("patterned_residuals y", TANK, GAUGE, Settings(kernel=Matern(2.5, 50, 1))),
    ("patterned_residuals y", TANK, GAUGE + 0.2 * np.sin(9 * TIME), Settings(kernel=SINE)),
    ("first_guess x", replace(TANK, states=[State("x", initial=5, scale=0.1)]), GAUGE, Settings()),
    ("first_guess x", TANK, GAUGE, Settings(initial_spread={"x": 0.01})),
    ("first_guess y", TANK, GAUGE, Settings(measurement_noise={"y": Unknown(1.0, 0.3)})),
    ("first_guess f", TANK, GAUGE, Settings(kernel=Matern(2.5, 3, 0.1), measurement_noise={"y": 0.03})),
    (
        "first_guess k",
        DRAINED,
        GAUGE,
        Settings(kernel=Matern(2.5, 0.5, 0.3), parameters={"k": Unknown(2, 0.1)}),
    ),
    ("at_limit f", TANK, GAUGE, Settings(kernel=Matern(2.5, Unknown(0.3, upper=0.5), 1))),
    ("at_limit y", TANK, GAUGE, Settings(measurement_noise={"y": Unknown(0.2, lower=0.1)})),
    ("at_limit k", DRAINED, GAUGE, Settings(kernel=SINE, parameters={"k": Unknown(3, lower=2)})),
    ("undetermined g", TWO_FORCES, GAUGE, Settings()),
    ("undetermined g", UNSEEN, GAUGE, Settings()),
    ("undetermined None", TANK, np.where(TIME % 4 == 0, GAUGE, np.nan), Settings()),
    ("undetermined x", SQUARED, LEVEL**2 + GAUGE - LEVEL, Settings()),
    ("coarse_step ", FAST, SHAKEN, Settings(step=0.25)),
    ("coarse_step ", FAST, SHAKEN, Settings(step=0.25, method="mhe", horizon=40)),
]


def quick_once(cases):
    """Mark as slow all but the first case of each code."""
    codes = [case[0].split()[0] for case in cases]
    return [
        pytest.param(*case, marks=[pytest.mark.slow] if code in codes[:index] else [])
        for index, (code, case) in enumerate(zip(codes, cases, strict=True))
    ]


@pytest.mark.parametrize(("due", "model", "values", "settings"), quick_once(CASES))
def test_a_fault_gets_its_notice(due, model, values, settings):
    found = estimate(model, Measurements(TIME, {"y": values}), settings)
    assert any(f"{notice.code} {notice.subject}".startswith(due) for notice in found.notices)
    assert due.split()[0] in repr(found)


@pytest.mark.parametrize("method", ["fie", "mhe", "kalman"])
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2))])
def test_a_sound_result_has_none(seed, method):
    values = np.random.default_rng(seed).normal(LEVEL, 0.03)
    chosen = Settings(
        method=method, bounds=Bounds(forces={"f": (0, None)}), measurement_noise={"y": 0.03} if seed else {}
    )
    assert estimate(TANK, Measurements(TIME, {"y": values}), chosen).notices == ()


@pytest.mark.parametrize("method", ["fie", "mhe"])
@pytest.mark.slow
def test_a_parameter_that_a_force_can_make_up_for_is_named(method):
    # Any drain fits the gauge exactly, with an inflow to match.
    leaky = replace(DRAINED, dynamics=lambda x, u, f, p: [f["f"] - p["k"] * x["x"]])
    record = Measurements(TIME, {"y": GAUGE})
    vague = estimate(leaky, record, Settings(method=method, parameters={"k": Unknown(1.0)}))
    assert any(n.code == "undetermined" and "parameter 'k'" in n.message for n in vague.notices)
    known = estimate(leaky, record, Settings(method=method, parameters={"k": Unknown(0.5, 0.05)}))
    assert known.notices == ()


@pytest.mark.parametrize(("guess", "due"), [(1.0, []), (50.0, ["first_guess"])])
@pytest.mark.slow
def test_a_parameter_that_a_second_output_settles_is_found(guess, due):
    series = Model(
        states=["x", "spilt"],
        forces=["f"],
        outputs=["x", "spilt"],
        parameters={"k": Unknown(guess)},
        dynamics=lambda x, u, f, p: [f["f"] - p["k"] * x["x"], p["k"] * x["x"]],
        observe=lambda x, u, p: x,
    )
    spilt = np.random.default_rng(1).normal(0.5 * cumulative_simpson(LEVEL, x=TIME, initial=0), 0.3)
    found = estimate(series, Measurements(TIME, {"x": GAUGE, "spilt": spilt}))
    assert [notice.code for notice in found.notices] == due
    assert found.parameters["k"].estimate[0] == pytest.approx(0.5, abs=0.02)


def test_mere_weights_give_no_band_and_say_so():
    chosen, record = Settings(kernel=SINE, measurement_noise={"y": 0.001}), Measurements(TIME, {"y": GAUGE})
    found, usual = estimate(TANK, record, replace(chosen, bands=False)), estimate(TANK, record, chosen)
    np.testing.assert_allclose(found.forces["f"].estimate, usual.forces["f"].estimate)
    assert usual.forces["f"].has_interval and not found.forces["f"].has_interval
    assert np.isnan(found.draw(2)["states"]["x"]).all()
    assert [notice.code for notice in found.notices] == ["no_band"]
    assert "95 % band" not in [trace.name for trace in found.plot().data]
