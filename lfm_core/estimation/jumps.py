"""Find the jumps in a model's equations, and round them.

A term such as sign(v) or if_else(x > 1, 2, 0) has no slope that could lead a solver across its jump. Each
jump in an estimated quantity is therefore replaced by a tanh, whose width is a new parameter of the model.
The revision narrows that width until it no longer affects the result. A kink, as in if_else(x > 0, x, 0), and
a jump that depends only on inputs and known parameters, are solved as they are written.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.equations import Equations, Groups, Traced, symbols_for
from lfm_core.estimation.expressions import dependent_nodes, operands_of

COMPARISONS = {ca.OP_LT, ca.OP_LE}
STAIRCASES = {ca.OP_FLOOR, ca.OP_CEIL}
WRAPS = {ca.OP_FMOD, ca.OP_REMAINDER}
LOGIC = {ca.OP_NOT, ca.OP_AND, ca.OP_OR}
# For each operation that can switch, a function of its operands that is zero at a place where it does.
SURFACES: dict[int, Callable[..., Any]] = {
    ca.OP_LT: lambda a, b: b - a,
    ca.OP_LE: lambda a, b: b - a,
    ca.OP_SIGN: lambda a: a,
    ca.OP_COPYSIGN: lambda a, b: b,
    ca.OP_FLOOR: lambda a: a - 1,
    ca.OP_CEIL: lambda a: a - 1,
    ca.OP_FMOD: lambda a, b: a / b - 1,
    ca.OP_REMAINDER: lambda a, b: a / b - 0.5,
}
# Whether an operation has its upper value (1), its lower one (-1) or their mean (0) exactly on its jump.
SIDES = {ca.OP_LT: -1, ca.OP_LE: 1, ca.OP_SIGN: 0, ca.OP_COPYSIGN: 1, ca.OP_FLOOR: 1, ca.OP_CEIL: -1}
# From here on, tanh is 1 to the last digit.
SATURATED = 20.0
# A switch is probed from this many random points, which span six decades so as to meet any other condition.
PROBES = 64
NEWTON_STEPS = 30
# A jump is as high across the narrow gap as across the wide one, where any continuous change shrinks.
WIDE_GAP = 1e-5
NARROW_GAP = 1e-8
SMOOTH_FORMS = (
    "Write it smoothly, with a width w that the data can resolve: casadi.tanh(z / w) for sign(z), and "
    "(1 + casadi.tanh(z / w)) / 2 for z > 0."
)


class Rounded(NamedTuple):
    """A model's functions with their jumps rounded.

    Each of the `jumps` adds a parameter, `width_name(jump)`, and an output that nobody measures,
    `distance_name(jump)`, which is zero where the jump occurs and has the unit of its width.
    """

    jumps: tuple[str, ...]
    dynamics: Traced
    observe: Traced
    constraints: Traced


def width_name(jump: str) -> str:
    return f"{jump} (width of rounding)"


def distance_name(jump: str) -> str:
    return f"{jump} (distance from it)"


@lru_cache(maxsize=32)
def round_jumps(
    equations: Equations, unknown_parameters: tuple[str, ...], exact_on_jump: bool = False
) -> Rounded | None:
    """Round each jump in a state, a force or an unknown parameter. Returns None if there is none.

    A rounding is centred on its jump. With `exact_on_jump` it lies to one side, so that x > 0 is still false
    at x = 0, where a simulation may well start. Raises InputError for a jump that cannot be rounded.
    """
    signature = equations.signature
    x, u, force, p = symbols = symbols_for(equations.groups)
    estimated = ca.vertcat(x, force, *(p[signature.parameters.index(name)] for name in unknown_parameters))
    rows = ca.vertcat(equations.rate(*symbols), equations.observe(*symbols), equations.constraints(*symbols))
    nodes = dependent_nodes(rows, estimated)
    places = [
        *(f"the rate of {name}" for name in signature.states),
        *(f"the output {name}" for name in signature.outputs),
        *(f"the constraint {name}" for name in equations.constraint_names),
    ]
    first_output = len(signature.states)
    first_constraint = first_output + len(signature.outputs)

    jumps: dict[int, str] = {}
    for key, node in nodes.items():
        if node.op() not in SURFACES:
            continue
        if affected := _jumping_rows(rows, node, ca.vertcat(x, u, force, p), estimated):
            outputs = [places[row] for row in affected if first_output <= row < first_constraint]
            _require_roundable(node, places[affected[0]], outputs)
            jumps[key] = f"jump {len(jumps) + 1} in {places[affected[0]]}"
    if not jumps:
        return None

    widths = ca.SX.sym("width", len(jumps))
    replaced = _rebuilt(nodes, dict(zip(jumps, ca.vertsplit(widths), strict=True)), exact_on_jump)
    entries = [replaced.get(row.element_hash(), row) for row in ca.vertsplit(rows)]
    distances = [_distance(nodes[key]) for key in jumps]
    names = tuple(jumps.values())
    groups: Groups = (*equations.groups[:3], (*signature.parameters, *map(width_name, names)))

    def traced(values: list[Any], results: tuple[str, ...]) -> Traced:
        arguments = [x, u, force, ca.vertcat(p, widths)]
        return Traced(ca.Function("rounded", arguments, [ca.vertcat(ca.SX(0, 1), *values)]), groups, results)

    return Rounded(
        names,
        traced(entries[:first_output], signature.states),
        traced(
            entries[first_output:first_constraint] + distances,
            (*signature.outputs, *map(distance_name, names)),
        ),
        traced(entries[first_constraint:], equations.constraint_names),
    )


def _jumping_rows(rows: Any, switch: Any, symbols: Any, estimated: Any) -> list[int]:
    """The rows that jump where this operation switches.

    Newton's method moves random points to where it switches, and the rows are compared on either side.
    If no such place is found, all rows that contain the operation count as jumping.
    """
    surface = SURFACES[switch.op()](*operands_of(switch))
    is_estimated = [float(ca.depends_on(estimated, symbol)) for symbol in ca.vertsplit(symbols)]
    slope = ca.gradient(surface, symbols) * ca.DM(is_estimated)
    locate = ca.Function("locate", [symbols], [surface, slope / ca.sumsqr(slope)]).map(PROBES)
    evaluate = ca.Function("evaluate", [symbols], [rows]).map(PROBES)

    generator = np.random.default_rng(0)
    shape = (symbols.numel(), PROBES)
    points = 10 ** generator.uniform(-2, 1, shape)
    points[:, PROBES // 2 :] *= 10 ** generator.uniform(0, 3, (shape[0], PROBES // 2))
    points[:, ::2] *= generator.choice([-1, 1], (shape[0], PROBES // 2))
    with np.errstate(all="ignore"):
        for _ in range(NEWTON_STEPS):
            height, direction = (value.full() for value in locate(points))
            points = points - height * direction
        across = direction / np.linalg.norm(direction, axis=0)
        across *= 1 + np.sum(np.abs(across * points), axis=0)
        above = points + NARROW_GAP * across
        below = points - NARROW_GAP * across
        value = evaluate(above).full()
        narrow = np.abs(value - evaluate(below).full())
        wide = np.abs((evaluate(points + WIDE_GAP * across) - evaluate(points - WIDE_GAP * across)).full())
        is_probed = (locate(above)[0].full() * locate(below)[0].full() < 0) & np.isfinite(narrow + wide)
        is_jump = is_probed & (narrow > wide / 2) & (narrow > 1e-12 * np.abs(value))
    return [
        index
        for index, row in enumerate(ca.vertsplit(rows))
        if switch.element_hash() in dependent_nodes(row, estimated)
        and (is_jump[index].any() or not is_probed[index].any())
    ]


def _require_roundable(jump: Any, place: str, outputs: list[str]) -> None:
    """Refuse the jumps after which the data could not lead the solver to the right branch."""
    if jump.op() in WRAPS:
        raise InputError(
            f"There is an fmod or a remainder in {place}, and no solver can follow its jumps. Let the "
            "quantity run on: unwrap a measured angle with numpy.unwrap, and write a periodic term with "
            "casadi.sin and casadi.cos."
        )
    if jump.op() in STAIRCASES and outputs:
        raise InputError(
            f"There is a floor or a ceil in {outputs[0]}, so it has no slope by which to fit it. Write "
            "z - 0.5 for floor(z) and z + 0.5 for ceil(z), and the measurement noise takes up the rest."
        )


def _rebuilt(nodes: dict[int, Any], widths: dict[int, Any], exact_on_jump: bool) -> dict[int, Any]:
    """A new expression for each node that is a jump, or is computed from one, by the node's hash."""
    replaced: dict[int, Any] = {}
    # The rounded conditions, which run from 0 for false to 1 for true.
    conditions: set[int] = set()
    for key, node in nodes.items():
        keys = [operand.element_hash() for operand in operands_of(node)]
        changed = replaced.keys() & keys
        operands = [replaced.get(operand.element_hash(), operand) for operand in operands_of(node)]
        if key in widths and not changed:
            replaced[key] = _rounded_jump(
                node, widths[key], SIDES[node.op()] * SATURATED if exact_on_jump else 0
            )
            if node.op() in COMPARISONS:
                conditions.add(key)
        elif not changed:
            continue
        elif node.op() in LOGIC and changed <= conditions:
            truths = [item if k in conditions else item != 0 for k, item in zip(keys, operands, strict=True)]
            replaced[key] = _rounded_logic(node.op(), truths)
            conditions.add(key)
        elif node.is_op(ca.OP_IF_ELSE_ZERO) and keys[0] in conditions:
            # Far from its own side a branch has no weight, and may not even be defined.
            replaced[key] = ca.if_else(operands[0] > 0, operands[0] * operands[1], 0)
        elif _decides(node, keys[0] in changed):
            raise InputError(f"One jump in the model decides another, which cannot be solved. {SMOOTH_FORMS}")
        elif len(operands) == 1:
            replaced[key] = ca.SX.unary(node.op(), operands[0])
        else:
            replaced[key] = ca.SX.binary(node.op(), *operands)
    return replaced


