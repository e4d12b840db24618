"""What was read from some files, in words: one line for the page, and a report's lines for the terminal."""

from collections import Counter
from collections.abc import Sequence

from lfm_core.reading import UNIT_CHOICES, ColumnUse, Reading, ValueRead
from lfm_core.reading.open_file import OpenFile
from lfm_core.reading.options import DRUG_ROLES, HORMONE_ROLES
from lfm_core.reading.reports.doubts import LINES_USED
from lfm_core.reading.text import listing
from lfm_core.records.phrases import counted, listed
from lfm_core.records.units import FREE_OF_TOTAL, QUANTITY_LABELS


def what_was_read(files: Sequence[OpenFile]) -> str:
    """Such as "Read 4 TSH (mIU/L) and 3 FT4 (ng/dL) results from lab.csv, with 1 left out."."""
    readings = {file: file.outcome for file in files if isinstance(file.outcome, Reading)}
    results = [v for reading in readings.values() for v in shown_values(reading) if v.role in HORMONE_ROLES]
    used = [result for result in results if result.value is not None]
    counts = Counter(result.role for result in used)
    hormones = []
    for role in filter(counts.get, HORMONE_ROLES):
        units = listing(result.unit for result in used if result.role == role and result.unit)
        hormones.append(f"{counts[role]:,} {QUANTITY_LABELS[role]} ({units})")
    source = next(iter(readings)).name if len(readings) == 1 else counted(len(readings), "file")
    line = f"Read {listed(hormones)} {'result' if len(used) == 1 else 'results'} from {source}"
    if len(used) < len(results):
        line += f", and left out {len(results) - len(used):,}"
    if unread := [file.name for file in files if file not in readings]:
        line += f". Not read: {listing(unread, 3)}"
    return f"{line}."


def shown_values(reading: Reading) -> list[ValueRead]:
    """The results and doses, without the totals that were not needed beside their free hormones."""
    free = {(value.patient, value.time_text, value.role) for value in reading.values if value.value}
    return [
        value
        for value in reading.values
        if value.role in (*HORMONE_ROLES, *DRUG_ROLES)
        and (value.value or (value.patient, value.time_text, FREE_OF_TOTAL.get(value.role)) not in free)
    ]


def lines_used(reading: Reading) -> list[str]:
    """The lines of a report from which its results, dates and patient were read, each with its number."""
    return [f"Line {number}: {reading.lines[number]}" for number in used_line_numbers(reading)]


def used_line_numbers(reading: Reading) -> tuple[int, ...]:
    return next((each.rows for each in reading.assumptions if each.reason == LINES_USED.reason), ())


def units_by_role(columns: Sequence[ColumnUse]) -> dict[str, str]:
    """The units that were found for each role that can have one."""
    roles = dict.fromkeys(use.role for use in columns if use.role in UNIT_CHOICES)
    return {role: listing(use.unit for use in columns if use.role == role and use.unit) for role in roles}
