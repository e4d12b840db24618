"""TSH as secretion and clearance alone, with no assumption about what drives the pituitary.

A secreted amount fades as fast_share·2^(−t/fast_half_life) + (1 − fast_share)·2^(−t/half_life), in hours.
Secretion is measured by the TSH at which it would level off, so both pools rest at that value.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from lfm_core.estimation.model import Force, Model, Output, State
from lfm_core.unknown import Unknown

Values = Mapping[str, Any]
# The prior's 95 % range about this is 40 to 160 minutes. TSH clears slowly in hypothyroidism.
HALF_LIFE_H = 80 / 60
# Each pool, and the parameter that is its half-life.
POOLS = {"slow": "half_life", "fast": "fast_half_life"}


def _dynamics(x: Values, u: Values, force: Values, p: Values) -> dict[str, Any]:
    return {pool: (force["secretion"] - x[pool]) * math.log(2) / p[life] for pool, life in POOLS.items()}


def _observe(x: Values, u: Values, p: Values) -> dict[str, Any]:
    share = p["fast_share"]
    # A pool holds TSH in proportion to its share of what is secreted, and to how long it keeps that.
    fast = share * p["fast_half_life"]
    slow = (1 - share) * p["half_life"]
    return {"tsh": (fast * x["fast"] + slow * x["slow"]) / (fast + slow)}


def secretion_model(first: float, floor: float) -> Model:
    """The model, relative to a typical TSH. Its pools start near `first` and stay above `floor`."""
    return replace(_template(), states=[State(pool, initial=first, scale=1.0, lower=floor) for pool in POOLS])


def one_pool_half_life(parameters: Values) -> float:
    """The half-life, in hours, of a single pool that holds as much TSH for the same secretion."""
    p = {**_template().parameters, **parameters}
    share = float(p["fast_share"])
    return share * float(p["fast_half_life"]) + (1 - share) * float(p["half_life"])


@cache
def _template() -> Model:
    return Model(
        states=[State(pool) for pool in POOLS],
        forces=[Force("secretion", mean=1.0, log=True)],
        outputs=[Output("tsh", log=True)],
        parameters={
            "half_life": Unknown(HALF_LIFE_H, 0.35),
            "fast_half_life": 18 / 60,
            # At its lower limit, which takes over a third of the prior, there is one pool.
            "fast_share": Unknown(0.1, 0.3, log=False, lower=0.0, upper=0.6),
        },
        dynamics=_dynamics,
        observe=_observe,
    )
