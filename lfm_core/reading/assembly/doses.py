"""The amount in µg of each entry that names a drug, and what the file says of its schedule."""

import re
from collections import defaultdict

from lfm_core.reading import causes
from lfm_core.reading.assumptions import AS_READ, QuestionError, answer_choices, role_choices, unit_choices
from lfm_core.reading.cells.dosages import WEEKLY, are_tablets, parse_dosage
from lfm_core.reading.cells.meanings import Heading, Trait
from lfm_core.reading.cells.numbers import Number
from lfm_core.reading.cells.written_units import DAILY, MASS, is_dose_unit
from lfm_core.reading.entries import AmountKind, Entry, assume, placed
from lfm_core.reading.options import DRUG_ROLES, UNIT_CHOICES, ReadOptions
from lfm_core.reading.text import fold, quoted
from lfm_core.records.hormones import ANTITHYROID_DRUGS
from lfm_core.records.units import FREE_OF_TOTAL

# Two reasons for a dose to have no value, each of which still says something of the drug.
NO_DOSE = "no dose"
NO_AMOUNT = "not an amount in µg; enter the dose"

_AS_DRUG = {"t4": "levothyroxine", "t3": "liothyronine"}
_SCHEDULES = {Trait.CHANGE: AmountKind.CHANGE, Trait.DAILY: AmountKind.DAILY, Trait.SINGLE: AmountKind.SINGLE}
_AND = re.compile(r" (?:and|und|et|y|e|en) |&")
_TWO_AMOUNTS = {
    "together": "They are taken together",
    "alternating": "They are taken on alternate days",
    "unknown": "The amount is not known",
}


def find_tablets(entries: list[Entry], options: ReadOptions) -> None:
    """Read a plain "Thyroxine" without a unit as the drug if its cells are doses, and not measurements."""
    columns = defaultdict(list)
    roles = {entry.role for entry in entries}
    for entry in entries:
        if Trait.BARE in entry.heading.traits and entry.role not in options.units:
            columns[entry.role, entry.label].append(entry)
    for (role, label), group in columns.items():
        drug = _AS_DRUG[role]
        free = FREE_OF_TOTAL[role]
        if _are_doses(group, drug, is_needed=free not in roles):
            choices = role_choices(label, drug, role, free)
            words = {"column": quoted(label), "drug": drug, "total": role, "free": free}
            assume(group, causes.TABLETS.about(*choices, subject=free, **words))
            for entry in group:
                entry.role = drug
                entry.heading = Heading(drug)


def convert_doses(entries: list[Entry], options: ReadOptions) -> None:
    """Give each drug's entry its amount in µg and, where the file or the user says, its schedule."""
    doses = [entry for entry in entries if entry.role in DRUG_ROLES and not entry.skipped]
    _settle_two_amounts(doses, options.answers.get("two-amounts"))
    for entry in doses:
        if entry.schedule is AmountKind.REMARK:
            _convert_remark(entry)
        else:
            # A unit that was chosen for the file's doses is not that of a dose which the user entered.
            _convert(entry, None if entry.is_entered else options.units.get(entry.role))


def _settle_two_amounts(doses: list[Entry], answer: str | None) -> None:
    """Ask about cells such as "50 and 25", which say nothing of the days on which each amount is taken."""
    cells = [entry for entry in doses if entry.number is None and entry.schedule is not AmountKind.REMARK]
    unclear = [entry for entry in cells if _AND.search(fold(entry.text)) and parse_dosage(entry.text) is None]
    unclear = [entry for entry in unclear if parse_dosage(_AND.sub(" + ", fold(entry.text)))]
    if unclear and answer not in _TWO_AMOUNTS:
        question = causes.SUM_OR_ALTERNATE.about(*answer_choices("two-amounts", _TWO_AMOUNTS))
        raise QuestionError(placed(question, unclear))
    for entry in unclear if answer != "unknown" else ():
        entry.number = parse_dosage(
            _AND.sub(" + " if answer == "together" else " alternating ", fold(entry.text))
        )


