"""From the numbers as written to concentrations in SI units, without those that no assay could give."""

import re
from collections import Counter, defaultdict
from statistics import median

from lfm_core.reading import causes
from lfm_core.reading.assembly.units import ByRole, set_units, written_value
from lfm_core.reading.assumptions import QuestionError, answer_choices, role_choices, unit_choices
from lfm_core.reading.cells.meanings import Trait
from lfm_core.reading.cells.numbers import grouping_mark
from lfm_core.reading.cells.ranges import Range
from lfm_core.reading.cells.written_units import accepted_unit
from lfm_core.reading.entries import Entry, assume, placed
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.text import quoted
from lfm_core.records.hormones import HORMONES
from lfm_core.records.units import ACCEPTED_UNITS, FREE_OF_TOTAL, QUANTITY_LABELS, free_factor

# The functional sensitivity of a third-generation assay, in mIU/L.
_USUAL_TSH_LIMIT = 0.01
# In SI units. These lie well beyond any patient's level, so that they catch only slips, such as a date that
# a spreadsheet turned into a number.
_POSSIBLE = {"tsh": (1e-6, 2_000.0), "ft4": (0.01, 600.0), "ft3": (0.01, 300.0)}
# A typical level outside these, in pmol/L, points to the wrong unit more often than to disease.
_PLAUSIBLE = {"ft4": (2.0, 110.0), "ft3": (0.8, 55.0)}
_MISSING_CODE = re.compile(r"([789])\1{2,}|999\.9+|99\.99*")
# Smaller numbers can be the same for two hormones by chance.
_LOWEST_SHARED_CODE = 60


def convert(entries: list[Entry], options: ReadOptions, is_cohort: bool) -> None:
    """Give each result its value, unit and range, or the reason for leaving it out."""
    results = [entry for entry in entries if entry.role in HORMONE_ROLES and not entry.skipped]
    for entry in results:
        if entry.number is None:
            entry.skip("not a number")
        elif entry.number.unit:
            entry.unit = entry.number.unit
    results = _still_used(results)
    _find_unlabelled_free(results, options)
    _drop_doubtful_names(results)
    _drop_needless_totals(_still_used(results))
    _settle_negatives(_still_used(results), options, is_cohort)
    by_role: ByRole = {role: [] for role in HORMONE_ROLES}
    for entry in _still_used(results):
        by_role[entry.role].append(entry)
    _mark_missing_codes(_still_used(results))
    for role, group in by_role.items():
        _drop_unclear_marks(group)
        set_units(role, by_role, options)
        _set_values(role, _still_used(group))


def _still_used(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if not entry.skipped]


def _find_unlabelled_free(results: list[Entry], options: ReadOptions) -> None:
    """Read a plain "T4" in pmol/L as the free hormone, since the total is thousands of times higher."""
    groups = defaultdict(list)
    for entry in results:
        if Trait.BARE in entry.heading.traits:
            groups[entry.role, entry.label, options.units.get(entry.role, entry.unit)].append(entry)
    for (role, label, written), group in groups.items():
        free = FREE_OF_TOTAL[role]
        unit = written and accepted_unit(free, written)
        if not unit:
            continue
        level = median(map(written_value, group)) * free_factor(free, unit)
        # In a unit that the total has too, the level must be plainly that of the free hormone.
        if level < _PLAUSIBLE[free][1] * (0.5 if accepted_unit(role, unit) else 2):
            choices = role_choices(label, free, role)
            assume(
                group,
                causes.READ_AS_FREE.about(*choices, subject=free, name=role.upper(), unit=unit, role=role),
            )
            for entry in group:
                entry.role = free
                entry.unit = unit


def _drop_doubtful_names(results: list[Entry]) -> None:
    """Beside a hormone's plain name, read one with unknown words only if its unit fits."""
    plain = {entry.role for entry in results if Trait.DOUBTFUL not in entry.heading.traits}
    for entry in results:
        is_doubtful = Trait.DOUBTFUL in entry.heading.traits and entry.role in plain
        if is_doubtful and not (entry.unit and accepted_unit(entry.role, entry.unit)):
            entry.skip(
                f'{quoted(entry.label)} may be another test; to read it, give it the role "{entry.role}"'
            )


def _drop_needless_totals(results: list[Entry]) -> None:
    """Leave out the totals of a patient who has the free hormone. Only one that stands alone is named."""
    totals = [entry for entry in results if entry.role in FREE_OF_TOTAL]
    if not totals:
        return
    draws = {(entry.patient, entry.role, entry.moment) for entry in results}
    measured = {(patient, role) for patient, role, _ in draws}
    for entry in totals:
        free = FREE_OF_TOTAL[entry.role]
        if (entry.patient, free) in measured:
            is_beside_free = (entry.patient, free, entry.moment) in draws
            entry.skip("a total, where the free hormone is used", expected=is_beside_free)


