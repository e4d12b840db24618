"""Settings as versioned JSON. Every release must open the files of every earlier one."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.errors import InputError
from lfm_core.estimation.settings import Bounds, Settings
from lfm_core.kernels import Constant, Matern, QuasiPeriodic, SquaredExponential, Sum
from lfm_core.unknown import Unknown

FORMAT_VERSION = 1
LARGEST_BYTES = 1_000_000
PATIENT_MODEL = "hpt"
# These names are part of the format, whatever the classes come to be called.
TYPES = {
    "analysis": AnalysisSettings,
    "estimation": Settings,
    "bounds": Bounds,
    "unknown": Unknown,
    "matern": Matern,
    "squared_exponential": SquaredExponential,
    "quasi_periodic": QuasiPeriodic,
    "constant": Constant,
    "sum": Sum,
}
# Entries that later releases added, with their defaults. They are written only where they are used, so that
# earlier releases can still open all other files.
OPTIONAL = {
    "learning": "posterior",
    "bands": True,
    "band_factor": None,
    "correlations": {},
    "coloured_noise": {},
    "jump_widths": {},
    "units": "file",
    "confirmed_ranges": [],
}
REMEDY = "Save the settings again from the Tuning page."


class SavedSettings(NamedTuple):
    """`model` is "hpt", with AnalysisSettings, or the name of another model, with Settings."""

    model: str
    settings: AnalysisSettings | Settings


def settings_to_json(settings: AnalysisSettings | Settings, model: str = PATIENT_MODEL) -> str:
    """Write settings as the text of a settings file, which holds no measurements.

    Numbers are written in full, so that the file gives the same result.

    Args:
        settings: A patient's `AnalysisSettings`, or the `Settings` of any other model.
        model: "hpt" for a patient, and otherwise the model's name.

    Raises:
        InputError: If the settings do not suit the model, or hold a kernel of your own.
    """
    _check_pair(model, settings)
    document = {"format_version": FORMAT_VERSION, "model": model, "settings": _encoded(settings)}
    return json.dumps(document, indent=2, allow_nan=False, default=lambda number: number.item()) + "\n"


def settings_from_json(text: str | bytes) -> SavedSettings:
    """Read the text of a settings file from this release or an earlier one.

    Returns:
        The pair `(model, settings)`, as it was given to `settings_to_json`.

    Raises:
        InputError: If the text is no settings file, is damaged, or comes from a later format.
    """
    if len(text) > LARGEST_BYTES:
        raise InputError(f"This is too large to be a settings file. {REMEDY}")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The settings file is not valid JSON ({error}). {REMEDY}") from error
    if not isinstance(document, dict) or not {"format_version", "model", "settings"} <= set(document):
        raise InputError(
            f"This is not a settings file: it needs format_version, model and settings. {REMEDY}"
        )
    if document["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"The settings file has format version {document['format_version']!r}, and this release reads "
            f"version {FORMAT_VERSION}. Update HPT Explorer."
        )
    try:
        settings = _decoded(document["settings"])
    except InputError as error:
        raise InputError(f"In the settings file: {error}") from error
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"The settings file holds a value of the wrong kind ({error}). {REMEDY}") from error
    _check_pair(document["model"], settings)
    return SavedSettings(document["model"], settings)


def _check_pair(model: Any, settings: Any) -> None:
    expected = AnalysisSettings if model == PATIENT_MODEL else Settings
    if not (isinstance(model, str) and isinstance(settings, expected)):
        raise InputError(f"Settings for the model {model!r} must be {expected.__name__}.")


def _encoded(value: Any) -> Any:
    """Settings or a part of them as plain JSON data, in which each object names its class under "$type"."""
    if is_dataclass(value):
        names = [name for name, kind in TYPES.items() if type(value) is kind]
        if not names:
            raise InputError(f"A {type(value).__name__} cannot be saved. Use the built-in kernels.")
        entries = ((field.name, _encoded(getattr(value, field.name))) for field in fields(value))
        return {"$type": names[0]} | dict(entry for entry in entries if entry not in OPTIONAL.items())
    if isinstance(value, Mapping):
        return {name: _encoded(item) for name, item in value.items()}
    return [_encoded(item) for item in value] if isinstance(value, tuple | list) else value


def _decoded(value: Any) -> Any:
    """The inverse of `_encoded`."""
    if isinstance(value, list):
        return tuple(_decoded(item) for item in value)
    if not isinstance(value, dict):
        return value
    entries = {name: _decoded(item) for name, item in value.items() if name != "$type"}
    if "$type" not in value:
        return entries
    if (kind := TYPES.get(value["$type"])) is None:
        raise InputError(f"{value['$type']!r} is not a known $type. Use one of: {', '.join(TYPES)}.")
    known = [f.name for f in fields(kind)]
    if extra := sorted(set(entries) - set(known)):
        raise InputError(f"{value['$type']!r} has no entry {extra[0]!r}. It has: {', '.join(known)}.")
    return kind(**entries)
