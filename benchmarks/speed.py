"""CPU time beside other libraries, on the same problems in the same run, with a check of their answers."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec

import numpy as np

from benchmarks.peers import with_daqp, with_fatrop
from benchmarks.peers.transcription import matrices
from benchmarks.timing import in_turn
from lfm_core import Analysis, AnalysisSettings, Estimate, Matern, Settings, Unknown, analyse, estimate
from lfm_core.clinical.fit.fitting import estimation_problem
from lfm_core.clinical.virtual.virtual_patient import random_patient
from lfm_core.demos import Demo, transcription_demo
from lfm_core.estimation.result import DEVIATIONS_FOR_95

LENGTH_SCALE = 1.5
AMPLITUDE = 0.6
HORIZON = 60
# fatrop and do-mpc take seconds for the whole record, so they solve these windows, and their time is scaled
# up.
FEW_WINDOWS = 240
# TSH's noise level, as a slider might move it.
NOISE_LEVELS = 0.05 * 2 ** np.sin(np.arange(1, 13))
# A peer that differs by more has solved another problem. Interior-point methods and learning stop this early.
SAME = 1e-4
NO_DO_MPC = "do-mpc is not installed. It comes with the `benchmark` extra."


def transcription_mhe() -> Iterator[str]:
    """1,500 samples, horizon 60, bound on, set-up included; medians of 15, and one run of the slow peers"""
    demo = transcription_demo()
    settings = replace(_given_settings(demo), method="mhe", horizon=HORIZON, arrival_cost="fixed")
    model = matrices(demo, settings, LENGTH_SCALE, AMPLITUDE)
    measured = demo.measurements.values["mRNA"]
    ours = partial(estimate, demo.model, demo.measurements)
    fixed, filtered, daqp = in_turn(
        partial(ours, settings),
        partial(ours, replace(settings, arrival_cost="filtered")),
        partial(with_daqp.transcription_mhe, model, measured, HORIZON),
        rounds=15,
    )
    for name, run in (("fixed", fixed), ("filtered", filtered)):
        error = demo.mean_squared_error(run.result)
        yield f"ours with bands, {name} arrival cost: {1000 * run.seconds:.0f} ms, MSE {error:.4f}"
    force = fixed.result.forces["factor"].estimate
    yield _line("DAQP", daqp.seconds, fixed.seconds, _checked_difference(daqp.result, force))

    # The rest of a shorter record is decided by its last window, and so differs.
    decided = slice(FEW_WINDOWS + HORIZON // 2)
    few = measured[: FEW_WINDOWS + HORIZON]
    scale = (len(measured) - HORIZON) / FEW_WINDOWS
    (fatrop,) = in_turn(partial(with_fatrop.transcription_mhe, model, few, HORIZON), rounds=1)
    difference = _checked_difference(fatrop.result[decided], force[decided])
    yield _line("fatrop", scale * fatrop.seconds, fixed.seconds, difference)
    if not find_spec("do_mpc"):
        yield NO_DO_MPC
        return
    from benchmarks.peers import with_do_mpc

    (do_mpc,) = in_turn(partial(with_do_mpc.transcription_mhe, model, few, HORIZON), rounds=1)
    # It centres its arrival cost on the window before, so its answer is another one.
    yield _line(
        "do-mpc", scale * do_mpc.seconds, fixed.seconds, _difference(do_mpc.result[decided], force[decided])
    )


def smoothing() -> Iterator[str]:
    """the transcription model's force with its band, with the kernel given or learned; medians of 7"""
    from benchmarks.peers import with_statsmodels

    for samples in (1_500, 15_000):
        demo = transcription_demo(samples=samples)
        given = replace(_given_settings(demo), method="kalman")
        learned = replace(given, kernel=Matern(1.5, Unknown(1.0), Unknown(1.0)))
        model = matrices(demo, given, LENGTH_SCALE, AMPLITUDE)
        for name, settings, peer in (
            ("given", given, partial(with_statsmodels.smooth, demo, model)),
            ("learned", learned, partial(with_statsmodels.learn_and_smooth, demo, given)),
        ):
            ours, theirs = in_turn(partial(estimate, demo.model, demo.measurements, settings), peer, rounds=7)
            band = ours.result.forces["factor"]
            force, deviation = theirs.result
            curves = np.array([force, force + DEVIATIONS_FOR_95 * deviation])
            # Both searches stop near the optimum, but on a long record ours starts from another point.
            difference = _checked_difference(curves, np.array([band.estimate, band.upper]), 10 * SAME)
            comparison = _line("statsmodels", theirs.seconds, ours.seconds, difference)
            yield f"{samples:,} samples, kernel {name}: ours {1000 * ours.seconds:.0f} ms; {comparison}"


