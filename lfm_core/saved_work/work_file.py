"""Saved work as versioned JSON. Every release must open the files of every earlier one."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any

from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.errors import InputError
from lfm_core.reading.limits import MAX_FILE_BYTES
from lfm_core.reading.open_file import OpenFile
from lfm_core.records.record import Record
from lfm_core.saved_work.record_format import FILE, RECORD
from lfm_core.saved_work.shapes import Shape, list_of, object_of, one_of, whole
from lfm_core.saved_work.sources import DECLARATIONS, Declaration, Sources
from lfm_core.saved_work.work import Work
from lfm_core.settings_file import settings_from_json, settings_to_json

FORMAT = "hpt-explorer-work"
FORMAT_VERSION = 1
# As server.maxUploadSize in .streamlit/config.toml.
LARGEST_WORK_BYTES = 100 * 2**20
# Original files are kept up to this size in all, so that a small file cannot unpack into a huge one.
LARGEST_ORIGINALS_BYTES = 2 * MAX_FILE_BYTES
# Far more than any real work holds, so that a damaged file cannot ask for endless work.
MOST_PATIENTS = 1_000_000
MOST_SETTINGS = 1_000
MOST_DECLARATIONS = 1_000


@dataclass(frozen=True)
class _Patient:
    """A saved patient. `settings` is a position in the document's list of settings."""

    record: Record
    settings: int


@dataclass(frozen=True)
class _Document:
    settings: tuple[AnalysisSettings, ...]
    patients: tuple[_Patient, ...]
    selected: int = 0
    declarations: tuple[Declaration, ...] = ()
    files: tuple[OpenFile, ...] = ()


def is_saved_work(content: bytes) -> bool:
    """Whether a file is meant as saved work. A damaged one counts too, so that it gets the right message."""
    # Without its zero bytes, UTF-16 reads as ASCII.
    text = content.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return text.startswith(b"{") and re.search(rb'"format"\s*:\s*"%b"' % FORMAT.encode(), text) is not None


def work_to_json(work: Work) -> str:
    """The text of a file of saved work. Numbers are written in full, so that it gives the same result.

    The original files are left out if they would make it too large. Raises InputError if it is too large
    even so, or if it could not be opened again.
    """
    choices = work.by_settings()
    places = {position: place for place, (_, positions) in enumerate(choices) for position in positions}
    patients = tuple(_Patient(record, places[position]) for position, record in enumerate(work.records))
    bare = _Document(tuple(settings for settings, _ in choices), patients, work.selected)
    documents = [bare]
    if sum(len(file.content) for file in work.sources.files) <= LARGEST_ORIGINALS_BYTES:
        files = tuple(file for file in work.sources.files if len(file.content) <= MAX_FILE_BYTES)
        documents.insert(0, replace(bare, declarations=work.sources.declarations, files=files))
    for document in documents:
        entries = DOCUMENT.write(document)
        _check_that_it_opens(entries)
        content = {"format": FORMAT, "format_version": FORMAT_VERSION, **entries}
        text = json.dumps(content, allow_nan=False, separators=(",", ":")) + "\n"
        if len(text) <= LARGEST_WORK_BYTES:
            return text
    raise InputError(f"This work is over {LARGEST_WORK_BYTES // 2**20} MB. Save fewer patients at a time.")


def _check_that_it_opens(entries: dict[str, Any]) -> None:
    try:
        DOCUMENT.read(entries)
    except InputError as error:
        raise InputError(
            f"This work was not saved, because it could not be opened again. {error} "
            "Correct that entry, and save again."
        ) from error


def work_from_json(content: bytes) -> Work:
    """Open saved work. Its records are the saved ones, whatever this release would read from their files."""
    entries = _entries(content)
    try:
        document = DOCUMENT.read(entries)
    except InputError as error:
        raise _damaged(str(error)) from error
    if document.selected >= len(document.patients):
        raise _damaged("It lacks the patient that it selects.")
    if any(patient.settings >= len(document.settings) for patient in document.patients):
        raise _damaged("It lacks the settings of a patient.")
    records = tuple(patient.record for patient in document.patients)
    settings = tuple(document.settings[patient.settings] for patient in document.patients)
    return Work(records, settings, Sources(document.files, document.declarations), document.selected)


def _entries(content: bytes) -> dict[str, Any]:
    """The file's JSON, after its format and version have been checked and taken out."""
    if len(content) > LARGEST_WORK_BYTES:
        raise _damaged(f"It is larger than the limit of {LARGEST_WORK_BYTES // 2**20} MB.")
    try:
        entries = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise _damaged("It is not valid JSON, and may have been cut short.") from error
    if not isinstance(entries, dict) or entries.pop("format", None) != FORMAT:
        raise _damaged(f"Its format is not {FORMAT}.")
    version = entries.pop("format_version", None)
    if type(version) is not int or version < 1:
        raise _damaged("It has no format version.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"This work was saved in format version {version}, and this release reads version "
            f"{FORMAT_VERSION}. Update HPT Explorer."
        )
    return entries


def _damaged(cause: str) -> InputError:
    remedy = "Use an earlier copy, or start again from the laboratory's file."
    return InputError(f"This saved work cannot be opened. {cause} {remedy}")


def _read_settings(value: Any) -> AnalysisSettings:
    settings = settings_from_json(json.dumps(value)).settings
    if not isinstance(settings, AnalysisSettings):
        raise InputError("These are not a patient's settings.")
    return settings


def _read_files(value: Any) -> tuple[OpenFile, ...]:
    room = LARGEST_ORIGINALS_BYTES

    def read(entry: Any) -> OpenFile:
        nonlocal room
        file = FILE.read(entry)
        room -= len(file.content)
        if room < 0:
            raise InputError(f"The files unpack to more than {LARGEST_ORIGINALS_BYTES // 2**20} MB.")
        return file

    return list_of(Shape(FILE.write, read), MOST_PATIENTS).read(value)


POSITION = whole(0, MOST_PATIENTS)
DECLARATION = object_of(
    Declaration, {"name": one_of(DECLARATIONS), "positions": list_of(POSITION, MOST_PATIENTS)}
)
DOCUMENT = object_of(
    _Document,
    {
        "selected": POSITION,
        "settings": list_of(
            Shape(lambda each: json.loads(settings_to_json(each)), _read_settings), MOST_SETTINGS
        ),
        "patients": list_of(object_of(_Patient, {"settings": POSITION, "record": RECORD}), MOST_PATIENTS),
        "declarations": list_of(DECLARATION, MOST_DECLARATIONS),
        "files": Shape(list_of(FILE, MOST_PATIENTS).write, _read_files),
    },
)
