"""The transcription model with a Matérn 3/2 force, written out as matrices for the peers.

The state is (mRNA, force, the force's slope times the length scale). No numerical code is shared with
lfm_core.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from lfm_core import Settings
from lfm_core.demos import Demo


class Matrices(NamedTuple):
    """One step's transition and noise covariance, the first state's covariance, and a sample's variance."""

    transition: np.ndarray
    noise: np.ndarray
    first: np.ndarray
    variance: float


def matrices(demo: Demo, settings: Settings, length_scale: float, amplitude: float) -> Matrices:
    """Discretise the model exactly over one sample interval, by Van Loan's method."""
    sensitivity = float(demo.model.parameters["S"])
    decay = float(demo.model.parameters["D"])
    drift = np.array(
        [
            [-decay, sensitivity, 0],
            [0, 0, 1 / length_scale],
            [0, -3 / length_scale, -2 * 3**0.5 / length_scale],
        ]
    )
    generator = np.zeros((6, 6))
    generator[:3, :3] = drift
    generator[3:, 3:] = -drift.T
    generator[0, 3] = float(settings.process_noise["mRNA"]) ** 2
    generator[2, 5] = 12 * 3**0.5 * amplitude**2 / length_scale
    exponential = expm(generator * demo.sample_interval)
    transition = exponential[:3, :3]
    return Matrices(
        transition=transition,
        noise=exponential[:3, 3:] @ transition.T,
        first=np.diag([settings.initial_spread["mRNA"] ** 2, amplitude**2, 3 * amplitude**2]),
        variance=float(settings.measurement_noise["mRNA"]) ** 2,
    )
