"""A model's Python functions, traced once into CasADi and differentiated."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from lfm_core.errors import InputError


class Signature(NamedTuple):
    """All that the traced equations depend on. Numbers are not part of it."""

    dynamics: Callable[..., Any]
    observe: Callable[..., Any]
    states: tuple[str, ...]
    forces: tuple[str, ...]
    outputs: tuple[str, ...]
    inputs: tuple[str, ...]
    parameters: tuple[str, ...]


class Equations:
    """`rate(x, u, force, p)` and `observe(x, u, p)` in the model's own units."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        groups = (signature.states, signature.inputs, signature.forces, signature.parameters)
        vectors = [ca.SX.sym(letter, len(group)) for letter, group in zip("xufp", groups, strict=True)]
        x, u, force, p = (
            {name: vector[i] for i, name in enumerate(group)}
            for group, vector in zip(groups, vectors, strict=True)
        )
        rate = _trace("dynamics(x, u, force, p)", signature.dynamics, (x, u, force, p), signature.states)
        outputs = _trace("observe(x, u, p)", signature.observe, (x, u, p), signature.outputs)
        self.rate = ca.Function("rate", vectors, [rate])
        self.observe = ca.Function("observe", [vectors[0], vectors[1], vectors[3]], [outputs])


def _trace(what: str, function: Callable[..., Any], arguments: tuple, expected: tuple[str, ...]) -> Any:
    try:
        returned = function(*arguments)
    except KeyError as error:
        known = "; ".join(", ".join(argument) for argument in arguments if argument)
        raise InputError(f"{what} asks for {error}, which is not there. The names are: {known}.") from error
    except (TypeError, RuntimeError, AttributeError, NotImplementedError) as error:
        raise InputError(
            f"{what} could not be traced: {error}\nIts arguments are dicts of CasADi symbols. "
            "Use casadi.exp and casadi.if_else in place of math.exp and Python's if."
        ) from error
    if isinstance(returned, Mapping):
        if set(returned) != set(expected):
            raise InputError(f"{what} must return {', '.join(expected)}, but gave {', '.join(returned)}.")
        returned = [returned[name] for name in expected]
    try:
        vector = ca.SX(ca.vertcat(*returned) if isinstance(returned, list | tuple) else returned)
    except NotImplementedError as error:
        raise InputError(f"{what} must return a dict or a list of expressions, got {returned!r}.") from error
    if vector.shape != (len(expected), 1):
        raise InputError(f"{what} must return {len(expected)} values, but gave {vector.numel()}.")
    if any(vector[i].is_constant() and not vector[i].is_regular() for i in range(len(expected))):
        raise InputError(f"{what} gave NaN. Functions from `math` do that to symbols: use casadi's instead.")
    return vector


class Differentiated:
    """A function of (variables, inputs, constants), evaluated with its Jacobian at many points at once."""

    def __init__(self, name: str, variables: Any, inputs: Any, constants: Any, value: Any) -> None:
        jacobian = ca.jacobian(value, variables)
        self.symbolic = ca.Function(name, [variables, inputs, constants], [value])
        self.is_linear = not ca.depends_on(jacobian, ca.vertcat(variables, inputs))
        self._shape = (value.numel(), variables.numel() + 1)
        packed = ca.vertcat(variables, inputs, constants)
        table = ca.densify(ca.vec(ca.horzcat(jacobian, value).T))
        self._mapped = lru_cache(maxsize=32)(ca.Function(name, [packed], [table], {"cse": True}).map)

    def __call__(
        self, variables: np.ndarray, inputs: np.ndarray, constants: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Values (points, rows) and Jacobians (points, rows, variables)."""
        count, split = len(variables), variables.shape[1] + inputs.shape[1]
        table = np.empty((count, *self._shape))
        if count:
            packed = np.empty((count, split + len(constants)))
            packed[:, : variables.shape[1]], packed[:, variables.shape[1] : split] = variables, inputs
            packed[:, split:] = constants
            # The buffer interface skips the conversions to and from DM, which cost more than the call.
            buffer, evaluate = self._mapped(count).buffer()
            buffer.set_arg(0, packed.data)
            buffer.set_res(0, table.data)
            evaluate()
        return table[..., -1], table[..., :-1]
