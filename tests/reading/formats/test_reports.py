"""Laboratories' reports, as text and as PDFs. All are invented."""

import logging
import sys
from datetime import date

import pytest
from hypothesis import given, settings, strategies as st

from lfm_core.errors import InputError
from lfm_core.presentation.words.inputs.reading_account import lines_used
from lfm_core.reading import ReadOptions, limits, read
from lfm_core.reading.open_file import OpenFile
from lfm_core.records.clock import date_at
from lfm_core.saved_work.sources import Sources
from tests.reading.formats.printing import LOCK, page_of, pdf_of, text_at

PLAIN = """Patient: Sample, Jo\tMRN: 5512\tDOB: 30 Jun 1985
Received: 2024-01-18\tCollected: 2024-01-17 08:12\tReported: 2024-01-19
Test\tResult\tPrevious\tUnit\tRange
TSH\t6.02 H\t3.1\tmIU/L\t0.40-4.50
Free T4\t\t12\tpmol/L\t10-22
Free T3\t4.4\t\tpmol/L\t3.1-6.8
"""
# Each report, its patient, and its results as (date, hormone, text as written, unit).
REPORTS = {
    "other tests of similar names": (
        """Patient ID: 71  Physician name: Example
        Collected: 01/17/2024 / 08:12 PST
        TSH W/REFLEX TO FT4 6.02 H mIU/L EN
        T4, FREE 0.9 0.8-1.8 ng/dL EN
        T3 UPTAKE 29 22-35 % EN
        FREE T4 INDEX (T7) 2.0 1.4-3.8 EN
        Reverse T3 14 ng/dL 9-24""",
        "71",
        [("2024-01-17", "tsh", "6.02", "mIU/L"), ("2024-01-17", "ft4", "0.9", "ng/dL")],
    ),
    "values under their names": (
        """Paciente: MARIA EXEMPLO    Data de nascimento: 21/07/1969
        Data da coleta: 25/04/2024 07:31    Emissão: 26/04/2024
        T4 LIVRE
        Material: Soro    Método: Quimioluminescência
        RESULTADO: 0,98 ng/dL
        Valores de referência: 0,54 a 1,24 ng/dL
        Resultados anteriores: 12/01/2023 1,10""",
        "MARIA EXEMPLO (born 21/07/1969)",
        [("2024-04-25", "ft4", "0,98", "ng/dL")],
    ),
    "dots, an earlier result and a second unit": (
        """Née le 03/05/1980
        Prélevé le 19/03/2024 à 08h15
        T.S.H. ultra-sensible ........ 3,412 mUI/L (0,270 à 4,200) 2,980 le 15/09/2023
        Thyroxine libre (T4L) ........ 14,8 pmol/L (12,0 à 22,0)
        11,5 ng/L (9,3 à 17,1)""",
        None,
        [("2024-03-19", "tsh", "3,412", "mIU/L"), ("2024-03-19", "ft4", "14,8", "pmol/L")],
    ),
    "a cumulative table with a gap": (
        """Patient: Muster, Erika   geb. 12.08.1964   Pat.-Nr.: 40071
Eingang                       15.01.2024   23.05.2024
Entnahme                      14.01.2024   22.05.2024
TSH basal   mU/l   0,27-4,2       8,91 +         4,02
fT4         pmol/l   12-22                       14,1""",
        "Muster, Erika (40071)",
        [
            ("2024-01-14", "tsh", "8,91", "mU/L"),
            ("2024-05-22", "tsh", "4,02", "mU/L"),
            ("2024-05-22", "ft4", "14,1", "pmol/L"),
        ],
    ),
    "a portal's bar with labelled ends": (
        "Collected on Mar 14, 2024\nTSH\nNormal range: 0.40 - 4.50 mIU/L\n0.4  4.5\nYour value\n2.13",
        None,
        [("2024-03-14", "tsh", "2.13", "mIU/L")],
    ),
    "a portal's history": (
        "TSH\nDate Value Ref Range\n03/14/2024 2.13 0.4 - 4.5 mIU/L\n09/20/2023 5.6 (H) 0.4 - 4.5 mIU/L",
        None,
        [("2024-03-14", "tsh", "2.13", "mIU/L"), ("2023-09-20", "tsh", "5.6", "mIU/L")],
    ),
    "wrapped names": (
        "Drawn: 2024-02-27\nTriiodothyronine (T3), 2.7 pg/mL\nFree\nTriiodothyronine (T3), 14 ng/dL\nReverse",
        None,
        [("2024-02-27", "ft3", "2.7", "pg/mL")],
    ),
    "dates under their results": (
        "TSH 9.1 mIU/L 0.4-4\nCollected 03-Jan-2024\nTSH 4.2 mIU/L 0.4-4\nCollected 04-Apr-2024",
        None,
        [("2024-01-03", "tsh", "9.1", "mIU/L"), ("2024-04-04", "tsh", "4.2", "mIU/L")],
    ),
    "dates before the names, and dashes as flags": (
        "14.03.2024 TSH 0,2 - 0,3 - 4,2 mU/l\n14.03.2024 FT3 pg/ml 2,0 - 4,4 - 1,8\n"
        "Am 20.6.2024 TSH 1,1 mU/l",
        None,
        [
            ("2024-03-14", "tsh", "0,2", "mU/L"),
            ("2024-03-14", "ft3", "1,8", "pg/mL"),
            ("2024-06-20", "tsh", "1,1", "mU/L"),
        ],
    ),
    "Cyrillic": (
        "ФИО  :  Примерова Анна\nДата взятия образца: 17.09.2024\nДата печати: 18.09.2024\nТТГ\t3.21\tмЕд/л",
        "Примерова Анна",
        [("2024-09-17", "tsh", "3.21", "mU/L")],
    ),
    "a bound in words": (
        "Data prelievo: 23/01/2024\nS-TIREOTROPINA (TSH)   inferiore a 0,01   mUI/L   0,25 - 4,50",
        None,
        [("2024-01-23", "tsh", "inferiore a 0,01", "mIU/L")],
    ),
}


