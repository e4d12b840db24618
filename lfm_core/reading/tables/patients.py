"""Whom each row of a table belongs to. Where the table does not say, the user is asked."""

import re
from collections import defaultdict

from lfm_core.reading import causes
from lfm_core.reading.assumptions import (
    AS_READ,
    Assumption,
    QuestionError,
    Standing,
    answer_choices,
    role_choices,
)
from lfm_core.reading.cells.meanings import Identifier, Topic
from lfm_core.reading.cells.moments import Moment
from lfm_core.reading.containers.grid import filled_on
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.tables.blocks import Block, Column, RowFacts, filled_down, joined, names_of
from lfm_core.reading.tables.descriptions import DECIMAL, MOST_GROUPS, describe_rows, set_attributes
from lfm_core.reading.tables.layout import is_time_text
from lfm_core.reading.tables.times.cells import looks_like_moments
from lfm_core.reading.text import quoted

# Ages in whole years can differ by one within a day. Two that differ by more than this are two people's.
_AGE_SLACK_YEARS = 1.5
_NOBODY = re.compile(r"(?i)[-._/?]+|n/?a|nan|null|none|<na>|unknown")
_ROW_ANSWERS = {
    "people": "Each row is another person",
    "visits": "They are visits, in this order, at intervals that are not known",
    "repeats": "They are repeats of one sample",
}


def describe_people(
    block: Block, rows: list[RowFacts], has_times: bool, options: ReadOptions
) -> list[Column]:
    """Complete the facts of each row with its person. Gives the columns that name the patient."""
    active = [facts for facts in rows if facts.is_active]
    columns = _patient_columns(block, rows)
    if columns:
        _set_identifiers(block, columns, rows, options)
    describe_rows(block, rows)
    if columns and (not has_times or _are_names(active)):
        _part_by_age(active)
    answer = options.answers.get("rows")
    if not columns and answer == "people":
        _one_person_a_row(block, rows)
    elif not columns and has_times:
        _ask_if_several_people(block, active)
    elif not has_times:
        _settle_untimed(block, bool(columns), rows, answer)
    if len({facts.patient for facts in active}) > 1:
        set_attributes(block, active)
    return columns


def is_one_series(times: set[Moment]) -> bool:
    """Whether these draws are too close together to be one each from several people."""
    timed = all(moment.clock_s is not None or moment.elapsed_s is not None for moment in times)
    return timed and len(times) >= 3 * len({moment.day for moment in times})


def _patient_columns(block: Block, rows: list[RowFacts]) -> list[Column]:
    """The best identifier, or the parts of a name."""
    candidates = [c for c in block.with_role("patient") if c != block.test and any(block.cells(c))]
    best = _best(candidates)
    if best and best[0].heading.is_chosen:
        return _with_finer(block, best, _best([c for c in candidates if not c.heading.is_chosen]))
    is_vague = best and best[0].heading.identifier is Identifier.VAGUE
    return [] if is_vague and _numbers_samples(block, best[0], rows) else best


def _best(candidates: list[Column]) -> list[Column]:
    kind = max((column.heading.identifier for column in candidates), default=None)
    alike = [column for column in candidates if column.heading.identifier is kind]
    return alike if kind in (Identifier.NAME, Identifier.CHOSEN) else alike[:1]


def _with_finer(block: Block, chosen: list[Column], others: list[Column]) -> list[Column]:
    """The chosen columns, with the file's own identifier if they alone would pool different people."""
    own = filled_on(joined(row, chosen) for row in block.rows)
    other = filled_on(joined(row, others) for row in block.rows)
    is_vague = others and others[0].heading.identifier is Identifier.VAGUE
    numbers_rows = is_vague and len(set(other)) == len(other)
    is_finer = len(set(zip(own, other, strict=True))) > len(set(own))
    return others + chosen if is_finer and not numbers_rows else chosen


def _numbers_samples(block: Block, column: Column, rows: list[RowFacts]) -> bool:
    """Whether a column that is called only "ID" numbers the samples and not the people."""
    ids = filled_on(block.cells(column))
    pairs = {(name, f.moment) for name, f in zip(ids, rows, strict=True) if f.is_active and f.moment}
    times = {moment for _, moment in pairs}
    active = [facts.row for facts in rows if facts.is_active]
    is_described = block.varying(active, Topic.SEX, Topic.BIRTH, Topic.AGE)
    if is_described or len(pairs) > len(dict(pairs)) or len(times) < 2:
        return False
    if is_one_series(times):
        choices = role_choices(column.name, "ignore", "patient")
        doubt = causes.MAY_NAME_PATIENTS.about(*choices, column=quoted(column.name))
        for facts in rows:
            facts.assumptions.append(doubt)
        return True
    choices = role_choices(column.name, "patient", "ignore")
    raise QuestionError(causes.SAMPLES_OR_PEOPLE.about(*choices, column=quoted(column.name)))


