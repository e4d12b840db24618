"""SPINA-GT, SPINA-GD and Jostel's TSH index: their formulas, and when each has no meaning.

All three take one visit's levels, in mIU/L and pmol/L, and assume an adult in a steady state.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from lfm_core.clinical.history.circumstances import Circumstances, Stage
from lfm_core.clinical.history.medication import Medication
from lfm_core.records.hormones import ANTITHYROID_DRUGS, BINDING_RATIOS, LABELS

# SPINA's constants, which define its indices whatever model is fitted. Per second, and per litre.
T4_CLEARANCE = 1.1e-6
T3_CLEARANCE = 8e-6
T4_DILUTION = 0.1
T3_DILUTION = 0.026
# For half the response: of the thyroid in mIU/L, and of type 1 deiodinase in mol/L.
HALF_TSH = 2.75
HALF_T4 = 5e-7
# Below this, in mIU/L, assays are imprecise, and TSH no longer drives the gland. SPINA-GT divides by TSH's
# effect, so there it runs into the hundreds whatever the gland does.
SUPPRESSED_TSH = 0.1
UNSTEADY = "withheld: not a steady state"


def spina_gt(tsh: float, ft4: float) -> float:
    """The thyroid's secretory capacity, in pmol/s."""
    return T4_CLEARANCE * (HALF_TSH + tsh) * BINDING_RATIOS["ft4"] * ft4 / (T4_DILUTION * tsh)


def spina_gd(ft4: float, ft3: float) -> float:
    """The sum activity of the peripheral deiodinases, in nmol/s."""
    return 1e9 * T3_CLEARANCE * (HALF_T4 + 1e-12 * ft4) * BINDING_RATIOS["ft3"] * ft3 / (T3_DILUTION * ft4)


def tsh_index(tsh: float, ft4: float) -> float:
    """The logarithm of TSH, corrected for the feedback of FT4."""
    return math.log(tsh) + 0.1345 * ft4


@dataclass(frozen=True)
class Index:
    """One index. `formula` takes the levels of `hormones`, and `meaning` says what it gives in a few words.

    The drugs of `voided_by` make it meaningless. The first of them is the hormone that it assumes is not
    being taken. `reference_range` is the published one, of untreated adults by its authors' assays.
    """

    label: str
    unit: str
    meaning: str
    reference_range: tuple[float, float]
    formula: Callable[[float, float], float]
    hormones: tuple[str, str]
    voided_by: tuple[str, ...] = ()

    def why_withheld(
        self,
        levels: Mapping[str, float],
        censoring: Mapping[str, int],
        medication: Medication,
        circumstances: Circumstances,
    ) -> str | None:
        """Say in a few words why this index has no meaning at a visit. None if it has one."""
        if missing := [LABELS[hormone] for hormone in self.hormones if hormone not in levels]:
            return f"needs {' and '.join(missing)}"
        if circumstances.stage is not Stage.ADULT:
            return "withheld in childhood" if circumstances.stage is Stage.CHILD else "withheld in pregnancy"
        if circumstances.interferents:
            return f"withheld with {' and '.join(circumstances.interferents)}"
        if taken := [drug for drug in self.voided_by if drug in medication.acting]:
            return f"withheld on {' and '.join(taken)}"
        if "tsh" in self.hormones and levels["tsh"] < SUPPRESSED_TSH:
            return "withheld: TSH is suppressed"
        if limited := [LABELS[hormone] for hormone in self.hormones if censoring[hormone]]:
            return f"withheld: {' and '.join(limited)} beyond the assay's limit"
        if medication.after_large_dose or ("tsh" in self.hormones and medication.settled is False):
            return UNSTEADY
        return None


INDICES = {
    "spina_gt": Index(
        label="SPINA-GT",
        unit="pmol/s",
        meaning="the thyroid's capacity to secrete T4",
        reference_range=(1.41, 8.67),
        formula=spina_gt,
        hormones=("tsh", "ft4"),
        voided_by=("levothyroxine", *ANTITHYROID_DRUGS),
    ),
    "spina_gd": Index(
        label="SPINA-GD",
        unit="nmol/s",
        meaning="the body's conversion of T4 to T3",
        reference_range=(20.0, 40.0),
        formula=spina_gd,
        hormones=("ft4", "ft3"),
        # Of the antithyroid drugs, only propylthiouracil also blocks a deiodinase.
        voided_by=("liothyronine", "propylthiouracil"),
    ),
    "tsh_index": Index(
        label="TSH index",
        unit="",
        meaning="the pituitary's output of TSH, allowing for FT4",
        reference_range=(1.3, 4.1),
        formula=tsh_index,
        hormones=("tsh", "ft4"),
    ),
}
