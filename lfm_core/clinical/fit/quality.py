"""Whether the model explains the samples. The yardstick is the assay's noise, never the learned noise."""

from collections.abc import Mapping

import numpy as np

from lfm_core.clinical.fit.absorption import timed_doses
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.settings import (
    LEAST_NOISE,
    AnalysisSettings,
    assay_noise,
    sample_interval,
    tablet_allowance,
)
from lfm_core.estimation.settings import Bounds
from lfm_core.records.clock import describe_time
from lfm_core.records.hormones import DRUG_HORMONES, LABELS
from lfm_core.records.record import Notice, Record
from lfm_core.unknown import Unknown

# Both in multiples of the assay's noise. TRH absorbs part of TSH's scatter, so less of it may remain.
LARGEST_SCATTER = {"tsh": 1.9, "ft4": 2.75, "ft3": 2.75}
LARGEST_BIAS = 1.75
BURST_H, LARGEST_BURST_SCATTER = 1.0, 0.09
# A day's tallest burst, in multiples of their scatter.
TALLEST_BURST = 3.5
SHORTEST_HALF_LIFE_H = 0.5
# In multiples of TRH's mean.
WIDEST_BAND = 5.0


def misfit(residuals: np.ndarray) -> float:
    """The root mean square of residuals on the log scale, which is about the relative error."""
    return float(np.sqrt(np.nanmean(residuals**2)))


def poor_fit_notices(
    record: Record,
    stretch: Record,
    residuals: Mapping[str, np.ndarray],
    profile: Profile,
    settings: AnalysisSettings,
) -> list[Notice]:
    """`residuals` belong to the samples of `stretch`, the fitted part of the record."""
    notices = []
    for hormone in stretch.measured:
        errors = residuals[hormone][np.isfinite(residuals[hormone])]
        if _is_unexplained(errors, hormone, stretch, profile):
            cause = _likely_cause(record, stretch, hormone, settings.personalise)
            is_learned = isinstance(settings.estimation.measurement_noise.get(hormone), Unknown | None)
            if settings.estimation.bounds != Bounds() or not is_learned:
                cause = f"If it fits with automatic settings, the cause is a weight or a bound. {cause}"
            message = (
                f"The model cannot explain {LABELS[hormone]}: it misses the samples by {misfit(errors):.0%} "
                f"on average and by up to {np.abs(errors).max():.0%}. {cause} Do not rely on the TRH curve."
            )
            notices.append(Notice("poor_fit", message, hormone))
    return notices


def undetermined_notices(profile: Profile) -> list[Notice]:
    band, usable = profile.assay_band, profile.supported
    if not band.has_interval:
        message = (
            "These weights are not noise levels, so nothing says how far the data determine TRH: it has no "
            "band, and there are no findings. On one patient's samples it follows the noise, most of all at "
            "the start."
        )
        return [Notice("undetermined", message, "trh", "no_band")]
    width = np.mean((band.upper - band.lower)[usable])
    if width <= WIDEST_BAND:
        return []
    message = (
        f"The data do not determine TRH: on average its band is {width:,.0f} times as wide as its mean, so "
        "there are no findings. Use automatic settings, or sample more often."
    )
    return [Notice("undetermined", message, "trh", "wide_band")]


def _is_unexplained(errors: np.ndarray, hormone: str, stretch: Record, profile: Profile) -> bool:
    noise = assay_noise(stretch, hormone)
    if hormone != "tsh":
        return _is_poor(errors, hormone, noise + (tablet_allowance(stretch) if hormone == "ft4" else 0.0))
    assert profile.secretion is not None
    if profile.secretion.half_life_h < SHORTEST_HALF_LIFE_H:
        return True
    fitted = profile.secretion.fitted
    # Secretion is free to burst, so it gets no allowance. It misses where TSH falls too fast.
    missed = (np.log(stretch.values["tsh"]) - fitted)[stretch.exact("tsh")]
    return _is_poor(missed, hormone, noise) or _is_poor(
        errors, hormone, noise, _burst_scatter(stretch, fitted)
    )


def _burst_scatter(stretch: Record, fitted: np.ndarray) -> float:
    """Bursts scatter TSH about any smooth curve with one pool. That is the patient, and no error."""
    times, reach = stretch.time_h, max(BURST_H, sample_interval(stretch))
    inner = times[(times >= times[0] + reach) & (times <= times[-1] - reach)]
    before, at, after = (np.interp(inner + side * reach, times, fitted) for side in (-1, 0, 1))
    # A second difference has six times the variance of what comes and goes in between.
    return min(misfit(before - 2 * at + after) / np.sqrt(6), LARGEST_BURST_SCATTER) if len(inner) else 0.0


def _is_poor(errors: np.ndarray, hormone: str, noise: float, bursts: float = 0.0) -> bool:
    # A root mean square of few samples is itself uncertain.
    largest = LARGEST_SCATTER[hormone] * np.hypot(noise, bursts) * (1 + 1 / np.sqrt(2 * len(errors)))
    tolerated = float(np.hypot(LARGEST_BIAS * noise, TALLEST_BURST * bursts))
    return misfit(errors) > largest or _has_biased_stretch(errors, tolerated)


def _has_biased_stretch(errors: np.ndarray, tolerated: float) -> bool:
    """Whether a run of samples lies to one side of the curve beyond chance, and by enough to matter."""
    if len(errors) < 4:
        return False
    jitter = max(float(np.sqrt(np.mean(np.diff(errors) ** 2) / 2)), LEAST_NOISE)
    by_chance = (np.sqrt(2 * np.log(len(errors))) + 1.5) * jitter
    totals = np.concatenate([[0.0], np.cumsum(errors)])
    for length in np.unique(np.geomspace(3, len(errors), 12).astype(int)):
        bias = np.abs(totals[length:] - totals[:-length]).max() / length
        if bias > max(tolerated, by_chance / np.sqrt(length)):
            return True
    return False


def _likely_cause(record: Record, stretch: Record, hormone: str, personalised: bool) -> str:
    if not personalised:
        return "Personalisation is off, and the generic model suits only typical healthy levels."
    if hormone == "tsh":
        return "Look for wrong or swapped sample times, samples from different people, or an imprecise assay."
    drug = next(drug for drug, raised in DRUG_HORMONES.items() if raised == hormone)
    if any(dose.drug == drug for dose in timed_doses(stretch)):
        return f"Check the amount and time of the {drug} dose; it may also have been absorbed unusually."
    present = np.isfinite(stretch.values[hormone])
    times, logs = stretch.time_h[present], np.log(stretch.values[hormone][present])
    if len(logs) > 3:
        rise = logs[2:] - logs[:-2]
        if rise.max() > 0.1 and rise.max() > -1.1 * rise.min():
            when = describe_time(record, times[np.argmax(rise)])
            return (
                f"It rises quickly from about {when}: a likely cause is a {drug} dose that was not declared. "
                "Enter any dose."
            )
    return (
        f"Likely causes are a {drug} dose that was not declared, a change of assay or unit, "
        "or samples from different people."
    )
