"""Which reference range applies to a result, whose it is, and on which side of it the result lies.

The range that the laboratory printed comes first, then the user's. A generic range stands in only for an
adult who is not pregnant.
"""

import math
from enum import StrEnum
from typing import NamedTuple

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.fit.settings import REFERENCE_RANGES
from lfm_core.clinical.history.circumstances import Stage
from lfm_core.clinical.history.visits import Visit

Limits = tuple[float, float]
# A result at its very limit stays there when both are converted to other units.
TOLERANCE = 1e-9
# The range of a free hormone belongs to its assay, so these run from the lowest adult limit that we found
# to the highest, in pmol/L. The lower limits are the 2.5th centile of FT4 in NHANES 2007-2008 among people
# with a normal TSH, and the FT3 limit of the NHS's Eastern Pathology Alliance. The upper limits, 2.19 ng/dL
# and 5.27 pg/mL, are the highest that we found printed on laboratories' reports.
SPAN_OF_ASSAYS = {"ft4": (7.7, 28.2), "ft3": (2.4, 8.1)}


class Source(StrEnum):
    """Whose a reference range is."""

    LABORATORY = "laboratory"
    USER = "user"
    GENERIC = "generic"


class Range(NamedTuple):
    """A reference range in mIU/L or pmol/L. An open end is 0 or infinite.

    One that `is_span_of_assays` covers the ranges of all common assays. A level outside it is low or high by
    any of them, but a level inside it may still be low or high by its own.
    """

    low: float
    high: float
    source: Source
    is_span_of_assays: bool = False

    @property
    def limits(self) -> Limits:
        return self.low, self.high

    def verdict(self, level: float, censoring: int = 0) -> str | None:
        """Say "below", "within" or "above", or None where this range does not settle it."""
        side = against_range(level, self.limits, censoring)
        return None if side == "within" and self.is_span_of_assays else side


def range_at(analysis: Analysis, visit: Visit, hormone: str) -> Range | None:
    """Find the range that applies to this hormone at this visit.

    There is none for a level that was derived from the total hormone, nor for a child or in pregnancy unless
    the laboratory or the user gave one.
    """
    if hormone in analysis.record.from_total:
        return None
    if printed := visit.context.reference_ranges.get(hormone):
        low, high = printed
        return Range(low or 0.0, high or math.inf, Source.LABORATORY)
    if entered := analysis.settings.user_ranges.get(hormone):
        return Range(*entered, Source.USER)
    if visit.stage is not Stage.ADULT:
        return None
    if hormone in SPAN_OF_ASSAYS:
        return Range(*SPAN_OF_ASSAYS[hormone], Source.GENERIC, is_span_of_assays=True)
    return Range(*REFERENCE_RANGES[hormone], Source.GENERIC)


def verdict_at(analysis: Analysis, visit: Visit, hormone: str) -> str | None:
    """Judge a visit's level: "below", "within" or "above". None if no range applies, or none settles it."""
    applicable = range_at(analysis, visit, hormone)
    if applicable is None or hormone not in visit.levels:
        return None
    return applicable.verdict(visit.levels[hormone], visit.censoring[hormone])


def against_range(level: float, limits: Limits | None, censoring: int = 0) -> str | None:
    """Say on which side of these limits a level lies. None without any, or if "<" or ">" leaves it open."""
    if limits is None:
        return None
    low, high = limits
    least = level * (1 - TOLERANCE)
    most = level * (1 + TOLERANCE)
    if censoring < 0:
        return "below" if least <= low else None
    if censoring > 0:
        return "above" if most >= high else None
    if most < low:
        return "below"
    return "above" if least > high else "within"
