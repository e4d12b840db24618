"""A history's findings in plain words: each hormone's latest change, and what the dose did.

What a clinician would least expect comes first: a change against the dose, or a TSH that has not responded.
"""

from lfm_core.clinical.history.changes import Change, slow_change
from lfm_core.clinical.history.feedback import missing_response
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.clinic.change_words import (
    VERBS,
    course_text,
    dose_course,
    dose_summary,
    hormone_label,
    new_doses,
    other_causes,
    variation_note,
)
from lfm_core.presentation.words.clinic.feedback_statements import (
    line_statement,
    missing_response_sentence,
    missing_response_statement,
)
from lfm_core.presentation.words.parts import Statement
from lfm_core.presentation.words.wording import capitalised, hormone_names
from lfm_core.records.phrases import listed

PARTICIPLES = {+1: "risen", -1: "fallen"}
VERDICTS = {True: "exceeds ordinary variation", False: "is within ordinary variation"}
DOSE_BACKGROUND = (
    "More thyroid hormone lowers TSH, and antithyroid drugs raise it. The dose is the one on record, which "
    "may differ from what was taken or absorbed."
)
RECENT_DOSE = "The dose changed less than 6 weeks before this visit"


def history_course(result: PatientResult) -> str:
    """Say in one sentence, for a result's opening, what most marks the change up to the last visit."""
    latest = list(result.findings.changes[-1].values())
    if against := [change for change in latest if change.is_against_the_dose]:
        return f"{_against_text(against[0])}."
    if unanswered := missing_response_sentence(result, result.findings.visits[-1]):
        return unanswered
    if not latest:
        return ""
    lead = latest[0]
    if moved := next((change for change in latest if change.is_clear), None):
        return _clear_course(result, moved)
    label = hormone_label(lead)
    since = _day(result, lead.before)
    if lead.expected_direction and lead.percent is not None:
        expected = PARTICIPLES[lead.expected_direction]
        return f"{label} has not clearly {expected} since {since}, although {dose_summary(lead)}."
    if drift := _drift(result, lead):
        return f"{label} has gradually {PARTICIPLES[drift.direction]} since {_day(result, drift.before)}."
    if lead.beyond_variation is False:
        return f"{label} has not clearly changed since {since}."
    return f"Since {since}, {course_text(result.analysis, lead)}."


def history_statements(result: PatientResult) -> list[Statement]:
    """List the findings of the visits as a whole, the most important first."""
    findings = result.findings
    if not findings.visits:
        return []
    last_visit = findings.visits[-1]
    latest = list(findings.changes[-1].values())
    dose = _dose_statement(last_visit, latest)
    response = missing_response_statement(result, last_visit)
    hormones = _hormone_statements(result, latest)
    if any(change.is_against_the_dose for change in latest):
        found = [dose, response, *hormones]
    else:
        found = [response, *hormones[:1], dose, *hormones[1:]]
    return list(filter(None, [*found, *_earlier_doses(result, latest), line_statement(result)]))


def _clear_course(result: PatientResult, change: Change) -> str:
    """Say that a hormone has risen or fallen, with what could explain it, or that the dose does not."""
    sentence = (
        f"{hormone_label(change)} has {PARTICIPLES[change.direction]} since {_day(result, change.before)}"
    )
    if change.before.interferents:
        return f"{sentence}, when the file names {listed(change.before.interferents)}."
    if change.direction == change.expected_direction:
        return f"{sentence}, as {dose_summary(change)}."
    if causes := other_causes(change):
        return f"{sentence}; {listed(causes)} may play a part."
    return f"{sentence}, with no change of dose on record." if _is_on_one_dose(change) else f"{sentence}."


def _hormone_statements(result: PatientResult, latest: list[Change]) -> list[Statement]:
    """Describe each hormone's latest change. An ordinary one comes last, and only for the leading hormone."""
    findings = result.findings
    unanswered = missing_response(result.analysis, findings.visits, findings.visits[-1])
    # The statement on a missing response gives the changes of these two itself.
    told = ("tsh", "ft4") if unanswered and unanswered.changes else ()
    if "tsh" not in findings.visits[-1].levels:
        latest = [*latest, *_changes_of_tsh(result)[-1:]]
    found = []
    for change in sorted(latest, key=lambda change: change.beyond_variation is False):
        drift = _drift(result, change)
        if change.hormone not in told and (change is latest[0] or change.is_clear or drift):
            found.append(_change_statement(result, drift or change, is_drift=drift is not None))
    return found


