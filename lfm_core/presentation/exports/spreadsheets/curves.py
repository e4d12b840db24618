"""The fitted curves as CSV, with one row for each occasion and grid time."""

from collections.abc import Iterator

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.exports.json_results.values import TIME_DECIMALS, rounded
from lfm_core.presentation.exports.spreadsheets.csv_file import PARTS, Row, column_heading, csv_file
from lfm_core.presentation.exports.spreadsheets.visits import visit_headings, visit_rows
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.units import Units, chosen_units
from lfm_core.records.clock import clock_text
from lfm_core.records.hormones import HORMONES


def curves_csv(cohort: Cohort) -> bytes:
    """Write every curve at each instant, with its band. A patient without curves gets a row for each visit.

    The units are those that the user chose, or else SI, so that no file changes a script's columns.
    """
    units = chosen_units(cohort.settings)
    curves = [column_heading(name, part, units) for name in ("trh", *HORMONES) for part in PARTS]
    headings = ["patient", "time_h", "clock", *curves, "in_gap", "status", "simulated"]
    # Added columns come last, so that a script may count on the others' places.
    headings += [*(column_heading("secretion", part, units) for part in PARTS), "group", "occasion"]
    results = (*cohort.patients, *cohort.means)
    rows = [row for position, result in enumerate(results) for row in _patient_rows(result, position, units)]
    if any("visit" in row for row in rows):
        headings += [heading for heading in visit_headings(units) if heading not in headings]
    return csv_file(headings, rows)


def _patient_rows(result: PatientResult, position: int, units: Units) -> Iterator[Row]:
    for number, occasion in enumerate(result.occasions or [result], 1):
        analysis = occasion.analysis
        record = analysis.record
        common: Row = {
            "patient": wording.patient_name(record, position),
            "group": record.group,
            "occasion": number if result.occasions else None,
            "status": wording.standing(analysis),
            "simulated": int(record.simulated),
        }
        rows = _curve_rows(analysis, units) if analysis.profile else visit_rows(occasion, position, units)
        # A patient whose analysis failed has neither curves nor visits, and still gets a row.
        yield from (common | row for row in list(rows) or [{}])


def _curve_rows(analysis: Analysis, units: Units) -> Iterator[Row]:
    profile = analysis.profile
    assert profile is not None
    start_clock_h = analysis.record.start_clock_h
    columns = {
        column_heading(name, part, units): getattr(band, part) * units.factor(name)
        for name, band in profile.curves.items()
        for part in PARTS
    }
    for point, (time_h, supported) in enumerate(zip(profile.time_h.tolist(), profile.supported, strict=True)):
        clock = None if start_clock_h is None else clock_text(start_clock_h + time_h)
        when: Row = {"time_h": round(time_h, TIME_DECIMALS), "clock": clock, "in_gap": int(not supported)}
        yield when | {heading: rounded(values[point]) for heading, values in columns.items()}
