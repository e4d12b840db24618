"""What a result opens with: who the patient is, the levels against their ranges, and then the time course."""

import numpy as np

from lfm_core.clinical.fit.outliers import without
from lfm_core.clinical.history.circumstances import Stage
from lfm_core.clinical.history.ranges import range_at
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.clinic import dynamic_statements
from lfm_core.presentation.words.clinic.feedback_statements import missing_response_sentence
from lfm_core.presentation.words.clinic.history_statements import history_course
from lfm_core.presentation.words.patient.levels import FLAGS, NO_RANGE, judged_level, level_text
from lfm_core.presentation.words.units import units_of
from lfm_core.presentation.words.wording import capitalised, hormone_names, number
from lfm_core.records.hormones import LABELS
from lfm_core.records.phrases import counted, listed
from lfm_core.records.record import Kind

DAYS_A_YEAR = 365.25


def opening(result: PatientResult) -> str:
    """Give both opening sentences. It is empty for a result without visits, such as a cohort's mean."""
    return " ".join(filter(None, [levels_sentence(result), course_sentence(result)]))


def patient_facts(result: PatientResult) -> str:
    """Give what is known of the person, such as "Female, born 1968-02-14, aged 57 years"."""
    person = result.analysis.record.person
    visits = result.findings.visits
    facts = []
    if person.sex:
        facts.append(person.sex if len(person.sex) > 2 else f"sex {person.sex}")
    if person.birth_date:
        facts.append(f"born {person.birth_date.isoformat()}")
    at_last_visit = []
    if visits and visits[-1].age_years is not None:
        at_last_visit.append(f"aged {_age_text(visits[-1].age_years)}")
    if visits and visits[-1].stage is Stage.PREGNANT:
        at_last_visit.append("probably pregnant" if visits[-1].circumstances.is_inferred else "pregnant")
    if at_last_visit:
        facts.append(listed(at_last_visit) + (" at the last visit" if len(visits) > 1 else ""))
    return capitalised(", ".join(facts))


def levels_sentence(result: PatientResult) -> str:
    """Set the levels against their ranges, with those that are out of range first."""
    visit = _opening_visit(result)
    if visit is None:
        return ""
    analysis = result.analysis
    sides = {hormone: judged_level(analysis, visit, hormone).side for hormone in visit.levels}
    clauses = []
    if sides.get("tsh") in FLAGS:
        clauses.append(f"TSH is {FLAGS[str(sides.pop('tsh'))]} at {level_text(analysis, visit, 'tsh')}")
    for side, words in (FLAGS | {"within": "within range"}).items():
        if hormones := [hormone for hormone in sides if sides[hormone] == side]:
            clauses.append(f"{hormone_names(hormones)} {'is' if len(hormones) == 1 else 'are'} {words}")
    unjudged = [hormone for hormone in sides if sides[hormone] is None]
    if not clauses:
        clauses.append(listed([f"{LABELS[h]} is {level_text(analysis, visit, h)}" for h in unjudged]))
        if visit.stage is not Stage.ADULT and range_at(analysis, visit, unjudged[0]) is None:
            clauses.append(f"there is {NO_RANGE[visit.stage]}")
    elif unjudged:
        clauses.append(f"{hormone_names(unjudged)} {'is' if len(unjudged) == 1 else 'are'} not judged")
    return f"{_whose_levels(result, visit)}{'; '.join(clauses)}."


def course_sentence(result: PatientResult) -> str:
    """Say the most important thing about the time course. For a single draw, that may be nothing."""
    visit = _opening_visit(result)
    if visit is None:
        return ""
    if visit.interferents:
        return f"The file names {listed(visit.interferents)}, so these results may be false."
    findings = result.findings
    units = units_of(result.analysis)
    if findings.kind is Kind.TRH_TEST and findings.trh_test:
        return dynamic_statements.response_sentence(findings.trh_test, units.name("tsh"))
    if findings.kind is Kind.SURGE_TEST and findings.surge:
        return dynamic_statements.night_sentence(findings.surge, units.name("tsh"))
    if findings.kind is Kind.DAY and sum(visit.kind is Kind.DAY for visit in findings.visits) < 2:
        return _day_course(result)
    if len(findings.visits) > 1 and findings.kind is not Kind.SINGLE_DRAW:
        return history_course(result)
    return missing_response_sentence(result, visit)


def _opening_visit(result: PatientResult) -> Visit | None:
    """Choose the visit that the opening is about: that of the test, or else the last."""
    findings = result.findings
    if findings.kind is None or not findings.visits:
        return None
    return findings.main_visit if findings.kind in (Kind.TRH_TEST, Kind.SURGE_TEST) else findings.visits[-1]


def _whose_levels(result: PatientResult, visit: Visit) -> str:
    """Give the words before the levels that say which they are, such as "At the last visit, "."""
    visits = result.findings.visits
    if len(visits) > 1 and visit is visits[-1]:
        return "At the last visit, "
    if len(visits) > 1:
        return f"At the visit of {wording.visit_day(result.analysis.record, visit.time_h)}, "
    if visit.trh_tests:
        return "At baseline, "
    return "On average, " if visit.draws > 1 else ""


def _day_course(result: PatientResult) -> str:
    """Give the lowest and the highest sample of a day. The findings say what the night did."""
    analysis = result.analysis
    record = without(analysis.record, analysis.outliers)
    hormone = record.measured[0]
    units = units_of(analysis)
    values = record.values[hormone] * units.factor(hormone)
    low, high = (
        wording.CENSORING_SIGNS[record.censoring[hormone][position]] + number(values[position])
        for position in (np.nanargmin(values), np.nanargmax(values))
    )
    extent = f"stayed at {low}" if low == high else f"ran between {low} and {high}"
    over = wording.over(record, float(np.ptp(record.time_h)))
    return f"{LABELS[hormone]} {extent} {units.name(hormone)}{over}."


def _age_text(years: float) -> str:
    """Give an age as paediatricians do: in days, then weeks, then months, and from two on in years."""
    days = round(years * DAYS_A_YEAR)
    if years == 0:
        return "under 1 year"
    if days < 28:
        return counted(days, "day")
    if days < 90:
        return counted(days // 7, "week")
    if years < 2 and years != 1:
        return counted(int(years * 12 + 1e-6), "month")
    return counted(int(years), "year")
