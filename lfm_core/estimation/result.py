"""The one result type of every estimator."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lfm_core.band import Band
from lfm_core.cached import cached_property
from lfm_core.errors import InputError, Notice
from lfm_core.estimation import display
from lfm_core.estimation.checks.notices import notices_of
from lfm_core.estimation.extension import as_stated, coloured_outputs, noise_free_name, without_added
from lfm_core.estimation.methods.draws import draw_deviations
from lfm_core.estimation.methods.forecast import forecast
from lfm_core.estimation.model import names
from lfm_core.estimation.settings import Settings, require_count
from lfm_core.estimation.solvers.context import numerical_work
from lfm_core.estimation.solvers.solution import touching
from lfm_core.estimation.source import Source

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure

DEVIATIONS_FOR_95 = 1.959963984540054


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """The result of an estimation. Everything is by name, and in the model's units.

    Attributes:
        time: The grid, which holds every sample time.
        forces, states, outputs, parameters: A Band at each time: the estimate and its 95 % limits.
        disturbances: The rate that was added to each state's equation, over the step before each time.
        residuals: Measured minus fitted, one per sample in time order, on the log scale for a log output.
        active_bounds: By kind of bound and by name, a mask of the times at which it binds.
        settings: Those that were used, with learned numbers in place of Unknowns. They give the result again.
        log_likelihood: The log marginal likelihood without the bounds, of the logarithms for a log output.
            MHE has none.
        solver, iterations: Which solver found the result, and in how many iterations.
        notices: Each reason to distrust the result.
    """

    time: np.ndarray
    forces: Mapping[str, Band]
    states: Mapping[str, Band]
    outputs: Mapping[str, Band]
    parameters: Mapping[str, Band]
    disturbances: Mapping[str, np.ndarray]
    residuals: Mapping[str, np.ndarray]
    active_bounds: Mapping[str, Mapping[str, np.ndarray]]
    settings: Settings
    log_likelihood: float | None
    solver: str
    iterations: int
    _source: Source

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """Each reason to distrust this result. They are worked out on first use, at the cost of a refit."""
        with numerical_work():
            return notices_of(self._source)

    def __repr__(self) -> str:
        listed = [f"{kind}s: {', '.join(bands)}" for kind, bands in self._groups().items() if bands]
        span = f"{len(self.time)} times from {self.time[0]:.12g} to {self.time[-1]:.12g}"
        return (
            f"<Estimate by {self.settings.method} at {'; '.join([span, *listed, *self._notice_summary()])}>"
        )

    def draw(self, count: int, seed: int = 0, *, clip: bool = False) -> dict[str, dict[str, np.ndarray]]:
        """Draw plausible whole curves, to find the uncertainty of anything that is derived from them.

        Args:
            count: The number of curves.
            seed: The same seed gives the same curves.
            clip: Only cut each curve at its own bounds. That is faster, but the curves then disagree.

        Returns:
            Arrays of shape (count, time) by name, under "forces", "states", "outputs" and "parameters".
        """
        track = self._source.track
        require_count("count", count, 1)
        if self._source.window and track.posterior is None:
            raise InputError(
                "An online estimate keeps no past to draw from. Use estimate() on the whole record."
            )
        if not self.settings.bands:
            return self._source.displaced(np.full((count, *track.mean.shape), np.nan))
        with numerical_work():
            return self._source.displaced(draw_deviations(self._source, count, seed, clip))

    def forecast(self, time: Any, inputs: Mapping[str, Any] | None = None) -> "Estimate":
        """Continue the estimate beyond the last sample.

        Args:
            time: The time at which the forecast ends, or several through which it passes.
            inputs: By name, a function, a number, or one value per time. An input that is left out goes on
                if it was a function, and otherwise holds its last value.

        Returns:
            An Estimate that begins at the last sample.
        """
        with numerical_work():
            return build_estimate(forecast(self._source, time, {} if inputs is None else inputs))

    def to_frame(self) -> "DataFrame":
        """Return a table indexed by time, with the columns NAME, NAME_lower and NAME_upper for each band.

        A name that is already taken gets its kind in front, as in output_level.
        """
        return display.frame(self.time, self._groups())

    def plot(self) -> "Figure":
        """Return a Plotly figure of the forces, states and outputs, with their bands and the samples."""
        grid = self._source.problem.grid
        samples = {}
        for output, values in zip(self._source.model.outputs, grid.measured.T, strict=False):
            present = np.isfinite(values)
            samples[output.name] = (
                grid.time[present],
                np.exp(values[present]) if output.log else values[present],
            )
        return display.figure(
            self.time, self._groups() | {"parameter": {}}, samples, "".join(self._notice_summary())
        )

    def _groups(self) -> dict[str, Mapping[str, Band]]:
        return {
            "force": self.forces,
            "state": self.states,
            "output": self.outputs,
            "parameter": self.parameters,
        }

    def _notice_summary(self) -> list[str]:
        codes = dict.fromkeys(notice.code for notice in self.notices)
        return [f"notices: {', '.join(codes)}"] if codes else []


def build_estimate(source: Source) -> Estimate:
    """Convert a solved problem to the model's units and the user's names."""
    track = source.track
    grid = source.problem.grid
    system = source.problem.system
    spread = DEVIATIONS_FOR_95 * source.widening * track.deviation
    curves = source.displaced(np.stack([np.zeros_like(spread), -spread, spread]))
    bands = {kind: {name: Band(*three) for name, three in group.items()} for kind, group in curves.items()}
    residuals = grid.measured - track.mean[:, system.variable_count :]
    residuals = np.where(grid.censoring * residuals < 0, 0.0, np.clip(residuals, *system.residual_limits))
    disturbances = np.clip(
        track.disturbances * system.scale[: system.state_count], *system.natural_disturbance_limits
    )
    # Repeats at one time are joined by steps of zero; the step that matters leads to the first of them.
    first = np.diff(grid.time, prepend=-np.inf) > 0
    return Estimate(
        time=grid.time[first],
        **bands,
        disturbances=dict(zip(names(system.model.states), disturbances[first].T, strict=True)),
        residuals=_with_coloured_part(source, residuals),
        active_bounds=_active_bounds(source, residuals, first),
        settings=as_stated(source.model, source.settings),
        log_likelihood=track.log_likelihood,
        solver=" and ".join(sorted(track.solvers)),
        iterations=track.iterations,
        _source=source,
    )


def _with_coloured_part(source: Source, residuals: np.ndarray) -> dict[str, np.ndarray]:
    """The residuals at the samples by output, measured from the noise-free outputs that the result shows."""
    system = source.problem.system
    is_sample = source.problem.grid.is_sample
    outputs = names(system.model.outputs)
    by_output = dict(zip(outputs, residuals[is_sample].T, strict=False))
    fitted = dict(zip(outputs, source.track.mean[is_sample, system.variable_count :].T, strict=False))
    for output in coloured_outputs(system.model):
        by_output[output] = by_output[output] + fitted[output] - fitted[noise_free_name(output)]
    return without_added(by_output)


def _active_bounds(
    source: Source, residuals: np.ndarray, first: np.ndarray
) -> dict[str, dict[str, np.ndarray]]:
    """The times at which each bound binds. `first` marks the first node at each time."""
    system = source.problem.system
    active = source.columns(touching(source.track.mean, system.limits))
    if not active["constraints"]:
        del active["constraints"]
    pushed = touching(source.track.disturbances, system.disturbance_limits)[first]
    active["disturbances"] = dict(zip(names(system.model.states), pushed.T, strict=True))
    pressed = np.logical_or.reduceat(touching(residuals, system.residual_limits), np.flatnonzero(first))
    active["residuals"] = dict(zip(names(system.model.outputs), pressed.T, strict=False))
    return {
        kind: {name: mask for name, mask in group.items() if mask.any()} for kind, group in active.items()
    }
