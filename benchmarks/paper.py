"""The paper's three examples, and how much each of our readings of it matters. See docs/paper.md."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lfm_core import Estimate, EstimationError, Matern, Record, Settings, Unknown, estimate, paper_settings
from lfm_core.clinical.fit.fitting import estimation_problem
from lfm_core.clinical.fit.six_state import paper_preset
from lfm_core.clinical.groups.mean_record import mean_record
from lfm_core.clinical.virtual.virtual_patient import VirtualPatient, random_patient
from lfm_core.demos import DEMOS, Demo, ballistic_demo, transcription_demo
from lfm_core.demos.transcription import demo_driven_by, paper_mhe, paper_smoother, true_factor
from lfm_core.examples import EXAMPLES
from lfm_core.models.hpt import STATES

# None of these seeds had a part in choosing a default or a reading.
SEEDS = range(100, 120)
COHORT_SEEDS = np.arange(8000, 8280).reshape(10, 28)
BURSTS_REPEAT_S = 15.0
NOMINAL_TRH_NMOL = 6.9
Reading = Callable[[Settings], Settings]


def demos() -> Iterator[str]:
    """the force's mean squared error over 20 seeds"""
    for name, make in DEMOS.items():
        examples = [make(seed) for seed in SEEDS]
        squares = [np.mean(demo.truth[demo.force_name] ** 2) for demo in examples]
        yield f"{name}: the force's mean square has median {np.median(squares):.4g}"
        yield from _scored(examples, examples[0].presets)


def readings() -> Iterator[str]:
    """the same, with one of our choices changed at a time"""
    yield "transcription"
    yield from _scored([transcription_demo(seed) for seed in SEEDS], _transcription_readings())
    yield "transcription, with the bursts shifted evenly over their period"
    shifts = np.linspace(0, BURSTS_REPEAT_S, len(SEEDS), endpoint=False)
    shifted = [demo_driven_by(partial(_shifted, s), seed) for s, seed in zip(shifts, SEEDS, strict=True)]
    yield from _scored(shifted, {"MHE": paper_mhe(), "smoother": paper_smoother()})
    yield "ballistic"
    yield from _scored([ballistic_demo(seed) for seed in SEEDS], _ballistic_readings())


def _shifted(shift: float, time: np.ndarray) -> np.ndarray:
    return true_factor(time + shift)


def _transcription_readings() -> dict[str, Settings]:
    smoother = paper_smoother()
    return {
        "MHE, first guess 0.3 s": paper_mhe(0.3),
        "smoother, first guess 0.3 s": paper_smoother(0.3),
        "MHE, first guess 3 s": paper_mhe(3.0),
        "smoother, first guess 3 s": paper_smoother(3.0),
        "smoother, within a factor of 5": paper_smoother(reach=5.0),
        "smoother, within a factor of 100": paper_smoother(reach=100.0),
        "smoother, with a log-normal prior": replace(smoother, learning="posterior"),
        "smoother, held at the guess": replace(smoother, kernel=Matern(1.5, 1.0, 1.0)),
    }


def _ballistic_readings() -> dict[str, Settings]:
    paper = ballistic_demo().presets["paper"]
    undisturbed = {**paper.process_noise, "acceleration length scale": 0.0}
    return {
        "two steps a sample": replace(paper, step=0.25),
        "first guess 10 s": replace(paper, kernel=Matern(2.5, Unknown(10.0), 30.0)),
        "a constant length scale": replace(paper, process_noise=undisturbed),
        "held at the guess": replace(paper, kernel=Matern(2.5, 3.0, 30.0), length_scale_as_state=False),
    }


def _scored(examples: Sequence[Demo], presets: Mapping[str, Settings]) -> Iterator[str]:
    for label, settings in presets.items():
        whole, interior, lowest, length = np.transpose([_scores(demo, settings) for demo in examples])
        yield (
            f"  {label}: median {np.nanmedian(whole):.3g}, mean {np.nanmean(whole):.3g}; "
            f"interior median {np.nanmedian(interior):.3g}, mean {np.nanmean(interior):.3g}; "
            f"lowest value {np.nanmin(lowest):.3g}; length scale {np.nanmin(length):.3g} to "
            f"{np.nanmax(length):.3g}, median {np.nanmedian(length):.3g}; failed {np.isnan(whole).sum()}"
        )


def _scores(demo: Demo, settings: Settings) -> list[float]:
    try:
        found = estimate(demo.model, demo.measurements, settings)
    except EstimationError:
        return [np.nan] * 4
    errors = [demo.mean_squared_error(found), demo.interior_error(found)]
    return [*errors, demo.force_at_samples(found).min(), _shortest_length(found, demo.force_name)]


def _shortest_length(found: Estimate, force: str) -> float:
    if as_state := found.states.get(f"{force} length scale"):
        return float(as_state.estimate.min())
    assert isinstance(found.settings.kernel, Mapping)
    kernel = found.settings.kernel[force]
    assert isinstance(kernel, Matern)
    return float(kernel.length_scale)


