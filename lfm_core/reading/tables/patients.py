"""Whom each row of a table belongs to, and what it says of the person and the sample."""

import re
from collections import Counter, defaultdict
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
from lfm_core.reading.text import any_of, fold, quoted, without_formula_guard, words_of

# A column with more distinct texts than this describes people one by one, and groups nobody.
MOST_GROUPS = 12
# Ages in whole years can differ by one within a day. Two that differ by more than this are two people's.
_AGE_SLACK_YEARS = 1.5
_ANOTHER_AGE = any_of(r"diagnos\w* onset start surgery menarche menopause mother\w* maternal bone group")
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
    if not columns:
        return
    names = [
        c for c in block.with_role("patient") if c.heading.identifier is Identifier.NAME and c not in columns
    ]
    written = [_joined(facts.row, columns) for facts in rows]
    written = ["" if is_missing(text) and not text.isalpha() else text for text in written]
    numbers = defaultdict(set)
    for facts, text in zip(rows, written, strict=True):
        numbers[_joined(facts.row, names)].update([text] if text else [])
    answer = options.answers.get("blank-patient")
    standing = {"above": Standing.PLAIN, "leave-out": None}.get(answer or "", block.filling(written))
    words = {"above": "It belongs to the patient above", "leave-out": "Leave it out"}
    filled = filled_down(columns[0].name, standing, *answer_choices("blank-patient", words))
    above = None
    for facts, text in zip(rows, written, strict=True):
        if name := "" if text else _joined(facts.row, names):
            text = min(numbers[name]) if len(numbers[name]) == 1 else name
        facts.patient = text or (above if standing else None)
        above = text or above
        if not text and above and standing:
            facts.assumptions.append(filled)
        elif not text:
            facts.patient_above = above


def _are_names(active: list[RowFacts]) -> bool:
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
        are_measured = any(
            re.fullmatch(r"\d*[.,]\d+|", text) or is_time_text(text) > text.isdigit() for text, _ in pairs
        )
        return len(pairs) == len(dict(pairs)) and not are_measured

    named = [other for other in block.about(Topic.UNKNOWN, Topic.SAMPLE) if could_name(other)][:3]
    named += [column] if column.heading.topic is Topic.BIRTH else []
    choices = [choice for other in named for choice in role_choices(other.name, "patient")]
    choices += [] if block.test else answer_choices("rows", {"people": _ROW_ANSWERS["people"]})
    choices += role_choices(column.name, "ignore")
    raise QuestionError(causes.SEVERAL_PEOPLE.about(*choices, column=quoted(column.name)))


def _settle_untimed(block: Block, has_patient: bool, rows: list[RowFacts], answer: str | None) -> None:
    """Settle the rows that nothing tells apart, in a table without times."""
    alike = defaultdict(list)
    for facts in rows:
        if facts.is_active and (facts.patient or not has_patient):
            alike[facts.draw(block.test), tuple(facts.identity.traits().values())].append(facts)
    repeated = [same for same in alike.values() if len(same) > 1]
    active = [facts.row for facts in rows if facts.is_active]
    described = block.varying(active, Topic.SEX, Topic.BIRTH, Topic.AGE)
    if described and not (has_patient or block.test or answer):
        _one_person_a_row(block, rows)
        if described.heading.topic is Topic.AGE and not block.varying(active, Topic.SEX, Topic.BIRTH):
            choices = AS_READ, *role_choices(described.name, "time")
            for facts in rows:
                facts.assumptions.append(
                    causes.ONE_PERSON_A_ROW.about(*choices, column=quoted(described.name))
                )
        return
    results = block.with_role(*HORMONE_ROLES, "value")
    for same in repeated:
        if has_patient and len({_joined(facts.row, results) for facts in same}) == 1:
            same[0].assumptions.append(causes.REPEATED_ROWS)
            for facts in same[1:]:
                facts.passed_over = "repeats an earlier row"
        elif answer not in _ROW_ANSWERS:
            raise QuestionError(_about_untimed(block, has_patient, same))
        for count, facts in enumerate(same, 1):
            if answer == "visits" and not same[1].passed_over:
                facts.setting = facts.setting._replace(
                    occasion=f"{facts.setting.occasion or 'visit'} {count}"
                )
            elif answer == "people":
                facts.identity = facts.identity._replace(other=str(count))


