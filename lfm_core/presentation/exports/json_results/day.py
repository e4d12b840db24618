"""A fitted day's curves and findings in the JSON."""

from collections.abc import Mapping

import numpy as np

from lfm_core.band import Band
from lfm_core.clinical.findings import DayFindings, TrhFindings
from lfm_core.clinical.findings.cosinor import Cosinor
from lfm_core.clinical.findings.extremes import Extreme
from lfm_core.clinical.findings.pulses import Pulses
from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.presentation.exports.json_results.values import (
    Document,
    interval,
    rounded,
    rounded_list,
    rounded_times,
)
from lfm_core.records.hormones import LABELS


def curves_document(analysis: Analysis) -> Document:
    """The curves at each instant, and their moving means, on the fit's grid joined with the sample times."""
    profile = analysis.profile
    samples_h = np.unique(rounded_times(analysis.record.time_h))
    absent: Document = dict.fromkeys(LABELS)
    if profile is None:
        return {"time_h": samples_h.tolist(), **absent, "averaged": None, "gaps": []}
    grid_h = rounded_times(profile.time_h)
    time_h = np.union1d(grid_h, samples_h[(samples_h >= grid_h[0]) & (samples_h <= grid_h[-1])])

    def listed(bands: Mapping[str, Band]) -> Document:
        return {
            name: {part: rounded_list(np.interp(time_h, grid_h, curve)) for part, curve in vars(band).items()}
            for name, band in bands.items()
        }

    averaged = {"window_h": profile.window_h, **listed(profile.averaged)} if profile.averaged else None
    return {
        "time_h": time_h.tolist(),
        **(absent | listed(profile.curves)),
        "averaged": averaged,
        "gaps": rounded_times(profile.gaps),
    }


def day_findings_document(findings: DayFindings) -> Document:
    """The findings of a fitted day. Each is null where the data do not support it."""
    trh = findings.trh or TrhFindings()
    return {
        "trh_peak": _extreme(trh.peak),
        "trh_trough": _extreme(trh.trough),
        "trh_night_to_day": interval(trh.night_to_day),
        "trh_lead_h": interval(trh.lead_h),
        "secretion_night_to_day": interval(findings.secretion_night_to_day),
        **_pulses(findings.pulses),
        "cosinor": {name: _cosinor(findings.cosinors.get(name)) for name in LABELS},
    }


def _pulses(pulses: Pulses | None) -> Document:
    if pulses is None:
        return dict.fromkeys(("pulses", "pulses_per_day", "pulsatile_share"))
    listed = zip(rounded_times(pulses.times_h), pulses.heights, strict=True)
    return {
        "pulses": [{"time_h": time_h, "height": interval(height)} for time_h, height in listed],
        "pulses_per_day": rounded(pulses.per_day),
        "pulsatile_share": interval(pulses.pulsatile_share),
    }


def _extreme(extreme: Extreme | None) -> Document | None:
    if extreme is None:
        return None
    return {
        "time_h": interval(extreme.time_h),
        "level": interval(extreme.level),
        "at_edge": extreme.at_edge,
    }


def _cosinor(cosinor: Cosinor | None) -> Document | None:
    if cosinor is None:
        return None
    return {
        "mesor": rounded(cosinor.mesor),
        "amplitude": interval(cosinor.amplitude),
        "peak_time_h": interval(cosinor.peak_time_h),
    }
