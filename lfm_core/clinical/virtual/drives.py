"""What drives a simulated pituitary: a daily rhythm, broad swells, pulses or random drift.

None of the estimator's equations is used here. Each drive takes a person's lasting traits from one random
generator, and the events of the day from another, in time order. A longer record therefore continues a
shorter one, and the same person can be simulated on another day.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import gamma

from lfm_core.clinical.virtual.kinetics import STEP_H, varied

# Pulses take the form of Keenan and Veldhuis: Weibull intervals, log-normal masses and a gamma-shaped course.
# The values are typical ones, and not verified.
WEIBULL_SHAPE = 2.5
PULSE_MASS_SPREAD = 0.45
# By this time, less than a millionth of even a slow pulse is still to come.
PULSE_OVER_H = 6.0


@dataclass(frozen=True)
class Generators:
    """The random generators of a person's lasting traits, and of the events of one day."""

    person: np.random.Generator
    day: np.random.Generator


@dataclass(frozen=True, eq=False)
class Drive:
    """The input to a body, with one value for each step of the simulation.

    `level` is near 1 on average. A drive made of pulses gives the clock hours at which they peak, and the
    `basal` level beneath them. `trh` is the TRH behind the level, where the two are not the same.
    """

    level: np.ndarray
    pulse_clock_h: np.ndarray | None = None
    basal: np.ndarray | None = None
    trh: np.ndarray | None = None


def daily_wave(clock_h: np.ndarray | float, amplitude: float, peak_clock_h: float) -> np.ndarray:
    """A cosine about 1, with a period of a day."""
    return 1 + amplitude * np.cos(2 * np.pi * (clock_h - peak_clock_h) / 24)


def swell(since_peak_h: np.ndarray, height: float, width_h: float) -> np.ndarray:
    """A Gaussian bump, whose standard deviation is `width_h`."""
    return height * np.exp(-((since_peak_h / width_h) ** 2) / 2)


def pulsatile(
    generators: Generators,
    clock_h: np.ndarray,
    rhythm: float,
    amplitudes: tuple[float, float] = (0.2, 0.55),
) -> Drive:
    """Fourteen to twenty short pulses a day, which carry 20 to 40 % of secretion.

    The daily rhythm scales basal and pulsatile secretion alike. The pituitary saturates, so that secretion
    goes as TRH to a power of 0.5 to 0.8, and TRH swings further than secretion does.
    """
    person = generators.person
    mean_gap_h = 24 / person.uniform(14, 20)
    time_to_peak_h = person.uniform(6, 14) / 60
    share = person.uniform(0.2, 0.4)
    amplitude = rhythm * person.uniform(*amplitudes)
    peak_clock_h = person.uniform(-1, 3)
    pituitary_gain = person.uniform(0.5, 0.8)

    # The exponential makes the night's rise sharper than the day's trough, as it is in people.
    daily = np.exp(daily_wave(clock_h, amplitude, peak_clock_h) - 1) / np.i0(amplitude)
    basal = (1 - share) * daily
    level = basal.copy()
    peaks_h = []
    for onset_h, during, pulse in _pulses(generators.day, clock_h, mean_gap_h, time_to_peak_h):
        level[during] += share * daily[during] * pulse
        peaks_h.append(onset_h + time_to_peak_h)
    return Drive(level, np.array(peaks_h), basal, trh=level ** (1 / pituitary_gain))


def bursts(generators: Generators, clock_h: np.ndarray, rhythm: float) -> Drive:
    """Fifteen to twenty broad bursts a day, heavier at night, on a steady basal secretion of about half."""
    person = generators.person
    mean_gap_h = 24 / person.uniform(15, 20)
    time_to_peak_h = varied(person, 1 / 3, 0.15)
    basal_share = person.uniform(0.4, 0.55)
    amplitude = rhythm * person.uniform(0.5, 0.8)
    peak_clock_h = person.uniform(-1, 3)

    basal = np.full(len(clock_h), basal_share)
    level = basal.copy()
    peaks_h = []
    for onset_h, during, pulse in _pulses(generators.day, clock_h, mean_gap_h, time_to_peak_h):
        level[during] += (1 - basal_share) * daily_wave(onset_h, amplitude, peak_clock_h) * pulse
        peaks_h.append(onset_h + time_to_peak_h)
    return Drive(level, np.array(peaks_h), basal)


def _pulses(
    day: np.random.Generator, clock_h: np.ndarray, mean_gap_h: float, time_to_peak_h: float
) -> Iterator[tuple[float, slice, np.ndarray]]:
    """Yield each pulse's onset, the steps that it covers, and its course. Together they average 1."""
    rate = 2 / time_to_peak_h
    median_mass = mean_gap_h * np.exp(-(PULSE_MASS_SPREAD**2) / 2)
    onset_h = clock_h[0]
    while True:
        onset_h += mean_gap_h * day.weibull(WEIBULL_SHAPE) / gamma(1 + 1 / WEIBULL_SHAPE)
        if onset_h >= clock_h[-1]:
            return
        during = slice(*np.searchsorted(clock_h, (onset_h, onset_h + PULSE_OVER_H)))
        since_h = clock_h[during] - onset_h
        gamma_density = rate**3 * since_h**2 * np.exp(-rate * since_h) / 2
        yield onset_h, during, varied(day, median_mass, PULSE_MASS_SPREAD) * gamma_density


def pulse_free(
    generators: Generators,
    clock_h: np.ndarray,
    rhythm: float,
    amplitudes: tuple[float, float] = (0.2, 0.55),
) -> Drive:
    """A daily wave, and nothing else."""
    amplitude = rhythm * generators.person.uniform(*amplitudes)
    return Drive(daily_wave(clock_h, amplitude, peak_clock_h=generators.person.uniform(-1, 4)))


def smooth(
    generators: Generators,
    clock_h: np.ndarray,
    rhythm: float,
    amplitudes: tuple[float, float] = (0.2, 0.55),
) -> Drive:
    """A daily wave, and three broad swells a day."""
    level = pulse_free(generators, clock_h, rhythm, amplitudes).level
    for start_h in np.arange(clock_h[0], clock_h[-1] + 24, 24):
        for after_h, height, width_h in generators.day.uniform((0, 0.3, 0.5), (24, 0.8, 1.2), (3, 3)):
            level += swell(clock_h - start_h - after_h, height, width_h)
    return Drive(level)


def wandering(generators: Generators, clock_h: np.ndarray, rhythm: float) -> Drive:
    """A random drift that knows no clock: its logarithm is an Ornstein-Uhlenbeck process."""
    kept = np.exp(-STEP_H / generators.person.uniform(1, 3))
    spread = generators.person.uniform(0.2, 0.4)
    shocks = spread * np.sqrt(1 - kept**2) * generators.day.standard_normal(len(clock_h))
    return Drive(np.exp(lfilter([1], [1, -kept], shocks) - spread**2 / 2))


def constant(generators: Generators, clock_h: np.ndarray, rhythm: float) -> Drive:
    """A drive that never changes."""
    return Drive(np.ones(len(clock_h)))
