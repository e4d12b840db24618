"""One patient's charts, as figures and as SVG files."""

from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings

from lfm_core import Record, analyse
from lfm_core.clinical.result import with_findings
from lfm_core.examples import EXAMPLES
from lfm_core.presentation.exports.svg.drawing import figure_svg
from lfm_core.presentation.figures.patient_figure import patient_figure
from lfm_core.presentation.figures.section_figure import section_figure
from lfm_core.presentation.words.patient.sections import sections
from lfm_core.records.record import Person, Prescription, SampleContext
from tests.clinical.patients import patient, scaled_at, with_values
from tests.presentation.test_kinds import sparse_records

SVG = "{http://www.w3.org/2000/svg}"
VISITS_H = [0, 2400, 4800]


@pytest.fixture(scope="module")
def day():
    return with_findings(analyse(patient(0).record))


def chart_of(result):
    return section_figure(result, sections(result)[0], 400)


def figure_of(record):
    return chart_of(with_findings(analyse(record)))


def panels(figure):
    layout = figure.to_dict()["layout"]
    return [axis["title"]["text"] for name, axis in sorted(layout.items()) if name.startswith("yaxis")]


def captions(figure):
    return " ".join(note.text for note in figure.layout.annotations)


def heights(figure, name):
    return [y for trace in figure.select_traces({"name": name}) for y in trace.y]


def test_only_measured_hormones_get_a_panel_and_each_has_its_unit():
    record = patient(0).record
    assert panels(figure_of(Record(record.time_h, {"tsh": record.values["tsh"]}))) == [
        "<b>TRH</b><br>× its mean",
        "<b>Secretion</b><br>× its mean",
        "<b>TSH</b><br>mIU/L",
    ]


def test_visits_get_no_trh_panel():
    assert panels(patient_figure(analyse(Record([0, 2000], {"tsh": [2, 3]})))) == ["<b>TSH</b><br>mIU/L"]


def test_simulated_data_are_labelled_and_others_are_not(day):
    assert "Simulated" in chart_of(day).layout.xaxis.title.text
    real = replace(day.analysis, record=replace(day.analysis.record, simulated=False))
    assert "Simulated" not in str(patient_figure(real).to_dict()["layout"])


def test_each_curve_has_one_band_and_its_axis_holds_all_of_it(day):
    figure = chart_of(day)
    bands = [trace for trace in figure.data if trace.fill]
    assert [band.yaxis for band in bands] == ["y", "y2", "y3", "y4", "y5"]
    for band in bands:
        low, high = figure.layout[band.yaxis.replace("y", "yaxis")].range
        assert low < min(band.y) and max(band.y) < high


def test_an_hourly_day_shows_the_moving_mean_and_says_so(day):
    figure = chart_of(day)
    assert heights(figure, "TRH") == list(day.analysis.profile.averaged["trh"].estimate)
    assert any("2-hour means" in trace.name for trace in figure.data)


def test_a_gap_is_marked_and_the_solid_curve_stops_there():
    record = patient(0).record
    figure = figure_of(with_values(record, tsh=scaled_at(record.values["tsh"], slice(10, 18), np.nan)))
    assert "Gap in the samples" in [shape.name for shape in figure.layout.shapes]
    (curve,) = figure.select_traces({"name": "TRH"})
    missing = np.array(curve.x, dtype="datetime64[m]")[np.isnan(curve.y)]
    hours = (missing - np.datetime64(curve.x[0])) / np.timedelta64(1, "h")
    assert 9 < hours.min() <= 9.5 and 17.5 <= hours.max() < 18


def test_a_poor_fit_is_written_above_the_curve_and_not_over_it(day):
    record = day.analysis.record
    figure = figure_of(with_values(record, ft4=scaled_at(record.values["ft4"], slice(12, None), 1.8)))
    assert "do not rely" in captions(figure) and "do not rely" not in captions(chart_of(day))
    assert {(note.y, note.yanchor) for note in figure.layout.annotations} == {(1, "bottom")}


