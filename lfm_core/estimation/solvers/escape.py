"""Whether a force leaves its bounds between the nodes.

Linear dynamics are discretised exactly, so the force is free within a step. Pressed hard against a bound, it
can meet the bound at every node and do its work in between.
"""

import numpy as np

from lfm_core.errors import EstimationError
from lfm_core.estimation.problem.linearisation import LinearSteps, apply
from lfm_core.estimation.solvers.solution import Solution, touching

# In standard deviations of the force's prior.
TOLERATED = 0.05


class ForceEscapes(EstimationError):
    """The problem must be solved with each force as a straight line within a step."""


def check_between_nodes(solution: Solution) -> None:
    problem, chain, steps = solution.problem, solution.chain, solution.local.steps
    system, process = problem.system, problem.statistics.process
    states, physical = system.state_count, system.physical_count
    if not (solution.may_touch_bounds and isinstance(steps, LinearSteps)):
        return
    forces = solution.path.nodes[:, physical:]
    lower, upper = limits = system.limits[:, physical : system.variable_count]
    if not touching(forces, limits).any():
        return
    z, middle = solution.states, (forces[1:] + forces[:-1]) / 2
    response = chain.pushed[:, :states] * problem.grid.step[1:, None, None]
    unexplained = (
        z[1:, :states]
        - apply(chain.transition[1:, :states, :physical], z[:-1, :physical])
        - chain.offset[1:, :states]
        - apply(response, solution.disturbances + middle @ steps.jacobian[:, physical:].T)
    )
    # The constant force that would have moved the states as far.
    effect = response @ steps.jacobian[:, physical:]
    normal = effect.mT @ effect
    ridge = (1e-9 * normal + 1e-30) * np.eye(forces.shape[1])
    acting = middle + np.linalg.solve(normal + ridge, effect.mT @ unexplained[..., None])[..., 0]
    margin = TOLERATED * np.sqrt(np.diagonal(process.readout @ process.stationary @ process.readout.T))
    if ((acting < lower - margin) | (acting > upper + margin)).any():
        raise ForceEscapes("A force leaves its bounds between the grid's points. Use a shorter step.")
