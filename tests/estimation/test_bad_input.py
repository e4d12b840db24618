import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lfm_core import Bounds, Constant, InputError, Measurements, Settings, State, Unknown, estimate, simulate
from tests.estimation.cases import FIXED, LINEAR, NONLINEAR, samples

TWO_OUTPUTS = replace(LINEAR, outputs=["y", "z"], observe=lambda x, u, p: [x["x"], 2 * x["x"]])


def fit(model=LINEAR, record=None, **changes):
    return estimate(model, record or samples(), replace(FIXED, **changes))


def weighted(**weights):
    return FIXED.with_weights(sample_interval=1, **weights)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: replace(LINEAR, dynamics=lambda x, u, f, p: [x["z"]]), "asks for 'z'.*The names are: x"),
        (lambda: replace(LINEAR, dynamics=lambda x, u, f, p: [math.exp(x["x"])]), "casadi"),
        (lambda: replace(LINEAR, dynamics=lambda x, u, f, p: [1 if x["x"] > 0 else 0]), "if_else"),
        (lambda: replace(LINEAR, dynamics=lambda x, u, f, p: [0, 0]), "must return 1 values"),
        (lambda: replace(LINEAR, states=["x", "x"]), "share a name"),
        (lambda: State("x", lower=2, upper=1), "below its upper"),
        (lambda: Unknown(-1.0), "log=False"),
        (lambda: Measurements([0, 1], {"y": [1]}), "Pad it with NaN"),
        (lambda: Measurements([0, 1], [[1, 2], [3, 4]]), "dict of series"),
        (
            lambda: fit(TWO_OUTPUTS, Measurements([0, 1], [1, 2])),
            "outputs y, z, so the values must be a dict",
        ),
        (lambda: fit(TWO_OUTPUTS, measurement_noise=0.1), "dict by name, for y, z"),
        (lambda: Settings(measurement_noise=-0.1), "measurement_noise must be a positive"),
        (lambda: Settings(coloured_noise={"y": 0.1}), "dict of kernels"),
        (lambda: State("x", spread=-1), "spread of 'x' must be a positive"),
        (lambda: replace(LINEAR, input_defaults={"u": 0}), "no input 'u'"),
        (lambda: Measurements([0], [1], between_samples={"u": "linear"}), "no input with a value per sample"),
        (lambda: Measurements([0], [1], inputs={"u": [1]}, between_samples={"u": "cubic"}), "or 'linear'"),
        (lambda: replace(LINEAR, dynamics=lambda x, u, f, p: [f["f"] - math.sin(x["x"])]), "`math`"),
        (lambda: replace(LINEAR, dynamics=lambda x, u, f, p: [int(x["x"])]), "casadi"),
        (lambda: replace(LINEAR, dynamics=lambda x, u, f, p: [math.copysign(1, x["x"])]), "would be lost"),
        (lambda: replace(LINEAR, observe=lambda x, u, p: [max(0, math.tanh(x["x"]))]), "would be lost"),
        (lambda: Measurements([0, np.nan], {"y": [1, 2]}), "finite"),
        (lambda: Measurements(np.array(["2025-01-01"], "datetime64[D]"), {"y": [1]}), "unit of time"),
        (lambda: Measurements(pd.date_range("2025", periods=2, tz="UTC"), {"y": [1, 2]}), "unit of time"),
        (lambda: Measurements(pd.Series(pd.date_range("2025", periods=1, tz="UTC")), {}), "unit of time"),
        (lambda: Measurements([0], {}, breakpoints=[np.timedelta64(1, "h")]), "unit of time"),
        (lambda: Measurements(np.ma.masked_equal([0, -1], -1), {"y": [1, 2]}), "finite"),
        (lambda: Measurements([0], {"y": [1j]}), "complex"),
        (lambda: replace(LINEAR, observe=lambda x, u, p: [x["f"]]), r"take the arguments \(x, u, force, p\)"),
        (lambda: replace(LINEAR, constraints=lambda x, u, p: [x["x"] <= 1]), "a - b"),
        (lambda: weighted(R=[[1, 2], [2, 1]]), "positive definite"),
        (lambda: weighted(R=[[1, 0.5], [0, 1]]), "symmetric"),
        (lambda: weighted(R=[1, 2]), "square matrix"),
        (lambda: weighted(R={"y": 1, ("y", "z"): 0.1}), "pair of names that have weights"),
        (lambda: estimate(LINEAR, samples(), weighted(P=np.eye(2))), "one each for x or for x, f, f'"),
        (lambda: fit(correlations={"measurement_noise": [("y", "z", 0.5)]}), "'z' has a correlation"),
        (lambda: fit().forecast(1.0), "after the last sample"),
        (lambda: simulate(LINEAR, [0, 1]), "needs the force 'f'"),
        (lambda: simulate(LINEAR, [1, 0], {"f": 1}), "increasing"),
        (lambda: simulate(LINEAR, [0, 1], {"f": [1, 2, 3]}), "one for each of 2 times"),
        (lambda: Settings(method="ekf"), "fie"),
        (lambda: Settings(horizon=5, delay=5), "from 0 to 4"),
        (lambda: Settings(measurement_noise={"y": 0}), "positive"),
        (lambda: fit(record=Measurements([0, 1], {"z": [1, 2]})), "no output 'z'. It has: y"),
        (lambda: fit(record=Measurements([0, 1], {"y": [np.nan] * 2})), "Every value is missing"),
        (lambda: fit(NONLINEAR), "must be positive"),
        (lambda: fit(replace(LINEAR, inputs=["u"])), "needs the input 'u'"),
        (lambda: fit(bounds=Bounds(forces={"g": (0, None)})), "no force 'g'"),
        (lambda: fit(process_noise={"z": 1.0}), "no state 'z'"),
        (lambda: fit(parameters={"k": 1.0}), "no parameter 'k'"),
        (lambda: fit(step=1e-9), "longer step"),
        (lambda: fit(kernel=Constant(), length_scale_as_state=True), "single Matern"),
    ],
)
def test_a_mistake_gets_its_cause_and_remedy(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


@pytest.mark.parametrize(
    "values",
    [
        np.ma.masked_equal([1, -999, 3], -999),
        [1, np.ma.masked, 3],
        [1, None, 3],
        [1, pd.NA, 3],
        pd.Series([1, None, 3], dtype="Int64"),
    ],
)
def test_whatever_marks_a_value_as_missing_is_heeded(values):
    np.testing.assert_array_equal(Measurements([0, 1, 2], {"y": values}).values["y"], [1, np.nan, 3])


@pytest.mark.parametrize("as_function", [False, True])
@pytest.mark.parametrize("interval", [0.01, 0.001])
def test_unix_times_give_what_times_from_zero_do(interval, as_function):
    model = replace(LINEAR, inputs=["u"], dynamics=lambda x, u, force, p: [u["u"] + force["f"] - x["x"]])
    pushes = np.random.default_rng(0).normal(0, 10, 50)

    def states(origin):
        time = origin + interval * np.arange(50)
        held = (lambda t: pushes[time.searchsorted(t, "right") - 1]) if as_function else pushes
        return fit(model, Measurements(time, {"y": np.zeros(50)}, inputs={"u": held})).states["x"].estimate

    np.testing.assert_allclose(states(1.7e9), states(0), atol=1e-4)


def test_samples_in_any_order_give_the_same_result():
    record = samples(regular=True)
    backwards = Measurements(record.time[::-1], {"y": record.values["y"][::-1]})
    np.testing.assert_array_equal(
        fit(record=backwards).forces["f"].upper, fit(record=record).forces["f"].upper
    )


@pytest.mark.parametrize("method", ["fie", "mhe", "kalman"])
def test_a_single_sample_gives_the_prior_updated_once(method):
    found = fit(record=Measurements([0.0], {"y": [1.0]}), method=method)
    assert found.states["x"].estimate == pytest.approx([0.2 + 0.8 * 0.4**2 / (0.4**2 + 0.05**2)])
