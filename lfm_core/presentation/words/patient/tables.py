"""One patient's tables, as text that the page, the report and the terminal lay out in their own ways."""

from lfm_core.clinical.dynamic.trh_test import LONGEST_TEST_H
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words.clinic.dynamic_statements import surge_table, trh_test_table
from lfm_core.presentation.words.clinic.history_tables import changes_table, visits_table
from lfm_core.presentation.words.clinic.index_tables import indices_by_visit, indices_table
from lfm_core.presentation.words.day.rhythm_table import rhythm_table
from lfm_core.presentation.words.parts import Table
from lfm_core.presentation.words.patient.sections import Section
from lfm_core.presentation.words.units import units_of
from lfm_core.records.record import Kind


def brief_tables(result: PatientResult, section: Section) -> list[Table]:
    """List the narrow tables, which can stand beside a chart: a test's figures, and the indices."""
    visit = _visit_of(result, section)
    if visit is None:
        return []
    unit = units_of(result.analysis).name("tsh")
    tables = [trh_test_table(test, unit) for test in visit.trh_tests]
    if visit.surge and section.kind is not Kind.DAY:
        tables.append(surge_table(result.analysis.record, visit.surge, unit))
    return [*tables, *filter(None, [indices_table(result.analysis, visit)])]


def wide_tables(result: PatientResult, section: Section) -> list[Table]:
    """List the tables that need a page's whole width: the visits of a history."""
    return [visits_table(result)] if _shows_several_visits(result, section) else []


def detail_tables(result: PatientResult, section: Section) -> list[Table]:
    """List the tables for a second look, which the page folds away."""
    tables = []
    if _shows_several_visits(result, section):
        tables += [changes_table(result), indices_by_visit(result)]
    if section.kind is Kind.DAY:
        tables.append(rhythm_table(result))
        visit = _visit_of(result, section)
        if visit and visit.surge and visit.surge.is_clear:
            unit = units_of(result.analysis).name("tsh")
            tables.append(surge_table(result.analysis.record, visit.surge, unit))
    return list(filter(None, tables))


def undeclared_test_hint(result: PatientResult, section: Section) -> str:
    """Point out that a few close draws, which were not recognised as a TRH test, can be declared one."""
    visit = _visit_of(result, section)
    if visit is None or visit.trh_tests or result.analysis.record.kind or "tsh" not in visit.levels:
        return ""
    if 0 < visit.end_h - visit.time_h <= LONGEST_TEST_H:
        return "If these draws were a TRH test, say so to see the response."
    return ""


def _visit_of(result: PatientResult, section: Section) -> Visit | None:
    visits = result.findings.visits
    return section.visit or (visits[0] if len(visits) == 1 else None)


def _shows_several_visits(result: PatientResult, section: Section) -> bool:
    return section.visit is None and len(result.findings.visits) > 1
