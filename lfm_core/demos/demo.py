"""A simulated record whose true force is known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from lfm_core.estimation.estimator import estimate
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.model import Model
from lfm_core.estimation.result import Estimate
from lfm_core.estimation.settings import Settings


@dataclass(frozen=True, eq=False)
class Demo:
    """`truth` holds the force and each state at the sample times, and `units` the unit of each name.

    `presets` are "paper", "default", "kalman" and, where the paper has one, "kalman_paper".
    Errors are scored from sample `scored_from` on.
    """

    title: str
    model: Model
    measurements: Measurements
    truth: Mapping[str, np.ndarray]
    units: Mapping[str, str]
    presets: Mapping[str, Settings]
    sample_interval: float
    scored_from: int = 0

    @property
    def force_name(self) -> str:
        return self.model.forces[0].name

    def run(self, preset: str, progress: Callable[[float], None] | None = None) -> Estimate:
        return estimate(self.model, self.measurements, self.presets[preset], progress=progress)

    def force_at_samples(self, found: Estimate) -> np.ndarray:
        return np.interp(self.measurements.time, found.time, found.forces[self.force_name].estimate)

    def mean_squared_error(self, found: Estimate) -> float:
        errors = self.force_at_samples(found) - self.truth[self.force_name]
        return float(np.mean(errors[self.scored_from :] ** 2))
