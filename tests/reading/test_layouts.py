"""Untidy exports give the record that a clean file gives."""

from datetime import datetime, time, timedelta

import pytest

EXPORTS = {
    "US long": (
        "MRN,Patient Name,DOB,Accession,Order Name,Component,Value,Flag,Reference"
        " Range,Units,Collection Date,Collection Time,Result Date // "
        '7,"Case, A",05/06/1970,X0,TSH w/ reflex FT4,TSH,2.5,,0.4-4.5,uIU/mL,03/04/2025,11:00'
        " PM,03/09/2025 // "
        '7,"Case, A",05/06/1970,X1,TSH w/ reflex FT4,"T4,'
        ' Free",15,,0.4-4.5,pmol/L,03/04/2025,11:00 PM,03/09/2025 // '
        '7,"Case, A",05/06/1970,X2,TSH w/ reflex FT4,T3 Uptake,30,,0.4-4.5,%,03/04/2025,11:00'
        " PM,03/09/2025 // "
        '7,"Case, A",05/06/1970,X3,TSH w/ reflex FT4,TSH,3,,0.4-4.5,uIU/mL,03/05/2025,1:00'
        " AM,03/09/2025 // "
        '7,"Case, A",05/06/1970,X4,TSH w/ reflex FT4,"T4, Free",16,,0.4-4.5,pmol/L,03/05/2025,1:00'
        " AM,03/09/2025"
    ),
    "UK merged cells": (
        "NHS Number,Lab No,Date/Time Collected,Date/Time Received,Test,Result,Units // "
        "1,B1,14/03/2025 23:00,15/03/2025 08:00,Serum TSH level,2.5,mU/L // "
        ",,,,Serum free T4 level,15,pmol/L // "
        ",B2,15/03/2025 01:00,15/03/2025 08:00,Serum TSH level,3,mU/L // ,,,,Serum free T4 level,16,pmol/L"
    ),
    "German cumulative": (
        "Kumulativbefund;;;; // Geburtsdatum;01.02.1970;;; // "
        "Parameter;Einheit;Referenz;05.03.2025;04.03.2025 // ;;;01:00;23:00 // "
        "TSH basal;mU/l;0,27 - 4,2;3,0;2,5 // fT4;pmol/l;12 - 22;16;15 // TRAK;IU/l;< 1,75;0,8;"
    ),
    "French": (
        "N° patient;Date de naissance;Date de prélèvement;Heure;Analyse;Résultat;Unité;Valeurs de"
        " référence // 4;01/02/1970;04/03/2025;23h00;TSH us;2,5;mUI/L;0,4 - 4 // "
        "4;01/02/1970;05/03/2025;01h00;TSH us;3;mUI/L; // "
        "4;01/02/1970;04/03/2025;23h00;T4 libre;15;pmol/L; // "
        "4;01/02/1970;05/03/2025;01h00;T4 libre;16;pmol/L;"
    ),
    "Spanish": (
        "NHC|Nº muestra|Fecha extracción|Hora|TSH (µUI/mL)|T4L (pmol/L) // 9|1|04/03/2025|23:00|2,5|15 // "
        "9|2|05/03/2025|01:00|3|16 // Media||||2,75|15,5"
    ),
    "Italian": (
        "Cognome;Nome;Data prelievo;Ora;Esame;Esito;U.M. // A;B;04/03/25;23.00;TSH;2,5;µUI/ml // "
        "A;B;04/03/25;23.00;FT4;15;pmol/l // A;B;05/03/25;01.00;TSH;3;µUI/ml // "
        "A;B;05/03/25;01.00;FT4;16;pmol/l"
    ),
    "Dutch": (
        "Patiëntnummer;Afnamedatum;Afnametijd;Bepaling;Uitslag;Eenheid // 3;4-3-2025;23:00;TSH;2,5;mE/l // "
        "3;4-3-2025;23:00;Vrij T4;15;pmol/l // 3;5-3-2025;1:00;TSH;3;mE/l // "
        "3;5-3-2025;1:00;Vrij T4;16;pmol/l"
    ),
    "titles and footnotes": (
        "Profile: TSH, FT4, time course // Ranges,TSH,0.4,4 //  // time,TSH mU/L,FT4 pmol/L // "
        "Reference,0.4-4,12-22 // 23:00,2.5,15 // ,, // 01:00,3,16 // Mean,2.75,15.5 // SD,0.35,0.7 // "
        "* TSH by ECLIA, FT4 by dialysis, see notes // Page 1 of 1"
    ),
    "header repeated in another order": (
        "time,TSH mU/L,FT4 pmol/L // 23:00,2.5,15 // Page 2 // time,FT4 pmol/L,TSH mU/L // 01:00,16,3"
    ),
    "a table per hormone": (
        "time,TSH mU/L // 23:00,2.5 // 01:00,3 //  // time,FT4 pmol/L // 23:00,15 // 01:00,16"
    ),
    "merged headings": (
        "time,TSH (mU/L),,FT4 (pmol/L), // ,SD,Mean,Mean,SD // 23:00,1,2.5,15,1 // 01:00,1,3,16,1"
    ),
    "units above names": ",mU/L,pmol/L // time,TSH,FT4 // 23:00,2.5,15 // 01:00,3,16",
    "names below time": "time,Hormones, // ,TSH mU/L,FT4 pmol/L // 23:00,2.5,15 // 01:00,3,16",
    "sorted by test": (
        "time,test,value,unit // 23:00,TSH,2.5,mU/L // 01:00,TSH,3,mU/L // 23:00,FT4,15,pmol/L // "
        "01:00,FT4,16,pmol/L"
    ),
    "LOINC": (
        "effective,code,display,value,unit // 23:00,3016-3,a,2.5,m[IU]/L // 23:00,14920-3,b,15,pmol/L // "
        "01:00,3016-3,a,3,m[IU]/L // 01:00,14920-3,b,16,pmol/L"
    ),
    "transposed": (
        "Sample,1,2 // Date,2025-03-04,2025-03-05 // Time,23:00,01:00 // "
        "TSH (mU/L),2.5,3 // FT4 (pmol/L),15,16"
    ),
    "transposed with a mean": (
        ",23:00,01:00,Mean // Cortisol,90,70,80 // TSH (mU/L),2.5,3,2.75 // FT4 (pmol/L),15,16,15"
    ),
    "aligned with spaces": (
        "time    TSH (mU/L)   Free T4 (pmol/L) // 23:00   2,5     15 // 01:00   3,0     16"
    ),
    "single spaces": "time TSH_mU_L FT4_pmol_L // 23:00 2.5 15 // 01:00 3 16",
    "stray quotation marks": 'time,TSH mU/L,FT4 pmol/L,note // 23:00,2.5,15," // 01:00,3,16,"',
    "a note of two lines": 'time,note,TSH mU/L,FT4 pmol/L // 23:00,"asleep, // woken",2.5,15 // 01:00,,3,16',
    "quoted lines": '"time,TSH mU/L,FT4 pmol/L" // "23:00,2.5,15" // "01:00,3,16"',
    "commented header": "# from the ward // # time,TSH mU/L,FT4 pmol/L // 23:00,2.5,15 // 01:00,3,16",
    "separator line": "sep=; // time;TSH mU/L;FT4 pmol/L; // 23:00;2,5;15; // 01:00;3;16;",
}


