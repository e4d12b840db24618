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
    """A converged estimate on the grid `time`, which holds every sample time. All is by name, in model units.

    `residuals` are measured minus fitted, one per sample in time order, on the log scale for a log output.
    `active_bounds` marks the grid times at which a bound binds, by kind (as in Bounds) and name.
    `settings` are those that were used, with the learned numbers in place of the Unknowns.
    `log_likelihood` is the log marginal likelihood (of the logs, for log outputs) without the bounds.
    MHE has none.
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
        """Plausible whole curves, (count, time), under "forces", "states", "outputs" and "parameters".

        With `clip`, each curve is only cut at its own bounds. That is faster, but the curves then disagree.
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
        """From the last sample up to this time, or through these times.

        An input is a function, a number, or one value per time. One that is left out goes on as it was given.
        """
        with numerical_work():
            return build_estimate(forecast(self._source, time, {} if inputs is None else inputs))

    def to_frame(self) -> "DataFrame":
        """Indexed by time, with the columns NAME, NAME_lower and NAME_upper for each band.

        A name that is already taken gets its kind in front, as in output_level.
        """
        return display.frame(self.time, self._groups())

    def plot(self) -> "Figure":
        """The forces, states and outputs with their bands and the samples, as a Plotly figure."""
        grid, samples = self._source.problem.grid, {}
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
    track, grid, system = source.track, source.problem.grid, source.problem.system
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
    active = source.columns(touching(track.mean, system.limits))
    if not active["constraints"]:
        del active["constraints"]
    active["disturbances"] = dict(
        zip(
            names(system.model.states),
            touching(track.disturbances, system.disturbance_limits)[first].T,
            strict=True,
        )
    )
    pressed = np.logical_or.reduceat(touching(residuals, system.residual_limits), np.flatnonzero(first))
    active["residuals"] = dict(zip(names(system.model.outputs), pressed.T, strict=False))
    return Estimate(
        time=grid.time[first],
        **bands,
        disturbances=dict(zip(names(system.model.states), disturbances[first].T, strict=True)),
        residuals=dict(zip(names(system.model.outputs), residuals[grid.is_sample].T, strict=False)),
        active_bounds={
            kind: {name: mask for name, mask in group.items() if mask.any()} for kind, group in active.items()
        },
        settings=source.settings,
        log_likelihood=track.log_likelihood,
        solver=" and ".join(sorted(track.solvers)),
        iterations=track.iterations,
        _source=source,
    )
