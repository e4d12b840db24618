"""The steps from an extract's entries to one record for each patient, and to the account of the file."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.assembly.account import account_of, doubt_wide_repeats, notices_on_values
from lfm_core.reading.assembly.concentrations import convert
from lfm_core.reading.assembly.dates import decide_order, drop_before_birth, settle_years
from lfm_core.reading.assembly.doses import convert_doses, find_tablets
from lfm_core.reading.assembly.medication import medication_of
from lfm_core.reading.assembly.people import by_record, person_of, without_other_patients
from lfm_core.reading.assembly.placing import Start, place_entries
from lfm_core.reading.assembly.versions import settle_versions
from lfm_core.reading.assumptions import Assumption, QuestionError, Standing
from lfm_core.reading.cells.meanings import Trait
from lfm_core.reading.cells.moments import DAY, HOUR, parse_moment
from lfm_core.reading.entries import NOTE, Entry, Extract
from lfm_core.reading.limits import MAX_SAMPLES, check_limit
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.text import fold, quoted
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Correction, Record, SampleContext
from lfm_core.records.units import FREE_OF_TOTAL


class Assembled(NamedTuple):
    """The records, all that was assumed, and in words which order of dates was used and why."""

    records: tuple[Record, ...]
    assumptions: tuple[Assumption, ...]
    date_order: str


class _Origin(NamedTuple):
    """Where a record comes from, and what the user changed in it."""

    source: str | None
    simulated: bool
    corrections: tuple[Correction, ...]


def assemble(extract: Extract, options: ReadOptions, source: str | None) -> Assembled:
    """Make the records. The extract's entries are completed in place, for the user to see."""
    find_tablets(extract.entries, options)
    patients = by_record(extract)
    entries = list(chain(*patients))
    for own in patients:
        settle_versions(own)
        _drop_untimed(own)
    convert(entries, options, is_cohort=len(patients) > 1)
    convert_doses(entries, options)
    settle_years(entries, options)
    for own in patients:
        drop_before_birth(own)
    order, date_order = decide_order(patients, extract, options)
    start_clock_h = _chosen_start(options.start_time)
    starts = [_placed(own, order, options, is_cohort=len(patients) > 1) for own in patients]
    tested = [(own, start) for own, start in zip(patients, starts, strict=True) if _results(own)]
    if not tested:
        raise _no_results(extract.entries)
    of_file = _about_file(extract, patients)
    shared = [each for each in of_file if not each.belongs_to_file]
    records = []
    for (own, start), corrections in zip(tested, _corrections(extract, tested), strict=True):
        if start_clock_h is not None:
            start.clock_h = start_clock_h
        records.append(_record(own, start, order, shared, _Origin(source, extract.simulated, corrections)))
    assumptions = _once_each(of_file, [entry for own, _ in tested for entry in own])
    return Assembled(without_other_patients(records), assumptions, date_order)


def _results(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.is_result]


def _drop_untimed(entries: list[Entry]) -> None:
    """Leave out one patient's results that have no time, unless all can be of one draw on each occasion."""
    results = [entry for entry in entries if entry.role in HORMONE_ROLES and not entry.skipped]
    untimed = [entry for entry in results if entry.stamp is None]
    timed = {entry.setting.occasion for entry in results if entry.stamp}
    sent = [(entry.role, entry.delay_h) for entry in untimed if entry.version]
    for entry in untimed:
        if entry.setting.occasion in timed or len(set(sent)) < len(sent):
            entry.skip("no readable time")


def _chosen_start(text: str | None) -> float | None:
    if text is None:
        return None
    moment = parse_moment(text)
    if moment is None or moment.day or moment.clock_s is None or not 0 <= moment.clock_s <= DAY:
        raise InputError(
            f"The start time {quoted(text)} is not a time of day. Write it as HH:MM, such as 09:00."
        )
    return moment.clock_s % DAY / HOUR


def _placed(entries: list[Entry], order: str, options: ReadOptions, is_cohort: bool) -> Start:
    """Place one patient's entries. In a cohort, times that make no sense cost only that patient."""
    try:
        return place_entries(entries, order, options)
    except InputError as error:
        if isinstance(error, QuestionError) or not is_cohort:
            raise
        for entry in _results(entries):
            entry.skip(str(error).removesuffix("."))
        return Start()


def _no_results(entries: list[Entry]) -> InputError:
    first = next((entry for entry in entries if entry.skipped and entry.role in HORMONE_ROLES), None)
    example = f" {first.place} holds {quoted(first.text)}: {first.skipped}." if first else ""
    return InputError(
        f"The file has no usable TSH, FT4 or FT3 result.{example} Add results as numbers, each with its time."
    )


def _about_file(extract: Extract, patients: list[list[Entry]]) -> list[Assumption]:
    """The assumptions that are no one patient's. In a cohort, those that cite rows belong to the file."""
    is_cohort = len(patients) > 1
    found = [
        replace(each, belongs_to_file=True) if is_cohort and each.cites else each
        for each in extract.assumptions
    ]
    if empty := [own for own in patients if not _results(own)]:
        found.append(
            causes.EMPTY_PATIENTS.at(
                ((own[0].row, own[0].patient or "") for own in empty), empty[0][0].row_word
            )
        )
        skipped = [entry for entry in chain(*empty) if entry.role in HORMONE_ROLES]
        found += [replace(each, belongs_to_file=True) for each in account_of(skipped)]
    return found


