"""One person's occasions: their names, and the change between two of them."""

from collections.abc import Sequence
from dataclasses import replace

from lfm_core.clinical.groups.before_after import FindingChange, changes
from lfm_core.clinical.groups.occasions import numbered, occasion_label
from lfm_core.clinical.groups.quantities import Scale
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words.parts import ABSENT, Table
from lfm_core.presentation.words.patient.sections import shown_notices
from lfm_core.presentation.words.study.quantity_words import difference_text, quantity_heading, value_text
from lfm_core.presentation.words.units import units_of
from lfm_core.presentation.words.wording import counted
from lfm_core.records.clock import date_at
from lfm_core.records.record import Notice

CHANGE_NOTE = (
    "* Beyond its uncertainty. For levels and indices, that is a healthy person's ordinary variation. "
    "For the rest it is only these two records' uncertainty; a person's days also differ by themselves."
)


def occasion_titles(occasions: Sequence[PatientResult]) -> list[str]:
    """The file's name for each, or else its date or number. No two are the same."""
    titles = []
    for number, result in enumerate(occasions, 1):
        record = result.analysis.record
        day = date_at(record, record.time_h[0]) if record.occasions_are_dated else None
        titles.append(occasion_label(record) or (day.isoformat() if day else numbered(number)))
    return titles if len(set(titles)) == len(titles) else [f"{n}. {t}" for n, t in enumerate(titles, 1)]


def other_occasions(result: PatientResult) -> dict[str, PatientResult]:
    """By title, all but the one that the result's own curves are of."""

    def span(fitted: PatientResult) -> tuple[float, ...] | None:
        profile = fitted.analysis.profile
        return tuple(profile.time_h[[0, -1]]) if profile else None

    titled = zip(occasion_titles(result.occasions), result.occasions, strict=True)
    return {title: occasion for title, occasion in titled if span(occasion) != span(result)}


def occasion_notices(occasions: Sequence[PatientResult]) -> list[Notice]:
    """Each warning once, with the occasions that it concerns unless those are all."""
    concerned: dict[Notice, list[str]] = {}
    for title, occasion in zip(occasion_titles(occasions), occasions, strict=True):
        for notice in shown_notices(occasion):
            concerned.setdefault(notice, []).append(title)
    return [
        notice
        if len(titles) == len(occasions)
        else replace(notice, message=f"{', '.join(titles)}: {notice.message}")
        for notice, titles in concerned.items()
    ]


def change_tables(occasions: Sequence[PatientResult]) -> list[Table]:
    """Each later occasion against the first."""
    return [change_table(occasions, 0, later) for later in range(1, len(occasions))]


def change_opening(occasions: Sequence[PatientResult], first: int, second: int) -> str:
    """One sentence on what the table shows."""
    found = [change for change in changes(occasions[first], occasions[second]) if change.value]
    clear = sum(map(_stands_out, found))
    return (
        f"{len(occasions)} occasions were fitted. Of {counted(len(found), 'finding')} compared here, "
        f"{clear or 'none'} changed beyond {'their' if clear > 1 else 'its'} uncertainty."
    )


def change_table(occasions: Sequence[PatientResult], first: int, second: int) -> Table:
    titles = occasion_titles(occasions)
    units = units_of(occasions[first].analysis)
    rows = [
        [
            quantity_heading(change.quantity, units),
            *(
                value if isinstance(value, str) else value_text(change.quantity, value.estimate, units)
                for value in (change.first, change.second)
            ),
            difference_text(change.quantity, change.value, units) + " *" * _stands_out(change)
            if change.value
            else ABSENT,
        ]
        for change in changes(occasions[first], occasions[second])
    ]
    headings = ["", titles[first], titles[second], "Change (95 % interval)"]
    return Table(f"From {titles[first]} to {titles[second]}", headings, rows, CHANGE_NOTE)


def _stands_out(change: FindingChange) -> bool:
    """On a clock, a whole day later is no change either."""
    none = (-24, 0, 24) if change.quantity.scale is Scale.CLOCK else (0,)
    return change.value is not None and not any(change.value.lower <= n <= change.value.upper for n in none)
