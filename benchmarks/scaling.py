"""How time and memory grow with longer records, endless streams, more patients and more cores."""

import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from benchmarks.timing import Cost, in_new_process, memory_mb, timed
from lfm_core import (
    Matern,
    Measurements,
    OnlineEstimator,
    Record,
    Settings,
    analyse,
    analyse_cohort,
    estimate,
    report_html,
    results_json,
)
from lfm_core.bundled import APP_FOLDER
from lfm_core.clinical.groups.cohort import cohort_of, regrouped
from lfm_core.clinical.virtual.populations import POPULATIONS
from lfm_core.clinical.virtual.virtual_patient import random_patient
from lfm_core.demos import transcription_demo
from lfm_core.examples import EXAMPLES
from lfm_core.models.transcription import transcription_model
from lfm_core.presentation.exports.spreadsheets.tidy import tidy_csv
from lfm_core.presentation.exports.summary.document import summary_text
from lfm_core.presentation.exports.svg.figure_files import svg_files
from lfm_core.records.hormones import HORMONES

REPEATS = 3
COHORT = """
from benchmarks.scaling import EXAMPLES, analyse_cohort, timed
print(timed(analyse_cohort, EXAMPLES["cohort"].records())[0])
"""


def record_length() -> Iterator[str]:
    """a patient's hourly days, each in a new process, with set-up and bands; medians of 3"""
    yield from _growth(
        {f"{n} days hourly": (_analyse, random_patient(0, 24.0 * n).record) for n in (1, 10, 100)}
    )


def sample_count() -> Iterator[str]:
    """the transcription model, each size in a new process, with set-up, learning and bands; medians of 3"""
    works = {}
    for count in (1_500, 15_000):
        demo = transcription_demo(samples=count)
        works[f"{count:,} samples"] = (_estimate, demo.measurements, demo.presets["default"])
    yield from _growth(works)


def online(sizes: Sequence[int] = (1_000, 10_000)) -> Iterator[str]:
    """the transcription model, fed one sample at a time; CPU time"""
    demo = transcription_demo(samples=max(sizes))
    stream = OnlineEstimator(demo.model, replace(demo.presets["default"], kernel=Matern(1.5, 1.5, 0.6)))
    samples = zip(demo.measurements.time, demo.measurements.values["mRNA"], strict=True)
    began = time.process_time()
    for count, (moment, value) in enumerate(samples, start=1):
        stream.update(moment, value)
        if count in sizes:
            each = (time.process_time() - began) / count
            yield f"after {count:,}: {memory_mb():.1f} MB, {1000 * each:.2f} ms a sample"


def cohort() -> Iterator[str]:
    """28 patients with findings and the mean profile, the workers' start included; medians of 6"""
    if not hasattr(os, "sched_setaffinity"):
        yield "Limiting the cores needs Linux."
        return
    cores = sorted(os.sched_getaffinity(0))
    # Virtual cores can differ in speed, so each takes its turn alone.
    one, two = np.median([[_cohort_on([alone]), _cohort_on(cores[:2])] for alone in cores[:2] * 3], axis=0)
    yield f"one core {one:.2f} s, two cores {two:.2f} s ({one / two:.2f} ×)"
    yield _on_dask(EXAMPLES["cohort"].records())


def patients(sizes: Sequence[int] = (100, 1_000)) -> Iterator[str]:
    """hourly days in two groups: the fits on one core, the statistics and every export; each size once"""
    yield from _growth({f"{size:,} patients": (_whole_study, _days(size)) for size in sizes}, repeats=1)


def survey(sizes: Sequence[int] = (5_000, 50_000)) -> Iterator[str]:
    """single draws in two groups: the analysis, the statistics and every export; each size once"""
    yield from _growth({f"{size:,} people": (_whole_study, _single_draws(size)) for size in sizes}, repeats=1)


