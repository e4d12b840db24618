"""A history's findings in plain words: the latest changes, what the dose did, and how TSH answered FT4.

What a clinician would least expect comes first: a change against the dose, or a TSH that has not responded.
"""

import math

from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.history.changes import Caution, Change, slow_change
from lfm_core.clinical.history.feedback import MissingResponse, missing_response
from lfm_core.clinical.history.tsh_ft4_line import Line
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.clinic.change_words import (
    CAUTION_WORDS,
    VERBS,
    change_size,
    course_text,
    dose_course,
    dose_summary,
    new_doses,
    variation_note,
)
from lfm_core.presentation.words.parts import Statement
from lfm_core.presentation.words.patient.levels import level_text
from lfm_core.presentation.words.units import units_of
from lfm_core.presentation.words.wording import capitalised, hormone_names, listed, number
from lfm_core.records.hormones import ANTITHYROID_DRUGS, HORMONES, LABELS

DOSE_BACKGROUND = (
    "More thyroid hormone lowers TSH, and antithyroid drugs raise it. The dose is the one on record, which "
    "may differ from what was taken or absorbed."
)
UNSETTLED = "The dose changed less than 6 weeks before this visit, so TSH may not have settled."
FEEDBACK_BACKGROUND = "A low FT4 normally raises TSH, and a high one suppresses it."


def history_statements(result: PatientResult) -> list[Statement]:
    """List the findings of the visits as a whole, the most important first."""
    visits = result.findings.visits
    if not visits:
        return []
    latest = _latest_changes(result)
    dose = _dose_statement(result, latest)
    hormones = [_hormone_statement(result, change, is_lead=change is latest[0]) for change in latest]
    response = missing_response_statement(result, visits[-1])
    if any(change.is_against_the_dose for change in latest):
        found = [dose, response, *hormones]
    else:
        found = [response, *hormones[:1], dose, *hormones[1:]]
    return list(filter(None, [*found, _earlier_change_against_the_dose(result, latest), _line(result)]))


def history_course(result: PatientResult) -> str:
    """Say in one sentence, without numbers, what most marks the latest change."""
    latest = _latest_changes(result)
    if against := [change for change in latest if change.is_against_the_dose]:
        return f"{_against_headline(against[0])}."
    if response := missing_response_statement(result, result.findings.visits[-1]):
        return f"{response.headline}."
    if not latest or latest[0].after is not result.findings.visits[-1]:
        return ""
    change = next((change for change in latest if change.is_large), None) or _drift(result, latest[0])
    if change is None:
        return _unremarkable_course(result, latest)
    moved = f"{LABELS[change.hormone]} has {'risen' if change.direction > 0 else 'fallen'}"
    dose = f", as {dose_summary(change)}" if change.is_with_the_dose and new_doses(change) else ""
    return f"{moved} since {_day(result, change.before)}{dose}."


def missing_response_statement(result: PatientResult, visit: Visit) -> Statement | None:
    """Say that TSH has not responded to an abnormal FT4 at this visit, if that is so."""
    found = _missing_response(result, visit)
    if found is None:
        return None
    analysis = result.analysis
    is_low = found.direction < 0
    if found.changes:
        ft4, tsh = found.changes
        headline = "TSH did not rise as FT4 fell" if is_low else "TSH did not fall as FT4 rose"
        detail = (
            f"Since {_day(result, ft4.before)}, {course_text(analysis, ft4)}, "
            f"and {course_text(analysis, tsh)}."
        )
    else:
        headline = (
            "TSH is not raised, although FT4 is low" if is_low else "TSH is not low, although FT4 is high"
        )
        detail = (
            f"TSH is {level_text(analysis, visit, 'tsh')}, with FT4 at {level_text(analysis, visit, 'ft4')}."
        )
    return Statement("tsh", headline, f"{detail} {_treatment_caveat(found)}".strip(), FEEDBACK_BACKGROUND)


def _missing_response(result: PatientResult, visit: Visit) -> MissingResponse | None:
    so_far = [earlier for earlier in result.findings.visits if earlier.time_h <= visit.time_h]
    return missing_response(result.analysis, so_far)


def _treatment_caveat(found: MissingResponse) -> str:
    """Name the treatment that is known to part TSH from FT4 in this way."""
    medication = found.visit.medication
    if medication.settled is False:
        return "TSH takes about 6 weeks to follow a change of dose."
    if found.direction > 0:
        is_treated = "levothyroxine" in medication.acting
        return "FT4 is higher for some hours after a levothyroxine tablet." if is_treated else ""
    if "liothyronine" in medication.acting:
        return "Liothyronine lowers both."
    if medication.acting.intersection(ANTITHYROID_DRUGS):
        return "A TSH that was suppressed can lag behind an antithyroid drug."
    return ""


def _latest_changes(result: PatientResult) -> list[Change]:
    """List the changes up to the last visit. TSH's latest is among them even if that visit lacks TSH."""
    changes = result.findings.changes
    latest = dict(changes[-1]) if changes else {}
    if last_of_tsh := next((own["tsh"] for own in reversed(changes) if "tsh" in own), None):
        latest["tsh"] = last_of_tsh
    in_order = [latest[hormone] for hormone in HORMONES if hormone in latest]
    return sorted(in_order, key=lambda change: -change.after.time_h)


def _drift(result: PatientResult, change: Change) -> Change | None:
    is_small = change.is_judged and not change.is_large
    return slow_change(result.findings.visits, change.hormone) if is_small else None


