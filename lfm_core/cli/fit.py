"""`hpt-explorer fit`: read the files, analyse each patient, and write what was asked for."""

import argparse
from dataclasses import replace

from lfm_core.cli import inputs, terminal
from lfm_core.cli.paths import check_folder, check_outputs, named_files, write_file
from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.groups.summary import grouped_by
from lfm_core.errors import InputError
from lfm_core.presentation.exports.json_results.document import results_json
from lfm_core.presentation.exports.spreadsheets.curves import curves_csv
from lfm_core.presentation.exports.spreadsheets.tidy import tidy_csv
from lfm_core.presentation.exports.spreadsheets.visits import visits_csv
from lfm_core.presentation.exports.summary.document import summary_text
from lfm_core.presentation.words.wording import patient_name
from lfm_core.saved_work.work import analyse_work
from lfm_core.saved_work.work_file import work_to_json


def fit(arguments: argparse.Namespace) -> bool:
    """Run the command, and return whether every patient's estimate succeeded.

    Unusable input raises InputError before anything is written.
    """
    arguments.files = named_files(arguments.files, arguments.example)
    outputs = [arguments.save, arguments.report, arguments.csv, arguments.tidy, arguments.visits]
    check_outputs(outputs, [*arguments.files, arguments.settings])
    check_folder(arguments.figures)
    work = inputs.work_of(arguments)
    if arguments.group_by:
        work = replace(work, records=tuple(grouped_by(work.records, arguments.group_by)))
    with terminal.progress_line("Analysing", len(work.records)) as progress:
        cohort = analyse_work(work, progress)
    failures = _failures(cohort)
    if arguments.save:
        write_file(arguments.save, work_to_json(work).encode())
    _write_outputs(cohort, arguments)
    terminal.show(results_json(cohort) if arguments.json else summary_text(cohort))
    if failures:
        terminal.complain(f"The estimate failed for {', '.join(failures)}. The warnings give the cause.")
    return not failures


def _write_outputs(cohort: Cohort, arguments: argparse.Namespace) -> None:
    """Write the report, spreadsheets and figures. Plotly is slow to load, so it is imported late."""
    if arguments.report:
        from lfm_core.presentation.exports.report.document import report_html

        report = report_html(cohort, individuals=arguments.individuals)
        write_file(arguments.report, report.encode(errors="replace"))
    if arguments.csv:
        write_file(arguments.csv, curves_csv(cohort))
    if arguments.tidy:
        write_file(arguments.tidy, tidy_csv(cohort))
    if arguments.visits:
        write_file(arguments.visits, visits_csv(cohort))
    if arguments.figures:
        from lfm_core.presentation.exports.svg.figure_files import svg_files

        for name, text in svg_files(cohort).items():
            write_file(arguments.figures / name, text.encode(errors="replace"))


def _failures(cohort: Cohort) -> list[str]:
    """The names of the patients whose estimate failed. Raises InputError if the input is at fault for all."""
    analyses = [result.analysis for result in cohort.patients]
    causes = [notice for analysis in analyses for notice in analysis.notices if notice.code == "unusable"]
    if len(causes) == len(analyses):
        raise InputError(causes[0].message)
    return [patient_name(a.record, position) for position, a in enumerate(analyses) if a.status == "failed"]
