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
    system, grid, lift = problem.system, problem.grid, problem.statistics.lift
    chain = build_chain(problem, linearise(system, grid, path))
    steps = np.concatenate([[0.0], grid.step[1:]])
    # Each disturbance is a standard normal variable times this.
    intensity = np.sqrt(problem.statistics.disturbance_variance / np.where(steps > 0, steps, np.inf)[:, None])
    limits = problem.limits()
    bounded = np.isfinite(limits).any(axis=(0, 1))
    start = np.hstack([path.nodes @ np.linalg.pinv(lift).T, path.inner, 0 * intensity, 0 * chain.offset])
    size, states = lift.shape[1], system.state_count
    ranges = _variable_ranges(problem, limits, intensity, start.shape)
    # States and parameters are variables, and IPOPT keeps variables strictly inside their bounds.
    bounded[: system.physical_count] = False
    constraints = np.concatenate([np.zeros((2, len(grid), size + states)), limits[..., bounded]], axis=2)
    if (ranges[0] > ranges[1]).any() or (limits[0] > limits[1]).any():
        raise EstimationError(CAUSES["Infeasible_Problem_Detected"])
    numbers = _node_numbers(problem, path, chain, steps, intensity)
    shapes = tuple((name, value.shape[1:]) for name, value in numbers.items())
    structure = system.rate, system.observe, shapes, tuple(np.flatnonzero(bounded)), len(grid)

    if not _ONE_AT_A_TIME.acquire(timeout=time_limit):
        raise EstimationError("The solver is busy with another long problem. Try again in a moment.")
    try:
        for strategy in BARRIER_STRATEGIES:
            solver = _solver(*structure, time_limit, strategy)
            found = solver(
                x0=start.ravel(),
                p=np.hstack([value.reshape(len(grid), -1) for value in numbers.values()]).ravel(),
                lbx=ranges[0].ravel(),
                ubx=ranges[1].ravel(),
                lbg=constraints[0].ravel(),
                ubg=constraints[1].ravel(),
            )
            if (stats := solver.stats())["return_status"] != "Maximum_Iterations_Exceeded":
                break
    except SystemError as error:
        # CasADi 3.7 reports Ctrl-C at the end of a chain of these.
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        raise cause if isinstance(cause, KeyboardInterrupt) else error from None
    finally:
        _ONE_AT_A_TIME.release()
    # CasADi turns Ctrl-C into a C++ exception, which IPOPT swallows. Nothing else in the programme throws.
    if stats["return_status"] == "NonIpopt_Exception_Thrown":
        raise KeyboardInterrupt
    if (status := stats["return_status"]) not in ("Solve_Succeeded", "Solved_To_Acceptable_Level"):
        raise EstimationError(f"{CAUSES.get(status, OTHER_CAUSE)} (IPOPT: {status})")

    z, inner, scores, _ = np.split(
        found["x"].full().reshape(start.shape), size + states * np.arange(3), axis=1
    )
    path = Path(z @ lift.T, inner)
    local = linearise(system, grid, path)
    disturbances = (scores * intensity)[1:]
    chain = build_chain(problem, local)
    return Solution(
        problem, path, z, disturbances, local, chain, "ipopt", stats["iter_count"], float(found["f"])
    )


def _variable_ranges(problem: Problem, limits: np.ndarray, intensity: np.ndarray, shape: tuple) -> np.ndarray:
    system, size = problem.system, len(problem.prior.mean)
    states, physical = system.state_count, system.physical_count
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
    """The parameters of each node's function. Collocation replaces the chain's rows for nonlinear states."""
    system, grid, states = problem.system, problem.grid, problem.system.state_count
    transition, noise, statistics = chain.transition.copy(), chain.noise.copy(), problem.statistics
    pushed = np.concatenate([np.zeros((1, *chain.pushed.shape[1:])), chain.pushed])
    pushed *= (steps[:, None] * intensity)[:, None, :]
    collocated = np.zeros(len(grid))
    if system.rate.is_linear:
        noise -= pushed @ statistics.disturbance_correlation @ pushed.mT
    else:
        collocated[1:], noise[1:, :states], noise[1:, :, :states] = 1.0, 0.0, 0.0
    root = square_root(noise)
    # A stiff state's equation is divided by its rate, or its rounding error alone would exceed the tolerance.
    _, jacobian = system.rate(path.nodes, grid.inputs, system.constants)
    row_scale = 1 / (1 + steps[:, None] * np.abs(np.diagonal(jacobian, axis1=1, axis2=2)))
    # A flat prior is scaled the same way.
    size_scale = 1 / np.maximum(1.0, np.sqrt(apply(root**2, np.ones(len(root[0])))))
    numbers = {
        "transition": transition,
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
        "lift": np.broadcast_to(problem.statistics.lift, (len(grid), *problem.statistics.lift.shape)),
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
