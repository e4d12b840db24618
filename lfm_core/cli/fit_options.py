"""From the text of `fit`'s options to read options, entries in a record, and settings."""

import argparse
import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.errors import InputError
from lfm_core.presentation.words.patient.medication import medication_text
from lfm_core.presentation.words.units import chosen_units, common_units
from lfm_core.reading import ReadOptions
from lfm_core.records.entered import hours_at, with_medication_noted, with_prescriptions
from lfm_core.records.hormones import ANTITHYROID_DRUGS
from lfm_core.records.record import DailyDose, Dose, Kind, Prescription, Record
from lfm_core.records.schedule import SCHEDULE_FORMS, daily_mean, schedule_words
from lfm_core.records.units import si_factor
from lfm_core.settings_file import LARGEST_BYTES, settings_from_json

_AMOUNT = r"(\d+\.?\d*|\.\d+)"
_CLOCK = r"([01]?\d|2[0-3]):([0-5]\d)"
# Each option's pattern, and an example to show when it does not match.
FORMS = {
    "column": (r"(.+)=(.+)", "'Free T4=ft4'"),
    "unit": (r"(.+?)=(.+)", "ft4=ng/dL"),
    "value": (r"(\d{1,9}):(.+?)=(.*)", "7:TSH=1.9"),
    "answer": (r"(.+?)=(.+)", "rows=people, as the question says"),
    "dose": (
        rf"(\w+):{_AMOUNT}@(-?\d+\.?\d*)",
        "levothyroxine:600@24 (µg, and hours since the first sample)",
    ),
    "daily_dose": (rf"(\w+):{_AMOUNT}(?:@{_CLOCK})?", "levothyroxine:100 or levothyroxine:100@07:30"),
    "medication": (
        r"(\w+):([^@]+?) ?(mg)?(?:@(\d{4}-\d\d-\d\d)|@(-?\d+\.?\d*))?",
        "levothyroxine:75, levothyroxine:75/100@2024-03-01 or methimazole:10mg@48 (hours)",
    ),
    "trh_injection": (r"(-?\d+\.?\d*)", "0 (hours since the first sample)"),
    "reference_range": (
        rf"(tsh|ft4|ft3)={_AMOUNT}:{_AMOUNT} ?([^\d\s.].*)?",
        "tsh=0.27:4.2 or ft4=0.8:1.8ng/dL, for tsh, ft4 or ft3",
    ),
}
# The usual ranges of FT4 and FT3 end above this in pmol/L, and below it in ng/dL or, for FT3, in pg/mL.
_LOWEST_UPPER_LIMIT_SI = 5.3


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    """The corrections and answers that the flags give."""
    return ReadOptions(
        columns=dict(_parts(arguments, "column")),
        units=dict(_parts(arguments, "unit")),
        date_order=arguments.date_order,
        start_time=arguments.start_time,
        sheet=arguments.sheet,
        time_zone=arguments.time_zone,
        values={(int(row), column): text for row, column, text in _parts(arguments, "value")},
        answers=dict(_parts(arguments, "answer")),
    )


def flags_of(options: ReadOptions) -> str:
    """The flags from which `read_options` makes these options, ready to paste into a shell."""
    flags = [("--column", f"{name}={role}") for name, role in options.columns.items()]
    flags += [("--unit", f"{quantity}={unit}") for quantity, unit in options.units.items()]
    flags += [("--value", f"{row}:{column}={text}") for (row, column), text in options.values.items()]
    flags += [("--answer", f"{key}={answer}") for key, answer in options.answers.items()]
    for name in ("date_order", "start_time", "time_zone", "sheet"):
        if given := getattr(options, name):
            flags.append((f"--{name.replace('_', '-')}", given))
    return " ".join(f"{flag}{'=' if text.startswith('-') else ' '}{_quoted(text)}" for flag, text in flags)


def _quoted(text: str) -> str:
    """Text as one word of a command. Double quotes work on Windows too, but let a shell expand some signs."""
    if shlex.quote(text) == text or re.search(r'["$`\\!]', text):
        return shlex.quote(text)
    return f'"{text}"'


