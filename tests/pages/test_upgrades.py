"""What the app takes from its libraries beyond their documented interfaces. An upgrade fails here first.

Starlette's part is tested in test_privacy.py, and what live_chart.js takes from Plotly in Chromium.
"""

import ast
import re
import sys
import tomllib
from importlib.metadata import distributions, packages_distributions
from pathlib import Path

import pytest
import streamlit
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from lfm_core.presentation.figures import style
from pages.ui.live_chart import PLOTLY_FOLDER
from tools.constraints import requirements

ROOT = Path(__file__).parents[2]
SOURCES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "app.py", *(ROOT / "pages").rglob("*"), *(ROOT / "lfm_core").rglob("*"))
    if path.suffix in (".py", ".js", ".css")
}
ONE_PLACE = {
    "starlette": "lfm_core/uploads_in_memory.py",
    "_validate=False": "lfm_core/presentation/figures/style.py",
    "package_data": "pages/ui/live_chart.py",
    "declare_component": "pages/ui/live_chart.py",
    "_fullLayout": "pages/ui/live_chart.js",
    "data-testid": "pages/ui/frame.css",
}


def imported_packages():
    nodes = [n for name, text in SOURCES.items() if name.endswith(".py") for n in ast.walk(ast.parse(text))]
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return {module.partition(".")[0] for module in modules} - {"lfm_core", "pages", *sys.stdlib_module_names}


def declared_requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [Requirement(text) for text in project["dependencies"]]


def test_whatever_is_imported_is_declared_with_an_upper_bound():
    bounded = {
        canonicalize_name(requirement.name)
        for requirement in declared_requirements()
        if any(limit.operator == "<" for limit in requirement.specifier)
    }
    providers = packages_distributions()
    assert {canonicalize_name(providers[name][0]) for name in imported_packages()} - bounded == set()


def test_no_library_may_be_newer_than_the_tested_minor_release():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    limits = dict(line.split("<") for line in lines if not line.startswith("#"))
    needed = [*declared_requirements(), *requirements(distributions(), {})]
    assert {canonicalize_name(requirement.name) for requirement in needed} - set(limits) == set()
    # An install from a wheel knows only the limits of pyproject.toml, so those must be as tight.
    looser = [each.name for each in declared_requirements() if limits[each.name] in each.specifier]
    assert looser == ["tzdata"]


@pytest.mark.parametrize(("use", "place"), ONE_PLACE.items())
def test_each_undocumented_use_stays_in_one_file(use, place):
    assert [name for name, text in SOURCES.items() if use in text] == [place]


def test_streamlit_still_has_each_element_that_the_style_sheet_names():
    scripts = (Path(streamlit.__file__).parent / "static").rglob("*.js")
    known = {word for path in scripts for word in re.findall(rb"\bst[A-Z]\w+", path.read_bytes())}
    named = re.findall(r'data-testid="(\w+)"', SOURCES[ONE_PLACE["data-testid"]])
    assert named and [name for name in named if name.encode() not in known] == []


def test_plotly_still_ships_its_script():
    assert b"plotly.js v" in (PLOTLY_FOLDER / "plotly.min.js").read_bytes()[:200]


def test_plotly_still_builds_a_figure_without_validating_it():
    trace = style.line_trace([0, 1], [1, 2], "a", "no such colour")
    assert style.stacked_figure([trace], {}, [{}]).to_dict()["data"][0]["line"]["color"] == "no such colour"


@pytest.mark.parametrize(
    "gone", ["streamlit.components.v2.component", "streamlit.components.v1.declare_component"]
)
def test_a_stock_chart_is_shown_if_the_live_one_cannot_be_made(open_app, monkeypatch, gone):
    monkeypatch.delattr(gone)
    assert open_app().app.get("plotly_chart")
