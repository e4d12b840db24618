"""The cells of a file behind a patient's suspect values, and those that were corrected."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.reading import Reading, ValueRead
from lfm_core.reading.open_file import OpenFile
from lfm_core.records.hormones import HORMONES
from lfm_core.records.units import FREE_OF_TOTAL

CODES = ("outlier", "value_skipped", "suspect_value")


class FileCell(NamedTuple):
    """`file` is a position among the files, and `key` the cell's key in that file's corrections."""

    file: int
    key: tuple[int, str]
    label: str
    text: str
    is_suspect: bool
    is_corrected: bool


def cells_to_check(analysis: Analysis, files: Sequence[OpenFile]) -> list[FileCell]:
    """A patient's suspect and corrected cells, in the file's order, so that each keeps its place."""
    record = analysis.record
    if not record.corrections and not any(notice.code in CODES for notice in analysis.notices):
        return []
    readings = {i: file.outcome for i, file in enumerate(files) if isinstance(file.outcome, Reading)}
    everyone = [(i, read) for i, reading in readings.items() for read in reading.records]
    # A record keeps the very times that were read, unless several files were joined into one person.
    own = [(i, read) for i, read in everyone if read.time_h is record.time_h]
    return [
        cell
        for i, read in own or everyone
        for cell in _cells(analysis, i, files[i], readings[i], read.patient_id, bool(own))
    ]


def _cells(
    analysis: Analysis, position: int, file: OpenFile, reading: Reading, patient: str | None, same_times: bool
) -> Iterator[FileCell]:
    """Those of one file. Unless the record has the `same_times`, an outlier is known by its value alone."""
    record = analysis.record
    corrected = file.options.values
    outliers = set()
    for hormone in HORMONES:
        found = analysis.outliers[hormone]
        for time_h, level in zip(record.time_h[found], record.values[hormone][found], strict=True):
            outliers.add((hormone, time_h if same_times else None, level))
    warned = {row for each in reading.stated if each.code == "value_skipped" for row in each.rows}
    listed = set()
    for value in reading.values:
        key = value.row, value.column
        hormone = FREE_OF_TOTAL.get(value.role, value.role)
        listed.add(key)
        is_outlier = (hormone, value.time_h if same_times else None, value.value) in outliers
        is_suspect = is_outlier or value.suspect or bool(value.skipped and value.row in warned)
        if value.patient == patient and (is_suspect or key in corrected):
            yield FileCell(position, key, _label(value), value.text, is_suspect, key in corrected)
    for (row, column), text in corrected.items():
        if (row, column) not in listed:
            yield FileCell(position, (row, column), f"{column}, row {row}", text, False, True)


def _label(value: ValueRead) -> str:
    return f"{value.column}, row {value.row}" + (f", {value.time_text}" if value.time_text else "")
