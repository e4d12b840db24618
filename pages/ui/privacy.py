"""Closes the ways by which the server would write a patient's data out, and for which it has no setting."""

import logging
import traceback
import warnings
from typing import Any

import streamlit as st

from lfm_core import uploads_in_memory

_make_entry = logging.getLogRecordFactory()


def keep_data_in_memory() -> None:
    """Keep uploads off the disk, or warn on the page that they are not, and keep their text out of logs."""
    if not uploads_in_memory.keep_uploads_in_memory():
        st.warning(uploads_in_memory.WARNING)
    # Streamlit gives each logger a handler of its own, some of them late, and replaces them at times.
    # Entries are cleaned as they are made, so that no handler can be missed.
    logging.setLogRecordFactory(_entry_without_error_text)
    warnings.formatwarning = _warning_without_text


def _entry_without_error_text(*arguments: Any, **options: Any) -> logging.LogRecord:
    """Make a log entry, in which an error appears only by its kind and place. Its text may quote a file."""
    entry = _make_entry(*arguments, **options)
    parts = (entry.exc_info and entry.exc_info[1], entry.msg, *(entry.args or ()))
    if errors := [part for part in parts if isinstance(part, BaseException)]:
        entry.msg = _kinds_and_places(errors[0])
        entry.args = ()
        entry.exc_info = None
    return entry


def _kinds_and_places(error: BaseException | None) -> str:
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.append(error)
        error = error.__cause__ or error.__context__
    return "Caused by ".join(
        f"{type(link).__name__} (its text is withheld):\n{''.join(traceback.format_tb(link.__traceback__))}"
        for link in chain
    )


def _warning_without_text(
    message: Warning | str, category: type[Warning], filename: str, lineno: int, line: str | None = None
) -> str:
    """Describe a warning by its kind and place. A library's own text may quote a cell."""
    return f"{filename}:{lineno}: {category.__name__} (its text is withheld)\n"
