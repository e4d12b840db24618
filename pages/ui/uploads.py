"""The visitor's own files, from their upload through the import step to the patients on show.

Files that need a check are a draft until it is accepted, so a bad upload never displaces good data. What the
user entered, grouped or tuned by hand is carried over whenever a correction has the files read again.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import streamlit as st

from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.errors import InputError
from lfm_core.examples import EXAMPLES
from lfm_core.presentation.words.inputs.typed_values import PASTED
from lfm_core.reading import Reading
from lfm_core.reading.assumptions import Assumption
from lfm_core.reading.containers.files import kept
from lfm_core.reading.open_file import OpenFile
from lfm_core.records.phrases import counted
from lfm_core.records.record import Record
from lfm_core.saved_work.sources import Declaration, Identity, Sources, identities, with_handwork
from lfm_core.saved_work.work import Work, is_automatic
from lfm_core.saved_work.work_file import is_saved_work, work_from_json
from pages.ui import state, unsaved

UPLOADS = "uploads"
IN_MEMORY = "Your data are held in memory, and not stored."
WITHOUT_FILES = "Saved work, without files that read the same, so the reading cannot be corrected further."
ALL_ONE_PERSON = Declaration("one_person")


@dataclass(frozen=True)
class _Handwork:
    """One patient's record as it was read and as the user left it, with any tuning."""

    as_read: Record
    edited: Record
    tuned: AnalysisSettings | None


@dataclass(frozen=True)
class Offer:
    """Files that are about to be opened. `work` is what a file of saved work holds."""

    files: tuple[OpenFile, ...]
    work: Work | None
    are_on_disk: bool


@dataclass
class _Uploads:
    # The files in the import step. The page must not show other data as if they were these.
    draft: Sources | None = None
    # Where the draft came from, if it is a new upload and no correction of the patients on show.
    opening: Offer | None = None
    # Files that wait for the word to replace unsaved work.
    waiting: Offer | None = None
    # Kept for everyone who was ever read from these files, since a slip may hide a patient for a while.
    handwork: dict[Identity, _Handwork] = field(default_factory=dict)
    # All that the import step has asked or stated, by the content of the file.
    seen: dict[bytes, dict[Assumption, Assumption]] = field(default_factory=dict)
    problem: str | None = None
    revision: int = 0


def files() -> Sequence[OpenFile]:
    """The files in the import step, or else those behind what is on show. An example has none."""
    return _sources().files


def is_checking() -> bool:
    """Whether the import step holds the page."""
    return _uploads().draft is not None


def was_accepted() -> bool:
    """Whether the files are those of the patients on show, and not a new upload."""
    return _uploads().opening is None


def is_one_person() -> bool:
    return ALL_ONE_PERSON in _sources().declarations


def revision() -> int:
    """A number that changes with the files or their corrections. In a widget's key, it resets the widget."""
    return _uploads().revision


def report_problem(problem: str) -> None:
    """Have the data bar say why something could not be done."""
    _uploads().problem = problem
    _uploads().revision += 1


def take_problem() -> str | None:
    """Why the last thing that was asked could not be done. It is given once."""
    problem = _uploads().problem
    _uploads().problem = None
    return problem


def seen_assumptions(file: OpenFile, raised: Iterable[Assumption]) -> list[Assumption]:
    """All that a file has raised so far, in the order in which it first did."""
    seen = _uploads().seen
    if file.content not in seen:
        earlier = file.as_written().questions if file.options.summary else ()
        seen[file.content] = {question: question for question in earlier}
    # Equal assumptions may differ in their rows, and the latest are right.
    seen[file.content].update((assumption, assumption) for assumption in raised)
    return list(seen[file.content].values())


def open_files(opened: Sequence[OpenFile], are_on_disk: bool = False) -> None:
    """Open files in place of the earlier ones. If unsaved work would be lost, wait for `replace_work`."""
    uploads = _uploads()
    uploads.revision += 1
    uploads.waiting = None
    try:
        uploads.waiting = Offer(_to_keep(opened), _saved_work_in(opened), are_on_disk)
    except InputError as error:
        report_problem(str(error))
    if not unsaved.has_handwork(state.UPLOAD):
        replace_work()


def waiting() -> Offer | None:
    return _uploads().waiting


