"""The warnings that follow from a visit's circumstances: no range applies, or the assays may be disturbed."""

from collections.abc import Sequence

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.circumstances import Stage
from lfm_core.clinical.history.ranges import range_at
from lfm_core.clinical.history.visits import Visit
from lfm_core.records.clock import date_at
from lfm_core.records.hormones import HORMONES, LABELS
from lfm_core.records.phrases import listed
from lfm_core.records.record import Notice, Record

CODES = ("needs_own_range", "interference")
EFFECTS_ON_ASSAYS = {
    "biotin": "In high doses it makes many assays read TSH falsely low, and FT4 and FT3 falsely high.",
    "heparin": "It can make FT4 read falsely high.",
    "interfering antibodies": "They can make any of these assays read falsely high or low.",
    "macro-TSH": "It makes TSH read falsely high.",
    "injected TSH": "For some days, the TSH that is measured is not the patient's own.",
}
MOST_DATES = 3


def circumstance_notices(analysis: Analysis, visits: Sequence[Visit]) -> list[Notice]:
    """Warn of each interferent that is named, and of a childhood or a pregnancy that has no range."""
    notices = []
    for name, effect in EFFECTS_ON_ASSAYS.items():
        if concerned := [visit for visit in visits if name in visit.interferents]:
            when = _when(analysis.record, concerned, visits)
            message = f"The file names {name}, which may affect the results{when}. {effect}"
            notices.append(Notice("interference", message, reason=name))
    for stage in (Stage.CHILD, Stage.PREGNANT):
        if notice := _needs_own_range(analysis, visits, stage):
            notices.append(notice)
    return notices


def _needs_own_range(analysis: Analysis, visits: Sequence[Visit], stage: Stage) -> Notice | None:
    concerned = [visit for visit in visits if visit.stage is stage]
    unjudged = {
        hormone
        for visit in concerned
        for hormone in visit.levels
        if hormone not in analysis.record.from_total and range_at(analysis, visit, hormone) is None
    }
    if not unjudged:
        return None
    state = "a child" if stage is Stage.CHILD else "pregnant"
    whose = "for this age" if stage is Stage.CHILD else "for this stage of pregnancy"
    names = listed([LABELS[hormone] for hormone in HORMONES if hormone in unjudged])
    message = (
        f"The patient is {state}{_when(analysis.record, concerned, visits)}, so the usual adult ranges and "
        f"indices do not apply. To have {names} judged, enter the laboratory's range {whose}."
    )
    if inferred := [visit for visit in concerned if visit.circumstances.is_inferred]:
        when = _when(analysis.record, inferred, visits)
        message += f" The file does not say so{when}, but the pregnancy that it names would span that time."
    return Notice("needs_own_range", message, reason=stage.value)


def _when(record: Record, concerned: Sequence[Visit], visits: Sequence[Visit]) -> str:
    """Name the visits concerned, as in " on 2025-04-10" or " at 4 of the 9 visits", unless they are all."""
    if len(concerned) == len(visits):
        return ""
    if record.start_date is None or not record.occasions_are_dated or len(concerned) > MOST_DATES:
        return f" at {len(concerned)} of the {len(visits)} visits"
    return " on " + listed([str(date_at(record, visit.time_h)) for visit in concerned])
