"""What the Tuning page says under its chart: the last change's effect, the run's scores and its warnings."""

import re

import numpy as np

from lfm_core.errors import Notice
from lfm_core.tuning.subjects import Run, Subject
from lfm_core.tuning.text import number_text, quantity_label

# A move of less than this share of a curve's range is about a pixel on the chart.
VISIBLE_SHARE = 0.005
# Of a patient's warnings, these are the ones that a setting can cause.
PATIENT_CODES = ("poor_fit", "undetermined")
REMEDIES = {
    "poor_fit": "See Weights, Kernel and Constraints.",
    "patterned_residuals": "See the residuals under Diagnostics.",
    "first_guess": "See Weights, Kernel and Method.",
    "at_limit": "Move its slider to set it by hand.",
    "coarse_step": "It is under Method.",
}
# The library's advice to a programmer, which a page has no use for.
_PROGRAMMERS_SENTENCE = re.compile(r" [^.]*\b(Unknown|NaN|initial_spread)\b[^.]*\.( If not,[^.]*\.)?")


def effect_of_change(subject: Subject, before: Run, run: Run) -> str:
    """A sentence on how far the last change moved the force, or on what else it did, if anything."""
    force = quantity_label(subject.force)
    moved = _largest_move(before, before.force.estimate, run, run.force.estimate)
    if moved >= VISIBLE_SHARE:
        return f"The last change moved {force} by up to {100 * moved:.0f} % of its range."
    for name in subject.measured:
        outputs = (before.outputs[name].estimate, run.outputs[name].estimate)
        if _largest_move(before, outputs[0], run, outputs[1]) >= VISIBLE_SHARE:
            return f"The last change left {force} as it was, and moved the fitted {quantity_label(name)}."
    band_moved = _largest_move(before, before.force.upper, run, run.force.upper) >= VISIBLE_SHARE
    if band_moved or before.force.has_interval != run.force.has_interval:
        return f"The last change left {force} as it was, and changed only its band."
    return "The last change made no visible difference."


def _largest_move(before: Run, old: np.ndarray, run: Run, new: np.ndarray) -> float:
    """The largest distance between a curve of two runs, as a share of the range that both span."""
    old = np.interp(run.estimate.time, before.estimate.time, old)
    span = np.ptp([old, new])
    # A curve that is flat to within a thousandth of its level has no range to speak of.
    least_span = 1e-3 * np.abs(new).max()
    return float(np.abs(new - old).max() / max(span, least_span, np.finfo(float).tiny))


def status_line(run: Run, seconds: float) -> str:
    """The run's scores, and how it was solved."""
    parts = [f"{title}: {figure}" for title, figure in scores(run).items()]
    return " · ".join([*parts, f"Converged in {1000 * seconds:,.0f} ms ({run.estimate.solver})"])


def scores(run: Run) -> dict[str, str]:
    """How good a run is, by title: against the truth where that is known, and by its likelihood."""
    found = run.estimate
    figures = {}
    if run.recovery is not None:
        figures["RMSE against the truth"] = number_text(run.recovery.error)
        if run.recovery.correlation is not None:
            figures["Correlation"] = f"{run.recovery.correlation:.3f}"
        if found.settings.bands:
            figures["Truth inside the band"] = f"{100 * run.recovery.coverage:.0f} %"
    if found.log_likelihood is not None:
        is_constrained = any(found.active_bounds.values())
        title = "Log likelihood, without constraints" if is_constrained else "Log likelihood"
        figures[title] = f"{found.log_likelihood:.1f}"
    return figures


def run_warnings(subject: Subject, run: Run) -> list[str]:
    """A patient's own warnings about the fit, and then the estimator's, with nothing said twice."""
    notices = run.analysis.notices if run.analysis else ()
    clinical = [notice for notice in notices if notice.code in PATIENT_CODES]
    said: set[tuple[str | None, str | None]] = {(notice.code, notice.subject) for notice in clinical}
    said |= {(notice.reason, None) for notice in clinical}
    others = [notice for notice in run.estimate.notices if (notice.code, notice.subject) not in said]
    return [notice.message for notice in clinical] + [_reworded(subject, notice) for notice in others]


def _reworded(subject: Subject, notice: Notice) -> str:
    """The library's notice, with the page's names for things and the page's remedy."""
    message = _PROGRAMMERS_SENTENCE.sub("", notice.message)
    if notice.subject and notice.subject not in subject.model.parameters:
        message = message.replace(repr(notice.subject), quantity_label(notice.subject))
    return f"{message} {REMEDIES.get(notice.code, '')}".strip()
