"""Many patients at once: each one's result, their summary, the mean profile of each group, and the study.

`analyse_cohort` is the entry point. It fits the patients, in other processes where that pays, and the Cohort
works out its summary and its comparisons when they are first asked for.
"""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future, as_completed
from contextlib import closing
from dataclasses import dataclass, field, replace

from lfm_core.cached import cached_property
from lfm_core.clinical.fit.analysis import analyse, fitted_stretch
from lfm_core.clinical.fit.sampling import FEWEST_SAMPLES
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.clinical.groups.mean_record import mean_record
from lfm_core.clinical.groups.occasions import failure, with_occasions
from lfm_core.clinical.groups.study import Study, study_of
from lfm_core.clinical.groups.subgroups import identities_of
from lfm_core.clinical.groups.summary import Distribution, summary_of
from lfm_core.clinical.groups.workers import WorkerPool, usable_cores
from lfm_core.clinical.result import PatientResult, with_findings
from lfm_core.estimation.methods.running import Progress
from lfm_core.records.record import Notice, Record

# A worker takes as long to start as the fits of about this many samples take.
SAMPLES_PER_WORKER = 125


@dataclass(frozen=True, eq=False)
class Cohort:
    """The results of one or more patients.

    To stay small, each analysis comes without its `estimate` and without its profile's `draws`.

    Attributes:
        patients: Each patient's result, in the order given.
        mean: The fitted mean day of those with a curve, if any. It has no visits, since indices of mixed
            patients would mean nothing. Groups are never pooled, so with groups it is the first one's.
        group_means: Each group's mean day, by the group's name.
        asked: The settings that were asked for, if they are known.
        tuned_apart: How many patients were fitted with settings of their own, in place of those.
        file_warnings: The warnings that concern a file and no one patient, each with the file's name.
    """

    patients: tuple[PatientResult, ...]
    mean: PatientResult | None = None
    group_means: Mapping[str, PatientResult] = field(default_factory=dict)
    asked: AnalysisSettings | None = None
    tuned_apart: int = 0
    file_warnings: tuple[tuple[str, Notice], ...] = ()

    @property
    def settings(self) -> AnalysisSettings:
        """The settings that were asked for. Each patient's own also hold what was learned from them."""
        return self.asked or self.patients[0].analysis.settings

    @property
    def means(self) -> list[PatientResult]:
        """The mean day of each group, or of everyone."""
        return list(self.group_means.values()) or list(filter(None, [self.mean]))

    @cached_property
    def study(self) -> Study:
        """The groups and occasions, and the comparisons between them."""
        return study_of(self.patients)

    @cached_property
    def summary(self) -> Mapping[str, Distribution]:
        """Each hormone's distribution over the people. It is empty for one person."""
        people = dict(zip(identities_of(self.patients), self.patients, strict=True))
        return summary_of(people.values()) if len(people) > 1 else {}

    @cached_property
    def group_summaries(self) -> Mapping[str, Mapping[str, Distribution]]:
        """The same for each group, in their order in the file."""
        return {name: summary_of(members) for name, members in _by_group(self.patients).items() if name}


