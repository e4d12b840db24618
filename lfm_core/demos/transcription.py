"""The paper's motivating example. It does not publish its true force, so the three bursts here are ours.

docs/paper.md gives the reason for each reading of its settings.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lfm_core.demos.demo import Demo
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.settings import Settings
from lfm_core.kernels import Matern
from lfm_core.models.transcription import transcription_model
from lfm_core.unknown import Unknown

INTERVAL = 0.01
# Standard deviations. The disturbance is drawn afresh for each sample interval.
DISTURBANCE = 1e-3
NOISE = 0.025
STATED_NOISE = Settings(
    measurement_noise={"mRNA": NOISE}, process_noise={"mRNA": DISTURBANCE * INTERVAL**0.5}
)
SAMPLES = 1500
TRAINING_SAMPLES = 60
# The paper learns the length scale alone, and gives neither the amplitude nor a first guess.
AMPLITUDE = 1.0
FIRST_LENGTH = 1.0
# The likelihood of so few samples often has no maximum, so both estimators stay within this factor.
REACH = 20.0
# Centre, height and half-width of each burst, repeated every 15 s.
BURSTS = ((2.5, 1.0, 1.8), (7.5, 1.5, 2.0), (12.2, 0.8, 1.5))


def true_factor(time: np.ndarray) -> np.ndarray:
    """Raised-cosine bursts, with none of the factor between them."""
    phases = [np.clip((time % 15 - centre) / width, -1, 1) for centre, _, width in BURSTS]
    heights = [height for _, height, _ in BURSTS]
    return np.dot(heights, (1 + np.cos(np.pi * np.array(phases))) / 2)


def transcription_demo(seed: int = 0, samples: int = SAMPLES) -> Demo:
    """Simulate the paper's transcription factor, which is seen through the mRNA that it drives.

    Args:
        seed: Draws the disturbances and the measurement noise.
        samples: The length of the record, at 100 samples a second.

    Returns:
        A demo with its `model`, `measurements` and `truth`, and the `presets` "paper", "kalman_paper",
        "default" and "kalman". Its `run(preset)` gives an Estimate, which `mean_squared_error` scores.
    """
    return demo_driven_by(true_factor, seed, samples)


def demo_driven_by(factor: Callable[[np.ndarray], np.ndarray], seed: int, samples: int = SAMPLES) -> Demo:
    """The demo with another true factor, which is given as a function of time."""
    generator = np.random.default_rng(seed)
    sensitivity, decay = _rates()
    time = INTERVAL * np.arange(samples)
    kept = np.exp(-decay * INTERVAL)
    supply = sensitivity * factor(time + INTERVAL / 2) + DISTURBANCE * generator.standard_normal(samples)
    mrna = np.zeros(samples)
    for k in range(1, samples):
        mrna[k] = kept * mrna[k - 1] + (1 - kept) / decay * supply[k - 1]
    return Demo(
        title="Transcription factor (simulated)",
        model=transcription_model(),
        measurements=Measurements(time, {"mRNA": mrna + NOISE * generator.standard_normal(samples)}),
        truth={"factor": factor(time), "mRNA": mrna},
        units={"time": "s", "factor": "arbitrary units", "mRNA": "arbitrary units"},
        presets=_presets(),
        sample_interval=INTERVAL,
        scored_from=TRAINING_SAMPLES,
    )


def _presets() -> dict[str, Settings]:
    return {
        "paper": paper_mhe(),
        "default": STATED_NOISE,
        "kalman_paper": paper_smoother(),
        "kalman": replace(STATED_NOISE, method="kalman"),
    }


def paper_smoother(first_length: float = FIRST_LENGTH, reach: float = REACH) -> Settings:
    """Section 2.3: plain maximum likelihood on the first samples, from a stationary start."""
    return replace(
        STATED_NOISE,
        method="kalman",
        kernel=_kernel(first_length, reach),
        learning="likelihood",
        learning_samples=TRAINING_SAMPLES,
        initial_spread={"mRNA": _stationary_spread(first_length)},
        step=INTERVAL,
    )


def paper_mhe(first_length: float = FIRST_LENGTH) -> Settings:
    """Section 4.1: delayed MHE, with Q and R the inverse variances of one sample's noise."""
    kernel = _kernel(first_length, REACH)
    variances = {"mRNA": DISTURBANCE**2, "factor'": kernel.state_space().diffusion[-1, -1] / INTERVAL}
    return Settings(
        method="mhe",
        kernel=kernel,
        horizon=60,
        arrival_cost="fixed",
        length_scale_as_state=True,
        learning_samples=TRAINING_SAMPLES,
        step=INTERVAL,
        bands=False,
    ).with_weights(
        sample_interval=INTERVAL,
        P=dict.fromkeys(("mRNA", "factor", "factor'", "factor length scale"), 1e-2),
        Q={name: 1 / variance for name, variance in variances.items()},
        R={"mRNA": NOISE**-2},
    )


def _kernel(first_length: float, reach: float) -> Matern:
    length = Unknown(first_length, spread=3.0, lower=first_length / reach, upper=first_length * reach)
    return Matern(1.5, length, AMPLITUDE)


def _stationary_spread(length: float) -> float:
    """The standard deviation of the mRNA that a Matérn 3/2 force drives."""
    sensitivity, decay = _rates()
    rate = 3**0.5 / length
    return AMPLITUDE * sensitivity * ((decay + 2 * rate) / decay) ** 0.5 / (decay + rate)


def _rates() -> tuple[float, float]:
    """The model's sensitivity and decay rate."""
    parameters = transcription_model().parameters
    return float(parameters["S"]), float(parameters["D"])
