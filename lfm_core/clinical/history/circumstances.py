"""Who the patient was at each visit: a child, pregnant or neither, and whether the assays were disturbed.

The record holds what the file and the user said. This module decides what that means on each date, and so
whether adult ranges, indices and limits of change apply.
"""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from lfm_core.clinical.history.remarks import (
    Pregnancy,
    biotin_goes_on,
    interferents_in,
    names_an_infant,
    pregnancy_in,
)
from lfm_core.records.clock import date_at
from lfm_core.records.record import Record, SampleContext

ADULT_AGE_YEARS = 18
# Beside a younger child, a word on pregnancy is about the mother's.
YOUNGEST_PREGNANCY_YEARS = 12
HOURS_A_WEEK = 7 * 24
HOURS_A_YEAR = 365.25 * 24
# Gestational age counts from the last period, two weeks before conception. A test shows it from week 4.
CONCEPTION_WEEK = 2
EARLIEST_KNOWN_WEEK = 4
TERM_WEEK = 40


class Stage(StrEnum):
    """The stage of life, which decides whose reference ranges apply. By default it is adulthood."""

    ADULT = "adult"
    CHILD = "child"
    PREGNANT = "pregnant"


class Circumstances(NamedTuple):
    """The patient at one visit.

    `is_inferred` marks a pregnancy that is stated only at another visit, and would span this one.
    """

    stage: Stage = Stage.ADULT
    age_years: float | None = None
    interferents: tuple[str, ...] = ()
    is_inferred: bool = False


def circumstances_of(
    record: Record, times_h: Sequence[float], contexts: Sequence[SampleContext]
) -> list[Circumstances]:
    """Give the circumstances of each visit, from the visits' times and what the file says beside them."""
    statements = [pregnancy_in(context.remarks) for context in contexts]
    spanned = _within_a_pregnancy(times_h, statements) if record.occasions_are_dated else set()
    found = []
    is_on_biotin = False
    for position, statement in enumerate(statements):
        own = _apart_from_pregnancy(record, times_h[position], contexts[position])
        is_stated = record.person.is_pregnant or (statement is not None and statement.is_pregnant)
        is_infant = own.stage is Stage.CHILD and (own.age_years or 0) < YOUNGEST_PREGNANCY_YEARS
        if (is_stated or position in spanned) and not is_infant:
            own = own._replace(stage=Stage.PREGNANT, is_inferred=not is_stated)
        goes_on = biotin_goes_on(contexts[position].remarks)
        if goes_on is not None:
            is_on_biotin = goes_on
        elif is_on_biotin:
            own = own._replace(interferents=("biotin", *own.interferents))
        found.append(own)
    return found


def _apart_from_pregnancy(record: Record, time_h: float, context: SampleContext) -> Circumstances:
    """Work out the age and the interferents, which need no other visit."""
    age_years = _age_at(record, time_h, context)
    is_child = names_an_infant(context.remarks) if age_years is None else age_years < ADULT_AGE_YEARS
    stage = Stage.CHILD if is_child else Stage.ADULT
    return Circumstances(stage, age_years, interferents_in(context.remarks))


def _age_at(record: Record, time_h: float, context: SampleContext) -> float | None:
    """Give the age in years: by the date of birth, or as written here, or counted on from another sample."""
    born = record.person.birth_date
    day = date_at(record, time_h) if born else None
    if born and day and day >= born:
        # By the calendar, so that the 18th birthday is the first adult day whatever the leap years.
        whole_years = day.year - born.year - ((day.month, day.day) < (born.month, born.day))
        return min(max((day - born).days / 365.25, whole_years), whole_years + 0.999)
    if context.age_years is not None:
        return context.age_years
    known = _first_known_age(record)
    if known is None:
        return None
    since_h, age_years = known
    elapsed_h = time_h - since_h if record.occasions_are_dated else 0.0
    return max(age_years + elapsed_h / HOURS_A_YEAR, 0.0)


def _first_known_age(record: Record) -> tuple[float, float] | None:
    """Find a time at which the age is known, and that age."""
    if record.person.age_years is not None:
        return 0.0, record.person.age_years
    for time_h, context in zip(record.time_h, record.contexts, strict=True):
        if context.age_years is not None:
            return float(time_h), context.age_years
    return None


def _within_a_pregnancy(times_h: Sequence[float], statements: Sequence[Pregnancy | None]) -> set[int]:
    """Find the visits that say nothing of pregnancy, but lie within one that a neighbouring visit states.

    A pregnancy runs on to term, and back to conception if its week is given, until a visit says otherwise.
    """
    spanned = set()
    for position, statement in enumerate(statements):
        if statement is None or not statement.is_pregnant:
            continue
        week = statement.weeks or EARLIEST_KNOWN_WEEK
        conception_h = times_h[position] - (week - CONCEPTION_WEEK) * HOURS_A_WEEK
        term_h = times_h[position] + (TERM_WEEK - week) * HOURS_A_WEEK
        for neighbours in (range(position - 1, -1, -1), range(position + 1, len(statements))):
            for other in neighbours:
                if statements[other] is not None or not conception_h <= times_h[other] <= term_h:
                    break
                spanned.add(other)
    return spanned
