"""The example files in data/, with their titles and origins."""

from dataclasses import dataclass, replace

import numpy as np

from lfm_core.bundled import DATA_FOLDER
from lfm_core.reading import read
from lfm_core.records.record import Record


@dataclass(frozen=True)
class Example:
    """One example file. `origin` is a sentence that credits its source, or says how it was simulated."""

    file_name: str
    title: str
    origin: str

    @property
    def on_show(self) -> bool:
        """Whether a picker offers this example first. The others stand behind those on show."""
        return any(EXAMPLES[key] is self for key in ON_SHOW)

    def content(self) -> bytes:
        return (DATA_FOLDER / self.file_name).read_bytes()

    def records(self) -> tuple[Record, ...]:
        """The file's patients, as the reader gives them."""
        return tuple(replace(record, source=self.file_name) for record in read(self.content()).records)

    def true_trh(self, patient_id: str | None, time_h: np.ndarray) -> np.ndarray | None:
        """A simulated patient's TRH at these hours since the first sample; None where it is not known."""
        path = DATA_FOLDER / "true-trh" / self.file_name
        if not path.is_file():
            return None
        table = np.genfromtxt(
            path, delimiter=",", skip_header=1, names=True, deletechars="", replace_space=" "
        )
        return np.interp(time_h, table["time_h"], table[patient_id or "trh"])


PULSATILE = "Simulated with pulses of TSH and 5 % assay noise, without the estimator's equations."
OWN_MODEL = "Simulated by HPT Explorer's own model, with 5 % assay noise."
FROM_FORMULAS = "Simulated from plain formulas with published variation, and not by the model."
# Each title begins with its kind, and those of a kind stand together.
EXAMPLES = {
    "healthy": Example("simulated-healthy.csv", "Day: healthy (simulated)", PULSATILE),
    "published-day": Example(
        "published-day.csv",
        "Day: mean of 24 healthy men (real)",
        "Roelfsema et al., JCEM 94:3964, 2009, Fig. 1; model-digitised group means.",
    ),
    "pulsatile": Example("simulated-pulsatile.csv", "Day: pulses, every 10 min (simulated)", PULSATILE),
    "underactive": Example("simulated-underactive.csv", "Day: underactive thyroid (simulated)", PULSATILE),
    "overactive": Example("simulated-overactive.csv", "Day: overactive thyroid (simulated)", PULSATILE),
    "levothyroxine": Example("simulated-levothyroxine.csv", "Day: on levothyroxine (simulated)", PULSATILE),
    "smooth": Example("simulated-smooth.csv", "Day: smooth TRH, as in the paper (simulated)", OWN_MODEL),
    "surge-test": Example("simulated-surge-test.csv", "Day: a short surge test (simulated)", FROM_FORMULAS),
    "published-trh-test": Example(
        "published-trh-test.csv",
        "TRH test: mean of 8 patients (real)",
        "Celi et al., Clin. Endocrinol. 72:709, 2010, Fig. 4; model-digitised group means.",
    ),
    "trh-test": Example("simulated-trh-test.csv", "TRH test: three samples (simulated)", FROM_FORMULAS),
    "delayed-trh-test": Example(
        "simulated-delayed-trh-test.csv", "TRH test: delayed (simulated)", FROM_FORMULAS
    ),
    "single-draw": Example("simulated-single-draw.csv", "Visits: a single draw (simulated)", FROM_FORMULAS),
    "visits": Example("simulated-visits.csv", "Visits: a failing thyroid (simulated)", OWN_MODEL),
    "history": Example("simulated-history.csv", "Visits: changing doses (simulated)", FROM_FORMULAS),
    "mixed": Example("simulated-mixed.csv", "Visits: with a TRH test (simulated)", FROM_FORMULAS),
    "before-and-after": Example(
        "simulated-before-and-after.csv", "Study: before and after (simulated)", PULSATILE
    ),
    "two-groups": Example("simulated-two-groups.csv", "Study: two groups of 14 (simulated)", PULSATILE),
    "cohort": Example("simulated-cohort.csv", "Study: a cohort of 28 (simulated)", PULSATILE),
}
DEFAULT_EXAMPLE = "healthy"
# One example of each kind of record.
ON_SHOW = (
    "healthy",
    "published-day",
    "pulsatile",
    "trh-test",
    "single-draw",
    "history",
    "before-and-after",
    "two-groups",
)
