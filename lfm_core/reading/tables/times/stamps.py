"""The time of each row of a table."""

import re
from collections import defaultdict
from dataclasses import replace

from lfm_core.reading import causes
from lfm_core.reading.assumptions import QuestionError, Standing, role_choices
from lfm_core.reading.cells.durations import time_points
from lfm_core.reading.cells.meanings import Heading, Topic, Trait
from lfm_core.reading.cells.moments import DAY, Moment, says_utc
from lfm_core.reading.containers.grid import Row, filled_on
from lfm_core.reading.entries import Stamp
from lfm_core.reading.options import TIME_ROLES, ReadOptions
from lfm_core.reading.tables.blocks import Block, Column, RowFacts, filled_down
from lfm_core.reading.tables.times.cells import TimeColumn, TimeKind
from lfm_core.reading.tables.times.columns import Times, find_times, on_day
from lfm_core.reading.text import any_of, fold, quoted

SUMMARY = any_of(
    r"mean average avg median sd sem se std\w* stdev cv min(imum|imo)? max(imum|imo)? total sum count range"
    r" auc mittel\w* durchschnitt summe moyenne mediane? ecart media promedio massimo gemiddeld\w*"
    r" ref(eren\w*)? riferimento norm(al|bereich|werte?)? lower upper limit\w* standard\w* units? einheit"
)


def times_of(block: Block, rows: list[int], options: ReadOptions) -> Times:
    """The columns that time a table. `rows` are the positions of the rows with results."""
    columns = [column for column in block.columns if column != block.test]
    wanted = (
        c for c in columns if c.heading.role in TIME_ROLES or c.heading.topic in (Topic.UNKNOWN, Topic.BIRTH)
    )
    times = find_times([TimeColumn(c.name, c.heading, block.cells(c)) for c in wanted], options)
    if times.columns or not (column := _running_column(block, [block.rows[p] for p in rows])):
        return times
    return _timed_by(column, block, options) or times


def _timed_by(column: Column, block: Block, options: ReadOptions) -> Times | None:
    unit = options.units.get("time") or column.heading.unit or "years"
    found = find_times([TimeColumn(column.name, Heading("time", unit), block.cells(column))], options)
    timed = next(iter(found.columns.values()), None)
    if timed is None:
        return None
    name = f"{quoted(column.name)}, in {unit}"
    doubt = causes.TIMED_BY.about(*role_choices(column.name, "time", "ignore"), column=name)
    return Times({TimeKind.ELAPSED: replace(timed, doubts=(doubt,))}, set())


def stamp_rows(block: Block, times: Times) -> list[RowFacts]:
    """The facts of each row, with its time."""
    rows = [RowFacts(row) for row in block.rows]
    if not times.columns:
        return rows
    names = [column.name for column in times.columns.values()]
    name = next(filter(says_utc, names), names[0])
    moments = list(times.moments())
    for position, (facts, (moment, _)) in enumerate(zip(rows, moments, strict=True)):
        if column := times.unreadable(position):
            facts.unreadable_time = column.name, column.cells[position]
        elif moment:
            facts.stamp = Stamp(moment, times.text(position), facts.row.number, name)
    if any(moment and not day for moment, day in moments):
        _fill_days(block, rows, [day for _, day in moments], times)
    if block.test and not all(facts.stamp for facts in rows):
        _share_stamps(block, block.test, rows, name)
    return rows


