"""Others' measurements, where they are kept beside the checkout."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import find_peaks

from lfm_core import Dose, Record, analyse, read
from tests.clinical.patients import codes, trh

STUDIES = Path(__file__).parents[3] / "shared" / "outside"
pytestmark = pytest.mark.skipif(not STUDIES.is_dir(), reason="no study files beside the checkout")


def study(name):
    return read(STUDIES / f"{name}.csv").records[0]


def test_ten_minute_and_hourly_samples_agree():
    record = study("roelfsema-men-10min")
    dense, hourly = analyse(record), analyse(Record(record.time_h[::6], {"tsh": record.values["tsh"][::6]}))
    assert 13 <= dense.profile.time_h[trh(dense).argmax()] <= 16
    assert (
        np.corrcoef(np.interp(hourly.profile.time_h, dense.profile.time_h, trh(dense)), trh(hourly))[0, 1]
        > 0.9
    )


def test_pulsatile_tsh_gives_separate_pulses_that_rest_on_zero():
    analysis = analyse(study("samuels-pulsatile"))
    assert len(find_peaks(trh(analysis), prominence=1.0)[0]) >= 3
    assert trh(analysis).min() == pytest.approx(0, abs=1e-8)
    assert not analysis.notices


def test_a_large_levothyroxine_dose_is_suspected_and_then_explained():
    record = study("blakesley-600ug")
    assert "levothyroxine dose" in analyse(record).notices[0].message
    declared = analyse(replace(record, doses=(Dose("levothyroxine", 24.0, 600.0),)))
    assert codes(declared) == {"total_hormone", "gap"}
    assert declared.profile.misfit["ft4"] < 0.06


def test_liothyronine_is_beyond_the_model_even_when_declared():
    declared = replace(study("jonklaas-lt3"), doses=(Dose("liothyronine", 0.5, 50.0),))
    assert "distribution phase" in analyse(declared).notices[0].message
