"""The steps from a report's lines to its entries."""

from collections.abc import Iterator

from lfm_core.errors import InputError
from lfm_core.reading.assumptions import Assumption, QuestionError, Standing
from lfm_core.reading.cells.durations import time_points
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.containers.lines import Pdf
from lfm_core.reading.entries import NOTE, Entry, Extract, Setting, Stamp, mention_entries
from lfm_core.reading.limits import MAX_REPORT_DETAILS, MAX_REPORT_RESULTS, check_limit
from lfm_core.reading.options import ReadOptions
from lfm_core.reading.reports import patients, selection
from lfm_core.reading.reports.dates import written_times
from lfm_core.reading.reports.doubts import (
    LINES_USED,
    NOT_THE_DRAW,
    PAGES_WITHOUT_TEXT,
    SEVERAL_PATIENTS,
    Doubts,
)
from lfm_core.reading.reports.draws import with_draw_times
from lfm_core.reading.reports.labels import Dated, Detail
from lfm_core.reading.reports.mentions import mentions_in
from lfm_core.reading.reports.page import Row, rows_of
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
    """Read a PDF, or a report's text. None for any other file, which may be a table.

    Raises QuestionError with all that must be asked, and InputError for a PDF that cannot be used.
    """
    vocabulary = Vocabulary(options.columns)
    lines = data.lines() if isinstance(data, Pdf) else report_lines(data, vocabulary)
    rows = rows_of(lines, vocabulary)
    mentions = list(mentions_in(rows, vocabulary))
    if not isinstance(data, Pdf) and not any(mention.of_kind(Kind.NUMBER) for mention in mentions):
        return None
    check_limit(len(mentions), MAX_REPORT_RESULTS, "thyroid results")
    times = written_times(rows)
    fields = patients.fields_in(rows)
    check_limit(len(times) + len(fields), MAX_REPORT_DETAILS, "dates and details of patients")

    texts = {line.number: line.text for line in lines}
    doubts = Doubts(options.answers, texts)
    results = [result for mention in mentions for result in results_of(mention, rows, times, doubts)]
    results = selection.without_comments(results, doubts)
    results += selection.unreadable(mentions, results, rows)
    results = with_draw_times(results, list(times.values()), doubts)
    entries = selection.one_for_each_draw([_entry(result, fields) for result in results], doubts)
    if questions := [doubt for doubt in doubts.open if doubt.standing is Standing.ASKED]:
        raise QuestionError(*questions)
    if not (tests := _tests(entries, rows, options)):
        raise InputError(_NO_RESULTS)

    return Extract(
        [*entries, *_remarks(rows, results, entries, fields)],
        facts={"File": "PDF report" if isinstance(data, Pdf) else "Text of a report"},
        assumptions=[*doubts.open, *_about_the_file(data, entries), _lines_used(results, entries, fields)],
        columns=tests,
        other_dates={time.date for time in times.values()},
        lines=texts,
        needs_confirmation=True,
    )


def _entry(result: Result, fields: list[patients.Field]) -> Entry:
    details = patients.details_at(result.line, fields)
    time = result.time
    # The results on one line of a cumulative table need different names in corrections.
    is_in_dated_column = time and result.is_dated and time.line < result.line
    qualifier = result.heading.qualifier
    entry = Entry(
        row=result.line,
        column=f"{result.name}, {time.text}" if time and is_in_dated_column else result.name,
        label=result.name,
        role=result.heading.role,
        text=result.text,
        number=result.number,
        unit=result.unit,
        patient=patients.label_at(result.line, fields),
        stamp=Stamp(time.moment, time.text, result.line, "time", "line") if time else None,
        row_word="line",
        heading=result.heading,
        identity=patients.identity_of(details),
        setting=Setting(age_years=patients.age_of(details)),
        reference_range=result.reference_range,
        delay_h=(time_points([qualifier]) or {}).get(qualifier) if qualifier else 0.0,
        remarks=tuple(field.text for field in details if field.detail is Detail.REMARK),
    )
    if time and time.event is not Dated.DRAW and not (result.is_dated and time.event is Dated.UNKNOWN):
        date = f"the one after {quoted(time.label)}" if time.label else "the nearest one"
        entry.assumptions += (NOT_THE_DRAW.about(date=date),)
    return entry


def _tests(entries: list[Entry], rows: list[Row], options: ReadOptions) -> list[ColumnUse]:
    """The hormones, and the other tests, one of which the user may know to be a hormone."""
    tests = {entry.label: ColumnUse(entry.label, entry.role, entry.unit, is_test=True) for entry in entries}
    for row in rows:
        for position, phrase in enumerate(row.phrases):
            is_test = position == 0 and row.of_kind(Kind.NUMBER) and row.of_kind(Kind.UNIT)
            if phrase.words and (is_test or phrase.label in options.columns):
                tests.setdefault(phrase.label, ColumnUse(phrase.label, "ignore", is_test=True))
    return list(tests.values())


def _remarks(
    rows: list[Row], results: list[Result], entries: list[Entry], fields: list[patients.Field]
) -> Iterator[Entry]:
    """The drugs that other lines name, and a pregnancy or biotin where a line is about this patient."""
    result_lines = {line for result in results for line in (result.line, *result.lines)}
    details = {field.line: field.text for field in fields if field.detail is Detail.REMARK}
    for row in rows:
        line = row.line.number
        if line in result_lines:
            continue
        for remark in mention_entries(details.get(line, row.line.text), line, "Comment", None, None, "line"):
            remark.patient = patients.label_at(line, fields)
            own = [entry for entry in entries if entry.patient == remark.patient]
            if own and (remark.role != NOTE or (line not in details and patients.is_personal(row))):
                remark.identity = own[0].identity
                # Among several draws, it is not known to which one a remark belongs.
                remark.stamp = own[0].stamp if len({entry.moment for entry in own}) == 1 else None
                yield remark


def _about_the_file(data: bytes, entries: list[Entry]) -> Iterator[Assumption]:
    if len({entry.patient for entry in entries}) > 1:
        yield SEVERAL_PATIENTS
    if isinstance(data, Pdf) and (pages := data.pages_without_text()):
        yield PAGES_WITHOUT_TEXT.about(pages=listing(map(str, pages)))


def _lines_used(results: list[Result], entries: list[Entry], fields: list[patients.Field]) -> Assumption:
    lines = {entry.row for entry in entries}
    for result in [result for result in results if result.line in lines]:
        lines |= result.lines
        if result.time:
            lines.add(result.time.line)
    # Each page may repeat the patient's details.
    lines.update({(field.detail, field.text): field.line for field in reversed(fields)}.values())
    return LINES_USED.at((line, "") for line in lines)
