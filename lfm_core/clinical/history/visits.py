"""A record as a list of visits, each with its levels, medication, circumstances and indices."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from lfm_core.clinical.dynamic.surge import Surge
from lfm_core.clinical.dynamic.trh_test import TrhTest
from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.fit.outliers import without
from lfm_core.clinical.history.circumstances import Circumstances, Stage, circumstances_of
from lfm_core.clinical.history.indices import INDICES, UNSTEADY
from lfm_core.clinical.history.medication import Medication, Timeline
from lfm_core.clinical.history.visit_samples import SHORTEST_DAY_H, VisitSamples, samples_by_visit
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Kind, Record, SampleContext


@dataclass(frozen=True)
class Visit:
    """One draw, or a run of close samples with their mean levels. The fitted stretch is one visit.

    `levels` and `censoring` hold the hormones measured; a mean with an assay's limit in it is a limit.
    In a TRH test, TSH's level is the basal one. `context` gathers what the file says beside the samples.
    `clock_h` is the time of day of the levels; None if it is not known, or if they are a day's means.
    `indices` holds every key of INDICES, with None where `withheld` says why.
    """

    time_h: float
    end_h: float
    draws: int
    kind: Kind
    fitted: bool
    clock_h: float | None
    levels: Mapping[str, float]
    censoring: Mapping[str, int]
    context: SampleContext
    medication: Medication
    circumstances: Circumstances
    indices: Mapping[str, float | None]
    withheld: Mapping[str, str]
    trh_tests: tuple[TrhTest, ...]
    surge: Surge | None

    @property
    def stage(self) -> Stage:
        return self.circumstances.stage

    @property
    def age_years(self) -> float | None:
        return self.circumstances.age_years

    @property
    def interferents(self) -> tuple[str, ...]:
        return self.circumstances.interferents

    @property
    def is_days_mean(self) -> bool:
        return self.end_h - self.time_h > SHORTEST_DAY_H and not self.trh_tests

    @property
    def assumed_absent(self) -> dict[str, str]:
        """For each index that is given, the hormone of which nobody has said whether it is taken."""
        return {
            name: index.voided_by[0]
            for name, index in INDICES.items()
            if name not in self.withheld
            and index.voided_by
            and index.voided_by[0] not in self.medication.daily_doses
        }


def visits_of(analysis: Analysis) -> tuple[Visit, ...]:
    """Divide an analysed record into visits. Values that were left out as outliers count for nothing."""
    record = without(analysis.record, analysis.outliers)
    profile = analysis.profile
    fitted_span = None if profile is None else (float(profile.time_h[0]), float(profile.time_h[-1]))
    groups = samples_by_visit(record, fitted_span)
    contexts = [_shared_context(record, group.positions) for group in groups]
    circumstances = circumstances_of(record, [group.span[0] for group in groups], contexts)
    timeline = Timeline(record)
    unexplained = _unexplained_hormones(analysis)
    visits = (
        _visit(record, group, context, timeline.at(group.span), own, unexplained if group.is_fitted else ())
        for group, context, own in zip(groups, contexts, circumstances, strict=True)
    )
    return tuple(visit for visit in visits if visit.levels)


def _unexplained_hormones(analysis: Analysis) -> set[str | None]:
    """Name the thyroid hormones that the fit missed, as after an undeclared dose."""
    # With the generic model, a poor fit says nothing about the patient.
    if not analysis.settings.personalise:
        return set()
    return {notice.subject for notice in analysis.notices if notice.code == "poor_fit"} - {"tsh"}


def _visit(
    record: Record,
    group: VisitSamples,
    context: SampleContext,
    medication: Medication,
    circumstances: Circumstances,
    unexplained: Collection[str | None],
) -> Visit:
    levels, censoring = _levels(record, group)
    indices: dict[str, float | None] = dict.fromkeys(INDICES)
    withheld = {}
    for name, index in INDICES.items():
        if why := index.why_withheld(levels, censoring, medication, circumstances):
            withheld[name] = why
        elif any(hormone in unexplained for hormone in index.hormones):
            withheld[name] = UNSTEADY
        else:
            indices[name] = index.formula(*(levels[hormone] for hormone in index.hormones))
    return Visit(
        time_h=group.span[0],
        end_h=group.span[1],
        draws=len(set(record.time_h[group.positions].tolist())),
        kind=group.kind,
        fitted=group.is_fitted,
        clock_h=_clock_h(record, group) if context.has_clock else None,
        levels=levels,
        censoring=censoring,
        context=context,
        medication=medication,
        circumstances=circumstances,
        indices=indices,
        withheld=withheld,
        trh_tests=group.trh_tests,
        surge=None if medication.after_large_dose else group.surge,
    )


def _clock_h(record: Record, group: VisitSamples) -> float | None:
    """Give the time of day of a visit's levels: that of its basal sample, or of its only moment."""
    first_h, last_h = group.span
    if record.start_clock_h is None:
        return None
    if group.trh_tests:
        return (record.start_clock_h + float(group.trh_tests[0].series.time_h[0])) % 24
    return (record.start_clock_h + first_h) % 24 if last_h - first_h <= SHORTEST_DAY_H else None


def _levels(record: Record, group: VisitSamples) -> tuple[dict[str, float], dict[str, int]]:
    """Give each measured hormone's mean level, and whether that is an assay's limit."""
    levels = {}
    censoring = {}
    for hormone in HORMONES:
        present = group.positions[np.isfinite(record.values[hormone][group.positions])]
        if len(present):
            levels[hormone] = float(record.values[hormone][present].mean())
            censoring[hormone] = max(record.censoring[hormone][present].tolist(), key=abs)
    if group.trh_tests:
        series = group.trh_tests[0].series
        levels["tsh"] = float(series.tsh[0])
        censoring["tsh"] = int(series.censoring[0])
    return levels, censoring


def _shared_context(record: Record, positions: np.ndarray) -> SampleContext:
    """Gather what the file says beside any of a visit's samples. Where they differ, the earliest counts."""
    contexts = [record.contexts[position] for position in positions]
    if len(contexts) == 1:
        return contexts[0]
    ranges: dict[str, tuple[float | None, float | None]] = {}
    for context in reversed(contexts):
        ranges |= context.reference_ranges
    return SampleContext(
        reference_ranges=ranges,
        laboratory=next((context.laboratory for context in contexts if context.laboratory), None),
        occasion=next((context.occasion for context in contexts if context.occasion), None),
        has_clock=contexts[0].has_clock,
        age_years=next((context.age_years for context in contexts if context.age_years is not None), None),
        remarks=tuple(dict.fromkeys(remark for context in contexts for remark in context.remarks)),
    )
