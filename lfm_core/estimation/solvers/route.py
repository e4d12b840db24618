"""Which solver a problem goes to."""

import time

import numpy as np

from lfm_core.errors import EstimationError
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.linearisation import Path
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.escape import check_between_nodes
from lfm_core.estimation.solvers.gauss_newton import solve_by_gauss_newton
from lfm_core.estimation.solvers.ipopt import CAUSES, solve_by_ipopt
from lfm_core.estimation.solvers.solution import Solution

# On the last step of each variable, all of which are about 1 in size. The results show six digits.
TOLERANCE = 1e-6


def solve(problem: Problem, start: Path, settings: Settings, tolerance: float = TOLERANCE) -> Solution:
    """Find the optimum, and check that no force evades its bounds between the nodes.

    Raises EstimationError if there is no solution, and ForceEscapes, which is one, if the check fails.
    """
    solution = solve_at_nodes(problem, start, settings, tolerance)
    check_between_nodes(solution)
    return solution


def solve_at_nodes(
    problem: Problem, start: Path, settings: Settings, tolerance: float = TOLERANCE
) -> Solution:
    """Find the optimum by Gauss-Newton where that converges, and by IPOPT otherwise.

    The bounds hold at the nodes. Raises EstimationError if neither solver succeeds.
    """
    if settings.solver == "auto":
        deadline = time.monotonic() + settings.time_limit
        try:
            return solve_by_gauss_newton(problem, start, tolerance, deadline)
        except (ArithmeticError, np.linalg.LinAlgError):
            if time.monotonic() > deadline:
                raise EstimationError(CAUSES["Maximum_WallTime_Exceeded"]) from None
    try:
        return solve_by_ipopt(problem, start, settings.time_limit)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise EstimationError(CAUSES["Invalid_Number_Detected"]) from error
