"""The hypothalamus-pituitary-thyroid axis: a six-state reconstruction from the SimThyr family of models.

The physiology is in seconds, mol/L and mIU/L. The Model runs in hours, with each state divided by a reference
level and TRH by its nominal one, so that one set of weights suits every patient.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.model import Force, Model, Output, State, check_names
from lfm_core.models.hpt_parameters import DEFAULTS
from lfm_core.unknown import Unknown

STATES = ("T4th", "T4", "T3p", "T3c", "TSH", "TSHz")
# Oral hormone that reaches the blood, in mol/s.
INPUTS = ("levothyroxine", "liothyronine")
# How far a healthy person's first states lie from the model's rest, relative to it. T4 must be held to this,
# because less T4 makes up for less TRH: left free and unmeasured, it falls to zero. Its 10 % is what a
# reference range of 13 to 20 pmol/L implies, and the pituitary's T3 follows it. The others are generous.
FIRST_SPREADS = {"T4th": 0.3, "T4": 0.1, "T3p": 0.3, "T3c": 0.1, "TSH": 1.0, "TSHz": 1.0}
POOL_INPUTS = ("first pool", "first pool, delayed", "second pool")
SECONDS_PER_HOUR = 3600.0
PICO = 1e-12
Values = Mapping[str, Any]


def saturation(level: Any, half: Any) -> Any:
    """The Michaelis-Menten fraction, which is one half where the level equals `half`."""
    return level / (level + half)


def t4_binding(p: Values) -> Any:
    """The ratio of total to free T4."""
    return 1 + p["K41"] * p["TBG"] + p["K42"] * p["TBPA"]


def t3_binding(p: Values) -> Any:
    """The ratio of total to free T3."""
    return 1 + p["K30"] * p["TBG"]


def deiodination(t4: Any, p: Values) -> Any:
    """The T3 that both deiodinases make from this concentration of T4, in mol/s."""
    return p["GD1"] * saturation(t4, p["KM1"]) + p["GD2"] * saturation(t4, p["KM2"])


def shunt(t4th: Any, tsh: Any, p: Values) -> Any:
    """The T3 that TSH has the thyroid make from its own T4, in mol/s."""
    return deiodination(t4th * saturation(tsh, p["kDio"]), p)


def t3_production(t4th: Any, t4: Any, tsh: Any, p: Values) -> Any:
    """All the T3 that the body releases into the blood, in mol/s."""
    return deiodination(t4 / t4_binding(p), p) + shunt(t4th, tsh, p) + p["GT3"] * saturation(tsh, p["DT"])


def pituitary_conversion(t4: Any, p: Values) -> Any:
    """The rate at which T3 forms in the pituitary, in mol/L per second."""
    return p["alpha_32"] * p["GD2"] * saturation(t4 / t4_binding(p), p["KM2"])


def inhibition(t3c: Any, tshz: Any, p: Values) -> Any:
    """By how much the two feedback loops divide TSH secretion."""
    nuclear_t3 = t3c / (1 + p["K31"] * p["IBS"])
    return (1 + p["SS"] * saturation(tshz, p["DS"])) * (
        1 + p["LS"] * p["GR"] * saturation(nuclear_t3, p["DR"])
    )


def rates(x: Values, u: Values, trh: Any, p: Values) -> dict[str, Any]:
    """Each state's rate per second, for states in mol/L and mIU/L and TRH relative to nominal."""
    release = p["GMT"] * saturation(x["T4th"], p["KMT"])
    synthesis = p["GT"] * saturation(x["TSH"], p["DT"])
    secretion = p["GH"] * saturation(trh * p["TRH0"], p["DH"]) / inhibition(x["T3c"], x["TSHz"], p)
    t3_supply = t3_production(x["T4th"], x["T4"], x["TSH"], p) + u["liothyronine"]
    return {
        "T4th": p["alpha_th"] * (synthesis - release - shunt(x["T4th"], x["TSH"], p))
        - p["beta_th"] * x["T4th"],
        "T4": p["alpha_T"] * (release + p["absorption"] * u["levothyroxine"]) - p["beta_T"] * x["T4"],
        "T3p": p["alpha_31"] * t3_supply - p["beta_31"] * x["T3p"],
        "T3c": pituitary_conversion(x["T4"], p) - p["beta_32"] * x["T3c"],
        "TSH": p["alpha_S"] * secretion - p["beta_S"] * x["TSH"],
        "TSHz": p["alpha_S2"] * secretion - p["beta_S2"] * x["TSHz"],
    }


def hormones(x: Values, p: Values) -> dict[str, Any]:
    """TSH in mIU/L, and the free hormones in pmol/L."""
    return {"tsh": x["TSH"], "ft4": x["T4"] / t4_binding(p) / PICO, "ft3": x["T3p"] / t3_binding(p) / PICO}


def pituitary_tsh(tsh: Any, p: Values) -> Any:
    """TSHz when it secretes what would hold this TSH steady."""
    return tsh * p["beta_S"] / p["alpha_S"] * p["alpha_S2"] / p["beta_S2"]


