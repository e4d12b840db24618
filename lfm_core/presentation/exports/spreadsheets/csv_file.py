"""What the CSV files share: the names of their columns, and a writer that is safe for spreadsheets."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from lfm_core.presentation.words.units import Units
from lfm_core.reading import formula_safe
from lfm_core.records.hormones import HORMONES

# What each part of an interval adds to its column's name.
PARTS = {"estimate": "", "lower": "_lower", "upper": "_upper"}
Row = dict[str, object]


def column_heading(name: str, part: str, units: Units) -> str:
    """Name the column of one part of a curve or a level, such as "ft4_lower_pmol_L"."""
    heading = name + PARTS[part]
    return f"{heading}_{unit_in_heading(name, units)}" if name in HORMONES else heading


def unit_in_heading(hormone: str, units: Units) -> str:
    return units.name(hormone).replace("/", "_").replace("µ", "u")


def csv_file(headings: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    """Write these rows, with no text that a spreadsheet would take for a formula."""
    output = io.StringIO()
    writer = csv.DictWriter(output, headings)
    writer.writeheader()
    for row in rows:
        writer.writerow(
            {key: formula_safe(cell) if isinstance(cell, str) else cell for key, cell in row.items()}
        )
    # Excel needs the byte order mark to read accents; scripts are better off without it.
    text = output.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
