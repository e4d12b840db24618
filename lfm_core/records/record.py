"""One patient's samples and medication."""

from collections.abc import Mapping
from dataclasses import InitVar, dataclass, field, replace
from datetime import date
from enum import StrEnum
from typing import Any

import numpy as np

from lfm_core.errors import InputError, Notice as Notice
from lfm_core.records.hormones import DRUG_HORMONES, DRUGS, HORMONES, LABELS


class Kind(StrEnum):
    """What a record is, or one visit in it."""

    HISTORY = "history"
    DAY = "day"
    TRH_TEST = "trh_test"
    SURGE_TEST = "surge_test"
    SINGLE_DRAW = "single_draw"
    MIXED = "mixed"


@dataclass(frozen=True)
class Dose:
    """One oral dose.

    Attributes:
        drug: "levothyroxine" or "liothyronine".
        time_h: When it was taken, in hours since the first sample.
        micrograms: The amount that was swallowed.
    """

    drug: str
    time_h: float
    micrograms: float

    def __post_init__(self) -> None:
        _check_dose(self.drug, self.time_h, self.micrograms)


@dataclass(frozen=True)
class DailyDose:
    """A standing dose, which is taken every day before and during the record.

    Attributes:
        drug: "levothyroxine" or "liothyronine".
        micrograms: The amount that is swallowed each day.
        clock_h: When it is taken, in hours after midnight.
    """

    drug: str
    micrograms: float
    clock_h: float = 7.0

    def __post_init__(self) -> None:
        _check_dose(self.drug, self.clock_h, self.micrograms)


@dataclass(frozen=True)
class Prescription:
    """What was being taken of one of DRUGS at `time_h`, as a daily mean in µg.

    An amount of 0 means that none was taken, and None that the amount is not known.
    `is_change` means that it took effect at that very time. Otherwise it was only noted then, as beside a
    visit, and it began at some time since the entry before. A `time_h` of None is an entry with no date,
    which holds for the whole record. `words` is the regimen as it was written, such as "100/112 on alternate
    days", where that says more than the daily mean does.
    """

    drug: str
    time_h: float | None
    micrograms_per_day: float | None
    is_change: bool = False
    words: str | None = None

    def __post_init__(self) -> None:
        if self.drug not in DRUGS:
            raise InputError(f"Unknown drug {self.drug!r}. Use one of {', '.join(DRUGS)}.")
        if not (np.isfinite(self.time_h or 0.0) and 0 <= (self.micrograms_per_day or 0.0) < np.inf):
            raise InputError(f"A prescription of {self.drug} needs a time and an amount of 0 or more.")


@dataclass(frozen=True)
class Correction:
    """One thing that the user changed in how a file was read, such as a cell, a unit or a column's role."""

    what: str
    old: str
    new: str


class _CorrectionByName(str):
    """A correction that is known only by its name, such as "units", as the first release took them."""

    old = "as in the file"
    new = "corrected"

    @property
    def what(self) -> str:
        return str(self)


@dataclass(frozen=True)
class Treatment:
    """A drug that is taken in an unknown amount, except at the visits at the hours `except_h`.

    This is how the first release described medication. A record turns it into prescriptions.
    """

    drug: str
    except_h: tuple[float, ...] = ()

    def as_prescriptions(self, sample_times_h: np.ndarray) -> list[Prescription]:
        if not self.except_h:
            return [Prescription(self.drug, None, None)]
        times_h = sorted({*sample_times_h.tolist(), *self.except_h})
        return [Prescription(self.drug, time, 0.0 if time in self.except_h else None) for time in times_h]


