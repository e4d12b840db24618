"""One densely sampled stretch, fitted twice: by the model of secretion, and by a model of the whole axis.

The model of the axis gives TRH's line and the hormones' curves. It takes the pituitary's gain and TSH's
clearance as known, so its bands are widened to hold those of the model of secretion, which does not.
"""

from collections.abc import Callable
from dataclasses import astuple, replace
from functools import partial

import numpy as np

from lfm_core.band import Band
from lfm_core.clinical.fit.absorption import timed_doses
from lfm_core.clinical.fit.automatic import informed_by_secretion, with_remaining_choices
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.quality import misfit
from lfm_core.clinical.fit.resolution import averaging_window, moving_mean
from lfm_core.clinical.fit.sampling import gaps_in, time_mean
from lfm_core.clinical.fit.secretion import Secretion, fit_secretion
from lfm_core.clinical.fit.settings import AnalysisSettings, assay_noise, grid_step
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
# This keeps a fit within about a gigabyte.
MAX_GRID_POINTS = 20_000
# The search for the mean that TRH's bounds refer to ends at this change, or fails after this many solves.
MEAN_TOLERANCE = 1e-6
MEAN_ITERATIONS = 25
# Learned noise above this multiple of the assay's has to look like noise.
PLAUSIBLE_NOISE = 1.5
# The band of TRH's moving mean keeps at least this share of the estimator's own band around the line.
LEAST_SHARE_OF_BAND = 0.25


