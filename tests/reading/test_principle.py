"""No small change to a file moves a result to another person or time, or changes a dose, without a word."""

from datetime import date, datetime, timedelta

import numpy as np
from hypothesis import Phase, given, settings, strategies as st

from lfm_core.reading import Reading
from lfm_core.reading.open_file import OpenFile

examples = settings(max_examples=40, phases=[Phase.generate], derandomize=True, deadline=None, database=None)
PEOPLE = (["7001", "7002", "7003"], ["Ines", "Olle", "Uma"], ["P-1", "P-2", "P-3"])
OTHER_TESTS = [
    ("Sodium", "139", "mmol/L"),
    ("Rheumatoid factor", "1:20", "titre"),
    ("Clearance", ">=90", "mL/min"),
    ("Dopamine", "250", "mcg/d"),
    ("Thyroxine binding globulin", "21", "mg/L"),
    ("Reverse T3", "15", "ng/dL"),
    ("Blood group", "A pos", ""),
    ("Last period", "2020-01-05", ""),
    ("Bleeding time", "04:30", "min"),
]


@st.composite
def visits(draw):
    """Visits in any order, each with its patient, time, dose, and a TSH that no other has."""
    names = draw(st.sampled_from(PEOPLE))
    people = draw(st.lists(st.sampled_from(names), min_size=2, max_size=7))
    weeks = draw(st.permutations(range(len(people))))
    return [
        {
            "patient": person,
            "time": datetime(2021, 3, 15, 8) + timedelta(weeks=5 * week, minutes=draw(st.integers(0, 200))),
            "tsh": round(1.1 + row / 10, 1),
            "dose": draw(st.sampled_from([0, 25, 50, 88, 100])),
        }
        for row, (person, week) in enumerate(zip(people, weeks, strict=True))
    ]


def table(rows, is_long):
    """The header, and then a row for each visit. The columns of patient, date and dose are 0, 1 and 3."""
    header = ["Patient", "Date", "Time", "Levothyroxine (µg/day)"]
    header += ["Test", "Result", "Unit"] if is_long else ["TSH (mIU/L)"]
    cells = [
        [v["patient"], f"{v['time']:%Y-%m-%d}", f"{v['time']:%H:%M}", str(v["dose"])]
        + (["TSH", str(v["tsh"]), "mIU/L"] if is_long else [str(v["tsh"])])
        for v in rows
    ]
    return [header, *cells]


def opened(cells):
    return OpenFile("lab.csv", "\n".join(map(",".join, cells)).encode())


def meaning(reading):
    """For each TSH: whose it is, when it was drawn, and the dose that is noted beside it."""
    found = {}
    for record in reading.records:
        start = datetime.combine(record.start_date or date.min, datetime.min.time())
        doses = {entry.time_h: entry.micrograms_per_day for entry in record.prescriptions}
        for time_h, tsh in zip(record.time_h.tolist(), record.values["tsh"].tolist(), strict=True):
            when = start + timedelta(minutes=round(60 * ((record.start_clock_h or 0) + time_h)))
            found[tsh] = record.patient_id, when, doses.get(time_h)
    return found


def truth(rows):
    return {v["tsh"]: (v["patient"], v["time"], v["dose"]) for v in rows}


def wrong_rows(reading, rows):
    """The rows, as the file numbers them, that were not read as they are meant."""
    found = meaning(reading)
    assert found.keys() <= truth(rows).keys()
    return {row for row, (tsh, meant) in enumerate(truth(rows).items(), 2) if found.get(tsh) != meant}


def named_rows(reading):
    return {row for assumption in reading.stated for row in assumption.rows}


@examples
@given(visits(), st.booleans())
def test_a_clean_file_is_read_without_a_word(rows, is_long):
    reading = opened(table(rows, is_long)).outcome
    assert (meaning(reading), reading.is_clean) == (truth(rows), True)


@examples
@given(visits(), st.booleans(), st.data())
def test_blanking_an_identifier_changes_only_rows_that_are_named(rows, is_long, data):
    cells = table(rows, is_long)
    cells[data.draw(st.integers(1, len(rows)))][0] = ""
    reading = opened(cells).outcome
    assert wrong_rows(reading, rows) <= named_rows(reading)


@examples
@given(visits(), st.booleans(), st.data())
def test_blanking_a_date_moves_no_result_to_another_day_or_person_unsaid(rows, is_long, data):
    cells = table(rows, is_long)
    cells[data.draw(st.integers(1, len(rows)))][1] = ""
    reading = opened(cells).outcome
    found = meaning(reading)
    for row, visit in enumerate(rows, 2):
        undated = datetime.combine(date.min, visit["time"].time())
        is_right = found.get(visit["tsh"], ())[:2] in [
            (visit["patient"], t) for t in (visit["time"], undated)
        ]
        assert is_right or row in named_rows(reading)


@examples
@given(
    visits(),
    st.booleans(),
    st.sampled_from([("Levothyroxine (µg/day)", 1), ("LT4 (mg/day)", 1e-3), ("Euthyrox (µg/week)", 7)]),
    st.integers(0, 4),
)
def test_repeating_a_dose_column_changes_no_dose(rows, is_long, copy, position):
    name, factor = copy
    cells = table(rows, is_long)
    for row, text in zip(cells, [name, *(f"{v['dose'] * factor:g}" for v in rows)], strict=True):
        row.insert(position, text)
    reading = opened(cells).outcome
    assert meaning(reading) == truth(rows)
    assert all(len(record.daily_doses) <= 1 for record in reading.records)


@examples
@given(visits(), st.data())
def test_a_second_dose_that_differs_is_neither_added_nor_preferred(rows, data):
    odd = data.draw(st.sampled_from(rows))
    odd["dose"] = odd["dose"] or 75
    cells = table(rows, is_long=False)
    for row, text in zip(cells, ["LT4 (µg/day)", *("137" if v is odd else "" for v in rows)], strict=True):
        row.append(text)
    reading = opened(cells).outcome
    assert meaning(reading)[odd["tsh"]][2] is None
    assert wrong_rows(reading, rows) == {rows.index(odd) + 2} <= named_rows(reading)


@examples
@given(visits(), st.lists(st.tuples(st.sampled_from(OTHER_TESTS), st.integers(0, 99), st.integers(0, 99))))
def test_adding_other_tests_changes_nothing(rows, others):
    cells = table(rows, is_long=True)
    for test, like, position in others:
        cells.insert(1 + position % len(cells), [*cells[1 + like % (len(cells) - 1)][:4], *test])
    reading = opened(cells).outcome
    assert meaning(reading) == truth(rows)
    assert all(record.measured == ("tsh",) for record in reading.records)


@examples
@given(visits(), st.booleans(), st.sampled_from(["lost", "-3", "44927", "1.5 kg/L"]), st.data())
def test_a_bad_value_costs_its_row_and_no_record_names_another_patient(rows, is_long, text, data):
    cells = table(rows, is_long)
    bad = data.draw(st.integers(1, len(rows)))
    cells[bad][5 if is_long else 4] = text
    reading = opened(cells).proposal
    assert isinstance(reading, Reading)
    assert wrong_rows(reading, rows) == {bad + 1} <= named_rows(reading)
    for record in reading.records:
        others = {visit["patient"] for visit in rows} - {record.patient_id}
        assert not any(name in repr(record.notices) for name in others)
        assert np.isfinite(record.values["tsh"]).all()
