"""Alternatives for the priors that the user left open. They are there to give way to the data."""

from collections.abc import Iterator
from dataclasses import replace

from lfm_core.errors import Notice
from lfm_core.estimation.checks.priors import contradicted_parameters, first_state_scores
from lfm_core.estimation.methods.learning import LEARNED, learned_values
from lfm_core.estimation.model import State
from lfm_core.estimation.revision.sizing import open_states, with_spread
from lfm_core.estimation.revision.state import Candidate, Fit, Task
from lfm_core.unknown import score_of, substitute

# A prior is strained where the data pull it this many standard deviations. A tenfold wider prior costs
# ln 10 in the log likelihood, which a pull of 2 just repays. A hyperparameter's is moved before it would
# get a notice, at 3.5.
STRAINED_STATE = 2.0
STRAINED_HYPERPARAMETER = 3.0
WIDER = 10.0
# A held first state keeps this share of its guess as its spread, and a held parameter this share of its own
# spread. Both are small enough to stop a runaway, and leave room to correct a rounded guess.
HELD_STATE = 0.1
HELD_PARAMETER = 0.03


def held_parameters(task: Task, fit: Fit) -> Iterator[Candidate]:
    """Hold the parameters that have run far from their guesses.

    One that multiplies a force grows without any help from the data, since a smaller force is more probable.
    """
    runaways = {n: prior for n, prior in contradicted_parameters(fit.source).items() if n not in fit.held}
    if not (runaways and fit.source.own_forces):
        return
    narrow = {name: replace(prior, spread=HELD_PARAMETER * prior.spread) for name, prior in runaways.items()}
    asked = fit.source.asked
    yield fit.varied(
        settings=replace(asked, parameters={**asked.parameters, **narrow}),
        start=None,
        earlier=None,
        held=fit.held.union(narrow),
        remarks=(*fit.source.remarks, *map(_held_parameter_notice, narrow)),
    )


def held_first_states(task: Task, fit: Fit) -> Iterator[Candidate]:
    """Hold the first states that have left their guesses, as one that multiplies a force does."""
    narrow = {state.name: HELD_STATE * abs(state.initial) for state in _strained(task, fit) if state.initial}
    if not (narrow and fit.source.own_forces) or fit.source.problem.system.is_linear:
        return
    yield fit.varied(
        settings=with_spread(fit.source.asked, narrow),
        start=None,
        earlier=None,
        held=fit.held.union(narrow),
        remarks=(*fit.source.remarks, *map(_held_state_notice, narrow)),
    )


def wider_first_states(task: Task, fit: Fit) -> Iterator[Candidate]:
    """Widen the priors of the first states that the data pull far from their guesses."""
    asked = fit.source.asked
    if wider := {state.name: WIDER * asked.initial_spread[state.name] for state in _strained(task, fit)}:
        yield fit.varied(settings=with_spread(asked, wider))


def recentred(task: Task, fit: Fit) -> Iterator[Candidate]:
    """Move each strained prior of a hyperparameter or a noise level to the value that was learned."""
    asked = fit.source.asked
    moved = (
        replace(unknown, guess=max(value, unknown.lower or 0))
        if task.is_automatic(unknown) and abs(score_of(unknown, value)) > STRAINED_HYPERPARAMETER
        else unknown
        for _, unknown, value in learned_values(asked, fit.source.settings)
    )
    priors = substitute({name: getattr(asked, name) for name in LEARNED}, lambda _: next(moved))
    if (settings := replace(asked, **priors)) != asked:
        yield fit.varied(settings=settings)


def free_states(task: Task, fit: Fit) -> list[str]:
    """The states whose first value has a prior that may still be changed."""
    return [name for name in open_states(task.model, task.given) if name not in fit.held]


def _strained(task: Task, fit: Fit) -> list[State]:
    scores = first_state_scores(fit.source.problem, fit.source.track)
    free = free_states(task, fit)
    return [s for s in task.model.states if s.name in free and abs(scores[s.name]) > STRAINED_STATE]


def _held_state_notice(state: str) -> Notice:
    message = (
        f"The data cannot tell the first value of {state!r} from the size of a force. It was held to within "
        f"{100 * HELD_STATE:.0f} % of your guess, and the bands rest on that. Say how well you know it with "
        "the State's spread."
    )
    return Notice("undetermined", message, state, "first_state")


def _held_parameter_notice(parameter: str) -> Notice:
    message = (
        f"The data cannot tell the parameter {parameter!r} from the size of a force. It was held at your "
        "guess, and all bands rest on that, its own too. Give it as a number, or measure another output."
    )
    return Notice("undetermined", message, parameter, "parameter")
