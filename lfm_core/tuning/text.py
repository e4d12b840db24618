"""The small texts of the Tuning page: numbers as they are shown and typed, and names of quantities."""

import math
from functools import lru_cache

from lfm_core.clinical.fit.fitting import AXIS
from lfm_core.errors import InputError
from lfm_core.records.hormones import LABELS

# Beyond these, the square of a weight or of its noise level is no longer a number.
SMALLEST = 1e-40
LARGEST = 1e40
# A number with no more digits than this was probably typed.
TYPED_DIGITS = 6
STATE_WORDS = {name: state.words for name, state in AXIS.states.items()} | {"mRNA": "mRNA"}
DERIVATIVES = ("slope", "curvature", "third derivative", "fourth derivative", "fifth derivative")


def quantity_label(name: str) -> str:
    """The words for a force, state or output. Kernels have states too, such as "trh'" for TRH's slope."""
    if name.endswith(" length scale"):
        return "Length scale"
    quantity = name.rstrip("'")
    order = name.count("'")
    label = (LABELS | STATE_WORDS).get(quantity, quantity.capitalize())
    return f"{label}, {DERIVATIVES[order - 1]}" if order else label


def number_text(value: float, digits: int = 3) -> str:
    """A number of any size, rounded to be short enough for a slider's box."""
    if value == math.inf:
        return "∞"
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        rounded = value if isinstance(value, int) else float(f"{value:.{digits}g}")
        return f"{rounded:g}"
    leading, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(leading):g}e{int(exponent)}"


@lru_cache(maxsize=4096, typed=True)
def entry_text(value: float) -> str:
    """A typed number as it was typed, and a computed one rounded."""
    was_typed = math.isclose(value, float(f"{value:.{TYPED_DIGITS}g}"), rel_tol=1e-12)
    return number_text(value, TYPED_DIGITS if was_typed else 3)


def typed_number(text: str) -> float:
    """The number that a user typed. A comma is refused: 1,000 is a thousand to some, and one to others."""
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not (value == 0 or SMALLEST <= abs(value) <= LARGEST):
        raise InputError(f"{text!r} is not a usable number. Write it like 0.5 or 2e-3, with no comma.")
    return value
