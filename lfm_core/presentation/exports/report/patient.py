"""One patient's report: a first page that can be filed alone, then the details and the audit trail."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import count

import plotly.graph_objects as go

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.tsh_ft4_line import Line
from lfm_core.clinical.result import PatientResult
from lfm_core.errors import InputError
from lfm_core.presentation.exports.html_parts import blocks_html, element, tag
from lfm_core.presentation.exports.report.pages import captioned, chart_html, pages_html
from lfm_core.presentation.figures.clinic.line_figure import CAPTION, line_figure
from lfm_core.presentation.figures.section_figure import has_many_panels, is_worth_drawing, section_figure
from lfm_core.presentation.figures.study.occasions_figure import occasions_caption, occasions_figure
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.day.day_statements import INTERVAL_NOTE
from lfm_core.presentation.words.day.settings_table import settings_table
from lfm_core.presentation.words.parts import Block, Heading, Paragraph, Table
from lfm_core.presentation.words.patient import provenance
from lfm_core.presentation.words.patient.medication import current_medication, medication_text
from lfm_core.presentation.words.patient.outline import (
    Outline,
    Part,
    background_of,
    outline_of,
    without_background,
)
from lfm_core.presentation.words.study.occasion_words import (
    change_opening,
    change_tables,
    occasion_notices,
    other_occasions,
)
from lfm_core.records.record import Kind
from lfm_core.settings_file import settings_to_json

# In pixels.
TALL_CHART = 560
LOW_CHART = 300


def patient_html(
    result: PatientResult, position: int, is_charted: bool, closing: Sequence[Block] = ()
) -> str:
    """Write the pages of the patient at this position in the cohort, with the `closing` blocks at their end.

    Unless `is_charted`, they have neither charts nor the list of samples.
    """
    record = result.analysis.record
    writer = _Writer(position, is_charted)
    outline = outline_of(result)
    if len(result.occasions) > 1:
        first_page = writer.occasions_page(result, outline)
        details = writer.blocks(change_tables(result.occasions)[1:])
        details += writer.parts(result, _beyond_the_occasions(result, outline.parts))
    else:
        first_page, details = writer.main_page(result, outline)
        details += writer.parts(result, outline.parts[1:])
    for title, occasion in other_occasions(result).items():
        details += writer.part(
            occasion, _without_indices(outline_of(occasion).parts[0]), f"Also fitted: {title}"
        )
    source = tag("p", provenance.source_text(record.source), "hpt-quiet")
    html = [
        element("div", first_page + source, "first-page"),
        details,
        _audit_trail(result, outline, is_charted, background_of(writer.written)),
        blocks_html(closing),
    ]
    return pages_html(wording.patient_name(record, position), record.simulated, "".join(html))


class _Writer:
    """Writes one patient's charts and words. `written` keeps the blocks, for their background."""

    def __init__(self, position: int, is_charted: bool) -> None:
        self.written: list[Block] = []
        self._is_charted = is_charted
        self._chart_names = (f"chart-{position}-{number}" for number in count())

    def main_page(self, result: PatientResult, outline: Outline) -> tuple[str, str]:
        """Write the first page, and apart from it the rest of the section that it shows."""
        part = outline.parts[0]
        # A day's five panels leave no room for its indices.
        on_page = [] if part.section.kind is Kind.DAY else part.brief_tables
        later = [table for table in part.tables if table not in on_page]
        page = [
            self.blocks([*_head(outline), *outline.warnings]),
            self._section_chart(result, part),
            self.blocks([*part.findings, *on_page]),
        ]
        return "".join(page), self._tables(result, part, later)

    def occasions_page(self, result: PatientResult, outline: Outline) -> str:
        """Write the first page of a patient with several fitted occasions, which compares the first two."""
        occasions = result.occasions
        warnings = dict.fromkeys([*outline.warnings, *occasion_notices(occasions)])
        html = [
            self.blocks([*_head(outline), *warnings]),
            self._chart(occasions_figure(occasions, height=TALL_CHART), occasions_caption(occasions)),
            self.blocks([Paragraph(change_opening(occasions, 0, 1)), change_tables(occasions)[0]]),
        ]
        return "".join(html)

    def parts(self, result: PatientResult, parts: Sequence[Part]) -> str:
        return "".join(self.part(result, part, part.section.title) for part in parts)

    def part(self, result: PatientResult, part: Part, title: str) -> str:
        """Write a section that is not on the first page."""
        is_new = (
            part.levels is not None and part.section.visit is not None and part.levels not in self.written
        )
        head = self.blocks([Heading(title), *([part.levels] if part.levels and is_new else [])])
        chart = element("div", head + self._section_chart(result, part), "unbroken")
        return chart + self.blocks(part.findings) + self._tables(result, part, part.tables)

    def blocks(self, blocks: Sequence[Block]) -> str:
        self.written += blocks
        return blocks_html(without_background(blocks))

    def _tables(self, result: PatientResult, part: Part, tables: Sequence[Table]) -> str:
        html = self.blocks(tables)
        if part.section.kind is Kind.HISTORY and isinstance(line := result.findings.line, Line):
            html += self._chart(line_figure(result, line, 250), CAPTION)
        return html

    def _section_chart(self, result: PatientResult, part: Part) -> str:
        section = part.section
        if not (self._is_charted and is_worth_drawing(result, section)):
            return ""
        figure = section_figure(result, section, TALL_CHART if has_many_panels(section) else LOW_CHART)
        return self._chart(figure, INTERVAL_NOTE if section.visit and section.visit.fitted else "")

    def _chart(self, figure: go.Figure | None, caption: str) -> str:
        if figure is None or not self._is_charted:
            return ""
        name = next(self._chart_names)
        return captioned(figure, name, caption) if caption else chart_html(figure, name)


