"""How each hormone changed between two visits, whether by more than ordinary variation, and why it may have.

Ordinary variation is the reference change value of laboratory medicine. It was measured in healthy adults, so
it is not applied to a child or in pregnancy, and it reassures only near the reference range.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise, takewhile

from lfm_core.clinical.history.circumstances import Stage
from lfm_core.clinical.history.dose_effects import DoseStep, Timing, dose_steps
from lfm_core.clinical.history.indices import SUPPRESSED_TSH
from lfm_core.clinical.history.ranges import SPAN_OF_ASSAYS
from lfm_core.clinical.history.visits import Visit
from lfm_core.records.hormones import DRUG_HORMONES

# Coefficients of variation within a healthy person (Bottani et al., EuBIVAS, Clin. Chem. Lab. Med. 2022),
# and of a usual assay.
WITHIN_PERSON = {"tsh": 0.177, "ft4": 0.048, "ft3": 0.050}
ANALYTICAL = {"tsh": 0.05, "ft4": 0.04, "ft3": 0.04}
# Outside these levels, a healthy person's variation is no guide. TSH's are the customary lines between mild
# and marked disturbance.
NEAR_THE_RANGE = {"tsh": (SUPPRESSED_TSH, 10.0), **SPAN_OF_ASSAYS}
# Where ordinary variation is no guide, a change is called a rise or a fall from this ratio on. It is a
# choice: three times what 5 % assay noise can give, and a little under TSH's reference change value.
CLEAR_RATIO = 1.45
# Draws this far apart on the clock can differ by TSH's daily rhythm, or by the time since a tablet.
OTHER_TIME_OF_DAY_H = 2.0
# The cosine through the published day peaks then. It is rough, so a swing counts from half its amplitude.
TSH_PEAK_H = 2.8
CLEAR_SWING = 0.5


class Caution(StrEnum):
    """What could explain a change, other than the patient's own course."""

    TIME_OF_DAY = "time_of_day"
    LABORATORY = "laboratory"
    DOSE = "dose"
    LOW_TSH = "low_tsh"
    INTERFERENCE = "interference"


@dataclass(frozen=True)
class Change:
    """The change of one hormone from the visit `before` to the visit `after`.

    With an assay's limit at one end, the true ratio lies below `ratio` if `bound` is -1, and above it if +1.
    With the same limit at both, `ratio` is None. `is_judged` is false for a level derived from the total.
    """

    hormone: str
    before: Visit
    after: Visit
    ratio: float | None
    bound: int
    is_judged: bool
    steps: tuple[DoseStep, ...]

    @property
    def since_h(self) -> float:
        return self.before.time_h

    @property
    def percent(self) -> float | None:
        return None if self.ratio is None or self.bound else 100 * (self.ratio - 1)

    @property
    def direction(self) -> int:
        """+1 for a rise and -1 for a fall; 0 for neither, or if an assay's limit hides which."""
        if self.ratio is None or math.isclose(self.ratio, 1):
            return 0
        direction = 1 if self.ratio > 1 else -1
        return direction if self.bound in (0, direction) else 0

    @property
    def is_large(self) -> bool:
        """Whether it surely exceeds the reference change value, be that valid for this patient or not."""
        lower, upper = variation_limits(self.hormone)
        return self.ratio is not None and self.direction != 0 and not lower <= self.ratio <= upper

    @property
    def is_of_an_adult(self) -> bool:
        return self.before.stage is Stage.ADULT and self.after.stage is Stage.ADULT

    @property
    def is_near_the_range(self) -> bool:
        return all(is_near_the_range(self.hormone, v.levels[self.hormone]) for v in (self.before, self.after))

    @property
    def beyond_variation(self) -> bool | None:
        """Whether it exceeds ordinary variation. None where that cannot be told, or has no meaning."""
        if not (self.is_judged and self.is_of_an_adult):
            return None
        if self.is_large:
            return True
        return False if self.percent is not None and self.is_near_the_range else None

    @property
    def is_clear(self) -> bool:
        """Whether it can be called a rise or a fall: it is large, or not ordinary and well beyond noise."""
        if self.is_large:
            return True
        if self.ratio is None or self.bound or self.beyond_variation is False:
            return False
        return max(self.ratio, 1 / self.ratio) >= CLEAR_RATIO and Caution.LOW_TSH not in self.cautions

    @property
    def expected_direction(self) -> int:
        """The way in which the new doses should move the hormone. 0 if there are none, or they disagree."""
        effects = {step.effect_on(self.hormone) for step in self.steps if step.timing is Timing.BETWEEN}
        return effects.pop() if len(effects) == 1 else 0

    @property
    def is_with_the_dose(self) -> bool:
        """Whether some change of medication should have moved the hormone the way that it went."""
        return any(step.effect_on(self.hormone) == self.direction for step in self.steps)

    @property
    def is_against_the_dose(self) -> bool:
        """Whether the two visits are on different doses, and the hormone clearly moved the other way."""
        return self.expected_direction != 0 and self.is_clear and not self.is_with_the_dose

    @property
    def is_across_laboratories(self) -> bool:
        """Whether the laboratory differs. For an adult, another printed range is the sign of that too."""
        contexts = (self.before.context, self.after.context)
        names = {context.laboratory for context in contexts} - {None}
        ranges = {context.reference_ranges.get(self.hormone) for context in contexts} - {None}
        return len(names) > 1 or (len(ranges) > 1 and self.is_of_an_adult)

    @property
    def cautions(self) -> tuple[Caution, ...]:
        highest = max(self.before.levels[self.hormone], self.after.levels[self.hormone])
        applies = {
            Caution.TIME_OF_DAY: _varies_with_the_hour(self) and _at_other_times(self.before, self.after),
            Caution.LABORATORY: self.is_across_laboratories,
            Caution.DOSE: self.is_with_the_dose,
            Caution.LOW_TSH: self.hormone == "tsh" and highest < SUPPRESSED_TSH,
            Caution.INTERFERENCE: bool(self.before.interferents or self.after.interferents),
        }
        return tuple(caution for caution, holds in applies.items() if holds)


