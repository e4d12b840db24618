"""The seam between formats and records: every format hands over an `Extract` of plain entries.

A format says only what is written, and where. Who is who, which version of a result holds, units, the
timeline and the course of each drug are then settled once, for all formats, in `assembly`.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import Enum, auto
from typing import NamedTuple

from lfm_core.reading.assumptions import Assumption
from lfm_core.reading.cells.dosages import dosages_in, is_denial
from lfm_core.reading.cells.meanings import PREGNANCY_WORDS, Heading
from lfm_core.reading.cells.moments import Moment, WrittenDate, moment_of
from lfm_core.reading.cells.numbers import Number
from lfm_core.reading.cells.ranges import Range
from lfm_core.reading.options import HORMONE_ROLES
from lfm_core.reading.results import ColumnUse
from lfm_core.reading.text import LONGEST_FIELD, any_of, fold, place
from lfm_core.records.hormones import DRUG_HORMONES, HORMONES
from lfm_core.records.record import Correction
from lfm_core.records.units import FREE_OF_TOTAL

# The role of an entry that is neither a result nor a dose. It brings remarks or assumptions to a patient.
NOTE = "note"
# What changes the meaning of any thyroid result, and so is kept from whatever text it stands in.
PREGNANCY = any_of(PREGNANCY_WORDS)
CIRCUMSTANCES = any_of(rf"{PREGNANCY_WORDS} biotin\w* vitamine?\s(?:b7|h) ビオチン 生物素")


class Status(Enum):
    """Where a result stands. The last four hold no usable value, and their text says why."""

    PRELIMINARY = "preliminary"
    FINAL = "final"
    CORRECTED = "corrected"
    CONFIRMED = "confirmed"  # The earlier value is now final, and need not be repeated.
    PENDING = "no result yet"
    CANCELLED = "cancelled"
    IN_ERROR = "entered in error"
    WITHDRAWN = "withdrawn by the laboratory"

    @property
    def is_void(self) -> bool:
        return self in (Status.CANCELLED, Status.IN_ERROR, Status.WITHDRAWN)


class Version(NamedTuple):
    """How a result was sent. Its versions share an `order`, if the sender gave one.

    `issued` puts the versions in sequence, in seconds, and `message` tells which of them came together.
    """

    order: str = ""
    issued: int | None = None
    message: int = 0


class AmountKind(Enum):
    """What the amount of a drug means."""

    UNSTATED = auto()  # It is judged from the times.
    SINGLE = auto()  # One dose was taken at the stamp.
    DAILY = auto()  # This daily mean was being taken at the stamp, or at a time that is not given.
    CHANGE = auto()  # This daily mean holds from the stamp on, and 0 is a stop.
    REMARK = auto()  # Free text names the drug, and the number is what it seems to say.


class Identity(NamedTuple):
    """A patient as one row or message describes them, in its own words.

    A `number` is unique only for its `issuer`. `other` is any further text that two descriptions of one
    person must share, such as a second number. `first_age` is that in the first row of the same age.
    """

    number: str | None = None
    issuer: str = ""
    name: str = ""
    birth: str = ""
    sex: str = ""
    other: str = ""
    first_age: str = ""

    def traits(self) -> dict[str, str]:
        """What two descriptions of one person cannot differ in, made comparable. "" is not known."""
        sex = fold(self.sex)[:1]
        known_sex = "" if sex in ("u", "o", "?") else sex
        return {
            "name": fold(self.name),
            "date of birth": self.birth,
            "sex": known_sex,
            "age": self.first_age,
            "source": self.other,
        }

    @staticmethod
    def differences(descriptions: "Collection[Identity]") -> list[str]:
        """The traits in which some of these descriptions contradict each other."""
        known = {pair for each in descriptions for pair in each.traits().items() if pair[1]}
        known |= {("issuer", each.issuer) for each in descriptions}
        return sorted(trait for trait, count in Counter(trait for trait, _ in known).items() if count > 1)


class Setting(NamedTuple):
    """What a file says about a draw besides its time. `attributes` pairs a column's name with its text."""

    laboratory: str | None = None
    occasion: str | None = None
    group: str | None = None
    age_years: float | None = None
    attributes: tuple[tuple[str, str], ...] = ()


@dataclass(eq=False, slots=True)
class Stamp:
    """A time, and where it is written."""

    moment: Moment
    text: str
    row: int
    column: str
    row_word: str = "row"

    @property
    def place(self) -> str:
        return place(self.row, self.column, self.row_word)


class Period(NamedTuple):
    """How long an order for a drug runs. An `end` without a time of day includes its day.

    One that `has_ended` on an unknown day may still be sure until some time. Its `end` is then not exact.
    """

    end: Stamp | None = None
    is_exact: bool = True
    has_ended: bool = False


