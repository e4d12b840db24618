from datetime import date, datetime, timedelta

import hl7
import pytest

from lfm_core.reading import preview

TSH, FT4 = "3016-3^TSH^LN", "14920-3^Free T4^LN"


def segment(name, **fields):
    """Such as `segment("OBX", f5="2.1")`."""
    given = {int(key[1:]): value for key, value in fields.items()}
    return "|".join([name, *(given.get(number, "") for number in range(1, max(given) + 1))])


def obx(value, test=TSH, unit="mIU/L", status="F", kind="NM", **more):
    return segment("OBX", f2=kind, f3=test, f5=value, f6=unit, f11=status, **more)


def obr(time="202403040815", order="L1", **more):
    return segment("OBR", f3=order, f4="TFT", f7=time, **more)


def message(*segments, patient="A17", sent="202403051200", sender="NORTH", kind="ORU^R01", charset=""):
    header = f"MSH|^~\\&|LIS|{sender}|||{sent}||{kind}|1|P|2.5.1||||||{charset}"
    return "\r".join([header, *([f"PID|1||{patient}"] if patient else []), *segments, ""])


def tsh(found):
    return found.values["tsh"].tolist()


def said(found):
    return " ".join(notice.message for notice in found.notices)


def test_a_message_built_by_another_library_is_read_quietly(record):
    built = hl7.parse("MSH|^~\\&|\rPID|\rOBR|\rOBX|\rOBX|\r")
    for key, value in {
        "MSH.F9.R1.C1": "ORU", "MSH.F4": built.escape("Smith & Jones|Labs"), "PID.F3": built.escape("A^17"),
        "OBR.F7": "20240304081500",
        "OBX1.F2": "NM", "OBX1.F3.R1.C1": "3016-3", "OBX1.F5": "2.5", "OBX1.F6": "u[IU]/mL",
        "OBX1.F7": "0.27-4.2",
        "OBX2.F2": "NM", "OBX2.F3.R1.C2": "Free T4", "OBX2.F5": "1.2", "OBX2.F6": "ng/dL", "OBX2.F7": ">0.8",
    }.items():  # fmt: skip
        built[key] = value
    found = record(str(built))
    assert (found.patient_id, found.start_date, found.start_clock_h) == ("A^17", date(2024, 3, 4), 8.25)
    assert (tsh(found), found.values["ft4"]) == ([2.5], pytest.approx([1.2 * 12.872], rel=1e-4))
    (context,) = found.contexts
    assert context.laboratory == "Smith & Jones|Labs"
    assert context.reference_ranges == {
        "tsh": (0.27, 4.2),
        "ft4": (pytest.approx(0.8 * 12.872, rel=1e-4), None),
    }
    assert found.notices == ()


FIRST, SECOND = message(obr(), obx("2.1")), message(obr("202406040900", "L2"), obx("3.4"))


@pytest.mark.parametrize(
    "data",
    [
        (FIRST + SECOND).encode(),
        (SECOND + "\n" + FIRST).replace("\r", "\r\n").encode("utf-8-sig"),
        (FIRST + SECOND).replace("\r", "\n").encode("utf-16"),
        f"\x0b{FIRST}\x1c\r\x0b{SECOND}\x1c\r".encode(),
        f"\x0b{FIRST.strip()}\x1c\x0b{SECOND.strip()}\x1c".encode(),
        f"FHS|^~\\&|LIS\rBHS|^~\\&|LIS\r{FIRST}{SECOND}BTS|2\rFTS|1\r".encode(),
        (FIRST + SECOND.translate(str.maketrans("|^~\\&", "#$*!%"))).encode(),
        (FIRST + SECOND.replace("3.4", "3\rADD|.4")).encode(),
        (FIRST + SECOND + FIRST).encode(),
    ],
    ids=[
        "plain",
        "newest first",
        "utf-16",
        "mllp",
        "bare mllp",
        "batch",
        "delimiters",
        "continued",
        "resent",
    ],
)
def test_framing_makes_no_difference(record, data):
    found = record(data)
    assert (tsh(found), found.time_h.tolist(), found.notices) == ([2.1, 3.4], [0, 92 * 24 + 0.75], ())