def _fill_days(block: Block, rows: list[RowFacts], days: list[Moment | None], times: Times) -> None:
    """Give a time of day the date above it, if dates are written once, or if the next date is the same."""
    column = times.columns.get(TimeKind.DATE) or times.columns.get(TimeKind.DAY_NUMBER)
    if column is None:
        return
    written = [str(day.day or day.elapsed_s) if day else "" for day in days]
    standing = Standing.PLAIN if Trait.CAPTION in column.heading.traits else block.filling(written)
    filled = filled_down(column.name, standing or Standing.STATED)
    following = filled_on(reversed(written))[::-1]
    above = None
    last_clock_s = later_s = 0
    for facts, day, before, after in zip(rows, days, filled_on(written), following, strict=True):
        clock_s = facts.moment and facts.moment.clock_s
        if day:
            above = day
            last_clock_s = clock_s or 0
            later_s = 0
        elif above and facts.stamp and clock_s is not None and (standing or before == after):
            # Written once, a date moves on where the times of day pass midnight.
            later_s += DAY if last_clock_s - clock_s >= DAY / 2 else 0
            last_clock_s = clock_s
            facts.stamp.moment = on_day(facts.stamp.moment._replace(clock_s=clock_s + later_s), above)
            facts.assumptions.append(filled)


def is_summary(row: Row, time_text: str) -> bool:
    """Whether a row without a time is a mean, a range or the like."""
    if time_text:
        return bool(SUMMARY.search(fold(time_text))) and not time_text[0].isdigit()
    # Outside the time column the label could be a patient's name, so it must be nothing else.
    label = fold(next(filter(None, row.cells), ""))
    return label != "max" and bool(SUMMARY.match(label)) and not re.search(r"\w", SUMMARY.sub("", label))


def _running_column(block: Block, rows: list[Row]) -> Column | None:
    """An age, a week of pregnancy or a year that runs on from each of a patient's rows to the next."""
    weeks = [column for column in block.about(Topic.PREGNANCY) if column.heading.unit]
    years = [column for column in block.columns if Trait.YEAR in column.heading.traits]

    people = block.with_role("patient")
    if block.varying(rows, Topic.SEX, Topic.BIRTH) and not people:
        return None
    for column in (*block.about(Topic.DURATION), *weeks, *block.about(Topic.AGE), *years):
        series = _series(block, column, rows)
        repeated = [cells for cells in series if len(cells) > 1]
        if not (repeated and all(map(_is_monotonic, repeated))):
            continue
        in_years = column.heading.unit in (None, "years")
        if column.heading.topic is not Topic.AGE or (people and not in_years):
            return column
        # Where few names recur, and years apart, they are likelier namesakes than visits.
        if in_years and (not people or len(repeated) <= len(series) / 2):
            continue
        if people and any(re.search(r"\d", row.cell(people[0].position)) for row in rows):
            return column
        choices = role_choices(column.name, *(("patient", "time") if people else ("time", "patient")))
        raise QuestionError(causes.VISITS_OR_PEOPLE.about(*choices, column=quoted(column.name)))
    return None


def _series(block: Block, column: Column, rows: list[Row]) -> list[list[str]]:
    """A column's cells for each patient and test."""
    keys = [*block.with_role("patient", "test"), *block.about(Topic.SEX), *filter(None, [block.test])]
    series = defaultdict(list)
    for row in rows:
        series[tuple(row.cell(key.position) for key in keys)].append(row.cell(column.position))
    return list(series.values())


def _is_monotonic(cells: list[str]) -> bool:
    hours = time_points([cell if re.search(r"[^\d.,]", cell) else f"{cell} weeks" for cell in cells]) or {}
    times = list(hours.values())
    return len(set(times)) == len(cells) and times in (sorted(times), sorted(times, reverse=True))


def _share_stamps(block: Block, test: Column, rows: list[RowFacts], name: str) -> None:
    """A long table may give a draw's time on its first row only. A test met twice starts another draw."""
    standing = block.filling([facts.stamp.text if facts.stamp else "" for facts in rows])
    filled = filled_down(name, standing)
    people = block.with_role("patient")
    current = None
    seen: set[str] = set()
    whose: set[str] = set()
    for facts in rows if standing else ():
        named = {facts.row.cell(column.position) for column in people} - {""}
        is_another_draw = facts.row.cell(test.position) in seen or not named <= whose
        if facts.stamp or facts.unreadable_time or is_another_draw:
            current = facts.stamp
            seen = set()
            whose = named or whose
        elif current:
            facts.stamp = current
            facts.assumptions.append(filled)
        seen.add(facts.row.cell(test.position))
