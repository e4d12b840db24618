"""What the reader hands back: the records, and an account of how the file was understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lfm_core.reading.assumptions import Assumption, Standing
from lfm_core.reading.containers.grid import Row
from lfm_core.records.record import Record


class ColumnUse(NamedTuple):
    """The role given to a column, or to a test that is named in a row. `name` is its key in corrections."""

    name: str
    role: str
    unit: str | None = None
    is_test: bool = False


class ValueRead(NamedTuple):
    """One result or dose. `row` and `column` are its key in corrections.

    `value` is in mIU/L or pmol/L of the free hormone, or µg for a dose; None where `skipped` says why.
    `suspect` marks a value that looks like a code for "missing". `unit` is the one that `text` was read in.
    """

    row: int
    column: str
    patient: str | None
    time_text: str
    time_h: float | None
    role: str
    text: str
    value: float | None
    censoring: int
    skipped: str | None
    suspect: bool = False
    unit: str | None = None


@dataclass(frozen=True)
class Reading:
    """One record for each patient, in the order of the file, and how the file was understood.

    `understood` maps "Layout", "Times" and so on to plain words. `assumptions` holds each cause once for the
    whole file, with all its rows. `lines` are the numbered lines of a message or a report. A report's
    reading always `needs_confirmation`.
    """

    records: tuple[Record, ...]
    understood: Mapping[str, str]
    sheets: tuple[str, ...]
    sheet: str | None
    columns: tuple[ColumnUse, ...]
    values: tuple[ValueRead, ...]
    assumptions: tuple[Assumption, ...] = ()
    lines: Mapping[int, str] = field(default_factory=dict)
    needs_confirmation: bool = False

    @property
    def stated(self) -> tuple[Assumption, ...]:
        """What the user should check: all that was left out, and all that was assumed on weak evidence."""
        return tuple(each for each in self.assumptions if each.standing is Standing.STATED)

    @property
    def of_file(self) -> tuple[Assumption, ...]:
        """The stated assumptions that belong to the file, since no record may hold them."""
        return tuple(each for each in self.stated if each.belongs_to_file)

    @property
    def is_clean(self) -> bool:
        """Whether there is nothing to check or to confirm."""
        return not (self.stated or self.needs_confirmation)


@dataclass(frozen=True)
class Preview:
    """The table as written. Each row has one cell per column that is not a test."""

    sheets: tuple[str, ...]
    sheet: str | None
    columns: tuple[ColumnUse, ...]
    rows: tuple[Row, ...]
