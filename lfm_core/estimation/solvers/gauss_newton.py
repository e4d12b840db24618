"""The fast route to the optimum: linearise, solve the chain within its bounds, and repeat."""

import time
from collections import deque
from typing import NamedTuple

import numpy as np

from lfm_core.estimation.problem.chain import Chain, Problem, build_chain
from lfm_core.estimation.problem.linearisation import CollocatedSteps, Linearisation, Path, apply, linearise
from lfm_core.estimation.solvers.banded import Factorisation
from lfm_core.estimation.solvers.bounded import FEASIBLE, Stalled, bounds_on_states, solve_bounded
from lfm_core.estimation.solvers.solution import Solution, quantities

# Past either of these, IPOPT takes over.
MAX_ITERATIONS = 80
SHORTEST_STEP = 1e-3
# Once steps are this small, the iteration is nearly a linear map, and so many of them are extrapolated.
NEAR = 0.1
REMEMBERED_STEPS = 5
# There, a factorisation is used again while each step is under this share of the one before.
QUICK_CONVERGENCE = 0.3
# A long record may hold many shallow optima, each a matter of a few nodes. The iteration creeps from one to
# the next without end, and IPOPT runs out of time. From this many nodes and iterations on, creeping ends the
# search.
LONG_RECORD = 200
PATIENCE = 20
# It shows in this many steps that change the log posterior by less than this for each node.
CREEPING_STEPS = 6
FLAT_COST = 1e-4
# A linearisation in a logarithm is trusted for a change by a factor of about two.
TRUSTED_LOG_CHANGE = 0.8


class Iterate(NamedTuple):
    """The optimum of one linearised problem, with what the next iteration can reuse.

    `step` leads to it, relative to 1 + each variable's size, and `size` is its largest entry. `solved` holds
    λ and z. `multipliers` are those of the bounds, or None if none binds.
    """

    solution: Solution
    step: np.ndarray
    size: float
    solved: np.ndarray
    multipliers: np.ndarray | None
    factors: Factorisation


def solve_by_gauss_newton(
    problem: Problem, path: Path, tolerance: float, deadline: float, iterations: int = MAX_ITERATIONS
) -> Solution:
    """Descend from this path until no variable moves by more than the tolerance, relative to 1 + its size.

    On a long record it also stops where it only creeps between optima that are all but equally probable.
    If it reaches neither end, it raises an ArithmeticError.
    """
    is_quadratic = problem.system.is_linear and not problem.grid.censoring.any()
    local = linearise(problem.system, problem.grid, path)
    length = 1.0
    last = None
    may_reuse = False
    recent: deque[tuple[Path, Path]] = deque(maxlen=REMEMBERED_STEPS)
    sizes: list[float] = []
    costs: list[float] = []
    for _ in range(iterations):
        iterate = _solve_linearised(problem, local, path, last, may_reuse, deadline)
        if last and may_reuse and iterate.size > QUICK_CONVERGENCE * last.size:
            iterate = _solve_linearised(problem, local, path, last, False, deadline)
        solution = iterate.solution
        sizes.append(iterate.size)
        costs.append(solution.cost)
        if is_quadratic or iterate.size < tolerance or _only_creeps(sizes, costs, len(problem.grid)):
            lower, upper = problem.system.disturbance_limits
            if (solution.disturbances < lower).any() or (solution.disturbances > upper).any():
                raise Stalled("a bound on a disturbance is active")
            return solution
        if time.monotonic() > deadline:
            break

        shrinkage = iterate.size / last.size if last else 0.0
        may_reuse = iterate.size < NEAR and shrinkage < QUICK_CONVERGENCE
        if last:
            length = _relaxed(length, last.step, iterate.step)
        if shrinkage > 1:
            recent.clear()
        if iterate.size < NEAR:
            recent.append((path, solution.path))
        if (limit := _extrapolated(recent)) is not None:
            path, local, _ = _advance(problem, path, limit, 1.0)
        else:
            length = min(length, _trusted_length(problem, local, path, solution.path))
            path, local, length = _advance(problem, path, solution.path, length)
        last = iterate
    raise Stalled("Gauss-Newton did not converge")


def disturbance_gains(problem: Problem, chain: Chain) -> np.ndarray:
    """Give the matrices that turn λ at the end of each step into the step's disturbances."""
    takes_time = (problem.grid.step[1:] > 0)[:, None, None]
    return takes_time * (chain.pushed @ problem.statistics.disturbance_covariance).mT


