"""Whether a force leaves its bounds between the nodes.

Linear dynamics are discretised exactly, so the force is free within a step. Pressed hard against a bound, it
can meet the bound at every node and do its work in between.
"""

import numpy as np

from lfm_core.errors import EstimationError
from lfm_core.estimation.problem.chain import Chain, Problem
from lfm_core.estimation.problem.linearisation import LinearSteps
from lfm_core.estimation.solvers.solution import Solution, touching

# How far a force may act beyond its bound, in standard deviations of its prior.
TOLERATED = 0.05


class ForceEscapes(EstimationError):
    """The problem must be solved with each force as a straight line within a step."""


def check_between_nodes(solution: Solution) -> None:
    """Raise ForceEscapes if a force rests on a bound, and moves the states as if it were beyond it."""
    problem = solution.problem
    steps = solution.local.steps
    system = problem.system
    if not (solution.may_touch_bounds and isinstance(steps, LinearSteps)):
        return
    forces = slice(system.physical_count, system.variable_count)
    if not touching(solution.path.nodes[:, forces], system.limits[:, forces]).any():
        return
    columns = (array[..., None] for array in (solution.states, solution.chain.offset, solution.disturbances))
    acting = acting_forces(problem, solution.chain, steps, *columns)[..., 0]
    lower, upper = tolerated_forces(problem)
    if ((acting < lower) | (acting > upper)).any():
        raise ForceEscapes("A force leaves its bounds between the grid's points. Use a shorter step.")


def tolerated_forces(problem: Problem) -> np.ndarray:
    """Give the lowest and the highest force that may act over a step, as an array (2, forces)."""
    system = problem.system
    process = problem.statistics.process
    margin = TOLERATED * np.sqrt(np.diagonal(process.readout @ process.stationary @ process.readout.T))
    return system.limits[:, system.physical_count : system.variable_count] + np.array([-margin, margin])


def acting_forces(
    problem: Problem,
    chain: Chain,
    steps: LinearSteps,
    z: np.ndarray,
    offset: np.ndarray,
    disturbances: np.ndarray,
) -> np.ndarray:
    """Find the constant forces that would have moved the states as far as each step did.

    `z`, `offset`, `disturbances` and the result have a last axis with one column for each solution.
    """
    states = problem.system.state_count
    physical = problem.system.physical_count
    forces = problem.statistics.process.readout @ z[:, physical:]
    middle = (forces[1:] + forces[:-1]) / 2
    response = chain.pushed[:, :states] * problem.grid.step[1:, None, None]
    effect = response @ steps.jacobian[:, physical:]
    unexplained = (
        z[1:, :states]
        - chain.transition[1:, :states, :physical] @ z[:-1, :physical]
        - offset[1:, :states]
        - response @ disturbances
        - effect @ middle
    )
    # Least squares, with a ridge for steps of zero and for forces that move the states alike.
    normal = effect.mT @ effect
    ridge = (1e-9 * normal + 1e-30) * np.eye(forces.shape[1])
    return middle + np.linalg.solve(normal + ridge, effect.mT) @ unexplained