@pytest.mark.parametrize(
    "text",
    [
        f"BHS|^~\\&|LIS\r{FIRST}BTS|2\r",
        f"BHS|^~\\&|LIS\r{FIRST}",
        f"\x0b{FIRST}",
        FIRST[: FIRST.index("2.1|") + 1],
    ],
)
def test_an_incomplete_file_is_pointed_out(record, text):
    assert "file_incomplete" in [notice.code for notice in record(text).notices]


@pytest.mark.parametrize(
    ("declared", "encoding", "name"),
    [
        ("8859/1", "latin-1", "Müller"), ("8859/2", "iso8859-2", "Łódź"), ("8859/5", "iso8859-5", "Иванов"),
        ("UNICODE UTF-8", "utf-8", "Łódź"), ("8859/1", "utf-8", "Müller"), ("", "cp1252", "Müller"),
        ("~ISO IR87", "iso2022_jp", "日本"), ("BIG-5", "big5", "四許"),
    ],
)  # fmt: skip
def test_the_declared_character_set_is_used(record, declared, encoding, name):
    assert (
        record(message(obr(), obx("2"), patient=name, charset=declared).encode(encoding)).patient_id == name
    )


@pytest.mark.parametrize(
    "unit", [r"\XB5\IU/mL", r"\XC2B5\IU/mL", r"10\S\-3.[IU]/L", "U1^mU/L^L", "m[IU]/L{TSH}"]
)
def test_escaped_and_coded_units(record, unit):
    found = record(message(obr(), obx("2", unit=unit)))
    assert (tsh(found), found.notices) == ([2], ())


@pytest.mark.parametrize(
    ("kind", "value", "flag", "expected"),
    [
        ("SN", "<^0.01", "", (0.01, -1)), ("SN", ">=^100", "", (100, 1)), ("SN", "^2.5", "", (2.5, 0)),
        ("SN", "=^2.5", "", (2.5, 0)), ("ST", "<0,01", "L", (0.01, -1)), ("NM", "0.01", "L~<", (0.01, -1)),
        ("NM", "+02.50", "H", (2.5, 0)), ("CWE", "LT^less than 0.01^L", "", (0.01, -1)),
    ],
)  # fmt: skip
def test_values_and_comparators(record, kind, value, flag, expected):
    found = record(message(obr(), obx(value, kind=kind, f8=flag)))
    assert (tsh(found)[0], found.censoring["tsh"][0]) == expected


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        ("SN", "^1^-^2"),
        ("SN", "^1^:^128"),
        ("SN", "<>^3"),
        ("SN", "^1^^2"),
        ("SN", "^2^+"),
        ("NM", "1~2"),
        ("ST", "QNS"),
        ("NM", '""'),
    ],
)
def test_what_is_not_one_number_is_left_out_by_line(record, kind, value):
    found = record(message(obr(), obx(value, kind=kind), obx("15", FT4, "pmol/L")))
    assert found.measured == ("ft4",)
    assert "line 4" in said(found)


