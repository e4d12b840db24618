"""What can be tuned: a patient or a simulated example, behind one interface that solves it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np

from lfm_core.band import Band
from lfm_core.cached import cached_property
from lfm_core.clinical.fit.analysis import Analysis, analyse
from lfm_core.clinical.fit.cautions import why_no_curve
from lfm_core.clinical.fit.fitting import AXIS, estimation_problem
from lfm_core.clinical.fit.outliers import find_outliers, without
from lfm_core.clinical.fit.resolution import averaging_window, moving_mean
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
from lfm_core.tuning.text import number_text

# All that the controls can change. A simulated example uses only their `estimation`.
Choices = AnalysisSettings
POWERS = ("", "", "²", "³", "⁴", "⁵")
RELATIVE = "relative"
TRUTH_STEP_H = 1 / 60
PRESETS = ("automatic", "paper")


@dataclass(frozen=True, eq=False)
class Run:
    """A solve that converged. Its `choices` hold the numbers that were learned.

    `force` and `outputs` are the estimator's own curves on the grid `estimate.time`. A patient's force is TRH
    relative to its mean. `recovery` scores the force against the truth, where that is known.
    """

    choices: Choices
    estimate: Estimate
    force: Band
    outputs: Mapping[str, Band]
    recovery: Recovery | None
    analysis: Analysis | None = None


class Subject(ABC):
    """A model with one force, and its measurements.

    `name` is the model's name in a settings file. `units` has the unit of "time", the force, each state and
    each output. `display_units` gives the outputs that the user reads in another unit, each with that unit
    and the factor that converts to it.
    """

    name: str
    sample_interval: float
    units: Mapping[str, str]
    simulated: bool
    truth_label: str = "Truth"
    display_units: Mapping[str, tuple[str, float]] = MappingProxyType({})

    @abstractmethod
    def problem(self, choices: Choices) -> tuple[Model, Measurements, Settings]:
        """The arguments of `estimate`."""

    @abstractmethod
    def solve(self, choices: Choices, start: Run | None = None, progress: Progress | None = None) -> Run:
        """Solve, beginning from an earlier run if one is given. Raises EstimationError or InputError."""

    @abstractmethod
    def truth(self, name: str, time: np.ndarray) -> np.ndarray | None:
        """The true force or state, where it is known."""

    @abstractmethod
    def settings_file(self, choices: Choices) -> str:
        """The text of a settings file that holds these choices."""

    @abstractmethod
    def _preset(self, preset: str) -> Choices:
        """The choices of one of PRESETS."""

    def completed(self, choices: Choices) -> Choices:
        """The same choices with every automatic one spelt out, so that each control has a value."""
        return replace(choices, estimation=complete(*self.problem(choices)))

    @cached_property
    def presets(self) -> dict[str, Choices]:
        return {preset: self.completed(self._preset(preset)) for preset in PRESETS}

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
        """The unit of a quantity. The kernel's states are the force's derivatives and its length scale."""
        if name in self.units:
            return self.units[name]
        order = name.count("'")
        return f"per {self.units['time']}{POWERS[order]}" if order else self.units["time"]

    def display_unit(self, name: str) -> tuple[str, float]:
        """The unit in which this quantity is shown and typed, and the factor that converts to it."""
        return self.display_units.get(name) or (self.unit(name), 1.0)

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
    """The stretch of a record that has a curve. Raises InputError if the samples are too sparse for one."""

    def __init__(
        self, record: Record, true_trh: Callable[[np.ndarray], np.ndarray | None] | None = None
    ) -> None:
        usable = without(record, find_outliers(record))
        if (span := fitted_span(usable)) is None:
            raise InputError(why_no_curve(usable).message)
        self.record = record
        self.stretch = within(usable, span)
        self._true_trh = true_trh
        self._window_h = averaging_window(self.stretch)
        if self._window_h is not None:
            self.truth_label = f"Truth, as a {self._window_h:g}-hour mean"
        self.name = PATIENT_MODEL
        self.simulated = record.simulated
        self.sample_interval = sample_interval(self.stretch)
        self.units = {"time": "h", "trh": "× its mean", **SI_UNITS, **dict.fromkeys(AXIS.states, RELATIVE)}

    def problem(self, choices: Choices) -> tuple[Model, Measurements, Settings]:
        return estimation_problem(self.stretch, choices)

    def solve(self, choices: Choices, start: Run | None = None, progress: Progress | None = None) -> Run:
        analysis = analyse(self.record, choices, start=start.analysis if start else None, progress=progress)
        if analysis.profile is None or analysis.estimate is None:
            raise EstimationError(analysis.notices[0].message)
        curves = {**analysis.profile.curves, **analysis.profile.assay_bands}
        outputs = {name: curves[name] for name in self.stretch.measured}
        truth = self.truth("trh", analysis.profile.time_h)
        score = None if truth is None else recovery(curves["trh"], truth)
        return Run(analysis.settings, analysis.estimate, curves["trh"], outputs, score, analysis)

    def truth(self, name: str, time: np.ndarray) -> np.ndarray | None:
        if name != "trh" or self._averaged_truth is None:
            return None
        return np.interp(time, *self._averaged_truth)

    @cached_property
    def _averaged_truth(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Times, and the true TRH at the samples' resolution. Single pulses would dwarf the rest."""
        time_h = np.arange(self.stretch.time_h[0], self.stretch.time_h[-1] + TRUTH_STEP_H, TRUTH_STEP_H)
        truth = self._true_trh(time_h) if self._true_trh else None
        return None if truth is None else (time_h, moving_mean(time_h, truth, self._window_h))

    def settings_file(self, choices: Choices) -> str:
        return settings_to_json(choices)

    def _preset(self, preset: str) -> Choices:
        return AXIS.published(self.stretch) if preset == "paper" else Choices()


class DemoSubject(Subject):
    """A simulated example, whose true force is known."""

    def __init__(self, name: str, demo: Demo) -> None:
        self.name = name
        self.demo = demo
        self.simulated = True
        self.sample_interval = demo.sample_interval
        self.units = demo.units

    def problem(self, choices: Choices) -> tuple[Model, Measurements, Settings]:
        return self.demo.model, self.demo.measurements, choices.estimation

    def solve(self, choices: Choices, start: Run | None = None, progress: Progress | None = None) -> Run:
        found = estimate(*self.problem(choices), start=start.estimate if start else None, progress=progress)
        force = found.forces[self.force]
        scored = slice(self.demo.scored_from, None)
        times = self.demo.measurements.time[scored]
        sampled = (
            np.interp(times, found.time, curve) for curve in (force.estimate, force.lower, force.upper)
        )
        score = recovery(Band(*sampled), self.demo.truth[self.force][scored])
        return Run(Choices(estimation=found.settings), found, force, found.outputs, score)

    def truth(self, name: str, time: np.ndarray) -> np.ndarray | None:
        known = self.demo.truth.get(name)
        return None if known is None else np.interp(time, self.demo.measurements.time, known)

    def settings_file(self, choices: Choices) -> str:
        return settings_to_json(choices.estimation, self.name)

    def _preset(self, preset: str) -> Choices:
        return Choices(estimation=self.demo.presets["paper" if preset == "paper" else "default"])


def with_estimation(choices: Choices, **changes: object) -> Choices:
    """These choices, with some of the estimator's settings replaced."""
    return replace(choices, estimation=replace(choices.estimation, **changes))  # type: ignore[arg-type]
