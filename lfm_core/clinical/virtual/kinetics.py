"""How hormones spread and clear in simulated people. None of the estimator's equations is used here."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

# Every simulation advances a minute at a time.
STEP_H = 1 / 60


def varied(generator: np.random.Generator, typical: float, spread: float) -> float:
    """One person's value, log-normal about the typical one."""
    return float(typical * np.exp(spread * generator.standard_normal()))


def delayed(inflow: np.ndarray, half_life_h: float) -> np.ndarray:
    """The content of a pool that starts at rest, scaled to equal a steady inflow. One value each STEP_H."""
    kept = 0.5 ** (STEP_H / half_life_h)
    return inflow[0] + lfilter([(1 - kept) / 2] * 2, [1, -kept], inflow - inflow[0])


@dataclass(frozen=True)
class Clearance:
    """Of TSH secreted at one moment, each of `shares` disappears with its own half-life."""

    half_lives_h: tuple[float, ...]
    shares: tuple[float, ...] = (1.0,)

    def level(self, secretion: np.ndarray) -> np.ndarray:
        """TSH, scaled to equal a steady secretion."""
        return self._mixed([delayed(secretion, half_life_h) for half_life_h in self.half_lives_h])

    def older_share(self, age_h: np.ndarray) -> np.ndarray:
        """Of a steady TSH, the share that was secreted at least this long ago."""
        return self._mixed([0.5 ** (age_h / half_life_h) for half_life_h in self.half_lives_h])

    def _mixed(self, pools: list[np.ndarray]) -> np.ndarray:
        return np.average(pools, axis=0, weights=np.multiply(self.shares, self.half_lives_h))


def one_pool(person: np.random.Generator, half_lives_min: tuple[float, float] = (30, 110)) -> Clearance:
    """Clearance with one half-life, drawn evenly from a range."""
    return Clearance((person.uniform(*half_lives_min) / 60,))


def usual_pool(person: np.random.Generator) -> Clearance:
    """Clearance with a half-life that is typical of health."""
    return one_pool(person, (55, 95))


def slow_pool(person: np.random.Generator) -> Clearance:
    """Clearance with a half-life that is typical of hypothyroidism."""
    return one_pool(person, (90, 160))


def two_pools(person: np.random.Generator) -> Clearance:
    """Clearance with a fast and a slow half-life. The three constants are typical, and not verified."""
    fast_share = varied(person, 0.37, 0.15)
    fast_h = varied(person, 18, 0.2) / 60
    slow_h = varied(person, 90, 0.2) / 60
    return Clearance((fast_h, slow_h), (fast_share, 1 - fast_share))


@dataclass(frozen=True)
class Tablet:
    """A tablet's way through the gut into plasma, which exchanges with a fast and a slow pool of tissue.

    Rates are per hour. `free_per_microgram` is in pmol/L, for each µg of the tablet that is in plasma.
    """

    dissolving: float
    absorbing: float
    into_fast: float
    out_of_fast: float
    into_slow: float
    out_of_slow: float
    degrading: float
    free_per_microgram: float

    def of(self, person: np.random.Generator) -> "Tablet":
        """One person's kinetics, in which each constant varies by 20 % about this typical one."""
        return Tablet(*(varied(person, typical, 0.2) for typical in vars(self).values()))

    def daily_level(self, micrograms: float, since_dose_h: np.ndarray) -> np.ndarray:
        """The free hormone that is due to one tablet a day, taken for ever."""
        tablet, gut, plasma, fast, slow = range(5)
        flows = np.zeros((5, 5))
        flows[gut, tablet] = self.dissolving
        flows[plasma, gut] = self.absorbing
        flows[fast, plasma] = self.into_fast
        flows[plasma, fast] = self.out_of_fast
        flows[slow, plasma] = self.into_slow
        flows[plasma, slow] = self.out_of_slow
        flows -= np.diag(flows.sum(axis=0))
        flows[fast, fast] -= self.degrading
        rates, modes = np.linalg.eig(flows)
        # Every earlier tablet adds to each mode, as a geometric series.
        weights = modes[plasma] * np.linalg.inv(modes)[:, tablet] / -np.expm1(24 * rates)
        in_plasma = np.exp(np.outer(since_dose_h % 24, rates)) @ weights
        return micrograms * self.free_per_microgram * in_plasma.real


# After THYROSIM: 88 % is absorbed into 3.2 L of plasma, where 1 in 370 of T3 is free, and 1 in 6,250 of T4.
LIOTHYRONINE = Tablet(1.78, 1.0, 9.1, 5.37, 0.58, 0.069, 0.207, free_per_microgram=1.14)
LEVOTHYROXINE = Tablet(1.3, 1.0, 0.46, 0.87, 0.18, 0.108, 0.024, free_per_microgram=0.057)
