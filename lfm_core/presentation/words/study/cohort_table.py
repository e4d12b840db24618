"""A cohort's findings with one row for each patient, and its warnings with each said once.

In the rows, numbers stay numbers, so that the table sorts.
"""

from collections import Counter
from collections.abc import Sequence

from lfm_core.clinical.fit.analysis import fitted_stretch
from lfm_core.clinical.groups.occasions import OUTSIDE_STRETCH
from lfm_core.clinical.history.indices import INDICES
from lfm_core.clinical.history.ranges import verdict_at
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.parts import ABSENT, Table
from lfm_core.presentation.words.patient.levels import FLAGS
from lfm_core.presentation.words.patient.notices import is_file_note
from lfm_core.presentation.words.patient.sections import KIND_WORDS, shown_notices
from lfm_core.presentation.words.units import Units, common_units
from lfm_core.records.clock import describe_time
from lfm_core.records.hormones import HORMONES, LABELS
from lfm_core.records.phrases import counted
from lfm_core.records.record import Notice

Row = dict[str, str | float | None]
REMARKS = "Warnings"
OUT_OF_RANGE = "Out of range"
COUNT_WORDS = {
    "ok": "with curves",
    "poor_fit": "with a poor fit",
    "undetermined": "with undetermined curves",
    "levels_only": "with levels only",
    "failed": "failed",
}
MOST_NAMED = 8
# A warning that quotes each patient's own values is given in this many wordings, and then counted.
MOST_WORDINGS = 3


def cohort_rows(patients: Sequence[PatientResult]) -> list[Row]:
    """Give a row for each patient, without any column that is empty, nor a status that all share."""
    units = common_units(patients[0].analysis.settings, (result.analysis.record for result in patients))
    rows = [_row(result, position, units) for position, result in enumerate(patients)]
    headings = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    if len({row["Status"] for row in rows}) == 1:
        headings.remove("Status")
    return [{name: row[name] for name in headings} for row in rows]


def cohort_table(patients: Sequence[PatientResult]) -> Table:
    """Give the rows as text, without the warnings."""
    rows = cohort_rows(patients)
    headings = [name for name in rows[0] if name != REMARKS]
    cells = [[_text(row[name]) for name in headings] for row in rows]
    return Table("Patients", headings, cells, table_note(patients))


def table_note(patients: Sequence[PatientResult]) -> str:
    """Say which occasion a row is of, what each index is, and what it assumes."""
    notes = []
    if any(len(result.occasions) > 1 for result in patients):
        notes.append("Of several occasions, a row gives the most densely sampled, and the latest of equals.")
    visits = list(filter(None, (result.findings.main_visit for result in patients)))
    assumed = Counter(name for visit in visits for name in visit.assumed_absent)
    for name, index in INDICES.items():
        if any(visit.indices[name] is not None for visit in visits):
            note = f"{index.label} estimates {index.meaning}"
            if assumed[name]:
                note += f", and assumes no {index.voided_by[0]} for the {assumed[name]:,} with none on record"
            notes.append(f"{note}.")
    return " ".join(notes)


def cohort_counts(patients: Sequence[PatientResult]) -> str:
    """Count the patients by how their fit went, as in "28 patients: 26 with curves, 2 failed"."""
    everyone = counted(len(patients), "patient")
    counts = Counter(wording.standing(result.analysis) for result in patients)
    if set(counts) == {"levels_only"}:
        return everyone
    if set(counts) == {"ok"}:
        return f"{everyone}, all with curves"
    parts = [f"{counts[key]:,} {words}" for key, words in COUNT_WORDS.items() if counts[key]]
    return f"{everyone}: {', '.join(parts)}"


