"""The simulator: it passes a drive through a body, and draws blood from the result.

The truth is kept beside the noisy record, so that an estimate can be scored. The estimator plays no part.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from lfm_core.clinical.virtual import bodies, drives
from lfm_core.clinical.virtual.bodies import Response
from lfm_core.clinical.virtual.drives import Drive
from lfm_core.clinical.virtual.kinetics import STEP_H, varied
from lfm_core.errors import InputError
from lfm_core.models.hpt_parameters import DEFAULTS
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Record

# The simulation begins this long before the first sample, so that TSH has forgotten its start.
RUN_IN_H = 24.0
START_CLOCK_H = 9.0


@dataclass(frozen=True, eq=False)
class VirtualPatient:
    """A noisy record, and the truth behind it at each minute of `time_h`.

    `truth` holds the hormones, and "trh" and "secretion" (of TSH), which are each 1 at their mean over the
    record. Where the drive comes in pulses, `pulse_times_h` are their peaks, and `pulsatile_share` is the
    part of the drive that they carry.
    """

    record: Record
    time_h: np.ndarray
    truth: Mapping[str, np.ndarray]
    pulse_times_h: np.ndarray | None = None
    pulsatile_share: float | None = None

    def true(self, name: str, time_h: np.ndarray) -> np.ndarray:
        """One true curve, at these hours since the first sample."""
        return np.interp(time_h, self.time_h, self.truth[name])

    def true_trh(self, time_h: np.ndarray) -> np.ndarray:
        return self.true("trh", time_h)


def simulate(
    drive: Callable[[np.ndarray], Drive],
    body: Callable[[np.ndarray, np.ndarray], Response],
    sample_times_h: ArrayLike,
    *,
    noise: float = 0.05,
    start_clock_h: float = START_CLOCK_H,
    assay: np.random.Generator | int = 0,
    patient_id: str | None = None,
) -> VirtualPatient:
    """Simulate one person, and assay their blood at `sample_times_h`, which begin at 0.

    `drive` takes the hours since the midnight before the first sample. `body` takes those hours and the
    drive's level. `noise` is the assays' relative standard deviation, and `assay` is its generator or seed.
    """
    times_h = _checked_times(sample_times_h)
    if not noise >= 0:
        raise InputError(f"The assay's noise must be 0 or more, not {noise:g}.")
    steps_h = STEP_H * np.arange(-round(RUN_IN_H / STEP_H), np.ceil(times_h[-1] / STEP_H) + 1)
    driven = drive(steps_h + start_clock_h)
    response = body(steps_h + start_clock_h, driven.level)

    observed = steps_h >= 0
    time_h = steps_h[observed]
    curves = response.curves | {"trh": driven.level if driven.trh is None else driven.trh}
    truth = {name: curve[observed] for name, curve in curves.items()}
    for name in ("trh", "secretion"):
        truth[name] = truth[name] * time_h[-1] / np.trapezoid(truth[name], time_h)

    generator = np.random.default_rng(assay)
    record = Record(
        times_h,
        {name: _assayed(np.interp(times_h, time_h, truth[name]), noise, generator) for name in HORMONES},
        patient_id=patient_id,
        start_clock_h=start_clock_h,
        daily_doses=response.daily_doses,
        simulated=True,
    )
    if driven.pulse_clock_h is None or driven.basal is None:
        return VirtualPatient(record, time_h, truth)
    peaks_h = driven.pulse_clock_h - start_clock_h
    share = 1 - driven.basal[observed].sum() / driven.level[observed].sum()
    return VirtualPatient(record, time_h, truth, peaks_h[(peaks_h >= 0) & (peaks_h <= times_h[-1])], share)


def random_patient(
    seed: int, duration_h: float = 24.0, interval_h: float = 1.0, noise: float = 0.05
) -> VirtualPatient:
    """A person like those of the paper: the six-state model, driven by a daily wave and three swells a day.

    These people suit the estimator, so they show the method at its best. Real ones are pulsatile.
    """
    generator = np.random.default_rng([seed, 1])
    spreads = bodies.SIX_STATE_SPREADS | {"beta_S": 0.2}
    changes = {name: varied(generator, DEFAULTS[name], spread) for name, spread in spreads.items()}
    amplitude = generator.uniform(0.5, 0.7)
    peak_clock_h = generator.uniform(-1, 4)
    swells = generator.uniform((0, 0.3, 0.5), (duration_h, 0.8, 1.2), (round(duration_h / 8), 3))

    def drive(clock_h: np.ndarray) -> Drive:
        level = drives.daily_wave(clock_h, amplitude, peak_clock_h)
        for peak_h, height, width_h in swells:
            level += drives.swell(clock_h - START_CLOCK_H - peak_h, height, width_h)
        return Drive(level)

    return simulate(
        drive,
        partial(bodies.six_states, changes=changes),
        np.arange(0, duration_h + interval_h / 2, interval_h),
        noise=noise,
        assay=seed,
        patient_id=f"Simulated {seed}",
    )


def _checked_times(sample_times_h: ArrayLike) -> np.ndarray:
    times_h = np.sort(np.asarray(sample_times_h, dtype=float))
    if len(times_h) < 2 or times_h[0] != 0 or not 0 < times_h[-1] < np.inf:
        raise InputError("A virtual patient needs at least two sample times, starting at 0 hours.")
    return times_h


def _assayed(true_levels: np.ndarray, noise: float, generator: np.random.Generator) -> np.ndarray:
    """The levels with log-normal noise, to four digits."""
    noisy = true_levels * np.exp(noise * generator.standard_normal(len(true_levels)))
    return np.array([float(f"{value:.4g}") for value in noisy])
