"""The 24-hour cosine that best follows a hormone's samples, or an inferred curve."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from lfm_core.clinical.findings.rhythm import RADIANS_PER_HOUR, cosine_design, has_rhythm
from lfm_core.clinical.findings.uncertain import Uncertain, from_draws
from lfm_core.clinical.fit.profile import Profile

# A cosine needs samples all round the clock, and at least twice as many as its three coefficients.
SHORTEST_SPAN_H = 20.0
LONGEST_UNSAMPLED_H = 8.0
FEWEST_TIMES = 6
# The allowance for correlated residuals grows without limit as their correlation nears 1.
LARGEST_AUTOCORRELATION = 0.9
# However well a cosine fits, no assay is more precise than this.
LEAST_SCATTER = 0.01


@dataclass(frozen=True)
class Cosinor:
    """A 24-hour cosine, with its mean (the mesor), its amplitude and its crest.

    `crest_h` is when the cosine is highest, in hours since the first sample, modulo 24.
    Unless `is_rhythm`, the cosine only describes this record, and promises nothing about the next day.
    """

    mesor: float
    amplitude: Uncertain
    crest_h: Uncertain
    is_rhythm: bool = False

    @property
    def peak_time_h(self) -> Uncertain | None:
        """The crest, but only of a proven rhythm."""
        return self.crest_h if self.is_rhythm else None


def sample_cosinor(
    time_h: np.ndarray, values: np.ndarray, start_clock_h: float | None = None
) -> Cosinor | None:
    """Fit a cosine to samples by least squares. There is none unless the samples go round the clock.

    Give `start_clock_h` for a hormone that is expected to peak at night.
    """
    if not _covers_a_day(time_h):
        return None
    design = cosine_design(time_h)
    inverse = np.linalg.inv(design.T @ design)
    coefficients = inverse @ design.T @ values
    residuals = values - design @ coefficients
    freedom = len(values) - 3
    variance = max(residuals @ residuals / freedom, (LEAST_SCATTER * coefficients[0]) ** 2)
    # Neighbouring samples share pulses, and so tell less than independent ones would.
    alike = np.clip(residuals[1:] @ residuals[:-1] / (variance * freedom), 0, LARGEST_AUTOCORRELATION)
    found = _by_delta_method(coefficients, inverse * variance * (1 + alike) / (1 - alike), freedom)
    peak_clock_h = None if start_clock_h is None else start_clock_h + found.crest_h.estimate
    return replace(found, is_rhythm=has_rhythm(time_h, values, peak_clock_h))


def curve_cosinor(profile: Profile, name: str, is_rhythm: bool) -> Cosinor | None:
    """Fit a cosine to an inferred curve outside its gaps. Its intervals come from the curve's draws."""
    usable = profile.supported
    if not _covers_a_day(profile.time_h[usable]):
        return None
    design = cosine_design(profile.time_h[usable])
    weighted = design.T * np.gradient(profile.time_h)[usable]
    curves = np.vstack([profile.curves[name].estimate, profile.draws[name]])[:, usable]
    mesors, cosines, sines = np.linalg.solve(weighted @ design, weighted @ curves.T)
    sizes = np.hypot(cosines, sines)
    crests = np.arctan2(sines, cosines) / RADIANS_PER_HOUR % 24
    # Each draw's crest is taken on the day that brings it nearest to the estimate's.
    nearest = crests[0] + (crests[1:] - crests[0] + 12) % 24 - 12
    return Cosinor(
        float(mesors[0]), from_draws(sizes[0], sizes[1:]), from_draws(crests[0], nearest), is_rhythm
    )


def _covers_a_day(time_h: np.ndarray) -> bool:
    phases = np.unique(np.round(time_h, 6) % 24)
    if len(phases) < FEWEST_TIMES or np.ptp(time_h) < SHORTEST_SPAN_H:
        return False
    return bool(np.diff(phases, append=phases[0] + 24).max() <= LONGEST_UNSAMPLED_H)


def _by_delta_method(coefficients: np.ndarray, covariance: np.ndarray, freedom: int) -> Cosinor:
    """Turn the coefficients of (1, cosine, sine) into an amplitude and a crest, with their intervals."""
    mesor, cosine, sine = map(float, coefficients)
    spread = covariance[1:, 1:]
    size = float(np.hypot(cosine, sine))
    angle = float(np.arctan2(sine, cosine))
    directions = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    along, across = stdtrit(freedom, 0.975) * np.sqrt(np.abs(np.diag(directions @ spread @ directions.T)))
    crest = angle / RADIANS_PER_HOUR % 24
    margin = float(across / max(size, across / np.pi)) / RADIANS_PER_HOUR
    amplitude = Uncertain(size, max(size - float(along), 0.0), size + float(along))
    return Cosinor(mesor, amplitude, Uncertain(crest, crest - margin, crest + margin))
