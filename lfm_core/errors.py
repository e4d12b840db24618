"""The two errors that the package raises, and the notice by which it qualifies a result.

Each of their messages gives the cause and a remedy.
"""

import os
import traceback
from dataclasses import dataclass

TRACEBACK_VARIABLE = "HPT_TRACEBACK"


class InputError(ValueError):
    """A file, model or setting cannot be used as it is."""


class EstimationError(RuntimeError):
    """The solver found no trustworthy solution, so there is no result."""


@dataclass(frozen=True)
class Notice:
    """A warning in plain words. `subject` names what it affects, and None is everything.

    `reason` tells apart the cases of a code that has several.
    """

    code: str
    message: str
    subject: str | None = None
    reason: str | None = None


def report_unexpected(error: Exception) -> str:
    """The message for an error that is a fault of this program, and not of its input.

    The traceback may quote a patient's file, so it goes to standard error only if the user asks for it.
    """
    cause = f"HPT Explorer stopped at a fault of its own ({type(error).__name__}: {error})."
    if os.environ.get(TRACEBACK_VARIABLE):
        traceback.print_exception(error)
        return cause
    return f"{cause} For the traceback, run it again with the environment variable {TRACEBACK_VARIABLE}=1."
