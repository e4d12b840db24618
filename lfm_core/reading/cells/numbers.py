"""The number in a result cell, with its flag, bound and unit."""

import re
from typing import NamedTuple

from lfm_core.reading.cells.written_units import DAILY, looks_like_unit
from lfm_core.reading.text import LONGEST_FIELD, fold

_NUMBER = (
    r"[-+]?(?:\d{1,3}(?:,\d{3})+\.\d+|\d{1,3}(?:\.\d{3})+,\d+|\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d{1,3})?"
)
_PLAIN = re.compile(r"\d{1,9}(?:[.,]\d{1,20})?")
_BELOW = (
    r"<=?|=<|≤|&lt;|less than|below|under|unter|kleiner(?: als| dan)?|inf(?:\.|erieure?|eriore?)?(?: a)?"
    r"|menor (?:de|que)"
)
_ABOVE = (
    r">=?|=>|≥|&gt;|greater than|more than|above|over|uber|groter dan|sup(?:\.|erieure?|eriore?)?(?: a)?"
    r"|mayor (?:de|que)"
)
# Chinese, Japanese and Korean write the comparator after the number.
_TRAILING_SIGNS = dict.fromkeys(("未満", "以下", "미만", "이하"), "<") | dict.fromkeys(("以上", "이상"), ">")
_FLAG = (
    r"(?<![a-z/])(?:hh?|ll?|n|a|b|c|hi|lo|high|low|normal|abnormal|crit(?:ical)?|hoch|niedrig|erhoht"
    r"|erniedrigt|alt[oa]|baj[oa]|bass[oa]|haut|bas|hoog|laag)(?![a-z/])|[*!#†‡↑↓▲▼⇑⇓+^-]"
)
_RESULT = re.compile(
    rf"['=~]?(?:[(\[]?(?:[hl]{{1,2}}|[*!↑↓▲▼]+)[)\]]? ?)?(?:(?P<below>{_BELOW})|(?P<above>{_ABOVE}))? ?"
    rf"(?P<number>{_NUMBER})(?P<rest>(?![\d.,]).*)"
)
# The numbers are the operators' concepts in the OMOP data model.
_SIGNS = {
    -1: re.compile(rf"{_BELOW}|l[te]|4171756|4171754"),
    0: re.compile(r"=|eq|equals?|0|no|false|4172703"),
    1: re.compile(rf"{_ABOVE}|g[te]|4172704|4171755"),
}
_ASIDE = re.compile(r"(±|\+/?-) ?\d[\d.,]*|[(\[](ref\w*\W*)?\d[\d.,]* ?- ?\d[\d.,]*[)\]]")
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,])")
_MISSING = re.compile(r"[-._/]*|\?|na|nan|null|none|<na>")


class Number(NamedTuple):
    """A number with its unit. `bound` is -1 for "<" and +1 for ">".

    For a dose, `daily` says that the text gives a daily amount, `is_regimen` that this was worked out from
    several amounts or days, and `is_assumed_mean` that the text does not say that they alternate.
    """

    value: float
    bound: int = 0
    unit: str | None = None
    daily: bool = False
    is_regimen: bool = False
    is_assumed_mean: bool = False


def is_missing(text: str) -> bool:
    """Whether a cell is blank, or holds one of the signs that programs write for a blank."""
    return not text or (len(text) < 6 and not text[0].isdigit() and bool(_MISSING.fullmatch(fold(text))))


def parse_number(text: str) -> Number | None:
    """The number in a cell, with any known flags. None for a range, a date or a remark."""
    if _PLAIN.fullmatch(text):
        return Number(float(text.replace(",", ".")))
    if not text or len(text) > LONGEST_FIELD:
        return None
    # A footnote mark would otherwise fold into one more digit.
    text = re.sub(r"(?<=[\d ])[¹²³⁴-⁹]+", "", text)
    if sign := _TRAILING_SIGNS.get(text[-2:]):
        text = sign + text[:-2]
    match = _RESULT.fullmatch(fold(text))
    return match and _number(match)


def parse_sign(text: str) -> int | None:
    """The bound that a comparator gives when it stands alone: -1, +1, or 0 for "equals"."""
    folded = fold(text[:20])
    return next((bound for bound, pattern in _SIGNS.items() if pattern.fullmatch(folded)), None)


def _number(match: re.Match[str]) -> Number | None:
    rest, daily = DAILY.subn(" ", _ASIDE.sub(" ", match["rest"]))
    unit = re.sub(r"[()]|\[(?!iu\])|(?<!\[iu)\]", " ", rest).strip()
    if not looks_like_unit(unit):
        unit = re.sub(_FLAG, " ", unit).strip()
    if unit and not looks_like_unit(unit):
        return None
    bound = -1 if match["below"] else 1 if match["above"] else 0
    return Number(float(_with_point(match["number"])), bound, unit or None, bool(daily))


def grouping_mark(text: str) -> str | None:
    """The mark in a number such as 1,234, which may be a decimal mark or a thousands separator."""
    match = _GROUPED.search(text)
    return match[1] if match else None


def _with_point(number: str) -> str:
    if "," in number and "." in number:
        number = number.replace("," if number.index(",") < number.index(".") else ".", "")
    return number.replace(",", ".")


def is_flag(text: str) -> bool:
    """Whether a cell is such as "H", "low" or "*", which only compare a result with its range."""
    return not re.sub(_FLAG, "", fold(text[:20])).strip("() ")