@pytest.mark.parametrize(
    ("versions", "kept", "words"),
    [
        ([("9", "F"), ("2", "C")], [2], "corrected"),
        ([("9", "F"), ("7", "C"), ("2", "C")], [2], "corrected"),
        ([("9", "P"), ("2", "F")], [2], "replaced"),
        ([("2", "P"), ("2.0", "F")], [2], None),
        ([("2", "F"), ("9", "P")], [2], "replaced"),
        ([("2", "P"), ("", "U")], [2], None),
        ([("", "I"), ("2", "F")], [2], None),
        ([("2", "P")], [2], "preliminary"),
        ([("2", "?")], [2], "status"),
        ([("9", "F"), ("9", "W")], [], "withdrawn"),
        ([("9", "F"), ("", "D")], [], "withdrawn"),
        ([("9", "F"), ("", "D"), ("2", "F")], [2], "withdrawn"),
        ([("9", "P"), ("", "X")], [], "cancelled"),
        ([("9", "X")], [], "cancelled"),
        ([("", "I")], [], "no result yet"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_versions_of_a_result_are_taken_in_the_order_of_sending(record, versions, kept, words, order):
    sent = [
        message(obr(), obx(v, status=status), sent=f"2024030{5 + n}")
        for n, (v, status) in enumerate(versions)
    ]
    found = record("".join(sent[::order]) + SECOND)
    assert tsh(found) == [*kept, 3.4]
    assert words in said(found) if words else found.notices == ()


def test_a_correction_may_move_the_time(record):
    found = record(FIRST + message(obr("202403030700"), obx("2.1", status="C"), sent="20240306"))
    assert (tsh(found), found.start_date) == ([2.1], date(2024, 3, 3))


def test_repeats_and_reruns_within_a_message_stand(record):
    assert tsh(
        record(message(obr(), obx("2.0"), obx("2.0"), obx("9", status="X"), obx("8", status="W")))
    ) == [2, 2]


@pytest.mark.parametrize("cancellation", [[obr(f25="X")], ["ORC|OC||L1", obr()], [obr(f25="X"), obx("2.1")]])
def test_a_cancelled_order_takes_its_results_with_it(record, cancellation):
    found = record(FIRST + SECOND + message(*cancellation, sent="20240701"))
    assert tsh(found) == [3.4]
    assert "cancelled" in said(found)


@pytest.mark.parametrize(
    ("first", "second", "people"),
    [
        ("A17", "B18", 2),
        ("17^^^NORTH", "17^^^SOUTH", 2),
        ("17||Doe^Ann||19700101", "17||Doe^Ann||19820202", 2),
        ("17||Doe^Ann", "17||Roe^Bea", 2),
        ("||Doe^Ann", "||Roe^Bea", 2),
        ("|", "|", 2),
        ("17||Doe^Ann||19700101|F", "17||DOE^ANN", 1),
        ("9^^^X^SS~17^^^H^MR", "17^^^H^MR", 1),
    ],
)
def test_people_are_never_merged(reading, first, second, people):
    records = reading(FIRST.replace("A17", first) + SECOND.replace("A17", second)).records
    assert len({found.patient_id for found in records}) == len(records) == people


def test_a_bare_number_from_two_senders_is_kept_apart_and_said_so(reading):
    records = reading(FIRST + SECOND.replace("NORTH", "SOUTH")).records
    assert [(found.patient_id, "kept apart" in said(found)) for found in records] == [
        ("A17 (1)", True),
        ("A17 (2)", True),
    ]


def test_each_patient_of_one_message_has_their_own_results_and_comments(reading):
    text = message(obr(), obx("2"), "NTE|1||Haemolysed", "PID|2||B18", obr(), obx("5"))
    first, second = reading(text).records
    assert (tsh(first), tsh(second), "Haemolysed" in said(first), second.notices) == ([2], [5], True, ())


def test_a_message_without_a_patient_joins_nobody(record):
    found = record(FIRST + message(obr("202406040900", "L2"), obx("9"), patient=None))
    assert (tsh(found), "names no patient" in said(found)) == ([2.1], True)


def test_a_timed_test_takes_each_observations_time(record):
    found = record(message(obr(), obx("2", f14="202403040815"), obx("14", f14="202403040845")))
    assert (found.time_h.tolist(), found.notices) == ([0, 0.5], ())


@pytest.mark.parametrize(
    ("segments", "clock_h", "words"),
    [
        ([obr(""), obx("2"), segment("SPM", f4="SER", f17="202403040700^202403040701")], 7, None),
        ([obr(), obx("2", f14="20240304")], 8.25, None),
        ([obr("20240304000000"), obx("2")], None, None),
        ([obr(), obx("2", f14="202403041400")], 14, "OBR-7"),
        ([obr(f22="202403041400"), obx("2", f14="202403041400")], 8.25, None),
        ([obr("", f14="202403041000"), obx("2")], 10, "OBR-14"),
        ([obr("202403040815+0100"), obx("2")], 8.25, None),
        ([obr("202403040815+0000"), obx("2")], None, "UTC"),
    ],
)
def test_the_time_of_the_draw(record, segments, clock_h, words):
    found = record(message(*segments))
    assert found.start_clock_h == clock_h
    assert words in said(found) if words else found.notices == ()


def test_the_headers_offset_holds_for_bare_times(record):
    text = message(obr("202407011600"), obx("2"), sent="202407020000+0000")
    assert record(text, time_zone="America/Los_Angeles").start_clock_h == 9


def test_local_times_with_and_without_an_offset_go_together(record):
    assert record(FIRST + SECOND.replace("0900", "0900+0200")).time_h.tolist() == [0, 92 * 24 + 0.75]


def test_an_unreadable_time_is_not_replaced_by_another(record):
    found = record(FIRST + message(obr("20241345", "L2"), obx("9")))
    assert (tsh(found), "no readable time" in said(found)) == ([2.1], True)


@pytest.mark.parametrize(
    "mention",
    [
        r"NTE|1||Patient takes\.br\Euthyrox",
        obx("levothyroxine", "MEDS^Current medication", "", kind="TX"),
        "RXE||^Synthroid 50",
        "ZMD|1|L-Thyroxin",
        "on eltroxin since May",
    ],
)
def test_a_drug_is_found_in_any_segment(record, mention):
    found = record(message(obr(), obx("2"), mention))
    assert [prescription.drug for prescription in found.prescriptions] == ["levothyroxine"]
    assert "medication_mentioned" in [notice.code for notice in found.notices]


def test_a_tests_name_is_no_drug_and_other_tests_comments_are_not_shown(record):
    segments = (
        obx("90", "14921-1^Thyroxine^LN", "nmol/L"),
        obx("5", "2345-7^Glucose", "mmol/L"),
        "NTE|1||Fasting",
    )
    found = record(message(obr(), obx("2"), *segments))
    assert (found.prescriptions, [notice.code for notice in found.notices]) == ((), ["total_hormone"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (message(obr(), obx("2"), segment("SPM", f4="CBLD^Cord blood")), "Cord blood"),
        (message(obr(), obx("2", f7="0.4-4.0 (adults), 0.7-6 (children)")), "reference range"),
        (message(obr(), obx("2"), "wrapped|line"), "not an HL7 segment"),
        (FIRST.replace("|P|", "|T|"), "training"),
        (message(obr(), obx("2"), obx("Lipaemic", "C^Comment", "", kind="FT")), "Lipaemic"),
        (FIRST + message(obr(order="L2"), obx("TSH 9 mU/L", "R^Report", "", kind="TX")), "running text"),
        (FIRST + SECOND.replace("ORU^R01", "ORM^O01"), "ORM"),
    ],
)
def test_what_could_change_the_meaning_is_named(record, text, words):
    assert words in said(record(text))


def test_the_users_corrections_apply(record, refusal):
    text = message(obr(), obx("21", "X9^Thyro screen"), obx("1.2", FT4, "pmol/L"))
    options = {"columns": {"Thyro screen": "tsh"}, "units": {"ft4": "ng/dL"}, "values": {(4, "OBX-5"): "2.1"}}
    found = record(text, **options)
    assert (tsh(found), found.values["ft4"][0]) == ([2.1], pytest.approx(15.45, abs=0.01))
    assert "holds no result" in refusal(text, values={(3, "OBX-5"): "1"})


def test_a_refusal_lists_the_tests_and_they_can_be_previewed(refusal):
    text = message(obr(), obx("21", "X9^Thyro screen"))
    assert "Thyro screen" in refusal(text)
    assert [use.name for use in preview(text.encode()).columns] == ["Thyro screen"]


def test_several_results_without_a_time_are_not_taken_for_repeats(record, refusal):
    assert "is not a time" in said(record(message(obr("yesterday"), obx("2"))))
    assert "no readable time" in refusal(message(obr("yesterday"), obx("2"), obr("today", "L2"), obx("3")))


def test_a_corrected_value_is_used_although_the_laboratory_cancelled_it(record):
    assert tsh(record(message(obr(), obx("", status="X")), values={(4, "tsh"): "2.1"})) == [2.1]


def test_time_points_in_the_names_spread_one_draw_time(record):
    found = record(message(obr(), obx("2", "T0^TSH basal"), obx("14", "T30^TSH 30 min")))
    assert (found.time_h.tolist(), tsh(found)) == ([0, 0.5], [2, 14])


def test_comment_lines_may_precede_a_message_or_a_table(record):
    comments = "# exported   \r\n" * 60
    assert tsh(record(comments + FIRST)) == tsh(record(comments + "Date,TSH mU/L\r\n2024-03-04,2.1")) == [2.1]


def test_a_refused_value_can_be_seen_and_corrected(record, refusal):
    text = message(obr(), obx("-2.1"), obx("140", "NA^Sodium"))
    assert "Line 4" in refusal(text)
    shown = preview(text.encode())
    assert ([use.name for use in shown.columns if not use.is_test], shown.rows) == (["TSH"], ((4, ["-2.1"]),))
    assert tsh(record(text, values={(4, "TSH"): "2.1"})) == [2.1]


def test_a_day_of_samples_in_any_order_and_whatever_the_date_order(record):
    times = [datetime(2024, 3, 4, 9) + timedelta(hours=hour) for hour in range(25)]
    sent = [message(obr(f"{time:%Y%m%d%H%M}", f"L{n}"), obx(f"{1 + n / 10}")) for n, time in enumerate(times)]
    found = record("".join(sent[1::2] + sent[::2]), date_order="month-first")
    assert (found.start_date, found.time_h.tolist(), found.notices) == (date(2024, 3, 4), list(range(25)), ())


@pytest.mark.parametrize(
    ("segments", "day", "words"),
    [
        ([obr("202403010815"), obx("2", f14="202403051158")], 1, None),
        ([obr("202403010815"), obx("2", f14="202403031000")], 1, "OBX-14"),
        ([obr("", f14="202403021000"), obx("2", f14="202403041000")], 2, "OBR-14"),
        ([obr(""), obx("2", f14="202403051159")], 5, "No time of collection"),
    ],
)
def test_the_time_of_the_analysis_or_of_sending_is_not_the_draws(record, segments, day, words):
    found = record(message(*segments))
    assert found.start_date == date(2024, 3, day)
    assert words in said(found) if words else found.notices == ()


@pytest.mark.parametrize(("status", "kept", "words"), [("I", [], "no result yet"), ("A", [9], "preliminary")])
def test_the_orders_status_holds_where_a_result_has_none(record, status, kept, words):
    found = record(message(obr(f25=status), obx("9", status="")) + SECOND)
    assert (tsh(found), words in said(found)) == ([*kept, 3.4], True)


def test_a_specimen_may_stand_before_its_orders(record):
    first, second = (segment("SPM", f4="SER", f17=time) for time in ("202403040700", "202403040900"))
    cancelled = obr("", "L3"), "ORC|CA", obx("9")
    text = message(first, obr(""), obx("2"), second, obr("", "L2"), obx("3"), *cancelled, kind="OUL^R22")
    found = record(text)
    assert (found.start_clock_h, found.time_h.tolist(), tsh(found)) == (7, [0, 2], [2, 3])


@pytest.mark.parametrize(
    ("code", "hormone", "unit"),
    [
        ("3015-5", "tsh", "mIU/L"), ("14999-7", "tsh", "mIU/L"), ("83122-2", "ft4", "ng/dL"),
        ("70217-5", "ft4", "pmol/L"), ("83127-1", "ft3", "pg/mL"), ("29239-1", "ft3", "pg/mL"),
    ],
)  # fmt: skip
def test_a_code_alone_gives_the_hormone_and_the_kind_of_unit(record, code, hormone, unit):
    assert record(message(obr(), obx("4", code, ""))).written_units == {hormone: unit}


def test_other_tests_in_text_are_no_comments_and_a_denied_drug_is_not_taken(record):
    assert record(message(obr(), obx("2"), obx("negative", "ANA^ANA screen", "", kind="TX"))).notices == ()
    found = record(message(obr(), "NTE|1||Levothyroxine: no^Carbimazole: yes", obx("2")))
    taken = {entry.drug: entry.micrograms_per_day for entry in found.prescriptions}
    assert taken == {"levothyroxine": 0, "carbimazole": None}


def test_the_time_and_the_patient_of_a_draw_can_be_corrected(record, refusal):
    text = message(obr(""), obx("2"), obx("15", FT4, "pmol/L"))
    found = record(text, values={(4, "time"): "2024-02-28 07:30", (5, "patient"): "B18"})
    assert (found.patient_id, found.start_date, found.start_clock_h) == ("B18", date(2024, 2, 28), 7.5)
    assert (found.time_h.tolist(), found.measured, found.notices) == ([0], ("tsh", "ft4"), ())
    assert [made.new for made in found.corrections] == ["2024-02-28 07:30", "B18"]
    assert "not a date" in refusal(text, values={(4, "time"): "soon"})


def test_a_result_without_a_patient_can_be_given_one(record):
    text = FIRST + message(obr("202406040900", "L2"), obx("9"), patient=None)
    assert tsh(record(text, values={(7, "patient"): "A17"})) == [2.1, 9]


def test_a_message_describes_its_patient(record):
    found = record(message(obr(), obx("2"), "NTE|1||20 weeks pregnant", patient="A17||Roe^Bea||19900304|F"))
    assert (found.person.birth_date, found.person.sex) == (date(1990, 3, 4), "F")
    assert found.contexts[0].remarks == ("20 weeks pregnant",)
