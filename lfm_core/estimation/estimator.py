"""`estimate`: from a model, measurements and settings to an Estimate."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.extension import extended
from lfm_core.estimation.measurements import Measurements, with_output_name
from lfm_core.estimation.methods.running import Progress as Progress, ignore
from lfm_core.estimation.model import Model, check_names, names
from lfm_core.estimation.problem.defaults import complete
from lfm_core.estimation.problem.grid import Grid, build_grid
from lfm_core.estimation.problem.linearisation import linearise, resting_path
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.result import Estimate, build_estimate
from lfm_core.estimation.revision.loop import Task, revised, unrevised
from lfm_core.estimation.settings import NO_BOUNDS, Settings
from lfm_core.estimation.solvers.context import numerical_work
from lfm_core.estimation.source import Source
from lfm_core.unknown import require_type


def estimate(
    model: Model,
    measurements: Measurements,
    settings: Settings | None = None,
    *,
    start: Estimate | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Reconstruct a model's latent forces, states and unknown parameters from measurements of its outputs.

    Whatever the settings leave open is chosen automatically, and revised while the data prefer an
    alternative. Read the result's `notices` before relying on it.

    Args:
        model: The system's equations.
        measurements: The samples, and the known inputs.
        settings: The choices that you want to make yourself.
        start: An earlier estimate of the same record, from which the solver starts. It is used if it has the
            same states, forces and unknown parameters, and lies within the bounds.
        progress: A function that is called with the fraction of the work that is done.

    Returns:
        An Estimate, with a 95 % band for each force, state, output and unknown parameter.

    Raises:
        InputError: The model, the measurements or the settings cannot be used.
        EstimationError: No solution was found.
    """
    return _estimate(revised, model, measurements, settings, start, progress or ignore)


def estimate_as_given(
    model: Model,
    measurements: Measurements,
    settings: Settings | None = None,
    *,
    start: Estimate | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """As `estimate`, with no revision: for a model whose guesses, priors and step are known to be good."""
    return _estimate(unrevised, model, measurements, settings, start, progress or ignore)


def _estimate(
    find: Callable[[Task], Source],
    model: Model,
    measurements: Measurements,
    given: Settings | None,
    start: Estimate | None,
    report: Progress,
) -> Estimate:
    given = Settings() if given is None else given
    for argument, kind in ((model, Model), (measurements, Measurements), (given, Settings)):
        require_type(argument, kind)
    measurements = with_output_name(measurements, names(model.outputs))
    # Checked before the model is extended, so that the message lists only the user's own outputs.
    check_names("output", measurements.values, names(model.outputs))
    model, given = extended(model, given)
    settings = complete(model, measurements, given)
    assert settings.step is not None
    grid = build_grid(model, measurements, settings.step)
    if not np.isfinite(grid.measured).any():
        raise InputError("Every value is missing. Pass the values by output name.")
    with numerical_work():
        if start is None or start._source.model._equations is not model._equations:
            _check_first_guess(System(model, NO_BOUNDS), grid)
        located = start._source.basis() if start else None
        source = find(Task(model, measurements, given, settings, grid, located, report))
        result = build_estimate(replace(source, assumed_held=_assumed_held(measurements)))
    report(1.0)
    return result


def _assumed_held(measurements: Measurements) -> tuple[str, ...]:
    """The inputs with one value per sample of which the user did not say how they run in between."""
    sampled = (name for name, signal in measurements.inputs.items() if not callable(signal))
    return tuple(name for name in sampled if name not in measurements.between_samples)


def _check_first_guess(system: System, grid: Grid) -> None:
    """Refuse a model that is not defined where the search would start."""
    try:
        linearise(system, grid[:2], resting_path(system, len(grid[:2])))
    except FloatingPointError as error:
        guesses = ", ".join(f"{state.name} = {state.initial:g}" for state in system.model.states)
        raise InputError(
            f"The model or its slope is not finite at the first guess ({guesses}), as with the logarithm or "
            "root of 0. Give each State an `initial`, and each Force a `mean`, of a typical size."
        ) from error
