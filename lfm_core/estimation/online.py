"""Moving horizon estimation on a stream of samples."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.extension import extended
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.methods.learning import unknowns_of
from lfm_core.estimation.methods.moving_horizon import MovingHorizon
from lfm_core.estimation.methods.running import ignore
from lfm_core.estimation.methods.track import Track, track_of
from lfm_core.estimation.model import Model, names
from lfm_core.estimation.problem.defaults import complete
from lfm_core.estimation.problem.grid import Grid, build_grid
from lfm_core.estimation.problem.kernel_states import absorb_kernels, needs_kernel_states
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.result import Estimate, build_estimate
from lfm_core.estimation.revision.loop import Task, revised
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.context import numerical_work
from lfm_core.estimation.solvers.escape import ForceEscapes
from lfm_core.estimation.source import Located, Source
from lfm_core.unknown import require_finite, require_type

# An automatic step is stretched where a pause in the stream would take more steps than this.
MOST_STEPS_IN_A_PAUSE = 1_000


class Sample(NamedTuple):
    """What one call of `update` was given."""

    time: float
    values: dict[str, float]
    inputs: dict[str, float]


class OnlineEstimator:
    """Takes samples one at a time and gives delayed estimates, in constant memory.

    A stream cannot be learned from in advance, so the settings must give the kernel and the measurement noise
    as numbers. The `settings` of an estimate of a first stretch do so. A length scale may also be a state.
    Whatever else the settings leave open is settled on the first window.

    Args:
        model: The system's equations.
        settings: As for `estimate`. The method is always moving horizon estimation.

    Raises:
        InputError: The settings leave something to be learned, or do not fit the model.
    """

    def __init__(self, model: Model, settings: Settings) -> None:
        require_type(model, Model)
        require_type(settings, Settings)
        self._outputs = names(model.outputs)
        self._model, settings = extended(model, settings)
        # The first window is estimated as a record of its own.
        self._given = replace(settings, method="fie", learning_samples=None)
        example = Measurements([0.0], {name: [1.0] for name in self._outputs})
        self._settings = complete(self._model, example, self._given)
        _check_settings(self._model, self._settings)
        # All samples while the first window fills, and then the last alone.
        self._samples: list[Sample] = []
        self._horizon: MovingHorizon | None = None

    def update(
        self, time: float, values: Mapping[str, float] | float, inputs: Mapping[str, float] | None = None
    ) -> Estimate | None:
        """Take in one sample. If this raises, the sample is dropped and the stream can go on.

        Args:
            time: The sample's time, which may not lie before that of the last one.
            values: The measured values by output name, or a plain number if the model has one output.
            inputs: The known inputs by name. They hold until the next sample.

        Returns:
            An Estimate of the stretch that this sample settles, or None while the first window fills.

        Raises:
            InputError: The sample cannot be used.
            EstimationError: The window has no solution.
        """
        sample = self._checked_sample(time, values, {} if inputs is None else inputs)
        added = self._grid_up_to(sample)
        if self._horizon is None and len(self._samples) != self._settings.horizon:
            self._samples.append(sample)
            return None
        with numerical_work():
            if self._horizon is None:
                self._horizon = self._first_window([*self._samples, sample])
            else:
                _advance(self._horizon, added)
        self._samples = [sample]
        return self._estimate(self._horizon, self._horizon.window.kept, self._horizon.settled)

    def pending(self) -> Estimate | None:
        """Estimate the samples that are not yet settled, as at the end of a stream. The stream can go on.

        Returns:
            The newest window's Estimate of those samples, or None if there are none.
        """
        if not self._samples:
            return None
        with numerical_work():
            horizon = self._horizon or self._first_window(self._samples)
            window = horizon.window
            nodes = slice(window.kept.stop if self._horizon else 0, None)
            if nodes.start == len(window.problem.grid):
                return None
            return self._estimate(horizon, nodes, track_of(window.solved(horizon.settings), nodes))

    def _checked_sample(self, time: float, values: Any, inputs: Any) -> Sample:
        require_finite("A sample's time", time)
        if isinstance(values, Real) and len(self._outputs) == 1:
            values = {self._outputs[0]: values}
        if not (hasattr(values, "items") and hasattr(inputs, "items")):
            raise InputError(
                "values and inputs must be dicts by name, such as {'y': 1.5}. Use NaN for a missing value."
            )
        if any(callable(value) for value in dict(inputs).values()):
            raise InputError("An input of a stream is a number. Pass the function's value at this time.")
        if self._samples and time < self._samples[-1].time:
            raise InputError(
                f"Time {time:.12g} lies before the last sample, at {self._samples[-1].time:.12g}. "
                "Feed samples in order."
            )
        return Sample(time, dict(values), {**self._model.input_defaults, **dict(inputs)})

    def _grid_up_to(self, sample: Sample) -> Grid:
        """Lay out the nodes that this sample adds, which also checks its names and numbers."""
        last = self._samples[-1] if self._samples else sample
        step = (self._horizon.settings if self._horizon else self._given).step or np.inf
        if self._given.step is None:
            step = max(step, (sample.time - last.time) / MOST_STEPS_IN_A_PAUSE)
        return build_grid(self._model, _measurements([last._replace(values={}), sample]), step)[1:]

    def _first_window(self, samples: Sequence[Sample]) -> MovingHorizon:
        """Settle the automatic choices on these samples, and solve them as the first window."""
        measurements = _measurements(samples)
        step = self._given.step or float(np.diff(measurements.time).max(initial=0.0)) or 1.0
        grid = build_grid(self._model, measurements, step)
        completed = replace(self._settings, step=step)
        source = revised(Task(self._model, measurements, self._given, completed, grid, None, ignore))
        settings = replace(source.settings, method="mhe")
        if source.problem.system.rate.is_linear:
            settings = replace(settings, step=self._given.step)
        elif settings.step and settings.step < step:
            # Later windows know more, and their narrower bands leave less room for error.
            settings = replace(settings, step=settings.step / 2)
        return MovingHorizon(source.problem, source.path(), settings)

    def _estimate(self, horizon: MovingHorizon, nodes: slice, track: Track) -> Estimate:
        """Build the Estimate of these nodes of the newest window."""
        window = horizon.window
        part = replace(window.problem, grid=window.problem.grid[nodes])
        whole = Located(window.problem, window.start())
        return build_estimate(
            Source(self._model, horizon.settings, part, track, horizon.settings, window=whole)
        )


def _check_settings(model: Model, settings: Settings) -> None:
    """Refuse now what would otherwise fail a whole window later."""
    if needs_kernel_states(model, settings):
        model, settings = absorb_kernels(model, settings)
    if unknowns_of(settings):
        raise InputError(
            "Online estimation needs a number for every kernel hyperparameter and measurement noise. "
            "Run estimate() on a first stretch, and pass its settings."
        )
    # This checks the names in the bounds.
    System(model, settings.bounds)


def _advance(horizon: MovingHorizon, added: Grid) -> None:
    """Solve the next window. If a force escapes its bounds, go on by collocation, where it cannot."""
    system = horizon.window.problem.system
    try:
        horizon.advance(added, system, ignore)
    except ForceEscapes:
        horizon.advance(added, System(system.model, system.bounds, collocated=True), ignore)


def _measurements(samples: Sequence[Sample]) -> Measurements:
    outputs = {name for sample in samples for name in sample.values}
    return Measurements(
        [sample.time for sample in samples],
        {name: [sample.values.get(name, np.nan) for sample in samples] for name in outputs},
        inputs={name: [sample.inputs.get(name, 0.0) for sample in samples] for name in samples[-1].inputs},
    )
