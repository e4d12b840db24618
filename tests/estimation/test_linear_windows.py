"""MHE of any linear model gives what a dense Gaussian and a quadratic programme give, window by window."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.linalg import block_diag, expm
from scipy.optimize import nnls

from lfm_core import Bounds, Matern, Measurements, Model, OnlineEstimator, Settings, State, estimate
from lfm_core.estimation.methods import linear_windows
from lfm_core.estimation.solvers import daqp

STEP, HORIZON, LENGTH, DRIFT, SPREAD, START = 0.125, 7, 2.0, 0.05, 0.6, 0.3
NOISE = np.array([0.1, 0.2])
PAIR = Model(
    states=[State("a", initial=START, scale=2.0), State("b", scale=0.5)],
    forces=["f"],
    outputs=["first", "second"],
    inputs=["u"],
    parameters={"aa": 0.0, "ab": 0.0, "ba": 0.0, "bb": 0.0},
    dynamics=lambda x, u, force, p: [
        p["aa"] * x["a"] + p["ab"] * x["b"] + force["f"],
        p["ba"] * x["a"] + p["bb"] * x["b"] + u["u"],
    ],
    observe=lambda x, u, p: [x["a"], x["a"] + x["b"] + u["u"]],
)
# In terms of (a, b, f, f').
OBSERVATION = np.array([[1.0, 0, 0, 0], [1, 1, 0, 0]])
BOUNDS = {
    "none": Bounds(),
    "force": Bounds(forces={"f": (-0.2, 0.3)}),
    "force and state": Bounds(forces={"f": (0.0, None)}, states={"b": (None, 0.2)}),
    "residual": Bounds(residuals={"first": (-0.12, 0.12)}),
}
SAMPLINGS = ["even", "every other step", "two rates", "one missing", "a pause and a repeat", "uneven"]


def case(seed, sampling, bounds, arrival_cost="fixed", delay=3, count=36):
    generator = np.random.default_rng(seed)
    steps = np.full(count, 2 if sampling == "every other step" else 1)
    if sampling == "uneven":
        steps = generator.integers(1, 4, count)
    if sampling == "a pause and a repeat":
        steps[[16, 18]] = 3, 0
    time = STEP * (steps.cumsum() - steps[0])
    values = 0.4 * np.sin(time[:, None] + [0, 1]) + NOISE * generator.standard_normal((count, 2))
    if sampling == "two rates":
        values[1::2, 1] = np.nan
    if sampling == "one missing":
        values[20, 0] = np.nan
    inputs = {"u": 0.2 * np.cos(3 * time)}
    record = Measurements(time, dict(zip(["first", "second"], values.T, strict=True)), inputs=inputs)
    chosen = Settings(
        method="mhe",
        kernel=Matern(1.5, LENGTH, 1.0),
        measurement_noise={"first": NOISE[0], "second": NOISE[1]},
        process_noise={"a": DRIFT, "b": DRIFT},
        initial_spread={"a": SPREAD, "b": SPREAD},
        parameters=dict(zip(PAIR.parameters, generator.uniform(-1, 0.5, 4).tolist(), strict=True)),
        bounds=BOUNDS[bounds],
        horizon=HORIZON,
        delay=delay,
        arrival_cost=arrival_cost,
        step=STEP,
    )
    return record, chosen


def one_step(chosen):
    """The transition, the response to a constant input and the noise, by Van Loan's method."""
    rate = 3**0.5 / LENGTH
    drift = np.zeros((5, 5))
    drift[:2, :2] = np.reshape([*chosen.parameters.values()], (2, 2))
    drift[[0, 1, 2], [2, 4, 3]] = 1
    drift[3, 2:4] = -(rate**2), -2 * rate
    diffusion = np.diag([DRIFT**2, DRIFT**2, 0, 4 * rate**3, 0])
    exponential = expm(STEP * np.block([[drift, diffusion], [0 * drift, -drift.T]]))
    return exponential[:4, :4], exponential[:4, 4], (exponential[:5, 5:] @ exponential[:5, :5].T)[:4, :4]


