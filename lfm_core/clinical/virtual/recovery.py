"""How well an estimate recovers a curve whose truth is known."""

from dataclasses import dataclass

import numpy as np

from lfm_core.band import Band


@dataclass(frozen=True)
class Recovery:
    """The scores of one estimated curve.

    `error` is the root mean square, and `coverage` is the share of the truth inside the 95 % band. A flat
    curve has no `correlation`.
    """

    error: float
    correlation: float | None
    coverage: float


def recovery(band: Band, truth: np.ndarray) -> Recovery:
    """Score a band against the truth at the same times."""
    varies = min(np.ptp(truth), np.ptp(band.estimate)) > 1e-9
    return Recovery(
        error=float(np.sqrt(np.mean((band.estimate - truth) ** 2))),
        correlation=float(np.corrcoef(band.estimate, truth)[0, 1]) if varies else None,
        coverage=float(np.mean((band.lower <= truth) & (truth <= band.upper))),
    )
