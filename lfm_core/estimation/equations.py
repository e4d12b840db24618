"""A model's Python functions, traced once into CasADi, checked against the trace, and differentiated."""

import inspect
import math
import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.expressions import is_affine, nodes_of

# The names of the states, the inputs, the forces and the parameters.
Groups = tuple[tuple[str, ...], ...]
# A function is compared with its trace at a random point from each range. Many are defined only above zero.
TRIAL_RANGES = ((0, 1), (1, 10), (-2, 0), (-2, 2), (-2, 2))
# Far above the rounding error, and far below any term that matters.
AGREEMENT = 1e-6
USE_CASADI = "Use casadi.sin, casadi.fmax and casadi.if_else in place of math.sin, max and Python's if."


class Signature(NamedTuple):
    """All that the traced equations depend on. Numbers are not part of it."""

    dynamics: Callable[..., Any]
    observe: Callable[..., Any]
    constraints: Callable[..., Any] | None
    states: tuple[str, ...]
    forces: tuple[str, ...]
    outputs: tuple[str, ...]
    inputs: tuple[str, ...]
    parameters: tuple[str, ...]


class Equations:
    """The CasADi functions `rate`, `observe` and `constraints`, in the model's own units.

    Each takes the vectors (x, u, force, p), whose entries `groups` names.
    """

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        groups = (signature.states, signature.inputs, signature.forces, signature.parameters)
        self._traced = {
            "dynamics": _trace("dynamics", signature.dynamics, groups, signature.states),
            "observe": _trace("observe", signature.observe, groups, signature.outputs),
            "constraints": _trace("constraints", signature.constraints or (lambda *_: []), groups, None),
        }
        self.rate = self._traced["dynamics"].function
        self.observe = self._traced["observe"].function
        self.constraints = self._traced["constraints"].function
        self.constraint_names = self._traced["constraints"].results

    @property
    def groups(self) -> Groups:
        return self._traced["dynamics"].groups

    def portable_functions(self) -> dict[str, Any]:
        """The user's functions, with the trace in place of each that another process could not import."""
        own = {name: getattr(self.signature, name) for name in self._traced}
        return {
            name: function if is_portable(function) else self._traced[name] for name, function in own.items()
        }

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"signature": self.signature._replace(**self.portable_functions())}


@dataclass(frozen=True, eq=False)
class Traced:
    """A CasADi function that is called as a user's is, with dicts. `groups` name the entries of each."""

    function: Any
    groups: Groups
    results: tuple[str, ...]

    def __call__(self, x: Mapping, u: Mapping, force: Mapping, p: Mapping) -> dict[str, Any]:
        arguments = zip((x, u, force, p), self.groups, strict=True)
        vector = self.function(*(ca.vertcat(*[given[name] for name in group]) for given, group in arguments))
        return {name: vector[i] for i, name in enumerate(self.results)}


def is_portable(function: Any) -> bool:
    """Whether another process could unpickle this function. It cannot import a lambda, or a script's own."""
    try:
        return b"__main__" not in pickle.dumps(function)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False


def symbols_for(groups: Groups) -> list[Any]:
    """The symbolic vectors x, u, force and p."""
    return [ca.SX.sym(letter, len(group)) for letter, group in zip("xufp", groups, strict=True)]


def _trace(
    name: str, function: Callable[..., Any], groups: Groups, results: tuple[str, ...] | None
) -> Traced:
    """Call a user's function with symbols. `results` names what it must return; None leaves that to it."""
    takes_forces = name == "dynamics" or _takes_forces(function)
    what = f"{name}(x, u, force, p)" if takes_forces else f"{name}(x, u, p)"

    def call(vectors: Sequence[Any]) -> Any:
        x, u, force, p = (
            {entry: vector[index] for index, entry in enumerate(group)}
            for group, vector in zip(groups, vectors, strict=True)
        )
        return _call(what, function, (x, u, force, p) if takes_forces else (x, u, p))

    symbols = symbols_for(groups)
    returned = call(symbols)
    named = _constraint_names(what, returned) if results is None else results
    vector = _vector(what, returned, named)
    traced = Traced(ca.Function(name, symbols, [vector]), groups, named)
    if any(node.is_constant() and math.isnan(float(node)) for node in nodes_of(vector)):
        raise InputError(f"{what} holds a NaN, which functions from `math` make of a symbol. {USE_CASADI}")
    if not isinstance(function, Traced):
        _require_agreement(what, traced, lambda numbers: _vector(what, call(numbers), named))
    return traced


