"""The paper's ballistic target. Its true force is not published, so each seed draws one from TRUE_KERNEL."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from lfm_core.demos.demo import Demo
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.simulation import simulate
from lfm_core.kernels import Matern
from lfm_core.kernels.state_space import square_root
from lfm_core.models.ballistic import ballistic_model
from lfm_core.unknown import Unknown

INTERVAL = 0.5
SAMPLES = 51
START = {"altitude": 65_000.0, "velocity": 3_000.0}
# Each disturbance is drawn afresh for each sample interval.
DISTURBANCE_VARIANCES = {"altitude": 50.0, "velocity": 10.0}
NOISE = 30.0
TRUE_KERNEL = Matern(2.5, length_scale=5.0, amplitude=50.0)


def ballistic_demo(seed: int = 0) -> Demo:
    """Simulate the paper's ballistic target: a falling body under an unknown acceleration, seen by a radar.

    Args:
        seed: Draws the true acceleration, the disturbances and the radar's noise.

    Returns:
        A demo with its `model`, `measurements` and `truth`, and the `presets` "paper", "default" and
        "kalman". Its `run(preset)` gives an Estimate, which `mean_squared_error` scores.
    """
    model = ballistic_model()
    generator = np.random.default_rng(seed)
    time = INTERVAL * np.arange(SAMPLES)
    force = square_root(TRUE_KERNEL.covariance(time[:, None] - time)) @ generator.standard_normal(SAMPLES)
    pushes = np.sqrt([*DISTURBANCE_VARIANCES.values()]) * generator.standard_normal((SAMPLES, 2))
    states, outputs = simulate(
        replace(model, states=[replace(state, initial=START[state.name]) for state in model.states]),
        time,
        {"acceleration": CubicSpline(time, force)},
        disturbances=lambda t: pushes[min(int(t / INTERVAL), SAMPLES - 1)],
        longest_step=INTERVAL / 2,
    )
    return Demo(
        title="Ballistic target (simulated)",
        model=model,
        measurements=Measurements(
            time, {"range": outputs["range"] + NOISE * generator.standard_normal(SAMPLES)}
        ),
        truth={"acceleration": force, **states},
        units={"time": "s", "acceleration": "m/s²", "altitude": "m", "velocity": "m/s", "range": "m"},
        presets=_presets(),
        sample_interval=INTERVAL,
    )


def _presets() -> dict[str, Settings]:
    default = Settings(
        measurement_noise={"range": NOISE},
        process_noise={
            name: (variance * INTERVAL) ** 0.5 for name, variance in DISTURBANCE_VARIANCES.items()
        },
    )
    return {"paper": _paper_preset(), "default": default, "kalman": replace(default, method="kalman")}


def _paper_preset() -> Settings:
    """Problem (10) on the six states of (18). docs/paper.md gives the reason for each reading."""
    augmented = (*START, "acceleration", "acceleration'", "acceleration''", "acceleration length scale")
    # The paper gives no first guess of the length scale. Its weights leave the amplitude without effect.
    kernel = Matern(2.5, Unknown(3.0), 30.0)
    return Settings(kernel=kernel, length_scale_as_state=True, step=INTERVAL, bands=False).with_weights(
        sample_interval=INTERVAL,
        P=dict.fromkeys(augmented, 1e-11),
        Q=dict(zip(augmented, (10.0, 10.0, 1.0, 1.0, 10.0, 1.0), strict=True)),
        R={"range": 1.0},
    )