def with_entries(record: Record, arguments: argparse.Namespace) -> Record:
    """The record with what the flags say of the person, its kind, injections and medication."""
    person = replace(
        record.person,
        label=arguments.label or record.person.label,
        age_years=record.person.age_years if arguments.age is None else arguments.age,
        is_pregnant=arguments.pregnant or record.person.is_pregnant,
    )
    if person != record.person:
        record = replace(record, person=person)
    if arguments.kind:
        record = replace(record, kind=Kind(arguments.kind.replace("-", "_")))
    if injections := _parts(arguments, "trh_injection"):
        record = replace(record, injections_h=tuple(sorted(float(hours) for (hours,) in injections)))
    if not (arguments.dose or arguments.daily_dose or arguments.medication):
        return record
    treated = _with_added_medication(record, arguments)
    return with_medication_noted(treated, medication_text(record), medication_text(treated))


def _with_added_medication(record: Record, arguments: argparse.Namespace) -> Record:
    singles = [Dose(drug.lower(), float(at), float(amount)) for drug, amount, at in _parts(arguments, "dose")]
    daily = [_daily_dose(*parts) for parts in _parts(arguments, "daily_dose")]
    record = record.with_doses(*singles, *daily)
    prescribed = [_prescription(record, *parts) for parts in _parts(arguments, "medication")]
    return with_prescriptions(record, prescribed) if prescribed else record


def _prescription(
    record: Record, drug: str, schedule: str, milligrams: str | None, day: str | None, hours: str | None
) -> Prescription:
    if (amount := daily_mean(schedule)) is None:
        raise InputError(f"--medication: {schedule!r} is no schedule. Write it like {SCHEDULE_FORMS}.")
    if amount and drug.lower() in ANTITHYROID_DRUGS and not milligrams:
        raise InputError(f"--medication: {drug} is dosed in mg. Write it like {drug}:10mg.")
    try:
        time_h = hours_at(record, date.fromisoformat(day)) if day else float(hours) if hours else None
    except ValueError as error:
        raise InputError(f"--medication cannot take effect on {day}: {error}") from error
    micrograms = amount * (1000 if milligrams else 1)
    words = schedule_words(schedule, "mg" if milligrams else "µg")
    return Prescription(drug.lower(), time_h, micrograms, time_h is not None, words)


def analysis_settings(
    arguments: argparse.Namespace, given: AnalysisSettings, records: Sequence[Record]
) -> AnalysisSettings:
    """The settings for an analysis. A flag wins over the settings file, and that over the given settings."""
    settings = _saved_settings(arguments.settings) if arguments.settings else given
    estimation = replace(settings.estimation, method=arguments.method or settings.estimation.method)
    settings = replace(settings, estimation=estimation, units=arguments.display_units or settings.units)
    ranges = settings.user_ranges
    for name, low, high, unit in _parts(arguments, "reference_range"):
        hormone = name.lower()
        factor = si_factor(hormone, unit or _unit_of_range(hormone, float(high), settings, records))
        ranges[hormone] = float(low) * factor, float(high) * factor
    return settings.with_user_ranges(ranges)


def _unit_of_range(hormone: str, high: float, settings: AnalysisSettings, records: Sequence[Record]) -> str:
    """The unit of a range that names none: the chosen one or pmol/L, unless only the file's can be meant."""
    if high < _LOWEST_UPPER_LIMIT_SI:
        return common_units(settings, records).name(hormone)
    return chosen_units(settings).name(hormone)


def _parts(arguments: argparse.Namespace, option: str) -> list[tuple]:
    """The parts of each use of a repeatable flag, by its pattern in FORMS."""
    pattern, example = FORMS[option]
    found = []
    for text in getattr(arguments, option):
        if (match := re.fullmatch(pattern, text, re.IGNORECASE)) is None:
            raise InputError(
                f"--{option.replace('_', '-')} {text!r} cannot be read. Write it like {example}."
            )
        found.append(match.groups())
    return found


def _daily_dose(drug: str, amount: str, hour: str | None, minute: str) -> DailyDose:
    dose = DailyDose(drug.lower(), float(amount))
    return dose if hour is None else replace(dose, clock_h=int(hour) + int(minute) / 60)


def _saved_settings(path: Path) -> AnalysisSettings:
    try:
        with path.open("rb") as file:
            model, settings = settings_from_json(file.read(LARGEST_BYTES + 1))
    except OSError as error:
        raise InputError(
            f"The settings file {path} cannot be read ({error.strerror}). Check the path."
        ) from error
    if not isinstance(settings, AnalysisSettings):
        raise InputError(f"{path} holds settings for the {model!r} model. Save them for a patient instead.")
    return settings
