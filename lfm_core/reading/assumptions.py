"""The one mechanism for everything that the reader assumes, leaves out or asks.

A step that fills down, adds, averages, carries on, joins or prefers one field to another makes an
`Assumption`. The evidence decides its `Standing`. A plain or a stated one is attached to the entries that it
concerns, and reading goes on. One that must be asked is raised in a `QuestionError`: the reader then takes
the proposed answer and reads again, until it knows all the questions and the table that their answers give.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from lfm_core.errors import InputError, Notice
from lfm_core.reading.options import ROLE_WORDS, ReadOptions
from lfm_core.reading.text import LONGEST_FIELD, listing, quoted

# A message quotes this many rows, and counts the others.
_MOST_QUOTED_ROWS = 8


class Standing(StrEnum):
    """How sure the reader is: a plain assumption is only recorded, and a stated one is a warning."""

    PLAIN = "plain"
    STATED = "stated"
    ASKED = "asked"


class Choice(NamedTuple):
    """One way to read something, in words, and the corrections that bring it about."""

    words: str
    options: ReadOptions


@dataclass(frozen=True)
class Assumption:
    """What was assumed or left out, in which rows, and the alternative.

    `code`, `reason` and `subject` are those of the warning that it becomes. The first of the `choices`, if
    there are any, is the reading that was taken, or for a question the one that is proposed. One that
    `belongs_to_file` may name any patient, so no record holds it. `where` is `rows` in words. It is filled
    in only if the assumption `cites` its rows, each with `quote` or else with the text of its entry.

    Assumptions that differ only in their rows are equal, so each cause is reported once.
    """

    code: str
    reason: str | None
    what: str
    alternative: str = ""
    standing: Standing = Standing.STATED
    subject: str | None = None
    belongs_to_file: bool = False
    cites: bool = False
    choices: tuple[Choice, ...] = field(default=(), compare=False)
    rows: tuple[int, ...] = field(default=(), compare=False)
    where: str = field(default="", compare=False)
    quote: str | None = field(default=None, compare=False)

    @property
    def message(self) -> str:
        """What was assumed and where, and then the alternative."""
        placed = f"{self.what.removesuffix('.')}: {self.where}." if self.where else self.what
        return f"{placed} {self.alternative}".strip()

    @property
    def notice(self) -> Notice:
        return Notice(self.code, self.message, self.subject, self.reason)

    def about(
        self, *choices: Choice, subject: str | None = None, quote: str | None = None, **words: object
    ) -> "Assumption":
        """One case of a cause from `causes`, with `words` put into the braces of its wording."""
        what = self.what.format(**words)
        alternative = self.alternative.format(**words)
        return replace(
            self,
            what=what[:1].upper() + what[1:],
            alternative=alternative,
            subject=subject,
            choices=choices,
            quote=quote,
        )

    def at(self, cells: Iterable[tuple[int, str]], row_word: str = "row") -> "Assumption":
        """This assumption in some rows, each of which is given with the text to quote from it."""
        by_row: dict[int, dict[str, None]] = {}
        for row, text in sorted(cells, key=lambda cell: cell[0]):
            by_row.setdefault(row, {})[text] = None
        texts = {row: "; ".join(filter(None, distinct)) for row, distinct in by_row.items()}
        if not self.cites:
            return replace(self, rows=tuple(texts))
        cited = (
            f"{row_word} {row}" + (f" ({quoted(text, LONGEST_FIELD)})" if text else "")
            for row, text in texts.items()
        )
        return replace(self, rows=tuple(texts), where=listing(cited, _MOST_QUOTED_ROWS))


class QuestionError(InputError):
    """The file can be read in several ways, and the user must answer the `questions`."""

    def __init__(self, *questions: Assumption) -> None:
        super().__init__(*questions)
        self.questions: Sequence[Assumption] = questions

    def __str__(self) -> str:
        return " ".join(question.message for question in self.questions)


class AmbiguousDateOrderError(QuestionError):
    """Among the questions is whether dates are day-first or month-first, which `date_order` answers."""


# The first choice of a stated assumption that no correction stands for.
AS_READ = Choice("Keep it as it was read", ReadOptions())


def role_choices(column: str, *roles: str) -> list[Choice]:
    """A choice for each of the roles that a column or a test may have."""
    return [Choice(f"{quoted(column)}: {ROLE_WORDS[r]}", ReadOptions(columns={column: r})) for r in roles]


def unit_choices(quantity: str, *units: str) -> list[Choice]:
    """A choice for each of the units that a hormone, a drug or the time may be in."""
    return [Choice(unit, ReadOptions(units={quantity: unit})) for unit in dict.fromkeys(units)]


def answer_choices(key: str, words: dict[str, str]) -> list[Choice]:
    """A choice for each answer to a question that no other correction settles."""
    return [Choice(text, ReadOptions(answers={key: answer})) for answer, text in words.items()]
