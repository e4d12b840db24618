"""Signs of treatment in the cells of a table that are not read as doses. They still void the indices."""

import re
from collections.abc import Iterable, Iterator
from itertools import filterfalse
from typing import NamedTuple

from lfm_core.reading import causes
from lfm_core.reading.assumptions import AS_READ, Assumption, role_choices
from lfm_core.reading.cells.dosages import are_tablets, dosages_in, is_denial, parse_dosage, says_stopped
from lfm_core.reading.cells.drugs import drugs_named, take_drugs
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import Topic
from lfm_core.reading.cells.numbers import Number, is_missing
from lfm_core.reading.cells.written_units import MASS, is_dose_unit, names_measurement
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.entries import CIRCUMSTANCES
from lfm_core.reading.options import DRUG_ROLES, HORMONE_ROLES
from lfm_core.reading.tables.blocks import Block, Column
from lfm_core.reading.text import any_of, fold, quoted

_DOSE_IN_TEXT = re.compile(
    r"(?:\d ?(?:ug|mcg|mkg|mi[ck]rogram\w*)|\b0[.,]\d+ ?mg)(?![a-z])(?! ?/ ?(?:[dm]?l|g|24|100))"
)
_SUPPLEMENT = re.compile(
    r"\b(?:vit\w*\.? ?[a-k]\d{0,2}|b12|biotin\w*|fol\w+(?: acid)?|selen\w*) [\d.,]+ ?[a-z]+"
)
_INJECTION = any_of(r"trh protirelin\w* th?yr\w+liberin\w*")
# What is measured in a day's urine is given in µg a day too.
_EXCRETION = any_of(
    r"ur urin\w* \w*urin orina harn\w* ^d?u(?=\W) 24\s?h\w* excret\w* m?rate stool f[ae]+c\w+"
)
_VAGUELY_THYROID = re.compile(r"thyr|tiro|schilddr|^(yes|y|ja|oui|si|true|1)$")
_ABOUT_MEDICATION = (Topic.DRUG, Topic.DOSE, Topic.REMARK)
_MAY_BE_DOSES = (Topic.DOSE, Topic.DRUG, Topic.UNKNOWN, Topic.DURATION)
# The largest dose in a test of absorption, in µg.
_LARGEST_TEST_DOSE = 2_000
_LONGEST_TEXT = 5_000
# This many distinct texts are enough to tell whether a column holds doses.
_GLANCE = 200


class Sign(NamedTuple):
    """What one text says of one drug. Unless `is_named`, the drug is only the likeliest."""

    drug: str
    number: Number | None
    is_named: bool = True


SOME_HORMONE = Sign("levothyroxine", None, is_named=False)


class Mention(NamedTuple):
    """A sign in a cell of the row at `position`. `label` is the name of its column or test."""

    position: int
    column: Column
    label: str
    text: str
    sign: Sign


def signs_in(text: str) -> list[Sign]:
    """Each drug that free text names, or else the sign of an amount in µg."""
    if named := dosages_in(text):
        return [Sign(drug, number) for drug, number in named.items()]
    if drugs_named(text):
        return []
    folded = _SUPPLEMENT.sub(" ", fold(text[:_LONGEST_TEXT]))
    return [SOME_HORMONE] if _DOSE_IN_TEXT.search(folded) and not is_injection(text) else []


def mentions_in(
    block: Block, read: set[Column], results: list[Row], vocabulary: Vocabulary
) -> Iterator[Mention]:
    """All the signs in a table. `read` are the columns whose numbers are results or doses."""
    for column in block.columns:
        is_ignored = column.heading.role == "ignore" and column.heading.is_chosen
        if column.heading.role not in DRUG_ROLES and not is_ignored:
            known = _signs_by_text(block, column, column in read, results, vocabulary)
            for position, text in enumerate(block.cells(column)) if known else ():
                yield from (
                    Mention(position, column, column.name, text, sign) for sign in known.get(text, ())
                )
    if block.test is None:
        return
    names = {name for name, is_hormone in _dose_tests(block, block.test, vocabulary).items() if is_hormone}
    value = next(iter(block.with_role("value")), block.test)
    for position, row in enumerate(block.rows) if names else ():
        name = row.cell(block.test.position)
        if name in names and not is_missing(text := row.cell(value.position)):
            yield Mention(position, value, name, text, _unless_denied(SOME_HORMONE, text))


