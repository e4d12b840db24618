"""Full information estimation: one problem over the whole record."""

from dataclasses import replace

from lfm_core.estimation.methods.track import Track, track_of
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.linearisation import Path
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.estimation.solvers.route import solve


def full_information(problem: Problem, start: Path, settings: Settings) -> Track:
    """Solve the whole record, with its bands and its likelihood."""
    solution = solve(problem, start, settings)
    # A censored value narrows no band, but it does count in the likelihood.
    with_censored = Posterior(solution.chain) if problem.grid.censoring.any() else solution.posterior
    return replace(
        track_of(solution, slice(None)),
        log_likelihood=with_censored.log_likelihood,
        posterior=(solution.local, solution.posterior),
    )