def _about_untimed(block: Block, has_patient: bool, same: list[RowFacts]) -> Assumption:
    answers = ("visits", "repeats", "people") if has_patient else ("people", "visits", "repeats")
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
        if not is_missing(text := _joined(facts.row, columns)) or text.isalpha():
            latest[facts.patient] = text
        yield facts, latest.get(facts.patient, "")


def _set_traits(block: Block, rows: list[RowFacts]) -> None:
    """Give each row the date of birth, the sex and the age that it states."""
    births = [
        c
        for c in block.about(Topic.BIRTH)
        if any(re.search(r"\d{4}|\d[./-]\w+[./-]\d", text) for text in block.cells(c))
    ]
    for facts, text in _carried([c for c in births if "weight" not in fold(c.name)][:1], rows):
        facts.identity = facts.identity._replace(birth="" if is_missing(text) else text)
    for facts, text in _carried(block.about(Topic.SEX)[:1], rows):
        facts.identity = facts.identity._replace(sex="" if is_missing(text) else text)
    years = cache(_years)
    for column in [c for c in block.columns if c.is_age and not _ANOTHER_AGE.search(words_of(c.name))][:1]:
        for facts in rows:
            facts.setting = facts.setting._replace(
                age_years=years(facts.row.cell(column.position), column.heading.unit)
            )


def _years(text: str, unit: str | None) -> float | None:
    """An age such as "34", ">89" or "2 days" in years; None if it is no age, or its unit is not known."""
    amount = parse_amount(text) if re.search(r"\d", text) else None
    number = parse_number(amount.digits if amount else text)
    unit = (amount and amount.unit) or unit or "years"
    if number is None or unit not in UNIT_SECONDS:
        return None
    years = number.value * (UNIT_SECONDS[unit] / UNIT_SECONDS["years"])
    return years if 0 <= years <= 130 else None


def _set_design(block: Block, rows: list[RowFacts]) -> None:
    """Give each row its laboratory, occasion and group."""
    for column in block.about(Topic.LABORATORY)[:1]:
        for facts in rows:
            facts.setting = facts.setting._replace(laboratory=_joined(facts.row, [column]) or None)
    for role in ("occasion", "group"):
        columns = design_columns(block, role)
        written = [_joined(facts.row, columns) for facts in rows] if columns else []
        filled = columns and filled_down(columns[0].name, block.filling(written) or Standing.STATED)
        for (facts, text), own in zip(_carried(columns, rows), written, strict=True):
            facts.setting = facts.setting._replace(**{role: text or None})
            # A patient's group needs writing only once.
            if filled and text and not own and (role == "occasion" or facts.patient is None):
                facts.assumptions.append(filled)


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
    text = text[:500]
    if column.is_about_pregnancy or CIRCUMSTANCES.search(fold(column.name)):
        said = f"{column.name}: {text}"
        # Surveys code "no" as 2 as often as 0, so only a week of pregnancy may be a number above 1.
        is_no = is_denial(text) or (
            text.isdigit()
            and text != "1"
            and not column.heading.unit
            and len(text) == 1
            and "trimest" not in fold(column.name)
        )
        return (
            None
            if is_no or column.heading.subject
            else f"pregnant ({said})"
            if column.is_about_pregnancy
            else said
        )
    is_comment = column.heading.topic in (Topic.REMARK, Topic.DRUG)
    return (
        text
        if is_comment or ((not text[:1].isdigit() or " " in text) and CIRCUMSTANCES.search(fold(text)))
        else None
    )


def _set_attributes(block: Block, active: list[RowFacts]) -> None:
    """Give each row its texts in the unread columns that could sort people into groups."""
    for column in block.about(Topic.UNKNOWN, Topic.OTHER, Topic.SITE, Topic.DRUG, Topic.PREGNANCY)[:200]:
        counts = Counter(facts.row.cell(column.position) for facts in active)
        texts = [text for text in counts if not is_missing(text) or text.lower() == "none"]
        are_measured = any(re.fullmatch(r"-?\d*[.,]\d+", text) for text in texts)
        if (
            1 < len(texts) <= MOST_GROUPS
            and len(counts) < len(active)
            and not (are_measured or column.heading.subject)
        ):
            for facts in active:
                if (text := facts.row.cell(column.position)) in texts:
                    facts.setting = facts.setting._replace(
                        attributes=(*facts.setting.attributes, (column.name, text))
                    )
