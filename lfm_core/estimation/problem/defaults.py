"""The automatic choice for every setting that was left out."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.model import Force, Model, Output, State, check_names, names
from lfm_core.estimation.problem.kernel_states import kernel_state_names
from lfm_core.estimation.problem.system import state_scale
from lfm_core.estimation.settings import NOISES, Settings
from lfm_core.estimation.weights import position_name
from lfm_core.kernels import Kernel, Matern
from lfm_core.unknown import Unknown

# With fewer steps, a curve is drawn with visible corners.
LEAST_GRID_STEPS = 100
# The paper's horizon, in samples.
HORIZON = 60
SMOOTHNESS = 2.5
# The spread of an automatic prior, on the log scale. Two of them reach a factor of 20 either way.
VAGUE = 1.5
# Relative to the data's own spread. Below it the likelihood is lost to rounding. Reaching it gets a notice.
FINEST_NOISE = 1e-7
# A guess says where the search starts, so its prior must leave room for any value of the state's size.
INITIAL_SPREAD_IN_SCALES = 3.0
# From the median absolute value of Gaussian noise to its standard deviation.
MEDIAN_TO_DEVIATION = 1.48


def complete(model: Model, measurements: Measurements, settings: Settings) -> Settings:
    """Settings that name every force, state and output, the horizon and the grid step."""
    settings = with_names(model, settings)
    times = np.unique(measurements.time)
    span = float(times[-1] - times[0]) or 1.0
    spacing = float(np.median(np.diff(times))) if len(times) > 1 else span
    chosen = kernels_by_force(model, settings)
    kernels = {f.name: chosen.get(f.name) or _automatic_kernel(f, span, spacing) for f in model.forces}
    stated = settings.measurement_noise
    check_names("output", stated, names(model.outputs))
    noise = {o.name: stated.get(o.name) or _noise_guess(o, measurements) for o in model.outputs}
    spread = {state.name: default_spread(state) for state in model.states}
    return replace(
        settings,
        kernel=kernels,
        measurement_noise=noise,
        process_noise=dict.fromkeys(spread, 0.0) | dict(settings.process_noise),
        initial_spread=spread | dict(settings.initial_spread),
        horizon=settings.horizon or HORIZON,
        step=settings.step or min(spacing, span / LEAST_GRID_STEPS),
    )


def default_spread(state: State) -> float:
    """The standard deviation of a state's first value, where the settings give none."""
    return INITIAL_SPREAD_IN_SCALES * state_scale(state) if state.spread is None else state.spread


def with_names(model: Model, settings: Settings) -> Settings:
    """Put the model's names on plain numbers and unlabelled weight matrices, and check the correlations."""
    for group in NOISES:
        levels = getattr(settings, group)
        pairs = settings.correlations.get(group, ())
        if position_name(0) in levels:
            named = _row_names(model, settings, group)
            levels = {named.get(name, name): level for name, level in levels.items()}
            pairs = [
                (named.get(first, first), named.get(second, second), value) for first, second, value in pairs
            ]
            changes: dict[str, Any] = {group: levels, "correlations": {**settings.correlations, group: pairs}}
            settings = replace(settings, **changes)
        for name in (name for pair in pairs for name in pair[:2]):
            if name not in levels or isinstance(levels[name], Unknown):
                raise InputError(f"{name!r} has a correlation, so its {group} must be given as a number.")
    return settings


def _row_names(model: Model, settings: Settings, group: str) -> dict[str, str]:
    """Name each row of a matrix: the outputs, or the states alone or followed by those of the kernels."""
    choices = [names(model.outputs if group == "measurement_noise" else model.states)]
    if group != "measurement_noise":
        automatic = dict.fromkeys(names(model.forces), Matern(SMOOTHNESS, Unknown(1.0)))
        kernels = automatic | kernels_by_force(model, settings)
        choices.append(choices[0] + kernel_state_names(kernels, settings.length_scale_as_state))
    rows = next(count for count in itertools.count() if position_name(count) not in getattr(settings, group))
    for choice in choices:
        if len(choice) == rows:
            return {position_name(index): name for index, name in enumerate(choice)}
    expected = " or for ".join(", ".join(choice) for choice in dict.fromkeys(choices))
    if rows == 1:
        raise InputError(f"One value of {group} is not enough. Give a dict by name, for {expected}.")
    raise InputError(f"The weight matrix for {group} has {rows} rows. It needs one each for {expected}.")


def kernels_by_force(model: Model, settings: Settings) -> dict[str, Kernel]:
    """The kernels that these settings give, by the name of their force."""
    if isinstance(settings.kernel, Mapping):
        check_names("force", settings.kernel, names(model.forces))
        return dict(settings.kernel)
    return {} if settings.kernel is None else dict.fromkeys(names(model.forces), settings.kernel)


def _automatic_kernel(force: Force, span: float, spacing: float) -> Kernel:
    """A Matérn whose length scale is guessed midway, on the log scale, between the spacing and the span."""
    # Below a quarter of the spacing, the samples cannot tell one length scale from another.
    length_scale = Unknown(float(np.sqrt(span * spacing)), VAGUE, lower=spacing / 4)
    return Matern(SMOOTHNESS, length_scale, Unknown(force.scale, VAGUE))


def _noise_guess(output: Output, measurements: Measurements) -> float | Unknown:
    """The prior of an output's noise level, from its samples. One that has none gets a level of 1."""
    values = np.asarray(measurements.values.get(output.name, ()))
    values = values[values > 0 if output.log else np.isfinite(values)]
    if len(values) == 0:
        return 1.0
    values = np.log(values) if output.log else values
    # Second differences remove most of the signal, and leave six times the noise's variance.
    rough = (
        MEDIAN_TO_DEVIATION * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6) if len(values) > 4 else 0.0
    )
    size = np.std(values) or np.abs(values).max() or 1.0
    guess = float(max(rough, 1e-4 * size) if rough else 0.1 * size)
    return Unknown(guess, lower=min(guess / 100, FINEST_NOISE * float(size)))
