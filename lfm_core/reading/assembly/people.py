"""Who is who: the entries of each record, and what they say about the person.

Two people are never merged, at the price of sometimes splitting one.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption, answer_choices
from lfm_core.reading.cells.moments import SERIAL_EPOCH, moment_of, parse_moment
from lfm_core.reading.entries import NOTE, AmountKind, Entry, Extract, Identity, assume, placed
from lfm_core.reading.limits import MAX_PATIENTS, MAX_RESULTS, MAX_SAMPLES, check_limit
from lfm_core.reading.options import HORMONE_ROLES
from lfm_core.reading.text import LONGEST_FIELD
from lfm_core.records.record import Person, Record

NO_PATIENT = "names no patient"
DAYS_A_YEAR = 365.25


def by_record(extract: Extract) -> list[list[Entry]]:
    """The entries of each patient, and of each group that a patient is in. Gives each entry its label."""
    entries = [entry for entry in extract.entries if not entry.expected]
    nameless = [entry for entry in entries if entry.patient is None]
    people = _individuals([entry for entry in entries if entry.patient is not None])
    check_limit(len(people), MAX_PATIENTS, "patients")
    tested = [own for own in people if _has_tests(own)]
    strays = [entry for own in people if not _has_tests(own) for entry in own]
    if not tested:
        # Results that name nobody are one person's, and so is all else if it names only one.
        tested = [nameless + strays if len(people) == 1 else nameless]
        strays = [] if len(people) == 1 else strays
    else:
        strays += _share_out(nameless, tested, extract.assumptions)
    if doses := [entry for entry in strays if _is_dose(entry)]:
        rows = ((entry.row, "") for entry in doses)
        extract.assumptions.append(causes.STRAY_MEDICATION.at(rows, doses[0].row_word))
    for entry in strays:
        entry.skip("listed for nobody who has results", expected=True)
    records = [group for own in tested if own for group in _by_group(own)]
    for group in records:
        if len(group) > MAX_SAMPLES:
            check_limit(max(Counter(e.role for e in group).values()), MAX_SAMPLES, "samples for one patient")
    return records


def person_of(entries: list[Entry], first: Entry, first_day: date | None, order: str) -> Person:
    """What a patient's entries say about them. `first` is their first result."""
    attributes = defaultdict(set)
    for setting in {entry.setting for entry in entries}:
        for name, text in setting.attributes:
            attributes[name].add(text)
    birth = _first(entries, lambda identity: identity.birth)
    birth_date, age_years = _birth_and_age(birth, first_day, order) if birth else (None, None)
    return Person(
        age_years=age_years if first.setting.age_years is None else first.setting.age_years,
        birth_date=birth_date,
        sex=_first(entries, lambda identity: identity.sex) or None,
        attributes={name: min(texts) for name, texts in sorted(attributes.items()) if len(texts) == 1},
    )


def without_other_patients(records: list[Record]) -> tuple[Record, ...]:
    """The records, with "another patient" wherever a remark or a warning has someone else's identifier."""
    identifiers = {record.patient_id for record in records if _is_distinctive(record.patient_id or "")}
    if len(records) < 2 or not identifiers:
        return tuple(records)

    def cleaned(record: Record) -> Record:
        def clean(text: str) -> str:
            words = re.findall(r"\w[\w-]*", text)
            named = identifiers.intersection([*words, *map(" ".join, pairwise(words))]) - {record.patient_id}
            for identifier in sorted(filter(None, named)):
                text = re.sub(rf"\b{re.escape(identifier)}\b(?!-)", "another patient", text)
            return text

        if not (record.notices or any(context.remarks for context in record.contexts)):
            return record
        contexts = tuple(replace(each, remarks=tuple(map(clean, each.remarks))) for each in record.contexts)
        notices = tuple(replace(notice, message=clean(notice.message)) for notice in record.notices)
        return replace(record, contexts=contexts, notices=notices)

    return tuple(map(cleaned, records))


def _is_distinctive(identifier: str) -> bool:
    """Whether an identifier could be nothing else in a remark, as a short number or a single word could."""
    if identifier.isdecimal():
        return len(identifier) >= 5
    is_row = identifier.startswith("row ")
    return len(identifier) >= 3 and not identifier.isalpha() and not is_row


def _has_tests(entries: list[Entry]) -> bool:
    return any(entry.role in HORMONE_ROLES for entry in entries)


def _is_dose(entry: Entry) -> bool:
    return entry.role != NOTE and entry.schedule is not AmountKind.REMARK


