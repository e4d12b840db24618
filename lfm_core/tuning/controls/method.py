"""The first half of the Method group: the estimator, its window, and the solver."""

from typing import Any

from lfm_core.estimation.methods.learning import unknowns_of
from lfm_core.tuning.controls.widgets import Apply, PanelRow, PanelTitle, Selection, Slider, log_steps
from lfm_core.tuning.subjects import Choices, with_estimation
from lfm_core.tuning.tuner import Tuner

METHODS = {"fie": "Whole record (FIE)", "mhe": "Moving window (delayed MHE)", "kalman": "Kalman smoother"}
ARRIVAL_COSTS = {"filtered": "Carry the past forward", "fixed": "Fixed P, as in the paper"}
SOLVERS = {"auto": "Gauss-Newton, then IPOPT", "ipopt": "IPOPT only"}
HELP = {
    "method": "Full information estimation solves the whole record at once, moving horizon estimation one "
    "window at a time. The Kalman (RTS) smoother is the baseline, and ignores constraints.",
    "horizon": "How many sample intervals each window spans. The delay follows, so that it stays inside.",
    "delay": "How far before the window's end the estimate is taken. 0 is ordinary MHE.",
    "arrival_cost": "What a window knows of the samples before it.",
    "learning_samples": "Learn from this many first samples, and hold the result for the rest.",
    "step": "The longest step of the grid on which the equations are solved.",
    "solver": "Both find the same optimum. Gauss-Newton is faster, and hands over to IPOPT if it must.",
    "time_limit": "A run that takes longer is given up.",
}
LONGEST_HORIZON = 200
TIME_LIMITS_S = (1.0, 200.0)


def method_rows(tuner: Tuner) -> list[PanelRow]:
    subject = tuner.subject
    settings = tuner.choices.estimation
    samples = len(subject.measurements.time)

    def set_method(choices: Choices, method: str) -> Choices:
        # A window as long as the record would be FIE again.
        if method == "mhe" and (choices.estimation.horizon or samples) >= samples - 1:
            choices = _with_horizon(choices, samples // 2)
        return with_estimation(choices, method=method)

    rows: list[PanelRow] = [
        PanelTitle("Estimator and solver"),
        [Selection("method", "Estimator", HELP["method"], settings.method, set_method, METHODS)],
    ]
    if settings.method == "mhe":
        rows += _window_rows(tuner, samples)
    if unknowns_of(settings):
        rows.append([_learning_slider(min(settings.learning_samples or samples, samples), samples)])
    assert settings.step is not None
    steps = log_steps(subject.sample_interval / 8, subject.sample_interval, settings.step)
    rows.append([_slider("step", f"Grid step ({subject.units['time']})", float(settings.step), steps)])
    if settings.method != "kalman":
        rows.append(
            [Selection("solver", "Solver", HELP["solver"], settings.solver, _setter("solver"), SOLVERS)]
        )
    limits = log_steps(*TIME_LIMITS_S, settings.time_limit)
    return [*rows, [_slider("time_limit", "Time limit (s)", float(settings.time_limit), limits)]]


def _window_rows(tuner: Tuner, samples: int) -> list[PanelRow]:
    settings = tuner.choices.estimation
    horizon = settings.horizon
    assert horizon is not None
    horizons = sorted({*range(2, min(samples, LONGEST_HORIZON + 1)), horizon})
    sliders = [_slider("horizon", "Horizon (samples)", horizon, horizons, _with_horizon)]
    if horizon > 1:
        delay = horizon // 2 if settings.delay is None else settings.delay
        delays = sorted({*range(min(horizon, LONGEST_HORIZON)), delay})
        sliders.append(_slider("delay", "Delay (samples)", delay, delays))
    name = "arrival_cost"
    cost = Selection(name, "Arrival cost", HELP[name], settings.arrival_cost, _setter(name), ARRIVAL_COSTS)
    return [sliders, [cost]]


def _with_horizon(choices: Choices, horizon: int) -> Choices:
    """The choices with this horizon, and a delay that stays inside it."""
    delay = choices.estimation.delay
    return with_estimation(choices, horizon=horizon, delay=None if delay is None else min(delay, horizon - 1))


def _learning_slider(count: int, samples: int) -> Slider:
    def apply(choices: Choices, chosen: int) -> Choices:
        return with_estimation(choices, learning_samples=None if chosen == samples else chosen)

    counts = sorted({min(round(step), samples) for step in log_steps(4, samples, count)} | {samples})
    return _slider("learning_samples", "Samples to learn from", count, counts, apply)


def _slider(name: str, label: str, value: float, options: list[Any], apply: Apply | None = None) -> Slider:
    return Slider(name, label, HELP[name], value, apply or _setter(name), options, is_closed=True)


def _setter(name: str) -> Apply:
    return lambda choices, value: with_estimation(choices, **{name: value})
