"""Who is who, and in which group: joining records into one person, and taking groups from files' names.

Records are only ever joined because the user says so.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

import numpy as np

from lfm_core.clinical.fit.sampling import LONGEST_INTERVAL_H, fitted_span
from lfm_core.errors import InputError
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Correction, Notice, Person, Prescription, Record
from lfm_core.records.regimen import courses

# Undated records are set this far apart: beyond the reach of any fit, and of any single dose.
MADE_UP_DAYS = 56
_WORD = re.compile(r"[^\W\d_]+|\d+")
_EARLY_WORDS = frozenset({"before", "pre", "baseline", "basal", "vorher", "avant", "antes"})
_LATE_WORDS = frozenset({"after", "post", "followup", "nachher", "apres", "après", "despues", "después"})


def as_one_person(records: Sequence[Record]) -> Record:
    """Join records into one, in which each becomes an occasion.

    They follow their dates, or else the names of their files, or else the order given.
    """
    if len(records) == 1:
        return records[0]
    _check_joinable(records)
    is_dated = all(record.start_date and record.occasions_are_dated for record in records)
    if is_dated:
        records = sorted(records, key=_dated_start)
        starts = [_dated_start(record) for record in records]
    else:
        records = sorted(records, key=_named_stage)
        starts = _made_up_starts(records)
    parts = [
        _moved(_with_person_noted(record), start - starts[0])
        for start, record in zip(starts, records, strict=True)
    ]
    drugs = dict.fromkeys(entry.drug for part in parts for entry in part.prescriptions)
    parts = [_with_silence_noted(part, drugs) for part in parts]
    if any(part.start_clock_h is not None for part in parts):
        parts = [_with_clock_noted(part) for part in parts]
    name = " + ".join(dict.fromkeys(filter(None, map(own_name, parts)))) or None
    return _concatenated(_named(parts), name, is_dated)


def joined_by_name(records: Sequence[Record]) -> tuple[Record, ...]:
    """Join the records that bear one name in several files."""
    if len(people := by_own_name(records)) == len(records):
        raise InputError("No name recurs, so nobody was joined. Give each person one name in every file.")
    return tuple(map(as_one_person, people))


def by_own_name(records: Sequence[Record]) -> list[list[Record]]:
    """Gather the records that bear each name. One without a name stands alone.

    A name that one file has in several groups may be several people, so it is matched within each group.
    """
    names = [own_name(record) for record in records]
    uses = Counter(zip(names, (record.source for record in records), strict=True))
    ambiguous = {name for (name, _), count in uses.items() if count > 1}
    namesakes: dict[tuple, list[Record]] = {}
    for position, (name, record) in enumerate(zip(names, records, strict=True)):
        group = record.group if name in ambiguous else None
        namesakes.setdefault((name or position, group), []).append(record)
    return list(namesakes.values())


def recur_in_groups(records: Sequence[Record]) -> set[str]:
    """Find the names that are in more than one group."""
    members = Counter(name for name, _ in {(r.patient_id, r.group) for r in records if r.group})
    return {name for name, count in members.items() if name and count > 1}


def unpaired(records: Sequence[Record]) -> tuple[Record, ...]:
    """Make a name that recurs in several groups another person in each, as when each counts from 1."""
    names = recur_in_groups(records)
    return tuple(
        replace(r, patient_id=f"{r.patient_id} ({r.group})") if r.patient_id in names else r for r in records
    )


def grouped_by_file(records: Sequence[Record]) -> tuple[Record, ...]:
    """Take the groups from the files' names.

    Files of several people are a group each. Files of one person are grouped by a word that they share.
    """
    stems = list(dict.fromkeys(map(_stem, records)))
    if len(stems) < 2:
        raise InputError("Groups from the files' names need at least two files with different names.")
    names = _grouping_words(stems) if len(stems) == len(records) else stems
    groups = dict(zip(stems, names, strict=True))
    return tuple(replace(record, group=groups[_stem(record)]) for record in records)


def own_name(record: Record) -> str | None:
    """Give a patient's name without what the file's name added to part namesakes, or to name the group."""
    name = record.patient_id
    stem = _stem(record)
    if name is None or not stem:
        return name
    if name == stem and record.group:
        return re.sub(re.escape(record.group), "", name, count=1, flags=re.IGNORECASE).strip("_-. ") or None
    return re.sub(rf" \({re.escape(stem)}( #\d+)?\)$", "", name)


def _grouping_words(stems: Sequence[str]) -> list[str]:
    """Choose a word of each file's name as its group.

    The words stand at one place in every name, counted from either end. Of such places, one with letters is
    preferred to one with digits, and then the one that makes the fewest groups.
    """
    words = [_WORD.findall(stem.casefold()) for stem in stems]
    shortest = min(map(len, words))
    places = [[each[place] for each in words] for place in (*range(shortest), *range(-shortest, 0))]
    if not (grouping := [found for found in places if 1 < len(set(found)) <= len(stems) / 2]):
        raise InputError(
            "The files' names share no word that sorts them into groups. "
            "Name them like control-01.csv and treated-01.csv, or add a column Group."
        )
    return min(grouping, key=lambda found: (found[0].isdecimal(), len(set(found))))


def _check_joinable(records: Sequence[Record]) -> None:
    """Refuse records that are of different people, cannot share a clock, or are copies of one another."""
    by_birth = {record.person.birth_date: record for record in records if record.person.birth_date}
    if len(by_birth) > 1:
        first, second = map(_label, list(by_birth.values())[:2])
        raise InputError(
            f"{first} and {second} have different dates of birth, so they were not joined. "
            "If they are one person, correct the date in one of the files."
        )
    clockless = [r for r in records if r.start_clock_h is None and fitted_span(r)]
    if clockless and any(record.start_clock_h is not None for record in records):
        raise InputError(
            f"{_label(clockless[0])} has no time of day, and the others have, so they cannot share a clock. "
            "Add the time of day to its file, or give it a start time."
        )
    seen: dict[tuple, Record] = {}
    # Two undated draws can agree by chance.
    for record in (record for record in records if record.start_date or len(record.time_h) > 1):
        arrays = (array.tobytes() for array in (record.time_h, *record.values.values()))
        samples = record.start_date, record.start_clock_h, *arrays
        if (twin := seen.setdefault(samples, record)) is not record:
            raise InputError(f"{_label(twin)} and {_label(record)} hold the same samples. Leave one out.")


def _concatenated(parts: Sequence[Record], name: str | None, is_dated: bool) -> Record:
    """Make one record of parts whose times already count from the same moment."""
    time_h = np.concatenate([part.time_h for part in parts])
    order = np.argsort(time_h, kind="stable")
    contexts = [context for part in parts for context in part.contexts]
    declared = Correction("Declared to be one person", ", ".join(map(_label, parts)), name or "one patient")
    return Record(
        time_h[order],
        {h: np.concatenate([part.values[h] for part in parts])[order] for h in HORMONES},
        {h: np.concatenate([part.censoring[h] for part in parts])[order] for h in HORMONES},
        patient_id=name,
        start_clock_h=parts[0].start_clock_h,
        start_date=parts[0].start_date if is_dated else None,
        doses=tuple(sorted(_all(part.doses for part in parts), key=lambda dose: dose.time_h)),
        daily_doses=next((part.daily_doses for part in reversed(parts) if part.daily_doses), ()),
        from_total=frozenset().union(*(part.from_total for part in parts)),
        simulated=any(part.simulated for part in parts),
        notices=_all(part.notices for part in parts),
        corrections=(*_all(part.corrections for part in parts), declared),
        prescriptions=_all(part.prescriptions for part in parts),
        contexts=tuple(contexts[position] for position in order),
        occasions_are_dated=is_dated,
        group=_shared(part.group for part in parts),
        source=", ".join(dict.fromkeys(part.source for part in parts if part.source)) or None,
        injections_h=_all(part.injections_h for part in parts),
        person=_joined_person([part.person for part in parts]),
        written_units={hormone: unit for part in parts for hormone, unit in part.written_units.items()},
    )


def _joined_person(people: Sequence[Person]) -> Person:
    """Gather what holds for a person at all times. Age and pregnancy stay with each part's own samples."""
    columns = dict.fromkeys(column for person in people for column in person.attributes)
    texts = {column: _shared(person.attributes.get(column) for person in people) for column in columns}
    return Person(
        label=_shared(person.label for person in people),
        birth_date=next((person.birth_date for person in people if person.birth_date), None),
        sex=next((person.sex for person in people if person.sex), None),
        attributes={column: text for column, text in texts.items() if text},
    )


