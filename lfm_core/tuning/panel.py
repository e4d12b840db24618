"""One group of controls as plain data for a page to draw, and the way back from an entry to the tuner.

An entry is a control's value as the page has it: the text of a number, the name of a choice, or a tick.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

from lfm_core.errors import EstimationError, InputError
from lfm_core.tuning.controls import GROUPS
from lfm_core.tuning.controls.widgets import (
    Control,
    Learn,
    PanelTitle,
    Selection,
    Slider,
    Switch,
    controls_in,
)
from lfm_core.tuning.text import entry_text
from lfm_core.tuning.tuner import Edit, Tuner

Part = dict[str, Any]
# During a drag, every third value of a logarithmic slider is solved, which are a factor of 2 apart. The
# curves between them are interpolated until the hand rests.
PREVIEW_STRIDE = 3


def enter(tuner: Tuner, group: str, key: str, entry: Any, gesture: object = None) -> None:
    """Give a control what was dragged to, typed or ticked. One that has gone meanwhile is left alone.

    The entries of one drag come with the same `gesture`.
    """
    controls = controls_in(GROUPS[group](tuner))
    if (control := controls.get(key)) is None:
        return
    edit = tuner.last_edit
    if not _goes_on(edit, gesture):
        edit = Edit(key, gesture, {name: each.entry for name, each in controls.items()})
    tuner.edit(lambda choices: control.apply(choices, control.value_of(entry)), edit)


def previews(
    tuner: Tuner, group: str, key: str, entries: Sequence[str], gesture: object
) -> Iterator[Tuner | None]:
    """For each of a slider's entries in turn, a copy of the tuner as it would be after it, already solved.

    The tuner itself stays as it is. An entry that cannot be solved gives None.
    """
    control = controls_in(GROUPS[group](tuner)).get(key)
    start = tuner.run
    for entry in entries:
        trial = copy(tuner)
        if not _goes_on(tuner.last_edit, gesture):
            trial.before = tuner.run
        try:
            if control is None:
                raise InputError("This control has gone.")
            trial.run = start = tuner.solve(control.apply(tuner.choices, control.value_of(entry)), start)
        except (EstimationError, InputError):
            yield None
        else:
            yield trial


def describe(tuner: Tuner, group: str) -> list[Part]:
    """The rows of a group. Each has a `key` and a `kind`, and either `text`, or `controls` and a `note`."""
    rows = GROUPS[group](tuner)
    parts: list[Part] = []
    for row in rows:
        if isinstance(row, str):
            kind = "heading" if isinstance(row, PanelTitle) else "text"
            parts.append({"key": row, "kind": kind, "text": row})
            continue
        note = ""
        if tuner.last_edit is not None and tuner.last_edit.key in controls_in([row]):
            note = tuner.refusal or _side_effects(tuner.last_edit, controls_in(rows))
        controls = [_described(control) for control in row]
        parts.append({"key": row[0].key, "kind": "row", "controls": controls, "note": note})
    return parts


def _goes_on(edit: Edit | None, gesture: object) -> bool:
    """Whether this gesture is the drag that made the edit."""
    return edit is not None and gesture is not None and edit.gesture == gesture


def _described(control: Control) -> Part:
    part = {"key": control.key, "kind": type(control).__name__.lower(), "entry": control.entry}
    part |= {"label": control.label, "help": control.help}
    match control:
        case Slider():
            options = [entry_text(option) for option in control.options]
            stride = 1 if control.is_closed else PREVIEW_STRIDE
            return part | {"options": options, "stride": stride, "detail": control.detail}
        case Selection():
            return part | {"options": list(control.options.items())}
        case Switch():
            return part | {"disabled": control.disabled, "detail": control.detail}
    return part


def _side_effects(edit: Edit, controls: dict[str, Control]) -> str:
    """What the last edit changed besides its own control, found by comparing before and after."""
    before = edit.entries_before
    changes = []
    for key, control in controls.items():
        if key == edit.key or before.get(key, control.entry) == control.entry:
            continue
        if isinstance(control, Slider):
            changes.append(f"moved “{control.label}” from {before[key]} to {control.entry}")
        elif isinstance(control, Switch | Learn):
            changes.append(f"switched “{control.label}” {'on' if control.value else 'off'}")
    return f"This also {', and '.join(changes)}." if changes else ""
