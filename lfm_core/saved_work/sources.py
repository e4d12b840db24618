"""The files behind some records, and what a user adds to the records by hand. Both outlast a correction."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lfm_core.cached import cached_property
from lfm_core.clinical.groups import persons
from lfm_core.errors import InputError, Notice
from lfm_core.reading import Reading, causes, combined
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
        """The records after this declaration. Those that it changes stand where the first of them stood."""
        chosen = set(self.positions or range(len(records)))
        if max(chosen) >= len(records):
            raise InputError("It names a patient who is not there.")
        changed = DECLARATIONS[self.name]([records[position] for position in sorted(chosen)])
        others = [record for position, record in enumerate(records) if position not in chosen]
        return (*others[: min(chosen)], *changed, *others[min(chosen) :])


@dataclass(frozen=True, eq=False)
class Sources:
    """The open files, and what the user declared about who is who in them."""

    files: tuple[OpenFile, ...] = ()
    declarations: tuple[Declaration, ...] = ()

    @property
    def readable(self) -> list[tuple[str, Sequence[Record]]]:
        """The name and the records of each file that can be read."""
        return [(f.name, f.outcome.records) for f in self.files if isinstance(f.outcome, Reading)]

    @cached_property
    def records(self) -> tuple[Record, ...]:
        """The records of the files that can be read. Raises InputError for a declaration that cannot hold."""
        return (
            declared(combined(_with_reports_joined(self.files)), self.declarations) if self.readable else ()
        )

    @property
    def warnings(self) -> list[tuple[str, Notice]]:
        """The warnings that belong to a file and to none of its patients, each with the file's name."""
        readings = [(file.name, file.outcome) for file in self.files if isinstance(file.outcome, Reading)]
        return [(name, each.notice) for name, reading in readings for each in reading.of_file]

    def behind(self, records: Sequence[Record]) -> "Sources":
        """These sources, with the answers under which they give the samples of some saved records.

        An earlier release may have read a file without asking. If no answer gives its reading, the records
        stand alone, and these sources are empty.
        """
        candidates = (replace(self, files=files) for files in _under_each_answer(self.files))
        return next((sources for sources in candidates if sources.gave(records)), Sources())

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
    """The records after each of the declarations in turn."""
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
    entered = {
        name: given for name, given in vars(edited.person).items() if given != getattr(as_read.person, name)
    }
    return replace(with_entries_of(fresh, edited), group=group, person=replace(fresh.person, **entered))


def _under_each_answer(files: tuple[OpenFile, ...]) -> Iterator[tuple[OpenFile, ...]]:
    """The files under their proposed answers, and then with each other answer in turn."""
    proposed = tuple(file.as_proposed() if file.questions else file for file in files)
    yield proposed
    for position, file in enumerate(files):
        stated = file.proposal.stated if isinstance(file.proposal, Reading) else ()
        choices = [choice for question in file.questions for choice in question.choices[1:]]
        choices += [choice for each in stated for choice in each.choices[1:] if choice.options.answers]
        for choice in choices:
            yield *proposed[:position], file.answered(choice).as_proposed(), *proposed[position + 1 :]


def _with_reports_joined(files: Sequence[OpenFile]) -> list[tuple[str, list[Record]]]:
    """The records of each readable file. The dated reports of one patient make one history, in the first."""
    readings = [(file.name, file.outcome) for file in files if isinstance(file.outcome, Reading)]
    reports = defaultdict(list)
    for _, reading in readings:
        for record in reading.records:
            if reading.needs_confirmation and record.patient_id and record.start_date:
                reports[record.patient_id].append(record)
    joined: dict[Record, Record | None] = {}
    for first, *others in reports.values():
        # Reports that contradict or repeat each other stay apart.
        with suppress(InputError):
            if others:
                history = persons.as_one_person([first, *others])
                notice = causes.JOINED_REPORTS.about(count=len(others) + 1).notice
                joined |= {
                    first: replace(history, notices=(*history.notices, notice)),
                    **dict.fromkeys(others),
                }
    return [
        (name, list(filter(None, (joined.get(r, r) for r in reading.records)))) for name, reading in readings
    ]


def _has_same_samples(first: Record, second: Record) -> bool:
    pairs = [(first.time_h, second.time_h), *((first.values[h], second.values[h]) for h in HORMONES)]
    return all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
