"""A reference range as laboratories print it."""

import re

from lfm_core.reading.cells.written_units import take_concentration
from lfm_core.reading.text import LONGEST_FIELD, fold

Range = tuple[float | None, float | None]
_LIMIT = r"(\d{1,5}(?:[.,]\d{1,6})?|[.,]\d{1,6})"
_BETWEEN = re.compile(
    rf"(?<![\d.,:/-]){_LIMIT} ?(?:-+|~|〜|\.\.+|to|bis|a|do|tot) ?{_LIMIT}(?![\d:/-]|[.,]\d)"
)
_ONE_SIDED = re.compile(rf"(?:(<=?|≤|up to|bis)|>=?|≥) ?{_LIMIT}")


def parse_range(text: str) -> Range | None:
    """The range in a cell that holds at most its unit besides, such as "0.27 - 4.2" or "< 4.2 mU/L"."""
    text = take_concentration(fold(text[:LONGEST_FIELD]), "")[1].strip("()[] ")
    if match := _ONE_SIDED.fullmatch(text):
        return (None, _number(match[2])) if match[1] else (_number(match[2]), None)
    return range_within(text) if _BETWEEN.fullmatch(text) else None


def range_within(text: str) -> Range | None:
    """The range in a longer text, such as "TSH [0.27-4.2]" or "5.1 (0.4-4.0)"."""
    match = _BETWEEN.search(fold(text[:LONGEST_FIELD]))
    if match is None:
        return None
    low = _number(match[1])
    high = _number(match[2])
    return (low, high) if low < high else None


def _number(text: str) -> float:
    return float(text.replace(",", "."))
