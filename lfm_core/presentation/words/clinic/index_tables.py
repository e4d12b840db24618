"""The calculated indices as tables, each explained beside its number. A withheld index gets no row.

No index is flagged as low or high, because its published range rests on its authors' FT4 and FT3 assays.
"""

from collections.abc import Sequence

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.clinical.history.indices import INDICES
from lfm_core.clinical.history.visits import Visit
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.parts import ABSENT, Cell, Table
from lfm_core.records.phrases import listed


def indices_table(analysis: Analysis, visit: Visit) -> Table | None:
    """Give one visit's indices, or None if it has none."""
    given = [name for name, value in visit.indices.items() if value is not None]
    if not given:
        return None
    rows: list[list[str]] = []
    for name in given:
        index = INDICES[name]
        value = f"{_value_text(visit, name)} {index.unit}".strip()
        is_comparable = not visit.medication.acting and _is_of_free_hormones(analysis, name)
        published = f"published: {wording.from_to(*index.reference_range)}" if is_comparable else ""
        rows.append([Cell(index.label, index.meaning), Cell(value, published)])
    more = _background(analysis, [visit], given)
    return Table("Calculated indices", [], rows, " ".join(_assumptions([visit])), more)


def indices_by_visit(result: PatientResult) -> Table | None:
    """Give a history's indices, for the visits that have any."""
    analysis = result.analysis
    visits = result.findings.visits
    given = [name for name in INDICES if any(visit.indices[name] is not None for visit in visits)]
    rows = [
        [wording.visit_time(analysis.record, visit.time_h), *(_value_text(visit, name) for name in given)]
        for visit in visits
        if len(visit.withheld) < len(INDICES)
    ]
    if not rows:
        return None
    headings = ["Visit", *map(_heading, given)]
    note = " ".join([*map(index_meaning, given), *_assumptions(visits)])
    return Table("Calculated indices", headings, rows, note, _background(analysis, visits, given))


def _heading(name: str) -> str:
    index = INDICES[name]
    return f"{index.label} ({index.unit})" if index.unit else index.label


def index_meaning(name: str) -> str:
    """Explain an index in one sentence."""
    return f"{INDICES[name].label} estimates {INDICES[name].meaning}."


def _value_text(visit: Visit, name: str) -> str:
    value = visit.indices[name]
    return ABSENT if value is None else wording.number(value)


def _is_of_free_hormones(analysis: Analysis, name: str) -> bool:
    return not analysis.record.from_total.intersection(INDICES[name].hormones)


def _assumptions(visits: Sequence[Visit]) -> list[str]:
    """Say of each index which hormone it assumes is not taken, where nobody has said so."""
    assumed = {name: drug for visit in visits for name, drug in visit.assumed_absent.items()}
    return [f"{INDICES[name].label} assumes no {drug}." for name, drug in assumed.items()]


def _background(analysis: Analysis, visits: Sequence[Visit], given: Sequence[str]) -> str:
    """Give the published ranges, and say why an index is missing although its levels are there."""
    sentences = []
    comparable = [name for name in given if _is_of_free_hormones(analysis, name)]
    if comparable:
        ranges = [f"{INDICES[n].label} {wording.from_to(*INDICES[n].reference_range)}" for n in comparable]
        sentences.append(
            f"Published ranges: {'; '.join(ranges)}. They hold for untreated adults in a steady state, "
            "and shift with the assays."
        )
    if len(comparable) < len(given):
        sentences.append("An index that is made from a total hormone has no published range.")
    labels_by_reason: dict[str, dict[str, None]] = {}
    for visit in visits:
        for name, reason in visit.withheld.items():
            if set(INDICES[name].hormones) <= set(visit.levels):
                labels_by_reason.setdefault(reason, {})[INDICES[name].label] = None
    for reason, labels in labels_by_reason.items():
        sentences.append(f"{listed(list(labels))} {'is' if len(labels) == 1 else 'are'} {reason}.")
    return " ".join(sentences)
