"""From a report's lines to entries."""

from collections import defaultdict

from lfm_core.errors import InputError
from lfm_core.reading.assumptions import QuestionError, Standing
from lfm_core.reading.cells.durations import time_points
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.containers.lines import Pdf
from lfm_core.reading.entries import Entry, Extract, Stamp
from lfm_core.reading.limits import MAX_REPORT_DETAILS, MAX_REPORT_RESULTS, check_limit
from lfm_core.reading.options import ReadOptions
from lfm_core.reading.reports import doubts as causes
from lfm_core.reading.reports.dates import written_times
from lfm_core.reading.reports.doubts import Doubts
from lfm_core.reading.reports.draws import with_draw_times
from lfm_core.reading.reports.labels import Dated
from lfm_core.reading.reports.mentions import Mention, mentions_in
from lfm_core.reading.reports.page import Row, rows_of
from lfm_core.reading.reports.patients import Field, details_at, fields_in, label_of
from lfm_core.reading.reports.phrases import Kind
from lfm_core.reading.reports.recognition import report_lines
from lfm_core.reading.reports.results import Result, results_of
from lfm_core.reading.results import ColumnUse
from lfm_core.reading.text import listing, quoted

_NO_RESULTS = (
    "No TSH, FT4 or FT3 results were found in the text of the PDF. If it shows some, type the values in, "
    "or copy them with their date and paste them."
)


def extract_report(data: bytes, options: ReadOptions) -> Extract | None:
    """None if the data are text that holds no results in the form of a report."""
    vocabulary = Vocabulary(options.columns)
    lines = data.lines() if isinstance(data, Pdf) else report_lines(data, vocabulary)
    rows = rows_of(lines, vocabulary)
    mentions = list(mentions_in(rows, vocabulary))
    if not any(mention.of_kind(Kind.NUMBER) for mention in mentions):
        if isinstance(data, Pdf):
            raise InputError(_NO_RESULTS)
        return None
    check_limit(len(mentions), MAX_REPORT_RESULTS, "thyroid results")
    texts = {line.number: line.text for line in lines}
    doubts = Doubts(options.answers, texts)
    times = written_times(rows)
    fields = fields_in(rows)
    check_limit(len(times) + len(fields), MAX_REPORT_DETAILS, "dates and details of patients")
    results = [result for mention in mentions for result in results_of(mention, rows, times, doubts)]
    results = _without_comments(results, doubts)
    results += _unreadable(mentions, results, rows)
    results = with_draw_times(results, list(times.values()), doubts)
    entries = _one_for_each_draw([_entry(result, fields) for result in results], doubts)
    if questions := [doubt for doubt in doubts.open if doubt.standing is Standing.ASKED]:
        raise QuestionError(*questions)
    extract = Extract(
        entries,
        facts={"File": "PDF report" if isinstance(data, Pdf) else "Text of a report"},
        columns=list({e.label: ColumnUse(e.label, e.role, e.unit, is_test=True) for e in entries}.values()),
        other_dates={time.date for time in times.values()},
        assumptions=doubts.open,
        lines=texts,
        needs_confirmation=True,
    )
    extract.assumptions.append(
        causes.LINES_USED.at((line, "") for line in _lines_used(results, entries, fields))
    )
    if len({entry.patient for entry in entries}) > 1:
        extract.assumptions.append(causes.SEVERAL_PATIENTS)
    if isinstance(data, Pdf) and (pages := data.pages_without_text()):
        extract.assumptions.append(causes.PAGES_WITHOUT_TEXT.about(pages=listing(map(str, pages))))
    return extract


def _lines_used(results: list[Result], entries: list[Entry], fields: list[Field]) -> set[int]:
    rows = {entry.row for entry in entries}
    lines = {line for result in results if result.line in rows for line in result.lines}
    lines |= {result.time.line for result in results if result.line in rows and result.time}
    first_mentions = {(field.detail, field.text): field.line for field in reversed(fields)}
    return rows | lines | set(first_mentions.values())


def _without_comments(results: list[Result], doubts: Doubts) -> list[Result]:
    """A doubtful number is a comment if its hormone has a plain result too. Otherwise it is asked about."""
    plain = {result.heading.role for result in results if not result.is_doubtful}
    is_tabular = any(result.reference_range for result in results if not result.is_doubtful)
    kept = []
    for result in results:
        if result.is_doubtful:
            choices = {"comment": "Other text: leave it out", "result": "A result: use it"}
            if not is_tabular and result.heading.role not in plain:
                choices = dict(reversed(choices.items()))
            cause = causes.COMMENT if result.heading.role in plain else causes.IS_IT_A_RESULT
            key = f"{result.heading.role}-on-line-{result.line}"
            words = {"name": quoted(result.name), "number": quoted(result.text)}
            if doubts.ask(key, choices, cause, [result.line], **words) == "comment":
                continue
        kept.append(result)
    return kept


def _unreadable(mentions: list[Mention], results: list[Result], rows: list[Row]) -> list[Result]:
    """The hormones that have a word such as "pending" in place of a number, so that they are named."""
    read = {result.heading.role for result in results}
    unreadable = {}
    for mention in mentions:
        row = rows[mention.position]
        name, *rest = row.phrases
        looks_like_a_result = mention.name is name and (row.of_kind(Kind.UNIT) or len(rest) == 1)
        if looks_like_a_result and mention.heading.role not in read and not mention.of_kind(Kind.NUMBER):
            text = rest[0].label if rest else row.line.text
            unreadable[mention.heading.role] = Result(
                name.label, mention.heading, row.line.number, text, None
            )
    return list(unreadable.values())


def _entry(result: Result, fields: list[Field]) -> Entry:
    time = result.time
    qualifier = result.heading.qualifier
    entry = Entry(
        result.line,
        f"{result.name}, {time.text}"
        if time and time.line < result.line and result.is_dated
        else result.name,
        result.name,
        result.heading.role,
        result.text,
        result.number,
        result.unit,
        label_of(details_at(result.line, fields)),
        time and Stamp(time.moment, time.text, result.line, "time", "line"),
        row_word="line",
        reference_range=result.reference_range,
        heading=result.heading,
        delay_h=(time_points([qualifier]) or {}).get(qualifier) if qualifier else 0.0,
    )
    if time and time.event is not Dated.DRAW and (time.event is not Dated.UNKNOWN or not result.is_dated):
        date = f"the one after {quoted(time.label)}" if time.label else "the nearest one"
        entry.assumptions += (causes.NOT_THE_DRAW.about(date=date),)
    return entry


def _one_for_each_draw(entries: list[Entry], doubts: Doubts) -> list[Entry]:
    """A summary may repeat a result. Different results for one draw are asked about, and never averaged."""
    rivals = defaultdict(list)
    for entry in entries:
        rivals[entry.patient, entry.role, entry.stamp and entry.stamp.moment, entry.delay_h or 0].append(
            entry
        )
    kept = []
    for same in rivals.values():
        same.sort(key=lambda entry: (entry.reference_range is None, entry.unit is None))
        first = same[0]
        if len({entry.number for entry in same}) > 1:
            by_value = {entry.text: entry for entry in reversed(same)}
            choices = {e.text: f"{e.text} {e.unit or ''} (line {by_value[e.text].row})" for e in same}
            key = f"{first.role}-line-{first.row}"
            lines = [entry.row for entry in same]
            first = by_value[doubts.ask(key, choices, causes.WHICH_LINE, lines, name=quoted(first.label))]
        kept.append(first)
    return sorted(kept, key=lambda entry: entry.row)
