"""A small example in which each group of controls visibly matters.

On a healthy day most settings change little, and TRH never comes near its bound. Here the force comes in
short bursts with nothing between them, and the samples are few, so the bound, kernel and window all show.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lfm_core.demos import Demo
from lfm_core.demos.transcription import NOISE, demo_driven_by
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.settings import Bounds
from lfm_core.tuning.kernel_parts import with_hyperparameter
from lfm_core.tuning.subjects import Choices, with_estimation
from lfm_core.tuning.tuner import Tuner

# The time (s) and the height of each burst, and their common width (s).
BURSTS = ((2.5, 2.0), (7.0, 3.0), (11.5, 1.6))
BURST_WIDTH = 0.45
KEEP_EVERY = 25


class Case(NamedTuple):
    """A poor choice of one setting, and a sentence that tells the user what to look at and to try."""

    spoil: Callable[[Choices], Choices]
    sentence: str


# By group of controls.
CASES = {
    "Weights": Case(
        lambda choices: with_estimation(choices, measurement_noise={"mRNA": NOISE / 25}),
        "With too much trust in the samples, noise passes for force. Drag their weight down.",
    ),
    "Kernel": Case(
        lambda choices: with_hyperparameter(choices, 0, "length_scale", 8.0),
        "With too long a length scale, the bursts are smeared. Drag it down.",
    ),
    "Constraints": Case(
        lambda choices: with_estimation(choices, bounds=Bounds(forces={})),
        "Without its bound, the factor dips below zero between bursts. Tick Factor to bring the bound back.",
    ),
    "Method": Case(
        lambda choices: with_estimation(choices, method="mhe", horizon=10, delay=0),
        "A moving window with no delay sees each burst late. Drag the delay up.",
    ),
}


def bursts_demo() -> Demo:
    """The transcription model, driven by three short bursts, with one sample kept in every KEEP_EVERY."""
    dense = demo_driven_by(_bursts, seed=0)
    kept = slice(None, None, KEEP_EVERY)
    samples = {name: values[kept] for name, values in dense.measurements.values.items()}
    return replace(
        dense,
        measurements=Measurements(dense.measurements.time[kept], samples),
        truth={name: values[kept] for name, values in dense.truth.items()},
        sample_interval=KEEP_EVERY * dense.sample_interval,
        scored_from=0,
    )


def show_case(tuner: Tuner, group: str) -> None:
    """Fit with automatic settings, and then spoil one, so that the chart holds both curves."""
    tuner.use_preset("automatic")
    tuner.refresh()
    tuner.edit(CASES[group].spoil)


def _bursts(time: np.ndarray) -> np.ndarray:
    bursts = [height * np.exp(-0.5 * ((time - centre) / BURST_WIDTH) ** 2) for centre, height in BURSTS]
    return np.sum(bursts, axis=0)
