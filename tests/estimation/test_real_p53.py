"""A user's own model on real data: five genes driven by p53 (Barenco et al., Genome Biol. 7:R25, 2006)."""

import numpy as np
import pandas as pd
import pytest

from lfm_core import Force, Measurements, Model, Settings, Unknown, estimate

P53_IN_THE_PAPERS_FIGURE = [0, 1.6, 2.6, 2.5, 2.6, 1.6, 0.9]


@pytest.mark.slow
def test_p53_is_recovered_from_its_targets(studies):
    table = pd.read_csv(studies / "barenco-p53-targets.csv").pivot(
        index=["replicate", "time_h"], columns="gene"
    )
    scale = table["expression_mas5"].mean()
    levels, errors, genes = table["expression_mas5"] / scale, table["se"] / scale, list(scale.index)
    rates = {f"{rate} {gene}": Unknown(0.5) for rate in "BSD" for gene in genes}
    # Each state is the excess over the gene's resting level B/D, at which the experiment starts.
    model = Model(
        states=genes,
        forces=[Force("p53", lower=0)],
        outputs=genes,
        parameters=rates | {"S CDKN1A_p21": 1.0, "D CDKN1A_p21": 0.8},
        dynamics=lambda x, u, force, p: [p[f"S {g}"] * force["p53"] - p[f"D {g}"] * x[g] for g in genes],
        observe=lambda x, u, p: [p[f"B {g}"] / p[f"D {g}"] + x[g] for g in genes],
    )
    samples = Measurements(table.index.get_level_values("time_h"), levels, standard_errors=errors)
    found = estimate(model, samples, Settings(initial_spread=dict.fromkeys(genes, 0)))
    p53 = np.interp(np.arange(0, 13, 2), found.time, found.forces["p53"].estimate)
    assert np.corrcoef(p53, P53_IN_THE_PAPERS_FIGURE)[0, 1] > 0.7