def results(reading):
    records = {record.patient_id: record for record in reading.records}
    used = (value for value in reading.values if value.value is not None)
    return [(str(date_at(records[v.patient], v.time_h)), v.role, v.text, v.unit) for v in used]


def opened(text):
    return OpenFile("report.txt", text.encode())


def answered(file, words):
    (question,) = file.questions
    (choice,) = [choice for choice in question.choices if words in choice.words]
    return file.answered(choice).outcome


@pytest.mark.parametrize(("text", "patient", "expected"), REPORTS.values(), ids=REPORTS)
def test_a_report_is_read_without_a_question(text, patient, expected):
    reading = read(text.encode())
    assert results(reading) == expected
    assert [record.patient_id for record in reading.records] == [patient]
    assert reading.needs_confirmation


def test_a_pdf_reads_as_its_text_does_and_names_the_lines_used():
    reading = read(pdf_of(page_of(PLAIN)))
    assert results(reading) == [
        ("2024-01-17", "tsh", "6.02", "mIU/L"),
        ("2024-01-17", "ft3", "4.4", "pmol/L"),
    ]
    assert results(reading) == results(read(PLAIN.encode()))
    assert reading.records[0].start_clock_h == pytest.approx(8.2)
    assert [line.split(":")[0] for line in lines_used(reading)] == ["Line 1", "Line 2", "Line 4", "Line 6"]


def test_a_turned_page_an_overprint_a_footnote_and_a_watermark_change_no_number():
    content = page_of("Collected: 2024-02-27\nTSH\t1.90\tmIU/L")
    content += text_at(170.2, 547, "1.90") + text_at(187.8, 550.5, "2", size=6)
    watermark = b"q 0.7 0.7 -0.7 0.7 200 540 cm " + text_at(0, 0, "7", size=40) + b"Q"
    reading = read(pdf_of(b"0 1 -1 0 700 0 cm " + content + watermark, b""))
    assert results(reading) == [("2024-02-27", "tsh", "1.90", "mIU/L")]
    assert any("no text on page 2" in assumption.message for assumption in reading.stated)


def test_a_current_and_an_earlier_result_without_columns_are_asked_about():
    file = opened("Sample date: 2024-04-22\nTest Previous Result Unit\nTSH 6.4 3.3 mIU/L 0.3-4.2")
    assert file.proposal.records[0].values["tsh"].tolist() == [3.3]
    assert answered(file, "6.4").records[0].values["tsh"].tolist() == [6.4]


