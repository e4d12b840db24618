"""The data and settings that follow a visitor from page to page. They live in that visitor's session only.

The choice of units applies to all data. Reference ranges belong to the data that they were entered for,
since the next file may be a child's, or another laboratory's. Tuning belongs to the one patient that it was
made for.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import streamlit as st

from lfm_core.clinical.fit.analysis import Analysis, analyse
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.clinical.groups.cohort import Cohort, cohort_of, regrouped
from lfm_core.clinical.groups.occasions import with_occasions
from lfm_core.clinical.groups.summary import grouped_by
from lfm_core.clinical.result import PatientResult, shown_with, with_findings
from lfm_core.estimation.methods.running import Progress
from lfm_core.examples import DEFAULT_EXAMPLE, EXAMPLES
from lfm_core.records.record import Record
from lfm_core.saved_work.sources import Sources
from lfm_core.saved_work.work import Work, analyse_work, displayed_as, reusable

UPLOAD = "upload"
VIRTUAL = "virtual"
SESSION = "session"
AUTOMATIC = AnalysisSettings()
TrueTrh = Callable[[str | None, np.ndarray], np.ndarray | None]
Tunings = Sequence[AnalysisSettings | None]
UnitChoice = Literal["file", "si", "conventional"]
Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Dataset:
    """One or many patients. `title` and `origin` may be a user's text: show them through `plain`.

    `source` is a key of EXAMPLES, UPLOAD or VIRTUAL. `true_trh` takes a patient's id and times in hours.
    """

    source: str
    records: tuple[Record, ...]
    title: str
    origin: str
    true_trh: TrueTrh | None = None
    sources: Sources = field(default_factory=Sources)


@dataclass
class Session:
    """All that one visitor has open.

    `held` is the latest state of each source that was opened, so that a look at another loses nothing, and
    `ranges` are the reference ranges entered for each source. The last four fields keep the latest results,
    each with what it was computed from.
    """

    dataset: Dataset
    selected: int = 0
    held: dict[str, Dataset] = field(default_factory=dict)
    units: UnitChoice = "file"
    ranges: dict[str, Ranges] = field(default_factory=dict)
    tuned: dict[Record, AnalysisSettings] = field(default_factory=dict)
    analysed: tuple[AnalysisSettings, Analysis] | None = None
    found: tuple[Analysis, AnalysisSettings, PatientResult] | None = None
    cohort: tuple[Work, Cohort] | None = None
    grouped: tuple[Cohort, str, Cohort] | None = None

    @property
    def shared(self) -> AnalysisSettings:
        """The settings for the data on show."""
        return self.settings_for(self.dataset)

    def settings_for(self, data: Dataset) -> AnalysisSettings:
        """Automatic estimation, with the visitor's units and the ranges entered for these data."""
        return AnalysisSettings(units=self.units).with_user_ranges(self.ranges.get(data.source, {}))

    def tunings(self, data: Dataset) -> Tunings:
        """Each patient's tuning, or None where they have none."""
        return tuple(self.tuned.get(record) for record in data.records)

    def work(self, data: Dataset) -> Work:
        """These data with each patient's settings, as they are analysed and saved."""
        shared = self.settings_for(data)
        settings = tuple(displayed_as(tuned, shared) if tuned else shared for tuned in self.tunings(data))
        return Work(data.records, settings, data.sources, self.selected if data is self.dataset else 0)


def session() -> Session:
    """This visitor's session, which starts with the default example. Pages mostly use the functions below."""
    if SESSION not in st.session_state:
        first = example_dataset(DEFAULT_EXAMPLE)
        st.session_state[SESSION] = Session(first, held={first.source: first})
    return st.session_state[SESSION]


@st.cache_resource(show_spinner=False)
def example_dataset(name: str) -> Dataset:
    example = EXAMPLES[name]
    return Dataset(name, example.records(), example.title, example.origin, example.true_trh)


def dataset() -> Dataset:
    return session().dataset


