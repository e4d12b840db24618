"""The steps from a file of tables to entries."""

import re
from itertools import islice

from lfm_core.errors import InputError
from lfm_core.reading.assumptions import Assumption, QuestionError
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.entries import Extract
from lfm_core.reading.limits import MAX_RESULTS, check_limit
from lfm_core.reading.options import ReadOptions
from lfm_core.reading.results import ColumnUse, Preview
from lfm_core.reading.tables.blocks import Block, Layout, corrected, names_of
from lfm_core.reading.tables.by_columns import as_long
from lfm_core.reading.tables.by_rows import extract_rows, use_of_test
from lfm_core.reading.tables.captions import with_captions
from lfm_core.reading.tables.checks import check_continuation, check_counts, shifted_rows
from lfm_core.reading.tables.contents import by_content, has_times
from lfm_core.reading.tables.series import find_series
from lfm_core.reading.tables.sheets import Page, open_table
from lfm_core.reading.tables.side_by_side import doubts_about_parts, side_by_side
from lfm_core.reading.tables.surroundings import (
    apply_appearance,
    loose_entries,
    mark_utc,
    says_simulated,
    stray_results,
    take_printed_units,
    without_medication_list,
)
from lfm_core.reading.tables.unread import hormone_questions
from lfm_core.reading.text import listing, quoted

_PREVIEW_TESTS = 200
# The columns that are made up to turn a transposed table into a long one.
_MADE_UP = re.compile(r"value|.*\(row \d+\)")


def extract_tables(data: bytes, options: ReadOptions) -> Extract:
    """The entries of a text file or a workbook."""
    vocabulary = Vocabulary(options.columns)
    table = open_table(data, options, vocabulary)
    sheet, blocks = table.pages[0]
    if not table.recognised:
        raise _no_hormones(blocks[0], vocabulary)
    facts = {**sheet.facts, "Layout": blocks[0].layout.value}
    whole = Extract([], facts, list(table.assumptions), sheets=table.names, sheet=sheet.name)
    blocks, corrections = corrected([block for page in table.pages for block in page.blocks], options.values)
    whole.corrections += corrections
    rest = iter(blocks)
    loose = []
    for page in table.pages:
        own = Page(page.sheet, list(islice(rest, len(page.blocks))))
        loose.append((page.sheet, _add_page(whole, own, vocabulary, options)))
        whole.simulated |= says_simulated(*own)
    if len(table.pages) > 1:
        whole.facts["Sheet"] = listing(page.sheet.name or "" for page in table.pages)
    # A column that any table uses is used.
    used = {(use.name, use.is_test): use for use in whole.columns if use.role != "ignore"}
    whole.columns = list(({(use.name, use.is_test): use for use in whole.columns} | used).values())
    patients = {entry.patient for entry in whole.entries}
    for sheet, rows in (*loose, *((other, other.rows) for other in table.others)):
        rows = [
            Row(1, [sheet.name or ""]),
            *rows,
            *(Row(number, [text]) for number, _, text in sheet.comments),
        ]
        whole.entries += loose_entries(rows, sheet.name or "the text around the table", patients)
    return whole


def preview_table(data: bytes, options: ReadOptions) -> Preview:
    """The first table's columns, with the roles that their names suggest, and all the rows under them."""
    vocabulary = Vocabulary(options.columns)
    table = open_table(data, options, vocabulary)
    sheet, (block, *others) = table.pages[0]
    names = [column.name for column in block.columns]
    alike = [block, *(other for other in others if [column.name for column in other.columns] == names)]
    columns = [ColumnUse(column.name, column.heading.role, column.heading.unit) for column in block.columns]
    columns += [use_of_test(name, vocabulary(name)) for name in _test_names(block)]
    rows = (
        Row(row.number, [row.cell(c.position) for c in block.columns]) for each in alike for row in each.rows
    )
    return Preview(table.names, sheet.name, tuple(columns), tuple(rows))


def _add_page(whole: Extract, page: Page, vocabulary: Vocabulary, options: ReadOptions) -> list[Row]:
    """Add the entries of one sheet. Gives the rows that belong to no draw."""
    shifted: dict[int, str] = {}
    for block in page.blocks:
        check_counts(block, vocabulary)
        shifted |= shifted_rows(block, page.sheet.delimiter, vocabulary, {row for row, _ in options.values})
    blocks, loose = with_captions(page.blocks, vocabulary)
    start = len(whole.entries)
    for block in blocks:
        loose += _add_block(whole, block, vocabulary, options)
    entries = whole.entries[start:]
    for entry in entries:
        if entry.row in shifted and entry.column:
            entry.skip(shifted[entry.row])
    if len(page.blocks) > 1:
        check_continuation(entries, [block.header.number for block in page.blocks])
    mark_utc(blocks, loose, entries)
    take_printed_units(entries, loose, vocabulary)
    apply_appearance(page.sheet, page.blocks, entries)
    whole.assumptions += stray_results(loose, vocabulary)
    whole.assumptions += [
        Assumption(n.code, n.reason, n.message, subject=n.subject) for n in page.sheet.notices
    ]
    return loose


def _add_block(whole: Extract, block: Block, vocabulary: Vocabulary, options: ReadOptions) -> list[Row]:
    """Add the entries of one table, or of several side by side. Gives the rows that belong to no draw."""
    block, loose = without_medication_list(block)
    block = by_content(block, block.holding_results(vocabulary))
    draws: list[ColumnUse] = []
    if block.layout is Layout.TRANSPOSED and block.test:
        block, draws = as_long(block, block.test, vocabulary)
    parts = side_by_side(block)
    headings = (column.heading for column in block.columns)
    series = find_series(headings, len(parts) > 1 or has_times(block), bool(block.with_role("patient")))
    for part in parts:
        extract, rows = extract_rows(part, series, vocabulary, options)
        loose += rows
        whole.entries += extract.entries
        check_limit(len(whole.entries), MAX_RESULTS, "results")
        if extract.entries:
            whole.facts.setdefault("Times", extract.facts["Times"])
        whole.assumptions += extract.assumptions
        whole.other_dates |= extract.other_dates
        whole.columns += [
            use for use in extract.columns if not (draws and _MADE_UP.fullmatch(use.name))
        ] + draws
    if not series.parting:
        whole.assumptions += doubts_about_parts(parts)
    return loose


def _test_names(block: Block) -> list[str]:
    return (
        [name for name in dict.fromkeys(block.cells(block.test)) if name][:_PREVIEW_TESTS]
        if block.test
        else []
    )


def _no_hormones(block: Block, vocabulary: Vocabulary) -> InputError:
    """Questions, if a table of samples has numbers that could be hormones, and otherwise a refusal."""
    has_samples = has_times(block) or block.with_role("patient")
    if has_samples and (questions := hormone_questions(block, vocabulary)):
        return QuestionError(*questions)
    tests = listing(map(quoted, _test_names(block)))
    return InputError(
        f"No TSH, FT4 or FT3 results were found. The columns are {names_of(block.columns)}"
        f"{tests and f', and the tests {tests}'}. Expected are a header row with a time or date and at least "
        "one of TSH, FT4 and FT3, or with a test and its result, and numbers below it. If a column or a test "
        'is one of these, give it the role "tsh", "ft4" or "ft3".'
    )
