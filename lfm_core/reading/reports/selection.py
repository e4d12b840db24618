"""Which of the results that were found count: not those in comments, and one for each hormone and draw."""

from collections import Counter, defaultdict

from lfm_core.reading.cells.written_units import looks_like_unit
from lfm_core.reading.entries import Entry
from lfm_core.reading.reports.doubts import COMMENT, IS_IT_A_RESULT, WHICH_LINE, Doubts
from lfm_core.reading.reports.mentions import Mention
from lfm_core.reading.reports.page import Row
from lfm_core.reading.reports.phrases import Kind
from lfm_core.reading.reports.results import Result
from lfm_core.reading.text import quoted

# A test without a result has a few words beside it, such as "sample haemolysed". More make a comment.
_MOST_SMALL_WORDS = 4


def without_comments(results: list[Result], doubts: Doubts) -> list[Result]:
    """Leave out a doubtful number if its hormone has a plain result too, and otherwise ask about it."""
    plain = [result for result in results if not result.is_doubtful]
    return [result for result in results if not (result.is_doubtful and _is_comment(result, plain, doubts))]


def unreadable(mentions: list[Mention], results: list[Result], rows: list[Row]) -> list[Result]:
    """The hormones that begin a line but have no number anywhere, as if "pending", so that they are named."""
    read = {result.heading.role for result in results}
    names_in_row = Counter(mention.position for mention in mentions)
    found = {}
    for mention in mentions:
        role = mention.heading.role
        row = rows[mention.position]
        is_alone = mention.name is row.phrases[0] and names_in_row[mention.position] == 1
        is_comment = sum(word.islower() for word in row.line.text.split()) > _MOST_SMALL_WORDS
        if is_alone and not is_comment and role not in read and not mention.of_kind(Kind.NUMBER):
            found[role] = Result(mention.name.label, mention.heading, row.line.number, row.line.text, None)
    return list(found.values())


def one_for_each_draw(entries: list[Entry], doubts: Doubts) -> list[Entry]:
    """A summary may repeat a result. Different results for one draw are asked about, and never averaged."""
    by_draw = defaultdict(list)
    for entry in entries:
        by_draw[entry.patient, entry.role, entry.moment, entry.delay_h or 0].append(entry)
    return sorted((_the_one(rivals, doubts) for rivals in by_draw.values()), key=lambda entry: entry.row)


def _is_comment(result: Result, plain: list[Result], doubts: Doubts) -> bool:
    role = result.heading.role
    has_plain_result = any(other.heading.role == role for other in plain)
    if has_plain_result and not looks_like_unit(result.unit or ""):
        return True
    choices = {"comment": "Other text: leave it out", "result": "A result: use it"}
    # A letter gives its results in sentences, but a report that prints ranges does not.
    is_in_a_sentence = min(result.lines) == result.line
    if is_in_a_sentence and not has_plain_result and not any(other.reference_range for other in plain):
        choices = dict(reversed(choices.items()))
    cause = COMMENT if has_plain_result else IS_IT_A_RESULT
    words = {"name": quoted(result.name), "number": quoted(result.text)}
    return doubts.ask(f"{role}-on-line-{result.line}", choices, cause, [result.line], **words) == "comment"


def _the_one(rivals: list[Entry], doubts: Doubts) -> Entry:
    """The fullest of the entries, unless they disagree."""
    by_number: dict[object, Entry] = {}
    for entry in sorted(rivals, key=lambda entry: (entry.reference_range is None, entry.unit is None)):
        by_number.setdefault(entry.number, entry)
    first, *others = by_number.values()
    if not others:
        return first
    by_text = {entry.text: entry for entry in by_number.values()}
    choices = {text: f"{text} {entry.unit or ''} (line {entry.row})" for text, entry in by_text.items()}
    lines = [entry.row for entry in rivals]
    key = f"{first.role}-line-{first.row}"
    return by_text[doubts.ask(key, choices, WHICH_LINE, lines, name=quoted(first.label))]