def load(data: Dataset, selected: int = 0, tunings: Tunings = ()) -> None:
    """Make these the current patients, with any tuning that is given for them in their order."""
    now = session()
    now.dataset = data
    now.selected = selected
    now.held[data.source] = data
    kept = {record for held in now.held.values() for record in held.records}
    now.tuned = {record: tuned for record, tuned in now.tuned.items() if record in kept}
    now.tuned |= {record: tuned for record, tuned in zip(data.records, tunings, strict=False) if tuned}


def selected() -> int:
    return session().selected


def select(index: int) -> None:
    session().selected = index


def record() -> Record:
    return dataset().records[selected()]


def replace_records(data: Dataset, changed: Mapping[int, Record]) -> None:
    """Put edited records, say with a dose or a group, in these positions. Each keeps its tuning."""
    records = tuple(changed.get(position, record) for position, record in enumerate(data.records))
    load(replace(data, records=records), selected() if data is dataset() else 0, session().tunings(data))


def shared_settings() -> AnalysisSettings:
    """Automatic estimation, with the visitor's units and reference ranges: right for any patient."""
    return session().shared


def set_display(units: UnitChoice, ranges: Ranges, data: Dataset | None = None) -> None:
    """Set the units, and the user's own ranges for these data, by default those on show.

    Raises InputError for a range that cannot be one, and then changes nothing.
    """
    checked = AnalysisSettings(units=units).with_user_ranges(ranges)
    session().units = units
    session().ranges[(data or dataset()).source] = checked.user_ranges


def with_display(chosen: AnalysisSettings) -> AnalysisSettings:
    """These settings, with the visitor's units and reference ranges."""
    return displayed_as(chosen, shared_settings())


def settings() -> AnalysisSettings:
    """The selected patient's settings, with any tuning."""
    return with_display(session().tuned.get(record(), AUTOMATIC))


def is_tuned() -> bool:
    return record() in session().tuned


def tuned_count(data: Dataset) -> int:
    return sum(tuned is not None for tuned in session().tunings(data))


def tune(tuned: AnalysisSettings, result: Analysis | None = None) -> None:
    """Use these settings for the selected patient alone. `result` is their analysis, if it is at hand."""
    session().tuned[record()] = tuned
    if result is not None:
        session().analysed = (tuned, result)


def reset_tuning() -> None:
    session().tuned.pop(record(), None)


def result(progress: Progress | None = None) -> PatientResult:
    """The selected patient under `settings()`, computed once. Raises InputError as `analyse` does."""
    now = session()
    fitted = _analysed(progress)
    wanted = settings()
    if now.found is None or now.found[0] is not fitted:
        shown = replace(fitted, settings=with_display(fitted.settings))
        now.found = fitted, wanted, with_occasions(with_findings(shown), wanted, progress)
    elif now.found[1] != wanted:
        now.found = fitted, wanted, shown_with(now.found[2], wanted)
    return now.found[2]


def cohort(data: Dataset, progress: Progress) -> Cohort:
    """Each patient under their own settings. Only those who have changed are fitted again."""
    now = session()
    work = now.work(data)
    if now.cohort is None or (now.cohort[0].records, now.cohort[0].settings) != (work.records, work.settings):
        now.cohort = work, analyse_work(work, progress, reusable(work, *now.cohort) if now.cohort else {})
    return now.cohort[1]


def grouped(everyone: Cohort, column: str) -> Cohort:
    """The same results, in the groups that this column of the file names."""
    now = session()
    if now.grouped is None or now.grouped[0] is not everyone or now.grouped[1] != column:
        records = grouped_by([patient.analysis.record for patient in everyone.patients], column)
        patients = list(map(regrouped, everyone.patients, records))
        regrouping = replace(
            cohort_of(patients, everyone.settings),
            tuned_apart=everyone.tuned_apart,
            file_warnings=everyone.file_warnings,
        )
        now.grouped = everyone, column, regrouping
    return now.grouped[2]


def _analysed(progress: Progress | None) -> Analysis:
    """The selected patient's fit. A change of units or ranges needs no new one."""
    now = session()
    patient = record()
    wanted = settings()
    if (
        now.analysed is None
        or now.analysed[1].record is not patient
        or with_display(now.analysed[0]) != wanted
    ):
        now.analysed = (wanted, analyse(patient, wanted, progress=progress))
    return now.analysed[1]
