"""Whom each row of a table belongs to, and what it says of the person and the sample."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from lfm_core.reading import causes
from lfm_core.reading.assumptions import (
    AS_READ,
    Assumption,
    QuestionError,
    Standing,
    answer_choices,
    role_choices,
)
from lfm_core.reading.cells.dosages import is_denial
from lfm_core.reading.cells.durations import UNIT_SECONDS, parse_amount
from lfm_core.reading.cells.meanings import Identifier, Topic
from lfm_core.reading.cells.moments import Moment
from lfm_core.reading.cells.numbers import is_missing, parse_number
from lfm_core.reading.containers.grid import Row, filled_on
from lfm_core.reading.entries import CIRCUMSTANCES
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.tables.blocks import Block, Column, RowFacts, filled_down, names_of
from lfm_core.reading.tables.layout import is_time_text
from lfm_core.reading.tables.times.cells import looks_like_moments
from lfm_core.reading.text import any_of, fold, quoted, without_formula_guard, words_of

# A column with more distinct texts than this describes people one by one, and groups nobody.
MOST_GROUPS = 12
# Ages in whole years can differ by one within a day. Two that differ by more than this are two people's.
_AGE_SLACK_YEARS = 1.5
_ANOTHER_AGE = any_of(r"diagnos\w* onset start surgery menarche menopause mother\w* maternal bone group")
_NOBODY = re.compile(r"(?i)[-._/?]+|n/?a|nan|null|none|<na>|unknown")
_BIRTH = re.compile(r"\d{4}|\d[./-]\w+[./-]\d")
_AGE_AND_SEX = re.compile(r"(\d[\w. ]*?) ?[/,] ?([^\W\d]+)")
_DECIMAL = re.compile(r"-?\d*[.,]\d+")
_OLDEST_YEARS = 130
# A long comment is cut short, and a wide survey is searched for groups only this far.
_LONGEST_REMARK = 500
_MOST_ATTRIBUTES = 200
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
    _set_traits(block, rows)
    _set_design(block, rows)
    _set_remarks(block, rows)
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
        _set_attributes(block, active)
    return columns


def design_columns(block: Block, role: str) -> list[Column]:
    """The columns of groups or of occasions. In a laboratory's list, "Group" may be a test's family."""

    def follows_test(column: Column) -> bool:
        pairs = set(zip(block.cells(block.test), block.cells(column), strict=True)) if block.test else set()
        return 1 < len(pairs) == len(dict(pairs))

    columns = [column for column in block.with_role(role) if column != block.test]
    return [c for c in columns if c.heading.is_chosen] or [c for c in columns if not follows_test(c)]


def is_one_series(times: set[Moment]) -> bool:
    """Whether these draws are too close together to be one each from several people."""
    timed = all(moment.clock_s is not None or moment.elapsed_s is not None for moment in times)
    return timed and len(times) >= 3 * len({moment.day for moment in times})


def _joined(row: Row, columns: list[Column]) -> str:
    return without_formula_guard(" ".join([row.cell(column.position) for column in columns]).strip())


# Identifiers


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
    """To choose a period or an arm as the patient must not pool people whom another column tells apart."""
    own, other = (filled_on(_joined(row, columns) for row in block.rows) for columns in (chosen, others))
    numbers_rows = (
        others and others[0].heading.identifier is Identifier.VAGUE and len(set(other)) == len(other)
    )
    return (
        chosen if numbers_rows or len(set(zip(own, other, strict=True))) == len(set(own)) else others + chosen
    )


def _numbers_samples(block: Block, column: Column, rows: list[RowFacts]) -> bool:
    """Whether a column that is called only "ID" numbers the samples and not the people."""
    ids = filled_on(block.cells(column))
    pairs = {(name, f.moment) for name, f in zip(ids, rows, strict=True) if f.is_active and f.moment}
    times = {moment for _, moment in pairs}
    active = [facts.row for facts in rows if facts.is_active]
    if (
        len(pairs) > len(dict(pairs))
        or len(times) < 2
        or block.varying(active, Topic.SEX, Topic.BIRTH, Topic.AGE)
    ):
        return False
    if is_one_series(times):
        return True
    choices = role_choices(column.name, "patient", "ignore")
    raise QuestionError(causes.SAMPLES_OR_PEOPLE.about(*choices, column=quoted(column.name)))


def _set_identifiers(block: Block, columns: list[Column], rows: list[RowFacts], options: ReadOptions) -> None:
    """Give each row its patient. A blank takes the one above only in a column that is written that way."""
    written = [_joined(facts.row, columns) for facts in rows]
    answer = options.answers.get("blank-patient", "")
    standing = {"above": Standing.PLAIN, "leave-out": None}.get(answer, block.filling(written))
    choices = answer_choices("blank-patient", causes.BLANK_PATIENT_ANSWERS)
    filled = filled_down(columns[0].name, standing, *choices)
    # Among numbers, "NA" is a gap. Among names, it may be somebody's initials.
    are_numbers = any(re.search(r"\d", text) for text in written)
    above = None
    for facts, text in zip(rows, _completed_by_name(block, columns, written), strict=True):
        if not text and above and standing:
            facts.patient = above
            facts.assumptions.append(filled)
        elif not text or (_NOBODY.fullmatch(text) and (are_numbers or not text.isalpha())):
            facts.patient_above = above
        else:
            facts.patient = above = text


def _completed_by_name(block: Block, columns: list[Column], written: list[str]) -> list[str]:
    """The identifiers, where a row with only a name takes that name's one number, or else the name."""
    names = [c for c in block.with_role("patient") if c.heading.identifier is Identifier.NAME]
    if not names or set(names) & set(columns):
        return written
    pairs = [(_joined(row, names), text) for row, text in zip(block.rows, written, strict=True)]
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
            known += [facts] if first is facts else []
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
        are_names = all(texts) and not any(map(_DECIMAL.fullmatch, texts)) and not looks_like_moments(texts)
        return are_names and len(pairs) == len(dict(pairs))

    named = [other for other in block.about(Topic.UNKNOWN, Topic.SAMPLE) if could_name(other)][:3]
    named += [column] if column.heading.topic is Topic.BIRTH else []
    choices = [choice for other in named for choice in role_choices(other.name, "patient")]
    choices += [] if block.test else answer_choices("rows", {"people": _ROW_ANSWERS["people"]})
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
    if has_patient and len({_joined(facts.row, results) for facts in same}) == 1:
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


