"""One set of settings with Unknowns: the search for plausible values of those, and draws from them."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lfm_core.estimation.averaging.candidates import Candidates
from lfm_core.estimation.averaging.importance import Proposal, normalised
from lfm_core.estimation.averaging.smoother import Chains, log_likelihoods, smoothed
from lfm_core.estimation.methods.learning import problem_for, resolved, unknowns_of
from lfm_core.estimation.model import Model, names
from lfm_core.estimation.problem.grid import Grid
from lfm_core.estimation.problem.linearisation import Path, resampled, resting_path
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.bounded import Stalled
from lfm_core.estimation.solvers.gauss_newton import solve_by_gauss_newton
from lfm_core.unknown import score_limits, value_at

# The tolerance of a solve, in the solver's units. A draw strays far more than this.
TOLERANCE = 0.03
# Candidates times nodes in one stack of chains, which then takes some tens of megabytes.
LARGEST_STACK = 30_000
# Curves (draws, times) by kind, "forces" or "outputs", and by name.
Draws = dict[str, dict[str, np.ndarray]]


class Hypothesis:
    """The latest candidates are in `proposal`. Their weights, in `log_weights`, sum to odds times evidence.

    The settings must be complete, and the candidates are weighed on `grid`. A score beyond an Unknown's limit
    counts as that limit.
    """

    def __init__(self, model: Model, grid: Grid, settings: Settings, odds: float) -> None:
        self._model = model.with_parameters(settings.parameters)
        self._grid = grid
        self._settings = settings
        self._log_odds = np.log(odds)
        self._candidates = Candidates(self._model, settings)
        unknowns = [*self._candidates.system.unknowns.values(), *unknowns_of(settings)]
        self._limits = np.reshape([score_limits(unknown) for unknown in unknowns], (-1, 2)).T
        self._central_path: Path | None = None
        self.proposal = Proposal.prior(len(unknowns))
        self.log_weights = np.full(len(self.proposal.points), -np.inf)
        self._weigh(self.proposal)

    def search_on(self) -> None:
        """Try new candidates near the best of the present ones."""
        self._weigh(self.proposal.moved_towards(self.log_weights))

    def typical(self) -> Settings:
        """The settings with each Unknown, the model's too, at the posterior mean of its score."""
        return self._settings_at(normalised(self.log_weights) @ np.clip(self.proposal.scores, *self._limits))

    def draw(self, grid: Grid, shares: np.ndarray, pairs: int, generator: np.random.Generator) -> list[Draws]:
        """Draws on this grid, in parts: `pairs` mirrored pairs for each of a candidate's `shares`."""
        if not shares.any():
            return []
        near = self._central_path
        if near is None or len(grid) != len(self._grid):
            near = self._solved_path(self.proposal.centre, grid)
        stacks = _in_stacks(self.proposal.scores.repeat(shares, axis=0), grid)
        return [self._drawn(self._chains(scores, grid, near), grid, pairs, generator) for scores in stacks]

    def _weigh(self, proposal: Proposal) -> None:
        """Weigh these candidates, all linearised along the central one's path, which spares a solve for each.

        That solve may stall where the settings are far from explaining the data. Nothing changes then.
        """
        with suppress(Stalled):
            near = self._solved_path(proposal.centre, self._grid)
            stacks = (
                self._chains(scores, self._grid, near) for scores in _in_stacks(proposal.scores, self._grid)
            )
            found = np.concatenate([log_likelihoods(chains) for chains in stacks])
            self.log_weights = self._log_odds + proposal.log_weights(found)
            self.proposal = proposal
            self._central_path = near

    def _chains(self, scores: np.ndarray, grid: Grid, near: Path) -> Chains:
        return self._candidates.chains(np.clip(scores, *self._limits), grid, near)

    def _settings_at(self, scores: np.ndarray) -> Settings:
        """One candidate as ordinary settings, with the model's unknown parameters among theirs."""
        unknowns = self._candidates.system.unknowns
        own, learned = np.split(np.clip(scores, *self._limits), [len(unknowns)])
        values = {name: value_at(unknowns[name], score) for name, score in zip(unknowns, own, strict=True)}
        return replace(resolved(self._settings, learned), parameters={**self._settings.parameters, **values})

    def _solved_path(self, scores: np.ndarray, grid: Grid) -> Path:
        """The most probable states and forces for one candidate, within the bounds."""
        settings = self._settings_at(scores)
        system = System(self._model.with_parameters(settings.parameters), settings.bounds, collocated=True)
        if self._central_path is None:
            start = resting_path(system, len(grid))
        else:
            start = resampled(system, self._central_path.nodes, self._grid, grid)
        deadline = time.monotonic() + settings.time_limit
        return solve_by_gauss_newton(problem_for(system, grid, settings), start, TOLERANCE, deadline).path

    def _drawn(self, chains: Chains, grid: Grid, pairs: int, generator: np.random.Generator) -> Draws:
        """Mirrored pairs of draws from each of these chains, in the model's units."""
        means, deviations = smoothed(chains, pairs, generator)
        if grid.censoring.any():
            # A censored value says on which side the truth lies, not where, so it must narrow no band.
            exact = replace(chains, counted=chains.counted & (grid.censoring == 0))
            _, deviations = smoothed(exact, pairs, generator)
        last_at_its_time = np.diff(grid.time, append=np.inf) > 0
        means, deviations = (part[last_at_its_time].transpose(2, 1, 3, 0) for part in (means, deviations))
        system = self._candidates.system
        draws: Draws = {"forces": {}, "outputs": {}}
        places = [(kind, name) for kind in draws for name in names(getattr(self._model, kind))]
        for row, (kind, name) in enumerate(places):
            mirrored = np.concatenate([deviations[row], -deviations[row]], axis=1)
            curves = _in_model_units(system, system.physical_count + row, means[row], mirrored)
            draws[kind][name] = curves.reshape(-1, curves.shape[-1])
        return draws


def _in_stacks(scores: np.ndarray, grid: Grid) -> list[np.ndarray]:
    """Split the candidates, so that a long record takes no more memory than its draws need."""
    return np.array_split(scores, min(len(scores), 1 + len(scores) * len(grid) // LARGEST_STACK))


def _in_model_units(system: System, quantity: int, means: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """Draws of one of the system's quantities, cut at its bounds.

    A logarithmic quantity that rises by more than a factor of e goes on along the tangent. The data limit a
    rise in the linearised model, and taken as an exponent it would pass that limit by far.
    """
    offset = system.offset[quantity]
    scale = system.scale[quantity]
    if system.is_log[quantity]:
        rise = scale * deviations
        curves = offset * np.exp(scale * means + np.minimum(rise, 1)) * np.maximum(rise, 1)
    else:
        curves = offset + scale * (means + deviations)
    return np.clip(curves, *system.natural_limits[:, quantity])
