"""A simulated record whose true force is known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from lfm_core.estimation.estimator import estimate
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.model import Model
from lfm_core.estimation.result import Estimate
from lfm_core.estimation.settings import Settings

# The share of the samples at each end that the interior leaves out. There the data hardly determine a force.
END_SHARE = 0.1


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
        """Estimate the force with the settings of this preset."""
        return estimate(self.model, self.measurements, self.presets[preset], progress=progress)

    def force_at_samples(self, found: Estimate) -> np.ndarray:
        """An estimate's force at the sample times, where the truth is known."""
        return np.interp(self.measurements.time, found.time, found.forces[self.force_name].estimate)

    def mean_squared_error(self, found: Estimate) -> float:
        """The mean squared error of an estimate's force, against the truth."""
        return float(np.mean(self._squared_errors(found)[self.scored_from :]))

    def interior_error(self, found: Estimate) -> float:
        """The mean squared error without the record's two ends."""
        squares = self._squared_errors(found)
        end = int(END_SHARE * len(squares))
        return float(np.mean(squares[max(end, self.scored_from) : len(squares) - end]))

    def _squared_errors(self, found: Estimate) -> np.ndarray:
        return (self.force_at_samples(found) - self.truth[self.force_name]) ** 2