def _set_identifiers(block: Block, columns: list[Column], rows: list[RowFacts], options: ReadOptions) -> None:
    """Give each row its patient. A blank takes the one above only in a column that is written that way."""
    written = [joined(facts.row, columns) for facts in rows]
    answer = options.answers.get("blank-patient", "")
    standing = {"above": Standing.PLAIN, "leave-out": None}.get(answer, block.filling(written))
    choices = answer_choices("blank-patient", causes.BLANK_PATIENT_ANSWERS)
    blank = [facts for facts, text in zip(rows, written, strict=True) if facts.is_active and not text]
    # Where most rows name their patient, a blank is as likely to be an omission as a habit.
    if standing is Standing.STATED and 0 < 2 * len(blank) < sum(facts.is_active for facts in rows):
        question = causes.BLANK_PATIENT.about(*choices, column=quoted(columns[0].name))
        raise QuestionError(question.at((facts.row.number, "") for facts in blank))
    filled = filled_down(columns[0].name, standing, *choices)
    # Among numbers, "NA" is a gap. Among names, it may be somebody's initials.
    are_numbers = any(re.search(r"\d", text) for text in written)
    gaps = {text for text in set(written) if _NOBODY.fullmatch(text) and (are_numbers or not text.isalpha())}
    if gaps == set(written):
        gaps = set()
    above = None
    for facts, own, text in zip(rows, written, _completed_by_name(block, columns, written), strict=True):
        if text and not own and standing is not Standing.PLAIN:
            facts.assumptions.append(causes.KNOWN_BY_NAME)
        if not text and above and standing:
            facts.patient = above
            facts.assumptions.append(filled)
        elif not text or text in gaps:
            facts.patient_above = above
        else:
            facts.patient = above = text


def _completed_by_name(block: Block, columns: list[Column], written: list[str]) -> list[str]:
    """The identifiers, where a row with only a name takes that name's one number, or else the name."""
    names = [c for c in block.with_role("patient") if c.heading.identifier is Identifier.NAME]
    if not names or set(names) & set(columns):
        return written
    pairs = [(joined(row, names), text) for row, text in zip(block.rows, written, strict=True)]
    numbers = defaultdict(list)
    for name, text in set(pairs):
        if name and text:
            numbers[name].append(text)
    return [text or (numbers[name][0] if len(numbers[name]) == 1 else name) for name, text in pairs]


def _are_names(active: list[RowFacts]) -> bool:
    """Whether the patients go by names, which two people may share, and not by numbers."""
    return not any(re.search(r"\d", facts.patient or "") for facts in active)


def _are_two_ages(one: RowFacts, other: RowFacts) -> bool:
    """Whether the ages in two rows are further apart than the time between the rows allows."""
    if one.setting.age_years is None or other.setting.age_years is None:
        return False
    years = [facts.moment.day.year if facts.moment and facts.moment.day else None for facts in (one, other)]
    if years[0] and years[1]:
        allowed = abs(years[0] - years[1])
    elif one.stamp or other.stamp or one.setting.occasion != other.setting.occasion:
        return False
    else:
        allowed = 0
    return abs(one.setting.age_years - other.setting.age_years) > allowed + _AGE_SLACK_YEARS


def _part_by_age(active: list[RowFacts]) -> None:
    """Mark the rows of one name whose ages cannot be one person's, so that they are kept apart."""
    namesakes: dict[str | None, list[RowFacts]] = defaultdict(list)
    for facts in active:
        if facts.setting.age_years is not None:
            known = namesakes[facts.patient]
            first = next((other for other in known[:MOST_GROUPS] if not _are_two_ages(facts, other)), facts)
            if first is facts:
                known.append(facts)
            facts.identity = facts.identity._replace(first_age=f"{first.setting.age_years:g}")


