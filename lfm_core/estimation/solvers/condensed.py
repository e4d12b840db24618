"""Many windows of a linear model at once, where they differ only in their data and their priors.

Such windows share their optimality conditions. Given a window's first state, all that is wanted of it is a
fixed matrix times its data, so the conditions are solved once, for unit data. Where the result breaks a
bound, a small dense quadratic programme in the bounded quantities corrects it.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dpstrf

from lfm_core.cached import cached_property
from lfm_core.estimation.problem.chain import Problem, build_chain
from lfm_core.estimation.problem.linearisation import LinearSteps, apply, linearise, resting_path
from lfm_core.estimation.problem.statistics import Prior
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.solvers.banded import Factorisation
from lfm_core.estimation.solvers.bounded import FEASIBLE
from lfm_core.estimation.solvers.daqp import LeastDistance
from lfm_core.estimation.solvers.escape import acting_forces, tolerated_forces
from lfm_core.estimation.solvers.gauss_newton import disturbance_gains
from lfm_core.estimation.solvers.scans import MOST_GROWTH, largest_diagonal
from lfm_core.estimation.solvers.solution import quantity_rows
from lfm_core.kernels.state_space import square_root

# The solutions for unit data grow with the square of a window's length. This many numbers take 16 MB.
MOST_NUMBERS = 2_000_000


def bounded_quantities(system: System) -> np.ndarray:
    """List the quantities that have a bound, of their own or on their residual."""
    is_bounded = np.isfinite(system.limits).any(axis=0)
    is_bounded[system.variable_count :] |= np.isfinite(system.residual_limits).any(axis=0)
    return is_bounded.nonzero()[0]


def is_small(window: Problem) -> bool:
    """Whether this window can be condensed within the memory allowed."""
    nodes, outputs = window.grid.measured.shape
    causes = nodes * (window.system.state_count + outputs + len(bounded_quantities(window.system)))
    return causes * nodes * 2 * len(window.prior.mean) <= MOST_NUMBERS


class Gains:
    """How some effects depend on a window's first state, its data, and the pulls of its bounds.

    Each matrix has a row for each cause and a column for each effect.
    """

    def __init__(self, responses: np.ndarray, data: slice) -> None:
        matrix = responses.reshape(-1, responses.shape[-1]).T.copy()
        self.start = matrix[: data.start]
        self.data = matrix[data]
        self.pulls = matrix[data.stop :]

    def effects(self, starts: np.ndarray, data: np.ndarray, pulls: np.ndarray) -> np.ndarray:
        """Add up the effects, with one row for each window."""
        return starts @ self.start + data @ self.data + pulls @ self.pulls


class Condensed:
    """The gains of all windows with the steps and noise levels of this one.

    A window's data are, node by node, the offsets of its states and the targets of its outputs. The effects
    are `bounded`, the bounded quantities at each node; `acting`, the forces that act over each step; and
    `kept`, z and the disturbances at each kept node. `is_accurate` is False if an unstable mode without noise
    grows so much from the first state that rounding hides the rest.
    """

    def __init__(self, window: Problem, kept: slice) -> None:
        system = window.system
        nodes = len(window.grid)
        size = len(window.prior.mean)
        states = system.state_count
        local = linearise(system, window.grid, resting_path(system, nodes))
        assert isinstance(local.steps, LinearSteps)
        known_start = Prior(np.zeros(size), np.zeros((size, size)))
        chain = build_chain(replace(window, prior=known_start), local)
        factors = Factorisation(chain)
        rows = quantity_rows(window, local)[:, bounded_quantities(system)]

        by_start = np.zeros((size, nodes, 2, size))
        by_start[:, 0, 0] = np.eye(size)
        by_datum = np.zeros((nodes, states + chain.target.shape[1], 2, size))
        by_datum[1:, :states, 0] = np.eye(states, size)
        by_datum[:, states:, 1] = chain.observation * chain.precision[..., None]
        by_pull = np.stack([np.zeros_like(rows), rows], axis=2)
        causes = np.concatenate([by_start, _each_alone(by_datum), _each_alone(by_pull)])
        data = slice(size, size + nodes * by_datum.shape[1])

        # From here on, the last axis runs over the causes.
        offsets = causes[:, :, 0].transpose(1, 2, 0).copy()
        multipliers, z = factors.solve_for(causes).transpose(2, 1, 3, 0).copy()
        disturbances = disturbance_gains(window, chain) @ multipliers[1:]
        self.bounded = Gains(rows @ z, data)
        self.acting = Gains(acting_forces(window, chain, local.steps, z, offsets, disturbances), data)
        self.kept = Gains(np.hstack([z[kept], disturbances[kept.start - 1 : kept.stop - 1]]), data)
        self.acting_limits = np.tile(tolerated_forces(window), nodes - 1)

        # The data pull on the first state z₀ by data·pull_on_start − information·z₀.
        self.information = -multipliers[0, :, :size]
        self.pull_on_start = multipliers[0, :, data].T.copy()
        self.is_accurate = largest_diagonal(z[..., :size]) < MOST_GROWTH
        self.kept_from_start = z[kept, :, :size].copy()
        self.kept_covariance = factors.covariance(np.arange(nodes)[kept])

    @cached_property
    def programme(self) -> LeastDistance:
        """The programme for a window that breaks a bound, in variables that are independent and of size 1."""
        # A pull's effect on the bounded quantities is their covariance. Cholesky's method with pivoting finds
        # its root even where one of them follows from the others.
        covariance = self.bounded.pulls
        deviations = np.sqrt(np.maximum(covariance.diagonal(), FEASIBLE**2))
        factor, order, rank, _ = dpstrf(covariance / np.outer(deviations, deviations))
        root = np.triu(factor[:rank])[:, np.argsort(order)] * deviations
        return LeastDistance(root, len(self.information))


class Windows:
    """Windows that share their gains. A window's prior mean may have to await the solution of an earlier one.

    Each window has a row of `data` and of both `limits`, (2, windows, bounds), and a prior's covariance.
    A single covariance stands for all.
    """

    def __init__(self, gains: Condensed, data: np.ndarray, limits: np.ndarray, priors: np.ndarray) -> None:
        self._gains = gains
        self._data = data
        self._shrink = np.linalg.inv(np.eye(priors.shape[-1]) + priors @ gains.information)
        self._start_covariance = self._shrink @ priors
        # These begin as the data alone make them. `solve` adds the priors' means and the bounds.
        self._starts = apply(self._start_covariance, data @ gains.pull_on_start)
        self._kept = data @ gains.kept.data
        self._room = limits - data @ gains.bounded.data
        self._pulls = np.zeros(limits.shape[1:])
        self._is_pressed = np.zeros(len(data), bool)

    def kept_covariance(self) -> np.ndarray:
        """Compute the covariance of z at each window's kept nodes."""
        reach = self._gains.kept_from_start
        return self._gains.kept_covariance + reach @ self._start_covariance[:, None] @ reach.mT

    def solve(self, windows: slice, prior_means: np.ndarray) -> np.ndarray:
        """Solve some of the windows, and give a row of kept effects for each. See also `trusted`."""
        gains = self._gains
        starts = self._starts[windows]
        starts += apply(_of(self._shrink, windows), prior_means)
        room = self._room[:, windows] - starts @ gains.bounded.start
        self._is_pressed[windows] = _is_beyond(room, FEASIBLE)
        (pressed,) = self._is_pressed[windows].nonzero()
        if len(pressed):
            pressed_windows = windows.start + pressed
            pulls = self._pulls_for(pressed_windows, room[:, pressed])
            self._pulls[pressed_windows] = pulls
            self._kept[pressed_windows] += pulls @ gains.kept.pulls
            starts[pressed] += apply(
                _of(self._start_covariance, pressed_windows), pulls @ gains.bounded.start.T
            )
        return self._kept[windows] + starts @ gains.kept.start

    def trusted(self) -> int:
        """Count the windows before the first that misses its optimum, or whose force escapes its bounds."""
        (pressed,) = self._is_pressed.nonzero()
        if len(pressed) == 0:
            return len(self._data)
        gains = self._gains
        starts = self._starts[pressed]
        pulls = self._pulls[pressed]
        # At the optimum all bounds hold, and each one that pulls is touched.
        lower, upper = self._room[:, pressed] - (starts @ gains.bounded.start + pulls @ gains.bounded.pulls)
        errors = np.maximum(
            np.where(pulls > 0, np.abs(lower), lower), np.where(pulls < 0, np.abs(upper), -upper)
        )
        is_optimal = errors.max(axis=1) < 10 * FEASIBLE
        acting = gains.acting.effects(starts, self._data[pressed], pulls)
        escapes = _is_beyond(gains.acting_limits[:, None] - acting, 0.0)
        return int(pressed[escapes | ~is_optimal].min(initial=len(self._data)))

    def _pulls_for(self, windows: np.ndarray, room: np.ndarray) -> np.ndarray:
        """Find the multipliers of the bounds in windows that break one."""
        own_rows = self._own_rows[windows]
        # Often it is enough to lift the path off the one bound that it breaks most, which needs no programme.
        each = np.arange(len(windows))
        shortfall = np.maximum(room[0], np.minimum(room[1], 0.0))
        worst = np.abs(shortfall).argmax(axis=1)
        moves = self._gains.bounded.pulls[worst] + apply(own_rows.mT, own_rows[each, :, worst])
        lifts = shortfall[each, worst] / moves[each, worst]
        pulls = np.zeros_like(shortfall)
        pulls[each, worst] = lifts
        for index in _is_beyond(room - lifts[:, None] * moves, FEASIBLE).nonzero()[0].tolist():
            pulls[index] = self._gains.programme.multipliers(own_rows[index], room[0, index], room[1, index])
        return pulls

    @cached_property
    def _own_rows(self) -> np.ndarray:
        """For each window, a root of the covariance that its first state adds to the bounded quantities."""
        rows = square_root(self._start_covariance) @ self._gains.bounded.start
        return np.broadcast_to(rows, (len(self._data), *rows.shape[1:]))


def _of(matrices: np.ndarray, windows: slice | np.ndarray) -> np.ndarray:
    """Pick the matrices of these windows, where a single one stands for all."""
    return matrices if len(matrices) == 1 else matrices[windows]


def _is_beyond(room: np.ndarray, tolerance: float) -> np.ndarray:
    """Whether each window breaks a limit, given the lower and the upper limits less the values."""
    return ((room[0] > tolerance) | (room[1] < -tolerance)).any(axis=1)


def _each_alone(by_node: np.ndarray) -> np.ndarray:
    """Turn each node's own right-hand sides, (nodes, causes, 2, size), into ones for the whole window."""
    nodes, count, _, size = by_node.shape
    whole = np.zeros((nodes, count, nodes, 2, size))
    whole[np.arange(nodes), :, np.arange(nodes)] = by_node
    return whole.reshape(nodes * count, nodes, 2, size)