def _solve_linearised(
    problem: Problem, local: Linearisation, path: Path, last: Iterate | None, reuse: bool, deadline: float
) -> Iterate:
    """Solve the quadratic programme that is linearised along this path.

    With `reuse`, the last factorisation stands in for this one. That changes the step a little, but not the
    point at which the steps vanish.
    """
    chain = build_chain(problem, local)
    lift = problem.statistics.lift
    if last and reuse:
        factors = last.factors
        solved = factors.correct(chain, last.solved)
    else:
        factors = Factorisation(chain)
        solved = factors.solve()
    if not np.isfinite(solved).all():
        raise Stalled("the linearised problem has no finite solution")
    lower, upper = problem.limits()
    free = quantities(local, solved[:, 1] @ lift.T)
    multipliers = None
    if (free < lower - FEASIBLE).any() or (free > upper + FEASIBLE).any():
        spaces = bounds_on_states(problem, local)
        earlier = last.multipliers if last else None
        solved, multipliers = solve_bounded(chain, factors, solved, spaces, deadline, earlier)
    states = solved[:, 1]
    disturbances = apply(disturbance_gains(problem, chain), solved[1:, 0])
    misfit = apply(chain.observation, states) - chain.target
    cost = np.vdot(solved[:, 0], apply(chain.noise, solved[:, 0])) + np.vdot(chain.precision, misfit**2)
    solution = Solution(
        problem=problem,
        path=_path(problem, local, states @ lift.T, disturbances),
        states=states,
        disturbances=disturbances,
        local=local,
        chain=chain,
        solver="gauss-newton",
        iterations=last.solution.iterations + 1 if last else 1,
        cost=float(cost) / 2,
        factors=None if reuse else factors,
        may_touch_bounds=multipliers is not None,
    )
    step = (solution.path.nodes - path.nodes) / (1 + np.abs(path.nodes))
    return Iterate(solution, step, float(np.abs(step).max()), solved, multipliers, factors)


def _path(problem: Problem, local: Linearisation, nodes: np.ndarray, disturbances: np.ndarray) -> Path:
    """Complete the nodes with the states at the inner collocation points."""
    steps = local.steps
    states = problem.system.state_count
    inner = nodes[:, :states].copy()
    if isinstance(steps, CollocatedSteps):
        inner[1:] = (
            apply(steps.from_start[:, :states], nodes[:-1])
            + apply(steps.from_end_force[:, :states], nodes[1:, problem.system.physical_count :])
            + apply(steps.pushed[:, :states], disturbances * problem.grid.step[1:, None])
            + steps.offset[:, :states]
        )
    return Path(nodes, inner)


def _extrapolated(recent: deque[tuple[Path, Path]]) -> Path | None:
    """Estimate where the iteration is heading from its recent starts and results, by Anderson's method.

    That would find a saddle as readily as a minimum, so it gives None unless the steps contract to a point
    nearby.
    """
    if len(recent) < 2:
        return None
    starts = np.array([start.nodes.ravel() for start, _ in recent])
    results = np.array([result.nodes.ravel() for _, result in recent])
    steps = (results - starts) / (1 + np.abs(starts[-1]))
    moves = (starts[1:] - starts[:-1]) / (1 + np.abs(starts[-1]))
    changes = steps[1:] - steps[:-1]
    # The last step and the moves, each as a combination of the changes that the moves made to the steps.
    combinations = np.linalg.lstsq(changes.T, np.vstack([steps[-1], moves]).T, rcond=1e-8)[0]
    if np.linalg.eigvals(combinations[:, 1:]).real.max() >= 0:
        return None
    weights = np.diff(np.concatenate([[0.0], combinations[:, 0], [1.0]]))
    limit = weights @ results
    if (np.abs(limit - results[-1]) > NEAR * (1 + np.abs(starts[-1]))).any():
        return None
    last = recent[-1][1]
    inner = np.array([result.inner.ravel() for _, result in recent])
    return Path(limit.reshape(last.nodes.shape), (weights @ inner).reshape(last.inner.shape))


def _only_creeps(sizes: list[float], costs: list[float], nodes: int) -> bool:
    """Whether the latest steps are small and leave the cost as it is, but do not shrink steadily."""
    if nodes < LONG_RECORD or len(sizes) < PATIENCE:
        return False
    latest = sizes[-CREEPING_STEPS:]
    is_converging = latest[-1] < latest[0] / 10 or (np.diff(latest) < 0).all()
    is_flat = np.ptp(costs[-CREEPING_STEPS:]) < FLAT_COST * nodes
    return bool(latest[-1] < NEAR / 3 and is_flat and not is_converging)


def _relaxed(length: float, previous: np.ndarray, step: np.ndarray) -> float:
    """Choose the next step's length by Aitken's rule, which shortens steps that point against each other."""
    change = step - previous
    secant = -length * np.vdot(previous, change) / max(np.vdot(change, change), 1e-300)
    return float(min(max(secant, 0.1), 1.0)) if secant > 0 else min(2 * length, 1.0)


def _trusted_length(problem: Problem, local: Linearisation, path: Path, target: Path) -> float:
    """Find how far towards the target the linearisation of the logarithmic quantities holds."""
    system = problem.system
    change = (quantities(local, target.nodes) - quantities(local, path.nodes)) * system.scale
    largest = float(np.abs(change[:, system.is_log]).max(initial=0.0))
    return TRUSTED_LOG_CHANGE / max(largest, TRUSTED_LOG_CHANGE)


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
