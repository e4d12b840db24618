"""Find the kinks at which the data can lose sight of a curve: in an output, or in the effect of a force.

The solver follows slopes. Beyond such a kink the slope is zero or reversed, so the solver cannot tell what
happens there. A kink in the effect of a state is harmless, since the dynamics carry the state across it.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from lfm_core.errors import Notice
from lfm_core.estimation.equations import Equations, symbols_for
from lfm_core.estimation.expressions import dependent_nodes
from lfm_core.estimation.extension import is_added
from lfm_core.estimation.source import Source

KINKED_OPERATIONS = {ca.OP_FABS, ca.OP_FMIN, ca.OP_FMAX, ca.OP_LT, ca.OP_LE}
# The estimate meets a kink if, within this many standard deviations, the slope changes by this share of its
# largest size. A term such as v·|v|, whose slope is continuous, stays far below that.
REACH = 3.0
SLOPE_CHANGE = 0.5
REMEDIES = (
    "For a sensor that clips, leave the kink out and mark the clipped samples with censoring. For a force "
    "that cannot be negative, leave it out and give the Force lower=0. For an absolute value, measure the "
    "sign too, or bound the state."
)


class Kink(NamedTuple):
    """A rate or an output, by its row and name, that holds an operation which can make a kink."""

    is_output: bool
    row: int
    name: str

    @property
    def place(self) -> str:
        return f"the output {self.name!r}" if self.is_output else f"the rate of {self.name!r}"


@lru_cache(maxsize=32)
def kinks_of(equations: Equations) -> tuple[Kink, ...]:
    """The outputs that may have a kink in a state, and the rates that may have one in a force."""
    states, _, forces, _ = symbols = symbols_for(equations.groups)
    rates = zip(ca.vertsplit(equations.rate(*symbols)), equations.signature.states, strict=True)
    outputs = zip(ca.vertsplit(equations.observe(*symbols)), equations.signature.outputs, strict=True)
    in_rates = [Kink(False, row, name) for row, (term, name) in enumerate(rates) if _is_kinked(term, forces)]
    in_outputs = [
        Kink(True, row, name)
        for row, (term, name) in enumerate(outputs)
        if _is_kinked(term, states) and not is_added(name)
    ]
    return (*in_rates, *in_outputs)


def kink_notices(source: Source) -> Iterator[Notice]:
    """Name each kink that lies within the estimate's band."""
    for kink in kinks_of(source.problem.system.model._equations):
        if _is_met(source, kink):
            message = (
                f"The estimate meets a kink in {kink.place}, as fabs, fmin, fmax or if_else makes one. The "
                f"data may not show what happens beyond it, and the bands do not allow for that. {REMEDIES}"
            )
            yield Notice("undetermined", message, kink.name, "kink")


def _is_kinked(term: Any, symbols: Any) -> bool:
    return any(node.op() in KINKED_OPERATIONS for node in dependent_nodes(term, symbols).values())


def _is_met(source: Source, kink: Kink) -> bool:
    """Whether the slope in some variable changes abruptly between the two edges of that variable's band."""
    system = source.problem.system
    grid = source.problem.grid
    function = system.observe if kink.is_output else system.rate
    states = range(system.state_count)
    forces = range(system.physical_count, system.variable_count)
    nodes = np.isfinite(grid.measured[:, kink.row]) if kink.is_output else grid.is_sample
    if not nodes.any():
        return False

    def slopes(column: int, side: int) -> np.ndarray:
        moved = source.track.mean[nodes, : system.variable_count]
        # The curve may also have crossed the kink between two samples.
        longest_step = np.abs(np.diff(moved[:, column])).max(initial=0)
        moved[:, column] += side * (REACH * source.track.deviation[nodes, column] + longest_step)
        moved[:, column] = np.clip(moved[:, column], *system.limits[:, column])
        return function(moved, grid.inputs[nodes], system.constants)[1][:, kink.row, column]

    for column in states if kink.is_output else forces:
        below = slopes(column, -1)
        above = slopes(column, 1)
        if np.abs(above - below).max() > SLOPE_CHANGE * np.abs([below, above]).max():
            return True
    return False
