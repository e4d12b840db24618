"""Whether TSH has answered an abnormal FT4. A low FT4 should raise it, and a high one should lower it."""

from collections.abc import Sequence
from typing import NamedTuple

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.fit.settings import REFERENCE_RANGES
from lfm_core.clinical.history.changes import Change, change_between, slow_change
from lfm_core.clinical.history.ranges import verdict_at
from lfm_core.clinical.history.visits import Visit

# People's slope of ln TSH is at least 0.14 per pmol/L, and a real change of FT4 is about 2 pmol/L or more.
LEAST_RESPONSE = 1.3


class MissingResponse(NamedTuple):
    """At `visit`, FT4 is low (`direction` -1) or high (+1), and TSH has not moved the other way.

    `changes` are those of FT4 and of TSH, where the visits show FT4 getting there. Without them, it is the
    ranges that show it.
    """

    visit: Visit
    direction: int
    changes: tuple[Change, Change] | None


def missing_response(analysis: Analysis, visits: Sequence[Visit], visit: Visit) -> MissingResponse | None:
    """Check one of these visits for an abnormal FT4 to which TSH has not responded."""
    if "ft4" in analysis.record.from_total or visit.interferents or not {"tsh", "ft4"} <= set(visit.levels):
        return None
    ft4_side = verdict_at(analysis, visit, "ft4")
    tsh_side = verdict_at(analysis, visit, "tsh")
    direction = _ft4_direction(visit, ft4_side)
    expected_side = "above" if direction < 0 else "below"
    if direction == 0 or tsh_side in (expected_side, None):
        return None
    # On liothyronine, the pituitary answers T3, and a low FT4 is the expected result.
    if direction < 0 and "liothyronine" in visit.medication.acting:
        return None
    changes = _unanswered_change([earlier for earlier in visits if earlier.time_h <= visit.time_h], direction)
    return MissingResponse(visit, direction, changes) if changes or ft4_side else None


def _ft4_direction(visit: Visit, side: str | None) -> int:
    """Give -1 if FT4 is low and +1 if it is high. Without a verdict, that it is so by some assay will do."""
    if side is not None:
        return {"below": -1, "within": 0, "above": +1}[side]
    low, high = REFERENCE_RANGES["ft4"]
    return (visit.levels["ft4"] > high) - (visit.levels["ft4"] < low)


def _unanswered_change(visits: Sequence[Visit], direction: int) -> tuple[Change, Change] | None:
    """Find a real change of FT4 in this direction, up to the last visit, over which TSH did not respond."""
    with_both = [visit for visit in visits if {"tsh", "ft4"} <= set(visit.levels) and not visit.interferents]
    if len(with_both) < 2:
        return None
    ft4 = change_between("ft4", with_both[-2], with_both[-1])
    if not ft4.beyond_variation:
        ft4 = slow_change(with_both, "ft4") or ft4
    if not ft4.beyond_variation or ft4.direction != direction or ft4.is_across_laboratories:
        return None
    tsh = change_between("tsh", ft4.before, ft4.after)
    if tsh.ratio is not None and tsh.direction == -direction:
        has_responded = tsh.bound != 0 or max(tsh.ratio, 1 / tsh.ratio) >= LEAST_RESPONSE
        if has_responded:
            return None
    return ft4, tsh
