"""One patient in the JSON."""

from collections.abc import Mapping

from lfm_core.clinical.dynamic.surge import Surge
from lfm_core.clinical.dynamic.trh_test import TrhTest
from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.changes import Change
from lfm_core.clinical.history.indices import INDICES
from lfm_core.clinical.history.ranges import range_at, verdict_at
from lfm_core.clinical.history.tsh_ft4_line import Line
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import Findings, PatientResult
from lfm_core.presentation.exports.json_results.day import curves_document, day_findings_document
from lfm_core.presentation.exports.json_results.values import (
    Document,
    interval,
    rounded,
    rounded_list,
    rounded_times,
    warning_document,
)
from lfm_core.records.clock import clock_text
from lfm_core.records.hormones import HORMONES


def patient_document(result: PatientResult) -> Document:
    """Give one patient's samples, curves, visits and findings, under the keys of docs/command-line.md."""
    analysis = result.analysis
    record = analysis.record
    findings = result.findings
    main = findings.main_visit
    visits = zip(findings.visits, findings.changes, strict=False)
    return {
        "id": record.patient_id,
        "label": record.person.label,
        "status": analysis.status,
        "kind": findings.kind,
        "simulated": record.simulated,
        "warnings": [warning_document(notice) for notice in analysis.notices],
        "start_clock": None if record.start_clock_h is None else clock_text(record.start_clock_h),
        "measurements": {"time_h": rounded_times(record.time_h)}
        | {h: rounded_list(record.values[h]) for h in HORMONES},
        "censoring": {hormone: record.censoring[hormone].tolist() for hormone in HORMONES},
        **curves_document(analysis),
        "indices": {name: rounded(main.indices[name]) if main else None for name in INDICES},
        "indices_assume_no": main.assumed_absent if main else {},
        "visits": [_visit(analysis, visit, changes) for visit, changes in visits],
        "findings": day_findings_document(findings.day) | _clinic_findings(findings),
    }


def _clinic_findings(findings: Findings) -> Document:
    return {
        "trh_test": _trh_test(findings.trh_test),
        "surge": _surge(findings.surge),
        "tsh_ft4_slope": interval(findings.line.slope) if isinstance(findings.line, Line) else None,
    }


def _visit(analysis: Analysis, visit: Visit, changes: Mapping[str, Change]) -> Document:
    return {
        "time_h": rounded_times(visit.time_h),
        "kind": visit.kind,
        "stage": visit.stage,
        "levels": {hormone: _level(analysis, visit, hormone) for hormone in visit.levels},
        "indices": {name: rounded(v) for name, v in visit.indices.items()},
        "indices_assume_no": visit.assumed_absent,
        "daily_doses": {drug: rounded(amount) for drug, amount in visit.medication.daily_doses.items()},
        "settled": visit.medication.settled,
        "change": {hormone: _change(change) for hormone, change in changes.items()},
        "trh_test": _trh_test(next(iter(visit.trh_tests), None)),
        "surge": _surge(visit.surge),
    }


def _level(analysis: Analysis, visit: Visit, hormone: str) -> Document:
    applicable = range_at(analysis, visit, hormone)
    return {
        "value": rounded(visit.levels[hormone]),
        "censoring": visit.censoring[hormone],
        "reference_range": rounded_list(applicable.limits) if applicable else None,
        "range_source": applicable.source if applicable else None,
        "against_range": verdict_at(analysis, visit, hormone),
    }


def _change(change: Change) -> Document:
    return {
        "percent": rounded(change.percent),
        "beyond_variation": change.beyond_variation,
        "cautions": change.cautions,
        "against_dose": change.is_against_the_dose,
    }


def _trh_test(test: TrhTest | None) -> Document | None:
    if test is None:
        return None
    return {
        "basal": rounded(test.basal),
        "peak": rounded(test.peak),
        "peak_time_h": test.peak_time_h and rounded_times(test.peak_time_h),
        "rise": rounded(test.rise),
        "fold": rounded(test.fold),
        "incremental_auc": rounded(test.incremental_auc),
        "delayed": test.delayed,
        "injection_time_h": rounded_times(test.injection_h),
        "evidence": test.evidence,
    }


def _surge(surge: Surge | None) -> Document | None:
    """Give the surge's figures. There is none where TSH was no higher at night than at its lowest by day."""
    if surge is None or surge.percent <= 0:
        return None
    figures = {
        "nadir": surge.nadir,
        "peak": surge.peak,
        "percent": surge.percent,
        "night_to_day": surge.night_to_day,
    }
    return {name: rounded(value) for name, value in figures.items()}
