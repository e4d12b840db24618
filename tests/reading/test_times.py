"""Times are read exactly, and a doubtful one is asked about."""

from datetime import date

import pytest

from lfm_core.reading import AmbiguousDateOrderError


def table(header, times):
    return f"{header};TSH (mU/L) // " + " // ".join(f"{t};{n}" for n, t in enumerate(times.split("|"), 1))


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("time", "22:00|23:10|00:00|01:30"),
        ("time", "22:00|23:10|24:00|01:30"),
        ("time", "22:00|23:10|24:00|25:30"),
        ("time", "10 PM|11:10pm|12:00 a.m.|1:30 AM"),
        ("Heure", "22h00|23h10|00h00|01h30"),
        ("Uhrzeit", "22.00|23.10|00.00|01.30"),
        ("Zeit", "22:00 Uhr|23:10 Uhr|0:00 Uhr|1:30 Uhr"),
        ("Time", "2200|2310|0000|0130"),
        ("Time (hh:mm)", "22:00:00|23:10:00|00:00:00|01:30:00"),
        ("Time (h)", "22:00|23:10|00:00|01:30"),
        ("Time", "0.916667|0.965278|0|0.0625"),
        ("Drawn", "45720.9167|45720.9653|45721|45721.0625"),
        (
            "x",
            "2025-03-04T22:00:00+01:00|2025-03-04T23:10+01:00|2025-03-04T23:00Z|2025-03-05T01:30:00.000+0100",
        ),
        ("Collected", "3/4/25 10:00 PM|3/4/25 11:10 PM|3/5/25 12:00 AM|3/5/25 1:30 AM"),
        ("Collected", "04/03/2025 22:00|04/03/2025 23:10|05/03/2025|05/03/2025 01:30"),
        ("Collected", "04-Mar-2025 22:00|Tue, 4 March 2025 at 23:10|Mar 5, 2025 12:00 AM|05MAR2025:01:30:00"),
        ("Collected", "202503042200|202503042310|202503050000|202503050130"),
        ("Collected", "25-03-04 22:00|25-03-04 23:10|25-03-05 00:00|25-03-05 01:30"),
        ("Collected", "24/03/2025 22:00|23:10|00:00|01:30"),
        ("Datum;Zeit", "4. März 2025;22:00|;23:10|;00:00|;01:30"),
        ("Date;Time", "2025-03-04;22:00|2025-03-04;23:10|2025-03-04;24:00|2025-03-05;01:30"),
        ("Date;Time", "2025-03-04 00:00;2200|2025-03-04 00:00;2310|2025-03-05 00:00;0|2025-03-05 00:00;130"),
        ("Date;Time", "31.12.;22:00|;23:10|;00:00|;01:30"),
        ("Time", "Day 1 22:00|Day 1 23:10|Day 2 00:00|Day 2 01:30"),
        ("Heure", "22h|23h10|0h|1h30"),
        ("Time;AM/PM", "10:00;PM|11:10;PM|12:00;AM|1:30;AM"),
        ("Day;Time", "1;22:00|1;23:10|2;00:00|2;01:30"),
        ("Day;Time", "Mon;22:00|Mon;23:10|Tue;00:00|Tue;01:30"),
        ("year;month;day;hour;minute", "2025;3;4;22;0|2025;3;4;23;10|2025;3;5;0;0|2025;3;5;1;30"),
        ("minutes;clock", "0;22:00|70;23:10|120;00:00|210;01:30"),
    ],
)
def test_every_form_of_clock_gives_the_same_floats(record, header, times):
    found = record(table(header, times))
    assert (found.time_h.tolist(), found.start_clock_h, found.notices) == ([0, 70 / 60, 2, 3.5], 22, ())


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("time_h", "9.1|9.2|10,6|33.1"),
        ("Time (min)", "-6|0|84|1434"),
        ("Minutes from start", "0|6|90|1,440"),
        ("t [s]", "0|360|5400|86400"),
        ("Timepoint", "baseline|+6 min|1.5 h|24 h"),
        ("Elapsed", "0:00|0:06|1:30|24:00"),
        ("Hours after the tablet", "0|0.1|1.5|24"),
        ("Day;Hours", "1;0|1;0.1|1;1.5|2;0"),
    ],
)
def test_every_form_of_elapsed_time_gives_the_same_floats(record, header, times):
    found = record(table(header, times))
    assert (found.time_h.tolist(), found.start_clock_h, found.notices) == ([0, 0.1, 1.5, 24], None, ())


@pytest.mark.parametrize(
    ("times", "last"), [("0|1|2", 2), ("0|30|60", 1), ("0|24|48", 48), ("0|5|10|15|30|60", 1)]
)
def test_a_missing_unit_of_time_is_assumed_and_said(record, times, last):
    found = record(table("time", times))
    assert (found.time_h[-1], found.notices[0].code) == (last, "unit_assumed")


def test_hours_of_the_day_pass_midnight(record):
    found = record(table("Hour", "20|22|0|2"))
    assert (found.time_h.tolist(), found.start_clock_h) == ([0, 2, 4, 6], 20)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("time", "02:00|00:00|22:00"),
        ("time_h", "4|2|0"),
        ("when", "2025-03-05 2:00|2025-03-05 0:00|2025-03-04 22:00"),
    ],
)
def test_newest_first_is_sorted(record, header, times):
    found = record(table(header, times))
    assert (found.time_h.tolist(), found.values["tsh"].tolist()) == ([0, 2, 4], [3, 2, 1])


