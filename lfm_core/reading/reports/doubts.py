"""What the reading of a report may have to assume or ask, and the user's answers so far."""

from collections.abc import Iterable, Mapping

from lfm_core.reading.assumptions import Assumption, Standing, answer_choices

LEAVE_OUT = {"none": "Leave it out"}


def _question(reason: str, wording: str, request: str, cites: bool = True) -> Assumption:
    return Assumption("question", reason, wording, request, Standing.ASKED, belongs_to_file=True, cites=cites)


WHICH_NUMBER = _question("report_number", "Several numbers follow {name}.", "Choose its current result.")
WHICH_COLUMN = _question(
    "report_column", "The columns do not show on which date {name} was {number}.", "Choose the date."
)
WHICH_LINE = _question("report_line", "{name} has different results for one draw.", "Choose the right one.")
IS_IT_A_RESULT = _question(
    "report_comment", "{number} may be a result of {name}, or belong to other text.", "Choose which it is."
)
WHICH_DATE = _question(
    "report_date",
    "The report does not say clearly which date is that of the draw.",
    "Choose it.",
    cites=False,
)
WHICH_SIDE = _question(
    "report_sections",
    "The report has several dates.",
    "Choose whether each stands above its results or below.",
    cites=False,
)
COMMENT = Assumption(
    "value_skipped",
    "report_comment",
    "{number} after {name} was taken for part of a comment, and left out.",
    cites=True,
    belongs_to_file=True,
)
NOT_THE_DRAW = Assumption(
    "time_assumed",
    "time_of_report",
    "No date is labelled as that of the draw, so {date} was taken for it.",
    "If the draw was at another time, correct the time.",
)
SEVERAL_PATIENTS = Assumption(
    "layout_assumed",
    "report_patients",
    "The report names several patients. Each result was given to the one who is named above it.",
    "If that is wrong, correct the patient.",
)
LINES_USED = Assumption(
    "layout_assumed",
    "report_lines",
    "The results, their dates and the patient were read from these lines.",
    standing=Standing.PLAIN,
    belongs_to_file=True,
)
PAGES_WITHOUT_TEXT = Assumption(
    "not_understood",
    "report_pages",
    "The PDF has no text on page {pages}, which is blank or a scan.",
    "If it shows thyroid results, type them in.",
)


class Doubts:
    """Collects the open questions and stated assumptions of one report, so that all are shown at once."""

    def __init__(self, answers: Mapping[str, str], lines: Mapping[int, str]) -> None:
        self._answers = answers
        self._lines = lines
        self.open: list[Assumption] = []

    def ask(
        self, key: str, choices: dict[str, str], cause: Assumption, lines: Iterable[int], **words: str
    ) -> str:
        """The user's answer. While there is none, the doubt is noted and the first choice is taken."""
        if self._answers.get(key) in choices:
            return self._answers[key]
        cited = [(line, self._lines[line]) for line in lines]
        self.open.append(cause.about(*answer_choices(key, choices), **words).at(cited, "line"))
        return next(iter(choices))
