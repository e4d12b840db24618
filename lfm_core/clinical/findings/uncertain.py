"""A number with its 95 % interval."""

from typing import NamedTuple

import numpy as np


class Uncertain(NamedTuple):
    estimate: float
    lower: float
    upper: float


def from_draws(estimate: float, draws: np.ndarray) -> Uncertain:
    """The central 95 % of the draws, widened if need be to hold the estimate."""
    lower, upper = np.quantile(draws, [0.025, 0.975], method="nearest")
    return Uncertain(float(estimate), float(min(lower, estimate)), float(max(upper, estimate)))