def _one_person_a_row(block: Block, rows: list[RowFacts]) -> None:
    """Name each row's person by a first column that has no heading, or else by the row."""
    labels = [facts.row.cell(0) for facts in rows if facts.is_active]
    are_labels = not block.header.cell(0) and len(set(labels) - {""}) == len(labels)
    for facts in rows:
        facts.patient = facts.row.cell(0) if are_labels else f"row {facts.row.number}"


def _ask_if_several_people(block: Block, active: list[RowFacts]) -> None:
    """Ask who is who if no column names the patient, but the sex, the date of birth or the age changes."""
    rows = [facts.row for facts in active]
    column = block.varying(rows, Topic.SEX, Topic.BIRTH)
    if column is None and any(_are_two_ages(active[0], facts) for facts in active):
        column = block.varying(rows, Topic.AGE)
    if column is None:
        return

    def could_name(other: Column) -> bool:
        pairs = {(row.cell(other.position), row.cell(column.position)) for row in rows}
        texts = [text for text, _ in pairs]
        are_names = all(texts) and not any(map(DECIMAL.fullmatch, texts)) and not looks_like_moments(texts)
        return are_names and len(pairs) == len(dict(pairs))

    named = [other for other in block.about(Topic.UNKNOWN, Topic.SAMPLE) if could_name(other)][:3]
    if column.heading.topic is Topic.BIRTH:
        named.append(column)
    choices = [choice for other in named for choice in role_choices(other.name, "patient")]
    if block.test is None:
        choices += answer_choices("rows", {"people": _ROW_ANSWERS["people"]})
    choices += role_choices(column.name, "ignore")
    raise QuestionError(causes.SEVERAL_PEOPLE.about(*choices, column=quoted(column.name)))


def _settle_untimed(block: Block, has_patient: bool, rows: list[RowFacts], answer: str | None) -> None:
    """Settle the rows that nothing tells apart, in a table without times."""
    active = [facts for facts in rows if facts.is_active]
    cells = [facts.row for facts in active]
    described = block.varying(cells, Topic.SEX, Topic.BIRTH) or block.varying(cells, Topic.AGE)
    if described and not (has_patient or block.test or answer):
        _one_person_a_row(block, rows)
        if described.is_age:
            choices = AS_READ, *role_choices(described.name, "time")
            doubt = causes.ONE_PERSON_A_ROW.about(*choices, column=quoted(described.name))
            for facts in active:
                facts.assumptions.append(doubt)
        return
    alike = defaultdict(list)
    for facts in active:
        if facts.patient or not has_patient:
            alike[facts.draw(block.test)].append(facts)
    for same in alike.values():
        if len(same) > 1:
            _settle_repeats(block, has_patient, same, answer)


def _settle_repeats(block: Block, has_patient: bool, same: list[RowFacts], answer: str | None) -> None:
    """Read a patient's rows with the very same results once, and ask what any others are."""
    results = block.with_role(*HORMONE_ROLES, "value")
    if has_patient and len({joined(facts.row, results) for facts in same}) == 1:
        same[0].assumptions.append(causes.REPEATED_ROWS)
        for facts in same[1:]:
            facts.passed_over = "repeats an earlier row"
        return
    if answer not in _ROW_ANSWERS:
        raise QuestionError(_about_untimed(block, has_patient, same))
    for count, facts in enumerate(same, 1):
        if answer == "visits":
            facts.setting = facts.setting._replace(occasion=f"{facts.setting.occasion or 'visit'} {count}")
        elif answer == "people":
            facts.identity = facts.identity._replace(other=str(count))


def _about_untimed(block: Block, has_patient: bool, same: list[RowFacts]) -> Assumption:
    """The question on rows that nothing tells apart. One number is likelier one person than one name is."""
    is_numbered = has_patient and not _are_names(same)
    answers = ("visits", "repeats", "people") if is_numbered else ("people", "visits", "repeats")
    possible = [answer for answer in answers if answer != "people" or has_patient or not block.test]
    choices = answer_choices("rows", {answer: _ROW_ANSWERS[answer] for answer in possible})
    for column in block.about(Topic.UNKNOWN, Topic.DURATION, Topic.AGE)[:MOST_GROUPS]:
        cells = {facts.row.cell(column.position) for facts in same}
        if len(cells) > 1:
            choices += role_choices(column.name, "time" if all(map(is_time_text, cells)) else "patient")
    question = causes.NO_TIME_COLUMN.about(*choices, columns=names_of(block.columns))
    return question.at((facts.row.number, "") for facts in same)
