"""A section's findings in plain words, the most important first. They describe, and never diagnose."""

from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words.clinic.dynamic_statements import surge_statement, trh_test_statements
from lfm_core.presentation.words.clinic.feedback_statements import missing_response_statement
from lfm_core.presentation.words.clinic.history_statements import history_statements
from lfm_core.presentation.words.day.day_statements import day_statements, has_night_statement
from lfm_core.presentation.words.parts import Statement
from lfm_core.presentation.words.patient.sections import Section, sections
from lfm_core.records.record import Kind


def statements(result: PatientResult, section: Section | None = None) -> list[Statement]:
    """List the findings of this section, or else of the first."""
    section = section or sections(result)[0]
    if section.kind is Kind.HISTORY:
        return history_statements(result)
    visit = section.visit or result.findings.main_visit
    if visit is None:
        return day_statements(result.analysis, result.findings.day) if result.analysis.profile else []
    unanswered = missing_response_statement(result, visit)
    return [*filter(None, [unanswered]), *_of_the_samples(result, visit)]


def _of_the_samples(result: PatientResult, visit: Visit) -> list[Statement]:
    """Describe the course within one visit, with one statement on the night at most."""
    day = result.findings.day
    surge = [surge_statement(visit.surge, visit.stage)] if visit.surge else []
    if visit.trh_tests:
        profile = result.analysis.profile if visit.fitted and day.trh is not None else None
        tests = [
            found for test in visit.trh_tests for found in trh_test_statements(test, profile, visit.stage)
        ]
        return [*tests, *surge]
    # With no morning in it, a surge test says nothing of when TRH is highest or lowest.
    if visit.kind is Kind.SURGE_TEST or not visit.fitted:
        return surge
    found = day_statements(result.analysis, day, visit.surge)
    return found if has_night_statement(day) else [*found, *surge]
