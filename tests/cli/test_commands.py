import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from lfm_core import AnalysisSettings, Bounds, Settings, analyse, read
from lfm_core.bundled import DATA_FOLDER
from lfm_core.settings_file import settings_to_json

HEALTHY = DATA_FOLDER / "simulated-healthy.csv"


@pytest.fixture
def fitted(run):
    def first_patient(*arguments):
        status, output, errors = run("fit", *arguments, "--json")
        assert (status, errors) == (0, "")
        return json.loads(output, parse_constant=pytest.fail)["patients"][0]

    return first_patient


def test_the_json_has_the_documented_shape(fitted):
    patient = fitted(DATA_FOLDER / "published-day.csv")
    assert (patient["status"], patient["warnings"], patient["start_clock"]) == ("ok", [], "09:00")
    assert patient["measurements"]["tsh"][:2] == [1.52, 1.28]
    assert set(patient["measurements"]["ft4"]) == {None} and patient["ft4"] is None
    assert set(patient["measurements"]["time_h"]) <= set(patient["time_h"])
    lower, estimate, upper = (np.array(patient["trh"][part]) for part in ("lower", "estimate", "upper"))
    assert np.trapezoid(estimate, patient["time_h"]) / 24 == pytest.approx(1, abs=1e-4)
    assert ((lower >= 0) & (lower < estimate) & (estimate < upper)).all()
    assert patient["indices"] == {"spina_gt": None, "spina_gd": None, "tsh_index": None}


@pytest.mark.parametrize(
    "source",
    [HEALTHY, pytest.param(DATA_FOLDER / "simulated-cohort.csv", marks=pytest.mark.slow)],
    ids=["one day", "cohort"],
)
def test_the_same_measurements_give_the_same_json_in_another_process(run, tmp_path, source):
    (tmp_path / "other.txt").write_text(
        source.read_text(encoding="utf-8").replace(",", "\t"), encoding="utf-16"
    )
    apart = subprocess.run(
        [sys.executable, "-m", "lfm_core", "fit", "other.txt", "--json"], capture_output=True
    )
    assert (apart.stdout.decode().strip(), apart.stderr) == (run("fit", source, "--json")[1].strip(), b"")


def test_visits_get_levels_and_no_curve(fitted):
    patient = fitted(DATA_FOLDER / "simulated-visits.csv")
    assert (patient["status"], patient["trh"], len(patient["visits"])) == ("levels_only", None, 5)
    assert "too_sparse" in {warning["code"] for warning in patient["warnings"]}


def test_mhe_comes_close_to_fie(fitted):
    fie, mhe = (fitted(HEALTHY, "--method", method)["trh"]["estimate"] for method in ("fie", "mhe"))
    np.testing.assert_allclose(mhe, fie, atol=0.03)


def test_saved_settings_give_the_result_that_they_were_saved_from(fitted, tmp_path):
    chosen = AnalysisSettings(estimation=Settings(measurement_noise={"tsh": 0.1}, method="mhe", horizon=8))
    analysis = analyse(read(HEALTHY).records[0], chosen)
    (tmp_path / "saved.json").write_text(settings_to_json(analysis.settings))
    found = fitted(HEALTHY, "--settings", "saved.json")["trh"]["estimate"]
    np.testing.assert_allclose(found, analysis.profile.curves["trh"].estimate, atol=1e-4)


def test_a_failed_estimate_is_status_1_and_the_others_are_still_written(run, tmp_path):
    impossible = Bounds(outputs={"tsh": (0.1, 10)}, residuals={"tsh": (-0.2, 0.2)})
    (tmp_path / "saved.json").write_text(
        settings_to_json(AnalysisSettings(estimation=Settings(bounds=impossible)))
    )
    ill = DATA_FOLDER / "simulated-underactive.csv"
    status, output, errors = run(
        "fit", ill, HEALTHY, "--settings", "saved.json", "--json", "--csv", "out.csv"
    )
    patients = json.loads(output)["patients"]
    assert (status, [(p["status"], p["trh"] is None) for p in patients]) == (
        1,
        [("failed", True), ("ok", False)],
    )
    assert "failed for" in errors and (tmp_path / "out.csv").read_text().count(",ok,") == 49


def test_corrections_reach_the_reader(fitted, tmp_path):
    (tmp_path / "odd.csv").write_text("h,Wert,FT4\n0,-1,1.2\n1,2,1.3\n")
    corrections = ["--column=Wert=tsh", "--column=h=time", "--unit=ft4=ng/dL", "--value=2:Wert=1.5"]
    patient = fitted("odd.csv", *corrections, "--start-time=23:30", "--daily-dose=levothyroxine:50")
    assert (patient["measurements"]["tsh"], patient["start_clock"]) == ([1.5, 2], "23:30")
    assert patient["measurements"]["ft4"][0] == pytest.approx(1.2 * 12.872, rel=1e-4)
    assert patient["indices"]["spina_gt"] is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.csv"], "missing.csv"),
        (["dates.csv"], "--date-order"),
        ([HEALTHY, "--settings", "dates.csv"], "not valid JSON"),
        ([HEALTHY, "--dose", "aspirin:5@1"], "levothyroxine or liothyronine"),
        ([HEALTHY, "--value", "nonsense"], "7:TSH=1.9"),
        ([HEALTHY, "--report", "nowhere/report.html"], "folder that exists"),
        (["dates.csv", "--csv", "dates.csv"], "already an input"),
    ],
)
def test_unusable_input_is_status_2_and_loses_nothing(run, tmp_path, arguments, cause):
    content = "Date,TSH (mIU/L)\n03/04/2025,2\n05/06/2025,3\n"
    (tmp_path / "dates.csv").write_text(content)
    status, output, errors = run("fit", *arguments)
    assert (status, output, (tmp_path / "dates.csv").read_text()) == (2, "", content)
    assert cause in errors


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck))
@given(st.integers(0, 800), st.integers(0, 30), st.binary(max_size=12))
def test_a_damaged_file_gives_a_result_or_a_clear_refusal(run, tmp_path, where, length, noise):
    content = HEALTHY.read_bytes()
    (tmp_path / "damaged").write_bytes(content[:where] + noise + content[where + length :])
    status, output, errors = run("fit", "damaged")
    assert status in (0, 2) and bool(output) != bool(errors)


def test_the_template_is_read_as_it_is(run):
    assert read(run("template")[1].encode()).records[0].measured == ("tsh", "ft4", "ft3")


def test_the_demo_json_holds_each_estimate_at_the_samples(run):
    first, second = (json.loads(run("demo", "ballistic", "--seed", seed, "--json")[1]) for seed in (1, 2))
    assert list(first["estimates"]) == ["paper", "default", "kalman"]
    assert {len(curve) for curve in (first["time"], first["truth"], *first["estimates"].values())} == {51}
    assert first["truth"] != second["truth"]
