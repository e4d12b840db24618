"""Alternatives for how the data divide into signal and noise.

A learned kernel takes up whatever the model lacks, and leaves residuals that look white. Only a comparison
of likelihoods shows that another kernel, or another kind of noise, explains the data better.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from lfm_core.errors import Notice
from lfm_core.estimation.checks.noise import MOST_SAMPLES, evidence, is_noisy, with_colour
from lfm_core.estimation.checks.priors import CONTRADICTED, first_state_scores
from lfm_core.estimation.checks.residuals import residual_notices
from lfm_core.estimation.extension import coloured_outputs, noise_name
from lfm_core.estimation.methods.learning import learned_values, problem_for, resolved
from lfm_core.estimation.model import names
from lfm_core.estimation.problem.chain import build_chain
from lfm_core.estimation.problem.defaults import VAGUE, kernels_by_force
from lfm_core.estimation.problem.kernel_states import needs_kernel_states
from lfm_core.estimation.problem.linearisation import linearise
from lfm_core.estimation.revision.sizing import GLANCE
from lfm_core.estimation.revision.state import Candidate, Fit, Task
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.estimation.source import Located, Source
from lfm_core.kernels import Matern
from lfm_core.unknown import Unknown, score_limits, score_of

# A quick force must be stronger to move the states as far, by about one of these factors.
STRENGTHS = (1.0, 10.0, 100.0, 1000.0)
ROUGH = 0.5
# A rough kernel that describes the same force has a length scale about this much longer.
STRETCH = 4.0
# A rough force leaves a short length scale. So time is saved on a record of over this many samples, where
# the length scale spans over this many of them.
LONG_RECORD = 500
WELL_RESOLVED = 40
# A trace of a noise is this share of its first guess. The log likelihood that the whole guess would gain
# at the same rate must be above a small limit, which leaves out noise that no output can show.
TRACE = 0.03
LEAST_SLOPE = 0.2


def quicker_forces(task: Task, fit: Fit) -> Iterator[Candidate]:
    """Learn again from a quick force and little noise, where a slow force has left much to the noise."""
    source = fit.source
    if not _automatic_forces(task):
        return
    if not (is_noisy(source.problem) or residual_notices(source.problem, source.track)):
        return
    grid = source.problem.grid[:GLANCE]
    path = source.path()[:GLANCE]
    starts = [_quick_and_clean(source, strength) for strength in STRENGTHS]
    best = max(starts, key=lambda start: evidence(problem_for(source.problem.system, grid, start), path))
    yield fit.varied(earlier=best)


def rougher_forces(task: Task, fit: Fit) -> Iterator[Candidate]:
    """Give a force a Matérn 1/2 kernel, whose band has room for the jumps that a smooth one misses."""
    source = fit.source
    grid = source.problem.grid
    for force in _automatic_forces(task):
        learned = _kernel(source.settings, force)
        length = float(learned.length_scale)
        is_resolved = grid.is_sample.sum() > LONG_RECORD and length > WELL_RESOLVED * grid.sample_interval
        if learned.smoothness != ROUGH and not is_resolved:
            yield fit.varied(
                settings=_with_kernel(
                    source.asked, force, replace(_kernel(source.asked, force), smoothness=ROUGH)
                ),
                earlier=_with_kernel(
                    source.settings, force, Matern(ROUGH, STRETCH * length, learned.amplitude)
                ),
            )


def coloured_noise(task: Task, fit: Fit) -> Iterator[Candidate]:
    """Add noise that lasts from one sample to the next, to an output whose noise is learned."""
    source = fit.source
    if not _could_absorb_noise(task, source):
        return
    for output, prior in source.asked.measurement_noise.items():
        # A bound on the residuals would hold only for their white part.
        is_bounded = output in (source.asked.bounds.residuals or {})
        if not isinstance(prior, Unknown) or is_bounded or output in coloured_outputs(source.model):
            continue
        asked, earlier, start = with_colour(source, source.asked, source.settings, output)
        level = float(source.settings.measurement_noise[output])
        if _a_trace_helps(start, partial(_with_coloured_level, earlier, output), level):
            yield fit.varied(
                model=start.problem.system.model,
                grid=start.problem.grid,
                settings=asked,
                start=start,
                earlier=earlier,
                remarks=(*source.remarks, _coloured_notice(output)),
            )


def process_noise(task: Task, fit: Fit) -> Iterator[Candidate]:
    """Add white noise to the rate of a state for which the user stated none."""
    source = fit.source
    if not _could_absorb_noise(task, source):
        return
    system = source.problem.system
    uncertainty = np.median(source.track.deviation, axis=0) * system.scale
    for state, deviation in zip(names(source.model.states), uncertainty, strict=False):
        if state in task.given.process_noise or source.asked.process_noise[state] != 0 or not deviation > 0:
            continue
        # From one sample to the next, this drift equals the state's uncertainty, so it would just show.
        level = float(deviation) / source.problem.grid.sample_interval**0.5
        if _a_trace_helps(source.basis(), partial(_with_process_noise, source.settings, state), level):
            yield fit.varied(
                settings=_with_process_noise(source.asked, state, Unknown(level, VAGUE)),
                earlier=_with_process_noise(source.settings, state, level),
                remarks=(*source.remarks, _process_notice(state)),
            )


def _a_trace_helps(fit: Located, with_noise: Callable[[float], Settings], level: float) -> bool:
    """Whether the likelihood rises as a new noise grows from nothing. This is the sign of Rao's score test.

    It costs two passes over the samples, and spares most sound fits the learning of that noise.
    """
    problem, path = fit.first_samples(MOST_SAMPLES)
    local = linearise(problem.system, problem.grid, path)
    less, more = (
        Posterior(build_chain(problem_for(problem.system, problem.grid, with_noise(share * level)), local))
        for share in (TRACE / 100, TRACE)
    )
    return (more.log_likelihood - less.log_likelihood) / TRACE**2 > LEAST_SLOPE


def _automatic_forces(task: Task) -> list[str]:
    """The forces whose kernel was chosen for the user, and is in its usual form."""
    if needs_kernel_states(task.model, task.completed):
        return []
    chosen = kernels_by_force(task.model, task.given)
    return [name for name in names(task.model.forces) if name not in chosen]


def _could_absorb_noise(task: Task, source: Source) -> bool:
    """Whether a force's kernel is learned, and no other fault is known that would pass for noise.

    If no kernel is learned, a wrong kind of noise shows in the residuals, and gets its notice there.
    """
    pulls = first_state_scores(source.problem, source.track).values()
    if needs_kernel_states(task.model, task.completed) or max(map(abs, pulls)) > CONTRADICTED:
        return False
    own = names(source.own_forces)
    places = (place for place, _, _ in learned_values(source.asked, source.settings))
    return any(place[0] == "kernel" and place[1] in own for place in places)


def _quick_and_clean(source: Source, strength: float) -> Settings:
    """A start for learning, with length scales of two samples and a tenth of the noise."""
    scores = []
    for place, unknown, value in learned_values(source.asked, source.asked):
        if place[-1] == "length_scale":
            value = 2 * source.problem.grid.sample_interval
        elif place[-1] == "amplitude":
            value *= strength
        elif place[0] == "measurement_noise":
            value /= 10
        scores.append(np.clip(score_of(unknown, value), *score_limits(unknown)))
    return resolved(source.asked, np.array(scores))


def _kernel(settings: Settings, force: str) -> Matern:
    assert isinstance(settings.kernel, Mapping)
    kernel = settings.kernel[force]
    assert isinstance(kernel, Matern)
    return kernel


def _with_kernel(settings: Settings, force: str, kernel: Matern) -> Settings:
    assert isinstance(settings.kernel, Mapping)
    return replace(settings, kernel={**settings.kernel, force: kernel})


def _with_coloured_level(settings: Settings, output: str, level: float) -> Settings:
    force = noise_name(output)
    return _with_kernel(settings, force, replace(_kernel(settings, force), amplitude=level))


def _with_process_noise(settings: Settings, state: str, level: float | Unknown) -> Settings:
    return replace(settings, process_noise={**settings.process_noise, state: level})


def _coloured_notice(output: str) -> Notice:
    message = (
        f"The noise of {output!r} is coloured: it lasts from one sample to the next. The result allows for "
        "that, and its settings hold the noise under coloured_noise. Process noise on a state can look the "
        "same, as can samples that were smoothed, a term that the equations miss, or a wrong `initial` of a "
        "State whose spread is 0. If the sensor's noise is known to be independent, give a state's "
        "process_noise as an Unknown, or check the equations and the first states."
    )
    return Notice("added_noise", message, output, "coloured")


def _process_notice(state: str) -> Notice:
    message = (
        f"The data point to process noise on {state!r}: a random drift that is no part of any force. The "
        "result allows for that, and its settings hold the level. Coloured noise of a sensor can look the "
        "same, as can a term that the equations miss. If the state has no such drift, set its process_noise "
        "to 0."
    )
    return Notice("added_noise", message, state, "process")
