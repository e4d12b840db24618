"""`analyse`: from one patient's record to curves and warnings, as far as the data support them.

It leaves out wild values (`outliers`), picks the densely sampled stretch (`sampling`), fits it (`fitting`),
and adds what a reader must know (`quality` and `cautions`).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from lfm_core.clinical.fit import cautions
from lfm_core.clinical.fit.fitting import fit
from lfm_core.clinical.fit.outliers import find_outliers, without
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.quality import poor_fit_notices, undetermined_notices
from lfm_core.clinical.fit.sampling import fitted_span, within
from lfm_core.clinical.fit.secretion import Secretion
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.errors import EstimationError
from lfm_core.estimation.result import Estimate
from lfm_core.records.record import Notice, Record


@dataclass(frozen=True, eq=False)
class Analysis:
    """The result of `analyse` for one patient.

    Attributes:
        record: The record that was analysed.
        status: "ok" with curves, "levels_only" if the samples support none, or "failed" if no solution was
            found. The cause of either is among the notices.
        notices: The warnings, with the most serious first.
        settings: The settings with every automatic choice filled in, so that they give this result again.
        outliers: For each hormone, which of the record's samples were left out as wild.
        profile: The curves with their bands. None unless the status is "ok".
        estimate: The estimator's own result, with the model's states. None unless the status is "ok".
    """

    record: Record
    status: Literal["ok", "levels_only", "failed"]
    notices: tuple[Notice, ...]
    settings: AnalysisSettings
    outliers: Mapping[str, np.ndarray]
    profile: Profile | None = None
    estimate: Estimate | None = field(default=None, repr=False)


def analyse(
    record: Record,
    settings: AnalysisSettings | None = None,
    *,
    start: Analysis | None = None,
    progress: Callable[[float], None] | None = None,
) -> Analysis:
    """Fit TRH, TSH secretion and the hormones to the densely sampled part of one patient's record.

    Args:
        record: The patient's samples and doses.
        settings: Any choices that are not to be automatic.
        start: An earlier analysis of the same record, which saves work.
        progress: A function that is told the fraction done.

    Returns:
        The analysis. A solve that fails gives the status "failed", and raises nothing.

    Raises:
        InputError: If the settings cannot apply, or the stretch is too long.
    """
    settings = settings or AnalysisSettings()
    outliers = find_outliers(record)
    usable = without(record, outliers)
    notices = (*record.notices, *cautions.about_outliers(record, outliers))
    span = fitted_span(usable)
    if span is None:
        return Analysis(record, "levels_only", (*notices, cautions.why_no_curve(usable)), settings, outliers)
    stretch = within(usable, span)
    secretion = _earlier_secretion(start, record)
    try:
        profile, found = fit(stretch, settings, start.estimate if start else None, secretion, progress)
    except EstimationError as error:
        return Analysis(record, "failed", (Notice("failed", str(error)), *notices), settings, outliers)
    notices = (
        *poor_fit_notices(record, stretch, found.residuals, profile, settings),
        *undetermined_notices(profile),
        *notices,
        *cautions.about_curve(record, stretch, profile),
    )
    # The estimator's bounds on TRH are in its own units, and the user's are relative to its mean.
    learned = replace(settings, estimation=replace(found.settings, bounds=settings.estimation.bounds))
    return Analysis(record, "ok", notices, learned, outliers, profile, found)


def fitted_stretch(analysis: Analysis) -> Record:
    """The samples behind an analysis's profile."""
    assert analysis.profile is not None
    time_h = analysis.profile.time_h
    return within(without(analysis.record, analysis.outliers), (time_h[0], time_h[-1]))


def _earlier_secretion(start: Analysis | None, record: Record) -> Secretion | None:
    """The secretion of an earlier analysis of this very record. No setting changes it, so it still holds."""
    return start.profile.secretion if start and start.profile and start.record is record else None
