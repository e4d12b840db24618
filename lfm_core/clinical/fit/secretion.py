"""TSH secretion from TSH alone, and what it leaves open about TRH.

The size of secretion's swings follows from TSH and its clearance, whatever the pituitary does. One record
settles neither the clearance, nor the size of the pulses, nor the noise, so all three are averaged over.
Everyone secretes in pulses, so they are in the prior unless the sampling is dense enough to rule them out.
No setting enters, and nor does the level of TSH, so that results can be compared between people.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from lfm_core.band import Band
from lfm_core.clinical.fit.resolution import averaging_window, moving_mean, resolves_pulses
from lfm_core.clinical.fit.sampling import time_mean
from lfm_core.clinical.fit.settings import ASSAY_NOISE, assay_noise, grid_step
from lfm_core.clinical.fit.t3_pool import feedback_signal
from lfm_core.estimation.averaging import Alternative, Average, average
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.settings import Settings
from lfm_core.kernels import Constant, Kernel, Matern, QuasiPeriodic
from lfm_core.models.secretion import HALF_LIFE_H, POOLS, one_pool_half_life, secretion_model
from lfm_core.records.hormones import INFERRED
from lfm_core.records.record import Record
from lfm_core.unknown import Unknown

# The terms of log secretion's kernel, with times in hours. Their values were chosen on simulated people.
RHYTHM = QuasiPeriodic(period=24.0, length_scale=480.0, amplitude=Unknown(0.23, 0.6), harmonics=2)
SWELLS = Matern(1.5, length_scale=Unknown(1.8, 0.4), amplitude=Unknown(0.1, 0.6))
PULSES = Matern(1.5, length_scale=Unknown(0.22, 0.25), amplitude=Unknown(0.4, 0.3))
UPHEAVALS = Matern(1.5, length_scale=Unknown(0.8, 1.0), amplitude=Unknown(1.0, 0.5))
LEVEL = Constant(0.3)
# The kinds of day, and their prior odds against the usual one. An injection of TRH makes an upheaval, and a
# mean of many people is free of pulses.
USUAL_DAY = RHYTHM + SWELLS + PULSES + LEVEL
DAY_OF_UPHEAVAL = RHYTHM + UPHEAVALS + LEVEL
PULSE_FREE_DAY = RHYTHM + SWELLS + LEVEL
UPHEAVAL_ODDS = 0.03
PULSE_FREE_ODDS = 0.1
# The standard deviation of the log of the assay's noise, which puts a nominal 5 % between 3 and 8 %.
NOISE_SPREAD = 0.25

# TRH is secretion to a power in this range: 1 for a proportional pituitary, near 2 for the six-state model.
POWERS = (0.9, 2.2)
# How strongly T3 from tablets holds secretion back. The fall of TSH after 75 µg needs about 2.5.
FEEDBACK_GAINS = (0.0, 3.0)

# The pools fill from unseen secretion for this long before the first sample, but in this many steps at most.
# Before that, the spread of their first values, relative to the first result, does the same job.
RUN_IN_H = 3.0
RUN_IN_STEPS = 18
INITIAL_SPREAD = 0.3
# Nothing else keeps an unmeasured pool from diving below zero. It is relative to the lowest result.
POOL_FLOOR = 0.1
# The unknowns are weighed on this many samples, and in steps no shorter than this. More only costs time.
WEIGHING_SAMPLES = 200
WEIGHING_STEP_H = 10 / 60
# A long record gets fewer draws, so that they hold about this many values in all.
DRAWN_VALUES = 150_000
MOST_DRAWS = 400
FEWEST_DRAWS = 120


@dataclass(frozen=True, eq=False)
class Secretion:
    """What TSH alone says about one stretch, on the grid `time_h`.

    `draws` are (draws, grid) by "secretion", "trh" and "tsh", each 1 at its own mean. `bands` are of the
    same, with TSH in mIU/L. `fitted` is the log of the fitted TSH at each sample. `averaged` has the bands of
    the moving means of "secretion" and "trh", and is empty where the sampling resolves pulses.

    The rest are typical values for this record: log secretion's `kernel`, the `half_life_h` of TSH if it had
    one pool, and the assay's relative `noise`.
    """

    time_h: np.ndarray
    draws: Mapping[str, np.ndarray]
    bands: Mapping[str, Band]
    fitted: np.ndarray
    averaged: Mapping[str, Band] = field(default_factory=dict)
    kernel: Kernel = USUAL_DAY
    half_life_h: float = HALF_LIFE_H
    noise: float = ASSAY_NOISE["tsh"]


def fit_secretion(record: Record) -> Secretion:
    """Infer secretion over one densely sampled stretch. Raises EstimationError if no solution is found."""
    level = float(np.exp(np.nanmean(np.log(record.values["tsh"]))))
    found = _averaged_over_unknowns(record, record.values["tsh"] / level)
    seen = found.time >= record.time_h[0]
    time_h = found.time[seen]
    secretion = found.draws["forces"]["secretion"][:, seen]
    tsh = level * found.draws["outputs"]["tsh"][:, seen]
    trh = _trh_behind(secretion, feedback_signal(record, time_h))
    curves = {"secretion": secretion, "trh": trh, "tsh": tsh}
    draws = {name: drawn / time_mean(time_h, drawn)[:, None] for name, drawn in curves.items()}

    averaged = {}
    if (window_h := averaging_window(record)) is not None:
        averaged = {name: _band(moving_mean(time_h, draws[name], window_h)) for name in INFERRED}
    assert isinstance(found.typical.kernel, Mapping)
    return Secretion(
        time_h=time_h,
        draws=draws,
        bands={name: _band(draws[name]) for name in INFERRED} | {"tsh": _band(tsh)},
        fitted=np.interp(record.time_h, time_h, np.log(np.median(tsh, axis=0))),
        averaged=averaged,
        kernel=found.typical.kernel["secretion"],
        half_life_h=one_pool_half_life(found.typical.parameters),
        noise=float(found.typical.measurement_noise["tsh"]),
    )


def _averaged_over_unknowns(record: Record, relative_tsh: np.ndarray) -> Average:
    """Draws of secretion and TSH, from some hours before the first sample."""
    step = grid_step(record)
    present = relative_tsh[np.isfinite(relative_tsh)]
    first = float(present[0])
    run_in_start_h = record.time_h[0] - min(RUN_IN_H, RUN_IN_STEPS * step)
    measurements = Measurements(
        np.append(run_in_start_h, record.time_h),
        {"tsh": np.append(np.nan, relative_tsh)},
        censoring={"tsh": np.append(0, record.censoring["tsh"])},
    )
    common = Settings(
        measurement_noise={"tsh": Unknown(assay_noise(record, "tsh"), NOISE_SPREAD)},
        initial_spread=dict.fromkeys(POOLS, INITIAL_SPREAD * first),
        learning_samples=WEIGHING_SAMPLES,
        step=step,
    )
    days = [(USUAL_DAY, 1.0), (DAY_OF_UPHEAVAL, UPHEAVAL_ODDS)]
    if resolves_pulses(record):
        days.append((PULSE_FREE_DAY, PULSE_FREE_ODDS))
    return average(
        secretion_model(first, floor=float(POOL_FLOOR * present.min())),
        measurements,
        [Alternative(replace(common, kernel=kernel), odds) for kernel, odds in days],
        count=int(np.clip(DRAWN_VALUES * step // np.ptp(record.time_h), FEWEST_DRAWS, MOST_DRAWS)),
        weighing_step=WEIGHING_STEP_H,
    )


def _trh_behind(secretion: np.ndarray, feedback: np.ndarray) -> np.ndarray:
    """The TRH that could lie behind each draw of secretion, which gets a pituitary of its own."""
    generator = np.random.default_rng(0)
    powers = generator.permutation(np.geomspace(*POWERS, len(secretion)))[:, None]
    gains = generator.permutation(np.linspace(*FEEDBACK_GAINS, len(secretion)))[:, None]
    return (secretion * np.exp(gains * feedback)) ** powers


def _band(draws: np.ndarray) -> Band:
    """The mean and the central 95 % of the draws at each time."""
    return Band(draws.mean(axis=0), *np.quantile(draws, [0.025, 0.975], axis=0))
