"""The times in messages, and the choice of the one at which the blood was drawn."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from lfm_core.reading import causes
from lfm_core.reading.cells.moments import HOUR, Moment, WrittenDate, offset_seconds
from lfm_core.reading.entries import Entry, Stamp

# HL7 v2 writes 20250304090000+0100 and FHIR 2025-03-04T09:00:00+01:00. Both may stop after any part.
_TIME = re.compile(
    r"(?P<year>[1-9]\d{3})(?:-?(?P<month>\d\d)(?:-?(?P<day>\d\d)"
    r"(?:[T ]?(?P<hour>[01]\d|2[0-4])(?::?(?P<minute>[0-5]\d)(?::?(?P<second>[0-5]\d|60)(?:\.\d+)?)?)?)?"
    r"(?P<zone>Z|[-+](?:0\d|1[0-4]):?[0-5]\d)?)?)?",
    re.ASCII,
)
# Two fields may round one time differently.
_SAME_TIME_S = 300
# A real draw at midnight has another within this time.
_SAME_SERIES_S = 12 * HOUR

# The text of a time, and the name of the field that holds it.
Field = tuple[str, str]


def parse_time(
    text: str, column: str, row: int, row_word: str, usual_offset_s: int | None = None
) -> Stamp | None:
    """The stamp in a field; None if the text is empty, or no time. A bare month or year gives its middle."""
    match = _TIME.fullmatch(text)
    if match is None:
        return None
    middle = 15 if match["month"] else 1
    day = WrittenDate(int(match["year"]), int(match["day"] or middle), int(match["month"] or 7))
    if day.to_date() is None:
        return None
    moment = Moment(day._replace(month_only=not match["day"]))
    if match["hour"]:
        clock_s = int(match["hour"]) * HOUR + int(match["minute"] or 0) * 60 + int(match["second"] or 0)
        offset_s = offset_seconds(match["zone"]) if match["zone"] else usual_offset_s
        moment = Moment(day, clock_s, offset_s)
    return Stamp(moment, text, row, column, row_word)


def set_draw_time(
    result: Entry, draws: Sequence[Field], later: Sequence[Field], usual_offset_s: int | None = None
) -> None:
    """Stamp a result from the fields that give its draw, of which the most specific comes first.

    The `later` fields, such as the time of the report, serve only if all of those are empty.
    """
    written = [field for field in draws if field[0]] or [field for field in later if field[0]][:1]
    if not written:
        return
    first, *others = (parse_time(*field, result.row, result.row_word, usual_offset_s) for field in written)
    if first is None:
        result.assumptions += (causes.NOT_A_TIME.about(quote=written[0][0], field=written[0][1]),)
        return
    rivals = [stamp for stamp in others if stamp and stamp.moment.day and not stamp.moment.day.month_only]
    clocked = (
        s for s in (first, *rivals) if s.moment.clock_s is not None and s.moment.day == first.moment.day
    )
    result.stamp = chosen = next(clocked, first)
    if other := next((stamp for stamp in rivals if _differ(chosen.moment, stamp.moment)), None):
        doubt = causes.TIMES_DIFFER.about(quote=other.text, used=chosen.column, other=other.column)
        result.assumptions += (doubt,)
    if written[0] not in draws:
        result.assumptions += (causes.TIME_OF_REPORT.about(quote=chosen.text, field=chosen.column),)


def drop_false_midnights(results: list[Entry]) -> None:
    """Read a lone local midnight as a date alone, since senders pad a bare date with zeros."""
    by_patient = defaultdict(list)
    for entry in results:
        if entry.stamp:
            by_patient[entry.patient].append(entry.stamp)
    for stamps in by_patient.values():
        instants = sorted({stamp.moment.instant for stamp in stamps})
        near = {time for pair in pairwise(instants) if pair[1] - pair[0] <= _SAME_SERIES_S for time in pair}
        for stamp in stamps:
            if stamp.moment.clock_s == 0 and stamp.moment.offset_s != 0 and stamp.moment.instant not in near:
                stamp.moment = Moment(stamp.moment.day)


def _differ(one: Moment, other: Moment) -> bool:
    if one.clock_s is None or other.clock_s is None:
        return one.day != other.day
    return abs(one.instant - other.instant) >= _SAME_TIME_S