def _beyond_the_occasions(result: PatientResult, parts: Sequence[Part]) -> list[Part]:
    """The parts, without what the comparison of the occasions has already said."""
    has_other_visits = len(result.findings.visits) > len(result.occasions)
    return [
        _without_indices(part) for part in parts if has_other_visits or part.section.kind is not Kind.HISTORY
    ]


def _without_indices(part: Part) -> Part:
    """A sampled day's only brief table is that of its indices."""
    return part._replace(brief_tables=[]) if part.section.kind is Kind.DAY else part


def _head(outline: Outline) -> list[Block]:
    """Who, when, and the levels against their ranges."""
    return [
        Paragraph(". ".join(outline.facts) + "."),
        Paragraph(outline.opening, "lead"),
        *filter(None, [outline.parts[0].levels]),
        Paragraph(outline.range_note, "quiet"),
    ]


def _audit_trail(
    result: PatientResult, outline: Outline, has_samples: bool, background: list[Paragraph]
) -> str:
    record = result.analysis.record
    blocks: list[Block] = [Heading("References and caveats"), *background] if background else []
    trail: list[Block | None] = [Paragraph(notice.message, "quiet") for notice in outline.file_notes]
    if current_medication(record) not in ("", medication_text(record)):
        trail.append(Paragraph(f"All thyroid medication: {medication_text(record)}.", "quiet"))
    trail += [
        provenance.corrections_table(record),
        provenance.samples_table(result) if has_samples else None,
        settings_table(result.analysis),
    ]
    if any(trail):
        blocks += [Heading("Audit trail"), *filter(None, trail)]
    return blocks_html(blocks) + _exact_settings(result.analysis)


def _exact_settings(analysis: Analysis) -> str:
    """The settings of a fit as a file. A kernel of the user's own has no such form."""
    if analysis.profile is not None:
        with suppress(InputError):
            summary = tag("summary", "All settings, as a file for --settings")
            return element("details", summary + tag("pre", settings_to_json(analysis.settings)), "hpt-fold")
    return ""
