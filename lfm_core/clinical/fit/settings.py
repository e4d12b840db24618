"""The user's choices for an analysis, and what follows from a record alone: its noise and its grid.

The choices that the fit makes where the user makes none are in `automatic`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from lfm_core.clinical.fit.absorption import timed_doses
from lfm_core.errors import InputError
from lfm_core.estimation.settings import Settings
from lfm_core.records.hormones import HORMONES, LABELS
from lfm_core.records.record import Record
from lfm_core.unknown import require_finite

# SPINA's defaults, in mIU/L and pmol/L.
REFERENCE_RANGES = {"tsh": (0.4, 4.0), "ft4": (13.0, 20.0), "ft3": (3.9, 6.7)}
# The relative noise of a typical immunoassay.
ASSAY_NOISE = {"tsh": 0.05, "ft4": 0.04, "ft3": 0.04}
# The steps to which a laboratory may round TSH, in mIU/L, and the most noise that rounding is taken to add.
RESOLUTIONS = np.array([1, 0.1, 0.01, 0.001])
MOST_ROUNDING_NOISE = 0.2
# The gut model has no distribution phase for T4, so a tablet is followed only roughly.
ERROR_PER_MICROGRAM = 5e-5
# The grid has two steps between samples, within these limits.
LONGEST_STEP_H = 0.5
SHORTEST_STEP_H = 2.5 / 60
# A record that would need more points than this gets one step per sample instead of two.
COMFORTABLE_GRID = 2_500


@dataclass(frozen=True, kw_only=True)
class AnalysisSettings:
    """The choices for `analyse`. The defaults need no tuning.

    Attributes:
        estimation: The estimator's settings. Whatever they leave out is chosen for the patient. A bound on
            TRH is relative to its mean.
        personalise: Whether the model's gains are set from this patient's levels.
        log_trh: Whether the kernel describes the logarithm of TRH.
        reference_ranges: (low, high) by hormone, in mIU/L and pmol/L.
        units: The units that are displayed. "file" shows each hormone as its file wrote it.
        confirmed_ranges: The hormones whose range is the user's own although it equals the default. Earlier
            releases saved the defaults as if they were chosen, so the range alone cannot tell.
    """

    estimation: Settings = field(default_factory=Settings)
    personalise: bool = True
    log_trh: bool = False
    reference_ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    units: Literal["file", "si", "conventional"] = "file"
    confirmed_ranges: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.estimation, Settings):
            raise InputError("estimation must be a Settings, such as Settings(method='mhe').")
        if not (isinstance(self.personalise, bool) and isinstance(self.log_trh, bool)):
            raise InputError("personalise and log_trh must be true or false.")
        if self.units not in ("file", "si", "conventional"):
            raise InputError(f"units must be 'file', 'si' or 'conventional', got {self.units!r}.")
        if not isinstance(self.reference_ranges, Mapping) or set(self.reference_ranges) - set(HORMONES):
            raise InputError(f"reference_ranges must be a dict with any of: {', '.join(HORMONES)}.")
        ranges = REFERENCE_RANGES | {h: _checked_range(h, pair) for h, pair in self.reference_ranges.items()}
        object.__setattr__(self, "reference_ranges", ranges)
        named = self.confirmed_ranges
        if not isinstance(named, tuple | list) or not all(hormone in HORMONES for hormone in named):
            raise InputError(f"confirmed_ranges must be a list with any of: {', '.join(HORMONES)}.")
        confirmed = (h for h in HORMONES if h in named and ranges[h] == REFERENCE_RANGES[h])
        object.__setattr__(self, "confirmed_ranges", tuple(confirmed))

    @property
    def user_ranges(self) -> dict[str, tuple[float, float]]:
        """The reference ranges that the user gave, without the defaults that fill the gaps."""
        return {
            hormone: limits
            for hormone, limits in self.reference_ranges.items()
            if limits != REFERENCE_RANGES[hormone] or hormone in self.confirmed_ranges
        }

    def with_user_ranges(self, ranges: Mapping[str, tuple[float, float]]) -> "AnalysisSettings":
        """These settings, with exactly these ranges as the user's own."""
        return replace(self, reference_ranges=ranges, confirmed_ranges=tuple(ranges))


def _checked_range(hormone: str, pair: tuple[float, float]) -> tuple[float, float]:
    what = f"The reference range of {LABELS[hormone]}"
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(f"{what} must be a pair (low, high).")
    for limit in pair:
        require_finite(what, limit)
    if not 0 <= pair[0] < pair[1]:
        raise InputError(f"{what} must run from a low limit of 0 or more up to a higher one.")
    return float(pair[0]), float(pair[1])


def sample_interval(record: Record) -> float:
    """The usual time between two TSH samples, in hours."""
    times = np.unique(record.time_h[np.isfinite(record.values["tsh"])])
    return float(np.median(np.diff(times))) if len(times) > 1 else 1.0


def assay_noise(record: Record, hormone: str) -> float:
    """The relative noise to expect. Rounding adds to it where a result such as 0.02 has one digit."""
    values = record.values[hormone][record.exact(hormone)]
    if hormone != "tsh" or len(values) == 0:
        return ASSAY_NOISE[hormone]
    counts = values[:, None] / RESOLUTIONS
    resolution = RESOLUTIONS[np.isclose(counts, counts.round()).all(axis=0)].max(initial=0.0)
    rounding = resolution / np.median(values) / np.sqrt(12)
    return max(ASSAY_NOISE[hormone], min(float(rounding), MOST_ROUNDING_NOISE))


def tablet_allowance(record: Record) -> float:
    """The relative error of T4 to expect after the largest levothyroxine tablet."""
    tablets = [dose.micrograms for dose in timed_doses(record) if dose.drug == "levothyroxine"]
    return ERROR_PER_MICROGRAM * max(tablets, default=0.0)


def grid_step(record: Record) -> float:
    """The longest step of the grid on which this record is fitted, in hours."""
    interval = sample_interval(record)
    span = float(np.ptp(record.time_h))
    step = min(max(interval / 2, span / COMFORTABLE_GRID), interval)
    # Whole multiples of the shortest step, so that times rounded in a file give the same grid.
    return SHORTEST_STEP_H * max(round(min(step, LONGEST_STEP_H) / SHORTEST_STEP_H), 1)
