"""Which version of a result holds, where it was sent again, confirmed, corrected, cancelled or withdrawn."""

from collections import defaultdict

from lfm_core.reading import causes
from lfm_core.reading.entries import Entry, Status, Version
from lfm_core.reading.limits import check_limit
from lfm_core.reading.options import HORMONE_ROLES

MAX_VERSIONS = 100
# Of the results for one test and draw, those of the latest of these stages are used.
_STAGES = (Status.PRELIMINARY, Status.FINAL, Status.CORRECTED)


def settle_versions(entries: list[Entry]) -> None:
    """Leave out each of one patient's results that no longer holds, with the reason."""
    results = [entry for entry in entries if entry.role in HORMONE_ROLES and not entry.skipped]
    if all(entry.status is Status.FINAL and not entry.version for entry in results):
        return
    histories = defaultdict(list)
    for entry in sorted(results, key=lambda entry: entry.row):
        if entry.version:
            histories[entry.role, entry.delay_h, entry.version.order].append(entry)
    for history in histories.values():
        _replay(history)
    draws = defaultdict(list)
    for entry in results:
        if entry.status is Status.CONFIRMED:
            entry.status = Status.FINAL
        if not entry.skipped and entry.status not in _STAGES:
            entry.skip(entry.status.value)
        if not entry.skipped:
            draws[entry.role, entry.setting, entry.moment, entry.delay_h].append(entry)
    for same in draws.values():
        _keep_latest_stage(same)


def _version(entry: Entry) -> Version:
    return entry.version or Version()


def _replay(history: list[Entry]) -> None:
    """Let each version of one order meet those before it, in the sequence in which they were issued."""
    if all(_version(entry).issued for entry in history):
        history.sort(key=lambda entry: _version(entry).issued or 0)
    by_time: dict[object, list[Entry]] = {}
    for new in history:
        first = next(iter(by_time.values()), [])
        # A correction may correct the time too, and a withdrawal may leave it out.
        is_moved = len(by_time) == 1 and new.moment not in by_time and _is_revision(new, first[0])
        earlier = first if is_moved else by_time.setdefault(new.moment, [])
        check_limit(len(earlier), MAX_VERSIONS, "versions of one result")
        for old in earlier:
            if not (old.skipped or new.skipped):
                _meet(old, new)
        earlier[:] = [*(old for old in earlier if not old.skipped), new]


def _is_resent(old: Entry, new: Entry) -> bool:
    return _version(old).message != _version(new).message


def _is_same_result(old: Entry, new: Entry) -> bool:
    """Whether a later message speaks of the same order, as against a repeat of the test."""
    return bool(_version(new).order) and _is_resent(old, new)


def _is_revision(new: Entry, old: Entry) -> bool:
    revises = new.status.is_void or new.status in (Status.CORRECTED, Status.CONFIRMED)
    return _is_same_result(old, new) and (revises or old.status is Status.PENDING)


def _meet(old: Entry, new: Entry) -> None:
    """Leave out whichever of two versions gives way. One that tells nothing new goes without a warning."""
    agree = (old.number or old.text, old.unit) == (new.number or new.text, new.unit)
    if old.status is Status.PENDING:
        old.skip("the result came later", expected=True)
    elif old.status.is_void:
        old.skip(old.status.value)
    elif new.status.is_void:
        # A void result beside a good one, as when a test was run again, says nothing against the good one.
        if _is_same_result(old, new) or (new.status is Status.WITHDRAWN and (agree or not new.text)):
            old.status = new.status
            old.skip(new.status.value)
            new.skip(new.status.value, expected=True)
    elif new.status is Status.PENDING:
        new.skip("the result came earlier", expected=True)
    elif new.status is Status.CONFIRMED and not new.text:
        old.status = Status.FINAL if old.status is Status.PRELIMINARY else old.status
        new.skip("confirms an earlier result", expected=True)
    elif new.status is Status.PRELIMINARY and old.status is not Status.PRELIMINARY:
        new.skip("replaced by a final result", expected=agree)
    elif agree and (_is_resent(old, new) or old.status is not new.status):
        old.skip("sent again", expected=True)
    elif _is_same_result(old, new):
        old.skip(f"replaced by a {'corrected' if new.status is Status.CORRECTED else 'later'} result")


def _keep_latest_stage(results: list[Entry]) -> None:
    """Of the results of one test and draw, keep the last one of the latest stage, or all final ones."""
    latest = max(reversed(results), key=lambda entry: _STAGES.index(entry.status))
    for entry in results:
        if entry is not latest and not entry.status is latest.status is Status.FINAL:
            entry.skip(f"replaced by a {latest.status.value} result")
    if latest.status is Status.PRELIMINARY:
        latest.assumptions += (causes.PRELIMINARY.about(subject=latest.hormone),)