def refit() -> Iterator[str]:
    """an hourly day, solved again after TSH's noise level changes; medians over 3 patients and 12 changes"""
    times = []
    differences = []
    for seed in range(3):
        analysis = analyse(random_patient(seed).record)
        solvers = _refit_solvers(analysis)
        for noise in NOISE_LEVELS:
            runs = in_turn(*(partial(solve, noise) for solve in solvers.values()), rounds=1)
            ours, _, fatrop, *others = (run.result for run in runs)
            times.append([run.seconds for run in runs])
            differences.append([_checked_difference(fatrop, ours), *(_difference(o, ours) for o in others)])
    by_estimate, by_analyse, *by_peers = np.median(times, axis=0)
    yield f"ours with bands: estimate {1000 * by_estimate:.1f} ms, analyse {1000 * by_analyse:.1f} ms"
    for name, seconds, difference in zip([*solvers][2:], by_peers, np.max(differences, axis=0), strict=True):
        yield _line(name, seconds, by_estimate, difference)
    if "do-mpc" not in solvers:
        yield NO_DO_MPC


def _refit_solvers(analysis: Analysis) -> dict[str, Callable[[float], np.ndarray]]:
    """Make functions from TSH's noise level to TRH at the samples. Each starts from its own last solution."""
    assert analysis.estimate is not None
    latest: Estimate = analysis.estimate
    model, measurements, _ = estimation_problem(analysis.record, analysis.settings)
    problem, path = latest._source.basis()
    at_samples = problem.grid.is_sample

    def with_noise(settings: Settings, noise: float) -> Settings:
        return replace(settings, measurement_noise={**settings.measurement_noise, "tsh": noise})

    def by_estimate(noise: float) -> np.ndarray:
        nonlocal latest
        latest = estimate(model, measurements, with_noise(latest.settings, noise), start=latest)
        return latest.forces["trh"].estimate[at_samples]

    def by_analyse(noise: float) -> np.ndarray:
        nonlocal analysis
        settings: AnalysisSettings = analysis.settings
        changed = replace(settings, estimation=with_noise(settings.estimation, noise))
        analysis = analyse(analysis.record, changed, start=analysis)
        assert analysis.estimate is not None
        return analysis.estimate.forces["trh"].estimate[at_samples]

    def levels(noise: float) -> np.ndarray:
        chosen = with_noise(latest.settings, noise).measurement_noise
        return np.array([chosen[output.name] for output in model.outputs])

    fatrop = with_fatrop.refit_solver(problem, path)
    solvers = {
        "estimate": by_estimate,
        "analyse": by_analyse,
        "fatrop": lambda noise: fatrop(levels(noise))[at_samples],
    }
    if find_spec("do_mpc"):
        from benchmarks.peers import with_do_mpc

        do_mpc = with_do_mpc.refit_solver(problem)
        solvers["do-mpc"] = lambda noise: do_mpc(levels(noise))
    for solve in solvers.values():
        solve(0.05)
    return solvers


def _given_settings(demo: Demo) -> Settings:
    """Settings for the transcription model that leave nothing open."""
    settings = replace(demo.presets["default"], kernel=Matern(1.5, LENGTH_SCALE, AMPLITUDE))
    return estimate(demo.model, demo.measurements, settings).settings


def _difference(theirs: np.ndarray, ours: np.ndarray) -> float:
    return float(np.abs(theirs - ours).max())


def _checked_difference(theirs: np.ndarray, ours: np.ndarray, tolerance: float = SAME) -> float:
    difference = _difference(theirs, ours)
    if not difference < tolerance:
        raise RuntimeError(f"The answers differ by {difference:.1e}, so their times cannot be compared.")
    return difference


def _line(peer: str, seconds: float, our_seconds: float, difference: float) -> str:
    return (
        f"{peer}: {1000 * seconds:,.1f} ms ({seconds / our_seconds:.2f} × ours), differs by {difference:.0e}"
    )
