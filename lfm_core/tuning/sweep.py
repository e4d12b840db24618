"""The marginal likelihood against the length scale, with everything else held."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lfm_core.errors import EstimationError, InputError
from lfm_core.estimation.estimator import Progress
from lfm_core.kernels.families import Companion
from lfm_core.tuning.controls.kernel import length_scale_range
from lfm_core.tuning.kernel_parts import terms_of, with_hyperparameter
from lfm_core.tuning.subjects import Choices, Run, Subject, with_estimation
from lfm_core.tuning.tuner import time_limited

# Length scales are tried across the slider's range, and then more closely around the best of those.
COARSE_POINTS = 13
FINE_POINTS = 8


@dataclass(frozen=True, eq=False)
class Sweep:
    """The log likelihood at each length scale, or NaN where the solve failed. `held` is all else chosen."""

    length_scales: np.ndarray
    log_likelihoods: np.ndarray
    subject: Subject
    held: Choices


def length_scale_of(run: Run) -> float:
    """The length scale that a run used or, where it is a state, that the run estimated."""
    states = [band for name, band in run.estimate.states.items() if name.endswith("length scale")]
    return float(np.median(states[0].estimate)) if states else float(_variation(run.choices)[1].length_scale)


def sweep(
    subject: Subject, run: Run, earlier: Sweep | None = None, progress: Progress | None = None
) -> Sweep:
    """Solve at many length scales of the kernel's first term of variation, or return `earlier` if it holds.

    Raises InputError if there is no such term, and EstimationError if no solve succeeds.
    """
    position, term = _variation(run.choices)
    held = with_hyperparameter(run.choices, position, "length_scale", 1.0)
    # Windows have no joint likelihood, so it is that of the whole record.
    held = with_estimation(held, method="fie") if held.estimation.method == "mhe" else held
    if earlier is not None and earlier.subject is subject and earlier.held == held:
        return earlier
    report = time_limited(held.estimation.time_limit, progress)
    found: dict[float, float] = {}

    def visit(lengths: np.ndarray) -> None:
        for length in lengths.tolist():
            report(len(found) / (COARSE_POINTS + FINE_POINTS))
            found[length] = np.nan
            with suppress(EstimationError):
                tried = subject.solve(with_hyperparameter(held, position, "length_scale", length), run)
                found[length] = tried.estimate.log_likelihood or np.nan

    coarse = np.geomspace(*length_scale_range(subject, term), COARSE_POINTS)
    visit(coarse)
    if np.isnan(list(found.values())).all():
        raise EstimationError("No length scale gave a solution. Use milder settings.")
    best = int(np.nanargmax(list(found.values())))
    left = coarse[max(best - 1, 0)]
    right = coarse[min(best + 1, COARSE_POINTS - 1)]
    visit(np.geomspace(left, right, FINE_POINTS + 2)[1:-1])
    lengths, likelihoods = np.transpose(sorted(found.items()))
    return Sweep(lengths, likelihoods, subject, held)


def _variation(choices: Choices) -> tuple[int, Companion]:
    for position, term in enumerate(terms_of(choices.estimation)):
        if isinstance(term, Companion):
            return position, term
    raise InputError("This kernel has no length scale to vary. Under Kernel, switch on Variation.")