def _unremarkable_course(result: PatientResult, latest: list[Change]) -> str:
    """Describe a last step in which no hormone changed by much."""
    lead = latest[0]
    since = _day(result, lead.before)
    if lead.beyond_variation is False:
        return f"The change in {LABELS[lead.hormone]} since {since} is within ordinary variation."
    return f"Since {since}, {course_text(result.analysis, lead)}."


def _hormone_statement(result: PatientResult, change: Change, is_lead: bool) -> Statement | None:
    """Describe one hormone's latest change. An ordinary one is a finding only for the leading hormone."""
    drift = _drift(result, change)
    found = _missing_response(result, result.findings.visits[-1])
    if found and found.changes and change.hormone in ("tsh", "ft4"):
        return None
    if not (is_lead or change.is_large or drift):
        return None
    if drift:
        detail = (
            f"Since {_day(result, drift.before)}, small steps add up to {change_size(drift)}, "
            "which is more than ordinary variation."
        )
        change = drift
    else:
        detail = _verdict(result, change)
    sentences = [detail, _other_causes(change)]
    if change.after is not result.findings.visits[-1]:
        sentences.append(f"It was last measured on {_day(result, change.after)}.")
    headline = course_text(result.analysis, change)
    return Statement(change.hormone, headline, " ".join(filter(None, sentences)), variation_note([change]))


def _verdict(result: PatientResult, change: Change) -> str:
    verdicts = {True: ": more than ordinary variation", False: ": within ordinary variation", None: ""}
    is_treated = any(amount != 0 for amount in change.after.medication.daily_doses.values())
    is_same_dose = change.before.medication.daily_doses == change.after.medication.daily_doses
    is_notable = change.hormone == "tsh" and change.direction != 0 and change.beyond_variation is not False
    has_no_new_dose = is_treated and is_same_dose and not change.is_with_the_dose
    dose = ", with no change of dose on record" if is_notable and has_no_new_dose else ""
    return f"Since {_day(result, change.before)}{dose}{verdicts[change.beyond_variation]}."


def _other_causes(change: Change) -> str:
    """Name what else differs between the visits of a large change. A new dose has a statement of its own."""
    cautions = set(change.cautions) - ({Caution.DOSE} if new_doses(change) else set())
    if not (change.is_large and cautions):
        return ""
    causes = listed([words for caution, words in CAUTION_WORDS.items() if caution in cautions])
    return f"{capitalised(causes)} may play a part."


def _dose_statement(result: PatientResult, latest: list[Change]) -> Statement | None:
    """Say what the dose did before the last visit, and which hormones moved with it or against it."""
    visit = result.findings.visits[-1]
    unsettled = UNSETTLED if visit.medication.settled is False and not visit.medication.large_doses else ""
    dosed = [change for change in latest if change.after is visit and new_doses(change)]
    if not dosed:
        return (
            Statement("tsh", "TSH may not have settled", unsettled.split(",")[0] + ".") if unsettled else None
        )
    against = [change for change in dosed if change.is_against_the_dose]
    along = [change for change in dosed if change.is_large and change.is_with_the_dose]
    lead = (against or dosed)[0]
    if against:
        headline = _against_headline(lead)
        sentences = [f"{capitalised(dose_course(lead))}."]
        if others := [change.hormone for change in against[1:]]:
            sentences.append(f"{hormone_names(others)} moved against it too.")
    else:
        headline = capitalised(dose_course(lead))
        sentences = []
    if along:
        sentences.append(f"{hormone_names([change.hormone for change in along])} moved with the dose.")
    if not against and lead not in along and lead.percent is not None:
        sentences.append(f"{LABELS[lead.hormone]} has not clearly followed.")
    return Statement(lead.hormone, headline, " ".join([*sentences, unsettled]).strip(), DOSE_BACKGROUND)


def _against_headline(change: Change) -> str:
    return f"{LABELS[change.hormone]} {VERBS[change.direction]} although {dose_summary(change)}"


def _earlier_change_against_the_dose(result: PatientResult, latest: list[Change]) -> Statement | None:
    """Recall the last time, before the latest change, that TSH moved against the dose."""
    earlier = (own["tsh"] for own in reversed(result.findings.changes) if "tsh" in own)
    against = (change for change in earlier if change.is_against_the_dose)
    change = next((change for change in against if not any(change is shown for shown in latest)), None)
    if change is None:
        return None
    headline = f"Earlier, {_against_headline(change)}"
    detail = (
        f"By {_day(result, change.after)}, {dose_course(change)}, and {course_text(result.analysis, change)}."
    )
    return Statement("tsh", headline, detail, DOSE_BACKGROUND)


def _line(result: PatientResult) -> Statement | None:
    """Describe the personal TSH-FT4 line, where the visits support one."""
    line = result.findings.line
    if not isinstance(line, Line):
        return None
    units = units_of(result.analysis)
    unit = units.name("ft4")
    slope = Uncertain(*(part / units.factor("ft4") for part in line.slope))
    interval = wording.with_interval(slope, lambda value: number(value, 2).replace("-", "−"))
    headline = f"TSH has halved for each {number(math.log(0.5) / slope.estimate, 2)} {unit} more FT4"
    more = f"The slope of ln TSH is {interval} per {unit}, with its 95 % interval (Leow and Goede 2014)."
    return Statement("ft4", headline, f"Across {len(line.ft4)} of this patient's visits.", more)


def _day(result: PatientResult, visit: Visit) -> str:
    return wording.visit_day(result.analysis.record, visit.time_h)
