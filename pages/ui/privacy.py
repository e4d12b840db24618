"""The two ways in which Streamlit would write a patient's data out, and which its settings cannot close."""

import logging
import traceback

from starlette.formparsers import MultiPartParser

from lfm_core.reading.limits import MAX_FILE_BYTES

STREAMLIT_ERRORS = "streamlit.error_util"


def keep_data_in_memory() -> None:
    # Or an upload of over 1 MB passes through a temporary file.
    MultiPartParser.spool_max_size = 2 * MAX_FILE_BYTES
    logging.getLogger(STREAMLIT_ERRORS).addFilter(_without_message)


def _without_message(entry: logging.LogRecord) -> bool:
    """An unexpected error is logged by kind and place. Its message may quote a patient's file."""
    if entry.exc_info:
        _, error, trace = entry.exc_info
        entry.msg = f"{type(error).__name__} in a page:\n{''.join(traceback.format_tb(trace))}"
        entry.args, entry.exc_info = (), None
    return True
