"""A record and a corrected file in saved work. Every key here is promised: add, but never rename."""

import math

import numpy as np

from lfm_core.errors import InputError
from lfm_core.reading.limits import MAX_FILE_BYTES, MAX_RESULTS, MAX_SAMPLES
from lfm_core.reading.open_file import OpenFile
from lfm_core.reading.options import ReadOptions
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
    FLAG,
    TEXT,
    Shape,
    converted,
    day,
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

# Far beyond any patient, and well within what dates and logarithms can take.
HOURS = number(-8e6, 8e6)
LEVEL, AMOUNT = number(1e-30, 1e30), number(0, 1e30)
CLOCK, HORMONE = number(0, 24), one_of(HORMONES)


def _several(shape: Shape) -> Shape:
    return list_of(shape, MAX_RESULTS)


def _with_nulls(levels: np.ndarray) -> list[float | None]:
    return [None if math.isnan(level) else level for level in levels.tolist()]


def _with_nans(levels: tuple[float | None, ...]) -> np.ndarray:
    return np.array(levels, dtype=float)


def _with_a_result(record: Record) -> Record:
    if not record.measured:
        raise InputError("It holds no result of TSH, FT4 or FT3.")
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
        "birth_date": optional(day(1, 9999)),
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
    "start_date": optional(day(1000, 9000)),
    "start_clock_h": optional(CLOCK),
    "occasions_are_dated": FLAG,
    "time_h": list_of(HOURS, MAX_SAMPLES),
    "values": mapping_of(HORMONE, converted(list_of(optional(LEVEL), MAX_SAMPLES), _with_nulls, _with_nans)),
    "censoring": mapping_of(HORMONE, list_of(whole(-1, 1), MAX_SAMPLES)),
    "from_total": converted(_several(HORMONE), sorted, frozenset),
    # Most files say nothing of any sample, and a record takes an empty list for that.
    "contexts": converted(
        _several(CONTEXT), lambda all_: all_ * any(c != SampleContext() for c in all_), tuple
    ),
    "doses": _several(DOSE),
    "daily_doses": _several(DAILY_DOSE),
    "prescriptions": _several(PRESCRIPTION),
    "injections_h": _several(HOURS),
    "corrections": _several(CORRECTION),
    "notices": _several(NOTICE),
    "person": PERSON,
    "written_units": mapping_of(HORMONE, TEXT),
}
RECORD = converted(object_of(Record, RECORD_FIELDS), lambda record: record, _with_a_result)

OPTION_FIELDS = {
    "columns": mapping_of(TEXT, TEXT),
    "units": mapping_of(TEXT, TEXT),
    "date_order": optional(TEXT),
    "start_time": optional(TEXT),
    "time_zone": optional(TEXT),
    "sheet": optional(TEXT),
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
