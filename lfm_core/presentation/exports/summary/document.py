"""Results as a short text for a terminal. Many people get a summary, and a list only if it is short."""

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.exports.summary.text_parts import blocks_text
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.caveats import RESEARCH_USE
from lfm_core.presentation.words.day.day_statements import INTERVAL_NOTE
from lfm_core.presentation.words.parts import Block, Heading, Paragraph
from lfm_core.presentation.words.patient.outline import outline_of
from lfm_core.presentation.words.patient.provenance import correction_text, corrections_of
from lfm_core.presentation.words.patient.tables import undeclared_test_hint
from lfm_core.presentation.words.study.cohort_table import cohort_counts, cohort_table, cohort_warnings
from lfm_core.presentation.words.study.occasion_words import change_tables, other_occasions
from lfm_core.presentation.words.study.study_words import study_statements, study_tables, subgroup_counts
from lfm_core.presentation.words.study.summary_words import summary_opening, summary_table
from lfm_core.presentation.words.units import cohort_units

# About one screen.
MOST_LISTED = 40


def summary_text(cohort: Cohort) -> str:
    """Describe one patient, or many, as `hpt-explorer fit` prints them."""
    blocks = _person_blocks(cohort.patients[0]) if len(cohort.patients) == 1 else _cohort_blocks(cohort)
    blocks += [Paragraph(f"Warning for {name}: {notice.message}") for name, notice in cohort.file_warnings]
    has_curve = any(result.analysis.profile for result in cohort.patients)
    closing = f"{INTERVAL_NOTE}\n{RESEARCH_USE}" if has_curve else RESEARCH_USE
    return f"{blocks_text(blocks)}\n\n{closing}\n"


def _person_blocks(result: PatientResult) -> list[Block]:
    blocks = _result_blocks(result)
    for title, occasion in other_occasions(result).items():
        blocks += [Heading(f"Also fitted: {title}"), *_result_blocks(occasion)]
    return [*blocks, *change_tables(result.occasions)]


def _result_blocks(result: PatientResult) -> list[Block]:
    """Give one result's outline under its name, and then what the user corrected."""
    record = result.analysis.record
    outline = outline_of(result)
    standing = wording.standing(result.analysis)
    title = record.person.label or record.patient_id or "Patient"
    if standing != "levels_only":
        title += f": {wording.STATUS_WORDS[standing].lower()}"
    if record.simulated:
        title += " (simulated data)"
    hint = undeclared_test_hint(result, outline.parts[0].section)
    corrections = [f"Corrected: {correction_text(correction)}" for correction in corrections_of(record)]
    return [Paragraph(title), *outline.blocks(), *map(Paragraph, [hint, *corrections])]


def _cohort_blocks(cohort: Cohort) -> list[Block]:
    study = cohort.study
    units = cohort_units(cohort)
    simulated = " (simulated data)" if study.is_simulated else ""
    blocks: list[Block] = [
        Paragraph(cohort_counts(cohort.patients) + simulated),
        Paragraph(summary_opening(cohort)),
        *filter(None, [summary_table(cohort)]),
        *map(Paragraph, cohort_warnings(cohort.patients)),
        *study.notices,
    ]
    if study.compares:
        blocks += [Heading(subgroup_counts(study)), *study_statements(study, units)]
    else:
        for mean in cohort.means:
            blocks += [Heading("Mean day"), *_result_blocks(mean)]
    return [*blocks, *study_tables(study, units), _list_of_people(cohort)]


def _list_of_people(cohort: Cohort) -> Block:
    if len(cohort.patients) <= MOST_LISTED:
        return cohort_table(cohort.patients)
    return Paragraph(f"For a row on each of the {len(cohort.patients):,}, add --tidy people.csv, or --json.")
