"""The findings for a statistics program: one row per person and occasion, and one number in a cell."""

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.groups.population_cosinor import peak_h
from lfm_core.clinical.groups.quantities import QUANTITIES, TRH_PEAK, Quantity
from lfm_core.clinical.groups.subgroups import Observation
from lfm_core.clinical.history.indices import INDICES
from lfm_core.presentation.exports.json_results.values import rounded
from lfm_core.presentation.exports.spreadsheets.csv_file import PARTS, Row, column_heading, csv_file
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.study.quantity_words import shown_value
from lfm_core.presentation.words.units import Units, chosen_units
from lfm_core.records.clock import clock_text, date_at


def tidy_csv(cohort: Cohort) -> bytes:
    """Write the findings. Every column is always there, and a cell is empty where the data give no number."""
    units = chosen_units(cohort.settings)
    rows = [_who_and_when(seen) | _findings(seen, units) for seen in cohort.study.observations]
    return csv_file(list(rows[0]), rows)


def _who_and_when(seen: Observation) -> Row:
    record = seen.record
    analysis = seen.result.analysis
    first_h = float(record.time_h[0])
    start_clock_h = record.start_clock_h if record.contexts[0].has_clock else None
    return {
        "patient": wording.patient_name(record, seen.position),
        "group": record.group,
        "occasion": seen.occasion,
        "occasion_number": seen.number,
        "date": date_at(record, first_h) if record.occasions_are_dated else None,
        "start_clock": None if start_clock_h is None else clock_text(start_clock_h + first_h),
        "samples": len(record.time_h),
        "status": wording.standing(analysis),
        "warnings": " ".join(dict.fromkeys(notice.code for notice in analysis.notices)),
        "simulated": int(record.simulated),
    }


def _findings(seen: Observation, units: Units) -> Row:
    row: Row = {}
    for quantity in (*QUANTITIES, TRH_PEAK):
        finding = seen.findings.get(quantity.key) or quantity.read(seen.result)
        for part, heading in _headings(quantity, units).items():
            known = not isinstance(finding, str)
            row[heading] = rounded(shown_value(quantity, getattr(finding, part), units)) if known else None
    wave = seen.waves.get("tsh")
    has_clock = wave is not None and seen.record.start_clock_h is not None
    return row | {
        "tsh_cosinor_mesor": None if wave is None else rounded(wave[0]),
        "tsh_cosinor_amplitude": None if wave is None else rounded(abs(complex(*wave[1:]))),
        "tsh_cosinor_peak_clock_h": rounded(peak_h(wave)) if wave is not None and has_clock else None,
    }


def _headings(quantity: Quantity, units: Units) -> dict[str, str]:
    """Name a finding's columns. A level or an index has no interval, which would be the same for everyone."""
    if quantity.hormone:
        return {"estimate": column_heading(quantity.hormone, "estimate", units)}
    if quantity.key in INDICES:
        return {"estimate": quantity.key}
    return {part: quantity.key + suffix for part, suffix in PARTS.items()}
