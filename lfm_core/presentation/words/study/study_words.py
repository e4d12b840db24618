"""A study's comparisons and rhythms, as statements and tables."""

from collections.abc import Sequence
from itertools import groupby

from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.groups.comparisons import Between, Comparison, Contrast
from lfm_core.clinical.groups.differences import FEWEST_PEOPLE, SIGNIFICANCE
from lfm_core.clinical.groups.population_cosinor import PopulationCosinor
from lfm_core.clinical.groups.quantities import Scale
from lfm_core.clinical.groups.study import Study
from lfm_core.clinical.groups.subgroups import Subgroup
from lfm_core.clinical.history.indices import INDICES
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.clinic.index_tables import index_meaning
from lfm_core.presentation.words.parts import ABSENT, Statement, Table
from lfm_core.presentation.words.study.quantity_words import (
    difference_text,
    p_text,
    quantity_heading,
    quantity_unit,
    rough_clock_text,
    step_text,
    value_text,
)
from lfm_core.presentation.words.units import Units
from lfm_core.records.phrases import counted, people

MOST_STATEMENTS = 4
MOST_NAMED = 6
# These all measure the night's rise. A sentence takes the first that stands out, and a table gives them all.
OF_THE_NIGHT = ("secretion_night_to_day", "surge_percent", "secretion_amplitude")
NOT_PROOF_OF_NONE = (
    "A difference that does not stand out may still exist: its interval says how large it could be."
)
COSINOR_METHOD = (
    "Each row is the mean of its people's 24-hour cosines, with 95 % intervals. The p value tests for a "
    "common rhythm, and is not adjusted. A person needs samples round the clock, with no assay's limit."
)


def subgroup_counts(study: Study) -> str:
    """Count the people on each side, as in "controls: 14 people; treated: 12 people"."""
    counts = [f"{subgroup.name}: {people(len(subgroup.people))}" for subgroup in study.subgroups[:MOST_NAMED]]
    if len(study.subgroups) > MOST_NAMED:
        counts.append(f"and {len(study.subgroups) - MOST_NAMED:,} more")
    return "; ".join(counts)


def study_statements(study: Study, units: Units) -> list[Statement]:
    """State the differences that stand out after allowing for their number, the clearest first."""
    tested = study.tested
    if not tested:
        detail = f"A test needs at least {FEWEST_PEOPLE} people on each side who have the same finding."
        return [Statement("", "Too few people to compare", detail)]
    clear = sorted((c for c in tested if c.is_significant), key=lambda c: c.p_adjusted or 0.0)
    allowance = f"After allowing for {counted(len(tested), 'comparison')}."
    if not clear:
        return [Statement("", "No difference stands out", f"{allowance} {NOT_PROOF_OF_NONE}")]
    found = [_statement(comparison, units) for comparison in _one_on_the_night(clear)[:MOST_STATEMENTS]]
    verb = "stands" if len(clear) == 1 else "stand"
    headline = f"{len(clear)} of {len(tested)} differences {verb} out"
    return [*found, Statement("", headline, allowance, NOT_PROOF_OF_NONE)]


def study_tables(study: Study, units: Units) -> list[Table]:
    """List all the tables of a study: its comparisons, and then its daily rhythms."""
    return [*comparison_tables(study, units), *filter(None, [cosinor_table(study, units)])]


def comparison_tables(study: Study, units: Units) -> list[Table]:
    """Give one table for each pair of sides that was compared."""
    by_contrast = groupby(study.comparisons, key=lambda comparison: comparison.contrast)
    return [_comparison_table(contrast, list(own), len(study.tested), units) for contrast, own in by_contrast]


def cosinor_table(study: Study, units: Units) -> Table | None:
    """Give each subgroup's daily rhythms, or None if nobody was sampled round the clock."""
    rows = [
        _cosinor_row(subgroup, name, cosinor, units)
        for subgroup in study.subgroups
        for name, cosinor in subgroup.cosinors.items()
    ]
    if not rows:
        return None
    headings = ["", "", "People", "Mean (mesor)", "Amplitude", "Peak", "p"]
    return Table("Daily rhythm (population-mean cosinor)", headings, rows, more=COSINOR_METHOD)


