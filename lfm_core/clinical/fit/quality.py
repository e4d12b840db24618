"""Whether the model explains the samples, and whether they determine TRH. If not, there are no findings.

The yardstick is the assay's usual noise. Noise that is estimated from the record would hide a poor fit.
The thresholds were set so that simulated people raise no alarm, while the published studies with a dose that
is not declared do.
"""

from collections.abc import Mapping

import numpy as np

from lfm_core.clinical.fit.absorption import timed_doses
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.secretion import Secretion
from lfm_core.clinical.fit.settings import (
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

# Both are multiples of the assay's noise. TRH absorbs part of TSH's scatter, so less of that may remain.
LARGEST_SCATTER = {"tsh": 1.9, "ft4": 2.75, "ft3": 2.75}
LARGEST_BIAS = 1.75
# A run's bias must pass the largest that chance makes among so many samples, by this many standard errors.
BIAS_MARGIN = 2.0
# A pulse comes and goes within this time. Pulses scatter TSH about a smooth curve by at most this share, and
# a day's tallest is this multiple of their scatter.
PULSE_H = 1.0
LARGEST_PULSE_SCATTER = 0.09
TALLEST_PULSE = 3.5
# A record that needs a shorter half-life than this is more likely mixed up than real.
SHORTEST_HALF_LIFE_H = 0.5
# A rise of FT4 or FT3 over three samples suggests a tablet if it is this large on the log scale, and this
# many times the steepest fall.
TABLET_RISE = 0.1
RISE_OVER_FALL = 1.1
# A band that is on average this many times TRH's mean says nothing about TRH.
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
    """A notice, with the likely cause, for each hormone that the model cannot explain.

    `residuals` belong to the samples of `stretch`, the fitted part of the record.
    """
    assert profile.secretion is not None
    notices = []
    for hormone in stretch.measured:
        errors = residuals[hormone][np.isfinite(residuals[hormone])]
        if hormone == "tsh" and profile.secretion.half_life_h < SHORTEST_HALF_LIFE_H:
            fault = "it falls faster than the body clears it"
        elif _is_unexplained(errors, hormone, stretch, profile.secretion):
            fault = f"it misses the samples by {misfit(errors):.0%} on average"
            fault += f" and by up to {np.abs(errors).max():.0%}"
        else:
            continue
        cause = _likely_cause(record, stretch, hormone, settings.personalise)
        if _has_own_weights(settings, hormone):
            cause = f"If it fits with automatic settings, the cause is a weight or a bound. {cause}"
        message = (
            f"The model cannot explain {LABELS[hormone]}: {fault}. {cause} Do not rely on the TRH curve."
        )
        notices.append(Notice("poor_fit", message, hormone))
    return notices


def undetermined_notices(profile: Profile) -> list[Notice]:
    """A notice if the estimator's own band for TRH is missing, or too wide to say anything."""
    band = profile.assay_band
    if not band.has_interval:
        message = (
            "These weights are not noise levels, so nothing says how far the data determine TRH: it has no "
            "band, and there are no findings. On one patient's samples it follows the noise, most of all at "
            "the start."
        )
        return [Notice("undetermined", message, "trh", "no_band")]
    width = np.mean((band.upper - band.lower)[profile.supported])
    if width <= WIDEST_BAND:
        return []
    message = (
        f"The data do not determine TRH: on average its band is {width:,.0f} times as wide as its mean, so "
        "there are no findings. Use automatic settings, or sample more often."
    )
    return [Notice("undetermined", message, "trh", "wide_band")]


def _has_own_weights(settings: AnalysisSettings, hormone: str) -> bool:
    """Whether the user set a bound, or this hormone's noise."""
    noise = settings.estimation.measurement_noise.get(hormone)
    return settings.estimation.bounds != Bounds() or not isinstance(noise, Unknown | None)


def _is_unexplained(errors: np.ndarray, hormone: str, stretch: Record, secretion: Secretion) -> bool:
    """Whether these residuals are more than the assay's noise, and the allowances on top of it, explain."""
    noise = assay_noise(stretch, hormone)
    if hormone == "ft4":
        return _is_poor(errors, hormone, noise + tablet_allowance(stretch))
    if hormone == "ft3":
        return _is_poor(errors, hormone, noise)
    # The model of secretion follows pulses, so it gets no allowance. It misses where TSH falls too fast.
    missed = (np.log(stretch.values["tsh"]) - secretion.fitted)[stretch.exact("tsh")]
    pulses = _pulse_scatter(stretch, secretion.fitted)
    return _is_poor(missed, hormone, noise) or _is_poor(errors, hormone, noise, pulses)


def _pulse_scatter(stretch: Record, fitted: np.ndarray) -> float:
    """How far pulses scatter TSH about a smooth curve, such as a user's kernel may give. That is no error."""
    times = stretch.time_h
    reach = max(PULSE_H, sample_interval(stretch))
    inner = times[(times >= times[0] + reach) & (times <= times[-1] - reach)]
    if len(inner) == 0:
        return 0.0
    before, at, after = (np.interp(inner + side * reach, times, fitted) for side in (-1, 0, 1))
    # A second difference has six times the variance of what comes and goes in between.
    return min(misfit(before - 2 * at + after) / np.sqrt(6), LARGEST_PULSE_SCATTER)


def _is_poor(errors: np.ndarray, hormone: str, noise: float, pulses: float = 0.0) -> bool:
    """Whether the errors scatter too widely, or lie to one side for too long."""
    # A root mean square of few samples is itself uncertain.
    largest = LARGEST_SCATTER[hormone] * np.hypot(noise, pulses) * (1 + 1 / np.sqrt(2 * len(errors)))
    tolerated = float(np.hypot(LARGEST_BIAS * noise, TALLEST_PULSE * pulses))
    return misfit(errors) > largest or _has_biased_run(errors, noise, tolerated)


def _has_biased_run(errors: np.ndarray, noise: float, tolerated: float) -> bool:
    """Whether a run of three or more samples lies to one side beyond chance, and by enough to matter."""
    if len(errors) <= 3:
        return False
    jitter = max(float(np.sqrt(np.mean(np.diff(errors) ** 2) / 2)), noise)
    by_chance = (np.sqrt(2 * np.log(len(errors))) + BIAS_MARGIN) * jitter
    totals = np.concatenate([[0.0], np.cumsum(errors)])
    # A dozen lengths of run stand for all, which keeps the cost linear.
    for length in np.unique(np.geomspace(3, len(errors), 12).astype(int)):
        bias = np.abs(totals[length:] - totals[:-length]).max() / length
        if bias > max(tolerated, by_chance / np.sqrt(length)):
            return True
    return False


def _likely_cause(record: Record, stretch: Record, hormone: str, personalised: bool) -> str:
    """A sentence on what most often lies behind a poor fit of this hormone."""
    if not personalised:
        return "Personalisation is off, and the generic model suits only typical healthy levels."
    if hormone == "tsh":
        return "Look for wrong or swapped sample times, samples from different people, or an imprecise assay."
    drug = next(drug for drug, raised in DRUG_HORMONES.items() if raised == hormone)
    if any(dose.drug == drug for dose in timed_doses(stretch)):
        return f"Check the amount and time of the {drug} dose; it may also have been absorbed unusually."
    if (rise_h := _start_of_quick_rise(stretch, hormone)) is not None:
        return (
            f"It rises quickly from about {describe_time(record, rise_h)}: a likely cause is a {drug} dose "
            "that was not declared. Enter any dose."
        )
    return (
        f"Likely causes are a {drug} dose that was not declared, a change of assay or unit, "
        "or samples from different people."
    )


def _start_of_quick_rise(stretch: Record, hormone: str) -> float | None:
    """The hour from which this hormone rises as it does after a tablet, if it does."""
    present = np.isfinite(stretch.values[hormone])
    logs = np.log(stretch.values[hormone][present])
    if len(logs) <= 3:
        return None
    rises = logs[2:] - logs[:-2]
    if rises.max() <= max(TABLET_RISE, -RISE_OVER_FALL * rises.min()):
        return None
    return float(stretch.time_h[present][np.argmax(rises)])