@dataclass(frozen=True)
class SampleContext:
    """What a file says about one sample besides its results.

    `reference_ranges` are the (low, high) printed beside each result, in SI units; None is an open end.
    `has_clock` is false where only the date is known, although other samples have a time of day.
    `before_zero_h` is 0.25 for a sample at "-15 min": the file counts from an event, such as an injection.
    `age_years` is the age that is written beside the sample. `remarks` are its comments, in the file's words.
    """

    reference_ranges: Mapping[str, tuple[float | None, float | None]] = field(default_factory=dict)
    laboratory: str | None = None
    occasion: str | None = None
    has_clock: bool = True
    before_zero_h: float | None = None
    age_years: float | None = None
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Person:
    """What the file or the user says about the patient, apart from any one sample.

    `label` is a name that the user typed for reports. `age_years` is the age at the first sample.
    `sex` is in the file's own words. `is_pregnant` is the user's statement, and holds at every visit.
    `attributes` maps a column's name to this person's text in it, for columns that could group people.
    """

    label: str | None = None
    age_years: float | None = None
    birth_date: date | None = None
    sex: str | None = None
    is_pregnant: bool = False
    attributes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Record:
    """Samples in time order, in mIU/L and pmol/L.

    `time_h` counts hours since the first sample; repeats at one time are separate entries.
    `values` holds "tsh", "ft4" and "ft3", NaN where missing; a hormone left out is filled with NaN.
    `censoring` is -1 where the value is an assay's lower limit ("<0.01"), +1 an upper limit, else 0.
    `start_clock_h` is the first sample's time of day in hours after midnight, where known.
    `from_total` names the free hormones that were derived from total T4 or T3.
    `contexts` holds one entry for each sample. `source` names the files that the record came from.
    `occasions_are_dated` is false if the time between occasions is not known, and was only made up.
    `kind` overrules what the record would be recognised as. `injections_h` are the times of TRH injections.
    `written_units` gives, for each hormone, the unit that the file used for it, such as "ng/dL".
    `treatments` add a prescription of unknown amount for each drug that has none.
    """

    time_h: np.ndarray
    values: Mapping[str, np.ndarray]
    censoring: Mapping[str, np.ndarray] = field(default_factory=dict)
    patient_id: str | None = None
    start_clock_h: float | None = None
    start_date: date | None = None
    doses: tuple[Dose, ...] = ()
    daily_doses: tuple[DailyDose, ...] = ()
    from_total: frozenset[str] = frozenset()
    simulated: bool = False
    notices: tuple[Notice, ...] = ()
    corrections: tuple[Correction, ...] = ()
    prescriptions: tuple[Prescription, ...] = ()
    contexts: tuple[SampleContext, ...] = ()
    occasions_are_dated: bool = True
    group: str | None = None
    source: str | None = None
    kind: Kind | None = None
    injections_h: tuple[float, ...] = ()
    person: Person = field(default_factory=Person)
    written_units: Mapping[str, str] = field(default_factory=dict)
    treatments: InitVar[tuple[Treatment, ...]] = ()

    def __post_init__(self, treatments: tuple[Treatment, ...]) -> None:
        time_h = np.asarray(self.time_h, dtype=float)
        if time_h.ndim != 1 or not np.isfinite(time_h).all() or (np.diff(time_h) < 0).any():
            raise InputError("Sample times must be finite and in order. Sort the samples by time.")
        if unknown := (set(self.values) | set(self.censoring)) - set(HORMONES):
            raise InputError(f"Unknown hormone {min(unknown)!r}. Use {', '.join(HORMONES)}.")
        values = {h: np.asarray(self.values.get(h, np.full(len(time_h), np.nan)), float) for h in HORMONES}
        censoring = {h: np.asarray(self.censoring.get(h, np.zeros(len(time_h))), np.int8) for h in HORMONES}
        for hormone in HORMONES:
            if not values[hormone].shape == censoring[hormone].shape == time_h.shape:
                raise InputError(f"{LABELS[hormone]} needs one value per sample time. Put NaN where missing.")
            if (values[hormone] <= 0).any() or np.isinf(values[hormone]).any():
                raise InputError(f"{LABELS[hormone]} must be positive and finite. Put NaN where missing.")
        if len(self.contexts) != len(time_h):
            if any(context != SampleContext() for context in self.contexts):
                raise InputError("contexts needs one entry per sample time. Leave it out if there are none.")
            object.__setattr__(self, "contexts", (SampleContext(),) * len(time_h))
        if self.kind is not None and self.kind not in tuple(Kind):
            raise InputError(f"Unknown kind of record {self.kind!r}. Use one of {', '.join(Kind)}.")
        if not np.isfinite(self.injections_h).all():
            raise InputError("A TRH injection needs a time, in hours since the first sample.")
        object.__setattr__(self, "kind", self.kind and Kind(self.kind))
        object.__setattr__(self, "time_h", time_h)
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "censoring", censoring)
        self._take_earlier_forms(treatments)

    def _take_earlier_forms(self, treatments: tuple[Treatment, ...]) -> None:
        """Accept treatments, and corrections given as strings, as the first release did.

        By position, those two arrive in the places that `corrections` and `prescriptions` have today. So the
        entries of all three arguments are sorted by their type.
        """
        given: tuple[Any, ...] = (*treatments, *self.corrections, *self.prescriptions)
        if all(isinstance(entry, Correction | Prescription) for entry in given):
            return
        corrections = [
            _CorrectionByName(entry) if isinstance(entry, str) else entry
            for entry in given
            if isinstance(entry, str | Correction)
        ]
        prescriptions = [entry for entry in given if isinstance(entry, Prescription)]
        treatments = tuple(
            Treatment(entry.drug, tuple(entry.except_h)) for entry in given if hasattr(entry, "except_h")
        )
        for treatment in treatments:
            if all(entry.drug != treatment.drug for entry in prescriptions):
                prescriptions += treatment.as_prescriptions(self.time_h)
        object.__setattr__(self, "treatments", treatments)
        object.__setattr__(self, "corrections", tuple(corrections))
        object.__setattr__(self, "prescriptions", tuple(prescriptions))

    @property
    def measured(self) -> tuple[str, ...]:
        """The hormones with at least one result."""
        return tuple(h for h in HORMONES if np.isfinite(self.values[h]).any())

    def exact(self, hormone: str) -> np.ndarray:
        """Which samples hold a result for this hormone that is a value and not a limit."""
        return np.isfinite(self.values[hormone]) & (self.censoring[hormone] == 0)

    def select(self, chosen: np.ndarray) -> "Record":
        """The samples that this mask marks, with their times unchanged."""
        return replace(
            self,
            time_h=self.time_h[chosen],
            values={hormone: values[chosen] for hormone, values in self.values.items()},
            censoring={hormone: signs[chosen] for hormone, signs in self.censoring.items()},
            contexts=tuple(self.contexts[position] for position in np.flatnonzero(chosen)),
        )

    def with_doses(self, *added: Dose | DailyDose) -> "Record":
        """This record, with these doses beside its own."""
        single = [*self.doses, *(dose for dose in added if isinstance(dose, Dose))]
        daily = [dose for dose in added if isinstance(dose, DailyDose)]
        return replace(
            self,
            doses=tuple(sorted(single, key=lambda dose: dose.time_h)),
            daily_doses=(*self.daily_doses, *daily),
            prescriptions=tuple(_raised(entry, daily) for entry in self.prescriptions),
        )


def _raised(entry: Prescription, standing: list[DailyDose]) -> Prescription:
    extra = sum(dose.micrograms for dose in standing if dose.drug == entry.drug)
    return replace(entry, micrograms_per_day=(entry.micrograms_per_day or 0.0) + extra) if extra else entry


def _check_dose(drug: str, hours: float, micrograms: float) -> None:
    if drug not in DRUG_HORMONES:
        raise InputError(f"Unknown drug {drug!r}. Use {' or '.join(DRUG_HORMONES)}.")
    if not (np.isfinite(hours) and 0 < micrograms < np.inf):
        raise InputError(f"A dose of {drug} needs a time and a positive amount in µg.")
