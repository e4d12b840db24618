"""What the dose did between two visits, and which way that should move each hormone."""

from enum import Enum, auto
from typing import NamedTuple

from lfm_core.clinical.history.medication import Medication
from lfm_core.records.hormones import ANTITHYROID_DRUGS, DRUGS

# The way each hormone moves when a drug's dose rises. Liothyronine lowers FT4 by holding back TSH.
EFFECT_OF_MORE = {
    "levothyroxine": {"tsh": -1, "ft4": +1, "ft3": +1},
    "liothyronine": {"tsh": -1, "ft4": -1, "ft3": +1},
    **{drug: {"tsh": +1, "ft4": -1, "ft3": -1} for drug in ANTITHYROID_DRUGS},
}
# Daily means that agree this well are one dose, written in two ways.
SAME_DOSE = 1e-3


class Timing(Enum):
    """When a drug changed, with regard to two visits."""

    # The two visits are on different doses.
    BETWEEN = auto()
    # It changed shortly before the earlier visit, when TSH had not yet followed.
    BEFORE = auto()
    # The visits are on one dose, but another was taken until shortly before the later one.
    MEANWHILE = auto()
    # A large single dose acts on just one of the visits.
    SINGLE = auto()


class DoseStep(NamedTuple):
    """More (+1) or less (-1) of a drug acting on the later of two visits than on the earlier."""

    drug: str
    direction: int
    timing: Timing

    def effect_on(self, hormone: str) -> int:
        """Give +1 if this step should raise the hormone, and -1 if it should lower it."""
        return self.direction * EFFECT_OF_MORE[self.drug][hormone]


def dose_steps(earlier: Medication, later: Medication) -> tuple[DoseStep, ...]:
    """List the changes of medication that could move the hormones from one visit to a later one.

    A change whose direction is not known, as between two unknown amounts, is not among them.
    """
    steps = []
    for drug in DRUGS:
        between = _direction_between(drug, earlier, later)
        if between:
            steps.append(DoseStep(drug, between, Timing.BETWEEN))
        before = earlier.recent_changes.get(drug)
        # Beside a later change, one that only may have been recent would explain any move at all.
        if before and (not between or earlier.settled is False):
            steps.append(DoseStep(drug, _direction(before.before, before.after), Timing.BEFORE))
        meanwhile = later.recent_changes.get(drug)
        if meanwhile and meanwhile != before and not between:
            steps.append(DoseStep(drug, -_direction(meanwhile.before, meanwhile.after), Timing.MEANWHILE))
        single = (drug in later.large_doses) - (drug in earlier.large_doses)
        steps.append(DoseStep(drug, single, Timing.SINGLE))
    return tuple(step for step in steps if step.direction)


def _direction_between(drug: str, earlier: Medication, later: Medication) -> int:
    if drug not in later.daily_doses:
        return 0
    amount = later.daily_doses[drug]
    if drug not in earlier.daily_doses:
        # Only a dated start or stop leaves the earlier visit without an entry.
        return _direction(0.0, amount)
    # Before a drug is first noted, it may or may not have been taken.
    if earlier.daily_doses[drug] is None and amount != 0:
        return 0
    return _direction(earlier.daily_doses[drug], amount)


def _direction(before: float | None, after: float | None) -> int:
    """Give +1 for a rise and -1 for a fall. An unknown amount is only known to be more than none."""
    if before is None:
        return -1 if after == 0 else 0
    if after is None:
        return 1 if before == 0 else 0
    if abs(after - before) <= SAME_DOSE * before:
        return 0
    return 1 if after > before else -1
