"""A history as tables: the visits, and the changes between them."""

from collections.abc import Mapping

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.changes import Change
from lfm_core.clinical.history.circumstances import Stage
from lfm_core.clinical.history.ranges import Source, range_at
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.clinic.change_words import CAUTION_WORDS, change_size, variation_note
from lfm_core.presentation.words.clinic.dynamic_statements import surge_size
from lfm_core.presentation.words.parts import ABSENT, Cell, Table
from lfm_core.presentation.words.patient.levels import averaging, judged_level
from lfm_core.presentation.words.patient.medication import taken_at
from lfm_core.presentation.words.units import units_of
from lfm_core.records.hormones import DRUGS, LABELS

VERDICT_WORDS = {True: "beyond", False: "within", None: ""}
RANGE_PREFIXES = {Source.LABORATORY: "", Source.USER: "yours: ", Source.GENERIC: "generic: "}
LONGEST_COMMENT = 60


def visits_table(result: PatientResult) -> Table:
    """Give each visit's dose and levels, with the range that judges each level."""
    analysis = result.analysis
    visits = result.findings.visits
    columns = {"Visit": [wording.visit_time(analysis.record, visit.time_h) for visit in visits]}
    for drug in DRUGS:
        if any(visit.medication.daily_doses.get(drug, 0) != 0 for visit in visits):
            columns[f"{drug.capitalize()} a day"] = [taken_at(visit, drug) for visit in visits]
    for hormone in analysis.record.measured:
        columns[units_of(analysis).heading(hormone)] = [_level(analysis, visit, hormone) for visit in visits]
    if any(remarks := [_remarks(visit) for visit in visits]):
        columns["Remarks"] = remarks
    note = ""
    if any(visit.medication.settled is False for visit in visits):
        note = "Not settled: within 6 weeks of a change of dose, which TSH takes that long to follow."
    return _of_columns("Visits", columns, note)


def changes_table(result: PatientResult) -> Table | None:
    """Give each hormone's change since it was last measured, and what else changed."""
    record = result.analysis.record
    findings = result.findings
    compared = [(visit, own) for visit, own in zip(findings.visits, findings.changes, strict=True) if own]
    if not compared:
        return None
    columns = {"Visit": [wording.visit_time(record, visit.time_h) for visit, _ in compared]}
    for hormone in record.measured:
        if any(hormone in own for _, own in compared):
            columns[LABELS[hormone]] = [_change_cell(own.get(hormone)) for _, own in compared]
    if any(remarks := [_what_else_changed(own) for _, own in compared]):
        columns["Remarks"] = remarks
    changes = [change for _, own in compared for change in own.values()]
    is_judged = any(change.beyond_variation is not None for change in changes)
    note = "Each is marked as within or beyond a healthy adult's variation, where that applies."
    table = _of_columns("Change since the last measurement", columns, note if is_judged else "")
    return table._replace(more=variation_note(changes))


def _level(analysis: Analysis, visit: Visit, hormone: str) -> str:
    if hormone not in visit.levels:
        return ABSENT
    level = judged_level(analysis, visit, hormone)
    if hormone in analysis.record.from_total:
        return level.cell("from the total")
    applicable = range_at(analysis, visit, hormone)
    if applicable is None or applicable.is_span_of_assays:
        return level.cell()
    return level.cell(RANGE_PREFIXES[applicable.source] + level.limits)


def _remarks(visit: Visit) -> str:
    """Give what bears on a visit's levels, and then the file's own comments."""
    written = visit.context.remarks
    repeated = {text for text in written for other in written if text != other and other.startswith(text)}
    comments = "; ".join(text for text in written if text not in repeated)
    if len(comments) > LONGEST_COMMENT:
        comments = comments[: LONGEST_COMMENT - 1].rstrip() + "…"
    remarks = [averaging(visit), *(name for name in visit.interferents if name not in comments.lower())]
    if visit.stage is Stage.PREGNANT and "pregnant" not in comments.lower():
        remarks.append("probably pregnant" if visit.circumstances.is_inferred else "pregnant")
    if visit.surge and visit.surge.is_clear:
        remarks.append(f"surge {surge_size(visit.surge)}")
    if visit.medication.settled is False:
        remarks.append("not settled")
    return "; ".join(filter(None, [*remarks, visit.context.laboratory, comments]))


def _change_cell(change: Change | None) -> str:
    if change is None:
        return ABSENT
    verdict = change.beyond_variation
    return Cell(change_size(change), VERDICT_WORDS[verdict], marked=bool(verdict))


def _what_else_changed(changes: Mapping[str, Change]) -> str:
    """Say which of a visit's clear changes went with the dose or against it, and what else differs."""
    clear = [change for change in changes.values() if change.is_clear]
    remarks = []
    if against := [change.hormone for change in clear if change.is_against_the_dose]:
        remarks.append(f"{wording.hormone_names(against)} against the dose")
    if along := [change.hormone for change in clear if change.is_with_the_dose]:
        remarks.append(f"{wording.hormone_names(along)} with the dose")
    cautions = {caution for change in clear for caution in change.cautions}
    return "; ".join([*remarks, *(words for caution, words in CAUTION_WORDS.items() if caution in cautions)])


def _of_columns(title: str, columns: Mapping[str, list[str]], note: str) -> Table:
    return Table(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)], note)
