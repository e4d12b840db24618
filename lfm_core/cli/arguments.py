"""The commands and their options."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from lfm_core import __version__

EXIT_STATUS = "Exit status: 0 done; 1 an estimate failed, and the others are still written; 2 unusable input."
FIRST_STEPS = f"""\
HPT Explorer {__version__} describes thyroid results, and reconstructs TRH from a day of TSH.
It is for research: it gives no diagnosis and no dose advice.

To begin, run one of these:

  hpt-explorer app                          open the app in your browser
  hpt-explorer fit --example published-day  analyse an example
  hpt-explorer fit FILE --report out.html   analyse your laboratory's file, and write a report
  hpt-explorer --help                       list every command
"""
OLDEST_AGE_YEARS = 125
KINDS = ("history", "day", "trh-test", "surge-test", "single-draw")
REPEATABLE_CORRECTIONS = {
    "--column": ("NAME=ROLE", "say what a column or test is, as in 'Wert 2=ft4', 'Arm=group' or 'SD=ignore'"),
    "--unit": ("HORMONE=UNIT", "replace a unit, as in ft4=ng/dL or time=min"),
    "--value": (
        "ROW:COLUMN=TEXT",
        "replace one cell, as in 7:TSH=1.9; empty text drops it; in a message, also 7:time= and 7:patient=",
    ),
    "--answer": ("KEY=ANSWER", "answer a question about the file, in the form that the question gives"),
    "--dose": ("DRUG:MICROGRAMS@HOURS", "add a dose, in hours since the first sample"),
    "--daily-dose": ("DRUG:MICROGRAMS[@HH:MM]", "add a standing daily dose, at 07:00 unless given"),
    "--medication": (
        "DRUG:SCHEDULE[@WHEN]",
        "start, change or stop (0) a drug, as in levothyroxine:75@2024-03-01",
    ),
    "--trh-injection": ("HOURS", "declare an injection of TRH, in hours since the first sample"),
}


def build_parser() -> argparse.ArgumentParser:
    description = "Reconstruct TRH from TSH, FT4 and FT3. For research use only."
    parser = argparse.ArgumentParser("hpt-explorer", description=description, epilog=EXIT_STATUS)
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    _app_options(command("app", "start the web app"))
    _fit_options(command("fit", "analyse the patients in one file or several"))
    _demo_options(command("demo", "run one of the paper's simulated examples"))
    command("template", "print a CSV file to fill in")
    return parser


def _app_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=_whole_number(1, 65535), help="default: the first free one from 8501")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def _demo_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", choices=("transcription", "ballistic"))
    parser.add_argument("--seed", type=_whole_number(0, 2**63), default=0, metavar="N", help="default: 0")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the summary")


def _fit_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EXIT_STATUS
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="laboratory files, or saved work")
    parser.add_argument("--example", metavar="NAME", help="a built-in example, such as published-day")
    add = parser.add_argument_group("analysis").add_argument
    add("--method", choices=("fie", "mhe"), help="full information (default) or moving horizon estimation")
    add("--settings", type=Path, metavar="FILE", help="settings saved from the Tuning page")
    _person_options(parser)
    _comparing_options(parser)
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--report", type=Path, metavar="OUT.html", help="write a report that opens offline")
    purpose = "give each of many people pages in the report; by default, only up to ten who are not compared"
    add("--individuals", action=argparse.BooleanOptionalAction, help=purpose)
    add("--save", type=Path, metavar="OUT.json", help="save the work, for fit or the app to open")
    add("--csv", type=Path, metavar="OUT.csv", help="write the curves")
    add("--tidy", type=Path, metavar="OUT.csv", help="write the findings, one row per person and occasion")
    add("--visits", type=Path, metavar="OUT.csv", help="write the levels and doses, one row per visit")
    add("--figures", type=Path, metavar="FOLDER", help="write the figures as SVG")
    add("--display-units", choices=("si", "conventional"), help="for all but JSON, which is always SI")
    purpose = "in the displayed units, as in tsh=0.27:4.2"
    add("--reference-range", action="append", default=[], metavar="HORMONE=LOW:HIGH", help=purpose)
    add = parser.add_argument_group("corrections, for every file and patient").add_argument
    add("--date-order", choices=("day-first", "month-first"), help="settle dates such as 03/04/2025")
    add("--start-time", metavar="HH:MM", help="the first sample's time of day")
    add("--time-zone", metavar="ZONE", help="the patient's, as in Europe/Berlin, for UTC and summer time")
    add("--kind", choices=KINDS, help="overrule what the record is recognised as")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    for flag, (form, purpose) in REPEATABLE_CORRECTIONS.items():
        add(flag, action="append", default=[], metavar=form, help=purpose)


def _person_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the person, where the file does not say").add_argument
    add("--age", type=_age, metavar="YEARS", help="the age at the first sample, as in 34 or 0.5")
    add("--pregnant", action="store_true", help="pregnant at every visit")
    add("--label", metavar="TEXT", help="names the patient on every page of the report")


def _comparing_options(parser: argparse.ArgumentParser) -> None:
    comparing = parser.add_argument_group("comparing")
    add = comparing.add_mutually_exclusive_group().add_argument
    add("--group-by", metavar="COLUMN", help="take groups from any column of the file, such as Sex")
    add("--groups-from-files", action="store_true", help="take groups from the files' names")
    add = comparing.add_mutually_exclusive_group().add_argument
    add("--one-person", action="store_true", help="the files are occasions of one person")
    add("--same-people", action="store_true", help="a name that recurs in several files is one person")
    add("--unpaired", action="store_true", help="a name that recurs in several groups is not one person")


def _age(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) <= OLDEST_AGE_YEARS:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not an age in years from 0 to {OLDEST_AGE_YEARS}")


def _whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} to {most}")
        return int(text)

    return parse