@dataclass(eq=False, slots=True)
class Entry:
    """A result, a statement of medication or a note, at the `row` and `column` by which the user knows it.

    `label` is its column's or test's name, and `role` is one of RESULT_ROLES or NOTE. `number` is None where
    `text` is no number: a result is then left out, and a drug is taken in an unknown amount.
    `reference_range` is in the result's own unit. `delay_h` is the time point in a name such as
    "TSH 30 min". `words` is a regimen as it was written. `remarks` are the comments on the sample.
    A dose that the user added `is_entered`.

    Assembly fills in the fields from `value` on. The user is told of a `skipped` entry unless that is
    `expected`, and of the `assumptions` of any other.
    """

    row: int
    column: str
    label: str
    role: str
    text: str
    number: Number | None
    unit: str | None
    patient: str | None
    stamp: Stamp | None
    row_word: str = "row"
    heading: Heading = field(default=Heading())
    identity: Identity = field(default=Identity())
    setting: Setting = field(default=Setting())
    status: Status = Status.FINAL
    version: Version | None = None
    reference_range: Range | None = None
    delay_h: float | None = None
    schedule: AmountKind = AmountKind.UNSTATED
    period: Period | None = None
    words: str | None = None
    remarks: tuple[str, ...] = ()
    is_entered: bool = False
    assumptions: tuple[Assumption, ...] = ()
    value: float | None = None
    censoring: int = 0
    time_h: float | None = None
    end_h: float | None = None
    skipped: str | None = None
    expected: bool = False
    suspect: bool = False

    @property
    def place(self) -> str:
        return place(self.row, self.column, self.row_word)

    @property
    def hormone(self) -> str | None:
        """The hormone that this result or dose bears on; None for an antithyroid drug."""
        if self.role in HORMONES:
            return self.role
        return FREE_OF_TOTAL.get(self.role) or DRUG_HORMONES.get(self.role)

    @property
    def is_result(self) -> bool:
        """Whether it is a measurement that is used."""
        return bool(self.value) and self.role in HORMONE_ROLES

    @property
    def moment(self) -> Moment | None:
        return self.stamp.moment if self.stamp else None

    def skip(self, reason: str, expected: bool = False) -> None:
        """Leave this entry out."""
        self.value = None
        self.skipped = reason
        self.expected = expected


@dataclass
class Extract:
    """What a file holds.

    `facts` say in words how it was understood, by aspect ("File", "Layout", "Times"). `assumptions` are
    those that concern no entry in particular. `columns` lists the columns and tests whose role the user can
    change. `other_dates` hint at the date order. `corrections` are the user's, each with the row, or the
    folded name of the column, that it concerns. `lines` and `needs_confirmation` go on to the `Reading`.
    """

    entries: list[Entry]
    facts: dict[str, str] = field(default_factory=dict)
    assumptions: list[Assumption] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    other_dates: set[WrittenDate] = field(default_factory=set)
    simulated: bool = False
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    corrections: list[tuple[int | str | None, Correction]] = field(default_factory=list)
    lines: dict[int, str] = field(default_factory=dict)
    needs_confirmation: bool = False


def assume(entries: Iterable[Entry], assumption: Assumption) -> None:
    """Record that an assumption concerns these entries, and so their rows and their patients."""
    for entry in entries:
        entry.assumptions += (assumption,)


def placed(assumption: Assumption, entries: list[Entry]) -> Assumption:
    """The assumption in the rows of these entries."""
    return assumption.at(((entry.row, entry.text) for entry in entries), entries[0].row_word)


def remark_on(name: str, answer: str) -> str | None:
    """The remark that a column or a test about a pregnancy or biotin makes with one answer."""
    if is_denial(answer):
        return "not pregnant" if PREGNANCY.search(fold(name)) else None
    return f"{name}: {answer}"


def mention_entries(
    text: str, row: int, column: str, patient: str | None, stamp: Stamp | None, row_word: str = "row"
) -> list[Entry]:
    """An entry for each thyroid drug that free text names, and a note if it names a pregnancy or biotin."""
    short = text[:LONGEST_FIELD]
    entries = [
        Entry(
            row,
            column,
            column,
            drug,
            short,
            number,
            None,
            patient,
            stamp,
            row_word,
            schedule=AmountKind.REMARK,
        )
        for drug, number in dosages_in(text).items()
    ]
    if CIRCUMSTANCES.search(fold(short)):
        entries.append(
            Entry(row, "", column, NOTE, short, None, None, patient, stamp, row_word, remarks=(short,))
        )
    return entries


def stamp_at(when: date | datetime, text: str, row: int, column: str, row_word: str = "row") -> Stamp:
    """The stamp of a whole date, with or without a time of day and an offset from UTC."""
    return Stamp(moment_of(when), text, row, column, row_word)


def stamps_of(entries: Iterable[Entry]) -> list[Stamp]:
    """The distinct stamps of these entries, in their order."""
    return list(dict.fromkeys(entry.stamp for entry in entries if entry.stamp))
