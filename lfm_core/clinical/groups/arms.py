"""A cohort sorted into arms: the people of one group, on one occasion if they recur."""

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
        return {quantity.key: quantity.read(self.result) for quantity in QUANTITIES}

    @cached_property
    def waves(self) -> Mapping[str, np.ndarray]:
        return {name: wave for name in RHYTHMS if (wave := wave_of(self.result, name)) is not None}


@dataclass(frozen=True, eq=False)
class Arm:
    """Each person counts once: someone who was observed more often counts with their mean."""

    group: str | None
    occasion: str | None
    people: Mapping[Person, Sequence[Observation]]

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.group, self.occasion])) or EVERYONE

    @property
    def observations(self) -> Iterator[Observation]:
        return (seen for own in self.people.values() for seen in own)

    @cached_property
    def has_clock(self) -> bool:
        """If nobody with a rhythm or a curve has one, their first samples are aligned."""
        timed = (seen for seen in self.observations if seen.result.analysis.profile or seen.waves)
        return any(seen.record.start_clock_h is not None for seen in timed)

    @cached_property
    def cosinors(self) -> Mapping[str, PopulationCosinor]:
        found = {name: population_cosinor(np.array([*self.waves(name).values()])) for name in RHYTHMS}
        return {name: cosinor for name, cosinor in found.items() if cosinor}

    def is_aligned(self, seen: Observation) -> bool:
        return (seen.record.start_clock_h is not None) == self.has_clock

    def waves(self, name: str) -> dict[Person, np.ndarray]:
        own = {
            person: [seen.waves[name] for seen in observed if name in seen.waves and self.is_aligned(seen)]
            for person, observed in self.people.items()
        }
        return {person: np.mean(waves, axis=0) for person, waves in own.items() if waves}

    def values(self, quantity: Quantity) -> Mapping[Person, float | np.ndarray]:
        """Of those who have one. Times of day cannot be averaged, so each comes as its wave."""
        if quantity.scale is Scale.CLOCK:
            return self.waves("secretion") if self.has_clock else {}
        found = {}
        for person, observed in self.people.items():
            own = [v.estimate for seen in observed if not isinstance(v := seen.findings[quantity.key], str)]
            if own:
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
        found.append(
            (record.patient_id, record.source, uses[name_in_group]) if record.patient_id else position
        )
    return found


def observations_of(patients: Sequence[PatientResult]) -> list[Observation]:
    """List every occasion of every patient."""
    found = []
    for position, (person, patient) in enumerate(zip(identities_of(patients), patients, strict=True)):
        for number, result in enumerate(_occasions(patient), 1):
            occasion = occasion_label(result.analysis.record) or numbered(number)
            found.append(Observation(person, position, number, occasion, result))
    return found


def groups_of(observations: Sequence[Observation]) -> list[Arm]:
    """In their order in the file. If nobody has a group, everyone is in one."""
    members: dict[str | None, list[Observation]] = {}
    for seen in observations:
        members.setdefault(seen.record.group or None, []).append(seen)
    return [_arm(name, None, own) for name, own in members.items() if name or len(members) == 1]


def by_occasion(group: Arm) -> list[Arm]:
    """The group itself, unless enough of its people recur. An occasion of one person alone is no arm."""
    recurring = sum(len(own) > 1 for own in group.people.values())
    if recurring < max(min(FEWEST_PEOPLE, len(group.people)), 2):
        return [group]
    observations = list(group.observations)
    # Names such as dates are each person's own, and only their order can match occasions.
    bearers = Counter(name for _, name in {(seen.person, seen.occasion) for seen in observations})
    if sum(bearers[seen.occasion] > 1 for seen in observations) <= len(observations) / 2:
        observations = [replace(seen, occasion=numbered(seen.number)) for seen in observations]
    members: dict[str, list[Observation]] = {}
    for seen in observations:
        members.setdefault(seen.occasion, []).append(seen)
    arms = [arm for name, own in members.items() if len((arm := _arm(group.group, name, own)).people) > 1]
    # By their usual place, since the first person in the file may have missed the first occasion.
    return sorted(arms, key=lambda arm: np.median([seen.number for seen in arm.observations]).round())


def _arm(group: str | None, occasion: str | None, observations: Sequence[Observation]) -> Arm:
    people: dict[Person, list[Observation]] = {}
    for seen in observations:
        people.setdefault(seen.person, []).append(seen)
    return Arm(group, occasion, people)


def _occasions(patient: PatientResult) -> list[PatientResult]:
    """The fitted stretches, and the occasions that the file names but that are too sparse to fit."""
    record, fitted = patient.analysis.record, list(patient.occasions)
    named = {name: mask for name, mask in named_masks(record).items() if name}
    taken = {context.occasion for result in fitted for context in result.analysis.record.contexts}
    if len(named) < 2 or patient.analysis.status == "failed":
        return fitted or [patient]
    sparse = [part_of(record, mask) for name, mask in named.items() if name not in taken]
    results = [*fitted, *(with_findings(analyse(part, patient.analysis.settings)) for part in sparse)]
    return sorted(results, key=lambda result: result.analysis.record.time_h[0])
