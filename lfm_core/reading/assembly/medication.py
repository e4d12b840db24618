"""The one resolver of medication: from all that is said of a patient's drugs to doses and prescriptions.

Each entry is a statement of a drug, an amount that may be unknown, a start and perhaps an end. Statements for
one time must agree, or the amount is not known. They are added only where they are for parts of the day.
"""

import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from lfm_core.reading import causes
from lfm_core.reading.assembly.doses import NO_AMOUNT, NO_DOSE
from lfm_core.reading.assumptions import Assumption, unit_choices
from lfm_core.reading.cells.meanings import Topic, Trait
from lfm_core.reading.cells.moments import HOUR, parse_moment
from lfm_core.reading.entries import AmountKind, Entry, assume
from lfm_core.reading.limits import check_limit
from lfm_core.reading.options import DRUG_ROLES
from lfm_core.reading.text import any_of, fold, quoted
from lfm_core.records.hormones import DRUG_HORMONES
from lfm_core.records.record import DailyDose, Dose, Prescription

MAX_ORDERS = 1_000
# Samples that are further apart than this belong to different visits.
_VISIT_GAP_H = 72
# Nobody takes tablets this close together, time after time.
_CLOSEST_DOSES_H = 3
# A new dose that is written beside a draw was not yet being taken at it.
_AFTER_THE_DRAW_H = 1 / 60
# In µg a day, from a fraction of the smallest tablet to several times the largest usual dose. An amount
# outside is a count of tablets or a slip of the unit.
_POSSIBLE_DAILY = {
    "levothyroxine": (2.5, 2_000),
    "liothyronine": (1.25, 1_000),
    "methimazole": (250, 200_000),
    "carbimazole": (250, 300_000),
    "propylthiouracil": (2_500, 2_000_000),
}
# A single dose may be an overdose, or a week's tablets in a test of absorption.
_POSSIBLE_SINGLE = (2.0, 20_000)
_PARTS_OF_DAY = {
    7.0: any_of(r"am mornings? mane morgens? fruh matin manana mattina ochtend"),
    13.0: any_of(r"noon midday lunch\w* afternoon mittags? midi mediodia pranzo middag"),
    19.0: any_of(r"pm evenings? abends? soir tarde sera avond"),
    22.0: any_of(r"night bedtime nocte nachts? nuit noche notte"),
}


class Medication(NamedTuple):
    """The three fields of a record that say what was taken."""

    doses: tuple[Dose, ...] = ()
    daily_doses: tuple[DailyDose, ...] = ()
    prescriptions: tuple[Prescription, ...] = ()


def medication_of(entries: list[Entry], sample_times: list[float]) -> Medication:
    """What one patient took, from their entries once those have their amounts and times."""
    by_drug = defaultdict(list)
    for entry in entries:
        if entry.role in DRUG_ROLES and entry.skipped in (None, NO_DOSE, NO_AMOUNT):
            by_drug[entry.role].append(entry)
    results = [entry for entry in entries if entry.is_result] if by_drug else []
    doses: list[Dose] = []
    daily_doses: list[DailyDose] = []
    prescriptions: list[Prescription] = []
    for said in by_drug.values():
        standing = _standing_statements(said, results, sample_times)
        course = _course(standing, results, sample_times)
        doses += _single_doses(said)
        daily_doses += _daily_doses(course, standing, sample_times)
        prescriptions += course
    return Medication(
        tuple(sorted(doses, key=lambda dose: (dose.time_h, dose.drug, dose.micrograms))),
        tuple(sorted(daily_doses, key=lambda dose: dose.drug)),
        tuple(sorted(prescriptions, key=lambda entry: (_start(entry), entry.drug))),
    )


def _start(statement: Entry | Prescription) -> float:
    return -math.inf if statement.time_h is None else statement.time_h


def _amount(entry: Entry) -> float | None:
    """In µg, where 0 is none and None is not known."""
    return 0.0 if entry.skipped == NO_DOSE else entry.value


def _neighbours(time: float, times: list[float], hours: float = _VISIT_GAP_H) -> set[float]:
    return set(times[bisect_left(times, time - hours) : bisect_right(times, time + hours)])


def _assume(entries: list[Entry], cause: Assumption) -> None:
    assume(entries, cause.about(subject=entries[0].hormone, drug=entries[0].role))


# What each statement means


