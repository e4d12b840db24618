"""A study's comparisons and rhythms, as statements and tables."""

from collections.abc import Sequence
from itertools import groupby

from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.groups.arms import Arm
from lfm_core.clinical.groups.comparisons import Between, Comparison, Contrast
from lfm_core.clinical.groups.differences import SIGNIFICANCE
from lfm_core.clinical.groups.population_cosinor import PopulationCosinor
from lfm_core.clinical.groups.quantities import Scale
from lfm_core.clinical.groups.study import Study
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.parts import ABSENT, Statement, Table
from lfm_core.presentation.words.study.quantity_words import (
    difference_text,
    p_text,
    people,
    quantity_heading,
    quantity_unit,
    rough_clock_text,
    step_text,
    value_text,
)
from lfm_core.presentation.words.units import Units

MOST_STATEMENTS = 4
MOST_NAMED = 6


def arm_counts(study: Study) -> str:
    """Such as "controls: 14 people; treated: 12 people"."""
    counts = [f"{arm.name}: {people(len(arm.people))}" for arm in study.arms[:MOST_NAMED]]
    rest = [f"and {len(study.arms) - MOST_NAMED:,} more"] if len(study.arms) > MOST_NAMED else []
    return "; ".join([*counts, *rest])


def study_statements(study: Study, units: Units) -> list[Statement]:
    """The differences that stand out after allowing for their number, the clearest first."""
    if not (tested := study.tested):
        detail = "A test needs at least 3 people on each side who have the same finding."
        return [Statement("tsh", "Too few people to compare", detail)]
    clear = sorted((c for c in tested if c.is_significant), key=lambda c: c.p_adjusted or 0.0)
    found = [_statement(comparison, units) for comparison in clear[:MOST_STATEMENTS]]
    headline = f"{len(clear)} of {len(tested)} differences stand out" if clear else "No difference stands out"
    if len(clear) == 1:
        headline = f"1 of {len(tested)} differences stands out"
    detail = (
        f"After allowing for {wording.counted(len(tested), 'comparison')}. "
        "A difference that does not stand out may still exist: its interval says how large it could be."
    )
    return [*found, Statement("tsh", headline, detail)]


def comparison_tables(study: Study, units: Units) -> list[Table]:
    by_contrast = groupby(study.comparisons, key=lambda comparison: comparison.contrast)
    count = len(study.tested)
    return [_comparison_table(contrast, list(own), count, units) for contrast, own in by_contrast]


def _contrast_title(contrast: Contrast) -> str:
    first, second = contrast.names
    if contrast.between is Between.CHANGES:
        return f"The change {contrast.within}: {second} against {first}"
    return f"{second} against {first}" + (f" ({contrast.within})" if contrast.within else "")


def cosinor_table(study: Study, units: Units) -> Table | None:
    rows = [
        _cosinor_row(arm, name, cosinor, units)
        for arm in study.arms
        for name, cosinor in arm.cosinors.items()
    ]
    headings = ["", "", "People", "Mean (mesor)", "Amplitude", "Peak", "p"]
    note = (
        "The mean of each person's 24-hour cosine, with 95 % intervals; p tests for a common rhythm, "
        "unadjusted. It needs samples round the clock, with no assay's limit among them, and a time of day."
    )
    return Table("Daily rhythm (population-mean cosinor)", headings, rows, note) if rows else None


def study_tables(study: Study, units: Units) -> list[Table]:
    return [*comparison_tables(study, units), *filter(None, [cosinor_table(study, units)])]


