"""Questions about the structure of a traced CasADi expression, which its derivatives cannot answer.

The derivative of `sign`, `floor` or a comparison is zero, so a Jacobian does not show that they are there.
"""

from typing import Any

import casadi as ca

ARITHMETIC = {ca.OP_ADD, ca.OP_SUB, ca.OP_NEG, ca.OP_MUL, ca.OP_DIV, ca.OP_TWICE}


def operands_of(node: Any) -> list[Any]:
    """The scalar expressions from which this one is computed."""
    return [node.dep(index) for index in range(node.n_dep())]


def nodes_of(vector: Any) -> list[Any]:
    """Every scalar expression within a vector, once each, and each after its operands."""
    ordered = []
    seen = set()
    # A stack in place of recursion, since a long sum nests deeper than Python allows.
    stack = [(node, False) for node in reversed(vector.nonzeros())]
    while stack:
        node, is_expanded = stack.pop()
        if is_expanded:
            ordered.append(node)
        elif node.element_hash() not in seen:
            seen.add(node.element_hash())
            stack.append((node, True))
            stack.extend((operand, False) for operand in reversed(operands_of(node)))
    return ordered


def dependent_nodes(vector: Any, symbols: Any) -> dict[int, Any]:
    """The expressions within a vector that depend on these symbols, by hash, each after its operands."""
    sources = {symbol.element_hash() for symbol in symbols.nonzeros()}
    found: dict[int, Any] = {}
    for node in nodes_of(vector):
        if node.element_hash() in sources or any(item.element_hash() in found for item in operands_of(node)):
            found[node.element_hash()] = node
    return found


def is_affine(vector: Any, variables: Any, inputs: Any) -> bool:
    """Whether the vector is A·variables + b(inputs), with one matrix A for all variables and inputs.

    That takes a constant Jacobian, and that the variables pass through nothing but arithmetic.
    """
    if ca.depends_on(ca.jacobian(vector, variables), ca.vertcat(variables, inputs)):
        return False
    dependent = dependent_nodes(vector, variables)

    def keeps_affinity(node: Any) -> bool:
        if node.is_op(ca.OP_IF_ELSE_ZERO):
            return node.dep(0).element_hash() not in dependent
        return node.is_symbolic() or node.op() in ARITHMETIC

    return all(map(keeps_affinity, dependent.values()))
