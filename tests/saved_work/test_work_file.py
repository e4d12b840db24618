import base64
import json
import zlib
from dataclasses import MISSING, fields, is_dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lfm_core import AnalysisSettings, Settings
from lfm_core.errors import InputError
from lfm_core.reading import ReadOptions
from lfm_core.reading.open_file import OpenFile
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
from lfm_core.saved_work.sources import Declaration, Sources
from lfm_core.saved_work.work import Work
from lfm_core.saved_work.work_file import is_saved_work, work_from_json, work_to_json
from lfm_core.settings_file import settings_from_json, settings_to_json

SAMPLE = Path(__file__).parents[1] / "saved" / "work-format-1.json"
# No field is at its default, here or in any part.
RECORD = Record(
    np.array([0.0, 1 / 3, 2000.0]),
    {"tsh": np.array([0.01, 0.1 + 0.2, 2.0]), "ft4": np.array([np.nan, 14.0, 15.5])},
    {"tsh": np.array([-1, 0, 0])},
    patient_id="Zoë <b>1</b>",
    start_clock_h=8.25,
    start_date=date(2024, 2, 29),
    doses=(Dose("liothyronine", 0.25, 10.0),),
    daily_doses=(DailyDose("levothyroxine", 75.0, 22.0),),
    from_total=frozenset({"ft4"}),
    simulated=True,
    notices=(Notice("unit_assumed", "A unit was assumed.", "ft4", "no_unit"),),
    corrections=(Correction("Row 3, TSH", "20", "2.0"),),
    prescriptions=(Prescription("carbimazole", 100.0, 5000.0, True, "10 mg every other day"),),
    contexts=(SampleContext({"tsh": (None, 4.2)}, "North", "before", False, 0.25, 31.5, ("fasting",)),) * 3,
    occasions_are_dated=False,
    group="treated",
    source="lab.csv",
    kind=Kind.HISTORY,
    injections_h=(0.1,),
    person=Person("Z. M.", 31.5, date(1992, 8, 30), "F", True, {"Ward": "3"}),
    written_units={"ft4": "ng/dL"},
)
OPTIONS = ReadOptions(
    {"x": "tsh"},
    {"ft4": "ng/dL"},
    "day-first",
    "08:15",
    "Labs",
    {(3, "x"): "2.0"},
    "Europe/Berlin",
    {"rows": "people"},
)
TUNED = AnalysisSettings(estimation=Settings(method="mhe", horizon=9), units="conventional")
WORK = Work(
    (RECORD, Record(np.zeros(1), {"tsh": np.ones(1)})),
    (TUNED, AnalysisSettings(units="conventional")),
    Sources((OpenFile("lab.csv", b"\xff\x00bytes", OPTIONS),), (Declaration("one_person", (0, 2)),)),
    selected=1,
)