def _one_on_the_night(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Keep, for each pair of sides, only one of the quantities that all measure the night's rise."""
    chosen: dict[Contrast, Comparison] = {}
    for key in OF_THE_NIGHT:
        for comparison in comparisons:
            if comparison.quantity.key == key:
                chosen.setdefault(comparison.contrast, comparison)
    return [c for c in comparisons if c.quantity.key not in OF_THE_NIGHT or c is chosen[c.contrast]]


def _statement(comparison: Comparison, units: Units) -> Statement:
    quantity = comparison.quantity
    contrast = comparison.contrast
    assert comparison.difference is not None and comparison.p_adjusted is not None
    difference = comparison.difference.value
    if contrast.between is Between.CHANGES:
        first_name, second_name = contrast.names
        headline = f"{quantity.label}: the change {contrast.within} differs in {second_name}"
    else:
        first_name, second_name = (side[0].name for side in contrast.sides)
        less, more = ("earlier", "later") if quantity.scale is Scale.CLOCK else ("lower", "higher")
        headline = f"{quantity.label}: {more if difference.estimate > 0 else less} in {second_name}"
    first, second = _means(comparison, units)
    is_ratio = quantity.scale is Scale.LOG
    unit = "" if is_ratio and contrast.between is Between.CHANGES else quantity_unit(quantity, units)
    detail = (
        f"{second} against {f'{first} {unit}'.strip()} in {first_name}. "
        f"{'Ratio' if is_ratio else 'Difference'} {difference_text(quantity, difference, units)}; "
        f"adjusted p {p_text(comparison.p_adjusted)}."
    )
    return Statement(
        quantity.hormone or ("secretion" if "secretion" in quantity.key else ""), headline, detail
    )


def _comparison_table(
    contrast: Contrast, comparisons: Sequence[Comparison], count: int, units: Units
) -> Table:
    """Tabulate one contrast. `count` is the number of tests in the whole study."""
    headings = ["", *contrast.names, "Difference (95 % interval)", "p", "Adjusted p", "People"]
    rows = [_comparison_row(comparison, units) for comparison in comparisons]
    notes = _left_out(comparisons)
    if any(comparison.is_significant for comparison in comparisons):
        notes.insert(0, f"* Adjusted p below {SIGNIFICANCE}.")
    method = []
    if any(comparison.difference for comparison in comparisons):
        test = "Paired t tests" if comparisons[0].paired else "Welch's t tests"
        method.append(
            f"{test} on one number for each person; TSH by its geometric mean. "
            f"P values are adjusted by Holm's method for all {count}, and the intervals are not."
        )
    method += [index_meaning(c.quantity.key) for c in comparisons if c.quantity.key in INDICES]
    return Table(_contrast_title(contrast), headings, rows, " ".join(notes), " ".join(method))


def _contrast_title(contrast: Contrast) -> str:
    first, second = contrast.names
    if contrast.between is Between.CHANGES:
        return f"The change {contrast.within}: {second} against {first}"
    return f"{second} against {first}" + (f" ({contrast.within})" if contrast.within else "")


def _comparison_row(comparison: Comparison, units: Units) -> list[str]:
    quantity = comparison.quantity
    difference = comparison.difference
    test = [f"not tested: {comparison.why_not}", ABSENT, ABSENT]
    if difference and comparison.p_adjusted is not None:
        adjusted = p_text(comparison.p_adjusted) + (" *" if comparison.is_significant else "")
        test = [difference_text(quantity, difference.value, units), p_text(difference.p), adjusted]
    first, second = comparison.sizes
    sizes = counted(first, "pair") if comparison.paired else f"{first:,} and {second:,}"
    return [quantity_heading(quantity, units), *_means(comparison, units), *test, sizes]


def _means(comparison: Comparison, units: Units) -> list[str]:
    """Give each side's mean, which between changes is a mean change."""
    if comparison.means is None:
        return [ABSENT, ABSENT]
    as_text = step_text if comparison.contrast.between is Between.CHANGES else value_text
    return [as_text(comparison.quantity, mean, units) for mean in comparison.means]


def _left_out(comparisons: Sequence[Comparison]) -> list[str]:
    """Say who was left out, and why. Findings that lose the same people for one reason are named together."""
    labels_by_reasons: dict[str, list[str]] = {}
    for comparison in comparisons:
        if reasons := ", ".join(f"{count:,} ({why})" for why, count in comparison.left_out.items()):
            labels_by_reasons.setdefault(reasons, []).append(comparison.quantity.label)
    sentences = [
        f"Left out of {'all' if len(labels) == len(comparisons) else '; '.join(labels)}: {reasons}."
        for reasons, labels in labels_by_reasons.items()
    ]
    return sentences or ["Nobody was left out."]


def _cosinor_row(subgroup: Subgroup, name: str, cosinor: PopulationCosinor, units: Units) -> list[str]:
    factor = units.factor(name)
    size = f"{cosinor.size:,}"
    if cosinor.size < len(subgroup.people):
        size += f" of {len(subgroup.people):,}"
    mesor = wording.with_interval(cosinor.mesor, lambda level: wording.number(level * factor))
    amplitude = wording.with_interval(
        cosinor.amplitude, lambda size: wording.number(round(size * factor, 4), 2)
    )
    peak = "no clear rhythm"
    if cosinor.peak_range_h:
        show = rough_clock_text if subgroup.has_clock else lambda hours: f"{hours % 24:.1f} h"
        peak = wording.with_interval(Uncertain(cosinor.peak_h, *cosinor.peak_range_h), show)
    # Secretion is relative to its own mean, so its mesor says nothing.
    mesor = ABSENT if name == "secretion" else mesor
    return [subgroup.name, units.heading(name), size, mesor, amplitude, peak, p_text(cosinor.p)]