def _once_each(of_file: list[Assumption], entries: list[Entry]) -> tuple[Assumption, ...]:
    """Each cause once. Where the file has its own account of one, the records' hints at it are left out."""
    told = {(each.code, each.reason) for each in of_file if each.belongs_to_file}
    hints = {
        cause.reason
        for cause in (causes.NO_PATIENT, causes.OTHER_SHEETS)
        if (cause.code, cause.reason) in told
    }
    return tuple(
        dict.fromkeys(
            a for a in (*of_file, *account_of(entries)) if a.belongs_to_file or a.reason not in hints
        )
    )


def _corrections(extract: Extract, tested: list[tuple[list[Entry], Start]]) -> list[tuple[Correction, ...]]:
    """For each record, the user's corrections, without those of rows or columns that are other people's."""
    if not extract.corrections:
        return [()] * len(tested)

    def places(entries: list[Entry]) -> set[int | str]:
        return {place for entry in entries for place in (entry.row, fold(entry.label), fold(entry.column))}

    # In a cohort, a row that has no entry left may have been anyone's.
    unowned = {place for place, _ in extract.corrections} - places(extract.entries)
    shared = {place for place in unowned if len(tested) == 1 or not isinstance(place, int)}
    concerned = (places(own) | shared for own, _ in tested)
    return [tuple(made for place, made in extract.corrections if place in own) for own in concerned]


def _record(
    entries: list[Entry], start: Start, order: str, shared: list[Assumption], origin: _Origin
) -> Record:
    """One patient's record. `shared` are the assumptions about the file that every record takes."""
    results = _results(entries)
    doubt_wide_repeats(results)
    samples = _samples(results)
    time_h = [sample[0].time_h or 0.0 for sample in samples]
    values = {hormone: np.full(len(samples), np.nan) for hormone in HORMONES}
    censoring = {hormone: np.zeros(len(samples), np.int8) for hormone in HORMONES}
    for position, sample in enumerate(samples):
        for entry in sample:
            values[_hormone(entry)][position] = entry.value
            censoring[_hormone(entry)][position] = entry.censoring
    medication = medication_of(entries, time_h)
    from_total = {
        _hormone(e) for e in results if e.role in FREE_OF_TOTAL or Trait.DERIVED in e.heading.traits
    }
    # A record tells of every unit that was assumed, even where that was plain.
    assumed = (*shared, *account_of(entries))
    stated = [
        each.notice for each in assumed if each.standing is Standing.STATED or each.code == "unit_assumed"
    ]
    notes = [entry for entry in entries if entry.role == NOTE and entry.remarks]
    return Record(
        time_h=np.array(time_h),
        values=values,
        censoring=censoring,
        patient_id=results[0].patient,
        start_clock_h=start.clock_h,
        start_date=start.day,
        doses=medication.doses,
        daily_doses=medication.daily_doses,
        prescriptions=medication.prescriptions,
        contexts=tuple(_context(sample, start, notes) for sample in samples),
        occasions_are_dated=start.occasions_are_dated,
        group=next((entry.setting.group for entry in entries if entry.setting.group), None),
        from_total=frozenset(from_total),
        notices=tuple(dict.fromkeys([*stated, *notices_on_values(results, from_total)])),
        person=person_of(entries, samples[0][0], start.day, order),
        written_units=_written_units(results),
        source=origin.source,
        simulated=origin.simulated,
        corrections=origin.corrections,
    )


def _hormone(result: Entry) -> str:
    return FREE_OF_TOTAL.get(result.role, result.role)


def _samples(results: list[Entry]) -> list[list[Entry]]:
    """The results of each sample, in time order. A hormone's second result at one time is a second sample."""
    repeats: Counter[tuple[float, str | None]] = Counter()
    samples = defaultdict(list)
    for entry in results:
        key = entry.time_h or 0.0, entry.hormone
        repeats[key] += 1
        samples[key[0], repeats[key]].append(entry)
    check_limit(len(samples), MAX_SAMPLES, "samples for one patient")
    return [samples[slot] for slot in sorted(samples)]


def _context(sample: list[Entry], start: Start, notes: list[Entry]) -> SampleContext:
    """What the file says about a sample. A note holds on its own date, or throughout if it has none."""
    first = sample[0]
    since_zero_h = float(((first.moment and first.moment.elapsed_s) or 0) / HOUR) + (first.delay_h or 0.0)
    day = first.moment and first.moment.day
    noted = [note for note in notes if note.moment is None or note.moment.day == day]
    return SampleContext(
        reference_ranges={
            _hormone(entry): entry.reference_range for entry in sample if entry.reference_range
        },
        laboratory=next((entry.setting.laboratory for entry in sample if entry.setting.laboratory), None),
        occasion=first.setting.occasion,
        has_clock=first not in start.unclocked,
        before_zero_h=-since_zero_h if since_zero_h < 0 else None,
        age_years=first.setting.age_years,
        remarks=tuple(dict.fromkeys(remark for entry in (*sample, *noted) for remark in entry.remarks)),
    )


def _written_units(results: list[Entry]) -> dict[str, str]:
    """The unit in which most of each hormone's results are written. A total has none of its own."""
    counts = Counter((entry.role, entry.unit) for entry in results if entry.role in HORMONES)
    return {hormone: unit for (hormone, unit), _ in reversed(counts.most_common()) if unit}
