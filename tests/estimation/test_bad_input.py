import math
from dataclasses import replace

import numpy as np
import pytest

from lfm_core import Bounds, Constant, InputError, Measurements, Settings, State, Unknown, estimate
from tests.estimation.cases import FIXED, LINEAR, NONLINEAR, samples


def fit(model=LINEAR, record=None, **changes):
    return estimate(model, record or samples(), replace(FIXED, **changes))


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
        (lambda: Measurements([0, 1], [1, 2]), "dict of series"),
        (lambda: Measurements([0, np.nan], {"y": [1, 2]}), "finite"),
        (lambda: Measurements(np.array(["2025-01-01"], "datetime64[D]"), {"y": [1]}), "unit of time"),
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
