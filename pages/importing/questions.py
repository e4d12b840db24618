"""A file's questions and stated assumptions, each as a control that holds the proposed answer.

An answer is a correction like any other, so the control's value is found from the file's corrections.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from lfm_core.errors import InputError
from lfm_core.reading import Reading, ReadOptions
from lfm_core.reading.assumptions import Assumption, Choice, Standing
from lfm_core.reading.open_file import OpenFile
from pages.ui import uploads
from pages.ui.text import plain

# Choices with more letters than this do not fit side by side, and go into a list.
_MOST_LETTERS_IN_A_ROW = 110
_MOST_CHOICES_IN_A_ROW = 5


def show_questions(position: int, file: OpenFile, prefix: str) -> None:
    """`prefix` tells one of several files from the others."""
    if isinstance(file.proposal, InputError):
        st.error(f"**{plain(file.name)} was not read.** {plain(file.proposal)}", icon=":material/error:")
    raised = raised_by(file)
    # An answered question is raised no longer, but stays on show so that the answer can be changed.
    seen = uploads.seen_assumptions(file, raised)
    shown = [each for each in seen if each in raised or _chosen(each, file) is not None]
    for count, assumption in enumerate(shown):
        if len(assumption.choices) > 1:
            _show_choice(position, assumption, prefix, f"answer {uploads.revision()} {position} {count}")
        else:
            st.markdown(plain(prefix + assumption.message))


def ask(
    message: str,
    answers: Sequence[str],
    proposed: int,
    key: str,
    on_change: Callable[[], None] | None = None,
    is_asked: bool = True,
) -> int:
    """Show a message with its answers beside it, and return the position of the chosen one."""
    text, control = st.columns([3, 2], vertical_alignment="center")
    label = plain(message)
    text.markdown(f"**{label}**" if is_asked else label)
    shared: dict[str, Any] = {"key": key, "on_change": on_change, "label_visibility": "collapsed"}
    places = range(len(answers))
    if len(answers) <= _MOST_CHOICES_IN_A_ROW and len("".join(answers)) <= _MOST_LETTERS_IN_A_ROW:
        return control.radio(
            label, places, proposed, lambda at: plain(answers[at]), horizontal=True, **shared
        )
    return control.selectbox(label, places, proposed, answers.__getitem__, **shared)


def raised_by(file: OpenFile) -> tuple[Assumption, ...]:
    """The open questions, and what is stated under their proposed answers."""
    return (*file.questions, *(file.proposal.stated if isinstance(file.proposal, Reading) else ()))


def _show_choice(position: int, assumption: Assumption, prefix: str, key: str) -> None:
    file = uploads.files()[position]
    words = [choice.words for choice in assumption.choices]

    def answer() -> None:
        choice = assumption.choices[st.session_state[key]]
        uploads.replace_file(position, _unanswered(file, assumption).answered(choice))

    is_asked = assumption.standing is Standing.ASKED
    ask(prefix + assumption.message, words, _chosen(assumption, file) or 0, key, answer, is_asked)


def _chosen(assumption: Assumption, file: OpenFile) -> int | None:
    """The position of the choice that the file's corrections hold."""
    made = (index for index, choice in enumerate(assumption.choices) if _is_made(choice, file))
    return max(made, key=lambda index: len(repr(assumption.choices[index].options)), default=None)


def _is_made(choice: Choice, file: OpenFile) -> bool:
    return choice.options != ReadOptions() and file.options.updated(choice.options) == file.options


def _unanswered(file: OpenFile, assumption: Assumption) -> OpenFile:
    """The file without the earlier answer, which need not be about the same column as the new one."""
    if (index := _chosen(assumption, file)) is None:
        return file
    given = {name: value for name, value in vars(assumption.choices[index].options).items() if value}
    withdrawn = {name: dict.fromkeys(v) if isinstance(v, Mapping) else None for name, v in given.items()}
    return file.corrected(**withdrawn)
