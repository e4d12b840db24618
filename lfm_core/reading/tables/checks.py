"""Checks on a table's shape: its size, rows that slipped, and a header that begins another series."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from lfm_core.errors import InputError
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.numbers import parse_number
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.entries import Entry, stamps_of
from lfm_core.reading.limits import MAX_PATIENTS, MAX_RESULTS, MAX_SAMPLES, check_limit
from lfm_core.reading.options import HORMONE_ROLES, TIME_ROLES
from lfm_core.reading.tables.blocks import Block, Layout
from lfm_core.reading.tables.times.stamps import is_summary


def check_counts(block: Block, vocabulary: Vocabulary) -> None:
    """Refuse a table that is too large, before the time is spent to parse it."""
    if len(block.rows) <= min(MAX_PATIENTS, MAX_SAMPLES) or block.layout is Layout.TRANSPOSED:
        return
    patient = max(block.with_role("patient"), key=lambda column: column.heading.identifier, default=None)
    people = block.cells(patient) if patient else [""] * len(block.rows)
    total = 0
    for whose in _people_by_hormone(block, people, vocabulary):
        total += len(whose)
        check_limit(total, MAX_RESULTS, "results")
        if patient:
            check_limit(len(set(whose) - {""}), MAX_PATIENTS, "patients")
        elif not block.with_role(*TIME_ROLES):
            check_limit(len(whose), MAX_PATIENTS, "patients")
        elif not block.with_role("group"):
            check_limit(len(whose), MAX_SAMPLES, "samples for one patient")


def _people_by_hormone(block: Block, people: list[str], vocabulary: Vocabulary) -> Iterator[list[str]]:
    """For each hormone in turn, the patient of each of its results."""
    if block.test:
        tests = block.cells(block.test)
        roles = {name: vocabulary(name).role for name in set(tests)}
        for role in set(roles.values()).intersection(HORMONE_ROLES):
            yield [person for person, name in zip(people, tests, strict=True) if roles[name] == role]
    for column in {c.heading.role: c for c in block.with_role(*HORMONE_ROLES)}.values():
        yield [person for person, text in zip(people, block.cells(column), strict=True) if text[:1].isdigit()]


def shifted_rows(
    block: Block, delimiter: str | None, vocabulary: Vocabulary, corrected: set[int]
) -> dict[int, str]:
    """The rows whose values may be in the wrong columns, each with the reason. Refuses a table of them."""
    width = len(block.header.cells)
    widths = Counter(len(row.cells) for row in block.rows)
    has_header = block.header.number and block.layout is not Layout.TRANSPOSED
    if not (delimiter and has_header) or widths.keys() <= {width}:
        return {}
    usual = widths.most_common(1)[0][0]
    results = [block.rows[position] for position in block.holding_results(vocabulary)]
    odd = [row for row in results if len(row.cells) != width and row.number not in corrected]
    shifted = [row for row in odd if not is_summary(row, "") and _is_shifted(row, width, usual, delimiter)]
    if len(shifted) > len(results) / 2:
        raise InputError(
            f"Row {shifted[0].number} has {len(shifted[0].cells)} cells where the header has {width}, so its "
            "values may be in the wrong columns. Look for a decimal comma without quotation marks, or a "
            "missing or extra separator, and correct the file."
        )
    return {row.number: f"the row has {len(row.cells)} cells where the header has {width}" for row in shifted}


def _is_shifted(row: Row, width: int, usual: int, delimiter: str) -> bool:
    if not delimiter.strip(" ") or any(map(parse_number, row.cells[width:])):
        return True
    split_decimal = any(a.lstrip("<>").isdigit() and b.isdigit() for a, b in pairwise(row.cells[1:]))
    return delimiter == "," and len(row.cells) > max(width, usual) and split_decimal


def check_continuation(entries: list[Entry], headers: list[int]) -> None:
    """Refuse tables whose times begin again under a repeated header, as that is no page break."""
    tables = defaultdict(list)
    for entry in entries:
        if entry.role in HORMONE_ROLES:
            tables[bisect_right(headers, entry.row)].append(entry)
    openings = set()
    timed = any(entry.stamp for entry in entries)
    for table in tables.values():
        first = table[0]
        moments = list(dict.fromkeys(stamp.moment for stamp in stamps_of(table)))
        opening = first.patient, first.setting, first.role, *moments[:2]
        if (opening in openings and len(moments) != 1) or (timed and not moments and not first.skipped):
            raise InputError(
                f"Row {first.row} begins another table, whose times repeat the first one's or are missing. "
                'Write a line such as "Patient: A" or a date above each table, or put each in a file of '
                "its own."
            )
        openings.add(opening)
