"""Entries from a table in which each row has its own time: the wide and the long layout."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.cells.dosages import has_denial, is_denial, says_stopped
from lfm_core.reading.cells.drugs import drugs_named
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import Heading, Topic, Trait
from lfm_core.reading.cells.moments import parse_moment
from lfm_core.reading.cells.numbers import Number, is_missing
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.entries import (
    CIRCUMSTANCES,
    NOTE,
    AmountKind,
    Entry,
    Extract,
    Period,
    Stamp,
    assume,
    remark_on,
)
from lfm_core.reading.options import DRUG_ROLES, RESULT_ROLES, TIME_ROLES, ReadOptions
from lfm_core.reading.results import ColumnUse
from lfm_core.reading.tables.blocks import Block, Column, RowFacts
from lfm_core.reading.tables.descriptions import design_columns
from lfm_core.reading.tables.patients import describe_people
from lfm_core.reading.tables.result_columns import SameResults, filled_source, long_sources, wide_sources
from lfm_core.reading.tables.series import NameSeries, long_series
from lfm_core.reading.tables.therapy import mentions_in, unread_dose
from lfm_core.reading.tables.times.cells import TimeKind, looks_like_moments
from lfm_core.reading.tables.times.columns import Times
from lfm_core.reading.tables.times.stamps import is_summary, stamp_rows, times_of
from lfm_core.reading.tables.unread import doubts_about
from lfm_core.reading.text import fold, place, quoted

_STATISTIC = re.compile(r"(?i)total|mean|average|median|summe|mittelwert|moyenne")


def extract_rows(
    block: Block, series: NameSeries, vocabulary: Vocabulary, options: ReadOptions
) -> tuple[Extract, list[Row]]:
    """The entries of a table, and the rows that belong to no draw, such as footnotes."""
    results = block.holding_results(vocabulary)
    sources, assumptions = (
        long_sources(block, block.test, results) if block.test else wide_sources(block, series.labels)
    )
    times = times_of(block, results, options)
    rows = stamp_rows(block, times)
    _mark_active(block, rows, results, times)
    people = describe_people(block, rows, bool(times.columns), options)
    for facts in rows:
        facts.is_placed = bool(
            facts.stamp if times.columns else any(facts.row.cell(c.position) for c in people)
        )
    by_row = [_entries(block, facts, sources, vocabulary, times) for facts in rows]
    read = {source.column for source in chain(*sources) if not source.is_remark}
    mentions, loose = _mentions(block, rows, by_row, read, vocabulary)
    entries = [*chain(*by_row), *mentions]
    # A column that has a warning of its own, or names the tests, is not named again.
    read |= {column for source in chain(*sources) for column in (*source.names, *source.details.doubted)}
    unread = [c for c in block.columns if c not in read and _is_unused(c, block, times)]
    assumptions += doubts_about(block, unread, rows, entries, vocabulary)
    if block.test:
        series = long_series(entries, bool(times.columns), bool(people))
    assumptions += [*series.apply(entries), *times.assumptions]
    entries += _notes(block, rows)
    uses = _uses(block, people, times, sources, vocabulary)
    return Extract(entries, {"Times": times.description}, assumptions, uses, times.other_dates), loose


def use_of_test(name: str, heading: Heading) -> ColumnUse:
    """How a test that is named in a row is used."""
    is_used = heading.role in RESULT_ROLES or heading.is_chosen
    return ColumnUse(name, heading.role if is_used else "ignore", is_test=True)


def _mark_active(block: Block, rows: list[RowFacts], results: list[int], times: Times) -> None:
    """Mark the rows with results as active, except those that hold a mean, a total or a range."""
    people = block.with_role("patient")
    statistics = {
        p for p in results if any(_STATISTIC.fullmatch(rows[p].row.cell(c.position)) for c in people)
    }
    for position in results:
        facts = rows[position]
        is_statistic = position in statistics and len(statistics) < len(results)
        if is_statistic or (facts.stamp is None and is_summary(facts.row, times.text(position))):
            facts.passed_over = "a summary row"
        facts.is_active = not facts.passed_over
    active = [facts for facts in rows if facts.is_active]
    if active and active[0].unreadable_time and all(facts.unreadable_time for facts in active):
        column, text = active[0].unreadable_time
        raise InputError(
            f"{place(active[0].row.number, column)}: {quoted(text)} is not a time or date. Correct it to a "
            "form such as 09:00, 2025-03-04 09:00 or a number of hours, or give the column the role "
            '"ignore".'
        )


def _new_entry(
    facts: RowFacts, column: str, label: str, role: str, text: str, number: Number | None
) -> Entry:
    """An entry with all that its row says."""
    entry = Entry(facts.row.number, column, label, role, text, number, None, facts.patient, facts.stamp)
    entry.identity = facts.identity
    entry.setting = facts.setting
    return entry


def _entries(
    block: Block, facts: RowFacts, sources: list[SameResults], vocabulary: Vocabulary, times: Times
) -> list[Entry]:
    """The results and doses in one row."""
    row = facts.row
    found = []
    for source in filter(None, (filled_source(columns, row) for columns in sources)):
        label, heading = source.meaning(row, vocabulary)
        text = row.cell(source.column.position)
        is_none_taken = heading.role in DRUG_ROLES and not block.writes_none_for_blank
        if heading.role in RESULT_ROLES and (is_none_taken or not is_missing(text)):
            column = block.name_in_file(source.column, row)
            entry = _new_entry(facts, column, label, heading.role, text, source.number(text))
            entry.unit = source.stated_unit(row, heading)
            entry.heading = heading
            entry.remarks = tuple(facts.remarks)
            entry.assumptions = tuple(facts.assumptions)
            source.details.qualify(entry, row)
            found.append(entry)
    # A footnote can spill into the result columns, but it has neither a time nor a number.
    if not (facts.is_placed or any(entry.number for entry in found)):
        return []
    for entry in found:
        if entry.role in DRUG_ROLES:
            _set_own_times(entry, block, row)
        if facts.passed_over:
            entry.skip(facts.passed_over, expected=True)
        elif facts.unreadable_time and entry.stamp is facts.stamp:
            entry.skip(f"{quoted(facts.unreadable_time[1])} is not a time like the others")
        elif times.columns and entry.stamp is None:
            entry.skip("no time")
    return found


def _set_own_times(dose: Entry, block: Block, row: Row) -> None:
    """Give a dose the start and the end beside it. A tablet with a time of its own is only a mention."""
    if not block.dose_times:
        return
    start, end = (_stamp_in(row, block.about(topic)) for topic in (Topic.DOSE_START, Topic.DOSE_END))
    is_tablet = Trait.DAILY not in dose.heading.traits and dose.number != Number(0.0)
    if start:
        dose.stamp = start
        dose.schedule = AmountKind.CHANGE
        dose.period = Period(end) if block.about(Topic.DOSE_END) else None
    elif is_tablet and any(row.cell(column.position) for column in block.about(Topic.DOSE_TIME)):
        dose.schedule = AmountKind.REMARK
        dose.number = None
        dose.heading = Heading(topic=Topic.DOSE)


def _stamp_in(row: Row, columns: list[Column]) -> Stamp | None:
    for column in columns:
        text = row.cell(column.position)
        if (moment := parse_moment(text)) and moment.day:
            return Stamp(
                moment if moment.clock_s else moment._replace(clock_s=None), text, row.number, column.name
            )
    return None


def _mentions(
    block: Block, rows: list[RowFacts], by_row: list[list[Entry]], read: set[Column], vocabulary: Vocabulary
) -> tuple[list[Entry], list[Row]]:
    """An entry for each sign of a drug that its row does not already give; and the rows of no draw."""
    dosed = {(p, entry.role) for p, own in enumerate(by_row) for entry in own if entry.role in DRUG_ROLES}
    dose_rows = {position for position, _ in dosed}
    found = mentions_in(block, read, [facts.row for facts in rows if facts.is_active], vocabulary)
    mentions = []
    loose = {}
    for position, column, label, text, sign in sorted(found, key=lambda mention: not mention.sign.is_named):
        facts = rows[position]
        if not (facts.is_active or facts.is_placed):
            loose[position] = facts.row
        elif (position, sign.drug) not in dosed and (sign.is_named or position not in dose_rows):
            entry = _new_entry(
                facts, block.name_in_file(column, facts.row), label, sign.drug, text, sign.number
            )
            entry.schedule = AmountKind.REMARK
            entry.heading = Heading(topic=column.heading.topic)
            if not sign.is_named and sign.number != Number(0.0):
                entry.assumptions = (unread_dose(label, column.heading.topic),)
            elif says_stopped(text) and not is_denial(text):
                entry.assumptions = (causes.STOPPED_IN_WORDS.about(drug=sign.drug),)
            mentions.append(entry)
            dose_rows.add(position)
        elif column.heading.topic is Topic.REMARK and has_denial(text):
            doses = (
                entry for entry in by_row[position] if entry.role == sign.drug and not is_denial(entry.text)
            )
            assume(doses, causes.BESIDE_ORDERS.about(quote=text, drug=sign.drug))
    return mentions + _missing_from_lists(block, rows, mentions), list(loose.values())


def _missing_from_lists(block: Block, rows: list[RowFacts], mentions: list[Entry]) -> list[Entry]:
    """An entry of none for each of a patient's drugs that a visit's list of medication leaves out."""
    listed = [e for e in mentions if e.heading.topic is Topic.DRUG and drugs_named(e.text) and e.stamp]
    visits = {facts.row.number: facts for facts in rows if facts.is_active}
    # With a row for each result or for each drug, no cell is a whole list.
    if block.test or any(entry.row not in visits for entry in listed):
        return []
    patients_drugs = defaultdict(set)
    said_at = defaultdict(set)
    for entry in listed:
        patients_drugs[entry.patient].add(entry.role)
    for entry in mentions:
        said_at[entry.patient, entry.moment].add(entry.role)
    found = []
    for entry in {(e.patient, e.moment): e for e in listed if e.number != Number(0.0)}.values():
        for drug in sorted(patients_drugs[entry.patient] - said_at[entry.patient, entry.moment]):
            cause = causes.MISSING_FROM_LIST.about(drug=drug)
            found.append(replace(entry, role=drug, number=Number(0.0), assumptions=(cause,)))
    return found


def _notes(block: Block, rows: list[RowFacts]) -> Iterator[Entry]:
    """Notes of a pregnancy that is listed as a test, and of a nameless row for the patient above it."""
    is_cohort = len({facts.patient for facts in rows} - {None}) > 1
    for facts in rows:
        if is_cohort and facts.is_active and facts.patient_above:
            note = Entry(facts.row.number, "", "", NOTE, "", None, None, facts.patient_above, None)
            note.assumptions = (causes.NO_PATIENT,)
            yield note
    values = block.with_role("value")
    names = block.cells(block.test) if block.test and values else []
    circumstances = {name for name in set(names) if CIRCUMSTANCES.search(fold(name))}
    for facts, name in zip(rows, names, strict=False):
        if name in circumstances and not facts.is_active:
            text = facts.row.cell(values[0].position)
            if not is_missing(text) and (remark := remark_on(name, text)):
                note = _new_entry(facts, "", name, NOTE, text, None)
                note.remarks = (remark,)
                yield note


def _is_unused(column: Column, block: Block, times: Times) -> bool:
    if any(column.name == used.name for used in times.columns.values()):
        return False
    if column.heading.role in TIME_ROLES:
        return not looks_like_moments(block.cells(column))
    return column.heading.topic is not None


def _uses(
    block: Block, people: list[Column], times: Times, sources: list[SameResults], vocabulary: Vocabulary
) -> list[ColumnUse]:
    """The role that each column and test was given."""
    roles = {"patient": people, **{role: design_columns(block, role) for role in ("group", "occasion")}}
    uses = [ColumnUse(column.name, "ignore") for column in block.columns]
    uses += [ColumnUse(column.name, role) for role, columns in roles.items() for column in columns]
    for kind, timing in times.columns.items():
        uses.append(ColumnUse(timing.name, "date" if kind is TimeKind.DATE else "time", timing.unit))
    for columns in sources:
        uses += _source_uses(columns, block, vocabulary)
    return list({(use.name, use.is_test): use for use in uses}.values())


def _source_uses(columns: SameResults, block: Block, vocabulary: Vocabulary) -> Iterator[ColumnUse]:
    filled = filter(None, (filled_source(columns, row) for row in block.rows)) if len(columns) > 1 else ()
    for source in {s.column: s for s in (columns[0], *filled) if not s.is_remark}.values():
        yield ColumnUse(source.column.name, "value" if source.names else source.column.heading.role)
        if source.details.unit:
            yield ColumnUse(source.details.unit.name, "unit")
    for names in columns[0].names[:1]:
        yield ColumnUse(names.name, "test")
        examples = dict(zip(block.cells(names), block.rows, strict=True))
        for name, row in examples.items():
            if name:
                yield use_of_test(name, columns[0].meaning(row, vocabulary)[1])
