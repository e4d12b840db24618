"""TSH's clearance in the six-state model: the parameter that sets it, and what it implies for TSH's band.

A band comes from the model linearised along the estimate, which knows nothing of the bound on TRH and is very
steep where TRH is zero. But without negative secretion, TSH cannot fall faster than it is cleared. That holds
for every possible curve, and so for the band's limits too.
"""

import numpy as np

from lfm_core.band import Band
from lfm_core.estimation.model import Model
from lfm_core.estimation.result import Estimate
from lfm_core.models.hpt import SECONDS_PER_HOUR

# With more relative drift an hour than this, TSH is not held to its equation.
NEGLIGIBLE_DRIFT = 0.01


def clearance_parameters(half_life_h: float) -> dict[str, float]:
    """The model's parameters for this half-life of TSH."""
    return {"beta_S": float(np.log(2)) / (half_life_h * SECONDS_PER_HOUR)}


def tsh_band(model: Model, found: Estimate) -> Band:
    """The estimator's band of TSH, narrowed so that neither limit falls faster than TSH is cleared."""
    band = found.outputs["tsh"]
    is_held = float(found.settings.process_noise["TSH"]) <= NEGLIGIBLE_DRIFT
    if not is_held or found.forces["trh"].lower.min() < 0 or "beta_S" in found.parameters:
        return band
    cleared = float(model.parameters["beta_S"]) * SECONDS_PER_HOUR * (found.time - found.time[0])
    with np.errstate(divide="ignore"):
        lower = np.exp(np.maximum.accumulate(np.log(band.lower) + cleared) - cleared)
        upper = np.exp(np.minimum.accumulate((np.log(band.upper) + cleared)[::-1])[::-1] - cleared)
    return Band(
        band.estimate, np.clip(lower, band.lower, band.estimate), np.clip(upper, band.estimate, band.upper)
    )
