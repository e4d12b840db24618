"""A level in words beside its reference range, and the one sentence on whose ranges those are."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.circumstances import Stage
from lfm_core.clinical.history.ranges import SPAN_OF_ASSAYS, Limits, Range, Source, against_range, range_at
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.parts import Cell, Level, Levels
from lfm_core.presentation.words.patient.sections import Section
from lfm_core.presentation.words.units import units_of
from lfm_core.presentation.words.wording import CENSORING_SIGNS, number
from lfm_core.records.phrases import listed
from lfm_core.records.record import Kind

FLAGS = {"below": "low", "above": "high"}
RANGE_LABELS = {
    Source.LABORATORY: "laboratory's range",
    Source.USER: "your range",
    Source.GENERIC: "generic range",
}
NO_RANGE = {
    Stage.ADULT: "no range: derived from the total",
    Stage.CHILD: "no range for this age",
    Stage.PREGNANT: "no range for pregnancy",
}
STAGE_WORDS = {Stage.CHILD: "this age", Stage.PREGNANT: "pregnancy"}
ELSEWHERE = {Stage.CHILD: " from the age of 18", Stage.PREGNANT: " outside the pregnancy"}
MOST_DIGITS = 12


class Judged(NamedTuple):
    """A value and its range as displayed, and the side of it on which the value lies."""

    value: str
    limits: str
    side: str | None

    def cell(self, aside: str = "") -> Cell:
        """Give the value for a table, flagged if it is low or high."""
        if self.side in FLAGS:
            return Cell(f"{self.value} {FLAGS[self.side]}", aside, marked=True)
        return Cell(self.value, aside)


def judged(value: float, limits: Limits | None, censoring: int = 0) -> Judged:
    """Round a value and its limits to as many digits as it takes for them to agree with the verdict."""
    side = against_range(value, limits, censoring)
    digits = 3
    while limits and digits < MOST_DIGITS and _side_as_rounded(value, limits, censoring, digits) != side:
        digits += 1
    shown = CENSORING_SIGNS[censoring] + number(value, digits)
    return Judged(shown, _limits_text(limits, digits) if limits else "", side)


def judged_level(analysis: Analysis, visit: Visit, hormone: str) -> Judged:
    """Judge a visit's level by the range that applies there, in the unit that it is shown in."""
    level = visit.levels[hormone] * units_of(analysis).factor(hormone)
    found = judged(level, shown_limits(analysis, visit, hormone), visit.censoring[hormone])
    applicable = range_at(analysis, visit, hormone)
    side = applicable.verdict(visit.levels[hormone], visit.censoring[hormone]) if applicable else None
    return found._replace(side=side)


def shown_limits(analysis: Analysis, visit: Visit, hormone: str) -> Limits | None:
    """Give the limits of the range that applies, in the unit that is shown."""
    applicable = range_at(analysis, visit, hormone)
    if applicable is None:
        return None
    factor = units_of(analysis).factor(hormone)
    return applicable.low * factor, applicable.high * factor


def level_text(analysis: Analysis, visit: Visit, hormone: str) -> str:
    """Give a level with its unit, such as "<0.01 mIU/L"."""
    return f"{judged_level(analysis, visit, hormone).value} {units_of(analysis).name(hormone)}"


def range_label(applicable: Range) -> str:
    """Say whose a range is, such as "laboratory's range"."""
    return RANGE_LABELS[applicable.source]


def reference_text(analysis: Analysis, visit: Visit, hormone: str) -> str:
    """Name the range beside a level, such as "generic range 0.4 to 4", or say why there is none."""
    applicable = range_at(analysis, visit, hormone)
    if applicable is None:
        return NO_RANGE[Stage.ADULT if hormone in analysis.record.from_total else visit.stage]
    level = judged_level(analysis, visit, hormone)
    if not applicable.is_span_of_assays:
        return f"{range_label(applicable)} {level.limits}"
    if level.side is None:
        return "needs the laboratory's range"
    return f"{level.side} every common assay's range"


def levels_of(result: PatientResult, section: Section) -> Levels | None:
    """Give the levels that a section opens with: those of its own visit, or else of the last."""
    analysis = result.analysis
    visits = result.findings.visits
    if not visits:
        return None
    visit = section.visit or visits[-1]
    levels = []
    for hormone in visit.levels:
        found = judged_level(analysis, visit, hormone)
        unit = units_of(analysis).name(hormone)
        levels.append(Level(hormone, found.value, unit, found.side, reference_text(analysis, visit, hormone)))
    parts = []
    if len(visits) > 1 and section.visit is None:
        parts.append("last visit")
    if len(visits) > 1 or analysis.record.start_date:
        parts.append(wording.visit_time(analysis.record, visit.time_h))
    title = ", ".join(filter(None, [*parts, averaging(visit)])) or "levels"
    return Levels(wording.capitalised(title), levels)


def averaging(visit: Visit) -> str:
    """Say what a visit's levels are, unless they are simply those of its one draw."""
    if visit.kind is Kind.TRH_TEST:
        return "basal TSH"
    return f"mean of {visit.draws} draws" if visit.draws > 1 else ""


def range_note(result: PatientResult) -> str:
    """Say in one sentence what is assumed of this patient and their ranges. It may be empty."""
    analysis = result.analysis
    visits = result.findings.visits
    adult = [visit for visit in visits if visit.stage is Stage.ADULT]
    generic = _hormones_by_source(analysis, adult).get(Source.GENERIC, set())
    others = [visit for visit in visits if visit.stage is not Stage.ADULT]
    own = _hormones_by_source(analysis, others)
    if own:
        whose = " or ".join("your range" if source is Source.USER else "the printed range" for source in own)
        stages = listed(list(dict.fromkeys(STAGE_WORDS[visit.stage] for visit in others)))
        return f"Levels are judged only by {whose}: check that it is meant for {stages}."
    if generic:
        return generic_note(generic, ELSEWHERE[others[-1].stage] if others else "")
    return "A non-pregnant adult is assumed." if adult and not others else ""


def generic_note(hormones: set[str], where: str = "") -> str:
    """Say that these hormones have generic ranges, and how little those say of FT4 and FT3."""
    free = hormones.intersection(SPAN_OF_ASSAYS)
    if not free:
        return f"TSH's range{where} is a generic one, for a non-pregnant adult."
    return (
        f"Generic ranges for a non-pregnant adult are assumed{where}; {wording.hormone_names(free)} "
        f"{'is' if len(free) == 1 else 'are'} flagged only outside every common assay's range."
    )


def _hormones_by_source(analysis: Analysis, visits: Sequence[Visit]) -> dict[Source, set[str]]:
    found: dict[Source, set[str]] = {}
    for visit in visits:
        for hormone in visit.levels:
            if applicable := range_at(analysis, visit, hormone):
                found.setdefault(applicable.source, set()).add(hormone)
    return found


def _limits_text(limits: Limits, digits: int) -> str:
    low, high = (number(limit, digits) for limit in limits)
    return f"{low} or more" if math.isinf(limits[1]) else f"{low} to {high}"


def _side_as_rounded(value: float, limits: Limits, censoring: int, digits: int) -> str | None:
    shown, low, high = (float(number(exact, digits)) for exact in (value, *limits))
    return against_range(shown, (low, high), censoring)
