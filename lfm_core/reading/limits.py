"""The largest input that is read.

The limits keep a damaged or mistaken file from using up the memory. They lie well above what a clinic or a
study exports, and the manual lists them.
"""

from lfm_core.errors import InputError

MAX_FILE_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 40 * 2**20
MAX_WORKBOOK_PARTS = 2_000
# Formatting a whole column stretches a sheet's declared size, so this is far above MAX_CELLS.
MAX_DECLARED_CELLS = 50_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 25_000
MAX_CELLS = 3_000_000
MAX_RESULTS = 500_000
MAX_SAMPLES = 20_000
MAX_PATIENTS = 50_000
MAX_TABLES = 5_000
MAX_PDF_PAGES = 100
# A crowded page holds about 4,000 characters.
MAX_REPORT_CHARACTERS = 400_000
MAX_REPORT_RESULTS = 1_000
MAX_REPORT_DETAILS = 3_000
MAX_PDF_SECONDS = 30
MAX_PDF_MEMORY_BYTES = 512 * 2**20


def check_limit(count: int, limit: int, things: str) -> None:
    """Refuse a file that has too many `things`, such as "rows"."""
    if count > limit:
        raise InputError(
            f"The file has more than {limit:,} {things}, which is the limit. "
            "Split it, or export only the thyroid results for the period of interest."
        )


def check_size(size: int, limit: int, subject: str) -> None:
    """Refuse a size in bytes that is too large. `subject` begins the message, as "The file" does."""
    if size > limit:
        raise InputError(
            f"{subject} is larger than the limit of {limit // 2**20} MB. "
            "Split it, or export only the thyroid results as CSV."
        )
