"""Revise the automatic choices of an estimate until the data prefer no alternative.

The model is first fitted with automatic priors. Each named alternative then proposes variants of that fit,
and each variant is fitted and scored: its gain in the log marginal likelihood, less the alternative's price.
The best replaces the fit if its score is positive, and the contest is held again. Alternatives for the priors
and the start are heard first. Then the grid is refined, which is a matter of accuracy and has no score. The
alternatives for signal and noise come last, since any earlier fault would pass for noise. A loser that is
nearly as likely as the winner, but gives quite another curve, is named in a notice.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lfm_core.errors import EstimationError, Notice
from lfm_core.estimation.checks.discretisation import curves_of, difference, full_track
from lfm_core.estimation.checks.kinks import REMEDIES, kinks_of
from lfm_core.estimation.checks.noise import COLOURED_GAIN, MOST_SAMPLES, evidence
from lfm_core.estimation.extension import is_added, jumps_of
from lfm_core.estimation.methods.learning import problem_for, unknowns_of
from lfm_core.estimation.methods.running import Progress, ignore
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.revision import noise, priors, resolution, restarts
from lfm_core.estimation.revision.sizing import sized_model_and_settings, with_sizes
from lfm_core.estimation.revision.state import Alternative, Candidate, Fit, Task as Task
from lfm_core.estimation.revision.widening import band_factor
from lfm_core.estimation.solvers.context import FAILURES
from lfm_core.estimation.source import Located, Source

# A change must make the data e times as likely, which is Akaike's price for one more learned number.
CHANGE = 1.0
# Process noise can look exactly like coloured noise. Mistaking it narrows the states' bands, where the other
# mistake widens them, so it must do better by one change.
PROCESS = COLOURED_GAIN + CHANGE
# Holding a guess is the safer choice, so it stands unless it makes the data over 50 times less likely.
HOLDING = -4.0

PRIORS_AND_START = (
    Alternative("parameters held at their guesses", priors.held_parameters, HOLDING),
    Alternative("first states held at their guesses", priors.held_first_states, HOLDING),
    Alternative("wider priors for the first states", priors.wider_first_states, 0.0),
    # Where the data are strong, moving a prior gains almost nothing, and removes a false contradiction.
    Alternative("priors moved to the learned values", priors.recentred, -CHANGE),
    Alternative("another start for the solver", restarts.other_solutions, CHANGE),
)
SIGNAL_AND_NOISE = (
    Alternative("a quicker force with less noise", noise.quicker_forces, CHANGE),
    Alternative("a rougher force", noise.rougher_forces, CHANGE),
    Alternative("coloured sensor noise", noise.coloured_noise, COLOURED_GAIN),
    Alternative("process noise", noise.process_noise, PROCESS),
)
# A loser is a rival if it scores within this of the winner, and a curve differs by this many standard
# deviations, which puts it well outside the band.
CLOSE_SCORE = 2.0
QUITE_DIFFERENT = 3.0
# Only a guard against a cycle. A fit that needs every alternative once takes about half as many.
MOST_ROUNDS = 20


class Revision(NamedTuple):
    """The whole state of a revision.

    `failed` names the alternatives that broke down, which are not asked again. `rivals` are the notices of
    losers that the data cannot rule out.
    """

    fit: Fit
    failed: frozenset[str] = frozenset()
    rivals: tuple[Notice, ...] = ()


class Entry(NamedTuple):
    """A candidate in a contest. Its `trial` is fitted to the samples on which the contest is held."""

    alternative: Alternative
    candidate: Candidate
    trial: Fit
    score: float


def unrevised(task: Task) -> Source:
    """Fit once, with the automatic priors only brought to the size of the data."""
    settings = with_sizes(task.model, task.grid, task.given, task.completed)
    fit = Candidate(task.model, task.grid, settings, task.start).fitted(task)
    return resolution.with_first_widths(task, fit).source


def revised(task: Task) -> Source:
    """Fit, and revise what the user left open. If a revision fails, the fit before it stands."""
    if not task.given.bands:
        # Every revision is judged against the noise, which mere weights do not state.
        return unrevised(task)
    task = replace(task, report=_never_falling(task.report))
    is_by_way_of_fie = bool(jumps_of(task.model)) and task.given.method != "fie"
    state = _settled_by_fie(task) if is_by_way_of_fie else _settled(task)
    source = _with_band_factor(task, state.fit.source)
    return replace(source, remarks=(*source.remarks, *state.rivals))


def _settled(task: Task) -> Revision:
    """Make the first fit, and revise it until no alternative wins and nothing needs refining."""
    state = Revision(resolution.with_first_widths(task, _first_fit(task)))
    for _ in range(MOST_ROUNDS):
        before = state.fit
        state = _contest(task, state, PRIORS_AND_START, samples=None)
        if state.fit is before:
            state = state._replace(fit=resolution.refined(task, before))
        if state.fit is before:
            state = _contest(task, state, SIGNAL_AND_NOISE, task.given.learning_samples or MOST_SAMPLES)
        if state.fit is before:
            break
    return state


def _settled_by_fie(task: Task) -> Revision:
    """Revise by full information estimation, and use the user's method only for the last fit.

    Narrowing a jump takes many fits, for which the other methods are too slow or too frail.
    """
    given = replace(task.given, method="fie")
    state = _settled(replace(task, given=given, completed=replace(task.completed, method="fie")))
    last = state.fit.varied(settings=replace(state.fit.source.asked, method=task.given.method))
    return state._replace(fit=last.fitted(task))


def _first_fit(task: Task) -> Fit:
    """Fit with the automatic priors. A nonlinear model that fails gets a finer grid and a better start."""
    model, settings = sized_model_and_settings(task)
    first = Candidate(model, task.grid, settings, task.start)
    deadline = time.monotonic() + settings.time_limit
    try:
        return first.fitted(task)
    except FAILURES as error:
        system = System(model, settings.bounds)
        if system.is_linear or time.monotonic() > deadline:
            raise
        finer = resolution.divided(task, first, 4) or first
        problem = problem_for(system, finer.grid, finer.settings)
        try:
            start = Located(problem, restarts.path_along_data(problem, deadline))
            return replace(finer, start=start).fitted(task)
        except FAILURES:
            raise _explained(task, error) from None


def _explained(task: Task, error: Exception) -> Exception:
    """Name the likely cause of a first fit's failure, where the model and the measurements show one."""
    if kinks := kinks_of(task.model._equations):
        places = " or ".join(kink.place for kink in kinks)
        return EstimationError(f"{error} The likely cause is a kink in {places}. {REMEDIES}")
    is_measured = np.isfinite(task.grid.measured).any(axis=0)
    outputs = zip(task.model.outputs, is_measured, strict=False)
    unseen = [repr(o.name) for o, is_seen in outputs if o.log and not (is_seen or is_added(o.name))]
    if not (unseen and task.model.forces):
        return error
    return EstimationError(
        f"{error} Nothing measures {' or '.join(unseen)}, so a state may have run to zero, where the "
        "logarithm of an output fails. A state does that if it then needs less of a force. Give such a "
        "state a narrower spread, or measure it."
    )


