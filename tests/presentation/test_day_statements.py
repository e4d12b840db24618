"""A day's findings say one thing about the night, and name an assumption where it could have made it."""

import numpy as np
import pytest

from lfm_core import Record, analyse
from lfm_core.clinical.result import with_findings
from lfm_core.presentation.words.day.day_statements import day_statements

HOURS = np.arange(25.0)
NOISE = np.random.default_rng(3).lognormal(0, 0.03, 25)


def statements_of(tsh):
    result = with_findings(analyse(Record(HOURS, {"tsh": tsh * NOISE}, start_clock_h=9.0)))
    return day_statements(result.analysis, result.findings.day, result.findings.surge)


def wave(peak_clock_h):
    return 2 + 0.8 * np.cos(2 * np.pi * (HOURS + 9 - peak_clock_h) / 24)


def test_a_usual_day_has_one_statement_on_the_night_and_its_assumptions_are_a_click_away():
    night, peak = statements_of(wave(3))
    assert "% higher at night" in night.headline and "daily rhythm" in night.detail
    assert "assumed" not in night.detail and "surge" not in night.headline + night.detail
    for part in ("nocturnal surge", "Sleep at night is assumed", "One assay run is assumed"):
        assert part in night.more
    assert peak.headline.startswith("TRH") and "%" not in peak.headline + peak.detail
    assert "mean over 2 h" in peak.more


def test_a_rise_by_day_names_the_assumption_of_sleep_at_night():
    night = statements_of(wave(14))[0]
    assert "% lower at night" in night.headline and "Sleep at night is assumed" in night.detail
    assert "no nocturnal surge" in night.more


@pytest.mark.parametrize("shift", [1.15, 1.25])
def test_a_change_of_batch_is_no_finding_without_its_assumption(shift):
    first = statements_of(np.where(HOURS >= 12, 2 * shift, 2))[0]
    is_finding = "higher at night" in first.headline and "between" not in first.headline
    assert "One assay run is assumed" in (first.detail if is_finding else first.detail + first.more)


def test_a_constant_tsh_has_one_statement():
    (only,) = statements_of(np.full(25, 2.0))
    assert only.headline.startswith("TSH is steady")
