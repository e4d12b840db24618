"""Small dense quadratic programmes, solved by DAQP, a dual active-set method that comes with CasADi."""

from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np

from lfm_core.estimation.solvers.bounded import FEASIBLE
from lfm_core.estimation.solvers.plugins import preload

PLUGIN = "daqp"


class LeastDistance:
    """Finds the shortest x with lower ≤ Rᵀx ≤ upper, again and again, where only R's last few rows change.

    It reports no failure, so the caller must check the multipliers. If DAQP is missing, they are all zero.
    """

    def __init__(self, shared_rows: np.ndarray, own_count: int) -> None:
        self._arguments = shared_rows, own_count
        shared_count, bounds = shared_rows.shape
        self._solver = solver = _solver(shared_count + own_count, bounds)
        if solver is None:
            return
        # The buffer interface skips the conversions to and from DM, which cost more than the solve.
        # It keeps no array alive, and crashes if one is left out.
        self._buffer, self._evaluate = solver.buffer()
        self._given = {name: np.zeros(solver.nnz_in(name)) for name in solver.name_in()}
        self._found = {name: np.zeros(solver.nnz_out(name)) for name in solver.name_out()}
        for index, array in enumerate(self._given.values()):
            self._buffer.set_arg(index, array.data)
        for index, array in enumerate(self._found.values()):
            self._buffer.set_res(index, array.data)
        self._given["h"][:] = 1.0
        self._given["lbx"][:] = -np.inf
        self._given["ubx"][:] = np.inf
        rows = self._given["a"].reshape(-1, bounds)
        rows[:shared_count] = shared_rows
        self._own_rows = rows[shared_count:]

    def __reduce__(self) -> tuple[type, tuple]:
        return LeastDistance, self._arguments

    def multipliers(self, own_rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """Give μ with x = R·μ. It is positive where a lower bound binds, and negative for an upper one."""
        if self._solver is None:
            return np.zeros_like(lower)
        self._own_rows[:] = own_rows
        self._given["lba"][:] = lower
        self._given["uba"][:] = upper
        self._evaluate()
        return -self._found["lam_a"]


@lru_cache(maxsize=16)
def _solver(variables: int, bounds: int) -> Any:
    preload("conic", PLUGIN)
    if not ca.has_conic(PLUGIN):
        return None
    shapes = {"h": ca.Sparsity.diag(variables), "a": ca.Sparsity.dense(bounds, variables)}
    # Bounds that contradict each other must not raise here, since the caller finds the cause and names it.
    options = {"error_on_fail": False, "inputs_check": False, PLUGIN: {"primal_tol": FEASIBLE}}
    return ca.conic("nearest", PLUGIN, shapes, options)
