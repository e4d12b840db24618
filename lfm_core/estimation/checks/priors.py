"""Where the data contradict the prior of a first state or an Unknown, or press on its limit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lfm_core.errors import Notice
from lfm_core.estimation.methods.learning import learned_values
from lfm_core.estimation.methods.track import Track
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.kernel_states import length_scale_name
from lfm_core.estimation.solvers.solution import touching
from lfm_core.estimation.source import Source
from lfm_core.unknown import Unknown, score_limits, score_of, value_at

# These two are in standard deviations of the prior. A sound one is pulled this far once in 2,000 fits.
CONTRADICTED = 3.5
ON_LIMIT = 1e-3
DRIFTS = (
    "But if a force can make up for this parameter, it has only drifted to where that force is smallest: "
    "then give it as a number."
)


def first_state_scores(problem: Problem, track: Track) -> dict[str, float]:
    """How far the data pull each first state and unknown parameter from its guess: standard normal if sound.

    A tight prior hardly lets it move, so the move is set against what the data could be expected to do.
    """
    system = problem.system
    physical = system.physical_count
    # Moving horizon estimation knows a parameter best at the end.
    place = np.where(np.arange(physical) < system.state_count, 0, -1), np.arange(physical)
    variance = problem.prior.covariance.diagonal()[:physical]
    expected = np.sqrt(np.maximum(variance - track.deviation[place] ** 2, 1e-4 * variance))
    # A bound that holds the curve back moves it as the data alone would not.
    if touching(track.mean, system.limits).any():
        expected = np.maximum(expected, np.sqrt(variance) / 2)
    scores = (track.mean[place] - problem.prior.mean[:physical]) / np.where(variance > 0, expected, np.inf)
    return dict(zip(system.quantity_names, scores.tolist(), strict=False))


def contradicted_parameters(source: Source) -> dict[str, Unknown]:
    """The model's own unknown parameters that lie far outside their priors."""
    system = source.problem.system
    scores = dict(zip(system.unknowns, source.track.mean[-1, system.state_count :], strict=False))
    own = (name for name in source.model.parameters if name in scores)
    return {name: system.unknowns[name] for name in own if abs(scores[name]) > CONTRADICTED}


def prior_notices(source: Source) -> list[Notice]:
    """The notices about first states, unknown parameters, hyperparameters and noise levels."""
    return [*_about_states(source), *_about_unknowns(source)]


def _about_states(source: Source) -> Iterator[Notice]:
    problem = source.problem
    if problem.prior is not problem.statistics.prior:
        return
    scores = first_state_scores(problem, source.track)
    first = problem.system.to_model_units(source.track.mean[0])
    system = problem.system
    limits = system.limits[:, : system.variable_count]
    is_pressed = touching(source.path().nodes[0], limits) & ~touching(system.initial, limits)
    runaways = is_pressed & bool(source.own_forces) & (not system.is_linear)
    for state, value, has_run_away in zip(source.model.states, first, runaways, strict=False):
        if abs(scores[state.name]) > CONTRADICTED:
            message = (
                f"The data contradict the first guess of {state.name!r}, {state.initial:.4g} ± "
                f"{source.settings.initial_spread[state.name]:.3g}. They pull it to {value:.4g}, and it "
                "holds them back. Correct its initial value, or widen its spread."
            )
            yield Notice("first_guess", message, state.name)
        elif has_run_away:
            message = (
                f"The first value of {state.name!r} has gone from its guess, {state.initial:.4g}, to its "
                "bound. A state does that without any help from the data if it then needs less of a force, "
                "and both are then wrong. Narrow its spread, or set its initial value to the bound if it "
                "does start there."
            )
            yield Notice("undetermined", message, state.name, "first_state")


def _about_unknowns(source: Source) -> Iterator[Notice]:
    system = source.problem.system
    last = source.track.mean[-1]
    for (name, unknown), score in zip(system.unknowns.items(), last[system.state_count :], strict=False):
        for notice in _about_unknown(f"parameter {name!r}", name, unknown, score, has_prior=True):
            yield replace(notice, message=f"{notice.message} {DRIFTS}") if source.own_forces else notice
    has_prior = source.settings.learning == "posterior"
    for place, unknown, value in learned_values(source.asked, source.settings):
        group, name = place[:2]
        what = f"{(place[-1] if group == 'kernel' else group).replace('_', ' ')} of {name!r}"
        yield from _about_unknown(what, name, unknown, score_of(unknown, value), has_prior)
    pressed = dict(zip(system.quantity_names, touching(last, system.limits), strict=False))
    for force in source.model.forces:
        if pressed.get(length_scale_name(force.name)):
            message = f"The length scale of {force.name!r} stopped at its limit. Widen the limit, or fix it."
            yield Notice("at_limit", message, force.name)


def _about_unknown(what: str, name: str, unknown: Unknown, score: float, has_prior: bool) -> Iterator[Notice]:
    value = value_at(unknown, score)
    for side, limit in zip(("lower", "upper"), score_limits(unknown), strict=True):
        if abs(score - limit) < ON_LIMIT:
            message = (
                f"The {what} stopped at its {side} limit, {value:.3g}, so the limit chose it and not the "
                "data. Give it as an Unknown with a wider limit, or as a number if you know it."
            )
            yield Notice("at_limit", message, name)
            return
    if has_prior and abs(score) > CONTRADICTED:
        message = (
            f"The data contradict the guess of the {what}, {unknown.guess:.3g}. They pull it to {value:.3g}, "
            f"which is {abs(score):.1f} times its spread away. Correct the guess, or widen the spread."
        )
        yield Notice("first_guess", message, name)
