import ast
import re
import shlex
from pathlib import Path

import pytest

import lfm_core
from lfm_core.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def test_the_api_examples_run_and_their_claims_hold(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {"__name__": "__main__"}
    for block in blocks(ROOT / "docs" / "api.md", "python"):
        exec(block, names)
    assert [result.analysis.status for result in names["cohort"].patients] == ["ok"] * 4
    assert names["as_published"].status == names["treated"].status == "ok"


def test_the_guide_to_ones_own_model_runs_and_its_claims_hold():
    names = {}
    for block in blocks(ROOT / "docs" / "guides" / "own-model.md", "python"):
        exec(block, names)
    is_inside = (names["heating"].lower <= names["truth"]) & (names["truth"] <= names["heating"].upper)
    assert is_inside.mean() > 0.9


@pytest.mark.slow
def test_the_documented_commands_run(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    lines = [line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [line for line in lines if re.match(r"(\.venv/bin/)?hpt-explorer (fit|demo)", line)]
    assert commands
    for command in commands:
        words = shlex.split(command, comments=True)[1:]
        assert main([str(ROOT / word) if word.startswith("data/") else word for word in words]) == 0


def test_every_public_name_exists_is_typed_and_is_documented():
    source = ast.parse(Path(lfm_core.__file__).read_text(encoding="utf-8"))
    typed = {node.asname for node in ast.walk(source) if isinstance(node, ast.alias) and node.asname}
    assert typed == set(lfm_core.__all__)
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in lfm_core.__all__:
        assert getattr(lfm_core, name).__name__ == name and re.search(rf"\b{name}\b", manual)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_source_path_exists(page):
    text = page.read_text(encoding="utf-8")
    targets = [page.parent / link for link in re.findall(r"\]\((?!http)([^)#]+)", text)]
    packages = "estimation|kernels|clinical|reading|records|presentation"
    targets += [ROOT / "lfm_core" / path for path in re.findall(rf"`((?:{packages})/[\w/.]+)`", text)]
    targets += [ROOT / path for path in re.findall(r"`((?:pages|tools|tests|lfm_core|data)/[\w/.-]+)`", text)]
    assert [target for target in targets if not target.exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_to_a_section_finds_its_heading(page):
    for target, section in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8")):
        text = (page.parent / target if target else page).read_text(encoding="utf-8")
        headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        assert section in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
