"""A problem as a nonlinear programme in CasADi.

Every number is a parameter, so one programme serves all weights, hyperparameters and data of the same shape.
One node's function is differentiated once and repeated under `map`, so set-up and derivatives are linear in
the record's length.
"""

from typing import Any

import casadi as ca
import numpy as np

from lfm_core.estimation.equations import Differentiated
from lfm_core.estimation.problem.grid import COLLOCATION_POINTS
from lfm_core.estimation.problem.linearisation import RADAU


def build_programme(
    rate: Differentiated, observe: Differentiated, shapes: dict, bounded: tuple, count: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Build the programme for `nlpsol`, and its derivatives as options.

    `shapes` gives the shape of each of a node's numbers. `bounded` lists the quantities to constrain.
    """
    before, own, numbers, cost, constraints = _node(rate, observe, shapes, bounded)
    size = before.numel()
    width = own.numel()
    height = constraints.numel()
    weight = ca.SX.sym("weight")
    multipliers = ca.SX.sym("multipliers", height)
    local = ca.vertcat(before, own)
    jacobian = ca.jacobian(constraints, local)
    hessian = ca.triu(ca.hessian(weight * cost + ca.dot(multipliers, constraints), local)[0])

    x = ca.MX.sym("x", width * count)
    p = ca.MX.sym("p", numbers.numel() * count)
    lam_f = ca.MX.sym("lam_f")
    lam_g = ca.MX.sym("lam_g", height * count)
    table = x.reshape((width, count))
    arguments = [
        ca.horzcat(ca.MX.zeros(size, 1), table[:size, : count - 1]),
        table,
        p.reshape((numbers.numel(), count)),
        ca.repmat(lam_f, 1, count),
        lam_g.reshape((height, count)),
    ]

    def at_each_node(expression: Any, symbols: int = 3) -> Any:
        """Evaluate an expression's nonzeros at every node. It may use so many of a node's symbols."""
        inputs = [before, own, numbers, weight, multipliers][:symbols]
        nonzeros = ca.vertcat(ca.SX(0, 1), *expression.nonzeros())
        return ca.vec(ca.Function("node", inputs, [nonzeros], {"cse": True}).map(count)(*arguments[:symbols]))

    # Where each node's variables and constraints lie in the whole. The first node has no `before`.
    nodes = np.arange(count)[:, None]
    columns = nodes * width + np.concatenate([np.arange(size) - width, np.arange(width)])
    rows = nodes * height + np.arange(height)
    g = at_each_node(ca.densify(constraints))
    jac_g = _assembled(jacobian, at_each_node(jacobian), rows, columns)
    hess_lag = _assembled(hessian, at_each_node(hessian, 5), columns, columns)
    programme = {"x": x, "p": p, "f": ca.sum1(at_each_node(cost)), "g": g}
    derivatives = {
        "jac_g": ca.Function("jac_g", [x, p], [g, jac_g]),
        "hess_lag": ca.Function("hess_lag", [x, p, lam_f, lam_g], [hess_lag]),
    }
    return programme, derivatives


def _assembled(block: Any, entries: Any, rows: np.ndarray, columns: np.ndarray) -> Any:
    """Add up each node's `entries`, laid out like `block`, at that node's rows and columns of one matrix."""
    local_rows, local_columns = (np.array(indices, int) for indices in block.sparsity().get_triplet())
    row = rows[:, local_rows].ravel()
    column = columns[:, local_columns].ravel()
    kept = np.flatnonzero((row >= 0) & (column >= 0))
    height = int(rows.max()) + 1
    places, which = np.unique(column[kept] * height + row[kept], return_inverse=True)
    pattern = ca.Sparsity.triplet(
        height, int(columns.max()) + 1, (places % height).tolist(), (places // height).tolist()
    )
    adding = ca.DM(ca.Sparsity.triplet(len(places), len(row), which.tolist(), kept.tolist()), 1.0)
    return ca.MX(pattern, ca.densify(ca.mtimes(adding, entries)))


def _node(rate: Differentiated, observe: Differentiated, shapes: dict, bounded: tuple) -> tuple[Any, ...]:
    """Write one node's share of the programme.

    Gives the symbols for z at the node before, for its own variables and for its numbers, and then its cost
    and its constraints.
    """
    flat = {name: ca.SX.sym(name, int(np.prod(shape))) for name, shape in shapes.items()}
    # NumPy's rows are CasADi's columns.
    given = {name: flat[name].reshape(s[::-1]).T if len(s) == 2 else flat[name] for name, s in shapes.items()}
    size, states = shapes["pushed"]
    before = ca.SX.sym("before", size)
    z = ca.SX.sym("z", size)
    inner = ca.SX.sym("inner", states)
    scores = ca.SX.sym("disturbance", states)
    noise = ca.SX.sym("noise", size)
    start = given["lift"] @ before
    end = given["lift"] @ z

    linear = (
        z - given["transition"] @ before - given["offset"] - given["root"] @ noise - given["pushed"] @ scores
    )
    defects = ca.vertcat(given["size_scale"] * linear, inner - z[:states])
    if not rate.is_linear:
        # The first node has no step before it; its rates are taken at itself, where they are defined.
        start = ca.if_else(given["collocated"], start, end)
        middle = start + COLLOCATION_POINTS[0] * (end - start)
        middle[:states] = inner
        rates = [
            rate.symbolic(v, given["step_inputs"][j, :].T, given["constants"])
            for j, v in enumerate((middle, end))
        ]
        # The states at each collocation point, and the rows of the defects that they replace.
        points = [(inner, slice(size, None)), (z[:states], slice(0, states))]
        for i, (point, rows) in enumerate(points):
            slope = RADAU[i, 0] * rates[0] + RADAU[i, 1] * rates[1]
            moved = given["step"] * (slope + COLLOCATION_POINTS[i] * given["intensity"] * scores)
            defect = given["row_scale"] * (point - before[:states] - moved)
            defects[rows] = given["collocated"] * defect + (1 - given["collocated"]) * defects[rows]

    outputs = observe.symbolic(end, given["inputs"], given["constants"])
    residual = given["measured"] - outputs
    residual = ca.if_else(given["censoring"] * residual < 0, 0, residual)
    if "noise_mixing" in given:
        residual = given["noise_mixing"] @ residual
    independent = given["disturbance_mixing"] @ scores if "disturbance_mixing" in given else scores
    cost = (ca.sumsqr(independent) + ca.sumsqr(noise) + ca.dot(given["precision"], residual**2)) / 2
    limited = [ca.vertcat(end, outputs)[int(i)] for i in bounded]
    own = ca.vertcat(z, inner, scores, noise)
    numbers = ca.vertcat(*flat.values())
    return before, own, numbers, cost, ca.vertcat(defects, *limited)
