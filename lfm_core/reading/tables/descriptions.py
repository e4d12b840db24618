"""What a row says besides its results and its patient: traits of the person, design labels and remarks."""

import re
from collections.abc import Iterator
from functools import cache

from lfm_core.reading import causes
from lfm_core.reading.cells.dosages import is_denial
from lfm_core.reading.cells.durations import UNIT_SECONDS, parse_amount
from lfm_core.reading.cells.meanings import Topic
from lfm_core.reading.cells.numbers import is_missing, parse_number
from lfm_core.reading.entries import CIRCUMSTANCES, remark_on
from lfm_core.reading.tables.blocks import Block, Column, RowFacts, filled_down, joined
from lfm_core.reading.text import any_of, fold, words_of

# A column with more distinct texts than this describes people one by one, and groups nobody.
MOST_GROUPS = 12
_ANOTHER_AGE = any_of(r"diagnos\w* onset start surgery menarche menopause mother\w* maternal bone group")
_BIRTH = re.compile(r"\d{4}|\d[./-]\w+[./-]\d")
_AGE_AND_SEX = re.compile(r"(\d[\w. ]*?) ?[/,] ?([^\W\d]+)")
_PART_OF_AGE = re.compile(r"(\d+) ?([^\W\d]+)")
# In an age of several parts, a lone "m" can only be months.
_AGE_INITIALS = {"y": "years", "j": "years", "a": "years", "m": "months", "w": "weeks", "d": "days"}
DECIMAL = re.compile(r"-?\d*[.,]\d+")
_OLDEST_YEARS = 130
# A long comment is cut short, and a wide survey is searched for groups only this far.
_LONGEST_REMARK = 500
_MOST_ATTRIBUTES = 200


def describe_rows(block: Block, rows: list[RowFacts]) -> None:
    """Complete the facts of rows that have their patients."""
    _set_traits(block, rows)
    _set_design(block, rows)
    _set_remarks(block, rows)


def design_columns(block: Block, role: str) -> list[Column]:
    """The columns of groups or of occasions. In a laboratory's list, "Group" may be a test's family."""

    def follows_test(column: Column) -> bool:
        pairs = set(zip(block.cells(block.test), block.cells(column), strict=True)) if block.test else set()
        return 1 < len(pairs) == len(dict(pairs))

    columns = [column for column in block.with_role(role) if column != block.test]
    return [c for c in columns if c.heading.is_chosen] or [c for c in columns if not follows_test(c)]


def _carried(columns: list[Column], rows: list[RowFacts]) -> Iterator[tuple[RowFacts, str]]:
    """Each row with its text in these columns. A blank holds what the same patient's last row says."""
    latest: dict[str | None, str] = {}
    for facts in rows if columns else ():
        # "None" can be the name of a group.
        if not is_missing(text := joined(facts.row, columns)) or text.lower() == "none":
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
        if facts.setting.age_years is None and re.search(r"\d", text) and re.search(r"[^\W\d]", text):
            facts.assumptions.append(causes.NOT_AN_AGE.about(quote=text))


def _years(text: str, unit: str | None) -> float | None:
    """An age such as "34", ">89", "2 days" or "7y 3m" in years; None if it or its unit is not understood."""
    if len(parts := _PART_OF_AGE.findall(text)) > 1:
        units = [_AGE_INITIALS.get(word.lower(), word) for _, word in parts]
        each = [_years(f"{count} {unit}", None) for (count, _), unit in zip(parts, units, strict=True)]
        return None if None in each else sum(filter(None, each), 0.0)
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
            laboratory = joined(facts.row, laboratories) or None
            facts.setting = facts.setting._replace(laboratory=laboratory, occasion=occasion, group=group)


def _labels(block: Block, role: str, rows: list[RowFacts]) -> list[str | None]:
    """The occasion or the group of each row. Only a named patient's group plainly needs writing just once."""
    columns = design_columns(block, role)
    if not columns:
        return [None] * len(rows)
    standing = block.filling([joined(facts.row, columns) for facts in rows])
    filled = filled_down(columns[0].name, standing)
    labels = []
    for facts, text in _carried(columns, rows):
        labels.append(text or None)
        if text and not joined(facts.row, columns) and (role == "occasion" or facts.patient is None):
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
    if is_code_for_no or column.heading.subject:
        return None
    if column.is_about_pregnancy and not is_denial(text):
        return f"pregnant ({column.name}: {text})"
    return remark_on(column.name, text)


def _is_number(text: str) -> bool:
    return text.isdigit() or bool(DECIMAL.fullmatch(text))


def set_attributes(block: Block, active: list[RowFacts]) -> None:
    """Give each row its texts in the unread columns that could sort people into groups."""
    columns = block.about(Topic.UNKNOWN, Topic.OTHER, Topic.SITE, Topic.DRUG, Topic.PREGNANCY)
    for column in columns[:_MOST_ATTRIBUTES]:
        cells = [facts.row.cell(column.position) for facts in active]
        texts = {text for text in set(cells) if not is_missing(text) or text.lower() == "none"}
        are_groups = 1 < len(texts) <= MOST_GROUPS and len(set(cells)) < len(cells)
        if not are_groups or column.heading.subject or any(map(DECIMAL.fullmatch, texts)):
            continue
        for facts, text in zip(active, cells, strict=True):
            if text in texts:
                attributes = *facts.setting.attributes, (column.name, text)
                facts.setting = facts.setting._replace(attributes=attributes)
