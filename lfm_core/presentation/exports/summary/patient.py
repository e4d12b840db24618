"""One patient's part of the summary."""

from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.parts import Block, Heading, Paragraph
from lfm_core.presentation.words.patient.levels import levels_of, range_note
from lfm_core.presentation.words.patient.medication import NONE_DECLARED, medication_text
from lfm_core.presentation.words.patient.notices import file_notes_of, warnings_of
from lfm_core.presentation.words.patient.opening import opening, patient_facts
from lfm_core.presentation.words.patient.provenance import correction_text, corrections_of
from lfm_core.presentation.words.patient.sections import sections
from lfm_core.presentation.words.patient.statements import statements
from lfm_core.presentation.words.patient.tables import section_tables, undeclared_test_hint


def patient_blocks(result: PatientResult) -> list[Block]:
    """List one patient's result in the order of importance, with the references and the file's notes last."""
    record = result.analysis.record
    medication = medication_text(record)
    head = [_title(result), patient_facts(result), opening(result), range_note(result)]
    if medication != NONE_DECLARED:
        head.append(f"Medication: {medication}")
    blocks: list[Block] = [*map(Paragraph, head), *warnings_of(result)]
    parts = sections(result)
    background = []
    for section in parts:
        if len(parts) > 1:
            blocks.append(Heading(section.title))
        found = statements(result, section)
        tables = section_tables(result, section)
        blocks += [*filter(None, [levels_of(result, section)]), *found, *tables]
        blocks.append(Paragraph(undeclared_test_hint(result, section)))
        is_explained = any("Ordinary variation" in table.more for table in tables)
        background += [s.more for s in found if not (is_explained and "variation" in s.more)]
    last = [
        *dict.fromkeys(background),
        *(f"Note: {notice.message}" for notice in file_notes_of(result)),
        *(f"Corrected: {correction_text(correction)}" for correction in corrections_of(record)),
    ]
    return [*blocks, *map(Paragraph, last)]


def _title(result: PatientResult) -> str:
    record = result.analysis.record
    standing = wording.standing(result.analysis)
    status = "" if standing == "levels_only" else f"{wording.STATUS_WORDS[standing].lower()}, "
    simulated = " (simulated data)" if record.simulated else ""
    name = record.person.label or record.patient_id or "Patient"
    return f"{name}: {status}{wording.sampling_text(record)}{simulated}"
