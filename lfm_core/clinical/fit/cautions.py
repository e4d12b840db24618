"""What the data cannot support, in plain words."""

from collections.abc import Mapping

import numpy as np

from lfm_core.clinical.fit.profile import Profile, outside
from lfm_core.clinical.fit.sampling import FEWEST_SAMPLES, dense_runs
from lfm_core.clinical.fit.t3_pool import takes_t3
from lfm_core.records.clock import describe_time
from lfm_core.records.hormones import HORMONES, LABELS, SI_UNITS
from lfm_core.records.record import Notice, Record
from lfm_core.records.units import si_factor

LOW_TSH = 0.1
MOST_LISTED = 4
WHAT_WOULD_DO = (
    f"A curve needs at least {FEWEST_SAMPLES} TSH samples in a row, at most 4 hours apart; "
    "hourly samples for 24 hours show the daily rhythm well."
)


def about_outliers(record: Record, outliers: Mapping[str, np.ndarray]) -> list[Notice]:
    notices = []
    for hormone in HORMONES:
        unit = record.written_units.get(hormone, SI_UNITS[hormone])
        written = record.values[hormone] / si_factor(hormone, unit)
        wild = zip(record.time_h[outliers[hormone]], written[outliers[hormone]], strict=True)
        if listed := [f"{value:.4g} {unit} at {describe_time(record, time)}" for time, value in wild]:
            message = (
                f"{LABELS[hormone]} {_list(listed)}: too far from the neighbouring samples, so "
                "left out. A slipped decimal point or another unit is a common cause; check the value."
            )
            notices.append(Notice("outlier", message, hormone))
    return notices


def why_no_curve(record: Record) -> Notice:
    present, signs = np.isfinite(record.values["tsh"]), record.censoring["tsh"]
    if not present.any():
        return Notice(
            "too_sparse", f"TRH is inferred from TSH, and there is no TSH result. {WHAT_WOULD_DO}", "trh"
        )
    if signs[present].all() or dense_runs(record.time_h[present]):
        sides = {frozenset([-1]): "below the assay's limit", frozenset([1]): "above the assay's limit"}
        side = sides.get(frozenset(signs[signs != 0].tolist()), "beyond the limits of the assay")
        extent = "throughout" if signs[present].all() else "in too many samples"
        message = f"TSH is {side} {extent}, so TRH cannot be inferred. Only the levels are shown."
        return Notice("censored", message, "trh")
    return Notice(
        "too_sparse", f"The samples are too few or too far apart for a TRH curve. {WHAT_WOULD_DO}", "trh"
    )


def about_curve(record: Record, stretch: Record, profile: Profile) -> list[Notice]:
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
        cause = "beyond the assay's limit or " * (not outside(profile.gaps, limited).all())
        message = (
            f"TSH was {cause}not measured closely enough {spans}. "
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
    if len(items) > MOST_LISTED:
        return f"{', '.join(items[:MOST_LISTED])} and {len(items) - MOST_LISTED} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
