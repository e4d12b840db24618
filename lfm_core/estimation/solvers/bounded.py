"""The most probable states of a chain within linear bounds: a quadratic programme."""

import time
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs
from scipy.optimize import nnls

from lfm_core.estimation.problem.chain import Chain
from lfm_core.estimation.solvers.banded import Factorisation

FEASIBLE = 1e-9
# Beyond this many bounds, or entries in their responses, the dense problem costs more than the barrier.
LARGEST_WORKING_SET = 150
LARGEST_RESPONSE = 2_000_000
BARRIER_ITERATIONS = 60


class Stalled(ArithmeticError):
    """The fast route gave up. IPOPT decides whether the problem can be solved."""


@dataclass(frozen=True, eq=False)
class HalfSpaces:
    """normalᵢ·z[nodeᵢ] ≥ limitᵢ."""

    nodes: np.ndarray
    normals: np.ndarray
    limits: np.ndarray

    def slack(self, solution: np.ndarray) -> np.ndarray:
        return np.einsum("ij,ij->i", solution[self.nodes, 1], self.normals) - self.limits


def half_spaces(rows: np.ndarray, limits: np.ndarray) -> HalfSpaces:
    """From limits[0] ≤ rowsₖ·zₖ ≤ limits[1], leaving out the infinite ones."""
    side, nodes, row = np.nonzero(np.isfinite(limits))
    normals = rows[nodes, row]
    scale = (1 - 2 * side) / np.maximum(np.sqrt(np.einsum("ij,ij->i", normals, normals)), 1e-12)
    return HalfSpaces(nodes, normals * scale[:, None], limits[side, nodes, row] * scale)


def solve_bounded(
    chain: Chain, factors: Factorisation, free: np.ndarray, spaces: HalfSpaces, deadline: float
) -> np.ndarray:
    """λ and z, given `free`, the solution without bounds."""
    solution = by_working_set(factors, free, spaces)
    return by_barrier(chain, free, spaces, deadline) if solution is None else solution


def by_working_set(factors: Factorisation, free: np.ndarray, spaces: HalfSpaces) -> np.ndarray | None:
    """Solve the dual over the violated bounds alone, and add bounds until none is violated."""
    shortfall = -spaces.slack(free)
    violated = np.flatnonzero(shortfall > FEASIBLE)
    working, responses, solution = violated[:0], np.empty((0, *free.shape)), free
    while len(violated):
        size = len(working) + len(violated)
        if size > LARGEST_WORKING_SET or size * free.size > LARGEST_RESPONSE:
            return None
        working = np.concatenate([working, violated])
        responses = np.concatenate(
            [responses, factors.respond(spaces.nodes[violated], spaces.normals[violated])]
        )
        covariance = np.einsum("ijk,jk->ij", responses[:, spaces.nodes[working], 1], spaces.normals[working])
        # Neighbouring bounds on a smooth curve are almost the same bound.
        covariance.flat[:: size + 1] *= 1 + 1e-12
        root, failed = dpotrf(covariance)
        if failed:
            return None
        try:
            multipliers, _ = nnls(root, dtrtrs(root, shortfall[working], trans=1)[0], maxiter=10 * size)
        except (RuntimeError, ValueError):
            return None
        solution = free + (multipliers @ responses.reshape(size, -1)).reshape(free.shape)
        slack = spaces.slack(solution)
        if slack[working].min() < -10 * FEASIBLE:
            return None
        slack[working] = 0.0
        violated = np.flatnonzero(slack < -FEASIBLE)
    return solution


def by_barrier(chain: Chain, free: np.ndarray, spaces: HalfSpaces, deadline: float) -> np.ndarray:
    """Mehrotra's predictor-corrector. Each iteration is one banded factorisation, however many bounds bind."""
    slack = np.maximum(np.abs(spaces.slack(free)), 0.1)
    multipliers, infeasibility = 1 / slack, 1.0
    outer = spaces.normals[:, :, None] * spaces.normals[:, None, :]

    def on_nodes(values: np.ndarray) -> np.ndarray:
        total = np.zeros((len(free), *values.shape[1:]))
        np.add.at(total, spaces.nodes, values)
        return total

    def direction(centring: np.ndarray | float) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        pull = centring / slack + multipliers + stiffness * spaces.limits
        solution = factors.solve(on_nodes(pull[:, None] * spaces.normals))
        slack_step = spaces.slack(solution) - slack
        multiplier_step = centring / slack - multipliers - stiffness * slack_step
        shrinking = max(-(slack_step / slack).min(), -(multiplier_step / multipliers).min(), 1e-12)
        return solution, slack_step, multiplier_step, 1 / shrinking

    for _ in range(BARRIER_ITERATIONS):
        stiffness, gap = multipliers / slack, np.mean(slack * multipliers)
        if time.monotonic() > deadline or not gap < 1e30:
            break
        factors = Factorisation(chain, on_nodes(stiffness[:, None, None] * outer))
        solution, slack_step, multiplier_step, room = direction(0.0)
        if gap < 1e-10 and infeasibility < 1e-9 and spaces.slack(solution).min() > -1e-7:
            return solution
        length = min(room, 1.0)
        reachable = np.mean((slack + length * slack_step) * (multipliers + length * multiplier_step))
        centring = (reachable / gap) ** 3 * gap - length * slack_step * multiplier_step
        _, slack_step, multiplier_step, room = direction(centring)
        length = min(0.995 * room, 1.0)
        slack, multipliers = slack + length * slack_step, multipliers + length * multiplier_step
        infeasibility *= 1 - length
    raise Stalled("the bounds could not be met")
