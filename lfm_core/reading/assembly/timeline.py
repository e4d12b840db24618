"""The times of one occasion on a single axis, whether they are elapsed times, dates or times of day."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import accumulate, groupby, pairwise
from statistics import median_low

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.assembly.zones import shows_clock_change
from lfm_core.reading.assumptions import QuestionError, answer_choices
from lfm_core.reading.cells.moments import DAY, HOUR, ROUNDING_S, Moment, Seconds
from lfm_core.reading.entries import Entry, Stamp, assume, stamps_of
from lfm_core.reading.options import HORMONE_ROLES, ReadOptions
from lfm_core.reading.text import quoted

INCOMPLETE_TIME = "its time is not complete like the others"

# A laboratory may measure a sample in triplicate. More results under one date are samples without a time.
_MOST_REPEATS_ON_A_DATE = 3
# After a longer pause, a visit keeps its time of day across a change of summer time.
_LONGEST_PAUSE_S = 7 * DAY
# A longer step across midnight is likelier a row out of order than a pause in sampling.
_LONGEST_NIGHT_S = 18 * HOUR
# What a time that is earlier than the one above it can mean, and how much later that makes it.
_STEP_BACK_WORDS = {
    "next-day": "It is on the next day",
    "afternoon": "It is in the afternoon",
    "as-written": "It is as written, and the rows are out of order",
}
_STEP_BACK_S = {"next-day": DAY, "afternoon": DAY // 2, "as-written": 0}


@dataclass(frozen=True)
class Timeline:
    """Seconds from an arbitrary origin for each stamp. The time of day of the `unclocked` was assumed."""

    seconds: dict[Stamp, Seconds]
    unclocked: set[Stamp] = field(default_factory=set)


def build_timeline(entries: list[Entry], order: str, options: ReadOptions) -> Timeline:
    """Put the entries' stamps on one axis. An entry whose time cannot be placed is left out."""
    stamps = stamps_of(entries)
    if all(map(_is_elapsed, (stamp.moment for stamp in stamps))) and (found := _elapsed(stamps, order)):
        return Timeline(found)
    answer = options.answers.get("step-back")
    if all(stamp.moment.day for stamp in stamps):
        return _dated(entries, order, answer)
    if all(_is_clock_alone(stamp.moment) for stamp in stamps):
        return Timeline(dict(_by_clock_alone(_runs(entries), answer)))
    forms: list[Callable[[Moment], object]] = [lambda moment: moment.day, _is_elapsed, _is_clock_alone]
    counts = {form: sum(bool(form(stamp.moment)) for stamp in stamps) for form in forms}
    usual = max((form for form in forms if counts[form] < len(stamps)), key=counts.__getitem__)
    for entry in entries:
        if entry.moment and not usual(entry.moment):
            entry.skip(INCOMPLETE_TIME)
    return build_timeline([e for e in entries if e.moment and usual(e.moment)], order, options)


def _is_elapsed(moment: Moment) -> bool:
    return moment.elapsed_s is not None


def _is_clock_alone(moment: Moment) -> bool:
    return moment.clock_s is not None and not moment.day


def _clock(stamp: Stamp) -> int:
    return stamp.moment.clock_s or 0


def _runs(entries: list[Entry]) -> list[list[Stamp]]:
    """The stamps in runs that should each be in time order: one for each test, if the file is sorted so."""
    labels = [label for label, _ in groupby(entry.label for entry in entries)]
    if len(labels) != len(set(labels)) or len(labels) == len(entries):
        return [stamps_of(entries)]
    return [run for _, group in groupby(entries, lambda entry: entry.label) if (run := stamps_of(group))]


def _midnights(stamps: list[Stamp], order: str) -> dict[Stamp, int]:
    """The start of the day of each stamp that has a date."""
    days = {day: day.midnight_s(order) for day in {stamp.moment.day for stamp in stamps} if day}
    yearless = next((s for s in stamps if s.moment.day and s.moment.day.year is None), None)
    if yearless and max(days.values()) - min(days.values()) > 31 * DAY:
        raise InputError(f"{yearless.place}: {quoted(yearless.text)} has no year. Add the year to the dates.")
    return {stamp: days[stamp.moment.day] for stamp in stamps if stamp.moment.day}


# Elapsed times


def _elapsed(stamps: list[Stamp], order: str) -> dict[Stamp, Seconds] | None:
    """Elapsed time alone, or counted from each date or start time beside it. None if clocks say otherwise."""
    elapsed = {stamp: stamp.moment.elapsed_s or 0 for stamp in stamps}
    midnights = _midnights(stamps, order)
    if _dates_agree(elapsed, midnights) if len(set(midnights.values())) > 1 else _clocks_agree(elapsed):
        return elapsed
    forms = {(bool(stamp.moment.day), stamp.moment.clock_s is not None) for stamp in stamps}
    if forms == {(True, False)} or (forms in ({(True, True)}, {(False, True)}) and _marks_starts(stamps)):
        return {stamp: midnights.get(stamp, 0) + _clock(stamp) + elapsed[stamp] for stamp in stamps}
    return None


