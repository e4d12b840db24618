"""The unit in which each hormone is shown: the one that its file used, unless the user chose another."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.records.hormones import HORMONES, INFERRED, LABELS, SI_UNITS
from lfm_core.records.record import Record
from lfm_core.records.units import ACCEPTED_UNITS, CONVENTIONAL_UNITS, display_factor

RELATIVE_UNIT = "× its mean"


@dataclass(frozen=True)
class Units:
    """A unit for each hormone. Its methods also take "trh" and "secretion", which are relative."""

    by_hormone: Mapping[str, str]

    def name(self, quantity: str) -> str:
        """Give the unit, such as "ng/dL"."""
        return RELATIVE_UNIT if quantity in INFERRED else self.by_hormone[quantity]

    def factor(self, quantity: str) -> float:
        """Give the number by which a value in SI units is multiplied to be shown."""
        return 1.0 if quantity in INFERRED else display_factor(quantity, self.by_hormone[quantity])

    def heading(self, quantity: str) -> str:
        """Give a column's heading, such as "FT4 (ng/dL)"."""
        return f"{LABELS[quantity]} ({self.name(quantity)})"


def units_of(analysis: Analysis) -> Units:
    """Give the units for one patient."""
    return common_units(analysis.settings, [analysis.record])


def cohort_units(cohort: Cohort) -> Units:
    """Give the units for everyone in a cohort."""
    return common_units(cohort.settings, (result.analysis.record for result in cohort.patients))


def common_units(settings: AnalysisSettings, records: Iterable[Record]) -> Units:
    """Give the units that the user chose, or else for each hormone the one that most of these records use."""
    if settings.units != "file":
        return chosen_units(settings)
    counts: dict[str, Counter[str]] = {hormone: Counter() for hormone in HORMONES}
    for record in records:
        for hormone, unit in record.written_units.items():
            # A free level that was derived from the total never had the total's unit.
            if unit in ACCEPTED_UNITS[hormone] and hormone not in record.from_total:
                counts[hormone][unit] += 1
    written = {hormone: units.most_common(1)[0][0] for hormone, units in counts.items() if units}
    return Units(SI_UNITS | written)


def chosen_units(settings: AnalysisSettings) -> Units:
    """Give the units that the user chose, or else SI. They suit whatever must not change with the file."""
    return Units(CONVENTIONAL_UNITS if settings.units == "conventional" else SI_UNITS)
