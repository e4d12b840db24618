"""Moving horizon estimation of a linear model, whose windows are all cut from one chain.

Wherever the steps and noise levels of a window repeat, it is condensed, and many windows are solved at a
time. Any other window is solved by itself, so the answer is the same either way.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from lfm_core.estimation.methods.track import Track, deviations
from lfm_core.estimation.methods.windows import Stride, Window, solve_window
from lfm_core.estimation.problem.chain import Problem, build_chain
from lfm_core.estimation.problem.linearisation import linearise, resting_path
from lfm_core.estimation.problem.statistics import Prior
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.condensed import Condensed, Windows, bounded_quantities, is_small
from lfm_core.estimation.solvers.riccati import predictions
from lfm_core.estimation.solvers.solution import quantities, quantity_rows

# Condensing costs about as much as solving this many windows, so a pattern must occur so often among the
# recent windows. The gains of all the patterns that can do so are remembered.
WORTH_CONDENSING = 6
RECENT_WINDOWS = 72
# The most windows that are solved together, which limits the memory and spaces the reports of progress.
MOST_AT_ONCE = 512


def may_condense(problem: Problem, settings: Settings) -> bool:
    """Whether each window is one quadratic programme, with bounds on its nodes alone."""
    return (
        problem.system.is_linear
        and settings.solver == "auto"
        and not problem.grid.censoring.any()
        and not np.isfinite(problem.system.disturbance_limits).any()
    )


class KnownPatterns:
    """Remembers the gains of the patterns that keep recurring in a record or a stream."""

    def __init__(self) -> None:
        self._recent: deque[bytes] = deque(maxlen=RECENT_WINDOWS)
        self._gains: dict[bytes, Condensed] = {}

    def gains(
        self, pattern: bytes, count: int, example: Callable[[], Problem], kept: slice
    ) -> Condensed | None:
        """Recall or compute the gains for `count` windows like the example. None if they would not serve."""
        self._recent.extend([pattern] * count)
        if pattern not in self._gains:
            if self._recent.count(pattern) < WORTH_CONDENSING or not is_small(window := example()):
                return None
            if len(self._gains) >= RECENT_WINDOWS // WORTH_CONDENSING:
                del self._gains[min(self._gains, key=self._recent.count)]
            self._gains[pattern] = Condensed(window, kept)
        gains = self._gains[pattern]
        return gains if gains.is_accurate else None


class LinearWindows:
    """The windows that follow `last`. The problem `whole` starts as that window does, and runs on past it."""

    def __init__(self, whole: Problem, last: Window, settings: Settings) -> None:
        system = whole.system
        grid = whole.grid
        self._whole = whole
        self._last = last
        self._settings = settings
        self._stride = Stride.of(settings)
        self._samples = grid.is_sample.nonzero()[0]
        self._size = size = len(whole.prior.mean)
        self._local = linearise(system, grid, resting_path(system, len(grid)))
        chain = build_chain(whole, self._local)
        self._precision = chain.precision
        self._data = np.concatenate([chain.offset[:, : system.state_count], chain.target], axis=1)
        limits = whole.limits()
        limits[..., system.variable_count :] -= self._local.output_offset
        self._limits = limits[..., bounded_quantities(system)]

        # z and the disturbances at each node, and the covariance of z, as the windows decide them.
        self._decided = np.zeros((len(grid), size + system.state_count))
        self._decided[: len(last.published), :size] = last.published
        self._covariance = np.zeros((len(grid), size, size))
        self._solvers = {"gauss-newton"}
        # The prior of a window that starts at each node.
        if settings.arrival_cost == "fixed":
            self._prior_means = self._decided[:, :size]
            self._prior_covariances = whole.statistics.prior.covariance[None].repeat(len(grid), axis=0)
        else:
            last_start = self._samples[-1 - self._stride.horizon]
            self._prior_means, self._prior_covariances = predictions(chain, last_start + 1)

    def solve(self, known: KnownPatterns, progress: Callable[[float], None]) -> tuple[Window, Track]:
        """Solve all windows. Gives the newest, and the track of what they decide."""
        count = 0
        for pattern, firsts, length in self._runs():
            kept = self._stride.kept(self._whole.grid.is_sample[firsts[0] : firsts[0] + length])
            gains = known.gains(pattern, len(firsts), partial(self._window_at, firsts[0], length), kept)
            solved = 0 if gains is None else self._solve_together(gains, firsts, length, kept)
            for index in range(solved, len(firsts)):
                self._solve_alone(firsts[index], length, kept, self._last.number + 1 + count + index)
            count += len(firsts)
            progress((firsts[-1] + length) / len(self._decided))

        z = self._decided[:, : self._size]
        new = slice(len(self._last.published), firsts[-1] + kept.stop)
        track = Track(
            mean=quantities(self._local, z @ self._whole.statistics.lift.T, new),
            deviation=deviations(quantity_rows(self._whole, self._local, new), self._covariance[new]),
            disturbances=self._decided[new, self._size :],
            solvers=frozenset(self._solvers),
            iterations=count,
        )
        newest = self._window_at(firsts[-1], length)
        return Window(newest, self._last.number + count, kept, z[firsts[-1] : new.stop]), track

    def _runs(self) -> Iterator[tuple[bytes, np.ndarray, int]]:
        """Split the windows into runs with one pattern of steps, samples and noise levels.

        Gives each run's pattern, the first nodes of its windows, and their length.
        """
        grid = self._whole.grid
        # In single precision, steps that differ only by the rounding of late times are equal.
        table = np.column_stack([grid.step, grid.is_sample, self._precision]).astype(np.float32).tobytes()
        width = len(table) // len(grid)
        starts = (width * self._samples[1:]).tolist()
        stops = (width * (self._samples[self._stride.horizon + 1 :] + 1)).tolist()
        begin = 1
        for pattern, run in groupby(table[start:stop] for start, stop in zip(starts, stops, strict=False)):
            end = begin + sum(1 for _ in run)
            for part in range(begin, end, MOST_AT_ONCE):
                yield pattern, self._samples[part : min(part + MOST_AT_ONCE, end)], len(pattern) // width
            begin = end

    def _window_at(self, first: int, length: int) -> Problem:
        prior = Prior(self._prior_means[first].copy(), self._prior_covariances[first].copy())
        return replace(self._whole, grid=self._whole.grid[first : first + length], prior=prior)

    def _solve_alone(self, first: int, length: int, kept: slice, number: int) -> None:
        start = resting_path(self._whole.system, length)
        solution = solve_window(self._window_at(first, length), start, self._settings, number)
        nodes = slice(first + kept.start, first + kept.stop)
        self._decided[nodes, : self._size] = solution.states[kept]
        self._decided[nodes, self._size :] = solution.disturbances[kept.start - 1 : kept.stop - 1]
        self._covariance[nodes] = solution.covariance(kept)
        self._solvers.add(solution.solver)

    def _solve_together(self, gains: Condensed, firsts: np.ndarray, length: int, kept: slice) -> int:
        """Solve the windows that start at these nodes. Gives how many of them, from the first on, stand."""
        if self._settings.arrival_cost == "fixed":
            priors = self._prior_covariances[:1]
            # A window's prior is what the window this many earlier decided.
            independent = self._stride.horizon - self._stride.delay
        else:
            priors = self._prior_covariances[firsts]
            independent = len(firsts)
        nodes = firsts[:, None] + np.arange(length)
        kept_nodes = nodes[:, kept]
        data = self._data.take(nodes, axis=0).reshape(len(firsts), -1)
        limits = self._limits.take(nodes, axis=1).reshape(2, len(firsts), -1)
        windows = Windows(gains, data, limits, priors)
        for begin in range(0, len(firsts), independent):
            block = slice(begin, begin + independent)
            effects = windows.solve(block, self._prior_means[firsts[block]])
            self._decided[kept_nodes[block]] = effects.reshape(len(effects), -1, self._decided.shape[1])
        self._covariance[kept_nodes] = windows.kept_covariance()
        return windows.trusted()
