"""Names such as "TSH 30 min", "TSH_visit2" or "TSH Anna", which stand for times, visits or people."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum

from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption
from lfm_core.reading.cells.durations import are_minutes, time_points
from lfm_core.reading.cells.headings import is_in_sequence, names_person
from lfm_core.reading.cells.meanings import Heading, Trait
from lfm_core.reading.cells.moments import parse_moment
from lfm_core.reading.entries import Entry, Stamp
from lfm_core.reading.options import DRUG_ROLES, HORMONE_ROLES
from lfm_core.reading.text import listing, quoted, words_of


class Parting(Enum):
    """What the qualifiers in the names of results stand for."""

    MOMENTS = "dates or times of day"
    TIME_POINTS = "time points"
    OCCASIONS = "occasions"
    PEOPLE = "different people or series"


@dataclass(frozen=True)
class NameSeries:
    """What the qualifiers in `labels` stand for. `hours` are those of time points."""

    parting: Parting | None = None
    labels: tuple[str, ...] = ()
    hours: Mapping[str, float] = field(default_factory=dict)

    def apply(self, entries: list[Entry]) -> list[Assumption]:
        """Give each entry the time, the occasion or the person that its name stands for."""
        if self.parting is None:
            return []
        for entry in entries:
            if (label := self._label_of(entry)) is not None:
                entry.heading = replace(entry.heading, traits=entry.heading.traits - {Trait.DOUBTFUL})
                self._place(entry, label)
        return list(self._assumptions())

    def _label_of(self, entry: Entry) -> str | None:
        if entry.role in DRUG_ROLES:
            words = f" {words_of(entry.label)} "
            return next((label for label in self.labels if label and f" {words_of(label)} " in words), None)
        if entry.heading.qualifier in self.labels:
            return entry.heading.qualifier
        return self.labels[0] if self.parting is Parting.OCCASIONS else None

    def _place(self, entry: Entry, label: str) -> None:
        if self.parting is Parting.TIME_POINTS:
            entry.delay_h = self.hours[label]
        elif self.parting is Parting.OCCASIONS:
            entry.setting = entry.setting._replace(
                occasion=" ".join(filter(None, (entry.setting.occasion, label)))
            )
        elif self.parting is Parting.PEOPLE:
            entry.patient = label
        elif moment := parse_moment(label):
            day = moment.day or (entry.stamp.moment.day if entry.stamp else None)
            entry.stamp = Stamp(moment._replace(day=day), label, entry.row, entry.column)

    def _assumptions(self) -> Iterator[Assumption]:
        if self.parting is Parting.PEOPLE and not all(map(names_person, self.labels)):
            yield causes.PEOPLE_AS_COLUMNS
        are_bare = any(re.fullmatch(r"(?i)[tm]? ?[1-9]\d* ?m?", label) for label in self.labels)
        if self.parting is Parting.TIME_POINTS and are_bare:
            names = listing(map(quoted, filter(None, self.labels)), 6)
            yield causes.TIME_POINT_UNIT.about(
                names=names, unit="months" if max(self.hours.values()) > 500 else "minutes"
            )


def find_series(headings: Iterable[Heading], has_time: bool, has_patient: bool) -> NameSeries:
    """What the qualifiers stand for, where they tell several columns or tests of one hormone apart."""
    pairs = dict.fromkeys(
        (h.role, h.qualifier) for h in headings if h.role in HORMONE_ROLES and Trait.REPLICATE not in h.traits
    )
    hours = _hours([label for _, label in pairs])
    counts = Counter(role for role, _ in pairs)
    labels = tuple(dict.fromkeys(label for role, label in pairs if counts[role] > 1))
    if len(set(hours.values())) > 1:
        # Among visits that are days apart, a word such as "exit" is one more, at a time that is not known.
        if has_time or max(hours.values()) <= 24 or all(label in hours for label in labels):
            return NameSeries(Parting.TIME_POINTS, tuple(hours), hours)
        return NameSeries(Parting.OCCASIONS, labels)
    parting = _parting(labels, has_time, has_patient)
    return NameSeries(parting, labels) if parting else NameSeries()


def long_series(entries: list[Entry], has_time: bool, has_patient: bool) -> NameSeries:
    """The series among a long table's tests. Two dated names part nothing unless they run at once."""
    series = find_series({entry.label: entry.heading for entry in entries}.values(), has_time, has_patient)
    if series.parting not in (Parting.OCCASIONS, Parting.PEOPLE):
        return series
    draws = {(e.patient, e.role, e.stamp and e.stamp.moment, e.heading.qualifier) for e in entries}
    is_dated = any(moment and moment.day for _, _, moment, _ in draws)
    return series if not is_dated or len({draw[:3] for draw in draws}) < len(draws) else NameSeries()


def _hours(labels: list[str]) -> dict[str, float]:
    numbers = {label: int(match[1]) for label in labels if (match := re.fullmatch(r"[Tt]?(\d{1,3})", label))}
    if are_minutes(numbers.values()):
        return {label: number / 60 for label, number in numbers.items()}
    return time_points([label for label in labels if time_points([label])]) or {}


def _parting(labels: tuple[str, ...], has_time: bool, has_patient: bool) -> Parting | None:
    if not labels or not all(labels) or (has_time and all(map(str.isdigit, labels))):
        return None
    if all(map(parse_moment, labels)):
        return Parting.MOMENTS
    is_one_each = has_time or all(map(names_person, labels))
    are_visits = has_patient or all(map(is_in_sequence, labels))
    return Parting.PEOPLE if is_one_each and not are_visits else Parting.OCCASIONS
