"""Numbers, times and names as a reader wants them. The rest of `words` builds its sentences from these."""

from collections.abc import Callable, Collection

import numpy as np

from lfm_core.clinical.findings import doubt_about
from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.records.clock import clock_text, date_at, describe_time
from lfm_core.records.hormones import LABELS
from lfm_core.records.phrases import counted, listed
from lfm_core.records.record import Record

WEEK_H = 7 * 24
CENSORING_SIGNS = {-1: "<", 0: "", 1: ">"}
STATUS_WORDS = {
    "ok": "Fitted",
    "poor_fit": "Poor fit",
    "undetermined": "Undetermined",
    "levels_only": "Levels only",
    "failed": "Failed",
}


def number(value: float, digits: int = 3) -> str:
    """Round to significant digits, with no exponent, trailing zero or negative zero."""
    return np.format_float_positional(value + 0.0, digits, unique=False, fractional=False, trim="-")


def from_to(low: float, high: float, show: Callable[[float], str] = number) -> str:
    return f"{show(low)} to {show(high)}"


def with_interval(value: Uncertain, show: Callable[[float], str] = number) -> str:
    """Give an estimate with its interval, as in "1.4 (1.2 to 1.7)"."""
    return f"{show(value.estimate)} ({from_to(value.lower, value.upper, show)})"


def relative(level: float) -> str:
    """Give a level of TRH to the one decimal that its uncertainty warrants."""
    return f"{round(level, 1) + 0.0:.1f}"


def duration(hours: float) -> str:
    return f"{hours * 60:.0f} min" if abs(hours) < 2 else f"{hours:.1f} h"


def time_of_day(record: Record, time_h: float) -> str:
    """Give a time that recurs daily, to the nearest ten minutes."""
    if record.start_clock_h is None:
        return f"{time_h % 24:.1f} h"
    return clock_text(round((record.start_clock_h + time_h) * 6) / 6)


def visit_time(record: Record, time_h: float) -> str:
    """Name the sample at this time by no more than the file says: its occasion, date or clock time."""
    context = record.contexts[min(int(np.searchsorted(record.time_h, time_h)), len(record.time_h) - 1)]
    has_clock = record.start_clock_h is not None and context.has_clock
    clock = f" {clock_text((record.start_clock_h or 0.0) + time_h)}" if has_clock else ""
    if not record.occasions_are_dated:
        return (context.occasion or "undated") + clock
    if record.start_date is not None or record.time_h[-1] > WEEK_H:
        return day_text(record, time_h) + clock
    is_only_draw = record.start_clock_h is None and record.time_h[-1] == 0
    return "undated" if is_only_draw else describe_time(record, time_h)


def visit_day(record: Record, time_h: float) -> str:
    """Name a visit within a sentence: by its date alone, unless a short record needs the hour."""
    if not record.occasions_are_dated:
        return f"“{visit_time(record, time_h)}”"
    if record.time_h[-1] - record.time_h[0] > WEEK_H:
        return day_text(record, time_h)
    return visit_time(record, time_h)


def day_text(record: Record, time_h: float) -> str:
    """Give the date, or else the day counted from that of the first sample."""
    if (day := date_at(record, time_h)) is not None:
        return day.isoformat()
    days = int(((record.start_clock_h or 0) + time_h + 1e-6) // 24)
    return f"day {days + 1}" if days >= 0 else f"{counted(-days, 'day')} before the first sample"


def patient_name(record: Record, position: int = 0) -> str:
    """Give the label that the user typed, or the file's name for the patient, or else their number.

    `position` counts from 0 in the cohort.
    """
    return record.person.label or record.patient_id or f"Patient {position + 1}"


def standing(analysis: Analysis) -> str:
    """Give the key of STATUS_WORDS: the status, with doubtful fits set apart."""
    return doubt_about(analysis) or analysis.status


def sampling_text(record: Record) -> str:
    """Count the draws, as in "25 draws over 24 h"."""
    return counted(len(np.unique(record.time_h)), "draw") + over(record, float(np.ptp(record.time_h)))


def over(record: Record, span_h: float) -> str:
    """Give a span, as in " over 2.2 years". It is empty for a moment, or if the time is not known."""
    if span_h == 0 or not record.occasions_are_dated:
        return ""
    days = span_h / 24
    if days >= 730:
        return f" over {round(days / 365.25, 1):g} years"
    if days > 4:
        return f" over {days / 30.44:.0f} months" if days >= 120 else f" over {days:.0f} days"
    return f" over {duration(span_h).replace('.0', '')}"


def hormone_names(hormones: Collection[str]) -> str:
    """List hormones in their usual order, as in "TSH and FT4"."""
    return listed([label for hormone, label in LABELS.items() if hormone in hormones])


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]


def share_text(share: float) -> str:
    """Give a share as a percentage, such as "25 %" for 0.25."""
    return f"{round(100 * share)} %"


def signed_percent(value: float, decimals: int = 0) -> str:
    """Give a percentage with its sign, as in "+18 %" or "−42 %"."""
    return f"{round(value, decimals) + 0.0:+,.{decimals}f} %".replace("-", "−").replace("+0 ", "0 ")
