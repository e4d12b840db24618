"""From an extract's entries to one record per patient."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from lfm_core.cached import cached_property
from lfm_core.errors import InputError
from lfm_core.reading.assembly.concentrations import convert
from lfm_core.reading.assembly.dates import decide_order, swapped_dates_notices
from lfm_core.reading.assembly.doses import convert_doses, find_tablets
from lfm_core.reading.assembly.medication import medication_of
from lfm_core.reading.assembly.notices import notices_of
from lfm_core.reading.assembly.people import by_patient
from lfm_core.reading.assembly.placing import Start, place_entries
from lfm_core.reading.assembly.statuses import apply_statuses
from lfm_core.reading.cells.meanings import Trait
from lfm_core.reading.cells.moments import HOUR
from lfm_core.reading.entries import Entry, Extract, stamps_of
from lfm_core.reading.limits import MAX_SAMPLES, check_limit
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.text import listing, quoted
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Correction, Notice, Record, SampleContext
from lfm_core.records.units import FREE_OF_TOTAL


@dataclass
class _Shared:
    """What holds for every record of a file."""

    order: str
    options: ReadOptions
    extract: Extract
    notices: list[Notice]
    source: str | None

    @cached_property
    def _patients_by_row(self) -> dict[int | None, set[str | None]]:
        patients = defaultdict[int | None, set[str | None]](set)
        for entry in self.extract.entries:
            patients[entry.row].add(entry.patient)
        return dict(patients)

    def corrections_of(self, patient: str | None) -> tuple[Correction, ...]:
        """One patient's report must not show another's corrected cells."""
        corrections = self.extract.corrections
        return tuple(
            made for row, made in corrections if patient in self._patients_by_row.get(row, {patient})
        )


def assemble(extract: Extract, options: ReadOptions, source: str | None) -> tuple[tuple[Record, ...], str]:
    """The records, and in words which order of dates was used and why. Completes the entries in place."""
    find_tablets(extract.entries, options)
    groups = by_patient(extract.entries)
    entries = list(chain(*groups))
    apply_statuses(entries)
    convert(entries, options)
    convert_doses(entries, options)
    series = [stamps_of(group) for group in groups]
    order, reason = decide_order(series, extract.other_dates, options)
    shared = _Shared(
        order, options, extract, [*extract.notices, *swapped_dates_notices(series, order)], source
    )
    return _records(groups, shared), reason


def _records(groups: list[list[Entry]], shared: _Shared) -> tuple[Record, ...]:
    records, empty = [], []
    for group in groups:
        if results := [entry for entry in group if entry.is_result]:
            records.append(_record(group, results, shared))
        else:
            empty.append(group[0])
    if not records:
        raise _no_results(list(chain(*groups)))
    if empty:
        names = listing(f"{quoted(entry.patient or '')} ({entry.row_word} {entry.row})" for entry in empty)
        message = f"The file also lists patients who have no usable result: {names}."
        notice = Notice("value_skipped", message, reason="empty_patient")
        records[0] = replace(records[0], notices=(*records[0].notices, notice))
    return tuple(records)


def _record(entries: list[Entry], results: list[Entry], shared: _Shared) -> Record:
    start = place_entries(entries, shared.order, shared.options)
    samples = _samples(results)
    time_h = [sample[0].time_h or 0.0 for sample in samples]
    values, censoring = _arrays(samples)
    medication, from_total = medication_of(entries, time_h), _from_total(results)
    notices = [*shared.notices, *start.notices, *notices_of(entries, from_total), *medication.notices]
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
        contexts=tuple(_context(sample, start) for sample in samples),
        occasions_are_dated=start.occasions_are_dated,
        group=next((entry.setting.group for entry in entries if entry.setting.group), None),
        source=shared.source,
        corrections=shared.corrections_of(results[0].patient),
        from_total=frozenset(from_total),
        simulated=shared.extract.simulated,
        notices=tuple(dict.fromkeys(notices)),
    )


def _no_results(entries: list[Entry]) -> InputError:
    first = next((entry for entry in entries if entry.skipped and entry.role in HORMONE_ROLES), None)
    example = f" {first.place} holds {quoted(first.text)}: {first.skipped}." if first else ""
    return InputError(
        f"The file has no usable TSH, FT4 or FT3 result.{example} Add results as numbers, each with its time."
    )


def _samples(results: list[Entry]) -> list[list[Entry]]:
    """A hormone's second result at one time goes to a second sample at that time, whatever the layout."""
    repeats: Counter[tuple[float, str | None]] = Counter()
    samples = defaultdict(list)
    for entry in results:
        key = entry.time_h or 0.0, entry.hormone
        repeats[key] += 1
        samples[key[0], repeats[key]].append(entry)
    check_limit(len(samples), MAX_SAMPLES, "samples for one patient")
    return [samples[slot] for slot in sorted(samples)]


def _arrays(samples: list[list[Entry]]) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    values = {hormone: np.full(len(samples), np.nan) for hormone in HORMONES}
    censoring = {hormone: np.zeros(len(samples), np.int8) for hormone in HORMONES}
    for position, sample in enumerate(samples):
        for entry in sample:
            hormone = _hormone(entry)
            values[hormone][position], censoring[hormone][position] = entry.value, entry.censoring
    return values, censoring


def _context(sample: list[Entry], start: Start) -> SampleContext:
    elapsed_s = (sample[0].stamp and sample[0].stamp.moment.elapsed_s) or 0
    since_zero_h = float(elapsed_s / HOUR) + (sample[0].delay_h or 0.0)
    return SampleContext(
        reference_ranges={
            _hormone(entry): entry.reference_range for entry in sample if entry.reference_range
        },
        laboratory=next((entry.setting.laboratory for entry in sample if entry.setting.laboratory), None),
        occasion=sample[0].setting.occasion,
        has_clock=sample[0] not in start.unclocked,
        before_zero_h=-since_zero_h if since_zero_h < 0 else None,
    )


def _from_total(results: list[Entry]) -> set[str]:
    return {_hormone(e) for e in results if e.role in FREE_OF_TOTAL or Trait.DERIVED in e.heading.traits}


def _hormone(result: Entry) -> str:
    return FREE_OF_TOTAL.get(result.role, result.role)
