"""What stands around a table: titles, footnotes, lists of medication, and the look of a workbook's cells."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption
from lfm_core.reading.cells.dosages import WEEKLY, are_tablets, parse_dosage
from lfm_core.reading.cells.drugs import drugs_named, take_drugs
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import END_WORDS, PERSONAL_TOPICS, START_WORDS, Topic, topic_of
from lfm_core.reading.cells.moments import Moment, parse_moment, says_utc
from lfm_core.reading.cells.numbers import Number, parse_number
from lfm_core.reading.cells.written_units import MASS, stated_unit, take_concentration
from lfm_core.reading.containers.grid import Row, Sheet
from lfm_core.reading.entries import NOTE, AmountKind, Entry, Period, Stamp, mention_entries, stamps_of
from lfm_core.reading.options import HORMONE_ROLES, TIME_ROLES
from lfm_core.reading.tables.blocks import Block, Layout
from lfm_core.reading.tables.therapy import SOME_HORMONE, Sign, in_micrograms, is_injection, signs_in
from lfm_core.reading.text import LONGEST_FIELD, fold, quoted, words_of

# A footnote about the assay or its ranges says nothing of this patient.
_SMALL_PRINT = re.compile(r"range|referen|interval|may |can |interfer|method")


def stray_results(loose: list[Row], vocabulary: Vocabulary) -> list[Assumption]:
    """Point out lines such as "TSH: 2.1" outside the table."""
    lines = ((row, re.split(r"\s*[:=]\s*", ":".join(filter(None, row.cells[:20]))[:300])) for row in loose)
    stray = [
        (row.number, " ".join(cells))
        for row, cells in lines
        if vocabulary(cells[0]).role in HORMONE_ROLES and sum(map(bool, map(parse_number, cells[1:]))) == 1
    ]
    return [causes.OUTSIDE_TABLE.at(stray)] if stray else []


def take_printed_units(entries: list[Entry], loose: list[Row], vocabulary: Vocabulary) -> None:
    """Give the unit in a title or a footnote, such as "FT3 in pg/mL", to the results that have none."""
    parts = (part for row in loose[:50] for cell in row.cells[:20] for part in re.split(r"[;,] ", cell))
    headings = (vocabulary(part) for part in parts if stated_unit(part))
    stated = {(heading.role, heading.unit) for heading in headings if heading.role in HORMONE_ROLES}
    units = dict(stated)
    if stated and len(units) == len(stated):
        for entry in entries:
            entry.unit = entry.unit or units.get(entry.role)


def says_simulated(sheet: Sheet, blocks: list[Block]) -> bool:
    """Whether a title or a line of comment says that the values are simulated."""
    notes = [*blocks[0].above, *(row for row in sheet.rows if row.cells[0].startswith("#"))]
    return any(re.search(r"(?<!not )(?<!non-)\bsimulated\b", fold(" ".join(row.cells))) for row in notes)


def mark_utc(blocks: list[Block], loose: list[Row], entries: list[Entry]) -> None:
    """Mark the times as UTC if their column's name, a line that is no time or a column of zones says so."""
    stamps = stamps_of(entries)
    texts = {stamp.column for stamp in stamps}
    texts |= {cell for row in loose for cell in row.cells if not re.search(r"\d:\d\d", cell)}
    for block in blocks:
        tops = (
            row.cell(c.position) for c in block.about(Topic.ZONE, Topic.UNKNOWN) for row in block.rows[:1]
        )
        texts |= {cell for cell in tops if len(cell) < 8}
    if any(map(says_utc, texts)):
        for stamp in stamps:
            if stamp.moment.clock_s is not None and stamp.moment.offset_s is None:
                stamp.moment = stamp.moment._replace(offset_s=0)


