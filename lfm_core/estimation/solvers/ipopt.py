"""The dependable route: the whole problem as one nonlinear programme, solved by IPOPT."""

import threading
from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np

from lfm_core.errors import EstimationError
from lfm_core.estimation.equations import Differentiated
from lfm_core.estimation.problem.chain import Chain, Problem, build_chain
from lfm_core.estimation.problem.linearisation import Path, apply, linearise
from lfm_core.estimation.solvers.plugins import preload
from lfm_core.estimation.solvers.programme import build_programme
from lfm_core.estimation.solvers.solution import Solution
from lfm_core.kernels.state_space import square_root

# IPOPT's linear solver, MUMPS, is not safe to run in two threads at once.
_ONE_AT_A_TIME = threading.Lock()
PLUGIN = "ipopt"
OPTIONS = {
    "print_time": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
    "ipopt": {
        "print_level": 0,
        "sb": "yes",
        # Else it obeys any ipopt.opt in the working folder.
        "option_file_name": "",
        # Else it may evaluate the model just outside its bounds, where it need not be defined.
        "bound_relax_factor": 0.0,
        "tol": 1e-9,
        "acceptable_tol": 1e-6,
        "acceptable_constr_viol_tol": 1e-7,
        "constr_viol_tol": 1e-7,
        "max_iter": 500,
    },
}
# On a problem with many optima, one way of lowering the barrier often converges where the other wanders.
BARRIER_STRATEGIES = ("adaptive", "monotone")
CAUSES = {
    "Infeasible_Problem_Detected": "No curve meets all the bounds. Widen a bound, or switch it off.",
    "Maximum_WallTime_Exceeded": "The time limit was reached. Use less extreme weights, or raise the limit.",
    "Invalid_Number_Detected": "A value of the model is not finite. Check its initial states and bounds.",
}
OTHER_CAUSE = "The solver did not converge. Use less extreme weights, or wider bounds."


def solve_by_ipopt(problem: Problem, path: Path, time_limit: float) -> Solution:
    """Solve the problem from this path. Raises EstimationError, with the cause, if IPOPT does not succeed.

    A node's variables are z, the inner states, and the scores of the disturbances and of the other noise.
    """
    system = problem.system
    grid = problem.grid
    lift = problem.statistics.lift
    size = lift.shape[1]
    states = system.state_count
    chain = build_chain(problem, linearise(system, grid, path))
    steps = np.concatenate([[0.0], grid.step[1:]])
    # Each disturbance is a standard normal score times this.
    intensity = np.sqrt(problem.statistics.disturbance_variance / np.where(steps > 0, steps, np.inf)[:, None])
    start = np.hstack([path.nodes @ np.linalg.pinv(lift).T, path.inner, np.zeros((len(grid), states + size))])

    limits = problem.limits()
    ranges = _variable_ranges(problem, limits, intensity, start.shape)
    if (ranges[0] > ranges[1]).any() or (limits[0] > limits[1]).any():
        raise EstimationError(CAUSES["Infeasible_Problem_Detected"])
    bounded = np.isfinite(limits).any(axis=(0, 1))
    # States and parameters are variables, and IPOPT keeps variables strictly inside their bounds.
    bounded[: system.physical_count] = False
    constraints = np.concatenate([np.zeros((2, len(grid), size + states)), limits[..., bounded]], axis=2)

    numbers = _node_numbers(problem, path, chain, steps, intensity)
    shapes = tuple((name, value.shape[1:]) for name, value in numbers.items())
    structure = system.rate, system.observe, shapes, tuple(np.flatnonzero(bounded)), len(grid)
    arguments = {
        "x0": start.ravel(),
        "p": np.hstack([value.reshape(len(grid), -1) for value in numbers.values()]).ravel(),
        "lbx": ranges[0].ravel(),
        "ubx": ranges[1].ravel(),
        "lbg": constraints[0].ravel(),
        "ubg": constraints[1].ravel(),
    }
    found, iterations = _run(structure, arguments, time_limit)

    variables = found["x"].full().reshape(start.shape)
    z, inner, scores, _ = np.split(variables, [size, size + states, size + 2 * states], axis=1)
    path = Path(z @ lift.T, inner)
    local = linearise(system, grid, path)
    disturbances = (scores * intensity)[1:]
    chain = build_chain(problem, local)
    return Solution(problem, path, z, disturbances, local, chain, "ipopt", iterations, float(found["f"]))


def _run(structure: tuple, arguments: dict[str, np.ndarray], time_limit: float) -> tuple[Any, int]:
    """Call IPOPT and read its status. Gives its result and the number of iterations, if it succeeded."""
    if not _ONE_AT_A_TIME.acquire(timeout=time_limit):
        raise EstimationError("The solver is busy with another long problem. Try again in a moment.")
    try:
        for strategy in BARRIER_STRATEGIES:
            solver = _solver(*structure, time_limit, strategy)
            found = solver(**arguments)
            stats = solver.stats()
            if stats["return_status"] != "Maximum_Iterations_Exceeded":
                break
    except SystemError as error:
        # CasADi 3.7 reports Ctrl-C at the end of a chain of these.
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        raise cause if isinstance(cause, KeyboardInterrupt) else error from None
    finally:
        _ONE_AT_A_TIME.release()
    status = stats["return_status"]
    # CasADi turns Ctrl-C into a C++ exception, which IPOPT swallows. Nothing else in the programme throws.
    if status == "NonIpopt_Exception_Thrown":
        raise KeyboardInterrupt
    if status not in ("Solve_Succeeded", "Solved_To_Acceptable_Level"):
        raise EstimationError(f"{CAUSES.get(status, OTHER_CAUSE)} (IPOPT: {status})")
    return found, stats["iter_count"]


