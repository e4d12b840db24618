"""A dose column gives tablets or a prescription, whichever the file shows."""

import pytest

from lfm_core.records.record import DailyDose, Dose


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("LT4_ug", "100"),
        ("Levothyroxine (mcg)", "100"),
        ("L-Thyroxin [µg]", "100,0"),
        ("T4 dose (mg)", "0.1"),
        ("Levothyroxine", "100 µg"),
    ],
)
def test_a_dose_may_precede_the_first_sample(record, name, cell):
    found = record(f"time;TSH mU/L;{name} // 07:30;;{cell} // 08:00;2;0 // 09:00;2;")
    assert (found.doses, found.start_clock_h, found.notices) == ((Dose("levothyroxine", -0.5, 100),), 8, ())


@pytest.mark.parametrize(
    "text",
    [
        "time,test,value,unit // 08:00,TSH,2,mU/L // 08:00,Liothyronine,50,ug // 09:00,TSH,2,mU/L",
        "time,test,value,LT3 (ug) // 08:00,TSH,2,50 // 08:00,FT4,15,50 // 09:00,TSH,2,",
        "time,TSH,Drug,Dose (ug) // 08:00,2,liothyronine,50 // 09:00,2,,",
        "test,08:00,09:00 // TSH,2,2 // LT3_ug,50,",
    ],
)
def test_doses_are_read_in_every_layout(record, text):
    assert record(text).doses == (Dose("liothyronine", 0, 50),)


@pytest.mark.parametrize(
    "name", ["Levothyroxine (µg/day)", "LT4_ug_per_day", "Daily LT4 dose (mcg)", "LT4 µg/d"]
)
def test_a_column_that_says_daily_is_a_standing_dose(record, name):
    found = record(f"time,TSH mU/L,{name} // 08:00,2,75 // 09:00,2,")
    assert (found.doses, found.daily_doses, found.notices) == ((), (DailyDose("levothyroxine", 75),), ())


def test_amounts_beside_visits_are_a_prescription_unless_overridden(record):
    text = "date,TSH mU/L,LT4_ug // 2024-01-20,9,50 // 2024-05-20,3,75"
    found = record(text)
    assert found.daily_doses == (DailyDose("levothyroxine", 75),)
    assert [notice.code for notice in found.notices] == ["unit_assumed"]
    assert [entry.micrograms_per_day for entry in found.prescriptions] == [50, 75]
    assert len(record(text, units={"levothyroxine": "µg"}).doses) == 2


def test_an_amount_on_every_row_is_not_a_tablet_an_hour(record):
    found = record("time,TSH,LT4_ug // 08:00,2,100 // 09:00,2,100 // 10:00,2,100")
    assert (found.doses, len(found.daily_doses)) == ((), 1)


def test_a_tablet_each_morning_stays_a_series_of_doses(record):
    assert len(record("time_h,TSH,LT4_ug // 0,2,100 // 4,2, // 24,2,100 // 48,2,100").doses) == 3


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Dose (ug)", "100"),
        ("Medication", "Levothyroxine 1 tablet"),
        ("On levothyroxine", "1"),
        ("LT4", "yes"),
    ],
)
def test_medication_that_is_not_read_is_reported(record, name, cell):
    found = record(f"time,TSH mU/L,{name} // 08:00,2,{cell}")
    assert [notice.code for notice in found.notices] == ["value_skipped"]


@pytest.mark.parametrize(
    ("name", "cell"),
    [("LT4_ug", "-50"), ("LT4 (mg)", "100"), ("LT4 (µg/day)", "1"), ("Methimazole (µg)", "10")],
)
def test_an_impossible_dose_is_named_and_its_amount_is_not_known(record, name, cell):
    found = record(f"time,TSH mU/L,{name} // 08:00,2,{cell}")
    assert [entry.micrograms_per_day for entry in found.prescriptions] == [None]
    assert (found.doses, found.daily_doses) == ((), ())
    assert any(f'row 2 ("{cell}")' in n.message for n in found.notices if n.reason == "impossible_dose")
