"""The size of forces and first states for which the model states none.

Their automatic priors assume a size of about 1. Learning would take far larger data for noise.
"""

from collections.abc import Mapping
from dataclasses import replace

from lfm_core.estimation.methods.learning import problem_for
from lfm_core.estimation.problem.chain import build_chain
from lfm_core.estimation.problem.defaults import kernels_by_force
from lfm_core.estimation.problem.grid import Grid
from lfm_core.estimation.problem.linearisation import linearise, resting_path
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.kernels import Matern
from lfm_core.unknown import Unknown

GLANCE = 400
# A prior that is far too narrow gains nothing from one tenfold step.
FACTORS = (1e1, 1e3, 1e6)
MOST_STEPS = 12
# In the log likelihood.
CLEAR_GAIN = 20.0


def with_sizes(system: System, grid: Grid, given: Settings, completed: Settings) -> Settings:
    """Widen the priors that `given` left open, while the data clearly ask for it."""
    model, grid = system.model, grid[:GLANCE]
    chosen = kernels_by_force(model, given)
    forces = [force.name for force in model.forces if force.scale == 1 and force.name not in chosen]
    states = [s.name for s in model.states if s.scale is None and s.name not in given.initial_spread]
    if not forces:
        return completed
    local = linearise(system, grid, resting_path(system, len(grid)))

    def likelihood(settings: Settings) -> float:
        return Posterior(build_chain(problem_for(system, grid, settings), local)).log_likelihood

    best, reached = completed, likelihood(completed)
    for _ in range(MOST_STEPS):
        trials = [_stronger(best, force, factor) for force in forces for factor in FACTORS]
        trials += [_vaguer(best, states, factor) for factor in FACTORS if states]
        scores = [likelihood(trial) for trial in trials]
        if not max(scores) > reached + CLEAR_GAIN:
            break
        best, reached = trials[scores.index(max(scores))], max(scores)
    return best


def _stronger(settings: Settings, force: str, factor: float) -> Settings:
    assert isinstance(settings.kernel, Mapping)
    kernel = settings.kernel[force]
    assert isinstance(kernel, Matern) and isinstance(kernel.amplitude, Unknown)
    amplitude = replace(kernel.amplitude, guess=factor * kernel.amplitude.guess)
    return replace(settings, kernel={**settings.kernel, force: replace(kernel, amplitude=amplitude)})


def _vaguer(settings: Settings, states: list[str], factor: float) -> Settings:
    wider = {name: factor * settings.initial_spread[name] for name in states}
    return replace(settings, initial_spread={**settings.initial_spread, **wider})
