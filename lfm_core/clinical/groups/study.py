"""A cohort as a study: its subgroups, every comparison between them, and what to be wary of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lfm_core.clinical.fit.settings import sample_interval
from lfm_core.clinical.groups.comparisons import Between, Comparison, compare, contrasts
from lfm_core.clinical.groups.differences import holm
from lfm_core.clinical.groups.quantities import QUANTITIES, is_short_protocol
from lfm_core.clinical.groups.subgroups import Observation, Subgroup, by_occasion, groups_of, observations_of
from lfm_core.clinical.result import PatientResult
from lfm_core.records.phrases import people
from lfm_core.records.record import Notice

# Closer sampling shows more of each swing, so intervals that differ by more than this factor are not alike.
LIKE_SAMPLING = 1.5


@dataclass(frozen=True, eq=False)
class Study:
    """What was compared in a cohort. `subgroups` are the `groups`, split by occasion where people recur."""

    observations: Sequence[Observation]
    groups: Sequence[Subgroup]
    subgroups: Sequence[Subgroup]
    comparisons: Sequence[Comparison]
    notices: Sequence[Notice]

    @property
    def compares(self) -> bool:
        return len(self.subgroups) > 1

    @property
    def is_simulated(self) -> bool:
        return any(observation.record.simulated for observation in self.observations)

    @property
    def tested(self) -> list[Comparison]:
        """The comparisons for which there were enough people."""
        return [comparison for comparison in self.comparisons if comparison.difference]


def study_of(patients: Sequence[PatientResult]) -> Study:
    """Sort these patients into subgroups, and compare those on every quantity."""
    observations = observations_of(patients)
    groups = groups_of(observations)
    split = [by_occasion(group) for group in groups]
    found = [compare(contrast, quantity) for contrast in contrasts(split) for quantity in QUANTITIES]
    subgroups = [subgroup for own in split for subgroup in own]
    study = Study(observations, groups, subgroups, _adjusted(list(filter(None, found))), ())
    return replace(study, notices=tuple(_notices(study)))


def _adjusted(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Adjust the p values for their number. The whole study is one family of tests."""
    adjusted = iter(holm([comparison.difference.p for comparison in comparisons if comparison.difference]))
    return [replace(c, p_adjusted=next(adjusted)) if c.difference else c for c in comparisons]


def _notices(study: Study) -> Iterator[Notice]:
    """Say who was left out, paired or averaged, and whether the sides were sampled alike."""
    if any(group.group for group in study.groups):
        ungrouped = {
            observation.position for observation in study.observations if not observation.record.group
        }
        if ungrouped:
            yield Notice("no_group", f"Left out of all groups, for want of one: {people(len(ungrouped))}.")
    if not study.compares:
        return
    if any(c.paired and c.contrast.between is not Between.OCCASIONS for c in study.comparisons):
        message = "Names that recur in two groups are taken to be the same people, and are paired."
        yield Notice("paired_by_name", message)
    if repeated := sum(len(own) > 1 for subgroup in study.subgroups for own in subgroup.people.values()):
        yield Notice("averaged", f"Counted once, with the mean of their occasions: {people(repeated)}.")
    if lone := _count_observations(study.groups) - _count_observations(study.subgroups):
        yield Notice("lone_occasion", f"Occasions left out, since nobody else in the group has them: {lone}.")
    yield from _about_sampling(study.subgroups)


def _about_sampling(subgroups: Sequence[Subgroup]) -> Iterator[Notice]:
    protocols = {is_short_protocol(o.result) for subgroup in subgroups for o in subgroup.observations}
    if protocols >= {True, False}:
        message = (
            "Some were sampled all day and some only in the afternoon, when TSH is lowest. "
            "That alone can make the level and the ratio of night to day differ."
        )
        yield Notice("unlike_sampling", message)
    usual_h = {}
    for subgroup in subgroups:
        if own := [sample_interval(o.record) for o in subgroup.observations if o.result.analysis.profile]:
            usual_h[subgroup.name] = float(np.median(own))
    if usual_h and max(usual_h.values()) > LIKE_SAMPLING * min(usual_h.values()):
        closest = min(usual_h, key=usual_h.__getitem__)
        widest = max(usual_h, key=usual_h.__getitem__)
        listed = " and ".join(f"every {60 * usual_h[name]:.0f} min in {name}" for name in (closest, widest))
        message = f"Blood was drawn {listed}. That alone can make swings, surges and pulses differ."
        yield Notice("unlike_sampling", message)


def _count_observations(subgroups: Sequence[Subgroup]) -> int:
    return sum(len(own) for subgroup in subgroups for own in subgroup.people.values())