def _with_person_noted(record: Record) -> Record:
    """Write the age and a pregnancy beside the samples, since they need not hold on another occasion."""
    contexts = list(record.contexts)
    if contexts[0].age_years is None:
        contexts[0] = replace(contexts[0], age_years=record.person.age_years)
    if record.person.is_pregnant:
        contexts = [replace(context, remarks=(*context.remarks, "pregnant")) for context in contexts]
    return replace(record, contexts=tuple(contexts))


def _dated_start(record: Record) -> float:
    assert record.start_date is not None
    return 24.0 * record.start_date.toordinal() + (record.start_clock_h or 0.0)


def _named_stage(record: Record) -> int:
    """Give -1 for a file named as the earlier, and +1 as the later. Shells list "after" before "before"."""
    words = set(_WORD.findall(_stem(record).casefold()))
    return bool(words & _LATE_WORDS) - bool(words & _EARLY_WORDS)


def _made_up_starts(records: Sequence[Record]) -> list[float]:
    """Place undated records whole days apart, so that each keeps its time of day."""
    days = np.cumsum([0, *(record.time_h[-1] // 24 + MADE_UP_DAYS for record in records[:-1])])
    return [24.0 * float(day) + (r.start_clock_h or 0.0) for day, r in zip(days, records, strict=True)]


def _moved(record: Record, hours: float) -> Record:
    """Shift a record in time. A dose that held for the whole of it becomes a note at its start."""
    hours = round(hours, 6)
    noted = [replace(c.undated, time_h=0.0) for c in courses(record) if c.undated]
    dated = [entry for course in courses(record) for entry in course.dated]
    return replace(
        record,
        time_h=record.time_h + hours,
        doses=tuple(replace(dose, time_h=dose.time_h + hours) for dose in record.doses),
        prescriptions=tuple(replace(e, time_h=(e.time_h or 0.0) + hours) for e in (*noted, *dated)),
        injections_h=tuple(time_h + hours for time_h in record.injections_h),
    )


def _with_silence_noted(part: Record, drugs: Iterable[str]) -> Record:
    """Note "none" on a sampled day that names no dose, so that it is not fitted with another day's."""
    unnamed = [drug for drug in drugs if all(entry.drug != drug for entry in part.prescriptions)]
    if not unnamed or fitted_span(part) is None:
        return part
    message = f"{_label(part)} names no {' or '.join(unnamed)}, so none is assumed on that occasion."
    none = (Prescription(drug, float(part.time_h[0]), 0.0) for drug in unnamed)
    notices = (*part.notices, Notice("dose_assumed", message))
    return replace(part, prescriptions=(*part.prescriptions, *none), notices=notices)


def _with_clock_noted(part: Record) -> Record:
    """Put a part that has no time of day at midnight, and mark its samples as having none."""
    if part.start_clock_h is not None:
        return part
    contexts = tuple(replace(context, has_clock=False) for context in part.contexts)
    return replace(part, start_clock_h=0.0, contexts=contexts)


def _named(parts: Sequence[Record]) -> Sequence[Record]:
    """Name each part's occasion by its group if those differ, or else by its file, unless they adjoin."""
    if any(later.time_h[0] - early.time_h[-1] <= LONGEST_INTERVAL_H for early, later in pairwise(parts)):
        return parts
    by_group = len({part.group for part in parts}) == len(parts)
    names = [(part.group if by_group else None) or _stem(part) or None for part in parts]
    return [
        replace(part, contexts=tuple(replace(c, occasion=c.occasion or name) for c in part.contexts))
        for part, name in zip(parts, names, strict=True)
    ]


def _stem(record: Record) -> str:
    return PurePath(record.source or "").stem


def _label(record: Record) -> str:
    return record.patient_id or record.source or "One record"


def _shared(names: Iterable[str | None]) -> str | None:
    """Give the one name among these, or None if there are none or several."""
    given = set(filter(None, names))
    return given.pop() if len(given) == 1 else None


def _all(parts: Iterable[tuple]) -> tuple:
    """Join tuples, and keep only the first of equal items."""
    return tuple(dict.fromkeys(item for part in parts for item in part))
