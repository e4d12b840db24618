"""Delayed moving horizon estimation: one problem per window, of which one sample's stretch is kept.

A whole record and a stream go the same way. Each window starts from the solution of the one before, except
for a linear model, whose windows `linear_windows` solves many at a time.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lfm_core.estimation.methods.kalman import predict, update
from lfm_core.estimation.methods.linear_windows import KnownPatterns, LinearWindows, may_condense
from lfm_core.estimation.methods.track import Track, joined, track_of
from lfm_core.estimation.methods.windows import Stride, Window, solve_window
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.grid import Grid
from lfm_core.estimation.problem.linearisation import Path
from lfm_core.estimation.problem.statistics import Prior
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings


def moving_horizon(
    problem: Problem, start: Path, settings: Settings, progress: Callable[[float], None]
) -> Track:
    """Estimate a whole record. The first and the last window also supply its two ends."""
    first = problem.grid.first_samples(Stride.of(settings).horizon + 1)
    horizon = MovingHorizon(replace(problem, grid=first), start[: len(first)], settings)
    tracks = [horizon.settled]
    if len(first) < len(problem.grid):
        horizon.advance(problem.grid[len(first) :], problem.system, progress)
        tracks.append(horizon.settled)
    rest = track_of(horizon.window.solved(settings), slice(horizon.window.kept.stop, None))
    return joined([*tracks, replace(rest, iterations=0)])


class MovingHorizon:
    """Solves successive windows, each one sample later than the last, and holds only the newest `window`.

    `first` spans horizon + 1 samples, or all there are. `settled` is the track that the last call decided.
    """

    def __init__(self, first: Problem, start: Path, settings: Settings) -> None:
        self.settings = settings
        self._stride = Stride.of(settings)
        self._patterns = KnownPatterns()
        solution = solve_window(first, start, settings, 1)
        kept = slice(0, self._stride.kept(first.grid.is_sample).stop)
        self.window = Window(first, 1, kept, solution.states[kept], solution)
        self.settled = track_of(solution, kept)

    def advance(self, added: Grid, system: System, progress: Callable[[float], None]) -> None:
        """Solve a window for each sample of `added`, the grid that follows the newest window.

        `system` may be the same model in another discretisation. If a window fails, nothing has changed.
        """
        window = self.window
        whole = replace(window.problem, system=system, grid=window.problem.grid + added)
        if may_condense(whole, self.settings):
            windows = LinearWindows(whole, window, self.settings)
            self.window, self.settled = windows.solve(self._patterns, progress)
            return
        samples = whole.grid.is_sample.nonzero()[0].tolist()
        tracks = []
        for first, last in zip(samples[1:], samples[self._stride.horizon + 1 :], strict=False):
            window = self._after(window, system, whole.grid[first : last + 1])
            tracks.append(track_of(window.solved(self.settings), window.kept))
            progress((last + 1) / len(whole.grid))
        self.window = window
        self.settled = joined(tracks)

    def _after(self, window: Window, system: System, grid: Grid) -> Window:
        """Solve the window that follows this one, and spans this grid."""
        last = window.solved(self.settings)
        statistics = last.problem.statistics
        dropped = int(last.problem.grid.is_sample.nonzero()[0][1])
        if self.settings.arrival_cost == "fixed":
            prior = Prior(window.published[dropped], statistics.prior.covariance)
        else:
            # A Kalman step over the sample that leaves, linearised where the window put it. Samples that
            # stay in the window play no part, so none is counted twice.
            prior = update(last.chain, 0, last.problem.prior)
            for node in range(1, dropped + 1):
                prior = predict(last.chain, node, prior)
        # The new nodes start where the last one ended.
        nodes = np.minimum(np.arange(dropped, dropped + len(grid)), len(last.states) - 1)
        start = Path(last.path.nodes[nodes], last.path.inner[nodes])
        problem = Problem(system, statistics, grid, prior)
        solution = solve_window(problem, start, self.settings, window.number + 1)
        kept = self._stride.kept(grid.is_sample)
        published = np.concatenate([window.published[dropped:], solution.states[kept]])
        return Window(problem, window.number + 1, kept, published, solution)
