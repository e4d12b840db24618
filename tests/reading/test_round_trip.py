"""A record written in any dialect reads back the same."""

import csv
import io
from datetime import date, datetime, timedelta

import numpy as np
from hypothesis import strategies as st

from lfm_core.reading import read, template, write_record
from lfm_core.records.hormones import DRUG_HORMONES, HORMONES
from lfm_core.records.record import DailyDose, Dose, Record

SPELLINGS = {
    "tsh": (["TSH", "thyrotropin", "3016-3"], {"mIU/L": 1, "µU/mL": 1}),
    "ft4": (["fT4", "Free T4", "T4 libre"], {"pmol/L": 1, "ng/dL": 12.872, "ng/L": 1.2872}),
    "ft3": (["FT3", "freies T3"], {"pmol/l": 1, "pg/mL": 1.5362}),
}
TIME_FORMS = [
    "%H:%M",
    "%I:%M %p",
    "%Y-%m-%dT%H:%M:%S+01:00",
    "%d.%m.%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d %b %y %H:%M",
]
STARTS = st.datetimes(datetime(2024, 1, 13), datetime(2024, 1, 25))


@st.composite
def series(draw):
    """Minutes since the start, and a result or None for each hormone."""
    minutes = np.cumsum([0, *draw(st.lists(st.integers(5, 360), min_size=1, max_size=8))]).tolist()
    level = st.integers(200, 3000).map(lambda hundredths: hundredths / 100)
    result = st.tuples(level, st.sampled_from([0, 0, 0, -1, 1]))
    return minutes, {
        h: [draw(result if h == "tsh" else st.none() | result) for _ in minutes] for h in HORMONES
    }


@st.composite
def exports(draw):
    minutes, results = draw(series())
    start = draw(STARTS).replace(second=0, microsecond=0)
    form, mark = draw(st.sampled_from([*TIME_FORMS, None])), draw(st.sampled_from(".,"))
    heading = "Time" if form else "Time (min)"
    times = [(start + timedelta(minutes=m)).strftime(form) if form else str(m) for m in minutes]
    tests = []
    for hormone in draw(st.permutations(HORMONES)):
        names, units = SPELLINGS[hormone]
        unit = draw(st.sampled_from(list(units)))
        cells = [
            f"{('', '>', '<')[r[1]]}{r[0] / units[unit]:.5f}".replace(".", mark) if r else ""
            for r in results[hormone]
        ]
        tests.append((draw(st.sampled_from(names)), unit, cells))
    rows = draw(st.sampled_from([wide, with_units_row, long, transposed]))(heading, times, tests)
    rows = (
        draw(st.sampled_from([[], [["Thyroid profile"], []]]))
        + rows
        + draw(st.sampled_from([[], [["End."]]]))
    )
    output = io.StringIO()
    csv.writer(
        output,
        delimiter=draw(st.sampled_from(",;\t|")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(rows)
    return (
        output.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))),
        minutes,
        results,
    )


def wide(heading, times, tests):
    header = [*(f"{name} [{unit}]" for name, unit, _ in tests), heading]
    return [header, *zip(*(cells for _, _, cells in tests), times, strict=True)]


def with_units_row(heading, times, tests):
    return list(
        zip([heading, "", *times], *([name, unit, *cells] for name, unit, cells in tests), strict=True)
    )


def long(heading, times, tests):
    rows = [[time, name, cells[n], unit] for n, time in enumerate(times) for name, unit, cells in tests]
    return [[heading, "Test", "Result", "Unit"], *rows]


def transposed(heading, times, tests):
    return [[heading, "Unit", *times], *([name, unit, *cells] for name, unit, cells in tests)]


def test_any_dialect_reads_back(check_examples):
    check_examples(export_reads_back, exports(), 150)


def export_reads_back(export):
    data, minutes, results = export
    (found,) = read(data).records
    assert found.time_h.tolist() == [minute / 60 for minute in minutes]
    for hormone in HORMONES:
        np.testing.assert_allclose(
            found.values[hormone], [r[0] if r else np.nan for r in results[hormone]], 1e-4
        )
        assert found.censoring[hormone].tolist() == [r[1] if r else 0 for r in results[hormone]]


@st.composite
def records(draw):
    minutes, results = draw(series())
    clocks = st.integers(0, 1439).map(lambda minute: minute / 60)
    drugs, amounts = st.sampled_from(list(DRUG_HORMONES)), st.floats(2.5, 1000)
    doses = draw(
        st.lists(st.builds(Dose, drugs, st.integers(-600, 600).map(lambda n: n / 7), amounts), max_size=3)
    )
    standing = draw(st.lists(st.builds(DailyDose, drugs, amounts, clocks), max_size=2))
    names = st.text("aZ9 =+-@'\",;<>#é\t", min_size=1, max_size=8).filter(lambda name: name == name.strip())
    scale = draw(st.sampled_from([1, 1, 1000]))
    return Record(
        time_h=np.array(minutes) * scale / 60,
        values={h: np.array([r[0] if r else np.nan for r in results[h]]) for h in HORMONES},
        censoring={h: np.array([r[1] if r else 0 for r in results[h]]) for h in HORMONES},
        patient_id=draw(st.none() | names),
        start_clock_h=draw(st.none() | clocks),
        start_date=draw(st.none() | st.dates(date(2000, 1, 1), date(2030, 1, 1))),
        doses=tuple(sorted(doses, key=lambda dose: (dose.time_h, dose.drug, dose.micrograms))),
        daily_doses=tuple(sorted(standing, key=lambda dose: dose.drug)),
        from_total=frozenset({"ft4"} if any(results["ft4"]) and draw(st.booleans()) else ()),
        simulated=draw(st.booleans()),
    )


def test_a_written_record_reads_back(check_examples):
    check_examples(record_reads_back, records(), 150)


def record_reads_back(original):
    (found,) = read(write_record(original).encode()).records
    np.testing.assert_equal(
        vars(found) | {"notices": (), "prescriptions": (), "written_units": {}}, vars(original)
    )


def test_the_template_reads_cleanly_and_is_labelled_simulated():
    (found,) = read(template()).records
    assert (found.simulated, found.measured, found.notices, found.time_h[-1]) == (True, HORMONES, (), 24)