def _individuals(entries: list[Entry]) -> list[list[Entry]]:
    """Entries with one name or number are one person's, unless their descriptions contradict each other."""
    by_number = defaultdict(list)
    for entry in entries:
        by_number[entry.patient or ""].append(entry)
    taken = set(by_number)
    people = []
    for number, own in by_number.items():
        namesakes, traits = _told_apart(own)
        if len(namesakes) > 1:
            assume(own, causes.NAMESAKES.about(traits=" or ".join(traits)))
            _label(namesakes, number[:LONGEST_FIELD], taken)
        people += namesakes
    if len(people) > len(by_number):
        people.sort(key=lambda own: min(entry.row for entry in own))
    return people


def _told_apart(entries: list[Entry]) -> tuple[list[list[Entry]], list[str]]:
    """The people who share a number, and the traits in which they differ.

    Once two descriptions contradict each other, a third that is less complete could be either's. It then
    makes a person of its own.
    """
    described = {entry.identity for entry in entries}
    traits = Identity.differences(described) if len(described) > 1 else []
    if not traits:
        return [entries], []
    people = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: entry.role == NOTE):
        people[entry.identity.issuer, *entry.identity.traits().values()].append(entry)
    return [own for own in people.values() if any(entry.role != NOTE for entry in own)], traits


def _label(namesakes: list[list[Entry]], number: str, taken: set[str]) -> None:
    """Number the namesakes. In a table the first keeps the bare name, as scripts expect."""
    count = int(namesakes[0][0].row_word == "row")
    for own in namesakes[count:]:
        count += 1
        while f"{number} ({count})" in taken:
            count += 1
        taken.add(label := f"{number} ({count})")
        for entry in own:
            entry.patient = label


def _share_out(nameless: list[Entry], people: list[list[Entry]], of_file: list[Assumption]) -> list[Entry]:
    """Give out the entries that name nobody although others do. Returns those that nobody can take.

    A drug in the title of a cohort's file may be anyone's, but a result must be someone's.
    """
    if results := [entry for entry in nameless if entry.role in HORMONE_ROLES]:
        choices = answer_choices("blank-patient", causes.BLANK_PATIENT_ANSWERS)[::-1]
        if results[0].row_word != "row":
            choices = []
        of_file.append(placed(causes.NO_PATIENT.about(*choices), results))
    for entry in results:
        entry.skip(NO_PATIENT, expected=True)
    rows = {entry.row for entry in results}
    others = [entry for entry in nameless if entry.row not in rows or not entry.column]
    if len(people) == 1:
        people[0] += others
        return []
    shared = [entry for entry in others if not _is_dose(entry)]
    check_limit(len(shared) * len(people), MAX_RESULTS, "results")
    for own in people:
        own += map(replace, shared)
    return [entry for entry in others if _is_dose(entry)]


def _by_group(own: list[Entry]) -> list[list[Entry]]:
    """A patient's entries in each group. Those that name no group, such as a title's, hold in each."""
    groups: dict[str, list[Entry]] = {entry.setting.group: [] for entry in own if entry.setting.group}
    if len(groups) < 2:
        return [own]
    patient = own[0].patient
    if patient:
        assume(own, causes.SEVERAL_GROUPS.about(count=len(groups)))
    for entry in own:
        for name in [entry.setting.group] if entry.setting.group else groups:
            member = entry if entry.setting.group else replace(entry)
            member.patient = patient or name
            groups[name].append(member)
    return list(groups.values())


def _first(entries: list[Entry], trait: Callable[[Identity], str]) -> str:
    return next(filter(None, (trait(entry.identity) for entry in entries)), "")


def _birth_and_age(text: str, first_day: date | None, order: str) -> tuple[date | None, float | None]:
    """The date of birth if it is certain, and the age at the first sample, for which a vague date will do."""
    moment = parse_moment(f"{text}-07" if len(text) == 4 else text)
    if len(text) == 5 and text.isdecimal():
        moment = moment_of(SERIAL_EPOCH + timedelta(int(text)))
    if not (moment and moment.day and moment.day.year):
        return None, None
    written = moment.day
    if written.short_year and moment.day.year > (first_day or date.today()).year:
        written = written._replace(year=moment.day.year - 100)
    born = written.to_date(order) or written.to_date("month-first")
    if born is None or (first_day and born.year > first_day.year):
        return None, None
    age_years = max((first_day - born).days / DAYS_A_YEAR, 0.0) if first_day else None
    return None if written.month_only else written.certain_date(order), age_years
