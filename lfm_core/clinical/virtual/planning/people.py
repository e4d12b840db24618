"""Many simulated people at once, whose blood can be drawn again under any plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import make_interp_spline

from lfm_core.clinical.fit.resolution import moving_mean
from lfm_core.clinical.virtual.planning.quick_fit import CELL_H, cell_times
from lfm_core.clinical.virtual.scenario import Scenario
from lfm_core.estimation.estimator import Progress

# A smooth drive makes sparse sampling look good enough, so a plan is made on pulsatile people only.
PLANNED_ON = ("healthy", "central", "primary", "bursts")
# Plans with different seeds share nobody, and nobody is a patient that the page shows.
SEEDS_PER_PLAN = 100_000


@dataclass(frozen=True, eq=False)
class People:
    """The truth about simulated people, with one row for each.

    `tsh` is on `time_h`. `secretion` is the mean over each of the quick fit's cells, and averages 1.
    """

    time_h: np.ndarray
    tsh: np.ndarray
    secretion: np.ndarray

    def true_tsh(self, times_h: np.ndarray) -> np.ndarray:
        return make_interp_spline(self.time_h, self.tsh, k=1, axis=1)(times_h)

    def assayed(self, times_h: np.ndarray, noise: float, generator: np.random.Generator) -> np.ndarray:
        """Everyone's TSH results at these times."""
        errors = noise * generator.standard_normal((len(self.tsh), len(times_h)))
        return self.true_tsh(times_h) * np.exp(errors)


def simulate_people(scenario: Scenario, numbers: Sequence[int], progress: Progress | None = None) -> People:
    """Simulate the people with these numbers, of the scenario's kind, from its first draw to its last."""
    duration_h = float(scenario.sample_times()[-1])
    time_h = np.linspace(0, duration_h, int(2 * duration_h / CELL_H) + 2)
    cells_h = cell_times(duration_h)
    tsh = np.empty((len(numbers), len(time_h)))
    secretion = np.empty((len(numbers), len(cells_h)))
    for row, number in enumerate(numbers):
        seed = scenario.seed * SEEDS_PER_PLAN + number
        patient = replace(scenario, seed=seed, own_times_h=(0.0, duration_h)).patient()
        tsh[row] = patient.true("tsh", time_h)
        cell_means = moving_mean(patient.time_h, patient.truth["secretion"], CELL_H)
        secretion[row] = np.interp(cells_h, patient.time_h, cell_means)
        if progress:
            progress((row + 1) / len(numbers))
    return People(time_h, tsh, secretion)


def stage(progress: Progress | None, start: float, end: float) -> Progress | None:
    """The progress of one stage of some work, which fills this part of the whole."""
    if progress is None:
        return None
    return lambda done: progress(start + done * (end - start))
