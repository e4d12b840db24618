"""The method by hand: guess a TRH and see what TSH follows from it, and then let the estimator search."""

from dataclasses import dataclass

import numpy as np

from lfm_core.clinical.fit.sampling import time_mean
from lfm_core.estimation.simulation import simulate
from lfm_core.tuning.subjects import PatientSubject, Run, with_estimation

# The search begins by taking the samples to be this many times as noisy as they are, and so ignoring them.
FIRST_NOISE_FACTOR = 150.0
SEARCH_STEPS = 16


@dataclass(frozen=True)
class Guess:
    """A daily wave of TRH that peaks at `peak_clock_h`, at `height` times its mean. A height of 1 is flat."""

    peak_clock_h: float
    height: float


@dataclass(frozen=True, eq=False)
class Attempt:
    """A curve of TRH and the TSH that follows from it, both on `time_h`.

    `tsh_at_samples` is that TSH at the sample times, and `misfit` its root-mean-square relative error there.
    """

    time_h: np.ndarray
    trh: np.ndarray
    tsh: np.ndarray
    tsh_at_samples: np.ndarray
    misfit: float


def guessed(subject: PatientSubject, fitted: Run, guess: Guess) -> Attempt:
    """Drive the patient's model with a guess, from the first state and about the mean that the fit found."""
    found = fitted.estimate
    start_clock_h = subject.record.start_clock_h or 0.0
    phase = 2 * np.pi * (start_clock_h + found.time - guess.peak_clock_h) / 24
    trh = 1 + (guess.height - 1) * np.cos(phase)
    model = subject.problem(fitted.choices)[0]
    mean = time_mean(found.time, found.forces["trh"].estimate)
    first_state = {state.name: found.states[state.name].estimate[0] for state in model.states}
    no_tablets = dict.fromkeys(model.inputs, 0.0)
    simulated = simulate(model, found.time, {"trh": mean * trh}, no_tablets, initial=first_state)
    return _attempt(subject, found.time, trh, simulated.outputs["tsh"])


def search(subject: PatientSubject, fitted: Run) -> list[Attempt]:
    """The estimator's answers as it gives the samples more and more weight. The last is the fit itself."""
    noise = fitted.choices.estimation.measurement_noise
    runs = [fitted]
    for factor in np.geomspace(1, FIRST_NOISE_FACTOR, SEARCH_STEPS)[1:]:
        looser = {**noise, "tsh": factor * float(noise["tsh"])}
        runs.append(subject.solve(with_estimation(fitted.choices, measurement_noise=looser), runs[-1]))
    return [
        _attempt(subject, run.estimate.time, run.force.estimate, run.outputs["tsh"].estimate)
        for run in reversed(runs)
    ]


def _attempt(subject: PatientSubject, time_h: np.ndarray, trh: np.ndarray, tsh: np.ndarray) -> Attempt:
    at_samples = np.interp(subject.measurements.time, time_h, tsh)
    errors = at_samples / subject.measurements.values["tsh"] - 1
    return Attempt(time_h, trh, tsh, at_samples, float(np.sqrt(np.nanmean(errors**2))))
