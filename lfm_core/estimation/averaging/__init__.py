"""`average`: draws that allow for what one record cannot settle.

`estimate` takes the best value of each Unknown. Where the data say little about one, such as a half-life that
trades off against the force, that best value is wrong and the band around it too narrow. Here every Unknown
is averaged over its posterior instead, and so is the choice among alternative settings.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lfm_core.estimation.averaging.hypothesis import Draws, Hypothesis
from lfm_core.estimation.averaging.importance import allotted, effective_count, normalised
from lfm_core.estimation.measurements import Measurements
from lfm_core.estimation.model import Model
from lfm_core.estimation.problem.defaults import complete
from lfm_core.estimation.problem.grid import build_grid
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.context import numerical_work

MOST_ROUNDS = 5
# The search ends once the weights are worth this many independent candidates.
ENOUGH = 14.0
# An alternative with a smaller share of the evidence is searched no further.
NEGLIGIBLE_SHARE = 0.02
# At most this many candidates are solved and drawn from.
MEMBERS = 20


class Alternative(NamedTuple):
    """`odds` is its prior probability, relative to the others'."""

    settings: Settings
    odds: float = 1.0


class Average(NamedTuple):
    """`draws` are as `Estimate.draw` gives them. `shares` is each alternative's probability."""

    time: np.ndarray
    draws: Draws
    shares: np.ndarray


def average(
    model: Model,
    measurements: Measurements,
    alternatives: Sequence[Alternative],
    count: int = 400,
    seed: int = 0,
) -> Average:
    """About `count` draws, in time linear in the record's length.

    The alternatives share the first one's grid. With `learning_samples`, only that many first samples weigh
    the candidates.
    """
    completed = [(complete(model, measurements, settings), odds) for settings, odds in alternatives]
    step = completed[0][0].step
    assert step is not None
    grid, generator = build_grid(model, measurements, step), np.random.default_rng(seed)
    with numerical_work():
        hypotheses = [Hypothesis(model, grid, settings, odds) for settings, odds in completed]
        weights = _searched(hypotheses)
        shares = allotted(np.concatenate(weights), MEMBERS)
        pairs = max(count // (2 * MEMBERS), 1)
        parts = [
            part
            for hypothesis, own in zip(hypotheses, _split(shares, hypotheses), strict=True)
            for part in hypothesis.draw(own, pairs, generator)
        ]
    draws = {
        kind: {name: np.concatenate([part[kind][name] for part in parts]) for name in group}
        for kind, group in parts[0].items()
    }
    return Average(np.unique(grid.time), draws, np.array([own.sum() for own in weights]))


def _searched(hypotheses: Sequence[Hypothesis]) -> list[np.ndarray]:
    """The weights of each one's candidates, which add up to 1 over all."""
    for finished in range(1, MOST_ROUNDS + 1):
        weights = normalised(np.concatenate([hypothesis.log_weights for hypothesis in hypotheses]))
        if finished == MOST_ROUNDS or effective_count(weights) >= min(ENOUGH, len(weights) / 2):
            break
        for hypothesis, own in zip(hypotheses, _split(weights, hypotheses), strict=True):
            if own.sum() > NEGLIGIBLE_SHARE:
                hypothesis.search_on()
    return _split(weights, hypotheses)


def _split(values: np.ndarray, hypotheses: Sequence[Hypothesis]) -> list[np.ndarray]:
    return np.split(values, np.cumsum([len(hypothesis.log_weights) for hypothesis in hypotheses])[:-1])
