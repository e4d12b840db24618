"""All that the fit, Tuning and the Model page need to know of a model of the thyroid axis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lfm_core.band import Band
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.estimation.model import Model
from lfm_core.estimation.result import Estimate
from lfm_core.models.parameter import Parameter
from lfm_core.records.record import Record


class Compartment(NamedTuple):
    """A state in words, and the hormone whose colour it takes."""

    words: str
    hormone: str


class Posed(NamedTuple):
    """The model for one stretch: in hours, with the force "trh" and an output for each hormone."""

    model: Model
    inputs: Mapping[str, Callable[[np.ndarray], np.ndarray]]
    process_noise: Mapping[str, float]
    initial_spread: Mapping[str, float]


class Description(NamedTuple):
    """What the Model page shows. `equations` are LaTeX and `standing` is prose, both by heading."""

    equations: Mapping[str, str]
    notation: str
    standing: Mapping[str, str]
    personalised: str
    limits: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class AxisModel:
    """A model of the thyroid axis, with what is needed to fit it to a patient and to describe it.

    `foremost` names the parameters that always have a slider. `pose` builds the model for one stretch.
    `published` gives the settings of the model's paper. `clearance` gives the parameters with which TSH has
    a half-life of so many hours. `tsh_band` may narrow the estimator's own band.
    """

    states: Mapping[str, Compartment]
    parameters: Mapping[str, Parameter]
    foremost: tuple[str, ...]
    description: Description
    pose: Callable[[Record, AnalysisSettings], Posed]
    published: Callable[[Record], AnalysisSettings]
    clearance: Callable[[float], Mapping[str, float]]
    tsh_band: Callable[[Model, Estimate], Band] = lambda model, found: found.outputs["tsh"]