def _dates_agree(elapsed: dict[Stamp, Seconds], midnights: dict[Stamp, int]) -> bool:
    """Whether elapsed time runs on with the dates, and does not start again at each visit."""
    lags = [midnight + _clock(stamp) - elapsed[stamp] for stamp, midnight in midnights.items()]
    are_clocked = all(stamp.moment.clock_s is not None for stamp in midnights)
    return max(lags) - min(lags) < (HOUR + ROUNDING_S if are_clocked else DAY)


def _clocks_agree(elapsed: dict[Stamp, Seconds]) -> bool:
    lags = [s.moment.clock_s - time for s, time in elapsed.items() if s.moment.clock_s is not None]
    drifts = [float(lag - lags[0]) % DAY for lag in lags]
    agreeing = sum(min(drift, DAY - drift) < ROUNDING_S for drift in drifts)
    return len(lags) < len(elapsed) or agreeing > len(lags) / 2


def _marks_starts(stamps: list[Stamp]) -> bool:
    """Whether one time of day stands beside several elapsed times, as the start of a test."""
    starts = {(stamp.moment.day, stamp.moment.clock_s) for stamp in stamps}
    return len(starts) == len({day for day, _ in starts}) < len({stamp.moment for stamp in stamps})


# Times that step back


def _in_row_order(
    seconds: dict[Stamp, int], at: tuple[Stamp, Stamp], likeliest: str, doubt: str, answer: str | None
) -> dict[Stamp, int]:
    """Ask what a doubtful step back means. Once answered, move each such time on until the rows run."""
    before, after = at
    if answer is None or answer not in _STEP_BACK_S:
        choices = answer_choices("step-back", {likeliest: _STEP_BACK_WORDS[likeliest]} | _STEP_BACK_WORDS)
        question = causes.STEP_BACK.about(
            *choices, place=after.place, text=quoted(after.text), before=quoted(before.text), doubt=doubt
        )
        raise QuestionError(question.at([(after.row, after.text)]))
    moved = dict(seconds)
    for before, after in pairwise(seconds):
        behind = moved[before] - moved[after]
        if _STEP_BACK_S[answer] and behind > 0 and before.moment.day == after.moment.day:
            moved[after] += math.ceil(behind / _STEP_BACK_S[answer]) * _STEP_BACK_S[answer]
    return moved


def _with_afternoons(seconds: dict[Stamp, int], answer: str | None) -> dict[Stamp, int] | None:
    """Settle 11:00, 12:00, 1:00 without am or pm. None if the times are not of that kind."""
    if not all(HOUR <= _clock(stamp) < 13 * HOUR and not stamp.moment.has_meridiem for stamp in seconds):
        return None
    for before, after in pairwise(seconds):
        step_if_afternoon = _clock(after) + 12 * HOUR - _clock(before)
        if before.moment.day == after.moment.day and 0 < step_if_afternoon <= 3 * HOUR:
            doubt = "so the times seem to be on a 12-hour clock without am and pm"
            return _in_row_order(seconds, (before, after), "afternoon", doubt, answer)
    return None


# Times of day without dates


def _by_clock_alone(runs: list[list[Stamp]], answer: str | None) -> dict[Stamp, int]:
    """Seconds from the first midnight. Each run is laid on the days where it best fits the longest."""
    leading = _unwrapped(max(runs, key=len), answer).values()
    seconds: dict[Stamp, int] = {}
    for run in runs:
        times = _unwrapped(run, answer)
        early = min(leading) - min(times.values())
        late = max(times.values()) - max(leading)
        shift = min((0, DAY, -DAY), key=lambda shift: max(early - shift, 0) + max(late + shift, 0))
        seconds |= {stamp: time + shift for stamp, time in times.items()}
    return seconds


def _unwrapped(run: list[Stamp], answer: str | None) -> dict[Stamp, int]:
    """The order of the rows tells where midnight passes, whether they run forwards or backwards."""
    written = {stamp: _clock(stamp) for stamp in run}
    clocks = list(written.values())
    if max(clocks) > DAY:
        return written
    if len(run) > 6 and len(set(clocks)) == 1:
        raise InputError(
            f"{run[0].place}: every sample is at {quoted(run[0].text)}, and nothing says on which day. "
            'Add the dates, or give their column the role "date".'
        )
    if settled := _with_afternoons(written, answer):
        return settled
    steps = [(after - before) % DAY or (DAY if after > before else 0) for before, after in pairwise(clocks)]
    doubtful = [position for position, step in enumerate(steps, 1) if _is_doubtful(clocks, position, step)]
    if doubtful and max(-step % DAY for step in steps) > DAY / 2:
        doubt = "and without dates it is unclear whether that is the next day or a row out of order"
        return _in_row_order(written, (run[doubtful[0] - 1], run[doubtful[0]]), "as-written", doubt, answer)
    if doubtful:
        steps = [-(-step % DAY) for step in steps]
    return dict(zip(run, accumulate(steps, initial=clocks[0]), strict=True))


