import io
import struct
import zipfile
from contextlib import nullcontext
from datetime import date, datetime, time

import numpy as np
import openpyxl
import pytest
import xlwt
from openpyxl.formatting.rule import Rule
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat

from lfm_core.errors import InputError
from lfm_core.reading.containers.workbook import read_workbook
from lfm_core.reading.containers.workbook.compound import workbook_stream

HEADER = ["Date", "TSH (mU/L)", "FT4 (pmol/L)"]
VISITS = [HEADER, [date(2024, 3, 4), 2.125, 15], [date(2024, 5, 6), 3.5, 14.25], [date(2024, 9, 1), 1, 16]]


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return output.getvalue()


def edited(data, name, old, new):
    parts = members(data)
    assert old in parts[name]
    return packed(parts | {name: parts[name].replace(old, new, 1)})


def test_visits_are_read_alike_and_quietly(record, write):
    found = record(write(VISITS))
    assert found.start_date == date(2024, 3, 4)
    assert found.time_h.tolist() == [0, 63 * 24, 181 * 24]
    assert found.values["tsh"].tolist() == [2.125, 3.5, 1]
    assert found.values["ft4"].tolist() == [15, 14.25, 16]
    assert found.notices == ()


@pytest.mark.parametrize(
    "times", [[time(23, 30), time(0, 50)], [datetime(2024, 2, 29, 23, 30), datetime(2024, 3, 1, 0, 50)]]
)
def test_times_pass_midnight(record, write, times):
    found = record(write([["Time", "TSH mU/L"], [times[0], 2], [times[1], 3]]))
    assert found.start_clock_h == 23.5
    assert found.time_h == pytest.approx([0, 4 / 3])


@pytest.mark.parametrize(
    ("value", "number_format", "shown", "expected"),
    [
        (0.01, '"<"0.00', "<0.01", "<0.01"),
        (0.01, '"<"0.00', None, "<0.01"),
        (0.005, r"\<0.00", "<0.01", "<0.005"),
        (100, r"\>General", ">100", ">100"),
        (0.002, '[<0.01]"<0.01";0.00', "<0.01", "<0.01"),
        (2.126, '[<0.01]"<0.01";0.00', "2.13", "2.126"),
        (0.002, '[<0.01]"<"0.01;0.00', "<0.01", "<0.01"),
        (150, '[<0.01]"<0.01";[>100]">100";0.0', ">100", ">100"),
        (0, '0.00;-0.00;"n.d."', "n.d.", "n.d."),
        (1.26, '0.0 "ng/dL"', "1.3 ng/dL", "1.26 ng/dL"),
        (7, '"P"000', "P007", "P007"),
        (1234.5, "[Red]#,##0.0_);(#,##0.0)", "1,234.5", "1234.5"),
        (0.012, "0.00E+00", "1.20E-02", "0.012"),
    ],
)
def test_a_format_adds_its_signs_and_words_but_does_not_round(
    write, cell, value, number_format, shown, expected
):
    (sheet,) = read_workbook(write([[cell(value, number_format, shown)]]))
    assert sheet.rows[0].cells == [expected]


def test_a_comparator_in_the_format_censors(record, write, cell):
    found = record(write([*VISITS, [date(2025, 1, 1), cell(0.01, '"<"0.00', "<0.01"), 30]]))
    assert found.censoring["tsh"].tolist() == [0, 0, 0, -1]


def test_hidden_and_struck_cells_are_kept_and_marked(write, cell):
    rows = [*VISITS, [date(2025, 1, 1), cell(33.2, struck=True), 30]]
    (sheet,) = read_workbook(write(rows, hidden_rows=[3], hidden_columns=[2]))
    assert [row.number for row in sheet.rows] == [1, 2, 3, 4, 5]
    assert (sheet.hidden_rows, sheet.hidden_columns, sheet.struck) == ({3}, {2}, {(5, 1)})


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_comment_is_kept_apart_from_its_cell(writers, cell, kind):
    (sheet,) = read_workbook(
        writers[kind]([HEADER, [date(2025, 1, 1), cell("2.5", comment="on Euthyrox"), 14]])
    )
    assert sheet.rows[1].cells[1] == "2.5"
    assert sheet.comments == ((2, 1, "on Euthyrox"),)


@pytest.mark.parametrize(("number_format", "warnings"), [('"<"0.00', 1), ("0.000", 0)])
def test_conditional_formatting_that_could_add_a_sign_is_named(number_format, warnings):
    book, output = openpyxl.Workbook(), io.BytesIO()
    look = DifferentialStyle(numFmt=NumberFormat(170, number_format))
    book.active.conditional_formatting.add(
        "B2:B9", Rule("cellIs", operator="lessThan", formula=["1"], dxf=look)
    )
    book.save(output)
    (sheet,) = read_workbook(output.getvalue())
    assert ["B2:B9" in notice.message for notice in sheet.notices] == [True] * warnings


