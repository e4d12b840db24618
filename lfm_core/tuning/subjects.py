"""What can be tuned: a patient, or one of the paper's demos, behind one interface."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lfm_core.band import Band
from lfm_core.cached import cached_property
from lfm_core.clinical.fit.analysis import Analysis, analyse
from lfm_core.clinical.fit.cautions import why_no_curve
from lfm_core.clinical.fit.fitting import AXIS, estimation_problem
from lfm_core.clinical.fit.outliers import find_outliers, without
from lfm_core.clinical.fit.sampling import fitted_span, within
from lfm_core.clinical.fit.settings import AnalysisSettings, sample_interval
from lfm_core.clinical.virtual.recovery import Recovery, recovery
from lfm_core.demos import Demo
from lfm_core.errors import EstimationError, InputError
from lfm_core.estimation.estimator import Progress, estimate
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.model import Model
from lfm_core.estimation.problem.defaults import complete
from lfm_core.estimation.result import Estimate
from lfm_core.estimation.settings import Settings
from lfm_core.records.hormones import SI_UNITS
from lfm_core.records.record import Record
from lfm_core.settings_file import PATIENT_MODEL, settings_to_json
from lfm_core.tuning.number_text import number_text

# A demo uses only their `estimation`.
Choices = AnalysisSettings
POWERS = ("", "", "²", "³", "⁴", "⁵")
RELATIVE = "relative"
PRESETS = ("automatic", "paper")


@dataclass(frozen=True, eq=False)
class Run:
    """A solve that converged. `choices` hold the learned numbers; a patient's `force` is relative TRH,
    with the band from assay noise alone.
    """

    choices: Choices
    estimate: Estimate
    force: Band
    recovery: Recovery | None
    analysis: Analysis | None = None


class Subject(ABC):
    """`name` is the model's in a settings file. `units` has "time", the force, the states and the outputs."""

    name: str
    sample_interval: float
    units: Mapping[str, str]
    simulated: bool

    @abstractmethod
    def problem(self, choices: Choices) -> tuple[Model, Measurements, Settings]:
        """The arguments of `estimate`."""

    @abstractmethod
    def solve(self, choices: Choices, start: Run | None = None, progress: Progress | None = None) -> Run:
        """Raises EstimationError or InputError."""

    @abstractmethod
    def truth(self, name: str, time: np.ndarray) -> np.ndarray | None:
        """The true force or state, where it is known."""

    @abstractmethod
    def settings_file(self, choices: Choices) -> str: ...

    @abstractmethod
    def _published(self, preset: str) -> Choices: ...

    def completed(self, choices: Choices) -> Choices:
        """The same choices with every automatic one spelt out, so that each control has a value."""
        return replace(choices, estimation=complete(*self.problem(choices)))

    @cached_property
    def presets(self) -> dict[str, Choices]:
        return {preset: self.completed(self._published(preset)) for preset in PRESETS}

    @cached_property
    def model(self) -> Model:
        return self.problem(self.presets["automatic"])[0]

    @cached_property
    def measurements(self) -> Measurements:
        return self.problem(self.presets["automatic"])[1]

    @property
    def force(self) -> str:
        return self.model.forces[0].name

    @property
    def measured(self) -> list[str]:
        return [name for name, values in self.measurements.values.items() if np.isfinite(values).any()]

    @property
    def duration(self) -> float:
        return float(np.ptp(self.measurements.time))

    def unit(self, name: str) -> str:
        """Also of the kernel's states, which are the force's derivatives and its length scale."""
        if name in self.units:
            return self.units[name]
        order = name.count("'")
        return f"per {self.units['time']}{POWERS[order]}" if order else self.units["time"]

    def is_relative(self, name: str) -> bool:
        """Whether this quantity's noise and residuals are fractions of its level."""
        logged = (output.name for output in self.model.outputs if output.log)
        return self.units.get(name) == RELATIVE or name in logged

    def amount_text(self, name: str, amount: float) -> str:
        """A noise level or a residual, with its unit."""
        if self.is_relative(name):
            return f"{number_text(100 * amount)} %"
        return f"{number_text(amount)} {self.unit(name)}"


class PatientSubject(Subject):
    """Raises InputError for a record that is too sparse to be fitted."""

    def __init__(
        self, record: Record, true_trh: Callable[[np.ndarray], np.ndarray | None] | None = None
    ) -> None:
        usable = without(record, find_outliers(record))
        if (span := fitted_span(usable)) is None:
            raise InputError(why_no_curve(usable).message)
        self.record, self.stretch, self._true_trh = record, within(usable, span), true_trh
        self._truth: tuple[np.ndarray, np.ndarray | None] | None = None
        self.name, self.simulated = PATIENT_MODEL, record.simulated
        self.sample_interval = sample_interval(self.stretch)
        self.units = {"time": "h", "trh": "× its mean", **SI_UNITS, **dict.fromkeys(AXIS.states, RELATIVE)}

    def problem(self, choices: Choices) -> tuple[Model, Measurements, Settings]:
        return estimation_problem(self.stretch, choices)

    def solve(self, choices: Choices, start: Run | None = None, progress: Progress | None = None) -> Run:
        analysis = analyse(self.record, choices, start=start.analysis if start else None, progress=progress)
        if analysis.profile is None or analysis.estimate is None:
            raise EstimationError(analysis.notices[0].message)
        trh, truth = analysis.profile.assay_band, self.truth("trh", analysis.profile.time_h)
        score = None if truth is None else recovery(trh, truth)
        return Run(analysis.settings, analysis.estimate, trh, score, analysis)

    def truth(self, name: str, time: np.ndarray) -> np.ndarray | None:
        if self._true_trh is None or name != "trh":
            return None
        # It may come from a file, and every step of a drag asks for the same times.
        if self._truth is None or not np.array_equal(self._truth[0], time):
            self._truth = time, self._true_trh(time)
        return self._truth[1]

    def settings_file(self, choices: Choices) -> str:
        return settings_to_json(choices)

    def _published(self, preset: str) -> Choices:
        return AXIS.published(self.stretch) if preset == "paper" else Choices()


class DemoSubject(Subject):
    def __init__(self, name: str, demo: Demo) -> None:
        self.name, self.demo, self.simulated = name, demo, True
        self.sample_interval, self.units = demo.sample_interval, demo.units

    def problem(self, choices: Choices) -> tuple[Model, Measurements, Settings]:
        return self.demo.model, self.demo.measurements, choices.estimation

    def solve(self, choices: Choices, start: Run | None = None, progress: Progress | None = None) -> Run:
        found = estimate(*self.problem(choices), start=start.estimate if start else None, progress=progress)
        force, scored = found.forces[self.force], slice(self.demo.scored_from, None)
        times = self.demo.measurements.time[scored]
        sampled = (
            np.interp(times, found.time, curve) for curve in (force.estimate, force.lower, force.upper)
        )
        score = recovery(Band(*sampled), self.demo.truth[self.force][scored])
        return Run(Choices(estimation=found.settings), found, force, score)

    def truth(self, name: str, time: np.ndarray) -> np.ndarray | None:
        known = self.demo.truth.get(name)
        return None if known is None else np.interp(time, self.demo.measurements.time, known)

    def settings_file(self, choices: Choices) -> str:
        return settings_to_json(choices.estimation, self.name)

    def _published(self, preset: str) -> Choices:
        return Choices(estimation=self.demo.presets["paper" if preset == "paper" else "default"])


def with_estimation(choices: Choices, **changes: object) -> Choices:
    return replace(choices, estimation=replace(choices.estimation, **changes))  # type: ignore[arg-type]
