"""One patient's tables, as text that the page, the report and the terminal lay out in their own ways."""

from typing import NamedTuple

from lfm_core.clinical.analysis import Analysis
from lfm_core.clinical.findings import PatientResult
from lfm_core.clinical.findings.cosinor import Cosinor
from lfm_core.clinical.indices import INDICES
from lfm_core.clinical.visits import Visit
from lfm_core.presentation import wording
from lfm_core.presentation.statements import against_range, level_text
from lfm_core.presentation.wording import from_to, number, shown_range, shown_unit, with_interval
from lfm_core.records.hormones import LABELS

FLAGS = {"below": " low", "above": " high"}
ABSENT = "–"


class Table(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    note: str = ""


def patient_tables(result: PatientResult) -> list[Table]:
    return [table for build in (levels_table, visits_table, rhythm_table) if (table := build(result))]


def levels_table(result: PatientResult) -> Table | None:
    """The fitted stretch or the latest visit, with its indices."""
    analysis, visit = result.analysis, result.findings.main_visit
    if visit is None:
        return None
    rows = [
        [
            _hormone_heading(analysis, h),
            _level(analysis, visit, h),
            from_to(*shown_range(h, analysis.settings)),
        ]
        for h in visit.levels
    ]
    for name, index in INDICES.items():
        value = visit.withheld.get(name) or _index(visit, name)
        rows.append([_index_heading(name), value, from_to(*index.reference_range)])
    title = _averaging(visit) or "levels"
    if len(result.findings.visits) > 1:
        title += f", {wording.visit_time(analysis.record, visit.time_h)}"
    return Table(title[0].upper() + title[1:], ["", "Value", "Reference"], rows)


def visits_table(result: PatientResult) -> Table | None:
    analysis, visits, hormones = result.analysis, result.findings.visits, result.analysis.record.measured
    if len(visits) < 2:
        return None
    headings = ["Visit", *(_hormone_heading(analysis, h) for h in hormones), *map(_index_heading, INDICES)]
    rows = [
        [
            wording.visit_time(analysis.record, visit.time_h) + f", {_averaging(visit)}" * (visit.draws > 1),
            *(_level(analysis, visit, hormone) for hormone in hormones),
            *(_index(visit, name) for name in INDICES),
        ]
        for visit in visits
    ]
    reasons = {f"{INDICES[name].label} {why}." for visit in visits for name, why in visit.withheld.items()}
    return Table("Visits", headings, rows, " ".join(sorted(reasons)))


def rhythm_table(result: PatientResult) -> Table | None:
    if not result.findings.cosinors:
        return None
    rows = [_rhythm_row(result.analysis, name, fit) for name, fit in result.findings.cosinors.items()]
    note = "The 24-hour cosine that follows each best. The amplitude is half its swing."
    if result.analysis.record.start_clock_h is None:
        note += " With no time of day, peaks are in hours after the first sample."
    return Table("Daily rhythm (cosinor)", ["", "Mean (mesor)", "Amplitude", "Peak"], rows, note)


def _averaging(visit: Visit) -> str:
    return "basal TSH, before its rise" if visit.basal else f"mean of {visit.draws} draws" * (visit.draws > 1)


def _rhythm_row(analysis: Analysis, name: str, cosinor: Cosinor) -> list[str]:
    factor, record = wording.shown_factor(name, analysis.settings), analysis.record
    peak = cosinor.peak_time_h and with_interval(
        cosinor.peak_time_h, lambda t: wording.time_of_day(record, t)
    )
    return [
        _hormone_heading(analysis, name),
        number(cosinor.mesor * factor),
        with_interval(cosinor.amplitude, lambda size: number(round(size * factor, 4), 2)),
        peak or "no clear rhythm",
    ]


def _hormone_heading(analysis: Analysis, name: str) -> str:
    return f"{LABELS[name]} ({shown_unit(name, analysis.settings)})"


def _index_heading(name: str) -> str:
    index = INDICES[name]
    return f"{index.label} ({index.unit})" if index.unit else index.label


def _level(analysis: Analysis, visit: Visit, hormone: str) -> str:
    if hormone not in visit.levels:
        return ABSENT
    limits = analysis.settings.reference_ranges[hormone]
    side = against_range(visit.levels[hormone], limits, visit.censoring[hormone])
    return level_text(analysis, visit, hormone) + FLAGS.get(side or "", "")


def _index(visit: Visit, name: str) -> str:
    if (value := visit.indices[name]) is None:
        return ABSENT
    return number(value) + FLAGS.get(against_range(value, INDICES[name].reference_range) or "", "")