def _statement(comparison: Comparison, units: Units) -> Statement:
    quantity, contrast, difference = comparison.quantity, comparison.contrast, comparison.difference
    assert difference is not None and comparison.p_adjusted is not None
    words = ("earlier", "later") if quantity.scale is Scale.CLOCK else ("lower", "higher")
    direction = words[difference.value.estimate > 0]
    if contrast.between is Between.CHANGES:
        names = contrast.names
        headline = f"{quantity.label}: the change {contrast.within} differs in {names[1]}"
    else:
        names = contrast.sides[0][0].name, contrast.sides[1][0].name
        headline = f"{quantity.label}: {direction} in {names[1]}"
    first, second = _means(comparison, units)
    size, adjusted = difference_text(quantity, difference.value, units), p_text(comparison.p_adjusted)
    is_ratio = quantity.scale is Scale.LOG
    unit = "" if is_ratio and contrast.between is Between.CHANGES else quantity_unit(quantity, units)
    detail = (
        f"{second} against {f'{first} {unit}'.strip()} in {names[0]}. "
        f"{'Ratio' if is_ratio else 'Difference'} {size}; adjusted p {adjusted}."
    )
    return Statement(quantity.hormone or "tsh", headline, detail)


def _comparison_table(
    contrast: Contrast, comparisons: Sequence[Comparison], count: int, units: Units
) -> Table:
    headings = ["", *contrast.names, "Difference (95 % interval)", "p", "Adjusted p", "People"]
    test = "Paired t tests" if comparisons[0].paired else "Welch's t tests"
    note = (
        f"{test} on one number for each person; TSH by its geometric mean. Adjusted by Holm's method for all "
        f"{count}; * marks those below {SIGNIFICANCE}. The intervals are not adjusted."
    )
    rows = [_comparison_row(comparison, units) for comparison in comparisons]
    notes = [note] * any(comparison.difference for comparison in comparisons) + _left_out(comparisons)
    return Table(_contrast_title(contrast), headings, rows, " ".join(notes))


def _comparison_row(comparison: Comparison, units: Units) -> list[str]:
    quantity, difference, (first, second) = comparison.quantity, comparison.difference, comparison.sizes
    test = [f"not tested: {comparison.why_not}", ABSENT, ABSENT]
    if difference and comparison.p_adjusted is not None:
        adjusted = p_text(comparison.p_adjusted) + " *" * comparison.is_significant
        test = [difference_text(quantity, difference.value, units), p_text(difference.p), adjusted]
    sizes = wording.counted(first, "pair") if comparison.paired else f"{first:,} and {second:,}"
    return [quantity_heading(quantity, units), *_means(comparison, units), *test, sizes]


def _means(comparison: Comparison, units: Units) -> list[str]:
    quantity = comparison.quantity
    if comparison.means is None:
        return [ABSENT, ABSENT]
    if comparison.contrast.between is Between.CHANGES:
        return [step_text(quantity, mean, units) for mean in comparison.means]
    return [value_text(quantity, mean, units) for mean in comparison.means]


def _left_out(comparisons: Sequence[Comparison]) -> list[str]:
    """Findings that lose the same people for the same reasons are named together."""
    findings: dict[str, list[str]] = {}
    for comparison in comparisons:
        if reasons := ", ".join(f"{count:,} ({why})" for why, count in comparison.left_out.items()):
            findings.setdefault(reasons, []).append(comparison.quantity.label)
    return [
        f"Left out of {'all' if len(labels) == len(comparisons) else '; '.join(labels)}: {reasons}."
        for reasons, labels in findings.items()
    ] or ["Nobody was left out."]


def _cosinor_row(arm: Arm, name: str, cosinor: PopulationCosinor, units: Units) -> list[str]:
    is_secretion = name == "secretion"
    factor = 1.0 if is_secretion else wording.shown_factor(name, units)
    peak = "no clear rhythm"
    if cosinor.peak_range_h:
        show = rough_clock_text if arm.has_clock else lambda hours: f"{hours % 24:.1f} h"
        peak = wording.with_interval(Uncertain(cosinor.peak_h, *cosinor.peak_range_h), show)
    return [
        arm.name,
        "Secretion (× mean)" if is_secretion else wording.hormone_heading(name, units),
        f"{len(arm.people):,}"
        if cosinor.size == len(arm.people)
        else f"{cosinor.size:,} of {len(arm.people):,}",
        ABSENT
        if is_secretion
        else wording.with_interval(cosinor.mesor, lambda v: wording.number(v * factor)),
        wording.with_interval(cosinor.amplitude, lambda v: wording.number(round(v * factor, 4), 2)),
        peak,
        p_text(cosinor.p),
    ]
