"""What the user entered outlasts a correction, and one patient's reports make one history."""

from dataclasses import replace

import pytest

from lfm_core.reading.open_file import OpenFile
from lfm_core.records.entered import with_medication_noted
from lfm_core.records.record import Dose
from lfm_core.saved_work.sources import Sources, with_handwork


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Minutes", ("0", "30", "60")),
        ("Time", ("23:30", "00:00", "00:30")),
        ("Drawn", ("2022-01-15 08:00", "2022-01-15 08:30", "2022-01-15 09:00")),
        ("Drawn", ("2022-01-15 23:30", "2022-01-16 00:00", "2022-01-16 00:30")),
    ],
)
def test_a_dose_and_an_injection_stay_put_when_the_first_sample_is_emptied_and_restored(heading, times):
    rows = (f"{time},{tsh}" for time, tsh in zip(times, (2, 2, 9), strict=True))
    file = OpenFile("lab.csv", "\n".join([f"{heading},TSH", *rows]).encode())
    (as_read,) = file.outcome.records
    edited = replace(as_read.with_doses(Dose("liothyronine", 0.75, 50)), injections_h=(0.5,))
    (fresh,) = file.corrected(values={(2, "TSH"): ""}).outcome.records
    emptied = with_handwork(fresh, as_read, with_medication_noted(edited, "none", "a dose"))
    assert (emptied.doses[0].time_h, emptied.injections_h) == (0.25, (0,))
    restored = with_handwork(as_read, fresh, emptied)
    assert (restored.doses[0].time_h, restored.injections_h) == (0.75, (0.5,))


def test_what_was_entered_of_the_person_outlasts_a_correction():
    file = OpenFile("lab.csv", b"Age,TSH\n30,2")
    (as_read,) = file.outcome.records
    edited = replace(as_read, person=replace(as_read.person, label="Bed 2", is_pregnant=True))
    (fresh,) = file.corrected(values={(2, "Age"): "31"}).outcome.records
    person = with_handwork(fresh, as_read, edited).person
    assert (person.label, person.is_pregnant, person.age_years) == ("Bed 2", True, 31)


def test_reports_that_name_one_patient_make_one_history():
    def report(number, day, tsh):
        return OpenFile(f"{day}.txt", f"MRN: {number}\nCollected: {day}\nTSH {tsh} mIU/L 0.4-4.0\n".encode())

    files = report(4411, "2022-05-16", 3), report(5522, "2022-02-14", 1), report(4411, "2022-01-17", 8)
    joined, other = Sources(files).records
    assert (joined.values["tsh"].tolist(), other.values["tsh"].tolist()) == ([8, 3], [1])
    assert [notice.reason for notice in joined.notices] == ["joined_reports"]
