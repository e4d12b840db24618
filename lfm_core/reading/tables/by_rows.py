"""Entries from a table in which each row has its own time: the wide and the long layout."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from lfm_core.cached import cached_property
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import Heading, Topic, Trait
from lfm_core.reading.cells.moments import Moment
from lfm_core.reading.cells.numbers import Number
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.entries import AmountKind, Entry, Extract, Setting, Stamp
from lfm_core.reading.options import DRUG_ROLES, RESULT_ROLES, TIME_ROLES, ReadOptions
from lfm_core.reading.results import ColumnUse
from lfm_core.reading.tables.blocks import Block, Column
from lfm_core.reading.tables.companions import Doubts, tell_doubts
from lfm_core.reading.tables.parting import Draw, parting_notices, shared_id_notices
from lfm_core.reading.tables.patients import (
    check_one_person,
    design_columns,
    no_time_column,
    patient_columns,
    patient_ids,
    settings_by_row,
    statistics_among_patients,
    untimed_ids,
    varying,
)
from lfm_core.reading.tables.result_columns import (
    ResultColumn,
    Rivals,
    filled_source,
    long_sources,
    wide_sources,
)
from lfm_core.reading.tables.series import NameSeries, long_series
from lfm_core.reading.tables.therapy import Mention, mentions_in, remark_entry, unread_drug_notices
from lfm_core.reading.tables.times.cells import TimeKind, looks_like_moments
from lfm_core.reading.tables.times.columns import Times, unreadable_time
from lfm_core.reading.tables.times.stamps import is_summary, stamps_by_row, times_of
from lfm_core.reading.tables.unknown_tests import hormone_notices, measures_of
from lfm_core.reading.text import quoted
from lfm_core.records.record import Notice


@dataclass(frozen=True)
class _Rows:
    """What is known of each row, by its position. `active` are those with results, summaries apart."""

    block: Block
    times: Times
    stamps: list[Stamp | None]
    people: list[Column]
    ids: list[str | None]
    settings: list[Setting]
    active: list[int]
    summaries: set[int]

    def is_placed(self, position: int) -> bool:
        """Whether the row has a time or, in a table without times, a patient."""
        if self.times.columns:
            return self.stamps[position] is not None
        return any(self.block.rows[position].cell(column.position) for column in self.people)

    @cached_property
    def draws(self) -> dict[int, Draw]:
        test = self.block.test
        return {
            p: Draw(
                (self.ids[p], self.settings[p].group, self.settings[p].occasion),
                stamp.moment if (stamp := self.stamps[p]) else None,
                self.block.rows[p].cell(test.position) if test else "",
            )
            for p in self.active
        }


def extract_rows(
    block: Block, series: NameSeries, vocabulary: Vocabulary, options: ReadOptions
) -> tuple[Extract, list[Row]]:
    """Also gives the rows that belong to no draw, such as footnotes."""
    results = block.holding_results(vocabulary)
    sources, notices = (
        long_sources(block, block.test, results) if block.test else wide_sources(block, series.labels)
    )
    rows = _rows(block, results, options)
    if not rows.times.columns and len(set(rows.draws.values())) < len(rows.draws):
        rows, notices = _one_person_a_row(rows), notices + _age_notices(block, rows.active)
    doubts: Doubts = defaultdict(list)
    entries = list(chain(*(_entries(rows, p, sources, vocabulary, doubts) for p in range(len(block.rows)))))
    read = {source.column for source in chain(*sources) if not source.is_remark}
    remarks, loose = _remarks(rows, entries, mentions_in(block, read, rows.active, vocabulary))
    entries += remarks
    notices += _unread_notices(
        rows, read.union(doubts, *(rivals[0].names for rivals in sources)), entries, vocabulary
    )
    if block.test:
        series = long_series(entries, bool(rows.times.columns), bool(rows.people))
    notices += [*series.apply(entries), *rows.times.notices]
    tell_doubts(doubts)
    uses = _uses(rows, sources, vocabulary)
    return Extract(entries, {"Times": rows.times.description}, notices, uses, rows.times.other_dates), loose


def use_of_test(name: str, heading: Heading) -> ColumnUse:
    is_used = heading.role in RESULT_ROLES or heading.is_chosen
    return ColumnUse(name, heading.role if is_used else "ignore", is_test=True)


def _rows(block: Block, results: list[int], options: ReadOptions) -> _Rows:
    times = times_of(block, results, options)
    stamps = stamps_by_row(block, times)
    summaries = {p for p in results if stamps[p] is None and is_summary(block.rows[p], times.text(p))}
    summaries |= statistics_among_patients(block, results)
    active = [position for position in results if position not in summaries]
    moments: list[Moment | None] = [None] * len(stamps)
    for position in active:
        moments[position] = stamp.moment if (stamp := stamps[position]) else None
    people = patient_columns(block, moments)
    if times.columns and not people:
        check_one_person(block, active)
    ids = patient_ids(block, people)
    return _Rows(block, times, stamps, people, ids, settings_by_row(block, ids), active, summaries)


def _one_person_a_row(rows: _Rows) -> _Rows:
    if rows.people or rows.block.test:
        raise no_time_column(rows.block)
    return replace(rows, ids=untimed_ids(rows.block, rows.active))


def _age_notices(block: Block, active: list[int]) -> list[Notice]:
    age = None if varying(block, active, Topic.SEX, Topic.BIRTH) else varying(block, active, Topic.AGE)
    if age is None:
        return []
    message = (
        f"Each row was read as another person, as {quoted(age.name)} differs. If they are one person's "
        'visits, give that column the role "time".'
    )
    return [Notice("layout_assumed", message, reason="one_person_a_row")]


def _entries(
    rows: _Rows,
    position: int,
    sources: list[Rivals],
    vocabulary: Vocabulary,
    doubts: Doubts,
) -> list[Entry]:
    row, found = rows.block.rows[position], []
    for source in filter(None, (filled_source(rivals, row) for rivals in sources)):
        label, heading = source.meaning(row, vocabulary)
        if heading.role in RESULT_ROLES:
            text = row.cell(source.column.position)
            written = text, source.number(text), source.stated_unit(row, heading)
            whose = rows.ids[position], rows.stamps[position]
            entry = Entry(
                row.number, rows.block.name_in_file(source.column, row), label, heading.role, *written, *whose
            )
            entry.heading, entry.setting = heading, rows.settings[position]
            source.companions.qualify(entry, row, doubts)
            found.append(entry)
    has_number = any(entry.number for entry in found)
    # A footnote can spill into the result columns, but it has neither a time nor a number.
    if not (has_number or rows.is_placed(position)):
        return []
    if has_number and position not in rows.summaries and (column := rows.times.unreadable(position)):
        raise unreadable_time(row.number, column.name, column.cells[position])
    return _screened(found, rows, position)


def _screened(entries: list[Entry], rows: _Rows, position: int) -> list[Entry]:
    for entry in entries:
        if position in rows.summaries:
            entry.skip("a summary row", expected=True)
        elif rows.times.columns and entry.stamp is None:
            entry.skip("no time")
        elif entry.role in DRUG_ROLES and _has_own_time(entry, rows.block, position):
            entry.schedule, entry.number, entry.heading = AmountKind.REMARK, None, Heading(topic=Topic.DOSE)
    return entries


def _has_own_time(dose: Entry, block: Block, position: int) -> bool:
    """Such a tablet was not taken at the time of its row."""
    row = block.rows[position]
    is_tablet = Trait.DAILY not in dose.heading.traits and dose.number != Number(0.0)
    return is_tablet and any(row.cell(column.position) for column in block.about(Topic.DOSE_TIME))


def _remarks(rows: _Rows, entries: list[Entry], found: Iterable[Mention]) -> tuple[list[Entry], list[Row]]:
    """An entry for each sign of a drug that its row does not already give; and the rows of no draw."""
    dosed = {(entry.row, entry.stamp, entry.role) for entry in entries if entry.role in DRUG_ROLES}
    dose_rows, active = {dose[:2] for dose in dosed}, set(rows.active)
    remarks, loose = [], {}
    for mention in sorted(found, key=lambda mention: not mention.sign.is_named):
        position, row = mention.position, rows.block.rows[mention.position]
        at = row.number, rows.stamps[position]
        if not (position in active or rows.is_placed(position)):
            loose[position] = row
        elif (*at, mention.sign.drug) not in dosed and (mention.sign.is_named or at not in dose_rows):
            remarks.append(remark_entry(mention, rows.block, rows.ids[position], rows.stamps[position]))
            remarks[-1].setting = rows.settings[position]
            dose_rows.add(at)
    return remarks, list(loose.values())


def _unread_notices(
    rows: _Rows, read: set[Column], entries: list[Entry], vocabulary: Vocabulary
) -> list[Notice]:
    """The burden of proof: each column that was not read is named, unless it cannot change the meaning."""
    block, mentioning = rows.block, {entry.column for entry in entries}
    others = [column for column in block.columns if column not in read and _is_unused(column, rows)]
    unread = [column for column in others if column.name not in mentioning]
    # A column of treatments has its warning already, but may still part the rows into arms.
    parting = [c for c in others if c.name not in mentioning or c.heading.topic in (Topic.DRUG, Topic.DOSE)]
    return [
        *parting_notices(block, parting, rows.draws, any(rows.ids)),
        *shared_id_notices(block, rows.ids, rows.active),
        *hormone_notices(measures_of(block, unread, vocabulary), entries),
        *unread_drug_notices(block, unread, vocabulary),
    ]


def _is_unused(column: Column, rows: _Rows) -> bool:
    if any(column.name == used.name for used in rows.times.columns.values()):
        return False
    if column.heading.role in TIME_ROLES:
        return not looks_like_moments(rows.block.cells(column))
    return column.heading.topic is not None


def _uses(rows: _Rows, sources: list[Rivals], vocabulary: Vocabulary) -> list[ColumnUse]:
    block = rows.block
    roles = {"patient": rows.people, **{role: design_columns(block, role) for role in ("group", "occasion")}}
    uses = [ColumnUse(column.name, "ignore") for column in block.columns]
    uses += [ColumnUse(column.name, role) for role, columns in roles.items() for column in columns]
    uses += [
        ColumnUse(c.name, "date" if kind is TimeKind.DATE else "time", c.unit)
        for kind, c in rows.times.columns.items()
    ]
    for rivals in sources:
        uses += _source_uses(rivals, block, vocabulary)
    return list({(use.name, use.is_test): use for use in uses}.values())


def _source_uses(rivals: Rivals, block: Block, vocabulary: Vocabulary) -> Iterator[ColumnUse]:
    for source in _used(rivals, block):
        yield ColumnUse(source.column.name, "value" if source.names else source.column.heading.role)
        if source.companions.unit:
            yield ColumnUse(source.companions.unit.name, "unit")
    for names in rivals[0].names[:1]:
        yield ColumnUse(names.name, "test")
        examples = dict(zip(block.cells(names), block.rows, strict=True))
        yield from (
            use_of_test(name, rivals[0].meaning(row, vocabulary)[1]) for name, row in examples.items() if name
        )


def _used(rivals: Rivals, block: Block) -> Iterable[ResultColumn]:
    filled = filter(None, (filled_source(rivals, row) for row in block.rows)) if len(rivals) > 1 else ()
    return {
        source.column.position: source for source in (rivals[0], *filled) if not source.is_remark
    }.values()
