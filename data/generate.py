"""Write the simulated examples and their true TRH: python -m data.generate"""

from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from data import clinic_examples, comparisons
from lfm_core.clinical.virtual import bodies, drives
from lfm_core.clinical.virtual.populations import EVERY_10_MINUTES, POPULATIONS
from lfm_core.clinical.virtual.virtual_patient import VirtualPatient, random_patient, simulate
from lfm_core.models.hpt_parameters import DEFAULTS
from lfm_core.reading import write_record
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Record, SampleContext

COHORT_SIZE = 28
# The ranges that the simulated laboratory prints beside its results.
LABORATORY = SampleContext({"tsh": (0.27, 4.2), "ft4": (12.0, 22.0), "ft3": (3.1, 6.8)})
# Day of each visit, and the thyroid's and the pituitary's capacity then, relative to the defaults.
VISITS = ((0, 0.9, 1.2), (121, 0.75, 1.9), (238, 0.6, 3.0), (371, 0.45, 5.0), (490, 0.35, 8.0))
# A pulse is over too soon for fewer values than one every five minutes.
TRUTH_TIMES_H = np.linspace(0, 24, 24 * 12 + 1)


def days() -> dict[str, list[VirtualPatient]]:
    """The people of each file of sampled days. The seeds were picked to give plain examples."""
    healthy = POPULATIONS["healthy"]
    alone = {
        "healthy": healthy(64),
        "pulsatile": healthy(64, EVERY_10_MINUTES),
        "underactive": POPULATIONS["primary"](1),
        "overactive": POPULATIONS["overactive"](1),
        "levothyroxine": POPULATIONS["levothyroxine"](4),
        "smooth": random_patient(0),
    }
    cohort = [
        reported(healthy(100 + number), f"Simulated {number:02d}") for number in range(1, COHORT_SIZE + 1)
    ]
    return {name: [reported(patient, None)] for name, patient in alone.items()} | {"cohort": cohort}


def reported(patient: VirtualPatient, patient_id: str | None) -> VirtualPatient:
    """The patient under this name, with the laboratory's ranges beside each result."""
    contexts = (LABORATORY,) * len(patient.record.time_h)
    return replace(patient, record=replace(patient.record, patient_id=patient_id, contexts=contexts))


def visits() -> Record:
    """Single draws from the six-state model, as its thyroid weakens."""

    def drive(clock_h: np.ndarray) -> drives.Drive:
        return drives.Drive(drives.daily_wave(clock_h, amplitude=0.5, peak_clock_h=0.5))

    draws = []
    for day, thyroid, pituitary in VISITS:
        changes = {"GT": thyroid * DEFAULTS["GT"], "GH": pituitary * DEFAULTS["GH"]}
        draws.append(simulate(drive, partial(bodies.six_states, changes=changes), [0, 1], assay=day).record)
    return Record(
        np.array([24.0 * day for day, _, _ in VISITS]),
        {hormone: np.array([draw.values[hormone][0] for draw in draws]) for hormone in HORMONES},
        start_clock_h=9.0,
        start_date=date(2024, 1, 15),
        simulated=True,
    )


def samples_table(patients: list[VirtualPatient]) -> str:
    first, *others = (write_record(patient.record) for patient in patients)
    # The label and the headings are written once.
    return first + "".join(text.split("\n", 2)[2] for text in others)


def truth_table(patients: list[VirtualPatient]) -> str:
    rows = np.column_stack([TRUTH_TIMES_H, *(patient.true_trh(TRUTH_TIMES_H) for patient in patients)])
    lines = [
        "# Simulated: the true TRH, relative to its mean.",
        ",".join(["time_h", *(patient.record.patient_id or "trh" for patient in patients)]),
        *(",".join(f"{value:.4g}" for value in row) for row in rows),
    ]
    return "\n".join(lines) + "\n"


def files() -> dict[str, str]:
    """The text of every simulated file, by its path within this folder."""
    contents = {"simulated-visits.csv": write_record(visits())}
    for name, patients in days().items():
        contents[f"simulated-{name}.csv"] = samples_table(patients)
        contents[f"true-trh/simulated-{name}.csv"] = truth_table(patients)
    return contents | clinic_examples.files() | comparisons.files()


if __name__ == "__main__":
    for file_name, text in files().items():
        (Path(__file__).parent / file_name).write_text(text, encoding="utf-8", newline="\n")
