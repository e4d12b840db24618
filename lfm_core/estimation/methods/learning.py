"""Hyperparameters and noise levels by marginal likelihood, with their priors.

The likelihood is that of the model linearised along the current estimate (Laplace's approximation, exact for
a linear model), without the bounds. Linearising and maximising alternate until the values settle.
The search runs on scores: each Unknown's distance from its guess, in standard deviations of its prior.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lfm_core.errors import EstimationError
from lfm_core.estimation.methods.kalman import linearise_along_filter
from lfm_core.estimation.problem.chain import Problem, build_chain, changes_under
from lfm_core.estimation.problem.grid import Grid
from lfm_core.estimation.problem.linearisation import Linearisation, Path, linearise
from lfm_core.estimation.problem.statistics import build_statistics, with_setting
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.doubling import Doubling
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.estimation.solvers.route import solve
from lfm_core.unknown import Unknown, paired, score_limits, score_of, substitute, value_at

# The settings whose Unknowns are learned. An unknown parameter is estimated with the states instead.
LEARNED = ("kernel", "measurement_noise", "process_noise")
# A nonlinear model is linearised this many times at most, each time at an estimate of this tolerance.
MAX_ROUNDS = 8
ROUGH_TOLERANCE = 1e-2
# About this many samples say as much as a prior does. It only scales the search.
PRIOR_SAMPLES = 20
# From this many nodes on, the search begins on the record's first tenth, where its steps are cheap.
LONG_GRID = 2_000
HEAD_START_RATIO = 10
# Under this many nodes, a Riccati pass is cheap, and doubling has little to save.
FEW_NODES = 200
# The next four are in scores. A round that moves no score further than this is the last.
SETTLED = 0.03
# How far from the guesses the search may go at first.
REACH = 6.0
# The steps of the differences that give the change in the matrices, and the curvature of the cost.
NUDGE = 1e-6
PROBE = 0.01
# In the log likelihood. It leaves the optimum a few hundredths of its own uncertainty away.
NEGLIGIBLE_GAIN = 1e-3
# From scores to the negative log posterior and its gradient.
Cost = Callable[[np.ndarray], tuple[float, np.ndarray]]


def unknowns_of(settings: Settings) -> list[Unknown]:
    """List the Unknowns that learning settles, in the order of their scores."""
    return [unknown for _, unknown, _ in learned_values(settings, settings)]


def learned_values(asked: Settings, learned: Settings) -> list[tuple[tuple, Unknown, float]]:
    """List each Unknown with its place, such as ("kernel", "inflow", "amplitude"), and its learned value."""
    pairs = paired(_learnable(asked), _learnable(learned))
    return [(place, unknown, float(value)) for place, unknown, value in pairs]


def resolved(settings: Settings, scores: np.ndarray) -> Settings:
    """Copy the settings, with each Unknown replaced by its value at its score."""
    remaining = iter(scores)
    values = substitute(_learnable(settings), lambda unknown: value_at(unknown, next(remaining)))
    return replace(settings, **values)


def _learnable(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in LEARNED}


def problem_for(system: System, grid: Grid, settings: Settings) -> Problem:
    """Pose the problem for complete settings. An Unknown that is left in them counts as its guess."""
    statistics = build_statistics(system, settings)
    return Problem(system, statistics, grid, statistics.prior)


def learn(
    system: System,
    grid: Grid,
    settings: Settings,
    path: Path,
    progress: Callable[[float], None],
    earlier: Settings | None = None,
) -> tuple[Settings, Path]:
    """Learn the Unknowns. Gives settings without any, and a path from which the estimator can start.

    The search begins at the guesses, or at the values in the `earlier` settings.
    """
    if not unknowns_of(settings):
        return settings, path
    if earlier is None:
        start = _head_start(system, grid, settings, path)
    else:
        scores = np.array(
            [score_of(unknown, value) for _, unknown, value in learned_values(settings, earlier)]
        )
        start = scores, _usual_curvature(grid, len(scores))
    scores, path, _ = _search(system, grid, settings, path, progress, start)
    return resolved(settings, scores), path


def _search(
    system: System,
    grid: Grid,
    settings: Settings,
    path: Path,
    progress: Callable[[float], None],
    start: tuple[np.ndarray, np.ndarray],
) -> tuple[np.ndarray, Path, Cost]:
    """Linearise and minimise in turn, from these scores and this curvature of the cost.

    Gives the best scores, with the last path and the last cost.
    """
    limits = np.array([score_limits(unknown) for unknown in unknowns_of(settings)])
    scores, curvature = start
    # A wild trial step would overflow, so the search is fenced in. A fence that stops it is moved.
    fence = np.outer(np.maximum(REACH, np.abs(scores) + 1), [-1, 1])
    is_exact = system.is_linear and not grid.censoring.any()
    for finished in range(1, MAX_ROUNDS + 1):
        problem = problem_for(system, grid, resolved(settings, scores))
        if is_exact:
            local = linearise(system, grid, path)
        elif settings.method == "kalman":
            local = linearise_along_filter(problem)
        else:
            solution = solve(problem, path, settings, tolerance=ROUGH_TOLERANCE)
            local = solution.local
            path = solution.path
        cost = learning_cost(problem, local, settings)
        before = scores
        scores = _minimise(cost, scores, curvature, np.clip(limits, fence[:, :1], fence[:, 1:]))
        progress(1 - 0.5**finished)
        stopped = np.abs(fence - scores[:, None]) < SETTLED
        fence += stopped * [-REACH, REACH]
        if not stopped.any() and (is_exact or np.abs(scores - before).max() < SETTLED):
            break
    return scores, path, cost


def _head_start(system: System, grid: Grid, settings: Settings, path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Choose the first scores and guess the cost's curvature. A long record gets both from its first part."""
    count = len(unknowns_of(settings))
    if len(grid) < LONG_GRID:
        return np.zeros(count), _usual_curvature(grid, count)
    first = slice(len(grid) // HEAD_START_RATIO)
    grid = grid[first]
    path = path[first]
    start = _head_start(system, grid, settings, path)
    scores, _, cost = _search(system, grid, settings, path, lambda _: None, start)
    _, slope = cost(scores)
    probed = np.array([cost(scores + step)[1] for step in PROBE * np.eye(count)])
    from_data = (probed - slope) / PROBE - _prior_weight(settings) * np.eye(count)
    return scores, np.eye(count) + HEAD_START_RATIO * (from_data + from_data.T) / 2


def _usual_curvature(grid: Grid, count: int) -> np.ndarray:
    return np.eye(count) * (1 + grid.is_sample.sum() / PRIOR_SAMPLES)


def _prior_weight(settings: Settings) -> float:
    """The weight of the priors in the cost: 1, or 0 for plain maximum likelihood."""
    return float(settings.learning == "posterior")


def learning_cost(problem: Problem, local: Linearisation, settings: Settings) -> Cost:
    """Make the function that learning minimises, for the model as it is linearised in `local`."""
    system = problem.system
    at_guesses = problem_for(system, problem.grid, settings)
    deadline = time.monotonic() + settings.time_limit
    prior = _prior_weight(settings)
    unknowns = [(place, unknown) for place, unknown, _ in learned_values(settings, settings)]
    doubling = _doubling_for(at_guesses, local, len(unknowns))

    def cost(scores: np.ndarray) -> tuple[float, np.ndarray]:
        if time.monotonic() > deadline:
            raise EstimationError(
                "Learning reached the time limit. Raise it, or learn on fewer samples (learning_samples)."
            )
        values = _learnable(settings)
        for (place, unknown), score in zip(unknowns, scores, strict=True):
            values = _with_value(values, place, value_at(unknown, score))
        statistics = at_guesses.statistics
        for name in LEARNED:
            statistics = with_setting(statistics, system, name, values[name])
        nearby = []
        for (place, unknown), score in zip(unknowns, scores, strict=True):
            nudged = _with_value(values, place, value_at(unknown, score + NUDGE))
            nearby.append(with_setting(statistics, system, place[0], nudged[place[0]]))

        if doubling and (found := doubling.log_likelihood(statistics, nearby)):
            log_likelihood, changes = found
        else:
            here = Problem(system, statistics, problem.grid, statistics.prior)
            posterior = Posterior(build_chain(here, local))
            log_likelihood = posterior.log_likelihood
            changes = changes_under(here, local, posterior.slopes(), nearby)
        return prior * scores @ scores / 2 - log_likelihood, prior * scores - changes / NUDGE

    return cost


def _doubling_for(problem: Problem, local: Linearisation, unknown_count: int) -> Doubling | None:
    """Plan the likelihood by doubling, where that applies and is faster than a Riccati pass."""
    nodes = len(problem.grid)
    if not problem.system.is_linear or problem.statistics.noise_correlation is not None or nodes < FEW_NODES:
        return None
    doubling = Doubling(problem, local)
    return doubling if 0 < unknown_count * doubling.joins < nodes else None


def _with_value(tree: Any, place: tuple, value: float) -> Any:
    """Copy nested dicts, tuples and dataclasses, with this value at the place to which the keys lead."""
    if not place:
        return value
    key = place[0]
    if isinstance(tree, Mapping):
        return {**tree, key: _with_value(tree[key], place[1:], value)}
    if isinstance(tree, tuple):
        return (*tree[:key], _with_value(tree[key], place[1:], value), *tree[key + 1 :])
    return replace(tree, **{key: _with_value(getattr(tree, key), place[1:], value)})


def _minimise(cost: Cost, start: np.ndarray, curvature: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Minimise the cost within the limits.

    The search's coordinates undo the expected curvature, so that its first step is Newton's.
    """
    # It takes a fifth of a second to import, and a fit with given settings never needs it.
    from scipy.optimize import LinearConstraint, minimize

    sizes, directions = np.linalg.eigh(curvature)
    basis = directions / np.sqrt(np.maximum(sizes, 1.0))

    def scores_at(point: np.ndarray) -> np.ndarray:
        return np.clip(start + basis @ point, *limits.T)

    def cost_at(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = cost(scores_at(point))
        return value, slope @ basis

    within = LinearConstraint(basis, *(limits.T - start))
    options = {"ftol": NEGLIGIBLE_GAIN, "maxiter": 100}
    found = minimize(
        cost_at, np.zeros_like(start), jac=True, method="SLSQP", constraints=within, options=options
    )
    if not np.isfinite(found.fun):
        raise EstimationError("The likelihood is not finite. Check the model's scales and the guesses.")
    return scores_at(found.x)