def estimation_problem(
    record: Record, settings: AnalysisSettings, secretion: Secretion | None = None
) -> tuple[Model, Measurements, Settings]:
    """The arguments of `estimate` for this stretch. Settings without a kernel need its secretion."""
    _require_manageable_grid(record, settings)
    if not settings.estimation.kernel:
        settings = informed_by_secretion(settings, record, secretion or fit_secretion(record), AXIS)
    posed = AXIS.pose(record, settings)
    model = posed.model
    if settings.log_trh:
        model = replace(model, forces=[replace(model.forces[0], log=True)])
    given = settings.estimation
    chosen = replace(
        with_remaining_choices(given, record),
        process_noise={**posed.process_noise, **given.process_noise},
        initial_spread={**posed.initial_spread, **given.initial_spread},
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
    """Fit this stretch. `start` and `secretion` are those of an earlier fit of it, if there is one."""
    _require_manageable_grid(record, settings)
    secretion = secretion or fit_secretion(record)
    model, measurements, chosen = estimation_problem(record, settings, secretion)
    limits = _trh_limits(chosen)
    run = partial(estimate_as_given, model, measurements, progress=progress)
    found = _within_relative_bounds(run, chosen, limits, start)
    plausible = PLAUSIBLE_NOISE * assay_noise(record, "tsh")
    if isinstance(chosen.measurement_noise["tsh"], Unknown) and _takes_pulses_for_noise(found, plausible):
        stricter = replace(chosen, measurement_noise={**chosen.measurement_noise, "tsh": plausible})
        found = _within_relative_bounds(run, stricter, limits, found)
    return _profile(record, model, found, limits, secretion), found


def _require_manageable_grid(record: Record, settings: AnalysisSettings) -> None:
    step = settings.estimation.step or grid_step(record)
    points = max(np.ptp(record.time_h) / step, len(record.time_h))
    if points > MAX_GRID_POINTS:
        raise InputError(
            f"This record needs {points:,.0f} grid points, and the limit is {MAX_GRID_POINTS:,}. "
            "Split it into shorter periods."
        )


def _trh_limits(chosen: Settings) -> Interval:
    """The user's bounds on TRH, relative to its mean. The Kalman smoother has none."""
    if chosen.method == "kalman" or not chosen.bounds.forces:
        return None, None
    return chosen.bounds.forces.get("trh", (None, None))


def _takes_pulses_for_noise(found: Estimate, plausible: float) -> bool:
    """Whether the learned noise of TSH is high only because a smooth kernel has left the pulses out.

    Noise leaves a smoother's residuals alternating in sign. Pulses that were smoothed away leave runs.
    """
    errors = found.residuals["tsh"][np.isfinite(found.residuals["tsh"])]
    return float(found.settings.measurement_noise["tsh"]) > plausible and errors[1:] @ errors[:-1] > 0


def _within_relative_bounds(
    run: Callable[..., Estimate], chosen: Settings, limits: Interval, start: Estimate | None
) -> Estimate:
    """Solve with TRH between these multiples of its own mean.

    The bounds move the mean that they refer to, so the secant method settles it.
    """
    lower, upper = limits
    if not lower and upper is None:
        return run(chosen, start=start)
    if (lower or 0) >= 1 or (upper is not None and upper <= 1):
        raise EstimationError("TRH is relative to its own mean, so its bounds must lie on either side of 1.")
    mean = 1.0
    last_mean = last_error = None
    for _ in range(MEAN_ITERATIONS):
        scaled = tuple(None if limit is None else limit * mean for limit in limits)
        start = run(replace(chosen, bounds=replace(chosen.bounds, forces={"trh": scaled})), start=start)  # type: ignore
        error = float(time_mean(start.time, start.forces["trh"].estimate)) - mean
        if abs(error) < MEAN_TOLERANCE:
            return start
        slope = -1.0 if last_mean is None or last_error is None else (error - last_error) / (mean - last_mean)
        last_mean = mean
        last_error = error
        chosen = start.settings
        # The error falls as the mean rises. A slope that says otherwise must not send the search astray.
        mean = float(np.clip(mean - error / min(slope, -0.02), mean / 2, mean * 2))
    raise EstimationError("No TRH curve settles within these bounds. Widen them.")


def _profile(
    record: Record, model: Model, found: Estimate, limits: Interval, secretion: Secretion
) -> Profile:
    """Join the curves of both models, on the grid of the model of the axis."""

    def on_grid(band: Band) -> Band:
        return Band(*(np.interp(found.time, secretion.time_h, curve) for curve in astuple(band)))

    own = {"trh": _clipped(_relative_trh(found), limits), "tsh": AXIS.tsh_band(model, found)}
    curves = {
        **found.outputs,
        "trh": _clipped(_widened(own["trh"], on_grid(secretion.bands["trh"])), limits),
        "secretion": on_grid(secretion.bands["secretion"]),
        "tsh": _widened(own["tsh"], on_grid(secretion.bands["tsh"])),
    }
    window_h = averaging_window(record)
    averaged = {name: on_grid(band) for name, band in secretion.averaged.items()}
    if window_h is not None:
        own_mean = _averaged_trh(own["trh"], found.time, window_h)
        averaged["trh"] = _clipped(_widened(own_mean, averaged["trh"]), limits)
    return Profile(
        time_h=found.time,
        curves={name: curves[name] for name in (*INFERRED, *record.measured)},
        gaps=gaps_in(record),
        misfit={hormone: misfit(found.residuals[hormone]) for hormone in record.measured},
        assay_bands=own,
        secretion=secretion,
        window_h=window_h,
        averaged=averaged,
    )


def _relative_trh(found: Estimate) -> Band:
    """The estimator's own TRH and band, as multiples of its mean."""
    trh = found.forces["trh"]
    mean = time_mean(found.time, trh.estimate)
    if not mean > MEAN_TOLERANCE:
        raise EstimationError(
            "The estimated TRH has no positive mean. Switch its bound on, or use milder settings."
        )
    return Band(trh.estimate / mean, trh.lower / mean, trh.upper / mean)


def _averaged_trh(own: Band, time_h: np.ndarray, window_h: float) -> Band:
    """The moving mean of the estimator's own TRH, with the least band that it may have."""
    line, lower, upper = moving_mean(time_h, np.array(astuple(own)), window_h)
    return Band(line, *(line + LEAST_SHARE_OF_BAND * (limit - line) for limit in (lower, upper)))


def _widened(band: Band, other: Band) -> Band:
    """The first band, widened to hold the other. A curve without a band stays without one."""
    return Band(band.estimate, np.minimum(band.lower, other.lower), np.maximum(band.upper, other.upper))


def _clipped(band: Band, limits: Interval) -> Band:
    """The band, cut at the user's bounds. A lower bound of zero is the model's own, and already holds."""
    return Band(*np.clip(astuple(band), limits[0] or -np.inf, limits[1] or np.inf))