def _standing_statements(said: list[Entry], results: list[Entry], sample_times: list[float]) -> list[Entry]:
    """Settle what each statement of one drug means, and give those that are not of a single dose."""
    drawn = {entry.stamp for entry in results}
    has_orders = any(entry.period for entry in said)
    columns = defaultdict(list)
    for entry in said:
        columns[entry.label, entry.schedule is AmountKind.REMARK].append(entry)
        if entry.schedule is AmountKind.CHANGE and entry.stamp in drawn and entry.time_h is not None:
            entry.time_h += _AFTER_THE_DRAW_H
    standing: list[Entry] = []
    for (_, is_remark), column in columns.items():
        if is_remark and has_orders:
            # Beside orders, a mention matters only on a result, where it may contradict them.
            assume((e for e in column if e.stamp), causes.BESIDE_ORDERS.about(drug=column[0].role))
            continue
        if not is_remark:
            _settle_schedule(column, sample_times)
        _drop_doubtful_amounts(column)
        if is_remark:
            _settle_remarks(column, sample_times)
        standing += _without_single_doses(column)
    return standing


def _settle_schedule(column: list[Entry], sample_times: list[float]) -> None:
    """Decide from the times whether a column's amounts are tablets, daily doses or changes."""
    unstated = [entry for entry in column if entry.schedule is AmountKind.UNSTATED]
    times = sorted({entry.time_h or 0.0 for entry in unstated if entry.value})
    schedule = AmountKind.DAILY
    if times and not any(entry.schedule is AmountKind.DAILY for entry in column):
        if _is_regimen(times, sample_times):
            drug = column[0].role
            choices = unit_choices(drug, "µg/day", "µg") if _is_in_micrograms(unstated) else []
            assume(unstated, causes.STANDING_DOSE.about(*choices, subject=column[0].hormone, drug=drug))
        else:
            schedule = AmountKind.SINGLE
    for entry in unstated:
        entry.schedule = schedule
    # In a table, a daily dose that is dated apart from every visit is written on the day it began.
    if all(_is_noted_between_visits(entry, sample_times) for entry in column):
        for entry in column:
            entry.schedule = AmountKind.CHANGE


def _is_in_micrograms(entries: list[Entry]) -> bool:
    return all(entry.value == entry.number.value for entry in entries if entry.value and entry.number)


def _is_regimen(dose_times: list[float], sample_times: list[float]) -> bool:
    """Whether amounts are a prescription and not tablets, as beside lone visits or on every row."""
    close = sum(after - before < _CLOSEST_DOSES_H for before, after in pairwise(dose_times))
    lone = sum(_neighbours(time, sample_times) == {time} for time in dose_times)
    is_everywhere = len(dose_times) > 3 and set(dose_times) == set(sample_times)
    return is_everywhere or (close > 1 and close >= len(dose_times) / 2) or lone >= len(dose_times) / 2


def _is_noted_between_visits(entry: Entry, sample_times: list[float]) -> bool:
    is_cell = bool(entry.column) and entry.row_word == "row" and entry.schedule is AmountKind.DAILY
    return is_cell and entry.time_h is not None and not _neighbours(entry.time_h, sample_times)


def _drop_doubtful_amounts(column: list[Entry]) -> None:
    """Make an amount unknown if no prescription gives it, or if "N/A" stands among a patient's doses."""
    is_treated = any(entry.value for entry in column)
    for entry in column:
        if is_treated and entry.text.lower() == "n/a":
            entry.skip(NO_AMOUNT)
        is_single = entry.schedule is AmountKind.SINGLE and entry.role in DRUG_HORMONES
        lowest, highest = _POSSIBLE_SINGLE if is_single else _POSSIBLE_DAILY[entry.role]
        if entry.value and not lowest <= entry.value <= highest:
            entry.skip(NO_AMOUNT, expected=True)
            _assume([entry], causes.IMPOSSIBLE_DOSE)


def _settle_remarks(column: list[Entry], sample_times: list[float]) -> None:
    """Say which mentions gave an amount. Within a series, "levothyroxine 600 µg" may be one tablet."""
    for entry in column:
        in_series = entry.time_h is not None and len(_neighbours(entry.time_h, sample_times)) > 1
        if entry.value and in_series and not (entry.number and entry.number.daily):
            entry.skip(NO_AMOUNT, expected=True)
    if taken := [entry for entry in column if entry.skipped != NO_DOSE and not entry.assumptions]:
        first = taken[0]
        cause = causes.AMOUNT_READ
        if not all(entry.value for entry in taken):
            is_in_dose_column = first.heading.topic in (Topic.DRUG, Topic.DOSE, Topic.UNKNOWN)
            cause = causes.MENTIONED_AS_DOSE if is_in_dose_column else causes.MENTIONED
        assume(taken, cause.about(subject=first.hormone, drug=first.role, column=quoted(first.label)))