def unfolded(value):
    """Plain data that compare by content, made without the format's help."""
    if is_dataclass(value):
        return {field.name: unfolded(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {key: unfolded(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return value.dtype, value.tobytes()
    return [unfolded(item) for item in value] if isinstance(value, tuple) else value


def left_at_default(value):
    if isinstance(value, tuple):
        return [name for item in value for name in left_at_default(item)]
    names = []
    for field in fields(value) if is_dataclass(value) else ():
        default = field.default if field.default_factory is MISSING else field.default_factory()
        held = getattr(value, field.name)
        names += [field.name] if unfolded(held) == unfolded(default) else left_at_default(held)
    return names


def changed(change):
    document = json.loads(work_to_json(WORK))
    change(document)
    return json.dumps(document).encode()


def in_record(**entries):
    return lambda document: document["patients"][0]["record"].update(entries)


def test_every_field_of_a_record_and_of_a_corrected_file_is_saved():
    assert left_at_default((RECORD, WORK.sources)) == [], "Give the new field a value here, and save it."
    assert unfolded(work_from_json(work_to_json(WORK).encode())) == unfolded(WORK)


def test_the_sample_of_format_1_opens_whole():
    work = work_from_json(SAMPLE.read_bytes())
    kept = (
        "patient_id",
        "start_date",
        "doses",
        "daily_doses",
        "corrections",
        "group",
    )
    assert [getattr(work.records[0], name) for name in kept] == [getattr(RECORD, name) for name in kept]
    assert work.records[0].prescriptions == (Prescription("carbimazole", 100.0, 5000.0, True),)
    assert (
        work.records[0].contexts == (SampleContext({"tsh": (None, 4.2)}, "North", "before", False, 0.25),) * 3
    )
    assert work.records[0].values["tsh"].tolist() == [0.01, 0.1 + 0.2, 2.0]
    assert work.settings == WORK.settings and work.selected == 1
    file = replace(WORK.sources.files[0], options=replace(OPTIONS, answers={}))
    assert unfolded(work.sources) == unfolded(replace(WORK.sources, files=(file,)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_opens_after_an_editor_has_rewritten_it(encoding):
    content = json.dumps(json.loads(work_to_json(WORK)), indent=4, sort_keys=True).encode(encoding)
    assert is_saved_work(content) and work_from_json(content).records[0].patient_id == RECORD.patient_id


def test_it_is_told_apart_from_other_json():
    others = settings_to_json(TUNED), '{"format_version": 1, "patients": []}', '{"resourceType": "Bundle"}'
    assert not any(is_saved_work(text.encode()) for text in (*others, 'a,"format":"hpt-explorer-work"'))
    with pytest.raises(InputError, match="not a settings file"):
        settings_from_json(work_to_json(WORK))


def bomb(document):
    document["files"][0]["content"] = base64.b64encode(zlib.compress(bytes(21 * 2**20))).decode()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda document: document.update(format_version=2), "version 2.*Update"),
        (lambda document: document.update(format_version=True), "no format version"),
        (lambda document: document.update(patients=[]), "lacks the patient"),
        (lambda document: document["settings"].pop(), "lacks the settings"),
        (lambda document: document["settings"][0]["settings"].update(units="x"), r"settings\[0\].*units"),
        (in_record(time_h=[0, 2, 1]), r"patients\[0\].record: Sample times"),
        (in_record(time_h=[0, 1, float("nan")]), r"time_h\[2\]: It must be a number"),
        (in_record(values={"tsh": [1, "2", 3]}), r"values.tsh\[1\]"),
        (in_record(values={"tsh": [1, 2]}), "one value per sample"),
        (in_record(values={}), "no result"),
        (in_record(start_date="9999-12-31"), "start_date"),
        (in_record(doses=[{"drug": "tea", "time_h": 0, "micrograms": 1}]), "Unknown drug"),
        (in_record(doses=[{"drug": "liothyronine"}]), "lacks the entry 'time_h'"),
        (in_record(weight=70), "'weight' that this release does not know"),
        (bomb, "at most 20 MB"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        work_from_json(changed(change))


@pytest.mark.parametrize("end", [40, 900, -3])
def test_a_file_that_is_cut_short_says_so(end):
    content = work_to_json(WORK).encode()[:end]
    assert is_saved_work(content)
    with pytest.raises(InputError, match="cut short"):
        work_from_json(content)


def places(value):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    return [place for key in keys for place in ((value, key), *places(value[key]))]


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "tsh", "\ud800", 10**400]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["tsh", "$type"]), inner),
    max_leaves=3,
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.data(), ANY_JSON)
def test_any_value_in_any_place_opens_or_is_refused(data, value):
    def spoil(document):
        everywhere = places(document)
        holder, key = everywhere[data.draw(st.integers(0, len(everywhere) - 1))]
        holder[key] = value

    try:
        work = work_from_json(changed(spoil))
    except InputError as error:
        assert str(error).encode()
    else:
        assert len(work_from_json(work_to_json(work).encode()).records) == 2
        assert not work.sources.gave(work.records)


def test_originals_that_are_too_large_are_left_out_and_the_records_kept():
    large = Sources((OpenFile("a", bytes(15 * 2**20)),) * 3)
    work = work_from_json(work_to_json(replace(WORK, sources=large)).encode())
    assert work.sources.files == () and len(work.records) == 2
