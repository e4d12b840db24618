"""What the first release, 88d6781, promised. Nothing may leave these lists."""

import inspect
import json
import re
from operator import attrgetter
from pathlib import Path

import pytest

import lfm_core
from lfm_core.cli import main
from tests.released.surface import key_paths

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
HEALTHY, VISITS = ROOT / "data" / "simulated-healthy.csv", ROOT / "data" / "simulated-visits.csv"

# Those before the star may be passed by position.
ARGUMENTS = {
    "State": "name * initial scale lower upper",
    "Force": "name * mean scale lower upper log",
    "Output": "name * lower upper log",
    "Model": "* states forces outputs dynamics observe parameters inputs",
    "Model.with_parameters": "self parameters",
    "Settings.weights": "self * sample_interval",
    "Settings.with_weights": "self * sample_interval P Q R",
    "Estimate.draw": "self count seed",
    "OnlineEstimator.pending": "self",
    "AnalysisSettings": "* estimation personalise log_trh reference_ranges units",
    "Bounds": "* states forces outputs disturbances residuals",
    "Constant": "amplitude",
    "DailyDose": "drug micrograms clock_h",
    "Dose": "drug time_h micrograms",
    "Matern": "smoothness length_scale amplitude",
    "Measurements": "time values * inputs breakpoints censoring standard_errors",
    "OnlineEstimator.update": "self time values inputs",
    "OnlineEstimator": "model settings",
    "QuasiPeriodic": "period length_scale amplitude harmonics",
    "ReadOptions": "columns units date_order start_time sheet values",
    "Record": "time_h values censoring patient_id start_clock_h start_date doses daily_doses * simulated",
    "Settings": "* method kernel measurement_noise process_noise initial_spread parameters bounds "
    "horizon delay arrival_cost length_scale_as_state learning_samples step solver "
    "time_limit",
    "SquaredExponential": "length_scale amplitude",
    "Unknown": "guess spread log lower upper",
    "analyse": "record settings * start progress",
    "analyse_cohort": "records settings * executor progress",
    "ballistic_demo": "seed",
    "estimate": "model measurements settings * start progress",
    "hpt_model": "parameters reference",
    "paper_settings": "record",
    "read": "source options",
    "report_html": "cohort",
    "results_json": "cohort",
    "settings_from_json": "text",
    "settings_to_json": "settings model",
    "transcription_demo": "seed samples",
}
ATTRIBUTES = {
    "estimate": "time forces states outputs parameters residuals disturbances active_bounds settings "
    "log_likelihood solver iterations",
    "band": "estimate lower upper",
    "reading": "records understood",
    "record": "time_h values censoring patient_id start_clock_h start_date doses daily_doses simulated "
    "with_doses",
    "analysis": "record status notices settings estimate profile",
    "notice": "code message",
    "profile": "time_h curves gaps misfit",
    "cohort": "patients mean",
    "patient": "analysis",
    "demo": "model measurements truth presets run mean_squared_error",
}
FLAGS = {
    "app": "--port --no-browser",
    "demo": "--seed --json",
    "fit": "--method --settings --json --report --csv --display-units --reference-range --column --unit "
    "--date-order --start-time --sheet --value --dose --daily-dose",
    "template": "",
}
HORMONES, CURVES, BAND = "{tsh,ft4,ft3}", "{trh,tsh,ft4,ft3}", "{estimate,lower,upper}"
INDICES = "indices.{spina_gt,spina_gd,tsh_index}"
PATIENT_KEYS = [
    "{id,simulated,start_clock,status,time_h,gaps}",
    "warnings.{code,message}",
    "measurements.{time_h,tsh,ft4,ft3}",
    f"censoring.{HORMONES}",
    f"{CURVES}.{BAND}",
    INDICES,
    "visits.time_h",
    f"visits.{INDICES}",
    f"findings.{{trh_night_to_day,trh_lead_h}}.{BAND}",
    "findings.{trh_peak,trh_trough}.at_edge",
    f"findings.{{trh_peak,trh_trough}}.{{level,time_h}}.{BAND}",
    f"findings.cosinor.{CURVES}.{{mesor,peak_time_h}}",
    f"findings.cosinor.{CURVES}.amplitude.{BAND}",
    f"findings.cosinor.{{trh,tsh}}.peak_time_h.{BAND}",
]
CSV_COLUMNS = (
    "patient,time_h,clock,trh,trh_lower,trh_upper,tsh_mIU_L,tsh_lower_mIU_L,tsh_upper_mIU_L,"
    "ft4_pmol_L,ft4_lower_pmol_L,ft4_upper_pmol_L,ft3_pmol_L,ft3_lower_pmol_L,ft3_upper_pmol_L,"
    "in_gap,status,simulated"
)
ROUTES = {"Tuning", "Cohort", "Tour", "Virtual_patient", "Model"}


