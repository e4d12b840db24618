"""Asking for a moment or a day in the terms that the record has: dates, clock times, or elapsed time.

`verb` begins each label, as in "Injected on day", and so tells the widgets of one page apart.
"""

from datetime import date, time

import streamlit as st

from lfm_core.records.clock import clock_text
from lfm_core.records.entered import hours_at
from lfm_core.records.record import Record

EARLIEST = date(1900, 1, 1)
LATEST = date(2300, 1, 1)
# A record no longer than this is timed in minutes, as a TRH test is.
SHORT_RECORD_H = 4.0


def moment_input(record: Record, verb: str, usual_clock_h: float | None = None) -> float:
    """Ask for a moment, and return it in hours since the first sample.

    The inputs start at the usual time of day, or else at that of the first sample.
    """
    if record.start_clock_h is None and record.start_date is None:
        if record.time_h[-1] <= SHORT_RECORD_H:
            return st.number_input(f"{verb}, in minutes after the first sample", value=0, step=5) / 60
        return st.number_input(f"{verb}, in hours after the first sample", value=0.0, step=1.0)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        day_h = day_input(record, f"{verb} on")
        if record.start_clock_h is None:
            return day_h + st.number_input(f"{verb}, in minutes after its first sample", value=0, step=5) / 60
        return day_h + clock_input(verb, record.start_clock_h if usual_clock_h is None else usual_clock_h)


def day_input(record: Record, words: str) -> float:
    """Ask for a day, and return its start in hours since the first sample."""
    if record.start_date is not None:
        return hours_at(
            record, st.date_input(words, record.start_date, EARLIEST, LATEST, format="YYYY-MM-DD")
        )
    day = st.number_input(f"{words} day", value=1, help="Day 1 is that of the first sample.")
    return 24 * (day - 1) - (record.start_clock_h or 0.0)


def clock_input(verb: str, clock_h: float) -> float:
    """Ask for a time of day, and return it in hours after midnight."""
    clock = st.time_input(f"{verb} at", time.fromisoformat(clock_text(clock_h)), step=300)
    return clock.hour + clock.minute / 60