def test_old_workbooks_of_the_mac_count_from_1904_and_may_hide_sheets(reading):
    book, output = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = True
    for name, tsh in (("Old", 9), ("New", 2)):
        sheet = book.add_sheet(name)
        sheet.visibility = name == "Old"
        sheet.write(0, 0, "Date"), sheet.write(0, 1, "TSH mU/L"), sheet.write(1, 1, tsh)
        sheet.write(1, 0, date(2024, 3, 4), xlwt.easyxf(num_format_str="dd/mm/yy"))
    book.save(output)
    assert [sheet.hidden for sheet in read_workbook(output.getvalue())] == [True, False]
    assert reading(output.getvalue(), sheet="New").records[0].start_date == date(2024, 3, 4)


def test_bare_records_as_instruments_write_them(record):
    def biff(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    labels = [biff(4, struct.pack("<HH3xB", 0, c, len(t)) + t) for c, t in enumerate([b"Hours", b"TSH mU/L"])]
    numbers = [biff(3, struct.pack("<HH3xd", r, c, r + c / 2)) for r in (1, 2) for c in (0, 1)]
    found = record(biff(9, struct.pack("<HH", 2, 0x10)) + b"".join(labels + numbers) + biff(0x0A))
    assert found.values["tsh"].tolist() == [1.5, 2.5]


def test_repeated_cells_and_rows_of_an_ods_are_expanded(writers):
    data = writers["ods"]([["a", "b"], [5, None], ["end", None]])
    data = edited(
        data, "content.xml", b'office:value="5"', b'office:value="5" table:number-columns-repeated="2"'
    )
    data = edited(
        data, "content.xml", b"<table:table-row ", b'<table:table-row table:number-rows-repeated="2" '
    )
    assert read_workbook(data)[0].rows == [(1, ["a", "b"]), (2, ["a", "b"]), (3, ["5", "5"]), (4, ["end"])]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'office:value="15"', b'office:value="15" table:number-columns-repeated="2000000000"', "columns"),
        (b"<text:p>Date", b"<text:p>" + b"<text:span>" * 200 + b"</text:span>" * 200, "nesting"),
        (b"<office:document-content", b'<!DOCTYPE a [<!ENTITY b "c">]><office:document-content', "damaged"),
    ],
)
def test_an_ods_cannot_grow_without_limit(refusal, writers, old, new, words):
    assert words in refusal(edited(writers["ods"](VISITS), "content.xml", old, new))


def test_a_long_text_cannot_be_repeated_without_limit(refusal, writers):
    repeated = b'<table:table-row table:number-rows-repeated="2000000000" '
    assert "characters" in refusal(
        edited(writers["ods"]([["x" * 9000]]), "content.xml", b"<table:table-row ", repeated)
    )


def test_other_documents_and_passwords_are_named(refusal, writers):
    data = writers["ods"](VISITS)
    assert "not a spreadsheet" in refusal(edited(data, "mimetype", b"spreadsheet", b"text"))
    assert "password" in refusal(packed(members(data) | {"META-INF/manifest.xml": b"<encryption-data/>"}))
    data = writers["xls"](VISITS)
    # The record after the first one is where a password is declared.
    assert "password" in refusal(data[:532] + b"\x2f\x00" + data[534:])


def test_a_looped_chain_of_sectors_is_refused(refusal, writers):
    data = bytearray(writers["xls"](VISITS))
    table_start = 512 * (1 + np.frombuffer(data[76:80], "<u4")[0])
    data[table_start + 4 : table_start + 8] = bytes(4)
    assert "damaged" in refusal(bytes(data))


def with_strings(data, table):
    """The workbook's records, with another table of shared strings before its own."""
    stream = workbook_stream(data)
    record = struct.pack("<HH", 0x00FC, len(table)) + table
    start = stream.index(b"\x85\x00")
    (sheet_start,) = struct.unpack_from("<I", stream, start + 4)
    moved = struct.pack("<I", sheet_start + len(record))
    return stream[:start] + record + stream[start : start + 4] + moved + stream[start + 8 :]


@pytest.mark.parametrize(("phonetic_bytes", "is_read"), [(0, True), (-107, False)])
def test_a_table_of_strings_that_leads_back_into_itself_is_refused(reading, writers, phonetic_bytes, is_read):
    string = struct.pack("<HBi", 100, 0x04, phonetic_bytes) + b"x" * 100
    data = with_strings(writers["xls"](VISITS), struct.pack("<ii", 2, 2) + 2 * string)
    with nullcontext() if is_read else pytest.raises(InputError, match="damaged"):
        assert reading(data).records


def test_strings_that_run_through_several_records_are_read(reading, writers):
    names = [f"{letter * 150}{count}" for count in range(60) for letter in "aж"]
    rows = [["Patient", "TSH (mIU/L)"], *([name, 2.5] for name in names)]
    assert [record.patient_id for record in reading(writers["xls"](rows)).records] == names


def test_hidden_and_struck_results_are_named_in_warnings(record, write, cell):
    found = record(write([*VISITS, [date(2025, 1, 1), cell(33.2, struck=True), 30]], hidden_rows=[3]))
    said = " ".join(notice.message for notice in found.notices).lower()
    assert ("hid" in said, "struck" in said) == (True, True)
