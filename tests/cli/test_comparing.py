import json

import pytest

from lfm_core.bundled import DATA_FOLDER

HEALTHY = DATA_FOLDER / "simulated-healthy.csv"


@pytest.fixture
def fit(run, tmp_path):
    for name, levels in {"pre": (12, 15.5, 13), "post": (14, 16, 15.5)}.items():
        lines = "".join(f"{person},{level}\n" for person, level in zip("ABC", levels, strict=True))
        (tmp_path / f"{name}.csv").write_text(f"Patient,FT4 (pmol/L)\n{lines}")
    return lambda *arguments: run("fit", *arguments)


@pytest.mark.parametrize(
    ("flags", "patients", "paired"),
    [([], 6, []), (["--groups-from-files"], 6, [False]), (["--same-people"], 3, [True])],
)
def test_two_files_are_compared_only_as_declared(fit, flags, patients, paired):
    document = json.loads(fit("pre.csv", "post.csv", "--json", *flags)[1])
    assert len(document["patients"]) == patients
    assert [comparison["paired"] for comparison in document["comparisons"]] == paired
    for comparison in document["comparisons"]:
        assert comparison["groups"] == ["pre", "post"]
        assert comparison["difference"]["estimate"] == pytest.approx(5 / 3, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["post.csv", "--one-person"], "--same-people"),
        (["--groups-from-files"], "at least two files"),
        (["--figures", "post.csv"], "Name a folder"),
        (["--tidy", "pre.csv"], "already an input"),
        (["--medication", "methimazole:10"], "10mg"),
        (["--medication", "levothyroxine:often"], "alternate days"),
        (["--medication", "levothyroxine:50@2024-13-01"], "2024-13-01"),
    ],
)
def test_what_cannot_hold_is_refused_with_a_remedy(fit, arguments, cause):
    status, output, errors = fit("pre.csv", *arguments)
    assert (status, output) == (2, "") and cause in errors


def test_two_days_of_one_person_give_two_rows_and_their_figures(fit, tmp_path):
    ill = DATA_FOLDER / "simulated-underactive.csv"
    status, output, _ = fit(ill, HEALTHY, "--one-person", "--tidy", "tidy.csv", "--figures", "figures")
    assert status == 0 and "From simulated-underactive to simulated-healthy" in output
    assert len((tmp_path / "tidy.csv").read_text().splitlines()) == 3
    figures = {path.name for path in (tmp_path / "figures").iterdir()}
    assert figures == {"patient-1.svg", "patient-1-2.svg", "patient-1-3.svg"}


def test_medication_takes_effect_from_its_date(fit, tmp_path):
    (tmp_path / "visits.csv").write_text("Date,TSH (mIU/L)\n2024-01-15,9\n2024-06-15,2\n")
    flags = "--medication", "levothyroxine:75/100@2024-03-01", "--json"
    before, after = json.loads(fit("visits.csv", *flags)[1])["patients"][0]["visits"]
    assert not before["daily_doses"].get("levothyroxine") and after["daily_doses"] == {"levothyroxine": 87.5}


def test_any_column_can_group_people_and_visits_have_a_spreadsheet(fit, tmp_path):
    rows = "".join(f"P{number},{'FM'[number % 2]},{number + 1}\n" for number in range(8))
    (tmp_path / "survey.csv").write_text(f"Patient,Sex,TSH (mIU/L)\n{rows}")
    document = json.loads(fit("survey.csv", "--group-by", "Sex", "--visits", "visits.csv", "--json")[1])
    assert {group["name"]: group["summary"]["tsh"]["median"] for group in document["groups"]} == {
        "F": 4,
        "M": 5,
    }
    assert len((tmp_path / "visits.csv").read_text().splitlines()) == 9
    assert "Those that do: Sex" in fit("survey.csv", "--group-by", "Ward")[2]
