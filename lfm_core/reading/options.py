"""The corrections that a user can make to how a file is read. They also carry the answers to questions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from zoneinfo import available_timezones

from lfm_core.errors import InputError
from lfm_core.reading.text import quoted
from lfm_core.records.hormones import DRUGS
from lfm_core.records.units import ACCEPTED_UNITS

HORMONE_ROLES = tuple(ACCEPTED_UNITS)
DRUG_ROLES = DRUGS
RESULT_ROLES = HORMONE_ROLES + DRUG_ROLES
TIME_ROLES = ("time", "date")
# What a column or a test can hold.
ROLE_WORDS = {
    "time": "Time",
    "date": "Date",
    "patient": "Patient",
    "group": "Group",
    "occasion": "Occasion or period",
    "tsh": "TSH",
    "ft4": "Free T4",
    "ft3": "Free T3",
    "t4": "Total T4",
    "t3": "Total T3",
    "test": "Name of the test",
    "value": "Result",
    "unit": "Unit",
    **{drug: f"{drug.capitalize()} dose" for drug in DRUGS},
    "ignore": "Does not matter",
}
ROLES = tuple(ROLE_WORDS)
DATE_ORDERS = ("day-first", "month-first")
UNIT_CHOICES = {
    **ACCEPTED_UNITS,
    "time": ("h", "min", "s", "days", "weeks", "months", "years"),
    **dict.fromkeys(DRUG_ROLES, ("µg", "mg", "µg/day", "mg/day", "µg/week")),
}


@dataclass(frozen=True)
class ReadOptions:
    """Corrections, each of which wins over what the file says.

    `columns` maps a column's or a test's name to one of `ROLES`.
    `units` maps a key of `UNIT_CHOICES` to a unit.
    `date_order` is "day-first" or "month-first".
    `start_time` is the time of day of each patient's first sample, such as "09:00".
    `sheet` names the sheet of a workbook to read.
    `values` maps a row number and a column's name or letter to the cell's new text; "" empties it. In a
    message or a report, the columns "time" and "patient" stand for those of the row's results. In any
    file, a column such as "daily levothyroxine" stands for the dose at the row's draw.
    `time_zone` is the patient's, such as "Europe/Berlin", for times in UTC and for changes of summer time.
    `answers` settles the questions that none of the others does. Each question names its key and answers.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    start_time: str | None = None
    sheet: str | None = None
    values: Mapping[tuple[int, str], str] = field(default_factory=dict)
    time_zone: str | None = None
    answers: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        columns = {name: _choice(role, ROLES, "column role") for name, role in self.columns.items()}
        units = {_choice(key, UNIT_CHOICES, "quantity with a unit"): unit for key, unit in self.units.items()}
        object.__setattr__(self, "columns", columns)
        object.__setattr__(self, "units", units)
        if self.date_order is not None:
            object.__setattr__(self, "date_order", _choice(self.date_order, DATE_ORDERS, "date order"))
        if self.time_zone is not None:
            object.__setattr__(self, "time_zone", _zone_name(self.time_zone))

    @property
    def summary(self) -> tuple[str, ...]:
        """What was corrected, such as "units" and "date order"."""
        return tuple(name.replace("_", " ") for name, given in vars(self).items() if given)

    def updated(self, *others: "ReadOptions") -> "ReadOptions":
        """These corrections together with the others, of which later ones win."""
        merged = dict(vars(self))
        for other in others:
            for name, given in vars(other).items():
                if given:
                    merged[name] = {**merged[name], **given} if isinstance(given, Mapping) else given
        return replace(self, **merged)


@cache
def time_zones() -> tuple[str, ...]:
    """The names that `ReadOptions.time_zone` accepts."""
    return tuple(sorted(available_timezones() - {"localtime", "Factory"}))


def _choice(written: str, choices: Collection[str], kind: str) -> str:
    choice = written.strip().lower()
    if choice not in choices:
        raise InputError(f"{quoted(written)} is not a {kind}. Use one of {', '.join(choices)}.")
    return choice


def _zone_name(written: str) -> str:
    wanted = written.strip().lower().replace(" ", "_")
    for name in time_zones():
        if name.lower() == wanted:
            return name
    raise InputError(
        f"{quoted(written)} is not a time zone. Use a name such as Europe/Berlin or America/Chicago."
    )