# What else a row says


def _carried(columns: list[Column], rows: list[RowFacts]) -> Iterator[tuple[RowFacts, str]]:
    """Each row with its text in these columns. A blank holds what the same patient's last row says."""
    latest: dict[str | None, str] = {}
    for facts in rows if columns else ():
        # "None" can be the name of a group.
        if not is_missing(text := _joined(facts.row, columns)) or text.lower() == "none":
            latest[facts.patient] = text
        yield facts, latest.get(facts.patient, "")


def _set_traits(block: Block, rows: list[RowFacts]) -> None:
    """Give each row the date of birth, the sex and the age that it states."""
    births = [column for column in block.about(Topic.BIRTH) if "weight" not in fold(column.name)]
    births = [column for column in births if any(map(_BIRTH.search, block.cells(column)))]
    for facts, text in _carried(births[:1], rows):
        facts.identity = facts.identity._replace(birth=text)
    for facts, text in _carried(block.about(Topic.SEX)[:1], rows):
        facts.identity = facts.identity._replace(sex=text)
    ages = [c for c in block.columns if c.is_age and not _ANOTHER_AGE.search(words_of(c.name))]
    years = cache(_years)
    for facts in rows if ages else ():
        text = facts.row.cell(ages[0].position)
        if both := _AGE_AND_SEX.fullmatch(text):
            text = both[1]
            facts.identity = facts.identity._replace(sex=both[2])
        facts.setting = facts.setting._replace(age_years=years(text, ages[0].heading.unit))


