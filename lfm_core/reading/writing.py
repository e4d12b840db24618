"""CSV files that the reader reads back."""

import csv
import io
import math
from datetime import timedelta
from itertools import chain

from lfm_core.reading.cells.moments import DAY, HOUR
from lfm_core.reading.text import formula_safe
from lfm_core.records.hormones import LABELS, SI_UNITS
from lfm_core.records.record import Prescription, Record

_TEMPLATE = """\
# The example values are simulated. Replace them with your own and delete this line.
# One row per draw or dose. Leave a cell empty where there is no result. Write a limit as <0.01.
Patient,Date,Time,TSH (mIU/L),FT4 (pmol/L),FT3 (pmol/L),Levothyroxine (mcg),Liothyronine (mcg)
"""


def template() -> bytes:
    """A file to fill in, with one simulated day as its example."""
    lines = []
    for hour in range(8, 33, 2):
        tsh = 1.8 + 0.5 * math.cos(2 * math.pi * (hour - 2.5) / 24)
        ft3 = 5.0 + 0.15 * math.cos(2 * math.pi * (hour - 4) / 24)
        lines.append(f"Example,2025-01-{20 + hour // 24},{hour % 24:02}:00,{tsh:.2f},16.0,{ft3:.2f},,\n")
    return (_TEMPLATE + "".join(lines)).replace("\n", "\r\n").encode()


def write_record(record: Record) -> str:
    """The record as CSV. Times of day are kept to the second; notices are not written."""
    lines = [
        (time_h, _sample_cells(record, position)) for position, time_h in enumerate(record.time_h.tolist())
    ]
    for dose in record.doses:
        lines.append(
            (float(dose.time_h), {f"{dose.drug.title()} single dose (mcg)": repr(float(dose.micrograms))})
        )
    _add_standing_doses(record, lines)
    rows = [_draw_cells(record, time_h) | cells for time_h, cells in sorted(lines, key=lambda line: line[0])]
    headings = dict.fromkeys(chain(_draw_cells(record, 0.0), *(cells for _, cells in lines)))
    output = io.StringIO()
    if record.simulated:
        output.write("# These values are simulated.\n")
    writer = csv.writer(output, lineterminator="\n")
    # Two standing doses may share a name, so the key carries a count after a tab.
    writer.writerow(heading.partition("\t")[0] for heading in headings)
    writer.writerows([row.get(heading, "") for heading in headings] for row in rows)
    return output.getvalue()


def _sample_cells(record: Record, position: int) -> dict[str, str]:
    """The results and ranges of one sample, with its laboratory and occasion, by heading."""
    context = record.contexts[position]
    cells = {}
    for hormone in record.measured:
        name = f"{LABELS[hormone]} derived from total" if hormone in record.from_total else LABELS[hormone]
        cells[f"{name} ({SI_UNITS[hormone]})"] = _result_text(record, hormone, position)
    for hormone, (low, high) in context.reference_ranges.items():
        one_sided = f"<{high:g}" if low is None else f">{low:g}"
        cells[f"{LABELS[hormone]} range"] = one_sided if low is None or high is None else f"{low:g}-{high:g}"
    labels = {"Laboratory": context.laboratory, "Occasion": context.occasion}
    return cells | {heading: formula_safe(text) for heading, text in labels.items() if text}


def _add_standing_doses(record: Record, lines: list[tuple[float, dict[str, str]]]) -> None:
    """Add each standing dose to the first line, or a drug's prescriptions where they say more than that."""
    (first_h, first) = lines[0]
    samples = dict(lines[: len(record.time_h)])
    for count, dose in enumerate(record.daily_doses):
        if _is_as_standing(record, dose.drug):
            clock = _clock_text(round(dose.clock_h * HOUR))
            first[f"{dose.drug.title()} at {clock} (mcg/day)\t{count}"] = repr(float(dose.micrograms))
    for entry in record.prescriptions:
        if not _is_as_standing(record, entry.drug):
            time_h = first_h if entry.time_h is None else float(entry.time_h)
            if entry.is_change or time_h not in samples:
                lines.append((time_h, _prescription_cell(entry)))
            else:
                samples[time_h].update(_prescription_cell(entry))


def _prescription_cell(entry: Prescription) -> dict[str, str]:
    amount = "yes" if entry.micrograms_per_day is None else repr(float(entry.micrograms_per_day))
    name = f"{entry.drug.title()} changed to" if entry.is_change else entry.drug.title()
    return {f"{name} (mcg/day)": amount}


def _is_as_standing(record: Record, drug: str) -> bool:
    standing = sum(dose.micrograms for dose in record.daily_doses if dose.drug == drug)
    entries = (entry for entry in record.prescriptions if entry.drug == drug)
    return all(standing and entry.micrograms_per_day == standing and not entry.is_change for entry in entries)


def _draw_cells(record: Record, time_h: float) -> dict[str, str]:
    """The cells that say when and whose a row is, by heading."""
    cells = {"Elapsed time (h)": repr(time_h)}
    seconds = round(((record.start_clock_h or 0.0) + time_h) * HOUR)
    if record.start_date is not None:
        cells["Date"] = (record.start_date + timedelta(seconds // DAY)).isoformat()
    if record.start_clock_h is not None:
        cells["Clock time"] = _clock_text(seconds)
    if record.patient_id is not None:
        cells["Patient"] = formula_safe(record.patient_id)
    if record.group is not None:
        cells["Group"] = formula_safe(record.group)
    return cells


def _clock_text(seconds: int) -> str:
    minutes, second = divmod(seconds % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def _result_text(record: Record, hormone: str, position: int) -> str:
    value = float(record.values[hormone][position])
    sign = {-1: "<", 0: "", 1: ">"}[int(record.censoring[hormone][position])]
    return "" if math.isnan(value) else f"{sign}{value!r}"
