"""A report's line as phrases: some words, and the dates, numbers, ranges and units that follow them.

"Collected: 14 March 2024" is one phrase, and so is "TSH 2.4 H mIU/L (0.4-4.5)". What a phrase means is
decided by its words, in `results` and `header`.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from lfm_core.reading.cells.moments import Moment, parse_moment
from lfm_core.reading.cells.numbers import is_flag, parse_number, parse_sign
from lfm_core.reading.cells.ranges import parse_range
from lfm_core.reading.cells.written_units import looks_like_unit, take_concentration
from lfm_core.reading.containers.lines import Cell, Line
from lfm_core.reading.text import fold


class Kind(Enum):
    DATE = auto()
    CLOCK = auto()
    RANGE = auto()
    NUMBER = auto()
    UNIT = auto()
    WORD = auto()


@dataclass(frozen=True, eq=False)
class Token:
    """`place` is its own text and extent, and `cell` the cell of the `line` that holds it."""

    kind: Kind
    place: Cell
    cell: Cell
    line: int

    @property
    def text(self) -> str:
        return self.place.text


@dataclass(eq=False)
class Phrase:
    words: list[Token] = field(default_factory=list)
    values: list[Token] = field(default_factory=list)

    @property
    def label(self) -> str:
        """The words, without the dots that lead to a value and those of "T.S.H."."""
        label = " ".join(word.text for word in self.words).strip(" .:,;=_*•-–")
        return re.sub(r"(?<=\b[A-Z])\.(?=[A-Z34]\b)", "", label)

    @property
    def first(self) -> Token:
        return (self.words or self.values)[0]

    def of_kind(self, kind: Kind) -> list[Token]:
        return [value for value in self.values if value.kind is kind]


_DECIMAL = r"(?:\d+(?:[.,]\d+)*|[.,]\d+)"
_MONTH = r"[^\W\d_]{3,12}\.?"
_DATE = (
    r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d{4}(?: [0-2]\d[0-5]\d\b)?|\d\d)"
    r"|\d\d?\. \d\d?\. \d{4}"
    rf"|\d\d?(?:st|nd|rd|th|er|\.)? ?(?:de )?{_MONTH},? ?(?:de )?\d{{4}}|\d\d?[-/]{_MONTH}[-/]\d\d(?:\d\d)?"
    rf"|{_MONTH}[ -]\d\d?(?:st|nd|rd|th)?,?[ -]\d{{4}}|\d{{4}} ?[年년] ?\d\d? ?[月월] ?\d\d? ?[日일])"
    r"(?![\d]|[.,]\d)"
)
_CLOCK = r"[T@]?\d\d?[:h]\d\d(?::\d\d)?(?: ?[AaPp]\.?[Mm]\b\.?| ?Uhr| ?h(?:rs)?\b|Z|\+\d\d:?\d\d)?(?![\d:])"
_RANGE = rf"{_DECIMAL} ?(?:[-–—−~〜]+|to|bis|[aà]|tot|\.\.+) ?{_DECIMAL}(?![\d/]|[.,]\d)"
# A number that is part of a name, as in "3. Generation" and "TSH 30 min", or that is a code, as "01" is.
_NAMING_NUMBER = r"(?i:\d\.? ?gen\w*|\d{1,3} ?(?:min\w*|')|0\d+(?![.,]?\d)|\d{4,5}-\d\b|\d[.)](?= ))"
_UNIT = r"(?:[µμm] )?[^\s\d()\[\],;:][^\s()\[\],;:]*(?: ?/ ?[^\s()\[\],;:]+)?"
_WORD = r"[<>≤≥]=?|T[ -][34]\b(?![.,]\d)|[^\s:=<>≤≥(\[]+?(?:\.\.+|[:=]|(?=[\s<>≤≥(\[]|-\d+[.,]\d|$))|\S"
# With the raised digits that mark footnotes.
_PUNCTUATION = re.compile(r"[\W_¹²³⁰-⁹]*")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# The longest comparator in words is of the kind "inferiore a".
_MOST_COMPARATOR_WORDS = 2


def parse_date(text: str) -> Moment | None:
    moment = parse_moment(text)
    return moment if moment and moment.day and not moment.day.month_only else None


def _is_concentration(text: str) -> bool:
    unit, rest = take_concentration(fold(text), text)
    return bool(unit) and not rest.strip(" .")


# At each place in a cell, the first pattern that matches and whose text passes the check gives the token.
_PATTERNS: list[tuple[Kind, re.Pattern[str], Callable[[str], object]]] = [
    (Kind.DATE, re.compile(_DATE), parse_date),
    (Kind.CLOCK, re.compile(_CLOCK), lambda text: parse_moment(text.lstrip("T@"))),
    (Kind.RANGE, re.compile(_RANGE), parse_range),
    (Kind.WORD, re.compile(_NAMING_NUMBER), bool),
    (Kind.NUMBER, re.compile(rf"{_DECIMAL}(?: ?(?:未満|以下|以上))?"), parse_number),
    (Kind.UNIT, re.compile(_UNIT), _is_concentration),
    (Kind.WORD, re.compile(_WORD), bool),
]


def phrases_of(line: Line) -> list[Phrase]:
    """A phrase begins with the first word of a cell, and with a word that follows a value or a colon."""
    phrases = [Phrase()]
    for token in _with_comparators([token for cell in line.cells for token in _tokens(cell, line.number)]):
        last = phrases[-1]
        if token.kind is not Kind.WORD:
            last.values.append(token)
        elif _says_nothing(token.text, last):
            continue
        elif last.values and last.values[-1].kind is Kind.NUMBER and _is_other_unit(token.text):
            last.values.append(Token(Kind.UNIT, token.place, token.cell, token.line))
        elif last.values or _ends_label(last, token):
            phrases.append(Phrase([token]))
        else:
            last.words.append(token)
    return [phrase for phrase in phrases if phrase.words or phrase.values]


def _says_nothing(word: str, phrase: Phrase) -> bool:
    """Punctuation, and a flag after a value. A colon ends a label, and a percent sign is a unit."""
    if _PUNCTUATION.fullmatch(word) and word not in (":", "%"):
        return True
    return bool(phrase.values) and (word == ":" or is_flag(word.strip("[],;.")))


def _is_other_unit(text: str) -> bool:
    return text == "%" or looks_like_unit(text)


def _ends_label(phrase: Phrase, word: Token) -> bool:
    if not phrase.words or word.text == ":":
        return False
    return phrase.words[-1].cell != word.cell or phrase.words[-1].text.endswith(":")


def _tokens(cell: Cell, line: int) -> Iterator[Token]:
    text = cell.text.translate(_FULL_WIDTH)
    letter_width = (cell.right - cell.left) / len(text)
    position = 0
    while position < len(text):
        if text[position].isspace():
            position += 1
            continue
        kind, end = _token_at(text, position)
        if text[position] in "([" and (inside := _token_at(text, position + 1))[0] is Kind.WORD:
            end = min(inside[1], len(text))
        place = Cell(text[position:end], cell.left + position * letter_width, cell.left + end * letter_width)
        yield Token(kind, place, cell, line)
        position = end


def _token_at(text: str, position: int) -> tuple[Kind, int]:
    """The kind of the token that begins here, and its end."""
    for kind, pattern, check in _PATTERNS:
        match = pattern.match(text, position)
        if not match or not check(match[0]):
            continue
        if kind is Kind.NUMBER and _runs_on(text, match.end()):
            continue
        if kind is Kind.RANGE and _is_flagged_result(text[position:]):
            continue
        return kind, match.end()
    return Kind.WORD, position + 1


def _is_flagged_result(text: str) -> bool:
    """Whether a text begins like "8,8 - 9,3 - 17,0": a result, a dash that flags it as low, and a range."""
    match = re.match(rf"{_DECIMAL} ?- ?({_RANGE})", text)
    return bool(match and parse_range(match[1]))


def _runs_on(text: str, end: int) -> bool:
    """Whether a number is only the start of a word, as in "3rd". A flag or a unit may touch a result."""
    rest = re.split(r"[\s()\[\],;]", text[end:], maxsplit=1)[0].rstrip(".¹²³⁴⁵⁶⁷⁸⁹")
    return bool(rest) and rest != "%" and not is_flag(rest) and not _is_concentration(rest)


def _with_comparators(tokens: list[Token]) -> list[Token]:
    """Join "<" or "less than" to the number after it."""
    joined: list[Token] = []
    for token in tokens:
        for count in range(_MOST_COMPARATOR_WORDS, 0, -1) if token.kind is Kind.NUMBER else ():
            before = joined[-count:]
            words = " ".join(word.text for word in before)
            if not words.isdigit() and parse_sign(words):
                place = Cell(f"{words} {token.text}", before[0].place.left, token.place.right)
                del joined[-count:]
                token = Token(Kind.NUMBER, place, token.cell, token.line)
                break
        joined.append(token)
    return joined
