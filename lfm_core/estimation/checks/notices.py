"""Gather an estimate's notices from all the checks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lfm_core.errors import Notice
from lfm_core.estimation.checks.discretisation import (
    DWELLING,
    TOLERATED,
    curves_of,
    difference,
    full_track,
    jump_distances,
    rounding_error,
    share_on_jump,
    step_error,
)
from lfm_core.estimation.checks.forces import force_notices
from lfm_core.estimation.checks.kinks import kink_notices
from lfm_core.estimation.checks.noise import noise_notices
from lfm_core.estimation.checks.priors import prior_notices
from lfm_core.estimation.checks.residuals import residual_notices
from lfm_core.estimation.checks.samples import sample_notices
from lfm_core.estimation.extension import jumps_of
from lfm_core.estimation.jumps import width_name
from lfm_core.estimation.methods.kalman import kalman_smoother
from lfm_core.estimation.methods.track import track_of
from lfm_core.estimation.solvers.context import FAILURES
from lfm_core.estimation.solvers.route import solve_at_nodes
from lfm_core.estimation.source import Source

NO_BAND = "The weights are not noise levels, so they say nothing about uncertainty: there is no band."
UNCHECKED = (
    "The computation broke down when this result was checked, so the model is at or beyond the edge of where "
    "it is defined. Check the initial states and bounds, or use less extreme settings."
)
# In standard deviations of the bands. A bias of this size leaves a 95 % band a coverage of 83 %.
SMOOTHER_OFF = 1.0


def notices_of(source: Source) -> tuple[Notice, ...]:
    """Each reason to distrust this estimate. A check that breaks down is such a reason."""
    if not source.settings.bands:
        return (Notice("no_band", NO_BAND),)
    try:
        return _checked(source)
    except FAILURES:
        return (Notice("poor_fit", UNCHECKED, None, "unchecked"),)


def _checked(source: Source) -> tuple[Notice, ...]:
    """Run every check, on the whole window for a stream or a forecast. Causes come before their symptoms."""
    if source.window:
        problem = source.window.problem
        if source.settings.method == "kalman":
            track = kalman_smoother(problem)
        else:
            track = track_of(solve_at_nodes(*source.window, source.settings), slice(None))
        source = replace(source, problem=problem, track=track, window=None)
    return (
        *sample_notices(source),
        *_about_step(source),
        *_about_jumps(source),
        *kink_notices(source),
        *_about_smoother(source),
        *source.remarks,
        *prior_notices(source),
        *force_notices(source),
        *noise_notices(source),
        *residual_notices(source.problem, source.track),
    )


def _about_step(source: Source) -> Iterator[Notice]:
    size, subject = step_error(source)
    if size > TOLERATED:
        step = source.basis().problem.grid.step.max()
        effect = (
            f"moves {subject!r} or its band by {size:.2g} standard deviations"
            if np.isfinite(size)
            else "leaves no solution"
        )
        message = (
            f"The grid step of {step:.4g} is too coarse: halving it {effect}. "
            f"Set a shorter step, such as {step / 4:.3g}."
        )
        yield Notice("coarse_step", message, subject)


def _about_jumps(source: Source) -> Iterator[Notice]:
    size, subject = rounding_error(source)
    for jump in jumps_of(source.model):
        width = float(source.settings.parameters[width_name(jump)])
        distances = jump_distances(source, jump)
        share = share_on_jump(source, jump)
        if share > DWELLING:
            effect = (
                f"The estimate rests on it for {100 * share:.0f} % of the time, as a body does that sticks. "
                "There the term can take any value between its two sides, so a force is not determined."
            )
        elif size > TOLERATED and (share > 0 or np.ptp(np.sign(distances)) > 0):
            effect = (
                f"That moves {subject!r} or its band by about {size:.2g} standard deviations."
                if np.isfinite(size)
                else "A narrower one could not be solved, so the effect of that is unknown."
            )
        else:
            continue
        message = (
            f"The model's {jump} was rounded to tanh(z / {width:.3g}), where z is the distance from it. "
            f"{effect} Distrust the result near the jump, or write the term in the smooth form that you mean."
        )
        yield Notice("rounded_jump", message, jump)


def _about_smoother(source: Source) -> Iterator[Notice]:
    system = source.problem.system
    if source.settings.method != "kalman" or system.is_linear or (full := full_track(source)) is None:
        return
    size, subject = difference(curves_of(system, source.track), curves_of(system, full))
    if size > SMOOTHER_OFF:
        message = (
            f"The extended smoother linearises only once, which puts {subject!r} or its band {size:.2g} "
            "standard deviations from the best fit. Use full information estimation."
        )
        yield Notice("poor_fit", message, subject, "smoother")