def test_hours_beside_dates_count_from_each_date(record):
    found = record(table("Date;Hour", "2025-03-04;20|2025-03-05;2"))
    assert (found.time_h.tolist(), found.start_clock_h) == ([0, 6], None)


def test_one_time_of_day_throughout_needs_dates(refusal):
    assert "which day" in refusal(table("time", "|".join(["08:00"] * 7)))


def test_a_sample_after_24_hours_is_the_next_day(record):
    assert record(table("time", "08:00|08:30|09:00|12:00|08:00")).time_h[-1] == 24


def test_offsets_carry_a_series_through_a_change_of_clocks(record):
    found = record(table("time", "2025-10-26T02:00+02:00|2025-10-26T02:00+01:00|2025-10-26 03:00 CET"))
    assert found.time_h.tolist() == [0, 1, 2]


def test_a_local_hour_that_repeats_is_refused(refusal):
    times = "|".join(
        f"26.10.2025 {clock}" for clock in ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    )
    assert "clocks" in refusal(table("time", times))


@pytest.mark.parametrize(
    ("header", "times", "cause"),
    [
        ("time", "09:00|11:00|10:00|12:00", "out of order"),
        ("time", "11:00|12:00|1:00|2:00", "12-hour"),
        ("date", "01/01/2025|13/01/2025|01/14/2025", "one order"),
        (
            "date;time",
            "2025-03-04;22:00|2025-03-04;23:00|2025-03-04;00:00|2025-03-04;01:00",
            "change of date",
        ),
        ("date", "2025-03-04|2025-03-04|2025-03-04|2025-03-04", "no time of day"),
    ],
)
def test_doubtful_times_are_refused_with_their_row(refusal, header, times, cause):
    message = refusal(table(header, times))
    assert cause in message
    assert "ow 4" in message or "Row 5" in message


@pytest.mark.parametrize(
    ("header", "times", "cause"),
    [
        ("time", "09:00|10:00|1o:00", "not a time"),
        ("time", "09:00|10:00|10:75", "not a time"),
        ("date", "2025-02-27|2025-02-28|2025-02-30", "not a real date"),
        ("date;time", "2025-02-17;09:00|2025-02-17;10:00|2025-02-17;", "no time of day"),
        ("date;time", "2025-02-17;09:00|2025-04-18;10:00|;08:00", "not complete"),
    ],
)
def test_a_time_that_cannot_be_used_costs_only_its_row(record, header, times, cause):
    found = record(table(header, times))
    (notice,) = found.notices
    assert (found.values["tsh"].tolist(), cause in notice.message, "row 4" in notice.message) == (
        [1, 2],
        True,
        True,
    )


def test_a_row_without_time_is_reported(record):
    assert "row 3" in record(table("time", "09:00||11:00")).notices[0].message


@pytest.mark.parametrize("times", ["01/02/2024|01/03/2024|01/04/2024", "01/02/2024 09:00|01/03/2024 08:30"])
def test_monthly_visits_are_not_taken_for_consecutive_days(record, times):
    with pytest.raises(AmbiguousDateOrderError, match="Row 2"):
        record(table("date", times))
    assert record(table("date", times), date_order="day-first").start_date == date(2024, 2, 1)
    assert record(table("date", times), date_order="month-first").start_date == date(2024, 1, 2)


def test_an_order_that_changes_no_interval_is_not_asked_and_gives_no_date(record):
    found = record(table("date", "01/02/2024 09:00|01/02/2024 10:00"))
    assert (found.time_h.tolist(), found.start_date) == ([0, 1], None)


def test_the_date_of_birth_settles_the_order_and_is_not_the_time(record):
    found = record(
        table("DOB;Reported;Collected", "25/12/1970;03/02/2024;01/02/2024|25/12/1970;09/03/2024;01/03/2024")
    )
    assert (found.start_date, found.time_h[-1]) == (date(2024, 2, 1), 29 * 24)


def test_a_visit_without_time_of_day_is_kept(record):
    assert record(table("date;time", "2024-01-05;09:00|2024-01-25;")).time_h.tolist() == [0, 480]


def test_two_rival_time_columns_are_asked_about(refusal):
    assert '"time #2"' in refusal("time,time,TSH,FT4 // 09:00,09:30,2,15")


@pytest.mark.parametrize(
    ("day", "clocks"), [("26.10.", "00:00 01:00 02:00 02:00 03:00"), ("30.03.", "00:00 01:00 03:00")]
)
def test_a_doubled_or_lost_local_hour_is_pointed_out(record, day, clocks):
    found = record(table("time", "|".join(f"{day}2025 {clock}" for clock in clocks.split())))
    assert "clocks" in found.notices[0].message


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Date (mm/dd/yyyy)", "12/12/2023|01/01/2024"),
        ("Date;Week", "2024-01-05;12|2024-01-25;15"),
        ("Order date;Time", "2024-01-05;09:00|2024-01-25;09:00"),
        ("Date;Time", "2024-01-05;1899-12-30 09:00|2024-01-25;1899-12-30 09:00"),
        ("Date;Patient weight;PT;Nurse name", "2024-01-05;70;11;a|2024-01-25;71;12;b"),
    ],
)
def test_other_columns_do_not_disturb_the_dates_of_visits(record, header, times):
    assert record(table(header, times)).time_h.tolist() == [0, 480]
