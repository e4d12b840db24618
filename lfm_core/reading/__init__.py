"""From a laboratory's file to one `Record` per patient, and back."""

from lfm_core.reading.assumptions import AmbiguousDateOrderError, Assumption, Choice, QuestionError, Standing
from lfm_core.reading.options import DATE_ORDERS, ROLES, UNIT_CHOICES, ReadOptions, time_zones
from lfm_core.reading.reader import preview, read
from lfm_core.reading.results import ColumnUse, Preview, Reading, ValueRead
from lfm_core.reading.several import combined
from lfm_core.reading.text import formula_safe
from lfm_core.reading.writing import template, write_record

__all__ = [
    "DATE_ORDERS",
    "ROLES",
    "UNIT_CHOICES",
    "AmbiguousDateOrderError",
    "Assumption",
    "Choice",
    "ColumnUse",
    "Preview",
    "QuestionError",
    "ReadOptions",
    "Reading",
    "Standing",
    "ValueRead",
    "combined",
    "formula_safe",
    "preview",
    "read",
    "template",
    "time_zones",
    "write_record",
]
