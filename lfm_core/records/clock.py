"""Times as a reader wants them: on the clock and the calendar where the record allows."""

from datetime import date, timedelta

from lfm_core.records.record import Record

NIGHT_START_H = 22.0
NIGHT_END_H = 6.0


def clock_text(hours_after_midnight: float) -> str:
    """A time of day, such as "23:30"."""
    minutes = round(hours_after_midnight * 60) % (24 * 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def date_at(record: Record, time_h: float) -> date | None:
    """The date at some hours after the first sample; None if the record has no dates."""
    minutes = round(((record.start_clock_h or 0) + time_h) * 60)
    return record.start_date and record.start_date + timedelta(minutes // (24 * 60))


def describe_time(record: Record, time_h: float) -> str:
    """A time as "23:30", "23:30 on day 2" or "23:30 on 2025-03-04", or without a clock as "14.5 h".

    Hours and days count from the record's own first sample, as an occasion keeps the times of the whole.
    """
    first_h = record.time_h[0]
    span_h = record.time_h[-1] - record.time_h[0]
    if record.start_date is not None and record.occasions_are_dated and span_h > 7 * 24:
        day = str(date_at(record, time_h))
        return (
            day if record.start_clock_h is None else f"{clock_text(record.start_clock_h + time_h)} on {day}"
        )
    if record.start_clock_h is None:
        elapsed_h = float(time_h - first_h)
        return f"{elapsed_h * 60:.0f} min" if span_h <= 3 else f"{round(elapsed_h, 1):g} h"
    hours = (record.start_clock_h + first_h) % 24 + time_h - first_h
    if span_h <= 25 or (span_h > 7 * 24 and not record.occasions_are_dated):
        return clock_text(hours)
    return f"{clock_text(hours)} on day {int(round(hours * 60) // 1440) + 1}"