def keep_work() -> None:
    _uploads().waiting = None


def replace_work() -> None:
    """Go on with the waiting files: straight to their result if all are clean, else to the import step."""
    uploads = _uploads()
    if (offer := uploads.waiting) is None:
        return
    uploads.waiting = None
    uploads.opening = offer
    uploads.seen = {}
    if offer.work is not None:
        _open_work(offer.files[0].name, offer.work)
    elif all(map(_is_clean, offer.files)):
        _show(Sources(offer.files))
    else:
        _check(Sources(offer.files))


def check_again() -> None:
    """Bring the files of the patients on show back into the import step."""
    _check(_sources())


def replace_file(position: int, changed: OpenFile) -> None:
    """Correct a file. Outside the import step that takes effect at once, unless it changes who is read."""
    before = _sources()
    after = replace(before, files=(*before.files[:position], changed, *before.files[position + 1 :]))
    if is_checking() or not isinstance(changed.outcome, Reading) or not after.has_people_of(before):
        _check(after)
    else:
        _show(after)


def add_files(added: Sequence[OpenFile]) -> None:
    if saved := [file.name for file in added if is_saved_work(file.content)]:
        report_problem(_opens_alone(saved[0]))
    else:
        _check(replace(_sources(), files=(*files(), *_to_keep(added))))


def remove_file(position: int) -> None:
    """Take a file out of the import step. With the last one, the step closes and earlier data return."""
    if rest := (*files()[:position], *files()[position + 1 :]):
        _check(replace(_sources(), files=rest))
    elif not was_accepted():
        _close_step()
    elif unsaved.has_handwork(state.UPLOAD):
        report_problem(
            "Your work on this file is not saved. Save it under Save work, and then remove the file."
        )
    else:
        show_instead(state.example_dataset(state.DEFAULT_EXAMPLE))
        del state.session().held[state.UPLOAD]


def as_proposed(opened: Sequence[OpenFile]) -> tuple[OpenFile, ...]:
    """The files with the proposed answers. One without questions stays as it is, and is not read again."""
    return tuple(file.as_proposed() if file.questions else file for file in opened)


def accept(as_one_person: bool | None = None) -> None:
    """End the import step with the proposed answers. `as_one_person` is None if that was not asked."""
    draft = _sources()
    others = tuple(each for each in draft.declarations if each != ALL_ONE_PERSON or as_one_person is None)
    _show(Sources(as_proposed(draft.files), others), as_one_person=bool(as_one_person))


def show_instead(data: state.Dataset, selected: int = 0) -> None:
    """Leave the import step, and show these patients."""
    _close_step()
    is_new = data.source == state.VIRTUAL and data is not state.session().held.get(state.VIRTUAL)
    state.load(data, selected)
    if is_new:
        unsaved.note_opened(data)


def set_entries(record: Record) -> None:
    """Put this record, which differs in what was entered on the page, in the selected one's place."""
    state.replace_records(state.dataset(), {state.selected(): record})


def set_groups(data: state.Dataset, groups: Mapping[int, str | None]) -> None:
    state.replace_records(data, {at: replace(data.records[at], group=name) for at, name in groups.items()})


def declarations() -> tuple[str, ...]:
    return tuple(declaration.name for declaration in state.dataset().sources.declarations)


def declare(name: str) -> None:
    """Declare one of DECLARATIONS about the patients on show. If it raises InputError, nothing changes."""
    _declare(state.dataset(), Declaration(name))


def join(data: state.Dataset, positions: Sequence[int]) -> None:
    """Declare these to be one person. If it raises InputError, nothing changes."""
    _declare(data, Declaration("one_person", tuple(positions)))


def undo_declarations() -> None:
    if (data := state.dataset()).source in EXAMPLES:
        state.load(state.example_dataset(data.source))
    elif data.sources.files:
        _show(Sources(data.sources.files))


def _declare(data: state.Dataset, declaration: Declaration) -> None:
    records = declaration.applied_to(data.records)
    if data.source == state.UPLOAD:
        _note_handwork()
    # Records that were only renamed keep their tuning by position, and those left alone keep it anyway.
    tunings = state.session().tunings(data) if len(records) == len(data.records) else ()
    sources = replace(data.sources, declarations=(*data.sources.declarations, declaration))
    state.load(replace(data, records=records, sources=sources), 0, tunings)


