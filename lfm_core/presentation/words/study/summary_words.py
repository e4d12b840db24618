"""Many people's levels in words: one opening sentence, and a table of each hormone's distribution."""

from collections.abc import Mapping

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.groups.summary import Distribution
from lfm_core.clinical.history.ranges import Source
from lfm_core.presentation.words.parts import ABSENT, Table
from lfm_core.presentation.words.patient.levels import generic_note
from lfm_core.presentation.words.units import Units, cohort_units
from lfm_core.presentation.words.wording import CENSORING_SIGNS, number
from lfm_core.records.hormones import LABELS
from lfm_core.records.phrases import people

# With fewer people, the 2.5th and 97.5th centiles are only the lowest and the highest of them.
FEWEST_FOR_CENTILES = 40
MOST_GROUPS = 12
METHOD = (
    "Each person counts once, with the latest visit at which the hormone was measured, and is judged by the "
    "range that applies to them. A result such as <0.01 counts at its limit."
)


def summary_opening(cohort: Cohort) -> str:
    """Say in one sentence what the leading hormone's median is, and how many people are out of range."""
    if not cohort.summary:
        return ""
    hormone, found = next(iter(cohort.summary.items()))
    units = cohort_units(cohort)
    median = f"{_quantile_text(found, 0.5, units.factor(hormone))} {units.name(hormone)}"
    sentence = f"In {people(found.count)}, the median {LABELS[hormone]} is {median}"
    if found.unjudged == found.count:
        return f"{sentence}."
    if found.within == found.count:
        return f"{sentence}, and all are within range."
    low = count_text(found.below, found.count)
    high = count_text(found.above, found.count)
    rest = f"; {found.unjudged:,} could not be judged" if found.unjudged else ""
    return f"{sentence}. It is low in {low} and high in {high}{rest}."


def summary_table(cohort: Cohort) -> Table | None:
    """Give each hormone's distribution and verdicts, for everyone and then for each group."""
    if not cohort.summary:
        return None
    units = cohort_units(cohort)
    groups = (
        dict(list(cohort.group_summaries.items())[:MOST_GROUPS]) if len(cohort.group_summaries) > 1 else {}
    )
    rows = []
    for hormone, everyone in cohort.summary.items():
        rows.append({"": units.heading(hormone), "Group": "Everyone" if groups else ABSENT})
        rows[-1] |= _cells(everyone, hormone, units)
        for name, summary in groups.items():
            if hormone in summary:
                rows.append({"": "", "Group": name} | _cells(summary[hormone], hormone, units))
    headings = [heading for heading in rows[0] if any(row[heading] != ABSENT for row in rows)]
    cells = [[row[heading] for heading in headings] for row in rows]
    note = _range_note(cohort.summary)
    if len(cohort.group_summaries) > MOST_GROUPS:
        note += f" The first {MOST_GROUPS} of {len(cohort.group_summaries):,} groups are shown."
    return Table("Levels", headings, cells, note.strip(), METHOD)


def _cells(found: Distribution, hormone: str, units: Units) -> dict[str, str]:
    def between(lower: float, upper: float) -> str:
        return " to ".join(_quantile_text(found, share, units.factor(hormone)) for share in (lower, upper))

    is_judged = found.unjudged < found.count
    return {
        "People": f"{found.count:,}",
        "Median": _quantile_text(found, 0.5, units.factor(hormone)),
        "Quartiles": between(0.25, 0.75),
        "Central 95 %": between(0.025, 0.975) if found.count >= FEWEST_FOR_CENTILES else ABSENT,
        "Low": count_text(found.below, found.count) if is_judged else ABSENT,
        "High": count_text(found.above, found.count) if is_judged else ABSENT,
        "Not judged": f"{found.unjudged:,}" if found.unjudged else ABSENT,
    }


def _range_note(summary: Mapping[str, Distribution]) -> str:
    """Say whose ranges judged, unless they were all the laboratory's."""
    sentences = []
    if generic := {hormone for hormone, found in summary.items() if found.sources[Source.GENERIC]}:
        sentences.append(generic_note(generic))
    if without := max(found.sources[None] for found in summary.values()):
        sentences.append(f"No range applies to {people(without)} (childhood, pregnancy, or a total hormone).")
    if any(found.sources[Source.USER] for found in summary.values()):
        sentences.append("Your ranges judge everyone whose file prints none, whatever their age.")
    return " ".join(sentences)


def _quantile_text(found: Distribution, share: float, factor: float) -> str:
    level, censoring = found.quantile(share)
    return CENSORING_SIGNS[censoring] + number(level * factor)


def count_text(count: int, total: int) -> str:
    """Give a count, with its share, as in "212 (3.4 %)"."""
    if count == 0:
        return "none"
    percent = 100 * count / total
    is_extreme = total >= 100 and count < total and not 10 <= percent <= 99
    share = "<0.1" if percent < 0.05 else f"{percent:.{1 if is_extreme else 0}f}"
    return f"{count:,} ({share} %)"
