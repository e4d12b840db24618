"""Both estimation problems as optimal control problems for fatrop, which comes with CasADi.

Each is written in SX with one stage a step, so that fatrop can use its Riccati recursion. Every solve starts
from the one before, with a small barrier. It gives no bands.
"""

from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from benchmarks.peers.transcription import Matrices
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.grid import COLLOCATION_POINTS
from lfm_core.estimation.problem.linearisation import RADAU, Path
from lfm_core.kernels.state_space import discretise, square_root

# Of the first barriers 1e-3, 1e-6 and 1e-8, the smallest was fastest. The tolerance is ours.
OPTIONS = {"print_level": 0, "tol": 1e-6, "mu_init": 1e-8}


class Stages:
    """Collects a programme's variables and constraints, in the order in which fatrop needs them."""

    def __init__(self) -> None:
        self._variables: list[Any] = []
        self._constraints: list[Any] = []
        self._is_equality: list[bool] = []
        self.solution = np.empty(0)

    def variable(self, guess: np.ndarray) -> Any:
        self._variables.append(ca.SX.sym("variable", len(guess)))
        self.solution = np.append(self.solution, guess)
        return self._variables[-1]

    def require_zero(self, expression: Any) -> None:
        self._constraints.append(expression)
        self._is_equality += [True] * expression.numel()

    def require_positive(self, expression: Any) -> None:
        self._constraints.append(expression)
        self._is_equality += [False] * expression.numel()

    def solver(self, cost: Any, parameters: Any, wanted: Any) -> Callable[[np.ndarray], np.ndarray]:
        """Make a function from the parameters to `wanted` at the optimum. It starts from `solution`."""
        x = ca.vertcat(*self._variables)
        programme = {"x": x, "p": parameters, "f": cost, "g": ca.vertcat(*self._constraints)}
        options = {"structure_detection": "auto", "equality": self._is_equality, "fatrop": OPTIONS}
        quiet = {"print_time": False, "error_on_fail": True, "calc_lam_p": False}
        solver = ca.nlpsol("peer", "fatrop", programme, options | quiet | {"oracle_options": {"cse": True}})
        extract = ca.Function("wanted", [x], [wanted])
        upper = ca.DM(np.where(self._is_equality, 0.0, np.inf))

        def solve(values: np.ndarray) -> np.ndarray:
            found = solver(x0=self.solution, p=values, lbg=0, ubg=upper)["x"]
            self.solution = found.full().ravel()
            return extract(found).full()

        return solve


def transcription_mhe(model: Matrices, measured: np.ndarray, horizon: int) -> np.ndarray:
    """Estimate the force at each sample from the middle of its window, with the fixed arrival cost."""
    length = horizon + 1
    prior_mean = ca.SX.sym("prior_mean", 3)
    samples = ca.SX.sym("samples", length)
    stages = Stages()
    nodes = [stages.variable(np.zeros(3))]
    cost = ca.bilin(np.linalg.inv(model.first), nodes[0] - prior_mean)
    root = square_root(model.noise)
    for _ in range(horizon):
        noise = stages.variable(np.zeros(3))
        nodes.append(stages.variable(np.zeros(3)))
        stages.require_zero(nodes[-1] - (model.transition @ nodes[-2] + root @ noise))
        stages.require_positive(nodes[-2][1])
        cost += ca.sumsqr(noise)
    stages.require_positive(nodes[-1][1])
    window = ca.horzcat(*nodes).T
    cost += ca.sumsqr(window[:, 0] - samples) / model.variance
    solve = stages.solver(cost / 2, ca.vertcat(prior_mean, samples), window)

    states = np.zeros((len(measured), 3))
    for first in range(len(measured) - horizon):
        found = solve(np.concatenate([states[first], measured[first : first + length]]))
        kept = horizon - horizon // 2 if first else 0
        states[first + kept : first + length] = found[kept:]
        stages.solution = np.concatenate([stages.solution[6:], stages.solution[-6:]])
    return states[:, 1]


def refit_solver(problem: Problem, path: Path) -> Callable[[np.ndarray], np.ndarray]:
    """Make a function from the outputs' noise levels to the first force at each node, starting on this path.

    The problem is ours to the letter: the same grid, Radau collocation, priors and bounds.
    """
    system = problem.system
    statistics = problem.statistics
    grid = problem.grid
    states = system.state_count
    lift = ca.sparsify(ca.DM(statistics.lift))
    transitions, noises = discretise(statistics.process.drift, statistics.process.diffusion, grid.step)
    guesses = path.nodes @ np.linalg.pinv(statistics.lift).T
    levels = ca.SX.sym("levels", grid.measured.shape[1])
    lower = system.limits[0, : system.variable_count]
    bounded = np.flatnonzero(np.isfinite(lower)).tolist()

    stages = Stages()
    nodes = [stages.variable(guesses[0])]
    cost = ca.bilin(
        ca.sparsify(ca.DM(np.linalg.inv(problem.prior.covariance))), nodes[0] - problem.prior.mean
    )
    for k in range(1, len(grid)):
        before = nodes[-1]
        noise = stages.variable(np.zeros(len(noises[k])))
        scores = stages.variable(np.zeros(states))
        points = [stages.variable(path.inner[k]), stages.variable(path.nodes[k, :states])]
        kernel = ca.sparsify(ca.DM(transitions[k])) @ before[states:]
        kernel += ca.sparsify(ca.DM(square_root(noises[k])), 1e-14) @ noise
        after = ca.vertcat(points[1], kernel)
        nodes.append(stages.variable(guesses[k]))
        stages.require_zero(nodes[-1] - after)

        middle = lift @ (before + COLLOCATION_POINTS[0] * (after - before))
        middle[:states] = points[0]
        rates = [
            system.rate.symbolic(v, inputs, system.constants)
            for v, inputs in zip((middle, lift @ after), grid.step_inputs[k], strict=True)
        ]
        disturbance = np.sqrt(statistics.disturbance_variance * grid.step[k]) * scores
        for point, weights, share in zip(points, grid.step[k] * RADAU, COLLOCATION_POINTS, strict=True):
            moved = weights[0] * rates[0] + weights[1] * rates[1] + share * disturbance
            stages.require_zero(point - before[:states] - moved)
        stages.require_positive((lift @ before - lower)[bounded])
        cost += ca.sumsqr(noise) + ca.sumsqr(scores)
    stages.require_positive((lift @ nodes[-1] - lower)[bounded])
    for k in np.flatnonzero(grid.is_sample).tolist():
        outputs = system.observe.symbolic(lift @ nodes[k], grid.inputs[k], system.constants)
        cost += ca.sumsqr((outputs - grid.measured[k]) / levels)

    force = system.offset[states] + system.scale[states] * (lift @ ca.horzcat(*nodes))[states, :]
    solve = stages.solver(cost / 2, levels, force)
    return lambda noise_levels: solve(noise_levels).ravel()
