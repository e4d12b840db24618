"""Notices on what the data cannot support: values that were left out, a missing curve, and a curve's gaps.

Whether the model explains the samples is judged in `quality`.
"""

from collections.abc import Mapping

import numpy as np

from lfm_core.clinical.fit.profile import Profile, outside
from lfm_core.clinical.fit.sampling import FEWEST_SAMPLES, dense_runs
from lfm_core.clinical.fit.t3_pool import takes_t3
from lfm_core.records.clock import describe_time
from lfm_core.records.hormones import HORMONES, LABELS, SI_UNITS
from lfm_core.records.phrases import listed
from lfm_core.records.record import Notice, Record
from lfm_core.records.units import si_factor

# In mIU/L. Results with two decimals have a single significant digit below this.
LOW_TSH = 0.1
# A notice names this many values or spans, and counts the rest.
MOST_LISTED = 4
WHAT_WOULD_DO = (
    f"A curve needs at least {FEWEST_SAMPLES} TSH samples in a row, at most 4 hours apart; "
    "hourly samples for 24 hours show the daily rhythm well."
)


def about_outliers(record: Record, outliers: Mapping[str, np.ndarray]) -> list[Notice]:
    """A notice for each hormone that has wild values, which quotes them in the file's own unit."""
    notices = []
    for hormone in HORMONES:
        wild = outliers[hormone]
        if not wild.any():
            continue
        unit = record.written_units.get(hormone, SI_UNITS[hormone])
        written = record.values[hormone][wild] / si_factor(hormone, unit)
        times = [describe_time(record, time_h) for time_h in record.time_h[wild]]
        values = [f"{value:.4g} {unit} at {time}" for value, time in zip(written, times, strict=True)]
        message = (
            f"{LABELS[hormone]} {_list(values)}: too far from the neighbouring samples, so "
            "left out. A slipped decimal point or another unit is a common cause; check the value."
        )
        notices.append(Notice("outlier", message, hormone))
    return notices


def why_no_curve(record: Record) -> Notice:
    """The reason why a record without a dense run of exact TSH results gets no curve."""
    present = np.isfinite(record.values["tsh"])
    signs = record.censoring["tsh"]
    if not present.any():
        message = f"TRH is inferred from TSH, and there is no TSH result. {WHAT_WOULD_DO}"
        return Notice("too_sparse", message, "trh")
    if not (signs[present].all() or dense_runs(record.time_h[present])):
        message = f"The samples are too few or too far apart for a TRH curve. {WHAT_WOULD_DO}"
        return Notice("too_sparse", message, "trh")
    if (signs <= 0).all():
        side = "below the assay's limit"
    elif (signs >= 0).all():
        side = "above the assay's limit"
    else:
        side = "beyond the limits of the assay"
    extent = "throughout" if signs[present].all() else "in too many samples"
    message = f"TSH is {side} {extent}, so TRH cannot be inferred. Only the levels are shown."
    return Notice("censored", message, "trh")


def about_curve(record: Record, stretch: Record, profile: Profile) -> list[Notice]:
    """What limits the reading of the curves that were fitted to `stretch`, a part of the record."""
    notices = []
    if left_out := len(record.time_h) - len(stretch.time_h):
        message = (
            f"These curves are of the stretch {_span(record, *stretch.time_h[[0, -1]])}. "
            f"{left_out} other {'sample lies' if left_out == 1 else 'samples lie'} outside it."
        )
        notices.append(Notice("gap", message, "trh", "outside_stretch"))
    if profile.gaps:
        spans = _list([_span(record, *gap) for gap in profile.gaps])
        limited = stretch.time_h[stretch.censoring["tsh"] != 0]
        cause = "not measured closely enough"
        if not outside(profile.gaps, limited).all():
            cause = f"beyond the assay's limit or {cause}"
        message = (
            f"TSH was {cause} {spans}. "
            "There the curves are the model's guess, and the findings leave them out."
        )
        notices.append(Notice("gap", message, "trh"))
    if np.nanmedian(stretch.values["tsh"]) < LOW_TSH:
        message = (
            f"TSH is below {LOW_TSH} mIU/L, where assays are imprecise and the pituitary hardly responds "
            "to TRH. Read the TRH curve with caution."
        )
        notices.append(Notice("low_tsh", message, "trh"))
    if takes_t3(stretch):
        message = (
            "Liothyronine holds TSH back within hours. The model leaves that out, so a fall of the curves "
            "after a tablet is feedback on the pituitary, and not TRH."
        )
        notices.append(Notice("feedback", message, "trh"))
    return notices


def _span(record: Record, start: float, end: float) -> str:
    return f"from {describe_time(record, start)} to {describe_time(record, end)}"


def _list(items: list[str]) -> str:
    """The items as a list in words, such as "a, b and c"."""
    if len(items) > MOST_LISTED:
        return f"{', '.join(items[:MOST_LISTED])} and {len(items) - MOST_LISTED} more"
    return listed(items)
