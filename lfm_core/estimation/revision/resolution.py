"""Refine the grid's step and the rounding of jumps, until halving either no longer changes the result."""

from dataclasses import replace

import numpy as np

from lfm_core.estimation.checks.discretisation import (
    DWELLING,
    TOLERATED,
    jump_distances,
    rounding_error,
    share_on_jump,
    step_error,
)
from lfm_core.estimation.extension import jumps_of
from lfm_core.estimation.jumps import width_name
from lfm_core.estimation.problem.grid import MAX_NODES, build_grid
from lfm_core.estimation.revision.state import Candidate, Fit, Task
from lfm_core.estimation.solvers.context import FAILURES

# These bound the time that a default fit can take. A grid is divided this many times over at most, and past
# this many nodes only by four.
FINEST_DIVISION = 64
MANY_NODES = 20_000
# Collocation is of third order, so halving the step takes off seven eighths of the error at best.
HALVING_GAIN = 8
# A jump's width as a share of the usual distance from it. The first is gentle enough for the solver to
# cross, and the next lead it to about 1 %. At the least width, a crossing is as brief as the finest step.
FIRST_WIDTHS = (0.1, 0.05, 0.025, 0.0125)
LEAST_WIDTH = 1e-3
# An estimate that dwells on a jump gets a notice at any width, and each halving costs far more time.
LEAST_WIDTH_IF_DWELLING = 1e-2


def with_first_widths(task: Task, fit: Fit) -> Fit:
    """Bring in the jumps. The first fit leaves them out, since only it shows how wide they should be."""
    sizes = _open_jumps(task, fit)
    for share in FIRST_WIDTHS if sizes else ():
        # The first must succeed. Each later one is tried only if the solver can follow it on this grid.
        if share != FIRST_WIDTHS[0] and np.isinf(rounding_error(fit.source).size):
            break
        fit = _with_widths(fit, {name: share * size for name, size in sizes.items()}).fitted(task)
    return fit


def refined(task: Task, fit: Fit) -> Fit:
    """Refine the fit for as long as that matters, is allowed and succeeds. Its notices tell what remains."""
    try:
        while finer := _finer_step(task, fit) or _narrower_jumps(task, fit):
            fit = finer.fitted(task)
    except FAILURES:
        pass
    return fit


def divided(task: Task, candidate: Candidate, parts: int) -> Candidate | None:
    """The candidate with each step divided. None if the user chose the step, or the grid is too long."""
    first = len(task.grid)
    most_nodes = min(FINEST_DIVISION * first, max(MANY_NODES, 4 * first), MAX_NODES - 1)
    if task.given.step is not None or parts * len(candidate.grid) > most_nodes:
        return None
    assert candidate.settings.step is not None
    step = candidate.settings.step / parts
    grid = build_grid(candidate.model, task.measurements, step)
    return replace(candidate, grid=grid, settings=replace(candidate.settings, step=step))


def _finer_step(task: Task, fit: Fit) -> Candidate | None:
    if task.given.step is not None or (error := step_error(fit.source).size) <= TOLERATED:
        return None
    if error > HALVING_GAIN * TOLERATED and (quartered := divided(task, fit.varied(), 4)):
        return quartered
    return divided(task, fit.varied(), 2)


def _narrower_jumps(task: Task, fit: Fit) -> Candidate | None:
    sizes = _open_jumps(task, fit)
    widths = {name: float(fit.source.settings.parameters[name]) for name in sizes}
    dwells = any(share_on_jump(fit.source, jump) > DWELLING for jump in jumps_of(task.model))
    least = LEAST_WIDTH_IF_DWELLING if dwells else LEAST_WIDTH
    if not any(widths[name] > least * size for name, size in sizes.items()):
        return None
    error = rounding_error(fit.source).size
    if error <= TOLERATED:
        return None
    if np.isinf(error):
        # The solver cannot follow a narrower jump on this grid.
        return divided(task, fit.varied(), 2)
    return _with_widths(fit, {name: width / 2 for name, width in widths.items()})


def _open_jumps(task: Task, fit: Fit) -> dict[str, float]:
    """By the name of each width that the user left open, the root mean square distance from its jump."""
    return {
        width_name(jump): float(np.sqrt(np.mean(jump_distances(fit.source, jump) ** 2))) or 1.0
        for jump in jumps_of(task.model)
        if width_name(jump) not in task.given.parameters
    }


def _with_widths(fit: Fit, widths: dict[str, float]) -> Candidate:
    asked = fit.source.asked
    return fit.varied(settings=replace(asked, parameters={**asked.parameters, **widths}))
