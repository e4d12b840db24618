"""Each kind of record, in words: levels, units, medication, indices and notes."""

import json
import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lfm_core import AnalysisSettings, Dose, Record, analyse, results_json
from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.result import with_findings
from lfm_core.presentation.exports.summary.document import summary_text
from lfm_core.presentation.figures.section_figure import section_figure
from lfm_core.presentation.words.inputs import typed_values
from lfm_core.presentation.words.patient.levels import judged
from lfm_core.presentation.words.patient.medication import medication_text
from lfm_core.presentation.words.patient.notices import file_notes_of, warnings_of
from lfm_core.presentation.words.patient.opening import opening
from lfm_core.presentation.words.patient.sections import sections
from lfm_core.presentation.words.patient.tables import brief_tables
from lfm_core.records.hormones import DRUGS
from lfm_core.records.record import Kind, Notice, Prescription, SampleContext


def result_of(record, **chosen):
    return with_findings(analyse(record, AnalysisSettings(**chosen)))


@given(st.floats(0.01, 100), st.floats(0.995, 1.005), st.booleans())
def test_a_rounded_value_never_contradicts_its_flag(limit, ratio, is_upper):
    found = judged(limit * ratio, (limit / 2, limit) if is_upper else (limit, 2 * limit))
    value, (low, high) = float(found.value), map(float, found.limits.split(" to "))
    assert found.side == ("below" if value < low else "above" if value > high else "within")


def test_a_value_just_under_its_range_in_other_units_shows_why():
    record = Record([0], {"ft4": [12.96]}, contexts=(SampleContext({"ft4": (13, 20)}),))
    words = summary_text(Cohort((result_of(record, units="conventional"),)))
    assert "1.007 low" in words and "1.01 to 1.554" in words


def test_nothing_derived_from_a_total_is_called_high_or_low():
    record = Record([0, 3000], {"tsh": [2, 2], "ft4": [5, 60]})
    derived = replace(record, from_total=frozenset({"ft4"}))
    plain, words = (summary_text(Cohort((result_of(r),))) for r in (record, derived))
    assert "60 high" in plain and not re.search(r"\b(high|low)\b", words)


@pytest.mark.parametrize(
    ("chosen", "shown"),
    [({}, "11 ng/L"), ({"units": "si"}, "14.2 pmol/L"), ({"units": "conventional"}, "1.1 ng/dL")],
)
def test_a_level_is_shown_in_its_files_unit_unless_the_user_chose(chosen, shown):
    record = Record([0], {"ft4": [11_000 / 776.87]}, written_units={"ft4": "ng/L"})
    assert opening(result_of(record, **chosen)) == f"FT4 is {shown}."


def test_the_medication_begins_with_the_current_dose_as_it_was_written():
    course = (
        Prescription("carbimazole", 0.0, 20_000),
        Prescription("carbimazole", 2400.0, 0, True),
        Prescription("levothyroxine", 2400.0, 50, True),
        Prescription("levothyroxine", 4800.0, 62.5, True, "50/75 µg on alternate days"),
    )
    record = Record([0, 6000], {"tsh": [1, 2]}, start_date=date(2020, 1, 1), prescriptions=course)
    assert medication_text(record) == (
        "levothyroxine 50/75 µg on alternate days from 2020-07-19 (earlier: 50 µg daily from 2020-04-10); "
        "no carbimazole from 2020-04-10 (earlier: 20 mg daily on 2020-01-01)"
    )


def test_an_index_is_explained_beside_its_number_and_a_withheld_one_has_no_row():
    record = Record([0], {"tsh": [2], "ft4": [15]}, prescriptions=(Prescription("levothyroxine", None, 50),))
    result = result_of(record)
    (table,) = brief_tables(result, sections(result)[0])
    assert table.rows == [["TSH index (the pituitary's output of TSH, allowing for FT4)", "2.71"]]
    assert "SPINA-GT is withheld on levothyroxine." in table.more
    untreated = result_of(replace(record, prescriptions=()))
    assert brief_tables(untreated, sections(untreated)[0])[0].rows[-1][1] == "2.71 (published: 1.3 to 4.1)"


