"""A cell's value as text: at full precision, with any comparator or words that its format adds."""

import operator
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

# A sign or word changes what a number means. Currency signs, brackets and padding do not.
MEANINGFUL = re.compile(r"[<>≤≥≦≧＜＞]|[^\W\d_]")
_LONGEST_FORMAT = 255
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[(?P<test>[<>=]{1,2}) *(?P<limit>-?\d*\.?\d+)\]|\[[^\]]*\]|[_*].'
    r"|(?P<value>general|@|[.,]?[0#?][0#?.,]*(?:e[-+][0#]+)?)|(?P<end>;)|(?P<plain>.)",
    re.IGNORECASE,
)
_TESTS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq,
    "<>": operator.ne,
}  # fmt: skip


class _Section(NamedTuple):
    """One of the parts between a number format's semicolons. `digits` is empty if it shows no value."""

    before: str = ""
    digits: str = ""
    after: str = ""
    test: Callable[[float, float], bool] | None = None
    limit: float = 0.0


def cell_text(value: object, number_format: str = "General") -> str:
    """The text of a value under a `number_format` in Excel's notation, such as `"<"0.00`."""
    text = _plain_text(value)
    if number_format == "General" or not text or type(value) not in (int, float, str):
        return text
    section = _section_for(value, _sections(number_format[:_LONGEST_FORMAT]))
    if not MEANINGFUL.search(section.before + section.after):
        return text
    if not section.digits or section.after[:1].isdigit():
        # In `"<"0.01` the zeros are placeholders, but what the writer meant is the limit.
        text = section.digits.replace("#", "")
    elif text.isdigit() and section.digits.isdigit():
        text = text.zfill(len(section.digits))
    return f"{section.before}{text}{section.after}".strip()


@lru_cache(maxsize=256)
def _sections(number_format: str) -> tuple[_Section, ...]:
    sections = [_Section()]
    for token in _TOKEN.finditer(number_format):
        last = sections[-1]
        literal = token["quoted"] or token["escaped"] or token["plain"] or ""
        if token["end"]:
            sections.append(_Section())
        elif token["test"]:
            sections[-1] = last._replace(test=_TESTS.get(token["test"]), limit=float(token["limit"]))
        elif token["value"]:
            sections[-1] = last._replace(digits=last.digits + token["value"])
        elif last.digits:
            sections[-1] = last._replace(after=last.after + literal)
        else:
            sections[-1] = last._replace(before=last.before + literal)
    return tuple(sections)


def _section_for(value: object, sections: tuple[_Section, ...]) -> _Section:
    """The section that applies. Without tests, they are for positive, negative, zero and text in turn."""
    if not isinstance(value, int | float):
        return next((section for section in sections if section.digits == "@"), _Section())
    numeric = [section for section in sections[:3] if section.digits != "@"] or [sections[0]]
    usual = (operator.gt if len(numeric) == 3 else operator.ge, operator.lt)
    for section, test in zip(numeric[:-1], usual, strict=False):
        if (section.test or test)(value, section.limit):
            return section
    last = numeric[-1]
    return last if last.test is None or last.test(value, last.limit) else _Section()


def _plain_text(value: object) -> str:
    """A value without its format: numbers in full, and dates and times in ISO form."""
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, time):
        return _duration_text(datetime.combine(date.min, value) - datetime.min)
    if isinstance(value, timedelta):
        return _duration_text(value)
    if isinstance(value, datetime) and value < datetime(1900, 2, 1):
        # A time of day that was filled down past midnight becomes a date in January 1900.
        return _duration_text(value - datetime(1899, 12, 31))
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(value).strip()


def _duration_text(duration: timedelta) -> str:
    seconds = round(duration.total_seconds())
    minutes, second = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{second:02}"
