"""The Kalman filter and smoother, which are exact for a linear model and extended otherwise.

They know no bounds. The smoother gives the Rauch-Tung-Striebel result, by the same Riccati pass that gives
the other estimators their bands. The filter's steps also give MHE its arrival cost.
"""

from dataclasses import replace

import numpy as np

from lfm_core.errors import EstimationError
from lfm_core.estimation.methods.track import Track, deviations
from lfm_core.estimation.problem.chain import Chain, Problem, build_chain
from lfm_core.estimation.problem.linearisation import (
    CollocatedSteps,
    Linearisation,
    Path,
    apply,
    collocate,
    linearise,
    path_through,
    resting_path,
)
from lfm_core.estimation.problem.statistics import Prior
from lfm_core.estimation.solvers.gauss_newton import disturbance_gains
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.estimation.solvers.solution import quantities, quantity_rows
from lfm_core.kernels.state_space import transitions

# For one step of the extended filter. Newton's method takes a handful of iterations if it converges at all.
NEWTON_ITERATIONS = 30
NEWTON_TOLERANCE = 1e-7
DIVERGED = (
    "The extended Kalman filter left the range in which the model is defined. "
    "Use full information estimation, or a narrower initial spread and less process noise."
)


def predict(chain: Chain, node: int, belief: Prior) -> Prior:
    """Carry a belief over the step that leads to this node."""
    transition = chain.transition[node]
    covariance = transition.dot(belief.covariance).dot(transition.T) + chain.noise[node]
    return Prior(transition.dot(belief.mean) + chain.offset[node], (covariance + covariance.T) / 2)


def update(chain: Chain, node: int, belief: Prior) -> Prior:
    """Take in the node's values one at a time, in Joseph's form, which keeps the covariance positive."""
    mean = belief.mean
    covariance = belief.covariance
    for row, target, precision in zip(
        chain.observation[node], chain.target[node], chain.precision[node], strict=True
    ):
        if precision > 0:
            shared = covariance.dot(row)
            gain = shared / (row.dot(shared) + 1 / precision)
            mean = mean + gain * (target - row.dot(mean))
            shrunk = covariance - gain[:, None] * shared
            covariance = shrunk - (shrunk.dot(row) - gain / precision)[:, None] * gain
    return Prior(mean, covariance)


def kalman_smoother(problem: Problem) -> Track:
    """Smooth the record with the model linearised once, along the filter."""
    local = linearise_along_filter(problem)
    posterior = Posterior(build_chain(problem, local))
    if not (np.isfinite(posterior.mean).all() and np.isfinite(posterior.covariance).all()):
        raise EstimationError(DIVERGED)
    disturbances = apply(disturbance_gains(problem, posterior.chain), posterior.multipliers[1:])
    return Track(
        mean=quantities(local, posterior.mean @ problem.statistics.lift.T),
        deviation=deviations(quantity_rows(problem, local), posterior.covariance),
        disturbances=np.vstack([np.zeros(problem.system.state_count), disturbances]),
        solvers=frozenset(["kalman"]),
        iterations=1,
        log_likelihood=posterior.log_likelihood,
        posterior=(local, posterior),
    )


def linearise_along_filter(problem: Problem) -> Linearisation:
    """Linearise each step about the filtered state before it, and each output about the predicted state."""
    system = problem.system
    grid = problem.grid
    try:
        if system.is_linear and not grid.censoring.any():
            return linearise(system, grid, resting_path(system, len(grid)))
        return _extended_filter(problem)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise EstimationError(DIVERGED) from error


def _extended_filter(problem: Problem) -> Linearisation:
    """Run the extended Kalman filter, and collect the linearisation that it made at each node."""
    system = problem.system
    grid = problem.grid
    lift = problem.statistics.lift
    first = replace(problem, grid=grid[:1])
    pieces = [linearise(system, first.grid, path_through(system, (lift @ problem.prior.mean)[None]))]
    belief = update(build_chain(first, pieces[0]), 0, problem.prior)
    process = problem.statistics.process
    kernel_transitions = transitions(process.drift, grid.step)
    for node in range(1, len(grid)):
        piece = replace(problem, grid=grid[node - 1 : node + 1])
        end_forces = process.readout @ kernel_transitions[node] @ belief.mean[system.physical_count :]
        local = linearise(system, piece.grid, _integrate_step(piece, lift @ belief.mean, end_forces))
        chain = build_chain(piece, local)
        belief = update(chain, 1, predict(chain, 1, belief))
        pieces.append(local)
    # Linear steps are the same along any path, and collocated ones are joined from the pieces.
    steps = linearise(system, grid, resting_path(system, len(grid))).steps
    if isinstance(steps, CollocatedSteps):
        columns = zip(*(vars(piece.steps).values() for piece in pieces), strict=True)
        steps = CollocatedSteps(*map(np.concatenate, columns))
    return Linearisation(
        steps,
        np.array([piece.output_jacobian[-1] for piece in pieces]),
        np.array([piece.output_offset[-1] for piece in pieces]),
        np.array([piece.counted[-1] for piece in pieces]),
    )


def _integrate_step(piece: Problem, start: np.ndarray, end_forces: np.ndarray) -> Path:
    """Integrate one collocation step by Newton's method, which stays stable however stiff the model is."""
    system = piece.system
    states = system.state_count
    path = path_through(system, np.array([start, start]))
    path.nodes[1, system.physical_count :] = end_forces
    for _ in range(NEWTON_ITERATIONS):
        steps = collocate(system, piece.grid, path)
        points = (
            apply(steps.from_start[0], start) + apply(steps.from_end_force[0], end_forces) + steps.offset[0]
        )
        change = np.abs(points[states:] - path.nodes[1, :states]) / (1 + np.abs(points[states:]))
        path.inner[1] = points[:states]
        path.nodes[1, :states] = points[states:]
        if change.max() < NEWTON_TOLERANCE:
            return path
    raise FloatingPointError("a step of the model did not converge")