def _are_doses(group: list[Entry], drug: str, is_needed: bool) -> bool:
    """Whether a column holds doses. One round number may be a level, which matters if that `is_needed`."""
    numbers = [entry.number for entry in group if entry.number]
    if units := list(filter(None, {entry.unit for entry in group} | {number.unit for number in numbers})):
        return all(map(is_dose_unit, units))
    if not numbers:
        return any(parse_dosage(entry.text) or fold(entry.text) in ("yes", "ja", "y") for entry in group)
    amounts = [number.value for number in numbers]
    # No level is 0, and few are multiples of 5.
    has_pauses = 0 in amounts and any(amounts) and all(amount == 1 or amount % 5 == 0 for amount in amounts)
    return has_pauses or (are_tablets(amounts, drug) and (len(group) > 1 or not is_needed))


def _convert_remark(entry: Entry) -> None:
    """Read the amount in free text, which needs a unit or the strength of a levothyroxine tablet."""
    number = entry.number
    if number and number.value == 0:
        entry.skip(NO_DOSE, expected=True)
    elif number and (number.unit or (entry.role == "levothyroxine" and are_tablets([number.value]))):
        _set_amount(entry, number, number.value * (1000 if number.unit == "mg" else 1))
        entry.unit = "µg/day"
    else:
        entry.skip(NO_AMOUNT, expected=True)


def _convert(entry: Entry, chosen: str | None) -> None:
    """Read the amount in a cell of doses. A lone 1 without a unit is a tick, and not an amount."""
    if not re.fullmatch(r"[\d.,]+", entry.text) and (
        entry.schedule is AmountKind.UNSTATED or not entry.number
    ):
        entry.number = parse_dosage(entry.text) or entry.number
    number = entry.number
    entry.schedule = _schedule(entry, chosen)
    is_tick = entry.text == "1" and not (entry.unit or chosen)
    if number and number.value == 0:
        entry.skip(NO_DOSE, expected=True)
    elif number is None or number.bound or is_tick:
        entry.skip(NO_AMOUNT)
    else:
        written, is_weekly = WEEKLY.subn("", DAILY.sub("", fold(chosen or _written_unit(entry, number))))
        _convert_amount(entry, number, written.strip(), bool(is_weekly))


def _written_unit(entry: Entry, number: Number) -> str:
    """The unit of a dose. The cell's own wins, but "700 µg" under a weekly heading is still weekly."""
    heading = fold(entry.unit or "")
    weekly = "/week" if WEEKLY.search(heading) and not number.daily else ""
    return (number.unit or WEEKLY.sub("", heading)) + weekly


def _schedule(entry: Entry, chosen: str | None) -> AmountKind:
    """What the format, the column's name, the unit or the cell says the amount means."""
    if entry.schedule is not AmountKind.UNSTATED:
        return entry.schedule
    named = next((s for trait, s in _SCHEDULES.items() if trait in entry.heading.traits), AmountKind.UNSTATED)
    unit = fold(chosen or entry.unit or "")
    cell_says_daily = entry.number and entry.number.daily and not chosen
    if DAILY.search(unit) or WEEKLY.search(unit) or cell_says_daily or entry.role in ANTITHYROID_DRUGS:
        return AmountKind.CHANGE if named is AmountKind.CHANGE else AmountKind.DAILY
    return AmountKind.SINGLE if chosen else named


def _convert_amount(entry: Entry, number: Number, unit: str, is_weekly: bool) -> None:
    """Set the amount from a number in a unit of mass, which is assumed if none is written."""
    if unit and not MASS.fullmatch(unit):
        entry.skip(NO_AMOUNT)
        return
    if not unit:
        unit = "mg" if number.value < 1 or entry.role in ANTITHYROID_DRUGS else "µg"
        choices = unit_choices(entry.role, f"{unit}/day", *UNIT_CHOICES[entry.role])
        doubt = causes.NO_DOSE_UNIT.about(
            AS_READ, *choices, subject=entry.hormone, drug=entry.role, unit=unit
        )
        entry.assumptions += (doubt,)
    micrograms = round(number.value * 1000, 6) if unit == "mg" else number.value
    _set_amount(entry, number, micrograms / 7 if is_weekly else micrograms)
    if is_weekly:
        entry.words = f"{micrograms:g} µg a week"
    entry.unit = "µg/day" if entry.schedule in (AmountKind.DAILY, AmountKind.CHANGE) else "µg"


def _set_amount(entry: Entry, number: Number, micrograms: float) -> None:
    """Set the amount, and keep the words of a regimen that is more than one amount a day."""
    entry.value = micrograms
    if number.is_regimen:
        entry.words = entry.text
    if number.is_assumed_mean:
        entry.assumptions += (causes.ALTERNATE_DAYS.about(subject=entry.hormone),)
