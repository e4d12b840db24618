"""The personal line TSH = S·exp(slope·FT4), after Leow and Goede, Theor. Biol. Med. Model. 11:35, 2014."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from scipy.special import stdtrit

from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.history.circumstances import Stage
from lfm_core.clinical.history.visits import Visit

# What the largest study asked for (Rothacker et al., JCEM 101:1151, 2016).
FEWEST_PAIRS = 6
LEAST_TSH_RANGE = 5.0


class NoLine(Enum):
    """Why the data support no line."""

    NO_FREE_T4 = auto()
    FEW_PAIRS = auto()
    NARROW_RANGE = auto()
    NO_RELATION = auto()


@dataclass(frozen=True, eq=False)
class Line:
    """Least squares of ln TSH on FT4, in pmol/L. `margin` is the half-width of the 95 % band at the mean."""

    ft4: np.ndarray
    tsh: np.ndarray
    intercept: float
    slope: Uncertain
    margin: float

    def band(self, ft4: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give TSH on the line, and the lower and upper limits of the line itself."""
        centre = self.intercept + self.slope.estimate * ft4
        width = np.hypot(self.margin, (self.slope.upper - self.slope.estimate) * (ft4 - self.ft4.mean()))
        return np.exp(centre), np.exp(centre - width), np.exp(centre + width)


def line_through(ft4: np.ndarray, tsh: np.ndarray) -> Line:
    """Fit the line to pairs of FT4 and TSH, with Student's 95 % interval for its slope."""
    slope, intercept = map(float, np.polyfit(ft4, np.log(tsh), 1))
    residuals = np.log(tsh) - intercept - slope * ft4
    freedom = len(ft4) - 2
    margin = float(stdtrit(freedom, 0.975) * np.sqrt(residuals @ residuals / freedom / len(ft4)))
    reach = margin / float(ft4.std())
    return Line(ft4, tsh, intercept, Uncertain(slope, slope - reach, slope + reach), margin)


def is_point(visit: Visit) -> bool:
    """Tell whether a visit belongs on the line.

    TSH lags behind a new dose, liothyronine and pregnancy lower it whatever FT4 is, and an interferent
    falsifies both.
    """
    is_exact = all(visit.censoring.get(hormone) == 0 for hormone in ("tsh", "ft4"))
    is_steady = visit.medication.settled is not False and "liothyronine" not in visit.medication.acting
    return is_exact and is_steady and visit.stage is not Stage.PREGNANT and not visit.interferents


def personal_line(visits: Sequence[Visit], from_total: Collection[str]) -> Line | NoLine:
    """Fit the line to a history's visits, or say why they support none."""
    if "ft4" in from_total or not any("ft4" in visit.levels for visit in visits):
        return NoLine.NO_FREE_T4
    pairs = [(visit.levels["ft4"], visit.levels["tsh"]) for visit in visits if is_point(visit)]
    if len(pairs) < FEWEST_PAIRS:
        return NoLine.FEW_PAIRS
    ft4, tsh = np.transpose(pairs)
    if tsh.max() < LEAST_TSH_RANGE * tsh.min():
        return NoLine.NARROW_RANGE
    if np.ptp(ft4) == 0 or (line := line_through(ft4, tsh)).slope.upper >= 0:
        return NoLine.NO_RELATION
    return line
