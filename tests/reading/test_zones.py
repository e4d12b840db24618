"""UTC is not the patient's clock, a zone knows its summer time, and one date order holds for a file."""

from datetime import date

import pytest


def codes(found):
    return [notice.code for notice in found.notices]


def table(header, *times):
    return f"{header},TSH (mU/L)" + "".join(f" // {time},2" for time in times)


@pytest.mark.parametrize(
    "text",
    [
        table("Drawn", "2023-07-20T23:00Z", "2023-07-21T00:00Z"),
        table("Drawn", "2023-07-20 23:00+00:00", "2023-07-21 00:00+00:00"),
        table("timestamp", 1689894000, 1689897600),
        table("timestamp", 1689894000000, 1689897600000),
        table("Date,Time (UTC)", "2023-07-20,23:00", "2023-07-21,00:00"),
        table("Drawn,Zone", "2023-07-20 23:00,UTC", "2023-07-21 00:00,UTC"),
        "All times GMT // " + table("Drawn", "2023-07-20 23:00", "2023-07-21 00:00"),
    ],
)
def test_utc_withholds_the_clock_until_a_zone_is_given(record, text):
    found = record(text)
    assert (found.start_clock_h, found.time_h.tolist(), codes(found)) == (None, [0, 1], ["utc_clock"])
    found = record(text, time_zone="asia/tokyo")
    assert (found.start_clock_h, found.start_date, found.notices) == (8, date(2023, 7, 21), ())


def test_the_warning_stays_when_another_visit_has_no_time(record):
    assert "utc_clock" in codes(record(table("Drawn", "2023-07-20T23:00Z", "2023-09-25")))


def test_utc_without_dates_needs_the_start_time(record):
    text = table("Time", "23:00Z", "00:00Z")
    assert "first sample" in record(text, time_zone="Asia/Tokyo").notices[0].message
    assert record(text, start_time="08:00").notices == ()


@pytest.mark.parametrize(
    ("day", "clocks"), [("2023-10-29", "01:00 02:00 02:00 03:00"), ("2023-03-26", "00:00 01:00 03:00 04:00")]
)
def test_a_zone_corrects_a_change_of_clocks(record, day, clocks):
    found = record(table("Drawn", *(f"{day} {clock}" for clock in clocks.split())), time_zone="Europe/Vienna")
    assert (found.time_h.tolist(), found.notices) == ([0, 1, 2, 3], ())


@pytest.mark.parametrize(
    ("times", "zone"),
    [
        (("2023-01-20T07:00Z", "2023-07-20T06:00Z"), "Europe/Vienna"),
        (("2023-01-20T08:00+00:00", "2023-07-20T08:00+01:00"), None),
    ],
)
def test_visits_in_winter_and_summer_keep_their_time_of_day(record, times, zone):
    found = record(table("Drawn", *times), time_zone=zone)
    assert ((found.start_clock_h + found.time_h) % 24).tolist() == [8, 8]


def test_an_unknown_zone_is_refused(refusal):
    assert "Europe/Berlin" in refusal(table("Time", "08:00"), time_zone="../Mars")


@pytest.mark.parametrize(
    ("second", "order", "start"),
    [
        ("05.06.2023", None, (2023, 3, 2)),
        ("05.06.2023", "month-first", (2023, 2, 3)),
        ("05.26.2023", None, (2023, 2, 3)),
        ("05/26/2023", None, (2023, 2, 3)),
    ],
)
def test_dotted_dates_follow_the_file_and_the_user(record, second, order, start):
    assert record(table("Date", "02.03.2023", second), date_order=order).start_date == date(*start)


def test_dates_that_a_spreadsheet_may_have_swapped_are_pointed_out(record):
    assert codes(record(table("Date", "2023-03-02", "25/04/2023"))) == ["time_assumed"]


@pytest.mark.parametrize(
    ("header", "times", "hours"),
    [
        ("Zeit [Woche(n)]", (0, 2), [0, 336]),
        ("Time [hour(s)]", (0, 5), [0, 5]),
        ("Zeit", ("nüchtern", "30 min", "60 min"), [0, 0.5, 1]),
        ("Timepoint", ("Predose", "0.5 h post-dose"), [0, 0.5]),
        ("Date", ("2023年2月3日", "2023年2月5日"), [0, 48]),
        ("검사일", ("2023년 2월 3일 오전 9:00", "2023년 2월 3일 오후 3:30"), [0, 6.5]),
        ("Time (h)", (0, 0.25, 0.5, 1, 1.5), [0, 0.25, 0.5, 1, 1.5]),
    ],
)
def test_plain_times_are_read_without_a_warning(record, header, times, hours):
    found = record(table(header, *times))
    assert (found.time_h.tolist(), found.notices) == (hours, ())


@pytest.mark.parametrize(
    ("header", "times", "hours"),
    [
        ("Time", ("7.00", "7.30", "8.00"), [0, 0.5, 1]),
        ("Time", (7, 7.3, 8, 8.3), [0, 0.5, 1, 1.5]),
        ("Date", ("2023-02", "März 2023", "04/2023"), [0, 28 * 24, 59 * 24]),
        ("Date", ("Feb-23", "03.2023"), [0, 28 * 24]),
        ("Date", ("2210-02-03", "2210-02-05"), [0, 48]),
        ("Pregnancy week", ("8+2", "9+0"), [0, 120]),
    ],
)
def test_an_assumption_about_times_is_stated(record, header, times, hours):
    found = record(table(header, *times))
    assert (found.time_h.tolist(), codes(found)) == (hours, ["time_assumed"])


def test_an_unknown_unit_of_time_is_asked_for(record, refusal):
    text = table("Time (nap)", 0, 7)
    assert '"nap"' in refusal(text)
    assert record(text, units={"time": "days"}).time_h.tolist() == [0, 168]