def apply_appearance(sheet: Sheet, blocks: list[Block], entries: list[Entry]) -> None:
    """Leave out the values that are struck through, and point out those that are hidden or have a comment."""
    positions = {column.name: column.position for block in blocks for column in block.columns}
    comments = {(row, position): text for row, position, text in sheet.comments}
    for entry in entries:
        cell = entry.row, positions.get(entry.column, -1)
        if cell in sheet.struck:
            entry.skip("struck through")
        elif entry.column and (entry.row in sheet.hidden_rows or cell[1] in sheet.hidden_columns):
            entry.assumptions += (causes.HIDDEN_VALUES,)
        if cell in comments:
            entry.assumptions += (causes.COMMENTED_CELLS.about(quote=comments[cell]),)
            entry.remarks += (comments[cell][:500],)


# Medication outside the results


class _Line(NamedTuple):
    """A row that names a drug, under the last row of words before it, with its dates by position."""

    row: Row
    header: Row
    drugs: list[Sign]
    dates: dict[int, Moment]


def without_medication_list(block: Block) -> tuple[Block, list[Row]]:
    """Split off a list of medication below the results, which has drugs where times or results belong."""
    columns = (*block.with_role(*TIME_ROLES)[:1], *block.with_role(*HORMONE_ROLES)[:1])
    texts = set(chain(*map(block.cells, columns))) if block.layout is Layout.WIDE else set()
    drugs = {text for text in texts if not text[:1].isdigit() and drugs_named(text)}
    if not drugs:
        return block, []

    def is_listed(row: Row) -> bool:
        if drugs.isdisjoint(row.cells):
            return not re.search(r"\d", "".join(row.cells))
        return all(n.unit or n.value.is_integer() for n in filter(None, map(parse_number, row.cells)))

    start = next(position for position, row in enumerate(block.rows) if not drugs.isdisjoint(row.cells))
    listed = {row.number: row for row in block.rows[max(start - 1, 0) :] if is_listed(row)}
    return replace(block, rows=[row for row in block.rows if row.number not in listed]), list(listed.values())


def loose_entries(rows: list[Row], where: str, patients: Collection[str | None]) -> Iterator[Entry]:
    """The drugs and the circumstances that rows outside the results name. `where` names those rows.

    An entry without a patient concerns everyone.
    """
    lists_people = len(patients) > 1 and any(cell in patients for row in rows for cell in row.cells)
    for line in _lines(rows):
        patient, is_theirs = _whose(line.row, line.header, patients)
        # In a list by patient, a dated row that names none of ours is somebody else's.
        if is_theirs or not (lists_people and line.dates):
            yield from _entries(line, where, patient, is_theirs)
    if len(patients) == 1:
        (only,) = patients
        for row in rows:
            text = " ".join(filter(None, row.cells[:3]))
            if not _SMALL_PRINT.search(fold(text[:LONGEST_FIELD])):
                yield from (e for e in mention_entries(text, row.number, "", only, None) if e.role == NOTE)


def _lines(rows: list[Row]) -> Iterator[_Line]:
    """The rows that name a drug or a dose."""
    signs_of = cache(signs_in)
    header = Row(0, [])
    # A heading such as "Dose (µg)" counts only if no row under it names the drug.
    pending: list[_Line] = []
    for row in rows:
        drugs = _drugs(row, signs_of)
        is_wording = row.filled > 1 and not re.search(r"\d", "".join(row.cells))
        if is_wording and not any(sign.is_named for sign in drugs):
            yield from pending
            header = row
            pending = [_Line(row, row, drugs, {})] if drugs else []
        elif drugs:
            pending = []
            yield _Line(row, header, drugs, _dates(row, header))
    yield from pending


def _drugs(row: Row, signs_of: Callable[[str], list[Sign]]) -> list[Sign]:
    signs = [sign for cell in row.cells if re.search(r"[^\W\d_]{2}", cell) for sign in signs_of(cell)]
    text = " ".join(row.cells)
    if not signs:
        return [SOME_HORMONE] if any(map(in_micrograms, row.cells)) and not is_injection(text) else []
    # A list of reference ranges names "Thyroxine" too, beside a concentration.
    if take_concentration(fold(text), "")[0] and not take_drugs(fold(text))[0]:
        return []
    return list({sign.drug: sign for sign in signs if sign.is_named}.values()) or signs[:1]