def analyse_cohort(
    records: Iterable[Record],
    settings: AnalysisSettings | None = None,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Cohort:
    """Analyse each record, and fit the mean day of each group.

    Args:
        records: One for each patient, as `read` gives them.
        settings: The choices for everyone. By default all are automatic.
        executor: Where to run the fits, such as Dask's `client.get_executor()`. It is left running. Without
            one, many patients are spread over the cores by processes, and a few are fitted in this one.
        progress: A function that is told the fraction done, in the caller's thread.

    Returns:
        The Cohort. Whatever goes wrong for one patient gives that patient the status "failed".
    """
    settings = settings or AnalysisSettings()
    report = progress or (lambda done: None)
    cohort = cohort_of(analyse_each(tuple(records), settings, report, executor), settings)
    report(1.0)
    return cohort


def analyse_each(
    records: Sequence[Record], settings: AnalysisSettings, report: Progress, executor: Executor | None = None
) -> list[PatientResult]:
    """Analyse each record. One too short for any curve stays in this process, since sending it costs more."""
    long = [record for record in records if len(record.time_h) >= FEWEST_SAMPLES]
    short = [record for record in records if len(record.time_h) < FEWEST_SAMPLES]
    workers = min(usable_cores(), len(long), sum(len(record.time_h) for record in long) // SAMPLES_PER_WORKER)
    if not long or (executor is None and workers <= 1):
        return _in_turn(records, settings, report)
    report_long = _part_of_the_work(report, 0, len(long), len(records))
    if executor is not None:
        fitted = iter(_on_executor(long, settings, executor, report_long))
    else:
        with closing(WorkerPool(workers, __name__)) as pool:
            fitted = iter(_on_executor(long, settings, pool, report_long))
    others = iter(_in_turn(short, settings, _part_of_the_work(report, len(long), len(short), len(records))))
    return [next(fitted if len(record.time_h) >= FEWEST_SAMPLES else others) for record in records]


def cohort_of(patients: Sequence[PatientResult], settings: AnalysisSettings) -> Cohort:
    """Make a cohort of patients who are already fitted, by fitting their mean days."""
    members = _by_group(patients)
    if not any(members):
        return Cohort(tuple(patients), _mean_result(patients, settings), asked=settings)
    means = {
        name: mean for name, own in members.items() if name and (mean := _mean_result(own, settings, name))
    }
    first = next(iter(means.values()), None)
    if first and len(members) > 1:
        message = f"Groups are not pooled, so this is the mean of {first.analysis.record.group} alone."
        notices = (*first.analysis.notices, Notice("one_group", message))
        first = replace(first, analysis=replace(first.analysis, notices=notices))
    return Cohort(tuple(patients), first, means, settings)


def regrouped(result: PatientResult, record: Record) -> PatientResult:
    """Give a result the name and the group of this record, which otherwise equals its own."""
    own = replace(result.analysis.record, patient_id=record.patient_id, group=record.group)
    occasions = tuple(regrouped(occasion, record) for occasion in result.occasions)
    return replace(result, analysis=replace(result.analysis, record=own), occasions=occasions)


def _by_group(patients: Sequence[PatientResult]) -> dict[str | None, list[PatientResult]]:
    members: dict[str | None, list[PatientResult]] = {}
    for patient in patients:
        members.setdefault(patient.analysis.record.group or None, []).append(patient)
    return members


def _mean_result(
    patients: Sequence[PatientResult], settings: AnalysisSettings, group: str | None = None
) -> PatientResult | None:
    """Fit the mean of these patients' sampled days. None if there are too few."""
    stretches = [fitted_stretch(patient.analysis) for patient in patients if patient.analysis.profile]
    record = mean_record(stretches)
    if record is None:
        return None
    record = replace(record, written_units=stretches[0].written_units)
    if group:
        record = replace(record, patient_id=f"{record.patient_id} ({group})", group=group)
    if any(len(patient.occasions) > 1 for patient in patients):
        message = "Each patient counts with one occasion: the most densely sampled, and the latest of equals."
        record = replace(record, notices=(*record.notices, Notice("one_occasion", message)))
    result = _patient_result(record, settings)
    return replace(result, findings=replace(result.findings, visits=(), changes=()), occasions=())


def _part_of_the_work(report: Progress, before: int, count: int, total: int) -> Progress:
    """Turn the progress of `count` patients, who come after `before` others, into that of all `total`."""
    return lambda done: report((before + done * count) / total)


def _in_turn(records: Sequence[Record], settings: AnalysisSettings, report: Progress) -> list[PatientResult]:
    results = []
    for before, record in enumerate(records):
        report_own = _part_of_the_work(report, before, 1, len(records))
        results.append(_patient_result(record, settings, report_own))
        report_own(1.0)
    return results


def _on_executor(
    records: Sequence[Record], settings: AnalysisSettings, executor: Executor, report: Progress
) -> list[PatientResult]:
    futures = [executor.submit(_patient_result, record, settings) for record in records]
    try:
        for done, _ in enumerate(as_completed(futures), 1):
            report(done / len(records))
    finally:
        for future in futures:
            future.cancel()
    return [_collected(future, record, settings) for future, record in zip(futures, records, strict=True)]


def _collected(future: Future, record: Record, settings: AnalysisSettings) -> PatientResult:
    try:
        result = future.result()
    except Exception as error:
        return failure(record, settings, error)
    # The caller's own record, and not the copy that travelled.
    return replace(result, analysis=replace(result.analysis, record=record))


def _patient_result(
    record: Record, settings: AnalysisSettings, progress: Progress | None = None
) -> PatientResult:
    try:
        result = with_occasions(with_findings(analyse(record, settings, progress=progress)), settings)
    except Exception as error:
        return failure(record, settings, error)
    return _slim(result)


def _slim(result: PatientResult) -> PatientResult:
    """Drop the estimator's own result and the random draws, which are most of a result's size."""
    profile = result.analysis.profile and result.analysis.profile.without_draws()
    analysis = replace(result.analysis, profile=profile, estimate=None)
    return replace(result, analysis=analysis, occasions=tuple(map(_slim, result.occasions)))
