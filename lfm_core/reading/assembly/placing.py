"""The hours of each of one patient's entries since the first sample, over all occasions."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise, starmap

from lfm_core.reading import causes
from lfm_core.reading.assembly.timeline import INCOMPLETE_TIME, Timeline, build_timeline
from lfm_core.reading.assembly.zones import is_utc, localise
from lfm_core.reading.cells.durations import time_points
from lfm_core.reading.cells.moments import DAY, HOUR, Moment
from lfm_core.reading.entries import AmountKind, Entry, Stamp, assume, stamps_of
from lfm_core.reading.options import DRUG_ROLES, ReadOptions
from lfm_core.reading.text import listing, quoted

# Long enough for any effect of one occasion to have passed by the next.
_MADE_UP_GAP_H = 8 * 7 * 24
# Two occasions whose first draws are this close on the clock both start in, say, the morning.
_SAME_START_S = 3 * HOUR
# A time point such as "week 6" says nothing of the time of day.
_LONGEST_CLOCKED_DELAY_H = 48


@dataclass
class Start:
    """The first sample's time of day and date. The time of day of the `unclocked` entries is not known."""

    clock_h: float | None = None
    day: date | None = None
    unclocked: set[Entry] = field(default_factory=set)
    occasions_are_dated: bool = True


def place_entries(entries: list[Entry], order: str, options: ReadOptions) -> Start:
    """Set each entry's `time_h` and `end_h`. They stay None for a statement of a drug that has no date."""
    localise(entries, order, options.time_zone)
    occasions = _separate_occasions(entries)
    start = _place_occasions(occasions, order, options) if occasions else _place(entries, order, options)
    for entry in entries:
        if entry.stamp and entry.stamp.moment.day and entry.stamp.moment.day.month_only:
            entry.assumptions += (causes.MONTH_ONLY.about(quote=entry.stamp.text),)
    results = [entry for entry in entries if entry.is_result]
    if options.start_time is None and is_utc(stamps := stamps_of(results), options.time_zone):
        start.clock_h = None
        remedy = "the patient's time zone" if stamps[0].moment.day else "the time of day of the first sample"
        assume(results, causes.UTC_CLOCK.about(remedy=remedy))
    return start


def _place(entries: list[Entry], order: str, options: ReadOptions) -> Start:
    """Place the entries of one occasion."""
    if any(entry.stamp for entry in entries if entry.is_result):
        start = _place_timed(entries, order, options)
    else:
        start = Start()
        for entry in entries:
            is_elsewhen = entry.stamp or entry.period
            entry.time_h = None if is_elsewhen and entry.role in DRUG_ROLES else 0.0
    if any(entry.delay_h for entry in entries if entry.is_result):
        _apply_delays(entries, start)
    return start


def _place_timed(entries: list[Entry], order: str, options: ReadOptions) -> Start:
    """Place entries whose results have times."""
    is_dated = any(entry.moment and entry.moment.day for entry in entries if entry.is_result)
    timeline = build_timeline(
        [entry for entry in entries if _shapes_timeline(entry, is_dated)], order, options
    )
    drawn = stamps_of(entry for entry in entries if entry.is_result)
    if not drawn:
        return Start()
    first = min(drawn, key=timeline.seconds.__getitem__)
    start = _start_of(first, timeline, order)
    hours = {stamp: float((s - timeline.seconds[first]) / HOUR) for stamp, s in timeline.seconds.items()}
    for entry in entries:
        if entry.stamp in hours:
            entry.time_h = hours[entry.stamp]
        elif entry.stamp:
            entry.time_h = _by_date(entry.stamp, first, start, order)
            if first.moment.day and entry.time_h is None and entry.value:
                entry.skip(INCOMPLETE_TIME)
        end = entry.period and entry.period.end
        if end and (end_h := _by_date(end, first, start, order)) is not None:
            entry.end_h = end_h + (24 if end.moment.clock_s is None else 0)
    start.unclocked = {entry for entry in entries if entry.stamp in timeline.unclocked}
    return start


def _shapes_timeline(entry: Entry, is_dated: bool) -> bool:
    """Whether an entry goes on the timeline. A prescription's date need not be in the draws' form."""
    if entry.value and entry.schedule in (AmountKind.UNSTATED, AmountKind.SINGLE):
        return True
    return bool(entry.moment and not entry.moment.day and not is_dated)


