"""The band of TSH obeys its clearance."""

import numpy as np

from lfm_core import analyse
from lfm_core.examples import EXAMPLES


def test_the_band_of_tsh_falls_no_faster_than_tsh_is_cleared():
    analysis = analyse(EXAMPLES["published-trh-test"].records()[0])
    band, time_h = analysis.profile.assay_bands["tsh"], analysis.profile.time_h
    clearance_per_h = analysis.settings.estimation.parameters["beta_S"] * 3600
    for limit in (band.lower, band.upper):
        assert (np.diff(np.log(limit)) / np.diff(time_h)).min() > -1.001 * clearance_per_h
    assert (band.lower < band.estimate).all() and (band.estimate < band.upper).all()
