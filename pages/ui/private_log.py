"""An unexpected error is logged by kind and place, without its message, which may quote a patient's file."""

import logging
import traceback

STREAMLIT_ERRORS = "streamlit.error_util"


def keep_data_out_of_log() -> None:
    logging.getLogger(STREAMLIT_ERRORS).addFilter(_without_message)


def _without_message(entry: logging.LogRecord) -> bool:
    if entry.exc_info:
        _, error, trace = entry.exc_info
        entry.msg = f"{type(error).__name__} in a page:\n{''.join(traceback.format_tb(trace))}"
        entry.args, entry.exc_info = (), None
    return True
