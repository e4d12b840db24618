"""Whom a report is about: the labelled details of its patient, or of each of its patients."""

import re
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import NamedTuple

from lfm_core.reading.cells.durations import UNIT_SECONDS, elapsed_unit
from lfm_core.reading.containers.lines import Cell, text_lines
from lfm_core.reading.entries import Identity
from lfm_core.reading.reports.labels import CURRENT, Dated, Detail, dated, detail
from lfm_core.reading.reports.page import Row
from lfm_core.reading.reports.phrases import Kind, phrases_of
from lfm_core.reading.text import any_of, fold, words_of

_MOST_WORDS_IN_A_LABEL = 4
_MOST_WORDS_IN_A_REMARK = 10
_IDENTIFYING = (Detail.NAME, Detail.NUMBER, Detail.BIRTH)
_PERSONAL = any_of(r"patient patientin patiente paciente paziente pt yes ja \d+\W*(?:weeks|wks|ssw|semanas)")
_WORD = re.compile(r"[^\s:：]+(?: ?[:：])?")
_SEX = re.compile(
    r"\b(?:(?P<F>[fwv]|fem\w+|weiblich|mujer|vrouw)|(?P<M>m(?!\w)|male|mas\w+|mann?\w*|hombre))\b"
)
# A lone M after the number may be months or a sex, so that age is not read.
_AGE = re.compile(r"\b(?P<count>[1-9]\d{0,2}) ?(?P<unit>[a-z]{2,}|y|d|(?= ?/)|$)")


class Field(NamedTuple):
    """A detail of a patient, with the words of its `label`."""

    detail: Detail
    label: str
    text: str
    line: int


def fields_in(rows: list[Row]) -> list[Field]:
    """Each detail of a patient. It stands after its label, in the next cell, or in the column below."""
    fields: list[Field] = []
    for position, row in enumerate(rows):
        # The colons may have a column of their own.
        cells = [cell for cell in row.line.cells if _WORD.search(cell.text)]
        for cell, following in zip_longest(cells, cells[1:]):
            for field in _labelled(cell.text, following.text if following else "", row):
                below = islice(rows, position + 1, None)
                fields += [field] if field.text else _below(field, cell, row, below)
    return [field._replace(text=text) for field in fields if (text := _trimmed(field))]


def details_at(line: int, fields: list[Field]) -> list[Field]:
    """The details of the patient whom a line is about.

    A new birthday, or a new name or number under the same label, begins a patient who inherits nothing.
    """
    details: dict[str, Field] = {}
    for field in fields:
        # A person has one birthday, whatever its label.
        key = Detail.BIRTH.name if field.detail is Detail.BIRTH else field.label
        known = details.get(key)
        if known and field.detail in _IDENTIFYING and not _is_same(known.text, field.text):
            if field.line > line:
                break
            details = {}
        details.setdefault(key, field)
    return list(details.values())


def first_of(kind: Detail, details: list[Field]) -> str | None:
    return next((field.text for field in details if field.detail is kind), None)


def label_at(line: int, fields: list[Field]) -> str | None:
    """What a line's patient is called. A name may be two people's, so a number or birthday goes with it."""
    details = details_at(line, fields)
    name = first_of(Detail.NAME, details)
    number = first_of(Detail.NUMBER, details)
    birth = first_of(Detail.BIRTH, details)
    if name and number:
        return f"{name} ({number})"
    if name and birth:
        return f"{name} (born {birth})"
    has_several_births = len({field.text for field in fields if field.detail is Detail.BIRTH}) > 1
    return name or number or (f"Born {birth}" if birth and has_several_births else None)


def identity_of(details: list[Field]) -> Identity:
    """The birthday and the sex. The name and the number are in the patient's label."""
    said = (_SEX.search(fold(field.text)) for field in details if field.detail is Detail.SEX_OR_AGE)
    sex = next((match.lastgroup for match in said if match), None)
    return Identity(birth=first_of(Detail.BIRTH, details) or "", sex=sex or "")


def age_of(details: list[Field]) -> float | None:
    """The age in years, from a field such as "Age: 3 months" or "Age/Sex: 45 Y / F"."""
    for field in details:
        if field.detail is Detail.SEX_OR_AGE and (age := _AGE.search(fold(field.text))):
            unit = elapsed_unit(age["unit"]) or "years"
            return float(age["count"]) * UNIT_SECONDS[unit] / UNIT_SECONDS["years"]
    return None


