import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from lfm_core import Record, analyse, analyse_cohort
from lfm_core.clinical.groups import cohort
from lfm_core.clinical.groups.mean_record import mean_record
from lfm_core.clinical.groups.workers import WorkerPool
from tests.clinical.patients import patient, trh

HOURS = np.arange(24.0)


def rhythmic(start_clock_h, level):
    tsh = level * (1 + 0.3 * np.cos(2 * np.pi * (HOURS + start_clock_h - 2) / 24))
    return Record(HOURS, {"tsh": tsh}, start_clock_h=start_clock_h)


def test_the_mean_is_aligned_by_clock_time():
    mean = mean_record([rhythmic(9, 1), rhythmic(9, 2), rhythmic(21, 6)])
    assert mean.start_clock_h == 9
    np.testing.assert_allclose(mean.values["tsh"], rhythmic(9, 3).values["tsh"])


def test_a_missing_sample_of_a_high_patient_leaves_no_dip():
    high = rhythmic(9, 60)
    high.values["tsh"][5] = np.nan
    mean = mean_record([rhythmic(9, 1), rhythmic(9, 2), high])
    np.testing.assert_allclose(mean.values["tsh"], rhythmic(9, 21).values["tsh"], rtol=1e-6)


def test_a_patient_without_a_clock_is_left_out_of_the_mean_and_that_is_said():
    mean = mean_record([rhythmic(9, 1), rhythmic(9, 3), replace(rhythmic(9, 50), start_clock_h=None)])
    np.testing.assert_allclose(mean.values["tsh"], rhythmic(9, 2).values["tsh"])
    assert "leaves out 1 of 3" in mean.notices[0].message


@pytest.mark.parametrize(
    "route", ["in turn", *(pytest.param(route, marks=pytest.mark.slow) for route in ("threads", "processes"))]
)
def test_each_patient_gets_the_result_that_they_would_alone(route, monkeypatch):
    records, done = [patient(seed).record for seed in range(3)], []
    if route == "processes":
        monkeypatch.setattr(cohort, "SAMPLES_PER_WORKER", 1)
        monkeypatch.setattr(cohort, "usable_cores", lambda: 2)
    with ThreadPoolExecutor(2) as threads:
        found = analyse_cohort(
            records, executor=threads if route == "threads" else None, progress=done.append
        )
    for record, result in zip(records, found.patients, strict=True):
        assert result.analysis.record is record
        np.testing.assert_allclose(trh(result.analysis), trh(analyse(record)), atol=1e-9)
    assert found.mean.analysis.status == "ok"
    assert done == sorted(done) and done[-1] == 1


def test_one_patients_failure_does_not_stop_the_rest():
    endless = Record(np.arange(0, 24_000.0, 4), {"tsh": np.full(6000, 2.0)})
    found = analyse_cohort([patient(0).record, endless, Record([0.0], {"tsh": [2.0]})])
    assert [result.analysis.status for result in found.patients] == ["ok", "failed", "levels_only"]
    assert "Split it" in found.patients[1].analysis.notices[0].message


def test_a_worker_that_dies_costs_one_task():
    with closing(WorkerPool(2, "math")) as pool:
        pool._own_lane_free = False
        with pytest.raises(RuntimeError, match="worker process ended"):
            pool.submit(os._exit, 1).result()
        assert os.getpid() not in {pool.submit(os.getpid).result() for _ in range(3)}


def test_progress_counts_patients_who_have_no_curve_too():
    done = []
    analyse_cohort([Record([0.0], {"tsh": [2.0]})] * 4, progress=done.append)
    assert sorted(set(done)) == [0.25, 0.5, 0.75, 1]
