"""A file that is kept in memory with its corrections, so that it can be read again after each one."""

from dataclasses import dataclass, field, replace
from typing import Any

from lfm_core.cached import cached_property
from lfm_core.errors import InputError
from lfm_core.reading.assumptions import Assumption, Choice
from lfm_core.reading.options import ReadOptions
from lfm_core.reading.reader import Attempt, attempt, preview
from lfm_core.reading.results import Preview, Reading


@dataclass(frozen=True, eq=False)
class OpenFile:
    """A file's name and content, and the user's corrections and answers so far."""

    name: str
    content: bytes = field(repr=False)
    options: ReadOptions = field(default_factory=ReadOptions)

    @cached_property
    def _attempt(self) -> Attempt:
        return attempt(self.content, self.name, self.options)

    @cached_property
    def outcome(self) -> Reading | InputError:
        """The reading, or why there is none yet. It is a QuestionError while any question is open."""
        return self._attempt.outcome

    @property
    def questions(self) -> tuple[Assumption, ...]:
        """All that must be answered before the file is read."""
        return self._attempt.questions

    @property
    def proposal(self) -> Reading | InputError:
        """The reading under the proposed answers, or the refusal that would follow them."""
        return self._attempt.proposal

    @cached_property
    def cells(self) -> Preview | None:
        """The user's own cells. None if the file cannot be opened at all."""
        try:
            return preview(self.content, self.options)
        except InputError:
            return None

    @property
    def table(self) -> Reading | Preview | None:
        """The reading if there is one, and otherwise the cells."""
        return self.outcome if isinstance(self.outcome, Reading) else self.cells

    def corrected(self, **changes: Any) -> "OpenFile":
        """With these fields of its options changed. A mapping adds corrections; None in it withdraws one."""
        for name, change in changes.items():
            if isinstance(change, dict):
                merged = {**getattr(self.options, name), **change}
                changes[name] = {key: value for key, value in merged.items() if value is not None}
        # Rows and columns of one sheet mean nothing on another.
        before = ReadOptions() if "sheet" in changes else self.options
        return replace(self, options=replace(before, **changes))

    def answered(self, *choices: Choice) -> "OpenFile":
        """With these choices made. Another choice than the proposed one may raise further questions."""
        return replace(self, options=self.options.updated(*(choice.options for choice in choices)))

    def as_proposed(self) -> "OpenFile":
        """With the proposed answer to every question."""
        return self.answered(*(question.choices[0] for question in self.questions))

    def as_written(self) -> "OpenFile":
        """Without any correction or answer."""
        return OpenFile(self.name, self.content)
