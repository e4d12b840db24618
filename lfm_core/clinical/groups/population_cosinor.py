"""The population-mean cosinor (Bingham et al., Chronobiologia 9:397, 1982), and peak times on a circle.

A person's wave is (mesor, cosine, sine) of the 24-hour cosine, with time counted from midnight.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, stdtrit

from lfm_core.clinical.findings.rhythm import RADIANS_PER_HOUR
from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.groups.differences import FEWEST_PEOPLE, SIGNIFICANCE


@dataclass(frozen=True)
class PopulationCosinor:
    """The mean wave of `size` people. `p` tests that its amplitude is zero.

    `peak_range_h` is None unless there is a rhythm that has a peak. It may pass 0 or 24, so that it
    holds `peak_h`.
    """

    size: int
    mesor: Uncertain
    amplitude: Uncertain
    peak_h: float
    peak_range_h: tuple[float, float] | None
    p: float


def wave(mesor: float, amplitude: float, crest_h: float) -> np.ndarray:
    """One person's wave, from the cosine that is highest `crest_h` hours after midnight."""
    angle = RADIANS_PER_HOUR * crest_h
    return np.array([mesor, amplitude * np.cos(angle), amplitude * np.sin(angle)])


def peak_h(waves: np.ndarray) -> float:
    """When the mean of these waves is highest, in hours after midnight."""
    _, cosine, sine = np.atleast_2d(waves).mean(axis=0)
    return float(np.arctan2(sine, cosine) / RADIANS_PER_HOUR % 24)


def shortest_way(hours: float) -> float:
    """A shift round the clock, from -12 to 12."""
    return (hours + 12) % 24 - 12


def population_cosinor(waves: np.ndarray) -> PopulationCosinor | None:
    """The mean of these waves, one in each row. There is none with too few, or if they are all alike."""
    size = len(waves)
    if size < FEWEST_PEOPLE:
        return None
    turned = _along_and_across(waves)
    amplitude = float(turned[:, 0].mean())
    spread = np.cov(turned.T) / size
    if np.linalg.matrix_rank(spread, tol=(1e-9 * np.abs(waves).max()) ** 2) < 2:
        return None
    f_ratio = (size - 2) / (2 * (size - 1)) * amplitude**2 * np.linalg.inv(spread)[0, 0]
    p = float(fdtrc(2, size - 2, f_ratio))
    peak = peak_h(waves)
    limits = _peak_limits(amplitude, stdtrit(size - 1, 0.975) ** 2 * spread) if p < SIGNIFICANCE else None
    mean = mean_with_interval(turned[:, 0])
    return PopulationCosinor(
        size,
        mean_with_interval(waves[:, 0]),
        mean._replace(lower=max(mean.lower, 0.0)),
        peak,
        limits and (peak + limits[0], peak + limits[1]),
        p,
    )


def peak_contributions(waves: np.ndarray) -> np.ndarray:
    """For each person, how many hours they pull the common peak later. The mean is 0.

    This is the delta method: the common peak varies as the mean of these does, so a t test applies.
    """
    along, across = _along_and_across(waves).T
    return across / along.mean() / RADIANS_PER_HOUR


def mean_with_interval(values: np.ndarray) -> Uncertain:
    """The mean of two or more values, with Student's 95 % interval."""
    mean = float(values.mean())
    margin = float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / np.sqrt(len(values)))
    return Uncertain(mean, mean - margin, mean + margin)


def _along_and_across(waves: np.ndarray) -> np.ndarray:
    """Each wave's parts in step with the mean wave, and a quarter of a day behind it."""
    angle = peak_h(waves) * RADIANS_PER_HOUR
    return waves[:, 1:] @ np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _peak_limits(amplitude: float, margins: np.ndarray) -> tuple[float, float] | None:
    """Fieller's limits in hours about the peak: the tangents from the origin to the confidence ellipse."""
    (along, both), (_, across) = margins
    if amplitude**2 <= along:
        return None
    reach = np.sqrt(both**2 + across * (amplitude**2 - along))
    earliest, latest = np.arctan((np.array([-reach, reach]) - both) / (amplitude**2 - along))
    return float(earliest / RADIANS_PER_HOUR), float(latest / RADIANS_PER_HOUR)
