"""The time grid, with the measurements and inputs laid out on it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.equations import is_portable
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.model import Model, check_names, names

# It turns a mistaken step into an error, before the memory runs out.
MAX_NODES = 200_000
# Where in a step the dynamics are evaluated: the two Radau IIA points.
COLLOCATION_POINTS = np.array([1 / 3, 1.0])
# The inputs that are functions of time, by their column.
InputFunctions = Mapping[int, Callable[[Any], Any]]


@dataclass(frozen=True, eq=False)
class Grid:
    """One row per node. `step` and `step_inputs` describe the step that leads to the node.

    Repeats at one time are nodes joined by steps of zero. `measured` is on the log scale for log outputs.
    """

    time: np.ndarray
    step: np.ndarray
    is_sample: np.ndarray
    measured: np.ndarray
    censoring: np.ndarray
    known_variance: np.ndarray
    inputs: np.ndarray
    step_inputs: np.ndarray

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, nodes: slice) -> "Grid":
        return Grid(*[column[nodes] for column in vars(self).values()])

    def __add__(self, later: "Grid") -> "Grid":
        return Grid(*map(np.concatenate, zip(vars(self).values(), vars(later).values(), strict=True)))

    @property
    def sample_interval(self) -> float:
        """The mean time for which a sample stands."""
        return float(np.ptp(self.time) / self.is_sample.sum()) or 1.0

    def with_unmeasured_output(self, column: int) -> "Grid":
        """The grid for a model that has one more output, in this column, which nobody measures."""
        return replace(
            self,
            measured=np.insert(self.measured, column, np.nan, axis=1),
            censoring=np.insert(self.censoring, column, 0, axis=1),
            known_variance=np.insert(self.known_variance, column, 0, axis=1),
        )

    def first_samples(self, count: int | None) -> "Grid":
        """The grid up to this many samples, or up to the last one."""
        return self[: np.flatnonzero(self.is_sample)[:count][-1] + 1]


def build_grid(model: Model, measurements: Measurements, longest_step: float) -> Grid:
    """A grid through every sample and breakpoint."""
    for given in (measurements.values, measurements.censoring, measurements.standard_errors):
        check_names("output", given, names(model.outputs))
    check_names("input", measurements.inputs, model.inputs)
    time, sample_nodes = _place_nodes(measurements, longest_step)
    step = _snapped(np.diff(time, prepend=time[0]))
    is_sample = np.zeros(len(time), dtype=bool)
    is_sample[sample_nodes] = True
    measured = np.full((len(time), len(model.outputs) + len(model._equations.constraint_names)), np.nan)
    censoring = np.zeros(measured.shape)
    known_variance = np.zeros(measured.shape)
    for column, output in enumerate(model.outputs):
        values = measurements.values.get(output.name, np.nan)
        if output.log and np.any(values <= 0):
            raise InputError(f"{output.name!r} is a log output, so its values must be positive, or NaN.")
        measured[sample_nodes, column] = np.log(values) if output.log else values
        censoring[sample_nodes, column] = np.sign(np.nan_to_num(measurements.censoring.get(output.name, 0)))
        errors = measurements.standard_errors.get(output.name, 0)
        known_variance[sample_nodes, column] = np.nan_to_num(errors) ** 2
    inputs = _inputs_at(model, measurements, time)
    step_inputs = _inputs_at(model, measurements, _inner_times(time, step))
    return Grid(time, step, is_sample, measured, censoring, known_variance, inputs, step_inputs)


def halved(grid: Grid, functions: InputFunctions) -> Grid:
    """The grid with a node added in the middle of each step. An input that is no function holds."""
    copies = 1 + (np.diff(grid.time, prepend=grid.time[0]) > 0)
    finer = Grid(*[column.repeat(copies, axis=0) for column in vars(grid).values()])
    middle = np.cumsum(copies)[copies > 1] - 2
    finer.time[middle] = (finer.time[middle - 1] + finer.time[middle + 1]) / 2
    finer.step[:] = (grid.step / copies).repeat(copies)
    finer.is_sample[middle] = False
    finer.measured[middle] = np.nan
    finer.censoring[middle] = 0
    finer.inputs[middle] = finer.step_inputs[middle, 0]
    return with_input_functions(finer, functions)


def with_input_functions(grid: Grid, functions: InputFunctions) -> Grid:
    """The grid with these columns of its inputs taken from functions of time."""
    inputs = grid.inputs.copy()
    step_inputs = grid.step_inputs.copy()
    for column, function in functions.items():
        inputs[:, column] = evaluated(function, grid.time)
        step_inputs[..., column] = evaluated(function, _inner_times(grid.time, grid.step))
    return replace(grid, inputs=inputs, step_inputs=step_inputs)


def input_functions(model: Model, measurements: Measurements) -> InputFunctions:
    """The inputs that vary between the samples, as functions of time."""
    given = (_input_signal(model, measurements, name) for name in model.inputs)
    return {column: signal for column, signal in enumerate(given) if callable(signal)}


@dataclass(frozen=True, eq=False)
class Interpolated:
    """An input that runs straight from each of its values to the next, and holds after the last."""

    times: np.ndarray
    values: np.ndarray

    def __call__(self, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.times, self.values)


@dataclass(frozen=True, eq=False)
class Tabulated:
    """Stands in for an input function that cannot be pickled, at the times at which a check will need it."""

    times: np.ndarray
    values: np.ndarray

    def __call__(self, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.times, self.values, right=np.nan)


def portable_inputs(grid: Grid, functions: InputFunctions) -> InputFunctions:
    """The input functions, with a table in place of each that cannot be pickled."""
    finer = halved(grid, {})
    times = np.union1d(finer.time, _inner_times(finer.time, finer.step))
    return {k: f if is_portable(f) else Tabulated(times, evaluated(f, times)) for k, f in functions.items()}


def _inner_times(time: np.ndarray, step: np.ndarray) -> np.ndarray:
    """The collocation points. The last stops short of its node, so that a jump there starts the next step."""
    inner = time[:, None] - step[:, None] * (1 - COLLOCATION_POINTS * (1 - 1e-6))
    # In Unix seconds, a millionth of a step is lost to rounding.
    return np.minimum(inner, np.where(step > 0, np.nextafter(time, -np.inf), time)[:, None])


def _place_nodes(measurements: Measurements, longest_step: float) -> tuple[np.ndarray, np.ndarray]:
    """The times of the nodes, and the index of each sample's node."""
    samples = measurements.time
    extra = np.setdiff1d(measurements.breakpoints, samples) if measurements.breakpoints else np.empty(0)
    knots = np.concatenate([samples, extra[(extra > samples[0]) & (extra < samples[-1])]])
    order = np.argsort(knots, kind="stable")
    knots = knots[order]
    # The slack keeps times rounded to a few digits from doubling the number of steps.
    pieces = np.maximum(np.ceil(np.diff(knots) / longest_step - 0.02), 1)
    if pieces.sum() >= MAX_NODES:
        raise InputError(
            f"The grid would have {pieces.sum():,.0f} points, and the limit is {MAX_NODES:,}. "
            "Use a longer step, split the record, or feed it to an OnlineEstimator."
        )
    knot_nodes = np.concatenate([[0], np.cumsum(pieces)]).astype(int)
    time = np.interp(np.arange(knot_nodes[-1] + 1), knot_nodes, knots)
    return time, knot_nodes[order < len(samples)]


