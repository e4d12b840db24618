"""A report's audit trail: where a record came from, its samples, and every correction that was made."""

import math
from datetime import date
from itertools import compress

import numpy as np

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.parts import ABSENT, Cell, Table
from lfm_core.presentation.words.patient.sections import KIND_WORDS, sections
from lfm_core.presentation.words.units import units_of
from lfm_core.records.clock import describe_time
from lfm_core.records.record import Correction, Kind, Record

# A list longer than this is set in blocks side by side, with at most MOST_COLUMNS columns in all.
LONGEST_BLOCK = 9
MOST_COLUMNS = 8
# One more than the result's own tables give.
DIGITS = 4


def source_text(source: str | None) -> str:
    """Say which files a report was made from, and when."""
    made = f"Made on {date.today().isoformat()}."
    return f"Source: {source}. {made}" if source else made


def corrections_of(record: Record) -> list[Correction]:
    """List the corrections made in reading the file, and what the user said of the record."""
    corrections = list(record.corrections)
    if record.kind:
        corrections.append(Correction("Shown as", "automatic", KIND_WORDS[record.kind]))
    for time_h in record.injections_h:
        corrections.append(
            Correction("TRH injection", "none declared", f"at {describe_time(record, time_h)}")
        )
    return corrections


def correction_text(correction: Correction) -> str:
    return f"{correction.what}: was {correction.old or 'empty'}, now {correction.new or 'left out'}"


def corrections_table(record: Record) -> Table | None:
    rows = [
        [wording.capitalised(correction.what), correction.old or "(empty)", correction.new or "(left out)"]
        for correction in corrections_of(record)
    ]
    return Table("Corrections by the user", ["What", "Old", "New"], rows) if rows else None


def samples_table(result: PatientResult) -> Table | None:
    """List the samples as they were analysed, but for those that the levels or the visits already give."""
    analysis = result.analysis
    record = analysis.record
    is_given = _already_given(result)
    if is_given.all():
        return None
    headings = ["Sample", *(_heading(analysis, hormone) for hormone in record.measured)]
    columns = [_cells(analysis, hormone) for hormone in record.measured]
    times = [_sample_time(record, time_h) for time_h in record.time_h.tolist()]
    rows = [list(row) for row in compress(zip(times, *columns, strict=True), ~is_given)]
    blocks = min(math.ceil(len(rows) / LONGEST_BLOCK), MOST_COLUMNS // len(headings)) or 1
    length = math.ceil(len(rows) / blocks)
    rows += [[""] * len(headings)] * (length * blocks - len(rows))
    side_by_side = [[cell for row in rows[first::length] for cell in row] for first in range(length)]
    title = "Samples that are not given in full above" if is_given.any() else "Samples"
    return Table(title, headings * blocks, side_by_side)


def _already_given(result: PatientResult) -> np.ndarray:
    """Mark each sample that is a visit of its own and on show, with no digit lost and nothing left out."""
    analysis = result.analysis
    time_h = analysis.record.time_h
    parts = sections(result)
    shown = [section.visit for section in parts if section.visit]
    if any(section.kind is Kind.HISTORY for section in parts):
        shown = list(result.findings.visits)
    moments_h = [visit.time_h for visit in shown if visit.end_h == visit.time_h]
    times_h, counts = np.unique(time_h, return_counts=True)
    is_given = np.isin(time_h, moments_h) & np.isin(time_h, times_h[counts == 1])
    for hormone in analysis.record.measured:
        is_whole = [
            wording.number(level) == wording.number(level, DIGITS) for level in _levels(analysis, hormone)
        ]
        is_given &= np.array(is_whole) & ~analysis.outliers[hormone]
    return is_given


def _heading(analysis: Analysis, hormone: str) -> str:
    heading = units_of(analysis).heading(hormone)
    return f"{heading}, from the total" if hormone in analysis.record.from_total else heading


def _sample_time(record: Record, time_h: float) -> str:
    """Close samples without a clock are told apart by the time elapsed."""
    is_short = record.start_clock_h is None and 0 < record.time_h[-1] - record.time_h[0] < 24
    return describe_time(record, time_h) if is_short else wording.visit_time(record, time_h)


def _levels(analysis: Analysis, hormone: str) -> np.ndarray:
    return analysis.record.values[hormone] * units_of(analysis).factor(hormone)


def _cells(analysis: Analysis, hormone: str) -> list[str]:
    cells = []
    signs = analysis.record.censoring[hormone]
    for level, sign, is_wild in zip(
        _levels(analysis, hormone), signs, analysis.outliers[hormone], strict=True
    ):
        text = ABSENT if math.isnan(level) else wording.CENSORING_SIGNS[sign] + wording.number(level, DIGITS)
        cells.append(Cell(text, "left out", marked=True) if is_wild else text)
    return cells
