"""The unit of each result: as the user chose it, as it is written, or else the plausible one."""

import math
from collections import defaultdict
from dataclasses import replace
from statistics import median

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.assumptions import QuestionError, Standing, answer_choices, role_choices, unit_choices
from lfm_core.reading.cells.meanings import Trait
from lfm_core.reading.cells.written_units import accepted_unit
from lfm_core.reading.entries import Entry, assume, placed
from lfm_core.reading.options import ReadOptions
from lfm_core.reading.text import quoted
from lfm_core.records.units import ACCEPTED_UNITS, FREE_OF_TOTAL, QUANTITY_LABELS

# Bare numbers in these ranges are usual for the free hormone, and unusual for the total.
_LIKE_FREE = {"t4": ((0.0, 3.0), (12.5, 28.0)), "t3": ((2.8, 15.0),)}
# For each unit in turn, the typical value up to which it is the likeliest. The limits lie between the
# ranges of healthy adults in those units.
_UNIT_BY_SIZE = {
    "tsh": ((math.inf, "mIU/L"),),
    "ft4": ((5.0, "ng/dL"), (math.inf, "pmol/L")),
    "ft3": ((0.9, "ng/dL"), (3.7, "pg/mL"), (70.0, "pmol/L"), (math.inf, "pg/dL")),
    "t4": ((28.0, "µg/dL"), (math.inf, "nmol/L")),
    "t3": ((1.5, "ng/mL"), (15.0, "nmol/L"), (math.inf, "ng/dL")),
}
# The same, where a LOINC code says that the unit is one of mass.
_MASS_UNIT_BY_SIZE = {
    "ft4": ((7.0, "ng/dL"), (math.inf, "ng/L")),
    "ft3": ((0.9, "ng/dL"), (70.0, "pg/mL"), (math.inf, "pg/dL")),
    "t4": ((28.0, "µg/dL"), (math.inf, "µg/L")),
    "t3": ((15.0, "ng/mL"), (math.inf, "ng/dL")),
}
# For a form of T3: the matching T4, the value up to which two units overlap, and the conventional one.
_PARTNERS = {"ft3": ("ft4", 70, "pg/mL"), "t3": ("t4", 15, "ng/mL")}

ByRole = dict[str, list[Entry]]


def written_value(entry: Entry) -> float:
    """The number as it is written, in whatever unit."""
    return entry.number.value if entry.number else math.nan


def set_units(role: str, by_role: ByRole, options: ReadOptions) -> None:
    """Give each result of one role an accepted unit, or leave it out."""
    chosen = options.units.get(role)
    for_the_rest = options.answers.get(f"unit-{role}")
    if chosen and not accepted_unit(role, chosen):
        accepted = ", ".join(ACCEPTED_UNITS[role])
        raise InputError(f"{quoted(chosen)} is not a unit of {QUANTITY_LABELS[role]}. Use one of {accepted}.")
    bare = defaultdict(list)
    stated = defaultdict(set)
    odd = []
    for entry in by_role[role]:
        written = chosen or entry.unit or for_the_rest
        if not written:
            bare[entry.label].append(entry)
        elif unit := accepted_unit(role, written):
            entry.unit = unit
            stated[entry.label].add(unit)
        else:
            odd.append(entry)
    if odd:
        _settle_odd_units(odd, by_role)
    for label, group in bare.items():
        _ask_if_free_or_total(group)
        unit = min(stated[label]) if len(stated[label]) == 1 else _plausible(group, by_role)
        _assume_unit(group, unit, have_others_units=any(stated.values()))


