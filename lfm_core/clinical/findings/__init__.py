"""What a day of samples and its curves show, as numbers. A finding that the data do not support is None.

Timing comes from TRH, and sizes from secretion, since the size of TRH's swings rests on an assumption.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from lfm_core.clinical.findings.cosinor import FEWEST_TIMES, Cosinor, curve_cosinor, sample_cosinor
from lfm_core.clinical.findings.extremes import Extreme, trh_extremes, varies_clearly
from lfm_core.clinical.findings.lead import lead_over_tsh
from lfm_core.clinical.findings.night import night_to_day
from lfm_core.clinical.findings.pulses import Pulses, find_pulses
from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.fit.analysis import Analysis, fitted_stretch
from lfm_core.clinical.fit.outliers import without
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.t3_pool import follows_single_t3
from lfm_core.records.hormones import INFERRED
from lfm_core.records.record import Record

# Over longer than this, a change of level would pass for a rhythm.
LONGEST_UNFITTED_H = 14 * 24
# After a warning with one of these codes, the curves give no findings.
DOUBTS = ("poor_fit", "undetermined")


@dataclass(frozen=True)
class TrhFindings:
    """What is read from TRH's curve. All of it is None if TRH does not clearly vary."""

    peak: Extreme | None = None
    trough: Extreme | None = None
    night_to_day: Uncertain | None = None
    lead_h: Uncertain | None = None


@dataclass(frozen=True)
class DayFindings:
    """All that one densely sampled stretch shows.

    `trh` is None without a curve that can be read as TRH. `cosinors` are by curve or hormone, in SI units.
    `varies` is false where the ups and downs of TSH could be assay noise.
    """

    trh: TrhFindings | None = None
    cosinors: Mapping[str, Cosinor] = field(default_factory=dict)
    secretion_night_to_day: Uncertain | None = None
    pulses: Pulses | None = None
    varies: bool = False


def day_findings(analysis: Analysis) -> DayFindings:
    """Read the findings from an analysis. Without a sound curve, only the samples' own cosinors remain."""
    profile = analysis.profile
    if profile is None and len(analysis.record.time_h) < FEWEST_TIMES:
        return DayFindings()
    record = fitted_stretch(analysis) if profile else without(analysis.record, analysis.outliers)
    is_too_long = profile is None and bool(record.measured) and np.ptp(record.time_h) > LONGEST_UNFITTED_H
    measured = {} if is_too_long else _sample_cosinors(record)
    if profile is None or doubt_about(analysis):
        return DayFindings(cosinors=measured)
    # What follows a single dose of T3 is feedback: secretion does fall, but not for want of TRH.
    names = ("secretion",) if follows_single_t3(record) else INFERRED
    varies = varies_clearly(profile)
    # Both curves are inferred from TSH, so they have a rhythm only if its samples do.
    is_rhythmic = varies and "tsh" in measured and measured["tsh"].is_rhythm
    inferred = {name: found for name in names if (found := curve_cosinor(profile, name, is_rhythmic))}
    return DayFindings(
        trh=_trh_findings(profile, record, varies) if "trh" in names else None,
        cosinors=inferred | measured,
        secretion_night_to_day=night_to_day(profile, "secretion", record.start_clock_h),
        pulses=find_pulses(profile, record),
        varies=varies,
    )


def doubt_about(analysis: Analysis) -> str | None:
    """The code of the warning, if any, after which the curves give no findings."""
    return next((notice.code for notice in analysis.notices if notice.code in DOUBTS), None)


def _trh_findings(profile: Profile, record: Record, varies: bool) -> TrhFindings:
    if not varies:
        return TrhFindings()
    ratio = night_to_day(profile, "trh", record.start_clock_h)
    return TrhFindings(*trh_extremes(profile), ratio, lead_over_tsh(profile))


def _sample_cosinors(record: Record) -> dict[str, Cosinor]:
    """The cosine through each hormone's samples."""
    cosinors = {}
    for hormone in record.measured:
        # Values beyond the assay's limit are the very troughs or peaks, so no cosine is fitted around them.
        if record.censoring[hormone].any():
            continue
        kept = record.exact(hormone)
        # Only TSH is expected to peak at night.
        start_clock_h = record.start_clock_h if hormone == "tsh" else None
        if cosinor := sample_cosinor(record.time_h[kept], record.values[hormone][kept], start_clock_h):
            cosinors[hormone] = cosinor
    return cosinors
