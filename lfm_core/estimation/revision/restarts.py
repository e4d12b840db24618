"""Other starts for a nonlinear problem. Gauss-Newton stops wherever the slope is zero, on a saddle too."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lfm_core.estimation.checks.residuals import residual_notices
from lfm_core.estimation.model import names
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.defaults import INITIAL_SPREAD_IN_SCALES
from lfm_core.estimation.problem.linearisation import Path, path_through, resting_path
from lfm_core.estimation.revision.priors import free_states
from lfm_core.estimation.revision.sizing import state_sizes, with_spread
from lfm_core.estimation.revision.state import Candidate, Fit, Task
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.context import FAILURES
from lfm_core.estimation.solvers.gauss_newton import solve_by_gauss_newton
from lfm_core.estimation.solvers.route import solve_at_nodes
from lfm_core.estimation.solvers.solution import Solution
from lfm_core.estimation.source import Located
from lfm_core.kernels.state_space import square_root

# Up to this many nodes a search is cheap enough to be made even where the residuals look sound.
CHEAP_NODES = 1_000
# A start that leads anywhere does so within half of the solver's usual iterations.
ITERATIONS = 40
# In the solver's units. Solutions that agree to a hundred times the tolerance are the same one.
TOLERANCE = 1e-5
SAME_SOLUTION = 1e-3
# How far the states may drift from the model between two samples, in their scales, stage by stage.
DRIFTS = (1.0, 0.1, 0.01)
# A rough solution will do for a stage, since the next one moves it again.
STAGE_TOLERANCE = 1e-2
# In the log posterior. A solution that is worse than the best by more cannot win, and is not proposed.
HOPELESS = 1.0


def other_solutions(task: Task, fit: Fit) -> Iterator[Candidate]:
    """Propose each other solution that is about as probable as the best, or better.

    The starts lie along the data and around the estimate. If the residuals are suspect, they also cover
    the widest prior that the first states could need.
    """
    source = fit.source
    if source.problem.system.is_linear or source.settings.method == "kalman":
        return
    is_suspect = bool(residual_notices(source.problem, source.track))
    is_routine = task.start is None and source.problem.grid is task.grid and len(task.grid) <= CHEAP_NODES
    if not (is_suspect or is_routine):
        return
    deadline = time.monotonic() + source.settings.time_limit
    problem = _at_its_widest(task, fit) if is_suspect else source.problem
    here = solve_at_nodes(*source.basis(), replace(source.settings, solver="auto"))
    starts = [path_along_data(problem, deadline), *_around(here, pairs=2 if is_suspect else 1)]
    if is_suspect:
        starts += [path_along_data(_with_noise_as_guessed(task, problem), deadline), *_from_prior(problem)]
    found = [here]
    for start in starts:
        with suppress(*FAILURES):
            solution = solve_by_gauss_newton(problem, start, TOLERANCE, deadline, ITERATIONS)
            if not any(np.allclose(solution.states, s.states, SAME_SOLUTION, SAME_SOLUTION) for s in found):
                found.append(solution)
    least_cost = min(solution.cost for solution in found)
    for solution in found[1:]:
        if solution.cost < least_cost + HOPELESS:
            # What was learned belongs to the old solution, so learning starts afresh.
            start_there = Located(source.problem, solution.path)
            yield fit.varied(settings=_admitting(task, fit, solution), start=start_there, earlier=None)


def path_along_data(problem: Problem, deadline: float) -> Path:
    """Let the states follow the data whatever the model says, and then hand them back to it by stages."""
    statistics = problem.statistics
    path = resting_path(problem.system, len(problem.grid))
    for drift in DRIFTS:
        sizes = np.maximum(np.abs(path.nodes[:, : problem.system.state_count]).mean(axis=0), 1.0)
        variance = statistics.disturbance_variance + (drift * sizes) ** 2 / problem.grid.sample_interval
        loose = replace(statistics, disturbance_variance=variance, last_discretisation={})
        with suppress(*FAILURES):
            drifting = replace(problem, statistics=loose)
            path = solve_by_gauss_newton(drifting, path, STAGE_TOLERANCE, deadline, ITERATIONS).path
    return path


def _with_noise_as_guessed(task: Task, problem: Problem) -> Problem:
    """The problem with no more noise than was first guessed.

    A wrong solution leaves the whole signal to the noise, and with so much noise no path follows the data.
    """
    variance = problem.statistics.noise_variance.copy()
    for column, output in enumerate(names(task.model.outputs)):
        variance[column] = min(variance[column], float(task.completed.measurement_noise[output]) ** 2)
    return replace(problem, statistics=replace(problem.statistics, noise_variance=variance))


def _at_its_widest(task: Task, fit: Fit) -> Problem:
    """The fit's problem, with room for each free first state to move as far as the data could need."""
    problem = fit.source.problem
    sizes = state_sizes(task.model, task.grid, task.completed)
    covariance = problem.prior.covariance.copy()
    for name in free_states(task, fit):
        if np.isfinite(sizes[name]):
            index = names(task.model.states).index(name)
            needed = INITIAL_SPREAD_IN_SCALES * sizes[name] / problem.system.scale[index]
            covariance[index, index] = max(covariance[index, index], needed**2)
    return replace(problem, prior=replace(problem.prior, covariance=covariance))


def _admitting(task: Task, fit: Fit, solution: Solution) -> Settings:
    """The fit's settings, with priors that are wide enough for this solution's first states."""
    system = solution.problem.system
    asked = fit.source.asked
    moves = np.abs(solution.path.nodes[0] - system.initial) * system.scale[: system.variable_count]
    moved = dict(zip(names(task.model.states), moves.tolist(), strict=False))
    return with_spread(asked, {n: max(asked.initial_spread[n], moved[n]) for n in free_states(task, fit)})


def _around(solution: Solution, pairs: int) -> Iterator[Path]:
    """Starts drawn from the solution's posterior. That is widest along the way down from a saddle."""
    problem = solution.problem
    rows = np.broadcast_to(problem.statistics.lift, (len(problem.grid), *problem.statistics.lift.shape))
    for deviation in solution.posterior.draw_deviations(rows, pairs, np.random.default_rng(0)):
        yield from _either_way(problem, solution.path.nodes, deviation)


def _from_prior(problem: Problem) -> Iterator[Path]:
    """Starts that rest in other first guesses, drawn from the prior."""
    root = problem.statistics.lift @ square_root(problem.prior.covariance)
    resting = resting_path(problem.system, len(problem.grid)).nodes
    for draw in np.random.default_rng(0).standard_normal((2, root.shape[1])):
        yield from _either_way(problem, resting, root @ draw / 2)


def _either_way(problem: Problem, nodes: np.ndarray, deviation: np.ndarray) -> Iterator[Path]:
    """The paths that lie this far on either side of these nodes, within the bounds."""
    system = problem.system
    lower, upper = system.limits[:, : system.variable_count]
    for moved in (nodes + deviation, nodes - deviation):
        # Mirrored in the bounds, since a saddle often lies on one.
        mirrored = 2 * np.clip(moved, lower, upper) - moved
        yield path_through(system, np.clip(mirrored, lower, upper))