def _is_doubtful(clocks: list[int], position: int, step: int) -> bool:
    if clocks[position] == clocks[0]:
        # Coming back to the first time of day is the 24-hour sample, unless the series goes on as before.
        return step > 22 * HOUR and position < len(clocks) - 1
    return step > _LONGEST_NIGHT_S and clocks[position] < clocks[position - 1]


# Dates, with or without times of day


def _dated(entries: list[Entry], order: str, answer: str | None) -> Timeline:
    """The timeline of entries that all have dates."""
    stamps = stamps_of(entries)
    midnights = _midnights(stamps, order)
    seconds = _local_seconds([stamp for stamp in stamps if stamp.moment.clock_s is not None], midnights)
    for run in _runs(entries):
        written = {stamp: seconds[stamp] for stamp in run if stamp in seconds}
        seconds |= _with_afternoons(written, answer) or _with_midnights(written, answer)
        if shows_clock_change({s: time for s, time in written.items() if s.moment.offset_s is None}):
            assume(entries, causes.CLOCK_CHANGE)
    if len(seconds) == len(stamps):
        return Timeline(dict(seconds))
    _check_one_draw_a_day(entries, midnights)
    return _with_assumed_clocks(entries, seconds, midnights) if seconds else Timeline(dict(midnights))


def _local_seconds(clocked: list[Stamp], midnights: dict[Stamp, int]) -> dict[Stamp, int]:
    """Within a series, true intervals. After a pause, the clock as it then reads, summer time or not."""
    universal = {stamp: midnights[stamp] + _clock(stamp) - (stamp.moment.offset_s or 0) for stamp in clocked}
    seconds = {}
    previous = -math.inf
    offset_s = 0
    for stamp, time in sorted(universal.items(), key=lambda pair: pair[1]):
        if time - previous > _LONGEST_PAUSE_S:
            offset_s = stamp.moment.offset_s or 0
        seconds[stamp] = time + offset_s
        previous = time
    return seconds


def _with_midnights(seconds: dict[Stamp, int], answer: str | None) -> dict[Stamp, int]:
    """Settle a series that passes midnight under an unchanged date, which sorting would scramble."""
    steps = [(seconds[after] - seconds[before], before, after) for before, after in pairwise(seconds)]
    falls = [fall for fall in steps if fall[0] < 0]
    rises = [step for step, _, _ in steps if step > 0]
    if not falls or len(rises) < 2 * len(falls):
        return seconds
    longest = min(2 * median_low(rises), 8 * HOUR)
    if not all(a.moment.day == b.moment.day and step + DAY <= longest for step, a, b in falls):
        return seconds
    doubt = "so midnight seems to pass without a change of date"
    return _in_row_order(seconds, falls[0][1:], "next-day", doubt, answer)


def _with_assumed_clocks(
    entries: list[Entry], seconds: dict[Stamp, int], midnights: dict[Stamp, int]
) -> Timeline:
    """Place the dates that have no time of day, among others that have.

    A lone visit hardly needs its time of day. Within a series, only a midnight can go unwritten.
    """
    usual = median_low(time - midnights[stamp] for stamp, time in seconds.items())
    sampled_days = {midnights[stamp] for stamp in seconds}
    sampled = set(seconds.values())
    hours = {time // HOUR for time in sampled}
    timeline = Timeline(dict(seconds))
    for entry in entries:
        if entry.stamp is None or entry.stamp in seconds:
            continue
        day = midnights[entry.stamp]
        is_amid = all(any(day // HOUR + side * step in hours for step in range(1, 5)) for side in (-1, 1))
        if is_amid and day not in sampled:
            timeline.seconds[entry.stamp] = day
        elif day in sampled_days:
            entry.skip("no time of day, unlike the other samples of its date")
        else:
            timeline.seconds[entry.stamp] = day + usual
            timeline.unclocked.add(entry.stamp)
            entry.assumptions += (causes.NO_TIME_OF_DAY.about(quote=entry.stamp.text),)
    return timeline


def _check_one_draw_a_day(entries: list[Entry], midnights: dict[Stamp, int]) -> None:
    counts: Counter[tuple[int, str]] = Counter()
    for entry in entries:
        if entry.stamp and entry.stamp.moment.clock_s is None and entry.role in HORMONE_ROLES:
            key = midnights[entry.stamp], entry.label
            counts[key] += 1
            if counts[key] > _MOST_REPEATS_ON_A_DATE:
                raise InputError(
                    f"{entry.stamp.place}: several samples share the date {quoted(entry.stamp.text)} and "
                    'have no time of day. Add the times, or give their column the role "time".'
                )