def _settle_odd_units(odd: list[Entry], by_role: ByRole) -> None:
    """A few rows in a unit that the hormone cannot have are left out. A whole test in one is asked about."""
    first = odd[0]
    role = first.role
    is_heading = first.unit == first.heading.unit and first.label == first.column
    are_few = len(odd) < len(by_role[role]) or len(odd) <= sum(map(len, by_role.values())) / 4
    if are_few and not is_heading:
        for entry in odd:
            entry.skip(f"{quoted(entry.unit or '')} is not a unit of {QUANTITY_LABELS[role]}")
        return
    units = unit_choices(role, _plausible(odd, by_role), *ACCEPTED_UNITS[role])
    leave_out = role_choices(first.label, "ignore")
    has_others = any(group for other, group in by_role.items() if other != role)
    question = causes.UNKNOWN_UNIT.about(
        *(leave_out + units if has_others else units + leave_out),
        place=f"Column {quoted(first.column)}" if is_heading else first.place,
        unit=quoted(first.unit or ""),
        quantity=QUANTITY_LABELS[role],
        accepted=", ".join(ACCEPTED_UNITS[role]),
        column=quoted(first.label),
    )
    raise QuestionError(placed(question, odd))


def _ask_if_free_or_total(unitless: list[Entry]) -> None:
    """Ask about a plain "T4" or "T3" whose numbers would suit the free hormone."""
    first = unitless[0]
    typical = median(map(written_value, unitless))
    if Trait.BARE in first.heading.traits and any(
        low < typical < high for low, high in _LIKE_FREE[first.role]
    ):
        free = FREE_OF_TOTAL[first.role]
        choices = role_choices(first.label, free, first.role, "ignore")
        raise QuestionError(
            causes.FREE_OR_TOTAL.about(
                *choices, column=quoted(first.label), typical=typical, free=free, total=first.role
            )
        )


def _assume_unit(group: list[Entry], unit: str, have_others_units: bool) -> None:
    """Give a unit to results that have none, and say so."""
    first = group[0]
    cause = causes.NO_UNIT
    if first.heading.traits & {Trait.BY_MASS, Trait.BY_MOLES}:
        cause = causes.UNIT_FROM_CODE
    elif Trait.DOUBTFUL in first.heading.traits:
        cause = causes.UNIT_NOT_RECOGNISED
    choices = unit_choices(first.role, unit, *ACCEPTED_UNITS[first.role])
    if have_others_units:
        # Setting the hormone's unit would replace theirs too.
        key = f"unit-{first.role}"
        choices = answer_choices(key, {each: each for each in (unit, *ACCEPTED_UNITS[first.role])})
        cause = replace(cause, alternative="If that is wrong, choose the unit of the rows without one.")
    if first.role == "tsh" and cause.reason != causes.UNIT_NOT_RECOGNISED.reason:
        # All units of TSH give the same number, so there is nothing to check.
        cause = replace(cause, standing=Standing.PLAIN)
    assume(
        group, cause.about(*choices, subject=first.hormone, quantity=QUANTITY_LABELS[first.role], unit=unit)
    )
    for entry in group:
        entry.unit = unit


def _plausible(group: list[Entry], by_role: ByRole) -> str:
    """The likeliest unit of one test's results, by their code, their size and the other hormones."""
    role = group[0].role
    traits = group[0].heading.traits
    typical = median(map(written_value, group))
    if role == "tsh" or Trait.BY_MOLES in traits:
        return ACCEPTED_UNITS[role][0]
    sizes = (_MASS_UNIT_BY_SIZE if Trait.BY_MASS in traits else _UNIT_BY_SIZE)[role]
    by_size = next((unit for limit, unit in sizes if typical < limit), sizes[-1][1])
    if Trait.BY_MASS in traits:
        return by_size
    if role == "ft4" and 2.5 < typical < 8 and by_role["tsh"]:
        # The scales overlap here, but a high TSH goes with a low FT4 and a suppressed TSH with a high one.
        tsh = median(map(written_value, by_role["tsh"]))
        if not 0.1 < tsh < 10:
            return "pmol/L" if tsh >= 10 else "ng/dL"
    return _partners_system(role, typical, by_role) or by_size


def _partners_system(role: str, typical: float, by_role: ByRole) -> str | None:
    """A laboratory reports T3 in the same system as T4. Where only T4 is marked as SI, T3 is not."""
    if role not in _PARTNERS:
        return None
    partner, largest, conventional = _PARTNERS[role]
    if not (by_role[partner] and 0.9 < typical < largest):
        return None
    other = by_role[partner][0]
    is_molar = "mol" in (other.unit or "") and Trait.SI not in other.heading.traits
    return ACCEPTED_UNITS[role][0] if is_molar else conventional
