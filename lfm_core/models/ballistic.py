"""A body that falls through the atmosphere under an unknown acceleration, seen by a radar. SI units."""

from functools import cache
from typing import Any

import casadi as ca

from lfm_core.estimation.model import Force, Model, Output, State


def _dynamics(x: dict, u: dict, force: dict, p: dict) -> list[Any]:
    drag = p["alpha"] * ca.exp(-p["gamma"] * x["altitude"]) * x["velocity"] ** 2
    return [-x["velocity"], p["g"] - drag + force["acceleration"]]


@cache
def ballistic_model() -> Model:
    """The paper's model of the flight, with its poor first guess of the altitude and the velocity."""
    return Model(
        states=[State("altitude", initial=55_000.0, scale=10_000.0), State("velocity", initial=2_000.0)],
        forces=[Force("acceleration", scale=30.0)],
        outputs=[Output("range")],
        parameters={"alpha": 4.49e-4, "gamma": 1.49e-4, "g": 9.81, "s_x": 30_000.0, "s_y": 30.0},
        dynamics=_dynamics,
        observe=lambda x, u, p: [ca.sqrt(p["s_x"] ** 2 + (p["s_y"] - x["altitude"]) ** 2)],
    )
