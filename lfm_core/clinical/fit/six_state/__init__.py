"""The paper's six-state model, as it is fitted to a patient. Its equations are in lfm_core.models.hpt."""

from collections.abc import Callable
from functools import partial

from lfm_core.clinical.fit.absorption import oral_inputs
from lfm_core.clinical.fit.axis_model import AxisModel, Compartment, Posed
from lfm_core.clinical.fit.settings import AnalysisSettings, tablet_allowance
from lfm_core.clinical.fit.six_state.clearance import clearance_parameters, tsh_band
from lfm_core.clinical.fit.six_state.description import DESCRIPTION
from lfm_core.clinical.fit.six_state.paper_preset import paper_settings
from lfm_core.clinical.fit.six_state.personalisation import personal_model
from lfm_core.clinical.fit.t3_pool import SECOND, tablet_t3
from lfm_core.models.hpt import POOL_INPUTS, hpt_model
from lfm_core.models.hpt_parameters import PARAMETERS
from lfm_core.records.record import Record

# Relative drift over one hour that the model does not explain.
PROCESS_NOISE = {"T4th": 0.001, "T4": 0.008, "T3p": 0.01, "T3c": 0.001, "TSH": 0.001, "TSHz": 0.001}
# How far a state's first value may lie from its resting level, relative to that level.
INITIAL_SPREAD = 0.4
# A spread, and a drift over one hour, that are small enough to hold a state where it is.
HELD_SPREAD = 0.001
HELD_DRIFT = 0.0001
# A tablet may leave the stomach this much later than the gut model has it.
DELAY_H = 0.5


def _pose(record: Record, settings: AnalysisSettings) -> Posed:
    """The model for this stretch, with its tablets as inputs, and how far its states may stray."""
    overrides = settings.estimation.parameters
    model = personal_model(record, overrides) if settings.personalise else hpt_model(overrides)
    spread = {state.name: INITIAL_SPREAD * state.initial for state in model.states}
    drift = PROCESS_NOISE | {"T4": PROCESS_NOISE["T4"] + tablet_allowance(record)}
    if "ft4" not in record.measured:
        # An unmeasured T4 would trade off against TRH, so it is held at its assumed level.
        spread |= dict.fromkeys(("T4th", "T4", "T3c"), HELD_SPREAD)
        drift["T4"] = HELD_DRIFT
    inputs = oral_inputs(record) | _t3_pool_inputs(record)
    return Posed(model, {name: inputs[name] for name in model.inputs}, drift, spread)


def _t3_pool_inputs(record: Record) -> dict[str, Callable]:
    """The tablets' T3 in blood, the same if they are absorbed late, and what lingers in the tissues."""
    prompt = partial(tablet_t3, record)
    pools = (prompt, lambda time_h: prompt(time_h - DELAY_H), partial(prompt, pool=SECOND))
    return dict(zip(POOL_INPUTS, pools, strict=True))


SIX_STATE = AxisModel(
    states={
        "T4th": Compartment("T4 in the thyroid", "ft4"),
        "T4": Compartment("T4 in blood", "ft4"),
        "T3p": Compartment("T3 in blood", "ft3"),
        "T3c": Compartment("T3 in the pituitary", "ft3"),
        "TSH": Compartment("TSH in blood", "tsh"),
        "TSHz": Compartment("TSH in the pituitary", "tsh"),
    },
    parameters=PARAMETERS,
    # Those that shape TSH within a day.
    foremost=("beta_S", "GH", "SS", "GT"),
    description=DESCRIPTION,
    pose=_pose,
    published=paper_settings,
    clearance=clearance_parameters,
    tsh_band=tsh_band,
)
