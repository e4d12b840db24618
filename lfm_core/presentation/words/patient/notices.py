"""Which of a result's warnings stay on show, and which are mere notes on the file, folded into one line."""

from collections.abc import Sequence

from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words.patient.sections import shown_notices
from lfm_core.records.phrases import counted
from lfm_core.records.record import Notice

# By code, the reasons that change nothing in the result, or only what the result itself shows, as a dose
# does its unit. A warning that is not listed is shown.
FILE_NOTES = {
    "layout_assumed": {"joined_sheets", "repeated_rows"},
    "time_assumed": {"form_of_time", "shifted_dates"},
    "unit_assumed": {"no_dose_unit"},
    "value_skipped": {"unusable_cell", "withdrawn", "drug_not_taken"},
    "not_understood": {"test_code", "stray_line"},
    "unread_column": {"other_values"},
    "medication_mentioned": {"amount_read"},
}


def warnings_of(result: PatientResult) -> list[Notice]:
    """List the warnings that change what the result means."""
    return [notice for notice in shown_notices(result) if not is_file_note(notice)]


def file_notes_of(result: PatientResult) -> list[Notice]:
    """List the warnings that only say how the file was read."""
    return [notice for notice in shown_notices(result) if is_file_note(notice)]


def notes_line(notes: Sequence[Notice]) -> str:
    """Give the one line that stands for these notes."""
    return f"{counted(len(notes), 'note')} on how the file was read"


def is_file_note(notice: Notice) -> bool:
    """Tell whether a warning leaves the result as a reader would take it anyway."""
    if notice.code == "censored":
        # A result such as "<0.01" speaks for itself, unless it is why there is no curve.
        return notice.subject != "trh"
    if notice.reason == "no_unit":
        # All of TSH's units are equal.
        return notice.subject == "tsh"
    return notice.reason in FILE_NOTES.get(notice.code, ())
