"""Choosing the sheet that holds the results."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.assumptions import AS_READ, Assumption, Choice
from lfm_core.reading.cells.analytes import mentions_analyte
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.numbers import parse_number
from lfm_core.reading.containers.files import sheets_in
from lfm_core.reading.containers.grid import Sheet
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.tables.blocks import Block, Column, Layout
from lfm_core.reading.tables.captions import patient_named_above
from lfm_core.reading.tables.contents import by_content, has_times
from lfm_core.reading.tables.layout import find_blocks, has_table, likely_header, make_block
from lfm_core.reading.text import fold, listing, quoted


class Page(NamedTuple):
    """A sheet, and the tables on it."""

    sheet: Sheet
    blocks: list[Block]


@dataclass(frozen=True)
class SheetChoice:
    """The `pages` to read, and the `others` that hold no results.

    Unless `recognised`, its one block is a guess for showing the user.
    """

    names: tuple[str, ...]
    pages: list[Page]
    others: list[Sheet] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    recognised: bool = True


def open_table(data: bytes, options: ReadOptions, vocabulary: Vocabulary) -> SheetChoice:
    """Find the tables on each sheet, and choose the sheets to read."""
    sheets = sheets_in(data, lambda rows: has_table(rows, vocabulary))
    names = tuple(sheet.name for sheet in sheets if sheet.name is not None)
    wanted = _named_sheets(sheets, options.sheet if names else None)
    found = [
        Page(sheet, blocks) for sheet in sheets if (blocks := find_blocks(sheet.rows, vocabulary, sheet.name))
    ]
    pages = _pages_among(found, wanted)
    if not pages:
        return SheetChoice(names, [_guess(wanted, len(wanted) < len(sheets), vocabulary)], recognised=False)
    read, unread = _by_hormone(pages, vocabulary)
    with_results = {page.sheet.name for page in (*read, *filter(_holds_results, found))}
    return SheetChoice(
        names, read, [s for s in sheets if s.name not in with_results], _about_sheets(read, unread)
    )


def _pages_among(found: list[Page], wanted: list[Sheet]) -> list[Page]:
    """The pages of the wanted sheets, with the likeliest to hold the results first."""
    names = {sheet.name for sheet in wanted}
    pages = (page for page in found if page.sheet.name in names)
    return sorted(
        pages,
        key=lambda p: (has_times(p.blocks[0]), not p.sheet.hidden, _count_numbers(p.sheet)),
        reverse=True,
    )


def _guess(sheets: list[Sheet], is_chosen: bool, vocabulary: Vocabulary) -> Page:
    """The fullest sheet as a table, where no sheet names a hormone."""
    sheet = max(sheets, key=lambda sheet: len(sheet.rows), default=None)
    if sheet is None or not sheet.rows:
        subject = f"Sheet {quoted(sheet.name or '')}" if sheet and is_chosen else "The file"
        raise InputError(f"{subject} is empty. Use one that has a header row and results.")
    block = make_block(Layout.WIDE, sheet.rows[likely_header(sheet.rows) :], [], vocabulary)
    block = by_content(block, range(len(block.rows)))
    return Page(sheet, [replace(block, test=next(iter(block.with_role("test")), None))])


def _by_hormone(pages: list[Page], vocabulary: Vocabulary) -> tuple[list[Page], list[Page]]:
    """The pages to read and those to leave. Sheets of different hormones are one table."""
    first = pages[0]
    others = pages[1:]
    others = [page for page in others if _holds_results(page) or _is_alike(page, first)]
    if not others or not _complement([first, *others], vocabulary):
        return [first], others
    taken = {column.name for block in first.blocks for column in block.columns}
    return [first, *(_renamed(page, taken, vocabulary) for page in others)], []


def _is_alike(page: Page, other: Page) -> bool:
    """Whether two sheets have one header, as reports do that have no times in their tables."""
    return page.blocks[0].columns == other.blocks[0].columns


def _complement(pages: list[Page], vocabulary: Vocabulary) -> bool:
    hormones = [hormone for page in pages for hormone in _hormones(page, vocabulary)]
    whose = {
        (patient_named_above(page.blocks[0], vocabulary), bool(page.blocks[0].with_role("patient")))
        for page in pages
    }
    return (
        len(set(hormones)) == len(hormones)
        and len(whose) == 1
        and not any(page.sheet.hidden for page in pages)
    )


def _hormones(page: Page, vocabulary: Vocabulary) -> set[str]:
    roles = {column.heading.role for block in page.blocks for column in block.columns}
    roles |= {
        vocabulary(name).role for block in page.blocks if block.test for name in set(block.cells(block.test))
    }
    return roles.intersection(HORMONE_ROLES)


def _renamed(page: Page, taken: set[str], vocabulary: Vocabulary) -> Page:
    """The page with names that no other sheet has, since a name is a column's key in corrections."""

    def renamed(column: Column) -> Column:
        name = f"{column.name} (sheet {page.sheet.name})" if column.name in taken else column.name
        return Column(
            column.position, name, vocabulary(name) if vocabulary.overrides(name) else column.heading
        )

    blocks = [
        replace(b, columns=list(map(renamed, b.columns)), test=b.test and renamed(b.test))
        for b in page.blocks
    ]
    taken.update(column.name for block in blocks for column in block.columns)
    return Page(page.sheet, blocks)


def _holds_results(page: Page) -> bool:
    return bool(has_times(page.blocks[0]) or page.blocks[0].with_role("patient")) and bool(
        _count_numbers(page.sheet)
    )


def _named_sheets(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None:
        return sheets
    for sheet in sheets:
        if fold(sheet.name or "") == fold(name):
            return [sheet]
    names = listing(quoted(sheet.name or "") for sheet in sheets)
    raise InputError(f"The workbook has no sheet {quoted(name)}. Use one of {names}.")


def _count_numbers(sheet: Sheet) -> int:
    return sum(parse_number(cell) is not None for row in sheet.rows[:300] for cell in row.cells[:100])


def _about_sheets(read: list[Page], unread: list[Page]) -> list[Assumption]:
    """A sheet may be named after its patient, so only the file's own account names the sheets."""
    names = [page.sheet.name or "" for page in (*read, *unread)]
    choices = [Choice(f"Only sheet {quoted(name)}", ReadOptions(sheet=name)) for name in names]
    if unread:
        others = listing(map(quoted, names[1:]))
        return [
            causes.OTHER_SHEETS,
            causes.SHEETS_NOT_READ.about(*choices, read=quoted(names[0]), others=others),
        ]
    if len(read) > 1 and not all(map(mentions_analyte, names)):
        return [causes.JOINED_SHEETS.about(AS_READ, *choices)]
    return []
