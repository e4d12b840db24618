"""One simulated file for each kind of record that clinics have, written as a laboratory would write it.

They come from plain formulas with published variation, and not from the model that is fitted to them.
"""

from datetime import date

import numpy as np

from lfm_core.clinical.history.changes import ANALYTICAL, WITHIN_PERSON

LABEL = "# These values are simulated.\n"
# The ranges of TSH, FT4 and FT3 at two invented laboratories.
NORTH = ("0.27-4.2", "12-22", "3.1-6.8")
SOUTH = ("0.35-4.9", "9-19", "2.6-5.7")
# Date, time of day, the laboratory's ranges, and the daily dose of levothyroxine in µg.
VISITS = (
    ("2021-09-06", "08:20", NORTH, 0),
    ("2021-11-22", "08:05", NORTH, 50),
    ("2021-12-17", "08:40", NORTH, 75),
    ("2022-03-08", "08:15", NORTH, 75),
    ("2022-10-11", "15:50", NORTH, 75),
    ("2023-04-25", "08:30", NORTH, 100),
    ("2023-11-14", "08:10", SOUTH, 100),
    ("2024-06-04", "08:25", SOUTH, 125),
    ("2025-01-21", "08:00", SOUTH, 125),
)
VISIT_HEADINGS = (
    "Date,Time,TSH (mIU/L),TSH range,FT4 (pmol/L),FT4 range,FT3 (pmol/L),FT3 range,Levothyroxine (µg/day)\n"
)
# The time constants with which TSH and FT4 follow a new dose.
TSH_LAG_DAYS = 21.0
T4_LAG_DAYS = 10.0


def daily_rhythm(clock_h: np.ndarray | float) -> np.ndarray:
    return 1 + 0.33 * np.cos(2 * np.pi * (np.asarray(clock_h) - 2.5) / 24)


def visit_rows(seed: int) -> list[str]:
    """A line for each visit. FT4 follows the dose, and ln TSH follows more slowly.

    A dose changes just after a visit.
    """
    random = np.random.default_rng(seed)
    rows = []
    # The dose to which FT4 and TSH have adjusted so far.
    felt = np.zeros(2)
    days = [date.fromisoformat(day).toordinal() for day, *_ in VISITS]
    for (day, clock, ranges, dose), elapsed in zip(VISITS, np.diff(days, prepend=days[0]), strict=True):
        felt += (dose - felt) * -np.expm1(-elapsed / np.array([T4_LAG_DAYS, TSH_LAG_DAYS]))
        ft4 = 9.2 + 0.07 * felt[0]
        tsh = 19 * np.exp(-0.026 * felt[1]) * daily_rhythm(int(clock[:2]))
        true = {"tsh": tsh, "ft4": ft4, "ft3": 2.6 + 0.11 * ft4}
        found = [
            level * random.lognormal(0, np.hypot(WITHIN_PERSON[h], ANALYTICAL[h]))
            for h, level in true.items()
        ]
        cells = [f"{level:.3g},{limits}" for level, limits in zip(found, ranges, strict=True)]
        rows.append(f"{day},{clock},{','.join(cells)},{dose}\n")
    return rows


def trh_test(minutes: tuple[int, ...], basal: float, release_min: float, seed: int) -> list[float]:
    """TSH after an injection. Secretion fades over `release_min`, and TSH's half-life is 50 minutes."""
    time = np.array(minutes)
    clearance = np.log(2) / 50
    response = np.abs(np.exp(-clearance * time) - np.exp(-time / release_min))
    response *= -np.expm1(-time / (release_min / 4))
    return (basal * (1 + 7 * response / response.max()) * _assay(len(time), seed)).tolist()


def files() -> dict[str, str]:
    usual = (0, 30, 60)
    long = (0, 15, 30, 45, 60, 90, 120)
    hours = np.array([15, 16, 17, 18, 22, 23, 24, 25, 26, 27, 28])
    surge = 1.7 * daily_rhythm(hours) * _assay(len(hours), 4)
    tables = {
        "history": VISIT_HEADINGS + "".join(visit_rows(1)),
        "trh-test": _table("Minutes", usual, trh_test(usual, 1.6, 12, 2)),
        "delayed-trh-test": _table("Minutes", long, trh_test(long, 2.4, 90, 3)),
        "surge-test": _table("Time", [f"{hour % 24:02}:00" for hour in hours], surge.tolist()),
        "single-draw": VISIT_HEADINGS + visit_rows(5)[0],
        "mixed": _mixed(),
    }
    return {f"simulated-{name}.csv": LABEL + table for name, table in tables.items()}


def _mixed() -> str:
    """Three visits, and a TRH test between them."""
    clocks = ("08:30", "08:50", "09:30")
    levels = trh_test((0, 20, 60), 3.9, 10, 6)
    test = "".join(
        f"2021-10-12,{clock},{tsh:.3g},{NORTH[0]},,\n" for clock, tsh in zip(clocks, levels, strict=True)
    )
    days = ("2021-03-02", "2021-09-06", "2022-04-19")
    random = np.random.default_rng(7)
    pairs = random.lognormal(np.log([4.2, 13]), [0.18, 0.06], (len(days), 2))
    visits = [
        f"{day},08:20,{tsh:.3g},{NORTH[0]},{ft4:.3g},{NORTH[1]}\n"
        for day, (tsh, ft4) in zip(days, pairs, strict=True)
    ]
    return "Date,Time,TSH (mIU/L),TSH range,FT4 (pmol/L),FT4 range\n" + "".join(
        [*visits[:2], test, visits[2]]
    )


def _table(heading: str, times: tuple | list, tsh: list[float]) -> str:
    return f"{heading},TSH (mIU/L)\n" + "".join(
        f"{t},{value:.3g}\n" for t, value in zip(times, tsh, strict=True)
    )


def _assay(count: int, seed: int) -> np.ndarray:
    return np.random.default_rng(seed).lognormal(0, ANALYTICAL["tsh"], count)
