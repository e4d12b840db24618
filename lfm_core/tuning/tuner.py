"""One user's tuning of one subject: the settings now chosen, the run that they gave, and earlier runs."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from lfm_core.errors import EstimationError, InputError
from lfm_core.estimation.estimator import Progress
from lfm_core.tuning.subjects import Choices, Run, Subject, with_estimation

# Nobody waits longer than this for a slider. The limit has a control of its own.
TIME_LIMIT_S = 10.0
# A chart has colours for three runs beside the truth.
MOST_PINS = 3
LONGEST_PIN_NAME = 30
# What the chart and the comparison call their other curves and columns.
BEFORE = "Before the change"
THIS_RUN = "This run"
LAST_GOOD_RUN = "Last good run"


@dataclass(frozen=True)
class Pin:
    """A run that the user keeps, to compare later ones with."""

    name: str
    run: Run


@dataclass(frozen=True)
class Edit:
    """The last use of a control. All the values of one drag share a `gesture`, and count as one edit.

    `key` names the control, and `entries_before` holds what each control of its group showed until then.
    """

    key: str
    gesture: object
    entries_before: Mapping[str, object]


class Tuner:
    """Holds the settings of one subject. The other methods change `choices`, and `refresh` then solves.

    Attributes:
        run: The last solve that succeeded. While `failure` holds a message, it is out of date.
        before: The run that was on show before the last change, if there was one.
        refusal: Why the last edit was not taken, if it was not.
        preset: The name of the preset that the choices still equal, if any.
        seconds: How long the run took.
    """

    choices: Choices
    preset: str | None

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.run: Run | None = None
        self.before: Run | None = None
        self.seconds = 0.0
        self.failure: str | None = None
        self.refusal: str | None = None
        self.last_edit: Edit | None = None
        self.pins: list[Pin] = []
        self._pins_made = 0
        self._attempted: Choices | None = None
        self._last_good: tuple[Choices, str | None] | None = None
        self.use_preset("automatic")

    def use_preset(self, name: str) -> None:
        self._choose(with_estimation(self.subject.presets[name], time_limit=TIME_LIMIT_S), name)

    def load(self, choices: Choices) -> None:
        """Take these settings. Raises InputError, and changes nothing, if they do not suit the subject."""
        self._choose(self.subject.completed(choices), None)

    def edit(self, change: Callable[[Choices], Choices], edit: Edit | None = None) -> None:
        """Change the choices by this function. If it raises InputError, `refusal` gives the message."""
        before = self.before if edit is not None and edit is self.last_edit else self.run
        try:
            self._choose(change(self.choices), None)
            self.before = before
        except InputError as error:
            self.refusal = f"{error} The setting was left as it was."
        self.last_edit = edit

    def undo_failure(self) -> None:
        """Go back to the settings of the run that is shown."""
        if self._last_good is not None:
            self._choose(*self._last_good)
            self.before = None

    def refresh(self, progress: Progress | None = None) -> None:
        """Solve for the present choices, unless that has been tried already."""
        # A page can change the choices while this solves, so the ones in use are kept.
        choices = self.choices
        preset = self.preset
        if choices == self._attempted:
            return
        began = time.perf_counter()
        try:
            # A preset starts cold, so that it gives the same result whatever came before.
            run = self.solve(choices, None if preset else self.run, progress)
        except (EstimationError, InputError) as error:
            self.failure = str(error)
            self._attempted = choices
            return
        if preset == "automatic" and self.choices is choices:
            # Learned once and then held, so that a slider changes one thing only.
            choices = self.choices = run.choices
        self.run = run
        self.seconds = time.perf_counter() - began
        self.failure = None
        self._attempted = choices
        self._last_good = (choices, preset)

    def solve(self, choices: Choices, start: Run | None, progress: Progress | None = None) -> Run:
        """The run for any choices, within their time limit. It changes nothing here."""
        return self.subject.solve(choices, start, time_limited(choices.estimation.time_limit, progress))

    @property
    def can_pin(self) -> bool:
        return self.run is not None and not self.failure and all(p.run is not self.run for p in self.pins)

    def pin(self) -> None:
        """Keep the current run for comparison. Past MOST_PINS, the oldest goes."""
        if self.run is not None and self.can_pin:
            self._pins_made += 1
            name = f"Pin {self._pins_made}" + (f" ({self.preset})" if self.preset else "")
            self.pins = [*self.pins, Pin(name, self.run)][-MOST_PINS:]
            self.rename_pin(len(self.pins) - 1, name)

    def unpin(self, position: int) -> None:
        del self.pins[position]

    def rename_pin(self, position: int, wanted: str) -> None:
        """Give a pin this name. An empty one changes nothing, and one that is taken gets a number."""
        pin = self.pins[position]
        stem = " ".join(wanted.split())[:LONGEST_PIN_NAME] or pin.name
        taken = {self.subject.truth_label, BEFORE, THIS_RUN, LAST_GOOD_RUN}
        taken |= {other.name for other in self.pins if other is not pin}
        name = stem
        count = 1
        while name in taken:
            count += 1
            name = f"{stem} ({count})"
        self.pins[position] = replace(pin, name=name)

    def _choose(self, choices: Choices, preset: str | None) -> None:
        self.choices = choices
        self.preset = preset
        self.before = self.run
        self.refusal = None
        self.last_edit = None


def time_limited(seconds: float, progress: Progress | None) -> Progress:
    """A progress callback that raises EstimationError once this many seconds have passed.

    The estimators limit each solve. This limits them all together, as in a run of many windows.
    """
    deadline = time.monotonic() + seconds

    def report(done: float) -> None:
        if done < 1 and time.monotonic() > deadline:
            raise EstimationError(
                f"The time limit of {seconds:g} s ran out, {done:.0%} of the way. Raise it under Method."
            )
        if progress:
            progress(done)

    return report
