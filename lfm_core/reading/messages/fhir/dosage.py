"""The amount of a drug, from FHIR's Dosage and Timing and the strength of the product."""

import math
import re
from typing import NamedTuple

from lfm_core.reading.cells.dosages import parse_dosage
from lfm_core.reading.cells.numbers import Number
from lfm_core.reading.messages.fhir.elements import Element
from lfm_core.reading.text import LONGEST_FIELD, fold

_DAYS = {"h": 1 / 24, "d": 1.0, "wk": 7.0, "mo": 30.4375, "a": 365.25}
_TIMES_A_DAY = {
    **dict.fromkeys(("QD", "AM", "PM", "BED"), 1.0),
    "BID": 2.0, "TID": 3.0, "QID": 4.0, "Q8H": 3.0, "Q6H": 4.0, "QOD": 1 / 2, "WK": 1 / 7,
}  # fmt: skip
_MICROGRAMS = ((r"ug|mcg|mi[ck]rogram\w*", 1.0), (r"mg|milligram\w*", 1e3), ("g", 1e6))
_PIECE = re.compile(r"|1|[{\[]?(tab|tbl|cap|kaps|comp|stuck|stk|piece|each).*")
_TABLETS = re.compile(r"^ *(one|two|half a|\d(?:\.\d+)?) (?:tab(?:lets?|s)?|capsules?)\b")
_STRENGTH = re.compile(r"(?<![\d.,/])(\d+(?:[.,]\d+)?) ?(ug|mcg|mi[ck]rogram\w*|mg)\b(?! ?/)")
_NOT_BY_MOUTH = re.compile(r"intra|inject|infus|rect|cutan|topic|\bi\.?[vm]\b|47625008")
# The parts of a day that the codes of EventTiming stand for, by the start of the code.
_PARTS_OF_DAY = (r"MORN|WAKE|[AP]?CM", r"NOON|[AP]?CD", r"AFT", r"EVE|[AP]?CV", r"NIGHT|P?HS")


class Product(NamedTuple):
    """A medication's names and codes. `strength` is a Ratio, such as 50 µg to one tablet."""

    names: list[str]
    codes: list[str]
    strength: Element


class Amount(NamedTuple):
    """In µg, or None if it is not known. `words` describe a regimen that is more than one dose a day."""

    micrograms: float | None = None
    words: str | None = None
    lacks_frequency: bool = False


def daily_amount(dosages: list[Element], product: Product) -> Amount:
    """The daily mean of instructions that hold together. Those in a sequence do not."""
    amounts = [_daily(dosage, product) for dosage in dosages]
    if len({dosage.text("sequence") for dosage in dosages}) != 1 or not all(a.micrograms for a in amounts):
        return Amount()
    words = [amount.words or f"{amount.micrograms:g} µg a day" for amount in amounts]
    return Amount(
        round(sum(amount.micrograms or 0.0 for amount in amounts), 6),
        " and ".join(words) if len(amounts) > 1 else amounts[0].words,
        any(amount.lacks_frequency for amount in amounts),
    )


def course_days(timing: Element) -> float | None:
    """How long a course lasts, by its duration or by its count of doses; None if it says neither."""
    duration = timing.first("repeat", "boundsDuration")
    days = (duration.number("value") or 0) * _DAYS.get(duration.text("code") or duration.text("unit"), 0)
    count = timing.number("repeat", "count")
    times = _times_a_day(timing) or (1.0 if count == 1 else None)
    return days or (count / times if count and times else None)


def _daily(dosage: Element, product: Product) -> Amount:
    """The daily mean of one instruction. A range, or a dose that is taken as needed, has none."""
    timing = dosage.first("timing")
    repeat = timing.first("repeat")
    is_open = any(map(dosage.has, ("asNeededBoolean", "asNeededCodeableConcept", "modifierExtension")))
    is_range = repeat.has("frequencyMax") or repeat.has("periodMax") or dosage.all("doseAndRate", "doseRange")
    if is_open or is_range:
        return Amount()
    dose = dose_micrograms(dosage, dosage.first("doseAndRate", "doseQuantity"), product)
    times = _times_a_day(timing) or (1.0 if repeat.number("count") == 1 else None)
    if dose and times:
        often = ", ".join(repeat.texts("dayOfWeek")) or (
            f"{times:g} a day" if times > 1 else f"{7 * times:g} a week"
        )
        return Amount(dose * times, None if times == 1 else f"{dose:g} µg ({often})")
    if written := _in_words(dosage.text("text"), product):
        micrograms = written.value * (times if times and not written.daily else 1.0)
        return Amount(micrograms, dosage.text("text") if written.is_regimen else None)
    says_more = dosage.has("text") or timing.has("code") or repeat.has("count") or repeat.has("when")
    return Amount() if says_more else Amount(dose, lacks_frequency=True)


