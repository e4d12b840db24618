"""Moving horizon estimation on a stream of samples."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.methods.learning import unknowns_of
from lfm_core.estimation.methods.moving_horizon import MovingHorizon
from lfm_core.estimation.methods.running import ignore
from lfm_core.estimation.methods.track import Track, track_of
from lfm_core.estimation.model import Model
from lfm_core.estimation.problem.defaults import complete, with_names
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
    time: float
    values: dict[str, float]
    inputs: dict[str, float]


class OnlineEstimator:
    """Takes samples one at a time and gives delayed estimates, in constant memory.

    A stream cannot be learned from in advance, so the settings give the kernel and the measurement noise as
    numbers: for instance the `settings` of an estimate of a first stretch. A length scale may be a state.
    What else they leave open is settled on the first window.
    """

    def __init__(self, model: Model, settings: Settings) -> None:
        require_type(model, Model)
        require_type(settings, Settings)
        self._model = model.with_parameters(settings.parameters)
        self._given = replace(with_names(model, settings), method="fie", learning_samples=None)
        example = Measurements([0.0], {output.name: [1.0] for output in model.outputs})
        self._settings = complete(model, example, self._given)
        solved_model, solved_settings = (
            absorb_kernels(self._model, self._settings)
            if needs_kernel_states(model, self._settings)
            else (self._model, self._settings)
        )
        if unknowns_of(solved_settings):
            raise InputError(
                "Online estimation needs a number for every kernel hyperparameter and measurement noise. "
                "Run estimate() on a first stretch, and pass its settings."
            )
        # A mistake in the bounds should show now, and not a window later.
        System(solved_model, solved_settings.bounds)
        # All of them while the first window fills, and then the last alone.
        self._samples: list[Sample] = []
        self._horizon: MovingHorizon | None = None

    def update(
        self, time: float, values: Mapping[str, float], inputs: Mapping[str, float] | None = None
    ) -> Estimate | None:
        """The stretch that this sample settles, or None while the first window fills.

        Inputs hold until the next sample. If this raises, the sample is dropped and the stream can go on.
        """
        assert self._settings.horizon is not None
        require_finite("A sample's time", time)
        inputs = {} if inputs is None else inputs
        if not (hasattr(values, "items") and hasattr(inputs, "items")):
            raise InputError("values and inputs must be dicts by name, such as {'y': 1.5}.")
        sample = Sample(time, dict(values), dict(inputs))
        added = self._grid_up_to(sample)
        with numerical_work():
            if self._horizon is not None:
                self._advance(self._horizon, added)
            elif len(self._samples) == self._settings.horizon:
                self._horizon = self._first_window([*self._samples, sample])
            else:
                self._samples.append(sample)
                return None
        self._samples = [sample]
        return self._estimate(self._horizon, self._horizon.window.kept, self._horizon.settled)

    def pending(self) -> Estimate | None:
        """The newest window's view of the samples that are not yet settled: the end of a finished stream."""
        if not self._samples:
            return None
        with numerical_work():
            horizon = self._horizon or self._first_window(self._samples)
            window = horizon.window
            nodes = slice(window.kept.stop if self._horizon else 0, None)
            if nodes.start == len(window.problem.grid):
                return None
            return self._estimate(horizon, nodes, track_of(window.solved(horizon.settings), nodes))

    def _grid_up_to(self, sample: Sample) -> Grid:
        last = self._samples[-1] if self._samples else sample
        if sample.time < last.time:
            raise InputError(
                f"Time {sample.time:.12g} lies before the last sample, at {last.time:.12g}. "
                "Feed samples in order."
            )
        step = (self._horizon.settings if self._horizon else self._given).step or np.inf
        if self._given.step is None:
            step = max(step, (sample.time - last.time) / MOST_STEPS_IN_A_PAUSE)
        return build_grid(self._model, _measurements([last._replace(values={}), sample]), step)[1:]

    def _advance(self, horizon: MovingHorizon, added: Grid) -> None:
        system = horizon.window.problem.system
        try:
            horizon.advance(added, system, ignore)
        except ForceEscapes:
            horizon.advance(added, System(system.model, system.bounds, collocated=True), ignore)

    def _first_window(self, samples: Sequence[Sample]) -> MovingHorizon:
        measurements = _measurements(samples)
        step = self._given.step or float(np.diff(measurements.time).max(initial=0.0)) or 1.0
        grid, completed = build_grid(self._model, measurements, step), replace(self._settings, step=step)
        source = revised(Task(self._model, measurements, self._given, completed, grid, None, ignore))
        settings = replace(source.settings, method="mhe")
        if source.problem.system.rate.is_linear:
            settings = replace(settings, step=self._given.step)
        elif settings.step and settings.step < step:
            # Later windows know more, and their narrower bands leave less room for error.
            settings = replace(settings, step=settings.step / 2)
        return MovingHorizon(source.problem, source.path(), settings)

    def _estimate(self, horizon: MovingHorizon, nodes: slice, track: Track) -> Estimate:
        window = horizon.window
        part = replace(window.problem, grid=window.problem.grid[nodes])
        whole = Located(window.problem, window.start())
        return build_estimate(
            Source(self._model, horizon.settings, part, track, horizon.settings, window=whole)
        )


def _measurements(samples: Sequence[Sample]) -> Measurements:
    outputs = {name for sample in samples for name in sample.values}
    return Measurements(
        [sample.time for sample in samples],
        {name: [sample.values.get(name, np.nan) for sample in samples] for name in outputs},
        inputs={name: [sample.inputs.get(name, 0.0) for sample in samples] for name in samples[-1].inputs},
    )