def _dates(row: Row, header: Row) -> dict[int, Moment]:
    moments = {position: parse_moment(cell) for position, cell in enumerate(row.cells) if cell}
    births = {p for p in moments if topic_of(words_of(header.cell(p)), PERSONAL_TOPICS)}
    return {p: Moment(m.day) for p, m in moments.items() if m and m.day and m.day.year and p not in births}


def _whose(row: Row, header: Row, patients: Collection[str | None]) -> tuple[str | None, bool]:
    """The patient that a row names, and whether it is surely about them."""
    if len(patients) != 1:
        # Within a sentence, a bare number is more likely an amount than a patient.
        words = (word for word in re.findall(r"[\w-]+", " ".join(row.cells)) if not word.isdigit())
        named = next((text for text in (*row.cells, *words) if text in patients), None)
        return named, named is not None
    (only,) = patients
    meaning = Vocabulary({})
    ids = [
        row.cell(position) for position, name in enumerate(header.cells) if meaning(name).role == "patient"
    ]
    return only, only is None or only in ids or not any(ids)


def _entries(line: _Line, where: str, patient: str | None, is_theirs: bool) -> list[Entry]:
    """The entries of one line. Only a line that is surely about one patient and drug gives an amount."""
    row, _, drugs, dates = line
    is_clear = is_theirs and len(drugs) == 1 and drugs[0].is_named
    # A line that may be about somebody else is not quoted.
    text = ", ".join(filter(None, row.cells)) if is_theirs else ""
    entries = []
    for sign in drugs:
        is_denied = is_theirs and row.filled == 1 and sign.number == Number(0.0)
        number = sign.number if is_denied else _amount(line, patient) if is_clear else None
        entries.append(
            Entry(
                row.number,
                "",
                where,
                sign.drug,
                text,
                number,
                None,
                patient,
                None,
                schedule=AmountKind.REMARK,
            )
        )
    if not drugs[0].is_named:
        entries[0].assumptions = (causes.UNREAD_DOSE_ELSEWHERE.about(column=quoted(where)),)
    if is_clear and dates:
        _set_dates(entries[0], line)
    return entries


def _amount(line: _Line, patient: str | None) -> Number | None:
    """The amount in a line, if all its other cells are part of the dosage. Its heading may give the unit."""
    cells = {p: cell for p, cell in enumerate(line.row.cells) if p not in line.dates and cell != patient}
    above = " ".join(fold(line.header.cell(p)) for p, cell in cells.items() if re.search(r"\d", cell))
    if re.search(r"kg|tabl", above):
        return None
    hints = MASS.findall(above)[:1] + (["weekly"] if WEEKLY.search(above) else [])
    number = parse_dosage(" ".join([*cells.values(), *hints]))
    if number and not number.unit and line.drugs[0].drug == "levothyroxine" and are_tablets([number.value]):
        return number._replace(unit="µg")
    return number if number and (number.unit or not number.value) else None


def _set_dates(entry: Entry, line: _Line) -> None:
    """Date a row of a list of medication. Only its heading can make a date a start or an end."""
    stamps = {p: Stamp(moment, line.row.cell(p), entry.row, entry.label) for p, moment in line.dates.items()}
    ends = [p for p in stamps if END_WORDS.search(words_of(line.header.cell(p)))]
    first = next((p for p in stamps if p not in ends), None)
    entry.stamp = None if first is None else stamps[first]
    entry.period = Period(stamps[ends[0]]) if ends else None
    is_start = first is not None and (ends or START_WORDS.search(words_of(line.header.cell(first))))
    entry.schedule = AmountKind.CHANGE if is_start else AmountKind.DAILY
    if entry.number:
        entry.assumptions = (
            causes.LIST_READ.about(subject=entry.hormone, drug=entry.role, column=quoted(entry.label)),
        )
