"""The kernels and noise levels as matrices in the solver's variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lfm_core.cached import cached_property
from lfm_core.estimation.model import names
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.weights import correlation_matrix
from lfm_core.kernels.state_space import StateSpace, block_diagonal, side_by_side


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian belief about the augmented state at a grid's first node, before that node's sample."""

    mean: np.ndarray
    covariance: np.ndarray


@dataclass(frozen=True, eq=False)
class Statistics:
    """The augmented state is z = (states, unknown parameters, kernel states), and v = lift·z.

    `noise_correlation` is None where the outputs' noises are independent.
    """

    process: StateSpace
    lift: np.ndarray
    disturbance_variance: np.ndarray
    disturbance_correlation: np.ndarray
    noise_variance: np.ndarray
    noise_correlation: np.ndarray | None
    prior: Prior
    # Successive windows and iterations ask for the same steps again and again.
    last_discretisation: dict[bytes, Any] = field(default_factory=dict)

    @cached_property
    def disturbance_covariance(self) -> np.ndarray:
        return _covariance(self.disturbance_variance, self.disturbance_correlation)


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

    def correlation(group: str, labels: Sequence[str | None]) -> np.ndarray:
        # A noise of zero has no correlation, and must not lend its freedom to another.
        acting = [name if name and getattr(settings, group)[name] != 0 else None for name in labels]
        return correlation_matrix(acting, settings.correlations.get(group, ()))

    first = _covariance(
        variances(settings.initial_spread), correlation("initial_spread", names(model.states))
    )
    unmeasured = len(model._equations.constraint_names)
    mean = np.concatenate([system.initial[:physical], np.zeros(len(process.drift))])
    blocks = [first, np.eye(physical - states), process.stationary]
    return Statistics(
        process=process,
        lift=block_diagonal([np.eye(physical), process.readout]),
        disturbance_variance=variances(settings.process_noise),
        disturbance_correlation=correlation("process_noise", names(model.states)),
        noise_variance=np.array(
            [float(settings.measurement_noise[output.name]) ** 2 for output in model.outputs]
            + [1.0] * unmeasured
        ),
        noise_correlation=correlation("measurement_noise", [*names(model.outputs), *[None] * unmeasured])
        if "measurement_noise" in settings.correlations
        else None,
        prior=Prior(mean, block_diagonal(blocks)),
    )


def _covariance(variances: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    return correlation * np.sqrt(variances[:, None] * variances)
