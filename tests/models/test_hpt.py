from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lfm_core import (
    AnalysisSettings,
    EstimationError,
    InputError,
    Measurements,
    Output,
    Settings,
    analyse,
    estimate,
    simulate,
)
from lfm_core.clinical.fit.fitting import estimation_problem
from lfm_core.examples import EXAMPLES
from lfm_core.models import hpt
from lfm_core.models.hpt_parameters import DEFAULTS

NO_DOSE = dict.fromkeys(hpt.INPUTS, 0.0)
SIMTHYR = DEFAULTS | {"GD1": 2.8e-8, "GT3": 0.0, "GH": 471.854, "LS": 1687909.66, "kDio": 1e30}


def test_the_steady_state_is_the_published_one():
    rest = hpt.steady_state(DEFAULTS)
    expected = [3.866e-12, 1.1399e-7, 3.1621e-9, 1.0944e-8, 1.8854, 2.0134]
    np.testing.assert_allclose([rest[name] for name in hpt.STATES], expected, rtol=2e-4)
    np.testing.assert_allclose([*hpt.hormones(rest, DEFAULTS).values()], [1.8854, 16.518, 5.261], rtol=2e-4)


@pytest.mark.parametrize(
    ("name", "factor", "expected"),
    [
        ("GT", 1, [1.8138, 17.6696, 5.3507]),
        ("GT", 0.1, [4.9344, 2.8549, 0.8645]),
        ("GT", 10, [0.7204, 92.2957, 27.9446]),
        ("GD2", 0.1, [4.9923, 28.6681, 8.6810]),
        ("GD1", 10, [1.8138, 17.6696, 53.5067]),
    ],
)
def test_the_model_reduces_to_simthyr(name, factor, expected):
    parameters = SIMTHYR | {name: factor * SIMTHYR[name]}
    levels = hpt.hormones(hpt.steady_state(parameters), parameters)
    np.testing.assert_allclose([*levels.values()], expected, rtol=1e-3)


@pytest.mark.parametrize(
    "example",
    [
        "published-trh-test",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("healthy", "underactive")),
    ],
)
def test_the_discretisation_agrees_with_a_tight_stiff_integration(example):
    record = EXAMPLES[example].records()[0]
    chosen = AnalysisSettings(estimation=Settings(process_noise=dict.fromkeys(hpt.STATES, 0.0)))
    found, p = analyse(record, chosen).estimate, estimation_problem(record, chosen)[0].parameters
    reference = np.array([p[f"reference {name}"] for name in hpt.STATES])
    states = np.array([found.states[name].estimate for name in hpt.STATES])

    def per_hour(t, relative):
        trh = np.interp(t, found.time, found.forces["trh"].estimate)
        rates = hpt.rates(dict(zip(hpt.STATES, relative * reference, strict=True)), NO_DOSE, trh, p)
        return 3600 * np.array([*rates.values()]) / reference

    tight = solve_ivp(
        per_hour, found.time[[0, -1]], states[:, 0], "Radau", found.time, rtol=1e-8, atol=1e-10, max_step=0.25
    )
    np.testing.assert_allclose(states, tight.y, atol=3e-3)


@pytest.mark.parametrize(("override", "message"), [({"GX": 1.0}, "no parameter"), ({"GT": -1.0}, "positive")])
def test_a_bad_override_is_refused(override, message):
    with pytest.raises(InputError, match=message):
        hpt.hpt_model(override)


def test_the_published_day_needs_no_settings_and_no_drug_inputs():
    record = EXAMPLES["published-day"].records()[0]
    found = estimate(hpt.hpt_model(), Measurements(record.time_h, {"tsh": record.values["tsh"]}))
    # TSH rises most steeply from 21:00 to 23:00, and is highest at 01:00. The record starts at 09:00.
    assert 13 < found.time[found.forces["trh"].estimate.argmax()] < 16
    # The study's FT4 averaged 14.4 pmol/L.
    assert np.all(np.abs(found.outputs["ft4"].estimate - 14.4) < 2.5)
    assert found.notices == ()


def test_the_axis_stays_at_rest_without_a_drug():
    run = simulate(hpt.hpt_model(), [0, 12, 24], {"trh": 1.0})
    np.testing.assert_allclose(run.outputs["tsh"], 1.8854, rtol=2e-4)


@pytest.mark.slow
def test_a_thyroxine_that_is_left_free_runs_to_zero_and_that_is_said():
    record = EXAMPLES["published-day"].records()[0]
    measured = Measurements(record.time_h, {"tsh": record.values["tsh"]})
    loose = Settings(initial_spread=dict.fromkeys(hpt.STATES, 0.3))
    with pytest.raises(EstimationError, match=r"Nothing measures 'ft4' or 'ft3'.*narrower spread"):
        estimate(hpt.hpt_model(), measured, loose)
    without_logarithms = replace(hpt.hpt_model(), outputs=[Output("tsh", log=True), "ft4", "ft3"])
    notices = estimate(without_logarithms, measured, loose).notices
    assert ("undetermined", "T4") in [(notice.code, notice.subject) for notice in notices]
