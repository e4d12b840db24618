"""Whether the curves, intervals and findings hold on physiology that is not the estimator's own."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from lfm_core import analyse
from lfm_core.clinical.findings import DayFindings, TrhFindings, day_findings, doubt_about
from lfm_core.clinical.findings.cosinor import sample_cosinor
from lfm_core.clinical.findings.night import is_night
from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.resolution import moving_mean
from lfm_core.clinical.virtual.populations import EVERY_10_MINUTES, HOURLY, POPULATIONS
from lfm_core.clinical.virtual.recovery import recovery
from lfm_core.clinical.virtual.virtual_patient import VirtualPatient, random_patient

# None of these seeds had a part in choosing the defaults.
SEEDS = range(40_000, 40_050)
RHYTHM_SEEDS = range(30_000, 31_000)
# The six-state model takes a stiff solver to simulate, so it gets fewer records.
SIX_STATE_RECORDS = 200
SCALES = (0.1, 3.0, 50.0)
# Each study is a population, its sample times and its assay noise.
STUDIES = {
    **{name: (name, HOURLY, 0.05) for name in POPULATIONS},
    "healthy, 2 % noise": ("healthy", HOURLY, 0.02),
    "healthy, every 4 h": ("healthy", HOURLY[::4], 0.05),
    "healthy, every 10 min": ("healthy", EVERY_10_MINUTES, 0.05),
    "bursts, every 10 min": ("bursts", EVERY_10_MINUTES, 0.05),
}
Scores = dict[str, float | None]


def populations(seeds: range = SEEDS) -> Iterator[str]:
    """50 days from each population; each figure is a mean over the people who have it"""
    for label, (name, times, noise) in STUDIES.items():
        people = (POPULATIONS[name](seed, times, noise=noise) for seed in seeds)
        yield f"{label}: {means_text(map(scores_of, people))}"


def rhythm() -> Iterator[str]:
    """the share of 1,000 records (200 of the six-state model's) in which TSH's samples are given a rhythm"""
    hourly = {name: partial(population, sample_times_h=HOURLY) for name, population in POPULATIONS.items()}
    makers: dict[str, Callable[[int], VirtualPatient]] = {
        **hourly,
        "wandering, every 10 min": partial(POPULATIONS["wandering"], sample_times_h=EVERY_10_MINUTES),
        "wandering, 3 days": partial(POPULATIONS["wandering"], sample_times_h=range(73)),
        "healthy, 3 days": partial(POPULATIONS["healthy"], sample_times_h=range(73)),
        "six-state, half-life near 50 min": random_patient,
    }
    for label, make in makers.items():
        seeds = RHYTHM_SEEDS[:SIX_STATE_RECORDS] if "six-state" in label else RHYTHM_SEEDS
        records = [make(seed).record for seed in seeds]
        found = [
            [sample_cosinor(r.time_h, r.values["tsh"], clock_h) for clock_h in (r.start_clock_h, None)]
            for r in records
        ]
        shares = np.mean([[bool(cosine and cosine.is_rhythm) for cosine in pair] for pair in found], axis=0)
        yield f"{label}: {shares[0]:.1%}; with no time of day, {shares[1]:.1%}"


def levels() -> Iterator[str]:
    """how far the night-to-day ratios move when TSH is scaled by 0.1, 3 and 50, and kept to three digits"""
    moves = defaultdict(list)
    for name in ("healthy", "bursts"):
        for seed in SEEDS[:25]:
            record = POPULATIONS[name](seed).record
            scaled = ([float(f"{scale * tsh:.3g}") for tsh in record.values["tsh"]] for scale in (1, *SCALES))
            days = [day_findings(analyse(replace(record, values={"tsh": np.array(tsh)}))) for tsh in scaled]
            secretion = [day.secretion_night_to_day for day in days]
            trh = [day.trh.night_to_day for day in days if day.trh]
            for curve, ratios in (("secretion", secretion), ("TRH", trh)):
                if len(found := [ratio.estimate for ratio in ratios if ratio]) == len(days):
                    moves[curve].append(np.abs(np.divide(found, found[0]) - 1).max())
    for curve, moved in moves.items():
        yield f"{curve}: median {np.median(moved):.2%}, largest {max(moved):.2%}, of {len(moved)} patients"


def scores_of(patient: VirtualPatient) -> Scores:
    """Every score of one simulated person, analysed with no tuning."""
    analysis = analyse(patient.record)
    if (profile := analysis.profile) is None:
        return {"failed": True}
    day = day_findings(analysis)
    return {
        "failed": False,
        "doubted": doubt_about(analysis) is not None,
        "varies": day.varies,
        **curve_scores(patient, profile),
        **_interval_scores(patient, day, profile.window_h),
    }


def means_text(scores: Iterable[Mapping[str, float | None]]) -> str:
    """The mean of each score, over the people who have it."""
    columns = defaultdict(list)
    for row in scores:
        for name, value in row.items():
            if value is not None:
                columns[name].append(value)
    return ", ".join(f"{name} {np.mean(values):.3f}" for name, values in columns.items())


def curve_scores(patient: VirtualPatient, profile: Profile) -> Scores:
    """Both inferred curves as they are shown, against the truth at the same resolution."""
    scores: Scores = {}
    true_shown = {}
    for name in ("secretion", "trh"):
        truth = moving_mean(patient.time_h, patient.truth[name], profile.window_h)
        true_shown[name] = np.interp(profile.time_h, patient.time_h, truth)
        band = profile.shown[name]
        found = recovery(band, true_shown[name])
        scores[f"{name} r"] = found.correlation
        scores[f"{name} RMSE"] = found.error
        scores[f"{name} covered"] = found.coverage
        scores[f"{name} width"] = np.mean(band.upper - band.lower)
    instant = recovery(profile.curves["secretion"], patient.true("secretion", profile.time_h))
    scores["instant secretion covered"] = instant.coverage
    scores["secretion as trh r"] = recovery(profile.shown["secretion"], true_shown["trh"]).correlation
    peaks_h = [profile.time_h[profile.shown[name].estimate.argmax()] for name in ("secretion", "trh")]
    scores["peaks over 1 h apart"] = abs(peaks_h[0] - peaks_h[1]) > 1.001
    return scores


def _interval_scores(patient: VirtualPatient, day: DayFindings, window_h: float | None) -> Scores:
    """Whether each interval holds the truth."""
    night = is_night((patient.record.start_clock_h or 0.0) + patient.time_h)
    trh = moving_mean(patient.time_h, patient.truth["trh"], window_h)
    found = day.trh or TrhFindings()

    def ratio(name: str) -> float:
        return patient.truth[name][night].mean() / patient.truth[name][~night].mean()

    def holds(interval: Uncertain | None, truth: float) -> bool | None:
        return None if interval is None else bool(interval.lower <= truth <= interval.upper)

    return {
        "night/day": holds(day.secretion_night_to_day, ratio("secretion")),
        "TRH's night/day": holds(found.night_to_day, ratio("trh")),
        "peak time": holds(found.peak.time_h if found.peak else None, patient.time_h[trh.argmax()]),
        "peak height": holds(found.peak.level if found.peak else None, trh.max()),
        "lead": holds(found.lead_h, _true_lead_h(patient)),
    }


def _true_lead_h(patient: VirtualPatient) -> float:
    """The shift, of up to 4 hours, at which true TRH correlates best with true TSH."""
    if np.ptp(patient.truth["trh"]) < 1e-9:
        return 0.0

    def correlation(shift_h: float) -> float:
        early = patient.time_h[patient.time_h <= patient.time_h[-1] - shift_h]
        return np.corrcoef(patient.true("trh", early), patient.true("tsh", early + shift_h))[0, 1]

    return float(max(np.arange(0, 4, 1 / 30), key=correlation))
