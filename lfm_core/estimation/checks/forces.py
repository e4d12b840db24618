"""Where a force owes more to its kernel than to the data."""

from collections.abc import Iterator, Mapping

import numpy as np

from lfm_core.errors import Notice
from lfm_core.estimation.checks.priors import CONTRADICTED
from lfm_core.estimation.problem.chain import build_chain
from lfm_core.estimation.problem.linearisation import apply, linearise
from lfm_core.estimation.solvers.banded import Factorisation
from lfm_core.estimation.solvers.solution import quantity_rows
from lfm_core.estimation.source import Source

# The share of its prior's width that an undetermined force's band keeps.
# Two forces that act alike keep 0.71 each.
UNDETERMINED = 0.65
# The other shares are empirical: they part the sound from the confounded fits in the tests and the gallery.
# A force is confounded with a first state whose doubt alone gives it this share of its prior's width.
CONFOUNDED = 0.2
# That matters at this share of the samples, if the state lies this many deviations from its guess.
LEAST_SHARE = 0.15
LEAST_DEPARTURE = 1.5
# And with a parameter whose doubt gives it this share of its prior's width, and this of its band's.
TRADED = 0.04
LOCKED = 0.7
# A parameter that keeps this share of its prior's width rests on that prior, as its user meant it to.
HELD_BY_PRIOR = 0.8


def force_notices(source: Source) -> Iterator[Notice]:
    """At most one notice for each force that the data leave to its kernel, a parameter or a first state."""
    kernels = source.settings.kernel
    grid = source.problem.grid
    assert isinstance(kernels, Mapping)
    means = _of_forces(source, source.track.mean)
    deviations = _of_forces(source, source.track.deviation)
    of_states = _effects(source, _moved_states(source))
    of_parameters = _effects(source, _narrowed(source))
    sampled = np.isin(np.unique(grid.time), grid.time[grid.is_sample])
    for name, deviation in deviations.items():
        amplitude = float(np.sqrt(kernels[name].covariance(0.0)))
        width = float(np.median(deviation))
        shares = {
            s: np.mean(effect[name][sampled] > CONFOUNDED * amplitude) for s, effect in of_states.items()
        }
        moves = {parameter: np.median(effect[name]) for parameter, effect in of_parameters.items()}
        if (kept := width / amplitude) > UNDETERMINED:
            yield _undetermined(name, kept)
        elif (ratio := float(np.sqrt(np.mean(means[name] ** 2))) / amplitude) > CONTRADICTED:
            yield _held_back(name, ratio)
        elif max(moves.values(), default=0) > max(TRADED * amplitude, LOCKED * width):
            yield _traded(name, max(moves, key=moves.__getitem__))
        elif max(shares.values(), default=0) > LEAST_SHARE:
            yield _confounded(name, max(shares, key=shares.__getitem__))


def _of_forces(source: Source, table: np.ndarray) -> dict[str, np.ndarray]:
    """The forces' columns of a table of quantities, in the units of their kernels."""
    return source.columns(source.problem.system.scale * table)["forces"]


def _moved_states(source: Source) -> dict[str, int]:
    """The index of each state whose first value has left its guess."""
    mean = source.track.mean[0]
    deviation = source.track.deviation[0]
    guess = source.problem.prior.mean
    return {
        state.name: index
        for index, state in enumerate(source.model.states)
        if 0 < LEAST_DEPARTURE * deviation[index] < abs(mean[index] - guess[index])
    }


def _narrowed(source: Source) -> dict[str, int]:
    """The index of each parameter that its prior does not hold. MHE knows one best at the end."""
    system = source.problem.system
    deviation = source.track.deviation[-1]
    places = enumerate(system.unknowns, system.state_count)
    return {name: index for index, name in places if 0 < deviation[index] < HELD_BY_PRIOR}


def _effects(source: Source, places: Mapping[str, int]) -> dict[str, dict[str, np.ndarray]]:
    """For each of these first values: how far each force moves if it moves by one deviation."""
    problem = source.problem
    if not (places and source.own_forces) or problem.prior is not problem.statistics.prior:
        return {}
    local = linearise(problem.system, problem.grid, source.path())
    factors = Factorisation(build_chain(problem, local))
    rows = quantity_rows(problem, local)
    effects = {}
    for name, index in places.items():
        covariances = apply(rows, factors.respond(np.zeros(1, int), rows[:1, index])[0, :, 1])
        effects[name] = _of_forces(source, np.abs(covariances) / np.sqrt(covariances[0, index]))
    return effects


def _undetermined(force: str, kept: float) -> Notice:
    message = (
        f"The data do not determine {force!r}: its band keeps {100 * min(kept, 1):.0f} % of the width that "
        "its kernel assumed. It is too weak to show in the outputs, or something else acts on them in the "
        "same way. Measure another output, or more often."
    )
    return Notice("undetermined", message, force, "prior")


def _held_back(force: str, ratio: float) -> Notice:
    message = (
        f"{force!r} strays from its mean by {ratio:.3g} times its kernel's amplitude, which holds it back. "
        "Correct its mean, or raise the amplitude."
    )
    return Notice("first_guess", message, force)


def _confounded(force: str, state: str) -> Notice:
    message = (
        f"The data cannot tell {force!r} from the first value of {state!r}. The kernel decides between them, "
        "and has moved that value away from its guess, so both may be off by more than their bands. "
        "If you know how the system started, say so with the State's initial and spread."
    )
    return Notice("undetermined", message, force, "first_state")


def _traded(force: str, parameter: str) -> Notice:
    message = (
        f"The data cannot tell {force!r} from the parameter {parameter!r}. The kernel decides between them, "
        "and prefers a small force, so both may be off by more than their bands. Give the parameter as a "
        "number or with a narrow spread, or measure another output."
    )
    return Notice("undetermined", message, force, "parameter")
