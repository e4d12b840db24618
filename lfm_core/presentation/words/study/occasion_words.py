"""One person's occasions: their names, and the change between two of them."""

from collections.abc import Sequence
from dataclasses import replace

from lfm_core.clinical.groups.before_after import FindingChange, changes
from lfm_core.clinical.groups.occasions import numbered, occasion_label
from lfm_core.clinical.groups.quantities import Finding, Quantity, Scale
from lfm_core.clinical.history.indices import INDICES
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words.parts import ABSENT, Cell, Table
from lfm_core.presentation.words.patient.sections import shown_notices
from lfm_core.presentation.words.study.quantity_words import difference_text, quantity_heading, value_text
from lfm_core.presentation.words.study.study_words import OF_THE_NIGHT
from lfm_core.presentation.words.units import Units, units_of
from lfm_core.records.clock import date_at
from lfm_core.records.phrases import listed
from lfm_core.records.record import Notice

NAMES_IN_A_SENTENCE = {
    "secretion_night_to_day": "the night's share of secretion",
    "surge_percent": "the nocturnal surge",
    "secretion_amplitude": "the daily swing of secretion",
    "secretion_peak_clock_h": "the rhythm's peak",
    "trh_peak_clock_h": "the peak of TRH",
    "pulses_per_day": "the number of pulses",
    "pulsatile_share": "the share secreted in pulses",
    "trh_test_fold": "the response to TRH",
}
WHICH_UNCERTAINTY = (
    "For levels and indices, the uncertainty is a healthy adult's ordinary variation. For the other findings "
    "it is only that of these two records, although a person's days also differ by themselves."
)


def occasion_titles(occasions: Sequence[PatientResult]) -> list[str]:
    """Title each occasion by the file's name for it, or else its date or number. No two are the same."""
    titles = []
    for number, result in enumerate(occasions, 1):
        record = result.analysis.record
        day = date_at(record, record.time_h[0]) if record.occasions_are_dated else None
        titles.append(occasion_label(record) or (day.isoformat() if day else numbered(number)))
    return titles if len(set(titles)) == len(titles) else [f"{n}. {t}" for n, t in enumerate(titles, 1)]


def other_occasions(result: PatientResult) -> dict[str, PatientResult]:
    """Give the occasions by their titles, without the one that the result's own curves are of."""

    def span(fitted: PatientResult) -> tuple[float, ...] | None:
        profile = fitted.analysis.profile
        return tuple(profile.time_h[[0, -1]]) if profile else None

    titled = zip(occasion_titles(result.occasions), result.occasions, strict=True)
    return {title: occasion for title, occasion in titled if span(occasion) != span(result)}


def occasion_notices(occasions: Sequence[PatientResult]) -> list[Notice]:
    """Give each warning once, with the occasions that it concerns unless those are all."""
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
    """Compare each later occasion with the first."""
    return [change_table(occasions, 0, later) for later in range(1, len(occasions))]


def change_opening(occasions: Sequence[PatientResult], first: int, second: int) -> str:
    """Say in one sentence which findings clearly differ between two occasions. The levels come first."""
    titles = occasion_titles(occasions)
    clear = [change for change in changes(occasions[first], occasions[second]) if _stands_out(change)]
    # An index only repeats what its levels did, and one finding on the night stands for the others.
    keys = {change.quantity.key for change in clear}
    repeated = {*INDICES, *[key for key in OF_THE_NIGHT if key in keys][1:]}
    clear = [change for change in clear if change.quantity.key not in repeated]
    clear.sort(key=lambda change: change.quantity.hormone is None)
    moves = listed([_move_text(change) for change in clear]) or "no finding changed beyond its uncertainty"
    return f"From “{titles[first]}” to “{titles[second]}”, {moves}."


def _move_text(change: FindingChange) -> str:
    """Say which way a finding went, as in "TSH fell"."""
    assert change.value is not None
    quantity = change.quantity
    less, more = ("came earlier", "came later") if quantity.scale is Scale.CLOCK else ("fell", "rose")
    name = NAMES_IN_A_SENTENCE.get(quantity.key, quantity.label)
    return f"{name} {more if change.value.estimate > 0 else less}"


def change_table(occasions: Sequence[PatientResult], first: int, second: int) -> Table:
    """Set two occasions' findings side by side, with each change and its interval."""
    titles = occasion_titles(occasions)
    units = units_of(occasions[first].analysis)
    rows = [_change_row(change, units) for change in changes(occasions[first], occasions[second])]
    headings = ["", titles[first], titles[second], "Change (95 % interval)"]
    title = f"From {titles[first]} to {titles[second]}"
    return Table(title, headings, rows, "* Beyond its uncertainty.", WHICH_UNCERTAINTY)


def _change_row(change: FindingChange, units: Units) -> list[str]:
    quantity = change.quantity
    difference = difference_text(quantity, change.value, units) if change.value else ABSENT
    return [
        quantity_heading(quantity, units),
        _finding_text(quantity, change.first, units),
        _finding_text(quantity, change.second, units),
        Cell(f"{difference}\N{NO-BREAK SPACE}*", marked=True) if _stands_out(change) else difference,
    ]


def _finding_text(quantity: Quantity, finding: Finding, units: Units) -> str:
    return finding if isinstance(finding, str) else value_text(quantity, finding.estimate, units)


def _stands_out(change: FindingChange) -> bool:
    """Tell whether a change's interval excludes no change. On a clock, a whole day later is none either."""
    if change.value is None:
        return False
    no_change = (-24, 0, 24) if change.quantity.scale is Scale.CLOCK else (0,)
    return not any(change.value.lower <= step <= change.value.upper for step in no_change)
