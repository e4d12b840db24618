"""Sample files that are kept beside the checkout, where they are present."""

from pathlib import Path

import numpy as np
import pytest

from lfm_core.errors import InputError
from lfm_core.reading import read

SHARED = Path(__file__).parents[3] / "shared"
pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="no sample files beside the checkout")


@pytest.mark.parametrize(
    "name", ["german-excel.csv", "us-long.csv", "unicode-text.txt", "hormones-as-rows.csv", "ward.xlsx"]
)
def test_each_dialect_gives_the_clean_measurements(name):
    (clean,), (found,) = (read(SHARED / "inputs" / file).records for file in ("clean.csv", name))
    assert (found.time_h.tolist(), found.notices) == (clean.time_h.tolist(), ())
    for hormone in clean.measured:
        np.testing.assert_allclose(found.values[hormone], clean.values[hormone], rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("negative", "Row 7.*TSH"), ("no-hormones", "cortisol.*TSH"), ("unknown-unit", "mmHg.*pmol")],
)
def test_unusable_files_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read(SHARED / "inputs" / f"refuse-{name}.csv")


@pytest.mark.parametrize(
    ("name", "patients", "codes"),
    [
        ("inputs/clinic-visits", 1, {"censored"}),
        ("outside/blakesley-600ug", 1, {"total_hormone"}),
        ("outside/jonklaas-lt3", 1, set()),
        ("outside/pilo-steady-state", 14, {"unit_assumed"}),
        ("outside/roelfsema-men-10min", 1, set()),
        ("outside/samuels-pulsatile", 1, set()),
    ],
)
def test_other_files_give_their_patients_and_notices(name, patients, codes):
    records = read(SHARED / f"{name}.csv").records
    assert (len(records), {notice.code for notice in records[0].notices}) == (patients, codes)
