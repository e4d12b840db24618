"""`estimate`: from a model, measurements and settings to an Estimate."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from lfm_core.errors import EstimationError, InputError
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.methods.full_information import full_information
from lfm_core.estimation.methods.kalman import kalman_smoother
from lfm_core.estimation.methods.learning import learn, problem_for, unknowns_of
from lfm_core.estimation.methods.moving_horizon import moving_horizon
from lfm_core.estimation.methods.sizing import with_sizes
from lfm_core.estimation.model import Model, names
from lfm_core.estimation.problem.defaults import complete
from lfm_core.estimation.problem.grid import Grid, build_grid
from lfm_core.estimation.problem.kernel_states import absorb_kernels, length_scale_name, needs_kernel_states
from lfm_core.estimation.problem.linearisation import Path, linearise, resting_path
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.result import Estimate, Source, build_estimate
from lfm_core.estimation.settings import Bounds, Settings
from lfm_core.estimation.solvers.context import numerical_work
from lfm_core.estimation.solvers.escape import ForceEscapes
from lfm_core.kernels.families import Companion
from lfm_core.unknown import Unknown, require_type

Progress = Callable[[float], None]
NO_BOUNDS = Bounds(states={}, forces={}, outputs={})


def estimate(
    model: Model,
    measurements: Measurements,
    settings: Settings | None = None,
    *,
    start: Estimate | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Reconstruct the forces and states. Raises InputError, or EstimationError if no solution is found.

    `start`, an earlier estimate of the same record, saves iterations. `progress` is told the fraction done.
    """
    given = Settings() if settings is None else settings
    for argument, kind in ((model, Model), (measurements, Measurements), (given, Settings)):
        require_type(argument, kind)
    settings = complete(model, measurements, given)
    model = model.with_parameters(settings.parameters)
    assert settings.step is not None
    grid = build_grid(model, measurements, settings.step)
    if not np.isfinite(grid.measured).any():
        raise InputError("Every value is missing. Pass the values by output name.")
    report = progress or _ignore
    with numerical_work():
        run = _with_kernel_states if needs_kernel_states(model, settings) else _run
        unbounded = System(model, NO_BOUNDS)
        _check_first_guess(unbounded, grid)
        source = run(model, grid, with_sizes(unbounded, grid, given, settings), start, report)
        result = build_estimate(source)
    if not (np.isfinite(source.track.mean).all() and np.isfinite(source.track.deviation).all()):
        raise EstimationError("The estimate or its band is not finite. Use less extreme settings.")
    report(1.0)
    return result


def _run(model: Model, grid: Grid, settings: Settings, start: Estimate | None, report: Progress) -> Source:
    bounds = NO_BOUNDS if settings.method == "kalman" else settings.bounds
    try:
        return _run_on(System(model, bounds), grid, settings, start, report)
    except ForceEscapes:
        return _run_on(System(model, bounds, collocated=True), grid, settings, start, report)


def _run_on(
    system: System, grid: Grid, settings: Settings, start: Estimate | None, report: Progress
) -> Source:
    path = _starting_path(system, grid, start)
    stretch = grid.first_samples(settings.learning_samples)
    share = (0.3 if settings.method == "mhe" else 0.9) if unknowns_of(settings) else 0.0
    settings, learned_path = learn(
        system, stretch, settings, path[: len(stretch)], lambda done: report(share * done)
    )
    if len(stretch) == len(grid):
        path = learned_path
    problem = problem_for(system, grid, settings)
    if settings.method == "kalman":
        track = kalman_smoother(problem)
    elif settings.method == "mhe":
        track = moving_horizon(problem, path, settings, lambda done: report(share + (1 - share) * done))
    else:
        track = full_information(problem, path, settings)
    return Source(system.model, settings, problem, track)


def _with_kernel_states(
    model: Model, grid: Grid, settings: Settings, start: Estimate | None, report: Progress
) -> Source:
    """The paper's way. Any Unknown other than a length scale that is a state is first learned as usual."""
    assert isinstance(settings.kernel, Mapping)
    as_state = {
        force: kernel.length_scale
        for force, kernel in settings.kernel.items()
        if settings.length_scale_as_state
        and isinstance(kernel, Companion)
        and isinstance(kernel.length_scale, Unknown)
    }
    stretch = grid.first_samples(settings.learning_samples)
    if len(unknowns_of(settings)) > len(as_state):
        settings = _with_length_scales(_learn_plainly(model, stretch, settings), as_state)
    if as_state and settings.learning_samples is not None:
        method = "kalman" if settings.method == "kalman" else "fie"
        first = _run_absorbed(model, stretch, replace(settings, method=method), None, _ignore)  # type: ignore[arg-type]
        states = first.displaced(0.0)["states"]
        settings = _with_length_scales(
            settings, {f: float(states[length_scale_name(f)][-1]) for f in as_state}
        )
    return _run_absorbed(model, grid, settings, start, report)


def _learn_plainly(model: Model, stretch: Grid, settings: Settings) -> Settings:
    """Learn with the kernels in their usual form, which has no use for the noise on their states."""
    own = names(model.states)
    extra = {name: float(level) for name, level in settings.process_noise.items() if name not in own}
    system = System(model, settings.bounds)
    plain = replace(settings, process_noise={name: settings.process_noise[name] for name in own})
    learned, _ = learn(system, stretch, plain, resting_path(system, len(stretch)), _ignore)
    return replace(learned, process_noise={**learned.process_noise, **extra})


def _with_length_scales(settings: Settings, lengths: Mapping[str, float | Unknown]) -> Settings:
    assert isinstance(settings.kernel, Mapping)
    changed = {f: replace(settings.kernel[f], length_scale=length) for f, length in lengths.items()}  # type: ignore[type-var]
    return replace(settings, kernel={**settings.kernel, **changed})


def _run_absorbed(
    model: Model, grid: Grid, settings: Settings, start: Estimate | None, report: Progress
) -> Source:
    absorbed, own_settings = absorb_kernels(model, settings)
    source = _run(absorbed, grid, own_settings, start, report)
    return replace(source, model=model, settings=settings)


def _check_first_guess(system: System, grid: Grid) -> None:
    try:
        linearise(system, grid[:2], resting_path(system, len(grid[:2])))
    except FloatingPointError as error:
        guesses = ", ".join(f"{state.name} = {state.initial:g}" for state in system.model.states)
        raise InputError(
            f"The model or its slope is not finite at the first guess ({guesses}), as with the logarithm or "
            "root of 0. Give each State an `initial`, and each Force a `mean`, of a typical size."
        ) from error


def _starting_path(system: System, grid: Grid, start: Estimate | None) -> Path:
    if start is not None:
        earlier = start._source.problem
        if earlier.system.rate is system.rate and np.array_equal(earlier.grid.time, grid.time):
            path = start._source.path()
            # A smoother's path, or one from looser bounds, may lie where the model is not defined.
            lower, upper = system.limits[:, : system.variable_count]
            if ((path.nodes >= lower - 1e-6) & (path.nodes <= upper + 1e-6)).all():
                return path
    return resting_path(system, len(grid))


def _ignore(_: float) -> None:
    pass
