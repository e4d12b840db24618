"""From `fit`'s files and options to the work that it analyses, or to the questions that the files raise."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lfm_core.cli import fit_options, terminal
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.errors import InputError
from lfm_core.presentation.words.inputs.reading_account import lines_used
from lfm_core.reading import Reading, ReadOptions
from lfm_core.reading.containers.files import first_bytes
from lfm_core.reading.open_file import OpenFile
from lfm_core.reading.text import fold
from lfm_core.records.phrases import counted
from lfm_core.saved_work.sources import DECLARATIONS, Declaration, Sources, declared
from lfm_core.saved_work.work import Work, untuned
from lfm_core.saved_work.work_file import LARGEST_WORK_BYTES, is_saved_work, work_from_json


def work_of(arguments: argparse.Namespace) -> Work:
    """The records and settings that the command line describes. An option wins over what saved work holds."""
    options = fit_options.read_options(arguments)
    files = [
        (path, OpenFile(path.name, first_bytes(path, LARGEST_WORK_BYTES + 1), options))
        for path in arguments.files
    ]
    saved = [(path, file) for path, file in files if is_saved_work(file.content)]
    if saved and len(files) > 1:
        raise InputError(f"{saved[0][0]} is saved work, which opens by itself. Name no other file with it.")
    work = _as_declared(_reopened(*saved[0]) if saved else _read(files), arguments)
    if arguments.label and len(work.records) > 1:
        raise InputError(f"--label names one patient, and there are {len(work.records):,}. Leave it out.")
    settings = list(work.settings)
    for given, positions in work.by_settings():
        chosen = fit_options.analysis_settings(arguments, given, work.records)
        for position in positions:
            settings[position] = chosen
    records = tuple(fit_options.with_entries(record, arguments) for record in work.records)
    return replace(work, records=records, settings=tuple(settings))


def _read(files: list[tuple[Path, OpenFile]]) -> Work:
    """Read the laboratory's files. Questions, and a report's lines that were used, go to standard error."""
    files = _with_own_columns(files)
    if refusals := [_refusal(path, file) for path, file in files if isinstance(file.outcome, InputError)]:
        for refusal in refusals[:-1]:
            terminal.complain(refusal)
        raise InputError(refusals[-1])
    for path, file in files:
        if isinstance(file.outcome, Reading) and (lines := lines_used(file.outcome)):
            terminal.complain(f"{path} is a report. Check the lines that were used:", *lines)
    sources = Sources(tuple(file for _, file in files))
    return Work(sources.records, (AnalysisSettings(),) * len(sources.records), sources)


def _with_own_columns(files: list[tuple[Path, OpenFile]]) -> list[tuple[Path, OpenFile]]:
    """The files, each without the roles that were given to columns which only other files have."""
    if len(files) == 1 or not files[0][1].options.columns:
        return files
    names = [{fold(use.name) for use in file.cells.columns} if file.cells else set() for _, file in files]
    known = set().union(*names)
    return [
        (
            path,
            file.corrected(
                columns={name: None for name in file.options.columns if fold(name) in known - own}
            ),
        )
        for (path, file), own in zip(files, names, strict=True)
    ]


def _refusal(path: Path, file: OpenFile) -> str:
    """Why a file was not read. Its questions are listed on standard error first."""
    if not file.questions:
        return f"{path}: {file.outcome}"
    terminal.complain(f"{path} raises {counted(len(file.questions), 'question')}.", *_questions(file))
    proposals = ReadOptions().updated(*(question.choices[0].options for question in file.questions))
    return f"{path} was not read. To take the proposed answers, add: {fit_options.flags_of(proposals)}"


def _questions(file: OpenFile) -> Iterator[str]:
    """The lines that list each question, with the flags for each of its answers."""
    for number, question in enumerate(file.questions, 1):
        yield f"{number}. {question.message}"
        for choice in question.choices:
            proposed = " (proposed)" if choice is question.choices[0] else ""
            yield f"   {fit_options.flags_of(choice.options)}    {choice.words}{proposed}"
    if isinstance(file.proposal, InputError):
        yield f"With the proposed answers, the file would still be refused. {file.proposal}"


def _reopened(path: Path, file: OpenFile) -> Work:
    if file.options != ReadOptions():
        raise InputError(
            f"{path} is saved work, and already read, so its {file.options.summary[0]} cannot be set here. "
            "Correct the reading in the app, or start from the laboratory's file."
        )
    try:
        return work_from_json(file.content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _as_declared(work: Work, arguments: argparse.Namespace) -> Work:
    """The work with what the flags declare about who is who."""
    asked = tuple(Declaration(name) for name in DECLARATIONS if getattr(arguments, name))
    if arguments.one_person:
        _check_one_patient_a_file(work)
    records = declared(work.records, asked)
    sources = Sources(work.sources.files, (*work.sources.declarations, *asked))
    if len(records) == len(work.records):
        return replace(work, records=records, sources=sources)
    # A tuning was made for one record, and not for the person that it is now a part of.
    return Work(records, (untuned(work.settings[0]),) * len(records), sources)


def _check_one_patient_a_file(work: Work) -> None:
    if crowded := [name for name, records in work.sources.readable if len(records) > 1]:
        raise InputError(
            f"{crowded[0]} holds several patients, so --one-person would merge them. "
            "To match people across files by their names, use --same-people."
        )
