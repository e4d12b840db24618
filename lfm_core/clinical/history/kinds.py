"""What a whole record is, such as a history or a TRH test, and the warnings that follow from that.

The kind is recognised from the kinds of its visits, unless the user chose one that the samples allow.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.visits import Visit
from lfm_core.records.clock import describe_time
from lfm_core.records.record import Kind, Notice, Record

# Three draws or more within this time were meant to follow a day, however far apart they are.
LONGEST_DAY_H = 36.0
FEWEST_IN_A_DAY = 3
NEEDS = {
    Kind.HISTORY: "A history needs two draws or more",
    Kind.DAY: "A day needs two draws or more, on one day or the next",
    Kind.TRH_TEST: "A TRH test needs a basal TSH, and another within 4 hours",
    Kind.SURGE_TEST: "The surge needs the time of day, and three hourly TSH values in the afternoon and "
    "three around midnight, precise enough to show a rise, and none after a large dose",
    Kind.SINGLE_DRAW: "A draw needs a result",
    Kind.MIXED: "A mixed record needs visits of several kinds",
}
NO_CURVE_EXPECTED = {
    Kind.HISTORY: "A history is described visit by visit, without a TRH curve.",
    Kind.TRH_TEST: "This TRH test is described by its samples, without a TRH curve.",
    Kind.SURGE_TEST: "This surge test is described by its samples, without a TRH curve.",
    Kind.SINGLE_DRAW: "A single draw is described by its levels, without a TRH curve.",
    Kind.MIXED: "This record is described visit by visit, without a TRH curve.",
}


def as_chosen(analysis: Analysis) -> Analysis:
    """Drop the curve, and the warnings about it, if the user calls the record a history or a single draw."""
    kind = analysis.record.kind
    if kind not in (Kind.HISTORY, Kind.SINGLE_DRAW) or analysis.status == "levels_only":
        return analysis
    kept = (n for n in analysis.notices if n in analysis.record.notices or n.code == "outlier")
    return replace(analysis, status="levels_only", notices=tuple(kept), profile=None, estimate=None)


def kind_of(record: Record, visits: Sequence[Visit]) -> Kind:
    """Give the user's choice if the samples allow it, and otherwise the kind that they look like."""
    recognised = _recognised(record, visits)
    if record.kind is None or not _allows(record.kind, visits):
        return recognised
    # Saying that there is a test among the visits does not take the other visits away.
    return recognised if record.kind in (Kind.TRH_TEST, Kind.SURGE_TEST, Kind.MIXED) else record.kind


def fitting_notices(notices: Sequence[Notice], kind: Kind) -> list[Notice]:
    """Replace the advice on how to sample a day, for the kinds of record that were never meant to be one."""
    return [
        replace(notice, message=NO_CURVE_EXPECTED[kind], reason=kind.value)
        if notice.code == "too_sparse" and kind in NO_CURVE_EXPECTED
        else notice
        for notice in notices
    ]


def unmet_choices(record: Record, visits: Sequence[Visit]) -> list[Notice]:
    """Warn of a kind or an injection that the user declared, and the samples do not bear out."""
    notices = []
    if record.kind is not None and not _allows(record.kind, visits):
        message = f"{NEEDS[record.kind]}. The record is shown as what it looks like instead."
        notices.append(Notice("choice_unmet", message, reason="kind"))
    answered = {test.injection_h for visit in visits for test in visit.trh_tests}
    for time_h in sorted(set(record.injections_h) - answered):
        message = (
            f"The TRH injection at {describe_time(record, time_h)} gives no test. That needs a TSH in the "
            "hour before it and one in the 4 hours after it, in a record that is not set to another kind."
        )
        notices.append(Notice("choice_unmet", message, reason="injection"))
    return notices


def _recognised(record: Record, visits: Sequence[Visit]) -> Kind:
    kinds = {visit.kind for visit in visits} or {Kind.SINGLE_DRAW}
    if len(visits) > 1 and kinds <= {Kind.SINGLE_DRAW, Kind.DAY}:
        is_one_day = record.occasions_are_dated and visits[-1].end_h - visits[0].time_h <= LONGEST_DAY_H
        if is_one_day and sum(visit.draws for visit in visits) >= FEWEST_IN_A_DAY:
            return Kind.DAY
        if kinds == {Kind.SINGLE_DRAW}:
            return Kind.HISTORY
    return kinds.pop() if len(kinds) == 1 else Kind.MIXED


def _allows(kind: Kind, visits: Sequence[Visit]) -> bool:
    """Tell whether these visits hold what this kind NEEDS."""
    gaps = (after.time_h - before.end_h for before, after in pairwise(visits))
    return {
        Kind.HISTORY: len(visits) > 1,
        Kind.DAY: any(visit.draws > 1 for visit in visits) or any(gap <= LONGEST_DAY_H for gap in gaps),
        Kind.TRH_TEST: any(visit.trh_tests for visit in visits),
        Kind.SURGE_TEST: any(visit.surge for visit in visits),
        Kind.SINGLE_DRAW: bool(visits),
        Kind.MIXED: len({visit.kind for visit in visits}) > 1,
    }[kind]
