"""The findings that are compared, and their differences, as a reader wants them."""

import math
from collections.abc import Callable

from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.groups.quantities import Quantity, Scale
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.units import Units
from lfm_core.records.clock import clock_text


def quantity_unit(quantity: Quantity, units: Units) -> str:
    return units.name(quantity.hormone) if quantity.hormone else quantity.unit


def quantity_heading(quantity: Quantity, units: Units) -> str:
    unit = quantity_unit(quantity, units)
    return f"{quantity.label} ({unit})" if unit else quantity.label


def shown_value(quantity: Quantity, value: float, units: Units) -> float:
    """The value in the displayed unit, and no longer a logarithm."""
    factor = units.factor(quantity.hormone) if quantity.hormone else 1.0
    return factor * (math.exp(value) if quantity.scale is Scale.LOG else value)


def value_text(quantity: Quantity, value: float, units: Units) -> str:
    if quantity.scale is Scale.CLOCK:
        return rough_clock_text(value)
    return f"{value:.0f}" if quantity.unit == "%" else wording.number(shown_value(quantity, value, units))


def step_text(quantity: Quantity, step: float, units: Units) -> str:
    """A change without its interval."""
    if quantity.scale is Scale.LOG:
        return f"× {wording.number(math.exp(step))}"
    size = wording.number(abs(shown_value(quantity, step, units)), 2)
    sign = "−" if step < 0 else "+"
    return f"{sign}{size}{_step_unit(quantity)}"


def difference_text(quantity: Quantity, difference: Uncertain, units: Units) -> str:
    """A difference with its interval. A difference of logarithms is a ratio."""
    if quantity.scale is Scale.LOG:
        return "× " + wording.with_interval(difference, lambda step: wording.number(math.exp(step)))
    shown = Uncertain(*(shown_value(quantity, part, units) for part in difference))
    signed = _signed_to_the_width_of(shown)
    unit = _step_unit(quantity)
    return f"{signed(shown.estimate)}{unit} ({wording.from_to(shown.lower, shown.upper, signed)})"


def p_text(p: float) -> str:
    """A p value, which is never rounded up to 0.05 from below."""
    if p < 0.001:
        return "< 0.001"
    if p < 0.05:
        return f"{min(p, 0.049):.3f}"
    return f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def rough_clock_text(clock_h: float) -> str:
    """A time of day, to ten minutes."""
    return clock_text(round(clock_h * 6) / 6)


def _step_unit(quantity: Quantity) -> str:
    return " h" if quantity.scale is Scale.CLOCK else ""


def _signed_to_the_width_of(interval: Uncertain) -> Callable[[float], str]:
    """A formatter of signed numbers, with as many decimals as show two digits of the interval's margin."""
    margin = (interval.upper - interval.lower) / 2
    decimals = min(max(1 - math.floor(math.log10(margin)), 0), 6) if margin > 0 else 2
    return lambda value: f"{value:+.{decimals}f}".replace("-", "−") if round(value, decimals) else "0"
