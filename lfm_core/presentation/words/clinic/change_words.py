"""The phrases for one change between two visits: its size, what the dose did, and how it is judged."""

from collections.abc import Sequence

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.changes import Caution, Change, variation_limits
from lfm_core.clinical.history.dose_effects import DoseStep, Timing
from lfm_core.clinical.history.visits import Visit
from lfm_core.presentation.words.patient.levels import judged_level, level_text
from lfm_core.presentation.words.patient.medication import dose_unit, regimen_text
from lfm_core.presentation.words.wording import from_to, signed_percent
from lfm_core.records.hormones import HORMONES, LABELS
from lfm_core.records.phrases import listed

CAUTION_WORDS = {
    Caution.INTERFERENCE: "interference with the assay",
    Caution.TIME_OF_DAY: "another time of day",
    Caution.LABORATORY: "another laboratory",
    Caution.LOW_TSH: "the assay's imprecision at so low a TSH",
}
# A new dose at the later visit is not among these, since it has a statement of its own.
DOSE_WORDS = {
    Timing.BEFORE: "the earlier change of dose",
    Timing.MEANWHILE: "another dose in between",
    Timing.SINGLE: "a large single dose",
}
VERBS = {+1: "rose", -1: "fell", 0: "went"}
NOT_KNOWN = "not known"
# From this ratio on, a percentage is hard to read.
MANY_FOLD = 10


def change_size(change: Change) -> str:
    """Give a size such as "−42 %", rounded so that a bound still holds, and it agrees with the verdict."""
    if change.ratio is None or (change.ratio - 1) * change.bound < 0:
        return NOT_KNOWN
    percent = 100 * (change.ratio - 1)
    if change.bound:
        least = f"{int(change.ratio):,}-fold" if change.ratio >= MANY_FOLD else signed_percent(int(percent))
        return f"{least} or more"
    if change.ratio >= MANY_FOLD:
        return f"{round(change.ratio):,}-fold"
    distances = (abs(100 * (change.ratio - limit)) for limit in variation_limits(change.hormone))
    needs_a_decimal = min(distances) < 1 or percent < -99
    return signed_percent(max(percent, -99.9), decimals=1 if needs_a_decimal else 0)


def hormone_label(change: Change) -> str:
    """Name the hormone that changed, and say so if its level was only derived from the total."""
    return LABELS[change.hormone] if change.is_judged else f"{LABELS[change.hormone]} (from the total)"


def course_text(analysis: Analysis, change: Change) -> str:
    """Describe a change with its numbers, as in "TSH fell from 6.1 to 1.9 mIU/L (−69 %)"."""
    label = hormone_label(change)
    before = judged_level(analysis, change.before, change.hormone).value
    after = level_text(analysis, change.after, change.hormone)
    if after.startswith(f"{before} "):
        return f"{label} stayed at {after}"
    verb = VERBS[change.direction if change.is_clear else 0]
    size = change_size(change)
    return f"{label} {verb} from {before} to {after}" + ("" if size == NOT_KNOWN else f" ({size})")


def new_doses(change: Change) -> list[DoseStep]:
    """List the steps by which the doses of the two visits differ."""
    return [step for step in change.steps if step.timing is Timing.BETWEEN]


def dose_course(change: Change) -> str:
    """Say what the dose did, as in "levothyroxine was raised from 75 to 100 µg daily"."""
    return listed([_step_text(step, change.before, change.after) for step in new_doses(change)])


def dose_summary(change: Change) -> str:
    """Say what the dose did without its amounts, as in "the dose of levothyroxine rose"."""
    return listed([_step_summary(step, change.before, change.after) for step in new_doses(change)])


def other_causes(change: Change) -> list[str]:
    """Name what differs between the two visits and could have moved the hormone, apart from a new dose."""
    causes = [words for caution, words in CAUTION_WORDS.items() if caution in change.cautions]
    timings = {step.timing for step in change.steps if step.effect_on(change.hormone) == change.direction}
    if Timing.BETWEEN not in timings:
        causes += [words for timing, words in DOSE_WORDS.items() if timing in timings]
    return causes


def variation_note(changes: Sequence[Change]) -> str:
    """Explain the limits by which these changes were judged, and why any of them was not."""
    judged = {change.hormone for change in changes if change.beyond_variation is not None}
    sentences = []
    if judged:
        limits = "; ".join(f"{LABELS[hormone]} {_limits_text(hormone)}" for hormone in HORMONES)
        sentences.append(
            "Ordinary variation holds 95 % of a healthy adult's changes, by one assay at one time of day: "
            f"{limits} (after Bottani et al. 2022)."
        )
    is_untimed = any(v.clock_h is None and not v.is_days_mean for c in changes for v in (c.before, c.after))
    if "tsh" in judged and is_untimed:
        sentences.append("The time of day is not known, and alone it can lower TSH by 40 %.")
    unjudged = [change for change in changes if change.beyond_variation is None]
    reasons = (_why_not_judged(change) for change in unjudged)
    return " ".join([*sentences, *filter(None, dict.fromkeys(reasons))])


def _why_not_judged(change: Change) -> str:
    if not change.is_judged:
        return "A level that is derived from the total is not judged."
    if not change.is_of_an_adult:
        return "An adult's limits of change do not apply to a child or in pregnancy."
    if not change.is_near_the_range:
        return "Far outside the range, a healthy person's variation cannot show that a change is unimportant."
    return ""


def _limits_text(hormone: str) -> str:
    return from_to(*variation_limits(hormone), lambda ratio: signed_percent(100 * (ratio - 1), 1))


def _starts_or_stops(step: DoseStep, before: Visit, after: Visit) -> str:
    """Give "started" or "stopped" if the step is one of those, and otherwise nothing."""
    if after.medication.daily_doses[step.drug] == 0:
        return "stopped"
    return "started" if before.medication.daily_doses.get(step.drug, 0) == 0 else ""


def _step_summary(step: DoseStep, before: Visit, after: Visit) -> str:
    if verb := _starts_or_stops(step, before, after):
        return f"{step.drug} was {verb}"
    return f"the dose of {step.drug} {VERBS[step.direction]}"


def _step_text(step: DoseStep, before: Visit, after: Visit) -> str:
    verb = _starts_or_stops(step, before, after)
    if verb == "stopped" or after.medication.daily_doses[step.drug] is None:
        return f"{step.drug} was {verb}"
    new = _regimen_at(after, step.drug)
    if verb:
        return f"{step.drug} was started ({new})"
    old = _regimen_at(before, step.drug)
    ending = f" {dose_unit(step.drug)[0]} daily"
    if new.endswith(ending):
        old = old.removesuffix(ending)
    return f"{step.drug} was {'raised' if step.direction > 0 else 'lowered'} from {old} to {new}"


def _regimen_at(visit: Visit, drug: str) -> str:
    return regimen_text(drug, visit.medication.daily_doses[drug], visit.medication.regimens.get(drug))
