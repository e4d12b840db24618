"""Small problems, and the dense Gaussian process that solves the linear one independently."""

from dataclasses import replace

import casadi as ca
import numpy as np
from scipy.stats import multivariate_normal

from lfm_core import Force, Matern, Measurements, Model, Output, Settings, State, Unknown

DECAY, NOISE, DRIFT, SPREAD, START, LENGTH, AMPLITUDE = 0.7, 0.05, 0.03, 0.4, 0.2, 1.5, 0.8
LINEAR = Model(
    states=[State("x", initial=START, scale=1.0)],
    forces=["f"],
    outputs=["y"],
    parameters={"decay": DECAY},
    dynamics=lambda x, u, force, p: [force["f"] - p["decay"] * x["x"]],
    observe=lambda x, u, p: [x["x"]],
)
NONLINEAR = replace(
    LINEAR,
    states=[State("x", initial=1.0, lower=0.0)],
    forces=[Force("f", mean=1.0)],
    outputs=[Output("y", log=True)],
    dynamics=lambda x, u, force, p: [force["f"] - p["decay"] * x["x"] ** 2],
    observe=lambda x, u, p: [ca.sqrt(x["x"] + 0.1)],
)
FIXED = Settings(
    kernel=Matern(1.5, LENGTH, AMPLITUDE),
    measurement_noise={"y": NOISE},
    process_noise={"x": DRIFT},
    initial_spread={"x": SPREAD},
    step=0.25,
)

# A tank that drains at half its level, filled by 1 + sin(t). LEVEL is the closed form, and GAUGE adds noise.
TIME = np.linspace(0, 20, 81)
INFLOW, LEVEL = 1 + np.sin(TIME), 2 + 0.4 * np.sin(TIME) - 0.8 * np.cos(TIME)
GAUGE = LEVEL + np.random.default_rng(0).normal(0, 0.03, len(TIME))
TANK = Model(
    states=["x"],
    forces=["f"],
    outputs=["y"],
    dynamics=lambda x, u, force, p: [force["f"] + sum(u.values()) - 0.5 * x["x"]],
    observe=lambda x, u, p: [x["x"]],
)
# An Unknown, however sure, makes it nonlinear, so it is no longer discretised exactly.
OSCILLATOR = Model(
    states=["x", "v"],
    forces=[],
    outputs=["y"],
    parameters={"k": Unknown(1.0, 1e-6)},
    dynamics=lambda x, u, force, p: [x["v"], -p["k"] * x["x"]],
    observe=lambda x, u, p: [x["x"]],
)


def coverage(found, kind, name, time, true):
    band, nodes = getattr(found, kind)[name], found.time.searchsorted(time)
    return np.mean((band.lower[nodes] <= true) & (true <= band.upper[nodes]))


def samples(count=30, seed=0, regular=False, log=False):
    """A noisy wave. Unless regular, at random times, with one repeat and one value missing."""
    generator = np.random.default_rng(seed)
    time = (
        0.25 * np.arange(count) if regular else np.r_[0, np.sort(generator.uniform(0, count / 4, count - 1))]
    )
    values = 0.6 * np.sin(time) + NOISE * generator.standard_normal(count)
    if not regular:
        time[5], values[8] = time[4], np.nan
    return Measurements(time, {"y": np.exp(values / 3) if log else values})


def dense_posterior(measurements, at, length=LENGTH, amplitude=AMPLITUDE, noise=NOISE, shared_noise=0):
    """The force's mean and covariance at these times, and the log likelihood, by quadrature of the kernel."""
    present = np.isfinite(measurements.values["y"])
    time, values = measurements.time[present], measurements.values["y"][present]

    def kernel(a, b):
        distance = 3**0.5 * np.abs(a[:, None] - b) / length
        return amplitude**2 * (1 + distance) * np.exp(-distance)

    # x(t) = x(0)·exp(−Dt) + ∫ exp(−D(t − s))·(f(s) + w(s)) ds, with Gauss's rule between the samples.
    edges, (points, weights) = np.unique(np.r_[0, time, at]), np.polynomial.legendre.leggauss(6)
    half = np.diff(edges)[:, None] / 2
    nodes, weights = (edges[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()
    green = np.exp(-DECAY * (time[:, None] - nodes)) * (nodes < time[:, None])
    fading, response = np.exp(-DECAY * time), green * weights
    covariance = (
        response @ kernel(nodes, nodes) @ response.T
        + DRIFT**2 * response @ green.T
        + SPREAD**2 * np.outer(fading, fading)
        + np.diag(np.broadcast_to(noise, present.shape)[present] ** 2)
        + shared_noise
    )
    shared = kernel(at, nodes) @ response.T
    gain = np.linalg.solve(covariance, shared.T).T
    likelihood = multivariate_normal(START * fading, covariance).logpdf(values)
    return gain @ (values - START * fading), kernel(at, at) - gain @ shared.T, likelihood


def assert_same_band(found, expected, tolerance):
    for curve in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(getattr(found, curve), getattr(expected, curve), atol=tolerance)