def cohort_page(size: int = 1_000) -> Iterator[str]:
    """the Cohort page's script, with 20 fitted days reused to stand for 1,000 patients"""
    # Streamlit makes the page the main module, which the other parts' new processes would then run.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        yield from apart.submit(_page_times, size).result()


def _page_times(size: int) -> list[str]:
    """Time the opening of the Cohort page and two changes of view, for so many fitted patients."""
    from streamlit.testing.v1 import AppTest

    from pages.ui import state

    fitted = analyse_cohort(_days(20)).patients
    results = [
        regrouped(result, replace(result.analysis.record, patient_id=f"Simulated {number}"))
        for number, result in zip(range(size), cycle(fitted))
    ]
    data = state.Dataset(state.UPLOAD, tuple(result.analysis.record for result in results), "Simulated", "")
    session = state.Session(data, held={data.source: data})
    session.cohort = session.work(data), cohort_of(results, session.shared)
    app = AppTest.from_file(APP_FOLDER / "pages" / "2_Cohort.py", default_timeout=600)
    app.session_state[state.SESSION] = session
    lines = [f"opened, with the statistics: {timed(app.run)[0]:.1f} s"]
    for view in ("Patients", "Comparison"):
        lines.append(f"{view}: {timed(app.segmented_control[0].set_value(view).run)[0]:.1f} s")
        assert not app.exception
    return lines


def _days(size: int) -> list[Record]:
    simulated = POPULATIONS["proportional"]
    return [replace(simulated(5_000 + number).record, group="AB"[number % 2]) for number in range(size)]


def _single_draws(size: int) -> list[Record]:
    levels = np.random.default_rng(0).lognormal(np.log([1.8, 16, 5]), [0.5, 0.15, 0.12], (size, 3))
    return [
        Record(np.zeros(1), dict(zip(HORMONES, own[:, None], strict=True)), simulated=True, group="AB"[n % 2])
        for n, own in enumerate(levels)
    ]


def _whole_study(records: Sequence[Record]) -> None:
    """Analyse and export a cohort in this process alone, so that its memory is all that is used."""
    with ThreadPoolExecutor(1) as one_at_a_time:
        found = analyse_cohort(records, executor=one_at_a_time)
    assert found.study.tested
    for export in (summary_text, results_json, tidy_csv, svg_files, report_html):
        export(found)


def _growth(works: dict[str, tuple[Any, ...]], repeats: int = REPEATS) -> Iterator[str]:
    """Measure each work, a function and its arguments, and compare it with the one before."""
    before = None
    for label, work in works.items():
        cost = Cost(*np.median([in_new_process(*work) for _ in range(repeats)], axis=0))
        line = f"{label}: {cost.seconds:.2f} s, peak {cost.peak_mb:.0f} MB, added {cost.added_mb:.0f} MB"
        if before is not None:
            longer = cost.seconds / before.seconds
            larger = cost.added_mb / before.added_mb
            line += f" ({longer:.1f} × the time, {larger:.1f} × the added memory)"
        yield line
        before = cost


def _analyse(record: Record) -> None:
    assert analyse(record).status == "ok"


def _estimate(measurements: Measurements, settings: Settings) -> None:
    estimate(transcription_model(), measurements, settings)


def _cohort_on(cores: Sequence[int]) -> float:
    """Time the example cohort in a new process that may use only these cores."""
    command = [sys.executable, "-c", COHORT]
    return float(subprocess.check_output(command, preexec_fn=lambda: os.sched_setaffinity(0, cores)))


def _on_dask(records: Sequence[Record]) -> str:
    from dask.distributed import Client

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        seconds, found = timed(analyse_cohort, records, executor=client.get_executor())
    # To the JSON's six digits, since another process can differ in the twelfth.
    is_same = results_json(found) == results_json(analyse_cohort(records))
    return f"a local Dask cluster of 2: {seconds:.1f} s, with {'the same' if is_same else 'OTHER'} JSON"
