"""The kernels and noise levels of the settings, as matrices in the solver's variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lfm_core.cached import cached_property
from lfm_core.estimation.model import names
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.weights import correlation_matrix
from lfm_core.kernels import Kernel
from lfm_core.kernels.state_space import StateSpace, block_diagonal, side_by_side


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian belief about the augmented state at a grid's first node, before that node's sample."""

    mean: np.ndarray
    covariance: np.ndarray


@dataclass(frozen=True, eq=False)
class Statistics:
    """All that is random in a problem: the forces, the disturbances, the noise and the first state.

    The augmented state is z = (states, unknown parameters, kernel states), and v = lift·z.
    `process` holds the kernels of all forces. `noise_correlation` is None where the noises are independent.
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
        """The covariance that the disturbances add to the states in one unit of time."""
        return _covariance(self.disturbance_variance, self.disturbance_correlation)


def build_statistics(system: System, settings: Settings) -> Statistics:
    """Build the statistics from settings that name every force, state and output."""
    assert isinstance(settings.kernel, Mapping)
    model = system.model
    process = _process(system, settings.kernel)
    first_states = _covariance(
        _state_variances(system, settings.initial_spread),
        _correlation(settings, "initial_spread", names(model.states)),
    )
    prior = Prior(
        mean=np.concatenate([system.initial[: system.physical_count], np.zeros(len(process.drift))]),
        covariance=block_diagonal([first_states, np.eye(len(system.unknowns)), process.stationary]),
    )
    noise_correlation = None
    if "measurement_noise" in settings.correlations:
        constraints = [None] * len(model._equations.constraint_names)
        noise_correlation = _correlation(settings, "measurement_noise", [*names(model.outputs), *constraints])
    return Statistics(
        process=process,
        lift=block_diagonal([np.eye(system.physical_count), process.readout]),
        disturbance_variance=_state_variances(system, settings.process_noise),
        disturbance_correlation=_correlation(settings, "process_noise", names(model.states)),
        noise_variance=_noise_variances(system, settings.measurement_noise),
        noise_correlation=noise_correlation,
        prior=prior,
    )


def with_setting(statistics: Statistics, system: System, name: str, value: Mapping[str, Any]) -> Statistics:
    """Change the numbers of one setting: "kernel", "measurement_noise" or "process_noise".

    Learning does this for each Unknown at each step, and would spend most of its time on building them anew.
    """
    changes: dict[str, Any]
    if name == "measurement_noise":
        changes = {"noise_variance": _noise_variances(system, value)}
    elif name == "process_noise":
        changes = {"disturbance_variance": _state_variances(system, value)}
    else:
        process = _process(system, value)
        covariance = statistics.prior.covariance.copy()
        covariance[system.physical_count :, system.physical_count :] = process.stationary
        changes = {"process": process, "prior": Prior(statistics.prior.mean, covariance)}
    return replace(statistics, last_discretisation={}, **changes)


def _process(system: System, kernels: Mapping[str, Kernel]) -> StateSpace:
    spaces = []
    for force in system.model.forces:
        space = kernels[force.name].state_space()
        spaces.append(StateSpace(space.drift, space.stationary / force.scale**2, space.readout))
    return side_by_side(spaces)


def _state_variances(system: System, levels: Mapping[str, Any]) -> np.ndarray:
    deviations = np.array([float(levels[state.name]) for state in system.model.states])
    return (deviations / system.scale[: system.state_count]) ** 2


def _noise_variances(system: System, levels: Mapping[str, Any]) -> np.ndarray:
    """A constraint is an output that nobody measures, so its variance of 1 has no effect."""
    model = system.model
    measured = [float(levels[output.name]) ** 2 for output in model.outputs]
    return np.array(measured + [1.0] * len(model._equations.constraint_names))


def _correlation(settings: Settings, group: str, labels: Sequence[str | None]) -> np.ndarray:
    # A noise of zero has no correlation, and must not lend its freedom to another.
    levels = getattr(settings, group)
    acting = [name if name and levels[name] != 0 else None for name in labels]
    return correlation_matrix(acting, settings.correlations.get(group, ()))


def _covariance(variances: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    return correlation * np.sqrt(variances[:, None] * variances)
