"""The fast route: linearise, solve the chain within its bounds, and repeat."""

import time

import numpy as np

from lfm_core.estimation.problem.chain import Chain, Problem, build_chain
from lfm_core.estimation.problem.linearisation import (
    CollocatedSteps,
    Linearisation,
    Path,
    apply,
    linearise,
)
from lfm_core.estimation.solvers.banded import Factorisation
from lfm_core.estimation.solvers.bounded import FEASIBLE, Stalled, bounds_on_states, solve_bounded
from lfm_core.estimation.solvers.solution import Solution, quantities

MAX_ITERATIONS = 80
SHORTEST_STEP = 1e-3


def solve_by_gauss_newton(
    problem: Problem, path: Path, tolerance: float, deadline: float, iterations: int = MAX_ITERATIONS
) -> Solution:
    """Returns only at a point that meets the optimality conditions; otherwise raises an ArithmeticError."""
    system = problem.system
    is_quadratic = system.is_linear and not problem.grid.censoring.any()
    local = linearise(system, problem.grid, path)
    length, previous = 1.0, None
    for iteration in range(1, iterations + 1):
        solution = _solve_linearised(problem, local, iteration, deadline)
        step = np.zeros(1) if is_quadratic else (solution.path.nodes - path.nodes) / (1 + np.abs(path.nodes))
        if np.abs(step).max() < tolerance:
            lower, upper = system.disturbance_limits
            if (solution.disturbances < lower).any() or (solution.disturbances > upper).any():
                raise Stalled("a bound on a disturbance is active")
            return solution
        if time.monotonic() > deadline:
            break
        if previous is not None:
            length = _relaxed(length, previous, step)
        length = min(length, _trusted_length(problem, local, path, solution.path))
        path, local, length = _advance(problem, path, solution.path, length)
        previous = step
    raise Stalled("Gauss-Newton did not converge")


def _solve_linearised(problem: Problem, local: Linearisation, iteration: int, deadline: float) -> Solution:
    chain, lift = build_chain(problem, local), problem.statistics.lift
    factors = Factorisation(chain)
    solved = factors.solve()
    if not np.isfinite(solved).all():
        raise Stalled("the linearised problem has no finite solution")
    limits, free = problem.limits(), quantities(local, solved[:, 1] @ lift.T)
    is_pressed = bool((free < limits[0] - FEASIBLE).any() or (free > limits[1] + FEASIBLE).any())
    if is_pressed:
        solved = solve_bounded(chain, factors, solved, bounds_on_states(problem, local), deadline)
    states = solved[:, 1]
    disturbances = apply(disturbance_gains(problem, chain), solved[1:, 0])
    path = _path(problem, local, states @ lift.T, disturbances)
    misfit = apply(chain.observation, states) - chain.target
    cost = (
        float(np.vdot(solved[:, 0], apply(chain.noise, solved[:, 0])) + np.vdot(chain.precision, misfit**2))
        / 2
    )
    return Solution(
        problem,
        path,
        states,
        disturbances,
        local,
        chain,
        "gauss-newton",
        iteration,
        cost,
        factors,
        is_pressed,
    )


def disturbance_gains(problem: Problem, chain: Chain) -> np.ndarray:
    """Give the matrices that turn λ at the end of each step into the step's disturbances."""
    takes_time = (problem.grid.step[1:] > 0)[:, None, None]
    return takes_time * (chain.pushed @ problem.statistics.disturbance_covariance).mT


def _path(problem: Problem, local: Linearisation, nodes: np.ndarray, disturbances: np.ndarray) -> Path:
    steps, states = local.steps, problem.system.state_count
    inner = nodes[:, :states].copy()
    if isinstance(steps, CollocatedSteps):
        inner[1:] = (
            apply(steps.from_start[:, :states], nodes[:-1])
            + apply(steps.from_end_force[:, :states], nodes[1:, problem.system.physical_count :])
            + apply(steps.pushed[:, :states], disturbances * problem.grid.step[1:, None])
            + steps.offset[:, :states]
        )
    return Path(nodes, inner)


def _relaxed(length: float, previous: np.ndarray, step: np.ndarray) -> float:
    """Aitken's rule: shorter steps when successive ones point against each other."""
    change = step - previous
    secant = -length * np.vdot(previous, change) / max(np.vdot(change, change), 1e-300)
    return float(min(max(secant, 0.1), 1.0)) if secant > 0 else min(2 * length, 1.0)


def _trusted_length(problem: Problem, local: Linearisation, path: Path, target: Path) -> float:
    """A linearisation in a logarithm is trusted for a change by a factor of about two."""
    system = problem.system
    change = (quantities(local, target.nodes) - quantities(local, path.nodes)) * system.scale
    return 0.8 / max(float(np.abs(change[:, system.is_log]).max(initial=0.0)), 0.8)


def _advance(problem: Problem, path: Path, target: Path, length: float) -> tuple[Path, Linearisation, float]:
    """Step towards the target, and back off where that leaves the model's domain."""
    while length >= SHORTEST_STEP:
        trial = Path(
            path.nodes + length * (target.nodes - path.nodes),
            path.inner + length * (target.inner - path.inner),
        )
        try:
            return trial, linearise(problem.system, problem.grid, trial), length
        except FloatingPointError:
            length /= 2
    raise Stalled("no step stays within the model's domain")
