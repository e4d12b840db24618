"""The example files in data/."""

from dataclasses import dataclass

import numpy as np

from lfm_core.bundled import DATA_FOLDER
from lfm_core.reading import read
from lfm_core.records.record import Record


@dataclass(frozen=True)
class Example:
    file_name: str
    title: str
    origin: str

    def content(self) -> bytes:
        return (DATA_FOLDER / self.file_name).read_bytes()

    def records(self) -> tuple[Record, ...]:
        return tuple(read(self.content()).records)

    def true_trh(self, patient_id: str | None, time_h: np.ndarray) -> np.ndarray | None:
        """A simulated patient's TRH at these hours since the first sample; None where it is not known."""
        path = DATA_FOLDER / "true-trh" / self.file_name
        if not path.is_file():
            return None
        table = np.genfromtxt(
            path, delimiter=",", skip_header=1, names=True, deletechars="", replace_space=" "
        )
        return np.interp(time_h, table["time_h"], table[patient_id or "trh"])


SIMULATED = "Simulated by HPT Explorer's own model, with 5 % assay noise."
EXAMPLES = {
    "healthy": Example("simulated-healthy.csv", "A healthy day (simulated)", SIMULATED),
    "published-day": Example(
        "published-day.csv",
        "A real day: mean TSH of 24 healthy men",
        "Roelfsema et al., JCEM 94:3964, 2009, Fig. 1; model-digitised group means.",
    ),
    "published-trh-test": Example(
        "published-trh-test.csv",
        "A real TRH injection: mean TSH of 8 patients",
        "Celi et al., Clin. Endocrinol. 72:709, 2010, Fig. 4; model-digitised group means.",
    ),
    "underactive": Example("simulated-underactive.csv", "An underactive thyroid (simulated)", SIMULATED),
    "overactive": Example("simulated-overactive.csv", "An overactive thyroid (simulated)", SIMULATED),
    "levothyroxine": Example("simulated-levothyroxine.csv", "On levothyroxine (simulated)", SIMULATED),
    "visits": Example("simulated-visits.csv", "Five visits, months apart (simulated)", SIMULATED),
    "cohort": Example("simulated-cohort.csv", "A cohort of 28 (simulated)", SIMULATED),
}
