"""What is said of a history is true of it, and the most important thing comes first."""

import re

import pytest

from lfm_core import analyse_cohort, read
from lfm_core.presentation.exports.summary.document import summary_text
from lfm_core.presentation.words.patient.opening import opening
from lfm_core.presentation.words.patient.statements import statements
from tests.presentation.histories import HISTORIES

# For each history: what its opening says, what its findings say, and what is said nowhere.
EXPECTED = {
    "started and followed": ("as levothyroxine was started", "TSH and FT4 moved with the dose", "although"),
    "raised without effect": (
        "not clearly fallen .* although",
        "TSH has not clearly followed",
        "with the dose",
    ),
    "lowered, yet TSH fell": ("TSH fell although the dose", "against the dose", "with the dose|play a part"),
    "rose on one dose": ("no change of dose on record", r"\+370 %", "play a part|with the dose"),
    "stable for years": ("TSH and FT4 are within range", "within ordinary variation", "pmol/L|eneric"),
    "stopped": ("FT4 is low.* was stopped", "may not have settled", "against"),
    "checked too soon": ("TSH is high at 12.5", "may not have settled", "is within ordinary"),
    "antithyroid drug, TSH lagging": ("TSH did not rise as FT4 fell", "can lag behind", r"SPINA-GT \("),
    "antithyroid drug, still suppressed": ("FT4 has fallen", "20 mg daily", "not responded|not clearly"),
    "relapse on a higher dose": ("FT4 rose although", "FT4 moved against the dose", "with the dose"),
    "liothyronine added": ("FT4 is low", "liothyronine was started", "not responded|not clearly|against"),
    "pituitary, on levothyroxine": ("TSH is low at 0.06", "with the dose", "not responded"),
    "high FT4, TSH not suppressed": ("TSH is not low, although FT4 is high", "not responded", "dose"),
    "thyroiditis in its phases": ("TSH has fallen since 2022-05-09", "−85 %", "dose|not responded"),
    "creeping up": ("gradually risen since 2016", "the steps add up", "is within ordinary"),
    "another laboratory": ("another laboratory may play a part", "time of day", "not responded|FT4 is low"),
    "a child on levothyroxine": ("TSH is 3.2 mIU/L", "with the dose", "is high|within|ordinary|TSH index"),
    "a child with the laboratory's ranges": ("TSH is high at 5.1", "^$", "SPINA|eneric|adult is assumed"),
    "through a pregnancy": ("TSH is low at 0.2", "earlier result", "4.4 high|exceeds ordinary"),
    "pregnant now": ("TSH is 0.07 mIU/L", "TSH fell", "is low|0.07 low|exceeds ordinary"),
    "biotin, then none": ("when the file names biotin", "Interference", "not responded"),
    "an old surprise": ("TSH is within range", "Earlier, TSH rose although", "play a part"),
    "TSH missing at the end": ("^At the last visit, FT4 [^T]*FT4[^T]*$", "last measured", "TSH has risen"),
    "one antithyroid drug for another": ("TSH has risen", r"started \(150 mg daily\)", "moved with|against"),
    "TSH alone, once": (r"^TSH is high at 6.3 mIU/L\.$", "^$", "FT4|SPINA"),
    "flat TRH test": ("If TRH was given", "no clear response", "delayed|peaked"),
    "delayed TRH test in a child": ("TSH is 2.2 mIU/L", "The response is delayed", "Euthyroid|within range"),
    "no rise at night": ("no more than 1.26 at night", "did not clearly rise", "surge of"),
}
DIAGNOSIS_OR_ADVICE = r"thyroidism|Graves|thyrotox|should|recommend|increase the|reduce the|\bnormal\b"


@pytest.mark.parametrize("name", HISTORIES)
def test_a_history_is_described_truly_and_without_diagnosis_or_advice(name):
    cohort = analyse_cohort(read(HISTORIES[name].strip().encode()).records)
    (result,) = cohort.patients
    opens_with, finds, never = EXPECTED[name]
    everything = " ".join(summary_text(cohort).split())
    assert re.search(opens_with, opening(result))
    assert re.search(finds, " ".join(f"{found.headline}. {found.detail}" for found in statements(result)))
    assert not re.search(f"{never}|{DIAGNOSIS_OR_ADVICE}", everything)


def test_a_change_against_the_dose_is_the_first_finding():
    (result,) = analyse_cohort(read(HISTORIES["lowered, yet TSH fell"].strip().encode()).records).patients
    assert "against the dose" in statements(result)[0].detail
