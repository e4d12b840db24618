"""Values typed into a grid, as a small file that the reader takes like any other."""

import csv
import io
from collections.abc import Mapping

import pandas as pd

from lfm_core.errors import InputError
from lfm_core.reading.open_file import OpenFile
from lfm_core.records.hormones import HORMONES, LABELS
from lfm_core.records.units import display_unit

TYPED = "Typed values"
PASTED = "Pasted text"
VISITS = "Visits, or one draw"
ONE_DAY = "A day or a surge test"
TRH_TEST = "A TRH test"
HINTS = {
    VISITS: "Dates as 2025-03-14, ranges as 0.27-4.2, limits as <0.01. Leave out whatever you do not have.",
    ONE_DAY: "Times as 15:00, in the order of the draws, which may pass midnight.",
    TRH_TEST: "Minutes count from the injection, with the basal sample at 0 or before, as in -15.",
}
ROWS = {VISITS: 8, ONE_DAY: 12, TRH_TEST: 5}
MINUTES = "Minutes"


def headings(layout: str, conventional: bool) -> list[str]:
    """The headings of a layout's grid, in SI or conventional units."""
    results = {h: f"{LABELS[h]} ({display_unit(h, conventional)})" for h in HORMONES}
    if layout == VISITS:
        ranged = (name for h in HORMONES for name in (results[h], f"{LABELS[h]} range"))
        return ["Date", "Time", *ranged, "Levothyroxine (µg/day)"]
    return [MINUTES if layout == TRH_TEST else "Time", *results.values()]


def grid(layout: str, conventional: bool, typed: OpenFile | None) -> pd.DataFrame:
    """A grid that is empty, or holds what was typed before with its corrections since."""
    rows = _rows(typed) if typed else []
    blank: list[Mapping[str, str]] = [{}] * max(ROWS[layout] - len(rows), 2)
    return pd.DataFrame([*rows, *blank], columns=headings(layout, conventional), dtype=object).fillna("")


def form_of(typed: OpenFile) -> tuple[str, bool] | None:
    """The layout of a typed file and whether its units are conventional. None for any other file."""
    written = next(csv.reader(io.StringIO(typed.content.decode(errors="replace"))), [])
    forms = ((layout, conventional) for layout in HINTS for conventional in (False, True))
    return next((form for form in forms if headings(*form) == written), None)


def typed_file(frame: pd.DataFrame) -> OpenFile:
    """The rows of a grid that are not blank, as a CSV file."""
    cells = frame.fillna("").astype(str).map(str.strip)
    cells = cells[(cells != "").any(axis="columns")]
    if cells.empty:
        raise InputError("The table is empty. Type at least one result into it, or paste some.")
    return OpenFile(TYPED, cells.to_csv(index=False, lineterminator="\n").encode())


def _rows(typed: OpenFile) -> list[dict[str, str]]:
    rows = list(csv.DictReader(io.StringIO(typed.content.decode())))
    for (row, column), text in typed.options.values.items():
        # The headings are row 1.
        if 2 <= row < len(rows) + 2:
            rows[row - 2][column] = text
    return rows
