"""Past the last sample: a problem with no data, whose prior is all that is known at that sample."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.measurements import Measurements, as_numbers
from lfm_core.estimation.methods.kalman import kalman_smoother
from lfm_core.estimation.methods.track import track_of
from lfm_core.estimation.model import check_names
from lfm_core.estimation.problem.grid import Grid, Tabulated, build_grid
from lfm_core.estimation.problem.linearisation import path_through
from lfm_core.estimation.problem.statistics import Prior
from lfm_core.estimation.solvers.route import solve_at_nodes
from lfm_core.estimation.source import Source


def forecast(source: Source, time: Any, inputs: Mapping[str, Any]) -> Source:
    """Carry an estimate on to these times, within its bounds."""
    past = source.basis()
    settings = source.settings
    future = replace(past.problem, grid=_future_grid(source, time, inputs), prior=_last_belief(source))
    # With no data, the filter simply runs the model forward. Only the bounds can add to that.
    track = kalman_smoother(future)
    if settings.method != "kalman":
        start = path_through(future.system, track.mean[:, : future.system.variable_count])
        solution = solve_at_nodes(future, start, settings)
        track = replace(track_of(solution, slice(None)), posterior=(solution.local, solution.posterior))
    return replace(source, problem=future, track=replace(track, log_likelihood=None), window=past)


def _last_belief(source: Source) -> Prior:
    """Find the mean and covariance of z at the last sample."""
    if source.settings.method == "kalman" and source.window is None:
        assert source.track.posterior is not None
        _, posterior = source.track.posterior
        return Prior(posterior.mean[-1], posterior.covariance[-1])
    solution = solve_at_nodes(*source.basis(), source.settings)
    return Prior(solution.states[-1], solution.posterior.covariance[-1])


def _future_grid(source: Source, time: Any, inputs: Mapping[str, Any]) -> Grid:
    """Lay out a grid from the last sample through the times. An input that is left out goes on as given."""
    past = source.basis().problem.grid
    times = np.atleast_1d(as_numbers("time", time))
    if times.ndim != 1 or len(times) == 0 or not (times >= past.time[-1]).all():
        raise InputError(
            f"A forecast needs times at or after the last sample, which is at {past.time[-1]:.12g}."
        )
    check_names("input", inputs, source.model.inputs)
    signals = {}
    for column, name in enumerate(source.model.inputs):
        last = past.inputs[-1, column]
        given = inputs.get(name, source.inputs.get(column, last))
        if isinstance(given, Tabulated):
            raise InputError(f"The function for the input {name!r} could not be pickled. Pass it in inputs.")
        if not callable(given):
            values = as_numbers(name, given)
            given = np.append(last, values) if values.ndim else np.full(len(times) + 1, values)
        signals[name] = given
    step = source.settings.step or past.step.max() or np.inf
    grid = build_grid(source.model, Measurements(np.append(past.time[-1], times), {}, inputs=signals), step)
    return replace(grid, is_sample=np.zeros(len(grid), bool))
