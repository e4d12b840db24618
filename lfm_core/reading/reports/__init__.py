"""A laboratory's printed report, as a PDF or as text copied from one, read into entries.

Both become lines of cells, in `containers.lines`. Then `phrases` and `page` split the lines, `mentions` finds
the hormones, `results` their numbers, `draws` their times and `patients` their owners. Whatever stays open
is asked, through `doubts`, and the user confirms the whole reading.
"""

from lfm_core.reading.reports.extract import extract_report

__all__ = ["extract_report"]
