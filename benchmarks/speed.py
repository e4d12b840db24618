"""Time beside accuracy, for this project and for do-mpc in the same run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.timing import in_new_process, timed
from lfm_core import AnalysisSettings, analyse, estimate
from lfm_core.clinical.virtual.virtual_patient import random_patient
from lfm_core.demos import transcription_demo
from lfm_core.kernels import Matern

NOISE_LEVELS = 0.05 * 2 ** np.sin(np.arange(1, 31))


def transcription_mhe() -> Iterator[str]:
    """1,500 samples, horizon 60, bound on, every window solved, set-up included"""
    from benchmarks.peers import with_do_mpc as peer

    demo = transcription_demo()
    fixed = replace(demo.presets["default"], kernel=Matern(1.5, 1.5, 0.6))
    settings = replace(estimate(demo.model, demo.measurements, fixed).settings, method="mhe")
    theirs, force = timed(peer.transcription_mhe, demo, settings)
    errors = (force - demo.truth["factor"])[demo.scored_from :]
    yield f"do-mpc: {theirs:.1f} s, MSE {np.mean(errors**2):.4f}"
    for cost in ("fixed", "filtered"):
        runs = [
            timed(estimate, demo.model, demo.measurements, replace(settings, arrival_cost=cost))
            for _ in range(5)
        ]
        ours = np.median([seconds for seconds, _ in runs])
        error = demo.mean_squared_error(runs[0][1])
        yield f"ours, {cost} arrival cost: {ours:.2f} s ({theirs / ours:.0f} ×), MSE {error:.4f}"


def day() -> Iterator[str]:
    """an hourly day; refits after R for TSH changes are medians over 5 patients and 30 changes"""
    from benchmarks.peers import with_do_mpc as peer

    rows = []
    for seed in range(5):
        patient = random_patient(seed)
        record, analysis = patient.record, analyse(patient.record)
        learned, truth, solve = (
            analysis.settings.estimation,
            patient.true_trh(record.time_h),
            peer.hpt_solver(analysis),
        )
        solve(0.05)
        for noise in NOISE_LEVELS:
            changed = replace(learned, measurement_noise={**learned.measurement_noise, "tsh": noise})
            ours, analysis = timed(analyse, record, AnalysisSettings(estimation=changed), start=analysis)
            assert analysis.profile is not None
            our_trh = np.interp(
                record.time_h, analysis.profile.time_h, analysis.profile.curves["trh"].estimate
            )
            theirs, their_trh = timed(solve, noise)
            rows.append([1000 * ours, _rms(our_trh - truth), 1000 * theirs, _rms(their_trh - truth)])
    yield "refit: ours with bands {:.1f} ms, RMSE {:.3f}; do-mpc without {:.1f} ms, RMSE {:.3f}".format(
        *np.median(rows, axis=0)
    )
    seconds = [in_new_process(analyse, random_patient(seed).record).seconds for seed in range(5)]
    yield f"from nothing, with learning, in a new process after its imports: {np.median(seconds):.2f} s"


def _rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))