def test_a_gap_in_a_cumulative_table_without_columns_is_left_out_until_it_is_placed():
    file = opened("Entnahme 14.01.2024 22.05.2024\nTSH mU/l 0,3-4,2 8,9 4,0\nfT4 pmol/l 12-22 15,1")
    assert [role for _, role, *_ in results(file.proposal)] == ["tsh", "tsh"]
    assert ("2024-05-22", "ft4", "15,1", "pmol/L") in results(answered(file, "22.05"))


def test_dates_with_unknown_labels_are_asked_about_and_a_birthday_is_not_proposed():
    file = opened("Potilas 12.03.1961\nVastattu 16.10.2024\nOtettu 14.10.2024\nS-TSH 2.9 mU/l 0.5-3.6")
    assert file.proposal.records[0].start_date == date(2024, 10, 14)
    assert answered(file, "Vastattu").records[0].start_date == date(2024, 10, 16)


def test_the_date_of_the_report_is_never_silently_that_of_the_draw():
    reading = read(b"Reported: 2024-05-20\nTSH 2.9 mU/l 0.5-3.6")
    assert [each.code for each in reading.stated] == ["time_assumed"]


def test_a_comment_is_named_and_two_results_for_one_draw_are_asked_about():
    start = "Collected: 2024-05-20\nTSH 2.9 mU/l 0.5-3.6\n"
    reading = read(f"{start}TSH > 10 mU/l should be repeated".encode())
    assert reading.records[0].values["tsh"].tolist() == [2.9]
    assert [each.rows for each in reading.stated] == [(3,)]
    assert answered(opened(f"{start}TSH 0.1 mU/l"), "0.1").records[0].values["tsh"].tolist() == [0.1]


def test_numbers_that_were_copied_apart_from_their_names_are_not_proposed():
    file = opened("Drawn 2024-04-30\nTSH 2.4 mIU/L\nFree T4\nFree T3\n15.5\n4.1\npmol/L")
    assert file.questions and results(file.proposal) == [("2024-04-30", "tsh", "2.4", "mIU/L")]
    assert any("Free T4" in each.message for each in file.proposal.stated)


def test_one_range_is_kept_and_one_of_several_is_not():
    text = (
        "Drawn 2024-05-20\nTSH    7.2   mIU/L   Newborn: 1.0-39\n{}Adult: 0.3-4.9\nFT4    15    pmol/L  9-19"
    )
    (context,) = read(text.format(" " * 21).encode()).records[0].contexts
    assert dict(context.reference_ranges) == {"ft4": (9, 19)}


def test_the_next_patient_inherits_nothing():
    text = (
        "Patient: One  MRN: 100\nDrawn 2024-03-21\nTSH 1.1 mIU/L\nPatient: Two\nDrawn 2024-03-22\nTSH 9 mIU/L"
    )
    found = {record.patient_id: record.values["tsh"].tolist() for record in read(text.encode()).records}
    assert found == {"One (100)": [1.1], "Two": [9]}


def test_the_patients_details_are_kept_and_small_print_is_not():
    text = """Age/Sex: 3 months / Female
    Clinical details: on biotin
    Drawn 2024-03-21
    Free Thyroxine 15 pmol/L
    Ranges differ in pregnancy."""
    (record,) = read(text.encode()).records
    assert (record.person.sex, record.contexts[0].age_years) == ("F", pytest.approx(0.25, abs=0.01))
    assert record.contexts[0].remarks == ("on biotin",) and record.prescriptions == ()
    (pregnant,) = read(b"Drawn 2024-03-21\nTSH 2 mIU/L\nPatient is 12 weeks pregnant").records
    assert pregnant.contexts[0].remarks == ("Patient is 12 weeks pregnant",)
    (treated,) = read(f"{text}\nMedication: levothyroxine 75 mcg daily".encode()).records
    assert [(entry.drug, entry.micrograms_per_day) for entry in treated.prescriptions] == [
        ("levothyroxine", 75)
    ]


