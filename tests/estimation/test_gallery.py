"""The gallery on a few seeds. docs/gallery.md has the figures for others."""

import numpy as np
import pytest

from benchmarks.gallery import score
from benchmarks.gallery_problems import (
    PROBLEMS,
    batch_reactor,
    draughty_oven,
    insulin_secretion,
    sliding_block,
    wandering_sensor,
)

# The notices that are right for a problem: its noise is added, or its block sticks.
DUE = {wandering_sensor: {"added_noise"}, draughty_oven: {"added_noise"}, sliding_block: {"rounded_jump"}}


@pytest.mark.parametrize(
    "problem",
    [
        problem if problem is batch_reactor else pytest.param(problem, marks=pytest.mark.slow)
        for problem in PROBLEMS
    ],
    ids=lambda problem: problem.__name__,
)
def test_the_default_bands_cover_or_a_notice_says_why_not(problem):
    runs = [score(problem, seed) for seed in range(3)]
    if problem is insulin_secretion:
        # Nothing tells the first C-peptide in the tissue from the early secretion.
        assert all(run.notices == {"undetermined"} or min(run.coverage.values()) >= 0.85 for run in runs)
    elif problem is draughty_oven:
        # Its process noise looks exactly like coloured noise of the sensor, so its states are less sure.
        assert all(run.notices == DUE[problem] for run in runs)
        assert np.median([run.coverage["heating"] for run in runs]) >= 0.85
    else:
        # The median, since a curve that one error decides is inside its band everywhere or hardly anywhere.
        assert np.median([min(run.coverage.values()) for run in runs]) >= 0.85
        assert all(run.notices <= DUE.get(problem, set()) for run in runs)
        assert np.median([run.error for run in runs]) < 0.4
