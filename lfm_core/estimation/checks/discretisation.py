"""What an estimate owes to its step and to the width of its jumps. It is solved again with each halved."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lfm_core.errors import EstimationError
from lfm_core.estimation.extension import is_added, jumps_of
from lfm_core.estimation.jumps import distance_name, width_name
from lfm_core.estimation.methods.track import Track, track_of
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.grid import halved
from lfm_core.estimation.problem.linearisation import Path, resampled
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.solvers.context import FAILURES
from lfm_core.estimation.solvers.gauss_newton import solve_by_gauss_newton
from lfm_core.estimation.solvers.route import TOLERANCE, solve_at_nodes
from lfm_core.estimation.source import Source

# In standard deviations of the bands. A bias of this size costs a 95 % band one point of its coverage.
TOLERATED = 0.3
# A difference at a single node counts as this share of one that lasts, as it would among 25 nodes.
LONE_SHARE = 0.2
# Relative to a curve's own variation. Data without noise have bands that no step could satisfy.
NEGLIGIBLE = 1e-5
# At two widths from a jump, its tanh is within 4 % of the full value. Crossing that zone takes a moment, so
# a share of the time as large as the one that a band may miss means that the estimate dwells there.
WITHIN_JUMP = 2.0
DWELLING = 0.05


class Curves(NamedTuple):
    """The user's own quantities in the solver's units, with a row per node and a column per name."""

    names: tuple[str, ...]
    mean: np.ndarray
    deviation: np.ndarray

    def at(self, nodes: slice | np.ndarray) -> "Curves":
        return Curves(self.names, self.mean[nodes], self.deviation[nodes])


class Difference(NamedTuple):
    """`size` is in standard deviations of the bands, for `subject`, the quantity that differs most."""

    size: float
    subject: str | None


def step_error(source: Source) -> Difference:
    """How far halving every step moves the result. It is infinite if that leaves no solution."""
    problem, path = source.basis()
    if problem.system.rate.is_linear and not source.inputs:
        return Difference(0.0, None)
    if (coarse := full_track(source)) is None:
        return Difference(0.0, None)
    grid = halved(problem.grid, source.inputs)
    start = resampled(problem.system, coarse.mean[:, : path.nodes.shape[1]], problem.grid, grid)
    if (fine := curves_from(source, replace(problem, grid=grid), start)) is None:
        return Difference(np.inf, None)
    return difference(fine.at(np.isin(grid.time, problem.grid.time)), curves_of(problem.system, coarse))


def rounding_error(source: Source) -> Difference:
    """How far the rounding of the jumps moves the result. It is infinite if narrower ones fail."""
    problem, path = source.basis()
    widths = [width_name(jump) for jump in jumps_of(source.model)]
    if not widths or (wide := full_track(source)) is None:
        return Difference(0.0, None)
    system = problem.system.with_parameters(
        {name: float(source.settings.parameters[name]) / 2 for name in widths}
    )
    if (narrow := curves_from(source, replace(problem, system=system), path)) is None:
        return Difference(np.inf, None)
    # A state that rests on a jump has a band as narrow as the rounding, so the mean band is the yardstick.
    moved = _root_mean_square(narrow.mean - curves_of(problem.system, wide).mean)
    sizes = moved / np.maximum(_root_mean_square(narrow.deviation), _resolution(narrow).max(axis=0))
    # The error is proportional to the width, so halving the width shows only half of it.
    return Difference(2 * float(sizes.max()), narrow.names[sizes.argmax()])


def jump_distances(source: Source, jump: str) -> np.ndarray:
    """How far the estimate lies from a jump at each node, in the unit of its width."""
    return source.track.mean[:, source.problem.system.quantity_names.index(distance_name(jump))]


def share_on_jump(source: Source, jump: str) -> float:
    """The share of the nodes at which the estimate lies within a jump's rounding."""
    width = float(source.settings.parameters[width_name(jump)])
    return float(np.mean(np.abs(jump_distances(source, jump)) < WITHIN_JUMP * width))


def curves_from(source: Source, problem: Problem, start: Path) -> Curves | None:
    """The solution of a variant of the source's problem, or None if there is none."""
    try:
        if jumps_of(source.model):
            # At a jump that is too sharp for Gauss-Newton, IPOPT only fails more slowly.
            deadline = time.monotonic() + source.settings.time_limit
            solution = solve_by_gauss_newton(problem, start, TOLERANCE, deadline)
        else:
            solution = solve_at_nodes(problem, start, replace(source.settings, solver="auto"))
    except FAILURES:
        return None
    return curves_of(problem.system, track_of(solution, slice(None)))


def full_track(source: Source) -> Track | None:
    """Full information estimation on the source's data, whatever its own method. None if that fails."""
    if source.settings.method == "fie" and source.window is None:
        return source.track
    try:
        return track_of(solve_at_nodes(*source.basis(), replace(source.settings, solver="auto")), slice(None))
    except EstimationError:
        return None


def own_columns(system: System) -> list[int]:
    """The places of the quantities that belong to the user's own model."""
    return [index for index, name in enumerate(system.quantity_names) if not is_added(name)]


def curves_of(system: System, track: Track) -> Curves:
    """The part of a track that the result shows."""
    own = own_columns(system)
    return Curves(tuple(system.quantity_names[i] for i in own), track.mean[:, own], track.deviation[:, own])


def difference(reference: Curves, other: Curves) -> Difference:
    """How far the curves lie apart, or how far the edges of their bands do if that is more."""
    # A band can close at a single node, such as a known first state, where any move would count as large.
    least = np.maximum(0.1 * np.median(reference.deviation, axis=0), _resolution(reference))
    unit = np.maximum(reference.deviation, least)
    moved = np.abs(other.mean - reference.mean)
    widened = np.abs(other.deviation - reference.deviation)
    apart = np.maximum(moved, 2 * widened) / unit
    sizes = np.maximum(_root_mean_square(apart), LONE_SHARE * apart.max(axis=0))
    return Difference(float(sizes.max()), reference.names[sizes.argmax()])


def _resolution(curves: Curves) -> np.ndarray:
    """The smallest change that means anything, for the size of each curve and the solver's own accuracy."""
    return np.maximum(NEGLIGIBLE * curves.mean.std(axis=0), 1e-9 * (1 + np.abs(curves.mean)))


def _root_mean_square(table: np.ndarray) -> np.ndarray:
    return np.sqrt(np.mean(table**2, axis=0))
