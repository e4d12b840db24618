"""Superseded by `subgroups`."""

from lfm_core.clinical.groups.subgroups import Observation, Person, Subgroup

Arm = Subgroup
__all__ = ["Arm", "Observation", "Person"]
