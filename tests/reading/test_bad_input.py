"""Anything gives a reading or an InputError, and what is too large is refused."""

import io
import re
import zipfile

import pytest
from hypothesis import strategies as st

from lfm_core.errors import InputError
from lfm_core.reading import limits, preview, read

HEADINGS = re.split(
    " ",
    "time date TSH FT4 T3 LT4_ug test value unit patient ID Day hours min DOB Dose x Group Period"
    " Status TSH_6m Drug Range",
)
CELLS = re.split(
    "_",
    "0_1_2.5_2,5_-1_24_900_1e99_1e-999_45720.5_<0.01_>0_09:00_24:00_999:00_-0:30_1/2/25_31/12_29.02."
    '_00/00/0000_2025-03-04_2025-03-04T01:00Z_9999-12-31_TSH_FT4_LT4_mU/L_ng/dL_mg_a_Mean_"_#_1.2.3'
    "_1,000_٣_²_T30_1e5____3 h_Patient: a_1/2/2025 9:00 PM",
)
tables = st.builds(
    lambda header, rows, delimiter: "\n".join(delimiter.join(row) for row in [header, *rows]).encode(),
    st.lists(st.sampled_from(HEADINGS + CELLS[:20]), max_size=4).map(lambda names: [*names, "TSH"]),
    st.lists(st.lists(st.sampled_from(CELLS + HEADINGS[:3]), min_size=2, max_size=5), max_size=6),
    st.sampled_from(";\t,"),
)


def survives(data):
    for function in (read, preview):
        try:
            assert function(data).columns
        except InputError as error:
            assert str(error).endswith(".")


def repacked(data, change):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return output.getvalue()


@pytest.fixture(scope="module")
def small(workbook):
    return workbook(A=[["time", "TSH"], ["09:00", 2], ["10:00", 3]])


def test_arbitrary_bytes_never_give_another_exception(check_examples):
    check_examples(survives, st.binary(max_size=200) | st.text(max_size=100).map(str.encode) | tables, 400)


def test_a_damaged_workbook_never_gives_another_exception(small):
    for position in range(4, len(small), 211):
        survives(small[:position])
        survives(small[:position] + b"\xff" + small[position + 1 :])


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"", "empty"), (b"%PDF-1.7", "PDF"), (b"\xd0\xcf\x11\xe0", ".xls"), (bytes(range(256)) * 4, "neither")],
)
def test_another_kind_of_file_is_named(refusal, data, cause):
    assert cause in refusal(data)


def test_a_missing_path_is_named(tmp_path):
    with pytest.raises(InputError, match="absent"):
        read(tmp_path / "absent.csv")


TOO_LARGE = {
    "20 MB": lambda _: b"x" * (limits.MAX_FILE_BYTES + 1),
    "rows": lambda _: b"time,TSH\n" + b"1,2\n" * (limits.MAX_ROWS + 1),
    "cells": lambda _: b"time,TSH\n" + (b"1" + b"," * 100 + b"\n") * 31_000,
    "samples": lambda _: b"time_h,TSH\n" + b"".join(b"%d,2\n" % n for n in range(limits.MAX_SAMPLES + 1)),
    "patients": lambda _: b"patient,TSH\n" + b"".join(b"%d,2\n" % n for n in range(limits.MAX_PATIENTS + 1)),
    "unpacked": lambda small: repacked(small, lambda xml: xml + b" " * limits.MAX_UNPACKED_BYTES),
    "declared": lambda small: repacked(small, lambda xml: xml.replace(b"A1:B3", b"A1:XFD1048576")),
}


@pytest.mark.parametrize("limit", TOO_LARGE)
def test_input_past_a_limit_is_refused(refusal, small, limit):
    data = TOO_LARGE[limit](small)
    assert limit in refusal(data)


def test_a_sheet_that_declares_too_little_loses_no_rows(record, small):
    assert len(record(repacked(small, lambda xml: xml.replace(b"A1:B3", b"A1:B2"))).time_h) == 2