def _decides(node: Any, is_first_operand_rounded: bool) -> bool:
    """Whether this operation needs the exact value of an operand that has been rounded."""
    if node.is_op(ca.OP_IF_ELSE_ZERO):
        return is_first_operand_rounded
    return node.op() in {*SURFACES, *LOGIC, ca.OP_EQ, ca.OP_NE, ca.OP_CALL}


def _distance(jump: Any) -> Any:
    """An expression that passes through zero wherever the jump occurs."""
    if jump.op() in STAIRCASES:
        return ca.sin(np.pi * jump.dep(0)) / np.pi
    return SURFACES[jump.op()](*operands_of(jump))


def _rounded_jump(jump: Any, width: Any, shift: float) -> Any:
    """The smooth form of a jump, which rises `shift` widths before the jump does."""
    if jump.op() in STAIRCASES:
        nearest = ca.floor(jump.dep(0) + 0.5)
        # Dividing by its value halfway between two steps makes neighbouring steps meet.
        step = ca.tanh((jump.dep(0) - nearest) / width + shift) / ca.tanh(0.5 / width)
        return nearest + step / 2 + (0.5 if jump.is_op(ca.OP_CEIL) else -0.5)
    sign = ca.tanh(_distance(jump) / width + shift)
    if jump.op() in COMPARISONS:
        return (1 + sign) / 2
    return ca.fabs(jump.dep(0)) * sign if jump.is_op(ca.OP_COPYSIGN) else sign


def _rounded_logic(operation: int, truths: list[Any]) -> Any:
    """Not, and, or, by the rules for the probabilities of independent events."""
    if operation == ca.OP_NOT:
        return 1 - truths[0]
    both = truths[0] * truths[1]
    return both if operation == ca.OP_AND else truths[0] + truths[1] - both