def _snapped(steps: np.ndarray) -> np.ndarray:
    """Steps that differ by rounding alone become equal, so that they share one discretisation."""
    mantissa, exponent = np.frexp(steps)
    return np.ldexp(np.round(mantissa * 2**32), exponent - 32)


def _input_signal(model: Model, measurements: Measurements, name: str) -> Any:
    """An input as a function of time, or as one value per sample if it holds between them."""
    if measurements.between_samples.get(name) == "linear":
        return Interpolated(measurements.time, np.asarray(measurements.inputs[name]))
    if name in measurements.inputs:
        return measurements.inputs[name]
    if name in model.input_defaults:
        return np.full(len(measurements.time), model.input_defaults[name])
    raise InputError(f"The model needs the input {name!r}. Pass it in the measurements' inputs.")


def _inputs_at(model: Model, measurements: Measurements, times: np.ndarray) -> np.ndarray:
    """The inputs at these times, along a new last axis."""
    table = np.empty((*times.shape, len(model.inputs)))
    for column, name in enumerate(model.inputs):
        source = _input_signal(model, measurements, name)
        if callable(source):
            table[..., column] = evaluated(source, times)
        else:
            table[..., column] = source[np.searchsorted(measurements.time, times, side="right") - 1]
        if not np.isfinite(table[..., column]).all():
            raise InputError(f"The input {name!r} is not finite everywhere. An input must have no gaps.")
    return table


def evaluated(function: Callable[[Any], Any], times: np.ndarray) -> np.ndarray:
    """A user's function of time at an array of times, whether or not it was written for arrays."""
    try:
        return np.broadcast_to(np.ma.filled(function(times.ravel()), np.nan), times.size).reshape(times.shape)
    except (TypeError, ValueError):
        # It was written for one time, as with `if` or `math`.
        return np.array([function(time) for time in times.ravel().tolist()], float).reshape(times.shape)
