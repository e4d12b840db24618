"""One patient's analysis, with all that it shows.

`with_findings` is the step after the fit: it adds the visits, their changes, a fitted day's findings, and the
warnings that depend on them. Everything in `presentation` starts from its PatientResult.
"""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lfm_core.clinical.dynamic import late_response
from lfm_core.clinical.dynamic.surge import Surge
from lfm_core.clinical.dynamic.trh_test import TrhTest
from lfm_core.clinical.findings import DayFindings, day_findings
from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.clinical.history import cautions, kinds
from lfm_core.clinical.history.changes import Change, changes_of
from lfm_core.clinical.history.tsh_ft4_line import Line, NoLine, personal_line
from lfm_core.clinical.history.visits import Visit, visits_of
from lfm_core.records.record import Kind


@dataclass(frozen=True)
class Findings:
    """What a record shows: the fitted `day`, the `visits`, and the personal TSH-FT4 `line`.

    `changes` has an entry for each visit. `kind` is None if the analysis stopped before it was known.
    """

    day: DayFindings = field(default_factory=DayFindings)
    visits: tuple[Visit, ...] = ()
    kind: Kind | None = None
    changes: tuple[Mapping[str, Change], ...] = ()
    line: Line | NoLine = NoLine.FEW_PAIRS

    @property
    def main_visit(self) -> Visit | None:
        """The fitted stretch, or else the latest visit."""
        return next(iter(self._main_first), None)

    @property
    def trh_test(self) -> TrhTest | None:
        """The fitted stretch's, or else the latest."""
        return next((visit.trh_tests[0] for visit in self._main_first if visit.trh_tests), None)

    @property
    def surge(self) -> Surge | None:
        """The fitted stretch's, or else the latest."""
        return next((visit.surge for visit in self._main_first if visit.surge), None)

    def visit_at(self, time_h: float) -> Visit | None:
        """Find the visit that a sample at this time belongs to, or else the one before it."""
        if not self.visits:
            return None
        later = bisect_right(self.visits, time_h, key=lambda visit: visit.time_h)
        return self.visits[max(later - 1, 0)]

    @property
    def _main_first(self) -> list[Visit]:
        return sorted(self.visits, key=lambda visit: (visit.fitted, visit.time_h), reverse=True)


@dataclass(frozen=True, eq=False)
class PatientResult:
    """All that a summary, a report or an export needs of one patient.

    `occasions` holds a result for each fitted stretch, in time order.
    """

    analysis: Analysis
    findings: Findings
    occasions: tuple["PatientResult", ...] = ()


def with_findings(analysis: Analysis) -> PatientResult:
    """Work out what an analysis shows. The result's own analysis has the warnings that suit its kind."""
    analysis = kinds.as_chosen(analysis)
    record = analysis.record
    visits = visits_of(analysis)
    kind = kinds.kind_of(record, visits)
    notices = [*kinds.fitting_notices(analysis.notices, kind), *kinds.unmet_choices(record, visits)]
    day = day_findings(analysis)
    fitted_tests = [test for visit in visits if visit.fitted for test in visit.trh_tests]
    if analysis.profile and fitted_tests:
        is_late = late_response.is_late(analysis.profile, fitted_tests)
        day = late_response.after_injection(day, is_late)
        if is_late:
            notices.append(late_response.LATE_RESPONSE)
    analysis = replace(analysis, notices=tuple(dict.fromkeys(notices)))
    changes = changes_of(visits, record.from_total)
    line = personal_line(visits, record.from_total)
    return PatientResult(_with_cautions(analysis, visits), Findings(day, visits, kind, changes, line))


def shown_with(result: PatientResult, shown: AnalysisSettings) -> PatientResult:
    """Give a result the units and reference ranges of these settings, which needs no new fit."""
    settings = replace(result.analysis.settings, units=shown.units).with_user_ranges(shown.user_ranges)
    analysis = _with_cautions(replace(result.analysis, settings=settings), result.findings.visits)
    occasions = tuple(shown_with(occasion, shown) for occasion in result.occasions)
    return replace(result, analysis=analysis, occasions=occasions)


def _with_cautions(analysis: Analysis, visits: tuple[Visit, ...]) -> Analysis:
    """Put the warnings on these visits' circumstances first, in place of any earlier ones."""
    others = (notice for notice in analysis.notices if notice.code not in cautions.CODES)
    return replace(analysis, notices=(*cautions.circumstance_notices(analysis, visits), *others))
