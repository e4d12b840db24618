"""Results as a few lines of text."""

import textwrap

from lfm_core.clinical.cohort import Cohort
from lfm_core.clinical.findings import PatientResult
from lfm_core.presentation import wording
from lfm_core.presentation.caveats import RESEARCH_USE
from lfm_core.presentation.cohort_table import cohort_counts, cohort_table
from lfm_core.presentation.printable import printable
from lfm_core.presentation.statements import INTERVAL_NOTE, statements
from lfm_core.presentation.tables import Table, patient_tables

WIDTH = 100


def summary_text(cohort: Cohort) -> str:
    blocks = _patient_blocks(cohort.patients[0]) if len(cohort.patients) == 1 else _cohort_blocks(cohort)
    has_curve = any(result.analysis.profile for result in cohort.patients)
    blocks.append(f"{INTERVAL_NOTE}\n{RESEARCH_USE}" if has_curve else RESEARCH_USE)
    return "\n\n".join(filter(None, blocks)) + "\n"


def table_text(table: Table) -> str:
    rows = [[printable(cell) for cell in row] for row in (table.headings, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(filter(None, [table.title, *lines, _wrapped(table.note, "  ")]))


def _cohort_blocks(cohort: Cohort) -> list[str]:
    simulated = any(result.analysis.record.simulated for result in cohort.patients)
    affected: dict[str, list[str]] = {}
    for position, result in enumerate(cohort.patients):
        for notice in result.analysis.notices:
            affected.setdefault(notice.message, []).append(
                wording.patient_name(result.analysis.record, position)
            )
    warnings = [
        _wrapped(
            f"Warning for {'everyone' if len(names) == len(cohort.patients) else ', '.join(names)}: {text}"
        )
        for text, names in affected.items()
    ]
    title = cohort_counts(cohort.patients) + " (simulated data)" * simulated
    table = table_text(cohort_table(cohort.patients)._replace(title=title))
    return [table, "\n".join(warnings), *(_patient_blocks(cohort.mean) if cohort.mean else [])]


def _patient_blocks(result: PatientResult) -> list[str]:
    record, status = result.analysis.record, wording.STATUS_WORDS[wording.standing(result.analysis)]
    title = f"{record.patient_id or 'Patient'}: {status.lower()}, {wording.sampling_text(record)}"
    medication = (
        [f"Medication: {wording.medication_text(record)}"] if record.doses or record.daily_doses else []
    )
    return [
        "\n".join(map(_wrapped, [title + " (simulated data)" * record.simulated, *medication])),
        "\n".join(_wrapped(f"Warning: {notice.message}") for notice in result.analysis.notices),
        "\n".join(_wrapped(f"{statement.headline}. {statement.detail}") for statement in statements(result)),
        *map(table_text, patient_tables(result)),
    ]


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(printable(text), WIDTH, initial_indent=indent, subsequent_indent="  ")
