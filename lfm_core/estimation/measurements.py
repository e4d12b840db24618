"""What was measured, and the inputs that are known."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, timedelta
from typing import Any, Literal

import numpy as np

from lfm_core.errors import InputError

TIMES = (date, timedelta, np.datetime64, np.timedelta64)
# Stands for the name of a model's only output or state, until the model is known.
ONLY = "#1"


@dataclass(frozen=True, eq=False)
class Measurements:
    """The samples of a model's outputs, with its known inputs.

    Args:
        time: The sample times, as numbers in the model's unit. They may come in any order, and may repeat.
        values: One value per time for each output, as a dict or a DataFrame; or one plain series, if the
            model has one output. NaN or a mask marks a missing value, and outputs may be left out.
        inputs: For each input a function of time, a constant, or one value per sample.
        between_samples: How an input with one value per sample runs between them: "hold" or "linear".
            By default it holds, and the result has a notice if it looks smooth and that matters.
        breakpoints: Times at which an input jumps or bends. The grid passes through them.
        censoring: By output, -1 where a value is only an upper limit ("below 0.01"), and +1 for a lower one.
        standard_errors: By output, a known noise of single samples, on top of the measurement noise.
    """

    time: Any
    values: Mapping[str, Any]
    _: KW_ONLY
    inputs: Mapping[str, Callable[[np.ndarray], Any] | Any] = field(default_factory=dict)
    between_samples: Mapping[str, Literal["hold", "linear"]] = field(default_factory=dict)
    breakpoints: Sequence[float] = ()
    censoring: Mapping[str, Any] = field(default_factory=dict)
    standard_errors: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        time = as_numbers("time", self.time)
        if time.ndim != 1 or len(time) == 0 or not np.isfinite(time).all():
            raise InputError("The sample times must be a non-empty sequence of finite numbers.")
        order = np.argsort(time, kind="stable")

        def in_order(group: str, name: str, series: Any) -> Any:
            if group == "inputs" and callable(series):
                return series
            label = "values" if name == ONLY else name
            array = as_numbers(label, series)
            if group == "inputs" and array.ndim == 0:
                array = np.full(time.shape, array)
            if array.shape != time.shape:
                raise InputError(f"{label!r} has {array.size} values for {len(time)} times. Pad it with NaN.")
            if np.isinf(array).any():
                raise InputError(f"{label!r} holds an infinite value. Use NaN for a missing one.")
            return array[order]

        object.__setattr__(self, "time", time[order])
        object.__setattr__(self, "breakpoints", tuple(as_numbers("breakpoints", self.breakpoints).flat))
        if isinstance(self.values, np.ndarray) and self.values.shape == (len(time), 1):
            object.__setattr__(self, "values", self.values[:, 0])
        if _is_one_series(self.values):
            object.__setattr__(self, "values", {ONLY: self.values})
        for group in ("values", "inputs", "censoring", "standard_errors"):
            if not hasattr(getattr(self, group), "items"):
                raise InputError(f"{group} must be a dict of series by name, or a DataFrame.")
            ordered = {name: in_order(group, name, series) for name, series in getattr(self, group).items()}
            object.__setattr__(self, group, ordered)
        if any((errors < 0).any() for errors in self.standard_errors.values()):
            raise InputError("A standard error cannot be negative. Use 0 or NaN where there is none.")
        self._check_between_samples()

    def _check_between_samples(self) -> None:
        if not isinstance(self.between_samples, Mapping):
            raise InputError("between_samples must be a dict by input, such as {'u': 'linear'}.")
        for name, course in self.between_samples.items():
            if name not in self.inputs or callable(self.inputs[name]):
                raise InputError(
                    f"between_samples names {name!r}, which is no input with a value per sample."
                )
            if course not in ("hold", "linear"):
                raise InputError(f"between_samples of {name!r} must be 'hold' or 'linear', got {course!r}.")


def with_output_name(measurements: Measurements, outputs: Sequence[str]) -> Measurements:
    """Give a plain series of values the name of the model's only output."""
    if ONLY not in measurements.values:
        return measurements
    if len(outputs) > 1:
        raise InputError(
            f"The model has the outputs {', '.join(outputs)}, so the values must be a dict of series by name."
        )
    return replace(measurements, values={outputs[0]: measurements.values[ONLY]})


def _is_one_series(values: Any) -> bool:
    if isinstance(values, list | tuple):
        return all(np.ndim(item) == 0 for item in values)
    # A pandas Series has items() too, but is of one dimension. It can also be a row of series by name.
    return getattr(values, "ndim", None) == 1 and all(np.ndim(item) == 0 for item in list(values)[:1])


def as_numbers(name: str, series: Any) -> np.ndarray:
    """Convert a series to floats, with NaN where it is masked or missing. Dates and text are refused."""
    try:
        if isinstance(series, list | tuple):
            series = [np.nan if item is np.ma.masked else item for item in series]
        array = np.asarray(series)
        is_mixed = array.dtype == object
        if array.dtype.kind in "mM" or (is_mixed and any(isinstance(item, TIMES) for item in array.flat)):
            raise TypeError(
                "dates and durations have no unit; convert them to the model's unit of time, "
                "as in (dates - dates[0]) / pandas.Timedelta(hours=1)"
            )
        if array.dtype.kind == "c":
            raise TypeError("a complex number is two outputs, its real and its imaginary part")
        if is_mixed:
            # pandas takes long to import, and plain numbers do not need it.
            from pandas import isna

            array = np.where(isna(array), np.nan, array)
        return np.where(series.mask if np.ma.isMaskedArray(series) else False, np.nan, array.astype(float))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name!r} must hold numbers only: {error}.") from error
