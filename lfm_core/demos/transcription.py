"""The paper's motivating example. It does not publish its true force, so the three bursts here are ours."""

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
TRAINING_SAMPLES = 60
# Centre, height and half-width of each burst, repeated every 15 s.
BURSTS = ((2.5, 1.0, 1.8), (7.5, 1.5, 2.0), (12.2, 0.8, 1.5))


def true_factor(time: np.ndarray) -> np.ndarray:
    """Raised-cosine bursts, with none of the factor between them."""
    phases = [np.clip((time % 15 - centre) / width, -1, 1) for centre, _, width in BURSTS]
    heights = [height for _, height, _ in BURSTS]
    return np.dot(heights, (1 + np.cos(np.pi * np.array(phases))) / 2)


def transcription_demo(seed: int = 0, samples: int = 1500) -> Demo:
    model, generator = transcription_model(), np.random.default_rng(seed)
    sensitivity, decay = (float(model.parameters[name]) for name in "SD")
    time, kept = INTERVAL * np.arange(samples), np.exp(-decay * INTERVAL)
    supply = sensitivity * true_factor(time + INTERVAL / 2) + DISTURBANCE * generator.standard_normal(samples)
    mrna = np.zeros(samples)
    for k in range(1, samples):
        mrna[k] = kept * mrna[k - 1] + (1 - kept) / decay * supply[k - 1]
    return Demo(
        title="Transcription factor (simulated)",
        model=model,
        measurements=Measurements(time, {"mRNA": mrna + NOISE * generator.standard_normal(samples)}),
        truth={"factor": true_factor(time), "mRNA": mrna},
        units={"time": "s", "factor": "arbitrary units", "mRNA": "arbitrary units"},
        presets=_presets(),
        sample_interval=INTERVAL,
        scored_from=TRAINING_SAMPLES,
    )


def _presets() -> dict[str, Settings]:
    default = Settings(measurement_noise={"mRNA": NOISE}, process_noise={"mRNA": DISTURBANCE * INTERVAL**0.5})
    # The paper learns the length scale alone, and gives neither its first guess nor the amplitude.
    kernel = Matern(1.5, Unknown(1.0, spread=3.0), 1.0)
    brief = replace(default, kernel=kernel, learning_samples=TRAINING_SAMPLES)
    variances = {"mRNA": DISTURBANCE**2, "factor'": kernel.state_space().diffusion[-1, -1] / INTERVAL}
    paper = replace(brief, method="mhe", horizon=60, arrival_cost="fixed", length_scale_as_state=True)
    return {
        "paper": paper.with_weights(
            sample_interval=INTERVAL,
            P=dict.fromkeys(("mRNA", "factor", "factor'", "factor length scale"), 1e-2),
            Q={name: 1 / variance for name, variance in variances.items()},
            R={"mRNA": NOISE**-2},
        ),
        "default": default,
        "kalman_paper": replace(brief, method="kalman"),
        "kalman": replace(default, method="kalman"),
    }
