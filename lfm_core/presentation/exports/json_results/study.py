"""Summaries, groups, comparisons and one person's changes in the JSON."""

from collections.abc import Mapping

from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.groups.before_after import changes
from lfm_core.clinical.groups.comparisons import Comparison
from lfm_core.clinical.groups.population_cosinor import PopulationCosinor
from lfm_core.clinical.groups.study import Study
from lfm_core.clinical.groups.subgroups import RHYTHMS, Subgroup
from lfm_core.clinical.groups.summary import Distribution
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.exports.json_results.values import Document, interval, rounded


def summary_document(summary: Mapping[str, Distribution]) -> Document | None:
    """Give each hormone's distribution over the people, or None where there is none."""
    return {hormone: _distribution(found) for hormone, found in summary.items()} or None


def subgroup_document(subgroup: Subgroup) -> Document:
    cosinors = {name: _cosinor(subgroup.cosinors.get(name), subgroup.has_clock) for name in RHYTHMS}
    return {"size": len(subgroup.people), "cosinor": cosinors}


def comparisons_document(study: Study) -> Document:
    return {
        "comparisons": [_compared(c) | _test(c) for c in study.comparisons if c.difference],
        "not_compared": [_compared(c) | {"reason": c.why_not} for c in study.comparisons if not c.difference],
    }


def changes_document(first: PatientResult, second: PatientResult) -> Document:
    return {change.quantity.key: interval(change.value) for change in changes(first, second)}


def _distribution(found: Distribution) -> Document:
    def quantile(share: float) -> float | None:
        level, censoring = found.quantile(share)
        return None if censoring else rounded(level)

    return {
        "count": found.count,
        "median": quantile(0.5),
        "quartiles": [quantile(0.25), quantile(0.75)],
        "centiles": [quantile(0.025), quantile(0.975)],
        "below": found.below,
        "within": found.within,
        "above": found.above,
    }


def _compared(comparison: Comparison) -> Document:
    contrast = comparison.contrast
    return {
        "groups": list(contrast.names),
        "between": contrast.between.value,
        "within": contrast.within,
        "quantity": comparison.quantity.key,
        "paired": comparison.paired,
        "sizes": list(comparison.sizes),
        "left_out": dict(comparison.left_out),
    }


def _test(comparison: Comparison) -> Document:
    assert comparison.difference is not None and comparison.means is not None
    return {
        "means": [rounded(mean) for mean in comparison.means],
        "difference": interval(comparison.difference.value),
        "p": rounded(comparison.difference.p),
        "p_adjusted": rounded(comparison.p_adjusted),
    }


def _cosinor(cosinor: PopulationCosinor | None, has_clock: bool) -> Document | None:
    if cosinor is None:
        return None
    peak = Uncertain(cosinor.peak_h, *cosinor.peak_range_h) if has_clock and cosinor.peak_range_h else None
    return {
        "size": cosinor.size,
        "mesor": rounded(cosinor.mesor.estimate),
        "amplitude": rounded(cosinor.amplitude.estimate),
        "peak_clock_h": rounded(cosinor.peak_h) if has_clock else None,
        "p": rounded(cosinor.p),
        "intervals": {
            "mesor": interval(cosinor.mesor),
            "amplitude": interval(cosinor.amplitude),
            "peak_clock_h": interval(peak),
        },
    }