def summary(found):
    values = [found.values[hormone].tolist() for hormone in ("tsh", "ft4")]
    return found.time_h.tolist(), found.start_clock_h, values, found.measured, found.notices


CLEAN = ([0, 2], 23, [[2.5, 3], [15, 16]], ("tsh", "ft4"), ())


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_reads_as_the_clean_file(record, name):
    assert summary(record(EXPORTS[name])) == CLEAN


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"]
)
def test_the_encoding_is_detected(record, encoding):
    text = "time;TSH (µU/mL);FT4 (pmol/L)\r23:00;2,5;15\r01:00;3;16"
    assert summary(record(text.encode(encoding))) == CLEAN


@pytest.mark.parametrize(
    "times",
    [
        [datetime(2025, 3, 4, 22, 59, 59, 999000), datetime(2025, 3, 5, 1)],
        [time(23), time(1)],
        [time(23), datetime(1900, 1, 1, 1)],
        [timedelta(hours=23), timedelta(hours=25)],
    ],
)
def test_a_workbook_is_searched_for_its_table(record, workbook, times):
    rows = [
        [],
        [None, "Drawn", "TSH\n(mU/L)", "FT4 pmol/L"],
        [None, times[0], 2.5, 15],
        [None, times[1], "3,0", 16],
    ]
    assert summary(record(workbook(Ranges=[["Test", "Low", "High"], ["TSH", 0.4, 4]], Results=rows))) == CLEAN


def test_results_on_a_second_sheet_are_pointed_out(reading, record, workbook):
    data = workbook(A=[["time", "TSH mU/L"], ["09:00", 1]], B=[["time", "TSH mU/L"], ["09:00", 2]])
    assert [notice.reason for notice in record(data).notices] == ["other_sheets"]
    assert '"B"' in reading(data).of_file[0].message
    assert record(data, sheet="b").values["tsh"].tolist() == [2]


def test_a_formula_without_its_result_is_reported(record, workbook):
    found = record(workbook(A=[["time", "TSH mU/L"], ["09:00", 1], ["10:00", "=B2*2"]]))
    assert "row 3" in found.notices[0].message


def test_a_withdrawn_result_is_left_out(record):
    found = record("time,test,value,status // 09:00,TSH,20,Entered in error // 09:00,TSH,2,Final")
    assert found.values["tsh"].tolist() == [2]


@pytest.mark.parametrize("header", ["test,0 min,30 min", "Time (min),0,30", "Minutes,T0,T30"])
def test_hormones_as_rows_take_elapsed_times(record, header):
    assert record(f"{header} // TSH,1,9").time_h.tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("title", "simulated"), [("# Simulated day", True), ("Not simulated", False), ("", False)]
)
def test_a_title_marks_simulated_values(record, title, simulated):
    assert record(f"{title} // time,TSH // 09:00,2").simulated is simulated
