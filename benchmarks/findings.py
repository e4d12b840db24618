"""Whether a day's pulses and surge are found where they are, and not where they are not."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lfm_core import Record, analyse, analyse_cohort
from lfm_core.clinical.dynamic.series import tsh_series
from lfm_core.clinical.dynamic.surge import NOISE_PERCENT, nocturnal_surge
from lfm_core.clinical.findings import day_findings
from lfm_core.clinical.findings.pulses import BASAL_PIECE_H, BASAL_QUANTILE
from lfm_core.clinical.groups.study import study_of
from lfm_core.clinical.virtual.drives import Drive, Generators, pulsatile
from lfm_core.clinical.virtual.populations import EVERY_10_MINUTES, POPULATIONS
from lfm_core.clinical.virtual.virtual_patient import START_CLOCK_H, VirtualPatient

# None of these seeds had a part in choosing the thresholds.
SEEDS = range(42_000, 42_050)
SURGE_SEEDS = range(42_000, 42_500)
# A marked pulse is a true one if it is this near to it.
PULSE_REACH_H = 20 / 60


def pulses() -> Iterator[str]:
    """50 days from each population, sampled every 10 minutes with 5 % noise"""
    for name in ("healthy", "bursts", "central", "pulse-free", "proportional"):
        yield f"{name}: {pulse_scores([POPULATIONS[name](seed, EVERY_10_MINUTES) for seed in SEEDS])}"


def pulse_scores(patients: list[VirtualPatient]) -> str:
    found = [day_findings(analyse(patient.record)).pulses for patient in patients]
    scored = [(patient, pulses) for patient, pulses in zip(patients, found, strict=True) if pulses]
    marked = sum(len(pulses.times_h) for _, pulses in scored)
    text = f"{len(scored)} counted, with {marked / len(scored):.2f} pulses a day"
    if patients[0].pulse_times_h is None:
        return text
    real = 0
    true = 0
    errors = []
    covered = []
    for patient, pulses in scored:
        assert patient.pulse_times_h is not None
        real += matched(pulses.times_h, patient.pulse_times_h)
        true += len(patient.pulse_times_h)
        if share := pulses.pulsatile_share:
            truth = true_share(patient.truth["secretion"])
            errors.append(share.estimate - truth)
            covered.append(share.lower <= truth <= share.upper)
    return (
        f"{text}; {real / true:.0%} of true ones found, and {real / marked:.0%} of marked ones true; the "
        f"share is off by {np.mean(errors):+.3f}, and its interval holds in {sum(covered)} of {len(covered)}"
    )


def matched(marked_h: tuple[float, ...], true_h: np.ndarray) -> int:
    """How many marked pulses are true. Each true one can be claimed once."""
    unclaimed = list(true_h)
    for time_h in marked_h:
        if near := [true for true in unclaimed if abs(true - time_h) <= PULSE_REACH_H]:
            unclaimed.remove(near[0])
    return len(true_h) - len(unclaimed)


def true_share(secretion: np.ndarray) -> float:
    """The pulsatile share, as the product defines it, of one day's true secretion."""
    pieces = np.array_split(secretion, round(24 / BASAL_PIECE_H))
    basal = np.mean([np.quantile(piece, BASAL_QUANTILE) for piece in pieces])
    return float(1 - basal / secretion.mean())


def pulse_groups() -> Iterator[str]:
    """groups of 10 healthy people, sampled every 10 minutes, that differ in assay noise alone"""
    noises = {"2 %": 0.02, "5 %": 0.05, "5 % again": 0.05, "10 %": 0.1}
    records = []
    for position, (group, noise) in enumerate(noises.items()):
        for seed in SEEDS[10 * position : 10 * position + 10]:
            records.append(
                replace(POPULATIONS["healthy"](seed, EVERY_10_MINUTES, noise=noise).record, group=group)
            )
    for comparison in study_of(analyse_cohort(records).patients).comparisons:
        if comparison.quantity.key == "pulses_per_day" and comparison.means:
            counts = " and ".join(f"{mean:.1f}" for mean in comparison.means)
            outcome = comparison.why_not or f"adjusted p {comparison.p_adjusted:.2f}"
            yield f"{' against '.join(comparison.contrast.names)}: {counts} pulses a day; {outcome}"


def surges() -> Iterator[str]:
    """the share of 500 hourly days that are given a surge of over 20 %"""
    suppressed = replace(POPULATIONS["healthy"], drive=_after_dexamethasone)
    days = {
        "healthy": [POPULATIONS["healthy"](seed).record for seed in SURGE_SEEDS],
        "after dexamethasone": [suppressed(seed, rhythm=0).record for seed in SURGE_SEEDS],
        "after dexamethasone, with the daily rhythm kept": [suppressed(seed).record for seed in SURGE_SEEDS],
        "constant": [POPULATIONS["constant"](seed).record for seed in SURGE_SEEDS],
        "constant at 0.015 to 0.06, to two decimals": [_low_and_rounded(seed) for seed in SURGE_SEEDS],
    }
    for label, records in days.items():
        found = [nocturnal_surge(tsh_series(record, np.arange(25)), START_CLOCK_H) for record in records]
        yield f"{label}: {np.mean([bool(surge and surge.percent > NOISE_PERCENT) for surge in found]):.1%}"


def _after_dexamethasone(generators: Generators, clock_h: np.ndarray, rhythm: float) -> Drive:
    """From 10:00, secretion falls within hours to a third. It keeps its pulses."""
    usual = pulsatile(generators, clock_h, rhythm)
    return Drive(usual.level * (1 + 2 * np.exp(-np.maximum(clock_h - 10, 0) / 3)) / 3)


def _low_and_rounded(seed: int) -> Record:
    """A constant TSH, with the absolute scatter that assays have at the low end of their range."""
    generator = np.random.default_rng(seed)
    tsh = generator.uniform(0.015, 0.06) * generator.lognormal(0, 0.05, 25) + generator.normal(0, 0.004, 25)
    return Record(np.arange(25.0), {"tsh": np.maximum(tsh.round(2), 0.01)})
