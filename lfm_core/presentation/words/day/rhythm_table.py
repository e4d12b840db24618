"""The cosines through a day's curves and samples, as a table."""

from lfm_core.clinical.findings.cosinor import Cosinor
from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.parts import ABSENT, Table
from lfm_core.presentation.words.units import units_of
from lfm_core.presentation.words.wording import number, with_interval

METHOD = (
    "Each row is the 24-hour cosine that follows that curve best. The amplitude is half its swing. A peak is "
    "given only if the rhythm stands out from slow drift; otherwise the cosine only describes this record."
)
AT_NIGHT = "Sleep at night is assumed, so a rhythm of TSH that peaks by day needs stronger evidence."


def rhythm_table(result: PatientResult) -> Table | None:
    """The cosinor of secretion and of each hormone; None if the samples do not go round the clock."""
    # TRH's amplitude rests on the pituitary's gain, and its crest is secretion's.
    shown = {name: fit for name, fit in result.findings.day.cosinors.items() if name != "trh"}
    if not shown:
        return None
    headings = ["", "Mean (mesor)", "Amplitude", "Peak, if a rhythm is proven"]
    rows = [_rhythm_row(result.analysis, name, fit) for name, fit in shown.items()]
    if result.analysis.record.start_clock_h is None:
        note = "With no time of day, peaks are in hours after the first sample."
        return Table("Daily rhythm (cosinor)", headings, rows, note, more=METHOD)
    return Table("Daily rhythm (cosinor)", headings, rows, more=f"{METHOD} {AT_NIGHT}")


def _rhythm_row(analysis: Analysis, name: str, cosinor: Cosinor) -> list[str]:
    units = units_of(analysis)
    factor = units.factor(name)
    peak = ABSENT
    if cosinor.peak_time_h:
        peak = with_interval(cosinor.peak_time_h, lambda time_h: wording.time_of_day(analysis.record, time_h))
    return [
        units.heading(name),
        number(cosinor.mesor * factor),
        with_interval(cosinor.amplitude, lambda size: number(round(size * factor, 4), 2)),
        peak,
    ]
