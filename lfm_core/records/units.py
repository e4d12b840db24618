"""Conversion between the units that laboratories report and the SI units used inside the package.

A quantity is "tsh", "ft4" or "ft3", or "t4" or "t3" for a total hormone.
"""

import re
import unicodedata
from functools import cache

from lfm_core.errors import InputError
from lfm_core.records.hormones import BINDING_RATIOS, GRAMS_PER_MOLE, LABELS, SI_UNITS

CONVENTIONAL_UNITS = {"tsh": "µIU/mL", "ft4": "ng/dL", "ft3": "pg/mL"}
FREE_OF_TOTAL = {"t4": "ft4", "t3": "ft3"}
QUANTITY_LABELS = LABELS | {"t4": "total T4", "t3": "total T3"}
ACCEPTED_UNITS = {
    "tsh": ("mIU/L", "mU/L", "µIU/mL", "µU/mL"),
    "ft4": ("pmol/L", "ng/dL", "ng/L", "pg/mL"),
    "ft3": ("pmol/L", "pg/mL", "ng/L", "ng/dL", "pg/dL"),
    "t4": ("nmol/L", "µg/dL", "µg/L", "ng/mL"),
    "t3": ("nmol/L", "ng/dL", "ng/mL", "µg/L"),
}

_PICOMOLES_PER_LITRE = {"pmol/L": 1.0, "nmol/L": 1e3}
_PICOGRAMS_PER_LITRE = {
    "pg/dL": 10.0,
    "pg/mL": 1e3,
    "ng/L": 1e3,
    "ng/dL": 1e4,
    "ng/mL": 1e6,
    "µg/L": 1e6,
    "µg/dL": 1e7,
}
# Applied in order. The international unit has other initials in other languages; a lost µ shows as "?".
_RESPELLINGS = (
    (r"^(μ|âμ|î1⁄4|micro|mikro|mc|mk|\?+|\ufffd+|æ)", "u"),
    (r"milli", "m"),
    (r"(?<=g) ?%$", "dl"),
    (r"per|[\W_]", ""),
    (r"(lit(er|re)|lt|l1)$", "l"),
    (r"100ml$", "dl"),
    (r"^([mu])(int(l|ernational)?)?(iu|ui|ie|e|me|ed|mo|jm|ne|units?)(?=m?l$)", r"\1u"),
)


def standard_unit(quantity: str, written: str) -> str | None:
    """The accepted unit that `written` spells, in any case or punctuation; None if there is none."""
    units = ACCEPTED_UNITS[quantity]
    if written in units:
        return written
    key = _spelling_key(written)
    matches = [unit for unit in units if _spelling_key(unit) == key]
    # mIU/L and mU/L are one unit, which is shown as it was written.
    return min(matches, key=lambda unit: ("i" in unit.lower()) != ("i" in written.lower()), default=None)


def si_factor(quantity: str, unit: str) -> float:
    """What a value in `unit` is multiplied by to give mIU/L (TSH) or pmol/L."""
    standard = standard_unit(quantity, unit)
    if standard is None:
        accepted = ", ".join(ACCEPTED_UNITS[quantity])
        raise InputError(f"{unit!r} is not a unit of {QUANTITY_LABELS[quantity]}. Use one of {accepted}.")
    if quantity == "tsh":
        return 1.0
    if standard in _PICOMOLES_PER_LITRE:
        return _PICOMOLES_PER_LITRE[standard]
    return _PICOGRAMS_PER_LITRE[standard] / GRAMS_PER_MOLE[FREE_OF_TOTAL.get(quantity, quantity)]


def free_factor(quantity: str, unit: str) -> float:
    """As `si_factor`, but a total hormone goes on to its free level by the model's binding ratio."""
    factor = si_factor(quantity, unit)
    return factor / BINDING_RATIOS[FREE_OF_TOTAL[quantity]] if quantity in FREE_OF_TOTAL else factor


def display_unit(hormone: str, conventional: bool) -> str:
    """The unit in which a hormone is shown."""
    return (CONVENTIONAL_UNITS if conventional else SI_UNITS)[hormone]


@cache
def display_factor(hormone: str, unit: str) -> float:
    """What an SI value is multiplied by to be shown in this unit."""
    return 1.0 / si_factor(hormone, unit)


def _spelling_key(written: str) -> str:
    key = unicodedata.normalize("NFKC", written).casefold().strip(" ()[]")
    for pattern, replacement in _RESPELLINGS:
        key = re.sub(pattern, replacement, key)
    return key
