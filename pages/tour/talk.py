"""Where a talk stands, and how a press of a key or a clicker moves it on.

The place is kept here, and not in a widget or the address. A press that comes during a redraw carries their
old values, and would set the talk back.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import parse_qsl

from lfm_core.tour.guessing import Guess

# The names in the address, as in /Tour?step=A+real+day&present=1.
STEP = "step"
PRESENTING = "present"
# Slides may link to a step by the name that an earlier release gave it.
FORMER_NAMES = {
    "The idea": "Any force",
    "Ballistic target": "Any force",
    "Constraints": "A floor",
    "Moving window": "As samples arrive",
    "Night surge": "A real day",
    "Injection": "A blind test",
}


@dataclass
class Talk:
    """`stages` gives each step's name, in order, with the number of presses that it takes to get through it.

    `moves` counts the moves so far. As part of a widget's key, it makes the widget start afresh after each.
    `presses_taken` is how much of each browser's list of presses has been carried out.
    """

    stages: Mapping[str, int]
    step: str
    stage: int = 0
    is_presenting: bool = False
    own_guess: Guess | None = None
    moves: int = 0
    presses_taken: dict[str, int] = field(default_factory=dict)
    is_ahead_of_address: bool = False

    @property
    def position(self) -> int:
        return list(self.stages).index(self.step)

    @property
    def address(self) -> dict[str, str]:
        return {STEP: self.step, PRESENTING: "1"} if self.is_presenting else {STEP: self.step}

    def follow(self, address: Mapping[str, str]) -> None:
        """Go to the step that an address names, or else to the first."""
        linked = address.get(STEP, "")
        step = linked if linked in self.stages else FORMER_NAMES.get(linked, next(iter(self.stages)))
        if step != self.step:
            self.go_to(step)
        self.is_presenting = PRESENTING in address
        self.is_ahead_of_address = False

    def go_to(self, step: str, stage: int = 0) -> None:
        self.step = step
        self.stage = stage
        self.moves += 1
        self.is_ahead_of_address = True

    def press(self, name: str) -> None:
        """Carry out "next", "back", "present" or "leave", or follow the query of an address."""
        if name in ("next", "back"):
            self._turn(1 if name == "next" else -1)
        elif name in ("present", "leave"):
            self.is_presenting = name == "present"
            self.is_ahead_of_address = True
        else:
            self.follow(dict(parse_qsl(name.removeprefix("?"))))

    def take_presses(self, browser: str, presses: list[str]) -> None:
        """Carry out what is new in the list of all the presses that a browser has seen."""
        while (taken := self.presses_taken.get(browser, 0)) < len(presses):
            self.presses_taken[browser] = taken + 1
            self.press(presses[taken])

    def _turn(self, direction: int) -> None:
        places = [(step, stage) for step, count in self.stages.items() for stage in range(count)]
        wanted = places.index((self.step, self.stage)) + direction
        if 0 <= wanted < len(places):
            self.go_to(*places[wanted])
