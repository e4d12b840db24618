"""A real circuit whose driving force was measured (Wigren and Schoukens, ECC 2013)."""

import numpy as np
import pandas as pd
import pytest

from lfm_core import Measurements, Model, Settings, estimate

# Fitted on another stretch of the record.
MASS, DAMPING, STIFFNESS, CUBIC = 5.4195e-6, 2.2574e-4, 1.0002, 3.40
CIRCUIT = Model(
    states=["y", "v"],
    forces=["input"],
    outputs=["y"],
    dynamics=lambda x, u, force, p: [
        x["v"],
        (force["input"] - DAMPING * x["v"] - STIFFNESS * x["y"] - CUBIC * x["y"] ** 3) / MASS,
    ],
    observe=lambda x, u, p: [x["y"]],
)


@pytest.mark.slow
def test_the_input_is_recovered_from_the_output_alone(studies):
    table = pd.read_csv(studies / "silverbox.csv")
    time, true, measured = (
        table["time_s"],
        table["input_V"],
        Measurements(table["time_s"], {"y": table["output_V"]}),
    )
    found = estimate(CIRCUIT, measured)
    at_samples = found.to_frame().loc[time]
    assert np.corrcoef(at_samples["input"], true)[0, 1] > 0.99
    assert true.between(at_samples["input_lower"].values, at_samples["input_upper"].values).mean() > 0.9
    assert found.notices == ()
    coarse = estimate(CIRCUIT, measured, Settings(step=time.diff().median()))
    assert "coarse_step" in [notice.code for notice in coarse.notices]
