"""The fitted curves of one patient: at each instant, and at the resolution at which they are shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from lfm_core.band import Band
from lfm_core.cached import cached_property
from lfm_core.clinical.fit.resolution import moving_mean
from lfm_core.clinical.fit.secretion import Secretion


@dataclass(frozen=True, eq=False)
class Profile:
    """Curves on a grid of hours since the patient's first sample. The grid need not be even or start at 0.

    Attributes:
        time_h: The grid.
        curves: "trh" and "secretion" at each instant, each 1 at its own mean, and the measured hormones.
        gaps: The spans (start, end) with no usable TSH, where the curves are the prior's guess.
        misfit: Each fitted hormone's root-mean-square relative error, as a fraction.
        assay_bands: The estimator's own bands of "trh" and "tsh", which take its model to be right.
        secretion: The fit of secretion, which holds the draws.
        window_h: The length of the moving mean, or None where the sampling resolves pulses.
        averaged: The moving means of "trh" and "secretion", if there is a window.
    """

    time_h: np.ndarray
    curves: Mapping[str, Band]
    gaps: tuple[tuple[float, float], ...]
    misfit: Mapping[str, float]
    assay_bands: Mapping[str, Band]
    secretion: Secretion | None = field(default=None, repr=False)
    window_h: float | None = None
    averaged: Mapping[str, Band] = field(default_factory=dict)

    @property
    def shown(self) -> Mapping[str, Band]:
        """The `curves` at the resolution that the samples determine, which is how a reader sees them."""
        return {**self.curves, **self.averaged}

    @cached_property
    def shown_draws(self) -> Mapping[str, np.ndarray]:
        """The `draws` at the resolution of `shown`."""
        return {
            name: moving_mean(self.time_h, drawn, self.window_h) if name in self.averaged else drawn
            for name, drawn in self.draws.items()
        }

    @property
    def assay_band(self) -> Band:
        """TRH with the estimator's own band."""
        return self.assay_bands["trh"]

    @cached_property
    def draws(self) -> Mapping[str, np.ndarray]:
        """Plausible curves of "trh", "secretion" and "tsh", each (draws, grid) and 1 at its own mean."""
        if self.secretion is None:
            return {}
        known = self.secretion.time_h
        return {name: resampled(drawn, known, self.time_h) for name, drawn in self.secretion.draws.items()}

    def without_draws(self) -> "Profile":
        """A much smaller copy, for a cohort to keep once the findings have been made."""
        return replace(self, secretion=None)

    @property
    def supported(self) -> np.ndarray:
        """Which grid times lie outside every gap. A gap at either end of the grid takes that end with it."""
        supported = outside(self.gaps, self.time_h)
        supported[[0, -1]] &= supported[[1, -2]]
        return supported


def outside(gaps: tuple[tuple[float, float], ...], time_h: np.ndarray) -> np.ndarray:
    """Which times lie outside every gap. A gap's own ends count as outside."""
    starts, ends = np.reshape(gaps, (-1, 2)).T
    return np.searchsorted(starts, time_h, side="left") <= np.searchsorted(ends, time_h, side="right")


def resampled(curves: np.ndarray, time_h: np.ndarray, wanted_h: np.ndarray) -> np.ndarray:
    """Each row of `curves` at the wanted times, by straight lines between its values at `time_h`."""
    position = np.interp(wanted_h, time_h, np.arange(len(time_h)))
    before = np.minimum(position.astype(int), len(time_h) - 2)
    return curves[:, before] + (position - before) * (curves[:, before + 1] - curves[:, before])
