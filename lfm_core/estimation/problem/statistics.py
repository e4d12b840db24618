"""The kernels and noise levels as matrices in the solver's variables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings
from lfm_core.kernels.state_space import StateSpace, block_diagonal, side_by_side


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian belief about the augmented state at a grid's first node, before that node's sample."""

    mean: np.ndarray
    covariance: np.ndarray


@dataclass(frozen=True, eq=False)
class Statistics:
    """The augmented state is z = (states, unknown parameters, kernel states), and v = lift·z."""

    process: StateSpace
    lift: np.ndarray
    disturbance_variance: np.ndarray
    noise_variance: np.ndarray
    prior: Prior
    # Successive windows and iterations ask for the same steps again and again.
    last_discretisation: dict[bytes, Any] = field(default_factory=dict)


def build_statistics(system: System, settings: Settings) -> Statistics:
    """From settings that name every force, state and output."""
    model, states, physical = system.model, system.state_count, system.physical_count
    assert isinstance(settings.kernel, Mapping)
    spaces = []
    for force in model.forces:
        space = settings.kernel[force.name].state_space()
        spaces.append(StateSpace(space.drift, space.stationary / force.scale**2, space.readout))
    process = side_by_side(spaces)

    def variances(levels: Mapping[str, Any]) -> np.ndarray:
        return (np.array([float(levels[state.name]) for state in model.states]) / system.scale[:states]) ** 2

    mean = np.concatenate([system.initial[:physical], np.zeros(len(process.drift))])
    blocks = [np.diag(variances(settings.initial_spread)), np.eye(physical - states), process.stationary]
    return Statistics(
        process=process,
        lift=block_diagonal([np.eye(physical), process.readout]),
        disturbance_variance=variances(settings.process_noise),
        noise_variance=np.array(
            [float(settings.measurement_noise[output.name]) ** 2 for output in model.outputs]
        ),
        prior=Prior(mean, block_diagonal(blocks)),
    )
