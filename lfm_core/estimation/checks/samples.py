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
FILLINGS = {0: "repeat the one before", 1: "lie exactly on a straight line", 3: "lie exactly on a cubic"}
# The chance that noise alone puts as many samples on such a polynomial. It is tiny, since windows overlap
# and are not the independent trials that the test assumes.
FALSE_ALARM = 1e-9
# Fewer filled-in samples than this share make the noise too small by only a few per cent.
LEAST_SHARE = 0.04
# Data without noise miss a polynomial on the same side for long runs. Noise does so half of the time at most.
SAME_SIDE = 0.75
# Ten samples of a cubic spline with a knot at every second one span only eight dimensions. With twice as many
# windows as that length, noise keeps the least singular value well within this factor of its usual size.
WINDOW = 10
FAR = 20.0
# That of Gaussian noise, in standard deviations: 0.674 times the root of 70.
MEDIAN_FOURTH_DIFFERENCE = 5.6
# Neighbouring samples of a sine correlate by over this if it has five or more in a period.
NEAR = 0.25
FEWEST_SAMPLES = 10
# Rounding moves a value by half a step at most. The rest allows for the arithmetic of the check.
HALF = 0.501
# Values that were rounded again when they were written miss whole steps by up to this share of one.
WHOLE_STEP = 0.25
MOST_DIGITS = 9
# The relative error of a 32-bit number, and that of a 64-bit one after some arithmetic.
SINGLE_PRECISION = 1e-7
ARITHMETIC = 1e-10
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
    """Look for leaps of a whole turn, among changes that are otherwise far smaller."""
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
    if sign := _on_a_polynomial(time, values) or _on_a_spline(values):
        message = (
            f"{sign}, which noisy measurements do not. If the samples of {output!r} were interpolated or "
            "filled in, the noise comes out too small and the bands too narrow. Pass only what was measured, "
            "with NaN in the gaps. If the sensor was at its limit, say so with censoring."
        )
        yield Notice("prepared_data", message, output, "interpolated")


def _on_a_polynomial(time: np.ndarray, values: np.ndarray) -> str | None:
    """Say how many samples lie exactly on a polynomial through their neighbours, if chance cannot be why."""
    rounding = _rounding_error(values)
    for degree, filling in FILLINGS.items():
        # Interpolation goes either by time or by row.
        for positions in (time, np.arange(len(time), dtype=float)):
            if count := _improbably_exact(_misses(positions, values, degree), rounding):
                return f"{count} of the {len(values)} samples {filling}"
    return None


def _on_a_spline(values: np.ndarray) -> str | None:
    """Say so if a spline through every second, third or fourth sample gives the others.

    Its pieces are too short for the test of polynomials. But all windows that start at the same place in a
    piece obey one linear relation, so their matrix has a singular value that is far smaller than usual.
    """
    roughness = np.abs(np.diff(values, 4))
    if np.median(roughness) < roughness.mean() / 10:
        # A few kinks in data without noise would obey such a relation too.
        return None

    def least_variation(stride: int) -> float:
        windows = sliding_window_view(values - values.mean(), WINDOW)[::stride]
        return float(np.linalg.svd(windows, compute_uv=False)[-1] / np.sqrt(len(windows)))

    # A few leaps raise the variation over all windows, but not the noise that the median roughness implies.
    noise = np.median(roughness) / MEDIAN_FOURTH_DIFFERENCE
    for stride in (2, 3, 4):
        has_windows = len(values) >= WINDOW * (2 * stride + 1)
        if has_windows and least_variation(stride) < min(least_variation(1), noise) / FAR:
            return f"The samples follow a spline through one in every {stride} of them"
    return None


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
    if count < LEAST_SHARE * len(misses) or (~is_exact).sum() < FEWEST_SAMPLES / 2:
        return 0
    sides = np.where(is_exact, 0, np.sign(misses))
    if np.sum(sides[1:] * sides[:-1] > 0) > SAME_SIDE * (~is_exact).sum():
        return 0
    # The lower quartile of the other misses gives their density near zero, with a margin.
    chance = min(rounding / np.quantile(np.abs(misses[~is_exact]), 0.25), 1.0)
    return count if bdtrc(count - 1, len(misses), chance) < FALSE_ALARM else 0


def _rounding_error(values: np.ndarray) -> float:
    """The most by which a value can have been rounded, by the sensor or by the format of its number."""
    size = float(np.abs(values).max()) or 1.0
    # A coarse sensor leaves nearly all its distinct values whole steps apart, where chance leaves only half.
    gaps = np.diff(np.unique(values), append=values.max())
    step = float(gaps[gaps > ARITHMETIC * size].min(initial=size))
    if np.mean(np.abs(gaps / step - np.round(gaps / step)) > WHOLE_STEP) < 0.1:
        return HALF * step
    for last_place in 10.0 ** (np.floor(np.log10(size)) - np.arange(MOST_DIGITS)):
        if np.allclose(values / last_place, np.round(values / last_place), rtol=0, atol=1e-4):
            return HALF * last_place
    return size * (SINGLE_PRECISION if np.array_equal(values, values.astype(np.float32)) else ARITHMETIC)


def _looks_continuous(values: np.ndarray) -> bool:
    """Whether an input changes at most samples, and yet stays near its last value, unlike random steps."""
    if np.count_nonzero(np.diff(values)) <= len(values) / 2:
        return False
    centred = values - values.mean()
    # Chance correlates random steps by one over the root of their number, and seldom by three times that.
    least = max(NEAR, 3 / np.sqrt(len(values) + FEWEST_SAMPLES))
    return bool(centred[1:] @ centred[:-1] > least * (centred @ centred))


def _about_held_input(source: Source, name: str) -> Iterator[Notice]:
    """Solve again with a smooth input running straight between its samples, and see whether that matters."""
    problem, path = source.basis()
    column = list(source.model.inputs).index(name)
    is_sample = problem.grid.is_sample
    straight = Interpolated(problem.grid.time[is_sample], problem.grid.inputs[is_sample, column])
    if not _looks_continuous(straight.values) or (held := full_track(source)) is None:
        return
    grid = with_input_functions(problem.grid, {column: straight})
    if (other := curves_from(source, replace(problem, grid=grid), path)) is None:
        return
    size, subject = difference(curves_of(problem.system, held), other)
    if size > TOLERATED:
        message = (
            f"The input {name!r} was taken to hold between its samples, but it looks continuous. Letting it "
            f"run straight moves {subject!r} by {size:.2g} standard deviations. Say how it runs, with "
            f"Measurements(…, between_samples={{{name!r}: 'linear'}}), or 'hold' if it does hold."
        )
        yield Notice("prepared_data", message, name, "held_input")
