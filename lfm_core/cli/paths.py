"""The files that `fit` reads and writes: finding them, and checking them before any work is done."""

import glob
import os
from pathlib import Path

from lfm_core.bundled import DATA_FOLDER
from lfm_core.errors import InputError
from lfm_core.examples import EXAMPLES

# pathlib raises on names that are too long or hold odd characters, and its glob takes no absolute path.
# ruff: noqa: PTH112, PTH207


def named_files(paths: list[Path], example: str | None) -> list[Path]:
    """The files to read: those named, with their wildcards expanded, and then the example's."""
    files = [match for path in paths for match in _expanded(path)]
    if example is not None:
        if example not in EXAMPLES:
            raise InputError(f"There is no example {example!r}. Use one of: {', '.join(EXAMPLES)}.")
        files.append(DATA_FOLDER / EXAMPLES[example].file_name)
    if not files:
        raise InputError("Name a laboratory's file, or try --example published-day.")
    return files


def _expanded(path: Path) -> list[Path]:
    """The files that match a name with * or ? in it. The shells of Windows leave that to the program."""
    name = str(path)
    if os.path.lexists(name) or not ("*" in name or "?" in name):
        return [path]
    # On Windows a square bracket is an ordinary part of a name.
    matches = sorted(glob.glob(name.replace("[", "[[]")))
    files = [Path(match) for match in matches if not os.path.isdir(match)]
    if not files:
        raise InputError(f"No file matches {name}. Check the folder and the ending.")
    return files


def check_outputs(outputs: list[Path | None], sources: list[Path | None]) -> None:
    """Refuse an output that cannot be written, or that would overwrite an input or another output."""
    taken = [path for path in sources if path]
    for path in filter(None, outputs):
        if any(_is_same_file(path, other) for other in taken):
            raise InputError(f"{path} is already an input or output of this command. Choose another name.")
        if os.path.isdir(path) or not os.path.isdir(path.parent):
            raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")
        taken.append(path)


def check_folder(folder: Path | None) -> None:
    """Refuse a folder for the figures that neither exists nor can be made."""
    if folder and not os.path.isdir(folder if os.path.lexists(folder) else folder.parent):
        raise InputError(f"{folder} cannot hold the figures. Name a folder, or a new one in one that exists.")


def _is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def write_file(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        remedy = "Close it if it is open, or choose another place."
        raise InputError(f"{path} cannot be written ({error.strerror}). {remedy}") from error
