from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import lsq_linear

from lfm_core import Bounds, EstimationError, Force, Matern, Measurements, Model, Settings, estimate
from lfm_core.estimation.estimator import estimate_as_given
from lfm_core.estimation.solvers import bounded
from tests.estimation.cases import FIXED, LINEAR, NONLINEAR, assert_same_band, dense_posterior, samples

CASES = [
    ("forces", "f", (-0.1, 0.4)),
    ("states", "x", (-0.3, 0.5)),
    ("outputs", "y", (0.0, None)),
    ("disturbances", "x", (-0.004, 0.004)),
    ("residuals", "y", (-0.045, 0.045)),
]


@pytest.mark.parametrize("method", ["fie", "mhe"])
@pytest.mark.parametrize(("kind", "name", "interval"), CASES)
def test_a_bound_holds_exactly_in_the_band_too(kind, name, interval, method):
    chosen = replace(FIXED, method=method, horizon=24)
    lower, upper = interval[0], interval[1] or np.inf

    def extremes(bounds):
        found = estimate(LINEAR, samples(regular=True), replace(chosen, bounds=bounds))
        curve = getattr(found, kind)[name]
        values = curve if isinstance(curve, np.ndarray) else [curve.lower, curve.estimate, curve.upper]
        return np.min(values), np.max(values), found.active_bounds[kind]

    lowest, highest, active = extremes(Bounds(**{kind: {name: interval}}))
    assert lower <= lowest <= highest <= upper
    assert active[name].any()
    lowest, highest, active = extremes(Bounds())
    assert lowest < lower or highest > upper
    assert not active


@pytest.mark.parametrize("route", ["working set", "barrier", "ipopt"])
def test_the_bounded_force_is_the_dense_posteriors_most_probable_one(route, monkeypatch):
    if route == "barrier":
        monkeypatch.setattr(bounded, "WORKING_SET_ROUNDS", 0)
    record, solver = samples(regular=True), "ipopt" if route == "ipopt" else "auto"
    found = estimate(LINEAR, record, replace(FIXED, bounds=Bounds(forces={"f": (0, 0.5)}), solver=solver))
    mean, covariance, _ = dense_posterior(record, found.time)
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    expected = lsq_linear(whitening, whitening @ mean, bounds=(0, 0.5), method="bvls").x
    np.testing.assert_allclose(found.forces["f"].estimate, expected, atol=1e-4)
    assert (found.solver == "ipopt") == (route == "ipopt")


def test_a_nonlinear_fit_with_many_binding_bounds_is_finished_by_pinning(monkeypatch):
    outcomes, pin = [], bounded.by_pinning
    monkeypatch.setattr(bounded, "by_pinning", lambda *given: outcomes.append(pin(*given)) or outcomes[-1])
    record = samples(120, regular=True, log=True)
    chosen = replace(FIXED, bounds=Bounds(forces={"f": (0.5, 0.8)}))
    fast, slow = (estimate_as_given(NONLINEAR, record, replace(chosen, solver=s)) for s in ("auto", "ipopt"))
    assert outcomes[-1] is not None
    assert_same_band(fast.forces["f"], slow.forces["f"], 1e-4)


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.integers(0, 999), st.booleans(), st.sampled_from([*CASES[:2], CASES[4], None]))
def test_the_fast_route_gives_ipopts_answer(seed, is_linear, case):
    model, record = LINEAR if is_linear else NONLINEAR, samples(seed=seed, log=not is_linear)
    bounds = Bounds()
    if case:
        kind, name, interval = case
        shift = 0.0 if is_linear or kind == "residuals" else 0.8
        bounds = Bounds(**{kind: {name: tuple(2 * limit + shift for limit in interval)}})
    fast, slow = (estimate(model, record, replace(FIXED, bounds=bounds, solver=s)) for s in ("auto", "ipopt"))
    assert (fast.solver, slow.solver) == ("gauss-newton", "ipopt")
    assert_same_band(fast.forces["f"], slow.forces["f"], 2e-4)
    assert_same_band(fast.outputs["y"], slow.outputs["y"], 2e-4)


def test_an_empty_dict_switches_the_models_own_bound_off():
    model = replace(LINEAR, forces=[replace(LINEAR.forces[0], lower=0.0)])
    assert estimate(model, samples(), FIXED).forces["f"].lower.min() == 0
    assert estimate(model, samples(), replace(FIXED, bounds=Bounds(forces={}))).forces["f"].estimate.min() < 0


def test_bounds_that_nothing_meets_raise():
    bounds = Bounds(states={"x": (0, 0.1)}, residuals={"y": (-0.01, 0.01)})
    with pytest.raises(EstimationError, match="Widen a bound"):
        estimate(LINEAR, samples(regular=True), replace(FIXED, bounds=bounds))


@pytest.mark.parametrize("solver", ["auto", "ipopt"])
def test_a_solve_that_runs_out_of_time_raises(solver):
    with pytest.raises(EstimationError, match="time limit"):
        estimate(NONLINEAR, samples(log=True), replace(FIXED, time_limit=1e-9, solver=solver))


@pytest.mark.parametrize("method", ["fie", "mhe"])
def test_a_force_cannot_do_between_the_nodes_what_its_bound_forbids(method):
    tank = Model(
        states=["x"],
        forces=[Force("f", lower=0, upper=0.5)],
        outputs=["y"],
        dynamics=lambda x, u, force, p: [force["f"] - 0.5 * x["x"]],
        observe=lambda x, u, p: [x["x"]],
    )
    too_full = Measurements(np.arange(0, 20.0, 0.5), {"y": np.full(40, 2.0)})
    chosen = Settings(method=method, horizon=20, kernel=Matern(0.5), measurement_noise={"y": 0.01})
    # An inflow of at most 0.5 holds a level of at most 1, once the first level has drained.
    assert estimate(tank, too_full, chosen).states["x"].estimate[-1] < 1.02
    with pytest.raises(EstimationError, match="Widen a bound"):
        estimate(tank, too_full, replace(chosen, bounds=Bounds(residuals={"y": (-0.2, 0.2)})))
