"""A file that is kept in memory with its corrections, so that it can be read again after each one."""

from dataclasses import dataclass, field, replace
from typing import Any

from lfm_core.cached import cached_property
from lfm_core.errors import InputError
from lfm_core.reading.containers.files import content_of
from lfm_core.reading.options import ReadOptions
from lfm_core.reading.reader import preview, read_named
from lfm_core.reading.results import Preview, Reading


@dataclass(frozen=True, eq=False)
class OpenFile:
    name: str
    content: bytes = field(repr=False)
    options: ReadOptions = field(default_factory=ReadOptions)

    @cached_property
    def outcome(self) -> Reading | InputError:
        try:
            return read_named(content_of(self.content), self.name, self.options)
        except InputError as error:
            return error

    @cached_property
    def table(self) -> Reading | Preview | None:
        """As much as is known of the columns and cells. None if the file is no table at all."""
        if isinstance(self.outcome, Reading):
            return self.outcome
        try:
            return preview(self.content, self.options)
        except InputError:
            return None

    def corrected(self, **changes: Any) -> "OpenFile":
        """A mapping adds to the corrections so far, and None in it withdraws one."""
        for name, change in changes.items():
            if isinstance(change, dict):
                merged = {**getattr(self.options, name), **change}
                changes[name] = {key: value for key, value in merged.items() if value is not None}
        # Rows and columns of one sheet mean nothing on another.
        before = ReadOptions() if "sheet" in changes else self.options
        return replace(self, options=replace(before, **changes))

    def as_written(self) -> "OpenFile":
        return OpenFile(self.name, self.content)
