"""Moving horizon estimation on a stream of samples."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.methods.learning import problem_for, unknowns_of
from lfm_core.estimation.methods.moving_horizon import MovingWindow
from lfm_core.estimation.methods.track import track_of
from lfm_core.estimation.model import Model
from lfm_core.estimation.problem.defaults import complete
from lfm_core.estimation.problem.grid import Grid, build_grid
from lfm_core.estimation.problem.kernel_states import absorb_kernels, needs_kernel_states
from lfm_core.estimation.problem.linearisation import resting_path
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.result import Estimate, Source, build_estimate
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.context import numerical_work
from lfm_core.unknown import require_finite


class OnlineEstimator:
    """Takes samples one at a time and gives delayed estimates, in constant memory.

    A stream cannot be learned from in advance, so the settings give the kernel and the measurement noise as
    numbers: for instance the `settings` of an estimate of a first stretch. A length scale may be a state.
    """

    def __init__(self, model: Model, settings: Settings) -> None:
        example = Measurements([0.0], {output.name: [1.0] for output in model.outputs})
        self._model = model.with_parameters(settings.parameters)
        self._settings = replace(complete(model, example, settings), method="mhe", step=settings.step)
        solved_model, self._solved_settings = (
            absorb_kernels(self._model, self._settings)
            if needs_kernel_states(model, self._settings)
            else (self._model, self._settings)
        )
        if unknowns_of(self._solved_settings):
            raise InputError(
                "Online estimation needs a number for every kernel hyperparameter and measurement noise. "
                "Run estimate() on a first stretch, and pass its settings."
            )
        self._system = System(solved_model, self._solved_settings.bounds)
        self._grid: Grid | None = None
        self._window: MovingWindow | None = None
        self._inputs: Mapping[str, float] = {}

    def update(
        self, time: float, values: Mapping[str, float], inputs: Mapping[str, float] | None = None
    ) -> Estimate | None:
        """The stretch that this sample settles, or None while the first window fills.

        Inputs hold until the next sample. If this raises, the sample is dropped and the stream can go on.
        """
        assert self._settings.horizon is not None
        require_finite("A sample's time", time)
        if not (hasattr(values, "items") and hasattr(inputs or {}, "items")):
            raise InputError("values and inputs must be dicts by name, such as {'y': 1.5}.")
        grid = self._extended(time, values, inputs or {})
        with numerical_work():
            if self._window is not None:
                grid = grid[self._window.next_start() :]
                self._window.advance(grid)
            elif grid.is_sample.sum() > self._settings.horizon:
                self._window = self._first_window(grid)
        self._grid, self._inputs = grid, inputs or {}
        return None if self._window is None else self._estimate(self._window, self._window.kept)

    def pending(self) -> Estimate | None:
        """The newest window's view of the samples that are not yet settled: the end of a finished stream."""
        if self._grid is None:
            return None
        if self._window is None:
            with numerical_work():
                return self._estimate(self._first_window(self._grid), slice(None))
        stop = self._window.kept.stop
        return self._estimate(self._window, slice(stop, None)) if stop < len(self._grid) else None

    def _extended(self, time: float, values: Mapping[str, float], inputs: Mapping[str, float]) -> Grid:
        last_time, last_inputs = (time, inputs) if self._grid is None else (self._grid.time[-1], self._inputs)
        if time < last_time:
            raise InputError(
                f"Time {time:g} lies before the last sample, at {last_time:g}. Feed samples in order."
            )
        pair = Measurements(
            [last_time, time],
            {name: [np.nan, value] for name, value in values.items()},
            inputs={name: [last_inputs.get(name, value), value] for name, value in inputs.items()},
        )
        added = build_grid(self._model, pair, self._settings.step or np.inf)[1:]
        return added if self._grid is None else self._grid + added

    def _first_window(self, grid: Grid) -> MovingWindow:
        problem = problem_for(self._system, grid, self._solved_settings)
        return MovingWindow(problem, resting_path(self._system, len(grid)), self._solved_settings)

    def _estimate(self, window: MovingWindow, nodes: slice) -> Estimate:
        problem = window.solution.problem
        part = replace(problem, grid=problem.grid[nodes])
        return build_estimate(
            Source(self._model, self._settings, part, track_of(window.solution, nodes), is_whole=False)
        )
