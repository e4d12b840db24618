"""The automatic choice for every setting that was left out."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.model import Model, Output, check_names, names
from lfm_core.estimation.problem.system import state_scale
from lfm_core.estimation.settings import Settings
from lfm_core.kernels import Kernel, Matern
from lfm_core.unknown import Unknown

LEAST_GRID_STEPS = 100
HORIZON = 60
VAGUE = 1.5
INITIAL_SPREAD_IN_SCALES = 3.0


def complete(model: Model, measurements: Measurements, settings: Settings) -> Settings:
    """Settings that name every force, state and output, the horizon and the grid step."""
    times = np.unique(measurements.time)
    span = float(times[-1] - times[0]) or 1.0
    spacing = float(np.median(np.diff(times))) if len(times) > 1 else span
    length_scale = Unknown(float(np.sqrt(span * spacing)), VAGUE, lower=spacing / 4)
    kernels: dict[str, Kernel] = {
        force.name: Matern(2.5, length_scale, Unknown(force.scale, VAGUE)) for force in model.forces
    }
    noise = {output.name: _noise_guess(output, measurements) for output in model.outputs}
    check_names("output", settings.measurement_noise, noise)
    spread = {state.name: INITIAL_SPREAD_IN_SCALES * state_scale(state) for state in model.states}
    return replace(
        settings,
        kernel=kernels | kernels_by_force(model, settings),
        measurement_noise=noise | dict(settings.measurement_noise),
        process_noise=dict.fromkeys(spread, 0.0) | dict(settings.process_noise),
        initial_spread=spread | dict(settings.initial_spread),
        horizon=settings.horizon or HORIZON,
        step=settings.step or min(spacing, span / LEAST_GRID_STEPS),
    )


def kernels_by_force(model: Model, settings: Settings) -> dict[str, Kernel]:
    if isinstance(settings.kernel, Mapping):
        check_names("force", settings.kernel, names(model.forces))
        return dict(settings.kernel)
    return {} if settings.kernel is None else dict.fromkeys(names(model.forces), settings.kernel)


def _noise_guess(output: Output, measurements: Measurements) -> float | Unknown:
    values = np.asarray(measurements.values.get(output.name, ()))
    values = values[values > 0 if output.log else np.isfinite(values)]
    if len(values) == 0:
        return 1.0
    values = np.log(values) if output.log else values
    # Second differences remove most of the signal, and leave six times the noise's variance.
    rough = 1.48 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6) if len(values) > 4 else 0.0
    size = np.std(values) or np.abs(values).max() or 1.0
    guess = float(max(rough, 1e-4 * size) if rough else 0.1 * size)
    return Unknown(guess, lower=guess / 100)
