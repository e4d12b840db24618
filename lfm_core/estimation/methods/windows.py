"""One window of moving horizon estimation: which samples it spans, what it keeps, and how it is solved."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lfm_core.errors import EstimationError
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.linearisation import Path, resting_path
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.route import solve
from lfm_core.estimation.solvers.solution import Solution


class Stride(NamedTuple):
    """A window spans `horizon` + 1 samples, and decides the one that lies `delay` before its last."""

    horizon: int
    delay: int

    @classmethod
    def of(cls, settings: Settings) -> "Stride":
        """Read both from complete settings."""
        assert settings.horizon is not None
        return cls(settings.horizon, settings.horizon // 2 if settings.delay is None else settings.delay)

    def kept(self, is_sample: np.ndarray) -> slice:
        """Find a window's nodes after the sample that the window before decided, up to its own."""
        samples = is_sample.nonzero()[0]
        own = max(len(samples) - 1 - self.delay, 0)
        return slice(int(samples[own - 1]) + 1, int(samples[own]) + 1)


@dataclass(frozen=True, eq=False)
class Window:
    """A window that has been solved, with its `number` from 1 and the nodes `kept` that it decided.

    `published` is z as it was decided, from the first node up to those. The fixed arrival cost centres on it.
    A window of a linear model keeps no `solution`, since it can be solved again from any start.
    """

    problem: Problem
    number: int
    kept: slice
    published: np.ndarray
    solution: Solution | None = None

    def start(self) -> Path:
        """Give a path from which the window is quickly solved."""
        if self.solution is None:
            return resting_path(self.problem.system, len(self.problem.grid))
        return self.solution.path

    def solved(self, settings: Settings) -> Solution:
        """Give the window's whole solution."""
        return self.solution or solve_window(self.problem, self.start(), settings, self.number)


def solve_window(problem: Problem, start: Path, settings: Settings, number: int) -> Solution:
    """Solve one window, and name it if that fails."""
    try:
        return solve(problem, start, settings)
    except EstimationError as error:
        span = f"from time {problem.grid.time[0]:.12g} to {problem.grid.time[-1]:.12g}"
        raise type(error)(f"Window {number} ({span}) failed. {error}") from error