def test_a_history_has_log_tsh_stepped_ranges_and_its_doses():
    contexts = (SampleContext({"tsh": (0.3, 4)}), SampleContext({"tsh": (0.5, 5)}))
    start = Prescription("methimazole", 240.0, 10_000, True)
    figure = figure_of(Record([0, 2400], {"tsh": [1, 2]}, contexts=contexts, prescriptions=(start,)))
    dose = next(figure.select_traces({"name": "Methimazole"}))
    assert figure.layout.yaxis.type == "log"
    assert heights(figure, "TSH range") == [4, 4, 5, 5, 0.5, 0.5, 0.3, 0.3]
    assert list(zip(dose.x, dose.y, strict=True))[:2] == [(10, 10), (100, 10)]


def test_points_out_of_range_are_marked_in_the_files_own_unit():
    contexts = (SampleContext({"ft4": (12.872, 25.744)}),) * 3
    levels = {"ft4": 12.872 * np.array([0.9, 1.5, 2.1])}
    figure = figure_of(Record(VISITS_H, levels, contexts=contexts, written_units={"ft4": "ng/dL"}))
    assert panels(figure) == ["<b>FT4</b><br>ng/dL"]
    for name, level in (("Low", 0.9), ("FT4 sample", 1.5), ("High", 2.1)):
        assert heights(figure, name) == pytest.approx([level], rel=1e-4)


@pytest.mark.parametrize(
    "circumstance",
    [
        {"person": Person(age_years=4)},
        {"person": Person(is_pregnant=True)},
        {"from_total": frozenset({"ft4"})},
    ],
)
def test_where_no_range_applies_nothing_is_shaded_or_marked(circumstance):
    record = Record(VISITS_H, {"ft4": [3, 15, 60]})
    assert heights(figure_of(record), "High") == [60]
    names = {trace.name for trace in figure_of(replace(record, **circumstance)).data}
    assert not names & {"High", "Low", "FT4 range"}


def test_the_generic_range_stops_where_a_pregnancy_begins():
    contexts = (SampleContext(), SampleContext(), SampleContext(remarks=("pregnant",)))
    (band,) = figure_of(Record(VISITS_H, {"tsh": [1, 2, 9]}, contexts=contexts)).select_traces(
        {"name": "TSH range"}
    )
    assert max(band.x) == 150


def test_tsh_after_an_injection_is_not_marked_as_high():
    figure = figure_of(EXAMPLES["published-trh-test"].records()[0])
    assert max(heights(figure, "TSH sample")) > 4 and not heights(figure, "High")
    (injected,) = [trace for trace in figure.data if trace.name.startswith("Injected TRH")]
    assert "T08:02" in injected.x[np.argmax(injected.y)]


def test_a_single_draw_has_no_time_axis():
    assert "reference range" in figure_of(Record([0], {"tsh": [2]}, start_clock_h=9.0)).layout.xaxis.ticktext


def test_a_historys_svg_puts_each_visit_at_its_date_and_level():
    days = np.array([0, 31, 365, 731])
    record = Record(24.0 * days, {"tsh": [0.5, 1, 2, 3]}, start_date=date(2023, 1, 1))
    drawing = ElementTree.fromstring(figure_svg(figure_of(record)))
    x, y = np.array(
        [[float(dot.get(name)) for name in ("cx", "cy")] for dot in drawing.iter(f"{SVG}circle")]
    ).T
    ticks = {text.text: text for text in drawing.iter(f"{SVG}text")}
    assert x[2] == pytest.approx(float(ticks["2024-01"].get("x")), abs=0.1)
    assert np.corrcoef(x, days)[0, 1] == pytest.approx(1)
    assert np.corrcoef(y, np.log(record.values["tsh"]))[0, 1] == pytest.approx(-1)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(sparse_records())
def test_any_sparse_record_is_drawn_inside_its_svg(record):
    result = with_findings(analyse(record))
    for section in sections(result):
        drawing = ElementTree.fromstring(figure_svg(section_figure(result, section, 400)))
        for dot in drawing.iter(f"{SVG}circle"):
            assert 0 <= float(dot.get("cy")) <= float(drawing.get("height"))
        assert "nan" not in str([part.attrib for part in drawing.iter()])
