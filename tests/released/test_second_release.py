"""What the second release, f21209c, promised. It wrote the JSON files that these tests read."""

import json
from pathlib import Path

import numpy as np
import pytest

import lfm_core
from lfm_core.cli import main
from tests.released import surface

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "second-release.json").read_text(encoding="utf-8"))
# The library's results are made by `estimate`, and not by a caller.
NOT_CONSTRUCTED = {"Estimate"}


def test_every_argument_keeps_its_name_and_place_and_none_is_newly_required():
    today = surface.signatures()
    for name in RELEASED["signatures"].keys() - NOT_CONSTRUCTED:
        before, now = RELEASED["signatures"][name], today[name]
        by_position = [argument for argument, is_positional, _ in before if is_positional]
        assert [argument for argument, is_positional, _ in now if is_positional][
            : len(by_position)
        ] == by_position
        assert {entry[0] for entry in before} <= {entry[0] for entry in now}, name
        assert {entry[0] for entry in now if entry[2]} <= {entry[0] for entry in before if entry[2]}, name


def test_every_name_and_attribute_stays():
    today = surface.attributes()
    for name, attributes in RELEASED["attributes"].items():
        assert set(attributes) <= set(today[name]), name


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_every_flag_and_choice_stays(command):
    assert set(RELEASED["flags"][command]) <= set(surface.flags(command))


@pytest.mark.parametrize(
    "run", [pytest.param(run, marks=[pytest.mark.slow] if run == "groups" else []) for run in surface.RUNS]
)
def test_every_key_and_column_stays(run):
    before, now = RELEASED["outputs"][run], surface.outputs(run)
    assert set(before["json"]) - set(now["json"]) == set()
    assert now["csv"].startswith(before["csv"])
    assert now["tidy"].startswith(before["tidy"])


def test_saved_work_opens_with_its_date_order_medication_and_tuned_curve(capsys):
    assert main(["fit", str(HERE / "second-release-work.json"), "--json"]) == 0
    patients = json.loads(capsys.readouterr().out)["patients"]
    for before, now in zip(
        json.loads((HERE / "second-release-results.json").read_text()), patients, strict=True
    ):
        assert now["measurements"] == before["measurements"]
        assert [visit["daily_doses"] for visit in now["visits"]] == before["daily_doses"]
        if before["trh"]:
            np.testing.assert_allclose(now["trh"]["estimate"], before["trh"], atol=2e-3)


def test_the_simulation_and_the_notices_keep_their_attributes():
    demo = lfm_core.ballistic_demo()
    run = lfm_core.simulate(demo.model, demo.measurements.time, {demo.model.forces[0].name: 0.0})
    assert set(run.outputs) == {"range"}
    assert set(run.states) == {state.name for state in demo.model.states}
    (notice,) = demo.run("paper").notices
    assert (notice.code, notice.subject) == ("no_band", None)
