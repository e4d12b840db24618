"""A patient's occasions: the densely sampled stretches of one record, each fitted by itself."""

from dataclasses import replace

import numpy as np

from lfm_core.clinical.dynamic.trh_test import LONGEST_TEST_H
from lfm_core.clinical.fit.analysis import Analysis, analyse
from lfm_core.clinical.fit.outliers import without
from lfm_core.clinical.fit.sampling import fitted_span
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.clinical.result import Findings, PatientResult, with_findings
from lfm_core.errors import InputError, report_unexpected
from lfm_core.estimation.methods.running import Progress
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Kind, Notice, Record

# The reason of the warning that a record has samples besides those of its curves.
OUTSIDE_STRETCH = "outside_stretch"
# More names than this in one record number its draws.
MOST_NAMES = 200


def with_occasions(
    result: PatientResult, settings: AnalysisSettings, progress: Progress | None = None
) -> PatientResult:
    """Add a result for each stretch that can be fitted.

    `settings` are those that were asked for, since the result's own hold what its one stretch taught.
    """
    if result.analysis.status == "levels_only":
        return result
    masks = stretch_masks(without(result.analysis.record, result.analysis.outliers))
    occasions = []
    for done, mask in enumerate(masks, 1):
        occasions.append(result if mask.all() else _occasion(result.analysis, mask, settings))
        if progress:
            progress(done / len(masks))
    if not any(occasion.analysis.profile for occasion in occasions):
        return result
    # A failed stretch keeps its place among fitted ones, so that the others keep their numbers.
    return replace(result, occasions=tuple(occasions))


def stretch_masks(record: Record) -> list[np.ndarray]:
    """Mark the samples of each stretch that can be fitted, in time order. Each lies in one named occasion."""
    named = [mask for part in named_masks(record).values() for mask in _stretches(record, part)]
    # Names that leave nothing to fit number the draws, and not the occasions.
    masks = named or _stretches(record, np.ones(len(record.time_h), dtype=bool))
    return sorted(masks, key=lambda mask: int(np.argmax(mask)))


def named_masks(record: Record) -> dict[str | None, np.ndarray]:
    """Mark the samples under each name that the file gives to an occasion, in time order."""
    names = np.array([context.occasion for context in record.contexts], dtype=object)
    if len(distinct := dict.fromkeys(names)) > MOST_NAMES:
        return {None: np.ones(len(names), dtype=bool)}
    return {name: names == name for name in distinct}


def occasion_name(record: Record) -> str | None:
    """Give the name of the occasion that all these samples share, if they do."""
    names = {context.occasion for context in record.contexts}
    return names.pop() if len(names) == 1 else None


def occasion_label(record: Record) -> str | None:
    """Give the occasion's name so that it reads by itself, which a bare number does not."""
    name = occasion_name(record)
    return numbered(name) if name and name.isdecimal() else name


def numbered(number: int | str) -> str:
    return f"Occasion {number}"


def part_of(record: Record, mask: np.ndarray) -> Record:
    """Select samples, with their times unchanged, and with those of the user's choices that suit a part."""
    part = record.select(mask)
    first = part.time_h[0] - LONGEST_TEST_H
    last = part.time_h[-1] + LONGEST_TEST_H
    injections = tuple(time_h for time_h in record.injections_h if first <= time_h <= last)
    kind = record.kind if record.kind in (Kind.DAY, Kind.TRH_TEST, Kind.SURGE_TEST) else None
    return replace(part, kind=kind, injections_h=injections)


def failure(record: Record, settings: AnalysisSettings, error: Exception) -> PatientResult:
    """Make the result of an analysis that raised this error."""
    if isinstance(error, InputError):
        cause = Notice("unusable", str(error))
    else:
        cause = Notice("failed", report_unexpected(error))
    outliers = {hormone: np.zeros(len(record.time_h), dtype=bool) for hormone in HORMONES}
    analysis = Analysis(record, "failed", (cause, *record.notices), settings, outliers)
    return PatientResult(analysis, Findings())


def _stretches(record: Record, part: np.ndarray) -> list[np.ndarray]:
    """Find the best stretch, and in turn the best of what lies before it and after it."""
    time_h = record.time_h
    found = []
    waiting = [part]
    while waiting:
        rest = waiting.pop()
        if rest.any() and (span := fitted_span(record.select(rest))):
            found.append(rest & (time_h >= span[0]) & (time_h <= span[1]))
            waiting += [rest & (time_h < span[0]), rest & (time_h > span[1])]
    return found


def _occasion(whole: Analysis, mask: np.ndarray, settings: AnalysisSettings) -> PatientResult:
    """Give one stretch its result, from the fit of the whole record if that was of this stretch."""
    record = part_of(whole.record, mask)
    if _has_fitted(whole, mask):
        notices = tuple(notice for notice in whole.notices if notice.reason != OUTSIDE_STRETCH)
        outliers = {hormone: wild[mask] for hormone, wild in whole.outliers.items()}
        return with_findings(replace(whole, record=record, notices=notices, outliers=outliers))
    try:
        return with_findings(analyse(record, settings))
    except InputError as error:
        return failure(record, settings, error)


def _has_fitted(whole: Analysis, mask: np.ndarray) -> bool:
    """Tell whether the analysis is of just these samples, and warns of no outlier among the others."""
    if whole.profile is None or any(wild[~mask].any() for wild in whole.outliers.values()):
        return False
    time_h = whole.record.time_h
    grid = whole.profile.time_h
    return bool(np.array_equal(mask, (time_h >= grid[0]) & (time_h <= grid[-1])))
