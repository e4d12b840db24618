"""Whatever is saved must open again, unchanged."""

from datetime import date

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st

from lfm_core import AnalysisSettings, DailyDose, Dose, InputError, Record
from lfm_core.records.record import Correction, Notice, Person, Prescription, SampleContext
from lfm_core.saved_work.work import Work
from lfm_core.saved_work.work_file import work_from_json, work_to_json
from tests.saved_work.test_work_file import unfolded

TEXT = st.text(max_size=6)
POSITIVE = st.floats(min_value=0, exclude_min=True, allow_infinity=False)
HOURS = st.floats(-8e7, 8e7)
DRUG = st.sampled_from(["levothyroxine", "liothyronine"])


def a_few(strategy):
    return st.lists(strategy, max_size=2).map(tuple)


def maybe(strategy):
    return st.none() | strategy


@st.composite
def records(draw):
    """Samples on any days of the calendar, as a mistyped year gives them, with any positive levels."""
    days = sorted(draw(st.lists(st.dates(), min_size=1, max_size=3)))

    def for_each_sample(strategy):
        return [draw(strategy) for _ in days]

    ranges = st.dictionaries(st.just("tsh"), st.tuples(maybe(POSITIVE), maybe(POSITIVE)))
    return Record(
        np.array([24.0 * (day - days[0]).days for day in days]),
        {"tsh": for_each_sample(POSITIVE), "ft4": for_each_sample(POSITIVE | st.just(np.nan))},
        {"tsh": for_each_sample(st.integers(-1, 1))},
        patient_id=draw(maybe(TEXT)),
        start_date=draw(maybe(st.just(days[0]))),
        start_clock_h=draw(maybe(st.floats(0, 23.9))),
        doses=draw(a_few(st.builds(Dose, DRUG, HOURS, POSITIVE))),
        daily_doses=draw(a_few(st.builds(DailyDose, DRUG, POSITIVE, st.floats(0, 24)))),
        prescriptions=draw(a_few(st.builds(Prescription, DRUG, maybe(HOURS), maybe(POSITIVE), words=TEXT))),
        notices=draw(a_few(st.builds(Notice, TEXT, TEXT))),
        corrections=draw(a_few(st.builds(Correction, TEXT, TEXT, TEXT))),
        contexts=tuple(for_each_sample(st.builds(SampleContext, ranges, remarks=a_few(TEXT)))),
        person=draw(st.builds(Person, maybe(TEXT), maybe(POSITIVE), maybe(st.dates()))),
    )


def saved(record):
    return work_to_json(Work((record,), (AnalysisSettings(),))).encode()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(records())
@example(Record([0.0, 1800 * 8766.0], {"tsh": [2.0, 3.0]}, start_date=date(224, 5, 6)))
def test_any_record_opens_as_it_was_saved(record):
    assert unfolded(work_from_json(saved(record)).records[0]) == unfolded(record)


def test_what_could_not_be_opened_is_not_written():
    with pytest.raises(InputError, match=r"not saved.*time_h\[1\]"):
        saved(Record([0.0, 1e12], {"tsh": [2.0, 3.0]}))
