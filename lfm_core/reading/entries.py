"""The seam between formats and records: every format hands over an `Extract` of plain entries."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import Enum, auto
from typing import NamedTuple

from lfm_core.reading.assumptions import Assumption
from lfm_core.reading.cells.meanings import Heading
from lfm_core.reading.cells.moments import HOUR, Moment, WrittenDate, settled_date
from lfm_core.reading.cells.numbers import Number
from lfm_core.reading.cells.ranges import Range
from lfm_core.reading.options import HORMONE_ROLES
from lfm_core.reading.results import ColumnUse
from lfm_core.reading.text import listing, place, quoted
from lfm_core.records.hormones import DRUG_HORMONES, HORMONES
from lfm_core.records.record import Correction, Notice
from lfm_core.records.units import FREE_OF_TOTAL


class Status(Enum):
    """Of the results for one test and time, those of the latest of these stages are used."""

    PRELIMINARY = auto()
    FINAL = auto()
    CORRECTED = auto()
    WITHDRAWN = auto()


class AmountKind(Enum):
    """What the amount of a drug means."""

    UNSTATED = "to be judged from the times"
    SINGLE = "one dose at the stamp"
    REMARK = "free text that names the drug; `number` is what it seems to say"
    DAILY = "the daily mean that was being taken at the stamp; with no stamp, throughout"
    CHANGE = "the daily mean from the stamp on; 0 is a stop"


class Setting(NamedTuple):
    """What a file says about a draw besides its time."""

    laboratory: str | None = None
    occasion: str | None = None
    group: str | None = None


@dataclass(eq=False, slots=True)
class Stamp:
    """The time of a draw, and where it is written."""

    moment: Moment
    text: str
    row: int
    column: str
    row_word: str = "row"

    @property
    def place(self) -> str:
        return place(self.row, self.column, self.row_word)


@dataclass(eq=False, slots=True)
class Entry:
    """A result or a dose, at the `row` and `column` by which messages and corrections know it.

    `label` is its column's or test's name, and `role` one of RESULT_ROLES. `number` is None where `text` is
    no number: a result is then reported as left out, and a drug is taken in an unknown amount.
    `reference_range` is in the result's own unit. `notices` reach this patient if the entry is used.
    `delay_h` is the time point in a name such as "TSH 30 min", which parts results that share a stamp.
    Assembly fills in the fields from `value` on. The user is told of a `skipped` entry unless `expected`.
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
    status: Status = Status.FINAL
    schedule: AmountKind = AmountKind.UNSTATED
    reference_range: Range | None = None
    setting: Setting = field(default=Setting())
    notices: tuple[Notice, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    heading: Heading = field(default=Heading())
    row_word: str = "row"
    delay_h: float | None = None
    value: float | None = None
    censoring: int = 0
    time_h: float | None = None
    skipped: str | None = None
    expected: bool = False
    suspect: bool = False

    @property
    def place(self) -> str:
        return place(self.row, self.column, self.row_word)

    @property
    def hormone(self) -> str | None:
        """The hormone that this result or dose bears on; None for an antithyroid drug."""
        return (
            self.role
            if self.role in HORMONES
            else FREE_OF_TOTAL.get(self.role) or DRUG_HORMONES.get(self.role)
        )

    @property
    def is_result(self) -> bool:
        """Whether it is a measurement that is used."""
        return bool(self.value) and self.role in HORMONE_ROLES

    def skip(self, reason: str, expected: bool = False) -> None:
        self.value, self.skipped, self.expected = None, reason, expected


@dataclass
class Extract:
    """What a file or one table holds.

    `facts` say in words how it was understood, by aspect ("File", "Layout", "Times"). `notices` concern
    every patient. `columns` lists the columns and tests whose role the user can change. `other_dates` hint
    at the date order. `corrections` are the user's, each with its row if it concerns one.
    """

    entries: list[Entry]
    facts: dict[str, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    other_dates: set[WrittenDate] = field(default_factory=set)
    simulated: bool = False
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    corrections: list[tuple[int | None, Correction]] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    lines: dict[int, str] = field(default_factory=dict)
    needs_confirmation: bool = False


def stamp_at(when: date | datetime, text: str, row: int, column: str, row_word: str = "row") -> Stamp:
    """For formats that give a whole date, with or without a time of day and an offset from UTC."""
    if not isinstance(when, datetime):
        return Stamp(Moment(settled_date(when)), text, row, column, row_word)
    clock_s, offset = when.hour * HOUR + when.minute * 60 + when.second, when.utcoffset()
    offset_s = None if offset is None else round(offset.total_seconds())
    return Stamp(Moment(settled_date(when), clock_s, offset_s), text, row, column, row_word)


def stamps_of(entries: list[Entry]) -> list[Stamp]:
    return list(dict.fromkeys(entry.stamp for entry in entries if entry.stamp))


def rows_of(entries: Iterable[Entry]) -> str:
    """Such as 'row 3 ("QNS"), row 9 ("lost")'."""
    return listing((f"{entry.row_word} {entry.row} ({quoted(entry.text)})" for entry in entries), 8)


def tell_patients(said: Iterable[tuple[Entry, str]], code: str, message: Callable[[str], str]) -> None:
    """Warn each patient of the texts beside their own entries only. `message` is given the rows, in words."""
    by_patient = defaultdict(list)
    for entry, text in said:
        by_patient[entry.patient].append((entry, text))
    for own in by_patient.values():
        notice = Notice(
            code, message(listing((f"row {entry.row} ({quoted(text)})" for entry, text in own), 8))
        )
        for entry, _ in own:
            entry.notices += (notice,)
