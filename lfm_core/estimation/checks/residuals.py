"""Whether what the fit leaves over looks like the noise that it assumed."""

import numpy as np
from scipy.special import chdtrc, ndtr

from lfm_core.errors import Notice
from lfm_core.estimation.methods.track import Track
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.solvers.solution import touching

# The chance that one test of one output raises a false alarm.
FALSE_ALARM = 2e-4
# A long record makes any departure significant, so it must also be large enough to matter.
LEAST_MISFIT = 1.25
LEAST_CORRELATION = 0.25
LEAST_RHYTHM = 0.1
# Relative to the data's own variation. What is left of data without noise is rounding, and smooth.
NEGLIGIBLE = 1e-4


def residual_notices(problem: Problem, track: Track) -> list[Notice]:
    """The notices about each output's residuals: their size, a wild sample, and a pattern among them."""
    system = problem.system
    grid = problem.grid
    variables = system.variable_count
    # The model's own outputs, since a smoother's linearised ones can hide how far off it is.
    fitted, _ = system.observe(track.mean[:, :variables], grid.inputs, system.constants)
    fitted = np.where(np.isfinite(fitted), fitted, track.mean[:, variables:])
    weight = np.sqrt(problem.precision())
    # A sample that the curve follows leaves less than its noise. A curve on a bound follows less freely.
    leverage = (track.deviation[:, variables:] * weight) ** 2
    leverage[touching(track.mean, system.limits).any(axis=1)] = 0.0
    found = []
    for column, output in enumerate(system.model.outputs):
        used = np.isfinite(grid.measured[:, column]) & (grid.censoring[:, column] == 0)
        if not used.any():
            continue
        residuals = (grid.measured - fitted)[used, column]
        scores = residuals * weight[used, column]
        found.append(
            _misfit(output.name, scores, leverage[used, column])
            or _wild_sample(output.name, scores, grid.time[used])
        )
        if residuals.std() > NEGLIGIBLE * grid.measured[used, column].std():
            found.append(_pattern(output.name, scores))
    return [notice for notice in found if notice]


def _misfit(name: str, scores: np.ndarray, leverage: np.ndarray) -> Notice | None:
    """A χ² test, on the degrees of freedom that the fit leaves."""
    freedom = max(float(np.sum(1 - np.minimum(leverage, 1))), 1.0)
    ratio = np.sqrt(scores @ scores / freedom)
    if ratio < LEAST_MISFIT or chdtrc(freedom, scores @ scores) > FALSE_ALARM:
        return None
    message = (
        f"The fit misses {name!r} by {ratio:.3g} times its noise, so the bands are too narrow. Either the "
        "noise level is set too low, or the equations, bounds or kernel do not suit the data."
    )
    return Notice("poor_fit", message, name, "misfit")


def _wild_sample(name: str, scores: np.ndarray, time: np.ndarray) -> Notice | None:
    """A test of the largest residual, which allows for the number of samples."""
    worst = np.abs(scores).argmax()
    if 2 * len(scores) * ndtr(-abs(scores[worst])) > FALSE_ALARM:
        return None
    message = (
        f"The sample of {name!r} at time {time[worst]:.12g} lies {abs(scores[worst]):.3g} times the noise "
        "from the fit. If it is a faulty reading, replace it with NaN. If not, the model misses something."
    )
    return Notice("poor_fit", message, name, "outlier")


def _pattern(name: str, scores: np.ndarray) -> Notice | None:
    """Test for streaks and for a rhythm. A sound fit leaves neighbours correlated negatively, if at all."""
    count = len(scores)
    total = scores @ scores
    correlation = scores[1:] @ scores[:-1] / total
    strongest = np.max(np.abs(np.fft.rfft(scores, 2 * count)[1:]) ** 2) / count
    if correlation > LEAST_CORRELATION and ndtr(-correlation * np.sqrt(count)) < FALSE_ALARM:
        shape = f"run in streaks (neighbours correlate by {correlation:.2f})"
    elif strongest > max(np.log(count / FALSE_ALARM) * max(total / count, 1), LEAST_RHYTHM * total / 2):
        shape = "hold a rhythm"
    else:
        return None
    message = (
        f"The residuals of {name!r} {shape}, which independent noise does not, so the bands are too narrow. "
        "The equations or the kernel miss something, or the sensor's noise is coloured. "
        "Try a shorter length scale, another force, process_noise or coloured_noise."
    )
    return Notice("patterned_residuals", message, name)