def _change_statement(result: PatientResult, change: Change, is_drift: bool) -> Statement:
    since = _day(result, change.before)
    if is_drift:
        sentences = [f"Since {since}, the steps add up to more than ordinary variation."]
    elif change.beyond_variation is None:
        sentences = [f"The earlier result is from {since}."]
    else:
        sentences = [f"The change since {since} {VERDICTS[change.beyond_variation]}."]
    if change.is_clear and (causes := other_causes(change)):
        sentences.append(f"{capitalised(listed(causes))} may play a part.")
    if change.after is not result.findings.visits[-1]:
        sentences.append(f"It was last measured on {_day(result, change.after)}.")
    headline = course_text(result.analysis, change)
    return Statement(change.hormone, headline, " ".join(sentences), variation_note([change]))


def _dose_statement(visit: Visit, latest: list[Change]) -> Statement | None:
    """Say what the dose did before the last visit, and which hormones moved with it or against it."""
    is_recent = visit.medication.settled is False and not visit.medication.after_large_dose
    if not latest or not new_doses(latest[0]):
        return Statement("tsh", "TSH may not have settled", f"{RECENT_DOSE}.") if is_recent else None
    lead = latest[0]
    # A hormone that was last measured at another visit spans other doses.
    alike = [change for change in latest if change.before is lead.before]
    against = [change.hormone for change in alike if change.is_against_the_dose]
    along = [
        change.hormone
        for change in alike
        if change.is_clear and change.direction == change.expected_direction
    ]
    sentences = []
    if against:
        sentences.append(f"{hormone_names(against)} moved against the dose.")
    if along:
        sentences.append(f"{hormone_names(along)} moved with the dose.")
    if lead.expected_direction and lead.percent is not None and not lead.is_clear:
        sentences.append(f"{hormone_label(lead)} has not clearly followed.")
    if is_recent:
        sentences.append(f"{RECENT_DOSE}, so TSH may not have settled.")
    return Statement(lead.hormone, capitalised(dose_course(lead)), " ".join(sentences), DOSE_BACKGROUND)


def _earlier_doses(result: PatientResult, latest: list[Change]) -> list[Statement]:
    """Recall the last change of dose, if it is not the latest step, and the last that TSH went against."""
    last_visit = result.findings.visits[-1]
    earlier = [c for c in reversed(_changes_of_tsh(result)) if c.after is not last_visit and new_doses(c)]
    against = next((change for change in earlier if change.is_against_the_dose), None)
    found = []
    if earlier and earlier[0] is not against and not any(map(new_doses, latest)):
        headline = f"At the last change of dose, {dose_course(earlier[0])}"
        detail = f"By {_day(result, earlier[0].after)}, {course_text(result.analysis, earlier[0])}."
        found.append(Statement("tsh", headline, detail, DOSE_BACKGROUND))
    if against:
        day = _day(result, against.after)
        detail = f"By {day}, {dose_course(against)}, and {course_text(result.analysis, against)}."
        found.append(Statement("tsh", f"Earlier, {_against_text(against)}", detail, DOSE_BACKGROUND))
    return found


def _against_text(change: Change) -> str:
    return f"{hormone_label(change)} {VERBS[change.direction]} although {dose_summary(change)}"


def _is_on_one_dose(change: Change) -> bool:
    """Tell whether the patient is treated, and both visits are on the same known doses."""
    doses = change.after.medication.daily_doses
    are_known = None not in doses.values()
    return are_known and any(doses.values()) and doses == change.before.medication.daily_doses


def _drift(result: PatientResult, change: Change) -> Change | None:
    """Find the slow drift of which a small latest change is the last step, if there is one."""
    is_small = change.is_judged and not change.is_clear
    return slow_change(result.findings.visits, change.hormone) if is_small else None


def _changes_of_tsh(result: PatientResult) -> list[Change]:
    return [changes["tsh"] for changes in result.findings.changes if "tsh" in changes]


def _day(result: PatientResult, visit: Visit) -> str:
    return wording.visit_day(result.analysis.record, visit.time_h)
