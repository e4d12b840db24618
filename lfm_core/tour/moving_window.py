"""Moving horizon estimation laid open: what each window sees, and what is kept of it."""

from dataclasses import dataclass, replace

import numpy as np

from lfm_core.estimation.online import OnlineEstimator
from lfm_core.tuning.subjects import Run, Subject


@dataclass(frozen=True, eq=False)
class Window:
    """One window's solution for the force, from the end of what was kept before it to its newest sample.

    The first `kept` points are final. The window itself reaches back to `start`.
    """

    start: float
    time: np.ndarray
    force: np.ndarray
    kept: int


def moving_windows(subject: Subject, run: Run, horizon: int, delay: int) -> list[Window]:
    """Feed the samples to the estimator one by one, and return each window's solution.

    The settings are those of `run`, and the force is on its scale. Every known input is taken to be 0.
    """
    model, measurements, settings = subject.problem(run.choices)
    stream = OnlineEstimator(model, replace(settings, horizon=horizon, delay=delay))
    scale = np.ptp(run.force.estimate) / np.ptp(run.estimate.forces[subject.force].estimate)
    windows = []
    for index, time in enumerate(measurements.time):
        values = {name: measurements.values[name][index] for name in subject.measured}
        settled = stream.update(time, values, dict.fromkeys(model.inputs, 0.0))
        if settled is not None:
            parts = [part for part in (settled, stream.pending()) if part is not None]
            force = scale * np.concatenate([part.forces[subject.force].estimate for part in parts])
            times = np.concatenate([part.time for part in parts])
            windows.append(Window(float(measurements.time[index - horizon]), times, force, len(settled.time)))
    return windows


def kept_curve(windows: list[Window]) -> tuple[np.ndarray, np.ndarray]:
    """The times and the force that these windows have made final."""
    return (
        np.concatenate([window.time[: window.kept] for window in windows]),
        np.concatenate([window.force[: window.kept] for window in windows]),
    )


def whole_curve(windows: list[Window]) -> tuple[np.ndarray, np.ndarray]:
    """The times and the force of the whole record, whose end the last window supplies."""
    return kept_curve([*windows[:-1], replace(windows[-1], kept=len(windows[-1].time))])
