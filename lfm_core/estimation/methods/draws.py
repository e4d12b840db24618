"""Plausible whole curves for `Estimate.draw`: draws from the linearised model, moved into the bounds.

A draw that passes a bound is projected onto the nearest curve that obeys both the bounds and the model.
Cutting it off would be quicker, but would leave a force that no longer explains its states.
"""

from dataclasses import replace

import numpy as np

from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.grid import Grid, halved
from lfm_core.estimation.problem.linearisation import linearise, resampled
from lfm_core.estimation.solvers.projection import Projection
from lfm_core.estimation.solvers.solution import band_posterior, quantity_rows
from lfm_core.estimation.source import Source
from lfm_core.kernels.state_space import discretise

# A bound this many standard deviations from the estimate is met by no draw.
OUT_OF_REACH = 6.0
# How far a bounded force may wander unchecked between two nodes, in standard deviations of its band.
UNCHECKED = 0.1
# Each halving of the grid doubles the cost of a draw.
MOST_HALVINGS = 2


def draw_deviations(source: Source, count: int, seed: int, clip: bool) -> np.ndarray:
    """Draw deviations from the track's mean, in the solver's units, as (count, nodes, quantities).

    With `clip` they ignore the bounds, at which the caller then cuts them.
    """
    problem = source.problem
    generator = np.random.default_rng(seed)
    if source.track.posterior is None:
        local = linearise(problem.system, problem.grid, source.path())
        posterior = band_posterior(problem, local)
    else:
        local, posterior = source.track.posterior
    rows = quantity_rows(problem, local)
    if clip or not _within_reach(source).any():
        return source.widening * posterior.draw_deviations(rows, count, generator)

    size = rows.shape[-1]
    projection = Projection(problem, local, posterior)
    # The estimate is the posterior's mean, pushed into the bounds. Deviations count from there.
    centre = projection.push(np.zeros((len(rows), size)))
    grid = _grid_for_bounds(source)
    if grid is not problem.grid:
        finer = replace(problem, grid=grid)
        path = resampled(problem.system, source.path().nodes, problem.grid, grid)
        local = linearise(problem.system, grid, path)
        posterior = band_posterior(finer, local)
        projection = Projection(finer, local, posterior)
    whole_state = np.broadcast_to(np.eye(size), (len(grid), size, size))
    free = source.widening * posterior.draw_deviations(whole_state, count, generator)
    own_nodes = np.isin(grid.time, problem.grid.time)
    moved = np.array([(draw + projection.push(draw))[own_nodes] - centre for draw in free])
    return (rows @ moved.transpose(1, 2, 0)).transpose(2, 0, 1)


def _within_reach(source: Source) -> np.ndarray:
    """For each quantity, whether a draw could pass one of its bounds."""
    lower, upper = source.problem.limits()
    track = source.track
    reach = OUT_OF_REACH * source.widening * track.deviation
    return ((track.mean - reach < lower) | (track.mean + reach > upper)).any(axis=0)


def _grid_for_bounds(source: Source) -> Grid:
    """The problem's grid, or a finer one on which to hold the draws to their bounds.

    In linear dynamics a force is free between the nodes, where a draw could evade its bound.
    """
    problem = source.problem
    grid = problem.grid
    forces = slice(problem.system.physical_count, problem.system.variable_count)
    allowed = UNCHECKED * np.median(source.track.deviation[:, forces], axis=0)
    is_watched = _within_reach(source)[forces] & problem.system.rate.is_linear
    for _ in range(MOST_HALVINGS):
        if (is_watched & (_wandering(problem, np.median(grid.step) / 2) > allowed)).any():
            grid = halved(grid, source.inputs)
    return grid


def _wandering(problem: Problem, time: float) -> np.ndarray:
    """The standard deviation of what is new in each force after this time."""
    process = problem.statistics.process
    _, noise = discretise(process.drift, process.diffusion, np.array([time]))
    return np.sqrt(np.abs(np.diagonal(process.readout @ noise[0] @ process.readout.T)))