def _variable_ranges(problem: Problem, limits: np.ndarray, intensity: np.ndarray, shape: tuple) -> np.ndarray:
    """Give the lower and upper limit of each variable at each node. A score without effect is held at 0."""
    system = problem.system
    size = len(problem.prior.mean)
    states = system.state_count
    physical = system.physical_count
    ranges = np.full((2, *shape), np.array([-np.inf, np.inf])[:, None, None])
    ranges[..., :physical] = limits[..., :physical]
    acting = intensity > 0
    lower, upper = system.disturbance_limits
    if ((lower > 0) | (upper < 0))[~acting.any(axis=0)].any():
        raise EstimationError(
            "A disturbance's bounds exclude 0, but its process noise is 0. Raise the noise."
        )
    scores = system.disturbance_limits[:, None, :] / np.where(acting, intensity, 1.0)
    ranges[..., size + states : size + 2 * states] = np.where(acting, scores, 0.0)
    return ranges


def _node_numbers(
    problem: Problem, path: Path, chain: Chain, steps: np.ndarray, intensity: np.ndarray
) -> dict[str, np.ndarray]:
    """Collect the parameters of each node's function, by name.

    For nonlinear states, the collocation equations take the place of the chain's rows.
    """
    system = problem.system
    statistics = problem.statistics
    grid = problem.grid
    states = system.state_count
    noise = chain.noise.copy()
    pushed = np.concatenate([np.zeros((1, *chain.pushed.shape[1:])), chain.pushed])
    pushed *= (steps[:, None] * intensity)[:, None, :]
    collocated = np.zeros(len(grid))
    if system.rate.is_linear:
        # The disturbances are variables of their own, so their share leaves the noise.
        noise -= pushed @ statistics.disturbance_correlation @ pushed.mT
    else:
        collocated[1:] = 1.0
        noise[1:, :states] = 0.0
        noise[1:, :, :states] = 0.0
    root = square_root(noise)
    # A stiff state's equation is divided by its rate, or its rounding error alone would exceed the tolerance.
    _, jacobian = system.rate(path.nodes, grid.inputs, system.constants)
    row_scale = 1 / (1 + steps[:, None] * np.abs(np.diagonal(jacobian, axis1=1, axis2=2)))
    # A flat prior is scaled the same way.
    size_scale = 1 / np.maximum(1.0, np.sqrt(apply(root**2, np.ones(len(root[0])))))
    numbers = {
        "transition": chain.transition,
        "offset": chain.offset,
        "root": root,
        "pushed": pushed,
        "size_scale": size_scale,
        "collocated": collocated[:, None],
        "step": steps[:, None],
        "intensity": intensity,
        "row_scale": row_scale,
        "inputs": grid.inputs,
        "step_inputs": grid.step_inputs,
        "measured": np.nan_to_num(grid.measured),
        "censoring": grid.censoring,
        "precision": np.isfinite(grid.measured) * problem.precision(),
        "lift": np.broadcast_to(statistics.lift, (len(grid), *statistics.lift.shape)),
        "constants": np.broadcast_to(system.constants, (len(grid), len(system.constants))),
    }
    if statistics.noise_correlation is not None:
        numbers["noise_mixing"], numbers["precision"] = problem.decorrelation(np.isfinite(grid.measured))
    if np.count_nonzero(statistics.disturbance_correlation) > states:
        mixing = np.linalg.inv(np.linalg.cholesky(statistics.disturbance_correlation))
        numbers["disturbance_mixing"] = np.broadcast_to(mixing, (len(grid), states, states))
    return numbers


@lru_cache(maxsize=8)
def _solver(
    rate: Differentiated,
    observe: Differentiated,
    shapes: tuple,
    bounded: tuple,
    count: int,
    time_limit: float,
    strategy: str,
) -> Any:
    """Build the solver for all problems of this structure."""
    programme, derivatives = build_programme(rate, observe, dict(shapes), bounded, count)
    chosen = {"ipopt.max_wall_time": time_limit, "ipopt.mu_strategy": strategy}
    preload("nlpsol", PLUGIN)
    try:
        return ca.nlpsol("estimate", PLUGIN, programme, OPTIONS | derivatives | chosen)
    except RuntimeError as error:
        if "plugin" not in str(error).lower():
            raise
        raise EstimationError(
            "This problem needs IPOPT, which CasADi could not load. "
            "Install CasADi again from its wheel: pip install --force-reinstall casadi."
        ) from error