def expanded(pattern):
    """As a shell expands braces."""
    if not (found := re.search(r"\{(.*?)\}", pattern)):
        return {pattern}
    return {path for key in found[1].split(",") for path in expanded(pattern.replace(found[0], key, 1))}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_arguments_keep_their_names_and_places(name):
    positional, _, named = (part.split() for part in ARGUMENTS[name].partition("*"))
    signature = inspect.signature(attrgetter(name)(lfm_core))
    assert list(signature.parameters)[: len(positional)] == positional
    # These raise if a name is gone, if it can no longer go by position, or if a new argument is required.
    signature.bind(*positional, **dict.fromkeys(named))
    signature.bind(**dict.fromkeys(positional + named))


def test_the_other_names_stay():
    assert all(
        inspect.isclass(getattr(lfm_core, name)) for name in ("Analysis", "Band", "Cohort", "Estimate")
    )
    assert issubclass(lfm_core.InputError, ValueError) and issubclass(lfm_core.EstimationError, RuntimeError)


def test_results_keep_their_attributes():
    reading = lfm_core.read(HEALTHY)
    analysis, cohort = (
        lfm_core.analyse(reading.records[0]),
        lfm_core.analyse_cohort(lfm_core.read(VISITS).records),
    )
    results = {
        "estimate": analysis.estimate,
        "band": analysis.profile.curves["trh"],
        "reading": reading,
        "record": analysis.record,
        "analysis": analysis,
        "notice": cohort.patients[0].analysis.notices[0],
        "profile": analysis.profile,
        "cohort": cohort,
        "patient": cohort.patients[0],
        "demo": lfm_core.ballistic_demo(),
    }
    for kind, names in ATTRIBUTES.items():
        assert [name for name in names.split() if not hasattr(results[kind], name)] == []


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert set(FLAGS[command].split()) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


def test_unusable_input_exits_with_2(tmp_path):
    assert main(["fit", str(tmp_path / "absent.csv")]) == 2


def test_fit_keeps_its_keys_and_columns(capsys, tmp_path):
    assert main(["fit", str(HEALTHY), str(VISITS), "--json", "--csv", str(tmp_path / "curves.csv")]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["format_version"] == 1 and "mean_profile" in document
    assert set().union(*map(expanded, PATIENT_KEYS)) - key_paths(document["patients"]) == set()
    assert (tmp_path / "curves.csv").read_text(encoding="utf-8-sig").startswith(CSV_COLUMNS)


def test_a_demo_keeps_its_keys_and_presets(capsys):
    assert main(["demo", "ballistic", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["format_version"] == 1
    assert expanded("{time,truth,estimates.paper,estimates.default,estimates.kalman}") <= key_paths(document)
    assert {"paper", "default", "kalman_paper", "kalman"} <= set(lfm_core.transcription_demo().presets)


def test_pages_keep_their_routes():
    # Streamlit takes a page's route from its file's name, less the number.
    assert {page.stem.split("_", 1)[1] for page in (ROOT / "pages").glob("[0-9]*_*.py")} >= ROUTES


@pytest.mark.parametrize("name", ["hpt-tuned", "hpt-paper", "transcription-paper", "ballistic-paper"])
def test_settings_saved_from_the_tuning_page_open_whole_and_run(name):
    text = (HERE / f"{name}.json").read_text(encoding="utf-8")
    model, settings = lfm_core.settings_from_json(text)
    assert json.loads(lfm_core.settings_to_json(settings, model)) == json.loads(text)
    if model == "hpt":
        day = lfm_core.read(ROOT / "data" / "published-day.csv").records[0]
        assert lfm_core.analyse(day, settings).status == "ok"
    elif model == "ballistic":
        demo = lfm_core.ballistic_demo()
        assert lfm_core.estimate(demo.model, demo.measurements, settings).settings.step == settings.step
