"""The most probable states of a chain within linear bounds: a quadratic programme.

Three methods serve it. A working set suits a few binding bounds. A barrier takes a dozen factorisations,
however many bind. Pinning takes one or two, if nearly the same bounds bound in the iteration before.
"""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from lfm_core.estimation.problem.chain import Chain, Problem
from lfm_core.estimation.problem.linearisation import Linearisation, summed_by
from lfm_core.estimation.solvers.banded import Factorisation
from lfm_core.estimation.solvers.solution import quantity_rows

# A bound counts as met to within this, in the solver's units.
FEASIBLE = 1e-9
# These limits only choose between the methods, and so affect the time alone. A working set needs a solution
# of the chain for each of its bounds, which outgrows the cost of the other two.
ADDED_AT_ONCE = 16
MOST_VIOLATED = 600
LARGEST_WORKING_SET = 120
WORKING_SET_ROUNDS = 25
FEWEST_PINNED = 40
PINNING_ROUNDS = 8
BARRIER_ITERATIONS = 60
# Caps a bound's stiffness, which would otherwise drown the factorisation. The optimum does not depend on it.
SOFTNESS = 1e-10


class Stalled(ArithmeticError):
    """The fast route gave up. IPOPT decides whether the problem can be solved."""


class Optimum(NamedTuple):
    """λ and z at each node, and a multiplier for each bound, which is positive where it binds."""

    solution: np.ndarray
    multipliers: np.ndarray


@dataclass(frozen=True, eq=False)
class HalfSpaces:
    """Bounds in the form normalᵢ·z[nodeᵢ] ≥ limitᵢ, with normals of length 1."""

    nodes: np.ndarray
    normals: np.ndarray
    limits: np.ndarray

    def slack(self, solution: np.ndarray) -> np.ndarray:
        """Compute how far a solution lies inside each bound."""
        return np.einsum("ij,ij->i", solution[:, 1].take(self.nodes, axis=0), self.normals) - self.limits

    def pull(self, weights: np.ndarray, node_count: int) -> np.ndarray:
        """Add up weight × normal at each node."""
        return summed_by(self.nodes, node_count, weights[:, None] * self.normals)

    def stiffness(self, weights: np.ndarray, node_count: int) -> np.ndarray:
        """Add up weight × normal·normalᵀ at each node."""
        weighted = weights[:, None] * self.normals
        return summed_by(self.nodes, node_count, weighted[:, :, None] * self.normals[:, None, :])


def bounds_on_states(problem: Problem, local: Linearisation) -> HalfSpaces:
    """Linearise all of a problem's bounds and constraints, but for those on disturbances."""
    limits = problem.limits()
    limits[..., problem.system.variable_count :] -= local.output_offset
    side, nodes, quantity = np.nonzero(np.isfinite(limits))
    normals = quantity_rows(problem, local)[nodes, quantity]
    # An upper bound, on side 1, is turned round.
    scale = (1 - 2 * side) / np.maximum(np.sqrt(np.einsum("ij,ij->i", normals, normals)), 1e-12)
    return HalfSpaces(nodes, normals * scale[:, None], limits[side, nodes, quantity] * scale)


def solve_bounded(
    chain: Chain,
    factors: Factorisation,
    free: np.ndarray,
    spaces: HalfSpaces,
    deadline: float,
    earlier: np.ndarray | None,
) -> Optimum:
    """Solve within the bounds, given `free`, the solution without them. Raises Stalled if that fails.

    `earlier` are the multipliers of a similar problem with the same bounds, if there are any.
    """
    if earlier is None:
        earlier = np.zeros(len(spaces.limits))
    binding = np.flatnonzero(earlier)
    optimum = by_pinning(chain, spaces, earlier) if len(binding) >= FEWEST_PINNED else None
    return (
        optimum or by_working_set(factors, free, spaces, binding) or by_barrier(chain, free, spaces, deadline)
    )


def by_working_set(
    factors: Factorisation, free: np.ndarray, spaces: HalfSpaces, likely: np.ndarray
) -> Optimum | None:
    """Solve the dual over a few bounds, keep those that bind, add some that are violated, and repeat.

    The first round takes the `likely` bounds, if there are any.
    """
    slack = spaces.slack(free)
    shortfall = -slack
    solution = free
    working = np.empty(0, int)
    pulls = np.empty(0)
    responses = np.empty((0, *free.shape))
    for round_number in range(WORKING_SET_ROUNDS):
        (violated,) = (slack < -FEASIBLE).nonzero()
        if len(violated) == 0:
            return Optimum(solution, np.bincount(working, pulls, len(slack)))
        is_seeded = round_number == 0 and len(likely) > 0
        added = likely if is_seeded else spread_out(violated, slack, ADDED_AT_ONCE)
        if len(violated) > MOST_VIOLATED or max(len(working), len(added)) > LARGEST_WORKING_SET:
            break
        working = np.concatenate([working, added])
        responses = np.concatenate([responses, factors.respond(spaces.nodes[added], spaces.normals[added])])
        covariance = np.einsum("ijk,jk->ij", responses[:, spaces.nodes[working], 1], spaces.normals[working])
        found = multipliers_for(covariance, shortfall[working])
        if found is None:
            break
        solution = free + (found @ responses.reshape(len(working), -1)).reshape(free.shape)
        slack = spaces.slack(solution)
        if slack[working].min() < -10 * FEASIBLE:
            break
        slack[working] = 0.0
        working = working[found > 0]
        responses = responses[found > 0]
        pulls = found[found > 0]
    return None


