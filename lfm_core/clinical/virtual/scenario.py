"""A virtual patient as a user describes one, and how well that patient's TRH and secretion are recovered."""

import re
from dataclasses import dataclass, replace

import numpy as np

from lfm_core.band import Band
from lfm_core.clinical.findings import DayFindings, day_findings
from lfm_core.clinical.fit.analysis import Analysis, analyse
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.resolution import moving_mean
from lfm_core.clinical.virtual.populations import POPULATIONS
from lfm_core.clinical.virtual.recovery import Recovery, recovery
from lfm_core.clinical.virtual.virtual_patient import START_CLOCK_H, VirtualPatient
from lfm_core.errors import InputError
from lfm_core.estimation.estimator import Progress
from lfm_core.records.clock import NIGHT_END_H, NIGHT_START_H
from lfm_core.records.hormones import INFERRED

# These keep a fit within seconds, so that the page follows its controls.
LONGEST_H = 72
MOST_OWN_TIMES = 300
# Errors are always those of the mean over this long, at which an hourly day is shown. Closer samples are
# shown in finer detail, and an error of that detail would make them look worse.
SCORED_WINDOW_H = 2.0


@dataclass(frozen=True)
class Scenario:
    """One person from one of POPULATIONS, and the plan by which their blood is drawn.

    `seed` draws the person, the pulses and the noise. `own_times_h` take the place of the even schedule.
    """

    population: str = "healthy"
    rhythm: float = 1.0
    tsh_scale: float = 1.0
    seed: int = 1
    noise: float = 0.05
    start_clock_h: float = START_CLOCK_H
    duration_h: float = 24.0
    interval_h: float = 1.0
    skips_night: bool = False
    own_times_h: tuple[float, ...] = ()

    def sample_times(self) -> np.ndarray:
        """The hours of the draws, since the first."""
        if self.own_times_h:
            return np.array(self.own_times_h)
        # Rounded, so that the times read back from a CSV file are the same.
        times = np.arange(0, self.duration_h + 1e-6, self.interval_h).round(6)
        if not self.skips_night:
            return times
        since_dusk = (times + self.start_clock_h - NIGHT_START_H) % 24
        asleep = (since_dusk > 0) & (since_dusk < (NIGHT_END_H - NIGHT_START_H) % 24) & (times > 0)
        return times[~asleep]

    def patient(self) -> VirtualPatient:
        return POPULATIONS[self.population](
            self.seed,
            self.sample_times(),
            noise=self.noise,
            rhythm=self.rhythm,
            tsh_scale=self.tsh_scale,
            start_clock_h=self.start_clock_h,
        )


@dataclass(frozen=True, eq=False)
class Trial:
    """A virtual patient and their analysis, which never saw the truth.

    `truth` is the patient's, with "trh" and "secretion" at the resolution at which the estimates are shown.
    `recoveries` score those two, and are empty if the samples gave no curve. Their coverage is that of the
    band as shown, and their error and correlation are those of the mean over SCORED_WINDOW_H.
    """

    patient: VirtualPatient
    analysis: Analysis
    truth: dict[str, np.ndarray]
    recoveries: dict[str, Recovery]
    findings: DayFindings


def run_trial(scenario: Scenario, progress: Progress | None = None) -> Trial:
    """Simulate the scenario's patient, analyse the record as an upload would be, and score the curves."""
    patient = scenario.patient()
    analysis = analyse(patient.record, progress=progress)
    truth = dict(patient.truth)
    if (profile := analysis.profile) is None:
        return Trial(patient, analysis, truth, {}, DayFindings())
    recoveries = {name: _recovery(patient, profile, name) for name in INFERRED}
    truth |= {name: moving_mean(patient.time_h, truth[name], profile.window_h) for name in INFERRED}
    return Trial(patient, analysis, truth, recoveries, day_findings(analysis))


def _recovery(patient: VirtualPatient, profile: Profile, name: str) -> Recovery:
    def true_mean(window_h: float | None) -> np.ndarray:
        averaged = moving_mean(patient.time_h, patient.truth[name], window_h)
        return np.interp(profile.time_h, patient.time_h, averaged)

    line = moving_mean(profile.time_h, profile.curves[name].estimate, SCORED_WINDOW_H)
    of_the_line = recovery(Band(line, line, line), true_mean(SCORED_WINDOW_H))
    return replace(of_the_line, coverage=recovery(profile.shown[name], true_mean(profile.window_h)).coverage)


def parse_times(text: str) -> tuple[float, ...]:
    """Read a list of hours since the first sample, which is always at 0."""
    times = {0.0}
    for word in re.findall(r"[^\s,;]+", text):
        if not re.fullmatch(r"\d+\.?\d*|\.\d+", word) or float(word) > LONGEST_H:
            raise InputError(
                f"{word[:20]!r} is not a number of hours from 0 to {LONGEST_H}. Write, say, 0, 0.5, 1, 2, 4."
            )
        times.add(round(float(word), 3))
    if not 2 <= len(times) <= MOST_OWN_TIMES:
        raise InputError(f"Give from 2 to {MOST_OWN_TIMES} different times, such as 0, 0.5, 1, 2, 4.")
    return tuple(sorted(times))
