"""A model's response to forces that are given."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from lfm_core.errors import EstimationError
from lfm_core.estimation.model import Model, check_names, names
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Bounds

Signal = Callable[[Any], Any]


def simulate(
    model: Model,
    time: np.ndarray,
    forces: Mapping[str, Signal],
    inputs: Mapping[str, Signal] | None = None,
    *,
    disturbances: Signal = lambda _: 0.0,
    longest_step: float = np.inf,
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The states and the noise-free outputs at increasing times, from the initial states at the first one.

    `disturbances` gives the rates that are added to the states' equations.
    SciPy integrates, so that simulated data owe nothing to the estimator's discretisation.
    """
    check_names("force", forces, names(model.forces))
    system, states = System(model, Bounds()), len(model.states)
    scale, parameters = system.scale[:states], [float(p) for p in model.parameters.values()]
    equations = model._equations

    def known(t: float) -> list[float]:
        return [float((inputs or {})[name](np.array([t]))[0]) for name in model.inputs]

    def linearised(t: float, scaled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        natural = system.offset.copy()
        natural[system.physical_count : system.variable_count] = [
            forces[name](t) for name in names(model.forces)
        ]
        variables = system.to_solver_units(natural)[: system.variable_count]
        variables[:states] = scaled
        rate, jacobian = system.rate(variables[None], np.array([known(t)]), system.constants)
        return rate[0], jacobian[0, :, :states]

    solved = solve_ivp(
        lambda t, x: linearised(t, x)[0] + disturbances(t) / scale,
        (time[0], time[-1]),
        system.initial[:states],
        method="LSODA",
        t_eval=time,
        jac=lambda t, x: linearised(t, x)[1],
        rtol=1e-7,
        atol=1e-9,
        max_step=longest_step,
    )
    if not solved.success:
        raise EstimationError(f"The simulation failed: {solved.message} Check the parameters.")
    natural = solved.y * scale[:, None]
    outputs = equations.observe(natural, np.array([known(t) for t in time]).T, parameters).full()
    return dict(zip(names(model.states), natural, strict=True)), dict(
        zip(names(model.outputs), outputs, strict=True)
    )