def _start_of(first: Stamp, timeline: Timeline, order: str) -> Start:
    """The time of day and the date of the first stamp. Another stamp's clock may have to tell the first."""
    clock_s = first.moment.clock_s
    clocked = next((stamp for stamp in timeline.seconds if stamp.moment.clock_s is not None), None)
    if clock_s is None and clocked:
        earlier_s = timeline.seconds[clocked] - timeline.seconds[first]
        clock_s = round((clocked.moment.clock_s or 0) - earlier_s) % DAY
    day = first.moment.day.certain_date(order) if first.moment.day else None
    if day and clock_s and day.year < date.max.year:
        day += timedelta(clock_s // DAY)
    return Start(None if clock_s is None else clock_s % DAY / HOUR, day)


def _by_date(stamp: Stamp, first: Stamp, start: Start, order: str) -> float | None:
    """The hours since the first sample of a stamp that is not on the timeline."""
    if not (stamp.moment.day and first.moment.day):
        return None
    days_s = stamp.moment.day.midnight_s(order) - first.moment.day.midnight_s(order)
    clock_h = 0.0 if start.clock_h is None else (stamp.moment.clock_s or 0) / HOUR - start.clock_h
    return days_s / HOUR + clock_h


def _apply_delays(entries: list[Entry], start: Start) -> None:
    """Spread out "TSH 0 min" and "TSH 30 min" where they share a time."""
    delays = defaultdict(set)
    for entry in entries:
        delays[entry.time_h].add(entry.delay_h)
    for entry in entries:
        if entry.time_h is not None and entry.delay_h and len(delays[entry.time_h] - {None}) > 1:
            entry.time_h += entry.delay_h
            if entry.delay_h > _LONGEST_CLOCKED_DELAY_H:
                start.unclocked.add(entry)
    first_h = min(entry.time_h or 0.0 for entry in entries if entry.is_result)
    _shift(entries, -first_h)
    if start.clock_h is not None:
        start.clock_h = (start.clock_h + first_h) % 24


def _shift(entries: list[Entry], hours: float) -> None:
    for entry in entries:
        if entry.time_h is not None:
            entry.time_h += hours
        if entry.end_h is not None:
            entry.end_h += hours


def _separate_occasions(entries: list[Entry]) -> dict[str, list[Entry]]:
    """The entries of each occasion, if their times start again. Where they run on, labels are only labels."""
    occasions: dict[str, list[Entry]] = {e.setting.occasion or "": [] for e in entries if e.is_result}
    if len(occasions) < 2:
        return {}
    for entry in entries:
        occasions.get(entry.setting.occasion or "", []).append(entry)
    moments = ([stamp.moment for stamp in stamps_of(own)] for own in occasions.values())
    return occasions if any(starmap(_overlap, pairwise(moments))) else {}


def _overlap(one: list[Moment], other: list[Moment]) -> bool:
    if not (one and other) or one[0] == other[0]:
        return True
    if one[0].day or other[0].day:
        return False
    if one[0].elapsed_s is not None:
        spans = [[moment.elapsed_s or 0 for moment in series] for series in (one, other)]
        return max(map(min, spans)) < min(map(max, spans))
    clocks = [moment.clock_s or 0 for moment in one]
    return clocks[0] - _SAME_START_S <= (other[0].clock_s or 0) < max(clocks)


def _place_occasions(occasions: dict[str, list[Entry]], order: str, options: ReadOptions) -> Start:
    """Lay the occasions as far apart as labels such as "Week 6" say, or else at made-up intervals."""
    starts = {label: _place(own, order, options) for label, own in occasions.items()}
    known = time_points(occasions)
    offsets = known if known and len(set(known.values())) == len(known) else _made_up_offsets(occasions)
    first = min(offsets, key=offsets.__getitem__)
    whole = Start(starts[first].clock_h, starts[first].day)
    for label, start in starts.items():
        later_h = 0.0 if start.clock_h is None or whole.clock_h is None else start.clock_h - whole.clock_h
        apart_h = offsets[label] - offsets[first]
        _shift(occasions[label], (round(apart_h / 24) * 24 if later_h else apart_h) + later_h)
        whole.unclocked |= start.unclocked
    if offsets is not known:
        assume(occasions[first], causes.MADE_UP_GAPS.about(names=listing(map(quoted, offsets), 6)))
        whole.day = None
        whole.occasions_are_dated = False
    return whole


def _made_up_offsets(occasions: dict[str, list[Entry]]) -> dict[str, float]:
    longest_h = max(entry.time_h or 0.0 for own in occasions.values() for entry in own)
    gap_h = _MADE_UP_GAP_H * (1 + round(longest_h / _MADE_UP_GAP_H))
    labels = list(occasions)
    if all(re.fullmatch(r"\D*\d{1,4}", label) for label in labels):
        labels.sort(key=lambda label: int(re.sub(r"\D", "", label)))
    return {label: float(position * gap_h) for position, label in enumerate(labels)}