def _contest(
    task: Task, state: Revision, alternatives: Sequence[Alternative], samples: int | None
) -> Revision:
    """Score the alternatives on this many first samples, and adopt the best if it beats the standing fit."""
    entries: list[Entry] = []
    for alternative in alternatives:
        try:
            if alternative.name not in state.failed:
                for candidate in alternative.propose(task, state.fit):
                    entries.append(_entry(task, state.fit, alternative, candidate, samples))
        except FAILURES:
            state = state._replace(failed=state.failed | {alternative.name})
    winner = max(entries, key=lambda entry: entry.score, default=None)
    if winner is None or winner.score <= 0:
        return _with_rival(state, state.fit, [entry for entry in entries if entry.score > -CLOSE_SCORE])
    try:
        fit = _on_whole_record(task, winner)
    except FAILURES:
        return state._replace(failed=state.failed | {winner.alternative.name})
    # Whatever rivalled the old fit is out of the running once that fit is clearly beaten.
    rivals = () if winner.score > CLOSE_SCORE and alternatives is PRIORS_AND_START else state.rivals
    close = [entry for entry in entries if entry is not winner and entry.score > winner.score - CLOSE_SCORE]
    return _with_rival(state._replace(fit=fit, rivals=rivals), winner.trial, close)


def _entry(
    task: Task, fit: Fit, alternative: Alternative, candidate: Candidate, samples: int | None
) -> Entry:
    """Fit a candidate to the first samples, and score it against the standing fit on the same ones."""
    # MHE has no likelihood, and solves the same problem as full information estimation, only by windows.
    method = "fie" if candidate.settings.method == "mhe" else candidate.settings.method
    trial = replace(candidate.on_first_samples(samples), settings=replace(candidate.settings, method=method))
    fitted = trial.fitted(replace(task, report=ignore))
    gain = evidence(*fitted.source.basis()) - evidence(*fit.source.basis().first_samples(samples))
    return Entry(alternative, candidate, fitted, gain - alternative.price)


def _on_whole_record(task: Task, winner: Entry) -> Fit:
    """The winner's fit to all samples, by the user's method."""
    candidate = winner.candidate
    trial = winner.trial.source
    if trial.problem.grid is candidate.grid and trial.settings.method == candidate.settings.method:
        return winner.trial
    start = trial.basis() if trial.problem.grid is candidate.grid else candidate.start
    return replace(candidate, start=start, earlier=trial.settings).fitted(task)


def _with_rival(state: Revision, best: Fit, close: Sequence[Entry]) -> Revision:
    """Add a notice if one of the close losers gives quite another curve than the best fit."""
    if state.rivals or not close or (track := full_track(best.source)) is None:
        return state
    ours = curves_of(best.source.problem.system, track)
    for entry in close:
        theirs = curves_of(entry.trial.source.problem.system, entry.trial.source.track)
        shared = ours.at(slice(len(theirs.mean)))
        # Only the curves count: a rival is no threat for having another width of band.
        size, subject = difference(shared, shared._replace(mean=theirs.mean))
        if size > QUITE_DIFFERENT:
            message = (
                f"The data do not determine {subject!r}: with {entry.alternative.name}, a quite different "
                "curve fits them as well, and the band covers only this one. Rule the other out with a "
                "bound, a first guess, a known noise level or another output."
            )
            return state._replace(rivals=(Notice("undetermined", message, subject, "ambiguous"),))
    return state


def _with_band_factor(task: Task, source: Source) -> Source:
    """Widen the bands for the uncertainty of what was learned under automatic priors."""
    if source.settings.band_factor is None and any(map(task.is_automatic, unknowns_of(source.asked))):
        with suppress(*FAILURES):
            return replace(source, settings=replace(source.settings, band_factor=band_factor(source)))
    return source


def _never_falling(report: Progress) -> Progress:
    """Report the furthest that any fit has come. It stops short of the end, since another may follow."""
    furthest = 0.0

    def rising(done: float) -> None:
        nonlocal furthest
        furthest = max(furthest, 0.95 * done)
        report(furthest)

    return rising