def hpt_readings() -> Iterator[str]:
    """TRH over its mean, on the published day, on simulated means of 28 patients, and on single ones"""
    day = EXAMPLES["published-day"].records()[0]
    for label, reading in HPT_READINGS.items():
        trh, found = _hpt(day, reading)
        yield (
            f"published day, {label}: starts at {trh[0]:.2f}; "
            f"first T4 {found.states['T4'].estimate[0]:.2f} and T3c {found.states['T3c'].estimate[0]:.2f}; "
            f"mean TRH {found.forces['trh'].estimate.mean():.2f} of nominal"
        )
    preset, _ = _hpt(day, HPT_READINGS["the preset"])
    for label, reading in OTHER_WEIGHTS.items():
        trh, _ = _hpt(day, reading)
        yield f"published day, {label}: TRH moves by up to {np.abs(trh - preset).max():.2g}"
    cohorts = [[random_patient(int(seed)) for seed in seeds] for seeds in COHORT_SEEDS]
    for label in ("the preset", "two steps a sample", "TRH in nmol/L"):
        yield f"10 simulated means, {label}: {_recovered(cohorts, HPT_READINGS[label])}"
    singles = [[patient] for patient in cohorts[0]]
    for label in ("the preset", "TRH in nmol/L", "T3c held"):
        yield f"28 single patients, {label}: {_recovered(singles, HPT_READINGS[label])}"


def _recovered(cohorts: Sequence[Sequence[VirtualPatient]], reading: Reading) -> str:
    start, true_start, correlation = np.transpose([_on_mean(cohort, reading) for cohort in cohorts])
    return (
        f"starts at {np.nanmin(start):.2f} to {np.nanmax(start):.2f}, {(start > 3).sum()} above 3 "
        f"(truth {np.nanmin(true_start):.2f} to {np.nanmax(true_start):.2f}); "
        f"median correlation {np.nanmedian(correlation):.2f}; failed {np.isnan(start).sum()}"
    )


def _on_mean(cohort: Sequence[VirtualPatient], reading: Reading) -> tuple[float, float, float]:
    record = mean_record([patient.record for patient in cohort]) or cohort[0].record
    try:
        trh, _ = _hpt(record, reading)
    except EstimationError:
        return np.nan, np.nan, np.nan
    truth = np.mean([patient.true_trh(record.time_h) for patient in cohort], axis=0)
    return trh[0], truth[0], np.corrcoef(trh, truth)[0, 1]


def _hpt(record: Record, reading: Reading) -> tuple[np.ndarray, Estimate]:
    """TRH at the samples, relative to its mean."""
    model, measurements, settings = estimation_problem(record, paper_settings(record))
    found = estimate(model, measurements, reading(settings))
    trh = found.forces["trh"].estimate
    mean = np.trapezoid(trh, found.time) / np.ptp(found.time)
    return np.interp(record.time_h, found.time, trh) / mean, found


def _finer(settings: Settings) -> Settings:
    return replace(settings, step=0.5)


def _free_t4(settings: Settings) -> Settings:
    return settings.with_weights(sample_interval=1.0, P={"T4": paper_preset.P})


def _in_nmol(settings: Settings) -> Settings:
    weights = settings.weights(sample_interval=1.0)
    P, Q = ({name: weights[w][name] * NOMINAL_TRH_NMOL**2 for name in ("trh", "trh'")} for w in "PQ")
    return settings.with_weights(sample_interval=1.0, P=P, Q=Q)


def _heaviest_on(state: str, settings: Settings) -> Settings:
    """Move the weight of 10⁴ in Q from TSH to another state."""
    weights = settings.weights(sample_interval=1.0)["Q"]
    return settings.with_weights(sample_interval=1.0, Q={state: weights["TSH"], "TSH": weights[state]})


def _constant_length_scale(settings: Settings) -> Settings:
    return replace(settings, process_noise={**settings.process_noise, "trh length scale": 0.0})


OTHER_WEIGHTS: dict[str, Reading] = {
    **{f"Q's 10⁴ on {state}": partial(_heaviest_on, state) for state in STATES if state != "TSH"},
    "a constant length scale": _constant_length_scale,
}
HPT_READINGS: dict[str, Reading] = {
    "the preset": lambda settings: settings,
    "two steps a sample": _finer,
    "TRH in nmol/L": _in_nmol,
    "T3c held": lambda settings: settings.with_weights(sample_interval=1.0, P={"T3c": 100.0}),
    "T4 free": _free_t4,
    "T4 free, two steps a sample": lambda settings: _finer(_free_t4(settings)),
    "T4 free, two steps a sample, TRH in nmol/L": lambda settings: _in_nmol(_finer(_free_t4(settings))),
}
