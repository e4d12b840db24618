"""An estimate in the solver's units, from which its bands, draws, forecasts and notices are worked out."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from lfm_core.errors import Notice
from lfm_core.estimation.extension import coloured_outputs, is_added, noise_free_name, without_added
from lfm_core.estimation.methods.track import Track
from lfm_core.estimation.model import Force, Model, names
from lfm_core.estimation.problem.chain import Problem
from lfm_core.estimation.problem.grid import InputFunctions, portable_inputs
from lfm_core.estimation.problem.kernel_states import force_from_state
from lfm_core.estimation.problem.linearisation import Path, path_through
from lfm_core.estimation.settings import Settings


class Located(NamedTuple):
    """A problem, and a path at or near its solution."""

    problem: Problem
    path: Path

    def first_samples(self, count: int | None) -> "Located":
        """The same for the beginning of the record, or for all of it if `count` is None."""
        if count is None:
            return self
        grid = self.problem.grid.first_samples(count)
        return Located(replace(self.problem, grid=grid), self.path[: len(grid)])


@dataclass(frozen=True, eq=False)
class Source:
    """A solved problem, with what is needed to report it in the user's terms.

    `model` has its forces even where the problem's model has kernel states in their place. `settings` hold
    the learned numbers, and `asked` the Unknowns from which they were learned. `remarks` are notices that
    only the revision could find. `window` holds the data behind a stream's piece or a forecast.
    `assumed_held` names the inputs that hold between their samples because the user did not say otherwise.
    """

    model: Model
    settings: Settings
    problem: Problem
    track: Track
    asked: Settings
    inputs: InputFunctions = field(default_factory=dict)
    remarks: tuple[Notice, ...] = ()
    window: Located | None = None
    assumed_held: tuple[str, ...] = ()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"inputs": portable_inputs(self.basis().problem.grid, self.inputs)}

    def path(self) -> Path:
        """The estimate as a path, from which a solver can start."""
        system = self.problem.system
        return path_through(system, self.track.mean[:, : system.variable_count])

    def basis(self) -> Located:
        """The problem that holds the data."""
        return self.window or Located(self.problem, self.path())

    @property
    def own_forces(self) -> list[Force]:
        """The user's forces, without those that stand for coloured noise."""
        return [force for force in self.model.forces if not is_added(force.name)]

    @property
    def widening(self) -> float:
        """The factor from the track's deviations to those of the bands and draws."""
        return (self.settings.band_factor or 1.0) if self.settings.bands else np.nan

    def distinct(self) -> np.ndarray:
        """Marks the last node at each time."""
        return np.diff(self.problem.grid.time, append=np.inf) > 0

    def columns(self, table: np.ndarray) -> dict[str, dict[str, Any]]:
        """Split a table (…, nodes, quantities) by kind and name, keeping the parts of the user's model."""
        system = self.problem.system
        groups = {
            "states": names(system.model.states),
            "parameters": tuple(system.unknowns),
            "forces": names(system.model.forces),
            "outputs": names(system.model.outputs),
            "constraints": system.model._equations.constraint_names,
        }
        remaining = iter(np.moveaxis(table[..., self.distinct(), :], -1, 0))
        split = {kind: {name: next(remaining) for name in members} for kind, members in groups.items()}
        if not system.model.forces:
            split["forces"] = {name: split["states"].pop(name) for name in names(self.model.forces)}
        for output in coloured_outputs(system.model):
            split["outputs"][output] = split["outputs"][noise_free_name(output)]
        return {kind: without_added(group) for kind, group in split.items()}

    def displaced(self, deviations: np.ndarray | float) -> dict[str, dict[str, np.ndarray]]:
        """The estimate plus deviations in the solver's units, by kind and name, in the model's units."""
        system = self.problem.system
        # A logarithm is steep near zero, and a rise taken along that slope would be astronomical.
        steep = system.is_log & (np.arange(len(system.is_log)) >= system.variable_count)
        deviations = np.where(steep, np.minimum(deviations, np.arcsinh(deviations)), deviations)
        split = self.columns(system.to_model_units(self.track.mean + deviations))
        del split["constraints"]
        if not system.model.forces:
            for force in self.own_forces:
                split["forces"][force.name] = force_from_state(
                    force, self.settings, split["forces"][force.name]
                )
        return split
