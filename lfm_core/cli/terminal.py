"""Standard output and standard error, whatever they are connected to."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import TextIOWrapper
from typing import TextIO

from lfm_core.errors import InputError
from lfm_core.presentation.words.printable import printable

_ASCII = str.maketrans({"µ": "u", "×": "x", "–": "-", "−": "-", "…": "...", "²": "2"})


def show(text: str) -> None:
    """Write a result to standard output."""
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"The output cannot be written ({error.strerror}). Send it elsewhere.") from error


def complain(message: str, *details: str) -> None:
    """Write a message to standard error, with each detail indented on a line of its own."""
    lines = [f"hpt-explorer: {printable(message)}", *(f"  {printable(detail)}" for detail in details)]
    _write(sys.stderr, "\n".join(lines) + "\n")


@contextmanager
def progress_line(label: str, count: int = 1) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the fraction done. It shows only on a terminal, and is then wiped.

    If the work is a `count` of several things, the line counts them.
    """
    shown = ""

    def report(done: float) -> None:
        nonlocal shown
        line = f"{label} {round(done * count):,} of {count:,}" if count > 1 else f"{label} {done:4.0%}"
        if sys.stderr.isatty() and line != shown:
            _write(sys.stderr, f"\r{line}")
            shown = line

    try:
        report(0.0)
        yield report
    finally:
        if shown:
            _write(sys.stderr, f"\r{' ' * len(shown)}\r")


def _write(stream: TextIO, text: str) -> None:
    """Write UTF-8 to a file or a pipe, and to a terminal what its own encoding can show.

    Left alone, Python on Windows writes a file in the local code page, which lacks the letters of many names.
    """
    if isinstance(stream, TextIOWrapper) and not stream.isatty():
        stream.reconfigure(encoding="utf-8")
    encoding = stream.encoding or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        text = text.translate(_ASCII).encode(encoding, "replace").decode(encoding)
    stream.write(text)
    stream.flush()
