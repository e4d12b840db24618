"""Simulated files to compare: two groups of people, and one person on two days."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from data.clinic_examples import LABEL, NORTH
from lfm_core.clinical.virtual.populations import POPULATIONS
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Record

RESULT_HEADINGS = "Date,Time,TSH (mIU/L),FT4 (pmol/L),FT3 (pmol/L),TSH range,FT4 range,FT3 range\n"
GROUP_SIZE = 14
# The share of the usual daily rhythm that each group keeps.
RHYTHMS = {"controls": 1.0, "patients": 0.15}
simulated_day = POPULATIONS["healthy"]


def result_rows(record: Record, day: datetime) -> Iterator[str]:
    """A line for each draw of a record that began on this day."""
    for position, time_h in enumerate(record.time_h):
        moment = day + timedelta(hours=(record.start_clock_h or 0.0) + time_h)
        results = ",".join(f"{record.values[hormone][position]:.3g}" for hormone in HORMONES)
        yield f"{moment:%Y-%m-%d,%H:%M},{results},{','.join(NORTH)}\n"


def two_groups() -> str:
    rows = []
    for seed in range(len(RHYTHMS) * GROUP_SIZE):
        group = list(RHYTHMS)[seed // GROUP_SIZE]
        record = simulated_day(seed, rhythm=RHYTHMS[group]).record
        day = datetime(2025, 1, 6) + timedelta(weeks=seed)
        rows += [f"Simulated {seed + 1:02d},{group},{row}" for row in result_rows(record, day)]
    return f"{LABEL}Patient,Group,{RESULT_HEADINGS}{''.join(rows)}"


def before_and_after() -> str:
    days = {
        "before": result_rows(simulated_day(25, rhythm=0.2, tsh_scale=2.5).record, datetime(2025, 2, 3)),
        "after": result_rows(simulated_day(25, occasion=1).record, datetime(2025, 5, 12)),
    }
    rows = [f"{name},{row}" for name, own_rows in days.items() for row in own_rows]
    return f"{LABEL}Occasion,{RESULT_HEADINGS}{''.join(rows)}"


def files() -> dict[str, str]:
    return {"simulated-two-groups.csv": two_groups(), "simulated-before-and-after.csv": before_and_after()}
