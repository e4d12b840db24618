"""Find the size of the forces and first states for which the model states none, before the first fit.

Their automatic priors assume a size of about 1. Learning would take far larger data for noise, and explain
far smaller data by an endless length scale.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lfm_core.estimation.methods.learning import problem_for
from lfm_core.estimation.model import Model, State, names
from lfm_core.estimation.problem.chain import build_chain
from lfm_core.estimation.problem.defaults import default_spread, kernels_by_force
from lfm_core.estimation.problem.grid import Grid
from lfm_core.estimation.problem.linearisation import linearise, resting_path
from lfm_core.estimation.problem.system import System, state_scale
from lfm_core.estimation.revision.state import Task
from lfm_core.estimation.settings import NO_BOUNDS, Settings
from lfm_core.estimation.solvers.context import FAILURES
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.estimation.solvers.solution import quantities
from lfm_core.kernels import Matern
from lfm_core.unknown import Unknown

# An order of magnitude shows within this many nodes.
GLANCE = 400
# Over more than these, an unstable first guess would make every state look small.
FIRST_SAMPLES = 10
# A state with no guess has a scale of 1, unless that is over this many times its size.
WITHOUT_GUESS = 100.0
# A prior that is far too narrow gains nothing from one tenfold step.
FACTORS = (1e1, 1e3, 1e6)
WEAKER = 1e-2
MOST_STEPS = 12
# In the log likelihood. Learning mends anything less, so only a wrong order of magnitude is acted on here.
CLEAR_GAIN = 20.0


def sized_model_and_settings(task: Task) -> tuple[Model, Settings]:
    """The model with a scale for every state and force, and settings whose automatic priors suit the data."""
    model = task.model
    # A size raises a scale to 1 at most.
    if not all(state.scale or abs(state.initial) >= 1 for state in model.states):
        model = _with_scales(model, state_sizes(model, task.grid, task.completed))
    spread = {
        s.name: default_spread(s) for s in model.states if s.name in open_states(task.model, task.given)
    }
    settings = with_sizes(task.model, task.grid, task.given, with_spread(task.completed, spread))
    return _with_force_scales(model, task.given, settings), settings


def with_spread(settings: Settings, spread: Mapping[str, float]) -> Settings:
    """The settings with another initial_spread for these states."""
    return replace(settings, initial_spread={**settings.initial_spread, **spread})


def open_states(model: Model, given: Settings) -> list[str]:
    """The states whose first value has an automatic prior."""
    unstated = (state for state in model.states if state.scale is None and state.spread is None)
    return [state.name for state in unstated if state.name not in given.initial_spread]


def state_sizes(model: Model, grid: Grid, settings: Settings) -> dict[str, float]:
    """How far each first state alone must move to carry an output from the first guess to the data.

    Infinite for a state of which the first samples show nothing.
    """
    system = System(model, NO_BOUNDS)
    grid = grid[:GLANCE]
    path = resting_path(system, len(grid))
    states = system.state_count
    local = linearise(system, grid, path)
    distance = np.abs(grid.measured - quantities(local, path.nodes)[:, system.variable_count :])
    distance = np.where(np.isfinite(distance), distance, 0.0).max(axis=0)
    chain = build_chain(problem_for(system, grid, settings), local)
    response = np.eye(chain.offset.shape[1], states)
    effect = np.zeros((len(distance), states))
    for node in range(len(grid.first_samples(FIRST_SAMPLES))):
        response = chain.transition[node] @ response if node else response
        effect = np.fmax(effect, np.abs(chain.observation[node] @ response))
    sizes = np.where(distance[:, None] > 0, distance[:, None] / effect, np.inf).min(axis=0)
    return dict(zip(names(model.states), (sizes * system.scale[:states]).tolist(), strict=True))


def _with_scales(model: Model, sizes: Mapping[str, float]) -> Model:
    """Give a scale to each state that has none, so that a small first guess makes no tight prior."""

    def scale(state: State) -> float:
        size = sizes[state.name]
        if state.scale or not 0 < size < np.inf:
            return state_scale(state)
        return max(abs(state.initial), min(size if state.initial else WITHOUT_GUESS * size, 1.0))

    return replace(model, states=[replace(state, scale=scale(state)) for state in model.states])


def _with_force_scales(model: Model, given: Settings, sized: Settings) -> Model:
    """Give a force that proves small its size as its scale, since the solver's tolerances are absolute."""
    chosen = kernels_by_force(model, given)
    kernels = kernels_by_force(model, sized)
    sizes = {
        name: float(kernel.covariance(0.0)) ** 0.5 for name, kernel in kernels.items() if name not in chosen
    }
    forces = [
        replace(f, scale=sizes[f.name]) if sizes.get(f.name, np.inf) < f.scale / 10 else f
        for f in model.forces
    ]
    return replace(model, forces=forces)


def with_sizes(model: Model, grid: Grid, given: Settings, completed: Settings) -> Settings:
    """Resize the priors that `given` left open, while the data clearly ask for it."""
    chosen = kernels_by_force(model, given)
    forces = [force.name for force in model.forces if force.scale == 1 and force.name not in chosen]
    if not forces:
        return completed
    system = System(model, NO_BOUNDS)
    grid = grid[:GLANCE]
    states = open_states(model, given)
    local = linearise(system, grid, resting_path(system, len(grid)))

    def likelihood(settings: Settings) -> float:
        # A trial that is a million times too large can break the computation, and has then simply lost.
        with suppress(*FAILURES):
            value = Posterior(build_chain(problem_for(system, grid, settings), local)).log_likelihood
            if np.isfinite(value):
                return value
        return -np.inf

    best = completed
    reached = likelihood(completed)
    for _ in range(MOST_STEPS):
        trials = [_stronger(best, force, factor) for force in forces for factor in (WEAKER, *FACTORS)]
        trials += [_vaguer(best, states, factor) for factor in FACTORS if states]
        scores = [likelihood(trial) for trial in trials]
        if not max(scores) > reached + CLEAR_GAIN:
            break
        reached = max(scores)
        best = trials[scores.index(reached)]
    return best


def _stronger(settings: Settings, force: str, factor: float) -> Settings:
    assert isinstance(settings.kernel, Mapping)
    kernel = settings.kernel[force]
    assert isinstance(kernel, Matern) and isinstance(kernel.amplitude, Unknown)
    amplitude = replace(kernel.amplitude, guess=factor * kernel.amplitude.guess)
    return replace(settings, kernel={**settings.kernel, force: replace(kernel, amplitude=amplitude)})


def _vaguer(settings: Settings, states: list[str], factor: float) -> Settings:
    return with_spread(settings, {name: factor * settings.initial_spread[name] for name in states})
