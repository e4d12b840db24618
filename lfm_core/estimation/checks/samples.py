"""Signs that the data were prepared in a way that the model does not know of.

A learned force takes up all three faults, so they leave no trace in the residuals: samples that were filled
in, an angle that was wrapped, and a smooth input that is taken to hold between its samples.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import bdtrc

from lfm_core.errors import Notice
from lfm_core.estimation.checks.discretisation import (
    TOLERATED,
    curves_from,
    curves_of,
    difference,
    full_track,
)
from lfm_core.estimation.problem.grid import Interpolated, with_input_functions
from lfm_core.estimation.source import Source

# The degree of the polynomial on which filled-in samples lie, for each common way of filling them in.
FILLINGS = {0: "repeat the sample before them", 1: "lie on a straight line", 3: "lie on a cubic"}
# The chance that noise alone puts as many samples on such a polynomial. It is tiny, since windows overlap
# and are not the independent trials that the test assumes.
FALSE_ALARM = 1e-9
# Fewer filled-in samples than this share make the noise too small by only a few per cent.
LEAST_SHARE = 0.04
# A series counts as smooth if its successive changes correlate by over this. Those of noise do so by -0.5,
# and those of a random walk or a sequence of steps by 0.
SMOOTH = 0.5
FEWEST_SAMPLES = 10
# Rounding moves a value by half a step at most. The rest allows for the arithmetic of the check.
HALF = 0.501
# Values that were rounded again when they were written miss whole steps by up to this share of one.
WHOLE_STEP = 0.25
MOST_DIGITS = 9
TURNS = {2 * np.pi: "2π", 360.0: "360"}
# A wrapped angle leaps by a whole turn less its usual change, which must be under this share of a turn.
USUAL_TURN = 0.3


def sample_notices(source: Source) -> Iterator[Notice]:
    """The notices about how the outputs and the inputs were sampled."""
    grid = source.problem.grid
    is_distinct = source.distinct()
    for column, output in enumerate(source.model.outputs):
        used = np.isfinite(grid.measured[:, column]) & (grid.censoring[:, column] == 0) & is_distinct
        if used.sum() >= FEWEST_SAMPLES:
            values = np.exp(grid.measured[used, column]) if output.log else grid.measured[used, column]
            yield from _about_wrapping(output.name, grid.time[used], values)
            yield from _about_filling(output.name, grid.time[used], values)
    for name in source.assumed_held:
        yield from _about_held_input(source, name)


def _about_wrapping(output: str, time: np.ndarray, values: np.ndarray) -> Iterator[Notice]:
    changes = np.abs(np.diff(values))
    for turn, label in TURNS.items():
        is_leap = np.abs(changes - turn) < USUAL_TURN * turn
        # It is wrapped about zero or from zero, and noise may be added after the wrapping.
        fits_one_turn = any(np.all(np.abs(values - middle) < 0.55 * turn) for middle in (0, turn / 2))
        if is_leap.any() and fits_one_turn and np.all(is_leap | (changes < USUAL_TURN * turn)):
            message = (
                f"{output!r} leaps by about {label} at time {time[1:][is_leap][0]:.12g}, as a wrapped angle "
                "does, and the fit takes such leaps for real. Unwrap the samples with numpy.unwrap, and let "
                "the model's output run on without wrapping."
            )
            yield Notice("prepared_data", message, output, "wrapped")


def _about_filling(output: str, time: np.ndarray, values: np.ndarray) -> Iterator[Notice]:
    """Look for samples that lie exactly on a polynomial through their neighbours, where others do not."""
    rounding = _rounding_error(values)
    for degree, filling in FILLINGS.items():
        # Interpolation goes either by time or by row.
        for positions in (time, np.arange(len(time), dtype=float)):
            misses = _misses(positions, values, degree)
            if count := _improbably_exact(misses, rounding):
                message = (
                    f"{count} of the {len(values)} samples of {output!r} {filling} exactly, which noisy "
                    "measurements do not. If they were interpolated or filled in, the noise comes out too "
                    "small and the bands too narrow. Pass only what was measured, with NaN in the gaps."
                )
                yield Notice("prepared_data", message, output, "interpolated")
                return


def _misses(positions: np.ndarray, values: np.ndarray, degree: int) -> np.ndarray:
    """How far each run of degree + 2 samples is from a polynomial of this degree.

    This is the divided difference, scaled so that errors of at most e in the values give at most e.
    """
    windows = sliding_window_view(positions, degree + 2)
    gaps = windows[:, :, None] - windows[:, None, :]
    gaps = gaps / np.ptp(windows, axis=1)[:, None, None] + np.eye(degree + 2)
    weights = 1 / gaps.prod(axis=2)
    return (weights * sliding_window_view(values, degree + 2)).sum(axis=1) / np.abs(weights).sum(axis=1)


def _improbably_exact(misses: np.ndarray, rounding: float) -> int:
    """The number of misses that are zero but for rounding, or 0 if chance could explain them."""
    is_exact = np.abs(misses) <= rounding
    count = int(is_exact.sum())
    if count < LEAST_SHARE * len(misses) or (~is_exact).sum() < FEWEST_SAMPLES / 2 or _is_smooth(misses):
        return 0
    # The lower quartile of the other misses gives their density near zero, with a margin.
    chance = min(rounding / np.quantile(np.abs(misses[~is_exact]), 0.25), 1.0)
    return count if bdtrc(count - 1, len(misses), chance) < FALSE_ALARM else 0


def _rounding_error(values: np.ndarray) -> float:
    """The most by which a value can have been rounded, by the sensor or by the format of its number."""
    size = float(np.abs(values).max()) or 1.0
    # A sensor with a coarse step leaves its distinct values whole steps apart. By chance, half are.
    gaps = np.diff(np.unique(values), append=values.max())
    step = float(gaps[gaps > 0].min(initial=size))
    if np.mean(np.abs(gaps / step - np.round(gaps / step)) > WHOLE_STEP) < 0.1:
        return HALF * step
    for last_place in 10.0 ** (np.floor(np.log10(size)) - np.arange(MOST_DIGITS)):
        if np.allclose(values / last_place, np.round(values / last_place), rtol=0, atol=1e-4):
            return HALF * last_place
    # The precision of 32 bits, or that of 64 after some arithmetic.
    return size * (1e-7 if np.array_equal(values, values.astype(np.float32)) else 1e-10)


def _is_smooth(changes: np.ndarray) -> bool:
    """Whether each change is much like the one before it."""
    return bool(changes[1:] @ changes[:-1] > SMOOTH * (changes @ changes))


def _about_held_input(source: Source, name: str) -> Iterator[Notice]:
    """Solve again with a smooth input running straight between its samples, and see whether that matters."""
    problem, path = source.basis()
    column = list(source.model.inputs).index(name)
    straight = Interpolated(
        problem.grid.time[problem.grid.is_sample], problem.grid.inputs[problem.grid.is_sample, column]
    )
    if not _is_smooth(np.diff(straight.values)) or (held := full_track(source)) is None:
        return
    grid = with_input_functions(problem.grid, {column: straight})
    if (other := curves_from(source, replace(problem, grid=grid), path)) is None:
        return
    size, subject = difference(curves_of(problem.system, held), other)
    if size > TOLERATED:
        message = (
            f"The input {name!r} was taken to hold between its samples, but it looks smooth. Letting it run "
            f"straight moves {subject!r} by {size:.2g} standard deviations. Say how it runs, with "
            f"Measurements(…, between_samples={{{name!r}: 'linear'}}), or 'hold' if it does hold."
        )
        yield Notice("prepared_data", message, name, "held_input")
