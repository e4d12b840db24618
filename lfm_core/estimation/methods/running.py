"""One run of the chosen method: learning, and then one descent from one start.

The revision calls `run` once for each alternative that it weighs.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lfm_core.errors import EstimationError
from lfm_core.estimation.methods.full_information import full_information
from lfm_core.estimation.methods.kalman import kalman_smoother
from lfm_core.estimation.methods.learning import learn, problem_for, unknowns_of
from lfm_core.estimation.methods.moving_horizon import moving_horizon
from lfm_core.estimation.model import Model, names
from lfm_core.estimation.problem.grid import Grid
from lfm_core.estimation.problem.kernel_states import absorb_kernels, length_scale_name, needs_kernel_states
from lfm_core.estimation.problem.linearisation import Path, resampled, resting_path
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import NO_BOUNDS, Settings
from lfm_core.estimation.solvers.escape import ForceEscapes
from lfm_core.estimation.source import Located, Source
from lfm_core.kernels.families import Companion
from lfm_core.unknown import Unknown

# A function that is told the fraction of the work that is done.
Progress = Callable[[float], None]
# Roughly the share of a run's time that learning takes, for the reports of progress.
LEARNING_SHARE = {"fie": 0.9, "kalman": 0.9, "mhe": 0.3}
# An earlier path may lie this far outside the bounds, as a solver's tolerance leaves it.
BOUND_SLACK = 1e-6


def run(
    model: Model,
    grid: Grid,
    settings: Settings,
    start: Located | None,
    report: Progress,
    earlier: Settings | None = None,
) -> Source:
    """Learn the Unknowns in complete settings, and estimate with the result.

    The descent begins at `start`, and learning at the values in the `earlier` settings, if they are given.
    """
    if needs_kernel_states(model, settings):
        source = _with_kernel_states(model, grid, settings, start, report)
    else:
        source = _run(model, grid, settings, start, report, earlier)
    if not (np.isfinite(source.track.mean).all() and np.isfinite(source.track.deviation).all()):
        raise EstimationError("The estimate or its band is not finite. Use less extreme settings.")
    return replace(source, asked=settings)


def _run(
    model: Model,
    grid: Grid,
    settings: Settings,
    start: Located | None,
    report: Progress,
    earlier: Settings | None,
) -> Source:
    """Run with exact steps if the model is linear, and again by collocation if a force escapes its bounds."""
    bounds = NO_BOUNDS if settings.method == "kalman" else settings.bounds
    try:
        return _run_on(System(model, bounds), grid, settings, start, report, earlier)
    except ForceEscapes:
        return _run_on(System(model, bounds, collocated=True), grid, settings, start, report, earlier)


def _run_on(
    system: System,
    grid: Grid,
    settings: Settings,
    start: Located | None,
    report: Progress,
    earlier: Settings | None,
) -> Source:
    """Learn and estimate in this discretisation."""
    path = _starting_path(system, grid, start)
    stretch = grid.first_samples(settings.learning_samples)
    share = LEARNING_SHARE[settings.method] if unknowns_of(settings) else 0.0
    settings, learned_path = learn(
        system, stretch, settings, path[: len(stretch)], lambda done: report(share * done), earlier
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
    return Source(system.model, settings, problem, track, asked=settings)


def _with_kernel_states(
    model: Model, grid: Grid, settings: Settings, start: Located | None, report: Progress
) -> Source:
    """Run in the paper's form, in which the kernels' states are states of the model.

    Every Unknown but a length scale that is a state is first learned as usual. With `learning_samples`, such
    a length scale starts from its estimate on those samples.
    """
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
        on_stretch = replace(settings, method="fie") if settings.method == "mhe" else settings
        states = _run_absorbed(model, stretch, on_stretch, None, ignore).displaced(0.0)["states"]
        lengths = {force: float(states[length_scale_name(force)][-1]) for force in as_state}
        settings = _with_length_scales(settings, lengths)
    return _run_absorbed(model, grid, settings, start, report)


def _learn_plainly(model: Model, stretch: Grid, settings: Settings) -> Settings:
    """Learn with the kernels in their usual form, which has no use for the noise on their states."""
    own = names(model.states)
    extra = {name: float(level) for name, level in settings.process_noise.items() if name not in own}
    system = System(model, settings.bounds)
    plain = replace(settings, process_noise={name: settings.process_noise[name] for name in own})
    learned, _ = learn(system, stretch, plain, resting_path(system, len(stretch)), ignore)
    return replace(learned, process_noise={**learned.process_noise, **extra})


def _with_length_scales(settings: Settings, lengths: Mapping[str, float | Unknown]) -> Settings:
    assert isinstance(settings.kernel, Mapping)
    kernels: dict[str, Any] = dict(settings.kernel)
    for force, length in lengths.items():
        kernels[force] = replace(kernels[force], length_scale=length)
    return replace(settings, kernel=kernels)


def _run_absorbed(
    model: Model, grid: Grid, settings: Settings, start: Located | None, report: Progress
) -> Source:
    """Run the model that holds its kernels' states, and give the result the user's model and settings."""
    absorbed, own_settings = absorb_kernels(model, settings)
    source = _run(absorbed, grid, own_settings, start, report, None)
    return replace(source, model=model, settings=settings)


def _starting_path(system: System, grid: Grid, start: Located | None) -> Path:
    """Use the path of an earlier estimate if it has the same variables and span, and else the first guess."""
    if start is None:
        return resting_path(system, len(grid))
    old = start.problem
    is_same_span = np.array_equal(old.grid.time[[0, -1]], grid.time[[0, -1]])
    if _variables(old.system) != _variables(system) or not is_same_span:
        return resting_path(system, len(grid))
    nodes = start.path.nodes * (old.system.scale / system.scale)[: system.variable_count]
    # A smoother's path, or one from looser bounds, may lie where the model is not defined.
    lower, upper = system.limits[:, : system.variable_count]
    if not ((nodes >= lower - BOUND_SLACK) & (nodes <= upper + BOUND_SLACK)).all():
        return resting_path(system, len(grid))
    return resampled(system, nodes, old.grid, grid)


def _variables(system: System) -> list[tuple[str, bool]]:
    """The name of each of the solver's variables, and whether it is logarithmic."""
    return list(zip(system.quantity_names[: system.variable_count], system.is_log.tolist(), strict=False))


def ignore(_: float) -> None:
    """Take a report of progress, and do nothing with it."""