def _without_single_doses(column: list[Entry]) -> Iterator[Entry]:
    """The standing statements. Within a series, a 0 only says that no tablet was taken then."""
    taken = sorted(entry.time_h or 0.0 for entry in column if entry.skipped != NO_DOSE)
    for entry in column:
        is_pause = entry.skipped == NO_DOSE and entry.schedule is not AmountKind.CHANGE
        if entry.schedule is AmountKind.SINGLE:
            if entry.skipped == NO_AMOUNT or entry.role not in DRUG_HORMONES:
                yield entry
        elif not (is_pause and _neighbours(entry.time_h or 0.0, taken)):
            yield entry


def _single_doses(said: list[Entry]) -> Iterator[Dose]:
    """One dose for each time, however often it is repeated. Only "single doses" may be several."""
    at_once = defaultdict(list)
    for entry in said:
        if entry.schedule is AmountKind.SINGLE and entry.value and entry.role in DRUG_HORMONES:
            row = entry.row if Trait.SINGLE in entry.heading.traits else None
            at_once[entry.time_h or 0.0, row].append(entry)
    for (time_h, _), same in at_once.items():
        amounts = {entry.value or 0.0 for entry in same}
        if len(same) > 1:
            _assume(same, causes.SAME_DOSE if len(amounts) == 1 else causes.AMOUNTS_ADDED)
        yield from (Dose(same[0].role, time_h, amount) for amount in amounts)


# The course of one drug


def _course(standing: list[Entry], results: list[Entry], sample_times: list[float]) -> list[Prescription]:
    """The prescriptions of one drug."""
    _settle_undated_orders(standing, sample_times)
    periods = [entry for entry in standing if _is_period(entry)]
    noted = defaultdict(list)
    for entry in standing:
        if not _is_period(entry) or entry.time_h is None:
            noted[entry.time_h, entry.schedule is AmountKind.CHANGE and entry.time_h is not None].append(
                entry
            )
    course = [_agreed(same, time_h, is_change) for (time_h, is_change), same in noted.items()]
    return [*course, *_changes(periods), *_after_last_note(standing, results)]


def _is_period(entry: Entry) -> bool:
    is_start = entry.schedule is AmountKind.CHANGE and entry.time_h is not None
    return entry.period is not None and (is_start or entry.end_h is not None)


def _settle_undated_orders(standing: list[Entry], sample_times: list[float]) -> None:
    """Make the amount of an undated order unknown, if it would otherwise hold at several past visits."""
    undated = [entry for entry in standing if entry.period and entry.time_h is None and entry.value]
    if not undated:
        return
    is_one_visit = sample_times[-1] - sample_times[0] <= _VISIT_GAP_H
    open_ended = [entry for entry in undated if entry.end_h is None]
    has_ended = any(entry.period and entry.period.has_ended for entry in open_ended)
    if not open_ended or (is_one_visit and not has_ended):
        _assume(undated, causes.UNDATED_ORDER)
        return
    _assume(open_ended, causes.UNDATED_ORDERS)
    for entry in open_ended:
        entry.skip(NO_AMOUNT, expected=True)


def _agreed(same: list[Entry], time_h: float | None, is_change: bool) -> Prescription:
    """What the statements for one time come to. A remark only repeats an amount that a column gives."""
    drug = same[0].role
    known = [entry for entry in same if entry.value]
    known = [entry for entry in known if entry.schedule is not AmountKind.REMARK] or known
    if not known:
        is_taken = any(entry.skipped == NO_AMOUNT for entry in same)
        return Prescription(drug, time_h, None if is_taken else 0.0, is_change)
    if len(parts := _parts_of_day(known)) > 1:
        are_apart = len({clock_h for clock_h, _ in parts}) == len(parts)
        _assume(known, causes.PARTS_OF_DAY if are_apart else causes.AMOUNTS_ADDED)
        words = " + ".join(f"{amount:g}" for _, amount in parts) + " µg a day"
        return Prescription(drug, time_h, sum(amount for _, amount in parts), is_change, words)
    if len({entry.value for entry in known}) > 1:
        _assume(known, causes.RIVAL_AMOUNTS)
        return Prescription(drug, time_h, None, is_change)
    if len({entry.label for entry in known}) > 1:
        _assume(known, causes.SAME_DOSE)
    return Prescription(drug, time_h, known[0].value, is_change, known[0].words)


def _parts_of_day(known: list[Entry]) -> list[tuple[float, float]]:
    """The time of day and the amount in each column, if every column's name gives its time of day."""
    columns = dict.fromkeys((entry.label, entry.value or 0.0) for entry in known)
    parts = [(clock_h, amount) for label, amount in columns if (clock_h := _clock_in(label)) is not None]
    return parts if len(parts) == len(columns) == len({label for label, _ in columns}) else []


