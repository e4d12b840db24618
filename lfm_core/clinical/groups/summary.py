"""Many people's levels at a glance: each hormone's distribution, and how many lie outside their own range."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lfm_core.clinical.history.ranges import Source, range_at
from lfm_core.clinical.result import PatientResult
from lfm_core.errors import InputError
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Record

# A column with more values than this names or measures people, and does not group them.
MOST_GROUPS = 20
SEX = "Sex"


class Quantile(NamedTuple):
    """A level in SI units. With a `censoring` of -1 or +1, the true one lies below or above it."""

    level: float
    censoring: int = 0


@dataclass(frozen=True, eq=False)
class Distribution:
    """One hormone over people. Each counts once, with the latest visit at which it was measured.

    `values` are in rising order, in SI units, and `censoring` marks the assays' limits among them.
    `below`, `within` and `above` count the verdicts, each by the range that applies to that person, and
    `sources` counts whose those ranges are, with None for no range.
    """

    values: np.ndarray
    censoring: np.ndarray
    below: int
    within: int
    above: int
    sources: Counter[Source | None]

    @property
    def count(self) -> int:
        return len(self.values)

    @property
    def unjudged(self) -> int:
        return self.count - self.below - self.within - self.above

    @property
    def median(self) -> float:
        return self.quantile(0.5).level

    @property
    def quartiles(self) -> tuple[float, float]:
        return self.quantile(0.25).level, self.quantile(0.75).level

    @property
    def centiles(self) -> tuple[float, float]:
        """The 2.5th and the 97.5th."""
        return self.quantile(0.025).level, self.quantile(0.975).level

    def quantile(self, share: float) -> Quantile:
        """Interpolate between the two nearest people. If either is at an assay's limit, so is the result."""
        rank = share * (self.count - 1)
        neighbours = self.censoring[[int(np.floor(rank)), int(np.ceil(rank))]]
        return Quantile(float(np.quantile(self.values, share)), int(max(neighbours, key=abs)))


def summary_of(people: Iterable[PatientResult]) -> dict[str, Distribution]:
    """Summarise each hormone that was measured in any of these people."""
    people = list(people)
    distributions = {hormone: _distribution(people, hormone) for hormone in HORMONES}
    return {hormone: found for hormone, found in distributions.items() if found.count}


def _distribution(people: Sequence[PatientResult], hormone: str) -> Distribution:
    levels = []
    verdicts: Counter[str | None] = Counter()
    sources: Counter[Source | None] = Counter()
    for result in people:
        visit = next((visit for visit in reversed(result.findings.visits) if hormone in visit.levels), None)
        if visit is None:
            continue
        level = Quantile(visit.levels[hormone], visit.censoring[hormone])
        applicable = range_at(result.analysis, visit, hormone)
        levels.append(level)
        verdicts[applicable.verdict(*level) if applicable else None] += 1
        sources[applicable.source if applicable else None] += 1
    levels.sort()
    return Distribution(
        values=np.array([found.level for found in levels]),
        censoring=np.array([found.censoring for found in levels], dtype=int),
        below=verdicts["below"],
        within=verdicts["within"],
        above=verdicts["above"],
        sources=sources,
    )


def grouping_columns(records: Sequence[Record]) -> list[str]:
    """List the file's columns that divide these people into a few groups, such as sex."""
    texts: dict[str, set[str]] = {}
    for record in records:
        for column, text in _attributes(record).items():
            texts.setdefault(column, set()).add(text)
    most = min(MOST_GROUPS, max(len(records) - 1, 2))
    return [column for column, distinct in texts.items() if 2 <= len(distinct) <= most]


def grouped_by(records: Sequence[Record], column: str) -> list[Record]:
    """Put each person in the group that this column names. Whoever has nothing in it is in none."""
    groups = [_attributes(record).get(column) for record in records]
    if not any(groups):
        known = ", ".join(grouping_columns(records)) or "none"
        raise InputError(f"No column {column!r} divides these people into groups. Those that do: {known}.")
    return [replace(record, group=group) for record, group in zip(records, groups, strict=True)]


def _attributes(record: Record) -> dict[str, str]:
    """Give a person's text in each column. A message states the sex without any column."""
    attributes = dict(record.person.attributes)
    if record.person.sex and record.person.sex not in attributes.values():
        attributes[SEX] = record.person.sex
    return attributes
