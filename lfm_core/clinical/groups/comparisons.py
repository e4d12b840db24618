"""Which subgroups of a study are set against which, and the test of each finding between them.

A subgroup is the people of one group on one occasion. A contrast names two sides to compare, and a
comparison is the test of one quantity across a contrast.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import combinations

import numpy as np

from lfm_core.clinical.groups.differences import FEWEST_PEOPLE, SIGNIFICANCE, MeanDifference, difference
from lfm_core.clinical.groups.population_cosinor import (
    peak_contributions,
    peak_h,
    population_cosinor,
    shortest_way,
)
from lfm_core.clinical.groups.quantities import NO_CLOCK, Quantity, Scale, why_unlike
from lfm_core.clinical.groups.subgroups import Person, Subgroup

# More groups than this are each set against the first, and not all against all.
MOST_CROSSED = 4
# One subgroup, or two whose difference is each person's change.
Side = tuple[Subgroup, ...]


class Between(StrEnum):
    """What a contrast compares: two groups, two occasions of a group, or the changes in two groups."""

    GROUPS = "groups"
    OCCASIONS = "occasions"
    CHANGES = "changes"


@dataclass(frozen=True, eq=False)
class Contrast:
    """Two sides to compare. `within` names what is held fixed: the occasion, the group, or the change."""

    between: Between
    names: tuple[str, str]
    within: str | None
    sides: tuple[Side, Side]


@dataclass(frozen=True, eq=False)
class Comparison:
    """The test of one quantity across a contrast.

    Without a `difference`, `why_not` gives the reason. `left_out` counts people by their reason.
    """

    contrast: Contrast
    quantity: Quantity
    paired: bool
    sizes: tuple[int, int]
    left_out: Mapping[str, int]
    means: tuple[float, float] | None = None
    difference: MeanDifference | None = None
    why_not: str | None = None
    p_adjusted: float | None = None

    @property
    def is_significant(self) -> bool:
        return self.p_adjusted is not None and self.p_adjusted < SIGNIFICANCE


def contrasts(groups: Sequence[Sequence[Subgroup]]) -> Iterator[Contrast]:
    """Yield the contrasts between these groups, each given as its subgroups, and then those within each."""
    groups = [subgroups for subgroups in groups if subgroups]
    crossed = list(combinations(groups, 2))
    if len(groups) > MOST_CROSSED:
        crossed = [(groups[0], other) for other in groups[1:]]
    for first, second in crossed:
        yield from _between_groups(first, second)
    for baseline, *later in groups:
        for subgroup in later:
            names = str(baseline.occasion), str(subgroup.occasion)
            yield Contrast(Between.OCCASIONS, names, subgroup.group, ((baseline,), (subgroup,)))


def compare(contrast: Contrast, quantity: Quantity) -> Comparison | None:
    """Test one quantity across a contrast. The result is None if nobody has that finding."""
    values = [[subgroup.values(quantity) for subgroup in side] for side in contrast.sides]
    if not any(own for side in values for own in side):
        return None
    paired, entrants = _entrants(contrast)
    used = _complete(entrants, values, paired)
    sizes = len(used[0]), len(used[1])
    untested = Comparison(contrast, quantity, paired, sizes, _left_out(contrast, quantity, used, paired))
    tables = [
        [np.array([own[person] for person in people]) for own in side]
        for people, side in zip(used, values, strict=True)
    ]
    tested = _tested(untested, tables)
    subgroups = [subgroup for side in contrast.sides for subgroup in side]
    unlike = why_unlike(quantity, ([seen.result for seen in subgroup.observations] for subgroup in subgroups))
    return replace(tested, difference=None, why_not=unlike) if unlike else tested


def _recurring(contrast: Contrast) -> set[Person]:
    """The people who are on both sides."""
    return set(_people(contrast.sides[0])) & set(_people(contrast.sides[1]))


def _between_groups(first: Sequence[Subgroup], second: Sequence[Subgroup]) -> Iterator[Contrast]:
    """The contrasts of two groups at each occasion, and of their changes since the first.

    A group that was studied once is set against each occasion of the other.
    """
    names = str(first[0].group), str(second[0].group)
    if len(first) == 1 or len(second) == 1:
        pairs = [(one, other) for one in first for other in second]
    else:
        named = {subgroup.occasion: subgroup for subgroup in second}
        pairs = [(subgroup, named[subgroup.occasion]) for subgroup in first if subgroup.occasion in named]
        pairs = pairs or list(zip(first, second, strict=False))
    for one, other in pairs:
        yield Contrast(Between.GROUPS, names, _occasion(one, other), ((one,), (other,)))
    if len(first) > 1 and len(second) > 1:
        for one, other in pairs[1:]:
            change = f"from {_occasion(*pairs[0])} to {_occasion(one, other)}"
            yield Contrast(Between.CHANGES, names, change, ((pairs[0][0], one), (pairs[0][1], other)))


def _occasion(one: Subgroup, other: Subgroup) -> str | None:
    return " / ".join(dict.fromkeys(filter(None, [one.occasion, other.occasion]))) or None


def _people(side: Side) -> list[Person]:
    return list(dict.fromkeys(person for subgroup in side for person in subgroup.people))


def _entrants(contrast: Contrast) -> tuple[bool, list[list[Person]]]:
    """Whether the test is paired, and who may enter it on each side.

    Those are the people on both sides, or else those on one side only, whichever keeps more of them.
    """
    both = _recurring(contrast)
    sides = [_people(side) for side in contrast.sides]
    paired = bool(both) and 2 * len(both) >= min(map(len, sides))
    return paired, [[person for person in people if (person in both) == paired] for people in sides]


def _complete(
    entrants: Sequence[Sequence[Person]], values: Sequence[Sequence[Mapping]], paired: bool
) -> list[list[Person]]:
    """The people who have every value that their side needs. Pairs come in the same order on both sides."""
    first, second = (
        [person for person in people if all(person in own for own in side)]
        for people, side in zip(entrants, values, strict=True)
    )
    if not paired:
        return [first, second]
    partners = set(second)
    pairs = [person for person in first if person in partners]
    return [pairs, pairs]


def _tested(comparison: Comparison, tables: Sequence[Sequence[np.ndarray]]) -> Comparison:
    """The comparison with its means and its test. `tables` hold the people's values, by side and subgroup."""
    scale = comparison.quantity.scale
    paired = comparison.paired
    fewest = min(comparison.sizes)
    too_few = None
    if fewest < FEWEST_PEOPLE:
        too_few = f"fewer than {FEWEST_PEOPLE} {'pairs' if paired else 'people'}"
    if fewest == 0 or (too_few and scale is Scale.CLOCK):
        return replace(comparison, why_not=too_few)
    if scale is Scale.CLOCK and (flat := _without_rhythm(comparison.contrast, tables)):
        return replace(comparison, why_not=f"no clear rhythm in {flat}")
    first, second = (_one_number_each(side, scale) for side in tables)
    means = float(first.mean()), float(second.mean())
    if scale is Scale.CLOCK:
        second = second - means[1] + means[0] + shortest_way(means[1] - means[0])
    found = difference(first, second, paired=paired)
    why_not = None if found else too_few or "the values do not vary"
    return replace(comparison, means=means, difference=found, why_not=why_not)


