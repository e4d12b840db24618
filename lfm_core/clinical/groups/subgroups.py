"""A cohort sorted into the subgroups that are compared: each group, on each occasion if its people recur.

The unit of every statistic is the person, so a subgroup gives one number for each of its people.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lfm_core.cached import cached_property
from lfm_core.clinical.fit.analysis import analyse
from lfm_core.clinical.groups.differences import FEWEST_PEOPLE
from lfm_core.clinical.groups.occasions import named_masks, numbered, occasion_label, part_of
from lfm_core.clinical.groups.population_cosinor import PopulationCosinor, population_cosinor
from lfm_core.clinical.groups.quantities import QUANTITIES, Finding, Quantity, Scale, wave_of
from lfm_core.clinical.result import PatientResult, with_findings
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Record

EVERYONE = "Everyone"
RHYTHMS = ("secretion", *HORMONES)
# Whatever tells one person from the others; see `identities_of`.
Person = Hashable


@dataclass(frozen=True, eq=False)
class Observation:
    """One person on one occasion. `position` is the patient's in the cohort, and `number` counts from 1."""

    person: Person
    position: int
    number: int
    occasion: str
    result: PatientResult

    @property
    def record(self) -> Record:
        return self.result.analysis.record

    @cached_property
    def findings(self) -> Mapping[str, Finding]:
        """Each quantity's number, or the reason why there is none."""
        return {quantity.key: quantity.read(self.result) for quantity in QUANTITIES}

    @cached_property
    def waves(self) -> Mapping[str, np.ndarray]:
        """The coefficients of the 24-hour cosine through each curve that has one."""
        return {name: wave for name in RHYTHMS if (wave := wave_of(self.result, name)) is not None}


@dataclass(frozen=True, eq=False)
class Subgroup:
    """The people of a group, or of a group on one occasion. Each counts once, with their mean."""

    group: str | None
    occasion: str | None
    people: Mapping[Person, Sequence[Observation]]

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.group, self.occasion])) or EVERYONE

    @property
    def observations(self) -> Iterator[Observation]:
        return (observation for own in self.people.values() for observation in own)

    @cached_property
    def has_clock(self) -> bool:
        """Whether anyone with a rhythm or a curve has a time of day. If not, first samples are aligned."""
        return any(
            observation.record.start_clock_h is not None
            for observation in self.observations
            if observation.result.analysis.profile or observation.waves
        )

    @cached_property
    def cosinors(self) -> Mapping[str, PopulationCosinor]:
        """The population-mean cosinor of each curve for which enough people have a rhythm."""
        found = {name: population_cosinor(np.array([*self.waves(name).values()])) for name in RHYTHMS}
        return {name: cosinor for name, cosinor in found.items() if cosinor}

    def is_aligned(self, observation: Observation) -> bool:
        """Tell whether an observation's hours count from the same moment as the others' do."""
        return (observation.record.start_clock_h is not None) == self.has_clock

    def waves(self, name: str) -> dict[Person, np.ndarray]:
        """Give the mean cosine of one curve for each person who has one."""
        found = {}
        for person, observations in self.people.items():
            if own := [o.waves[name] for o in observations if name in o.waves and self.is_aligned(o)]:
                found[person] = np.mean(own, axis=0)
        return found

    def values(self, quantity: Quantity) -> Mapping[Person, float | np.ndarray]:
        """Give a quantity for each person who has it. A time of day comes as a cosine, to be averaged."""
        if quantity.scale is Scale.CLOCK:
            return self.waves("secretion") if self.has_clock else {}
        found = {}
        for person, observations in self.people.items():
            findings = (observation.findings[quantity.key] for observation in observations)
            if own := [finding.estimate for finding in findings if not isinstance(finding, str)]:
                found[person] = sum(own) / len(own)
        return found


def identities_of(patients: Sequence[PatientResult]) -> list[Person]:
    """Say who each patient is. One name in several groups of one file is one person, as in a crossover.

    Within a group, each record is another person.
    """
    found: list[Person] = []
    uses: Counter[tuple] = Counter()
    for position, patient in enumerate(patients):
        record = patient.analysis.record
        name_in_group = (record.patient_id, record.source, record.group)
        uses[name_in_group] += 1
        named = (record.patient_id, record.source, uses[name_in_group])
        found.append(named if record.patient_id else position)
    return found


def observations_of(patients: Sequence[PatientResult]) -> list[Observation]:
    """List every occasion of every patient."""
    found = []
    for position, (person, patient) in enumerate(zip(identities_of(patients), patients, strict=True)):
        for number, result in enumerate(_occasions(patient), 1):
            occasion = occasion_label(result.analysis.record) or numbered(number)
            found.append(Observation(person, position, number, occasion, result))
    return found


def groups_of(observations: Sequence[Observation]) -> list[Subgroup]:
    """Sort observations into their groups, in the file's order. If nobody has a group, everyone is in one."""
    members: dict[str | None, list[Observation]] = {}
    for observation in observations:
        members.setdefault(observation.record.group or None, []).append(observation)
    return [_subgroup(name, None, own) for name, own in members.items() if name or len(members) == 1]


def by_occasion(group: Subgroup) -> list[Subgroup]:
    """Split a group by occasion, if enough of its people recur. One person's own occasion is left out."""
    recurring = sum(len(own) > 1 for own in group.people.values())
    if recurring < max(min(FEWEST_PEOPLE, len(group.people)), 2):
        return [group]
    members: dict[str, list[Observation]] = {}
    for observation in _with_shared_names(list(group.observations)):
        members.setdefault(observation.occasion, []).append(observation)
    subgroups = (_subgroup(group.group, name, own) for name, own in members.items())
    return sorted((subgroup for subgroup in subgroups if len(subgroup.people) > 1), key=_usual_place)


def _with_shared_names(observations: list[Observation]) -> list[Observation]:
    """Number the occasions if most of their names, such as dates, are one person's own."""
    bearers = Counter(name for _, name in {(o.person, o.occasion) for o in observations})
    shared = sum(bearers[observation.occasion] > 1 for observation in observations)
    if shared > len(observations) / 2:
        return observations
    return [replace(observation, occasion=numbered(observation.number)) for observation in observations]


def _usual_place(subgroup: Subgroup) -> float:
    """Give an occasion's place for most people, since the first in the file may have missed an occasion."""
    return float(np.median([observation.number for observation in subgroup.observations]).round())


def _subgroup(group: str | None, occasion: str | None, observations: Sequence[Observation]) -> Subgroup:
    people: dict[Person, list[Observation]] = {}
    for observation in observations:
        people.setdefault(observation.person, []).append(observation)
    return Subgroup(group, occasion, people)


def _occasions(patient: PatientResult) -> list[PatientResult]:
    """List the fitted stretches, and the occasions that the file names but that are too sparse to fit."""
    record = patient.analysis.record
    fitted = list(patient.occasions)
    named = {name: mask for name, mask in named_masks(record).items() if name}
    if len(named) < 2 or patient.analysis.status == "failed":
        return fitted or [patient]
    taken = {context.occasion for result in fitted for context in result.analysis.record.contexts}
    sparse = [part_of(record, mask) for name, mask in named.items() if name not in taken]
    results = [*fitted, *(with_findings(analyse(part, patient.analysis.settings)) for part in sparse)]
    return sorted(results, key=lambda result: result.analysis.record.time_h[0])
