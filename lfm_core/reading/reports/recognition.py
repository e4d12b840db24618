"""Whether a text may be a report, or is a table, which the reader of tables understands better."""

import re
from itertools import pairwise

from lfm_core.reading import limits
from lfm_core.reading.cells.analytes import mentions_analyte
from lfm_core.reading.cells.durations import parse_amount
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.moments import parse_moment
from lfm_core.reading.cells.numbers import parse_number
from lfm_core.reading.containers.decoding import decode
from lfm_core.reading.containers.lines import Line, text_lines
from lfm_core.reading.containers.workbook import is_workbook
from lfm_core.reading.options import HORMONE_ROLES

_LINES_ABOVE_A_TABLE = 60
_MOST_HEADINGS = 60
_EXPORT_DELIMITERS = (",", ";")
_SPACINGS = (" {2,}", r" (?![(\[])")
_DELIMITERS = (*_EXPORT_DELIMITERS, "\t", r"\|", *_SPACINGS)
# In a sentence, a space follows a comma. Between two digits, it may be a decimal mark.
_SIGN_OF_AN_EXPORT = re.compile(r";\S|\D,\S|,[^\d\s]|,\S*,")


def report_lines(data: bytes, vocabulary: Vocabulary) -> list[Line]:
    """The lines of a text that is no table. Empty for any other file."""
    if len(data) > limits.MAX_REPORT_CHARACTERS or is_workbook(data):
        return []
    text, _ = decode(data)
    start = [line for line in text.splitlines() if line.strip()][:_LINES_ABOVE_A_TABLE]
    if 2 * sum(bool(_SIGN_OF_AN_EXPORT.search(line)) for line in start) > len(start):
        return []
    for upper, lower in pairwise(start):
        if any(_begins_table(upper, lower, delimiter, vocabulary) for delimiter in _DELIMITERS):
            return []
    return text_lines(text)


def _begins_table(upper: str, lower: str, delimiter: str, vocabulary: Vocabulary) -> bool:
    """A table has columns for hormones, times or patients. A report has times and patients around it."""
    cells = [cell.strip(' "') for cell in re.split(delimiter, upper.strip(" "))]
    is_regular = len(cells) == len(re.split(delimiter, lower.strip(" ")))
    is_spaced = delimiter in _SPACINGS
    has_decimal_comma = delimiter == "," and re.search(r" \d+,\d", upper)
    if len(cells) < 2 or has_decimal_comma or (is_spaced and not is_regular):
        return False
    cells = cells[:_MOST_HEADINGS]
    if times := sum(bool(parse_amount(cell) or parse_moment(cell)) for cell in cells):
        is_row_of_times = times >= max(len(cells) - 2, 2) and not mentions_analyte(cells[0])
        return is_row_of_times and is_regular and not is_spaced and mentions_analyte(lower)
    roles = [vocabulary(cell).role for cell in cells if not re.search(r":( |$)", cell)]
    if delimiter in _EXPORT_DELIMITERS and "test" in roles and "value" in roles:
        return True
    is_above_numbers = is_regular and bool(parse_number(re.split(delimiter, lower.strip(" "))[-1].strip()))
    if is_above_numbers and not is_spaced and any(role in HORMONE_ROLES for role in roles):
        return True
    return bool(
        {"time", "date", "patient"}.intersection(roles) and {"test", "value", *HORMONE_ROLES} & {*roles}
    )
