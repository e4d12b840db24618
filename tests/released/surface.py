"""Describes what a release offers. second-release.json is this description of f21209c.

To add a release, run this file from a checkout of it, and keep the output. Never edit an earlier one.
"""

import inspect
import json
import re
import tempfile
from contextlib import redirect_stdout, suppress
from dataclasses import fields, is_dataclass
from io import StringIO
from pathlib import Path

import lfm_core
from lfm_core.cli import main

DATA = Path(__file__).parents[2] / "data"
COMMANDS = ("app", "demo", "fit", "template")
# The methods and properties that the manual names.
MEMBERS = {
    "Band": "has_interval",
    "Estimate": "draw forecast plot to_frame notices",
    "Model": "with_parameters",
    "OnlineEstimator": "update pending",
    "Record": "with_doses",
    "Settings": "weights with_weights",
}
# Between them these runs of `fit` fill every part of the JSON.
RUNS = {
    "day": ["simulated-healthy.csv"],
    "pulses": ["simulated-pulsatile.csv"],
    "history": ["simulated-history.csv"],
    "trh test": ["simulated-trh-test.csv"],
    "surge test": ["simulated-surge-test.csv"],
    "occasions": ["simulated-before-and-after.csv"],
    "groups": ["simulated-two-groups.csv"],
}


def signatures():
    """For each public callable, its parameters as [name, whether it may go by position, whether required]."""
    callables = {name: getattr(lfm_core, name) for name in lfm_core.__all__}
    for owner, members in MEMBERS.items():
        callables |= {f"{owner}.{name}": getattr(callables[owner], name, None) for name in members.split()}
    described = {}
    for name, target in callables.items():
        with suppress(TypeError, ValueError):
            described[name] = [
                [each.name, each.kind is each.POSITIONAL_OR_KEYWORD, each.default is each.empty]
                for each in inspect.signature(target).parameters.values()
            ]
    return described


def attributes():
    """For each public class, its fields and the members that the manual names."""
    described = {}
    for name in lfm_core.__all__:
        target = getattr(lfm_core, name)
        own = [field.name for field in fields(target)] if is_dataclass(target) else []
        named = [member for member in MEMBERS.get(name, "").split() if hasattr(target, member)]
        described[name] = sorted({each for each in (*own, *named) if not each.startswith("_")})
    return described


def flags(command):
    """The options in a command's help, with each of their fixed choices."""
    text = _printed(command, "--help")
    choices = re.findall(r"(--[a-z-]+) \{([\w,-]+)\}", text)
    chosen = {f"{flag} {choice}" for flag, listed in choices for choice in listed.split(",")}
    return sorted({*re.findall(r"--[a-z][a-z-]+[a-z]", text), *chosen})


def outputs(run):
    """The paths of the keys in a run's JSON, and the columns of its two spreadsheets."""
    with tempfile.TemporaryDirectory() as folder:
        sheets = {flag: Path(folder) / f"{flag}.csv" for flag in ("csv", "tidy")}
        options = [f"--{flag}={path}" for flag, path in sheets.items()]
        document = json.loads(_printed("fit", *(DATA / name for name in RUNS[run]), "--json", *options))
        headings = {flag: path.read_text("utf-8-sig").splitlines()[0] for flag, path in sheets.items()}
    return {"json": sorted(key_paths(document)), **headings}


def key_paths(value):
    """Each key with the keys that lead to it, as "findings.surge.percent". Lists are looked through."""
    if isinstance(value, list):
        return set().union(*map(key_paths, value))
    if not isinstance(value, dict):
        return set()
    return {*value, *(f"{key}.{path}" for key, item in value.items() for path in key_paths(item))}


def _printed(*arguments):
    with redirect_stdout(StringIO()) as output, suppress(SystemExit):
        main([str(argument) for argument in arguments])
    return output.getvalue()


if __name__ == "__main__":
    surface = {
        "signatures": signatures(),
        "attributes": attributes(),
        "flags": {command: flags(command) for command in COMMANDS},
        "outputs": {run: outputs(run) for run in RUNS},
    }
    # Each key is listed once, under the first run that gave it.
    listed = set()
    for described in surface["outputs"].values():
        described["json"] = [path for path in described["json"] if path not in listed]
        listed.update(described["json"])
    print(json.dumps(surface))
