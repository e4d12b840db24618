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


def indices_table(analysis: Analysis, visit: Visit) -> Table | None:
    """Give one visit's indices, or None if it has none."""
    given = [name for name, value in visit.indices.items() if value is not None]
    if not given:
        return None
    rows = [[index_heading(name), _value_cell(visit, name), INDICES[name].meaning] for name in given]
    more = _background(analysis, [visit], given)
    return Table("Calculated indices", ["", "Value", "What it estimates"], rows, more=more)


def indices_by_visit(result: PatientResult) -> Table | None:
    """Give a history's indices, for the visits that have any."""
    analysis = result.analysis
    visits = result.findings.visits
    given = [name for name in INDICES if any(visit.indices[name] is not None for visit in visits)]
    rows = [
        [wording.visit_time(analysis.record, visit.time_h), *(_value_cell(visit, name) for name in given)]
        for visit in visits
        if len(visit.withheld) < len(INDICES)
    ]
    if not rows:
        return None
    headings = ["Visit", *map(index_heading, given)]
    meanings = " ".join(map(index_meaning, given))
    return Table("Calculated indices", headings, rows, meanings, _background(analysis, visits, given))


def index_heading(name: str) -> str:
    index = INDICES[name]
    return f"{index.label} ({index.unit})" if index.unit else index.label


def index_meaning(name: str) -> str:
    """Explain an index in one sentence."""
    return f"{INDICES[name].label} estimates {wording.uncapitalised(INDICES[name].meaning)}."


def _value_cell(visit: Visit, name: str) -> str:
    value = visit.indices[name]
    if value is None:
        return ABSENT
    drug = visit.assumed_absent.get(name)
    return Cell(wording.number(value), f"assumes no {drug}" if drug else "")


def _background(analysis: Analysis, visits: Sequence[Visit], given: Sequence[str]) -> str:
    """Give the published ranges, and say why an index is missing although its levels are there."""
    sentences = []
    comparable = [
        name for name in given if not analysis.record.from_total.intersection(INDICES[name].hormones)
    ]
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
        sentences.append(f"{wording.listed(list(labels))} {'is' if len(labels) == 1 else 'are'} {reason}.")
    return " ".join(sentences)
