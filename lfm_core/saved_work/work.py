"""`Work`: all that a user has done with some patients. The app and the command line both analyse one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.clinical.groups.cohort import Cohort, analyse_each, cohort_of, regrouped
from lfm_core.clinical.result import PatientResult, shown_with
from lfm_core.estimation.methods.running import Progress
from lfm_core.records.record import Record
from lfm_core.saved_work.sources import Sources


@dataclass(frozen=True, eq=False)
class Work:
    """Records, each with its settings, and the files they came from. `selected` is the position on show."""

    records: tuple[Record, ...]
    settings: tuple[AnalysisSettings, ...]
    sources: Sources = field(default_factory=Sources)
    selected: int = 0

    def by_settings(self) -> list[tuple[AnalysisSettings, list[int]]]:
        """Each distinct choice of settings, with the positions of its records."""
        found: list[tuple[AnalysisSettings, list[int]]] = []
        for position, settings in enumerate(self.settings):
            same = next((held for known, held in found if known is settings or known == settings), None)
            if same is None:
                found.append((settings, [position]))
            else:
                same.append(position)
        return found


def is_automatic(settings: AnalysisSettings) -> bool:
    """Whether nothing about the estimation was tuned."""
    return settings == untuned(settings)


def untuned(settings: AnalysisSettings) -> AnalysisSettings:
    """Automatic settings, with the units and the reference ranges of these."""
    return displayed_as(AnalysisSettings(), settings)


def displayed_as(settings: AnalysisSettings, shown: AnalysisSettings) -> AnalysisSettings:
    """These settings, with the units and the reference ranges of the others."""
    if (settings.units, settings.user_ranges) == (shown.units, shown.user_ranges):
        return settings
    return replace(settings, units=shown.units).with_user_ranges(shown.user_ranges)


def analyse_work(work: Work, progress: Progress, known: Mapping[int, PatientResult] | None = None) -> Cohort:
    """Analyse each patient under their own settings. `known` are results that need no fit, by position."""
    results = dict(known or {})
    choices = work.by_settings()
    for settings, positions in choices:
        waiting = [position for position in positions if position not in results]

        def report(done: float, before: int = len(results), count: int = len(waiting)) -> None:
            progress((before + done * count) / len(work.records))

        fitted = analyse_each([work.records[position] for position in waiting], settings, report)
        results.update(zip(waiting, fitted, strict=True))
    # One patient's tuning says nothing about the mean of several.
    common = choices[0][0] if len(choices) == 1 else untuned(choices[0][0])
    cohort = cohort_of([results[position] for position in range(len(work.records))], common)
    apart = sum(len(own) for settings, own in choices if displayed_as(settings, common) != common)
    return replace(cohort, tuned_apart=apart, file_warnings=tuple(work.sources.warnings))


def reusable(work: Work, earlier: Work, found: Cohort) -> dict[int, PatientResult]:
    """The results of `earlier` that still hold, by position: at most the name, group or units differ."""
    fitted = zip(earlier.records, earlier.settings, found.patients, strict=True)
    before = {id(old.time_h): (old, settings, result) for old, settings, result in fitted}
    results = {}
    for position, (record, settings) in enumerate(zip(work.records, work.settings, strict=True)):
        if (known := before.get(id(record.time_h))) is None:
            continue
        old, old_settings, result = known
        if _is_only_renamed(record, old) and displayed_as(old_settings, settings) == settings:
            results[position] = shown_with(regrouped(result, record), settings)
    return results


def _is_only_renamed(record: Record, old: Record) -> bool:
    """Whether two records differ in nothing but their name and group.

    The arrays are compared by identity: an edit keeps them, and only a new reading makes others.
    """
    others = {f.name for f in fields(Record)} - {"time_h", "values", "censoring", "patient_id", "group"}
    arrays = [(record.time_h, old.time_h), *((record.values[h], old.values[h]) for h in record.values)]
    return all(new is kept for new, kept in arrays) and all(
        getattr(record, n) == getattr(old, n) for n in others
    )