def _settle_negatives(results: list[Entry], options: ReadOptions, is_cohort: bool) -> None:
    """Ask about one patient's negative value, whose sign may be a slip. In a cohort it costs only its row."""
    negative = [entry for entry in results if written_value(entry) < 0]
    answer = options.answers.get("negative", "leave-out" if is_cohort else None)
    if negative and answer not in ("leave-out", "drop-sign"):
        choices = answer_choices(
            "negative", {"leave-out": "Leave it out", "drop-sign": "Drop the minus sign"}
        )
        first = negative[0]
        question = causes.NEGATIVE.about(*choices, place=first.place, text=quoted(first.text))
        raise QuestionError(placed(question, negative))
    for entry in negative:
        if entry.number and answer == "drop-sign":
            entry.number = entry.number._replace(value=-entry.number.value)
        else:
            entry.skip("negative, which a concentration cannot be")


def _mark_missing_codes(results: list[Entry]) -> None:
    """Flag 999, or one large number for several hormones of a draw. A total T3 of 99.9 ng/dL is ordinary."""
    large = [e for e in results if e.number and not e.number.bound and e.number.value >= _LOWEST_SHARED_CODE]
    roles = defaultdict(set)
    for entry in large:
        if entry.role in HORMONES:
            roles[entry.patient, entry.moment, written_value(entry)].add(entry.role)
    for entry in large:
        number = written_value(entry)
        is_code = _MISSING_CODE.fullmatch(f"{number:.10g}") and (number > 100 or entry.role in HORMONES)
        entry.suspect = bool(is_code) or len(roles[entry.patient, entry.moment, number]) > 1
        if entry.suspect:
            quantity = QUANTITY_LABELS[entry.role]
            entry.assumptions += (causes.MISSING_CODE.about(subject=entry.hormone, quantity=quantity),)


def _drop_unclear_marks(entries: list[Entry]) -> None:
    """Leave out 1,234 among numbers with decimal points, as it could be a thousand times what it seems."""
    unclear = [(entry, mark) for entry in entries if (mark := grouping_mark(entry.text))]
    if not unclear:
        return
    marks = Counter(mark for entry in entries for mark in ".," if mark in entry.text)
    for entry, mark in unclear:
        if marks[mark] < marks["." if mark == "," else ","]:
            entry.skip("its mark may be a decimal mark or a thousands separator")


def _set_values(role: str, entries: list[Entry]) -> None:
    by_unit = defaultdict(list)
    for entry in entries:
        by_unit[entry.unit or ""].append(entry)
    for unit, group in by_unit.items():
        factor = free_factor(role, unit)
        for entry in group:
            _set_value(entry, factor)
            entry.reference_range = _converted_range(entry, factor)
        _doubt_unit(role, unit, [entry for entry in group if entry.value and not entry.censoring])


def _set_value(entry: Entry, factor: float) -> None:
    """Set a result's value in SI units, unless no assay could give it."""
    value = written_value(entry) * factor
    bound = entry.number.bound if entry.number else 0
    lowest, highest = _POSSIBLE[FREE_OF_TOTAL.get(entry.role, entry.role)]
    if lowest <= value <= highest:
        entry.value = value
        entry.censoring = bound
    elif value:
        entry.skip(f"no assay gives this in {entry.unit}")
    elif entry.role == "tsh" and bound <= 0:
        entry.value = _USUAL_TSH_LIMIT
        entry.censoring = -1
        entry.assumptions += (causes.ZERO_TSH.about(subject="tsh", limit=_USUAL_TSH_LIMIT),)
    else:
        entry.skip("zero is not a measurable level")


def _converted_range(entry: Entry, factor: float) -> Range | None:
    """The reference range in SI units. A total's says nothing of the free level that is derived from it."""
    if entry.reference_range is None or entry.role in FREE_OF_TOTAL:
        return None
    highest = _POSSIBLE[entry.role][1]
    low, high = (
        limit * factor if limit and 0 < limit * factor < highest else None for limit in entry.reference_range
    )
    is_reversed = low and high and low >= high
    return None if is_reversed or (low, high) == (None, None) else (low, high)


def _doubt_unit(role: str, unit: str, exact: list[Entry]) -> None:
    """Warn where a unit makes the typical level a rare one."""
    hormone = FREE_OF_TOTAL.get(role, role)
    if hormone in _PLAUSIBLE and exact:
        low, high = _PLAUSIBLE[hormone]
        if not low <= median(entry.value or 0.0 for entry in exact) <= high:
            choices = unit_choices(role, unit, *ACCEPTED_UNITS[role])
            doubt = causes.RARE_LEVEL.about(
                *choices, subject=hormone, quantity=QUANTITY_LABELS[role], unit=unit
            )
            assume(exact, doubt)
