"""The files behind some records, and what a user adds to the records by hand. Both outlast a correction."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lfm_core.cached import cached_property
from lfm_core.clinical.groups import persons
from lfm_core.errors import InputError
from lfm_core.reading import Reading, combined
from lfm_core.reading.open_file import OpenFile
from lfm_core.records.entered import with_entries_of
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Record

Identity = tuple[str | None, int]
# What a user can declare about who is who. The names are part of the saved format.
DECLARATIONS: dict[str, Callable[[Sequence[Record]], tuple[Record, ...]]] = {
    "groups_from_files": persons.grouped_by_file,
    "one_person": lambda records: (persons.as_one_person(records),),
    "same_people": persons.joined_by_name,
    "unpaired": persons.unpaired,
}


@dataclass(frozen=True)
class Declaration:
    """One of DECLARATIONS, about the records at these positions, or with none, about all."""

    name: str
    positions: tuple[int, ...] = ()

    def applied_to(self, records: tuple[Record, ...]) -> tuple[Record, ...]:
        chosen = set(self.positions or range(len(records)))
        if max(chosen) >= len(records):
            raise InputError("It names a patient who is not there.")
        changed = DECLARATIONS[self.name]([records[position] for position in sorted(chosen)])
        others = [record for position, record in enumerate(records) if position not in chosen]
        return (*others[: min(chosen)], *changed, *others[min(chosen) :])


@dataclass(frozen=True, eq=False)
class Sources:
    files: tuple[OpenFile, ...] = ()
    declarations: tuple[Declaration, ...] = ()

    @property
    def readable(self) -> list[tuple[str, Sequence[Record]]]:
        return [(f.name, f.outcome.records) for f in self.files if isinstance(f.outcome, Reading)]

    @cached_property
    def records(self) -> tuple[Record, ...]:
        """Of the files that can be read. Raises InputError for a declaration that cannot hold."""
        return declared(combined(self.readable), self.declarations) if self.readable else ()

    def has_people_of(self, other: "Sources") -> bool:
        """Whether a position means the same person in both, before anything is declared."""
        mine, theirs = (list(identities(Sources(each.files).records)) for each in (self, other))
        return mine == theirs

    def gave(self, records: Sequence[Record]) -> bool:
        """Whether reading them gives these very samples, as it need not under another release."""
        try:
            return len(records) == len(self.records) and all(map(_has_same_samples, records, self.records))
        except InputError:
            return False


def declared(records: tuple[Record, ...], declarations: Sequence[Declaration]) -> tuple[Record, ...]:
    for declaration in declarations:
        records = declaration.applied_to(records)
    return records


def identities(records: Sequence[Record]) -> Iterator[Identity]:
    """What finds the same person in another reading. A name may recur, as in two groups."""
    seen = Counter[str | None]()
    for record in records:
        seen[record.patient_id] += 1
        yield record.patient_id, seen[record.patient_id]


def with_handwork(fresh: Record, as_read: Record, edited: Record) -> Record:
    """A record that was read again, with what the user had made of its earlier reading."""
    if edited is as_read:
        return fresh
    group = fresh.group if edited.group == as_read.group else edited.group
    return replace(with_entries_of(fresh, edited), group=group)


def _has_same_samples(first: Record, second: Record) -> bool:
    pairs = [(first.time_h, second.time_h), *((first.values[h], second.values[h]) for h in HORMONES)]
    return all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
