"""What a newcomer meets first, outside a clone and in the shells of Windows."""

import io
import json
import sys

import pytest

VISIT = "Patient,Date,TSH (mIU/L)\n{},2024-01-15,2\n"


def test_the_bare_command_says_what_to_do_next(run):
    status, output, _ = run()
    assert status == 0
    assert "hpt-explorer app" in output


def test_an_example_needs_no_file(run):
    status, output, _ = run("fit", "--example", "published-day", "--json")
    assert status == 0
    assert json.loads(output)["patients"][0]["measurements"]["tsh"][0] == 1.52


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [([], "--example"), (["--example", "none"], "published-day"), (["*.xlsx"], "No file matches *.xlsx")],
)
def test_nothing_to_read_is_refused_with_a_remedy(run, arguments, remedy):
    status, _, errors = run("fit", *arguments)
    assert status == 2
    assert remedy in errors


def test_wildcards_are_expanded_in_order_and_brackets_are_plain(run, tmp_path):
    folder = tmp_path / "ward [1]"
    folder.mkdir()
    for name in ("b", "a"):
        (folder / f"{name}.csv").write_text(VISIT.format(name))
    patients = json.loads(run("fit", "ward [1]/*.csv", "--json")[1])["patients"]
    assert [patient["id"] for patient in patients] == ["a", "b"]


def test_redirected_output_keeps_names_that_the_code_page_lacks(run, tmp_path, monkeypatch):
    (tmp_path / "visit.csv").write_text(VISIT.format("Пример 例"), encoding="utf-8")
    redirected = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(redirected, encoding="cp1252"))
    assert run("fit", "visit.csv")[0] == 0
    assert "Пример 例" in redirected.getvalue().decode()


@pytest.mark.parametrize(
    "place", ["lfm_core.cli.fit.summary_text", "lfm_core.clinical.groups.cohort.analyse"]
)
def test_an_unexpected_failure_says_how_to_get_its_traceback(run, monkeypatch, place):
    monkeypatch.setattr(place, lambda *_, **__: 1 / 0)
    monkeypatch.delenv("HPT_TRACEBACK", raising=False)
    status, output, errors = run("fit", "--example", "published-day")
    assert status == 1
    assert "HPT_TRACEBACK=1" in output + errors
    assert "Traceback (most" not in output + errors

    monkeypatch.setenv("HPT_TRACEBACK", "1")
    assert "Traceback (most" in run("fit", "--example", "published-day")[2]
