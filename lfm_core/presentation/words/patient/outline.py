"""One patient's words, in the order of their importance.

Nothing is worded here. This gathers the sentences and tables of the other modules, so that the page, the
report and the terminal say the same things, and differ only in where they put them.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.parts import Block, Heading, Levels, Paragraph, Statement, Table
from lfm_core.presentation.words.patient import tables
from lfm_core.presentation.words.patient.levels import levels_of, range_note
from lfm_core.presentation.words.patient.medication import NONE_DECLARED, current_medication
from lfm_core.presentation.words.patient.notices import file_notes_of, warnings_of
from lfm_core.presentation.words.patient.opening import opening, patient_facts
from lfm_core.presentation.words.patient.sections import Section, sections
from lfm_core.presentation.words.patient.statements import statements
from lfm_core.records.record import Notice, Record

_BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z])")


class Part(NamedTuple):
    """What is said of one section. The brief tables are narrow, and the detailed ones for a second look."""

    section: Section
    levels: Levels | None
    findings: list[Statement]
    brief_tables: list[Table]
    wide_tables: list[Table]
    detail_tables: list[Table]

    @property
    def tables(self) -> list[Table]:
        return [*self.brief_tables, *self.wide_tables, *self.detail_tables]


class Outline(NamedTuple):
    """What is said of a patient. `facts` say who and when, and the first of the `parts` is the main one."""

    facts: list[str]
    opening: str
    range_note: str
    warnings: list[Notice]
    parts: list[Part]
    file_notes: list[Notice]

    def blocks(self) -> list[Block]:
        """List everything in one column, with the references and the notes on the file last."""
        blocks: list[Block] = [
            Paragraph(". ".join(self.facts) + ".", "quiet"),
            Paragraph(self.opening, "lead"),
            Paragraph(self.range_note, "quiet"),
            *self.warnings,
        ]
        for part in self.parts:
            if len(self.parts) > 1:
                blocks.append(Heading(part.section.title))
            blocks += [*filter(None, [part.levels]), *part.findings, *part.tables]
        notes = [Paragraph(f"Note: {notice.message}", "quiet") for notice in self.file_notes]
        return [*without_background(blocks), *background_of(blocks), *notes]


def outline_of(result: PatientResult) -> Outline:
    """Gather all that is said of this result."""
    record = result.analysis.record
    medication = f"Thyroid medication: {current_medication(record) or NONE_DECLARED}"
    return Outline(
        facts=list(filter(None, [patient_facts(result), _sampling(record), medication])),
        opening=opening(result),
        range_note=range_note(result),
        warnings=warnings_of(result),
        parts=[_part(result, section) for section in sections(result)],
        file_notes=file_notes_of(result),
    )


def without_background(blocks: Iterable[Block]) -> list[Block]:
    """Take out what a page keeps one click away, for paper, where `background_of` gives it later."""
    return [block._replace(more="") if isinstance(block, Statement | Table) else block for block in blocks]


def background_of(blocks: Iterable[Block]) -> list[Paragraph]:
    """Give what these blocks keep one click away, each under its headline. No sentence comes twice."""
    said: set[str] = set()
    paragraphs = []
    for block in blocks:
        if not isinstance(block, Statement | Table) or not block.more:
            continue
        sentences = [sentence for sentence in _BETWEEN_SENTENCES.split(block.more) if sentence not in said]
        said.update(sentences)
        if sentences:
            about = block.headline if isinstance(block, Statement) else block.title
            paragraphs.append(Paragraph(f"On “{about}”: {' '.join(sentences)}", "quiet"))
    return paragraphs


def _part(result: PatientResult, section: Section) -> Part:
    return Part(
        section,
        levels_of(result, section),
        statements(result, section),
        tables.brief_tables(result, section),
        tables.wide_tables(result, section),
        tables.detail_tables(result, section),
    )


def _sampling(record: Record) -> str:
    """Say how many draws there were, and when: "9 draws over 3.4 years, 2021-09-06 to 2025-01-14"."""
    text = wording.sampling_text(record)
    if record.start_date is None or not record.occasions_are_dated:
        return text
    days = dict.fromkeys(wording.day_text(record, time_h) for time_h in record.time_h[[0, -1]])
    return f"{text}, {' to '.join(days)}"