def _require_agreement(what: str, traced: Traced, evaluate: Callable[[list[np.ndarray]], Any]) -> None:
    """Refuse a function that gives other values for numbers than its trace does.

    Python's own functions can lose a symbol without an error: math.copysign(1, x) is simply 1.
    """
    generator = np.random.default_rng(0)
    for lowest, highest in TRIAL_RANGES:
        numbers = [generator.uniform(lowest, highest, len(group)) for group in traced.groups]
        try:
            with np.errstate(all="ignore"):
                direct = ca.evalf(evaluate(numbers)).full().ravel()
        except Exception:
            # The function was written for symbols, and need not accept numbers, or these ones.
            continue
        from_trace = traced.function(*numbers).full().ravel()
        for result, own, copied in zip(traced.results, direct, from_trace, strict=True):
            if np.isfinite([own, copied]).all() and not np.isclose(own, copied, AGREEMENT, AGREEMENT):
                raise InputError(
                    f"{what} gives {result!r} another value for numbers than for CasADi symbols, so a term "
                    f"would be lost. It must depend on its arguments alone. {USE_CASADI}"
                )


def _takes_forces(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind("x", "u", "p")
    except TypeError:
        return True
    except ValueError:
        # A built-in function has no signature to read.
        pass
    return False


def _call(what: str, function: Callable[..., Any], arguments: tuple) -> Any:
    """Call a user's function, and explain the errors that symbols commonly cause."""
    try:
        return function(*arguments)
    except KeyError as error:
        known = "; ".join(", ".join(argument) for argument in arguments if argument)
        hint = "" if len(arguments) == 4 else " To use a force, take the arguments (x, u, force, p)."
        raise InputError(
            f"{what} asks for {error}, which is not there. The names are: {known}.{hint}"
        ) from error
    except InputError:
        raise
    except (TypeError, ValueError, RuntimeError, AttributeError, NotImplementedError) as error:
        raise InputError(
            f"{what} could not be traced: {error}\nIts arguments are dicts of CasADi symbols. {USE_CASADI}"
        ) from error


def _constraint_names(what: str, constraints: Any) -> tuple[str, ...]:
    """The keys of a dict of constraints, or else numbered names. A comparison is refused."""
    if isinstance(constraints, Mapping):
        entries = list(constraints.values())
    elif isinstance(constraints, list | tuple):
        entries = list(constraints)
    else:
        entries = [constraints]
    for entry in entries:
        if isinstance(entry, ca.SX) and entry.is_scalar() and entry.op() in (ca.OP_LE, ca.OP_LT):
            raise InputError(f"{what} must return g for g ≤ 0, and no comparison: write a - b for a <= b.")
    if isinstance(constraints, Mapping):
        return tuple(constraints)
    count = sum(entry.numel() if isinstance(entry, ca.SX) else 1 for entry in entries)
    return tuple(f"constraint {k + 1}" for k in range(count))


def _vector(what: str, returned: Any, expected: tuple[str, ...]) -> Any:
    """What a user's function returned, as a column in the expected order."""
    if isinstance(returned, Mapping):
        if set(returned) != set(expected):
            raise InputError(f"{what} must return {', '.join(expected)}, but gave {', '.join(returned)}.")
        returned = [returned[name] for name in expected]
    try:
        vector = ca.SX(ca.vertcat(ca.SX(0, 1), *returned) if isinstance(returned, list | tuple) else returned)
    except NotImplementedError as error:
        raise InputError(f"{what} must return a dict or a list of expressions, got {returned!r}.") from error
    if vector.shape != (len(expected), 1):
        raise InputError(f"{what} must return {len(expected)} values, but gave {vector.numel()}.")
    return vector


class Differentiated:
    """A function of (variables, inputs, constants), evaluated with its Jacobian at many points at once."""

    def __init__(self, name: str, variables: Any, inputs: Any, constants: Any, value: Any) -> None:
        jacobian = ca.jacobian(value, variables)
        self.symbolic = ca.Function(name, [variables, inputs, constants], [value])
        self.is_linear = is_affine(value, variables, inputs)
        self._shape = (value.numel(), variables.numel() + 1)
        packed = ca.vertcat(variables, inputs, constants)
        table = ca.densify(ca.vec(ca.horzcat(jacobian, value).T))
        self._mapped = lru_cache(maxsize=32)(ca.Function(name, [packed], [table], {"cse": True}).map)

    def __call__(
        self, variables: np.ndarray, inputs: np.ndarray, constants: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Values (points, rows) and Jacobians (points, rows, variables)."""
        count = len(variables)
        split = variables.shape[1] + inputs.shape[1]
        table = np.empty((count, *self._shape))
        if count:
            packed = np.empty((count, split + len(constants)))
            packed[:, : variables.shape[1]] = variables
            packed[:, variables.shape[1] : split] = inputs
            packed[:, split:] = constants
            # The buffer interface skips the conversions to and from DM, which cost more than the call.
            buffer, evaluate = self._mapped(count).buffer()
            buffer.set_arg(0, packed.data)
            buffer.set_res(0, table.data)
            evaluate()
        return table[..., -1], table[..., :-1]
