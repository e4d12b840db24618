"""A result in the parts that are shown one at a time: a fitted day, each test, and the visits as a whole."""

from typing import NamedTuple

from lfm_core.clinical.groups.occasions import OUTSIDE_STRETCH
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.records.record import Kind, Notice

KIND_WORDS = {
    Kind.HISTORY: "history",
    Kind.DAY: "sampled day",
    Kind.TRH_TEST: "TRH test",
    Kind.SURGE_TEST: "surge test",
    Kind.SINGLE_DRAW: "single draw",
    Kind.MIXED: "mixed record",
}
ALL_VISITS = "All visits"


class Section(NamedTuple):
    """One part of a result. `visit` is the one that it is about, or None if it is about the whole record."""

    title: str
    kind: Kind
    visit: Visit | None = None


def sections(result: PatientResult) -> list[Section]:
    """Divide a result into its sections. The first is the one to open with."""
    kind = result.findings.kind
    visits = result.findings.visits
    history = Section(ALL_VISITS, Kind.HISTORY)
    if kind is Kind.HISTORY:
        return [history]
    if kind is Kind.SINGLE_DRAW and visits:
        return [_section(result, kind, visits[-1])]
    fitted = [_section(result, visit.kind, visit) for visit in visits if visit.fitted]
    tested = [v for v in reversed(visits) if not v.fitted and v.kind in (Kind.TRH_TEST, Kind.SURGE_TEST)]
    tests = [_section(result, visit.kind, visit) for visit in tested]
    if kind is Kind.MIXED:
        return [*fitted, history, *tests]
    if not (fitted or tests):
        return [Section("Samples", Kind.DAY)]
    return [*fitted, *tests, history] if len(visits) > 1 else [*fitted, *tests]


def shown_notices(result: PatientResult) -> list[Notice]:
    """List the notices that tell a reader something.

    A history or a short test is a result in its own right, and needs no excuse for having no curve. Nor is
    it news that other visits lie outside the fitted one, where they have a section of their own.
    """
    analysis = result.analysis
    wants_curve = analysis.status != "levels_only" or result.findings.kind is Kind.DAY
    shows_all = any(section.kind is Kind.HISTORY for section in sections(result))
    return [
        notice
        for notice in analysis.notices
        if (wants_curve or notice.subject != "trh") and not (shows_all and notice.reason == OUTSIDE_STRETCH)
    ]


def _section(result: PatientResult, kind: Kind, visit: Visit) -> Section:
    when = wording.visit_time(result.analysis.record, visit.time_h)
    return Section(f"{wording.capitalised(KIND_WORDS[kind])}, {when}", kind, visit)
