"""A length of time, such as "+30 min" or "Week 6"."""

import re
from collections.abc import Collection
from typing import NamedTuple

from lfm_core.reading.cells.moments import DAY, HOUR
from lfm_core.reading.text import any_of, fold

UNIT_SECONDS = {
    "s": 1,
    "min": 60,
    "h": HOUR,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": 2_629_800,
    "years": 31_557_600,
}
# Seconds come last, as a lone "s" may be a plural's.
ELAPSED_UNITS = {
    "min": any_of(r"min mins minutes? minuten minut[oiy]?s? 分"),
    "h": any_of(r"h hr hrs hours? std stunden? heures horas ore uren uur ch 小时"),
    "days": any_of(r"d days? tage?n? jours? dias? giorn[oi] dag dagen dni sut(ki|ok)? 天"),
    "weeks": any_of(r"wks? weeks? wochen? ssw semaines? semanas? settiman[ae] weken 週 周"),
    "months": any_of(r"months? mos? mths? monate?n? mois mes(es)? mes[ei] maand(en)?"),
    "years": any_of(r"yrs? years jahren? ans anos anni jaren lata? let"),
    "s": any_of(r"s sec secs seconds? sekunden"),
}
_AMOUNT = re.compile(
    r"'?(?:t ?=? ?|(?P<before>[a-z]+)[ _]?)?(?P<sign>[-+]?) ?(?P<digits>(?:\d{1,3}(?:[ ',.]\d{3})+(?![\d])"
    r"|\d{1,13})?(?:[.,]\d{1,24})?(?:e[-+]?\d\d?)?) ?(?P<after>[a-z]+\.?|')?"
)
_BASELINE = re.compile(
    r"baseline|basale?|base?|bl|start|inclusion|fasting|nuchtern"
    r"|(pre|before)[ _-]?(dose|test|trh|treatment|therapy)?"
)
_SINCE = re.compile(r"[ _-]?\b(post|after|nach|apres|follow[ -]?up)\b[ _-]?(dose|trh|treatment|therapy)?")
# These letters are units only beside a number.
_INITIALS = {"'": "min", "w": "weeks", "y": "years", "year": "years", "j": "days", "hod": "h"}


class Amount(NamedTuple):
    """A length of time, with its digits as they are written."""

    digits: str
    unit: str | None


def elapsed_unit(words: str) -> str | None:
    """The unit of time that folded words name."""
    return next((unit for unit, pattern in ELAPSED_UNITS.items() if pattern.search(words)), None)


def parse_amount(text: str) -> Amount | None:
    """A number with an optional unit of time, as in "30", "+30 min", "T30", "Day 2" or "1 h post-dose"."""
    text = fold(text[:60])
    if _BASELINE.fullmatch(text):
        return Amount("0", None)
    if gestation := re.fullmatch(r"(\d\d?) ?(?:w ?\+?|\+) ?([0-6]) ?d?", text):
        return Amount(str(7 * int(gestation[1]) + int(gestation[2])), "days")
    match = _AMOUNT.fullmatch(_SINCE.sub("", text).strip())
    if match is None or not re.match(r"[.,]?\d", match["digits"]):
        return None
    unit = _unit_of(match)
    digits = match["sign"].strip("+") + re.sub("[ ']", "", match["digits"])
    return None if unit == "" else Amount(digits, unit)


def _unit_of(match: re.Match[str]) -> str | None:
    """An amount's unit: None without a word, and "" for a word that is no unit, as in the sample "S1"."""
    word = (match["after"] or match["before"] or "").rstrip(".")
    if not word:
        return None
    unit = _INITIALS.get(word) or next((u for u, names in ELAPSED_UNITS.items() if names.fullmatch(word)), "")
    return "" if unit == "s" and not match["after"] else unit


def time_points(labels: Collection[str]) -> dict[str, float] | None:
    """The hours for labels such as "basal", "30 min" and "Month 6"; None unless all are such labels."""
    short = _with_bare_m(labels)
    hours = {}
    for label in labels:
        amount = short.get(label) or parse_amount(label or "0")
        if amount is None or (length := _hours(amount)) is None:
            return None
        hours[label] = length
    return hours


def are_minutes(numbers: Collection[int]) -> bool:
    """Whether numbers that may be minutes or months look like the time points of a test."""
    return max(numbers, default=0) >= 15 and not any(number % 5 for number in numbers)


def _with_bare_m(labels: Collection[str]) -> dict[str, Amount]:
    matches = {label: re.fullmatch(r"(\d+) ?m|m ?(\d+)", fold(label)) for label in labels}
    numbers = {label: int(match[1] or match[2]) for label, match in matches.items() if match}
    unit = "min" if are_minutes(numbers.values()) else "months"
    return {label: Amount(str(number), unit) for label, number in numbers.items()}


def _hours(amount: Amount) -> float | None:
    if not re.fullmatch(r"-?\d{1,6}([.,]\d+)?", amount.digits):
        return None
    number = float(amount.digits.replace(",", "."))
    return None if number and not amount.unit else number * UNIT_SECONDS[amount.unit or "h"] / HOUR
