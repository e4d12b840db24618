"""An mRNA concentration driven by a transcription factor, which cannot be negative. Time is in seconds."""

from functools import cache

from lfm_core.estimation.model import Force, Model, Output, State


@cache
def transcription_model() -> Model:
    return Model(
        states=[State("mRNA")],
        forces=[Force("factor", lower=0.0)],
        outputs=[Output("mRNA")],
        parameters={"S": 0.25, "D": 0.6},
        dynamics=lambda x, u, force, p: [p["S"] * force["factor"] - p["D"] * x["mRNA"]],
        observe=lambda x, u, p: [x["mRNA"]],
    )
