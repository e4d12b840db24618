"""Every visit as a row of CSV: its date, its levels with their ranges and verdicts, and the doses."""

import math
from collections.abc import Iterator, Mapping

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.history.changes import Change
from lfm_core.clinical.history.indices import INDICES
from lfm_core.clinical.history.ranges import range_at, verdict_at
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.exports.json_results.values import TIME_DECIMALS, rounded
from lfm_core.presentation.exports.spreadsheets.csv_file import Row, column_heading, csv_file, unit_in_heading
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.units import Units, cohort_units
from lfm_core.records.clock import clock_text, date_at
from lfm_core.records.hormones import DRUGS, HORMONES


def visits_csv(cohort: Cohort) -> bytes:
    """Write one row for each visit of each patient, in the units that are shown.

    Every column is always there, and a cell is empty where nothing is known.
    """
    units = cohort_units(cohort)
    rows = (
        row for position, result in enumerate(cohort.patients) for row in visit_rows(result, position, units)
    )
    return csv_file(visit_headings(units), rows)


def visit_headings(units: Units) -> list[str]:
    """List the columns of `visit_rows`."""
    return [
        *("patient", "group", "visit", "date", "clock", "time_h", "kind", "draws"),
        *(column_heading(hormone, "estimate", units) for hormone in HORMONES),
        *(f"{drug}_ug_per_day" for drug in DRUGS),
        "regimen",
        *(heading for hormone in HORMONES for heading in _verdict_headings(hormone, units)),
        *INDICES,
        *("remarks", "simulated"),
    ]


def visit_rows(result: PatientResult, position: int, units: Units) -> Iterator[Row]:
    """Describe each visit of the patient at this position in the cohort."""
    record = result.analysis.record
    findings = result.findings
    for number, (visit, changes) in enumerate(zip(findings.visits, findings.changes, strict=True), 1):
        has_clock = record.start_clock_h is not None and visit.context.has_clock
        row: Row = {
            "patient": wording.patient_name(record, position),
            "group": record.group,
            "visit": number,
            "date": date_at(record, visit.time_h) if record.occasions_are_dated else None,
            "clock": clock_text((record.start_clock_h or 0.0) + visit.time_h) if has_clock else None,
            "time_h": round(visit.time_h, TIME_DECIMALS) if record.occasions_are_dated else None,
            "kind": visit.kind.value,
            "draws": visit.draws,
            "regimen": "; ".join(filter(None, visit.medication.regimens.values())),
            "remarks": "; ".join(filter(None, [visit.context.occasion, *visit.context.remarks])),
            "simulated": int(record.simulated),
        }
        row |= {f"{drug}_ug_per_day": _number(dose) for drug, dose in visit.medication.daily_doses.items()}
        row |= {name: _number(value) for name, value in visit.indices.items()}
        for hormone in visit.levels:
            row |= _level_cells(result.analysis, visit, changes, hormone, units)
        yield row


def _verdict_headings(hormone: str, units: Units) -> list[str]:
    unit = unit_in_heading(hormone, units)
    endings = (
        "censoring",
        f"range_low_{unit}",
        f"range_high_{unit}",
        "range_source",
        "against_range",
        "change_percent",
    )
    return [f"{hormone}_{ending}" for ending in endings]


def _level_cells(
    analysis: Analysis, visit: Visit, changes: Mapping[str, Change], hormone: str, units: Units
) -> Row:
    factor = units.factor(hormone)
    applicable = range_at(analysis, visit, hormone)
    cells = [
        visit.censoring[hormone],
        _number(applicable.low * factor) if applicable else None,
        _number(applicable.high * factor) if applicable else None,
        applicable.source.value if applicable else None,
        verdict_at(analysis, visit, hormone),
        _number(changes[hormone].percent) if hormone in changes else None,
    ]
    level: Row = {column_heading(hormone, "estimate", units): rounded(visit.levels[hormone] * factor)}
    return level | dict(zip(_verdict_headings(hormone, units), cells, strict=True))


def _number(value: float | None) -> float | None:
    return None if value is None or math.isinf(value) else rounded(value)
