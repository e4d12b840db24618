"""One densely sampled stretch, fitted by a model of the axis."""

from collections.abc import Callable
from dataclasses import astuple, replace
from functools import partial

import numpy as np

from lfm_core.band import Band
from lfm_core.clinical.fit.absorption import timed_doses
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.quality import misfit
from lfm_core.clinical.fit.resolution import averaging_window, moving_mean
from lfm_core.clinical.fit.sampling import gaps_in, time_mean
from lfm_core.clinical.fit.secretion import Secretion, fit_secretion
from lfm_core.clinical.fit.settings import AnalysisSettings, assay_noise, with_automatic_choices
from lfm_core.clinical.fit.six_state import SIX_STATE
from lfm_core.errors import EstimationError, InputError
from lfm_core.estimation.estimator import Progress, estimate_as_given
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.model import Model
from lfm_core.estimation.result import Estimate
from lfm_core.estimation.settings import Interval, Settings
from lfm_core.records.hormones import INFERRED
from lfm_core.records.record import Record
from lfm_core.unknown import Unknown

# The one place that names the model.
AXIS = SIX_STATE
MAX_GRID_POINTS = 20_000
MEAN_ITERATIONS = 25
# Learned noise above this multiple of the assay's has to look like noise.
PLAUSIBLE_NOISE = 1.5


def estimation_problem(record: Record, settings: AnalysisSettings) -> tuple[Model, Measurements, Settings]:
    """The arguments of `estimate` for this stretch."""
    posed, given = AXIS.pose(record, settings), settings.estimation
    model = posed.model
    if settings.log_trh:
        model = replace(model, forces=[replace(model.forces[0], log=True)])
    chosen = replace(
        with_automatic_choices(given, record, posed.swing),
        process_noise={**posed.process_noise, **given.process_noise},
        initial_spread={**posed.initial_spread, **given.initial_spread},
    )
    assert chosen.step is not None
    if (points := max(np.ptp(record.time_h) / chosen.step, len(record.time_h))) > MAX_GRID_POINTS:
        raise InputError(
            f"This record needs {points:,.0f} grid points, and the limit is {MAX_GRID_POINTS:,}. "
            "Split it into shorter periods."
        )
    measurements = Measurements(
        record.time_h,
        record.values,
        inputs=posed.inputs,
        breakpoints=[dose.time_h for dose in timed_doses(record)],
        censoring=record.censoring,
    )
    return model, measurements, chosen


def fit(
    record: Record,
    settings: AnalysisSettings,
    start: Estimate | None,
    secretion: Secretion | None,
    progress: Progress | None,
) -> tuple[Profile, Estimate]:
    """`start` and `secretion` are an earlier fit's, if there is one."""
    model, measurements, chosen = estimation_problem(record, settings)
    limits = (
        (None, None) if chosen.method == "kalman" else (chosen.bounds.forces or {}).get("trh", (None, None))
    )
    run = partial(estimate_as_given, model, measurements, progress=progress)
    found = _within_relative_bounds(run, chosen, limits, start)
    plausible = PLAUSIBLE_NOISE * assay_noise(record, "tsh")
    if isinstance(chosen.measurement_noise["tsh"], Unknown) and _takes_pulses_for_noise(found, plausible):
        stricter = replace(chosen, measurement_noise={**chosen.measurement_noise, "tsh": plausible})
        found = _within_relative_bounds(run, stricter, limits, found)
    return _profile(record, model, found, limits, secretion or fit_secretion(record)), found


def _takes_pulses_for_noise(found: Estimate, plausible: float) -> bool:
    """Noise leaves a smoother's residuals alternating in sign. Pulses that were smoothed away leave runs."""
    errors = found.residuals["tsh"][np.isfinite(found.residuals["tsh"])]
    return float(found.settings.measurement_noise["tsh"]) > plausible and errors[1:] @ errors[:-1] > 0


def _within_relative_bounds(
    run: Callable[..., Estimate], chosen: Settings, limits: Interval, start: Estimate | None
) -> Estimate:
    """Bounds on TRH are relative to a mean that they themselves move, so the secant method settles it."""
    lower, upper = limits
    if not lower and upper is None:
        return run(chosen, start=start)
    if (lower or 0) >= 1 or (upper is not None and upper <= 1):
        raise EstimationError("TRH is relative to its own mean, so its bounds must lie on either side of 1.")
    mean, last = 1.0, None
    for _ in range(MEAN_ITERATIONS):
        scaled = (lower and lower * mean, upper and upper * mean)
        start = run(replace(chosen, bounds=replace(chosen.bounds, forces={"trh": scaled})), start=start)
        error = float(time_mean(start.time, start.forces["trh"].estimate)) - mean
        if abs(error) < 1e-6:
            return start
        slope = (error - last[1]) / (mean - last[0]) if last else -1.0
        last, chosen = (mean, error), start.settings
        mean = float(np.clip(mean - error / min(slope, -0.02), mean / 2, mean * 2))
    raise EstimationError("No TRH curve settles within these bounds. Widen them.")


def _profile(
    record: Record, model: Model, found: Estimate, limits: Interval, secretion: Secretion
) -> Profile:
    trh = found.forces["trh"]
    mean = time_mean(found.time, trh.estimate)
    if not mean > 1e-6:
        raise EstimationError(
            "The estimated TRH has no positive mean. Switch its bound on, or use milder settings."
        )
    lowest, highest = limits[0] or -np.inf, limits[1] or np.inf
    own = {
        "trh": Band(trh.estimate / mean, trh.lower / mean, trh.upper / mean),
        "tsh": AXIS.tsh_band(model, found),
    }
    averaged = {name: _on_grid(band, secretion.time_h, found.time) for name, band in secretion.bands.items()}
    # The model's own bands take gain, clearance and a smooth drive as known. The averaged ones do not.
    whole = {
        **found.outputs,
        **averaged,
        **{name: _widened(band, averaged[name]) for name, band in own.items()},
    }
    for bands in (own, whole):
        bands["trh"] = Band(*np.clip(astuple(bands["trh"]), lowest, highest))
    profile = Profile(
        time_h=found.time,
        curves={name: whole[name] for name in (*INFERRED, *record.measured)},
        gaps=gaps_in(record),
        misfit={hormone: misfit(found.residuals[hormone]) for hormone in record.measured},
        assay_bands=own,
        secretion=secretion,
    )
    window_h = averaging_window(record)
    if window_h is None:
        return profile
    means = {}
    for name in INFERRED:
        line = moving_mean(found.time, whole[name].estimate, window_h)
        lower, upper = np.quantile(
            moving_mean(found.time, profile.draws[name], window_h), [0.025, 0.975], axis=0
        )
        means[name] = Band(line, np.minimum(lower, line), np.maximum(upper, line))
    return replace(profile, window_h=window_h, averaged=means)


def _on_grid(band: Band, time_h: np.ndarray, grid: np.ndarray) -> Band:
    return Band(*(np.interp(grid, time_h, curve) for curve in astuple(band)))


def _widened(band: Band, other: Band) -> Band:
    """A curve without a band stays without one."""
    return Band(band.estimate, np.minimum(band.lower, other.lower), np.maximum(band.upper, other.upper))
