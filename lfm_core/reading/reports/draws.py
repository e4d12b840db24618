"""Which of a report's dates is the time of the draw, for each result."""

from collections import defaultdict
from dataclasses import replace

from lfm_core.reading.reports.dates import WrittenTime
from lfm_core.reading.reports.doubts import WHICH_DATE, WHICH_SIDE, Doubts
from lfm_core.reading.reports.labels import Dated
from lfm_core.reading.reports.results import Result
from lfm_core.reading.text import listing, quoted, words_of

# The dates of one report lie within weeks of each other. A much older one with no label is a birthday.
_MOST_YEARS_APART = 1


def with_draw_times(results: list[Result], times: list[WrittenTime], doubts: Doubts) -> list[Result]:
    """A result keeps the date beside or above it. Any other takes that of its part of the report."""
    result_lines = {result.line for result in results}
    own = {result.time for result in results}
    general = [
        time
        for time in times
        if time not in own and (time.event is Dated.DRAW or time.line not in result_lines)
    ]
    draws = [time for time in general if time.event is Dated.DRAW]
    results = _without_rival_dates(results, draws, doubts)
    lines = sorted(result.line for result in results if result.time is None)
    chosen = (draws or _likeliest(general, doubts)) if lines else []
    if not chosen:
        return results
    by_line = _by_section(lines, chosen, doubts)
    return [result if result.time else replace(result, time=by_line[result.line]) for result in results]


def _without_rival_dates(results: list[Result], draws: list[WrittenTime], doubts: Doubts) -> list[Result]:
    """A date beside a result may be that of its analysis, if the report gives the draw another."""
    days = {draw.day for draw in draws}
    rivals = [r for r in results if r.time and r.time.event is not Dated.DRAW and r.time.line == r.line]
    if not draws or all(rival.time and rival.time.day in days for rival in rivals):
        return results
    choices = {"collected": _in_words(draws), "beside": "The date beside each result"}
    if len({rival.heading.role for rival in rivals}) < len(rivals):
        choices = dict(reversed(choices.items()))
    if doubts.ask("draw-date", choices, WHICH_DATE, [draws[0].line, rivals[0].line]) == "beside":
        return results
    return [replace(result, time=None) if result in rivals else result for result in results]


def _likeliest(times: list[WrittenTime], doubts: Doubts) -> list[WrittenTime]:
    """Where no date is labelled as the draw's: the dates with the label that the user chooses."""
    possible = [time for time in times if time.event > Dated.EARLIER_RESULT]
    newest = max((time.date.year or 0 for time in possible), default=0)
    by_label = defaultdict(list)
    for time in possible:
        by_label[words_of(time.label).replace(" ", "-") or "unlabelled"].append(time)

    def rank(label: str) -> tuple[int, ...]:
        """The draw comes before all else that a laboratory does."""
        time = by_label[label][-1]
        year = time.date.year or 0
        return year < newest - _MOST_YEARS_APART, -time.event, year, time.date.second, time.date.first

    ranked = sorted(by_label, key=rank)
    if len(ranked) < 2 or len({time.day for time in possible}) == 1:
        return by_label[ranked[0]] if ranked else []
    choices = {label: _in_words(by_label[label]) for label in ranked} | {"none": "None of these"}
    return by_label[doubts.ask("draw-date", choices, WHICH_DATE, [time.line for time in possible])]


def _in_words(times: list[WrittenTime]) -> str:
    label = quoted(times[0].label) if times[0].label else "Without a label"
    return f"{label}: {listing((time.text for time in times), 3)}"


def _by_section(lines: list[int], times: list[WrittenTime], doubts: Doubts) -> dict[int, WrittenTime]:
    """The time for each line. A report with several gives each either above its results or below them."""
    above = {line: next((t for t in reversed(times) if t.line <= line), times[0]) for line in lines}
    below = {line: next((t for t in times if t.line >= line), times[-1]) for line in lines}
    if times[0].line > lines[0]:
        chosen = below
    elif times[-1].line <= lines[-1] or len({time.day for time in times}) == 1:
        chosen = above
    else:
        sides = {"above": "Above its results", "below": "Below its results"}
        side = doubts.ask("dates-stand", sides, WHICH_SIDE, [time.line for time in times])
        chosen = above if side == "above" else below
    return {line: _with_time_of_day(time, times) for line, time in chosen.items()}


def _with_time_of_day(time: WrittenTime, times: list[WrittenTime]) -> WrittenTime:
    """The head of a later page may repeat the date of the draw without its time of day."""
    timed = {other.moment: other for other in times if other.date == time.date and other.moment.clock_s}
    return next(iter(timed.values())) if time.moment.clock_s is None and len(timed) == 1 else time