def _in_words(text: str, product: Product) -> Number | None:
    """The amount in µg that words such as "75 mcg daily" or "take one tablet daily" give."""
    text = re.sub(r"^take |\bby mouth\b", " ", fold(text[: LONGEST_FIELD + 1]))
    if tablets := _TABLETS.search(text):
        count = float({"one": "1", "two": "2", "half a": "0.5"}.get(tablets[1], tablets[1]))
        micrograms = count * (_strength(product, {"tablet"}) or 0.0)
        text = f"{text[: tablets.start()]} {micrograms:g} ug {text[tablets.end() :]}"
    written = parse_dosage(text)
    factor = _micrograms_in(written.unit or "") if written else None
    return written._replace(value=written.value * factor) if written and factor else None


def dose_micrograms(dosage: Element, quantity: Element, product: Product) -> float | None:
    """One dose by mouth, given by its mass or as so much of the product."""
    amount = quantity.number("value")
    route = fold(" ".join(dosage.names("route") + dosage.codes("route")))
    if not amount or amount < 0 or quantity.has("comparator") or _NOT_BY_MOUTH.search(route):
        return None
    micrograms = _mass(quantity) or amount * (_strength(product, _units(quantity)) or 0.0)
    return micrograms if 0 < micrograms < math.inf else None


def _units(quantity: Element) -> set[str]:
    return {fold(text) for text in quantity.texts("code") + quantity.texts("unit")} or {""}


def _micrograms_in(unit: str) -> float | None:
    return next((factor for pattern, factor in _MICROGRAMS if re.fullmatch(pattern, fold(unit))), None)


def _mass(quantity: Element) -> float | None:
    factors = {factor for unit in _units(quantity) if (factor := _micrograms_in(unit))}
    return (quantity.number("value") or 0.0) * factors.pop() if len(factors) == 1 else None


def _strength(product: Product, units: set[str]) -> float | None:
    """Micrograms in one of these units of the product."""
    is_piece = any(map(_PIECE.fullmatch, units))
    per = product.strength.first("denominator")
    if mass := _mass(product.strength.first("numerator")):
        fits = units & _units(per) or (is_piece and any(map(_PIECE.fullmatch, _units(per))))
        return mass / (per.number("value") or 1.0) if fits else None
    written = {
        round(float(amount.replace(",", ".")) * (_micrograms_in(unit) or 0.0), 6)
        for name in product.names
        for amount, unit in _STRENGTH.findall(fold(name[:LONGEST_FIELD]))
    }
    return written.pop() if is_piece and len(written) == 1 else None


def _times_a_day(timing: Element) -> float | None:
    """The mean number of doses a day; None if the timing does not say."""
    repeat = timing.first("repeat")
    weekdays = len(set(repeat.texts("dayOfWeek"))) / 7 or 1.0
    events = len(repeat.texts("timeOfDay")) or _parts_of_day(repeat.texts("when"))
    days = (repeat.number("period") or 0.0) * _DAYS.get(repeat.text("periodUnit"), 0.0)
    frequency = repeat.number("frequency") or 1.0
    if days == 1 and events > 1 and repeat.has("frequency") and frequency < events:
        # "Once a day, morning and evening" may be one dose at either time, or one at each.
        return None
    if days > 1 and repeat.has("dayOfWeek"):
        return max(frequency, 7 * weekdays * (events or 1)) / days
    if days > 0:
        return max(frequency, events if days >= 1 else 0) / days * weekdays
    if events or repeat.has("dayOfWeek"):
        return (events or frequency) * weekdays
    return next(
        (_TIMES_A_DAY[code] for code in timing.codes("code") + timing.names("code") if code in _TIMES_A_DAY),
        None,
    )


def _parts_of_day(events: list[str]) -> int:
    """How many times of day some events name. "In the morning" and "before a meal" together name one."""
    return sum(any(re.match(part, event) for event in events) for part in _PARTS_OF_DAY)