def cohort_warnings(patients: Sequence[PatientResult]) -> list[str]:
    """Give each warning once, with those whom it concerns. The notes on the file come last."""
    names_by_kind: dict[tuple, dict[str, list[str]]] = {}
    for position, result in enumerate(patients):
        name = wording.patient_name(result.analysis.record, position)
        for notice in _notices(result):
            kind = (is_file_note(notice), notice.code, notice.reason)
            names_by_kind.setdefault(kind, {}).setdefault(notice.message, []).append(name)
    lines = []
    for (is_note, _, _), names_by_message in sorted(names_by_kind.items(), key=lambda item: item[0][0]):
        word = "Note" if is_note else "Warning"
        wordings = list(names_by_message.items())
        for message, names in wordings[:MOST_WORDINGS]:
            whom = "everyone" if len(names) == len(patients) else _some_of(names)
            lines.append(f"{word} for {whom}: {message}")
        if others := [name for _, names in wordings[MOST_WORDINGS:] for name in names]:
            lines.append(f"There is a like {word.lower()} for {_some_of(list(dict.fromkeys(others)))}.")
    return lines


def _some_of(names: Sequence[str]) -> str:
    shown = ", ".join(names[:MOST_NAMED])
    return f"{shown} and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else shown


def _row(result: PatientResult, position: int, units: Units) -> Row:
    record = result.analysis.record
    standing = wording.standing(result.analysis)
    kind = result.findings.kind
    status = KIND_WORDS[kind] if kind and standing == "levels_only" else wording.STATUS_WORDS[standing]
    return {
        "Patient": wording.patient_name(record, position),
        "Group": record.group,
        "Status": wording.capitalised(status),
        "Occasions": len(result.occasions) if len(result.occasions) > 1 else None,
        **_level_cells(result, units),
        **_day_cells(result),
        **_index_cells(result),
        REMARKS: " ".join(notice.message for notice in _notices(result)) or None,
    }


def _notices(result: PatientResult) -> list[Notice]:
    """List the warnings of every occasion. That samples lie outside one stretch is no news among several."""
    notices = (notice for part in (result, *result.occasions) for notice in shown_notices(part))
    is_one = len(result.occasions) < 2
    return list({n.message: n for n in notices if is_one or n.reason != OUTSIDE_STRETCH}.values())


def _level_cells(result: PatientResult, units: Units) -> Row:
    """Give the levels, and name those out of range. An assay's limit leaves its cell empty."""
    visit = result.findings.main_visit
    cells: Row = dict.fromkeys(map(units.heading, HORMONES))
    cells[OUT_OF_RANGE] = None
    if visit is None:
        return cells
    flagged = []
    for hormone in visit.levels:
        if not visit.censoring[hormone]:
            cells[units.heading(hormone)] = _rounded(visit.levels[hormone] * units.factor(hormone))
        if flag := FLAGS.get(verdict_at(result.analysis, visit, hormone) or ""):
            flagged.append(f"{LABELS[hormone]} {flag}")
    return cells | {OUT_OF_RANGE: ", ".join(flagged) or None}


def _day_cells(result: PatientResult) -> Row:
    day = result.findings.day
    surge = result.findings.surge
    test = result.findings.trh_test
    peak = day.trh.peak if day.trh and day.trh.peak and not day.trh.peak.at_edge else None
    ratio = day.secretion_night_to_day
    return {
        "TRH peak": describe_time(fitted_stretch(result.analysis), peak.time_h.estimate) if peak else None,
        "Secretion, night / day": round(ratio.estimate, 2) if ratio else None,
        "Surge (%)": round(surge.percent) if surge else None,
        "Pulses a day": round(day.pulses.per_day, 1) if day.pulses else None,
        "TRH test (fold)": round(test.fold, 1) if test and test.fold else None,
    }


def _index_cells(result: PatientResult) -> Row:
    visit = result.findings.main_visit
    return {index.label: _rounded(visit.indices[name]) if visit else None for name, index in INDICES.items()}


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.3g}")


def _text(cell: str | float | None) -> str:
    if cell is None:
        return ABSENT
    return cell if isinstance(cell, str) else wording.number(cell)
