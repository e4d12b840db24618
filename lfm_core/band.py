"""A curve with its uncertainty."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Band:
    """The most probable curve and its pointwise 95 % band, one value per grid time.

    Attributes:
        estimate: The most probable value.
        lower: The lower edge of the band. It is NaN where the settings say nothing about uncertainty.
        upper: The upper edge, likewise.
    """

    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def __repr__(self) -> str:
        with np.printoptions(threshold=6, edgeitems=2, precision=4):
            return f"Band(estimate={self.estimate}, lower={self.lower}, upper={self.upper})"

    @property
    def has_interval(self) -> bool:
        return bool(np.isfinite(self.lower).any())
