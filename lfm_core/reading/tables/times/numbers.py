"""A column of times written as numbers: elapsed time, date serials, or a clock without a colon."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from lfm_core.reading.cells.durations import UNIT_SECONDS, Amount
from lfm_core.reading.cells.meanings import Heading, Trait
from lfm_core.reading.cells.moments import DAY, HOUR, SERIAL_EPOCH, Moment, Seconds, moment_of

_UNIX_EPOCH_SERIAL = 25_569


class NumericTimes(NamedTuple):
    """The moment for each text. `unit` is set for elapsed time, and `assumed` if nothing stated it."""

    moments: dict[str, Moment]
    unit: str | None = None
    assumed: bool = False
    is_dotted: bool = False


def parse_whole_hours(amounts: dict[str, Amount]) -> dict[str, Moment]:
    """The times of day that cells such as "9h" stand for."""
    whole = {
        text: amount for text, amount in amounts.items() if amount.unit == "h" and amount.digits.isdigit()
    }
    return {text: Moment(clock_s=int(amount.digits) * HOUR) for text, amount in whole.items()}


def numeric_times(
    cells: list[str], amounts: dict[str, Amount], heading: Heading, chosen_unit: str | None, dated: bool
) -> NumericTimes:
    """Interpret the `amounts` found in `cells`. `dated` says that another column holds dates."""
    unit = chosen_unit or _stated_unit(amounts, heading)
    values = _values(amounts, unit)
    if Trait.BEFORE in heading.traits and min(values.values()) >= 0:
        values = {text: -value for text, value in values.items()}
    series = [values[cell] for cell in cells if cell in values]
    if chosen_unit is None and (
        found := _other_form(series, values, amounts, replace(heading, unit=unit), dated)
    ):
        return found
    if heading.role == "date" and unit is None:
        return NumericTimes({})
    return _elapsed(values, amounts, unit or _plausible_unit(series), bool(chosen_unit))._replace(
        assumed=unit is None
    )


def _stated_unit(amounts: dict[str, Amount], heading: Heading) -> str | None:
    in_cells = (amount.unit for amount in amounts.values() if amount.unit)
    return heading.unit if heading.unit in UNIT_SECONDS else next(in_cells, None)


def _elapsed(
    values: dict[str, Seconds], amounts: dict[str, Amount], unit: str, is_chosen: bool
) -> NumericTimes:
    units = {text: unit if is_chosen else amounts[text].unit or unit for text in values}
    return NumericTimes(
        {text: Moment(elapsed_s=values[text] * UNIT_SECONDS[units[text]]) for text in values}, unit
    )


def _other_form(
    series: list[Seconds],
    values: dict[str, Seconds],
    amounts: dict[str, Amount],
    heading: Heading,
    dated: bool,
) -> NumericTimes | None:
    """Numbers that are not plain elapsed time."""
    digits = [amount.digits for amount in amounts.values()]
    if Trait.ELAPSED not in heading.traits and (
        convert := _calendar_form(series, heading.unit) or _clock_form(series, digits, heading, dated)
    ):
        return NumericTimes({text: convert(value, amounts[text].digits) for text, value in values.items()})
    may_be_hours = heading.unit in (None, "h") and heading.role != "date"
    if may_be_hours and _has_dotted_minutes(series, digits, heading.unit):
        return _dotted_times(
            values, is_clock=0 < min(series) <= max(series) <= 24 and Trait.ELAPSED not in heading.traits
        )
    return None


def _dotted_times(values: dict[str, Seconds], is_clock: bool) -> NumericTimes:
    if is_clock:
        return NumericTimes({text: _dotted(value, "") for text, value in values.items()}, is_dotted=True)
    moments = {text: Moment(elapsed_s=_dotted(value, "").clock_s) for text, value in values.items()}
    return NumericTimes(moments, "h", is_dotted=True)


def _has_dotted_minutes(series: list[Seconds], digits: list[str], unit: str | None) -> bool:
    """Whether decimals are minutes, as in 8.00, 8.30, 9.00: the steps are then more even."""
    minutes = {value % 1 * 100 for value in series}
    times = sorted(set(series))
    if times[0] < 0 or minutes == {0} or not minutes <= set(range(60)):
        return False
    unevenness = _distinct_steps([_dotted(time, "").clock_s or 0 for time in times]) - _distinct_steps(times)
    if unevenness:
        return unevenness < 0 and minutes <= set(range(0, 60, 5))
    return unit is None and times[0] >= 5 and _are_dotted(digits, minutes)


def _distinct_steps(times: Sequence[Seconds]) -> int:
    return len({after - before for before, after in pairwise(times)})


def _are_dotted(digits: list[str], minutes: set[Seconds]) -> bool:
    """Whether all numbers have the form 8.30. Beside whole hours alone, .25 and .50 are quarters."""
    are_quarters = minutes != {0} and minutes <= {0, 25, 50}
    return not are_quarters and all(re.fullmatch(r"\d\d?[.,][0-5]\d", number) for number in digits)


def _values(amounts: dict[str, Amount], unit: str | None) -> dict[str, Seconds]:
    digits = [amount.digits for amount in amounts.values()]
    grouped = (
        unit in (None, "min", "s")
        and all(re.fullmatch(r"-?\d{1,3}|[1-9]\d{0,2}([.,]\d{3})+", number) for number in digits)
        and any(re.fullmatch(r"\d{2,3}" if unit else r"\d{3}", number) for number in digits)
    )
    return {text: _exact(amount.digits, grouped) for text, amount in amounts.items()}


def _exact(digits: str, grouped: bool) -> Seconds:
    """A number, exactly, so that 90 min, 1.5 h and a clock time give the very same float."""
    *whole, last = re.split("[.,]", digits)
    if grouped or (not whole and "e" not in last):
        return int("".join((*whole, last)))
    return Fraction(f"{''.join(whole)}.{last}" if whole else last)


Conversion = Callable[[Seconds, str], Moment]


def _calendar_form(series: list[Seconds], unit: str | None) -> Conversion | None:
    low = min(series)
    high = max(series)
    if unit is None and low > 20_000 and high < 80_000:
        return _from_serial
    if unit in (None, "s") and low > 5e8 and high < 4e9:
        return lambda value, _: _from_unix(value)
    if unit is None and low > 5e11 and high < 4e12:
        return lambda value, _: _from_unix(value // 1000)
    return None


def _clock_form(series: list[Seconds], digits: list[str], heading: Heading, dated: bool) -> Conversion | None:
    if heading.unit not in (None, "h") or min(series) < 0 or heading.role == "date":
        return None
    expected = heading.unit is None and (dated or Trait.CLOCK in heading.traits)
    padded = any(re.match(r"0\d", number) for number in digits)
    if max(series) > 24:
        return _without_colon if _lack_colons(series, digits, expected, padded) else None
    return _hours_form(series, digits, heading, expected, padded)


def _lack_colons(series: list[Seconds], digits: list[str], expected: bool, padded: bool) -> bool:
    if max(series) < 100 or not all(
        re.fullmatch(r"\d{1,2}|[01]?\d[0-5]\d|2[0-3][0-5]\d|2400", n) for n in digits
    ):
        return False
    is_likely = _is_daytime(series, expected) or padded or _wraps([float(v) / 100 for v in series])
    return is_likely and all(value % 100 < 60 for value in series)


def _is_daytime(series: list[Seconds], expected: bool) -> bool:
    """Whether numbers such as 745, 815, 845 step more evenly as times of day than as minutes."""
    times = sorted(set(series))
    is_evener = _distinct_steps([_without_colon(t, "").clock_s or 0 for t in times]) < _distinct_steps(times)
    return (expected and median_low(series) >= 500) or (is_evener and times[0] >= 500)


def _hours_form(
    series: list[Seconds], digits: list[str], heading: Heading, expected: bool, padded: bool
) -> Conversion | None:
    """How numbers up to 24 are times of day: dotted, as fractions of a day or as hours; or None."""
    hours = list(map(float, series))
    minutes = {value % 1 * 100 for value in series}
    if _are_dotted(digits, minutes) and any((expected, padded, _wraps(hours))):
        return _dotted
    if heading.unit is None and _day_fractions(hours, expected):
        return lambda value, number: Moment(clock_s=_whole_seconds(value, number))
    if _wraps(hours) or (heading.unit is None and Trait.CLOCK in heading.traits):
        # 9.3 among 9, 9.3, 10 is a spreadsheet's rendering of 9.30.
        return _dotted if minutes <= {0, 15, 30, 45} else lambda value, _: Moment(clock_s=round(value * HOUR))
    return None


def _without_colon(value: Seconds, _: str) -> Moment:
    return Moment(clock_s=int(value // 100 * HOUR + value % 100 * 60))


def _dotted(value: Seconds, _: str) -> Moment:
    return Moment(clock_s=int(value // 1 * HOUR + value % 1 * 6000))


def _day_fractions(values: list[float], expected: bool) -> bool:
    return 0 < max(values) <= 1 and (expected or _wraps([24 * value for value in values]))


def _wraps(hours: list[float]) -> bool:
    """Whether the hours rise steadily through midnight, as in 22, 23, 0, 1."""
    steps = [after - before for before, after in pairwise(hours)]
    rises = [step for step in steps if step > 0]
    falls = [step for step in steps if step < 0]
    if not falls or len(rises) < 2 * len(falls) or hours[0] == min(hours):
        return False
    return all(0 < fall + 24 <= min(max(rises) * 1.01, 8) for fall in falls)


def _from_serial(value: Seconds, digits: str) -> Moment:
    days, seconds = divmod(_whole_seconds(value, digits), DAY)
    return moment_of(SERIAL_EPOCH + timedelta(days))._replace(clock_s=seconds)


def _from_unix(seconds: Seconds) -> Moment:
    return _from_serial(Fraction(seconds, DAY) + _UNIX_EPOCH_SERIAL, "")._replace(offset_s=0)


def _whole_seconds(days: Seconds, digits: str) -> int:
    """A fraction of a day in seconds. One that is cut to four decimals is good to the minute only."""
    step = 60 if re.search(r"[.,]\d{1,4}$", digits) else 1
    return round(Fraction(days * DAY, step)) * step


def _plausible_unit(series: list[Seconds]) -> str:
    steps = [after - before for before, after in pairwise(sorted(set(series)))]
    step = median_low(steps) if steps else 0
    return "min" if step >= 5 and (step % 5 == 0 or (step > 12 and step % 12 != 0)) else "h"
