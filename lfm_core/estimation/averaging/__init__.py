"""`average`: draws of the forces and outputs that allow for what one record cannot settle.

`estimate` takes the best value of each Unknown. Where the data say little about one, such as a half-life that
trades off against the force, that best value is wrong and the band around it too narrow. Here every Unknown
is averaged over its posterior instead, and so is the choice among alternative settings.

`importance` proposes candidate values, `candidates` turns them into a stack of linear-Gaussian chains,
`smoother` weighs that stack and draws from it, and `hypothesis` runs these steps for one alternative.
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

# The search ends after this many rounds, or once the weights are worth this many independent candidates.
# With that many, chance adds about a third of the spread between candidates to the mean.
MOST_ROUNDS = 5
ENOUGH_CANDIDATES = 10.0
# The draws are split into this many equal shares, and each share comes from one candidate.
SHARES = 20
# An alternative with less of the evidence than this would get no share, so it is searched no further.
NEGLIGIBLE_EVIDENCE = 0.02


class Alternative(NamedTuple):
    """Settings to average over. `odds` is their prior probability, relative to the other alternatives'."""

    settings: Settings
    odds: float = 1.0


class Average(NamedTuple):
    """The result of `average`.

    `draws` are (draws, times), as in `draws["forces"]["inflow"]`. `shares` is each alternative's probability.
    `typical` is the most probable alternative, with each Unknown, the model's too, at its posterior mean.
    """

    time: np.ndarray
    draws: Draws
    shares: np.ndarray
    typical: Settings


def average(
    model: Model,
    measurements: Measurements,
    alternatives: Sequence[Alternative],
    count: int = 400,
    weighing_step: float = 0.0,
) -> Average:
    """Draw about `count` plausible curves, in time and memory linear in the record's length.

    The draws lie on the first alternative's grid, and are the same on every run. Candidates are weighed on
    its first `learning_samples` samples, with steps of `weighing_step` if those are longer than its own.
    """
    completed = [(complete(model, measurements, settings), odds) for settings, odds in alternatives]
    first = completed[0][0]
    assert first.step is not None
    grid = build_grid(model, measurements, first.step)
    coarse = build_grid(model, measurements, max(first.step, weighing_step))
    weighing_grid = coarse.first_samples(first.learning_samples)
    generator = np.random.default_rng(0)
    pairs = max(count // (2 * SHARES), 1)
    with numerical_work():
        hypotheses = [Hypothesis(model, weighing_grid, settings, odds) for settings, odds in completed]
        weights = _searched(hypotheses)
        shares = _split(allotted(np.concatenate(weights), SHARES), hypotheses)
        parts = [
            part
            for hypothesis, own_shares in zip(hypotheses, shares, strict=True)
            for part in hypothesis.draw(grid, own_shares, pairs, generator)
        ]
    draws = {
        kind: {name: np.concatenate([part[kind][name] for part in parts]) for name in group}
        for kind, group in parts[0].items()
    }
    probabilities = np.array([own.sum() for own in weights])
    return Average(np.unique(grid.time), draws, probabilities, hypotheses[probabilities.argmax()].typical())


def _searched(hypotheses: Sequence[Hypothesis]) -> list[np.ndarray]:
    """Search until the candidates are good enough, and give each hypothesis's weights. All add up to 1."""
    for finished in range(1, MOST_ROUNDS + 1):
        weights = normalised(np.concatenate([hypothesis.log_weights for hypothesis in hypotheses]))
        if finished == MOST_ROUNDS or effective_count(weights) >= min(ENOUGH_CANDIDATES, len(weights) / 2):
            break
        for hypothesis, own in zip(hypotheses, _split(weights, hypotheses), strict=True):
            if own.sum() > NEGLIGIBLE_EVIDENCE:
                hypothesis.search_on()
    return _split(weights, hypotheses)


def _split(values: np.ndarray, hypotheses: Sequence[Hypothesis]) -> list[np.ndarray]:
    """Divide a value for every candidate among the hypotheses that they belong to."""
    return np.split(values, np.cumsum([len(hypothesis.log_weights) for hypothesis in hypotheses])[:-1])