def test_a_test_of_an_unknown_name_is_given_its_role():
    content = pdf_of(page_of("Drawn 2024-03-21\nSchilddruese\t2.5\tmIU/L"))
    with pytest.raises(InputError, match='"Schilddruese"'):
        read(content)
    assert read(content, ReadOptions(columns={"Schilddruese": "tsh"})).records[0].values["tsh"].tolist() == [
        2.5
    ]


def test_a_time_and_a_patient_are_corrected():
    options = ReadOptions(values={(2, "time"): "2023-12-24 07:30", (2, "patient"): "Jo"})
    (record,) = read(b"Collected: 2024-05-20\nTSH 2.9 mU/l", options).records
    assert (record.patient_id, record.start_date, record.start_clock_h) == ("Jo", date(2023, 12, 24), 7.5)


def test_reports_of_one_patient_make_one_history_and_another_patient_stays_apart():
    texts = PLAIN, PLAIN.replace("2024-01", "2023-06").replace("6.02", "9.5"), PLAIN.replace("5512", "5513")
    first, other = Sources(tuple(OpenFile(f"{n}.txt", text.encode()) for n, text in enumerate(texts))).records
    assert first.values["tsh"].tolist() == [9.5, 6.02] and other.values["tsh"].tolist() == [6.02]


DISTRACTIONS = [
    "DOB: 1961-02-03",
    "Printed: 2024-09-30 17:45",
    "Received: 2024-05-21",
    "Glucose 5.1 mmol/L 3.9-5.5",
    "TSH receptor antibody 1.2 IU/L <1.75",
    "Page 1 of 2",
    "Comment: TSH 4.5 to 10 mIU/L is common",
    "A free T4 below 9 pmol/L should be repeated",
    "Thyroid function",
    "Phone 555 0100",
    "TSH     FT4     Pattern\n<0.1    >25     overactive",
]


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_other_lines_anywhere_change_no_result_and_no_date(data):
    lines = ["Collected: 2024-05-20", "TSH 2.9 mIU/L 0.5-3.6", "Free T4 15 pmol/L 9-19"]
    for line in data.draw(st.lists(st.sampled_from(DISTRACTIONS), max_size=6)):
        lines.insert(data.draw(st.integers(0, len(lines))), line)
    reading = read("\n".join(lines).encode())
    assert results(reading) == [("2024-05-20", "tsh", "2.9", "mIU/L"), ("2024-05-20", "ft4", "15", "pmol/L")]


REFUSED = {
    "is a scan": pdf_of(b"0 0 100 100 re f"),
    "protected by a password": pdf_of(page_of(PLAIN), trailer=LOCK),
    "more than 100 pages": pdf_of(*[b""] * 101),
    "damaged": b"%PDF-1.7\nnothing",
    "No TSH": pdf_of(page_of("Glucose\t5.1")),
    "an image": b"II*\0" + bytes(50),
    "C-CDA": "<?xml version='1.0'?>\n<!-- a summary -->\n<ClinicalDocument/>".encode("utf-16"),
    "SPSS": b"$FL3@(#) IBM SPSS STATISTICS",
    "SAS": b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!",
    "Stata": b"<stata_dta><header><release>118",
}


@pytest.mark.parametrize(("cause", "content"), REFUSED.items(), ids=REFUSED)
def test_what_cannot_be_read_is_refused_by_name_and_nothing_is_logged(cause, content, capfd, caplog):
    with caplog.at_level(logging.DEBUG), pytest.raises(InputError, match=cause):
        read(content)
    assert capfd.readouterr() == ("", "") and caplog.records == []


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [("MAX_PDF_SECONDS", 0.001, "longer"), ("MAX_REPORT_CHARACTERS", 50, "characters")],
)
def test_a_pdf_past_a_limit_is_refused(monkeypatch, limit, value, cause):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=cause):
        read(pdf_of(page_of(PLAIN)))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit on memory")
def test_a_pdf_that_unpacks_past_the_limit_on_memory_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PDF_MEMORY_BYTES", 200 * 2**20)
    assert read(pdf_of(page_of(PLAIN))).records
    with pytest.raises(InputError, match="memory"):
        read(pdf_of(page_of(PLAIN) + b" " * 250 * 2**20))