def test_notes_on_the_file_are_folded_and_an_unknown_warning_is_not():
    notices = (Notice("censored", "A limit.", "tsh"), Notice("brand_new", "Something else."))
    result = result_of(Record([0], {"tsh": [2]}, notices=notices))
    assert (file_notes_of(result), warnings_of(result)) == ([notices[0]], [notices[1]])


@st.composite
def sparse_records(draw):
    """Too sparse for a curve, and otherwise anything."""
    steps = draw(st.lists(st.sampled_from([0, 0.5, 1, 7, 24, 2000]), max_size=3))
    time_h = np.cumsum([0.0, *steps])

    def column(choices):
        return draw(st.lists(st.sampled_from(choices), min_size=len(time_h), max_size=len(time_h)))

    levels = [0.01, 1, 2.5, 15, 200]
    amounts, times = st.sampled_from([None, 0, 50]), st.sampled_from([None, -9000.0, 0.0, 500.0, 9000.0])
    ranges = [
        SampleContext(),
        SampleContext({"tsh": (None, 4), "ft4": (9, None)}, occasion="<i>", has_clock=False),
        SampleContext(remarks=("pregnant, 9 weeks",)),
        SampleContext(remarks=("biotin",), age_years=4),
    ]
    return Record(
        time_h,
        {"tsh": column([*levels, np.nan]), "ft4": column(levels)},
        {"tsh": column([0, 0, -1, 1])},
        start_clock_h=draw(st.sampled_from([None, 23.5])),
        start_date=draw(st.sampled_from([None, date(2024, 2, 28)])),
        doses=draw(st.sampled_from([(), (Dose("levothyroxine", 0.2, 600),)])),
        from_total=draw(st.sampled_from([frozenset(), frozenset({"ft4"})])),
        prescriptions=tuple(
            draw(
                st.lists(
                    st.builds(Prescription, st.sampled_from(DRUGS[:3]), times, amounts, st.booleans()),
                    max_size=4,
                )
            )
        ),
        contexts=tuple(column(ranges)),
        occasions_are_dated=draw(st.booleans()),
        kind=draw(st.sampled_from([None, None, *Kind])),
        injections_h=draw(st.sampled_from([(), (), (0.0,), (0.5, 7.0)])),
    )


@pytest.mark.parametrize("examples", [30, pytest.param(400, marks=pytest.mark.slow)])
def test_any_sparse_record_is_described_and_drawn(examples):
    with_records = given(sparse_records())(describe_and_draw)
    settings(max_examples=examples, derandomize=True, deadline=None)(with_records)()


def describe_and_draw(record):
    result = result_of(record)
    words = summary_text(Cohort((result,)))
    assert opening(result) and not re.search(r"\b(nan|inf|None)\b", words)
    assert json.loads(results_json(Cohort((result,))))["patients"][0]["kind"] in tuple(Kind)
    assert all(section_figure(result, section, 400).data for section in sections(result))


def test_typed_values_are_read_and_come_back_to_the_grid_as_corrected():
    frame = typed_values.grid(typed_values.VISITS, True, None)
    frame.loc[2, ["Date", "TSH (µIU/mL)", "FT4 (ng/dL)"]] = "2025-03-14", " 21 ", "1,0"
    file = typed_values.typed_file(frame).corrected(values={(2, "TSH (µIU/mL)"): "2.1"})
    (record,) = file.outcome.records
    assert (record.values["tsh"][0], record.values["ft4"][0]) == pytest.approx((2.1, 12.872), rel=1e-4)
    assert typed_values.grid(*typed_values.form_of(file), file).loc[0, "TSH (µIU/mL)"] == "2.1"