def _saved_work_in(opened: Sequence[OpenFile]) -> Work | None:
    if not (saved := [file for file in opened if is_saved_work(file.content)]):
        return None
    if len(opened) > 1:
        raise InputError(_opens_alone(saved[0].name))
    try:
        return work_from_json(saved[0].content)
    except InputError as error:
        raise InputError(f"{saved[0].name}: {error}") from error


def _opens_alone(name: str) -> str:
    return f"{name} is saved work, which opens by itself. Upload it alone."


def _to_keep(opened: Sequence[OpenFile]) -> tuple[OpenFile, ...]:
    return tuple(replace(file, content=kept(file.content)) for file in opened)


def _is_clean(file: OpenFile) -> bool:
    """Pasted text is always confirmed, since copying loses columns unseen."""
    return isinstance(file.outcome, Reading) and file.outcome.is_clean and file.name != PASTED


def _open_work(name: str, work: Work) -> None:
    _close_step()
    _uploads().handwork = {}
    sources = work.sources.behind(work.records)
    origin = IN_MEMORY if sources.files else WITHOUT_FILES
    tunings = [None if is_automatic(settings) else settings for settings in work.settings]
    state.load(
        state.Dataset(state.UPLOAD, work.records, name, origin, sources=sources), work.selected, tunings
    )
    shown = work.settings[work.selected]
    state.set_display(shown.units, shown.user_ranges)
    unsaved.note_opened(state.dataset(), is_saved_work=True)


def _check(sources: Sources) -> None:
    _uploads().draft = sources
    _uploads().revision += 1


def _close_step() -> None:
    _uploads().draft = None
    _uploads().opening = None
    _uploads().revision += 1


def _show(sources: Sources, as_one_person: bool = False) -> None:
    """Make the files' patients the current ones. If they cannot be joined, the files stay in the step."""
    offer = _uploads().opening
    sources = _with_what_holds(sources)
    if as_one_person:
        sources = replace(sources, declarations=(*sources.declarations, ALL_ONE_PERSON))
    try:
        records = sources.records
    except InputError as error:
        report_problem(str(error))
        _check(_uploads().draft or sources)
        return
    _close_step()
    if offer is None:
        _note_handwork()
        _publish(sources, state.selected() if state.selected() < len(records) else 0)
        return
    _uploads().handwork = {}
    _publish(sources, 0)
    # Ranges that were typed for other people must not judge these.
    state.set_display(state.shared_settings().units, {})
    if offer.are_on_disk and offer.files == sources.files:
        unsaved.note_opened(state.dataset())


def _with_what_holds(sources: Sources) -> Sources:
    """Drop the declarations if a correction changed who is in the files, or they would join others."""
    if not sources.declarations:
        return sources
    with suppress(InputError):
        if sources.has_people_of(state.session().held[state.UPLOAD].sources) and sources.records:
            return sources
    report_problem("After this correction, what you declared about who is who was undone. Declare it again.")
    return Sources(sources.files)


def _publish(sources: Sources, selected: int) -> None:
    """Load the records, each with what the user had made of the same person before."""
    earlier = [_uploads().handwork.get(identity) for identity in identities(sources.records)]
    records = tuple(
        with_handwork(fresh, done.as_read, done.edited) if done else fresh
        for fresh, done in zip(sources.records, earlier, strict=True)
    )
    names = [name for name, _ in sources.readable]
    title = names[0] if len(names) == 1 else counted(len(names), "file")
    data = state.Dataset(state.UPLOAD, records, title, IN_MEMORY, sources=sources)
    state.load(data, selected, [done.tuned if done else None for done in earlier])


def _note_handwork() -> None:
    data = state.session().held[state.UPLOAD]
    if data.sources.gave(data.records):
        done = map(_Handwork, data.sources.records, data.records, state.session().tunings(data))
        _uploads().handwork.update(zip(identities(data.sources.records), done, strict=True))


def _sources() -> Sources:
    return _uploads().draft or state.dataset().sources


def _uploads() -> _Uploads:
    return st.session_state.setdefault(UPLOADS, _Uploads())
