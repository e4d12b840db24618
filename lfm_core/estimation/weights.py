"""The paper's weight matrices, as standard deviations and correlations and back.

A weight matrix is the inverse of a covariance, but for a factor that the cost function gives it.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from lfm_core.errors import InputError
from lfm_core.estimation.measurements import as_numbers
from lfm_core.unknown import require_finite, require_positive

# Two names, and the correlation of their noises.
Pair = tuple[str, str, float]
# By name on the diagonal, and by pair of names off it.
Weights = dict[Any, float]


def position_name(index: int) -> str:
    """Stands for a row of a plain matrix until a model gives it its name."""
    return f"#{index + 1}"


def noise_of(letter: str, weights: Any, factor: float) -> tuple[dict[str, float], list[Pair]]:
    """Convert a weight matrix to noise levels by name, and the correlations that are not zero."""
    labels, matrix = (
        _from_dict(letter, weights) if isinstance(weights, Mapping) else _from_table(letter, weights)
    )
    for label, weight in zip(labels, matrix.diagonal().tolist(), strict=True):
        require_positive(f"The weight {letter} of {label!r}", weight)
    # With a unit diagonal, weights that lie many decades apart do not spoil the inverse.
    unit = matrix / np.outer(*[np.sqrt(matrix.diagonal())] * 2)
    if not (np.allclose(unit, unit.T) and is_positive_definite(unit)):
        raise InputError(
            f"{letter} must be symmetric and positive definite, as the inverse of a covariance is."
        )
    np.fill_diagonal(unit, 1.0)
    inverse = np.linalg.inv(unit)
    precisions = (factor * matrix.diagonal() / inverse.diagonal()).tolist()
    correlation = inverse / np.outer(*[np.sqrt(inverse.diagonal())] * 2)
    pairs = [(labels[i], labels[j], float(correlation[i, j])) for i, j in combinations(range(len(labels)), 2)]
    by_name = {label: precision**-0.5 for label, precision in zip(labels, precisions, strict=True)}
    return by_name, [pair for pair in pairs if pair[2] != 0]


def weights_of(levels: Mapping[str, Any], pairs: Sequence[Pair], factor: float) -> Weights:
    """The inverse of `noise_of`. A level of zero has an infinite weight."""
    sizes = {name: float(level) for name, level in levels.items() if float(level)}
    labels = list(sizes)
    inverse = np.linalg.inv(correlation_matrix(labels, pairs)).tolist()
    weights: Weights = dict.fromkeys(levels, np.inf)
    for i, first in enumerate(labels):
        weights[first] = inverse[i][i] / (factor * sizes[first] ** 2)
        for j, second in enumerate(labels[:i]):
            if inverse[i][j]:
                weights[second, first] = inverse[i][j] / (factor * sizes[first] * sizes[second])
    return weights


def correlation_matrix(labels: Sequence[str | None], pairs: Sequence[Pair]) -> np.ndarray:
    """The correlations among these names. A pair with any other name is left out."""
    matrix = np.eye(len(labels))
    for first, second, value in pairs:
        if first in labels and second in labels:
            i = labels.index(first)
            j = labels.index(second)
            matrix[i, j] = matrix[j, i] = value
    return matrix


def checked_pairs(group: str, pairs: Any) -> tuple[Pair, ...]:
    """A user's correlations as a tuple of pairs. Any that no noise could have are refused."""
    pairs = pairs if isinstance(pairs, tuple | list) else [pairs]
    for pair in pairs:
        is_triple = isinstance(pair, tuple | list) and len(pair) == 3
        if not (is_triple and isinstance(pair[0], str) and isinstance(pair[1], str) and pair[0] != pair[1]):
            raise InputError(
                f"The correlations of {group} must be a list of (name, other name, correlation)."
            )
        require_finite(f"A correlation of {group}", pair[2])
    if not is_positive_definite(correlation_matrix([*{name for pair in pairs for name in pair[:2]}], pairs)):
        raise InputError(
            f"No noise has these correlations of {group}. Their matrix must be positive definite."
        )
    return tuple(map(tuple, pairs))


def is_positive_definite(matrix: np.ndarray) -> bool:
    return bool(np.isfinite(matrix).all() and (np.linalg.eigvalsh(matrix) > 1e-12).all())


def _from_dict(letter: str, weights: Mapping) -> tuple[list[str], np.ndarray]:
    labels = [key for key in weights if isinstance(key, str)]
    matrix = np.zeros((len(labels), len(labels)))
    for key, weight in weights.items():
        require_finite(f"The weight {letter} of {key!r}", weight)
        pair = (key, key) if isinstance(key, str) else key
        if not (isinstance(pair, tuple) and len(pair) == 2 and set(pair) <= set(labels)):
            raise InputError(
                f"{letter} has the key {key!r}. Use a name, or a pair of names that have weights."
            )
        i, j = map(labels.index, pair)
        # A pair may be given in one order or in both, and an asymmetry must show.
        matrix[i, j] = weights.get(pair[::-1], weight)
        matrix[j, i] = weight
    return labels, matrix


def _from_table(letter: str, weights: Any) -> tuple[list[str], np.ndarray]:
    matrix = as_numbers(letter, weights)
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1]:
        raise InputError(f"{letter} must be a dict by name or a square matrix, got {weights!r}.")
    labels = [*getattr(weights, "columns", [None])]
    if not all(isinstance(label, str) for label in labels):
        return [position_name(index) for index in range(len(matrix))], matrix
    if [*weights.index] not in (labels, [*range(len(labels))]):
        raise InputError(f"The rows of {letter} must have the names of its columns, in the same order.")
    return labels, matrix