def _clock_in(label: str) -> float | None:
    """The time of day in a name such as "LT4 at 08:00" or "Evening dose"."""
    written = re.search(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", fold(label))
    moment = parse_moment(written[0]) if written else None
    if moment and moment.clock_s is not None:
        return moment.clock_s / HOUR % 24
    return next((clock_h for clock_h, words in _PARTS_OF_DAY.items() if words.search(fold(label))), None)


def _changes(periods: list[Entry]) -> Iterator[Prescription]:
    """A change for each start or end at which the amount changes. A renewal is no change."""
    check_limit(len(periods), MAX_ORDERS, "orders of one drug for one patient")
    times = {time for entry in periods for time in (entry.time_h, entry.end_h) if time is not None}
    steps = [_running_at(now, periods) for now in sorted(times)]
    return (next(alike) for _, alike in groupby(steps, lambda step: step.micrograms_per_day))


def _running_at(now: float, periods: list[Entry]) -> Prescription:
    """What holds from a start or an end on: the running period that began last."""
    begun = [entry for entry in periods if _start(entry) <= now]
    latest = max(map(_start, begun), default=now)
    # A period without a known end has given way to any later one, and does not return when that ends.
    running = [e for e in begun if (_start(e) == latest if _exact_end(e) is None else now < (e.end_h or 0.0))]
    if not running:
        return Prescription(periods[0].role, now, 0.0, is_change=True)
    newest = max(map(_start, running))
    current = [entry for entry in running if _start(entry) == newest]
    step = _agreed(current, now, is_change=True)
    if now == newest and any(_runs_on(e, now) and _amount(e) != step.micrograms_per_day for e in begun):
        _assume(current, causes.ORDERS_OVERLAP)
    is_last = newest == max(map(_start, periods))
    if is_last and step.micrograms_per_day and all(_may_have_ended(entry, now) for entry in current):
        _assume(current, causes.NO_END)
        return replace(step, micrograms_per_day=None, words=None)
    return step


def _exact_end(entry: Entry) -> float | None:
    return entry.end_h if entry.period and entry.period.is_exact else None


def _may_have_ended(entry: Entry, now: float) -> bool:
    """Whether a period has ended on a day that is not given, which may be before `now`."""
    is_open = entry.period is not None and entry.period.has_ended and _exact_end(entry) is None
    return is_open and (entry.end_h is None or entry.end_h <= now)


def _runs_on(entry: Entry, now: float) -> bool:
    """Whether an earlier period still runs more than a day after another has begun."""
    if _start(entry) == now or not entry.period:
        return False
    end_h = _exact_end(entry)
    return not entry.period.has_ended if end_h is None else end_h - now > 24


def _after_last_note(standing: list[Entry], results: list[Entry]) -> list[Prescription]:
    """Settle the visits that follow the last one beside which a dose is noted.

    A file that writes a dose again at each visit leaves it unknown where it is blank. In one that writes
    only the changes, the dose goes on.
    """
    notes = sorted(standing, key=_start)
    if not notes or notes[-1].time_h is None or notes[-1].schedule is AmountKind.CHANGE or notes[-1].period:
        return []
    last = notes[-1]
    later = [entry for entry in results if _start(entry) > _start(last) + _VISIT_GAP_H]
    if not (later and last.value):
        return []
    if not any(a.value == b.value and _start(b) - _start(a) > _VISIT_GAP_H for a, b in pairwise(notes)):
        _assume([last], causes.DOSE_CARRIED_ON)
        return []
    assume(later, causes.DOSE_NOT_REPEATED.about(subject=last.hormone, quote="", drug=last.role))
    return [Prescription(last.role, min(map(_start, later)), None)]


def _daily_doses(
    course: list[Prescription], standing: list[Entry], sample_times: list[float]
) -> list[DailyDose]:
    """The standing dose on the most densely sampled day, or else the latest, at its times of day."""

    def weight(entry: Prescription) -> tuple[int, float]:
        time_h = entry.time_h or 0.0
        return 0 if entry.is_change else len(_neighbours(time_h, sample_times, 24)), time_h

    known = [entry for entry in course if entry.micrograms_per_day is not None]
    usual = max(known, key=weight, default=None)
    if usual is None or not usual.micrograms_per_day or usual.drug not in DRUG_HORMONES:
        return []
    parts = _parts_of_day([entry for entry in standing if entry.time_h == usual.time_h and entry.value])
    if parts:
        return [DailyDose(usual.drug, amount, clock_h) for clock_h, amount in parts]
    return [DailyDose(usual.drug, usual.micrograms_per_day)]
