"""The one step for time zones: times in UTC, with offsets or across summer time, on the patient's clock."""

from collections import Counter, defaultdict
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from lfm_core.errors import InputError
from lfm_core.reading.cells.moments import DAY, HOUR, moment_of
from lfm_core.reading.entries import Entry, Stamp, stamps_of
from lfm_core.reading.text import quoted

# The month, and the days on which the Sunday of the change can fall, in Europe and in North America.
_SPRING = ((3, range(25, 32)), (3, range(8, 15)))
_AUTUMN = ((10, range(25, 32)), (11, range(1, 8)))


def localise(entries: list[Entry], order: str, zone_name: str | None) -> None:
    """Rewrite one patient's stamps as local times with their offsets, as far as those are known."""
    timed = [e for e in entries if e.moment and e.moment.day and e.moment.clock_s is not None]
    if zone_name is None:
        _adopt_offsets(stamps_of(timed), order)
        _drop_partial_offsets(stamps_of(entry for entry in timed if entry.is_result))
        return
    runs = defaultdict(list)
    for entry in timed:
        runs[entry.label].append(entry)
    for run in runs.values():
        _move_to_zone(stamps_of(run), order, ZoneInfo(zone_name))


def is_utc(stamps: list[Stamp], zone_name: str | None) -> bool:
    """Whether these times of day are Greenwich's for want of the patient's. A zone needs dates to apply."""
    clocked = [stamp.moment for stamp in stamps if stamp.moment.clock_s is not None]
    return {moment.offset_s for moment in clocked} == {0} and not (zone_name and clocked[0].day)


def shows_clock_change(seconds: dict[Stamp, int]) -> bool:
    """Whether local times lose or double an hour on the night of a change. Refuses a series that mixes up."""
    times = list(seconds.values())
    if not any(_is_change_night(day * DAY + HOUR, _SPRING + _AUTUMN) for day in {t // DAY for t in times}):
        return False
    _check_no_step_back(seconds)
    draws = sorted(set(times))
    triples = zip(draws, draws[1:], draws[2:], strict=False)
    if any(_is_change_night(b + HOUR, _SPRING) and c - b == b - a + HOUR for a, b, c in triples):
        return True
    twice = 2 * len(times) // len(draws)
    return any(count >= twice and _is_change_night(time, _AUTUMN) for time, count in Counter(times).items())


def _adopt_offsets(stamps: list[Stamp], order: str) -> None:
    """Among times with a local offset, move one in UTC to the last such offset."""
    local = [stamp for stamp in stamps if stamp.moment.offset_s]
    if all(_is_british_summer(stamp, order) for stamp in local):
        return
    offset_s = local[0].moment.offset_s or 0
    for stamp in stamps:
        offset_s = stamp.moment.offset_s or offset_s
        if stamp.moment.offset_s == 0:
            _set(stamp, _wall_time(stamp, order) + timedelta(seconds=offset_s), offset_s)


def _is_british_summer(stamp: Stamp, order: str) -> bool:
    """Whether a time is an hour ahead in summer. Beside such times, zero is the local winter time."""
    time = _wall_time(stamp, order)
    return stamp.moment.offset_s == HOUR and (3, 25) <= (time.month, time.day) <= (10, 31)


def _drop_partial_offsets(stamps: list[Stamp]) -> None:
    """Where only some times give their offset, the local times can still be compared, but UTC cannot."""
    bare = next((stamp for stamp in stamps if stamp.moment.offset_s is None), None)
    if bare is None:
        return
    if any(stamp.moment.offset_s == 0 for stamp in stamps):
        raise InputError(
            f"{bare.place}: {quoted(bare.text)} has no time zone, and other times are in UTC. "
            "Set the patient's time zone."
        )
    for stamp in stamps:
        stamp.moment = stamp.moment._replace(offset_s=None)


def _move_to_zone(stamps: list[Stamp], order: str, zone: ZoneInfo) -> None:
    """Rewrite one test's stamps as local times of a named zone."""
    is_newest_first = _wall_time(stamps[0], order) > _wall_time(stamps[-1], order)
    previous = None
    for stamp in reversed(stamps) if is_newest_first else stamps:
        time = _wall_time(stamp, order)
        if stamp.moment.offset_s is not None:
            local = (time - timedelta(seconds=stamp.moment.offset_s)).replace(tzinfo=UTC).astimezone(zone)
        else:
            local = time.replace(tzinfo=zone)
            # When clocks go back, the order of the rows tells the two runs through that hour apart.
            if previous is not None and local.timestamp() <= previous:
                local = local.replace(fold=1)
        previous = local.timestamp()
        _set(stamp, local, round((local.utcoffset() or timedelta()).total_seconds()))


def _wall_time(stamp: Stamp, order: str) -> datetime:
    day = stamp.moment.day and stamp.moment.day.to_date(order)
    if day is None or not 1 < day.year < 9999:
        raise InputError(f"{stamp.place}: {quoted(stamp.text)} is not a real date. Correct it.")
    return datetime(day.year, day.month, day.day) + timedelta(seconds=stamp.moment.clock_s or 0)


def _set(stamp: Stamp, local: datetime, offset_s: int) -> None:
    moment = moment_of(local)
    stamp.moment = stamp.moment._replace(day=moment.day, clock_s=moment.clock_s, offset_s=offset_s)


def _check_no_step_back(seconds: dict[Stamp, int]) -> None:
    steps = [after - before for before, after in pairwise(seconds.values()) if after != before]
    is_ascending = sum(step > 0 for step in steps) > 0.7 * len(steps)
    for (before, start), (after, end) in pairwise(seconds.items()):
        if is_ascending and start - HOUR < end < start and _is_change_night(end, _AUTUMN):
            raise InputError(
                f"{after.place}: {quoted(after.text)} follows {quoted(before.text)} on a night when clocks "
                "go back. To tell the two hours apart, set the patient's time zone."
            )


def _is_change_night(seconds: int, changes: tuple[tuple[int, range], ...]) -> bool:
    if not HOUR <= seconds % DAY < 3 * HOUR:
        return False
    day = date.fromordinal(min(seconds // DAY, date.max.toordinal()))
    return day.isoweekday() == 7 and any(day.month == month and day.day in days for month, days in changes)