def _years(text: str, unit: str | None) -> float | None:
    """An age such as "34", ">89" or "2 days" in years; None if it is no age, or its unit is not known."""
    amount = parse_amount(text) if re.search(r"\d", text) else None
    number = parse_number(amount.digits if amount else text)
    unit = (amount and amount.unit) or unit or "years"
    if number is None or unit not in UNIT_SECONDS:
        return None
    years = number.value * (UNIT_SECONDS[unit] / UNIT_SECONDS["years"])
    return years if 0 <= years <= _OLDEST_YEARS else None


def _set_design(block: Block, rows: list[RowFacts]) -> None:
    """Give each row its laboratory, occasion and group."""
    laboratories = block.about(Topic.LABORATORY)[:1]
    occasions = _labels(block, "occasion", rows)
    groups = _labels(block, "group", rows)
    for facts, occasion, group in zip(rows, occasions, groups, strict=True):
        if laboratories or occasion or group:
            laboratory = _joined(facts.row, laboratories) or None
            facts.setting = facts.setting._replace(laboratory=laboratory, occasion=occasion, group=group)


def _labels(block: Block, role: str, rows: list[RowFacts]) -> list[str | None]:
    """The occasion or the group of each row. Only a named patient's group plainly needs writing just once."""
    columns = design_columns(block, role)
    if not columns:
        return [None] * len(rows)
    standing = block.filling([_joined(facts.row, columns) for facts in rows])
    filled = filled_down(columns[0].name, standing)
    labels = []
    for facts, text in _carried(columns, rows):
        labels.append(text or None)
        if text and not _joined(facts.row, columns) and (role == "occasion" or facts.patient is None):
            facts.assumptions.append(filled)
    return labels


def _set_remarks(block: Block, rows: list[RowFacts]) -> None:
    """Give each row its comments and medication, and what any other column says of a pregnancy or biotin."""
    for column in block.columns:
        if column.heading.topic is None and column.heading.role not in ("group", "occasion", "time"):
            continue
        remarks = {text: _remark(column, text) for text in set(block.cells(column)) if not is_missing(text)}
        for facts in rows if any(remarks.values()) else ():
            if remark := remarks.get(facts.row.cell(column.position)):
                facts.remarks.append(remark)


def _remark(column: Column, text: str) -> str | None:
    """What a cell adds to the remarks on its sample."""
    text = text[:_LONGEST_REMARK]
    name = fold(column.name)
    if not (column.is_about_pregnancy or CIRCUMSTANCES.search(name)):
        is_comment = column.heading.topic in (Topic.REMARK, Topic.DRUG) and len(text) > 3
        return text if is_comment or (not _is_number(text) and CIRCUMSTANCES.search(fold(text))) else None
    # Surveys code "no" as 2 as often as 0, so only a week or a trimester may be a small number above 1.
    is_code_for_no = re.fullmatch("[2-9]", text) and not (column.heading.unit or "trimest" in name)
    if is_code_for_no or is_denial(text) or column.heading.subject:
        return None
    said = f"{column.name}: {text}"
    return f"pregnant ({said})" if column.is_about_pregnancy else said


def _is_number(text: str) -> bool:
    return text.isdigit() or bool(_DECIMAL.fullmatch(text))


def _set_attributes(block: Block, active: list[RowFacts]) -> None:
    """Give each row its texts in the unread columns that could sort people into groups."""
    columns = block.about(Topic.UNKNOWN, Topic.OTHER, Topic.SITE, Topic.DRUG, Topic.PREGNANCY)
    for column in columns[:_MOST_ATTRIBUTES]:
        cells = [facts.row.cell(column.position) for facts in active]
        texts = {text for text in set(cells) if not is_missing(text) or text.lower() == "none"}
        are_groups = 1 < len(texts) <= MOST_GROUPS and len(set(cells)) < len(cells)
        if not are_groups or column.heading.subject or any(map(_DECIMAL.fullmatch, texts)):
            continue
        for facts, text in zip(active, cells, strict=True):
            if text in texts:
                attributes = *facts.setting.attributes, (column.name, text)
                facts.setting = facts.setting._replace(attributes=attributes)