def dense_mhe(record, chosen):
    """The most probable (a, b, f, f') at each node, and their deviations, with all states as one vector."""
    transition, response, noise = one_step(chosen)
    sample_nodes = np.rint(record.time / STEP).astype(int)
    nodes = sample_nodes[-1] + 1
    held = record.inputs["u"][np.searchsorted(sample_nodes, np.arange(nodes), side="right") - 1]
    values = np.column_stack([*record.values.values()]) - np.outer(held[sample_nodes], [0, 1])
    first_mean = np.array([START, 0, 0, 0])
    first_covariance = np.diag([SPREAD**2, SPREAD**2, 1, 3 / LENGTH**2])

    def posterior(start, stop, mean, samples):
        count = stop - start
        spread = np.linalg.inv(np.eye(4 * count) - np.kron(np.eye(count, k=-1), transition))
        prior_mean = spread @ np.r_[mean, np.outer(held[start : stop - 1], response).ravel()]
        prior = spread @ block_diag(first_covariance, *[noise] * (count - 1)) @ spread.T
        present = np.isfinite(values[samples]).ravel()
        rows = np.kron(np.eye(count)[sample_nodes[samples] - start], OBSERVATION)[present]
        variances = np.diag(np.tile(NOISE**2, len(present) // 2)[present])
        gain = np.linalg.solve(rows @ prior @ rows.T + variances, rows @ prior).T
        return prior_mean + gain @ (
            values[samples].ravel()[present] - rows @ prior_mean
        ), prior - gain @ rows @ prior

    def half_spaces(start, stop, samples):
        each = np.eye(4 * (stop - start))
        intervals = [(each[2::4], 0, (chosen.bounds.forces or {}).get("f"))]
        intervals.append((each[1::4], 0, (chosen.bounds.states or {}).get("b")))
        at_samples = each[4 * (sample_nodes[samples] - start)]
        intervals.append((at_samples, values[samples, 0], (chosen.bounds.residuals or {}).get("first")))
        for rows, centre, interval in intervals:
            for sign, limit in zip((1, -1), interval or (), strict=False):
                if limit is not None:
                    pairs = zip(rows, np.broadcast_to(centre + limit, len(rows)), strict=True)
                    yield from ((sign * row, sign * level) for row, level in pairs if np.isfinite(level))

    means, deviations = np.zeros((2, nodes, 4))
    centres = {0: first_mean}
    decided = 0
    for first in range(len(sample_nodes) - HORIZON):
        samples = slice(first, first + HORIZON + 1)
        start, stop = sample_nodes[first], sample_nodes[samples][-1] + 1
        if chosen.arrival_cost == "fixed":
            mean, covariance = posterior(start, stop, centres[first], samples)
        else:
            mean, covariance = posterior(0, stop, first_mean, slice(samples.stop))
            mean, covariance = mean[4 * start :], covariance[4 * start :, 4 * start :]
        mean = nearest_within(mean, covariance, list(half_spaces(start, stop, samples)))
        # A repeat shows the last word on its time.
        own = sample_nodes[samples.stop - 1 - chosen.delay]
        decided = min(decided, own)
        means[decided:stop] = mean.reshape(-1, 4)[decided - start :]
        deviations[decided:stop] = np.sqrt(covariance.diagonal()).reshape(-1, 4)[decided - start :]
        decided = own + 1
        for sample in range(samples.stop - chosen.delay):
            centres.setdefault(sample, means[sample_nodes[sample]].copy())
    return means, deviations


def nearest_within(mean, covariance, half_spaces):
    """Least distance programming, as in chapter 23 of Lawson and Hanson."""
    if not half_spaces:
        return mean
    rows, levels = map(np.array, zip(*half_spaces, strict=True))
    root = np.linalg.cholesky(covariance)
    stacked = np.vstack([(rows @ root).T, levels - rows @ mean])
    last = np.eye(len(stacked))[-1]
    residual = stacked @ nnls(stacked, last, maxiter=1000)[0] - last
    return mean - root @ residual[:-1] / residual[-1]


def assert_dense(found, record, chosen):
    means, deviations = dense_mhe(record, chosen)
    for column, band in enumerate((found.states["a"], found.states["b"], found.forces["f"])):
        np.testing.assert_allclose(band.estimate, means[:, column], atol=1e-7)
    band = found.states["a"]
    np.testing.assert_allclose(band.upper - band.estimate, 1.959964 * deviations[:, 0], rtol=1e-6)


@pytest.fixture
def alone(monkeypatch):
    """The numbers of the windows that were solved by themselves."""
    numbers = []
    solve = linear_windows.solve_window

    def noted(problem, start, chosen, number):
        numbers.append(number)
        return solve(problem, start, chosen, number)

    monkeypatch.setattr(linear_windows, "solve_window", noted)
    return numbers


@pytest.mark.parametrize("examples", [8, pytest.param(150, marks=pytest.mark.slow)])
def test_every_window_is_the_dense_optimum(examples):
    @settings(derandomize=True, deadline=None, max_examples=examples)
    @given(
        st.integers(0, 9999),
        st.sampled_from(SAMPLINGS),
        st.sampled_from([*BOUNDS]),
        st.sampled_from(["fixed", "filtered"]),
        st.integers(0, HORIZON - 1),
    )
    def check(seed, sampling, bounds, arrival_cost, delay):
        record, chosen = case(seed, sampling, bounds, arrival_cost, delay)
        assert_dense(estimate(PAIR, record, chosen), record, chosen)

    check()


@pytest.mark.parametrize(
    ("sampling", "by_themselves"), [("even", 0), ("every other step", 0), ("two rates", 10), ("uneven", 28)]
)
def test_windows_are_solved_together_where_they_repeat(alone, sampling, by_themselves):
    found = estimate(PAIR, *case(1, sampling, "force"))
    assert found.active_bounds["forces"]["f"].sum() > 5
    assert len(alone) == by_themselves


def test_the_answer_is_the_same_without_daqp(alone, monkeypatch):
    monkeypatch.setattr(daqp, "_solver", lambda *_: None)
    record, chosen = case(1, "even", "force")
    assert_dense(estimate(PAIR, record, chosen), record, chosen)
    assert alone


@pytest.mark.parametrize("arrival_cost", ["fixed", "filtered"])
def test_a_stream_is_condensed_too_and_can_be_pickled_on_the_way(alone, arrival_cost):
    record, chosen = case(2, "even", "force", arrival_cost)
    stream = OnlineEstimator(PAIR, chosen)
    parts = []
    for k, time in enumerate(record.time):
        if k == 25:
            stream = pickle.loads(pickle.dumps(stream))
        values = {name: series[k] for name, series in record.values.items()}
        parts.append(stream.update(time, values, {"u": record.inputs["u"][k]}))
    force = np.concatenate([part.forces["f"].estimate for part in (*parts, stream.pending()) if part])
    np.testing.assert_allclose(force, dense_mhe(record, chosen)[0][:, 2], atol=1e-7)
    assert alone == [2, 3, 4, 5, 6]


def test_correlated_noise_and_disturbances_are_those_of_windows_solved_by_ipopt():
    record, chosen = case(3, "even", "force", count=18)
    chosen = replace(chosen, correlations={"measurement_noise": [("first", "second", 0.6)]})
    together, singly = (estimate(PAIR, record, replace(chosen, solver=name)) for name in ("auto", "ipopt"))
    np.testing.assert_allclose(together.forces["f"].upper, singly.forces["f"].upper, atol=1e-5)
    np.testing.assert_allclose(together.disturbances["a"], singly.disturbances["a"], atol=1e-6)


def test_an_unstable_system_without_noise_is_not_condensed(alone):
    record, chosen = case(0, "even", "none", count=24)
    parameters = {"aa": -1.0, "ab": 0.0, "ba": 0.0, "bb": 12.0}
    estimate(PAIR, record, replace(chosen, parameters=parameters, process_noise={}))
    assert len(alone) == 16