def variation_limits(hormone: str) -> tuple[float, float]:
    """Give the reference change values, as ratios. Between them lie 95 % of a stable person's changes."""
    variance = math.log1p(ANALYTICAL[hormone] ** 2) + math.log1p(WITHIN_PERSON[hormone] ** 2)
    upper = math.exp(1.96 * math.sqrt(2 * variance))
    return 1 / upper, upper


def is_near_the_range(hormone: str, level: float) -> bool:
    """Tell whether a level, in SI units, is one at which a healthy person's variation is a guide."""
    lowest, highest = NEAR_THE_RANGE[hormone]
    return lowest <= level <= highest


def change_between(hormone: str, before: Visit, after: Visit, is_judged: bool = True) -> Change:
    """Compare a hormone at two visits, at both of which it was measured."""
    steps = dose_steps(before.medication, after.medication)
    first_sign = before.censoring[hormone]
    second_sign = after.censoring[hormone]
    if first_sign and first_sign == second_sign:
        return Change(hormone, before, after, None, 0, is_judged, steps)
    ratio = after.levels[hormone] / before.levels[hormone]
    return Change(hormone, before, after, ratio, second_sign or -first_sign, is_judged, steps)


def changes_of(visits: Sequence[Visit], from_total: Collection[str]) -> tuple[Mapping[str, Change], ...]:
    """Give, for each visit, each hormone's change since it was last measured."""
    last_measured: dict[str, Visit] = {}
    found = []
    for visit in visits:
        changes = {
            hormone: change_between(hormone, last_measured[hormone], visit, hormone not in from_total)
            for hormone in visit.levels
            if hormone in last_measured
        }
        found.append(changes)
        last_measured |= dict.fromkeys(visit.levels, visit)
    return tuple(found)


def slow_change(visits: Sequence[Visit], hormone: str) -> Change | None:
    """Find a drift up to the last visit, whose steps together exceed ordinary variation.

    Its steps are each small, or else all go one way by at least half of ordinary variation. A new dose begins
    another course, so no drift crosses one.
    """
    measured = [visit for visit in visits if hormone in visit.levels]
    backwards = (change_between(hormone, *pair) for pair in reversed(list(pairwise(measured))))
    steps = list(takewhile(_is_on_one_course, backwards))
    small = list(takewhile(lambda step: not step.is_large, steps))
    steady = list(takewhile(lambda step: step.direction == steps[0].direction and _is_sizeable(step), steps))
    for run in (small, steady):
        if len(run) > 1 and (whole := change_between(hormone, run[-1].before, measured[-1])).beyond_variation:
            return whole
    return None


def _is_on_one_course(change: Change) -> bool:
    has_new_dose = any(step.timing is Timing.BETWEEN for step in change.steps)
    return change.percent is not None and change.is_of_an_adult and not has_new_dose


def _is_sizeable(change: Change) -> bool:
    """Tell whether a change is at least half of the reference change value, on the logarithmic scale."""
    return abs(math.log(change.ratio or 1)) >= math.log(variation_limits(change.hormone)[1]) / 2


def _varies_with_the_hour(change: Change) -> bool:
    """Tell whether the time of day could have moved this hormone. FT4 and FT3 vary only after a tablet."""
    if change.hormone == "tsh":
        return not _against_the_rhythm(change)
    acting = change.before.medication.acting | change.after.medication.acting
    return any(DRUG_HORMONES.get(drug) == change.hormone for drug in acting)


def _at_other_times(before: Visit, after: Visit) -> bool:
    if before.clock_h is None or after.clock_h is None:
        return before.is_days_mean != after.is_days_mean
    return abs((after.clock_h - before.clock_h + 12) % 24 - 12) >= OTHER_TIME_OF_DAY_H


def _against_the_rhythm(change: Change) -> bool:
    """Tell whether TSH moved against its daily rhythm, as in a fall from an afternoon to a morning."""
    if change.before.clock_h is None or change.after.clock_h is None:
        return False
    swing = _tsh_rhythm(change.after.clock_h) - _tsh_rhythm(change.before.clock_h)
    return abs(swing) > CLEAR_SWING and swing * change.direction < 0


def _tsh_rhythm(clock_h: float) -> float:
    return math.cos((clock_h - TSH_PEAK_H) * math.tau / 24)
