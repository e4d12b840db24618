"""The date and time of day in one cell."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from lfm_core.reading.text import LONGEST_FIELD, any_of, fold

HOUR = 3600
DAY = 24 * HOUR
# The day from which spreadsheets count their dates.
SERIAL_EPOCH = date(1899, 12, 30)
# Two columns that round one time differently, as to a tenth of an hour, agree within this.
ROUNDING_S = 400
# Two orders of a date besides those that a user can choose. `EITHER` is read as day-first.
EITHER = "either"
YEAR_FIRST = "year-first"
# A date without a year is placed in one of these, which no record shows.
_UNKNOWN_YEAR = 2001
_UNKNOWN_LEAP_YEAR = 2004

Seconds = int | Fraction


class WrittenDate(NamedTuple):
    """A date whose `first` and `second` are day and month if it is `settled`, and otherwise as written.

    A `dotted` date is day-first unless something says otherwise. A `month_only` one stands for mid-month.
    """

    year: int | None
    first: int
    second: int
    settled: bool = True
    short_year: bool = False
    dotted: bool = False
    month_only: bool = False

    def to_date(self, order: str = EITHER) -> date | None:
        """The date under an order of day and month; None if there is no such date."""
        year, day, month = self[:3]
        if order == YEAR_FIRST and self.short_year and year:
            year, day = 2000 + day, year % 100
        elif order == "month-first" and not self.settled:
            day, month = month, day
        try:
            return date(
                year or (_UNKNOWN_LEAP_YEAR if (day, month) == (29, 2) else _UNKNOWN_YEAR), month, day
            )
        except ValueError:
            return None

    def certain_date(self, order: str) -> date | None:
        """The date, unless it lacks its year, or could be either of two."""
        orders = ("day-first", "month-first") if order == EITHER else (order,)
        dates = {day for each in orders if (day := self.to_date(each))}
        return dates.pop() if self.year and len(dates) == 1 else None

    def midnight_s(self, order: str = EITHER) -> int:
        """The start of the day, in seconds since the calendar began."""
        return (self.to_date(order) or date.min).toordinal() * DAY


class Moment(NamedTuple):
    """What is known of a time. `clock_s` may exceed a day; `offset_s` is the offset from UTC."""

    day: WrittenDate | None = None
    clock_s: int | None = None
    offset_s: int | None = None
    elapsed_s: Seconds | None = None
    has_meridiem: bool = False

    @property
    def instant(self) -> int:
        """In seconds, for putting settled dates in order, whether or not they have a clock and an offset."""
        return (self.day.midnight_s() if self.day else 0) + (self.clock_s or 0) - (self.offset_s or 0)


_MONTHS = [
    re.compile(names)
    for names in (
        r"jan\w*|ene\w*|yanv\w*|gen\w*|sty(cz(en|nia))?|ocak?|tammikuu(ta)?",
        r"feb\w*|fev\w*|lut(y|ego)?|sub(at)?|helmikuu(ta)?",
        r"(?!marras)maa?e?r\w*|mrz|mrt|maaliskuu(ta)?",
        r"apr\w*|avr\w*|abr\w*|kwi(e[ct]\w+)?|nis(an)?|huhtikuu(ta)?",
        r"may\w*|ma[ij]\w?|mag\w*|mei|toukokuu(ta)?",
        r"jun\w*|iyun\w*|juin|giu\w*|cze(rw\w+)?|haz(iran)?|kesakuu(ta)?",
        r"jul\w*|iyul\w*|juil\w*|lug\w*|lip(ca|iec)?|tem(muz)?|heinakuu(ta)?",
        r"a[uv]g\w*|aou\w*|ago\w*|agu(stos)?|sie(rp\w*)?|elokuu(ta)?",
        r"se[pn]\w*|set\w*|wrz(es\w+)?|eyl(ul)?|syyskuu(ta)?",
        r"o[ckt]t\w*|out\w*|paz(dz\w+)?|ekim?|lokakuu(ta)?",
        r"no[vy]\w*|lis(topada?)?|kas(im)?|marraskuu(ta)?",
        r"de[ckz]\w*|dic\w*|gru(d\w+)?|ara(lik)?|joulukuu(ta)?",
    )
]
_ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "west": 1, "cet": 1, "mez": 1, "cest": 2,
    "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6,
    "pst": -8, "pdt": -7,
}  # fmt: skip
_UTC = re.compile(
    r"(?i)(?<![a-z])(utc|gmt|zulu|universal time|greenwich mean)(?![a-z]| ?[-+−] ?0?[1-9])|[a-z]utc$"
    r"|[(\[]z[)\]]|^\+00:?00$"
)
_MERIDIEM = r"(?: ?(?P<meridiem>[ap])(?:\.? ?m\b\.?|$))"
_ZONE = rf"(?: ?(?P<zone>{'|'.join(_ZONE_HOURS)})\b)?(?: ?(?P<offset>[-+]\d\d?(?::?\d\d)?)(?![\d/.-]))?"
_SUFFIX = r"(?: ?(?:uhr|uur|hrs?|h)\b)?"
_CLOCKS = [
    re.compile(pattern)
    for pattern in (
        r"(?<!\d)(?P<hour>\d{1,3})(?::| ?h ?|u)(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?(?!\d)"
        rf"{_MERIDIEM}?{_SUFFIX}{_ZONE}",
        rf"(?<![\d./-])(?P<hour>\d\d?)(?:\.(?P<minute>\d\d))?(?:{_MERIDIEM}| ?uhr)",
        # Without a colon, only a whole date in front shows that digits are a time.
        r"^(?P<date>\d+[./-]\d+[./-]\d+,? |\d{8}[t"
        rf" ]?)(?P<hour>\d\d?)\.?(?P<minute>\d\d)(?:\.?(?P<second>\d\d))?{_SUFFIX}{_ZONE}$",
    )
]
_FILLER = any_of(
    r"(mon|tues?|wed(nes)?|thur?s?|fri|sat(ur)?|sun)(day)? mo di mi do fr sa so \w+tag mittwoch \w+dag"
    r" (lun|mar|mercre|jeu|vendre|same)di dimanche lunes martes miercoles jueves viernes sabado domingo"
    r" (lune|marte|mercole|giove|vener)di sabato domenica at um a om alle ore las de del of the le g r"
)
_WINDOW = re.compile(r"(?<![^ ,(])(\d\d?)([:.]?)([0-5]\d) ?(?:[-–~]|to|bis) ?(\d\d?)\2([0-5]\d)(?![\d:./-])")
_LONGEST_WINDOW_S = 4 * HOUR
# Databases attach one of these dates to a bare time of day.
_NO_DATE = re.compile(r"^(1899-12-3[01]|1900-01-0[01]|(30.12|12.30|0?[01].0?[01]).(1899|1900))[ t]")
_DATE_THEN_CLOCK = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{2,4})[ T](\d\d?:\d\d.{0,20})")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. ]+(\d\d?)[-/. ]+(\d\d?)|(\d\d)(\d\d))")
_MONTH_ONLY = re.compile(r"((?:19|20)\d\d)[-/](\d\d)|(\d\d(?=\.)|\d\d?(?!\.))[-/.]((?:19|20)\d\d)")
# Chinese, Japanese and Korean write a sign after each part.
_SIGNED_PARTS = [
    (re.compile(fold(signs).replace("#", r"(\d+) ?").replace("_", " ?")), form)
    for signs, form in (
        ("#(?:年|년)_#(?:月|월)_#(?:日|일)(?:_[(].{1,3}[)])?", "{}-{}-{} "),
        ("#(?:年|년)_#(?:月|월)", "{}-{:0>2}"),
        ("#(?:時|时|点|시)_#(?:分|분)", "{}:{:0>2}"),
        ("(?:午前|上午|오전)_#:#", "{}:{} am"),
        ("(?:午後|下午|오후)_#:#", "{}:{} pm"),
    )
]
_YEAR_LAST = re.compile(r"(\d\d?) ?([-/. ]) ?(\d\d?)(?: ?\2 ?(\d{4}|\d\d))?")


def parse_moments(texts: Iterable[str]) -> dict[str, Moment]:
    """The moment of each readable text in a column. Dates and times of day recur, so each is parsed once."""
    parse = cache(parse_moment)
    moments = {}
    for text in texts:
        halves = _DATE_THEN_CLOCK.fullmatch(text)
        dated, clock = (parse(halves[1]), parse(halves[2])) if halves else (None, None)
        if dated and clock and (clock.clock_s or 0) < DAY and not _NO_DATE.match(text):
            moments[text] = Moment(dated.day, *clock[1:])
        elif moment := parse_moment(text):
            moments[text] = moment
    return moments


def parse_moment(text: str) -> Moment | None:
    """A date, a time of day or both; None if the text is anything else."""
    if len(text) > LONGEST_FIELD:
        return None
    text = _plain(text)
    for pattern in _CLOCKS:
        if match := pattern.search(text):
            parts = match.groupdict()
            rest = parts.get("date") or text[: match.start()] + " " + text[match.end() :]
            return _with_clock(parts, rest.strip())
    day = _date(text)
    return Moment(day) if day else None


def _plain(text: str) -> str:
    text = re.sub(r"(12(:00)? )?\b(noon|midday)", "12:00", fold(text).lstrip("'"))
    text = re.sub(r"(12(:00)? )?\bmidnight", "00:00", text)
    text = re.sub(r"\b(?:klo?|godz|ore)\.? ?(\d\d?)[.:](?=\d\d)", r"\1:", text)
    for pattern, form in _SIGNED_PARTS if not text.isascii() else ():
        if match := pattern.search(text):
            text = text.replace(match[0], form.format(*match.groups()))
    return _NO_DATE.sub("", without_window(text))


def without_window(text: str, is_time: bool = False) -> str:
    """The text with the start of a window such as "08:00-08:15" in its place.

    The end must not be taken for an offset from UTC. Where it could be either, the local time is the same.
    Forms without a colon count only where the text `is_time` by its heading, as "0.27-4.20" is a range.
    """
    match = _WINDOW.search(text)
    if match is None or not (is_time or match[2] == ":"):
        return text
    start, end = (
        int(hours) * HOUR + int(minutes) * 60 for hours, minutes in (match.group(1, 3), match.group(4, 5))
    )
    is_short = 0 < (end - start) % DAY <= _LONGEST_WINDOW_S and max(start, end) <= DAY
    could_be_offset = " " not in match[0] and end % 1800 == 0 and end <= 12 * HOUR
    if is_short or (match[2] == ":" and not could_be_offset):
        return f"{text[: match.start()]}{match[1]}:{match[3]}{text[match.end() :]}"
    return text


def _with_clock(parts: dict[str, str | None], rest: str) -> Moment | None:
    """The moment of a matched time of day, if the rest of its text is a date, a numbered day or nothing."""
    clock_s = _clock_seconds(parts)
    if clock_s is None:
        return None
    if rest == "-":
        return Moment(clock_s=-clock_s)
    if numbered := re.fullmatch(r"(?:day|tag|jour|dia|giorno|dag|d|j) ?(\d{1,4}),?", rest):
        return Moment(clock_s=clock_s, elapsed_s=int(numbered[1]) * DAY + clock_s)
    day = _date(rest) if rest else None
    if clock_s > DAY if day else _FILLER.sub("", rest).strip(" ,.+"):
        return None
    return Moment(
        day,
        clock_s,
        offset_seconds(parts.get("offset") or parts.get("zone")),
        has_meridiem=bool(parts.get("meridiem")),
    )


def moment_of(when: date | datetime) -> Moment:
    """The moment of a whole date, with or without a time of day and an offset from UTC."""
    day = WrittenDate(when.year, when.day, when.month)
    if not isinstance(when, datetime):
        return Moment(day)
    offset = when.utcoffset()
    clock_s = when.hour * HOUR + when.minute * 60 + when.second
    return Moment(day, clock_s, None if offset is None else round(offset.total_seconds()))


def _clock_seconds(parts: dict[str, str | None]) -> int | None:
    hour = int(parts["hour"] or 0)
    minute = int(parts["minute"] or 0)
    second = float((parts.get("second") or "0").replace(",", "."))
    if meridiem := parts.get("meridiem"):
        if hour > (23 if meridiem == "p" else 12):
            return None
        hour = hour % 12 + (12 if meridiem == "p" else 0)
    return hour * HOUR + minute * 60 + round(second) if minute < 60 and second < 60 else None


def offset_seconds(written: str | None) -> int | None:
    """The offset from UTC that "+01:00", "-5", "Z" or "cet" stands for."""
    if not written:
        return None
    if written.isalpha():
        return _ZONE_HOURS[written.lower()] * HOUR
    digits = written[1:].replace(":", "")
    hours, minutes = (digits, "0") if len(digits) < 3 else (digits[:-2], digits[-2:])
    return (-1 if written[0] == "-" else 1) * (int(hours) * HOUR + int(minutes) * 60)


def _date(text: str) -> WrittenDate | None:
    """The date that a folded text holds and nothing else."""
    text = re.sub(r"(?<=\d)(t|st|nd|rd|th|er)\b", "", text)
    text = _FILLER.sub("", text) if re.search("[a-z]", text) else text
    has_two_dots = text.count(".") > 1
    text = text.strip(" ,.:-_@()/|")
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        # Without separators, only a likely year shows that eight digits are a date.
        return WrittenDate(year, day, month) if 1900 <= year < 2400 or (match[2] and year) else None
    if match := _MONTH_ONLY.fullmatch(text):
        return _mid_month(*sorted((int(part) for part in match.groups() if part), reverse=True))
    if match := _YEAR_LAST.fullmatch(text):
        return _year_last(match, has_two_dots)
    return _named_month_date(text)


def _year_last(match: re.Match[str], has_two_dots: bool) -> WrittenDate | None:
    first, mark, second, year = match.groups()
    if year is None and mark != "/" and not has_two_dots:
        return None
    return WrittenDate(_year(year), int(first), int(second), False, len(year or "") == 2, mark == ".")


def _mid_month(year: int, month: int) -> WrittenDate | None:
    return WrittenDate(year, 15, month, month_only=True) if 1 <= month <= 12 and 1900 <= year < 2400 else None


def _named_month_date(text: str) -> WrittenDate | None:
    """The date in a text such as "4 March 2025"."""
    words = re.findall(r"[^\W\d_]+", text)
    numbers = re.findall(r"\d+", text)
    months = [
        number for number, names in enumerate(_MONTHS, 1) if len(words) == 1 and names.fullmatch(words[0])
    ]
    if not months:
        return None
    # "Jan-24" is how a spreadsheet writes a month and a year.
    if re.fullmatch(r"[a-z]+-\d\d", text):
        return _mid_month(_year(numbers[0]) or 0, months[0])
    numbers.sort(key=lambda number: len(number) > 2)
    match [len(number) for number in numbers]:
        case [4]:
            return _mid_month(int(numbers[0]), months[0])
        case [1 | 2]:
            return WrittenDate(None, int(numbers[0]), months[0])
        case [1 | 2, 2 | 4]:
            return WrittenDate(_year(numbers[1]), int(numbers[0]), months[0])
    return None


def _year(written: str | None) -> int | None:
    if written is None:
        return None
    return int(written) if len(written) == 4 else int(written) + (2000 if int(written) < 69 else 1900)


def says_utc(text: str) -> bool:
    """Whether a heading or a title names UTC itself, and not an offset from it."""
    return bool(_UTC.search(text[:LONGEST_FIELD]))
