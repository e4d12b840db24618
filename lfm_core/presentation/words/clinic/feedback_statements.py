"""How TSH has answered FT4, in plain words: a response that is missing, and the personal TSH-FT4 line."""

import math

from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.history.feedback import MissingResponse, missing_response
from lfm_core.clinical.history.tsh_ft4_line import Line
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.clinic.change_words import course_text
from lfm_core.presentation.words.parts import Statement
from lfm_core.presentation.words.patient.levels import level_text
from lfm_core.presentation.words.units import units_of
from lfm_core.presentation.words.wording import number
from lfm_core.records.hormones import ANTITHYROID_DRUGS

BACKGROUND = "A low FT4 normally raises TSH, and a high one suppresses it."


def missing_response_sentence(result: PatientResult, visit: Visit) -> str:
    """Say for a result's opening that TSH has not answered FT4 at this visit. It is empty if it has."""
    found = missing_response(result.analysis, result.findings.visits, visit)
    if found is None:
        return ""
    if found.changes:
        return "TSH did not rise as FT4 fell." if found.direction < 0 else "TSH did not fall as FT4 rose."
    return (
        "TSH is not raised, although FT4 is low."
        if found.direction < 0
        else "TSH is not low, although FT4 is high."
    )


def missing_response_statement(result: PatientResult, visit: Visit) -> Statement | None:
    """State with its numbers that TSH has not responded to an abnormal FT4 at this visit, if that is so."""
    analysis = result.analysis
    found = missing_response(analysis, result.findings.visits, visit)
    if found is None:
        return None
    if found.changes:
        ft4, tsh = found.changes
        cause = "the fall in FT4" if found.direction < 0 else "the rise in FT4"
        since = wording.visit_day(analysis.record, ft4.before.time_h)
        detail = f"Since {since}, {course_text(analysis, ft4)}, and {course_text(analysis, tsh)}."
    else:
        cause = "the low FT4" if found.direction < 0 else "the high FT4"
        detail = (
            f"TSH is {level_text(analysis, visit, 'tsh')}, with FT4 at {level_text(analysis, visit, 'ft4')}."
        )
    detail = f"{detail} {_treatment_caveat(found)}".strip()
    return Statement("tsh", f"TSH has not responded to {cause}", detail, BACKGROUND)


def line_statement(result: PatientResult) -> Statement | None:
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
    return Statement("ft4", headline, f"That is the trend over {len(line.ft4)} visits.", more)


def _treatment_caveat(found: MissingResponse) -> str:
    """Name the treatment on record that is known to part TSH from FT4 in this way."""
    medication = found.visit.medication
    if medication.settled is False:
        return "TSH takes about 6 weeks to follow a change of dose."
    if found.direction > 0 and "levothyroxine" in medication.acting:
        return "FT4 is higher for some hours after a levothyroxine tablet."
    if found.direction < 0 and medication.acting.intersection(ANTITHYROID_DRUGS):
        return "A TSH that was suppressed can lag behind an antithyroid drug."
    return ""