def spread_out(violated: np.ndarray, slack: np.ndarray, count: int) -> np.ndarray:
    """Pick the worst of each few neighbouring bounds. Lifting a smooth curve there lifts the others too."""
    if len(violated) <= count:
        return violated
    groups = np.arange(len(violated)) * count // len(violated)
    return violated[np.lexsort((slack[violated], groups))[groups.searchsorted(np.arange(count))]]


def multipliers_for(covariance: np.ndarray, shortfall: np.ndarray) -> np.ndarray | None:
    """Solve the dual programme by non-negative least squares. None if that fails."""
    # It takes a fifth of a second to import, and most problems never touch a bound.
    from scipy.optimize import nnls

    # Neighbouring bounds on a smooth curve are almost the same bound.
    covariance.flat[:: len(covariance) + 1] *= 1 + 1e-12
    root, failed = dpotrf(covariance)
    if failed:
        return None
    try:
        return nnls(root, dtrtrs(root, shortfall, trans=1)[0], maxiter=10 * len(root))[0]
    except (RuntimeError, ValueError):
        return None


def by_pinning(chain: Chain, spaces: HalfSpaces, multipliers: np.ndarray) -> Optimum | None:
    """Hold the path on the bounds that have a multiplier, release those that hold it back, pin the violated.

    This is the primal-dual active-set method. It need not converge, so it gets only a few rounds.
    """
    count = len(chain.offset)
    is_pinned = multipliers > 0
    for _ in range(PINNING_ROUNDS):
        stiffness = is_pinned / SOFTNESS
        factors = Factorisation(chain, spaces.stiffness(stiffness, count))
        multipliers = is_pinned * multipliers
        # A stiff spring still gives a little. A second solve, with its force as the multiplier, takes that
        # up.
        for _ in range(2):
            solution = factors.solve(spaces.pull(multipliers + stiffness * spaces.limits, count))
            slack = spaces.slack(solution)
            multipliers = multipliers - stiffness * slack
        is_released = multipliers < 0
        is_violated = slack < -FEASIBLE
        if not (is_released.any() or is_violated.any() or slack[is_pinned].max(initial=0.0) > FEASIBLE):
            return Optimum(solution, multipliers)
        neighbours = np.minimum(np.append(slack[1:], 0.0), np.append(0.0, slack[:-1]))
        is_pinned = (is_pinned & ~is_released) | (is_violated & (slack <= neighbours))
    return None


def by_barrier(chain: Chain, free: np.ndarray, spaces: HalfSpaces, deadline: float) -> Optimum:
    """Solve by Mehrotra's predictor-corrector method, with one banded factorisation an iteration."""
    slack = np.maximum(np.abs(spaces.slack(free)), 0.1)
    multipliers = 1 / slack
    infeasibility = 1.0

    def direction(centring: np.ndarray | float) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        """Newton's step: the solution, the changes of slack and multipliers, and its greatest length."""
        pull = centring / softened + multipliers + stiffness * spaces.limits
        solution = factors.solve(spaces.pull(pull, len(free)))
        reached = spaces.slack(solution)
        multiplier_step = centring / softened - stiffness * reached
        slack_step = reached - slack + SOFTNESS * multiplier_step
        shrinking = max(-(slack_step / slack).min(), -(multiplier_step / multipliers).min(), 1e-12)
        return solution, slack_step, multiplier_step, 1 / shrinking

    for _ in range(BARRIER_ITERATIONS):
        softened = slack + SOFTNESS * multipliers
        stiffness = multipliers / softened
        gap = np.mean(slack * multipliers)
        if time.monotonic() > deadline or not gap < 1e30:
            break
        factors = Factorisation(chain, spaces.stiffness(stiffness, len(free)))
        solution, slack_step, multiplier_step, room = direction(0.0)
        # Below a gap of about 1e-9, rounding can leave no room for a further step.
        is_finished = gap < 1e-10 or (gap < 1e-8 and room < 0.1)
        if is_finished and infeasibility < 1e-9 and spaces.slack(solution).min() > -1e-7:
            return Optimum(solution, np.where(multipliers > slack, multipliers, 0.0))
        length = min(room, 1.0)
        reachable = np.mean((slack + length * slack_step) * (multipliers + length * multiplier_step))
        centring = (reachable / gap) ** 3 * gap - length * slack_step * multiplier_step
        _, slack_step, multiplier_step, room = direction(centring)
        length = min(0.995 * room, 1.0)
        slack = slack + length * slack_step
        multipliers = multipliers + length * multiplier_step
        infeasibility *= 1 - length
    raise Stalled("the bounds could not be met")
