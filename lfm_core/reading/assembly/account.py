"""The account of what was assumed and left out, for one patient or for the whole file."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption
from lfm_core.reading.entries import Entry, assume, placed
from lfm_core.reading.options import HORMONE_ROLES
from lfm_core.records.hormones import BINDING_RATIOS, HORMONES, LABELS
from lfm_core.records.record import Notice
from lfm_core.records.units import QUANTITY_LABELS

# Repeats of one sample differ by a few per cent, and far less than this ratio.
_WIDEST_REPEATS = 2.5


def account_of(entries: list[Entry]) -> list[Assumption]:
    """Each assumption about these entries, and each reason for leaving some out, once and with its rows."""
    concerned = defaultdict(list)
    skipped = defaultdict(list)
    for entry in entries:
        if entry.skipped and not entry.expected:
            skipped[entry.role, entry.skipped].append(entry)
        # What was assumed about a result no longer matters once it is left out.
        if not entry.skipped or entry.suspect or entry.role not in HORMONE_ROLES:
            for assumption in entry.assumptions:
                quote = entry.text if assumption.quote is None else assumption.quote
                concerned[assumption].append((entry.row, quote))
    assumed = [assumption.at(cells, entries[0].row_word) for assumption, cells in concerned.items()]
    return [*assumed, *map(_left_out, skipped.values())]


def doubt_wide_repeats(results: list[Entry]) -> None:
    """Point out results of one patient, hormone and time that are too far apart to be of one sample."""
    repeats = defaultdict(list)
    for entry in results:
        if not entry.censoring:
            repeats[entry.hormone or entry.role, entry.time_h].append(entry)
    for (hormone, _), group in repeats.items():
        values = [entry.value or 0.0 for entry in group]
        if max(values) > _WIDEST_REPEATS * min(values):
            assume(group, causes.WIDE_REPEATS.about(subject=hormone, quantity=LABELS[hormone]))


def notices_on_values(results: list[Entry], from_total: set[str]) -> Iterator[Notice]:
    """The warnings that assume nothing about the file: of bounds, and of levels derived from a total."""
    counts = Counter((entry.hormone, entry.censoring) for entry in results if entry.censoring)
    for hormone in HORMONES:
        below = counts[hormone, -1]
        above = counts[hormone, 1]
        if below and above:
            side = f"beyond the limits of the assay ({below} below, {above} above)"
        else:
            side = f"{'below' if below else 'above'} the assay's limit"
        if count := below + above:
            results_are = "result is" if count == 1 else "results are"
            yield Notice("censored", f"{count} {LABELS[hormone]} {results_are} {side}.", hormone)
    for hormone in sorted(from_total, reverse=True):
        message = (
            f"{LABELS[hormone]} was not measured. It is derived from total {hormone[1:].upper()} by the "
            f"model's binding ratio of {BINDING_RATIOS[hormone]:g} to 1, which holds only if the binding "
            "proteins are normal."
        )
        yield Notice("total_hormone", message, hormone)


def _left_out(group: list[Entry]) -> Assumption:
    first = group[0]
    values_were = "value was" if len(group) == 1 else "values were"
    count = f"{len(group):,} {QUANTITY_LABELS.get(first.role, first.role)} {values_were}"
    cause = causes.WITHDRAWN if first.status.is_void else causes.LEFT_OUT
    return placed(cause.about(subject=first.hormone, count=count, cause=first.skipped), group)