def unread_dose(label: str, topic: Topic | None) -> Assumption:
    """The assumption that a column or a test holds thyroid hormone."""
    cause = causes.UNREAD_DOSE_COLUMN if topic in (Topic.DOSE, Topic.DRUG) else causes.UNREAD_DOSE
    return cause.about(AS_READ, *role_choices(label, *DRUG_ROLES, "ignore"), column=quoted(label))


def other_drugs(block: Block, unread: list[Column], vocabulary: Vocabulary) -> list[str]:
    """The columns and tests with unknown drugs or amounts, among which there may be an antithyroid drug."""
    names = [column.name for column in unread if _holds_other_drugs(block, column)]
    tests = _dose_tests(block, block.test, vocabulary) if block.test else {}
    return names + sorted(name for name, is_hormone in tests.items() if not is_hormone)


def is_injection(text: str) -> bool:
    """Whether a text is about the injection of a TRH test, which is given in µg too."""
    return bool(_INJECTION.search(fold(text[:_LONGEST_TEXT])))


def in_micrograms(text: str) -> bool:
    """Whether a text holds a dose's unit that is not mg."""
    return is_dose_unit(text) and MASS.findall(fold(text))[0] != "mg"


def _in_milligrams(text: str) -> bool:
    # "Mg" is magnesium.
    return text != "Mg" and is_dose_unit(text) and not in_micrograms(text)


def _amounts(texts: Iterable[str]) -> list[Number]:
    return [number for number in map(parse_dosage, texts) if number and number.value]


def _unless_denied(sign: Sign, text: str) -> Sign:
    return sign._replace(number=Number(0.0) if is_denial(text) else None)


def _holds_other_drugs(block: Block, column: Column) -> bool:
    texts = list(dict.fromkeys(block.cells(column)))[:_GLANCE]
    if column.heading.topic is Topic.DRUG:
        is_biotin = re.compile(
            rf"(?:{CIRCUMSTANCES.pattern})[\d\W]*(?:[mu]c?g\W*(?:daily|day|d)?)?"
        ).fullmatch
        return any(not (is_missing(text) or is_denial(text) or is_biotin(fold(text))) for text in texts)
    if column.heading.topic not in _MAY_BE_DOSES or CIRCUMSTANCES.search(fold(column.name)):
        return False
    return any(number.unit == "mg" or _in_milligrams(column.name) for number in _amounts(texts))


def _signs_by_text(
    block: Block, column: Column, is_read: bool, results: list[Row], vocabulary: Vocabulary
) -> dict[str, list[Sign]]:
    """The signs in each of a column's texts."""
    texts = [text for text in dict.fromkeys(block.cells(column)) if not is_missing(text) or is_denial(text)]
    # In "TSH on levothyroxine", the name of a result is a sign too.
    is_circumstance = column.heading.qualifier and take_drugs(fold(column.name))[0]
    if (is_circumstance or not is_read) and (whole := _whole_column(block, column, texts, results)):
        return {text: [_unless_denied(sign, text) for sign in whole] for text in texts}
    found = {text: _in_cell(text, column) for text in texts}
    found = {
        text: signs
        for text, signs in found.items()
        if signs and not _names_test(text, column, block, vocabulary)
    }
    # "No treatment" denies the drugs that the column names elsewhere. As a comment, "none" denies nothing.
    drugs = {sign.drug: sign for signs in found.values() for sign in signs}.values()
    for text in texts if drugs and column.heading.topic in (*_ABOUT_MEDICATION, Topic.UNKNOWN) else ():
        is_bare_comment = column.heading.topic is Topic.REMARK and " " not in text
        if text not in found and is_denial(text) and not is_bare_comment:
            found[text] = [_unless_denied(sign, text) for sign in drugs]
    # "Stopped tablets" is about every drug of the table.
    all_drugs = {sign.drug for sign in drugs} | {each.heading.role for each in block.with_role(*DRUG_ROLES)}
    for text in texts if all_drugs and column.heading.topic in _ABOUT_MEDICATION else ():
        if text not in found and says_stopped(text):
            found[text] = [Sign(drug, Number(0.0)) for drug in sorted(all_drugs)]
    return found


