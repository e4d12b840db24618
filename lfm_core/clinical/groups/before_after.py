"""How one person's findings changed from one occasion to another."""

import math
from typing import NamedTuple

from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.groups.population_cosinor import shortest_way
from lfm_core.clinical.groups.quantities import (
    NIGHT_TO_DAY,
    QUANTITIES,
    RHYTHM_PEAK,
    TRH_PEAK,
    Finding,
    Quantity,
    Scale,
    is_short_protocol,
)
from lfm_core.clinical.history.changes import change_between
from lfm_core.clinical.result import PatientResult


class FindingChange(NamedTuple):
    """One finding on two occasions. `value` is the second minus the first, with its interval.

    It is None if either is missing, or for a level to which a healthy adult's variation does not apply.
    """

    quantity: Quantity
    first: Finding
    second: Finding
    value: Uncertain | None


def changes(first: PatientResult, second: PatientResult) -> list[FindingChange]:
    """Compare each finding that either occasion has."""
    found = []
    for quantity in (TRH_PEAK, *QUANTITIES):
        before = _comparable(quantity, first, second)
        after = _comparable(quantity, second, first)
        if isinstance(before, Uncertain) and isinstance(after, Uncertain):
            value = _change(quantity, before, after) if _has_an_interval(quantity, first, second) else None
            found.append(FindingChange(quantity, before, after, value))
        elif isinstance(before, Uncertain) or isinstance(after, Uncertain):
            found.append(FindingChange(quantity, before, after, None))
    return found


def _comparable(quantity: Quantity, result: PatientResult, other: PatientResult) -> Finding:
    """Read a finding, unless it counts only in a group and would mislead as one of just two numbers."""
    value = quantity.read(result)
    if isinstance(value, str):
        return value
    if quantity is RHYTHM_PEAK and not result.findings.day.cosinors["secretion"].is_rhythm:
        return "no clear rhythm"
    if quantity is NIGHT_TO_DAY and (is_short_protocol(result), is_short_protocol(other)) == (True, False):
        return "only an afternoon sampled"
    return value


def _has_an_interval(quantity: Quantity, first: PatientResult, second: PatientResult) -> bool:
    before = first.findings.main_visit
    after = second.findings.main_visit
    if quantity.hormone is None or before is None or after is None:
        return True
    return change_between(quantity.hormone, before, after).beyond_variation is not None


def _change(quantity: Quantity, first: Uncertain, second: Uncertain) -> Uncertain:
    """Subtract by Newcombe's square-and-add, which keeps the skew of two independent intervals."""
    step = second.estimate - first.estimate
    if quantity.scale is Scale.CLOCK:
        step = shortest_way(step)
    below = math.hypot(second.estimate - second.lower, first.upper - first.estimate)
    above = math.hypot(second.upper - second.estimate, first.estimate - first.lower)
    return Uncertain(step, step - below, step + above)
