"""Results as strict JSON. Scripts rely on every key, so keys may be added but never changed."""

import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from lfm_core.clinical.analysis import Analysis
from lfm_core.clinical.cohort import Cohort
from lfm_core.clinical.findings import Findings, PatientResult, TrhFindings
from lfm_core.clinical.findings.cosinor import Cosinor
from lfm_core.clinical.findings.extremes import Extreme
from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.indices import INDICES
from lfm_core.clinical.visits import Visit
from lfm_core.records.clock import clock_text
from lfm_core.records.hormones import HORMONES, LABELS

FORMAT_VERSION = 1
SIGNIFICANT_DIGITS = 6
TIME_DECIMALS = 6
Document = dict[str, Any]


def results_json(cohort: Cohort) -> str:
    """In mIU/L and pmol/L whatever is displayed, and the same for the same measurements."""
    patients = [_patient(result) for result in cohort.patients]
    return json_text({"patients": patients, "mean_profile": cohort.mean and _patient(cohort.mean)})


def json_text(content: Document) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, **content}, allow_nan=False) + "\n"


def rounded(value: float | None) -> float | None:
    return (
        None if value is None or not math.isfinite(value) else float(f"{value:.{SIGNIFICANT_DIGITS}g}") + 0.0
    )


def rounded_list(values: Iterable[float]) -> list[float | None]:
    return [rounded(value) for value in values]


def _patient(result: PatientResult) -> Document:
    analysis, record, main = result.analysis, result.analysis.record, result.findings.main_visit
    return {
        "id": record.patient_id,
        "status": analysis.status,
        "simulated": record.simulated,
        "warnings": [{"code": notice.code, "message": notice.message} for notice in analysis.notices],
        "start_clock": None if record.start_clock_h is None else clock_text(record.start_clock_h),
        "measurements": {"time_h": _times(record.time_h)}
        | {h: rounded_list(record.values[h]) for h in HORMONES},
        "censoring": {hormone: record.censoring[hormone].tolist() for hormone in HORMONES},
        **_curves(analysis),
        "indices": {name: rounded(main.indices[name]) if main else None for name in INDICES},
        "visits": [_visit(visit) for visit in result.findings.visits],
        "findings": _findings(result.findings),
    }


def _times(time_h: Any) -> Any:
    return (np.round(time_h, TIME_DECIMALS) + 0.0).tolist()


def _curves(analysis: Analysis) -> Document:
    profile, samples = analysis.profile, np.unique(_times(analysis.record.time_h))
    curves: Document = dict.fromkeys(LABELS)
    if profile is None:
        return {"time_h": samples.tolist(), **curves, "gaps": []}
    grid = _times(profile.time_h)
    time_h = np.union1d(grid, samples[(samples >= grid[0]) & (samples <= grid[-1])])
    for name, band in profile.curves.items():
        curves[name] = {part: rounded_list(np.interp(time_h, grid, y)) for part, y in vars(band).items()}
    return {"time_h": time_h.tolist(), **curves, "gaps": _times(profile.gaps)}


def _visit(visit: Visit) -> Document:
    return {
        "time_h": _times(visit.time_h),
        "indices": {name: rounded(v) for name, v in visit.indices.items()},
    }


def _findings(findings: Findings) -> Document:
    trh = findings.trh or TrhFindings()
    return {
        "trh_peak": _extreme(trh.peak),
        "trh_trough": _extreme(trh.trough),
        "trh_night_to_day": _uncertain(trh.night_to_day),
        "trh_lead_h": _uncertain(trh.lead_h),
        "cosinor": {name: _cosinor(findings.cosinors.get(name)) for name in LABELS},
    }


def _uncertain(value: Uncertain | None) -> Document | None:
    return None if value is None else {part: rounded(number) for part, number in value._asdict().items()}


def _extreme(extreme: Extreme | None) -> Document | None:
    if extreme is None:
        return None
    return {
        "time_h": _uncertain(extreme.time_h),
        "level": _uncertain(extreme.level),
        "at_edge": extreme.at_edge,
    }


def _cosinor(cosinor: Cosinor | None) -> Document | None:
    if cosinor is None:
        return None
    return {
        "mesor": rounded(cosinor.mesor),
        "amplitude": _uncertain(cosinor.amplitude),
        "peak_time_h": _uncertain(cosinor.peak_time_h),
    }
