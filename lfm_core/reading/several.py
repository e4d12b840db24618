"""Patients from several files, as one list."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from lfm_core.records.record import Record


def combined(files: Sequence[tuple[str, Sequence[Record]]]) -> tuple[Record, ...]:
    """The records of several files, given as pairs of a file's name and its records.

    A patient with no name, or with one that another file has too, is known by the file's. Records are never
    merged, since one name in two files may be two people.
    """
    if len(files) == 1:
        return tuple(files[0][1])
    stems = [PurePath(name).stem for name, _ in files]
    labels = stems if len(set(stems)) == len(stems) else [f"{s} #{i}" for i, s in enumerate(stems, 1)]
    uses = Counter(name for _, records in files for name in {record.patient_id for record in records})

    def named(record: Record, label: str) -> Record:
        if record.patient_id is None:
            return replace(record, patient_id=label)
        shared = uses[record.patient_id] > 1
        return replace(record, patient_id=f"{record.patient_id} ({label})") if shared else record

    return tuple(
        named(replace(record, source=record.source or name), label)
        for label, (name, records) in zip(labels, files, strict=True)
        for record in records
    )