def is_personal(row: Row) -> bool:
    """Whether a line speaks of this patient. Small print names pregnancy and biotin for everyone."""
    text = fold(row.line.text)
    is_short = len(text.split()) <= _MOST_WORDS_IN_A_REMARK
    return is_short and bool(_PERSONAL.search(text)) and not row.of_kind(Kind.RANGE)


def _dates_in(text: str) -> list[str]:
    phrases = (phrase for line in text_lines(text) for phrase in phrases_of(line))
    return [date.text for phrase in phrases for date in phrase.of_kind(Kind.DATE)]


def _is_same(first: str, second: str) -> bool:
    """The head of a later page may give a name in another order, or cut it short."""
    words = [set(re.findall(r"\w+", fold(text))) for text in (first, second)]
    return words[0] <= words[1] or words[1] <= words[0]


def _labelled(text: str, next_cell: str, row: Row) -> Iterator[Field]:
    """The labels in a cell, each with the text after it. That is empty if the value must stand below."""
    words = _WORD.findall(text)
    found = list(_labels(words, next_cell, row))
    for (kind, start, end), following in zip(found, [*found[1:], None], strict=False):
        value = " ".join(words[end : following[1] if following else len(words)])
        if not value and not following and not _is_label(next_cell):
            value = next_cell.lstrip(":： ")
        if value or not following:
            yield Field(kind, words_of(" ".join(words[start:end])), value, row.line.number)


def _labels(words: list[str], next_cell: str, row: Row) -> Iterator[tuple[Detail, int, int]]:
    """Each label's kind, start and end. It has a colon, fills its cell, or stands before a number."""
    earliest = 0
    for end, after in enumerate([*words[1:], next_cell], 1):
        has_colon = words[end - 1].endswith((":", "：")) or after.startswith((":", "："))
        ends_cell = end == len(words)
        if not (has_colon or ends_cell or re.search(r"\d", after)):
            continue
        for start in range(max(earliest, end - _MOST_WORDS_IN_A_LABEL), end):
            label = " ".join(words[start:end])
            kind = None if re.search(r"\d", label) else detail(label)
            fills_cell = start == 0 and ends_cell
            if kind is Detail.NAME:
                is_label = _names_the_patient(label, start == 0, row) and (has_colon or fills_cell)
            else:
                is_label = has_colon or fills_cell or not ends_cell
            if kind and is_label:
                yield kind, start, end
                earliest = end
                break


def _names_the_patient(label: str, begins_cell: bool, row: Row) -> bool:
    """The word "name" alone may head a column of tests, or be the end of "physician name"."""
    return bool(re.match(r"pa[tcz]", fold(label))) or (
        begins_cell and not CURRENT.search(fold(row.line.text))
    )


def _is_label(text: str) -> bool:
    if text.startswith((":", "：")):
        return False
    is_word = not re.search(r"\d", text)
    is_heading = bool(detail(text)) or dated(text) is not Dated.UNKNOWN or fold(text) in ("date", "test")
    return bool(re.search(r"\D[:：]", text)) or (is_word and is_heading)


def _below(field: Field, label: Cell, own: Row, rows: Iterator[Row]) -> Iterator[Field]:
    """The cell under a label. In a table of several patients, each row of results has one."""
    for count, row in enumerate(rows):
        if count and not (own.is_in_columns and row.of_kind(Kind.NUMBER) and row.of_kind(Kind.DATE)):
            return
        is_list = len(own.line.cells) == len(row.line.cells) == 1 and label.text.endswith(":")
        cell = row.cell_over(label) if is_list or (own.is_in_columns and row.is_in_columns) else None
        if cell and not _is_label(cell.text):
            yield field._replace(text=cell.text, line=row.line.number)


def _trimmed(field: Field) -> str:
    """A value without the next field, whose label may be one that is not known."""
    text = field.text if field.detail is Detail.REMARK else re.sub(r"\s*\S*[^\s\d] ?[:：].*", "", field.text)
    if field.detail is Detail.NUMBER:
        number = re.match(r"#? ?([\w./-]*\d[\w./-]*(?: \d{3,4}\b(?![./-]))*)", text)
        return number[1].rstrip(".") if number else ""
    if field.detail is Detail.NAME:
        return re.split(r"[(*\d]", text)[0].strip(" ,;-")
    if field.detail is Detail.BIRTH:
        return next(iter(_dates_in(text)), "")
    return text.strip(" ,;")
