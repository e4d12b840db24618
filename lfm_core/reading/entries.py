"""The form that every layout is brought to: one entry per result cell."""

from dataclasses import dataclass, field

from lfm_core.errors import InputError
from lfm_core.reading.analytes import Heading
from lfm_core.reading.moments import Moment, WrittenDate
from lfm_core.reading.numbers import Number
from lfm_core.reading.results import ColumnUse
from lfm_core.reading.text import place, quoted
from lfm_core.records.record import Notice


@dataclass(eq=False, slots=True)
class Stamp:
    """The time of a draw, and where it is written."""

    moment: Moment
    text: str
    row: int
    column: str

    @property
    def place(self) -> str:
        return place(self.row, self.column)


@dataclass(eq=False, slots=True)
class Entry:
    """A result or a dose. `label` is its column's or test's name. Later steps fill in the defaults.

    An entry with a `skipped` reason is left out; the user is told unless it is `expected`.
    """

    row: int
    column: str
    label: str
    heading: Heading
    text: str
    number: Number | None
    unit: str | None
    patient: str | None
    stamp: Stamp | None
    role: str
    value: float | None = None
    censoring: int = 0
    time_h: float | None = None
    skipped: str | None = None
    expected: bool = False
    notice: Notice | None = None

    @property
    def place(self) -> str:
        return place(self.row, self.column)

    def skip(self, reason: str, expected: bool = False) -> None:
        self.value, self.skipped, self.expected = None, reason, expected


@dataclass
class Extract:
    """What one table holds. `notices` concern every patient; `other_dates` hint at the date order."""

    entries: list[Entry]
    columns: list[ColumnUse]
    times: str
    notices: list[Notice] = field(default_factory=list)
    other_dates: set[WrittenDate] = field(default_factory=set)


def unreadable_time(row: int, column: str, text: str) -> InputError:
    return InputError(
        f"{place(row, column)}: {quoted(text)} is not a time or date like the others. Correct it to a form "
        'such as 09:00, 2025-03-04 09:00 or a number of hours, or give the column the role "ignore".'
    )
