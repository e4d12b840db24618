"""The values that the revision works with: its task, the fit so far, and a candidate to replace that fit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from lfm_core.errors import Notice
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.methods.learning import unknowns_of
from lfm_core.estimation.methods.running import Progress, run
from lfm_core.estimation.model import Model
from lfm_core.estimation.problem.grid import Grid, input_functions
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.source import Located, Source
from lfm_core.unknown import Unknown


@dataclass(frozen=True, eq=False)
class Task:
    """What the user asked for. `given` are their settings, and `completed` have the gaps filled.

    `grid` has the step of the completed settings. `start` comes from an earlier estimate.
    """

    model: Model
    measurements: Measurements
    given: Settings
    completed: Settings
    grid: Grid
    start: Located | None
    report: Progress

    def is_automatic(self, unknown: Unknown) -> bool:
        """Whether this prior was chosen for the user, and so may be changed."""
        return unknown not in unknowns_of(self.given)


@dataclass(frozen=True, eq=False)
class Candidate:
    """All that is needed to make a fit.

    The solver begins at `start`, and learning at the values in `earlier`. `held` names the first states and
    parameters that are held at their guesses. `remarks` tell the user what the fit assumes.
    """

    model: Model
    grid: Grid
    settings: Settings
    start: Located | None = None
    earlier: Settings | None = None
    held: frozenset[str] = frozenset()
    remarks: tuple[Notice, ...] = ()

    def on_first_samples(self, count: int | None) -> "Candidate":
        """The same candidate for the beginning of the record."""
        if count is None or count >= self.grid.is_sample.sum():
            return self
        start = self.start.first_samples(count) if self.start else None
        return replace(self, grid=self.grid.first_samples(count), start=start)

    def fitted(self, task: Task) -> "Fit":
        """Learn the Unknowns and solve. Raises one of FAILURES if there is no solution."""
        model = self.model.with_parameters(self.settings.parameters)
        source = run(model, self.grid, self.settings, self.start, task.report, self.earlier)
        inputs = input_functions(model, task.measurements)
        return Fit(replace(source, inputs=inputs, remarks=self.remarks), self.held)


@dataclass(frozen=True, eq=False)
class Fit:
    """A solved candidate."""

    source: Source
    held: frozenset[str]

    def varied(self, **changes: object) -> Candidate:
        """A candidate that differs from this fit by these changes, and starts where this fit ended."""
        source = self.source
        same = Candidate(
            source.model,
            source.problem.grid,
            source.asked,
            start=source.basis(),
            earlier=source.settings,
            held=self.held,
            remarks=source.remarks,
        )
        return replace(same, **changes)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Alternative:
    """A way in which a fit could be wrong.

    `propose` gives the candidates that would put it right, and none where the fit shows no sign of that
    fault. `price` is what a candidate must gain in the log marginal likelihood to be worth adopting.
    """

    name: str
    propose: Callable[[Task, Fit], Iterable[Candidate]]
    price: float