def _in_cell(text: str, column: Column) -> list[Sign]:
    """The signs in one cell. Under a heading about medication, vaguer words are enough."""
    if re.search(r"[^\W\d_]{2}|[Tt][34]", text) and (signs := signs_in(text)):
        return signs
    is_vague = column.heading.topic is Topic.DRUG and _VAGUELY_THYROID.search(fold(text))
    return [SOME_HORMONE] if is_vague and not is_denial(text) else []


def _names_test(text: str, column: Column, block: Block, vocabulary: Vocabulary) -> bool:
    """In a list of results, "Thyroxine" and "LT4" are a test's name or code."""
    if block.test is None or column.heading.topic in _ABOUT_MEDICATION:
        return False
    if column == block.test:
        heading = vocabulary(text)
        return heading.is_chosen or heading.role in DRUG_ROLES or not take_drugs(fold(text))[0]
    is_hormones_name = re.fullmatch(r"l?t[34]|(?!l)\w*roxin\w?( \(t4\))?", fold(text))
    return bool(is_hormones_name) and column.heading.role != "value"


def _whole_column(block: Block, column: Column, texts: list[str], results: list[Row]) -> list[Sign]:
    """The drugs that every cell is about, by the column's name or by the look of its cells."""
    if is_injection(column.name) or CIRCUMSTANCES.search(fold(column.name)):
        return []
    if column.heading.subject is None and (drugs := drugs_named(column.name)):
        is_test = column.heading.topic is Topic.OTHER or column.heading.role in HORMONE_ROLES
        return (
            [] if is_test and not take_drugs(fold(column.name))[0] else [Sign(drug, None) for drug in drugs]
        )
    if column.heading.topic not in _MAY_BE_DOSES or _EXCRETION.search(fold(column.name)):
        return []
    unnamed = list(filterfalse(drugs_named, texts[:_GLANCE]))
    return [SOME_HORMONE] if _holds_doses(block, column, _amounts(unnamed), results) else []


def _holds_doses(block: Block, column: Column, numbers: list[Number], results: list[Row]) -> bool:
    """Whether a column's numbers may be amounts of thyroid hormone. In mg, those are below 1."""
    if not numbers or names_measurement(column.name):
        return False
    amounts = [number.value for number in numbers]
    if _in_milligrams(column.name) or all(number.unit == "mg" for number in numbers):
        return max(amounts) < 1
    if column.heading.topic is Topic.DOSE or is_dose_unit(column.name):
        return True
    beside_results = [cell for row in results if not is_missing(cell := row.cell(column.position))]
    if not beside_results:
        return all(amount % 12.5 == 0 and amount <= _LARGEST_TEST_DOSE for amount in amounts)
    # One weight or pulse in ten is also a tablet's strength, so among several unknown columns a single
    # such number shows nothing.
    is_telling = (
        len(block.about(Topic.UNKNOWN)) < 2 or len(set(beside_results)) > 1 or len(beside_results) > 2
    )
    amounts += [0.0] if "0" in beside_results else []
    return is_telling and are_tablets(amounts) and all(map(parse_dosage, beside_results[:_GLANCE]))


def _dose_tests(block: Block, test: Column, vocabulary: Vocabulary) -> dict[str, bool]:
    """The unrecognised tests that may be drugs, each with whether it is taken for thyroid hormone.

    That needs a name such as "Dose", since a unit such as µg a day is also that of much that is measured.
    """
    units = block.with_role("unit")
    ranges = block.about(Topic.RANGE)
    found = {}
    for name, row in dict(zip(block.cells(test), block.rows, strict=True)).items():
        topic = vocabulary(name).topic
        if topic not in _MAY_BE_DOSES or is_injection(name):
            continue
        unit = next(filter(is_dose_unit, (name, *(row.cell(column.position) for column in units))), "")
        is_measured = _EXCRETION.search(fold(f"{name} {unit}")) or any(row.cell(c.position) for c in ranges)
        if topic is Topic.DOSE or (unit and topic is Topic.DRUG):
            found[name] = not _in_milligrams(unit)
        elif unit and not is_measured:
            found[name] = False
    return found