def steady_state(p: Values, oral: Values | None = None, trh: float = 1.0) -> dict[str, float]:
    """The states at rest, under constant TRH and constant oral fluxes."""
    u = dict.fromkeys(INPUTS, 0.0) | dict(oral or {})

    def at_rest(tsh: float) -> dict[str, float]:
        x = dict.fromkeys(STATES, 0.0) | {"TSH": tsh, "TSHz": pituitary_tsh(tsh, p)}
        x["T4th"] = _root(lambda t4th: rates(x | {"T4th": t4th}, u, trh, p)["T4th"], 1e-40, 1.0)
        # Each of these decays linearly, and depends only on those before it.
        for name, clearance in (("T4", "beta_T"), ("T3p", "beta_31"), ("T3c", "beta_32")):
            x[name] = rates(x, u, trh, p)[name] / p[clearance]
        return x

    try:
        return at_rest(_root(lambda tsh: rates(at_rest(tsh), u, trh, p)["TSH"], 1e-9, 1e9))
    except (ValueError, ArithmeticError) as error:
        raise InputError(
            "These parameters give the axis no steady state. Move them nearer the defaults."
        ) from error


def _root(function: Any, lowest: float, highest: float) -> float:
    """The zero of a function between two positive limits that lie many decades apart."""
    # scipy.optimize takes a fifth of a second to import, and much that uses this model never needs it.
    from scipy.optimize import brentq

    return float(
        np.exp(brentq(lambda y: function(float(np.exp(y))), np.log(lowest), np.log(highest), xtol=1e-13))
    )


def with_defaults(parameters: Mapping[str, float | Unknown]) -> dict[str, float]:
    """Every parameter as a number, each Unknown at its guess."""
    check_names("parameter", parameters, DEFAULTS)
    values = DEFAULTS | {name: float(value) for name, value in parameters.items()}
    for name, value in values.items():
        if not (value > 0 or (value == 0 and name in ("GT3", "SS", "LS", "GR", "GD1"))):
            raise InputError(
                f"Parameter {name} must be positive, got {value:g}. Its default is {DEFAULTS[name]:g}."
            )
    return values


def hpt_model(
    parameters: Mapping[str, float | Unknown] | None = None, reference: Mapping[str, float] | None = None
) -> Model:
    """The HPT axis of a generic healthy person, as a Model. For a patient, use `analyse`.

    Time is in hours. The force "trh" is relative to its nominal level. The outputs are "tsh" in mIU/L, and
    "ft4" and "ft3" in pmol/L. The inputs "levothyroxine" and "liothyronine" are the flows of oral hormone
    into the blood, in mol/s, and are zero unless they are given.

    Args:
        parameters: Values or Unknowns in place of the default parameters, by name.
        reference: By state, the level to which it is relative, and at which it is guessed to start.
            By default this is the axis at rest.
    """
    values = with_defaults(parameters or {})
    levels = {_level_name(name): level for name, level in (reference or steady_state(values)).items()}
    return _template().with_parameters({**values, **(parameters or {}), **levels})


def with_t3_pool(model: Model, share: float) -> Model:
    """Liothyronine comes as the inputs POOL_INPUTS, in mol/L, of which this share is expected to be in blood.

    How much of a tablet arrives, how soon, and how long it lingers differ by person, and are estimated.
    """
    unknowns = {
        "T3 arrival": Unknown(share, 0.4),
        "T3 delay": Unknown(0.25, 0.5, log=False, lower=0.0, upper=1.0),
        "T3 lingering": Unknown(0.0, 0.5, log=False),
    }
    return replace(_pool_template(), states=model.states, parameters={**model.parameters, **unknowns})


def _level_name(state: str) -> str:
    return f"reference {state}"


def _absolute(x: Values, p: Values) -> dict[str, Any]:
    return {name: x[name] * p[_level_name(name)] for name in STATES}


def _dynamics(x: Values, u: Values, force: Values, p: Values) -> dict[str, Any]:
    per_second = rates(_absolute(x, p), u, force["trh"], p)
    return {name: per_second[name] * SECONDS_PER_HOUR / p[_level_name(name)] for name in STATES}


@cache
def _template() -> Model:
    return Model(
        states=[State(name, initial=1.0, spread=FIRST_SPREADS[name], lower=0.0) for name in STATES],
        forces=[Force("trh", mean=1.0, lower=0.0)],
        outputs=[Output(name, log=True) for name in ("tsh", "ft4", "ft3")],
        inputs=INPUTS,
        input_defaults=dict.fromkeys(INPUTS, 0.0),
        parameters=DEFAULTS | {_level_name(name): 1.0 for name in STATES},
        dynamics=_dynamics,
        observe=lambda x, u, p: hormones(_absolute(x, p), p),
    )


def _observe_with_pool(x: Values, u: Values, p: Values) -> dict[str, Any]:
    own = _absolute(x, p)
    prompt, delayed, lingering = (u[name] for name in POOL_INPUTS)
    tablets = prompt + p["T3 delay"] * (delayed - prompt) + p["T3 lingering"] * lingering
    return hormones(own | {"T3p": own["T3p"] + p["T3 arrival"] * tablets}, p)


@cache
def _pool_template() -> Model:
    return replace(
        _template(),
        inputs=(*INPUTS, *POOL_INPUTS),
        parameters={**_template().parameters, "T3 arrival": 1.0, "T3 delay": 0.0, "T3 lingering": 0.0},
        dynamics=lambda x, u, force, p: _dynamics(x, {**u, "liothyronine": 0.0}, force, p),
        observe=_observe_with_pool,
    )
