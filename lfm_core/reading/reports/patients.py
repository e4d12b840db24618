"""Whom a report is about: the labelled details of its patient, or of each of its patients."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lfm_core.reading.containers.lines import Cell
from lfm_core.reading.reports.labels import Dated, Detail, dated, detail
from lfm_core.reading.reports.page import Row
from lfm_core.reading.reports.phrases import Kind
from lfm_core.reading.text import fold

_MOST_WORDS_IN_A_LABEL = 4
_WORD = re.compile(r"[^\s:：]+(?: ?[:：])?")


class Field(NamedTuple):
    detail: Detail
    text: str
    line: int


def fields_in(rows: list[Row]) -> list[Field]:
    """Each detail of a patient. It stands after its label, in the next cell, or in the column below."""
    fields = []
    for position, row in enumerate(rows):
        cells = row.line.cells
        for index, cell in enumerate(cells):
            for kind, text in _labelled(cell.text, "".join(each.text for each in cells[index + 1 :][:1])):
                if text:
                    fields.append(Field(kind, text, row.line.number))
                else:
                    fields += _below(kind, cell, row, rows[position + 1 :])
    return [field._replace(text=text) for field in fields if (text := _trimmed(field))]


def details_at(line: int, fields: list[Field]) -> dict[Detail, str]:
    """The details that hold for a line: the last of each kind above it, or else the first below.

    A new name or number begins a new patient, who inherits nothing from the one before.
    """
    details: dict[Detail, str] = {}
    for field in fields:
        known = details.get(field.detail)
        if known and field.detail in (Detail.NAME, Detail.NUMBER) and not _is_same(known, field.text):
            if field.line > line:
                break
            details = {}
        details.setdefault(field.detail, field.text)
    return details


def label_of(details: dict[Detail, str]) -> str | None:
    """What the patient is called. A name alone may be two people's, so a number or birthday goes with it."""
    name = details.get(Detail.NAME)
    number = details.get(Detail.NUMBER)
    if name and number:
        return f"{name} ({number})"
    if name and Detail.BIRTH in details:
        return f"{name} (born {details[Detail.BIRTH]})"
    return name or number


def _is_same(first: str, second: str) -> bool:
    """The head of a later page may give a name in another order, or cut it short."""
    words = [set(re.findall(r"\w+", fold(text))) for text in (first, second)]
    return words[0] <= words[1] or words[1] <= words[0]


def _labelled(text: str, next_cell: str) -> Iterator[tuple[Detail, str]]:
    """The labels in a cell, each with the text after it. That is empty if the value must stand below."""
    words = _WORD.findall(text)
    found = list(_labels(words, next_cell))
    for (kind, _, end), following in zip(found, [*found[1:], None], strict=False):
        value = " ".join(words[end : following[1] if following else len(words)])
        if not value and not following and not _is_label(next_cell):
            value = next_cell.lstrip(":： ")
        if value or not following:
            yield kind, value


def _labels(words: list[str], next_cell: str) -> Iterator[tuple[Detail, int, int]]:
    """Each label's kind, start and end. It has a colon, fills the cell, or stands before a number."""
    start = 0
    for end in range(1, len(words) + 1):
        after = words[end] if end < len(words) else next_cell
        has_colon = words[end - 1].endswith((":", "：")) or after.startswith((":", "："))
        if not (has_colon or end == len(words) or re.search(r"\d", after)):
            continue
        for first in range(max(start, end - _MOST_WORDS_IN_A_LABEL), end):
            label = " ".join(words[first:end])
            kind = None if re.search(r"\d", label) else detail(label)
            if kind is Detail.NAME and not _names_the_patient(label, first, has_colon, end == len(words)):
                continue
            if kind and (has_colon or first == 0 or end < len(words)):
                yield kind, first, end
                start = end
                break


def _names_the_patient(label: str, first: int, has_colon: bool, ends_cell: bool) -> bool:
    """ "Name" alone may head a column of tests, or end "Physician name"."""
    if re.match(r"pa[tcz]", fold(label)):
        return has_colon or (ends_cell and first == 0)
    return has_colon and first == 0


def _is_label(text: str) -> bool:
    if text.startswith((":", "：")):
        return False
    is_word = not re.search(r"\d", text)
    is_heading = bool(detail(text)) or dated(text) is not Dated.UNKNOWN or fold(text) in ("date", "test")
    return bool(re.search(r"\D[:：]", text)) or (is_word and is_heading)


def _below(kind: Detail, label: Cell, own: Row, rows: list[Row]) -> Iterator[Field]:
    """The cell under a label. In a table of several patients, each row of results has one."""
    for count, row in enumerate(rows):
        if count and not (own.is_in_columns and row.of_kind(Kind.NUMBER) and row.of_kind(Kind.DATE)):
            return
        is_list = len(own.line.cells) == len(row.line.cells) == 1 and label.text.endswith(":")
        cell = row.cell_over(label) if is_list or (own.is_in_columns and row.is_in_columns) else None
        if cell and not _is_label(cell.text):
            yield Field(kind, cell.text, row.line.number)


def _trimmed(field: Field) -> str:
    """A value without the next field, whose label may be one that is not known."""
    text = field.text if field.detail is Detail.REMARK else re.sub(r"\s*\S*[^\s\d] ?[:：].*", "", field.text)
    if field.detail is Detail.NUMBER:
        number = re.match(r"#? ?([\w./-]*\d[\w./-]*(?: \d{3,4}\b(?![./-]))*)", text)
        return number[1].rstrip(".") if number else ""
    if field.detail is Detail.NAME:
        return re.split(r"[(*\d]", text)[0].strip(" ,;-")
    return text.strip(" ,;")
