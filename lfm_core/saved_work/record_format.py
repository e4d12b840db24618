"""A record and a corrected file in saved work. Every key here is promised: add, but never rename."""

import math
import sys

import numpy as np

from lfm_core.errors import InputError
from lfm_core.reading.limits import MAX_FILE_BYTES, MAX_RESULTS, MAX_SAMPLES
from lfm_core.reading.open_file import OpenFile
from lfm_core.reading.options import ReadOptions
from lfm_core.records.clock import date_at
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import (
    Correction,
    DailyDose,
    Dose,
    Kind,
    Notice,
    Person,
    Prescription,
    Record,
    SampleContext,
)
from lfm_core.saved_work.shapes import (
    DATE,
    FLAG,
    TEXT,
    Shape,
    converted,
    list_of,
    mapping_of,
    number,
    object_of,
    one_of,
    optional,
    packed,
    row_of,
    whole,
)

# Any two dates of the calendar are less far apart than this, so a mistyped year fits too.
HOURS = number(-1e8, 1e8)
# A record itself refuses a level of 0.
AMOUNT = number(0, sys.float_info.max)
CLOCK = number(0, 24)
HORMONE = one_of(HORMONES)


def _several(shape: Shape) -> Shape:
    return list_of(shape, MAX_RESULTS)


def _with_nulls(levels: np.ndarray) -> list[float | None]:
    return [None if math.isnan(level) else level for level in levels.tolist()]


def _with_nans(levels: tuple[float | None, ...]) -> np.ndarray:
    return np.array(levels, dtype=float)


def _unless_all_empty(contexts: tuple[SampleContext, ...]) -> tuple[SampleContext, ...]:
    """The contexts to save. Most files say nothing of any sample, and a record takes no contexts for that."""
    return contexts if any(context != SampleContext() for context in contexts) else ()


def _checked(record: Record) -> Record:
    """The record, if it holds a result and each of its samples falls on a day of the calendar."""
    if not record.measured:
        raise InputError("It holds no result of TSH, FT4 or FT3.")
    try:
        for time_h in record.time_h[[0, -1]]:
            date_at(record, time_h)
    except OverflowError as error:
        raise InputError(
            "Counted from its start_date, a sample falls outside the years 1 to 9999."
        ) from error
    return record


CONTEXT = object_of(
    SampleContext,
    {
        "reference_ranges": mapping_of(HORMONE, row_of(optional(AMOUNT), optional(AMOUNT))),
        "laboratory": optional(TEXT),
        "occasion": optional(TEXT),
        "has_clock": FLAG,
        "before_zero_h": optional(HOURS),
        "age_years": optional(AMOUNT),
        "remarks": _several(TEXT),
    },
)
PERSON = object_of(
    Person,
    {
        "label": optional(TEXT),
        "age_years": optional(AMOUNT),
        "birth_date": optional(DATE),
        "sex": optional(TEXT),
        "is_pregnant": FLAG,
        "attributes": mapping_of(TEXT, TEXT),
    },
)
DOSE = object_of(Dose, {"drug": TEXT, "time_h": HOURS, "micrograms": AMOUNT})
DAILY_DOSE = object_of(DailyDose, {"drug": TEXT, "micrograms": AMOUNT, "clock_h": CLOCK})
PRESCRIPTION = object_of(
    Prescription,
    {
        "drug": TEXT,
        "time_h": optional(HOURS),
        "micrograms_per_day": optional(AMOUNT),
        "is_change": FLAG,
        "words": optional(TEXT),
    },
)
NOTICE = object_of(
    Notice, {"code": TEXT, "message": TEXT, "subject": optional(TEXT), "reason": optional(TEXT)}
)
CORRECTION = object_of(Correction, {"what": TEXT, "old": TEXT, "new": TEXT})
RECORD_FIELDS = {
    "patient_id": optional(TEXT),
    "group": optional(TEXT),
    "source": optional(TEXT),
    "simulated": FLAG,
    "kind": optional(one_of(tuple(Kind))),
    "start_date": optional(DATE),
    "start_clock_h": optional(CLOCK),
    "occasions_are_dated": FLAG,
    "time_h": list_of(HOURS, MAX_SAMPLES),
    "values": mapping_of(HORMONE, converted(list_of(optional(AMOUNT), MAX_SAMPLES), _with_nulls, _with_nans)),
    "censoring": mapping_of(HORMONE, list_of(whole(-1, 1), MAX_SAMPLES)),
    "from_total": converted(_several(HORMONE), sorted, frozenset),
    "contexts": converted(_several(CONTEXT), _unless_all_empty, tuple),
    "doses": _several(DOSE),
    "daily_doses": _several(DAILY_DOSE),
    "prescriptions": _several(PRESCRIPTION),
    "injections_h": _several(HOURS),
    "corrections": _several(CORRECTION),
    "notices": _several(NOTICE),
    "person": PERSON,
    "written_units": mapping_of(HORMONE, TEXT),
}
RECORD = converted(object_of(Record, RECORD_FIELDS), lambda record: record, _checked)

OPTION_FIELDS = {
    "columns": mapping_of(TEXT, TEXT),
    "units": mapping_of(TEXT, TEXT),
    "date_order": optional(TEXT),
    "start_time": optional(TEXT),
    "time_zone": optional(TEXT),
    "sheet": optional(TEXT),
    "answers": mapping_of(TEXT, TEXT),
    "values": converted(
        _several(row_of(whole(0, 10**9), TEXT, TEXT)),
        lambda cells: [(*place, text) for place, text in cells.items()],
        lambda rows: {(row, column): text for row, column, text in rows},
    ),
}
FILE = object_of(
    OpenFile,
    {"name": TEXT, "options": object_of(ReadOptions, OPTION_FIELDS), "content": packed(MAX_FILE_BYTES)},
)