def _left_out(
    contrast: Contrast, quantity: Quantity, used: Sequence[Sequence[Person]], paired: bool
) -> Counter[str]:
    """Count the people who are not in the test, by their reason."""
    subgroups = [subgroup for side in contrast.sides for subgroup in side]
    both = _recurring(contrast)

    def reason(person: Person) -> str:
        if (person in both) != paired:
            return "on one side only" if paired else "on both sides"
        for subgroup in subgroups:
            findings = [seen.findings[quantity.key] for seen in subgroup.people.get(person, ())]
            if findings and all(isinstance(finding, str) for finding in findings):
                return str(findings[0])
        return "on one occasion only" if contrast.between is Between.CHANGES else NO_CLOCK

    kept = {person for people in used for person in people}
    return Counter(reason(person) for person in _people(tuple(subgroups)) if person not in kept)


def _without_rhythm(contrast: Contrast, tables: Sequence[Sequence[np.ndarray]]) -> str | None:
    """The first subgroup whose people share no rhythm, and which therefore has no peak time."""
    for side, waves_of_side in zip(contrast.sides, tables, strict=True):
        for subgroup, waves in zip(side, waves_of_side, strict=True):
            if (cosinor := population_cosinor(waves)) is None or cosinor.peak_range_h is None:
                return subgroup.name
    return None


def _one_number_each(side: Sequence[np.ndarray], scale: Scale) -> np.ndarray:
    """Each person's value, or their change."""
    if scale is not Scale.CLOCK:
        return side[0] if len(side) == 1 else side[1] - side[0]
    if len(side) == 1:
        return peak_h(side[0]) + peak_contributions(side[0])
    shift = shortest_way(peak_h(side[1]) - peak_h(side[0]))
    return shift + peak_contributions(side[1]) - peak_contributions(side[0])
